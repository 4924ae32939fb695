/* The stops of a line, each with what came just before. */
#include "reports/stops.h"
#include "reports/html/sections.h"

enum {
    OPEN_STOPS = 10,
    OPEN_CLOSE_UPS = 2,
};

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
    if (stop->close_up != NULL) {
        markup_begin(markup, "tr");
        markup_begin(markup, "td");
        markup_attribute(markup, "colspan", "3");
        markup_begin(markup, "details");
        if (stop < run->stops.items + OPEN_CLOSE_UPS) {
            markup_attribute(markup, "open", "open");
        }
        markup_element(markup, "summary", "Close-up");
        html_close_up(markup, run, stop->close_up, stop->node);
        markup_end(markup);
        markup_end(markup);
        markup_end(markup);
    }
    markup_raw(markup, "\n");
}

static void put_table(struct markup *markup, const struct run *run, size_t first, size_t end)
{
    static const char *const columns[] = {"Time", "What happened", "Outcome", NULL};
    html_begin_table(markup, "table.stops", columns);
    for (size_t i = first; i < end; i++) {
        put_stop(markup, run, &run->stops.items[i]);
    }
    html_end_table(markup);
}

/* Many short stops are folded away, so that the findings stay near the top. */
void html_stops(struct markup *markup, const struct run *run)
{
    size_t shown = 0;
    while (shown < run->stops.count && (shown < OPEN_STOPS || !run->stops.items[shown].has_recovered)) {
        shown++;
    }
    if (shown == 0) {
        return;
    }
    markup_element(markup, "h3", "%s", stops_heading(run).text);
    put_table(markup, run, 0, shown);
    if (shown < run->stops.count) {
        markup_begin(markup, "details.more");
        markup_element(markup, "summary", "%zu shorter stop%s", run->stops.count - shown,
                       plural(run->stops.count - shown));
        put_table(markup, run, shown, run->stops.count);
        markup_end(markup);
    }
}
