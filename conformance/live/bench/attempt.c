/* The beginning and the end of one attempt at a check. */
#include "conformance/live/bench/findings.h"

#include "conformance/live/bench/items.h"

#include <string.h>

void attempt_begin(struct bench *bench, const struct check *check)
{
    bench->attempt = (struct attempt){
        .check = check, .first_result = bench->run->results.count, .evidence_from = bench_cursor(bench)};
    setup_log_restart(&bench->setup_log);
}

bool attempt_has_findings(const struct bench *bench)
{
    const size_t *findings = bench->attempt.findings;
    return findings[VERDICT_FAIL] + findings[VERDICT_WARN] + findings[VERDICT_INCONCLUSIVE] > 0;
}

void attempt_discard(struct bench *bench)
{
    bench->run->results.count = bench->attempt.first_result;
}

/* Whether the finding objects to the value that an entry has from the start. */
static bool is_about_starting_value(const struct bench *bench, const struct result *result)
{
    const struct item *item = result->place.has_sub ? bench_item(bench, result->place.index, result->place.sub) : NULL;
    return (result->verdict == VERDICT_FAIL || result->verdict == VERDICT_WARN) && result->elsewhere == NULL &&
           item != NULL && result->observed != NULL &&
           strcmp(result->observed, item_label(item, item->bytes, item->size).text) == 0;
}

/* An earlier check's finding, at least as grave, on the same value; or NULL. */
static struct result *find_cause(const struct bench *bench, const struct result *result)
{
    for (size_t i = 0; i < bench->attempt.first_result && is_about_starting_value(bench, result); i++) {
        struct result *cause = bench->run->results.items[i];
        if (cause->place.node == bench->node && cause->frame_count > 0 && cause->place.index == result->place.index &&
            cause->place.sub == result->place.sub &&
            (cause->verdict == VERDICT_FAIL || cause->verdict == result->verdict) &&
            is_about_starting_value(bench, cause)) {
            return cause;
        }
    }
    return NULL;
}

/* One wrong value may break several rules. It is one finding, which names the others. */
static void merge_into_causes(struct bench *bench)
{
    struct attempt *attempt = &bench->attempt;
    struct run *run = bench->run;
    size_t kept = attempt->first_result;
    for (size_t i = kept; i < run->results.count; i++) {
        struct result *result = run->results.items[i];
        struct result *cause = find_cause(bench, result);
        if (cause == NULL) {
            run->results.items[kept++] = result;
        } else {
            cause->message = arena_format(&run->arena, "%s; this also violates %s", cause->message, attempt->check->id);
            attempt->exercised = attempt->does_not_apply = false;
            attempt->skip_reason = arena_format(&bench->arena, "the value of %s also violates this rule; see %s",
                                                place_label(cause->place).text, cause->check->id);
        }
    }
    run->results.count = kept;
}

void attempt_conclude(struct bench *bench, int64_t duration)
{
    const struct attempt *attempt = &bench->attempt;
    struct run *run = bench->run;
    const struct place place = {.node = bench->node};
    merge_into_causes(bench);
    if (run->results.count == attempt->first_result && attempt->exercised) {
        run_report(run, attempt->check, VERDICT_PASS, place, "%s",
                   attempt->pass_message != NULL ? attempt->pass_message : attempt->check->title);
    } else if (run->results.count == attempt->first_result) {
        const char *reason =
            attempt->skip_reason != NULL ? attempt->skip_reason : "this rule does not apply to the node";
        run_report(run, attempt->check, VERDICT_SKIP, place, "%s", reason)->does_not_apply =
            attempt->does_not_apply || attempt->skip_reason == NULL;
    }
    if (run->results.count > attempt->first_result) {
        run->results.items[attempt->first_result]->duration = duration;
    }
}
