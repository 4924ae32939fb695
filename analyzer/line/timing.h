/* The statistics of a measured time. */
#pragma once

#include "support/distribution.h"
#include "support/duration.h"
#include "support/text.h"

/* The extremes of a quantity since a plot last took them. */
struct min_max {
    bool any;
    int64_t low;
    int64_t high;
};

struct timing {
    int64_t latest;
    struct min_max min_max;
    struct distribution *distribution; /* NULL before the first sample */
};

static inline void min_max_add(struct min_max *min_max, int64_t value)
{
    min_max->low = min_max->any ? earlier(min_max->low, value) : value;
    min_max->high = min_max->any ? later(min_max->high, value) : value;
    min_max->any = true;
}

static inline void timing_add(struct timing *timing, int64_t duration)
{
    if (timing->distribution == NULL) {
        timing->distribution = allocate(1, sizeof *timing->distribution);
    }
    timing->latest = duration;
    min_max_add(&timing->min_max, duration);
    distribution_add(timing->distribution, duration);
}
