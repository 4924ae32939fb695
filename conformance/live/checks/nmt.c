/* NMT: boot-up, transitions, addressing, the services of each state, and what the resets restore. */
#include "conformance/live/checks/checks.h"

enum {
    STORE_BY_ITSELF = 1 << 1, /* in 1010h */
    MOST_ALTERED = 8,
};

static void judge_boot_up(struct bench *bench, const struct reset_result *reset, const char *after)
{
    struct result *result = NULL;
    if (bench_tests(bench, reset->count == 0)) {
        result = bench_breach(bench, BY_STANDARD, NOWHERE, "no boot-up frame came within %g ms of '%s'",
                              to_milliseconds(reset->time), after);
    } else if (reset->frame.length != 1) {
        result =
            bench_breach(bench, BY_STANDARD, NOWHERE, "the boot-up frame has %u bytes, not 1", reset->frame.length);
    } else if (reset->count > 1) {
        result =
            bench_breach(bench, BY_STANDARD, NOWHERE, "%u boot-up frames came after one '%s'", reset->count, after);
    }
    if (result != NULL) {
        bench_compare(bench, result, label_format("%03X#00, once", ID_HEARTBEAT + bench->node),
                      reset->count == 0 ? label_format("none")
                                        : label_format("%s, %u time%s", frame_text(&reset->frame).text, reset->count,
                                                       plural(reset->count)));
        bench_cite(bench, result, &reset->evidence);
    }
}

static void check_boot_up(struct bench *bench)
{
    judge_boot_up(bench, &bench->first_reset, "reset node");
    bench_remark(bench, "One boot-up frame came %.0f ms after 'reset node'", to_milliseconds(bench->first_reset.time));
}

static bool expect_state(struct bench *bench, struct citation citation, uint8_t state, uint8_t wanted,
                         const char *after)
{
    if (!bench_tests(bench, state != wanted)) {
        return true;
    }
    const struct label observed =
        state == NMT_STATE_UNKNOWN ? label_format("silent") : label_format("%s (%02Xh)", nmt_state_name(state), state);
    const struct label expected = label_format("%s (%02Xh)", nmt_state_name(wanted), wanted);
    bench_compare(bench,
                  bench_breach(bench, citation, NOWHERE, "after %s the node is %s, not %s", after, observed.text,
                               nmt_state_name(wanted)),
                  expected, observed);
    return false;
}

static bool command(struct bench *bench, uint8_t state)
{
    if (state == NMT_OPERATIONAL) {
        return bench_start(bench);
    }
    bench_command(bench, state == NMT_STOPPED ? NMT_STOP : NMT_ENTER_PRE_OPERATIONAL);
    return true;
}

/* A state that the node does not reach is the finding of the check for that command, and no place to start from. */
static void test_transition(struct bench *bench, uint8_t from, uint8_t to, const char *name)
{
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    if (!command(bench, from)) {
        return;
    }
    if (bench_await_state(bench, from) != from) {
        bench_skip(bench, "the node cannot be brought into a state to start from");
    } else if (command(bench, to)) {
        expect_state(bench, BY_STANDARD, bench_await_state(bench, to), to,
                     label_format("'%s' in %s", name, nmt_state_name(from)).text);
    }
}

static void test_transitions(struct bench *bench, uint8_t to, const char *name)
{
    static const uint8_t states[] = {NMT_PRE_OPERATIONAL, NMT_OPERATIONAL, NMT_STOPPED};
    const bool can_count = bench_show_state(bench);
    for (size_t i = 0; i < COUNT_OF(states) && can_count && !attempt_has_findings(bench); i++) {
        if (states[i] != to) {
            test_transition(bench, states[i], to, name);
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
    if (bench_read(bench, bench_item(bench, OD_ERROR_REGISTER, 0), &errors) && errors != 0) {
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

static bool is_pre_operational(struct bench *bench)
{
    return bench_show_state(bench) && (bench_await_state(bench, NMT_PRE_OPERATIONAL) == NMT_PRE_OPERATIONAL ||
                                       bench_skip(bench, "the node cannot be brought into Pre-operational"));
}

/* Every command that a faulty node might obey here is "stop", which cannot set anything in motion. */
static void send_doubtful(struct bench *bench, struct frame frame)
{
    bench->attempt.evidence_from = bench_cursor(bench);
    bench->commanded = NMT_STOP;
    bench_send(bench, frame);
}

static void expect_no_effect(struct bench *bench, struct citation citation, struct frame frame, const char *what)
{
    send_doubtful(bench, frame);
    bench_give_grace(bench);
    expect_state(bench, citation, bench_next_state(bench), NMT_PRE_OPERATIONAL, what);
}

static void check_other_node(struct bench *bench)
{
    const uint8_t other = bench_spare_node(bench);
    if (other != 0 && is_pre_operational(bench)) {
        expect_no_effect(bench, BY_STANDARD, nmt_frame(NMT_STOP, other),
                         label_format("'stop' for node %u", other).text);
    }
}

static void check_broadcast(struct bench *bench)
{
    if (!bench_is_alone(bench)) {
        bench_skip(bench, "a broadcast would reach the other nodes on the bus");
    } else if (is_pre_operational(bench)) {
        send_doubtful(bench, nmt_frame(NMT_STOP, NMT_ALL_NODES));
        expect_state(bench, BY_STANDARD, bench_await_state(bench, NMT_STOPPED), NMT_STOPPED, "'stop' for all nodes");
    }
}

static void check_malformed(struct bench *bench)
{
    struct frame too_long = nmt_frame(NMT_STOP, bench->node);
    too_long.length++;
    if (is_pre_operational(bench)) {
        expect_no_effect(bench, AS_ADVICE, too_long, "a command of three bytes");
    }
}

static void check_stopped(struct bench *bench)
{
    if (!bench_show_state(bench)) {
        return;
    }
    bench_command(bench, NMT_STOP);
    if (bench_await_state(bench, NMT_STOPPED) != NMT_STOPPED) {
        bench_skip(bench, "the node cannot be stopped");
        return;
    }
    bench_settle(bench);
    uint64_t cursor = bench->attempt.evidence_from = bench_cursor(bench);
    bench_send(bench, sdo_frame(bench->sdo.request_id, SDO_REQUEST_UPLOAD, OD_DEVICE_TYPE, 0, 0));
    const int64_t deadline = bench_now(bench) + bench->settings->tolerate.grace + 2 * bench->sdo.slowest;
    if (bench_tests(bench, bench_await(bench, &cursor, bench->sdo.reply_id, deadline) != NULL)) {
        bench_compare(bench,
                      bench_breach(bench, BY_STANDARD, NOWHERE, "the node answered an SDO request while Stopped"),
                      label_format("silence"), label_format("a reply"));
    }
}

static void check_operational(struct bench *bench)
{
    uint8_t bytes[READING_MAX_SIZE];
    if (bench_start(bench)) {
        bench_settle(bench);
        bench_expect_success(bench, BY_STANDARD, place_of_entry(OD_DEVICE_TYPE, 0),
                             bench_upload(bench, OD_DEVICE_TYPE, 0, bytes), label_format("a read in Operational"));
    }
}

bool saves_by_itself(const struct bench *bench)
{
    return ((bench_value(bench, OD_STORE, 1, 0) | bench_value(bench, OD_STORE, 2, 0) |
             bench_value(bench, OD_STORE, 3, 0)) &
            STORE_BY_ITSELF) != 0;
}

size_t alter_parameters(struct bench *bench, struct changed_value *altered)
{
    static const struct {
        uint16_t index;
        uint8_t sub;
        int64_t values[2];
    } candidates[] = {
        {OD_HEARTBEAT_PRODUCER, 0, {700, 800}},
        {OD_GUARD_TIME, 0, {700, 800}},
        {OD_SYNC_OVERFLOW, 0, {5, 6}},
        {OD_SYNC_WINDOW, 0, {15000, 16000}},
        {OD_SYNC_PERIOD, 0, {2000000, 3000000}},
        {OD_SDO_CLIENT, 3, {5, 6}},
        {OD_RPDO_COMMUNICATION, PDO_SUB_TYPE, {2, 1}},
        {OD_TPDO_COMMUNICATION, PDO_SUB_TYPE, {2, 1}},
        {OD_VERIFY_CONFIGURATION, 1, {12000, 12001}}, /* last, because a change of any other may clear them */
        {OD_VERIFY_CONFIGURATION, 2, {12000, 12001}},
    };
    _Static_assert(COUNT_OF(candidates) < MOST_CHANGED_VALUES, "room for these and one more");
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(candidates); i++) {
        const struct item *item = bench_item(bench, candidates[i].index, candidates[i].sub);
        const int64_t value = candidates[i].values[item != NULL && item_number(item) == candidates[i].values[0]];
        if (item != NULL && bench_set(bench, item->index, item->sub, value)) {
            altered[count++] = (struct changed_value){item, value};
        }
    }
    return count;
}

static void test_reset(struct bench *bench, enum nmt_command reset, const char *name)
{
    struct changed_value altered[MOST_CHANGED_VALUES];
    const size_t count = saves_by_itself(bench) ? 0 : alter_parameters(bench, altered);
    /* The first reset of the run came from Pre-operational, so these two come from the other states. */
    command(bench, reset == NMT_RESET_NODE ? NMT_STOPPED : NMT_OPERATIONAL);
    bench_pause(bench, bench->settings->tolerate.grace / 4);
    const struct reset_result result = bench_reset(bench, reset);
    if (bench->first_reset.count == 1 && bench->first_reset.frame.length == 1) {
        judge_boot_up(bench, &result, name);
        if (result.count == 0) { /* it may not have reset at all */
            return;
        }
    }
    struct result *first = NULL;
    for (size_t i = 0; i < count; i++) {
        const struct item *item = altered[i].item;
        int64_t value = 0;
        if (first == NULL) {
            first = bench_expect_value(bench, item, item_number(item),
                                       advice_if(BY_STANDARD, item->index == OD_VERIFY_CONFIGURATION),
                                       label_format("'%s' did not restore this parameter", name).text);
        } else if (bench_read(bench, item, &value) && value != item_number(item)) {
            run_fold(bench->run, first, item_place(item)); /* they have one cause */
        }
    }
}

static void check_reset_node(struct bench *bench)
{
    bench_skip(bench, "no communication parameter can be changed without being stored");
    test_reset(bench, NMT_RESET_NODE, "reset node");
}

static void check_reset_communication(struct bench *bench)
{
    test_reset(bench, NMT_RESET_COMMUNICATION, "reset communication");
}

static void check_reset_application(struct bench *bench)
{
    struct changed_value altered[MOST_ALTERED];
    size_t count = 0;
    bench_skip(bench, "no application parameter can be changed without being stored");
    FOR_EACH_ITEM (item, bench) {
        int64_t other = 0;
        int64_t held = 0;
        const bool has_default = item->row != NULL ? item->row->initial.kind == VALUE_INTEGER : item->described != NULL;
        if (count < MOST_ALTERED && is_changeable_value(bench, item) && has_default && !saves_by_itself(bench) &&
            item_other_value(bench, item, &other) && bench_value_obstacle(bench, item, other) == NULL &&
            bench_write(bench, item, other).status == SDO_DONE && bench_read(bench, item, &held) && held == other) {
            altered[count++] = (struct changed_value){item, other};
        }
    }
    if (count == 0) {
        return;
    }
    bench_reset(bench, NMT_RESET_COMMUNICATION);
    for (size_t i = 0; i < count && bench->attempt.findings[VERDICT_FAIL] == 0; i++) {
        /* A device may well drop its set values when it loses its master. */
        const bool is_parameter = altered[i].item->row != NULL && altered[i].item->row->is_parameter;
        if (is_parameter || !attempt_has_findings(bench)) {
            bench_expect_value(bench, altered[i].item, altered[i].value, advice_if(BY_STANDARD, !is_parameter),
                               "'reset communication' changed this application value");
        }
    }
    bench_reset(bench, NMT_RESET_NODE);
    for (size_t i = 0; i < count && bench->attempt.findings[VERDICT_FAIL] == 0; i++) {
        bench_expect_value(bench, altered[i].item, item_number(altered[i].item), BY_STANDARD,
                           "'reset node' did not restore this application value");
    }
}

const struct live_check nmt_checks[] = {
    {{"nmt.boot-up", "One boot-up frame follows a reset", CIA_301, NEEDS_WRITE}, check_boot_up},
    {{"nmt.start", "'Start' leads to Operational from both other states", CIA_301, NEEDS_WRITE},
     check_start,
     TIMED,
     .judges_start = true},
    {{"nmt.stop", "'Stop' leads to Stopped from both other states", CIA_301, NEEDS_WRITE}, check_stop, TIMED},
    {{"nmt.pre-operational", "'Enter Pre-operational' works from both other states", CIA_301, NEEDS_WRITE},
     check_pre_operational,
     TIMED},
    {{"nmt.other-node", "A command for another node is ignored", CIA_301, NEEDS_WRITE}, check_other_node, TIMED},
    {{"nmt.broadcast", "A command for all nodes is obeyed", CIA_301, NEEDS_WRITE}, check_broadcast, TIMED},
    {{"nmt.malformed", "A command of the wrong length is ignored", CIA_301, NEEDS_WRITE, .basis = BASIS_ADVICE},
     check_malformed,
     TIMED},
    {{"nmt.stopped-sdo", "A stopped node answers no SDO request", CIA_301, NEEDS_WRITE}, check_stopped, TIMED},
    {{"nmt.operational-sdo", "An operational node answers SDO requests", CIA_301, NEEDS_WRITE}, check_operational},
    {{"nmt.reset-node", "'Reset node' restores the communication parameters", CIA_301, NEEDS_WRITE}, check_reset_node},
    {{"nmt.reset-communication", "'Reset communication' gives a boot-up and restores those parameters", CIA_301,
      NEEDS_WRITE},
     check_reset_communication},
    {{"nmt.reset-application", "Application values outlive 'reset communication' but not 'reset node'", CIA_301,
      NEEDS_WRITE | NEEDS_MOTION},
     check_reset_application},
    {{0}},
};
