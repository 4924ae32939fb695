#include "canopen/bus/memory_bus.h"

#include <linux/can/error.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LATE_ECHO_DELAY (2 * MILLISECOND)

enum {
    TRANSMIT_QUEUE_LENGTH = 11, /* Linux's default of ten, and one in the controller */
};

struct memory_port {
    struct memory_bus *bus;
    struct station *station;
    int64_t due;
};

struct queued {
    struct frame frame;               /* `time` is the end of its transmission */
    const struct memory_port *sender; /* NULL for the user of the bus */
    bool is_local;                    /* from the user's adapter to the user, and never on the wire */
    bool is_echoed;                   /* already */
};

struct memory_bus {
    struct bus base;
    int64_t now;
    int64_t idle_from;
    struct memory_port **ports;
    size_t port_count;
    size_t port_capacity;
    struct queued *queue; /* by time */
    size_t queue_length;
    size_t queue_capacity;
    struct queued waiting[TRANSMIT_QUEUE_LENGTH]; /* the user's frames that nobody has acknowledged */
    size_t waiting_count;
    struct bus_fault faults[BUS_FAULT_COUNT];
    bool is_active[BUS_FAULT_COUNT];
    int64_t fault_due;   /* when one of them begins or ends next */
    bool reports_outage; /* the next receive gives BUS_DOWN */
};

static void insert(struct memory_bus *bus, struct queued queued, int64_t time)
{
    bus->queue = array_grow(bus->queue, bus->queue_length, &bus->queue_capacity, sizeof *bus->queue);
    size_t at = bus->queue_length++;
    for (; at > 0 && bus->queue[at - 1].frame.time > time; at--) {
        bus->queue[at] = bus->queue[at - 1];
    }
    queued.frame.time = time;
    bus->queue[at] = queued;
}

static void transmit(struct memory_bus *bus, struct queued queued)
{
    bus->idle_from = later(bus->idle_from, bus->now) + frame_bits(&queued.frame) * SECOND / MEMORY_BUS_BIT_RATE;
    queued.frame.flags &= (uint8_t)~FRAME_OWN;
    insert(bus, queued, bus->idle_from);
}

static void echo(struct memory_bus *bus, struct frame frame, int64_t time)
{
    frame.flags |= FRAME_OWN;
    insert(bus, (struct queued){frame, .is_local = true}, time);
}

static bool suffers(const struct memory_port *port, enum bus_fault_kind kind)
{
    const struct memory_bus *bus = port->bus;
    const size_t number = bus->faults[kind].station;
    return bus->is_active[kind] && (number == 0 || (number <= bus->port_count && bus->ports[number - 1] == port));
}

static void accept_from_station(void *context, const struct frame *frame)
{
    const struct memory_port *port = context;
    if (!suffers(port, BUS_FAULT_MUTE)) {
        transmit(port->bus, (struct queued){*frame, port});
    }
}

static struct link_status link_status(struct bus *base)
{
    const bool *is_active = ((struct memory_bus *)base)->is_active;
    struct link_status status = {.state = LINK_UP, .bit_rate = MEMORY_BUS_BIT_RATE};
    if (is_active[BUS_FAULT_LINK_DOWN] || is_active[BUS_FAULT_BUS_OFF]) {
        status.state = is_active[BUS_FAULT_LINK_DOWN] ? LINK_DOWN : LINK_BUS_OFF;
    } else if (is_active[BUS_FAULT_NO_ACKNOWLEDGE]) {
        status.state = LINK_PASSIVE;
    }
    return status;
}

static enum bus_result report_outage(struct bus *base)
{
    error_set(&base->error, "%s is %s", base->name,
              link_state_name(link_status(base).state == LINK_BUS_OFF ? LINK_BUS_OFF : LINK_DOWN));
    return BUS_DOWN;
}

static enum bus_result send_frame(struct bus *base, const struct frame *frame)
{
    struct memory_bus *bus = (struct memory_bus *)base;
    const enum link_state state = link_status(base).state;
    const struct queued queued = {*frame, .is_echoed = base->echoes_early};
    if (state >= LINK_BUS_OFF) {
        return report_outage(base);
    }
    if (state == LINK_UP) {
        transmit(bus, queued);
    } else if (bus->waiting_count < TRANSMIT_QUEUE_LENGTH) {
        bus->waiting[bus->waiting_count++] = queued;
    } else {
        error_set(&base->error, "%s cannot send, because no node acknowledges its frames", base->name);
        return BUS_FAILED;
    }
    if (queued.is_echoed) {
        echo(bus, *frame, bus->now);
    }
    return BUS_OK;
}

/* Takes the user's frames that are not yet on the wire out of the queue. They wait, or they are lost. */
static void withdraw_own_frames(struct memory_bus *bus, bool they_wait)
{
    size_t kept = 0;
    for (size_t i = 0; i < bus->queue_length; i++) {
        if (bus->queue[i].sender != NULL || bus->queue[i].is_local) {
            bus->queue[kept++] = bus->queue[i];
        } else if (bus->waiting_count < TRANSMIT_QUEUE_LENGTH) {
            bus->waiting[bus->waiting_count++] = bus->queue[i];
        }
    }
    bus->queue_length = kept;
    bus->waiting_count = they_wait ? bus->waiting_count : 0;
}

static void switch_fault(struct memory_bus *bus, enum bus_fault_kind kind, bool begins)
{
    bus->is_active[kind] = begins;
    if (begins && (kind == BUS_FAULT_NO_ACKNOWLEDGE || kind == BUS_FAULT_LINK_DOWN || kind == BUS_FAULT_BUS_OFF)) {
        withdraw_own_frames(bus, kind == BUS_FAULT_NO_ACKNOWLEDGE);
        bus->reports_outage |= kind == BUS_FAULT_LINK_DOWN;
    } else if (kind == BUS_FAULT_NO_ACKNOWLEDGE) {
        for (size_t i = 0; i < bus->waiting_count; i++) {
            transmit(bus, bus->waiting[i]);
        }
        bus->waiting_count = 0;
    }
    if (kind == BUS_FAULT_BUS_OFF) {
        const struct frame notice = {
            .id = begins ? CAN_ERR_BUSOFF : CAN_ERR_RESTARTED, .length = CAN_ERR_DLC, .flags = FRAME_ERROR};
        insert(bus, (struct queued){notice, .is_local = true}, bus->now);
    }
}

static void follow_faults(struct memory_bus *bus)
{
    bus->fault_due = NEVER;
    for (enum bus_fault_kind kind = 0; kind < BUS_FAULT_COUNT; kind++) {
        const struct bus_fault *fault = &bus->faults[kind];
        const bool is_due = bus->now >= fault->from && bus->now < fault->until;
        if (is_due != bus->is_active[kind]) {
            switch_fault(bus, kind, is_due);
        }
        if (bus->now < fault->until) {
            bus->fault_due = earlier(bus->fault_due, is_due ? fault->until : fault->from);
        }
    }
    bus->base.echoes_early = bus->is_active[BUS_FAULT_EARLY_ECHO];
    bus->base.may_echo_late |= bus->is_active[BUS_FAULT_LATE_ECHO];
}

void memory_bus_set_fault(struct bus *bus, struct bus_fault fault)
{
    struct memory_bus *memory = (struct memory_bus *)bus;
    memory->faults[fault.kind] = fault;
    follow_faults(memory);
}

static bool flush(struct bus *base, struct error *advice)
{
    struct memory_bus *bus = (struct memory_bus *)base;
    if (bus->is_active[BUS_FAULT_NO_PRIVILEGE]) {
        return error_set(advice,
                         "frames may still be waiting in %s, and would be sent when a node is connected; before you "
                         "connect one, take the link down and up",
                         base->name);
    }
    withdraw_own_frames(bus, false);
    return true;
}

/* Returns whether the user gets the frame. */
static bool deliver_next(struct memory_bus *bus, struct frame *frame)
{
    const struct queued next = bus->queue[0];
    memmove(bus->queue, bus->queue + 1, --bus->queue_length * sizeof *bus->queue);
    bus->now = later(bus->now, next.frame.time);
    *frame = next.frame;
    if (next.is_local) {
        return true;
    }
    for (size_t i = 0; i < bus->port_count; i++) {
        struct memory_port *port = bus->ports[i];
        if (port != next.sender && !suffers(port, BUS_FAULT_DEAF)) {
            port->station->receive(port->station, &next.frame);
            port->due = port->station->advance(port->station, bus->now);
        }
    }
    if (next.sender != NULL) {
        return link_status(&bus->base).state == LINK_UP;
    }
    if (!next.is_echoed && bus->is_active[BUS_FAULT_LATE_ECHO]) {
        echo(bus, next.frame, bus->now + LATE_ECHO_DELAY);
        return false;
    }
    frame->flags |= FRAME_OWN;
    return !next.is_echoed;
}

static struct memory_port *next_due(const struct memory_bus *bus)
{
    struct memory_port *first = NULL;
    for (size_t i = 0; i < bus->port_count; i++) {
        if (first == NULL || bus->ports[i]->due < first->due) {
            first = bus->ports[i];
        }
    }
    return first;
}

int64_t memory_bus_next_event(const struct bus *bus)
{
    const struct memory_bus *memory = (const struct memory_bus *)bus;
    const struct memory_port *port = next_due(memory);
    const int64_t due = earlier(port != NULL ? port->due : NEVER, memory->fault_due);
    return earlier(due, memory->queue_length > 0 ? memory->queue[0].frame.time : NEVER);
}

static enum bus_result receive_frame(struct bus *base, struct frame *frame, int64_t deadline)
{
    struct memory_bus *bus = (struct memory_bus *)base;
    while (!bus->reports_outage) {
        const int64_t next = memory_bus_next_event(base);
        if (next == NEVER || next > later(deadline, bus->now)) {
            bus->now = deadline == NEVER ? bus->now : later(bus->now, deadline);
            return BUS_TIMEOUT;
        }
        if (bus->queue_length > 0 && bus->queue[0].frame.time == next) {
            if (deliver_next(bus, frame)) {
                return BUS_OK;
            }
            continue;
        }
        bus->now = later(bus->now, next);
        if (next == bus->fault_due) {
            follow_faults(bus);
        } else {
            struct memory_port *port = next_due(bus);
            port->due = port->station->advance(port->station, bus->now);
        }
    }
    bus->reports_outage = false;
    return report_outage(base);
}

static int64_t virtual_now(struct bus *base)
{
    return ((struct memory_bus *)base)->now;
}

static void close_bus(struct bus *base)
{
    struct memory_bus *bus = (struct memory_bus *)base;
    for (size_t i = 0; i < bus->port_count; i++) {
        bus->ports[i]->station->destroy(bus->ports[i]->station);
        free(bus->ports[i]);
    }
    free(bus->ports);
    free(bus->queue);
    free(bus);
}

struct bus *memory_bus_open(const char *name)
{
    static const struct bus_operations operations = {send_frame,  receive_frame, virtual_now,
                                                     link_status, close_bus,     flush};
    struct memory_bus *bus = allocate(1, sizeof *bus);
    bus->base.operations = &operations;
    bus->base.echoes = echo_state_create();
    bus->fault_due = NEVER;
    snprintf(bus->base.name, sizeof bus->base.name, "%s", name);
    return &bus->base;
}

void memory_bus_attach(struct bus *bus, struct station *station)
{
    struct memory_bus *memory = (struct memory_bus *)bus;
    struct memory_port *port = allocate(1, sizeof *port);
    *port = (struct memory_port){.bus = memory, .station = station, .due = memory->now};
    station->output = (struct frame_sink){accept_from_station, port};
    memory->ports = array_grow(memory->ports, memory->port_count, &memory->port_capacity, sizeof *memory->ports);
    memory->ports[memory->port_count++] = port;
}
