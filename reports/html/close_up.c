/* The seconds around a stop or a finding. */
#include "reports/html/lanes.h"
#include "reports/html/sections.h"

#include <stdlib.h>
#include <string.h>

static void draw_lanes(const struct chart *chart, const struct close_up *close_up)
{
    struct series *series = allocate(1, sizeof *series);
    double top = 0;
    for (const struct close_up_lane *lane = close_up->lanes; lane < close_up->lanes + close_up->lane_count; lane++) {
        *series =
            (struct series){lane->kind, lane->name, lane->unit, .end = close_up->end, .point_count = lane->point_count};
        memcpy(series->points, &close_up->points[lane->first_point], lane->point_count * sizeof *series->points);
        chart_draw_lane(chart, series, top, lane->is_command ? SVG_COMMAND : SVG_DATA);
        top += lane_height(lane->kind);
    }
    free(series);
}

void html_close_up(struct markup *markup, const struct run *run, const struct close_up *close_up, uint8_t node)
{
    const struct chart chart = chart_of_run(markup, run, close_up->start, close_up->end);
    const struct label title =
        label_format("What changed in %s%s", node != 0 ? run_node_label(run, node).text : "the line",
                     node != 0 ? " and the other machines" : "");
    double height = 0;
    for (size_t i = 0; i < close_up->lane_count; i++) {
        height += lane_height(close_up->lanes[i].kind);
    }
    markup_begin(markup, "figure.lanes");
    markup_begin(markup, "figcaption");
    markup_element(markup, "span.aside", "%s. The red line marks the moment.", title.text);
    if (close_up->omitted_lanes > 0) {
        markup_element(markup, "span.aside", " Signals that did not fit: %zu.", close_up->omitted_lanes);
    }
    markup_end(markup);
    chart_begin(&chart, height, title.text);
    draw_lanes(&chart, close_up);
    svg_begin_path(markup, label_format("M%.1f 0V%.1f", chart_x(&chart, close_up->time), height).text, SVG_FAULT,
                   "none");
    markup_attribute(markup, "stroke-opacity", "0.5");
    markup_end_empty(markup);
    markup_end(markup);
    markup_end(markup);
    markup_raw(markup, "\n");
}
