/* The recent past of one value, in constant memory. */
#pragma once

#include "support/duration.h"

#include <stdbool.h>

#define TREND_STEP (500 * MILLISECOND)

enum {
    TREND_LENGTH = 128,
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
