/* Many values in many entries: every byte, both signs, the ends of the type, and entries that share their memory. */
#include "conformance/live/bench/sync_producer.h"
#include "conformance/live/checks/checks.h"

enum {
    CYCLES_WITH_VALUE = 3,
    FIRST_DISTINCT = 2, /* as a transmission type, 0 and 1 are what entries start with */
    LAST_DISTINCT = PDO_TYPE_LAST_CYCLIC,
};

bool is_changeable_quantity(const struct bench *bench, const struct item *item)
{
    return is_changeable_value(bench, item) &&
           (item->row == NULL || item->row->unit != NULL || item->row->signal != NULL);
}

/* What a variable that is too narrow, or has the wrong sign, would make of the value. NULL if `held` is none of that.
 */
static const char *name_distortion(int64_t written, int64_t held, size_t size)
{
    if (held == -written || (written < 0 && held > 0)) {
        return "its sign was lost";
    }
    for (unsigned bits = 8; bits < 8 * size; bits += 8) {
        const int64_t span = INT64_C(1) << bits;
        const int64_t low = written & (span - 1);
        const int64_t all = size < sizeof all ? (INT64_C(1) << 8 * size) - 1 : -1;
        if (held == low || (low >= span / 2 && (held & all) == ((low - span) & all))) {
            return "its upper bytes were lost";
        }
    }
    return NULL;
}

/* A node may refuse a value, and one that limits or rounds it is only warned. False if the value did not come back. */
static bool try_value(struct bench *bench, const struct item *item, int64_t value, bool is_end)
{
    int64_t held = 0;
    bench->attempt.evidence_from = bench_cursor(bench);
    if (bench_write(bench, item, value).status != SDO_DONE || !bench_read(bench, item, &held) ||
        !bench_tests(bench, held != value)) {
        return true;
    }
    /* At an end of the type, a limit such as 65535 looks like lost bytes. */
    const char *distortion = is_end ? NULL : name_distortion(value, held, item->size);
    const struct label expected = item_number_label(item, value);
    const struct label observed = item_number_label(item, held);
    bench_compare(bench,
                  bench_breach(bench, advice_if(BY_STANDARD, distortion == NULL || item->row == NULL), item_place(item),
                               "the value %s was accepted, but reads back as %s: %s", expected.text, observed.text,
                               distortion != NULL ? distortion : "the node should refuse a value that it cannot use"),
                  expected, observed);
    return false;
}

static void check_widths(struct bench *bench)
{
    /* Each byte in turn is the highest in use, without and with its top bit. */
    static const int64_t sizes[] = {0x5A, 0xA5, 0x1234, 0xA1B2, 0x012345, 0xA1B2C3, 0x01234567, 0xA1B2C3D4};
    if (bench_skips_after(bench, "behaviour.write")) {
        return;
    }
    bench_not_applicable(bench, "the node has no set value or parameter that may take any value");
    FOR_EACH_PROBED_ITEM (item, bench) {
        bool holds = is_changeable_quantity(bench, item);
        for (size_t i = 0; holds && i < 2 * COUNT_OF(sizes); i++) {
            const int64_t value = i % 2 == 0 ? sizes[i / 2] : -sizes[i / 2];
            if (item_is_plausible(bench, item, value) && may_probe(bench, item, value)) {
                holds = try_value(bench, item, value, false);
            }
        }
        if (item->touched) {
            bench_write(bench, item, item_number(item));
        }
    }
}

/* Firmware computes with its parameters in the cycle. The control word and the set values are at their defaults. */
static void run_cycles(struct bench *bench)
{
    struct sync_producer producer;
    sync_producer_init(&producer, bench);
    if (bench_start(bench)) {
        for (unsigned i = 0; i < CYCLES_WITH_VALUE; i++) {
            sync_producer_cycle(&producer);
        }
        bench_confirm_life(bench);
        bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    }
}

/* A node that dies of a value is the finding of node.alive, which names this check and the write. */
static void check_extremes(struct bench *bench)
{
    if (saves_by_itself(bench)) {
        bench_skip(bench, "the node stores values by itself, so a value that crashes it could prevent it from booting");
        return;
    }
    if (bench_skips_after(bench, "behaviour.write") || bench_skips_after(bench, "behaviour.widths")) {
        return;
    }
    const unsigned recoveries = bench->recoveries;
    bench_not_applicable(bench, "the node has no set value or parameter that may take any value");
    FOR_EACH_PROBED_ITEM (item, bench) {
        bool holds = is_changeable_quantity(bench, item) && item->type != TYPE_UNSIGNED64;
        for (size_t i = 0; holds && i < 3 && bench->recoveries == recoveries; i++) {
            const int64_t value = i == 0 ? 0 : i == 1 ? integer_maximum(item->type) : integer_minimum(item->type);
            if ((i == 0 || value != 0) && value != item_number(item) && item_allows(bench, item, value) &&
                may_probe(bench, item, value)) {
                holds = try_value(bench, item, value, true);
                if (item->row != NULL && item->row->is_parameter) {
                    run_cycles(bench);
                }
            }
        }
        if (item->touched) {
            bench_write(bench, item, item_number(item));
        }
    }
}

/* What to add the entry's number to, so that its value does no harm; negative if it is left alone. */
static int64_t harmless_base(const struct item *item)
{
    if (index_is_pdo_communication(item->index)) {
        return item->sub == PDO_SUB_TYPE ? 0 : item->sub == PDO_SUB_EVENT_TIMER ? 3000 : -1;
    }
    switch (item->index) {
    case OD_SYNC_PERIOD:
        return 2000000;
    case OD_SYNC_WINDOW:
        return 15000;
    case OD_LIFE_TIME_FACTOR:
        return 0;
    case OD_GUARD_TIME:
    case OD_EMCY_INHIBIT:
    case OD_HEARTBEAT_PRODUCER:
        return 3000;
    case OD_HEARTBEAT_CONSUMER: /* with node-ID 0 the entry is unused */
        return item->sub > 0 ? 3000 : -1;
    default:
        return -1;
    }
}

static bool choose_distinct_value(struct bench *bench, const struct item *item, int64_t number, int64_t *value)
{
    if (index_is_communication(item->index)) {
        *value = harmless_base(item) + number;
        return harmless_base(item) >= 0 && item_is_number(item) && item_access(item) != ACCESS_CONST &&
               item_access(item) != ACCESS_RO && *value != item_number(item) &&
               bench_write_obstacle(bench, item->index, item->sub, WRITE_CHANGE) == NULL;
    }
    if (!is_changeable_quantity(bench, item) || !item_other_value(bench, item, value)) {
        return false;
    }
    const int64_t further = *value < INT64_MAX - number ? *value + number : *value;
    if (item_is_plausible(bench, item, further) && bench_value_obstacle(bench, item, further) == NULL) {
        *value = further;
    }
    return bench_value_obstacle(bench, item, *value) == NULL;
}

/* Entries may depend on each other, so only the very value that another one was given shows a fault. */
static bool holds_value_of_another(struct bench *bench, struct changed_value own, const struct changed_value *written,
                                   size_t count)
{
    int64_t held = 0;
    if (!bench_read(bench, own.item, &held) || held == own.value || held == 0) {
        return false;
    }
    for (const struct changed_value *other = written + count; other-- > written;) {
        if (other->item != own.item && other->value == held) {
            const struct label observed = item_number_label(own.item, held);
            struct result *result = bench_breach(
                bench, advice_if(BY_STANDARD, own.item->row == NULL || other->item->row == NULL), item_place(own.item),
                "the entry contains %s, which was written to %s; the two seem to share their memory", observed.text,
                place_label(item_place(other->item)).text);
            bench_cite_transfer(bench, bench_compare(bench, result, item_number_label(own.item, own.value), observed));
            return true;
        }
    }
    return false;
}

/* Each entry is also read before it is written, since those that may move by one step only get the same value. */
static void check_aliasing(struct bench *bench)
{
    struct changed_value written[LAST_DISTINCT - FIRST_DISTINCT];
    size_t count = 0;
    if (bench_skips_after(bench, "sdo.missing-sub-index")) {
        return;
    }
    FOR_EACH_PROBED_ITEM (item, bench) {
        int64_t value = 0;
        int64_t held = 0;
        if (count < COUNT_OF(written) && choose_distinct_value(bench, item, FIRST_DISTINCT + (int64_t)count, &value) &&
            !holds_value_of_another(bench, (struct changed_value){item, item_number(item)}, written, count) &&
            bench_write(bench, item, value).status == SDO_DONE && bench_read(bench, item, &held) && held == value) {
            written[count++] = (struct changed_value){item, value};
        }
    }
    for (size_t i = 0; i < count; i++) {
        holds_value_of_another(bench, written[i], written, count);
    }
    if (count < 2) {
        bench_not_applicable(bench, "fewer than two entries can be changed");
        return;
    }
    bench_tests(bench, false);
    bench_remark(bench, "none of %zu entries changed to the value of another%s", count,
                 bench->settings->allow.motion ? "" : "; --allow-motion would add the set values and parameters");
}

const struct live_check probing_checks[] = {
    {{"od.aliasing", "A write to one entry does not change another entry", CIA_301_AT("7.2.4.2.3"), NEEDS_WRITE},
     check_aliasing},
    {{"behaviour.widths", "Set values and parameters keep every byte and their sign", CIA_301_AT("7.1.4, 7.2.4.2.3"),
      NEEDS_CHANGE},
     check_widths},
    {{"behaviour.extremes", "The value 0 and the limits of the data type are refused or kept", CIA_301_AT("7.2.4.2.3"),
      NEEDS_CHANGE, .basis = BASIS_ADVICE},
     check_extremes},
    {{0}},
};
