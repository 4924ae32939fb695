/* How many frames and bits pass, in all and per second. */
#pragma once

#include "analyzer/line/event.h"
#include "analyzer/line/timing.h"

struct line_load {
    uint64_t frames;
    uint64_t foreign_frames; /* 29-bit, CAN FD, or without a meaning in CANopen */
    uint64_t error_frames;
    uint64_t bits;             /* under worst-case stuffing */
    uint32_t bit_rate;         /* or 0 */
    int64_t frames_per_second; /* these two over the last whole second */
    int64_t bits_per_second;
    int64_t peak_bits_per_second;
    struct min_max min_max; /* of `bits_per_second` */

    int64_t window_start;
    uint64_t frames_before_window;
    uint64_t bits_before_window;
};

void load_start_window(struct line_load *load, int64_t now);
void load_review(struct line_load *load, const struct line_context *context);
void load_finish(struct line_load *load, const struct line_context *context);
