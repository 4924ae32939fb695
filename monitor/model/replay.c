#include "monitor/model/replay.h"

#include "support/memory.h"

#include <math.h>

/* A replay that could not keep up, or was suspended, goes on from where it is and does not race to catch up. */
#define GREATEST_LAG SECOND
#define LONG_MOVE SECOND
#define LONGEST_WAIT (3600 * SECOND)

static const double speeds[] = {0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 1000, INFINITY};

static bool is_paced(const struct replay *replay)
{
    return replay->mode == REPLAY_PLAYING && replay->started && isfinite(replay->speed);
}

void replay_tick(struct replay *replay, int64_t wall)
{
    if (is_paced(replay)) {
        const int64_t passed = (int64_t)((double)earlier(wall - replay->wall, GREATEST_LAG) * replay->speed);
        replay->position = replay->position < NEVER - passed ? replay->position + passed : NEVER;
    }
    replay->wall = wall;
}

int64_t replay_wait(const struct replay *replay, int64_t frame_time)
{
    if (replay->mode == REPLAY_PAUSED || replay->mode == REPLAY_LEAVING ||
        (replay->mode == REPLAY_JUMPING && frame_time > replay->target)) {
        return NEVER;
    }
    if (!is_paced(replay) || frame_time <= replay->position) {
        return 0;
    }
    const double wait = ((double)frame_time - (double)replay->position) / replay->speed;
    return wait < (double)LONGEST_WAIT ? (int64_t)wait + 1 : LONGEST_WAIT;
}

void replay_passed(struct replay *replay, int64_t frame_time, bool has_event)
{
    /* The second case also covers a trace whose time steps back. */
    if (!is_paced(replay) || (double)replay->position - (double)frame_time > GREATEST_LAG * replay->speed) {
        replay->position = frame_time;
    }
    replay->started = true;
    if ((replay->mode == REPLAY_STEPPING && --replay->steps == 0) || (replay->mode == REPLAY_SEEKING && has_event)) {
        replay->mode = REPLAY_PAUSED;
    }
}

bool replay_is_moving(const struct replay *replay)
{
    return replay->mode != REPLAY_PLAYING && replay->mode != REPLAY_PAUSED;
}

bool replay_has_moved_long(const struct replay *replay, int64_t wall)
{
    return replay_is_moving(replay) && wall - replay->departure >= LONG_MOVE;
}

void replay_toggle_pause(struct replay *replay)
{
    replay->mode = replay->mode == REPLAY_PAUSED ? REPLAY_PLAYING : REPLAY_PAUSED;
}

void replay_step(struct replay *replay, uint64_t frames)
{
    replay->steps = frames;
    replay->mode = REPLAY_STEPPING;
}

void replay_change_speed(struct replay *replay, bool faster)
{
    for (size_t i = 0; i < COUNT_OF(speeds); i++) {
        const double speed = speeds[faster ? i : COUNT_OF(speeds) - 1 - i];
        if (faster ? speed > replay->speed : speed < replay->speed) {
            replay->speed = speed;
            return;
        }
    }
}
