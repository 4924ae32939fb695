/* What the node does when a heartbeat or the guarding that it monitors is lost, and that it does so only then. */
#include "conformance/live/checks/loss_trial.h"

#include "canopen/emcy.h"
#include "conformance/live/bench/pace.h"
#include "conformance/live/bench/period.h"

#define CONSUMER_CLAUSE CIA_301_AT("7.5.2.19")
#define SHORT_MONITORING_TIME (80 * MILLISECOND)
#define BEHAVIOUR_CLAUSE CIA_301_AT("7.5.2.32")

enum {
    QUICK_MS = 50,          /* a monitoring time for trials in which it need not be met */
    LONG_MS = 0x8000,       /* added to it, shows a time that is cut to 8 bits or taken as signed */
    UNUSED_NODE_BIT = 0x80, /* makes a node-ID one above 127 */
};

static int64_t monitoring_time(struct bench *bench)
{
    return pace_choose(bench, SHORT_MONITORING_TIME, MONITORING_TIME);
}

static bool arm_for_loss(struct loss_trial *trial)
{
    return loss_arm_for(trial, (uint16_t)(monitoring_time(trial->bench) / MILLISECOND));
}

static void judge_loss(struct loss_trial *trial)
{
    struct bench *bench = trial->bench;
    const int64_t time = monitoring_time(bench);
    const struct citation official =
        trial->sub != 0 ? BY_OFFICIAL_TEST("Heartbeat 06") : BY_OFFICIAL_TEST("Guarding 06");
    const struct label expected = label_format("emergency %04Xh after %g ms", EMCY_HEARTBEAT, to_milliseconds(time));
    monitoring_keep_alive(bench, &trial->monitoring, 0);
    const struct logged_frame *emergency = bench_await_emergency(bench, &trial->cursor, time + REACTION_TIME);
    if (emergency == NULL && loss_changes_state(trial) && bench_tests(bench, bench_next_state(bench) == trial->state)) {
        bench_breach(bench, BY_CIA_301("7.5.2.32"), loss_place(trial),
                     "the node does not notice a lost %s: it stays Operational and sends no emergency",
                     loss_sign_name(trial));
    } else if (emergency == NULL && trial->behaviour != ERROR_STOPS && bench_has_emergencies(bench)) {
        bench_compare(bench,
                      bench_breach(bench, official, loss_place(trial), "no emergency came when the %s was missing",
                                   loss_sign_name(trial)),
                      expected, label_format("none"));
    }
    if (emergency == NULL) {
        return;
    }
    const unsigned code = emcy_code_of(&emergency->frame);
    const int64_t delay = emergency->frame.time - trial->monitoring.last_frame.frame.time;
    pace_note_loss(bench, logged_interval(&trial->monitoring.last_frame, emergency) - time);
    const bool is_known_code = is_loss_code(code) || code == EMCY_GENERIC;
    if (bench_tests(bench, !is_known_code || delay < period_limits(bench, time).low)) {
        struct result *result = bench_breach(bench, is_known_code ? BY_STANDARD : official, loss_place(trial),
                                             "the lost %s was reported %s", loss_sign_name(trial),
                                             is_known_code ? "too early" : "with an unusual code");
        bench_compare(bench, result, expected,
                      label_format("emergency %04Xh after %.0f ms", code, to_milliseconds(delay)));
    }
}

/* Before the first sign of life, while they come, and when they end. */
static void test_monitoring(struct loss_trial *trial)
{
    if (!loss_start(trial) || !arm_for_loss(trial) ||
        !loss_expect_no_reaction(
            trial, BY_STANDARD, monitoring_time(trial->bench) + MONITORING_TIME / 2,
            label_format("before the first %s, although monitoring begins only with it", loss_sign_name(trial)))) {
        return;
    }
    monitoring_keep_alive(trial->bench, &trial->monitoring, monitoring_time(trial->bench) + MONITORING_TIME / 2);
    trial->is_kept_alive = true;
    if (loss_expect_no_reaction(trial, BY_STANDARD, 0,
                                label_format("although each %s was in time", loss_sign_name(trial)))) {
        judge_loss(trial);
    }
}

/* Firmware often serves only the first entry, or all but the last. */
static void check_consumer(struct bench *bench)
{
    const uint8_t last = (uint8_t)bench_value(bench, OD_HEARTBEAT_CONSUMER, 0, 0);
    struct loss_trial trial;
    if (!loss_prepare(&trial, bench, 1, ERROR_ENTERS_PRE_OPERATIONAL)) {
        return;
    }
    test_monitoring(&trial);
    if (last > 1 && !attempt_has_findings(bench)) {
        bench_restore(bench);
        if (loss_prepare(&trial, bench, last, ERROR_ENTERS_PRE_OPERATIONAL) && loss_start(&trial) &&
            arm_for_loss(&trial)) {
            judge_loss(&trial);
        }
    }
}

static void check_life(struct bench *bench)
{
    struct loss_trial trial;
    if (loss_prepare(&trial, bench, 0, ERROR_ENTERS_PRE_OPERATIONAL)) {
        bench_reset(bench, NMT_RESET_COMMUNICATION); /* so that no request has begun the guarding */
        bench_set(bench, OD_HEARTBEAT_PRODUCER, 0, 0);
        bench_set(bench, OD_ERROR_BEHAVIOUR, 1, trial.behaviour);
        test_monitoring(&trial);
    }
}

static int64_t quick_wait(const struct loss_trial *trial)
{
    return QUICK_MS * MILLISECOND + pace_loss_margin(trial->bench);
}

/* A node may also refuse such a setting. False after a finding. */
static bool expect_unused(struct loss_trial *trial, uint16_t milliseconds, uint8_t second, const char *when)
{
    if (!loss_arm(trial, milliseconds, second)) {
        return true;
    }
    monitoring_keep_alive(trial->bench, &trial->monitoring, 0);
    bench_pause(trial->bench, quick_wait(trial));
    if (trial->sub == 0) { /* so that the node answers when it is asked for its state */
        monitoring_set_long_life_time(trial->bench);
    }
    return loss_expect_no_reaction(trial, BY_STANDARD, 0, label_format("%s", when));
}

/* The node's calm means something only if it reacts, within the same time, to a real loss. */
static void confirm_by_loss(struct loss_trial *trial)
{
    if (!loss_arm_for(trial, QUICK_MS)) {
        return;
    }
    monitoring_keep_alive(trial->bench, &trial->monitoring, 0);
    const struct logged_frame *emergency = bench_await_emergency(trial->bench, &trial->cursor, quick_wait(trial));
    if (emergency != NULL) {
        pace_note_loss(trial->bench,
                       logged_interval(&trial->monitoring.last_frame, emergency) - QUICK_MS * MILLISECOND);
    } else {
        pace_doubt(trial->bench);
    }
    if (emergency != NULL || (loss_changes_state(trial) && bench_next_state(trial->bench) != trial->state)) {
        bench_tests(trial->bench, false);
    } else {
        bench_skip(trial->bench, "the node does not react to a lost %s within %g ms; if it is only slow, raise --grace",
                   loss_sign_name(trial), to_milliseconds(quick_wait(trial)));
    }
}

static bool ignores_other_frames(struct loss_trial *trial)
{
    struct bench *bench = trial->bench;
    const uint8_t node = trial->monitoring.producer_id;
    struct frame extended = frame_make(ID_HEARTBEAT + node, &(uint8_t){NMT_OPERATIONAL}, 1);
    extended.flags = FRAME_EXTENDED;
    if (!loss_arm_for(trial, QUICK_MS)) {
        return true;
    }
    bench_send(bench, extended);
    bench_send(bench, bench_guard_request(bench, node));
    return loss_expect_no_reaction(
        trial, AS_ADVICE, quick_wait(trial),
        label_format("after a 29-bit frame and a remote frame, as if one of them were a heartbeat"));
}

static void check_consumer_unused(struct bench *bench)
{
    struct loss_trial trial;
    if (bench_skips_after(bench, "heartbeat.consumer") ||
        !loss_prepare(&trial, bench, 1, ERROR_ENTERS_PRE_OPERATIONAL) || !loss_start(&trial)) {
        return;
    }
    const uint8_t node = trial.monitoring.producer_id;
    if (expect_unused(&trial, 0, node, "although the heartbeat time of the entry is 0") &&
        expect_unused(&trial, QUICK_MS, node | UNUSED_NODE_BIT, "although the node-ID of the entry is above 127") &&
        expect_unused(&trial, LONG_MS + QUICK_MS, node, "at once, although the heartbeat time is above 32 s") &&
        ignores_other_frames(&trial)) {
        confirm_by_loss(&trial);
    }
}

static void check_life_off(struct bench *bench)
{
    struct loss_trial trial;
    if (!bench_skips_after(bench, "guarding.life") && loss_prepare(&trial, bench, 0, ERROR_ENTERS_PRE_OPERATIONAL) &&
        loss_start(&trial) && expect_unused(&trial, 0, 2, "although the guard time is 0") &&
        expect_unused(&trial, QUICK_MS, 0, "although the life time factor is 0") &&
        expect_unused(&trial, LONG_MS + QUICK_MS / 2, 2, "at once, although the life time is above 65 s")) {
        confirm_by_loss(&trial);
    }
}

static void check_with_heartbeat(struct bench *bench)
{
    struct loss_trial trial;
    if (bench_item(bench, OD_HEARTBEAT_PRODUCER, 0) == NULL) {
        bench_not_applicable(bench, "the node has only guarding, and no heartbeat");
        return;
    }
    if (!loss_prepare(&trial, bench, 0, ERROR_ENTERS_PRE_OPERATIONAL) || !bench_show_state(bench)) {
        return;
    }
    if (bench->beat_period == 0) {
        bench_not_applicable(bench, "the node's heartbeat cannot be switched on");
        return;
    }
    loss_start(&trial);
    loss_arm_for(&trial, QUICK_MS);
    monitoring_keep_alive(bench, &trial.monitoring, SIGN_PERIOD);
    if (loss_expect_no_reaction(&trial, BY_STANDARD, quick_wait(&trial),
                                label_format("when guarding requests ended, although its heartbeat is on")) &&
        bench_tests(bench, bench_next_state(bench) == NMT_STATE_UNKNOWN)) {
        bench_breach(bench, BY_STANDARD, place_of_object(OD_GUARD_TIME), "guarding requests ended the heartbeat");
    }
}

static void test_behaviour(struct bench *bench, uint8_t sub, int64_t behaviour, uint8_t from, uint8_t to)
{
    struct loss_trial trial;
    if (attempt_has_findings(bench) || !loss_prepare(&trial, bench, sub, behaviour) ||
        trial.state == NMT_STATE_UNKNOWN) {
        return;
    }
    const int64_t time = pace_choose(bench, QUICK_MS * MILLISECOND, 2 * MILLISECOND * QUICK_MS);
    if (trial.behaviour == behaviour && loss_arm_for(&trial, (uint16_t)(time / MILLISECOND)) &&
        nmt_bring_into(bench, from)) {
        monitoring_keep_alive(bench, &trial.monitoring, 0);
        if (from == to) {
            bench_pause(bench, time + pace_loss_margin(bench));
        } else if (sub == 0) { /* asking for the state is a guarding request */
            bench_await_emergency(bench, &trial.cursor, time + REACTION_TIME);
        }
        const uint8_t state = bench_await_state(bench, to);
        const bool has_object = bench_item(bench, OD_ERROR_BEHAVIOUR, 1) != NULL;
        if (bench_tests(bench, state != to)) {
            struct result *result = bench_breach(
                bench, BY_STANDARD, has_object ? place_of_entry(OD_ERROR_BEHAVIOUR, 1) : loss_place(&trial),
                "%s, a lost %s in %s left the node %s",
                has_object ? label_format("with the value %d", (int)behaviour).text : "without 1029h",
                loss_sign_name(&trial), nmt_state_name(from), nmt_state_name(state));
            bench_compare(bench, result, label_format("%s", nmt_state_name(to)),
                          label_format("%s", nmt_state_name(state)));
        }
    }
    bench_restore(bench);
}

static void check_heartbeat_behaviour(struct bench *bench)
{
    if (!bench_skips_after(bench, "heartbeat.consumer") && !bench_skips_after(bench, "nmt.stop")) {
        bench_not_applicable(bench, "1029h is fixed at a value that the manufacturer defines");
        test_behaviour(bench, 1, ERROR_ENTERS_PRE_OPERATIONAL, NMT_OPERATIONAL, NMT_PRE_OPERATIONAL);
        test_behaviour(bench, 1, ERROR_STOPS, NMT_OPERATIONAL, NMT_STOPPED);
        test_behaviour(bench, 1, ERROR_KEEPS_STATE, NMT_OPERATIONAL, NMT_OPERATIONAL);
        test_behaviour(bench, 1, ERROR_ENTERS_PRE_OPERATIONAL, NMT_STOPPED, NMT_STOPPED);
    }
}

static void check_guarding_behaviour(struct bench *bench)
{
    if (!bench_skips_after(bench, "guarding.life") && !bench_skips_after(bench, "heartbeat.error-behaviour") &&
        !bench_skips_after(bench, "nmt.stop")) {
        bench_not_applicable(bench, "1029h is fixed at a value that changes no state");
        test_behaviour(bench, 0, ERROR_ENTERS_PRE_OPERATIONAL, NMT_OPERATIONAL, NMT_PRE_OPERATIONAL);
        test_behaviour(bench, 0, ERROR_STOPS, NMT_OPERATIONAL, NMT_STOPPED);
    }
}

static void check_duplicate(struct bench *bench)
{
    const struct item *last =
        bench_item(bench, OD_HEARTBEAT_CONSUMER, (uint8_t)bench_value(bench, OD_HEARTBEAT_CONSUMER, 0, 0));
    struct monitoring monitoring;
    if (last == NULL || last->sub < 2) {
        bench_not_applicable(bench, "the node has no two heartbeat consumers (1016h)");
    } else if (monitoring_by_heartbeat(bench, &monitoring)) {
        bench_ensure(bench, last->index, last->sub, 0);
        bench_expect_abort_code(bench, BY_STANDARD, item_place(last),
                                bench_write(bench, last, consumer_pack(monitoring.producer_id, QUICK_MS)),
                                ABORT_CODES(ABORT_INCOMPATIBLE),
                                label_format("a second consumer entry for the same node"));
    }
}

const struct live_check monitoring_checks[] = {
    {{"heartbeat.consumer-duplicate", "Two consumer entries for one node are refused with 06040043h", CONSUMER_CLAUSE,
      NEEDS_WRITE},
     check_duplicate},
    {{"heartbeat.consumer", "The node reacts to a monitored heartbeat when, and only when, it is lost", CONSUMER_CLAUSE,
      NEEDS_WRITE},
     check_consumer,
     TIMED},
    {{"heartbeat.consumer-unused", "An entry of 1016h that is unused or not yet due causes no reaction",
      CONSUMER_CLAUSE, NEEDS_WRITE},
     check_consumer_unused,
     TIMED},
    {{"heartbeat.error-behaviour", "A lost heartbeat changes the state as 1029h says", BEHAVIOUR_CLAUSE, NEEDS_WRITE},
     check_heartbeat_behaviour,
     TIMED},
    {{"guarding.life", "Life guarding reacts when, and only when, requests end", CIA_301_AT("7.2.8.2.2"), NEEDS_WRITE},
     check_life,
     TIMED},
    {{"guarding.life-off", "Life guarding causes no reaction while it is off or not yet due",
      CIA_301_AT("7.5.2.11, 7.5.2.12"), NEEDS_WRITE},
     check_life_off,
     TIMED},
    {{"guarding.error-behaviour", "Lost guarding changes the state as 1029h says", BEHAVIOUR_CLAUSE, NEEDS_WRITE},
     check_guarding_behaviour,
     TIMED},
    {{"guarding.with-heartbeat", "The heartbeat takes precedence over guarding", CIA_301_AT("7.2.8.3.2.2"),
      NEEDS_WRITE},
     check_with_heartbeat,
     TIMED},
    {{0}},
};
