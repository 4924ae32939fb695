/* NMT: transitions, addressing, and the services of each state. */
#include "conformance/live/checks/sdo_steps.h"

#include "conformance/live/bench/frame_rules.h"

#define COMMAND_CLAUSE CIA_301_AT("7.2.8.2.1")
#define ADDRESS_CLAUSE CIA_301_AT("7.2.8.3.1")
#define SERVICES_CLAUSE CIA_301_AT("7.3.2.2.5")

enum {
    NO_SUCH_NODE_BIT = 0x80,
};

bool nmt_expect_state(struct bench *bench, struct citation citation, uint8_t state, uint8_t wanted, const char *after)
{
    if (!bench_tests(bench, state != wanted)) {
        return true;
    }
    const struct label expected = label_format("%s (%02Xh)", nmt_state_name(wanted), wanted);
    if (state == NMT_STATE_UNKNOWN) {
        struct result *result =
            bench_breach(bench, BY_CIA_301("7.3.2.2.5"), NOWHERE, "after %s the node no longer reports its state by %s",
                         after, bench->beat_period > 0 ? "heartbeat" : "guarding");
        bench_compare(bench, result, expected, label_format("silence"));
    } else {
        const struct label observed = label_format("%s (%02Xh)", nmt_state_name(state), state);
        bench_compare(bench,
                      bench_breach(bench, citation, NOWHERE, "after %s the node is %s, not %s", after, observed.text,
                                   nmt_state_name(wanted)),
                      expected, observed);
    }
    return false;
}

bool nmt_command_state(struct bench *bench, uint8_t state)
{
    if (state == NMT_OPERATIONAL) {
        return bench_start(bench);
    }
    bench_command(bench, state == NMT_STOPPED ? NMT_STOP : NMT_ENTER_PRE_OPERATIONAL);
    return true;
}

/* A state that the node does not reach is the finding of the check for that command. */
bool nmt_bring_into(struct bench *bench, uint8_t state)
{
    return nmt_command_state(bench, state) &&
           (bench_await_state(bench, state) == state ||
            bench_skip(bench, "the node cannot be brought into %s", nmt_state_name(state)));
}

static void test_transitions(struct bench *bench, uint8_t to, const char *name)
{
    static const uint8_t states[] = {NMT_PRE_OPERATIONAL, NMT_OPERATIONAL, NMT_STOPPED};
    const bool shows_state = bench_show_state(bench);
    for (size_t i = 0; i < COUNT_OF(states) && shows_state && !attempt_has_findings(bench); i++) {
        if (states[i] == to) {
            continue;
        }
        bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
        if (nmt_bring_into(bench, states[i]) && nmt_command_state(bench, to)) {
            nmt_expect_state(bench, BY_STANDARD, bench_await_state(bench, to), to,
                             label_format("'%s' in %s", name, nmt_state_name(states[i])).text);
        }
    }
}

static void check_start(struct bench *bench)
{
    int64_t errors = 0;
    test_transitions(bench, NMT_OPERATIONAL, "start");
    if (!attempt_has_findings(bench) || !bench_ignores_start(bench)) {
        return;
    }
    /* An error that stands, such as an emergency stop on the bench, is a good reason not to start. */
    struct result *result = bench->attempt.latest[VERDICT_FAIL];
    if (result != NULL && bench_read(bench, bench_item(bench, OD_ERROR_REGISTER, 0), &errors) && errors != 0) {
        result->verdict = VERDICT_INCONCLUSIVE;
        result->message =
            arena_format(&bench->run->arena, "%s; its error register is %02Xh, so clear that error and test again",
                         result->message, (unsigned)errors);
    }
}

static void check_stop(struct bench *bench)
{
    test_transitions(bench, NMT_STOPPED, "stop");
}

static void check_pre_operational(struct bench *bench)
{
    test_transitions(bench, NMT_PRE_OPERATIONAL, "enter Pre-operational");
}

/* That the node ignores a frame means something only if it obeys the real 'stop'. Leaves it Stopped. */
static bool obeys_stop(struct bench *bench)
{
    return bench_show_state(bench) && nmt_bring_into(bench, NMT_STOPPED);
}

/* None of these frames can start a node, whatever it makes of them. */
static bool expect_no_effect(struct bench *bench, struct citation citation, struct frame frame, uint8_t state,
                             const char *what)
{
    bench->attempt.evidence_from = bench_cursor(bench);
    bench->commanded = NMT_STOP;
    bench_send(bench, frame);
    bench_pause(bench, bench->settings->tolerate.grace / 2 + bench->sdo.slowest);
    return nmt_expect_state(bench, citation, bench_next_state(bench), state, what);
}

static void check_other_node(struct bench *bench)
{
    const uint8_t other = bench_spare_node(bench);
    if (other != 0 && obeys_stop(bench) &&
        expect_no_effect(bench, BY_STANDARD, nmt_frame(NMT_ENTER_PRE_OPERATIONAL, other), NMT_STOPPED,
                         label_format("'enter Pre-operational' for node %u", other).text) &&
        nmt_bring_into(bench, NMT_PRE_OPERATIONAL)) {
        expect_no_effect(bench, BY_STANDARD, nmt_frame(NMT_STOP, other), NMT_PRE_OPERATIONAL,
                         label_format("'stop' for node %u", other).text);
    }
}

static bool obeys_broadcast(struct bench *bench, uint8_t state, const char *name)
{
    bench->broadcasts = true;
    const bool sent = nmt_command_state(bench, state);
    bench->broadcasts = false;
    return !sent || nmt_expect_state(bench, BY_STANDARD, bench_await_state(bench, state), state,
                                     label_format("'%s' for all nodes", name).text);
}

static bool boots_on_broadcast(struct bench *bench, enum nmt_command command, const char *name)
{
    bench->broadcasts = true;
    const struct reset_result reset = bench_reset(bench, command);
    bench->broadcasts = false;
    if (reset.count == 0) {
        bench_cite(bench,
                   bench_breach(bench, BY_STANDARD, NOWHERE, "no boot-up frame came after '%s' for all nodes", name),
                   &reset.evidence);
    }
    return reset.count > 0;
}

static void check_broadcast(struct bench *bench)
{
    if (!bench_is_alone(bench)) {
        bench_skip(bench, "a broadcast would reach the other nodes; test the node alone on its bus");
    } else if (!bench_skips_after(bench, "nmt.start") && !bench_skips_after(bench, "nmt.stop") &&
               !bench_skips_after(bench, "nmt.pre-operational") && bench_show_state(bench) &&
               obeys_broadcast(bench, NMT_STOPPED, "stop") &&
               obeys_broadcast(bench, NMT_PRE_OPERATIONAL, "enter Pre-operational") &&
               obeys_broadcast(bench, NMT_OPERATIONAL, "start") && !bench->omits_boot_up &&
               boots_on_broadcast(bench, NMT_RESET_COMMUNICATION, "reset communication")) {
        boots_on_broadcast(bench, NMT_RESET_NODE, "reset node");
    }
}

static void check_malformed(struct bench *bench)
{
    const struct frame stop = nmt_frame(NMT_STOP, bench->node);
    struct {
        struct frame frame;
        const char *what;
    } cases[] = {
        {stop, "a command of three bytes"},
        {stop, "a command with a 29-bit identifier"},
        {nmt_frame(NMT_STOP, bench->node | NO_SUCH_NODE_BIT), "a command for its node-ID plus 128"},
        {nmt_frame(NMT_STOP, NMT_ALL_NODES), "a command of one byte"}, /* last, since it names no node */
    };
    cases[0].frame.length++;
    cases[1].frame.flags = FRAME_EXTENDED;
    cases[3].frame.length--;
    const size_t count = COUNT_OF(cases) - !bench_is_alone(bench);
    bool holds =
        !bench_skips_after(bench, "nmt.other-node") && obeys_stop(bench) && nmt_bring_into(bench, NMT_PRE_OPERATIONAL);
    for (size_t i = 0; i < count && holds; i++) {
        holds = expect_no_effect(bench, AS_ADVICE, cases[i].frame, NMT_PRE_OPERATIONAL, cases[i].what);
    }
}

static void check_stopped(struct bench *bench)
{
    const struct item *item = bench_item(bench, OD_GUARD_TIME, 0) != NULL ? bench_item(bench, OD_GUARD_TIME, 0)
                                                                          : bench_item(bench, OD_EMCY_INHIBIT, 0);
    /* The entry is put back after the check, because it has been written. */
    const bool writes = item != NULL && bench_set(bench, item->index, 0, scratch_value(item)) &&
                        bench_set(bench, item->index, 0, item_number(item));
    const uint64_t start = bench_cursor(bench);
    if (!obeys_stop(bench)) {
        return;
    }
    const uint32_t id = bench->sdo.request_id;
    bench_pause(bench, bench->settings->tolerate.grace / 10);
    is_answered_on(bench, sdo_frame(id, SDO_REQUEST_UPLOAD, OD_DEVICE_TYPE, 0, 0), bench->sdo.reply_id);
    bench_apply_rule(bench, start, "traffic.stopped-sdo");
    if (writes && !attempt_has_findings(bench)) {
        const uint64_t from = bench_cursor(bench);
        bench_send(bench, sdo_frame(id, SDO_REQUEST_DOWNLOAD | sdo_expedited_bits(item->size), item->index, 0,
                                    (uint32_t)scratch_value(item)));
        bench_pause(bench, bench->settings->tolerate.grace / 4 + bench->sdo.slowest);
        bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
        bench->attempt.evidence_from = from;
        bench_expect_value(bench, item, item_number(item), BY_STANDARD, "a write while Stopped took effect");
    }
}

static void check_stop_in_transfer(struct bench *bench)
{
    const struct item *item = scratch_item(bench);
    if (item == NULL || !bench_show_state(bench) || !sdo_open_download(bench, item)) {
        return;
    }
    uint64_t cursor = bench_cursor(bench);
    bench->commanded = NMT_STOP;
    bench_send(bench, nmt_frame(NMT_STOP, bench->node));
    if (bench_await_state(bench, NMT_STOPPED) != NMT_STOPPED) {
        sdo_send_abort(&bench->sdo, item->index, 0, ABORT_GENERAL);
        bench_skip(bench, "the node cannot be brought into Stopped");
    } else if (bench_tests(bench, bench_await(bench, &cursor, bench->sdo.reply_id,
                                              bench_now(bench) + bench->settings->tolerate.grace / 2) != NULL)) {
        bench_breach(bench, BY_STANDARD, item_place(item),
                     "the node sent an SDO frame when it was stopped in the middle of a transfer");
    }
}

static void check_operational(struct bench *bench)
{
    uint8_t bytes[READING_MAX_SIZE];
    if (bench_show_state(bench) && nmt_bring_into(bench, NMT_OPERATIONAL)) {
        bench_expect_success(bench, BY_STANDARD, place_of_entry(OD_DEVICE_TYPE, 0),
                             bench_upload(bench, OD_DEVICE_TYPE, 0, bytes), label_format("a read in Operational"));
    }
}

const struct live_check nmt_checks[] = {
    {{"nmt.start", "'Start' leads to Operational from both other states", COMMAND_CLAUSE, NEEDS_WRITE},
     check_start,
     TIMED,
     .judges_start = true},
    {{"nmt.stop", "'Stop' leads to Stopped from both other states", COMMAND_CLAUSE, NEEDS_WRITE}, check_stop, TIMED},
    {{"nmt.pre-operational", "'Enter Pre-operational' works from both other states", COMMAND_CLAUSE, NEEDS_WRITE},
     check_pre_operational,
     TIMED},
    {{"nmt.other-node", "A command for another node is ignored", ADDRESS_CLAUSE, NEEDS_WRITE}, check_other_node, TIMED},
    {{"nmt.broadcast", "Each command for all nodes is obeyed", ADDRESS_CLAUSE, NEEDS_WRITE}, check_broadcast, TIMED},
    {{"nmt.malformed", "A frame that only resembles a command is ignored", CIA_301_AT("Annex A"), NEEDS_WRITE,
      .basis = BASIS_ADVICE},
     check_malformed,
     TIMED},
    {{"nmt.stopped-sdo", "A stopped node serves no SDO request", SERVICES_CLAUSE, NEEDS_WRITE}, check_stopped, TIMED},
    {{"nmt.stop-in-transfer", "'Stop' ends an open transfer without an abort", CIA_301_AT("7.3.2.2.4, corrigendum 3"),
      NEEDS_WRITE},
     check_stop_in_transfer,
     TIMED},
    {{"nmt.operational-sdo", "An operational node answers SDO requests", SERVICES_CLAUSE, NEEDS_WRITE},
     check_operational},
    {{0}},
};
