/* Set values and their ranges, and what the profile says that one entry does to another. */
#include "conformance/live/checks/checks.h"

#include "conformance/live/bench/machine.h"
#include "conformance/live/bench/rpdo.h"
#include "profiles/allowed.h"

#include <string.h>

#define SETTLING_TIME SECOND

enum {
    LONG_PRODUCT = 1000000, /* 100 m, which makes a cut less likely while the counter is watched */
};

bool is_changeable_value(const struct bench *bench, const struct item *item)
{
    return item_is_number(item) && item->size_known && !index_is_communication(item->index) &&
           item->index != bench_control_index(bench) && access_writable(item_access(item)) &&
           item_access(item) != ACCESS_RWR && (item->row != NULL || index_is_manufacturer(item->index)) &&
           bench_write_obstacle(bench, item->index, item->sub, WRITE_CHANGE) == NULL;
}

bool may_probe(struct bench *bench, const struct item *item, int64_t value)
{
    const char *obstacle = bench_value_obstacle(bench, item, value);
    const char *so_far =
        bench->attempt.pass_message != NULL ? bench->attempt.pass_message : bench->attempt.check->title;
    const struct label object = label_format("object %04Xh is not probed", item->index);
    if (obstacle != NULL && strstr(so_far, object.text) == NULL) {
        bench_remark(bench, "%s; %s: %s", so_far, object.text, obstacle);
    }
    return obstacle == NULL || bench_skip(bench, "%s: %s", object.text, obstacle);
}

static void check_write(struct bench *bench)
{
    bench_skip(bench, "no set value could be changed; --allow-object would add the manufacturer's objects");
    FOR_EACH_PROBED_ITEM (item, bench) {
        int64_t other = 0;
        if (!is_changeable_quantity(bench, item) || !item_other_value(bench, item, &other) ||
            !may_probe(bench, item, other)) {
            continue;
        }
        bench->attempt.evidence_from = bench_cursor(bench);
        if (bench_write(bench, item, other).status == SDO_DONE) {
            bench_expect_value(bench, item, other, advice_if(BY_STANDARD, item->row == NULL),
                               "a write was confirmed, but did not take effect");
            bench_write(bench, item, item_number(item));
        }
    }
}

static void try_bound(struct bench *bench, const struct item *item, struct citation citation, int64_t bound,
                      int outwards)
{
    const bool at_type_limit = bound == (outwards < 0 ? integer_minimum(item->type) : integer_maximum(item->type));
    const int64_t beyond = at_type_limit ? bound : bound + outwards;
    if (item_allows(bench, item, bound) && may_probe(bench, item, bound)) {
        bench_expect_success(bench, citation, item_place(item), bench_write(bench, item, bound),
                             label_format("the %s allowed value, %s,", outwards < 0 ? "lowest" : "highest",
                                          item_number_label(item, bound).text));
        bench_write(bench, item, item_number(item));
    }
    if (at_type_limit ||
        (item->row != NULL && item->row->special.kind == VALUE_INTEGER && beyond == item->row->special.integer) ||
        !may_probe(bench, item, integer_from_bits(item->type, (uint64_t)beyond))) {
        return;
    }
    bench->attempt.evidence_from = bench_cursor(bench);
    const uint32_t nearest = outwards < 0 ? ABORT_TOO_LOW : ABORT_TOO_HIGH;
    if (bench_expect_refusal(bench, citation, item_place(item), bench_write(bench, item, beyond),
                             ABORT_CODES(nearest, ABORT_VALUE, ABORT_GENERAL),
                             label_format("the value %s, one %s the allowed range,",
                                          item_number_label(item, beyond).text, outwards < 0 ? "below" : "above"))) {
        bench_expect_value(bench, item, item_number(item), citation, "a refused write took effect");
    }
    bench_write(bench, item, item_number(item));
}

static void check_range(struct bench *bench)
{
    bench_not_applicable(bench, "the profile table defines no range for a set value");
    FOR_EACH_PROBED_ITEM (item, bench) {
        if (!is_changeable_value(bench, item) || item->row == NULL || item->type != item->row->type) {
            continue;
        }
        /* With an inferred type the sign is in doubt. */
        const struct citation citation = cite_row(item->row, FACT_RANGE | FACT_TYPE);
        for (size_t i = 0; i < item->row->range.count; i++) {
            try_bound(bench, item, citation, item->row->range.intervals[i].low, -1);
            try_bound(bench, item, citation, item->row->range.intervals[i].high, 1);
        }
    }
}

static bool limit_is_profiles(const struct item *item, int64_t limit, int outwards)
{
    const struct range *range = item->row != NULL ? &item->row->range : NULL;
    return range != NULL && range->count > 0 &&
           (outwards < 0 ? limit <= range->intervals[0].low : limit >= range->intervals[range->count - 1].high);
}

/* Of the communication area, only the plain timers are given their extremes. */
static void check_limits(struct bench *bench)
{
    if (bench->eds == NULL) {
        bench_skip(bench, "this check needs an EDS; name it with --eds");
        return;
    }
    bench_not_applicable(bench, "the EDS defines no limits of its own for a writable entry");
    FOR_EACH_PROBED_ITEM (item, bench) {
        const struct entry *entry = item->described;
        const bool is_timer = item->index == OD_HEARTBEAT_PRODUCER || item->index == OD_GUARD_TIME ||
                              item->index == OD_LIFE_TIME_FACTOR || item->index == OD_EMCY_INHIBIT;
        const bool may_change = is_timer ? item_is_number(item) && entry != NULL && access_writable(entry->access) &&
                                               bench_write_obstacle(bench, item->index, 0, WRITE_CHANGE) == NULL
                                         : is_changeable_value(bench, item);
        for (int outwards = -1; outwards <= 1 && entry != NULL && may_change && entry->type == item->type;
             outwards += 2) {
            const struct value *limit = outwards < 0 ? &entry->low : &entry->high;
            const int64_t bound = value_integer(limit, bench->node);
            if (limit->kind == VALUE_INTEGER && !limit_is_profiles(item, bound, outwards) &&
                !(is_timer && bound == 1)) {
                try_bound(bench, item, cite_eds(entry, limit->line), bound, outwards);
            }
        }
    }
}

/* Reads the entry once a cycle until it is, or is no longer, `value`. Gives what it read last. */
static int64_t await_value(struct bench *bench, const struct item *item, int64_t value, bool equal)
{
    const int64_t deadline = bench_now(bench) + SETTLING_TIME;
    int64_t read = 0;
    do {
        bench_pause(bench, bench->settings->sync_period);
    } while (bench_read(bench, item, &read) && (read == value) != equal && bench_now(bench) < deadline);
    return read;
}

/* By RPDO, as a master would, where that may be sent. */
static void test_echo(struct bench *bench, const struct item *echo, struct changed_value change)
{
    struct rpdo_probe probe;
    const bool by_rpdo = rpdo_prepare(&probe, bench, PDO_TYPE_EVERY_SYNC) && probe.changes[0].item == change.item;
    sync_producer_init(&probe.producer, bench);
    if (!is_changeable_value(bench, change.item) || !item_allows(bench, change.item, change.value) ||
        !may_probe(bench, change.item, change.value) || !bench_start(bench)) {
        return;
    }
    bench_settle(bench);
    if (by_rpdo) {
        probe.changes[0] = change;
        probe.count = 1;
        rpdo_send(&probe, 0);
    } else {
        bench_write(bench, change.item, change.value);
    }
    master_set_sync(bench->master, bench->settings->sync_period, probe.producer.sync_id, probe.producer.overflow,
                    false);
    if (await_value(bench, change.item, change.value, true) != change.value) {
        bench_skip(bench, "the set value cannot be changed");
        return;
    }
    const struct judged_value judged = item_judged(bench, echo, await_value(bench, echo, change.value, true));
    bench_judge(bench, item_place(echo), echo_breach(&bench->arena, &judged, change.value));
}

static void check_echo(struct bench *bench)
{
    static const int64_t crawling_speeds[] = {3, -2};
    bench_not_applicable(bench, "the profile table has no entry that returns a set value");
    FOR_EACH_ITEM (item, bench) {
        const struct item *source =
            item->row != NULL && item_is_number(item) ? bench_item(bench, item->row->echoes, 0) : NULL;
        for (size_t i = 0; i < COUNT_OF(crawling_speeds) && source != NULL && !attempt_has_findings(bench); i++) {
            test_echo(bench, item, (struct changed_value){source, crawling_speeds[i]});
        }
    }
}

static void check_zero_while_off(struct bench *bench)
{
    bench_not_applicable(bench, "no entry is switched off by a clear bit at present");
    FOR_EACH_PROBED_ITEM (item, bench) {
        const struct enabling_bit bit = profile_enabling_bit(bench->profile, item->row);
        int64_t bits = 0;
        int64_t value = 0;
        bench->attempt.evidence_from = bench_cursor(bench);
        if (bit.word != NULL && item_is_number(item) &&
            bench_read(bench, bench_item(bench, bit.word->index, 0), &bits) &&
            ((uint64_t)bits >> bit.number & 1) == 0 && bench_read(bench, item, &value)) {
            const struct judged_value judged = item_judged(bench, item, value);
            bench_judge(bench, item_place(item), zero_unless_breach(&bench->arena, &judged, (uint32_t)bits));
        }
    }
}

static void lengthen_product(struct bench *bench)
{
    const struct profile_entry *row = profile_entry_by_role(bench->profile, ROLE_SET_LENGTH);
    const struct item *item = row != NULL ? bench_item(bench, row->index, row->sub) : NULL;
    if (item != NULL && is_changeable_value(bench, item) && item_allows(bench, item, LONG_PRODUCT)) {
        bench_command_value(bench, item, LONG_PRODUCT);
    }
}

static void check_counter_reset(struct bench *bench)
{
    const struct profile_word *bits = &bench->profile->words[WORD_CONTROL];
    bench_not_applicable(bench, "the profile table has no counter that a control bit resets");
    FOR_EACH_PROBED_ITEM (item, bench) {
        const struct enabling_bit bit = profile_enabling_bit(bench->profile, item->row);
        const struct item *control =
            bit.word == bits && item_is_number(item) ? bench_item(bench, bits->index, 0) : NULL;
        if (control == NULL || bits->bits[bit.number].inferred || bench_play_master(bench) == NULL) {
            continue;
        }
        lengthen_product(bench);
        if (!bench_command_value(bench, control, INT64_C(1) << bit.number)) {
            return;
        }
        const bool counts = await_value(bench, item, 0, false) != 0;
        bench->attempt.evidence_from = bench_cursor(bench);
        bench_command_value(bench, control, 0);
        if (!counts) {
            bench_skip(bench,
                       "the counter did not change while its program was on; repeat the test with a moving product");
        } else if (await_value(bench, control, 0, true) == 0) {
            const struct judged_value judged = item_judged(bench, item, await_value(bench, item, 0, true));
            bench_judge(bench, item_place(item), zero_unless_breach(&bench->arena, &judged, 0));
        }
        bench_restore(bench);
    }
}

/* With the stop bit alone, which is harmless even if it does outlive the reset. */
static void check_control_reset(struct bench *bench)
{
    const struct item *control = bench_item(bench, bench->profile->words[WORD_CONTROL].index, 0);
    const uint32_t stop = profile_bit_by_role(bench->profile, WORD_CONTROL, ROLE_STOP_IMMEDIATELY);
    int64_t held = 0;
    if (control == NULL || control->row == NULL) {
        bench_not_applicable(bench, "the node has no control word");
    } else if (stop == 0) {
        bench_skip(bench, "the profile table states no control bit that only stops the machine");
    } else if (!bench_skips_after(bench, "nmt.reset-application") && bench_command_value(bench, control, stop)) {
        if (!bench_read(bench, control, &held) || held != stop) {
            bench_skip(bench, "the control word does not read back what was written");
            return;
        }
        bench_reset(bench, NMT_RESET_NODE);
        bench_expect_value(bench, control, item_number(control), BY_STANDARD,
                           "'reset node' did not restore the default of the control word");
    }
}

const struct live_check behaviour_checks[] = {
    {{"behaviour.zero-while-off", "A counter or measurement is 0 while its bit is clear", PROFILE_TABLE},
     check_zero_while_off},
    {{"behaviour.write", "A new set value or parameter can be read back", CIA_301_AT("7.2.4.2.3"), NEEDS_CHANGE},
     check_write},
    {{"behaviour.range", "Each limit of a range is accepted, and the next value outside it is refused", PROFILE_TABLE,
      NEEDS_CHANGE},
     check_range},
    {{"behaviour.limits", "Each limit in the EDS is accepted, and the next value outside it is refused", "the EDS",
      NEEDS_CHANGE},
     check_limits},
    {{"behaviour.echo", "The node returns the speed set value", PROFILE_TABLE, NEEDS_CHANGE}, check_echo, TIMED},
    {{"behaviour.control-reset", "'Reset node' restores the default of the control word", CIA_301_AT("7.3.2.2.1"),
      NEEDS_CHANGE | NEEDS_RUN},
     check_control_reset},
    {{"behaviour.counter-reset", "Switching the saw program off resets its counter", PROFILE_TABLE,
      NEEDS_CHANGE | NEEDS_RUN},
     check_counter_reset,
     TIMED},
    {{0}},
};
