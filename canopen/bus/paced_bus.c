#include "canopen/bus/paced_bus.h"

#include "canopen/bus/memory_bus.h"
#include "support/clock.h"

#include <stdlib.h>
#include <string.h>

struct paced_bus {
    struct bus base;
    int64_t origin; /* the monotonic clock at virtual time 0 */
};

static enum bus_result send_frame(struct bus *base, const struct frame *frame)
{
    return bus_send(base->inner, frame);
}

static enum bus_result receive_frame(struct bus *base, struct frame *frame, int64_t deadline)
{
    const struct paced_bus *bus = (struct paced_bus *)base;
    for (;;) {
        const int64_t present = clock_read(CLOCK_MONOTONIC) - bus->origin;
        const enum bus_result result = bus_receive(base->inner, frame, present);
        if (result != BUS_TIMEOUT || present >= deadline) {
            return result;
        }
        if (!clock_sleep(earlier(earlier(deadline, memory_bus_next_event(base->inner)) - present, SECOND))) {
            return BUS_INTERRUPTED;
        }
    }
}

/* Virtual time catches up with the clock in each receive, so a frame sent is never stamped before the present. */
static int64_t paced_now(struct bus *base)
{
    return bus_now(base->inner);
}

static struct link_status link_status(struct bus *base)
{
    return bus_status(base->inner);
}

static void close_bus(struct bus *base)
{
    bus_close(base->inner);
    free(base);
}

struct bus *paced_bus_open(struct bus *memory_bus)
{
    static const struct bus_operations operations = {send_frame, receive_frame, paced_now, link_status, close_bus};
    struct paced_bus *bus = allocate(1, sizeof *bus);
    bus->base.operations = &operations;
    memcpy(bus->base.name, memory_bus->name, sizeof bus->base.name);
    bus->base.kind = BUS_PACED;
    bus->base.inner = memory_bus;
    bus->origin = clock_read(CLOCK_MONOTONIC) - bus_now(memory_bus);
    return &bus->base;
}
