/* Samples over time for a plot, thinned so that any number of them fits in constant memory. */
#pragma once

#include "support/distribution.h"

#include <stdbool.h>
#include <stddef.h>

enum {
    SERIES_MAX_POINTS = 512,
};

enum series_kind {
    SERIES_TIMING, /* latencies or periods in ms, with `summary` and limits */
    SERIES_VALUE,  /* a process value in its unit */
    SERIES_BIT,    /* 0 or 1 */
};

/* Neighbouring samples merge into one point that keeps their extremes, so no outlier is lost. */
struct series_point {
    int64_t time; /* of its first sample */
    double low;
    double high;
    double mean; /* if the series has means */
};

struct series {
    enum series_kind kind;
    const char *name; /* "TPDO 1 latency" */
    const char *unit; /* or NULL */
    uint8_t node;     /* or 0 */
    bool has_means;
    bool has_low_limit;
    bool has_high_limit;
    double low_limit;
    double high_limit;
    struct summary summary; /* of SERIES_TIMING; set by whoever measures */
    int64_t end;            /* the time of the last sample */
    uint64_t sample_count;
    unsigned halvings; /* each point holds 2^halvings samples */
    size_t point_count;
    struct series_point points[SERIES_MAX_POINTS];
};

void series_add(struct series *series, int64_t time, double value);
