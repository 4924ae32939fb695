/*
 * Keeps a test of a master off a bus with a real downstream device, which the master might run in answer to us. It
 * hears every frame from before our devices come on until the end.
 */
#pragma once

#include "canopen/bus/bus.h"
#include "simulator/network.h"

struct stranger {
    int64_t heard_at;
    bool is_heard;
    bool was_asked;
    bool is_other_device; /* its device type names another profile, such as I/O */
    bool sends_tpdos;
    bool is_stopped; /* then it cannot be asked */
};

struct strangers {
    struct bus *bus;
    const struct network *network; /* the nodes that we play */
    uint8_t master_node;           /* if the user has named it, else 0 */
    bool is_refused;
    struct error refusal;
    struct stranger nodes[NODE_ID_MAX + 1];
};

void strangers_hear(struct strangers *strangers, const struct frame *frame);
/* Asks nodes that are new for their device type. False, with `refusal`, if the bus has a node that it must not have. */
bool strangers_review(struct strangers *strangers);
/* Listens and asks every node-ID. The bus's tap must lead to strangers_hear(). False as above, or if the bus fails. */
bool strangers_survey(struct strangers *strangers, int64_t deadline, bool (*is_interrupted)(void));
