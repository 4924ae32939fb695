#include "analyzer/line/clock.h"

/* A larger step forward means that someone set the clock. */
#define LONGEST_STEP (30 * INT64_C(86400) * SECOND)
#define LEAP_MEMORY (10 * SECOND)
#define JUMP_SLACK (50 * MILLISECOND)
#define UNTIMED_SYNC_PERIOD (20 * MILLISECOND)
/* Bounds within which no difference of times overflows. */
#define EARLIEST (-(INT64_C(1) << 60))
#define LATEST (INT64_C(1) << 62)

static int64_t bounded(int64_t time)
{
    return later(EARLIEST, earlier(LATEST, time));
}

/* The time that really passed at the two steps lengthens the one and shortens the other. */
static bool cancel_out(int64_t ahead, int64_t back)
{
    return back > 0 && ahead >= back && ahead - back <= later(back, JUMP_SLACK);
}

static struct clock_jump step_back(struct line_clock *clock, int64_t distance)
{
    const struct clock_jump jump = {-distance, clock->leap_from, cancel_out(clock->leap, distance) ? clock->leap : 0};
    clock->leap = 0;
    clock->step_back = distance;
    clock->jumps++;
    clock->position = clock->now;
    return jump;
}

static struct clock_jump step_far(struct line_clock *clock, int64_t step, int64_t sync_period, int64_t last_sync)
{
    const bool undoes_jump = cancel_out(step, clock->step_back) && step > sync_period;
    if (undoes_jump || step > LONGEST_STEP) {
        clock->step_back = 0;
        clock->jumps += !undoes_jump;
        clock->position = clock->now;
        return (struct clock_jump){step};
    }
    if (step >= clock->leap || clock->now - clock->leap_from - clock->leap > LEAP_MEMORY) {
        clock->leap_from = clock->now;
        clock->leap = step;
    }
    clock->position = earlier(LATEST, clock->position + step);
    /* With SYNC running, a silence of the whole bus is one event, or a hole in the recording. No node is to blame. */
    const int64_t long_cycle = sync_period + sync_period / 2;
    const int64_t silence = clock->position - clock->now;
    if (silence > long_cycle + clock->resolution && long_cycle > 0 && clock->now - last_sync <= long_cycle) {
        clock->silence += silence;
    }
    return (struct clock_jump){0};
}

static void measure_resolution(struct line_clock *clock, int64_t step)
{
    if (step >= CLOCK_TIE) {
        clock->timed = true;
        clock->least_step = step;
    } else if (step >= 0) {
        clock->has_ties = true;
    }
    clock->resolution = clock->has_ties && clock->least_step <= LONGEST_STEP ? clock->least_step : 0;
}

struct clock_jump clock_take(struct line_clock *clock, const struct frame *frame, int64_t sync_period,
                             int64_t last_sync)
{
    struct clock_jump jump = {0};
    const bool has_timestamp = (frame->flags & FRAME_UNTIMED) == 0;
    const int64_t timestamp = has_timestamp ? bounded(frame->time) : 0;
    if (!clock->started) {
        clock->started = true;
        clock->start = clock->now = clock->position = clock->leap_from = timestamp;
        clock->least_step = NEVER;
    }
    if (!has_timestamp) {
        return jump;
    }
    const int64_t step = timestamp - clock->last_timestamp;
    clock->last_timestamp = timestamp;
    if (!clock->has_timestamp) {
        clock->has_timestamp = true;
        return jump;
    }
    if (step < clock->least_step) {
        measure_resolution(clock, step);
    }
    if (step >= CLOCK_LEAST_JUMP) {
        jump = step_far(clock, step, sync_period, last_sync);
    } else if (step <= -CLOCK_LEAST_JUMP) {
        jump = step_back(clock, -step);
    } else {
        clock->position += step;
    }
    clock->now = later(clock->now, clock->position);
    return jump;
}

void clock_advance(struct line_clock *clock, int64_t time)
{
    if (clock->timed) {
        const int64_t step = later(0, earlier(LONGEST_STEP, bounded(time) - clock->last_timestamp));
        clock->now = later(clock->now, clock->position + step);
    }
}

void clock_count_sync(struct line_clock *clock)
{
    clock->now += clock->timed ? 0 : UNTIMED_SYNC_PERIOD;
}
