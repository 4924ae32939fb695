#include "monitor/widgets/graph.h"

#include <math.h>
#include <stdlib.h>

/* Of the value itself, so that the noise on a steady one does not fill the graph. */
#define LEAST_SPAN 0.02

static const char *const blocks[] = {"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};

enum {
    LEVELS_PER_ROW = COUNT_OF(blocks),
    HEADROOM = 2, /* levels that stay free, so that graphs above each other do not merge */
};

/* The newest step may still be waiting for its first value. */
static double value_at(const struct trend *trend, int64_t now, int steps_back)
{
    const double value = trend != NULL ? trend_value(trend, now, steps_back) : NAN;
    return trend != NULL && steps_back == 0 && isnan(value) ? trend_value(trend, now, 1) : value;
}

static void widen(struct scale *scale, double value)
{
    if (isfinite(value)) {
        scale->low = value < scale->low ? value : scale->low;
        scale->high = value > scale->high ? value : scale->high;
    }
}

/* From 0, the lowest bar, which is still visible. A steady value stands at half height, unless it is zero. */
static int level_of(struct scale scale, double value, int levels)
{
    const double span = scale.high - scale.low;
    if (span > 0 && isfinite(span)) {
        return (int)((value - scale.low) / span * (levels - 1) + 0.5);
    }
    return value == 0 ? 0 : (levels - 1) / 2;
}

static void put_cell(struct canvas *canvas, struct area column, int level, enum style style, const char *character)
{
    struct pen pen = pen_at(canvas, column, column.height - 1 - level / LEVELS_PER_ROW);
    pen_put(&pen, style, character);
}

/* A counter moves one way in most steps. However little that is of its value, it is no noise. */
static bool is_counting(const struct trend *trend, int64_t now, int steps)
{
    int known = 0;
    int rises = 0;
    for (int back = 1; back < steps; back++) {
        const double change = value_at(trend, now, back - 1) - value_at(trend, now, back);
        known += !isnan(change);
        rises += (change > 0) - (change < 0);
    }
    return 2 * abs(rises) > known;
}

struct scale graph_scale(const struct trend *first, const struct trend *second, int64_t now, int steps)
{
    struct scale scale = {INFINITY, -INFINITY};
    for (int back = 0; back < steps; back++) {
        widen(&scale, value_at(first, now, back));
        widen(&scale, value_at(second, now, back));
    }
    const double middle = (scale.low + scale.high) / 2;
    const double least = fabs(middle) * LEAST_SPAN;
    const bool is_steady = scale.low < scale.high && scale.high - scale.low < least && !is_counting(first, now, steps);
    return is_steady ? (struct scale){middle - least / 2, middle + least / 2} : scale;
}

void graph_draw_scaled(struct canvas *canvas, struct area area, const struct trend *bars, const struct trend *line,
                       int64_t now, const struct scale scales[2])
{
    const int steps = smaller(area.width, TREND_LENGTH);
    const int levels = area.height * LEVELS_PER_ROW - HEADROOM;
    for (int back = 0; back < steps; back++) {
        const struct area column = {area.x + area.width - 1 - back, area.y, 1, area.height};
        const double bar = value_at(bars, now, back);
        const double mark = value_at(line, now, back);
        const int top = isfinite(bar) ? level_of(scales[0], bar, levels) : -1;
        for (int level = 0; level <= top; level += LEVELS_PER_ROW) {
            put_cell(canvas, column, level, STYLE_ACCENT, blocks[smaller(top - level, LEVELS_PER_ROW - 1)]);
        }
        /* The line never hides the top of a bar. */
        const int level = isfinite(mark) && area.height > 1 ? level_of(scales[1], mark, levels) : -1;
        if (level >= 0 && (top < 0 || level / LEVELS_PER_ROW != top / LEVELS_PER_ROW)) {
            put_cell(canvas, column, level, level < top ? STYLE_BAR : STYLE_STRONG, "╌");
        }
    }
}

struct scale graph_draw(struct canvas *canvas, struct area area, const struct trend *bars, const struct trend *line,
                        int64_t now)
{
    const struct scale scale = graph_scale(bars, line, now, smaller(area.width, TREND_LENGTH));
    graph_draw_scaled(canvas, area, bars, line, now, (const struct scale[]){scale, scale});
    return scale;
}
