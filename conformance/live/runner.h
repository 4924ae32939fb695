/* Running one check until its verdict can be trusted. Private to conformance/live/. */
#pragma once

#include "conformance/live/bench/bench.h"

#define DISTURBING_STALL (100 * MILLISECOND) /* the bench's clock makes up for shorter ones */

/* These two judge the run as a whole, and are reported even where --only leaves them out. */
enum {
    NODE_ALIVE,
    NODE_RESTORED,
};

extern const struct live_check run_checks[];

struct runner {
    struct bench *bench;
    const char *during;    /* what was going on when the node was last heard of */
    struct result *outage; /* of the node, from which it came back */
    unsigned link_failures;
    struct machine_run *machine_run; /* NULL until a check needs it */
};

/* Adds its results, and puts back what it changed. */
void run_check(struct runner *runner, const struct live_check *row);

struct single_attempt {
    const char *void_reason; /* why nothing that was seen counts, or NULL */
    const char *doubt;       /* why a failure cannot be trusted, or NULL */
};

/*
 * For what is never repeated: calls `act`, which reports nothing, and puts back what it changed. What was seen still
 * counts if the machine then does not stop.
 */
struct single_attempt attempt_once(struct runner *runner, const struct live_check *row, void (*act)(void *context),
                                   void *context);
void skip_check(struct bench *bench, const struct check *check, const char *reason);
/* A finding of one of the run's own checks, with the frames from that position on. */
struct result *report_on_run(struct bench *bench, size_t which, enum basis basis, const char *message, uint64_t from);
/* Why the mode does not allow a check with these needs, or NULL. */
const char *missing_permission(const struct permissions *allow, unsigned needs);
