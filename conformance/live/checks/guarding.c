/* Node guarding, which a device with a heartbeat need not have. */
#include "conformance/live/checks/checks.h"

#include "conformance/live/bench/frame_rules.h"
#include "conformance/live/bench/monitoring.h"

#define GUARDING_CLAUSE CIA_301_AT("7.2.8.3.2.1")
#define STILL_BEATING "the node's heartbeat cannot be switched off for guarding"

static const uint8_t states[] = {NMT_STOPPED, NMT_OPERATIONAL, NMT_PRE_OPERATIONAL};

static bool silence_heartbeat(struct bench *bench)
{
    if (bench_item(bench, OD_GUARD_TIME, 0) == NULL) {
        return bench_not_applicable(bench, NO_GUARDING);
    }
    if (bench_skips_after(bench, "heartbeat.off") || bench_skips_after(bench, "sdo.download")) {
        return false;
    }
    if (bench_value(bench, OD_HEARTBEAT_PRODUCER, 0, 0) != 0) {
        if (!bench_set(bench, OD_HEARTBEAT_PRODUCER, 0, 0)) {
            return bench_not_applicable(bench, STILL_BEATING);
        }
        bench_pause(bench, bench->settings->tolerate.grace / 4);
    }
    bench->beat_period = 0;
    /* Some stacks answer only while there is a life time. A fixed one runs out when the requests end. */
    bench->error_triggered |=
        !monitoring_set_long_life_time(bench) && bench_value(bench, OD_LIFE_TIME_FACTOR, 0, 0) != 0;
    bench->attempt.evidence_from = bench_cursor(bench);
    return true;
}

/* Beats that go on after 1017h was set to 0 look like guarding replies, and are another check's finding. */
static void excuse_if_beating(struct bench *bench)
{
    const int64_t period = later(MONITORING_TIME, bench_value(bench, OD_HEARTBEAT_PRODUCER, 0, 0) * MILLISECOND);
    if (!attempt_has_findings(bench)) {
        return;
    }
    bench_give_grace(bench);
    uint64_t cursor = bench_cursor(bench);
    if (bench_await(bench, &cursor, ID_HEARTBEAT + (uint32_t)bench->node,
                    bench_now(bench) + earlier(period * 5 / 4, 2 * SECOND)) != NULL) {
        attempt_discard(bench);
        attempt_begin(bench, bench->attempt.check);
        bench_skip(bench, STILL_BEATING);
    }
}

static const struct logged_frame *ask(struct bench *bench)
{
    return bench_guard(bench, bench->node, bench->sdo.timeout);
}

bool guarding_is_answered(struct bench *bench)
{
    return !bench_skips_after(bench, "guarding.reply") && silence_heartbeat(bench) &&
           (ask(bench) != NULL || bench_skip(bench, "the node answers no guarding request"));
}

static void report_silence(struct bench *bench)
{
    /* Many devices with a heartbeat carry a 100Ch that is fixed at 0, and no guarding. */
    const struct evidence evidence = bench_evidence(bench, bench->attempt.evidence_from);
    const bool has_heartbeat = bench_item(bench, OD_HEARTBEAT_PRODUCER, 0) != NULL;
    const bool is_unused = has_heartbeat && !bench_set(bench, OD_GUARD_TIME, 0, MONITORING_TIME / MILLISECOND);
    struct result *result =
        bench_breach(bench, advice_if(BY_STANDARD, is_unused), place_of_object(OD_GUARD_TIME),
                     "a guarding request was not answered%s", has_heartbeat ? "" : ", and the node has no heartbeat");
    bench_cite(bench, bench_compare(bench, result, label_format("7Fh or FFh"), label_format("silence")), &evidence);
}

/* A state that the node does not reach is the finding of the NMT checks. */
static void expect_reply_in(struct bench *bench, uint8_t state)
{
    if (nmt_command_state(bench, state) && bench_await_state(bench, state) == NMT_STATE_UNKNOWN) {
        bench_breach(bench, BY_STANDARD, place_of_object(OD_GUARD_TIME), "a guarding request was not answered in %s",
                     nmt_state_name(state));
    }
}

static void check_reply(struct bench *bench)
{
    if (!silence_heartbeat(bench)) {
        return;
    }
    const uint64_t from = bench_cursor(bench);
    const struct logged_frame *reply = ask(bench);
    if (reply == NULL) {
        report_silence(bench);
        return;
    }
    const uint8_t state = reply->frame.data[0] & (uint8_t)~NMT_GUARD_TOGGLE;
    bench_answers(bench); /* shows the rules that this is a CANopen node, whatever it has replied */
    bench_apply_rule(bench, from, "traffic.heartbeat-frame");
    if (!attempt_has_findings(bench)) {
        nmt_expect_state(bench, BY_STANDARD, state, NMT_PRE_OPERATIONAL,
                         "'enter Pre-operational', according to its guarding reply,");
    }
    for (size_t i = 0; i + 1 < COUNT_OF(states) && !attempt_has_findings(bench); i++) {
        expect_reply_in(bench, states[i]);
    }
    excuse_if_beating(bench);
}

/* Asks until the next reply is due with the toggle bit set, so that it shows if something clears the bit. */
static void await_set_toggle(struct bench *bench)
{
    ask(bench);
    const struct logged_frame *reply = ask(bench);
    if (reply != NULL && (reply->frame.data[0] & NMT_GUARD_TOGGLE) != 0) {
        ask(bench);
    }
}

static void check_toggle(struct bench *bench)
{
    const uint64_t from = bench_cursor(bench);
    if (!guarding_is_answered(bench)) {
        return;
    }
    await_set_toggle(bench);
    for (size_t i = 0; i < COUNT_OF(states); i++) {
        nmt_command_state(bench, states[i]);
        await_set_toggle(bench);
    }
    bench_apply_rule(bench, from, "traffic.guarding-toggle");
    excuse_if_beating(bench);
}

static void check_first_toggle(struct bench *bench)
{
    if (bench_skips_after(bench, "guarding.toggle") || !guarding_is_answered(bench)) {
        return;
    }
    await_set_toggle(bench);
    const uint64_t from = bench_cursor(bench);
    bench_reset(bench, NMT_RESET_COMMUNICATION);
    if (guarding_is_answered(bench) && !bench_apply_rule(bench, from, "traffic.guarding-toggle")) {
        bench_skip(bench, "the first guarding reply could not be distinguished from a heartbeat");
    }
}

static void check_other_node(struct bench *bench)
{
    const uint8_t other = guarding_is_answered(bench) ? bench_spare_node(bench) : 0;
    struct frame requests[] = {bench_guard_request(bench, other), bench_guard_request(bench, bench->node)};
    requests[1].flags |= FRAME_EXTENDED;
    for (size_t i = 0; i < COUNT_OF(requests) && other != 0; i++) {
        if (bench_tests(bench, is_answered_on(bench, requests[i], ID_HEARTBEAT + bench->node))) {
            bench_breach(bench, advice_if(BY_STANDARD, i > 0), NOWHERE, "the node answered a guarding request %s",
                         i > 0 ? "with a 29-bit identifier" : label_format("to node %u", other).text);
        }
    }
    excuse_if_beating(bench);
}

const struct live_check guarding_checks[] = {
    {{"guarding.reply", "A guarding request is answered with the state", GUARDING_CLAUSE, NEEDS_WRITE},
     check_reply,
     TIMED},
    {{"guarding.toggle", "The toggle bit alternates in guarding replies, in every state", GUARDING_CLAUSE, NEEDS_WRITE},
     check_toggle,
     TIMED},
    {{"guarding.first-toggle", "The toggle bit starts at 0 after a reset", GUARDING_CLAUSE, NEEDS_WRITE},
     check_first_toggle,
     TIMED},
    {{"guarding.other-node", "A guarding request on another identifier is not answered", GUARDING_CLAUSE, NEEDS_WRITE},
     check_other_node,
     TIMED},
    {{0}},
};
