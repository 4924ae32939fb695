/* TIME: its identifier, and the node as its producer. */
#include "conformance/live/checks/cob_id_rules.h"

/* No standard gives TIME a period, so a slower producer is not tested. */
#define LONGEST_PERIOD (200 * MILLISECOND)

enum {
    TIME_SIZE = 6,
};

static const struct service_id time_id = {OD_TIME_COB_ID, "TIME", ID_TIME, .in_use = COB_ID_CONSUMER,
                                          .locked = COB_ID_CONSUMER};

static void check_cob_id(struct bench *bench)
{
    const struct item *item = service_id_item(bench, &time_id);
    if (item != NULL) {
        expect_default_id(bench, item, ID_TIME, COB_ID_CONSUMER | COB_ID_PRODUCER, false);
    }
}

static void check_cob_id_changes(struct bench *bench)
{
    test_id_changes(bench, &time_id);
}

static void check_producer(struct bench *bench)
{
    const uint32_t id = bench_value(bench, OD_TIME_COB_ID, 0, ID_TIME) & COB_ID_MASK;
    if (bench_item(bench, OD_TIME_COB_ID, 0) != NULL && !bench_is_alone(bench)) {
        bench_skip(bench, "the node's TIME could set the clocks of other nodes; test it alone on the bus");
        return;
    }
    uint64_t cursor = bench_cursor(bench);
    if (!make_producer(bench, &time_id, true)) {
        return;
    }
    const struct logged_frame *stamp = bench_await(bench, &cursor, id, bench_now(bench) + LONGEST_PERIOD);
    if (stamp == NULL) {
        bench_skip(bench, "the node accepts bit 30 of 1012h, but sent no TIME within %d ms; record it for 'analyze'",
                   (int)(LONGEST_PERIOD / MILLISECOND));
        return;
    }
    if (bench_tests(bench, stamp->frame.length != TIME_SIZE)) {
        bench_breach(bench, BY_CIA_301("7.2.6.3.1"), place_of_entry(OD_TIME_COB_ID, 0),
                     "the node's TIME has %u bytes, not 6", stamp->frame.length);
    }
    /* Only a second frame shows that it would go on. */
    if (!bench_has_failed(bench, "nmt.stop") &&
        bench_await(bench, &cursor, id, bench_now(bench) + LONGEST_PERIOD) != NULL) {
        expect_silence_in_stopped(bench, &time_id, id, LONGEST_PERIOD);
    }
}

const struct live_check time_checks[] = {
    {{"time.cob-id", "1012h starts with the CAN-ID 100h", CIA_301_AT("7.5.2.15"), NEEDS_WRITE}, check_cob_id},
    {{"time.cob-id-changes", "1012h refuses a CAN-ID that the node may not or cannot use", CIA_301_AT("7.5.2.15"),
      NEEDS_WRITE},
     check_cob_id_changes},
    {{"time.producer", "The node sends TIME with six bytes and not in Stopped, or refuses to be the producer",
      CIA_301_AT("7.5.2.15"), NEEDS_WRITE},
     check_producer,
     TIMED},
    {{0}},
};
