/* What recorders do to the times of a recording, whatever the line did. */
#pragma once

#include "tests/conformance/traffic/recording.h"

/* The master's cycles last 20 to 25 ms, 21 on average, and each frame is stamped up to 4 ms late. */
void make_jittery(struct recording *recording, uint64_t seed);
/* Times are cut down to whole steps. */
void make_coarse(struct recording *recording, int64_t step);
/* The frames of each `step` are stamped together at its end, a microsecond apart. */
void make_batched(struct recording *recording, int64_t step);
void make_untimed(struct recording *recording);
/* Moves the times of the frames from `first_frame` up to `end_frame`, and keeps their order. */
void shift_times(struct recording *recording, size_t first_frame, size_t end_frame, int64_t by);
