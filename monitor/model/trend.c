#include "monitor/model/trend.h"

#include <math.h>

static uint64_t slot_of(int64_t step)
{
    return (uint64_t)step % TREND_LENGTH;
}

void trend_add(struct trend *trend, int64_t time, double value)
{
    const int64_t step = time / TREND_STEP;
    trend->points[slot_of(step)] = (struct trend_point){true, step, value};
}

double trend_value(const struct trend *trend, int64_t now, int steps_back)
{
    const int64_t step = now / TREND_STEP - steps_back;
    const struct trend_point *point = &trend->points[slot_of(step)];
    return point->known && point->step == step ? point->value : NAN;
}
