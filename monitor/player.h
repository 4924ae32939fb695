/*
 * Replaying a trace, in the receiving thread.
 *
 * The receiver's `whole` model gets each frame once, on the first pass. To go back, the file is read again into a
 * second model, from a place a little before the wanted time. That model is dropped when it reaches the first pass
 * again.
 */
#pragma once

#include "monitor/receiver.h"

/* Returns when the receiver is stopping. */
void play_trace(struct receiver *receiver);
