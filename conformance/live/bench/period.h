/* Measuring how often a frame comes. */
#pragma once

#include "conformance/live/bench/findings.h"

/* Intervals between frames. Start with `{0}`; it is large, so allocate it. */
struct intervals {
    struct distribution distribution;
    struct distribution corrected; /* less this host's stalls */
    struct series series;
    int64_t longest; /* less this host's stalls */
    struct logged_frame last;
    uint64_t frames;
};

void intervals_add(struct intervals *intervals, const struct logged_frame *logged);
/* Collects `count` intervals of the frames on `id` from the cursor on, or as many as come without a long silence. */
void intervals_collect(struct intervals *intervals, struct bench *bench, uint64_t cursor, uint32_t id, int64_t period,
                       unsigned count);
/* The shortest and the longest interval that still counts as `period`. */
struct interval period_limits(const struct bench *bench, int64_t period);
/* Judges the median against `period`, and the longest for a frame left out. `name` is "heartbeat" or the like. */
void intervals_judge(const struct intervals *intervals, struct bench *bench, struct place place, const char *name,
                     int64_t period, struct citation if_too_short);
/* Adds the samples to the run, for a result to point at. */
struct series *intervals_publish(const struct intervals *intervals, struct bench *bench, const char *name);
/* "min 1.0, median 1.2, 99 % 2.0, max 2.1 ms over 250 samples" */
struct label summary_label(const struct summary *summary);
