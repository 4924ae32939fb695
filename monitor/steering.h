/* Turns the user's next request into a mode of the replay, which the player then follows. */
#pragma once

#include "monitor/receiver.h"

/*
 * Takes the first request if its turn has come. Call it between two frames. The recording is known to reach as far as
 * `front_time`.
 */
void steer_replay(struct receiver *receiver, int64_t front_time);
/* Goes to the nearest fault or finding under `fault_filter` after or before `time`. False if none has been read. */
bool steer_to_fault(struct receiver *receiver, int64_t time, bool after);
