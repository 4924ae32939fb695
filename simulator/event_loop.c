#include "simulator/event_loop.h"

#include "canopen/nmt.h"
#include "canopen/objects.h"
#include "canopen/sdo.h"

#include <stdlib.h>

#define LISTENING_TIME (50 * MILLISECOND)
#define LISTENING_TIME_OF_MASTER (500 * MILLISECOND)
#define ANSWERING_TIME (100 * MILLISECOND)
#define LONGEST_WAIT (100 * MILLISECOND) /* bounds the delay of a signal that arrives between two waits */

struct port {
    struct loop_state *state;
    struct station *station;
    int64_t due;
};

struct outgoing {
    struct frame frame;
    const struct port *sender;
};

struct loop_state {
    const struct event_loop *loop;
    int64_t now; /* stands still while the queue is sent, or on a slow host new timers would keep it filled */
    struct port ports[NODE_ID_MAX];
    size_t port_count;
    struct outgoing *queue;
    size_t queue_length;
    size_t queue_capacity;
};

/* Only a node itself sends these, so one that is not our echo means a second node with the same ID. */
static bool node_id_is_ours_alone(const struct event_loop *loop, const struct frame *frame, struct error *error)
{
    const unsigned node = frame->id & ID_NODE_MASK;
    const uint32_t base = frame->id - node;
    if (!frame_is_plain(frame) || loop->network->stations[node] == NULL ||
        (base != ID_HEARTBEAT && base != ID_SDO_REPLY && base != ID_EMCY)) {
        return true;
    }
    return error_set(error, "%s: node %u is already on the bus (it sent %s); %s", loop->bus->name, node,
                     frame_text(frame).text,
                     node == loop->network->master_node ? "the master needs that node-ID" : "simulate another node-ID");
}

static bool is_only_master(const struct event_loop *loop, const struct frame *frame, struct error *error)
{
    if (loop->network->master_node == 0 || !frame_is_plain(frame) || (frame->id != ID_NMT && frame->id != ID_SYNC)) {
        return true;
    }
    return error_set(error, "%s: another master is active (it sent %s); stop it, or leave out --master",
                     loop->bus->name, frame_text(frame).text);
}

static bool listen(const struct event_loop *loop, int64_t duration, struct error *error)
{
    const int64_t end = bus_now(loop->bus) + duration;
    struct frame frame = {0};
    while (frame.time < end && !loop->is_interrupted()) {
        const enum bus_result result = bus_receive(loop->bus, &frame, end);
        if (result == BUS_TIMEOUT) {
            break;
        }
        if (result == BUS_DOWN || result == BUS_FAILED) {
            return error_set(error, "%s", loop->bus->error.message);
        }
        if (result == BUS_OK && (frame.flags & FRAME_OWN) == 0 &&
            !(is_only_master(loop, &frame, error) && node_id_is_ours_alone(loop, &frame, error))) {
            return false;
        }
    }
    return true;
}

static bool probe(const struct event_loop *loop, bool wakes_first, struct error *error)
{
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        const struct frame wake = nmt_frame(NMT_ENTER_PRE_OPERATIONAL, (uint8_t)node);
        const struct frame request = sdo_frame(ID_SDO_REQUEST + node, SDO_REQUEST_UPLOAD, OD_DEVICE_TYPE, 0, 0);
        if (loop->network->stations[node] == NULL) {
            continue;
        }
        if ((wakes_first && bus_send(loop->bus, &wake) != BUS_OK) || bus_send(loop->bus, &request) != BUS_OK) {
            return error_set(error, "%s", loop->bus->error.message);
        }
    }
    return listen(loop, ANSWERING_TIME, error);
}

bool event_loop_find_room(const struct event_loop *loop, struct error *error)
{
    if (loop->network->master_node == 0) {
        return listen(loop, LISTENING_TIME, error) && probe(loop, false, error);
    }
    /* A node in Stopped with its heartbeat off answers nothing, yet the master's commands would start it. */
    return listen(loop, LISTENING_TIME_OF_MASTER, error) && probe(loop, false, error) && probe(loop, true, error);
}

static void accept_from_station(void *context, const struct frame *frame)
{
    const struct port *port = context;
    struct loop_state *state = port->state;
    state->queue = array_grow(state->queue, state->queue_length, &state->queue_capacity, sizeof *state->queue);
    state->queue[state->queue_length++] = (struct outgoing){*frame, port};
}

static void deliver(struct loop_state *state, struct frame frame, const struct port *sender)
{
    frame.time = state->now;
    for (struct port *port = state->ports; port < state->ports + state->port_count; port++) {
        if (port != sender) {
            port->station->receive(port->station, &frame);
            port->due = port->station->advance(port->station, frame.time);
        }
    }
}

/* The stations hear each other at once. A frame for a link that is down is lost, as a real node's would be. */
static bool send_queued(struct loop_state *state, struct error *error)
{
    struct bus *bus = state->loop->bus;
    for (size_t i = 0; i < state->queue_length; i++) {
        const struct outgoing next = state->queue[i];
        /* A controller would put a fault's error report on the wire as data. */
        const bool is_sendable = (next.frame.flags & FRAME_ERROR) == 0 || bus->is_virtual_link;
        if (is_sendable && bus_send(bus, &next.frame) == BUS_FAILED) {
            return error_set(error, "%s", bus->error.message);
        }
        deliver(state, next.frame, next.sender);
    }
    state->queue_length = 0;
    return true;
}

static void advance_stations(struct loop_state *state)
{
    for (struct port *port = state->ports; port < state->ports + state->port_count; port++) {
        port->due = port->due <= state->now ? port->station->advance(port->station, state->now) : port->due;
    }
}

static bool await_frame(struct loop_state *state, int64_t end, struct error *error)
{
    const struct event_loop *loop = state->loop;
    int64_t deadline = earlier(end, state->now + LONGEST_WAIT);
    for (size_t i = 0; i < state->port_count; i++) {
        deadline = earlier(deadline, state->ports[i].due);
    }
    struct frame frame;
    enum bus_result result = BUS_OK;
    do {
        result = bus_receive(loop->bus, &frame, deadline);
    } while (result == BUS_OK && (frame.flags & FRAME_OWN) != 0);
    state->now = bus_now(loop->bus);
    if (result == BUS_FAILED) {
        return error_set(error, "%s", loop->bus->error.message);
    }
    if (result != BUS_OK) {
        return true;
    }
    if (loop->network->master_node != 0 && !node_id_is_ours_alone(loop, &frame, error)) {
        return false;
    }
    deliver(state, frame, NULL);
    return true;
}

bool event_loop_run(const struct event_loop *loop, int64_t end, struct error *error)
{
    struct loop_state state = {loop, bus_now(loop->bus)};
    for (size_t node = 1; node <= NODE_ID_MAX; node++) {
        if (loop->network->stations[node] != NULL) {
            struct port *port = &state.ports[state.port_count++];
            *port = (struct port){&state, loop->network->stations[node]};
            port->station->output = (struct frame_sink){accept_from_station, port};
        }
    }
    bool is_sound = true;
    while (is_sound && !loop->is_interrupted() && state.now < end) {
        advance_stations(&state);
        is_sound = send_queued(&state, error) && await_frame(&state, end, error);
    }
    is_sound = is_sound && send_queued(&state, error); /* the answer to the last frame, since the caller may go on */
    free(state.queue);
    return is_sound;
}
