/* The boot-up, and what the two resets do from each state. */
#include "conformance/live/bench/frame_rules.h"
#include "conformance/live/checks/checks.h"

#define RESET_CLAUSE CIA_301_AT("7.3.2.2.1")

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

/* `action` is called as soon as the boot-up frame is in, before the bench commands anything. */
static struct reset_result reset_and(struct bench *bench, enum nmt_command command, void (*action)(struct bench *bench))
{
    bench->at_boot_up = action;
    bench->state_after_reset = NMT_STATE_UNKNOWN;
    const struct reset_result reset = bench_reset(bench, command);
    bench->at_boot_up = NULL;
    return reset;
}

/* Before any heartbeat can follow, whose faults are those of heartbeat.frame. */
static void judge_frame(struct bench *bench)
{
    if (!bench_has_failed(bench, "nmt.boot-up") && !bench_has_failed(bench, "heartbeat.frame")) {
        bench_apply_rule(bench, bench->attempt.evidence_from, "traffic.heartbeat-frame");
    }
}

static void note_state(struct bench *bench)
{
    bench_settle(bench);
    const bool answers = bench_answers(bench);
    if (!answers && !bench_answers(bench)) {
        bench->state_after_reset = NMT_STOPPED;
    } else if (bench_show_state(bench) || bench->beat_period > 0) {
        bench->state_after_reset = bench_next_state(bench);
    }
}

/* A node may start itself (7.3.2.2.2). Its user should know, so the report's head says it. */
static uint8_t power_on_state(struct bench *bench)
{
    if (bench->power_on_state == 0) {
        reset_and(bench, NMT_RESET_NODE, note_state);
        bench->power_on_state = bench->state_after_reset;
        if (bench->power_on_state == NMT_OPERATIONAL) {
            run_add_property(bench->run, "Starts itself", "yes: it is Operational after a reset, without a command");
        }
        bench_restore(bench);
    }
    return bench->power_on_state;
}

static void check_boot_up(struct bench *bench)
{
    const uint8_t state = bench->first_reset.count > 0 ? power_on_state(bench) : NMT_STATE_UNKNOWN;
    if (state == NMT_BOOT_UP) {
        const struct evidence evidence = bench_latest_frames(bench);
        bench_cite(bench,
                   bench_breach(bench, BY_STANDARD, NOWHERE,
                                "the node repeats its boot-up frame (00h) as its heartbeat, instead of its state"),
                   &evidence);
        return;
    }
    judge_boot_up(bench, &bench->first_reset, "reset node");
    if (!attempt_has_findings(bench)) {
        reset_and(bench, NMT_RESET_NODE, judge_frame);
    }
    bench_remark(bench, "One boot-up frame came %.0f ms after 'reset node'%s", to_milliseconds(bench->first_reset.time),
                 state == NMT_OPERATIONAL ? ", and then the node started itself" : "");
}

static void read_at_once(struct bench *bench)
{
    uint8_t bytes[READING_MAX_SIZE];
    bench->attempt.transfer_from = bench->attempt.evidence_from;
    bench_expect_success(bench, BY_STANDARD, place_of_entry(OD_DEVICE_TYPE, 0),
                         sdo_upload(&bench->sdo, OD_DEVICE_TYPE, 0, bytes, sizeof bytes),
                         label_format("a read right after the boot-up frame"));
}

static bool answers_after_stop(struct bench *bench)
{
    const uint64_t from = bench->attempt.evidence_from;
    bench_send(bench, nmt_frame(NMT_STOP, bench->node));
    bench->commanded = NMT_STOP;
    bench_settle(bench);
    const struct frame request = sdo_frame(bench->sdo.request_id, SDO_REQUEST_UPLOAD, OD_DEVICE_TYPE, 0, 0);
    bool answers = is_answered_on(bench, request, bench->sdo.reply_id);
    if (answers) { /* it may only be slow to obey */
        bench_pause(bench, REACTION_TIME);
        answers = is_answered_on(bench, request, bench->sdo.reply_id);
    }
    bench->attempt.evidence_from = from;
    return answers;
}

/* A node that ignores a later 'stop' too has another fault. */
static void stop_at_once(struct bench *bench)
{
    if (answers_after_stop(bench)) {
        const struct evidence evidence = bench_evidence(bench, bench->attempt.evidence_from);
        if (!answers_after_stop(bench)) {
            bench_cite(bench,
                       bench_breach(bench, BY_STANDARD, NOWHERE, "'stop' right after the boot-up frame was ignored"),
                       &evidence);
        }
    }
}

static void check_ready(struct bench *bench)
{
    if (bench_skips_after(bench, "nmt.boot-up")) {
        return;
    }
    bench_skip(bench, "the node sends no boot-up frame");
    reset_and(bench, NMT_RESET_NODE, read_at_once);
    if (!attempt_has_findings(bench) && power_on_state(bench) != NMT_OPERATIONAL) {
        reset_and(bench, NMT_RESET_COMMUNICATION, stop_at_once);
    }
    bench->pace.is_ready_at_boot_up = bench->attempt.exercised && !attempt_has_findings(bench);
}

bool saves_by_itself(const struct bench *bench)
{
    FOR_EACH_ITEM (item, bench) {
        if (item->index == OD_STORE && item->sub > 0 && item_is_number(item) &&
            (item_number(item) & STORE_BY_ITSELF) != 0) {
            return true;
        }
    }
    return false;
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
        {OD_HEARTBEAT_CONSUMER, 1, {700, 800}}, /* with node-ID 0 the entry is unused */
        {OD_EMCY_INHIBIT, 0, {700, 800}},
        {OD_ERROR_BEHAVIOUR, 1, {ERROR_KEEPS_STATE, ERROR_ENTERS_PRE_OPERATIONAL}},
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

/* False if no boot-up came, since the node may not have reset at all. */
static bool expect_boot_up(struct bench *bench, const struct reset_result *reset, const char *name)
{
    if (bench->first_reset.count == 1 && !bench_has_failed(bench, "nmt.boot-up")) {
        judge_boot_up(bench, reset, name);
        return reset->count > 0;
    }
    return true;
}

static void test_parameters(struct bench *bench, enum nmt_command command, const char *name)
{
    struct changed_value altered[MOST_CHANGED_VALUES];
    const size_t count = saves_by_itself(bench) ? 0 : alter_parameters(bench, altered);
    const struct reset_result reset = reset_and(bench, command, judge_frame);
    if (!expect_boot_up(bench, &reset, name)) {
        return;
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

static void test_reset(struct bench *bench, enum nmt_command command, const char *name)
{
    static const uint8_t states[] = {NMT_OPERATIONAL, NMT_STOPPED};
    bench_skip(bench, "no boot-up frame confirms the reset, and no parameter can be changed without being stored");
    test_parameters(bench, command, name);
    for (size_t i = 0; i < COUNT_OF(states) && !attempt_has_findings(bench) && bench->first_reset.count > 0; i++) {
        const bool starts_itself = power_on_state(bench) == NMT_OPERATIONAL;
        if (!nmt_command_state(bench, states[i])) {
            continue;
        }
        bench_pause(bench, bench->settings->tolerate.grace / 4);
        const struct reset_result reset = reset_and(bench, command, note_state);
        const uint8_t state = bench->state_after_reset;
        const struct label after = label_format("'%s' in %s", name, nmt_state_name(states[i]));
        if (expect_boot_up(bench, &reset, name) &&
            (state == NMT_STOPPED || (state == NMT_OPERATIONAL && !starts_itself))) {
            /* Local control may start a node, so only Stopped is certain to be wrong. */
            nmt_expect_state(bench, advice_if(BY_CIA_301("7.3.2.1"), state == NMT_OPERATIONAL), state,
                             NMT_PRE_OPERATIONAL, after.text);
        }
    }
}

static void check_reset_node(struct bench *bench)
{
    test_reset(bench, NMT_RESET_NODE, "reset node");
}

static void check_reset_communication(struct bench *bench)
{
    bench->pace.boots_cleanly = false;                 /* in case this is a second attempt */
    if (!bench_skips_after(bench, "nmt.reset-node")) { /* which includes this reset */
        test_reset(bench, NMT_RESET_COMMUNICATION, "reset communication");
        bench->pace.boots_cleanly = bench->pace.is_ready_at_boot_up && !attempt_has_findings(bench) &&
                                    bench->first_reset.count == 1 && bench->power_on_state == NMT_PRE_OPERATIONAL;
    }
}

static void check_reset_application(struct bench *bench)
{
    struct changed_value altered[MOST_ALTERED];
    size_t count = 0;
    bench_not_applicable(bench, "no application parameter can be changed without being stored");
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

const struct live_check nmt_reset_checks[] = {
    {{"nmt.ready", "The node accepts requests and commands as soon as it has sent its boot-up", CIA_301_AT("7.2.8.3.3"),
      NEEDS_WRITE},
     check_ready,
     TIMED},
    {{"nmt.reset-node", "'Reset node' works from each state, and restores the communication parameters", RESET_CLAUSE,
      NEEDS_WRITE},
     check_reset_node},
    {{"nmt.reset-communication", "'Reset communication' works from each state, and restores those parameters",
      RESET_CLAUSE, NEEDS_WRITE},
     check_reset_communication},
    {{"nmt.reset-application", "'Reset communication' keeps application values, and 'reset node' restores them",
      RESET_CLAUSE, NEEDS_WRITE | NEEDS_MOTION},
     check_reset_application},
    {{0}},
};

const struct live_check boot_up_checks[] = {
    {{"nmt.boot-up", "One boot-up frame follows a reset", CIA_301_AT("7.2.8.3.3"), NEEDS_WRITE}, check_boot_up},
    {{0}},
};
