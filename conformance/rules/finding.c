#include "conformance/rules/finding.h"

#include <stdlib.h>

void finding_clear_example(struct finding_example *example)
{
    if (example->breach.message != NULL) {
        arena_free(&example->arena);
        *example = (struct finding_example){0};
    }
}

void finding_free(struct finding *finding)
{
    finding_clear_example(&finding->settled);
    finding_clear_example(&finding->latest);
    free(finding);
}

void finding_add(struct finding *finding, int64_t time, uint64_t count)
{
    if (finding->latest.breach.message != NULL) {
        finding_clear_example(&finding->settled);
        finding->settled = finding->latest;
        finding->latest = (struct finding_example){0};
    }
    if (finding->time_count++ < FINDING_MOST_TIMES) {
        finding->times[finding->time_count - 1] = time;
    }
    finding->count += count;
    finding->latest_count = count;
    finding->previous_time = finding->last_time;
    finding->last_time = time;
}

bool finding_needs_example(const struct finding *finding, enum basis basis)
{
    const struct breach *settled = &finding->settled.breach;
    return settled->message == NULL ||
           (verdict_of_breach(basis) == VERDICT_FAIL && verdict_of_breach(settled->basis) != VERDICT_FAIL);
}

void finding_withdraw_latest(struct finding *finding)
{
    finding_clear_example(&finding->latest);
    finding->count -= finding->latest_count;
    finding->latest_count = 0;
    finding->time_count--;
    finding->last_time = finding->previous_time;
}

static void append_times(struct text *text, const struct run *run, const struct finding *finding, int64_t start)
{
    const int64_t shown = finding_example(finding)->time;
    text_format(text, ", at %s", run_time_label(run, shown - start).text);
    if (finding->time_count > FINDING_MOST_TIMES) {
        text_format(text, "; the last time at %s", run_time_label(run, finding->last_time - start).text);
        return;
    }
    const char *joint = "; also at ";
    for (size_t i = 0; i < finding->time_count; i++) {
        if (finding->times[i] != shown) {
            text_format(text, "%s%s", joint, run_time_label(run, finding->times[i] - start).text);
            joint = ", ";
        }
    }
}

struct result *finding_report(struct run *run, const struct check *check, const struct finding *finding,
                              const struct line_clock *clock)
{
    const struct finding_example *example = finding_example(finding);
    struct breach breach = example->breach;
    struct text message = {0};
    text_append(&message, breach.message);
    if (clock != NULL && clock->timed) {
        append_times(&message, run, finding, clock->start);
    }
    if (example->hint != NULL) {
        text_format(&message, "; %s", example->hint);
    }
    breach.message = text_string(&message);
    struct result *result = breach_report(run, check, finding->place, breach);
    text_free(&message);
    struct evidence_frame *frames = arena_copy(&run->arena, example->frames, sizeof example->frames);
    for (size_t i = 0; i < example->frame_count; i++) {
        frames[i].text = arena_string(&run->arena, frames[i].text);
    }
    result->frames = frames;
    result->frame_count = example->frame_count;
    result->party = finding->party;
    result->repeats = finding->count - 1;
    return result;
}
