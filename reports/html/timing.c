/* Latencies and periods: their statistics, and a plot of each against its limits. */
#include "reports/html/sections.h"
#include "reports/html/svg.h"
#include "reports/wording.h"

#include <inttypes.h>
#include <math.h>

enum {
    PLOT_WIDTH = 480,
    PLOT_HEIGHT = 170,
    PLOT_LEFT = 62,
    PLOT_RIGHT = PLOT_WIDTH - 92,
    PLOT_TOP = 8,
    PLOT_BOTTOM = PLOT_HEIGHT - 22,
};

/* Holds every sample and both limits, with room above and below for the limits' captions. */
static struct axis_scale value_scale(const struct series *series)
{
    double low = series->has_low_limit ? series->low_limit : INFINITY;
    double high = series->has_high_limit ? series->high_limit : -INFINITY;
    if (series->has_high_limit && !series->has_low_limit) {
        low = 0;
    }
    for (size_t i = 0; i < series->point_count; i++) {
        low = fmin(low, series->points[i].low);
        high = fmax(high, series->points[i].high);
    }
    const double margin = fmax(0.18 * (high - low), fmax(0.01 * fabs(high), 0.001));
    return (struct axis_scale){low >= 0 ? fmax(low - margin, 0) : low - margin, high + margin, PLOT_BOTTOM, PLOT_TOP};
}

static void draw_value_axis(struct markup *markup, struct axis_scale values, const char *unit)
{
    double ticks[SVG_MOST_TICKS];
    const size_t count = scale_ticks(values, 6, ticks);
    for (size_t i = 0; i < count; i++) {
        const double y = scale_at(values, ticks[i]);
        svg_line(markup, PLOT_LEFT, y, PLOT_RIGHT, y, SVG_GRID);
        svg_text(markup, PLOT_LEFT - 6, y + 4, "end", SVG_INK, label_format("%g %s", ticks[i], unit).text);
    }
}

static void draw_limit(struct markup *markup, struct axis_scale values, double limit, double caption_offset,
                       const char *unit)
{
    const double y = scale_at(values, limit);
    svg_begin_path(markup, label_format("M%d %.1fH%d", PLOT_LEFT, y, PLOT_RIGHT).text, SVG_FAULT, "none");
    markup_attribute(markup, "stroke-dasharray", "5 3");
    markup_end_empty(markup);
    svg_text(markup, PLOT_RIGHT + 5, fmin(y + caption_offset, PLOT_BOTTOM + 4), "start", SVG_FAULT,
             label_format("limit %.4g %s", limit, unit).text);
}

/* A point is a stroke from its lowest to its highest sample; one past a limit also gets a red dot. */
static void draw_samples(struct markup *markup, const struct run *run, const struct series *series,
                         struct axis_scale seconds, struct axis_scale values)
{
    const unsigned size = series->point_count > 100 ? 2 : 4;
    struct text samples = {0};
    struct text means = {0};
    struct text outliers = {0};
    for (const struct series_point *point = series->points; point != END_OF(series->points, series->point_count);
         point++) {
        const double x = scale_at(seconds, to_seconds(point->time - run->time_origin));
        text_format(&samples, "M%.1f %.1fV%.1f", x, scale_at(values, point->low), scale_at(values, point->high));
        if (series->has_means) {
            text_format(&means, "M%.1f %.1fh0", x, scale_at(values, point->mean));
        }
        if (series->has_high_limit && point->high > series->high_limit) {
            text_format(&outliers, "M%.1f %.1fh0", x, scale_at(values, point->high));
        }
        if (series->has_low_limit && point->low < series->low_limit) {
            text_format(&outliers, "M%.1f %.1fh0", x, scale_at(values, point->low));
        }
    }
    svg_dots(markup, &samples, series->has_means ? SVG_BAND : SVG_DATA, size);
    svg_dots(markup, &means, SVG_DATA, size);
    svg_dots(markup, &outliers, SVG_FAULT, 5);
    text_free(&samples);
    text_free(&means);
    text_free(&outliers);
}

void html_timing_plot(struct markup *markup, const struct run *run, const struct series *series)
{
    if (series->point_count == 0) {
        return;
    }
    const char *unit = series->unit != NULL ? series->unit : "ms";
    const struct axis_scale values = value_scale(series);
    const struct axis_scale seconds = {to_seconds(series->points[0].time - run->time_origin),
                                       to_seconds(series->end - run->time_origin), PLOT_LEFT, PLOT_RIGHT};
    markup_begin(markup, "figure");
    markup_element(markup, "figcaption", "%s", series_label(run, series).text);
    svg_begin(markup, PLOT_WIDTH, PLOT_HEIGHT, series_label(run, series).text);
    draw_value_axis(markup, values, unit);
    svg_time_axis(markup, seconds, run->date_origin, PLOT_TOP, PLOT_BOTTOM);
    if (series->has_high_limit) {
        draw_limit(markup, values, series->high_limit, 2, unit);
    }
    if (series->has_low_limit) {
        draw_limit(markup, values, series->low_limit, 6, unit);
    }
    draw_samples(markup, run, series, seconds, values);
    markup_end(markup);
    markup_end(markup);
    markup_raw(markup, "\n");
}

static void put_statistics(struct markup *markup, const struct run *run, const struct series *series)
{
    const struct summary *summary = &series->summary;
    const int64_t figures[] = {summary->minimum, summary->median, summary->percentile99, summary->maximum};
    markup_begin(markup, "tr");
    markup_element(markup, "td", "%s", series_label(run, series).text);
    markup_element(markup, "td.number", "%" PRIu64, summary->count);
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        markup_element(markup, "td.number", "%.3f ms", to_milliseconds(figures[i]));
    }
    markup_element(markup, "td", "%s", series_limits_label(series).text);
    markup_end(markup);
}

void html_timing(struct markup *markup, const struct run *run)
{
    static const char *const columns[] = {"Measured",         ">Samples", ">Minimum", ">Median",
                                          ">99th percentile", ">Maximum", "Limit",    NULL};
    bool has_begun = false;
    for (size_t i = 0; i < run->series.count; i++) {
        if (!series_has_statistics(run->series.items[i])) {
            continue;
        }
        if (!has_begun) {
            markup_element(markup, "h3", "Timing");
            html_begin_table(markup, "table", columns);
            has_begun = true;
        }
        put_statistics(markup, run, run->series.items[i]);
    }
    if (!has_begun) {
        return;
    }
    html_end_table(markup);
    markup_begin(markup, "div.plots");
    for (size_t i = 0; i < run->series.count; i++) {
        if (series_has_statistics(run->series.items[i])) {
            html_timing_plot(markup, run, run->series.items[i]);
        }
    }
    markup_end(markup);
}
