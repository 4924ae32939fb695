/* The heartbeat producer. */
#include "conformance/live/checks/checks.h"

#include "conformance/live/bench/frame_rules.h"
#include "conformance/live/bench/pace.h"
#include "conformance/live/bench/period.h"

#define TEST_PERIOD (100 * MILLISECOND)
#define SHORT_TEST_PERIOD (40 * MILLISECOND)
#define LONGEST_AWAITED_PERIOD (2 * SECOND)
#define HEARTBEAT_CLAUSE CIA_301_AT("7.2.8.3.2.2")
#define TIME_CLAUSES CIA_301_AT("7.2.8.3.2.2, 7.5.2.20")

enum {
    TEST_INTERVALS = 5,
    FOUND_INTERVALS = 2,
    QUICK_MS = 25,
    LONG_MS = 0x8000 + QUICK_MS, /* shows a time that is cut to 8 bits or taken as signed */
};

static uint32_t heartbeat_id(const struct bench *bench)
{
    return ID_HEARTBEAT + (uint32_t)bench->node;
}

static void check_error_control(struct bench *bench)
{
    if (bench_tests(bench,
                    !bench_has_object(bench, OD_HEARTBEAT_PRODUCER) && !bench_has_object(bench, OD_GUARD_TIME))) {
        bench_breach(bench, BY_STANDARD, place_of_object(OD_HEARTBEAT_PRODUCER),
                     "the node has neither a heartbeat (1017h) nor guarding (100Ch)");
    }
}

static void measure(struct bench *bench, uint64_t cursor, int64_t period, unsigned count)
{
    struct intervals *intervals = arena_allocate(&bench->arena, sizeof *intervals);
    intervals_collect(intervals, bench, cursor, heartbeat_id(bench), period, count);
    intervals_judge(intervals, bench, place_of_entry(OD_HEARTBEAT_PRODUCER, 0), "the heartbeat", period, BY_STANDARD);
}

/* The beats heard so far count too, which saves the wait. */
static void check_as_found(struct bench *bench)
{
    const int64_t period = bench_value(bench, OD_HEARTBEAT_PRODUCER, 0, 0) * MILLISECOND;
    if (period == 0 || period > LONGEST_AWAITED_PERIOD) {
        (period == 0 ? bench_not_applicable : bench_skip)(bench, "the node's heartbeat is %s",
                                                          period == 0 ? "off" : "too slow to wait for");
        return;
    }
    measure(bench, bench->attempt.is_retry ? bench_cursor(bench) : 0, period,
            (unsigned)later(FOUND_INTERVALS, REACTION_TIME / period));
}

/* The old period may run out before the new one begins, and the first beat may come at once. */
static uint64_t await_new_period(struct bench *bench)
{
    const int64_t before = bench_value(bench, OD_HEARTBEAT_PRODUCER, 0, 0) * MILLISECOND;
    uint64_t cursor = bench_cursor(bench);
    bench_await(bench, &cursor, heartbeat_id(bench),
                bench_now(bench) + earlier(before, LONGEST_AWAITED_PERIOD) + TEST_PERIOD);
    return cursor;
}

static void check_period(struct bench *bench)
{
    const int64_t wanted = pace_choose(bench, SHORT_TEST_PERIOD, TEST_PERIOD);
    const int64_t period =
        bench_value(bench, OD_HEARTBEAT_PRODUCER, 0, 0) * MILLISECOND == wanted ? wanted * 3 / 2 : wanted;
    if (bench_skips_after(bench, "sdo.download") || bench_skips_after(bench, "heartbeat.as-found")) {
        return;
    }
    if (!bench_set(bench, OD_HEARTBEAT_PRODUCER, 0, period / MILLISECOND)) {
        pace_doubt(bench); /* it may refuse only the short time */
        bench_not_applicable(bench, "the node has no heartbeat producer (1017h) that can be set");
        return;
    }
    measure(bench, await_new_period(bench), period, TEST_INTERVALS);
}

static bool start_beating(struct bench *bench)
{
    const bool shows_state = bench_show_state(bench);
    return bench->beat_period > 0 ? shows_state : bench_not_applicable(bench, "the node has no heartbeat");
}

static void check_frame(struct bench *bench)
{
    const uint64_t from = bench_cursor(bench);
    if (start_beating(bench)) {
        bench_next_state(bench); /* a toggle bit would show in one of two */
        bench_apply_rule(bench, from, "traffic.heartbeat-frame");
    }
}

static void check_off(struct bench *bench)
{
    if (bench_skips_after(bench, "sdo.download") || !start_beating(bench)) {
        return;
    }
    bench->attempt.evidence_from = bench_cursor(bench);
    if (!bench_set(bench, OD_HEARTBEAT_PRODUCER, 0, 0)) {
        bench_not_applicable(bench, "the node's heartbeat cannot be switched off");
        return;
    }
    /* One beat may have been on its way. */
    pace_drain(bench, bench->settings->tolerate.grace);
    uint64_t cursor = bench_cursor(bench);
    const int64_t timeout =
        earlier(bench->beat_period, LONGEST_AWAITED_PERIOD) + QUICK_TIMER + bench->settings->tolerate.grace;
    if (bench_tests(bench, bench_await(bench, &cursor, heartbeat_id(bench), bench_now(bench) + timeout) != NULL)) {
        bench_compare(bench,
                      bench_breach(bench, BY_STANDARD, place_of_entry(OD_HEARTBEAT_PRODUCER, 0),
                                   "the heartbeat continues after its time was set to 0"),
                      label_format("silence"), label_format("a heartbeat"));
    }
}

static void check_begin(struct bench *bench)
{
    const struct place place = place_of_entry(OD_HEARTBEAT_PRODUCER, 0);
    if (bench_skips_after(bench, "sdo.download") || bench_skips_after(bench, "heartbeat.period") ||
        bench_skips_after(bench, "heartbeat.off")) {
        return;
    }
    /* From a long time, so that a node that lets the old one run out is seen. */
    bench->attempt.evidence_from = bench_cursor(bench);
    if (!bench_set(bench, place.index, 0, LONG_MS) || !bench_set(bench, place.index, 0, 0)) {
        bench_not_applicable(bench, "the node's heartbeat cannot be switched off and on");
        return;
    }
    bench_pause(bench, QUICK_TIMER);
    uint64_t cursor = bench_cursor(bench);
    if (bench_set(bench, place.index, 0, TEST_PERIOD / MILLISECOND) &&
        bench_tests(bench, bench_await(bench, &cursor, heartbeat_id(bench),
                                       bench_now(bench) + TEST_PERIOD + REACTION_TIME) == NULL)) {
        bench_breach(bench, BY_STANDARD, place,
                     "the heartbeat did not begin within %g ms after its time was set to %g ms",
                     to_milliseconds(TEST_PERIOD + REACTION_TIME), to_milliseconds(TEST_PERIOD));
    }
}

static void check_long_period(struct bench *bench)
{
    if (bench_skips_after(bench, "heartbeat.as-found") || bench_skips_after(bench, "heartbeat.period") ||
        !start_beating(bench)) {
        return;
    }
    if (!bench_set(bench, OD_HEARTBEAT_PRODUCER, 0, LONG_MS)) {
        bench_not_applicable(bench, "the node does not accept a heartbeat time of %d ms", LONG_MS);
        return;
    }
    pace_drain(bench, bench->settings->tolerate.grace / 2);
    uint64_t cursor = bench->attempt.evidence_from = bench_cursor(bench);
    const int64_t deadline = bench_now(bench) + TEST_PERIOD;
    unsigned beats = 0; /* one may have been on its way */
    while (bench_await(bench, &cursor, heartbeat_id(bench), deadline) != NULL) {
        beats++;
    }
    if (bench_tests(bench, beats > 1)) {
        bench_breach(bench, BY_STANDARD, place_of_entry(OD_HEARTBEAT_PRODUCER, 0),
                     "with a time of %d ms, %u heartbeats came within %g ms", LONG_MS, beats,
                     to_milliseconds(TEST_PERIOD));
    }
}

const struct live_check heartbeat_checks[] = {
    {{"heartbeat.error-control", "The node has a heartbeat or guarding", CIA_301_AT("7.2.8.2.2")},
     check_error_control,
     .last_index = OD_HEARTBEAT_PRODUCER},
    {{"heartbeat.as-found", "The heartbeat comes as often as 1017h says", TIME_CLAUSES},
     check_as_found,
     TIMED,
     .last_index = OD_HEARTBEAT_PRODUCER},
    {{"heartbeat.period", "A new heartbeat time takes effect without a reset", TIME_CLAUSES, NEEDS_WRITE},
     check_period,
     TIMED},
    {{"heartbeat.frame", "A heartbeat is one byte that contains the state", HEARTBEAT_CLAUSE, NEEDS_WRITE},
     check_frame},
    {{"heartbeat.off", "A heartbeat time of 0 ends the heartbeat", TIME_CLAUSES, NEEDS_WRITE}, check_off, TIMED},
    {{"heartbeat.begin", "The heartbeat begins as soon as its time is set", HEARTBEAT_CLAUSE, NEEDS_WRITE},
     check_begin,
     TIMED},
    {{"heartbeat.long-period", "The node uses all 16 bits of the heartbeat time", TIME_CLAUSES, NEEDS_WRITE},
     check_long_period,
     TIMED},
    {{0}},
};
