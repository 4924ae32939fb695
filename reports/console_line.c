#include "reports/console_line.h"

#include "reports/production.h"
#include "reports/stops.h"
#include "reports/wording.h"

#include <inttypes.h>
#include <stdlib.h>

/* How much of a long list is shown without --verbose. */
enum {
    TIMELINE_HEAD = 20,
    TIMELINE_TAIL = 40,
    MARKED_HEAD = 20, /* of the faults and alarms between those */
    MARKED_TAIL = 10,
    FAULT_LEAD = 3, /* the events that are shown with a fault because they lead up to it */
    LEAST_LEFT_OUT = 3,
    STOPS_IN_DETAIL = 5,
    MOST_STOP_LINES = 20,
};

enum {
    LEAST_NAME_WIDTH = 12, /* in the table of timing */
};

static void print_stop(const struct console *console, const struct run *run, const struct run_stop *stop)
{
    console_paint(console, BOLD, "  %s  %s", stop_time_label(run, stop).text, stop->text);
    console_end_line(console);
    for (size_t i = 0; i < stop->cause_count; i++) {
        say(console->out, "    %16s  %s", stop->causes[i].when, stop->causes[i].text);
        console_end_line(console);
    }
    console_paint(console, stop->has_recovered ? PLAIN : YELLOW, "    %s: %s", stop_outcome_label(stop).text,
                  stop->machines);
    console_end_line(console);
    console_paint(console, FAINT, "    %s", stop->advice);
    console_end_line(console);
}

void console_stops(const struct console *console, const struct run *run)
{
    if (run->stops.count > 0) {
        console_heading(console, stops_heading(run).text);
    }
    for (size_t i = 0; i < run->stops.count; i++) {
        const struct run_stop *stop = &run->stops.items[i];
        if (i < STOPS_IN_DETAIL || !stop->has_recovered || console->style.verbose) {
            print_stop(console, run, stop);
        } else if (i < MOST_STOP_LINES) {
            say(console->out, "  %s  %s; %s", stop_time_label(run, stop).text, stop->text,
                stop_outcome_label(stop).text);
            console_end_line(console);
        } else {
            console_paint(console, FAINT, "  ... %zu shorter stops (--verbose shows them)", run->stops.count - i);
            console_end_line(console);
            break;
        }
    }
}

void console_production(const struct console *console, const struct run *run)
{
    if (run->production.count > 0) {
        console_heading(console, production_heading(run).text);
        say_production(console->out, run);
    }
    if (run->cuts.count > 0) {
        console_heading(console, cuts_heading(run).text);
        say_cuts(console->out, run, console->style.verbose);
    }
}

void console_timing(const struct console *console, const struct run *run)
{
    int width = 0;
    for (size_t i = 0; i < run->series.count; i++) {
        if (series_has_statistics(run->series.items[i])) {
            width = (int)later(later(width, LEAST_NAME_WIDTH),
                               (int64_t)utf8_count(series_label(run, run->series.items[i]).text));
        }
    }
    if (width == 0) {
        return;
    }
    console_heading(console, label_format("%-*s %8s %9s %9s %9s %9s  %s", width + 2, "Timing in ms", "samples", "min",
                                          "median", "99 %", "max", "limit")
                                 .text);
    for (size_t i = 0; i < run->series.count; i++) {
        const struct series *series = run->series.items[i];
        const struct summary *summary = &series->summary;
        if (series_has_statistics(series)) {
            const struct label name = series_label(run, series);
            const struct label limits = series_limits_label(series);
            say(console->out, "  %-*s %8" PRIu64 " %9.3f %9.3f %9.3f %9.3f  %s", padded_width(name.text, width),
                name.text, summary->count, to_milliseconds(summary->minimum), to_milliseconds(summary->median),
                to_milliseconds(summary->percentile99), to_milliseconds(summary->maximum),
                limits.text[0] != '\0' ? limits.text : "-");
            console_end_line(console);
        }
    }
}

/* Of a long timeline: its two ends, and between them the faults and alarms with what led up to a fault. */
static void choose_events(const struct run *run, bool *chosen)
{
    const size_t count = run->timeline.count;
    size_t marked_count = 0;
    for (size_t i = 0; i < count; i++) {
        marked_count += run->timeline.items[i].tone != VERDICT_PASS;
    }
    for (size_t i = 0, marked = 0, faults = 0; i < count; i++) {
        const enum verdict tone = run->timeline.items[i].tone;
        marked += tone != VERDICT_PASS;
        faults += tone == VERDICT_FAIL;
        const bool is_early_fault = tone == VERDICT_FAIL && faults <= MARKED_HEAD;
        chosen[i] = i < TIMELINE_HEAD || i + TIMELINE_TAIL >= count || is_early_fault ||
                    (tone != VERDICT_PASS && (marked <= MARKED_HEAD || marked + MARKED_TAIL > marked_count));
        for (size_t lead = 1; is_early_fault && lead <= FAULT_LEAD && lead <= i; lead++) {
            chosen[i - lead] = true;
        }
    }
}

static void print_event(const struct console *console, const struct run *run, const struct timeline_event *event)
{
    say(console->out, "%s%s", run->date_origin != 0 ? "  " : "", run_clock_label(run, event->time).text);
    say(console->out, "  %10.3f s  %-8s  ", to_seconds(event->time),
        event->node != 0 ? run_node_label(run, event->node).text : "");
    console_paint(console, event->tone == VERDICT_PASS ? PLAIN : verdict_colours[event->tone], "%s", event->text);
    console_end_line(console);
}

void console_timeline(const struct console *console, const struct run *run)
{
    const size_t count = run->timeline.count;
    if (count == 0) {
        return;
    }
    bool *chosen = allocate(count, sizeof *chosen);
    choose_events(run, chosen);
    console_heading(console, "Timeline");
    for (size_t i = 0; i < count; i++) {
        size_t left_out = 0;
        while (!console->style.verbose && !chosen[i + left_out]) { /* the last one is always chosen */
            left_out++;
        }
        if (left_out >= LEAST_LEFT_OUT) {
            console_paint(console, FAINT, "  ... %zu more events (--verbose shows them)", left_out);
            console_end_line(console);
            i += left_out;
        }
        print_event(console, run, &run->timeline.items[i]);
    }
    if (timeline_has_inferred_bits(run)) {
        console_paint(console, FAINT, "  %s", INFERRED_BIT_LEGEND);
        console_end_line(console);
    }
    free(chosen);
}
