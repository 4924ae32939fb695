/*
 * From the timestamps of a recording, which may be coarse, absent or jumping, to a clock that never steps back.
 * Where the frames have no times, it counts 20 ms per SYNC.
 */
#pragma once

#include "canopen/frame.h"

/* No frame is this short, so frames that are closer were stamped in one batch. */
#define CLOCK_TIE (40 * MICROSECOND)
/* A smaller step back is taken for jitter. */
#define CLOCK_LEAST_JUMP (5 * MILLISECOND)

struct line_clock {
    int64_t start;
    int64_t now;
    bool timed;         /* the frames have times, and those advance */
    int64_t resolution; /* the step of a clock too coarse to tell neighbouring frames apart, else 0 */
    int64_t jitter;     /* by how much the recording host may delay a timestamp */
    int64_t silence;    /* the total of the times in which the whole bus was silent */
    uint64_t jumps;     /* steps back */
    uint64_t losses;    /* places where frames are missing */

    bool started;
    bool has_timestamp;
    bool has_ties; /* neighbouring frames have shared a time */
    int64_t last_timestamp;
    int64_t position; /* `last_timestamp` on this clock; `now` is the furthest that it has come */
    int64_t least_step;
    int64_t step_back; /* the last one, which a step forward may undo */
    int64_t leap_from; /* the longest recent step, which a step back may undo */
    int64_t leap;
};

struct clock_jump {
    int64_t step;        /* 0 if the timestamps did not jump */
    int64_t undone_from; /* the jump shows that the time from here... */
    int64_t undone;      /* ...for this long never passed; else 0 */
};

/* Most frames follow the last by a short and ordinary step. False for any other, which needs clock_take(). */
static inline bool clock_take_short_step(struct line_clock *clock, const struct frame *frame)
{
    const uint64_t step = (uint64_t)frame->time - (uint64_t)clock->last_timestamp;
    if (step >= CLOCK_LEAST_JUMP || (step < (uint64_t)clock->least_step && (step >= CLOCK_TIE || !clock->has_ties)) ||
        (frame->flags & FRAME_UNTIMED) != 0 || !clock->timed) {
        return false;
    }
    clock->last_timestamp = frame->time;
    clock->position += (int64_t)step;
    clock->now = later(clock->now, clock->position);
    return true;
}

/* `sync_period` is 0 while it is unknown. */
struct clock_jump clock_take(struct line_clock *clock, const struct frame *frame, int64_t sync_period,
                             int64_t last_sync);
/* The bus has been silent until `time`, which is on the scale of its frames. */
void clock_advance(struct line_clock *clock, int64_t time);
/* For each SYNC but the first. */
void clock_count_sync(struct line_clock *clock);

/* A time that stands still while the whole bus is silent, for waits that such a silence would excuse. */
static inline int64_t clock_busy_time(const struct line_clock *clock)
{
    return clock->now - clock->silence;
}

/* Whether the bus has been silent since the moment that was `time`, and `busy` in busy time. */
static inline bool clock_was_silent_since(const struct line_clock *clock, int64_t time, int64_t busy)
{
    return time - busy != clock->silence;
}

/* By how much a measured time may be off. */
static inline int64_t clock_uncertainty(const struct line_clock *clock)
{
    return clock->jitter + clock->resolution;
}

/* Whether its step is small enough to measure times within such a period. */
static inline bool clock_resolves(const struct line_clock *clock, int64_t period)
{
    return 4 * clock->resolution <= period;
}
