#include "conformance/live/bench/bench.h"

#include <stdio.h>

#define LONGEST_TICK (5 * MILLISECOND)
#define SHORTEST_STALL (2 * MILLISECOND) /* any less is the ordinary lateness of a timer */

enum {
    FILLER_ID = 0x6E0, /* restricted by CiA 301, so that no device takes it for a PDO */
    FIRST_SPARE_ID = 0x690,
    LAST_SPARE_ID = 0x6DF,
    MOST_FILLERS_AT_ONCE = 4,
    ASSUMED_BIT_RATE = 500000,
};

void bench_halt(struct bench *bench, enum halt why, const char *format, ...)
{
    if (bench_halted(bench)) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(bench->trouble.message, sizeof bench->trouble.message, format, arguments);
    va_end(arguments);
    bench->halt = why;
}

/* Counts as a stall any time since the last call beyond `expected`. */
static int64_t wake(struct wire *wire, int64_t expected)
{
    const int64_t now = bus_now(wire->real);
    const int64_t excess = now - wire->last_awake - expected;
    if (excess > SHORTEST_STALL) {
        wire->stalled += excess;
        wire->longest_stall = later(wire->longest_stall, excess);
    }
    wire->last_awake = now;
    return now;
}

int64_t bench_now(struct bench *bench)
{
    const int64_t now = wake(&bench->wire, 0);
    return now - bench->wire.stalled;
}

static bool commands_node(const struct bench *bench, const struct frame *frame)
{
    if (frame->id == ID_SYNC) {
        return !bench->wire.expects_sync;
    }
    const bool is_for_node = frame->id == bench->sdo.request_id || predefined_rpdo_node(frame->id) == bench->node;
    return frame->id == ID_NMT || (bench->node != 0 && is_for_node);
}

static void observe(struct bench *bench, const struct frame *frame)
{
    struct wire *wire = &bench->wire;
    node_scan_note(&wire->node_scan, frame);
    wire->has_foreign_traffic |= (frame->flags & FRAME_OWN) == 0 && (frame->flags & (FRAME_EXTENDED | FRAME_FD)) != 0;
    if (!frame_is_plain(frame) || (frame->flags & FRAME_OWN) != 0) {
        return;
    }
    wire->id_in_use[frame->id & COB_ID_MASK] = true;
    const bool is_boot_up =
        frame->id == ID_HEARTBEAT + (uint32_t)bench->node && frame->length > 0 && frame->data[0] == NMT_BOOT_UP;
    wire->surprise_boots += is_boot_up && !wire->expects_boot;
    if (commands_node(bench, frame) && wire->intrusions++ == 0) {
        wire->intrusion = *frame;
    }
}

static bool may_go_on(struct bench *bench)
{
    const struct live_settings *settings = bench->settings;
    if (bench->cleaning_up) {
        return !bench_halted(bench);
    }
    if (settings->interrupted != NULL && settings->interrupted()) {
        bench_halt(bench, HALT_INTERRUPTED, "the run was interrupted");
    }
    if (bench->wire.intrusions > 0 && !bench->listening && !settings->allow.shared_bus) {
        bench_halt(bench, HALT_OTHER_MASTER,
                   "another master is active on %s (it sent %s); stop or unplug it, or give --force to share the bus",
                   bench->wire.real->name, frame_text(&bench->wire.intrusion).text);
    }
    return !bench_halted(bench);
}

static enum bus_result vet(struct bench *bench, enum bus_result result)
{
    if (result == BUS_DOWN || result == BUS_FAILED) {
        bench_halt(bench, HALT_BUS_FAILED, "%s", bench->wire.real->error.message);
    }
    return result;
}

static void send_fillers(struct bench *bench, int64_t now)
{
    struct wire *wire = &bench->wire;
    const struct frame filler = frame_make(FILLER_ID, NULL, FRAME_CLASSIC_SIZE);
    wire->next_filler = later(wire->next_filler, now - MOST_FILLERS_AT_ONCE * wire->filler_gap);
    for (; wire->next_filler <= now && !bench_halted(bench); wire->next_filler += wire->filler_gap) {
        vet(bench, bus_send(wire->real, &filler));
    }
}

/* Wakes every few milliseconds, because a stall shows only as a late wake-up. */
static enum bus_result receive_frame(struct bus *bus, struct frame *frame, int64_t deadline)
{
    struct bench *bench = (struct bench *)bus;
    struct wire *wire = &bench->wire;
    const int64_t tick = earlier(LONGEST_TICK, bench->settings->sync_period / 4);
    while (may_go_on(bench)) {
        send_fillers(bench, wake(wire, 0));
        const int64_t now = wake(wire, 0);
        const int64_t left = deadline - (now - wire->stalled);
        const int64_t wait = later(0, earlier(earlier(left, tick), wire->next_filler - now));
        const enum bus_result result = vet(bench, bus_receive(wire->real, frame, now + wait));
        wake(wire, wait);
        if (result == BUS_OK && !(frame->id == FILLER_ID && frame->flags == FRAME_OWN)) {
            observe(bench, frame);
            wire->history[wire->heard_count++ % HISTORY_LENGTH] = (struct heard){*frame, wire->stalled};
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
        if (vet(bench, bus_send(bench->wire.real, frame)) == BUS_OK) {
            return BUS_OK;
        }
    }
    return BUS_FAILED;
}

static int64_t running_time(struct bus *bus)
{
    return bench_now((struct bench *)bus);
}

void wire_attach(struct bench *bench, struct bus *real)
{
    static const struct bus_operations operations = {.send = send_frame, .receive = receive_frame, .now = running_time};
    bench->wire.bus.operations = &operations;
    bench->wire.real = real;
    bench->wire.last_awake = bus_now(real);
    bench->wire.next_filler = NEVER;
    bench->wire.expects_boot = true;
}

void wire_start_load(struct bench *bench)
{
    struct wire *wire = &bench->wire;
    if (bench->settings->bus_load > 0) {
        const struct frame filler = frame_make(FILLER_ID, NULL, FRAME_CLASSIC_SIZE);
        const uint32_t bit_rate = bus_status(wire->real).bit_rate;
        const int64_t bits_per_second = (bit_rate != 0 ? bit_rate : ASSUMED_BIT_RATE) * bench->settings->bus_load / 100;
        wire->filler_gap = frame_bits(&filler) * SECOND / bits_per_second;
        wire->next_filler = bus_now(wire->real);
    }
}

void bench_send(struct bench *bench, struct frame frame)
{
    send_frame(&bench->wire.bus, &frame);
}

uint64_t bench_cursor(struct bench *bench)
{
    struct frame frame;
    const int64_t now = bench_now(bench);
    for (size_t i = 0; i < HISTORY_LENGTH && receive_frame(&bench->wire.bus, &frame, now) == BUS_OK; i++) {
    }
    return bench->wire.heard_count;
}

const struct heard *bench_next(struct bench *bench, uint64_t *cursor, int64_t deadline)
{
    struct wire *wire = &bench->wire;
    struct frame frame;
    const bool flooded = bench_now(bench) > deadline + REACTION_TIME; /* frames come faster than they are read */
    if (*cursor == wire->heard_count && (flooded || receive_frame(&wire->bus, &frame, deadline) != BUS_OK)) {
        return NULL;
    }
    if (wire->heard_count - *cursor > HISTORY_LENGTH) {
        *cursor = wire->heard_count - HISTORY_LENGTH;
    }
    return &wire->history[(*cursor)++ % HISTORY_LENGTH];
}

const struct heard *bench_await(struct bench *bench, uint64_t *cursor, uint32_t id, int64_t deadline)
{
    const struct heard *heard = NULL;
    do {
        heard = bench_next(bench, cursor, deadline);
    } while (heard != NULL && (heard->frame.id != id || heard->frame.flags != 0));
    return heard;
}

void bench_pause(struct bench *bench, int64_t duration)
{
    const int64_t deadline = bench_now(bench) + duration;
    for (uint64_t cursor = bench->wire.heard_count; bench_next(bench, &cursor, deadline) != NULL;) {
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

int64_t heard_interval(const struct heard *from, const struct heard *to)
{
    return later(0, to->frame.time - from->frame.time - (to->stalled - from->stalled));
}

uint32_t bench_spare_id(const struct bench *bench, unsigned number)
{
    uint32_t id = FIRST_SPARE_ID;
    while (id < LAST_SPARE_ID && (bench->wire.id_in_use[id] || number-- > 0)) {
        id++;
    }
    return id;
}

static void take_census(struct bench *bench)
{
    if (!bench->has_node_scan) {
        struct node_scan unused = {0}; /* the wire keeps its own */
        const int64_t patience = later(REACTION_TIME, bench->settings->tolerate.sdo_timeout / 2);
        bench->has_node_scan = node_scan_ask(&unused, &bench->wire.bus, bench->node, patience) == BUS_OK;
        if (bench->in_control) { /* the node may need a while to work through that burst */
            uint8_t bytes[SDO_EXPEDITED_SIZE];
            sdo_upload(&bench->sdo, OD_DEVICE_TYPE, 0, bytes, sizeof bytes);
        }
    }
}

uint8_t bench_spare_node(struct bench *bench)
{
    take_census(bench);
    uint8_t node = NODE_ID_MAX - 1;
    while (node > 0 && (node == bench->node || bench->wire.node_scan.nodes[node].heard)) {
        node--;
    }
    return node;
}

bool bench_is_alone(struct bench *bench)
{
    take_census(bench);
    for (uint8_t node = 1; node <= (uint8_t)NODE_ID_MAX; node++) {
        if (node != bench->node && bench->wire.node_scan.nodes[node].heard) {
            return false;
        }
    }
    return bench->has_node_scan && bench->wire.intrusions == 0 && !bench->wire.has_foreign_traffic;
}
