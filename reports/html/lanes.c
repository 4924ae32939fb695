#include "reports/html/lanes.h"

#include "support/duration.h"

#include <math.h>
#include <string.h>

enum {
    BIT_LANE = 20,
    VALUE_LANE = 52,
    LANE_MARGIN = 4,
    AXIS_HEIGHT = 22,
    MOST_NAME_CHARACTERS = 36,
};

struct chart chart_make(struct markup *markup, int64_t start, int64_t end)
{
    return (struct chart){markup, start, {0, to_seconds(end - start), CHART_LEFT, CHART_RIGHT}};
}

struct chart chart_of_run(struct markup *markup, const struct run *run, int64_t start, int64_t end)
{
    const int64_t origin = run->time_origin;
    return (struct chart){markup,
                          origin,
                          {to_seconds(start - origin), to_seconds(end - origin), CHART_LEFT, CHART_RIGHT},
                          run->date_origin};
}

void chart_begin(const struct chart *chart, double height, const char *title)
{
    svg_begin(chart->markup, CHART_WIDTH, height + AXIS_HEIGHT, title);
    svg_time_axis(chart->markup, chart->seconds, chart->date, 0, height);
}

double lane_height(enum series_kind kind)
{
    return kind == SERIES_BIT ? BIT_LANE : VALUE_LANE;
}

double chart_x(const struct chart *chart, int64_t time)
{
    return scale_at(chart->seconds, to_seconds(time - chart->origin));
}

/* A point holds until the next one. */
static double x_after(const struct chart *chart, const struct series *series, size_t point)
{
    return chart_x(chart, point + 1 < series->point_count ? series->points[point + 1].time : series->end);
}

static struct label shortened(const char *name)
{
    size_t length = 0;
    for (size_t characters = 0; name[length] != '\0' && characters < MOST_NAME_CHARACTERS; characters++) {
        uint32_t code = 0;
        length += (size_t)later(1, (int64_t)utf8_decode(name + length, strlen(name + length), &code));
    }
    return label_format("%.*s%s", (int)length, name, name[length] != '\0' ? "\u2026" : "");
}

static bool is_set(const struct series_point *point, bool throughout)
{
    return (throughout ? point->low : point->high) > 0;
}

static void add_bars(struct text *path, const struct chart *chart, const struct series *series, double top,
                     bool throughout)
{
    const double bottom = top + BIT_LANE - LANE_MARGIN;
    for (size_t i = 0; i < series->point_count; i++) {
        if (!is_set(&series->points[i], throughout)) {
            continue;
        }
        const double from = chart_x(chart, series->points[i].time);
        while (i + 1 < series->point_count && is_set(&series->points[i + 1], throughout)) {
            i++;
        }
        text_format(path, "M%.1f %.1fV%.1fH%.1fV%.1fZ", from, bottom, top + LANE_MARGIN, x_after(chart, series, i),
                    bottom);
    }
}

/* A bar is outlined where the bit was set at some time, and filled where it was set throughout. So a short drop shows
 * too. */
static void draw_bit(const struct chart *chart, const struct series *series, double top, const char *colour)
{
    struct text path = {0};
    text_format(&path, "M%.1f %.1fH%.1f", chart_x(chart, series->points[0].time), top + BIT_LANE - LANE_MARGIN,
                chart_x(chart, series->end));
    add_bars(&path, chart, series, top, false);
    svg_begin_path(chart->markup, text_string(&path), colour, "none");
    markup_end_empty(chart->markup);
    text_clear(&path);
    add_bars(&path, chart, series, top, true);
    if (path.length > 0) {
        svg_begin_path(chart->markup, text_string(&path), "none", colour);
        markup_attribute(chart->markup, "fill-opacity", "0.45");
        markup_end_empty(chart->markup);
    }
    text_free(&path);
}

/* The outline of the band between each point's extremes, which is a line where they are equal. */
static void draw_band(const struct chart *chart, const struct series *series, struct axis_scale values,
                      const char *colour)
{
    struct text path = {0};
    text_format(&path, "M%.1f %.1f", chart_x(chart, series->points[0].time), scale_at(values, series->points[0].high));
    for (size_t i = 0; i < series->point_count; i++) {
        text_format(&path, "V%.1fH%.1f", scale_at(values, series->points[i].high), x_after(chart, series, i));
    }
    for (size_t i = series->point_count; i-- > 0;) {
        text_format(&path, "V%.1fH%.1f", scale_at(values, series->points[i].low),
                    chart_x(chart, series->points[i].time));
    }
    svg_begin_path(chart->markup, text_string(&path), colour, colour);
    markup_end_empty(chart->markup);
    text_free(&path);
}

static void draw_mean(const struct chart *chart, const struct series *series, struct axis_scale values,
                      const char *colour)
{
    struct text path = {0};
    text_format(&path, "M%.1f %.1f", chart_x(chart, series->points[0].time), scale_at(values, series->points[0].mean));
    for (size_t i = 0; i < series->point_count; i++) {
        text_format(&path, "V%.1fH%.1f", scale_at(values, series->points[i].mean), x_after(chart, series, i));
    }
    svg_begin_path(chart->markup, text_string(&path), colour, "none");
    markup_attribute(chart->markup, "class", "mean");
    markup_end_empty(chart->markup);
    text_free(&path);
}

/* A timing has a stroke for each point, so that a missing frame leaves a gap. */
static void draw_strokes(const struct chart *chart, const struct series *series, struct axis_scale values,
                         const char *colour)
{
    struct text path = {0};
    for (const struct series_point *point = series->points; point != END_OF(series->points, series->point_count);
         point++) {
        text_format(&path, "M%.1f %.1fV%.1f", chart_x(chart, point->time), scale_at(values, point->low),
                    scale_at(values, point->high));
    }
    svg_dots(chart->markup, &path, colour, 2);
    text_free(&path);
}

static void draw_value(const struct chart *chart, const struct series *series, double top, const char *colour)
{
    struct axis_scale values = {INFINITY, -INFINITY, top + VALUE_LANE - 2 * LANE_MARGIN, top + 2 * LANE_MARGIN};
    for (size_t i = 0; i < series->point_count; i++) {
        values.low = fmin(values.low, series->points[i].low);
        values.high = fmax(values.high, series->points[i].high);
    }
    if (series->kind == SERIES_TIMING) {
        draw_strokes(chart, series, values, colour);
    } else if (series->has_means) {
        draw_band(chart, series, values, SVG_BAND);
        draw_mean(chart, series, values, colour);
    } else {
        draw_band(chart, series, values, colour);
    }
    const double extremes[] = {values.high, values.low};
    for (size_t i = 0; i < (values.high > values.low ? 2 : 1); i++) {
        svg_text(chart->markup, CHART_RIGHT + 6, scale_at(values, extremes[i]) + 4, "start", SVG_INK,
                 label_format("%.7g %s", extremes[i], series->unit != NULL ? series->unit : "").text);
    }
}

void chart_name_lane(const struct chart *chart, const char *name, double top, double height)
{
    svg_line(chart->markup, 0, top, CHART_WIDTH, top, SVG_GRID);
    svg_text(chart->markup, CHART_LEFT - 8, top + height / 2 + 4, "end", SVG_INK, shortened(name).text);
}

void chart_draw_lane(const struct chart *chart, const struct series *series, double top, const char *colour)
{
    chart_name_lane(chart, series->name, top, lane_height(series->kind));
    (series->kind == SERIES_BIT ? draw_bit : draw_value)(chart, series, top, colour);
}
