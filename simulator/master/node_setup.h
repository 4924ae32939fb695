/* How the master-extruder identifies and configures one node over SDO. */
#pragma once

#include "canopen/sdo_transfer.h"
#include "profiles/profile.h"

#define NODE_LOST_AFTER (500 * MILLISECOND) /* without a heartbeat, in both directions */

enum setup_phase {
    SETUP_WAITING, /* for a boot-up, or to try again */
    SETUP_ASKING,
    SETUP_DONE,
    SETUP_GIVEN_UP,
};

struct node_setup {
    const struct profile *profile;
    /* The node's description, as a real master is given its EDS. What the node answers replaces `configured`. */
    struct dictionary *dictionary;
    uint8_t node;
    uint8_t master_node;
    bool swaps_stop_and_start; /* against the order in the profile's table */
    struct sdo_client sdo;
    bool gives_up_on_abort;
    enum setup_phase phase;
    struct entry *entry; /* the one in question */
    uint8_t bytes[256];
    int64_t retry_at;
};

void setup_begin(struct node_setup *setup);
/* Begins again after a second, unless the node boots before. */
void setup_retry_later(struct node_setup *setup, int64_t now);
/* Call it after each frame that `sdo` is given. Returns when it is next due. */
int64_t setup_advance(struct node_setup *setup, int64_t now);
/* What the node answered, else what its description or its profile says, else 0. */
int64_t setup_value(const struct node_setup *setup, uint16_t index, uint8_t sub);
int64_t setup_value_by_role(const struct node_setup *setup, enum role role);
