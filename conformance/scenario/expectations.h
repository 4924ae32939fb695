/* The methods that both sides have for watching the other side, for time, and for the verdict. */
#pragma once

#include "conformance/scenario/play.h"

extern const struct method expectation_methods[];

/* Marks in the plot that something came `elapsed` after it was first expected, and adds that time to the reply. */
void reply_elapsed(struct play *play, const char *what, int64_t elapsed);
/* The parts of expect_state() that both sides share. */
bool take_state(struct play *play, const struct datum *name, uint8_t *state);
void judge_state(struct play *play, uint8_t wanted, uint8_t seen, int64_t within, int64_t began);
