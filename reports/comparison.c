#include "reports/comparison.h"

#include "reports/wording.h"

#include <math.h>
#include <string.h>

enum report_change {
    CHANGE_NEW_FAILURE,
    CHANGE_NOT_RUN,
    CHANGE_MOVED,
    CHANGE_NEW_WARNING, /* from here on nothing is worse */
    CHANGE_MENDED,
    CHANGE_STILL_FAILS,
    CHANGE_NEWLY_RUN,
    CHANGE_COUNT,
};

struct report_comparison {
    const struct stored_run *old;
    const struct stored_run *new;
    bool strict;
    bool names_subject; /* there are several */
    struct text lines[CHANGE_COUNT];
    size_t counts[CHANGE_COUNT];
};

PRINTF_LIKE(3, 4)
static void add_change(struct report_comparison *comparison, enum report_change change, const char *format, ...)
{
    struct text *line = &comparison->lines[change];
    say(line, comparison->names_subject ? "  %s: " : "  ", comparison->new->subject);
    va_list arguments;
    va_start(arguments, format);
    say_list(line, format, arguments);
    va_end(arguments);
    text_append(line, "\n");
    comparison->counts[change]++;
}

/* The node-ID of a single device may differ from bench to bench. */
static uint8_t node_of(const struct stored_run *run, const struct stored_result *result)
{
    return strcmp(run->kind, "traffic") == 0 ? result->node : 0;
}

static void add_result(struct report_comparison *comparison, enum report_change change,
                       const struct stored_result *result, const char *remark)
{
    const uint8_t node = node_of(comparison->new, result);
    add_change(comparison, change, "%s%s%s%s: %s%s", result->check,
               node != 0 ? label_format(" node %u", node).text : "", result->object[0] != '\0' ? " " : "",
               result->object, result->party == PARTY_MASTER ? "master: " : "", remark);
}

static bool is_judged(const struct stored_result *result)
{
    return result->verdict != VERDICT_SKIP && result->verdict != VERDICT_INCONCLUSIVE && !result->was_required;
}

static bool is_breach(const struct stored_result *result)
{
    return is_judged(result) && result->verdict != VERDICT_PASS;
}

/* The first result that shows that `run` has judged the check of `like`; else its first other result, or NULL. */
static const struct stored_result *find_check(const struct stored_run *run, const struct stored_result *like)
{
    const struct stored_result *found = NULL;
    for (const struct stored_result *result = run->results.items;
         result != NULL && result < run->results.items + run->results.count; result++) {
        const bool same_node = node_of(run, result) == 0 || node_of(run, like) == 0 || result->node == like->node;
        if (same_node && strcmp(result->check, like->check) == 0 &&
            (found == NULL || (!is_judged(found) && is_judged(result)))) {
            found = result;
        }
    }
    return found;
}

static bool has_judged(const struct stored_run *run, const struct stored_result *like)
{
    const struct stored_result *found = find_check(run, like);
    return found != NULL && is_judged(found);
}

/* The breaches at the place of `like`, among the first `end` results: all, or only those that fail the run. */
static size_t count_breaches(const struct report_comparison *comparison, const struct stored_run *run, size_t end,
                             const struct stored_result *like, bool only_failures)
{
    size_t count = 0;
    for (size_t i = 0; i < end; i++) {
        const struct stored_result *result = &run->results.items[i];
        count += is_breach(result) && (!only_failures || stored_result_fails(result, comparison->strict)) &&
                 node_of(run, result) == node_of(run, like) && strcmp(result->check, like->check) == 0 &&
                 strcmp(result->object, like->object) == 0;
    }
    return count;
}

/* Messages hold measured values, so findings are matched by check and place, and counted. */
static bool has_counterpart(const struct report_comparison *comparison, const struct stored_run *run, size_t position,
                            const struct stored_run *other, bool only_failures)
{
    const struct stored_result *result = &run->results.items[position];
    return count_breaches(comparison, run, position, result, only_failures) <
           count_breaches(comparison, other, other->results.count, result, only_failures);
}

static void review_new_results(struct report_comparison *comparison)
{
    const struct stored_run *new = comparison->new;
    for (size_t i = 0; i < new->results.count; i++) {
        const struct stored_result *result = &new->results.items[i];
        const bool fails = is_breach(result) && stored_result_fails(result, comparison->strict);
        const bool is_known = is_breach(result) && has_counterpart(comparison, new, i, comparison->old, fails);
        if (fails) {
            add_result(comparison, is_known ? CHANGE_STILL_FAILS : CHANGE_NEW_FAILURE, result, result->message);
        } else if (is_breach(result) && !is_known) {
            add_result(comparison, CHANGE_NEW_WARNING, result, result->message);
        } else if (result->verdict == VERDICT_PASS && find_check(new, result) == result &&
                   !has_judged(comparison->old, result)) {
            add_result(comparison, CHANGE_NEWLY_RUN, result, "it passes");
        }
    }
}

static void review_old_results(struct report_comparison *comparison)
{
    const struct stored_run *old = comparison->old;
    for (size_t i = 0; i < old->results.count; i++) {
        const struct stored_result *result = &old->results.items[i];
        if (!is_judged(result) || strncmp(result->check, "waiver.", strlen("waiver.")) == 0) {
            continue; /* the check of waivers has a result only when it warns */
        }
        const struct stored_result *now = find_check(comparison->new, result);
        if (now != NULL && is_judged(now)) {
            if (is_breach(result) && !has_counterpart(comparison, old, i, comparison->new, false)) {
                add_result(comparison, CHANGE_MENDED, result, result->message);
            }
        } else if (find_check(old, result) == result) {
            const struct stored_result check = {result->check, .node = result->node, .object = ""};
            add_result(comparison, CHANGE_NOT_RUN, &check, now != NULL ? now->message : "it is not in the new report");
        }
    }
}

static const struct stored_time *find_time(const struct stored_run *run, const char *name, size_t passed_over)
{
    for (size_t i = 0; i < run->times.count; i++) {
        if (strcmp(run->times.items[i].name, name) == 0 && passed_over-- == 0) {
            return &run->times.items[i];
        }
    }
    return NULL;
}

static void review_times(struct report_comparison *comparison, struct time_tolerance tolerance)
{
    for (size_t i = 0; i < comparison->new->times.count; i++) {
        const struct stored_time *now = &comparison->new->times.items[i];
        size_t same_names = 0;
        for (size_t at = 0; at < i; at++) {
            same_names += strcmp(comparison->new->times.items[at].name, now->name) == 0;
        }
        const struct stored_time *before = find_time(comparison->old, now->name, same_names);
        if (before != NULL &&
            fabs(now->milliseconds - before->milliseconds) >
                fmax(to_milliseconds(tolerance.least), fabs(before->milliseconds) * (double)tolerance.percent / 100)) {
            add_change(comparison, CHANGE_MOVED, "%s: from %.3f to %.3f ms", now->name, before->milliseconds,
                       now->milliseconds);
        }
    }
}

static const struct stored_run *find_run(const struct stored_report *report, const char *subject)
{
    for (size_t i = 0; i < report->runs.count; i++) {
        if (strcmp(report->runs.items[i].subject, subject) == 0) {
            return &report->runs.items[i];
        }
    }
    return NULL;
}

/* By subject; a run whose subject is not in the other report goes with a like one at the same position. */
static const struct stored_run *partner_of(const struct stored_report *own, size_t position,
                                           const struct stored_report *other)
{
    const char *subject = own->runs.items[position].subject;
    const struct stored_run *same_subject = find_run(other, subject);
    if (position >= other->runs.count) {
        return same_subject;
    }
    const struct stored_run *same_place = &other->runs.items[position];
    if (strcmp(same_place->subject, subject) == 0) {
        return same_place;
    }
    return same_subject == NULL && find_run(own, same_place->subject) == NULL ? same_place : same_subject;
}

static bool conclude(struct report_comparison *comparison, struct text *out)
{
    static const char *const headings[CHANGE_COUNT] = {
        "New failures", "No longer run", "Timings that moved", "New warnings and waived findings",
        "Corrected",    "Still failing", "Newly run"};
    const size_t *counts = comparison->counts;
    for (enum report_change change = 0; change < CHANGE_COUNT; change++) {
        if (counts[change] > 0) {
            text_format(out, "%s\n%s\n", headings[change], text_string(&comparison->lines[change]));
        }
        text_free(&comparison->lines[change]);
    }
    const bool is_worse = counts[CHANGE_NEW_FAILURE] + counts[CHANGE_NOT_RUN] + counts[CHANGE_MOVED] > 0;
    text_format(out, "%s  %zu new failure%s, %zu no longer run, %zu timing%s moved, %zu corrected, %zu still failing\n",
                is_worse ? "WORSE" : "NO WORSE", counts[CHANGE_NEW_FAILURE], plural(counts[CHANGE_NEW_FAILURE]),
                counts[CHANGE_NOT_RUN], counts[CHANGE_MOVED], plural(counts[CHANGE_MOVED]), counts[CHANGE_MENDED],
                counts[CHANGE_STILL_FAILS]);
    return is_worse;
}

bool compare_reports(const struct stored_report *old, const struct stored_report *new, struct time_tolerance tolerance,
                     struct text *out)
{
    static const struct stored_run no_run = {"", ""};
    struct report_comparison comparison = {.strict = new->strict,
                                           .names_subject = old->runs.count > 1 || new->runs.count > 1};
    for (size_t i = 0; i < new->runs.count; i++) {
        comparison.new = &new->runs.items[i];
        const struct stored_run *partner = partner_of(new, i, old);
        comparison.old = partner != NULL ? partner : &no_run;
        if (comparison.new->error != NULL && comparison.old->error == NULL) {
            add_change(&comparison, CHANGE_NOT_RUN, "the new run has no verdict: %s", comparison.new->error);
        }
        review_new_results(&comparison);
        review_old_results(&comparison);
        review_times(&comparison, tolerance);
    }
    for (size_t i = 0; i < old->runs.count; i++) {
        comparison.new = &old->runs.items[i];
        if (partner_of(old, i, new) == NULL) {
            add_change(&comparison, CHANGE_NOT_RUN, "this subject is not in the new report");
        }
    }
    return conclude(&comparison, out);
}
