#include "cli/line_watch.h"

#include "analyzer/line/source_notice.h"
#include "cli/guessing.h"

#define TICK (250 * MILLISECOND)

static int64_t next_deadline(struct source *source)
{
    return source_facts(source).live || source_bus(source) != NULL ? source_now(source) + TICK : NEVER;
}

void line_watch_open(struct line_watch *watch, struct source *source, const struct watch_plan *plan)
{
    *watch = (struct line_watch){source, decoder_create(plan->catalog)};
    devices_name_nodes(plan->devices, watch->decoder);
    guess_unnamed_nodes(watch->decoder, plan->devices, plan->catalog, plan->path, plan->channel);
    watch->line = line_create(watch->decoder, plan->limits != NULL ? &plan->limits->line : NULL);
    watch->engine = plan->limits != NULL ? rule_engine_create(watch->line, plan->limits) : NULL;
    watch->stops = stops_create(watch->line);
    watch->production = production_create(watch->stops);
    watch->plots = plan->has_plots ? plots_create(watch->line) : NULL;
    watch->next_sample = plan->has_plots ? INT64_MIN : NEVER;
    watch->deadline = next_deadline(source);
}

void line_watch_close(struct line_watch *watch)
{
    if (watch->decoder == NULL) {
        return;
    }
    plots_free(watch->plots);
    production_free(watch->production);
    stops_free(watch->stops);
    rule_engine_free(watch->engine);
    line_free(watch->line);
    decoder_free(watch->decoder);
}

/* Only a bus tells the time while it is silent; a pipe that is silent may just be slow. */
static void take_silence(struct line_watch *watch)
{
    if (source_bus(watch->source) != NULL) {
        line_advance(watch->line, earlier(watch->deadline, source_now(watch->source)));
        stops_review(watch->stops);
    }
    watch->deadline = next_deadline(watch->source);
}

static void finish(struct line_watch *watch)
{
    line_finish(watch->line);
    stops_finish(watch->stops);
    production_finish(watch->production);
    if (watch->plots != NULL) {
        plots_sample(watch->plots);
    }
}

void line_watch_take_other(struct line_watch *watch, enum source_result result)
{
    watch->message = NULL;
    if (result == SOURCE_EARLY_FRAME) {
        decoder_feed(watch->decoder, &watch->frame);
    } else if (result == SOURCE_IDLE) {
        take_silence(watch);
    } else if (result == SOURCE_END || result == SOURCE_FAILED) {
        finish(watch);
    } else {
        line_take_notice(watch->line, result);
    }
}
