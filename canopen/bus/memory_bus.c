#include "canopen/bus/memory_bus.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct memory_port {
    struct memory_bus *bus;
    struct station *station;
    int64_t due;
};

struct queued {
    struct frame frame;               /* `time` is the end of its transmission */
    const struct memory_port *sender; /* NULL for the user of the bus */
};

struct memory_bus {
    struct bus base;
    int64_t now;
    int64_t wire_free;
    struct memory_port **ports;
    size_t port_count;
    size_t port_capacity;
    struct queued *queue;
    size_t queue_length;
    size_t queue_capacity;
};

static void enqueue(struct memory_bus *bus, const struct frame *frame, const struct memory_port *sender)
{
    bus->wire_free = later(bus->wire_free, bus->now) + frame_bits(frame) * SECOND / MEMORY_BUS_BIT_RATE;
    bus->queue = array_grow(bus->queue, bus->queue_length, &bus->queue_capacity, sizeof *bus->queue);
    struct queued *queued = &bus->queue[bus->queue_length++];
    *queued = (struct queued){*frame, sender};
    queued->frame.time = bus->wire_free;
    queued->frame.flags &= (uint8_t)~FRAME_OWN;
}

static void accept_from_station(void *context, const struct frame *frame)
{
    const struct memory_port *port = context;
    enqueue(port->bus, frame, port);
}

static enum bus_result send_frame(struct bus *base, const struct frame *frame)
{
    enqueue((struct memory_bus *)base, frame, NULL);
    return BUS_OK;
}

static void deliver_next(struct memory_bus *bus, struct frame *frame)
{
    const struct queued next = bus->queue[0];
    memmove(bus->queue, bus->queue + 1, --bus->queue_length * sizeof *bus->queue);
    bus->now = later(bus->now, next.frame.time);
    for (size_t i = 0; i < bus->port_count; i++) {
        struct memory_port *port = bus->ports[i];
        if (port != next.sender) {
            port->station->receive(port->station, &next.frame);
            port->due = port->station->advance(port->station, bus->now);
        }
    }
    *frame = next.frame;
    frame->flags |= next.sender == NULL ? FRAME_OWN : 0;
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
    return earlier(port != NULL ? port->due : NEVER, memory->queue_length > 0 ? memory->queue[0].frame.time : NEVER);
}

static enum bus_result receive_frame(struct bus *base, struct frame *frame, int64_t deadline)
{
    struct memory_bus *bus = (struct memory_bus *)base;
    for (;;) {
        const int64_t next = memory_bus_next_event(base);
        if (next == NEVER || next > later(deadline, bus->now)) {
            bus->now = deadline == NEVER ? bus->now : later(bus->now, deadline);
            return BUS_TIMEOUT;
        }
        if (bus->queue_length > 0 && bus->queue[0].frame.time == next) {
            deliver_next(bus, frame);
            return BUS_OK;
        }
        struct memory_port *port = next_due(bus);
        bus->now = later(bus->now, next);
        port->due = port->station->advance(port->station, bus->now);
    }
}

static int64_t virtual_now(struct bus *base)
{
    return ((struct memory_bus *)base)->now;
}

static struct link_status link_status(struct bus *base)
{
    (void)base;
    return (struct link_status){.state = LINK_UP, .bit_rate = MEMORY_BUS_BIT_RATE};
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
    static const struct bus_operations operations = {send_frame, receive_frame, virtual_now, link_status, close_bus};
    struct memory_bus *bus = allocate(1, sizeof *bus);
    bus->base.operations = &operations;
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
