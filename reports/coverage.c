#include "reports/coverage.h"

#include "reports/wording.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define PROFILE_DOCUMENT "CiA 420"

static const char *const names[COVERAGE_COUNT][2] = {
    {"does-not-apply", "does not apply"}, {"not-tested", "not tested"}, {"passed", "passed"},
    {"partly-tested", "partly tested"},   {"waived", "waived"},         {"warning", "warning"},
    {"inconclusive", "inconclusive"},     {"failed", "failed"},
};

const char *coverage_name(enum coverage coverage)
{
    return names[coverage][0];
}

const char *coverage_title(enum coverage coverage)
{
    return names[coverage][1];
}

/* Whether a citation such as "CiA 420-4, 6.3 and 6.15; CiA 301" holds the clause "CiA 420-4, 6.15". */
static bool cites(const char *citation, const char *clause)
{
    const char *comma = strrchr(clause, ',');
    if (citation == NULL || comma == NULL || comma[1] == '\0') {
        return false;
    }
    const char *number = comma + 1; /* with the space before it */
    const char *part = memmem(citation, strlen(citation), clause, (size_t)(number - clause));
    const char *end = part != NULL ? strchrnul(part, ';') : NULL;
    while (part != NULL && (part = strstr(part, number)) != NULL && part < end) {
        part += strlen(number);
        if (!isdigit((unsigned char)*part)) {
            return true;
        }
    }
    return false;
}

static bool concerns(const struct result *result, const struct profile_clause *row)
{
    if (row->index == 0) {
        return result->clause != NULL && strcmp(result->clause, row->clause) == 0;
    }
    for (const struct folded_place *other = result->elsewhere; other != NULL; other = other->next) {
        if (other->place.index == row->index) {
            return true;
        }
    }
    return result->place.index == row->index || cites(result->clause, row->clause);
}

static enum coverage coverage_of(const struct result *result)
{
    static const enum coverage by_verdict[VERDICT_COUNT] = {[VERDICT_PASS] = COVERAGE_PASSED,
                                                            [VERDICT_FAIL] = COVERAGE_FAILED,
                                                            [VERDICT_WARN] = COVERAGE_WARNING,
                                                            [VERDICT_INCONCLUSIVE] = COVERAGE_INCONCLUSIVE,
                                                            [VERDICT_SKIP] = COVERAGE_NOT_TESTED};
    if (result->was_required || result_is_skip(result)) {
        return result->does_not_apply ? COVERAGE_DOES_NOT_APPLY : COVERAGE_NOT_TESTED;
    }
    return result->waiver != NULL ? COVERAGE_WAIVED : by_verdict[result->verdict];
}

/* The checks of presence, type, access and values report one pass for all objects, and findings by object. */
static bool has_judged_dictionary(const struct chapter *chapter)
{
    const struct run *run = chapter->run;
    const char *group = run->kind == RUN_LIVE ? "od." : "profile.";
    bool judged = false;
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        if (result->check->judges_run && result->verdict == VERDICT_FAIL) {
            return false;
        }
        judged = judged || (strncmp(result->check->id, group, strlen(group)) == 0 && result->verdict == VERDICT_PASS);
    }
    return judged && chapter->obstacle == NULL && selection_includes(&run->selection, group);
}

static bool has_object(const struct run *run, uint16_t index)
{
    for (size_t i = 0; i < run->objects.count; i++) {
        if (run->objects.items[i].place.index == index) {
            return true;
        }
    }
    return false;
}

static void judge_by_dictionary(struct clause_outcome *row, const struct run *run, bool judged)
{
    row->coverage = row->clause.index != 0 ? COVERAGE_NOT_TESTED : COVERAGE_DOES_NOT_APPLY;
    if (row->clause.index != 0 && !judged) {
        row->detail = "the checks of the object dictionary were left out or did not finish";
    } else if (row->clause.index != 0 && has_object(run, row->clause.index)) {
        row->coverage = COVERAGE_PASSED;
    } else if (row->clause.index != 0) {
        row->coverage = COVERAGE_DOES_NOT_APPLY;
        row->detail = "the device does not have this optional object";
    }
}

static void judge(struct clause_outcome *row, const struct run *run, struct arena *arena)
{
    const bool is_absent = row->coverage == COVERAGE_DOES_NOT_APPLY && row->clause.index != 0;
    const char *untested = NULL;
    const struct check *last_passed = NULL;
    struct text passed = {0};
    text_append(&passed, row->coverage == COVERAGE_PASSED ? "its entries in the object dictionary" : "");
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        const enum coverage coverage = coverage_of(result);
        const bool leaves_behaviour_open =
            row->clause.defines_behaviour && (result->check->needs & NEEDS_RUN) != 0 && coverage == COVERAGE_NOT_TESTED;
        if (!(leaves_behaviour_open || concerns(result, &row->clause)) ||
            (is_absent && result->place.index != row->clause.index)) {
            continue;
        }
        if (coverage == COVERAGE_PASSED && result->check != last_passed) {
            text_format(&passed, "%s%s", passed.length > 0 ? ", " : "", result->check->id);
            last_passed = result->check;
        }
        untested = untested == NULL && coverage == COVERAGE_NOT_TESTED ? result->message : untested;
        if (coverage > row->coverage || (coverage == row->coverage && row->detail == NULL)) {
            *row = (struct clause_outcome){row->clause, coverage, result->message, i};
        }
    }
    if (row->coverage == COVERAGE_PASSED && untested != NULL) {
        row->coverage = COVERAGE_PARTLY_TESTED;
        row->detail = arena_format(arena, "not tested: %s; passed: %s", untested, text_string(&passed));
    } else if (row->coverage == COVERAGE_PASSED) {
        row->detail = arena_string(arena, text_string(&passed));
    }
    text_free(&passed);
}

static bool has_row_for(const struct clause_table *table, const char *citation)
{
    for (size_t i = 0; i < table->rows.count; i++) {
        const struct profile_clause *row = &table->rows.items[i].clause;
        if (strcmp(citation, row->clause) == 0 || (row->index != 0 && cites(citation, row->clause))) {
            return true;
        }
    }
    return false;
}

static int by_clause(const void *left, const void *right)
{
    const struct profile_clause *a = &((const struct clause_outcome *)left)->clause;
    const struct profile_clause *b = &((const struct clause_outcome *)right)->clause;
    const int order = strverscmp(a->clause, b->clause);
    return order != 0 ? order : a->index - b->index;
}

struct clause_table clause_table_of(const struct chapter *chapter)
{
    const struct run *run = chapter->run;
    struct clause_table table = {0};
    for (size_t i = 0; i < run->clauses.count; i++) {
        RUN_APPEND(table.rows)->clause = run->clauses.items[i];
    }
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        if (result->clause != NULL && strncmp(result->clause, PROFILE_DOCUMENT, strlen(PROFILE_DOCUMENT)) == 0 &&
            !has_row_for(&table, result->clause)) {
            RUN_APPEND(table.rows)->clause = (struct profile_clause){result->clause, 0, result->check->title};
        }
    }
    const bool judged = has_judged_dictionary(chapter);
    for (size_t i = 0; i < table.rows.count; i++) {
        judge_by_dictionary(&table.rows.items[i], run, judged);
        judge(&table.rows.items[i], run, &table.arena);
    }
    if (table.rows.count > 0) {
        qsort(table.rows.items, table.rows.count, sizeof *table.rows.items, by_clause);
    }
    return table;
}

void clause_table_free(struct clause_table *table)
{
    free(table->rows.items);
    arena_free(&table->arena);
}

bool say_untested_behaviour(struct text *text, const struct run *run)
{
    const char *reason = NULL;
    bool any_judged = false;
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        if ((result->check->needs & NEEDS_RUN) != 0) {
            reason = reason == NULL && coverage_of(result) == COVERAGE_NOT_TESTED ? result->message : reason;
            any_judged = any_judged || coverage_of(result) > COVERAGE_NOT_TESTED;
        }
    }
    if (reason != NULL) {
        say(text, "%s machine's behaviour was not tested: %s.", any_judged ? "Part of the" : "The", reason);
    }
    return reason != NULL;
}
