/* The frames of one cycle of a line in production: a co-extruder, a corrugator, a saw, an I/O node and their master. */
#pragma once

#include "canopen/frame.h"

enum {
    RUNNING_LINE_FRAMES = 12,
};

/* A slow cycle lets few frames reach the rules that wait for seconds. */
#define RUNNING_LINE_CYCLE (200 * MILLISECOND)
#define RUNNING_LINE_GAP MILLISECOND

struct running_line {
    struct frame frames[RUNNING_LINE_FRAMES];
    bool is_silent[RUNNING_LINE_FRAMES];
    unsigned cutting_cycles; /* that are left of the present cut */
};

void running_line_start(struct running_line *line);
/* Moves the product on by one cycle. */
void running_line_advance(struct running_line *line);
/* A lasting change to one frame. Any numbers will do. */
void running_line_change(struct running_line *line, uint8_t kind, uint8_t position, uint8_t place,
                         const uint8_t data[FRAME_CLASSIC_SIZE]);
