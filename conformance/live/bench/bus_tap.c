#include "conformance/live/bench/items.h"

#include <stdio.h>

#define LONGEST_TICK (5 * MILLISECOND)
#define SHORTEST_STALL (2 * MILLISECOND) /* any less is the ordinary lateness of a timer */

enum {
    FIRST_SPARE_ID = 0x690,
    LAST_SPARE_ID = 0x6DF,
    MOST_LOAD_FRAMES_AT_ONCE = 4,
    ASSUMED_BIT_RATE = 500000,
};

void bench_halt(struct bench *bench, enum halt why, const char *format, ...)
{
    if (bench_halted(bench)) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(bench->halt_reason.message, sizeof bench->halt_reason.message, format, arguments);
    va_end(arguments);
    bench->halt = why;
}

/* Counts as a stall any time since the last call beyond `expected`. */
static int64_t count_stall(struct bus_tap *tap, int64_t expected)
{
    const int64_t now = bus_now(tap->real);
    const int64_t excess = now - tap->last_awake - expected;
    if (excess > SHORTEST_STALL) {
        tap->stalled += excess;
        tap->longest_stall = later(tap->longest_stall, excess);
    }
    tap->last_awake = now;
    return now;
}

int64_t bench_now(struct bench *bench)
{
    const int64_t now = count_stall(&bench->tap, 0);
    return now - bench->tap.stalled;
}

static bool commands_node(const struct bench *bench, const struct frame *frame)
{
    if (frame->id == ID_SYNC) {
        return !bench->tap.expects_sync && bench->tap.last_awake - bench->tap.stalled >= bench->tap.expects_sync_until;
    }
    const bool is_for_node = frame->id == bench->sdo.request_id || predefined_rpdo_node(frame->id) == bench->node;
    return frame->id == ID_NMT || (bench->node != 0 && is_for_node);
}

/* Some nodes send 00h in place of their state. That is a finding of its own, and no restart. */
static bool may_be_heartbeat(const struct bench *bench)
{
    const struct item *period = bench_item(bench, OD_HEARTBEAT_PRODUCER, 0);
    return !bench->setup_log.has_beaten && period != NULL && (period->touched || item_number(period) != 0);
}

static void observe(struct bench *bench, const struct frame *frame)
{
    struct bus_tap *tap = &bench->tap;
    node_scan_note(&tap->node_scan, frame);
    setup_log_note(&bench->setup_log, bench->node, frame);
    tap->has_foreign_traffic |= (frame->flags & FRAME_OWN) == 0 && (frame->flags & (FRAME_EXTENDED | FRAME_FD)) != 0;
    if (!frame_is_plain(frame) || (frame->flags & FRAME_OWN) != 0) {
        return;
    }
    tap->id_in_use[frame->id & COB_ID_MASK] = true;
    const bool is_boot_up =
        frame->id == ID_HEARTBEAT + (uint32_t)bench->node && frame->length > 0 && frame->data[0] == NMT_BOOT_UP;
    tap->unexpected_boot_ups += is_boot_up && !tap->expects_boot_up && !may_be_heartbeat(bench);
    if (commands_node(bench, frame) && tap->other_master_count++ == 0) {
        tap->other_master_frame = *frame;
    }
}

static bool may_go_on(struct bench *bench)
{
    const struct live_settings *settings = bench->settings;
    /* While the node is put back, only a master that commands this very node makes us give up. */
    const bool has_rival =
        bench->cleaning_up ? guard_sees_other_master(bench->guard, bench->node) : bench->tap.other_master_count > 0;
    if (!bench->cleaning_up && settings->interrupted != NULL && settings->interrupted()) {
        bench_halt(bench, HALT_INTERRUPTED, "the run was interrupted");
    }
    if (has_rival && !bench->listening && !settings->allow.shared_bus) {
        bench_halt(bench, HALT_OTHER_MASTER,
                   "another master is active on %s (it sent %s); stop or unplug it, or use --force to share the bus",
                   bench->tap.real->name, frame_text(&bench->tap.other_master_frame).text);
    }
    return !bench_halted(bench);
}

static enum bus_result halt_on_failure(struct bench *bench, enum bus_result result)
{
    if (result == BUS_DOWN || result == BUS_FAILED) {
        bench_halt(bench, HALT_BUS_FAILED, "%s", bench->tap.real->error.message);
    }
    return result;
}

static void send_load_frames(struct bench *bench, int64_t now)
{
    struct bus_tap *tap = &bench->tap;
    const struct frame load_frame = frame_make(ID_BUS_LOAD, NULL, FRAME_CLASSIC_SIZE);
    tap->next_load_frame = later(tap->next_load_frame, now - MOST_LOAD_FRAMES_AT_ONCE * tap->load_frame_gap);
    for (; tap->next_load_frame <= now && !bench_halted(bench); tap->next_load_frame += tap->load_frame_gap) {
        /* A node that reboots acknowledges nothing, and the load must leave room in the queue for the run. */
        if (!tap->expects_boot_up && bus_transmit_status(tap->real).unconfirmed < MOST_LOAD_FRAMES_AT_ONCE) {
            halt_on_failure(bench, bus_send(tap->real, &load_frame));
        }
    }
}

/* Wakes every few milliseconds, because a stall shows only as a late wake-up. */
static enum bus_result receive_frame(struct bus *bus, struct frame *frame, int64_t deadline)
{
    struct bench *bench = (struct bench *)bus;
    struct bus_tap *tap = &bench->tap;
    const int64_t period = bench->settings->sync_period;
    const int64_t tick = period > 0 ? earlier(LONGEST_TICK, period / 4) : LONGEST_TICK;
    while (may_go_on(bench)) {
        if (tap->next_load_frame != NEVER) {
            send_load_frames(bench, count_stall(tap, 0));
        }
        const int64_t now = count_stall(tap, 0);
        const int64_t left = deadline - (now - tap->stalled);
        const int64_t wait = later(0, earlier(earlier(left, tick), tap->next_load_frame - now));
        const enum bus_result result = halt_on_failure(bench, bus_receive(tap->real, frame, now + wait));
        count_stall(tap, wait);
        if (result == BUS_OK && !(frame->id == ID_BUS_LOAD && frame->flags == FRAME_OWN)) {
            observe(bench, frame);
            tap->history[tap->frame_count++ % HISTORY_LENGTH] = (struct logged_frame){*frame, tap->stalled};
            return BUS_OK;
        }
        if (result == BUS_TIMEOUT && left <= wait) {
            return BUS_TIMEOUT;
        }
    }
    return BUS_FAILED;
}

static enum bus_result send_frame(struct bus *bus, const struct frame *frame)
{
    struct bench *bench = (struct bench *)bus;
    while (may_go_on(bench)) {
        const enum bus_result result = bus_send(bench->tap.real, frame);
        const char *refusal = guard_last_refusal(bench->guard).reason;
        if (refusal != NULL && !bench->restoring && may_go_on(bench)) {
            bench_halt(bench, HALT_REFUSED, "the safety rules refused the frame %s: %s", frame_text(frame).text,
                       refusal);
        }
        if (refusal != NULL || halt_on_failure(bench, result) == BUS_OK) {
            return result;
        }
    }
    return BUS_FAILED;
}

static void send_for_master(void *bench, const struct frame *frame)
{
    bench_send(bench, *frame);
}

static int64_t running_time(struct bus *bus)
{
    return bench_now((struct bench *)bus);
}

void tap_attach(struct bench *bench, struct bus *real)
{
    static const struct bus_operations operations = {.send = send_frame, .receive = receive_frame, .now = running_time};
    bench->tap.bus.operations = &operations;
    bench->guard = guard_open(real, &bench->settings->allow);
    bench->master = master_create();
    bench->tap.real = bench->tap.bus.inner = master_bus_init(&bench->host, bench->master, guard_bus(bench->guard));
    bench->master->station.output = (struct frame_sink){send_for_master, bench}; /* so that a halt silences it */
    bench->tap.last_awake = bus_now(real);
    bench->tap.next_load_frame = NEVER;
    bench->tap.expects_sync_until = bench->tap.last_awake;
    bench->tap.expects_boot_up = true;
}

void tap_detach(struct bench *bench)
{
    master_free(bench->master);
    guard_close(bench->guard);
}

void tap_start_load(struct bench *bench)
{
    struct bus_tap *tap = &bench->tap;
    if (bench->settings->bus_load > 0) {
        const struct frame load_frame = frame_make(ID_BUS_LOAD, NULL, FRAME_CLASSIC_SIZE);
        const uint32_t bit_rate = bus_status(tap->real).bit_rate;
        const int64_t bits_per_second = (bit_rate != 0 ? bit_rate : ASSUMED_BIT_RATE) * bench->settings->bus_load / 100;
        tap->load_frame_gap = frame_bits(&load_frame) * SECOND / bits_per_second;
        tap->next_load_frame = bus_now(tap->real);
    }
}

uint64_t tap_adapter_faults(const struct bus_tap *tap)
{
    const struct transmit_status status = bus_transmit_status(tap->real);
    return status.outages + status.discarded + tap->stuck_syncs;
}

void bench_send(struct bench *bench, struct frame frame)
{
    send_frame(&bench->tap.bus, &frame);
}

uint64_t bench_cursor(struct bench *bench)
{
    struct frame frame;
    const int64_t now = bench_now(bench);
    for (size_t i = 0; i < HISTORY_LENGTH && receive_frame(&bench->tap.bus, &frame, now) == BUS_OK; i++) {
    }
    return bench->tap.frame_count;
}

const struct logged_frame *bench_next(struct bench *bench, uint64_t *cursor, int64_t deadline)
{
    struct bus_tap *tap = &bench->tap;
    struct frame frame;
    const bool flooded = bench_now(bench) > deadline + REACTION_TIME; /* frames come faster than they are read */
    if (*cursor == tap->frame_count && (flooded || receive_frame(&tap->bus, &frame, deadline) != BUS_OK)) {
        return NULL;
    }
    if (tap->frame_count - *cursor > HISTORY_LENGTH) {
        *cursor = tap->frame_count - HISTORY_LENGTH;
    }
    return &tap->history[(*cursor)++ % HISTORY_LENGTH];
}

const struct logged_frame *bench_await(struct bench *bench, uint64_t *cursor, uint32_t id, int64_t deadline)
{
    const struct logged_frame *logged = NULL;
    do {
        logged = bench_next(bench, cursor, deadline);
    } while (logged != NULL && (logged->frame.id != id || logged->frame.flags != 0));
    return logged;
}

void bench_pause(struct bench *bench, int64_t duration)
{
    const int64_t deadline = bench_now(bench) + duration;
    for (uint64_t cursor = bench->tap.frame_count; bench_next(bench, &cursor, deadline) != NULL;) {
    }
}

void bench_settle(struct bench *bench)
{
    bench_pause(bench, bench->settings->tolerate.grace / 2);
}

void bench_give_grace(struct bench *bench)
{
    bench_pause(bench, bench->settings->tolerate.grace);
}

int64_t logged_interval(const struct logged_frame *from, const struct logged_frame *to)
{
    return later(0, to->frame.time - from->frame.time - (to->stalled - from->stalled));
}

uint32_t bench_spare_id(const struct bench *bench, unsigned number)
{
    uint32_t id = FIRST_SPARE_ID;
    while (id < LAST_SPARE_ID && (bench->tap.id_in_use[id] || number-- > 0)) {
        id++;
    }
    return id;
}

void bench_begin_node_scan(struct bench *bench)
{
    struct node_scan unused = {0}; /* the tap keeps its own */
    if (bench->has_node_scan || node_scan_ask(&unused, &bench->tap.bus, bench->node, 0) != BUS_OK) {
        return;
    }
    bench->has_node_scan = true;
    bench->node_scan_end = bench_now(bench) + later(REACTION_TIME, bench->settings->tolerate.sdo_timeout / 2);
}

static void scan_for_nodes(struct bench *bench)
{
    bench_begin_node_scan(bench);
    if (bench->has_node_scan && bench->node_scan_end != NEVER) {
        bench_pause(bench, bench->node_scan_end - bench_now(bench));
        bench->has_node_scan = !bench_halted(bench);
        bench->node_scan_end = NEVER;
        if (bench->in_control) { /* the node may need a while to work through that burst */
            uint8_t bytes[SDO_EXPEDITED_SIZE];
            sdo_upload(&bench->sdo, OD_DEVICE_TYPE, 0, bytes, sizeof bytes);
        }
    }
}

uint8_t bench_spare_node(struct bench *bench)
{
    scan_for_nodes(bench);
    uint8_t node = NODE_ID_MAX - 1;
    while (node > 0 && (node == bench->node || bench->tap.node_scan.nodes[node].heard)) {
        node--;
    }
    return node;
}

bool bench_is_alone(struct bench *bench)
{
    scan_for_nodes(bench);
    for (uint8_t node = 1; node <= (uint8_t)NODE_ID_MAX; node++) {
        if (node != bench->node && bench->tap.node_scan.nodes[node].heard) {
            return false;
        }
    }
    return bench->has_node_scan && bench->tap.other_master_count == 0 && !bench->tap.has_foreign_traffic;
}
