/* The clock of a replay: which frames of a trace are due. It is told the time and never reads or waits itself. */
#pragma once

#include "support/duration.h"

#include <stdbool.h>
#include <stddef.h>

enum replay_mode {
    REPLAY_PLAYING,
    REPLAY_PAUSED,
    REPLAY_STEPPING, /* `steps` more frames, then paused */
    REPLAY_SEEKING,  /* at full speed up to the next event, then paused */
    REPLAY_LEAVING,  /* a jump to `target` has been asked for... */
    REPLAY_JUMPING,  /* ...and is made, at full speed; then paused */
    REPLAY_FINDING,  /* at full speed up to the first fault after `target` */
};

/* A zeroed one with its `speed` set is playing. */
struct replay {
    enum replay_mode mode;
    double speed; /* infinite for as fast as frames can be read */
    uint64_t steps;
    int64_t target;
    int64_t departure; /* of the last move, on the host's clock */
    bool started;
    int64_t position; /* in the trace's time... */
    int64_t wall;     /* ...at this time of the host */
};

/* Call before anything else, each time that the host's time has passed. */
void replay_tick(struct replay *replay, int64_t wall);
/* The host time until a frame of this time is due: 0 if it is, NEVER while paused. */
int64_t replay_wait(const struct replay *replay, int64_t frame_time);
/* Says that a frame was shown, and whether an event came with it. */
void replay_passed(struct replay *replay, int64_t frame_time, bool has_event);

/* Whether it is on its way to a place where it will pause. */
bool replay_is_moving(const struct replay *replay);
/* Whether the user has had time to see that it is moving, and so means to stop it with the pause key. */
bool replay_has_moved_long(const struct replay *replay, int64_t wall);
void replay_toggle_pause(struct replay *replay);
void replay_step(struct replay *replay, uint64_t frames);
/* To the next of the usual speeds, up or down. */
void replay_change_speed(struct replay *replay, bool faster);
