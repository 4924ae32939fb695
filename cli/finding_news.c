#include "cli/finding_news.h"

#include "reports/wording.h"

/* A fault that never goes away would else be news all the time. */
#define QUIET_TIME (60 * SECOND)

static bool was_told(const struct finding_news *news, const struct finding *finding)
{
    for (size_t i = 0; i < news->count && i < NEWS_REMEMBERED; i++) {
        if (news->told[i].finding == finding && news->told[i].verdict == finding_verdict(finding) &&
            (news->told[i].time == finding->last_time ||
             (finding->time_count > 1 && finding->last_time - finding->previous_time < QUIET_TIME))) {
            return true;
        }
    }
    return false;
}

const struct finding *finding_news_next(struct finding_news *news, struct rule_engine *engine)
{
    const struct finding *finding = NULL;
    do {
        finding = rule_engine_take_news(engine);
    } while (finding != NULL && was_told(news, finding));
    if (finding != NULL) {
        const size_t slot = news->count++ % NEWS_REMEMBERED;
        news->told[slot].finding = finding;
        news->told[slot].time = finding->last_time;
        news->told[slot].verdict = finding_verdict(finding);
    }
    return finding;
}

void finding_news_say(struct text *text, const struct finding *finding)
{
    struct run *run = run_create(RUN_TRAFFIC, "bus");
    const struct node_facts *facts = decoder_node(finding->context->line->decoder, finding->place.node);
    run->node_names[facts->id] = facts->user_name;
    run->guessed_master = facts->is_master ? facts->id : 0;
    const struct result *result = finding_report(run, finding->check, finding, NULL);
    say_location(text, run, result);
    say(text, "%s: ", result_status(result));
    say_statement(text, run, result);
    say(text, " [%s]", result->check->id);
    run_free(run);
}
