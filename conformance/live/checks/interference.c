/* Services that must not disturb each other: SDO beside SYNC, a repeated NMT command, and requests that get lost. */
#include "conformance/live/checks/checks.h"

#include "conformance/live/bench/sync_producer.h"

#include <inttypes.h>

#define REQUEST_FIRST (-1)

enum {
    SLOW_TYPE = 2,
    REPEATED_CYCLES = 2 * SLOW_TYPE,
};

static void send_sync(struct sync_producer *producer)
{
    producer->counter = (uint8_t)(producer->overflow > 0 ? producer->counter % producer->overflow + 1 : 0);
    bench_send(producer->bench, frame_make(producer->sync_id, &producer->counter, producer->overflow > 0));
}

/* One read of 1000h, `delay` after a SYNC. It is not repeated. */
static bool read_beside_sync(struct sync_producer *producer, int64_t delay)
{
    struct bench *bench = producer->bench;
    const struct frame request = sdo_frame(0, SDO_REQUEST_UPLOAD, OD_DEVICE_TYPE, 0, 0);
    struct sdo_outcome outcome;
    uint8_t bytes[READING_MAX_SIZE];
    bench->attempt.transfer_from = bench_cursor(bench);
    if (delay == REQUEST_FIRST) {
        sdo_send(&bench->sdo, SDO_REQUEST_UPLOAD, request.data + 1, SDO_SEGMENT_SIZE);
        send_sync(producer);
        outcome = sdo_expect(&bench->sdo, sdo_await(&bench->sdo), SDO_SPECIFIER_MASK, SDO_REPLY_UPLOAD);
        if ((bench->sdo.reply.data[0] & SDO_EXPEDITED) == 0) {
            sdo_send_abort(&bench->sdo, OD_DEVICE_TYPE, 0, ABORT_GENERAL);
        }
    } else {
        send_sync(producer);
        bench_pause(bench, delay);
        outcome = sdo_upload(&bench->sdo, OD_DEVICE_TYPE, 0, bytes, sizeof bytes);
    }
    return bench_expect_success(bench, BY_STANDARD, place_of_entry(OD_DEVICE_TYPE, 0), outcome,
                                delay == REQUEST_FIRST
                                    ? label_format("a read directly before a SYNC")
                                    : label_format("a read %g ms after a SYNC", to_milliseconds(delay)));
}

/* Waits a while longer for a TPDO that has not come that often yet. */
static void await_frames(struct sync_producer *producer, unsigned count)
{
    const int64_t deadline = bench_now(producer->bench) + REACTION_TIME;
    FOR_EACH_TPDO(tpdo, producer)
    {
        while (tpdo->total < count && bench_now(producer->bench) < deadline && !bench_halted(producer->bench)) {
            sync_producer_listen(producer, QUICK_TIMER);
        }
    }
}

static void check_during_sync(struct bench *bench)
{
    static const int64_t delays[] = {0,
                                     REQUEST_FIRST,
                                     200 * MICROSECOND,
                                     500 * MICROSECOND,
                                     MILLISECOND,
                                     2 * MILLISECOND,
                                     5 * MILLISECOND,
                                     REQUEST_FIRST,
                                     0};
    struct sync_producer producer;
    const bool counts_tpdos =
        sync_producer_prepare(&producer, bench, PDO_TYPE_EVERY_SYNC) && !bench_has_failed(bench, "timing.missing");
    if (bench_skips_after(bench, "nmt.operational-sdo") || bench_skips_after(bench, "sdo.upload") ||
        !sync_producer_start(&producer)) {
        return;
    }
    if (!bench_answers(bench)) {
        bench_skip(bench, "the node answers no SDO request in Operational");
        return;
    }
    for (size_t i = 0; i < COUNT_OF(delays); i++) {
        if (!read_beside_sync(&producer, delays[i])) {
            return;
        }
        sync_producer_listen(&producer, producer.period);
    }
    await_frames(&producer, counts_tpdos ? COUNT_OF(delays) : 0);
    FOR_EACH_TPDO(tpdo, &producer)
    {
        if (counts_tpdos && tpdo->total < COUNT_OF(delays)) {
            bench_breach(bench, BY_CIA_301("7.2.2.2"), tpdo_place(tpdo),
                         "%s came after only %u of %zu SYNC frames that were sent close to an SDO request",
                         pdo_name(tpdo->pdo.index).text, tpdo->total, COUNT_OF(delays));
        }
    }
}

static void run_cycles(struct sync_producer *producer, bool repeats_start)
{
    sync_producer_clear(producer);
    for (unsigned i = 0; i < REPEATED_CYCLES && (!repeats_start || bench_start(producer->bench)); i++) {
        sync_producer_cycle(producer);
    }
    await_frames(producer, REPEATED_CYCLES / SLOW_TYPE);
}

/* Many masters repeat 'start' all the time. A node that sets its PDOs up afresh for each loses count of the SYNCs. */
static void test_repeated_start(struct bench *bench)
{
    struct sync_producer producer;
    bool kept_count[MOST_COUNTED_TPDOS] = {false};
    if (!sync_producer_prepare(&producer, bench, SLOW_TYPE) || !sync_producer_start(&producer)) {
        return;
    }
    run_cycles(&producer, false);
    for (size_t i = 0; i < producer.count; i++) {
        kept_count[i] = producer.tpdos[i].total == REPEATED_CYCLES / SLOW_TYPE;
    }
    run_cycles(&producer, true);
    for (size_t i = 0; i < producer.count; i++) {
        const struct tpdo_counter *tpdo = &producer.tpdos[i];
        if (kept_count[i] && bench_tests(bench, tpdo->total != REPEATED_CYCLES / SLOW_TYPE)) {
            struct result *result =
                bench_breach(bench, BY_CIA_301("7.2.2.2"), tpdo_place(tpdo),
                             "while 'start' is repeated, a TPDO of type %d comes %u times in %d cycles", SLOW_TYPE,
                             tpdo->total, REPEATED_CYCLES);
            bench_compare(bench, result, label_format("%d times", REPEATED_CYCLES / SLOW_TYPE),
                          label_format("%u times", tpdo->total));
        }
    }
}

static void check_repeated_command(struct bench *bench)
{
    static const uint8_t states[] = {NMT_STOPPED, NMT_OPERATIONAL, NMT_PRE_OPERATIONAL};
    const bool shows_state = bench_show_state(bench);
    for (size_t i = 0; i < COUNT_OF(states) && shows_state; i++) {
        if (nmt_bring_into(bench, states[i]) && nmt_command_state(bench, states[i])) {
            nmt_expect_state(bench, BY_STANDARD, bench_next_state(bench), states[i], "the same command twice");
        }
    }
    if (!attempt_has_findings(bench) && !bench_has_failed(bench, "nmt.operational-sdo")) {
        bench_restore(bench);
        test_repeated_start(bench);
    }
}

const struct live_check interference_checks[] = {
    {{"sdo.during-sync", "A request directly before or after a SYNC is answered, and no TPDO is lost",
      CIA_301_AT("7.3.2.2.3"), NEEDS_WRITE},
     check_during_sync,
     TIMED},
    {{"nmt.repeated", "A command for the current state changes nothing", CIA_301_AT("7.3.2.1"), NEEDS_WRITE},
     check_repeated_command,
     TIMED},
    {{0}},
};

/* The bench repeats a request that gets no reply, so that one lost frame fails no check. A master may not. */
static void check_lost_requests(struct bench *bench)
{
    const struct setup_log *log = &bench->setup_log;
    const uint64_t lost = log->lost - (uint64_t)earlier((int64_t)log->lost, bench->scan.lost);
    if (bench_skips_after(bench, "sdo.upload") || bench_skips_after(bench, "sdo.during-sync")) {
        return;
    }
    bench_remark(bench, "None of %" PRIu64 " SDO requests had to be repeated", log->requests);
    if (bench_tests(bench, lost > 0)) {
        struct result *result =
            bench_breach(bench, AS_ADVICE, place_of_entry(sdo_index(&log->last_lost), sdo_sub(&log->last_lost)),
                         "%" PRIu64 " of %" PRIu64
                         " SDO requests got no reply within %g ms and had to be repeated; the last was for this entry",
                         lost, log->requests, to_milliseconds(bench->sdo.timeout));
        bench_cite(bench, result, &(struct evidence){{log->last_lost}, 1, {.state = log->last_lost_state}});
    }
}

const struct live_check lost_request_checks[] = {
    {{"node.lost-requests", "No SDO request of the run has to be repeated", CIA_301_AT("Annex A"), NEEDS_WRITE,
      .judges_run = true, .basis = BASIS_ADVICE},
     check_lost_requests},
    {{0}},
};
