#include "simulator/faults/injector.h"

#include <stdlib.h>
#include <string.h>

void injector_send(struct injector *injector, const struct frame *frame, int64_t delay)
{
    if (delay == 0) {
        station_send(&injector->station, frame);
        return;
    }
    injector->held = array_grow(injector->held, injector->held_count, &injector->held_capacity, sizeof *injector->held);
    size_t at = injector->held_count++;
    for (; at > 0 && injector->held[at - 1].time > injector->now + delay; at--) {
        injector->held[at] = injector->held[at - 1];
    }
    injector->held[at] = *frame;
    injector->held[at].time = injector->now + delay;
}

void injector_deliver(struct injector *injector, const struct frame *frame)
{
    struct frame timed = *frame;
    timed.time = injector->now;
    injector->inner->receive(injector->inner, &timed);
}

void injector_abort(struct injector *injector, uint32_t code)
{
    const struct frame *request = &injector->request;
    const struct frame reply =
        sdo_frame(ID_SDO_REPLY + injector->device->node, SDO_ABORT, sdo_index(request), sdo_sub(request), code);
    injector_send(injector, &reply, 0);
}

bool injector_beats(struct injector *injector, int64_t period)
{
    if (injector->now < injector->until) {
        return false;
    }
    injector->until = next_beat(injector->until, period, injector->now);
    return true;
}

bool injector_is_between(const struct injector *injector, int64_t from, int64_t to)
{
    return injector->now - injector->switched_on >= from && injector->now - injector->switched_on < to;
}

bool injector_is_own(const struct injector *injector, const struct frame *frame, uint32_t base)
{
    return frame_is_plain(frame) && frame->id == base + injector->device->node;
}

bool injector_is_reply(const struct injector *injector, const struct frame *frame, unsigned request, unsigned reply)
{
    return injector_is_own(injector, frame, ID_SDO_REPLY) &&
           (injector->request.data[0] & SDO_SPECIFIER_MASK) == request &&
           (frame->data[0] & SDO_SPECIFIER_MASK) == reply;
}

bool injector_is_abort(const struct injector *injector, const struct frame *frame)
{
    return injector_is_own(injector, frame, ID_SDO_REPLY) && frame->data[0] == SDO_ABORT;
}

struct pdo_channel *injector_pdo(const struct injector *injector, const struct frame *frame)
{
    for (size_t i = 0; (frame->flags & FRAME_EXTENDED) == 0 && i < injector->device->channel_count; i++) {
        struct pdo_channel *channel = &injector->device->channels[i];
        if (channel->usable && (channel->pdo.cob_id & COB_ID_MASK) == frame->id) {
            return channel;
        }
    }
    return NULL;
}

static void set_time(struct injector *injector, int64_t now)
{
    injector->switched_on = earlier(injector->switched_on, now);
    injector->now = later(injector->now, now);
}

static void receive(struct station *station, const struct frame *frame)
{
    struct injector *injector = (struct injector *)station;
    struct frame copy = *frame;
    set_time(injector, frame->time);
    if (injector_is_own(injector, frame, ID_SDO_REQUEST)) {
        injector->request = *frame;
    }
    if (injector->fault->incoming == NULL || injector->fault->incoming(injector, &copy)) {
        injector_deliver(injector, &copy);
    }
}

static void accept_from_inner(void *context, const struct frame *frame)
{
    struct injector *injector = context;
    struct frame copy = *frame;
    if (injector->fault->outgoing == NULL || injector->fault->outgoing(injector, &copy)) {
        injector_send(injector, &copy, 0);
    }
}

static int64_t advance(struct station *station, int64_t now)
{
    struct injector *injector = (struct injector *)station;
    set_time(injector, now);
    int64_t due = injector->inner->advance(injector->inner, now);
    if (injector->fault->tick != NULL) {
        due = earlier(due, injector->fault->tick(injector));
    }
    while (injector->held_count > 0 && injector->held[0].time <= injector->now) {
        station_send(station, &injector->held[0]);
        memmove(injector->held, injector->held + 1, --injector->held_count * sizeof *injector->held);
    }
    return injector->held_count > 0 ? earlier(due, injector->held[0].time) : due;
}

static int64_t misread(void *context, const struct entry *entry, int64_t value)
{
    const struct injector *injector = context;
    const struct misreading *inner = &injector->inner_misreading;
    value = inner->apply != NULL ? inner->apply(inner->context, entry, value) : value;
    return fault_targets(injector->fault, entry->index, entry->sub) ? injector->fault->misread(injector, value) : value;
}

static void destroy(struct station *station)
{
    struct injector *injector = (struct injector *)station;
    injector->inner->destroy(injector->inner);
    free(injector->held);
    free(injector);
}

void injector_init(struct injector *injector, const struct fault *fault, struct station *inner, struct device *device)
{
    *injector = (struct injector){{receive, advance, destroy}, inner, device, fault, .switched_on = NEVER};
    inner->output = (struct frame_sink){accept_from_inner, injector};
    if (fault->misread != NULL) {
        injector->inner_misreading = device->misreading;
        device->misreading = (struct misreading){misread, injector};
    }
}

struct station *injector_create(const struct fault *fault, struct station *inner, struct device *device)
{
    struct injector *injector = allocate(1, sizeof *injector);
    injector_init(injector, fault, inner, device);
    return &injector->station;
}
