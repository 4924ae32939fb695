#include "conformance/required.h"

#include <fnmatch.h>
#include <string.h>

static bool has_run(const struct result *result)
{
    return result->verdict != VERDICT_SKIP && !result->was_required;
}

/* For `node`, or for any if that is 0. */
static bool any_has_run(const struct run *run, const char *pattern, uint8_t node)
{
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        if (has_run(result) && (node == 0 || result->place.node == 0 || result->place.node == node) &&
            fnmatch(pattern, result->check->id, 0) == 0) {
            return true;
        }
    }
    return false;
}

static void fail(struct run *run, struct result *result)
{
    result->verdict = verdict_of_breach(BASIS_USER);
    result->basis = BASIS_USER;
    result->was_required = true;
    result->message = arena_format(&run->arena, "--require names this check, but it did not run: %s", result->message);
}

static void require_check(struct run *run, const struct check *check, bool without_exception)
{
    bool has_result = false;
    for (size_t i = 0; i < run->results.count; i++) {
        struct result *result = run->results.items[i];
        if (strcmp(result->check->id, check->id) != 0) {
            continue;
        }
        has_result = true;
        if (result->verdict == VERDICT_SKIP && (without_exception || !result->does_not_apply) &&
            !any_has_run(run, check->id, result->place.node)) {
            fail(run, result);
        }
    }
    const struct selection selection = run->selection;
    const bool is_selected = selection_includes(&selection, check->id);
    if (!has_result && (is_selected || without_exception)) {
        run->selection = (struct selection){0};
        fail(run, run_report(run, check, VERDICT_SKIP, (struct place){0}, "%s",
                             is_selected ? "this run had nothing that it could check; see \"Not checked\""
                                         : "--only, --skip or --rerun leaves it out"));
        run->selection = selection;
    }
}

void require_checks(struct run *run, const char *pattern, check_lister *const *suites)
{
    const bool none_has_run = !any_has_run(run, pattern, 0);
    for (check_lister *const *suite = suites; *suite != NULL; suite++) {
        for (size_t i = 0; (*suite)(i) != NULL; i++) {
            if (fnmatch(pattern, (*suite)(i)->id, 0) == 0) {
                require_check(run, (*suite)(i), none_has_run);
            }
        }
    }
}
