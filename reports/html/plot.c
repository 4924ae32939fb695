/* The commands and reactions of a behaviour test, with a row for each measurement. */
#include "reports/html/lanes.h"
#include "reports/html/sections.h"

enum {
    MARK_ROW = 20,
    MARK_TICK = 5,
};

static void draw_mark(const struct chart *chart, const struct plot_mark *mark, double top)
{
    const char *colour = mark->is_breach ? SVG_FAULT : SVG_INK;
    const double from = chart_x(chart, mark->from);
    const double to = chart_x(chart, mark->to);
    const double middle = top + MARK_ROW / 2.0;
    chart_name_lane(chart, mark->name, top, MARK_ROW);
    svg_begin_path(chart->markup, label_format("M%.1f 0V%.1fM%.1f 0V%.1f", from, middle, to, middle).text, colour,
                   "none");
    markup_attribute(chart->markup, "stroke-dasharray", "2 3");
    markup_attribute(chart->markup, "stroke-opacity", "0.5");
    markup_end_empty(chart->markup);
    svg_line(chart->markup, from, middle, to, middle, colour);
    svg_line(chart->markup, from, middle - MARK_TICK, from, middle + MARK_TICK, colour);
    svg_line(chart->markup, to, middle - MARK_TICK, to, middle + MARK_TICK, colour);
    if (mark->unit != NULL) {
        svg_text(chart->markup, to + MARK_TICK, middle + 4, "start", colour,
                 label_format("%.6g %s", mark->value, mark->unit).text);
    }
}

void html_plot(struct markup *markup, const struct plot *plot)
{
    int64_t start = 0;
    int64_t end = 0;
    plot_span(plot, &start, &end);
    const struct chart chart = chart_make(markup, start, end);
    double height = 0;
    for (const struct plot_lane *lane = plot->lanes; lane != NULL; lane = lane->next) {
        height += lane->series.point_count > 0 ? lane_height(lane->series.kind) : 0;
    }
    for (const struct plot_mark *mark = plot->marks; mark != NULL; mark = mark->next) {
        height += MARK_ROW;
    }
    markup_begin(markup, "figure.lanes");
    markup_begin(markup, "figcaption");
    markup_text(markup, "%s ", plot->title);
    markup_element(markup, "span.aside", "(Commands are grey, and the device is blue. A bar shows that a bit is set.)");
    markup_end(markup);
    chart_begin(&chart, height, plot->title);
    double top = 0;
    for (const struct plot_lane *lane = plot->lanes; lane != NULL; lane = lane->next) {
        if (lane->series.point_count > 0) {
            chart_draw_lane(&chart, &lane->series, top, lane->is_command ? SVG_COMMAND : SVG_DATA);
            top += lane_height(lane->series.kind);
        }
    }
    for (const struct plot_mark *mark = plot->marks; mark != NULL; mark = mark->next) {
        draw_mark(&chart, mark, top);
        top += MARK_ROW;
    }
    markup_end(markup);
    markup_end(markup);
    markup_raw(markup, "\n");
}

/* Several results may share a plot. */
static bool is_shown_elsewhere(const struct run *run, size_t position)
{
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *other = run->results.items[i];
        if (other->plot == run->results.items[position]->plot && (i < position || result_is_finding(other))) {
            return true;
        }
    }
    return false;
}

void html_plots(struct markup *markup, const struct run *run)
{
    size_t shown = 0;
    for (size_t i = 0; i < run->results.count; i++) {
        if (run->results.items[i]->plot != NULL && !is_shown_elsewhere(run, i)) {
            if (shown++ == 0) {
                markup_element(markup, "h3", "Behaviour tests");
            }
            html_plot(markup, run->results.items[i]->plot);
        }
    }
}
