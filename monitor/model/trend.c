#include "monitor/model/trend.h"

#include <math.h>
#include <stddef.h>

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

static void double_step(struct long_trend *trend)
{
    for (size_t i = 0; i < LONG_TREND_LENGTH; i++) {
        const struct trend_sum step = trend->steps[i];
        trend->steps[i] = (struct trend_sum){0};
        trend->steps[i / 2].sum += step.sum;
        trend->steps[i / 2].count += step.count;
    }
    trend->step *= 2;
}

void long_trend_add(struct long_trend *trend, int64_t time, double value)
{
    if (trend->step == 0) {
        trend->start = time;
        trend->step = TREND_STEP;
    }
    if (time < trend->start || !isfinite(value)) {
        return;
    }
    while ((time - trend->start) / trend->step >= LONG_TREND_LENGTH) {
        double_step(trend);
    }
    struct trend_sum *step = &trend->steps[(time - trend->start) / trend->step];
    step->sum += value;
    step->count++;
}

double long_trend_mean(const struct long_trend *trend, int64_t from, int64_t to)
{
    struct trend_sum all = {0};
    if (trend->step == 0 || to < trend->start) {
        return NAN;
    }
    const int64_t last = earlier((to - trend->start) / trend->step, LONG_TREND_LENGTH - 1);
    for (int64_t i = later(from - trend->start, 0) / trend->step; i <= last; i++) {
        all.sum += trend->steps[i].sum;
        all.count += trend->steps[i].count;
    }
    return all.count > 0 ? all.sum / (double)all.count : NAN;
}
