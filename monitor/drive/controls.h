/* What the master's thread and the screen's thread share, under the receiver's lock. */
#pragma once

#include "master/manual/commands.h"
#include "monitor/receiver.h"

enum {
    MOST_REQUESTS = 16,
};

/* A row of the list: a named bit of the control word, or a value. */
struct control {
    const struct profile_bit *bit; /* or NULL */
    unsigned number;               /* of the bit */
    struct manual_value *value;    /* or NULL; the screen reads only its `row` */
    int64_t shown;                 /* whether the bit is held, or the value */
};

struct request {
    const struct control *control; /* NULL starts the node again */
    enum bit_action action;
    int64_t number;
};

struct controls {
    struct receiver *receiver;
    const struct permissions *allow;
    const struct profile *profile;
    uint8_t node;
    struct control *rows;
    int count;

    /* From the screen. */
    struct request requests[MOST_REQUESTS];
    size_t request_count;
    bool wants_stop;
    bool wants_end;
    bool knows_of_pairs; /* the user has been told that the order of stop and start is inferred */
    int64_t drawn_at;    /* on the host's monotonic clock */

    /* From the master. */
    enum manual_state state;
    const char *activity;    /* while it is set no request is taken */
    struct request question; /* waits for `knows_of_pairs`, if it has a control */
    bool has_ended;
};

/* The stop key cannot be read while the terminal takes no output, so after this long the machine is stopped. */
#define LONGEST_STALL (3 * SECOND)

static inline const char *control_name(const struct control *control)
{
    return control->bit != NULL ? control->bit->name : manual_value_name(control->value);
}
