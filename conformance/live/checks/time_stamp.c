/* TIME: its identifier, and the node as its producer. */
#include "conformance/live/bench/frame_rules.h"
#include "conformance/live/checks/cob_id_rules.h"

/* No standard gives TIME a period, so a slower producer is not tested. */
#define LONGEST_PERIOD (200 * MILLISECOND)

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
    const uint64_t from = bench_cursor(bench);
    uint64_t cursor = from;
    if (!make_producer(bench, &time_id, true)) {
        return;
    }
    /* The rule must see bit 30, which may be constant, before the frame that it judges. */
    bench_read(bench, bench_item(bench, OD_TIME_COB_ID, 0), &(int64_t){0});
    if (bench_await(bench, &cursor, id, bench_now(bench) + LONGEST_PERIOD) == NULL) {
        bench_skip(bench, "the node accepts bit 30 of 1012h, but sent no TIME within %d ms; record it for 'analyze'",
                   (int)(LONGEST_PERIOD / MILLISECOND));
        return;
    }
    bench_tests(bench, false);
    /* Only a second frame shows that it would go on. */
    if (bench_await(bench, &cursor, id, bench_now(bench) + LONGEST_PERIOD) != NULL &&
        !bench_has_failed(bench, "nmt.stop")) {
        expect_silence_in_stopped(bench, &time_id, id, LONGEST_PERIOD);
    }
    bench_apply_rule(bench, from, "traffic.time-frame");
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
