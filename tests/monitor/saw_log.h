/* A recording of a saw, node 10, written from the profile's bit positions so that tests know what must be shown. */
#pragma once

#include "tests/harness/tmux.h"

/*
 * Writes saw.log: 843 frames in 200 cycles of 20 ms. The saw is ready, cuts from 1.0 to 1.1 s, has an alarm from 2 s
 * and a fault from 3 s, with EMCY 2310h. Its configuration word is read at 0.5 s. It counts 74565 plus the cycle.
 * Its clock begins at 1000 s and so holds no date.
 */
void write_saw_log(void);
/* Replays it, with the saw named, and waits for the screen. */
void replay_saw_log(int width, int height, const char *options);
/* Replays it at full speed and waits for its end. */
void replay_saw_log_to_end(int width, int height);
/*
 * Writes shift.log: ten minutes from 22:13:20 UTC, in which the saw's counter is the tenths of a second since then. Its
 * TPDO 1 is first moved to 19Ah. It has a fault from 100 to 101 s and from 500 to 501 s, and an alarm from 300 to 301
 * s.
 */
void write_shift_log(void);
