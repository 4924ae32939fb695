#include "master/guard/stop.h"

#include "master/guard/control_rules.h"

#include <stdlib.h>

/* CiA 420-4, 6.15: a button's bit lasts at least 100 ms. */
#define HOLDING_TIME (120 * MILLISECOND)
#define HANDOVER_TIME (3 * SECOND)       /* for which we watch a node that another master has taken */
#define SYNC_WORK_TIME (5 * MILLISECOND) /* a faulty node loses requests while it works on a SYNC */
#define LONGEST_RAMP (2 * MINUTE)

struct stopping {
    struct guard *guard;
    const struct known_node *node;
    struct sdo_client *client;
    const struct master *master; /* or NULL */
    bool has_flushed;
    uint8_t state; /* in its latest heartbeat */
};

static void pause_for(struct stopping *stopping, int64_t duration)
{
    struct bus *bus = stopping->client->bus;
    const int64_t deadline = bus_now(bus) + duration;
    enum bus_result result = BUS_OK;
    while (result != BUS_FAILED && bus_now(bus) < deadline) {
        struct frame frame;
        result = bus_receive(bus, &frame, deadline);
        if (result == BUS_OK && frame.id == ID_HEARTBEAT + (uint32_t)stopping->node->id && frame.flags == 0) {
            stopping->state = frame.data[0];
        }
    }
}

/* With the other values as they were. The guard refuses it if the mapping is in doubt, and then SDO must do. */
static void send_rpdo(struct stopping *stopping, uint16_t index, uint32_t control)
{
    const struct known_node *node = stopping->node;
    struct pdo pdo;
    if (!known_pdo(node, index, &pdo) || (pdo.cob_id & COB_ID_INVALID) != 0) {
        return;
    }
    struct frame frame = frame_make(pdo.cob_id & COB_ID_MASK, NULL, pdo_length(&pdo));
    bool stops = false;
    unsigned offset = 0;
    for (const struct mapped *mapped = pdo.mapped; mapped < pdo.mapped + pdo.count; offset += mapped++->bits) {
        const struct known_value *value = known_find(node, mapped->index, mapped->sub);
        const bool is_control = mapped->index == known_control_index(node);
        const bool is_speed = value != NULL && value == known_by_role(node, ROLE_SET_SPEED);
        const int64_t other = is_speed ? 0 : known_number(node, value);
        pdo_put_bits(frame.data, offset, mapped->bits, is_control ? control : (uint64_t)other);
        stops |= is_control || is_speed;
    }
    if (stops) {
        bus_send(stopping->client->bus, &frame);
    }
}

static void send_sync(struct stopping *stopping)
{
    const struct known_node *node = stopping->node;
    const uint32_t id = (uint32_t)known_number(node, known_find(node, OD_SYNC_COB_ID, 0)) & COB_ID_MASK;
    const bool has_counter = known_number(node, known_find(node, OD_SYNC_OVERFLOW, 0)) > 1;
    const struct frame sync = frame_make(can_id_is_restricted(id) ? ID_SYNC : id, &(uint8_t){1}, has_counter);
    const struct master *master = stopping->master;
    const bool is_produced = master != NULL && master->sync.period > 0 && !master->sync.held;
    if (!is_produced && !guard_sees_other_master(stopping->guard, node->id)) {
        bus_send(stopping->client->bus, &sync);
    }
}

static bool write_number(struct stopping *stopping, uint16_t index, uint8_t sub, uint32_t number)
{
    uint8_t bytes[sizeof number];
    const size_t size = known_size(stopping->node, index, sub);
    put_le(bytes, sizeof bytes, number);
    const enum sdo_status status =
        sdo_download(stopping->client, index, sub, bytes, size < sizeof bytes ? size : sizeof bytes).status;
    return status != SDO_SILENT && status != SDO_NO_BUS;
}

/* False if the node did not answer. */
static bool send_control(struct stopping *stopping, uint32_t control)
{
    const struct known_node *node = stopping->node;
    const struct profile_entry *speed = profile_entry_by_role(node->profile, ROLE_SET_SPEED);
    for (unsigned index = OD_RPDO_COMMUNICATION; index < OD_RPDO_MAPPING; index++) {
        send_rpdo(stopping, (uint16_t)index, control);
    }
    send_sync(stopping);
    pause_for(stopping, SYNC_WORK_TIME);
    const bool has_answered = write_number(stopping, known_control_index(node), 0, control);
    if (speed != NULL) {
        write_number(stopping, speed->index, speed->sub, 0);
    }
    return has_answered;
}

/* Gives the time from which what the node has shown counts. */
static int64_t wait_and_look(struct stopping *stopping, bool has_answered)
{
    pause_for(stopping, HOLDING_TIME);
    const int64_t since = bus_now(guard_bus(stopping->guard));
    if (has_answered) { /* reads that nobody answers would only hold up the next stop */
        guard_read_state(stopping->guard, stopping->node->id, stopping->client);
    }
    return since;
}

static int64_t actual_speed(const struct known_node *node)
{
    return llabs(known_number(node, known_by_role(node, ROLE_SPEED)));
}

/* The stop is held until the machine stands. Only then does the control word go back to its default. */
static bool try_to_stop(struct stopping *stopping)
{
    const uint8_t id = stopping->node->id;
    int64_t since = wait_and_look(stopping, send_control(stopping, stop_word(stopping->node)));
    if (known_stands_since(stopping->node, since) && !guard_sees_other_master(stopping->guard, id)) {
        since = wait_and_look(stopping, send_control(stopping, 0));
    }
    return guard_confirm_stop(stopping->guard, id, since);
}

/* To go on sending would be to fight that master for the machine. */
static bool watch_handover(struct stopping *stopping)
{
    for (int64_t waited = 0; waited < HANDOVER_TIME && stopping->client->reply.length > 0; waited += HOLDING_TIME) {
        if (guard_confirm_stop(stopping->guard, stopping->node->id, wait_and_look(stopping, true))) {
            return true;
        }
    }
    return false;
}

/* Clears the way for the next try. */
static void remove_obstacles(struct stopping *stopping)
{
    struct bus *bus = stopping->client->bus;
    if (stopping->state == NMT_STOPPED) { /* it takes neither RPDO nor SDO in that state */
        const struct frame wake = nmt_frame(NMT_ENTER_PRE_OPERATIONAL, stopping->node->id);
        bus_send(bus, &wake);
        stopping->state = NMT_STATE_UNKNOWN;
    }
    /* A start may be waiting in a queue that is too full to take the stop. */
    if (!stopping->has_flushed && stopping->client->reply.length == 0 && bus_transmit_status(bus).unconfirmed > 1) {
        struct error advice;
        stopping->has_flushed = true;
        bus_flush(bus, &advice);
        send_control(stopping, stop_word(stopping->node));
    }
}

enum stop_result machine_stop(struct guard *guard, uint8_t node, struct sdo_client *client, struct master *master)
{
    struct stopping stopping = {guard, guard_node(guard, node), client, master, .state = NMT_STATE_UNKNOWN};
    struct bus *clock = guard_bus(guard);
    if (!stopping.node->is_commanded) {
        return STOP_NOT_NEEDED;
    }
    if (master != NULL && master->nodes[node] != NULL) {
        master->nodes[node]->sends_rpdos = false;
    }
    /* In the middle of a block transfer the node would take the stop for data. */
    if ((client->request.data[0] & SDO_SPECIFIER_MASK) != SDO_REQUEST_UPLOAD && client->request.length > 0) {
        sdo_send_abort(client, known_control_index(stopping.node), 0, ABORT_GENERAL);
    }
    const int64_t last_chance = bus_now(clock) + LONGEST_RAMP;
    int64_t deadline = bus_now(clock) + STOP_PATIENCE;
    int64_t speed = INT64_MAX;
    for (unsigned rounds = 0; rounds < LONGEST_RAMP / HOLDING_TIME && bus_now(clock) < deadline; rounds++) {
        if (try_to_stop(&stopping)) {
            return STOP_SEEN;
        }
        if (guard_sees_other_master(guard, node)) {
            return watch_handover(&stopping) ? STOP_SEEN : STOP_NOT_SEEN;
        }
        if (actual_speed(stopping.node) < speed && rounds > 0) {
            deadline = earlier(last_chance, bus_now(clock) + STOP_PATIENCE);
        }
        speed = earlier(speed, actual_speed(stopping.node));
        remove_obstacles(&stopping);
    }
    return STOP_NOT_SEEN;
}

struct label machine_stop_warning(uint8_t node)
{
    return label_format(
        "THE MACHINE AT NODE %u MAY STILL BE RUNNING: cia420 could not see that it stopped. Stop it at the machine.",
        node);
}
