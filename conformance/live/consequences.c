#include "conformance/live/consequences.h"

#include "conformance/live/bench/items.h"

#include <fnmatch.h>
#include <string.h>

/* What else must hold for a failure to count as a consequence. */
enum dependency_condition {
    ALWAYS,
    SAME_ENTRY,        /* the cause names each entry that it names */
    SAME_OBJECT,       /* likewise, whatever the sub-index */
    SAME_OBSERVATION,  /* such as the same wrong abort code */
    OF_UNKNOWN_ACCESS, /* its entries may be read-only ones */
};

/* The first row that fits a failure decides. */
static const struct dependency {
    const char *cause;
    const char *consequence; /* a pattern */
    enum dependency_condition condition;
} dependencies[] = {
    {"sdo.node-id", "*", ALWAYS},
    {"od.device-type", "od.default", SAME_ENTRY},
    {"od.strings", "od.default", SAME_ENTRY},
    {"od.sub-indices", "od.default", SAME_ENTRY},
    {"od.sub-indices", "od.undeclared", SAME_ENTRY},
    {"od.error-register", "emcy.error-register", SAME_ENTRY},
    {"od.range", "pdo.values", SAME_ENTRY},
    {"od.range", "sdo.write-back", SAME_ENTRY},
    {"od.reserved-bits", "pdo.values", SAME_ENTRY},
    {"mapping.as-found", "od.range", SAME_ENTRY},
    {"mapping.as-found", "od.default", SAME_ENTRY},
    {"mapping.too-many", "mapping.too-long", SAME_OBSERVATION},
    {"pdo.parameters", "od.range", SAME_ENTRY},
    {"pdo.parameters", "od.default", SAME_ENTRY},
    {"pdo.parameters", "sdo.write-back", SAME_ENTRY},
    {"pdo.default-ids", "od.default", SAME_ENTRY},
    {"pdo.values", "pdo.payload", SAME_ENTRY},
    {"pdo.follows", "timing.acyclic", ALWAYS},
    {"pdo.fixed", "sdo.read-only", SAME_ENTRY},
    {"sdo.read-only", "pdo.fixed", SAME_ENTRY},
    {"sdo.read-only", "sdo.too-*", OF_UNKNOWN_ACCESS},
    {"sdo.download", "sdo.too-*", ALWAYS},
    {"behaviour.write", "sdo.too-*", SAME_ENTRY},
    {"sdo.missing-object", "sync.producer", ALWAYS},
    {"sdo.missing-sub-index", "od.undeclared", SAME_OBJECT},
    {"nmt.operational-sdo", "mapping.count-in-operational", ALWAYS},
    {"nmt.operational-sdo", "rpdo.values", ALWAYS},
    {"timing.missing", "rpdo.applied", ALWAYS},
    {"timing.unprompted", "nmt.repeated", ALWAYS},
    {"timing.unprompted", "sync.consumer", ALWAYS},
};

#define FOR_EACH_PLACE(name, result)                                                                       \
    for (const struct folded_place *(name) = &(struct folded_place){(result)->place, (result)->elsewhere}; \
         (name) != NULL; (name) = (name)->next)

static bool names_place(const struct result *cause, struct place place, bool with_sub)
{
    FOR_EACH_PLACE(named, cause)
    {
        if (named->place.index == place.index && (!with_sub || named->place.sub == place.sub)) {
            return true;
        }
    }
    return false;
}

static bool holds(const struct bench *bench, enum dependency_condition condition, const struct result *cause,
                  const struct result *result)
{
    if (condition == SAME_OBSERVATION) {
        return cause->observed != NULL && result->observed != NULL && strcmp(cause->observed, result->observed) == 0;
    }
    bool fits = true;
    FOR_EACH_PLACE(named, result)
    {
        if (condition == OF_UNKNOWN_ACCESS) {
            const struct item *item = bench_item(bench, named->place.index, named->place.sub);
            fits &= item != NULL && item_access(item) == ACCESS_UNKNOWN;
        } else if (condition != ALWAYS) {
            fits &= names_place(cause, named->place, condition == SAME_ENTRY);
        }
    }
    return fits;
}

/* How the run has left the node is never put down to something else. */
static bool is_failed_check(const struct result *result)
{
    return result->verdict == VERDICT_FAIL && !result->check->judges_run;
}

static struct result *find_cause(const struct bench *bench, const struct dependency *row, const struct result *result)
{
    for (size_t i = 0; i < bench->run->results.count; i++) {
        struct result *cause = bench->run->results.items[i];
        if (is_failed_check(cause) && cause->check != result->check && strcmp(cause->check->id, row->cause) == 0 &&
            holds(bench, row->condition, cause, result)) {
            return cause;
        }
    }
    return NULL;
}

static void fold(struct run *run, struct result *result, struct result *cause)
{
    const struct label remark = label_format("; this may also be the reason why %s fails", result->check->id);
    if (strstr(cause->message, remark.text) == NULL) {
        cause->message = arena_format(&run->arena, "%s%s", cause->message, remark.text);
    }
    result->verdict = VERDICT_SKIP;
    result->message =
        arena_format(&run->arena, "this check cannot be evaluated until the failure of %s is corrected (%s)",
                     cause->check->id, result->message);
}

void fold_consequences(struct bench *bench)
{
    struct run *run = bench->run;
    for (const struct dependency *row = dependencies; row < dependencies + COUNT_OF(dependencies); row++) {
        for (size_t i = 0; i < run->results.count; i++) {
            struct result *result = run->results.items[i];
            const bool may_follow = is_failed_check(result) && result->place.node == bench->node &&
                                    fnmatch(row->consequence, result->check->id, 0) == 0;
            struct result *cause = may_follow ? find_cause(bench, row, result) : NULL;
            if (cause != NULL) {
                fold(run, result, cause);
            }
        }
    }
}
