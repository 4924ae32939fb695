#include "master/master_bus.h"

#include <string.h>

static enum bus_result pass_on(struct master_bus *host, enum bus_result result)
{
    host->bus.dropped = host->inner->dropped;
    if (result != BUS_OK && result != BUS_TIMEOUT) {
        host->bus.error = host->inner->error;
    }
    return result;
}

static void send_for_master(void *context, const struct frame *frame)
{
    struct master_bus *host = context;
    enum bus_result result = BUS_INTERRUPTED;
    while (result == BUS_INTERRUPTED) {
        result = bus_send(host->inner, frame);
    }
    if (result != BUS_OK) {
        host->unsent++;
        host->why_unsent = host->inner->error;
    }
}

static enum bus_result send_frame(struct bus *bus, const struct frame *frame)
{
    struct master_bus *host = (struct master_bus *)bus;
    return pass_on(host, bus_send(host->inner, frame));
}

static enum bus_result receive_frame(struct bus *bus, struct frame *frame, int64_t deadline)
{
    struct master_bus *host = (struct master_bus *)bus;
    struct station *station = &host->master->station;
    for (;;) {
        const int64_t due = station->advance(station, bus_now(host->inner));
        const enum bus_result result = bus_receive(host->inner, frame, earlier(deadline, due));
        if (result == BUS_OK) {
            station->receive(station, frame);
        }
        if (result != BUS_TIMEOUT || deadline <= due) {
            return pass_on(host, result);
        }
    }
}

static int64_t inner_now(struct bus *bus)
{
    return bus_now(((struct master_bus *)bus)->inner);
}

static struct link_status inner_status(struct bus *bus)
{
    return bus_status(((struct master_bus *)bus)->inner);
}

static void keep_open(struct bus *bus)
{
    (void)bus;
}

struct bus *master_bus_init(struct master_bus *host, struct master *master, struct bus *inner)
{
    static const struct bus_operations operations = {send_frame, receive_frame, inner_now, inner_status, keep_open};
    *host = (struct master_bus){.bus = {.operations = &operations, .inner = inner}, .inner = inner, .master = master};
    memcpy(host->bus.name, inner->name, sizeof host->bus.name);
    master->station.output = (struct frame_sink){send_for_master, host};
    return &host->bus;
}
