/* Making the node monitor a heartbeat or the bench's guarding, and hearing its emergencies. */
#pragma once

#include "conformance/live/bench/bench.h"

/* The time after which a monitored heartbeat or guarding counts as lost. */
#define MONITORING_TIME (150 * MILLISECOND)
#define SIGN_PERIOD (MONITORING_TIME / 6)

#define NO_CONSUMER "the node has no heartbeat consumer (1016h)"
#define NO_GUARDING "the node has no guarding (100Ch)"
#define NO_EMERGENCIES "the node has no active emergency service (1014h)"

/* The node monitors a heartbeat that the bench sends, or the bench's guarding. */
struct monitoring {
    uint8_t producer_id; /* the node-ID of that heartbeat; 0 for guarding */
    struct logged_frame last_frame;
};

/* These five are false, with the check's reason to skip, if the node cannot be set up for it. */
bool monitoring_set_consumer(struct bench *bench, uint8_t sub, uint8_t node, uint16_t milliseconds);
bool monitoring_set_life_time(struct bench *bench, uint16_t guard_time, uint8_t factor);
bool monitoring_set_long_life_time(struct bench *bench); /* that outlasts any check */
bool monitoring_by_heartbeat(struct bench *bench, struct monitoring *monitoring);
bool monitoring_by_guarding(struct bench *bench, struct monitoring *monitoring);
/* Gives signs of life for that long. The first emergency meanwhile, or NULL. */
const struct logged_frame *monitoring_keep_alive(struct bench *bench, struct monitoring *monitoring, int64_t duration);

/* False, with the check's reason to skip, if the node's emergencies are switched off or unheard of. */
bool bench_has_emergencies(struct bench *bench);
uint32_t bench_emergency_id(const struct bench *bench);
/* The next emergency that is no all-clear, or NULL. */
const struct logged_frame *bench_await_emergency(struct bench *bench, uint64_t *cursor, int64_t timeout);
