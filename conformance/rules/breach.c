#include "conformance/rules/breach.h"

struct result *breach_report(struct run *run, const struct check *check, struct place place, struct breach breach)
{
    struct result *result = run_breach(run, check, breach.basis, place, "%s", breach.message);
    run_set_comparison(run, result, breach.expected, breach.observed);
    if (breach.clause != NULL) {
        result->clause = arena_string(&run->arena, breach.clause);
    }
    return result;
}
