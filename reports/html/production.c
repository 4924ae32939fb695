/* The production summary of a line, and its cuts. */
#include "reports/production.h"
#include "reports/html/sections.h"
#include "reports/wording.h"

enum {
    MOST_CUT_ROWS = 500,
};

static void put_figures(struct markup *markup, const struct run *run)
{
    static const char *const columns[] = {"Node", "Value", ">Minimum", ">Mean", ">Maximum", "Unit", NULL};
    markup_element(markup, "h3", "While producing");
    html_begin_table(markup, "table", columns);
    for (size_t i = 0; i < run->production.count; i++) {
        const struct figure *figure = &run->production.items[i];
        const struct figure_cells cells = figure_cells(figure);
        markup_begin(markup, "tr");
        markup_element(markup, "td.whole", "%s", node_cell_label(run, figure->node).text);
        markup_element(markup, "td", "%s", figure->name);
        markup_element(markup, "td.number", "%s", cells.low.text);
        markup_element(markup, "td.number", "%s", cells.mean.text);
        markup_element(markup, "td.number", "%s", cells.high.text);
        markup_element(markup, "td", "%s", figure->unit);
        markup_end(markup);
        markup_raw(markup, "\n");
    }
    html_end_table(markup);
}

static void put_cuts(struct markup *markup, const struct run *run)
{
    static const char *const columns[] = {"Time",         "Node",  ">Set in mm", ">Reached in mm",
                                          ">Error in mm", "Cause", NULL};
    const size_t first = run->cuts.count > MOST_CUT_ROWS ? run->cuts.count - MOST_CUT_ROWS : 0;
    markup_element(markup, "h3", "Cuts");
    if (first > 0) {
        markup_element(markup, "p.aside", "The JSON report also has the %zu earlier cuts.", first);
    }
    html_begin_table(markup, "table", columns);
    for (size_t i = first; i < run->cuts.count; i++) {
        const struct run_cut *cut = &run->cuts.items[i];
        markup_begin(markup, "tr");
        markup_element(markup, "td", "%s", run_time_label(run, cut->time).text);
        markup_element(markup, "td.whole", "%s", node_cell_label(run, cut->node).text);
        markup_element(markup, "td.number", "%s", length_label(cut->set_mm).text);
        markup_element(markup, "td.number", "%s", length_label(cut->reached_mm).text);
        markup_element(markup, "td.number", "%s", length_label(cut->reached_mm - cut->set_mm).text);
        markup_element(markup, "td", "%s", cut->cause);
        markup_end(markup);
        markup_raw(markup, "\n");
    }
    html_end_table(markup);
}

void html_production(struct markup *markup, const struct run *run)
{
    if (run->production.count > 0) {
        put_figures(markup, run);
    }
    if (run->cuts.count > 0) {
        put_cuts(markup, run);
    }
}
