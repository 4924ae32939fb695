/* Which values an RPDO brings into the dictionary. The guard limits them to what is safe on a machine that stands. */
#include "conformance/live/checks/rpdo_steps.h"

enum pattern {
    PATTERN_DISTINCT_BYTES,
    PATTERN_NEGATIVE,
    PATTERN_TOP_BITS, /* of every byte but the highest, to show a byte that is taken as signed */
    PATTERN_HIGHEST,
    PATTERN_LOWEST,
    PATTERN_COUNT,
};

/* `position` makes the values in one frame differ from each other. */
static int64_t pattern_value(const struct item *item, enum pattern pattern, size_t position)
{
    const unsigned unused_bits = (unsigned)(8 * (sizeof(uint32_t) - item->size));
    const int64_t distinct = (int64_t)(UINT32_C(0x04030201) >> unused_bits) + (int64_t)position;
    const struct range *range = item->row != NULL && item->row->range.count > 0 ? &item->row->range : NULL;
    switch (pattern) {
    case PATTERN_DISTINCT_BYTES:
        return distinct;
    case PATTERN_NEGATIVE:
        return -distinct;
    case PATTERN_TOP_BITS:
        return (int64_t)(UINT32_C(0x01A2B3C4) >> unused_bits) + (int64_t)position;
    case PATTERN_HIGHEST:
        return range != NULL ? range->intervals[range->count - 1].high : integer_maximum(item->type);
    default:
        return range != NULL ? range->intervals[0].low : integer_minimum(item->type);
    }
}

static void test_values(struct rpdo_probe *probe)
{
    const struct rpdo_probe all = *probe;
    bool goes_on = rpdo_start(probe);
    for (enum pattern pattern = 0; pattern < PATTERN_COUNT && goes_on; pattern++) {
        probe->count = 0;
        for (size_t i = 0; i < all.count; i++) {
            const struct item *item = all.changes[i].item;
            if (item->size <= sizeof(uint32_t) && item_allows(probe->bench, item, pattern_value(item, pattern, i))) {
                rpdo_add_change(probe, (struct changed_value){item, pattern_value(item, pattern, i)});
            }
        }
        if (probe->count > 0) {
            probe->bench->attempt.evidence_from = bench_cursor(probe->bench);
            rpdo_send_with_sync(probe, 0);
            goes_on = rpdo_expect_applied(probe, BY_STANDARD, "changed a value on its way to the dictionary");
        }
    }
}

static void check_values(struct bench *bench)
{
    if (!bench_skips_after(bench, "rpdo.applied")) {
        for_each_rpdo(bench, PDO_TYPE_EVERY_SYNC, test_values);
    }
}

/* What SDO takes too is the finding of behaviour.range. */
static void test_outside(struct rpdo_probe *probe, struct changed_value change)
{
    struct bench *bench = probe->bench;
    probe->count = 0;
    if (change.value < integer_minimum(change.item->type) || change.value > integer_maximum(change.item->type) ||
        !item_is_out_of_range(bench, change.item, change.value) || !rpdo_add_change(probe, change)) {
        return;
    }
    if (bench_write(bench, change.item, change.value).status != SDO_ABORTED) {
        bench_skip(bench, "the node also accepts the value by SDO; see behaviour.range");
        return;
    }
    bench->attempt.evidence_from = bench->attempt.transfer_from;
    rpdo_send_with_sync(probe, 0);
    if (bench_tests(bench, entry_holds(bench, change.item, change.value))) {
        const struct label observed = item_number_label(change.item, change.value);
        bench_compare(bench,
                      bench_breach(bench, AS_ADVICE, item_place(change.item),
                                   "%s wrote a value that the node refuses by SDO: %s", pdo_name(probe->pdo.index).text,
                                   observed.text),
                      profile_range_label(change.item->row, bench->node), observed);
    }
}

static void test_range(struct rpdo_probe *probe)
{
    const struct rpdo_probe all = *probe;
    if (!rpdo_start(probe)) {
        return;
    }
    rpdo_send_with_sync(probe, 0);
    FOR_EACH_CHANGE(change, &all)
    {
        if (!entry_holds(probe->bench, change->item, change->value)) {
            bench_skip(probe->bench, NOT_APPLIED);
            return;
        }
    }
    bench_not_applicable(probe->bench, "no RPDO carries a set value that the profile table limits");
    FOR_EACH_CHANGE(change, &all)
    {
        const struct item *item = change->item;
        if (item->row != NULL && item->size <= sizeof(uint32_t)) {
            test_outside(probe, (struct changed_value){item, pattern_value(item, PATTERN_HIGHEST, 0) + 1});
            test_outside(probe, (struct changed_value){item, pattern_value(item, PATTERN_LOWEST, 0) - 1});
        }
    }
}

static void check_range(struct bench *bench)
{
    for_each_rpdo(bench, PDO_TYPE_EVERY_SYNC, test_range);
}

const struct live_check rpdo_value_checks[] = {
    {{"rpdo.values", "An RPDO carries values in every byte, of both signs and up to the ends of their range",
      CIA_301_AT("7.1.3.2, 7.5.2.36"), NEEDS_RPDO},
     check_values,
     TIMED},
    {{"rpdo.range", "An RPDO writes no value that the node refuses by SDO", PROFILE_TABLE, NEEDS_RPDO,
      .basis = BASIS_ADVICE},
     check_range},
    {{0}},
};
