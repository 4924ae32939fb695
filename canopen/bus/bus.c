#include "canopen/bus/bus.h"

#include "canopen/bus/late_echo.h"

#include <linux/can/error.h>
#include <stdlib.h>
#include <string.h>

#define LINK_POLL_PERIOD (20 * MILLISECOND)
#define LAST_ECHO_TIMEOUT (500 * MILLISECOND)

enum {
    LOOKAHEAD = 3, /* an MCP2515 has two receive buffers, which its driver may read twice before the echo */
};

struct echo_state {
    struct unconfirmed ours;
    uint64_t outages;
    bool in_outage;
    struct open_requests requests;
    /* What was read in search of a late echo, and the result that ended the search if it is still to be given. */
    struct frame ahead[LOOKAHEAD];
    size_t ahead_count;
    enum bus_result ahead_result;
};

struct echo_state *echo_state_create(void)
{
    return allocate(1, sizeof(struct echo_state));
}

static void note_outage(struct echo_state *echoes)
{
    echoes->outages += !echoes->in_outage;
    echoes->in_outage = true;
}

/* A link that goes down empties its queue. A bus-off controller may keep a frame until it restarts. */
static void note_link_down(struct bus *bus)
{
    note_outage(bus->echoes);
    if (bus_status(bus).state != LINK_BUS_OFF) {
        unconfirmed_discard(&bus->echoes->ours, NEVER);
    }
}

static void note_frame(struct echo_state *echoes, const struct frame *frame)
{
    if ((frame->flags & FRAME_OWN) != 0) {
        unconfirmed_confirm(&echoes->ours, frame);
    } else if ((frame->flags & FRAME_ERROR) != 0 && (frame->id & CAN_ERR_BUSOFF) != 0) {
        note_outage(echoes);
    } else if ((frame->flags & FRAME_ERROR) != 0 && (frame->id & CAN_ERR_RESTARTED) != 0) {
        unconfirmed_discard(&echoes->ours, frame->time - 1);
        echoes->in_outage = false;
    }
    open_requests_note(&echoes->requests, frame);
}

enum bus_result bus_send(struct bus *bus, const struct frame *frame)
{
    if (bus->listen_only) {
        error_set(&bus->error, "%s sends nothing because it is listen-only", bus->name);
        return BUS_FAILED;
    }
    bus->sent++;
    if (bus->echoes == NULL) {
        return bus->operations->send(bus, frame);
    }
    const int64_t now = bus_now(bus);
    const enum bus_result result = bus->operations->send(bus, frame);
    if (result == BUS_OK) {
        unconfirmed_add(&bus->echoes->ours, frame->id, now);
        bus->echoes->in_outage = false;
    } else if (result == BUS_DOWN) {
        note_link_down(bus);
    }
    return result;
}

static bool read_ahead(struct bus *bus, int64_t deadline)
{
    struct echo_state *echoes = bus->echoes;
    if (echoes->ahead_result != BUS_OK) {
        return false;
    }
    const enum bus_result result = bus->operations->receive(bus, &echoes->ahead[echoes->ahead_count], deadline);
    echoes->ahead_count += result == BUS_OK;
    echoes->ahead_result = result == BUS_TIMEOUT ? BUS_OK : result;
    return result == BUS_OK;
}

/* If the request of this reply follows it, `frame` becomes the request, at the reply's time, and the reply is next. */
static void put_request_first(struct bus *bus, struct frame *frame)
{
    struct echo_state *echoes = bus->echoes;
    for (size_t i = 0; i < LOOKAHEAD && (i < echoes->ahead_count || read_ahead(bus, frame->time + LATE_ECHO_WINDOW));
         i++) {
        if (is_late_request(&echoes->ahead[i], frame, &echoes->ours)) {
            struct frame request = echoes->ahead[i];
            request.time = frame->time;
            memmove(echoes->ahead + 1, echoes->ahead, i * sizeof *frame);
            echoes->ahead[0] = *frame;
            *frame = request;
            return;
        }
    }
}

static enum bus_result receive_from_link(struct bus *bus, struct frame *frame, int64_t deadline)
{
    struct echo_state *echoes = bus->echoes;
    enum bus_result result = BUS_OK;
    if (echoes->ahead_count > 0) {
        *frame = echoes->ahead[0];
        memmove(echoes->ahead, echoes->ahead + 1, --echoes->ahead_count * sizeof *frame);
    } else {
        result = echoes->ahead_result != BUS_OK ? echoes->ahead_result : bus->operations->receive(bus, frame, deadline);
        echoes->ahead_result = BUS_OK;
    }
    if (result == BUS_DOWN) {
        note_link_down(bus);
    } else if (result == BUS_OK) {
        if (bus->may_echo_late && reply_lacks_request(frame, &echoes->requests, &echoes->ours)) {
            put_request_first(bus, frame);
        }
        note_frame(echoes, frame);
    }
    return result;
}

enum bus_result bus_receive(struct bus *bus, struct frame *frame, int64_t deadline)
{
    const enum bus_result result =
        bus->echoes != NULL ? receive_from_link(bus, frame, deadline) : bus->operations->receive(bus, frame, deadline);
    if (result == BUS_OK && bus->tap.accept != NULL) {
        bus->tap.accept(bus->tap.context, frame);
    }
    return result;
}

int64_t bus_now(struct bus *bus)
{
    return bus->operations->now(bus);
}

struct link_status bus_status(struct bus *bus)
{
    return bus->operations->status(bus);
}

static struct bus *innermost(struct bus *bus)
{
    while (bus->inner != NULL) {
        bus = bus->inner;
    }
    return bus;
}

struct transmit_status bus_transmit_status(struct bus *bus)
{
    bus = innermost(bus);
    const struct echo_state *echoes = bus->echoes;
    if (echoes == NULL) {
        return (struct transmit_status){0};
    }
    size_t count = echoes->ours.count;
    if (count == 0 && bus->operations->has_queued_frames != NULL) {
        count = bus->operations->has_queued_frames(bus);
    }
    return (struct transmit_status){count, echoes->ours.discarded, echoes->outages, bus->echoes_early};
}

bool bus_flush(struct bus *bus, struct error *advice)
{
    bus = innermost(bus);
    if (bus->echoes == NULL) {
        return true;
    }
    if (!bus->operations->flush(bus, advice)) {
        return false;
    }
    unconfirmed_discard(&bus->echoes->ours, NEVER);
    return true;
}

void bus_keep_queue(struct bus *bus)
{
    innermost(bus)->holds_stop = true;
}

bool bus_finish(struct bus *bus, struct error *advice)
{
    int64_t deadline = bus_now(bus) + LAST_ECHO_TIMEOUT;
    while (bus_transmit_status(bus).unconfirmed > 0) {
        struct frame frame = {0};
        const int64_t now = bus_now(bus);
        const enum bus_result result = bus_receive(bus, &frame, earlier(now + LINK_POLL_PERIOD, deadline));
        if (result == BUS_OK && (frame.flags & FRAME_OWN) != 0) {
            deadline = bus_now(bus) + LAST_ECHO_TIMEOUT;
        } else if (result == BUS_FAILED || (result == BUS_OK ? frame.time : now) >= deadline) {
            return innermost(bus)->holds_stop ? error_set(advice,
                                                          "a stop command is still waiting in %s; leave the link up, "
                                                          "so that it is sent when the node is connected again",
                                                          bus->name)
                                              : bus_flush(bus, advice);
        }
    }
    return true;
}

bool bus_await_link(struct bus *bus, int64_t deadline)
{
    for (;;) {
        const int64_t now = bus_now(bus);
        const bool is_back = bus_status(bus).state < LINK_BUS_OFF;
        const int64_t until = is_back ? now : earlier(now + LINK_POLL_PERIOD, deadline);
        /* Also once it is back, so that the notice of the outage does not fail the next frame. */
        struct frame frame = {0};
        enum bus_result result = BUS_OK;
        do {
            result = bus_receive(bus, &frame, until);
        } while (result == BUS_OK && frame.time < until);
        if (result == BUS_FAILED) {
            return false;
        }
        if ((is_back && result != BUS_DOWN) || now >= deadline) {
            return is_back;
        }
    }
}

void bus_close(struct bus *bus)
{
    if (bus != NULL) {
        free(bus->echoes);
        bus->operations->close(bus);
    }
}

const char *link_state_name(enum link_state state)
{
    static const char *const names[] = {
        [LINK_UP] = "up",
        [LINK_WARNING] = "error-warning",
        [LINK_PASSIVE] = "error-passive",
        [LINK_BUS_OFF] = "bus-off",
        [LINK_DOWN] = "down",
    };
    return names[state];
}
