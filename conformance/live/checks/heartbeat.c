/* The heartbeat producer and consumer. */
#include "conformance/live/checks/checks.h"

#include "canopen/emcy.h"
#include "conformance/live/bench/emcy_trigger.h"
#include "conformance/live/bench/period.h"

#define TEST_PERIOD (100 * MILLISECOND)
#define LONGEST_AWAITED_PERIOD (2 * SECOND)
#define NO_PRODUCER "the node has no heartbeat producer (1017h) that can be set"

enum {
    TEST_INTERVALS = 6,
    FOUND_INTERVALS = 2,
    BEHAVIOUR_PRE_OPERATIONAL = 0,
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
        bench_skip(bench, period == 0 ? "the node's heartbeat is off" : "the node's heartbeat is too slow to wait for");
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
    const int64_t period = bench_value(bench, OD_HEARTBEAT_PRODUCER, 0, 0) * MILLISECOND == TEST_PERIOD
                               ? TEST_PERIOD * 3 / 2
                               : TEST_PERIOD;
    if (!bench_set(bench, OD_HEARTBEAT_PRODUCER, 0, period / MILLISECOND)) {
        bench_skip(bench, NO_PRODUCER);
        return;
    }
    measure(bench, await_new_period(bench), period, TEST_INTERVALS);
}

static void check_frame(struct bench *bench)
{
    if (!bench_show_state(bench) || bench->beat_period == 0) {
        bench_skip(bench, "the node sends no heartbeat");
        return;
    }
    uint64_t cursor = bench->attempt.evidence_from = bench_cursor(bench);
    for (unsigned i = 0; i < 2 && !attempt_has_findings(bench); i++) { /* a toggle bit would show in one of two */
        const struct logged_frame *beat =
            bench_await(bench, &cursor, heartbeat_id(bench), bench_now(bench) + 2 * bench->beat_period + REACTION_TIME);
        const uint8_t state = beat != NULL ? beat->frame.data[0] : 0;
        const bool is_state = state == NMT_PRE_OPERATIONAL || state == NMT_OPERATIONAL || state == NMT_STOPPED;
        if (beat != NULL && bench_tests(bench, beat->frame.length != 1 || !is_state)) {
            bench_compare(
                bench,
                bench_breach(bench, BY_STANDARD, NOWHERE, "a heartbeat is not one byte with a state and bit 7 clear"),
                label_format("%03X#7F", heartbeat_id(bench)), frame_text(&beat->frame));
        }
    }
}

static void check_off(struct bench *bench)
{
    if (!bench_show_state(bench) || bench->beat_period == 0) {
        bench_skip(bench, "the node sends no heartbeat");
        return;
    }
    bench->attempt.evidence_from = bench_cursor(bench);
    if (!bench_set(bench, OD_HEARTBEAT_PRODUCER, 0, 0)) {
        bench_skip(bench, "the node's heartbeat cannot be switched off");
        return;
    }
    /* One beat may have been on its way. */
    bench_give_grace(bench);
    uint64_t cursor = bench_cursor(bench);
    const int64_t timeout = earlier(bench->beat_period * 5 / 4, LONGEST_AWAITED_PERIOD) + TEST_PERIOD;
    if (bench_tests(bench, bench_await(bench, &cursor, heartbeat_id(bench), bench_now(bench) + timeout) != NULL)) {
        bench_compare(bench,
                      bench_breach(bench, BY_STANDARD, place_of_entry(OD_HEARTBEAT_PRODUCER, 0),
                                   "the heartbeat goes on after its time was set to 0"),
                      label_format("silence"), label_format("a heartbeat"));
    }
}

static void check_duplicate(struct bench *bench)
{
    const struct item *second = bench_item(bench, OD_HEARTBEAT_CONSUMER, 2);
    struct monitoring monitoring;
    int64_t setting = 0;
    if (second == NULL) {
        bench_skip(bench, "the node has no two heartbeat consumers (1016h)");
    } else if (monitoring_by_heartbeat(bench, &monitoring) &&
               bench_read(bench, bench_item(bench, OD_HEARTBEAT_CONSUMER, 1), &setting)) {
        bench_expect_refusal(bench, BY_STANDARD, item_place(second), bench_write(bench, second, setting + 1),
                             ABORT_CODES(ABORT_INCOMPATIBLE, ABORT_GENERAL),
                             label_format("a second consumer entry for the same node"));
    }
}

void test_monitoring(struct bench *bench, struct monitoring *monitoring, struct place place, const char *sign)
{
    uint64_t cursor = bench->attempt.evidence_from = bench_cursor(bench);
    bench->error_triggered = true;
    if (bench_tests(bench, bench_await_emergency(bench, &cursor, MONITORING_TIME * 3 / 2) != NULL)) {
        bench_breach(bench, BY_STANDARD, place, "an emergency came before the first %s, with which monitoring begins",
                     sign);
        return;
    }
    if (monitoring_keep_alive(bench, monitoring, MONITORING_TIME * 3 / 2) != NULL) {
        bench_breach(bench, BY_STANDARD, place, "an emergency came though each %s was in time", sign);
        return;
    }
    cursor = bench->tap.frame_count;
    const struct logged_frame *emergency = bench_await_emergency(bench, &cursor, MONITORING_TIME + REACTION_TIME);
    const struct label expected =
        label_format("emergency %04Xh after %g ms", EMCY_HEARTBEAT, to_milliseconds(MONITORING_TIME));
    if (emergency == NULL) {
        bench_compare(bench, bench_breach(bench, BY_STANDARD, place, "no emergency came when the %s stayed away", sign),
                      expected, label_format("none within %g ms", to_milliseconds(MONITORING_TIME + REACTION_TIME)));
        return;
    }
    const unsigned code = emcy_code_of(&emergency->frame);
    const int64_t delay = emergency->frame.time - monitoring->last_frame.frame.time;
    const struct label observed = label_format("emergency %04Xh after %.0f ms", code, to_milliseconds(delay));
    if (code != EMCY_HEARTBEAT || delay < period_limits(bench, MONITORING_TIME).low) {
        bench_compare(bench,
                      bench_breach(bench, BY_STANDARD, place, "the lost %s was reported %s", sign,
                                   code != EMCY_HEARTBEAT ? "with the wrong code" : "too early"),
                      expected, observed);
    }
}

static void check_consumer(struct bench *bench)
{
    struct monitoring monitoring;
    if (monitoring_by_heartbeat(bench, &monitoring) && bench_has_emergencies(bench)) {
        test_monitoring(bench, &monitoring, place_of_entry(OD_HEARTBEAT_CONSUMER, 1), "heartbeat");
    }
}

/* A warning: CiA 420-1, which is not at hand, may have its own rules for 1029h. */
static void check_error_behaviour(struct bench *bench)
{
    struct monitoring monitoring;
    if (!bench_ensure(bench, OD_ERROR_BEHAVIOUR, 1, BEHAVIOUR_PRE_OPERATIONAL)) {
        bench_skip(bench, "the node has no error behaviour (1029h) that can be set");
        return;
    }
    if (!monitoring_by_heartbeat(bench, &monitoring) || !bench_show_state(bench) || !bench_start(bench)) {
        return;
    }
    if (bench_await_state(bench, NMT_OPERATIONAL) != NMT_OPERATIONAL) {
        bench_skip(bench, "the node cannot be brought into Operational");
        return;
    }
    monitoring_keep_alive(bench, &monitoring, MONITORING_TIME / 3);
    bench_pause(bench, MONITORING_TIME);
    const uint8_t state = bench_await_state(bench, NMT_PRE_OPERATIONAL);
    if (bench_tests(bench, state != NMT_PRE_OPERATIONAL)) {
        bench_compare(bench,
                      bench_breach(bench, AS_ADVICE, place_of_entry(OD_ERROR_BEHAVIOUR, 1),
                                   "with the value 0, a lost heartbeat left the node %s", nmt_state_name(state)),
                      label_format("%s", nmt_state_name(NMT_PRE_OPERATIONAL)),
                      label_format("%s", nmt_state_name(state)));
    }
}

const struct live_check heartbeat_checks[] = {
    {{"heartbeat.error-control", "The node has a heartbeat or guarding", CIA_301}, check_error_control},
    {{"heartbeat.as-found", "The heartbeat comes as often as 1017h says", CIA_301}, check_as_found, TIMED},
    {{"heartbeat.period", "A new heartbeat time acts without a reset", CIA_301, NEEDS_WRITE}, check_period, TIMED},
    {{"heartbeat.frame", "A heartbeat is one byte that holds the state", CIA_301, NEEDS_WRITE}, check_frame},
    {{"heartbeat.off", "A heartbeat time of 0 ends the heartbeat", CIA_301, NEEDS_WRITE}, check_off, TIMED},
    {{"heartbeat.consumer-duplicate", "Two consumer entries for one node are refused", CIA_301, NEEDS_WRITE},
     check_duplicate},
    {{"heartbeat.consumer", "A monitored heartbeat gives emergency 8130h when, and only when, it is lost", CIA_301,
      NEEDS_WRITE},
     check_consumer,
     TIMED},
    {{"heartbeat.error-behaviour", "A lost heartbeat changes the state as 1029h says", CIA_301, NEEDS_WRITE,
      .basis = BASIS_ADVICE},
     check_error_behaviour,
     TIMED},
    {{0}},
};
