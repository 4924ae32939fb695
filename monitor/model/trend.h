/* The recent past and the whole past of one value, in constant memory. */
#pragma once

#include "support/duration.h"

#include <stdbool.h>
#include <stdint.h>

#define TREND_STEP (500 * MILLISECOND)

enum {
    TREND_LENGTH = 128,
    LONG_TREND_LENGTH = 512,
};

/* Each step keeps the last value seen in it. A zeroed trend is empty. */
struct trend {
    struct trend_point {
        bool known;
        int64_t step;
        double value;
    } points[TREND_LENGTH];
};

void trend_add(struct trend *trend, int64_t time, double value);
/* The value `steps_back` steps before the one that holds `now`; NaN if none was seen then. */
double trend_value(const struct trend *trend, int64_t now, int steps_back);

/* Means since the first value. When it is full, each two steps become one. A zeroed one is empty. */
struct long_trend {
    int64_t start;
    int64_t step; /* 0 while it is empty */
    struct trend_sum {
        double sum;
        uint64_t count;
    } steps[LONG_TREND_LENGTH];
};

void long_trend_add(struct long_trend *trend, int64_t time, double value);
/* Of the steps that touch this time; NaN if none has a value. */
double long_trend_mean(const struct long_trend *trend, int64_t from, int64_t to);
