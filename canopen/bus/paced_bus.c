#include "canopen/bus/paced_bus.h"

#include "canopen/bus/memory_bus.h"
#include "support/clock.h"

#include <stdlib.h>
#include <string.h>

struct paced_bus {
    struct bus base;
    struct bus *inner;
    int64_t origin; /* the monotonic clock at virtual time 0 */
};

static struct bus *inner_of(struct bus *base)
{
    return ((struct paced_bus *)base)->inner;
}

static enum bus_result send_frame(struct bus *base, const struct frame *frame)
{
    return bus_send(inner_of(base), frame);
}

static enum bus_result receive_frame(struct bus *base, struct frame *frame, int64_t deadline)
{
    const struct paced_bus *bus = (struct paced_bus *)base;
    for (;;) {
        const int64_t present = clock_read(CLOCK_MONOTONIC) - bus->origin;
        const enum bus_result result = bus_receive(bus->inner, frame, present);
        if (result != BUS_TIMEOUT || present >= deadline) {
            return result;
        }
        if (!clock_sleep(earlier(earlier(deadline, memory_bus_next_event(bus->inner)) - present, SECOND))) {
            return BUS_INTERRUPTED;
        }
    }
}

/* Virtual time catches up with the clock in each receive, so a frame sent is never stamped before the present. */
static int64_t paced_now(struct bus *base)
{
    return bus_now(inner_of(base));
}

static struct link_status link_status(struct bus *base)
{
    return bus_status(inner_of(base));
}

static void close_bus(struct bus *base)
{
    bus_close(inner_of(base));
    free(base);
}

struct bus *paced_bus_open(struct bus *memory_bus)
{
    static const struct bus_operations operations = {send_frame, receive_frame, paced_now, link_status, close_bus};
    struct paced_bus *bus = allocate(1, sizeof *bus);
    bus->base.operations = &operations;
    memcpy(bus->base.name, memory_bus->name, sizeof bus->base.name);
    bus->base.kind = BUS_PACED;
    bus->inner = memory_bus;
    bus->origin = clock_read(CLOCK_MONOTONIC) - bus_now(memory_bus);
    return &bus->base;
}
