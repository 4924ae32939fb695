#include "conformance/live/bench/control.h"

#include "conformance/live/bench/findings.h"
#include "conformance/live/bench/items.h"
#include "conformance/live/bench/machine_stop.h"
#include "conformance/live/bench/pace.h"

#define FAST_HEARTBEAT (10 * MILLISECOND)
#define LINK_PATIENCE (10 * SECOND)
#define RETRY_GAP (100 * MILLISECOND)

enum {
    MOST_RECOVERIES = 2,
};

/* A Stopped node loses an SDO request, so it gets more time, unless its heartbeat shows that it has obeyed. */
static void await_end_of_stop(struct bench *bench, enum nmt_command command, bool showed_stopped)
{
    const uint8_t *shown = &bench->tap.node_scan.nodes[bench->node].state;
    const int64_t deadline = bench_now(bench) + bench->settings->tolerate.grace / 2;
    bench_pause(bench, earlier(COMMAND_GAP, bench->settings->tolerate.grace / 2));
    uint64_t cursor = bench->tap.frame_count;
    while (!(showed_stopped && *shown == nmt_command_target((uint8_t)command)) &&
           bench_next(bench, &cursor, deadline) != NULL) {
    }
}

static void send_command(struct bench *bench, enum nmt_command command)
{
    const bool was_stopped = bench->commanded == NMT_STOP;
    bench->attempt.evidence_from = bench_cursor(bench);
    const bool showed_stopped = bench->tap.node_scan.nodes[bench->node].state == NMT_STOPPED;
    bench_send(bench, nmt_frame(command, bench->broadcasts ? NMT_ALL_NODES : bench->node));
    bench->commanded = command;
    bench->in_control = true;
    if (was_stopped) {
        await_end_of_stop(bench, command, showed_stopped);
    } else {
        bench_pause(bench, COMMAND_GAP);
    }
}

static const char *find_start_obstacle(struct bench *bench)
{
    FOR_EACH_ITEM (item, bench) {
        if (item->not_restored && item->index >= OD_RPDO_COMMUNICATION && item->index < OD_PDO_END &&
            (index_is_pdo_communication(item->index) ? item->sub == PDO_SUB_COB_ID : !index_is_tpdo(item->index))) {
            return "the node is not started, because a PDO could not be restored";
        }
    }
    const uint16_t index = bench_control_index(bench);
    int64_t control = 0;
    if (index != 0 && !bench_read(bench, bench_item(bench, index, 0), &control)) {
        return "the node is not started, because its control word cannot be read";
    }
    return control == 0 ? NULL : "the node is not started, because its control word is not at its default";
}

void bench_command(struct bench *bench, enum nmt_command command)
{
    if (command == NMT_STOP && bench->commanded != NMT_STOP) { /* a stopped node cannot be asked */
        bench->start_obstacle = find_start_obstacle(bench);
    }
    send_command(bench, command == NMT_STOP ? NMT_STOP : NMT_ENTER_PRE_OPERATIONAL);
}

static bool may_start(struct bench *bench)
{
    if (bench->commanded != NMT_STOP) {
        bench->start_obstacle = find_start_obstacle(bench);
    }
    if (bench->start_obstacle == NULL && bench->starting == STARTING_FAILS && !bench->attempt.judges_start) {
        return bench_skip(bench, NOT_STARTED);
    }
    return bench->start_obstacle == NULL || bench_skip(bench, "%s", bench->start_obstacle);
}

bool bench_start(struct bench *bench)
{
    if (!may_start(bench)) {
        return false;
    }
    bench->starts++;
    send_command(bench, NMT_START);
    return !bench_halted(bench);
}

bool bench_answers(struct bench *bench)
{
    uint8_t bytes[READING_MAX_SIZE];
    return sdo_upload(&bench->sdo, OD_DEVICE_TYPE, 0, bytes, sizeof bytes).status != SDO_SILENT;
}

static void count_boot_ups(struct bench *bench, struct reset_result *reset, int64_t sent)
{
    const struct tolerances *tolerate = &bench->settings->tolerate;
    const int64_t timeout = bench->omits_boot_up ? REACTION_TIME : tolerate->boot_timeout;
    uint64_t cursor = bench->attempt.evidence_from;
    int64_t deadline = sent + timeout;
    reset->time = timeout;
    const struct logged_frame *logged = NULL;
    while ((logged = bench_await(bench, &cursor, ID_HEARTBEAT + bench->node, deadline)) != NULL) {
        if (logged->frame.data[0] == NMT_BOOT_UP && reset->count++ == 0) {
            reset->frame = logged->frame;
            reset->time = bench_now(bench) - sent;
            deadline = bench_now(bench) + (bench->pace.boots_cleanly ? COMMAND_GAP : tolerate->grace);
            if (bench->at_boot_up != NULL) {
                bench->at_boot_up(bench);
            }
        }
    }
}

static struct reset_result send_reset(struct bench *bench, enum nmt_command command)
{
    struct reset_result reset = {0};
    bench->tap.expects_boot_up = true;
    bench->attempt.evidence_from = bench_cursor(bench);
    const int64_t sent = bench_now(bench);
    bench_send(bench, nmt_frame(command, bench->broadcasts ? NMT_ALL_NODES : bench->node));
    bench->commanded = command;
    bench->in_control = true;
    FOR_EACH_ITEM (item, bench) { /* it drops once more what has been put back */
        item->touched |= bench->cleaning_up && item->is_dropped && item_access(item) != ACCESS_UNKNOWN;
    }
    count_boot_ups(bench, &reset, sent);
    bench->missed_boot_ups += reset.count == 0 && bench->first_reset.count > 0;
    reset.evidence = bench_evidence(bench, bench->attempt.evidence_from);
    while (!bench_halted(bench) && reset.count == 0 && !bench_answers(bench) &&
           bench_now(bench) < sent + bench->settings->tolerate.boot_timeout) {
    }
    bench->tap.expects_boot_up = bench_halted(bench); /* the boot-up may be yet to come */
    bench->error_triggered = false;
    bench->needs_reset &= command != NMT_RESET_NODE || bench_halted(bench);
    return reset;
}

struct reset_result bench_reset(struct bench *bench, enum nmt_command command)
{
    const struct reset_result reset = send_reset(bench, command);
    const uint64_t from = bench->attempt.evidence_from;
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL); /* some devices start by themselves */
    bench->attempt.evidence_from = from;
    bench_confirm_life(bench);
    return reset;
}

void bench_confirm_life(struct bench *bench)
{
    const uint64_t adapter_faults = tap_adapter_faults(&bench->tap);
    if (bench_halted(bench) || bench_answers(bench)) {
        return;
    }
    const struct attempt before = bench->attempt;
    bench->final_frames = bench_latest_frames(bench);
    bench_stop_machine(bench);
    const bool may_command = !bench->settings->allow.read_only;
    if (may_command) {
        bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    }
    bool back = bench_answers(bench);
    /* A node that will not leave Stopped is alive, and the NMT checks say what is wrong with it. */
    const struct scanned_node *seen = &bench->tap.node_scan.nodes[bench->node];
    const bool is_stopped = seen->has_state && seen->state == NMT_STOPPED;
    if (!back && may_command && (is_stopped || bench->recoveries < MOST_RECOVERIES)) {
        send_reset(bench, NMT_RESET_COMMUNICATION);
        bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
        back = bench_answers(bench);
        bench->recoveries += back && !is_stopped;
    }
    bench->attempt = before;
    /* The abort after the last read has only just been sent. */
    if (!back &&
        (tap_adapter_faults(&bench->tap) != adapter_faults || bus_transmit_status(bench->tap.real).unconfirmed > 1)) {
        bench_halt(bench, HALT_BUS_FAILED,
                   "no frame can be sent on %s; check the wiring, and the power supply of node %u",
                   bench->tap.real->name, bench->node);
    }
    if (!back) {
        bench_halt(bench, HALT_NODE_DIED, "node %u stopped answering", bench->node);
    }
}

struct frame bench_guard_request(const struct bench *bench, uint8_t node)
{
    return frame_make_remote(ID_HEARTBEAT + node, bench->guards_by_length ? 1 : 0);
}

static const struct logged_frame *ask_for_state(struct bench *bench, uint8_t node, int64_t timeout)
{
    uint64_t cursor = bench_cursor(bench);
    bench_send(bench, bench_guard_request(bench, node));
    return bench_await(bench, &cursor, ID_HEARTBEAT + bench->node, bench_now(bench) + timeout);
}

/* A remote request goes without a length first, because QEMU's SJA1000 falls a frame behind after one that has one. */
const struct logged_frame *bench_guard(struct bench *bench, uint8_t node, int64_t timeout)
{
    const struct logged_frame *reply = ask_for_state(bench, node, timeout);
    if (reply == NULL && node == bench->node && !bench->guards_by_length) {
        bench->guards_by_length = true;
        reply = ask_for_state(bench, node, timeout);
    }
    return reply;
}

uint8_t bench_next_state(struct bench *bench)
{
    const struct logged_frame *logged = NULL;
    if (bench->beat_period == 0) {
        bench_pause(bench, COMMAND_GAP);
        logged = bench_guard(bench, bench->node, bench->sdo.timeout);
    } else {
        uint64_t cursor = bench_cursor(bench);
        const int64_t deadline = bench_now(bench) + 2 * bench->beat_period + REACTION_TIME;
        logged = bench_await(bench, &cursor, ID_HEARTBEAT + bench->node, deadline);
    }
    return logged != NULL ? logged->frame.data[0] & (uint8_t)~NMT_GUARD_TOGGLE : NMT_STATE_UNKNOWN;
}

/* A node need not support so short a time. One that does not is asked only once. */
static bool shows_state_fast(struct bench *bench)
{
    if (!bench->pace.is_quick || bench->pace.lacks_fast_heartbeat) {
        return false;
    }
    uint64_t cursor = bench_cursor(bench);
    const struct logged_frame *beat = NULL;
    if (bench_set(bench, OD_HEARTBEAT_PRODUCER, 0, FAST_HEARTBEAT / MILLISECOND)) {
        beat =
            bench_await(bench, &cursor, ID_HEARTBEAT + bench->node, bench_now(bench) + bench->settings->tolerate.grace);
    }
    const bool is_shown = beat != NULL && (beat->frame.data[0] & ~NMT_GUARD_TOGGLE) != NMT_BOOT_UP;
    bench->pace.lacks_fast_heartbeat = !is_shown;
    bench->pace.was_shortened |= is_shown;
    return is_shown;
}

bool bench_show_state(struct bench *bench)
{
    static const int64_t quick_periods[] = {25, 100, 500};
    const int64_t own_period = bench_value(bench, OD_HEARTBEAT_PRODUCER, 0, 0) * MILLISECOND;
    /* The old period may run out first, or stay in force on a faulty device. */
    const int64_t old_period = earlier(own_period, 2 * SECOND);
    if (shows_state_fast(bench)) {
        bench->beat_period = later(quick_periods[0] * MILLISECOND, old_period);
        return true;
    }
    bench->beat_period = own_period;
    for (size_t i = 0; i < COUNT_OF(quick_periods); i++) {
        if (bench_set(bench, OD_HEARTBEAT_PRODUCER, 0, quick_periods[i])) {
            bench->beat_period = later(quick_periods[i] * MILLISECOND, old_period);
            break;
        }
    }
    const bool can_ask = bench->beat_period > 0 || bench_item(bench, OD_GUARD_TIME, 0) != NULL;
    const uint8_t state = can_ask ? bench_next_state(bench) : NMT_STATE_UNKNOWN;
    return (state != NMT_STATE_UNKNOWN && state != NMT_BOOT_UP) ||
           bench_skip(bench, "the node does not report its state by heartbeat or by guarding");
}

uint8_t bench_await_state(struct bench *bench, uint8_t wanted)
{
    const int64_t deadline = bench_now(bench) + bench->settings->tolerate.grace + REACTION_TIME;
    uint8_t state = NMT_STATE_UNKNOWN;
    do {
        state = bench_next_state(bench);
    } while (state != wanted && state != NMT_STATE_UNKNOWN && bench_now(bench) < deadline);
    return state;
}

/* A node under another master may be running a machine, and is no longer ours. */
static bool master_stays(struct bench *bench)
{
    const uint64_t frames = bench->tap.other_master_count;
    bench->listening = true;
    bench_pause(bench, SECOND);
    bench->listening = false;
    return bench->tap.other_master_count != frames;
}

/* Below the tap, which sends nothing while the run is halted. A read is safe to leave in a queue. */
static bool is_within_reach(struct bench *bench)
{
    struct bus *bus = bench->tap.real;
    struct sdo_client client = sdo_client_make(bus, bench->node, bench->settings->tolerate.sdo_timeout);
    uint8_t bytes[READING_MAX_SIZE];
    const enum sdo_status status = sdo_upload(&client, OD_DEVICE_TYPE, 0, bytes, sizeof bytes).status;
    if (status != SDO_SILENT && status != SDO_NO_BUS) {
        return true;
    }
    struct frame frame;
    const int64_t next_try = bus_now(bus) + RETRY_GAP;
    while (bus_now(bus) < next_try && bus_receive(bus, &frame, next_try) != BUS_FAILED) {
    }
    /* If our frames get out, a node that says nothing may only be Stopped. */
    const struct transmit_status sending = bus_transmit_status(bus);
    return status == SDO_SILENT && bench->halt == HALT_BUS_FAILED && sending.unconfirmed == 0 &&
           (!sending.echoes_early || bench->commanded == NMT_STOP);
}

static bool node_comes_back(struct bench *bench, int64_t patience)
{
    struct bus *bus = bench->tap.real;
    const int64_t deadline = bus_now(bus) + patience;
    bool is_back = false;
    while (bus_await_link(bus, deadline) && !(is_back = is_within_reach(bench)) && bus_now(bus) < deadline) {
    }
    bench->tap.last_awake = bus_now(bus); /* that was no stall */
    return is_back;
}

void bench_recover(struct bench *bench)
{
    const enum halt halt = bench->halt;
    if (halt == HALT_NONE || ((halt == HALT_BUS_FAILED || halt == HALT_NODE_DIED) &&
                              !node_comes_back(bench, halt == HALT_BUS_FAILED ? LINK_PATIENCE : 0))) {
        return;
    }
    bench->halt = HALT_NONE;
    if (halt == HALT_OTHER_MASTER && master_stays(bench)) {
        bench->halt = HALT_OTHER_MASTER;
        return;
    }
    if (bench->in_control &&
        (halt == HALT_BUS_FAILED || halt == HALT_NODE_DIED)) { /* a command may have been lost, or a boot-up missed */
        bench->tap.expects_boot_up = true;
    }
    if (bench->tap.expects_boot_up) { /* a reset was under way, or the node's state is in doubt */
        bench_reset(bench, NMT_RESET_NODE);
    }
    sdo_send_abort(&bench->sdo, sdo_index(&bench->sdo.request), sdo_sub(&bench->sdo.request), ABORT_GENERAL);
    bench_pause(bench, COMMAND_GAP + 2 * bench->sdo.slowest);
}

bool bench_ignores_start(struct bench *bench)
{
    if (bench->starting == STARTING_UNTESTED) {
        const struct attempt before = bench->attempt;
        bench_restore(bench);
        const bool fails = bench_show_state(bench) && bench_start(bench) &&
                           bench_await_state(bench, NMT_OPERATIONAL) == NMT_PRE_OPERATIONAL;
        bench->starting = fails ? STARTING_FAILS : STARTING_WORKS;
        bench_restore(bench);
        bench->attempt = before;
    }
    return bench->starting == STARTING_FAILS;
}
