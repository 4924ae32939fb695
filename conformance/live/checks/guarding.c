/* Node guarding and life guarding, which a device with a heartbeat need not have. */
#include "conformance/live/checks/checks.h"

#include "conformance/live/bench/emcy_trigger.h"

enum {
    REQUESTS = 4,
};

static bool silence_heartbeat(struct bench *bench)
{
    if (bench_item(bench, OD_GUARD_TIME, 0) == NULL) {
        return bench_skip(bench, NO_GUARDING);
    }
    if (bench_value(bench, OD_HEARTBEAT_PRODUCER, 0, 0) != 0) {
        if (!bench_set(bench, OD_HEARTBEAT_PRODUCER, 0, 0)) {
            return bench_skip(bench, "the node's heartbeat cannot be switched off for guarding");
        }
        bench_settle(bench);
    }
    bench->error_triggered |= bench_value(bench, OD_LIFE_TIME_FACTOR, 0, 0) != 0; /* the requests will end */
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
        bench_skip(bench, "the node's heartbeat cannot be switched off for guarding");
    }
}

static const struct logged_frame *ask(struct bench *bench)
{
    return bench_guard(bench, bench->node, bench->sdo.timeout);
}

static void check_reply(struct bench *bench)
{
    if (!silence_heartbeat(bench)) {
        return;
    }
    const struct logged_frame *reply = ask(bench);
    const bool is_right =
        reply != NULL && reply->frame.length == 1 && (reply->frame.data[0] & ~NMT_GUARD_TOGGLE) == NMT_PRE_OPERATIONAL;
    if (bench_tests(bench, !is_right)) {
        /* Many devices carry a 100Ch that is fixed at 0, and no guarding. */
        const struct evidence evidence = bench_evidence(bench, bench->attempt.evidence_from);
        const struct label observed = reply != NULL ? frame_text(&reply->frame) : label_format("silence");
        const bool is_vestige = reply == NULL && !bench_set(bench, OD_GUARD_TIME, 0, MONITORING_TIME / MILLISECOND);
        struct result *result = bench_breach(
            bench, advice_if(BY_STANDARD, is_vestige), place_of_object(OD_GUARD_TIME), "a guarding request was %s",
            reply != NULL ? "not answered with one byte that holds the state" : "not answered");
        bench_cite(bench, bench_compare(bench, result, label_format("7Fh or FFh"), observed), &evidence);
        excuse_if_beating(bench);
    }
}

static void check_toggle(struct bench *bench)
{
    uint8_t previous = 0;
    for (unsigned i = 0; i < REQUESTS && (i > 0 || silence_heartbeat(bench)); i++) {
        const struct logged_frame *reply = ask(bench);
        if (reply == NULL) {
            bench_skip(bench, "the node answers no guarding request");
            return;
        }
        if (i > 0 && bench_tests(bench, ((reply->frame.data[0] ^ previous) & NMT_GUARD_TOGGLE) == 0)) {
            bench_compare(
                bench,
                bench_breach(bench, BY_STANDARD, NOWHERE, "two guarding replies in a row have the same toggle bit"),
                label_format("%02Xh", previous ^ NMT_GUARD_TOGGLE), label_format("%02Xh", reply->frame.data[0]));
            excuse_if_beating(bench);
            return;
        }
        previous = reply->frame.data[0];
    }
}

static void check_other_node(struct bench *bench)
{
    const uint8_t other = bench_item(bench, OD_GUARD_TIME, 0) != NULL ? bench_spare_node(bench) : 0;
    if (silence_heartbeat(bench) && other != 0 &&
        bench_tests(bench, bench_guard(bench, other, bench->settings->tolerate.grace) != NULL)) {
        bench_breach(bench, BY_STANDARD, NOWHERE, "the node answered a guarding request to node %u", other);
        excuse_if_beating(bench);
    }
}

static void check_life(struct bench *bench)
{
    struct monitoring monitoring;
    if (monitoring_by_guarding(bench, &monitoring) && bench_has_emergencies(bench)) {
        test_monitoring(bench, &monitoring, place_of_object(OD_GUARD_TIME), "guarding request");
        excuse_if_beating(bench);
    }
}

static void check_with_heartbeat(struct bench *bench)
{
    struct monitoring monitoring;
    if (!monitoring_by_guarding(bench, &monitoring) || !bench_show_state(bench)) {
        return;
    }
    if (bench->beat_period == 0) {
        bench_skip(bench, "the node has guarding alone");
        return;
    }
    uint64_t cursor = bench->attempt.evidence_from = bench_cursor(bench);
    monitoring_keep_alive(bench, &monitoring, MONITORING_TIME / 6);
    if (bench_tests(bench, bench_await_emergency(bench, &cursor, MONITORING_TIME * 3 / 2) != NULL)) {
        bench_breach(bench, AS_INFERRED, place_of_object(OD_GUARD_TIME),
                     "life guarding is active though the heartbeat is on, which should take its place");
    } else if (bench_next_state(bench) == NMT_STATE_UNKNOWN) {
        bench_breach(bench, AS_INFERRED, place_of_object(OD_GUARD_TIME), "guarding requests ended the heartbeat");
    }
}

const struct live_check guarding_checks[] = {
    {{"guarding.reply", "A guarding request is answered with the state", CIA_301, NEEDS_WRITE}, check_reply, TIMED},
    {{"guarding.toggle", "The toggle bit alternates in guarding replies", CIA_301, NEEDS_WRITE}, check_toggle, TIMED},
    {{"guarding.other-node", "A guarding request to another node is not answered", CIA_301, NEEDS_WRITE},
     check_other_node,
     TIMED},
    {{"guarding.life", "Life guarding gives emergency 8130h when, and only when, requests end", CIA_301, NEEDS_WRITE},
     check_life,
     TIMED},
    {{"guarding.with-heartbeat", "The heartbeat takes precedence over guarding", CIA_301, NEEDS_WRITE,
      .basis = BASIS_INFERRED},
     check_with_heartbeat,
     TIMED},
    {{0}},
};
