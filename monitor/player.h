/*
 * Replaying a trace, in the receiving thread.
 *
 * The receiver's `whole` model gets each frame once, on the first pass. To go back, the file is read again into a
 * second model, from a place a little before the wanted time. That model is dropped when it reaches the first pass
 * again, which is also the only way to return there.
 */
#pragma once

#include "monitor/receiver.h"

struct player;

/* All of these need the receiver's lock. */
struct player *player_create(struct receiver *receiver);
/* Reads and shows one frame at most. Returns how long the next turn can wait. */
int64_t player_take_turn(struct player *player);
void player_free(struct player *player);
/* Takes turns until the receiver is stopping. */
void play_trace(struct receiver *receiver);
