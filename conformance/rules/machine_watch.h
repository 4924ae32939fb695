/* What a live test and the rules on machines tell each other. */
#pragma once

#include "canopen/frame.h"

/* Which bit of the control word's drive pair stops the drive. The standards do not show it. */
enum drive_order {
    DRIVE_ORDER_UNPROVEN,
    DRIVE_ORDER_AS_TABLE,
    DRIVE_ORDER_SWAPPED,
};

/* A command and its reaction, on the line's clock. */
struct reaction {
    const struct rule *rule;
    const char *name; /* of its row in the table, such as "manual_cut" */
    uint8_t node;
    int64_t from;
    int64_t to;
    bool came; /* else the rule gave up at `to` */
};

struct machine_watch {
    enum drive_order drive_order[NODE_ID_MAX + 1];
    void (*on_reaction)(void *data, const struct reaction *reaction); /* or NULL */
    void *data;
};
