/*
 * Quick attempts. The first attempt at a timed check uses shorter periods and waits. It counts only if it passes.
 * Any other outcome is discarded, and the check begins again with the usual times.
 */
#pragma once

#include "conformance/live/bench/bench.h"

/* A device may keep only the latest command, so two never follow each other at once. */
#define COMMAND_GAP (10 * MILLISECOND)

/*
 * `quick` in a quick attempt, else `usual`. The shorter time must not hide a fault: it is the period of a timer that
 * is then measured, or a wait that makes the check stricter when it is shorter.
 */
int64_t pace_choose(struct bench *bench, int64_t quick, int64_t usual);
/* The rest of this attempt uses the usual times. */
void pace_slow_down(struct bench *bench);
/* The outcome of this attempt is not a clear pass. */
void pace_doubt(struct bench *bench);
/* Gives the node `usual` to act and to empty its queue. If it needs more than a quick attempt gives, the check fails.
 */
void pace_drain(struct bench *bench, int64_t usual);
/* Down to the usual period divided by `haste`, as far as the long run has shown that the node answers in time. */
int64_t pace_sync_period(struct bench *bench, int64_t haste);
/* The node reported a loss this long after the monitoring time had ended. */
void pace_note_loss(struct bench *bench, int64_t delay);
/* How long to wait after the monitoring time, to see that the node reports no loss. */
int64_t pace_loss_margin(struct bench *bench);
