/* How the bench has set the node up during one check, as the frames show it. */
#pragma once

#include "canopen/frame.h"
#include "support/text.h"

enum {
    MOST_SETUP_WRITES = 6,
};

struct setup_write {
    uint16_t index;
    uint8_t sub;
    uint32_t value;
};

/* Zeroed: nothing is known. */
struct setup {
    uint8_t state;                                /* NMT: the last that was commanded or shown */
    struct setup_write writes[MOST_SETUP_WRITES]; /* the latest, one for each entry */
    size_t count;
    bool has_more;
};

/* Follows the default SDO channel and the NMT state of one node. Start with `{0}`. */
struct setup_log {
    struct setup setup;
    struct frame request; /* the last that names an entry */
    struct frame refusal; /* the abort of that request; its length is 0 if there is none */
    /* Requests that timed out, and were answered when they were sent again. */
    uint64_t lost;
    struct frame last_lost;
    uint8_t last_lost_state;
    struct frame timed_out; /* its length is 0 if there is none */
    uint64_t requests;
    unsigned open_guard_requests;
    bool has_beaten; /* a heartbeat has shown a state, so 00h is a boot-up */
};

void setup_log_note(struct setup_log *log, uint8_t node, const struct frame *frame);
/* For the next check: forgets the writes and the refusal. */
void setup_log_restart(struct setup_log *log);
