/* What analyze, record and compare share: it feeds the frames of a source to a line and to all that follows the line.
 */
#pragma once

#include "analyzer/line/production.h"
#include "analyzer/trace/source.h"
#include "cli/devices.h"
#include "conformance/traffic/plots.h"

struct watch_plan {
    const struct devices *devices; /* it and the catalog must outlive the watch */
    struct catalog *catalog;
    const char *path; /* of the recording, or NULL */
    const char *channel;
    const struct rule_limits *limits; /* NULL if no rule is to be checked */
    bool has_plots;                   /* only with `limits` */
};

struct line_watch {
    struct source *source;
    struct decoder *decoder;
    struct line *line;
    struct rule_engine *engine; /* or NULL */
    struct stops *stops;
    struct production *production;
    struct plots *plots; /* or NULL */

    struct frame frame; /* these two after SOURCE_FRAME */
    const struct message *message;
    int64_t deadline;
    int64_t next_sample;
};

/* The source stays the caller's. It must be open for line_watch_read(). */
void line_watch_open(struct line_watch *watch, struct source *source, const struct watch_plan *plan);
/* A zeroed one is ignored. */
void line_watch_close(struct line_watch *watch);
/* For line_watch_read(): any result but SOURCE_FRAME. */
void line_watch_take_other(struct line_watch *watch, enum source_result result);

/*
 * Reads one record and feeds it. A bus or a pipe gives SOURCE_IDLE a few times a second. After SOURCE_END or
 * SOURCE_FAILED everything is settled and may be reported.
 */
static inline enum source_result line_watch_read(struct line_watch *watch)
{
    const enum source_result result = source_read(watch->source, &watch->frame, watch->deadline);
    if (result != SOURCE_FRAME) {
        line_watch_take_other(watch, result);
        return result;
    }
    if (watch->line->load.frames == 0) { /* a recording may name the bit rate in its head */
        line_set_bit_rate(watch->line, source_facts(watch->source).bit_rate);
    }
    watch->message = line_feed(watch->line, &watch->frame);
    stops_take(watch->stops, watch->message);
    production_take(watch->production, watch->message);
    if (watch->line->clock.now >= watch->next_sample) {
        watch->next_sample = plots_sample(watch->plots);
    }
    return result;
}
