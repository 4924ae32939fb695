#include "reports/report.h"

#include <stdlib.h>
#include <string.h>

bool report_fails_on(const struct report *report, const struct result *result)
{
    return result->waiver == NULL &&
           (result->verdict == VERDICT_FAIL || (report->strict && result->verdict == VERDICT_WARN));
}

const char *chapter_obstacle(const struct chapter *chapter)
{
    if (chapter->obstacle != NULL) {
        return chapter->obstacle;
    }
    const bool all_skipped = run_tally(chapter->run).verdicts[VERDICT_SKIP] == chapter->run->results.count;
    return all_skipped ? "nothing was checked, because none of the selected checks could be applied" : NULL;
}

enum conclusion chapter_conclusion(const struct report *report, const struct chapter *chapter)
{
    const struct run *run = chapter->run;
    for (size_t i = 0; i < run->results.count; i++) {
        if (report_fails_on(report, run->results.items[i])) {
            return CONCLUSION_FAIL;
        }
    }
    const bool incomplete = chapter_obstacle(chapter) != NULL || run_tally(run).verdicts[VERDICT_INCONCLUSIVE] > 0;
    return incomplete ? CONCLUSION_NO_VERDICT : CONCLUSION_PASS;
}

enum conclusion report_conclusion(const struct report *report)
{
    enum conclusion worst = report->chapters.count > 0 ? CONCLUSION_PASS : CONCLUSION_NO_VERDICT;
    for (size_t i = 0; i < report->chapters.count; i++) {
        const enum conclusion conclusion = chapter_conclusion(report, &report->chapters.items[i]);
        worst = conclusion > worst ? conclusion : worst;
    }
    return worst;
}

const char *conclusion_name(enum conclusion conclusion)
{
    static const char *const names[] = {"pass", "no-verdict", "fail"};
    return names[conclusion];
}

const char *conclusion_title(enum conclusion conclusion)
{
    static const char *const titles[] = {"PASS", "NO VERDICT", "FAIL"};
    return titles[conclusion];
}

bool result_is_finding(const struct result *result)
{
    return result->verdict != VERDICT_PASS && result->verdict != VERDICT_SKIP;
}

bool result_is_skip(const struct result *result)
{
    return result->verdict == VERDICT_SKIP;
}

bool result_is_inferred(const struct result *result)
{
    return result->basis == BASIS_INFERRED && !result_is_skip(result);
}

size_t run_parties(const struct run *run, struct party_tally parties[MOST_PARTIES])
{
    memset(parties, 0, MOST_PARTIES * sizeof *parties);
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        const uint8_t node =
            result->party == PARTY_DEVICE && result->place.node <= NODE_ID_MAX && run->kind == RUN_TRAFFIC
                ? result->place.node
                : 0;
        struct party_tally *tally = &parties[result->party == PARTY_DEVICE ? node : NODE_ID_MAX + result->party];
        if (result_is_finding(result) && result->waiver == NULL) {
            tally->party = result->party;
            tally->node = node;
            tally->verdicts[result->verdict]++;
        }
    }
    size_t count = 0;
    for (size_t i = 0; i < MOST_PARTIES; i++) {
        const size_t *verdicts = parties[i].verdicts;
        if (verdicts[VERDICT_FAIL] + verdicts[VERDICT_WARN] + verdicts[VERDICT_INCONCLUSIVE] > 0) {
            parties[count++] = parties[i];
        }
    }
    return count;
}

static void add_patterns(struct omissions *omissions, const char *lead, const char *const *patterns, size_t count)
{
    struct text reason = {0};
    for (size_t i = 0; i < count; i++) {
        text_format(&reason, "%s%s", i == 0 ? lead : ", ", patterns[i]);
    }
    if (count > 0) {
        RUN_APPEND(omissions->list)->reason = arena_string(&omissions->arena, text_string(&reason));
    }
    text_free(&reason);
}

static int by_reason_then_check(const void *left, const void *right)
{
    const struct result *a = *(const struct result *const *)left;
    const struct result *b = *(const struct result *const *)right;
    const int order = strcmp(a->message, b->message);
    return order != 0 ? order : strcmp(a->check->id, b->check->id);
}

/* Adds the leading results that share the first one's reason, and gives their number. */
static size_t add_reason(struct omissions *omissions, const struct result *const *skipped, size_t count)
{
    enum {
        LONGEST_LIST = 300 /* characters; the results themselves name every check */
    };
    struct text checks = {0};
    size_t unlisted = 0;
    size_t at = 0;
    while (at < count && strcmp(skipped[at]->message, skipped[0]->message) == 0) {
        const size_t first = at;
        while (at < count && by_reason_then_check(&skipped[at], &skipped[first]) == 0) {
            at++;
        }
        if (checks.length > LONGEST_LIST) {
            unlisted++;
            continue;
        }
        text_format(&checks, "%s%s", first > 0 ? ", " : "", skipped[first]->check->id);
        if (at - first > 1) {
            text_format(&checks, " (%zu)", at - first);
        } else if (skipped[first]->place.index != 0) {
            text_format(&checks, " %s", place_label(skipped[first]->place).text);
        }
    }
    if (unlisted > 0) {
        text_format(&checks, " and %zu more", unlisted);
    }
    *RUN_APPEND(omissions->list) =
        (struct omission){skipped[0]->message, arena_string(&omissions->arena, text_string(&checks))};
    text_free(&checks);
    return at;
}

struct omissions run_omissions(const struct run *run)
{
    struct omissions omissions = {0};
    add_patterns(&omissions, "all checks except those of --only ", run->selection.only, run->selection.only_count);
    add_patterns(&omissions, "the checks left out by --skip ", run->selection.skip, run->selection.skip_count);
    for (size_t i = 0; i < run->notes.count; i++) {
        RUN_APPEND(omissions.list)->reason = run->notes.items[i];
    }
    const struct result **skipped = arena_allocate(&omissions.arena, (run->results.count + 1) * sizeof *skipped);
    size_t count = 0;
    for (size_t i = 0; i < run->results.count; i++) {
        if (result_is_skip(run->results.items[i]) && !run->results.items[i]->does_not_apply) {
            skipped[count++] = run->results.items[i];
        }
    }
    qsort((void *)skipped, count, sizeof *skipped, by_reason_then_check);
    for (size_t at = 0; at < count;) {
        at += add_reason(&omissions, skipped + at, count - at);
    }
    return omissions;
}

void omissions_free(struct omissions *omissions)
{
    free(omissions->list.items);
    arena_free(&omissions->arena);
}
