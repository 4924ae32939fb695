/* SYNC: its identifier, its counter, and the node as its producer. */
#include "conformance/live/checks/checks.h"

#include "conformance/live/bench/period.h"
#include "conformance/live/bench/sync_producer.h"

#define PRODUCED_PERIOD (50 * MILLISECOND)

enum {
    PRODUCED_INTERVALS = 5,
    OVERFLOW = 3,
    HIGHEST_OVERFLOW = 240,
};

static void check_cob_id(struct bench *bench)
{
    const struct item *item = bench_item(bench, OD_SYNC_COB_ID, 0);
    if (item == NULL) {
        bench_skip(bench, "the node has no 1005h");
    } else if (bench_tests(bench, (item_number(item) & ~(int64_t)(COB_ID_INVALID | COB_ID_PRODUCER)) != ID_SYNC)) {
        const struct label observed = item_number_label(item, item_number(item));
        struct result *result =
            bench_breach(bench, advice_if(BY_STANDARD, bench_has_object(bench, OD_STORE)), item_place(item),
                         "the value after a reset is %s, but the identifier of SYNC is 080h by default", observed.text);
        bench_cite_item(bench, bench_compare(bench, result, label_format("0x00000080"), observed), item);
    }
}

/* A warning, because a device may take a new identifier only at its next reset. */
static void check_consumer(struct bench *bench)
{
    struct sync_producer producer;
    if (!sync_producer_prepare(&producer, bench, PDO_TYPE_EVERY_SYNC)) {
        return;
    }
    const uint32_t usual = producer.sync_id;
    producer.sync_id = bench_spare_id(bench, 0);
    if (!bench_set(bench, OD_SYNC_COB_ID, 0, producer.sync_id)) {
        bench_skip(bench, "the identifier of SYNC (1005h) cannot be changed");
        return;
    }
    if (!sync_producer_start(&producer)) {
        return;
    }
    struct tpdo_counter *tpdo = &producer.tpdos[0];
    tpdo->awaited = true;
    sync_producer_cycle(&producer);
    const bool follows_new = tpdo->count > 0;
    bench_settle(bench);
    sync_producer_clear(&producer);
    producer.sync_id = usual;
    sync_producer_cycle(&producer);
    sync_producer_cycle(&producer);
    if (bench_tests(bench, tpdo->total > 0)) {
        bench_breach(bench, AS_ADVICE, place_of_entry(OD_SYNC_COB_ID, 0),
                     "after a new identifier was set, SYNC on the old one %s",
                     follows_new ? "is answered too" : "is still the one answered");
    }
}

static bool become_producer(struct bench *bench, uint32_t *id)
{
    *id = bench_value(bench, OD_SYNC_COB_ID, 0, ID_SYNC) & COB_ID_MASK;
    if (bench->tap.other_master_count > 0) {
        return bench_skip(bench, "the node's SYNC could not be told from the other master's");
    }
    bench->tap.expects_sync = true;
    const bool accepted =
        bench_ensure(bench, OD_SYNC_PERIOD, 0, 0) && bench_set(bench, OD_SYNC_COB_ID, 0, COB_ID_PRODUCER | *id);
    bench->tap.expects_sync = accepted;
    return accepted || bench_skip(bench, "the node cannot be made the SYNC producer");
}

static void check_producer(struct bench *bench)
{
    uint32_t id = 0;
    if (!become_producer(bench, &id)) {
        return;
    }
    uint64_t cursor = bench->attempt.evidence_from = bench_cursor(bench);
    if (!bench_set(bench, OD_SYNC_PERIOD, 0, PRODUCED_PERIOD / MICROSECOND)) {
        bench_skip(bench, "the node takes no SYNC period of 50 ms");
        return;
    }
    struct intervals *intervals = arena_allocate(&bench->arena, sizeof *intervals);
    intervals_collect(intervals, bench, cursor, id, PRODUCED_PERIOD, PRODUCED_INTERVALS);
    if (intervals->frames == 0) { /* a plain consumer does no harm by keeping the bit */
        bench_breach(bench, AS_ADVICE, place_of_entry(OD_SYNC_COB_ID, 0),
                     "the node accepts bit 30, but produces no SYNC");
        return;
    }
    intervals_judge(intervals, bench, place_of_entry(OD_SYNC_PERIOD, 0), "the node's SYNC", PRODUCED_PERIOD,
                    BY_STANDARD);
    bench->attempt.evidence_from = bench_cursor(bench);
    bench_set(bench, OD_SYNC_PERIOD, 0, 0);
    bench_give_grace(bench);
    cursor = bench_cursor(bench);
    if (bench_await(bench, &cursor, id, bench_now(bench) + 2 * PRODUCED_PERIOD) != NULL) {
        bench_breach(bench, BY_STANDARD, place_of_entry(OD_SYNC_PERIOD, 0),
                     "the node's SYNC goes on after its period was set to 0");
    }
}

static void expect_counters(struct bench *bench, uint32_t id, uint8_t overflow)
{
    uint64_t cursor = bench->attempt.evidence_from = bench_cursor(bench);
    uint8_t previous = 0;
    const bool running = bench_set(bench, OD_SYNC_PERIOD, 0, PRODUCED_PERIOD / MICROSECOND);
    for (unsigned i = 0; running && i <= overflow; i++) {
        const struct logged_frame *sync =
            bench_await(bench, &cursor, id, bench_now(bench) + PRODUCED_PERIOD + REACTION_TIME);
        if (sync == NULL) {
            bench_skip(bench, "the node produces no SYNC");
            break;
        }
        const uint8_t counter = sync->frame.data[0];
        const bool counts = counter >= 1 && counter <= overflow && (i == 0 || counter == previous % overflow + 1);
        if (bench_tests(bench, sync->frame.length != (overflow > 0) || (overflow > 0 && !counts))) {
            bench_compare(bench,
                          bench_breach(bench, BY_STANDARD, place_of_entry(OD_SYNC_OVERFLOW, 0),
                                       "with the value %u, the node's SYNC has the wrong counter", overflow),
                          overflow > 0 ? label_format("one byte that counts from 1 to %u", overflow)
                                       : label_format("no data"),
                          frame_text(&sync->frame));
            break;
        }
        previous = counter;
    }
    bench_set(bench, OD_SYNC_PERIOD, 0, 0);
    bench_settle(bench);
}

static void check_counter(struct bench *bench)
{
    uint32_t id = 0;
    if (bench_item(bench, OD_SYNC_OVERFLOW, 0) == NULL) {
        bench_skip(bench, NO_SYNC_COUNTER);
        return;
    }
    const bool produces = become_producer(bench, &id);
    for (uint8_t overflow = 0; produces && overflow <= OVERFLOW; overflow += OVERFLOW) {
        if (bench_ensure(bench, OD_SYNC_OVERFLOW, 0, overflow)) {
            expect_counters(bench, id, overflow);
        }
    }
}

static const struct item *writable_overflow(struct bench *bench)
{
    bench_ensure(bench, OD_SYNC_PERIOD, 0, 0);
    if (bench_set(bench, OD_SYNC_OVERFLOW, 0, OVERFLOW)) {
        return bench_item(bench, OD_SYNC_OVERFLOW, 0);
    }
    bench_skip(bench, NO_SYNC_COUNTER);
    return NULL;
}

static void check_overflow_values(struct bench *bench)
{
    static const uint8_t reserved[] = {1, HIGHEST_OVERFLOW + 1};
    const struct item *item = writable_overflow(bench);
    for (size_t i = 0; i < COUNT_OF(reserved) && item != NULL; i++) {
        bench_expect_refusal(bench, BY_STANDARD, item_place(item), bench_write(bench, item, reserved[i]),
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
        bench_skip(bench, "the node has no SYNC period (1006h) that can be set");
        return;
    }
    bench_expect_refusal(bench, BY_STANDARD, item_place(item), bench_write(bench, item, OVERFLOW + 1),
                         ABORT_CODES(ABORT_DEVICE_STATE, ABORT_GENERAL), label_format("a change while 1006h is not 0"));
}

const struct live_check sync_checks[] = {
    {{"sync.cob-id", "1005h starts as 080h", CIA_301, NEEDS_WRITE}, check_cob_id},
    {{"sync.consumer", "The node listens for SYNC on the identifier in 1005h", CIA_301, NEEDS_WRITE,
      .basis = BASIS_ADVICE},
     check_consumer,
     TIMED},
    {{"sync.producer", "As producer the node sends SYNC at the period in 1006h, and none at 0", CIA_301, NEEDS_WRITE},
     check_producer,
     TIMED},
    {{"sync.counter", "As producer the node counts as 1019h says", CIA_301, NEEDS_WRITE}, check_counter, TIMED},
    {{"sync.overflow-values", "Reserved values of 1019h are refused", CIA_301, NEEDS_WRITE}, check_overflow_values},
    {{"sync.overflow-while-running", "1019h cannot be changed while 1006h is not 0", CIA_301, NEEDS_WRITE},
     check_overflow_while_running},
    {{0}},
};
