/* SYNC: its identifier, its counter, and the node as its producer. */
#include "conformance/live/bench/frame_rules.h"
#include "conformance/live/bench/pace.h"
#include "conformance/live/bench/period.h"
#include "conformance/live/bench/sync_producer.h"
#include "conformance/live/checks/cob_id_rules.h"

#define COUNTED_PERIOD (20 * MILLISECOND)
#define NO_PRODUCTION "the node produces no SYNC; see sync.producer"

enum {
    MEASURED_INTERVALS = 5,
    OVERFLOW = 3,
    HIGHEST_OVERFLOW = 240,
};

/* Whether SYNC on `id` brings the first counted TPDO. */
static bool follows_sync(struct sync_producer *producer, uint32_t id, bool is_expected)
{
    if (!is_expected) { /* a late frame must not count as an answer */
        pace_drain(producer->bench, producer->bench->settings->tolerate.grace / 2);
    }
    sync_producer_clear(producer);
    producer->sync_id = id;
    for (unsigned i = 0; i < 2 && producer->tpdos[0].total == 0; i++) {
        producer->tpdos[0].awaited = is_expected;
        sync_producer_cycle(producer);
    }
    sync_producer_linger(producer);
    return producer->tpdos[0].total > 0;
}

static bool follows_base_frame(struct bench *bench)
{
    struct sync_producer producer;
    return sync_producer_prepare(&producer, bench, PDO_TYPE_EVERY_SYNC) && bench_start(bench) &&
           follows_sync(&producer, producer.sync_id, false);
}

static const struct service_id sync_id = {OD_SYNC_COB_ID, "SYNC", ID_SYNC, .locked = COB_ID_PRODUCER,
                                          .uses_base_frame = follows_base_frame};

static void expect_no_synchronous_pdo(struct bench *bench, uint16_t first_index)
{
    struct pdo pdo;
    for (uint16_t index = first_index; !attempt_has_findings(bench) && bench_next_pdo(bench, &index, &pdo);) {
        if (pdo_is_in_use(&pdo) && pdo.type <= PDO_TYPE_LAST_CYCLIC) {
            bench_cite_item(bench,
                            bench_breach(bench, BY_STANDARD, place_of_object(OD_SYNC_COB_ID),
                                         "the node does not have 1005h, although its PDO %04Xh is synchronous",
                                         pdo.index),
                            bench_item(bench, pdo.index, PDO_SUB_TYPE));
        }
    }
}

static void check_cob_id(struct bench *bench)
{
    const struct item *item = service_id_item(bench, &sync_id);
    if (item != NULL) {
        expect_default_id(bench, item, ID_SYNC, COB_ID_INVALID, false);
    } else if (!bench_has_object(bench, OD_SYNC_COB_ID) && !bench_skips_after(bench, "od.presence")) {
        expect_no_synchronous_pdo(bench, OD_RPDO_COMMUNICATION);
        expect_no_synchronous_pdo(bench, OD_TPDO_COMMUNICATION);
    }
}

static void check_cob_id_changes(struct bench *bench)
{
    bench_ensure(bench, OD_SYNC_PERIOD, 0, 0); /* so that bit 30 produces nothing */
    test_id_changes(bench, &sync_id);
}

static void check_consumer(struct bench *bench)
{
    struct sync_producer producer;
    if (service_id_item(bench, &sync_id) == NULL || !sync_producer_prepare(&producer, bench, PDO_TYPE_EVERY_SYNC) ||
        !bench_start(bench)) {
        return;
    }
    const uint32_t old = producer.sync_id;
    const uint32_t moved = bench_spare_id(bench, 0);
    if (!follows_sync(&producer, old, true)) {
        bench_skip(bench, "no TPDO follows SYNC even on its usual CAN-ID; see timing.missing");
        return;
    }
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    if (!bench_set(bench, OD_SYNC_COB_ID, 0, old) || !bench_set(bench, OD_SYNC_COB_ID, 0, moved)) {
        bench_not_applicable(bench, "the CAN-ID of SYNC (1005h) cannot be changed");
        return;
    }
    if (!bench_start(bench)) {
        return;
    }
    const bool follows_new = follows_sync(&producer, moved, true);
    const bool follows_old = follows_sync(&producer, old, false);
    if (bench_tests(bench, follows_old || !follows_new)) {
        bench_breach(bench, BY_STANDARD, place_of_entry(OD_SYNC_COB_ID, 0), "after a new CAN-ID was set, %s",
                     !follows_old  ? "SYNC is answered neither on the new one nor on the old one"
                     : follows_new ? "SYNC on the old one is answered too"
                                   : "only SYNC on the old one is answered");
    }
}

static int64_t measured_period(struct bench *bench)
{
    return pace_choose(bench, 30 * MILLISECOND, 50 * MILLISECOND);
}

static uint32_t produced_id(const struct bench *bench)
{
    return bench_value(bench, OD_SYNC_COB_ID, 0, ID_SYNC) & COB_ID_MASK;
}

/* With the period 0, so that nothing comes yet. */
static bool become_producer(struct bench *bench, bool judges)
{
    if (bench->tap.other_master_count > 0) {
        return bench_skip(bench, "the node's SYNC could not be distinguished from the other master's");
    }
    bench->tap.expects_sync = true;
    bench_ensure(bench, OD_SYNC_PERIOD, 0, 0);
    return make_producer(bench, &sync_id, judges);
}

static bool set_period(struct bench *bench, int64_t period)
{
    return bench_set(bench, OD_SYNC_PERIOD, 0, period / MICROSECOND) ||
           bench_skip(bench, "the node does not accept a SYNC period of %d ms", (int)(period / MILLISECOND));
}

static bool set_production(struct bench *bench, bool is_on)
{
    return bench_set(bench, OD_SYNC_COB_ID, 0, produced_id(bench) | (is_on ? COB_ID_PRODUCER : 0));
}

static const struct logged_frame *await_sync(struct bench *bench, uint64_t *cursor, int64_t timeout)
{
    return bench_await(bench, cursor, produced_id(bench), bench_now(bench) + timeout);
}

/* Call it as soon as production is switched on. False if no SYNC comes at all. */
static bool expect_first_sync(struct bench *bench, uint64_t cursor, uint16_t index)
{
    const int64_t allowed = period_limits(bench, measured_period(bench)).high + bench->settings->tolerate.grace;
    if (await_sync(bench, &cursor, allowed) != NULL) {
        return true;
    }
    const bool is_late = await_sync(bench, &cursor, REACTION_TIME) != NULL;
    if (is_late && !attempt_has_findings(bench)) {
        bench_breach(bench, BY_STANDARD, place_of_entry(index, 0),
                     "the first SYNC came later than one period after this entry was set");
    }
    return is_late;
}

static void expect_end_of_sync(struct bench *bench, uint16_t index, const char *cause)
{
    pace_drain(bench, bench->settings->tolerate.grace / 2);
    uint64_t cursor = bench_cursor(bench);
    if (await_sync(bench, &cursor, measured_period(bench) * 3 / 2) != NULL) {
        bench_breach(bench, BY_STANDARD, place_of_entry(index, 0), "the node's SYNC continues after %s", cause);
    }
}

static void check_producer(struct bench *bench)
{
    if (!become_producer(bench, true)) {
        return;
    }
    if (!bench_has_object(bench, OD_SYNC_PERIOD)) {
        bench_breach(bench, BY_STANDARD, place_of_entry(OD_SYNC_COB_ID, 0),
                     "the node accepts bit 30, but does not have 1006h, which a SYNC producer must have");
        return;
    }
    uint64_t cursor = bench->attempt.evidence_from = bench_cursor(bench);
    if (!set_period(bench, measured_period(bench))) {
        return;
    }
    if (!expect_first_sync(bench, cursor, OD_SYNC_PERIOD)) {
        bench_compare(bench,
                      bench_breach(bench, BY_STANDARD, place_of_entry(OD_SYNC_COB_ID, 0),
                                   "the node accepts bit 30, but produces no SYNC"),
                      label_format("SYNC, or an abort with %08Xh", ABORT_VALUE), label_format("neither"));
        return;
    }
    struct intervals *intervals = arena_allocate(&bench->arena, sizeof *intervals);
    intervals_collect(intervals, bench, cursor, produced_id(bench), measured_period(bench), MEASURED_INTERVALS);
    intervals_judge(intervals, bench, place_of_entry(OD_SYNC_PERIOD, 0), "the node's SYNC", measured_period(bench),
                    BY_STANDARD);
    bench->attempt.evidence_from = bench_cursor(bench);
    if (set_production(bench, false)) {
        expect_end_of_sync(bench, OD_SYNC_COB_ID, "bit 30 was cleared");
        cursor = bench->attempt.evidence_from = bench_cursor(bench);
        if (set_production(bench, true) && !expect_first_sync(bench, cursor, OD_SYNC_COB_ID)) {
            bench_breach(bench, BY_STANDARD, place_of_entry(OD_SYNC_COB_ID, 0),
                         "no SYNC comes if bit 30 is set after the period");
        }
    }
    if (set_period(bench, 0)) {
        expect_end_of_sync(bench, OD_SYNC_PERIOD, "its period was set to 0");
    }
}

/* The rules must see the settings that a check has not had to write. */
static void read_settings(struct bench *bench)
{
    static const uint16_t indices[] = {OD_SYNC_COB_ID, OD_SYNC_PERIOD, OD_SYNC_OVERFLOW};
    uint8_t bytes[READING_MAX_SIZE];
    for (size_t i = 0; i < COUNT_OF(indices); i++) {
        if (bench_item(bench, indices[i], 0) != NULL) {
            bench_upload(bench, indices[i], 0, bytes);
        }
    }
}

static bool await_syncs(struct bench *bench, uint64_t cursor, unsigned frames)
{
    for (unsigned i = 0; i < frames; i++) {
        if (await_sync(bench, &cursor, COUNTED_PERIOD + REACTION_TIME) == NULL) {
            return bench_skip(bench, NO_PRODUCTION);
        }
    }
    bench_tests(bench, false);
    return true;
}

static bool counts_from_new_period(struct bench *bench, uint8_t overflow, unsigned frames)
{
    if (!set_period(bench, 0) || !bench_ensure(bench, OD_SYNC_OVERFLOW, 0, overflow)) {
        return bench_not_applicable(bench, NO_SYNC_COUNTER);
    }
    pace_drain(bench, bench->settings->tolerate.grace / 2);
    read_settings(bench);
    const uint64_t cursor = bench_cursor(bench);
    return set_period(bench, COUNTED_PERIOD) && await_syncs(bench, cursor, frames);
}

/* For a node without 1019h. A consumer ignores the counter, so only a producer can show one. */
static void expect_no_counter(struct bench *bench)
{
    const bool produces = become_producer(bench, false);
    uint64_t cursor = bench_cursor(bench);
    if (!produces || !set_period(bench, COUNTED_PERIOD)) {
        return;
    }
    const struct logged_frame *sync = await_sync(bench, &cursor, COUNTED_PERIOD + REACTION_TIME);
    if (sync == NULL) {
        bench_skip(bench, NO_PRODUCTION);
    } else if (bench_tests(bench, sync->frame.length > 0)) {
        bench_breach(bench, BY_CIA_301("7.5.2.22"), place_of_object(OD_SYNC_OVERFLOW),
                     "the node's SYNC has a counter, but the node does not have 1019h");
    }
    bench_remark(bench, "the node does not have 1019h, and its SYNC has no counter");
}

/* Each step ends just after the counter 1, so a counter that is not reset goes on with another value. */
static void check_counter(struct bench *bench)
{
    if (!bench_has_object(bench, OD_SYNC_OVERFLOW)) {
        expect_no_counter(bench);
        return;
    }
    const uint64_t from = bench_cursor(bench);
    if (become_producer(bench, false) && counts_from_new_period(bench, 0, 1) &&
        counts_from_new_period(bench, OVERFLOW, OVERFLOW + 1) && counts_from_new_period(bench, OVERFLOW, 1) &&
        !bench_has_failed(bench, "sync.producer") && set_production(bench, false)) {
        pace_drain(bench, bench->settings->tolerate.grace / 2);
        const uint64_t cursor = bench_cursor(bench);
        if (set_production(bench, true)) {
            await_syncs(bench, cursor, 1);
        }
    }
    bench_apply_rule(bench, from, "traffic.sync-frame");
    bench_apply_rule(bench, from, "traffic.sync-counter");
}

/* A recording cannot tell the SYNC of a Stopped node from that of a master which has taken over. Only the bench can. */
static void check_stopped(struct bench *bench)
{
    const uint64_t from = bench_cursor(bench);
    if (bench_skips_after(bench, "nmt.stop") || !become_producer(bench, false)) {
        return;
    }
    /* The highest overflow, so that a counter that runs on does not come to 1 by chance. */
    const bool counts =
        !bench_has_failed(bench, "sync.counter") && bench_set(bench, OD_SYNC_OVERFLOW, 0, HIGHEST_OVERFLOW);
    read_settings(bench);
    uint64_t cursor = bench_cursor(bench);
    if (!set_period(bench, COUNTED_PERIOD)) {
        return;
    }
    if (await_sync(bench, &cursor, COUNTED_PERIOD + REACTION_TIME) == NULL) {
        bench_skip(bench, NO_PRODUCTION);
    } else if (expect_silence_in_stopped(bench, &sync_id, produced_id(bench), COUNTED_PERIOD) && counts) {
        cursor = bench_cursor(bench);
        bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
        await_syncs(bench, cursor, 1);
        bench_apply_rule(bench, from, "traffic.sync-counter");
    }
}

static const struct item *writable_overflow(struct bench *bench)
{
    bench_ensure(bench, OD_SYNC_PERIOD, 0, 0);
    if (bench_set(bench, OD_SYNC_OVERFLOW, 0, OVERFLOW)) {
        return bench_item(bench, OD_SYNC_OVERFLOW, 0);
    }
    bench_not_applicable(bench, NO_SYNC_COUNTER);
    return NULL;
}

/* CiA 301 reserves these values, but does not say that they are refused. */
static void check_overflow_values(struct bench *bench)
{
    static const uint8_t reserved[] = {1, HIGHEST_OVERFLOW + 1, UINT8_MAX};
    const struct item *item = writable_overflow(bench);
    for (size_t i = 0; i < COUNT_OF(reserved) && item != NULL && !attempt_has_findings(bench); i++) {
        const struct citation citation =
            reserved[i] == 1 ? BY_OFFICIAL_TEST("Synchronization 05") : advice_if(BY_CIA_301("7.5.2.22"), true);
        bench_expect_refusal(bench, citation, item_place(item), bench_write(bench, item, reserved[i]),
                             ABORT_CODES(ABORT_VALUE, ABORT_TOO_HIGH, ABORT_TOO_LOW, ABORT_GENERAL),
                             label_format("the reserved value %u", reserved[i]));
    }
}

static void check_overflow_while_running(struct bench *bench)
{
    const struct item *item = writable_overflow(bench);
    if (item == NULL) {
        return;
    }
    if (!bench_set(bench, OD_SYNC_PERIOD, 0, SECOND / MICROSECOND)) {
        bench_not_applicable(bench, "the node has no SYNC period (1006h) that can be set");
        return;
    }
    bench_expect_abort_code(bench, BY_STANDARD, item_place(item), bench_write(bench, item, OVERFLOW + 1),
                            ABORT_CODES(ABORT_DEVICE_STATE, ABORT_GENERAL),
                            label_format("a change while 1006h is not 0"));
}

const struct live_check sync_checks[] = {
    {{"sync.cob-id", "A node with synchronous PDOs has 1005h, which starts as 080h", CIA_301_AT("7.5.2.5"),
      NEEDS_WRITE},
     check_cob_id},
    {{"sync.cob-id-changes", "1005h refuses a CAN-ID that the node may not or cannot use", CIA_301_AT("7.5.2.5"),
      NEEDS_WRITE},
     check_cob_id_changes,
     TIMED},
    {{"sync.consumer", "The node listens for SYNC on the identifier in 1005h", CIA_301_AT("7.5.2.5"), NEEDS_WRITE},
     check_consumer,
     TIMED},
    {{"sync.producer", "The node sends SYNC as 1005h and 1006h say, or refuses to be the producer",
      CIA_301_AT("7.5.2.5, 7.5.2.6"), NEEDS_WRITE},
     check_producer,
     TIMED},
    {{"sync.counter", "As producer the node counts from 1 as 1019h says", CIA_301_AT("7.2.5.2.2, 7.5.2.22"),
      NEEDS_WRITE},
     check_counter,
     TIMED},
    {{"sync.stopped", "No SYNC is produced in Stopped, and the counter then starts at 1",
      CIA_301_AT("7.2.5.2.2, 7.3.2.2.5"), NEEDS_WRITE},
     check_stopped,
     TIMED},
    {{"sync.overflow-values", "Reserved values of 1019h are refused", OFFICIAL_TEST("Synchronization 05"), NEEDS_WRITE,
      .basis = BASIS_OFFICIAL_TEST},
     check_overflow_values},
    {{"sync.overflow-while-running", "1019h cannot be changed while 1006h is not 0", CIA_301_AT("7.5.2.22"),
      NEEDS_WRITE},
     check_overflow_while_running},
    {{0}},
};
