/* Findings in a compiler's notation, so that editors can jump to them, and the verdict last. */
#include "reports/coverage.h"
#include "reports/explanation.h"
#include "reports/formats.h"
#include "reports/production.h"
#include "reports/stops.h"
#include "reports/wording.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define PLAIN "0"
#define BOLD "1"
#define FAINT "2"
#define RED "1;31"
#define GREEN "1;32"
#define YELLOW "1;33"
#define MAGENTA "1;35"
#define CYAN "36"

/* How much of a long list is shown without --verbose. */
enum {
    TIMELINE_HEAD = 20,
    TIMELINE_TAIL = 40,
    MARKED_HEAD = 20, /* of the faults and alarms between those */
    MARKED_TAIL = 10,
    FAULT_LEAD = 3, /* the events that are shown with a fault because they lead up to it */
    LEAST_LEFT_OUT = 3,
    MOST_SKIP_REASONS = 12,
    STOPS_IN_DETAIL = 5,
    MOST_STOP_LINES = 20,
};

enum {
    LEAST_NAME_WIDTH = 12, /* in the table of timing */
};

static const char *const verdict_colours[VERDICT_COUNT] = {GREEN, RED, YELLOW, CYAN, MAGENTA};

struct console {
    struct text *out;
    struct console_style style;
};

static void set_colour(const struct console *console, const char *colour)
{
    if (console->style.colour) {
        text_format(console->out, "\033[%sm", colour);
    }
}

PRINTF_LIKE(3, 4) static void paint(const struct console *console, const char *colour, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_colour(console, colour);
    say_list(console->out, format, arguments);
    set_colour(console, PLAIN);
    va_end(arguments);
}

static void end_line(const struct console *console)
{
    text_append(console->out, "\n");
}

static void print_heading(const struct console *console, const char *heading)
{
    end_line(console);
    paint(console, BOLD, "%s", heading);
    end_line(console);
}

static bool shows_property(const struct console *console, const struct run *run, size_t position)
{
    const struct property *property = &run->properties.items[position];
    return !property->repeats_a_stop && (run->kind != RUN_FILE || console->style.verbose || property->is_from_user);
}

static void print_head(const struct console *console, const struct run *run)
{
    paint(console, BOLD, "%s", run->subject);
    if (run->profile != NULL) {
        say(console->out, ": profile %s", run->profile);
    }
    if (run->profile_reason != NULL) {
        say(console->out, run->profile != NULL ? " (%s)" : ": %s", run->profile_reason);
    }
    end_line(console);
    int width = 0;
    for (size_t i = 0; i < run->properties.count; i++) {
        if (shows_property(console, run, i)) {
            width = (int)later(width, (int64_t)strlen(run->properties.items[i].name));
        }
    }
    for (size_t i = 0; i < run->properties.count; i++) {
        if (shows_property(console, run, i)) {
            say(console->out, "  %-*s  %s", width, run->properties.items[i].name, run->properties.items[i].value);
            end_line(console);
        }
    }
}

static void print_stop(const struct console *console, const struct run *run, const struct run_stop *stop)
{
    paint(console, BOLD, "  %s  %s", stop_time_label(run, stop).text, stop->text);
    end_line(console);
    for (size_t i = 0; i < stop->cause_count; i++) {
        say(console->out, "    %16s  %s", stop->causes[i].when, stop->causes[i].text);
        end_line(console);
    }
    paint(console, stop->has_recovered ? PLAIN : YELLOW, "    %s: %s", stop_outcome_label(stop).text, stop->machines);
    end_line(console);
    paint(console, FAINT, "    %s", stop->advice);
    end_line(console);
}

static void print_stops(const struct console *console, const struct run *run)
{
    if (run->stops.count > 0) {
        print_heading(console, stops_heading(run).text);
    }
    for (size_t i = 0; i < run->stops.count; i++) {
        const struct run_stop *stop = &run->stops.items[i];
        if (i < STOPS_IN_DETAIL || !stop->has_recovered || console->style.verbose) {
            print_stop(console, run, stop);
        } else if (i < MOST_STOP_LINES) {
            say(console->out, "  %s  %s; %s", stop_time_label(run, stop).text, stop->text,
                stop_outcome_label(stop).text);
            end_line(console);
        } else {
            paint(console, FAINT, "  ... %zu shorter stops (--verbose shows them)", run->stops.count - i);
            end_line(console);
            break;
        }
    }
}

static void print_result(const struct console *console, const struct run *run, const struct result *result)
{
    set_colour(console, BOLD);
    say_location(console->out, run, result);
    set_colour(console, PLAIN);
    paint(console, result->waiver != NULL ? CYAN : verdict_colours[result->verdict], "%s: ", result_status(result));
    say_statement(console->out, run, result);
    paint(console, FAINT, " [%s]", result->check->id);
    end_line(console);
    if (result_is_finding(result)) {
        say_evidence(console->out, "    ", run, result);
    }
}

static bool is_worth_repeating(const struct run *run, const struct result *result)
{
    return run->kind != RUN_FILE && run->command != NULL && result_is_finding(result) && result->waiver == NULL;
}

static void print_hint(const struct console *console, const struct result *result)
{
    struct arena arena = {0};
    const char *cause = check_explain(&arena, result->check).cause;
    if (cause != NULL) {
        say(console->out, "    hint:     %s", cause);
        end_line(console);
    }
    arena_free(&arena);
}

static void print_next_steps(const struct console *console, const struct run *run, const struct result *result)
{
    if (result->end != END_UNTOLD) {
        print_hint(console, result);
    }
    set_colour(console, FAINT);
    text_append(console->out, "    repeat:   ");
    say_repeat_command(console->out, run, result);
    set_colour(console, PLAIN);
    end_line(console);
}

/* Neighbouring findings of one check share their hint and their repeat command. */
static void print_results(const struct console *console, const struct run *run)
{
    const struct result *to_repeat = NULL;
    bool needs_gap = run->kind != RUN_FILE;
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        if (!result_is_finding(result) && !console->style.verbose) {
            continue;
        }
        if (to_repeat != NULL && (to_repeat->check != result->check || !result_is_finding(result))) {
            print_next_steps(console, run, to_repeat);
            to_repeat = NULL;
        }
        text_append(console->out, needs_gap ? "\n" : "");
        needs_gap = false;
        print_result(console, run, result);
        to_repeat = is_worth_repeating(run, result) ? result : to_repeat;
    }
    if (to_repeat != NULL) {
        print_next_steps(console, run, to_repeat);
    }
}

static void print_production(const struct console *console, const struct run *run)
{
    if (run->production.count > 0) {
        print_heading(console, production_heading(run).text);
        say_production(console->out, run);
    }
    if (run->cuts.count > 0) {
        print_heading(console, cuts_heading(run).text);
        say_cuts(console->out, run, console->style.verbose);
    }
}

static void print_timing(const struct console *console, const struct run *run)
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
    print_heading(console, label_format("%-*s %8s %9s %9s %9s %9s  %s", width + 2, "Timing in ms", "samples", "min",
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
            end_line(console);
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
    paint(console, event->tone == VERDICT_PASS ? PLAIN : verdict_colours[event->tone], "%s", event->text);
    end_line(console);
}

static void print_timeline(const struct console *console, const struct run *run)
{
    const size_t count = run->timeline.count;
    if (count == 0) {
        return;
    }
    bool *chosen = allocate(count, sizeof *chosen);
    choose_events(run, chosen);
    print_heading(console, "Timeline");
    for (size_t i = 0; i < count; i++) {
        size_t left_out = 0;
        while (!console->style.verbose && !chosen[i + left_out]) { /* the last one is always chosen */
            left_out++;
        }
        if (left_out >= LEAST_LEFT_OUT) {
            paint(console, FAINT, "  ... %zu more events (--verbose shows them)", left_out);
            end_line(console);
            i += left_out;
        }
        print_event(console, run, &run->timeline.items[i]);
    }
    if (timeline_has_inferred_bits(run)) {
        paint(console, FAINT, "  %s", INFERRED_BIT_LEGEND);
        end_line(console);
    }
    free(chosen);
}

static void print_omissions(const struct console *console, const struct run *run)
{
    struct omissions omissions = run_omissions(run);
    if (omissions.list.count > 0) {
        print_heading(console, "Not checked");
    }
    size_t reasons = 0;
    for (size_t i = 0; i < omissions.list.count; i++) {
        const struct omission *omission = &omissions.list.items[i];
        if (omission->checks != NULL && ++reasons > MOST_SKIP_REASONS && !console->style.verbose) {
            paint(console, FAINT, "  ... and %zu more (--verbose shows them)", omissions.list.count - i);
            end_line(console);
            break;
        }
        say(console->out, "  - %s", omission->reason);
        if (omission->checks != NULL) {
            paint(console, FAINT, " [%s]", omission->checks);
        }
        end_line(console);
    }
    omissions_free(&omissions);
}

/* A line that ends in trouble may conform, but it is not shown in green. */
static void print_conclusion(const struct console *console, enum conclusion conclusion, bool ends_in_trouble)
{
    static const char *const colours[] = {
        [CONCLUSION_PASS] = GREEN, [CONCLUSION_NO_VERDICT] = MAGENTA, [CONCLUSION_FAIL] = RED};
    paint(console, conclusion == CONCLUSION_PASS && ends_in_trouble ? YELLOW : colours[conclusion], "%s",
          conclusion_title(conclusion));
}

/* By now the findings themselves have scrolled off the screen. */
static void print_failed_checks(const struct console *console, const struct report *report, const struct run *run)
{
    const char **named = allocate(run->results.count, sizeof *named);
    size_t count = 0;
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        size_t at = 0;
        while (at < count && named[at] != result->check->id) {
            at++;
        }
        if (at == count && report_fails_on(report, result)) {
            say(console->out, "%s%s", count == 0 ? "Failed checks: " : ", ", result->check->id);
            named[count++] = result->check->id;
        }
    }
    free((void *)named);
    text_append(console->out, count > 0 ? "\n" : "");
}

static void print_chapter(const struct console *console, const struct report *report, const struct chapter *chapter)
{
    const struct run *run = chapter->run;
    const struct tally tally = run_tally(run);
    print_head(console, run);
    print_stops(console, run);
    print_results(console, run);
    print_production(console, run);
    print_timing(console, run);
    print_timeline(console, run);
    print_omissions(console, run);
    end_line(console);
    if (run->kind != RUN_FILE) {
        print_failed_checks(console, report, run);
    }
    if (say_parties(console->out, run)) {
        end_line(console);
    }
    if (say_untested_behaviour(console->out, run)) {
        end_line(console);
    }
    if (say_lasting_findings(console->out, run)) {
        end_line(console);
    }
    if (say_stops(console->out, run)) {
        end_line(console);
    }
    print_conclusion(console, chapter_conclusion(report, chapter), run_ends_in_trouble(run));
    say(console->out, "  %s: %s", run->subject, tally_label(tally).text);
    if (report->strict && tally.verdicts[VERDICT_WARN] > 0) {
        say(console->out, "; --strict makes warnings fail");
    }
    if (chapter_obstacle(chapter) != NULL) {
        say(console->out, "; %s", chapter_obstacle(chapter));
    }
    end_line(console);
}

void report_as_console(const struct report *report, struct console_style style, struct text *out)
{
    const struct console console = {out, style};
    for (size_t i = 0; i < report->chapters.count; i++) {
        const struct chapter *chapter = &report->chapters.items[i];
        /* A run that never started has already been explained on standard error. */
        if (chapter->obstacle == NULL || chapter->run->results.count > 0 || chapter->run->notes.count > 0) {
            text_append(out, out->length > 0 ? "\n" : "");
            print_chapter(&console, report, chapter);
        }
    }
    if (report->chapters.count > 1) {
        end_line(&console);
        print_conclusion(&console, report_conclusion(report), false);
        text_format(out, "  of %zu subjects, %s\n", report->chapters.count, conclusions_label(report).text);
    }
}
