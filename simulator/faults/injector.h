/* A station that stands between another one and the bus, and runs a fault's functions on what passes. */
#pragma once

#include "canopen/sdo.h"
#include "simulator/device/device.h"
#include "simulator/faults/fault.h"

struct injector {
    struct station station;
    struct station *inner;
    struct device *device; /* the one behind `inner` */
    const struct fault *fault;
    int64_t now;
    int64_t switched_on;
    struct frame request; /* the last one on the default SDO channel */
    struct frame *held;   /* by the time at which each is to be sent */
    size_t held_count;
    size_t held_capacity;
    struct misreading inner_misreading;
    /* The fault's own memory, zeroed at first. */
    int64_t count;
    int64_t until;
    struct frame kept;
};

/* The injector owns `inner` from here on. */
struct station *injector_create(const struct fault *fault, struct station *inner, struct device *device);
/* The same in allocated memory that begins with the injector, which frees it. */
void injector_init(struct injector *injector, const struct fault *fault, struct station *inner, struct device *device);

/* Puts a frame on the bus after a delay, which may be 0. */
void injector_send(struct injector *injector, const struct frame *frame, int64_t delay);
/* Hands the device a frame that was never on the bus. */
void injector_deliver(struct injector *injector, const struct frame *frame);
/* Answers `request` in the device's place. */
void injector_abort(struct injector *injector, uint32_t code);
/* For a tick function: true once in each period, when `until` is moved on to the next. */
bool injector_beats(struct injector *injector, int64_t period);
/* Whether it is that long since the simulation began. */
bool injector_is_between(const struct injector *injector, int64_t from, int64_t to);

/* Whether this is a plain frame on the predefined identifier `base` plus the device's node-ID. */
bool injector_is_own(const struct injector *injector, const struct frame *frame, uint32_t base);
/* Whether this is the device's reply, with specifier `reply`, to a request with specifier `request`. */
bool injector_is_reply(const struct injector *injector, const struct frame *frame, unsigned request, unsigned reply);
bool injector_is_abort(const struct injector *injector, const struct frame *frame);
/* The device's valid PDO on this frame's identifier, or NULL. */
struct pdo_channel *injector_pdo(const struct injector *injector, const struct frame *frame);
