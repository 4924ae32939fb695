/* The stops of a line, each with what came just before. */
#include "reports/stops.h"
#include "reports/html/sections.h"

static void put_stop(struct markup *markup, const struct run *run, const struct run_stop *stop)
{
    markup_begin(markup, stop->has_recovered ? "tr" : "tr.marked warn");
    markup_element(markup, "td", "%s", stop_time_label(run, stop).text);
    markup_begin(markup, "td");
    markup_element(markup, "strong", "%s", stop->text);
    markup_begin(markup, "dl");
    for (size_t i = 0; i < stop->cause_count; i++) {
        html_fact(markup, stop->causes[i].when, "dd", stop->causes[i].text);
    }
    html_fact(markup, "what to do", "dd", stop->advice);
    markup_end(markup);
    markup_end(markup);
    markup_element(markup, "td", "%s: %s", stop_outcome_label(stop).text, stop->machines);
    markup_end(markup);
    markup_raw(markup, "\n");
}

void html_stops(struct markup *markup, const struct run *run)
{
    static const char *const columns[] = {"Time", "What happened", "Outcome", NULL};
    if (run->stops.count == 0) {
        return;
    }
    markup_element(markup, "h3", "%s", stops_heading(run).text);
    html_begin_table(markup, "table.stops", columns);
    for (size_t i = 0; i < run->stops.count; i++) {
        put_stop(markup, run, &run->stops.items[i]);
    }
    html_end_table(markup);
}
