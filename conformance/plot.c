#include "conformance/plot.h"

#include "support/duration.h"

struct plot *plot_create(struct arena *arena, const char *title)
{
    return arena_copy(arena, &(struct plot){arena, arena_string(arena, title)}, sizeof(struct plot));
}

struct plot_lane *plot_add_lane(struct plot *plot, const char *name, const char *unit, bool is_command)
{
    struct plot_lane **last = &plot->lanes;
    while (*last != NULL) {
        last = &(*last)->next;
    }
    struct plot_lane *lane = *last = arena_allocate(plot->arena, sizeof *lane);
    lane->series.kind = unit != NULL ? SERIES_VALUE : SERIES_BIT;
    lane->series.name = arena_string(plot->arena, name);
    lane->series.unit = arena_string(plot->arena, unit);
    lane->is_command = is_command;
    return lane;
}

void plot_add_mark(struct plot *plot, struct plot_mark mark)
{
    struct plot_mark **last = &plot->marks;
    while (*last != NULL) {
        last = &(*last)->next;
    }
    mark.name = arena_string(plot->arena, mark.name);
    mark.unit = arena_string(plot->arena, mark.unit);
    mark.next = NULL;
    *last = arena_copy(plot->arena, &mark, sizeof mark);
}

void plot_sample(struct plot_lane *lane, int64_t time, double value)
{
    struct series *series = &lane->series;
    const struct series_point *last = series->point_count > 0 ? &series->points[series->point_count - 1] : NULL;
    if (last != NULL && last->low == value && last->high == value) {
        series->end = time;
    } else {
        series_add(series, time, value);
    }
}

void plot_span(const struct plot *plot, int64_t *start, int64_t *end)
{
    *start = NEVER;
    *end = INT64_MIN;
    for (const struct plot_lane *lane = plot->lanes; lane != NULL; lane = lane->next) {
        if (lane->series.point_count > 0) {
            *start = earlier(*start, lane->series.points[0].time);
            *end = later(*end, lane->series.end);
        }
    }
    for (const struct plot_mark *mark = plot->marks; mark != NULL; mark = mark->next) {
        *start = earlier(*start, mark->from);
        *end = later(*end, mark->to);
    }
    if (*start > *end) {
        *start = *end = 0;
    }
}
