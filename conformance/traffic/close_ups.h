/* Keeps the seconds around each stop and finding. If there are many, it prefers long stops and failures. */
#pragma once

#include "analyzer/line/stops.h"
#include "conformance/rules/engine.h"
#include "conformance/traffic/tracks.h"

enum {
    MOST_CLOSE_UPS = 50, /* of stops, and as many of findings */
};

struct close_ups;

/* The tracks must be fine. All three must outlive the result. */
struct close_ups *close_ups_create(const struct tracks *tracks, const struct rule_engine *engine,
                                   const struct stops *stops);
/* NULL is ignored. */
void close_ups_free(struct close_ups *close_ups);
/* Call it with each sample of the tracks. */
void close_ups_review(struct close_ups *close_ups);
/* Takes those that were still waiting for their last seconds. */
void close_ups_finish(struct close_ups *close_ups);
/* `subject` is a finding or a stop. NULL if it has no close-up. */
const struct close_up *close_ups_copy(const struct close_ups *close_ups, const void *subject, struct arena *arena);
