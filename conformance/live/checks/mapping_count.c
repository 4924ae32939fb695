/* The one thing that the profiles let a master change in a mapping: its count, and not in Operational. */
#include "conformance/live/bench/pace.h"
#include "conformance/live/checks/pdo_checks.h"

#define NO_SUCH_COUNT "the profile table has no writable mapping count"

static bool is_writable_count(const struct item *item)
{
    return index_is_pdo_mapping(item->index) && item->sub == 0 && item_is_number(item) && item->row != NULL &&
           item->row->fixed_in_operational;
}

static void expect_frame_to_follow(struct bench *bench, const struct item *item, uint8_t count)
{
    struct pdo pdo;
    bench_pdo(bench, pdo_communication_index(item->index), &pdo);
    for (pdo.count = 0; pdo.count < count; pdo.count++) {
        pdo.mapped[pdo.count] = mapped_unpack(bench_value(bench, item->index, (uint8_t)(pdo.count + 1), 0));
    }
    if (index_is_tpdo(item->index) && count != item_number(item) && pdo_is_valid(&pdo)) {
        expect_new_mapping(bench, &pdo);
        bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
        pace_drain(bench, bench->settings->tolerate.grace / 2);
    }
}

static struct label count_label(int64_t count)
{
    return label_format("the count %d in Pre-operational", (int)count);
}

/* The counts that must be taken come first, so that a refusal means something. The first breach ends it. */
static void test_choices(struct bench *bench, const struct item *item)
{
    const struct citation citation = cite_row(item->row, FACT_RANGE);
    const int64_t highest = item->row->range.intervals[item->row->range.count - 1].high;
    for (int64_t count = 0; count <= highest; count++) {
        const bool lacks_entry = count > 0 && bench_value(bench, item->index, (uint8_t)count, 0) == 0;
        if (lacks_entry || item_is_out_of_range(bench, item, count)) {
            continue;
        }
        if (!bench_expect_success(bench, citation, item_place(item), bench_write(bench, item, count),
                                  count_label(count))) {
            return;
        }
        expect_frame_to_follow(bench, item, (uint8_t)count);
    }
    for (int64_t count = 0; count <= highest + 1; count++) {
        if (item_is_out_of_range(bench, item, count) &&
            !bench_expect_refusal(bench, citation, item_place(item), bench_write(bench, item, count),
                                  ABORT_CODES(ABORT_VALUE, ABORT_TOO_HIGH, ABORT_TOO_LOW, ABORT_PDO_LENGTH,
                                              ABORT_NOT_MAPPABLE, ABORT_GENERAL),
                                  count_label(count))) {
            return;
        }
    }
}

static void check_choices(struct bench *bench)
{
    bench_not_applicable(bench, NO_SUCH_COUNT);
    FOR_EACH_ITEM (item, bench) {
        if (is_writable_count(item) && item->row->range.count > 0 && !bench_skips_after(bench, "mapping.as-found")) {
            test_choices(bench, item);
        }
    }
}

/* The count is set to 0, with which a faulty device merely stops the PDO. */
static void check_operational(struct bench *bench)
{
    bench_not_applicable(bench, NO_SUCH_COUNT);
    FOR_EACH_ITEM (item, bench) {
        if (!is_writable_count(item) || item_number(item) == 0) {
            continue;
        }
        bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
        pace_drain(bench, bench->settings->tolerate.grace / 2);
        if (!bench_set(bench, item->index, 0, 0) || !bench_set(bench, item->index, 0, item_number(item))) {
            bench_skip(bench, "the count cannot be changed in Pre-operational either; see mapping.count-choices");
            continue;
        }
        if (!bench_start(bench)) {
            return;
        }
        pace_drain(bench, bench->settings->tolerate.grace);
        bench_expect_refusal(
            bench, cite_row(item->row, FACT_ACCESS), item_place(item), bench_write(bench, item, 0),
            ABORT_CODES(ABORT_DEVICE_STATE, ABORT_READ_ONLY, ABORT_ACCESS, ABORT_NOT_MAPPABLE, ABORT_GENERAL),
            label_format("a change of the count in Operational"));
    }
}

const struct live_check mapping_count_checks[] = {
    {{"mapping.count-choices", "A writable mapping count accepts only the values of the profile", PROFILE_TABLE,
      NEEDS_WRITE},
     check_choices,
     TIMED},
    {{"mapping.count-in-operational", "The mapping count is constant in Operational", PROFILE_TABLE, NEEDS_WRITE},
     check_operational,
     TIMED},
    {{0}},
};
