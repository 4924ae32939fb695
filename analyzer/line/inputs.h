/* The inputs of nodes that are no machines, such as the switch of a guard door on an I/O module. */
#pragma once

#include "analyzer/line/line.h"

struct input_frame {
    bool is_known;
    uint64_t data;
    uint64_t restless[2]; /* the bits that changed in this period, and in the one before */
    int64_t period_end;
};

/* A zeroed one is ready for use. */
struct inputs {
    struct input_frame by_id[FRAME_ID_COUNT];
};

/* After line_feed() of such a node's TPDO. Notes in the timeline what changed after it had been steady. */
void inputs_take(struct inputs *inputs, struct line *line, const struct message *message);
