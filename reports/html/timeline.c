/* What happened when: each node's bits and values as lanes over one time axis, then the events in words. */
#include "reports/html/sections.h"
#include "reports/html/svg.h"
#include "reports/wording.h"

#include <math.h>
#include <string.h>

enum {
    CHART_WIDTH = 980,
    CHART_LEFT = 250,
    CHART_RIGHT = CHART_WIDTH - 125,
    BIT_LANE = 20,
    VALUE_LANE = 52,
    LANE_MARGIN = 4,
    AXIS_HEIGHT = 22,
    MOST_NAME_CHARACTERS = 36,
};

struct chart {
    struct markup *markup;
    const struct run *run;
    struct axis_scale seconds;
};

static bool is_lane_of(const struct series *series, unsigned node)
{
    return series->kind != SERIES_TIMING && series->node == node && series->point_count > 0;
}

static double lane_height(const struct series *series)
{
    return series->kind == SERIES_BIT ? BIT_LANE : VALUE_LANE;
}

static double x_of(const struct chart *chart, int64_t time)
{
    return scale_at(chart->seconds, to_seconds(time - chart->run->time_origin));
}

/* A point holds until the next one. */
static double x_after(const struct chart *chart, const struct series *series, size_t point)
{
    return x_of(chart, point + 1 < series->point_count ? series->points[point + 1].time : series->end);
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

static void draw_bit(const struct chart *chart, const struct series *series, double top)
{
    struct text path = {0};
    const double bottom = top + BIT_LANE - LANE_MARGIN;
    text_format(&path, "M%.1f %.1fH%.1f", x_of(chart, series->points[0].time), bottom, x_of(chart, series->end));
    for (size_t i = 0; i < series->point_count; i++) {
        if (series->points[i].high <= 0) {
            continue;
        }
        const double from = x_of(chart, series->points[i].time);
        while (i + 1 < series->point_count && series->points[i + 1].high > 0) {
            i++;
        }
        text_format(&path, "M%.1f %.1fV%.1fH%.1fV%.1fZ", from, bottom, top + LANE_MARGIN, x_after(chart, series, i),
                    bottom);
    }
    svg_begin_path(chart->markup, text_string(&path), SVG_DATA, SVG_DATA);
    markup_attribute(chart->markup, "fill-opacity", "0.45");
    markup_end_empty(chart->markup);
    text_free(&path);
}

/* The outline of the band between each point's extremes, which is a line where they are equal. */
static void draw_value(const struct chart *chart, const struct series *series, double top)
{
    struct axis_scale values = {INFINITY, -INFINITY, top + VALUE_LANE - 2 * LANE_MARGIN, top + 2 * LANE_MARGIN};
    for (size_t i = 0; i < series->point_count; i++) {
        values.low = fmin(values.low, series->points[i].low);
        values.high = fmax(values.high, series->points[i].high);
    }
    struct text path = {0};
    text_format(&path, "M%.1f %.1f", x_of(chart, series->points[0].time), scale_at(values, series->points[0].high));
    for (size_t i = 0; i < series->point_count; i++) {
        text_format(&path, "V%.1fH%.1f", scale_at(values, series->points[i].high), x_after(chart, series, i));
    }
    for (size_t i = series->point_count; i-- > 0;) {
        text_format(&path, "V%.1fH%.1f", scale_at(values, series->points[i].low), x_of(chart, series->points[i].time));
    }
    svg_begin_path(chart->markup, text_string(&path), SVG_DATA, SVG_DATA);
    markup_end_empty(chart->markup);
    text_free(&path);
    const double extremes[] = {values.high, values.low};
    for (size_t i = 0; i < (values.high > values.low ? 2 : 1); i++) {
        svg_text(chart->markup, CHART_RIGHT + 6, scale_at(values, extremes[i]) + 4, "start", SVG_INK,
                 label_format("%.7g %s", extremes[i], series->unit != NULL ? series->unit : "").text);
    }
}

/* Faults and alarms cross every lane of their node, so that cause and effect line up. */
static void draw_events(const struct chart *chart, unsigned node, double height)
{
    double last_x = -1;
    for (size_t i = 0; i < chart->run->timeline.count; i++) {
        const struct timeline_event *event = &chart->run->timeline.items[i];
        const double x = round(scale_at(chart->seconds, to_seconds(event->time)));
        const bool concerns_node = event->node == node || event->node == 0;
        if (concerns_node && event->tone != VERDICT_PASS && (x > last_x || event->tone == VERDICT_FAIL)) {
            svg_line(chart->markup, x, 0, x, height, event->tone == VERDICT_FAIL ? SVG_FAULT : SVG_ALARM);
            last_x = x;
        }
    }
}

static void draw_node(const struct chart *chart, unsigned node)
{
    const struct run *run = chart->run;
    double height = 0;
    for (size_t i = 0; i < run->series.count; i++) {
        height += is_lane_of(run->series.items[i], node) ? lane_height(run->series.items[i]) : 0;
    }
    if (height <= 0) {
        return;
    }
    const struct label title = node != 0 ? label_format("Node %u", node) : label_format("Bus");
    markup_begin(chart->markup, "figure.lanes");
    markup_begin(chart->markup, "figcaption");
    markup_text(chart->markup, "%s ", title.text);
    for (size_t i = 0; i < run->properties.count; i++) { /* the head's line on this node says what it is */
        if (strcmp(run->properties.items[i].name, title.text) == 0) {
            markup_element(chart->markup, "span.aside", "%s", run->properties.items[i].value);
        }
    }
    markup_end(chart->markup);
    svg_begin(chart->markup, CHART_WIDTH, height + AXIS_HEIGHT, title.text);
    svg_time_axis(chart->markup, chart->seconds, 0, height);
    double top = 0;
    for (size_t i = 0; i < run->series.count; i++) {
        const struct series *series = run->series.items[i];
        if (is_lane_of(series, node)) {
            svg_line(chart->markup, 0, top, CHART_WIDTH, top, SVG_GRID);
            svg_text(chart->markup, CHART_LEFT - 8, top + lane_height(series) / 2 + 4, "end", SVG_INK,
                     shortened(series->name).text);
            (series->kind == SERIES_BIT ? draw_bit : draw_value)(chart, series, top);
            top += lane_height(series);
        }
    }
    draw_events(chart, node, height);
    markup_end(chart->markup);
    markup_end(chart->markup);
    markup_raw(chart->markup, "\n");
}

static void put_events(struct markup *markup, const struct run *run)
{
    static const char *const columns[] = {">Time in s", ">Node", "Kind", "Event", NULL};
    html_begin_table(markup, "table.events", columns);
    for (size_t i = 0; i < run->timeline.count; i++) {
        const struct timeline_event *event = &run->timeline.items[i];
        const bool is_marked = event->tone != VERDICT_PASS;
        markup_begin(markup, is_marked ? label_format("tr.marked %s", verdict_name(event->tone)).text : "tr");
        markup_element(markup, "td.number", "%.3f", to_seconds(event->time));
        markup_element(markup, "td.number", "%s", event->node != 0 ? label_format("%u", event->node).text : "");
        markup_element(markup, "td", "%s", is_marked ? event_severity(event) : "");
        markup_element(markup, "td", "%s", event->text);
        markup_end(markup);
        markup_raw(markup, "\n");
    }
    html_end_table(markup);
}

void html_timeline(struct markup *markup, const struct run *run)
{
    bool has_lanes = false;
    int64_t end = run->timeline.count > 0 ? run->timeline.items[run->timeline.count - 1].time : 0;
    for (size_t i = 0; i < run->series.count; i++) {
        const struct series *series = run->series.items[i];
        if (is_lane_of(series, series->node)) {
            has_lanes = true;
            end = later(end, series->end - run->time_origin);
        }
    }
    if (has_lanes || run->timeline.count > 0) {
        markup_element(markup, "h3", "Timeline");
    }
    if (timeline_has_inferred_bits(run)) {
        markup_element(markup, "p.aside", "%s", INFERRED_BIT_LEGEND);
    }
    if (has_lanes) {
        const struct chart chart = {markup, run, {0, to_seconds(end), CHART_LEFT, CHART_RIGHT}};
        markup_element(markup, "p.aside",
                       "A bar is a set bit. A red line marks a fault or failure, an amber line an alarm or warning.");
        for (unsigned node = 0; node <= NODE_ID_MAX; node++) {
            draw_node(&chart, node);
        }
    }
    if (run->timeline.count > 0) {
        put_events(markup, run);
    }
}
