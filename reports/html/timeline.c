/* What happened when: each node's bits and values as lanes over one time axis, then the events in words. */
#include "reports/html/lanes.h"
#include "reports/html/sections.h"
#include "reports/wording.h"

#include <math.h>
#include <string.h>

enum {
    MOST_LONG_MARKS = 20, /* of one colour and node */
    SHORT_MARK = 4,
    MOST_OPEN_EVENTS = 200,
};

static bool is_lane_of(const struct series *series, unsigned node)
{
    return series->kind != SERIES_TIMING && series->node == node && series->point_count > 0;
}

static bool marks_node(const struct timeline_event *event, unsigned node)
{
    return (event->node == node || event->node == 0) && event->tone != VERDICT_PASS;
}

/* Faults and alarms cross every lane of their node, so that cause and effect line up. Many would hide the lanes. */
static void draw_events(const struct chart *chart, const struct run *run, unsigned node, double height)
{
    size_t counts[VERDICT_COUNT] = {0};
    for (size_t i = 0; i < run->timeline.count; i++) {
        counts[run->timeline.items[i].tone] += marks_node(&run->timeline.items[i], node);
    }
    double last_x = -1;
    for (size_t i = 0; i < run->timeline.count; i++) {
        const struct timeline_event *event = &run->timeline.items[i];
        const double x = round(scale_at(chart->seconds, to_seconds(event->time)));
        if (marks_node(event, node) && (x > last_x || event->tone == VERDICT_FAIL)) {
            svg_line(chart->markup, x, 0, x, counts[event->tone] <= MOST_LONG_MARKS ? height : SHORT_MARK,
                     event->tone == VERDICT_FAIL ? SVG_FAULT : SVG_ALARM);
            last_x = x;
        }
    }
}

static void draw_node(const struct chart *chart, const struct run *run, unsigned node)
{
    double height = 0;
    for (size_t i = 0; i < run->series.count; i++) {
        height += is_lane_of(run->series.items[i], node) ? lane_height(run->series.items[i]->kind) : 0;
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
    chart_begin(chart, height, title.text);
    double top = 0;
    for (size_t i = 0; i < run->series.count; i++) {
        const struct series *series = run->series.items[i];
        if (is_lane_of(series, node)) {
            chart_draw_lane(chart, series, top, SVG_DATA);
            top += lane_height(series->kind);
        }
    }
    draw_events(chart, run, node, height);
    markup_end(chart->markup);
    markup_end(chart->markup);
    markup_raw(chart->markup, "\n");
}

static void put_events(struct markup *markup, const struct run *run)
{
    static const char *const columns[] = {"Time of day", ">Time in s", "Node", "Kind", "Event", NULL};
    html_begin_table(markup, "table.events", run->date_origin != 0 ? columns : columns + 1);
    for (size_t i = 0; i < run->timeline.count; i++) {
        const struct timeline_event *event = &run->timeline.items[i];
        const bool is_marked = event->tone != VERDICT_PASS;
        markup_begin(markup, is_marked ? label_format("tr.marked %s", verdict_name(event->tone)).text : "tr");
        if (run->date_origin != 0) {
            markup_element(markup, "td.number", "%s", run_clock_label(run, event->time).text);
        }
        markup_element(markup, "td.number", "%.3f", to_seconds(event->time));
        markup_element(markup, "td.whole", "%s", node_cell_label(run, event->node).text);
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
    bool has_means = false;
    int64_t end = run->timeline.count > 0 ? run->timeline.items[run->timeline.count - 1].time : 0;
    for (size_t i = 0; i < run->series.count; i++) {
        const struct series *series = run->series.items[i];
        if (is_lane_of(series, series->node)) {
            has_lanes = true;
            has_means = has_means || series->has_means;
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
        const struct chart chart = chart_of_run(markup, run, run->time_origin, run->time_origin + end);
        markup_element(markup, "p.aside",
                       "A bar shows that a bit is set. It is hollow where the bit was clear for a short time. "
                       "A band runs from the minimum to the maximum of a value%s. A red "
                       "line marks a fault or failure, and an amber line marks an alarm or warning.",
                       has_means ? ", and the dark line in it is the mean" : "");
        for (unsigned node = 0; node <= NODE_ID_MAX; node++) {
            draw_node(&chart, run, node);
        }
    }
    if (run->timeline.count > MOST_OPEN_EVENTS) {
        markup_begin(markup, "details.more");
        markup_element(markup, "summary", "%zu events", run->timeline.count);
        put_events(markup, run);
        markup_end(markup);
    } else if (run->timeline.count > 0) {
        put_events(markup, run);
    }
}
