/* Findings in a compiler's notation, so that editors can jump to them, and the verdict last. */
#include "reports/console_line.h"
#include "reports/coverage.h"
#include "reports/explanation.h"
#include "reports/formats.h"
#include "reports/stops.h"
#include "reports/wording.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_SKIP_REASONS = 12, /* without --verbose */
};

static bool shows_property(const struct console *console, const struct run *run, size_t position)
{
    const struct property *property = &run->properties.items[position];
    return !property->repeats_a_stop && (run->kind != RUN_FILE || console->style.verbose || property->is_from_user);
}

static void print_head(const struct console *console, const struct run *run)
{
    console_paint(console, BOLD, "%s", run->subject);
    if (run->profile != NULL) {
        say(console->out, ": profile %s", run->profile);
    }
    if (run->profile_reason != NULL) {
        say(console->out, run->profile != NULL ? " (%s)" : ": %s", run->profile_reason);
    }
    console_end_line(console);
    int width = 0;
    for (size_t i = 0; i < run->properties.count; i++) {
        if (shows_property(console, run, i)) {
            width = (int)later(width, (int64_t)strlen(run->properties.items[i].name));
        }
    }
    for (size_t i = 0; i < run->properties.count; i++) {
        if (shows_property(console, run, i)) {
            say(console->out, "  %-*s  %s", width, run->properties.items[i].name, run->properties.items[i].value);
            console_end_line(console);
        }
    }
}

static void print_result(const struct console *console, const struct run *run, const struct result *result)
{
    console_set_colour(console, BOLD);
    say_location(console->out, run, result);
    console_set_colour(console, PLAIN);
    console_paint(console, result->waiver != NULL ? CYAN : verdict_colours[result->verdict],
                  "%s: ", result_status(result));
    say_statement(console->out, run, result);
    console_paint(console, FAINT, " [%s]", result->check->id);
    console_end_line(console);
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
        console_end_line(console);
    }
    arena_free(&arena);
}

static void print_next_steps(const struct console *console, const struct run *run, const struct result *result)
{
    if (result->end != END_UNTOLD) {
        print_hint(console, result);
    }
    console_set_colour(console, FAINT);
    text_append(console->out, "    repeat:   ");
    say_repeat_command(console->out, run, result);
    console_set_colour(console, PLAIN);
    console_end_line(console);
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

static void print_omissions(const struct console *console, const struct run *run)
{
    struct omissions omissions = run_omissions(run);
    if (omissions.list.count > 0) {
        console_heading(console, "Not checked");
    }
    size_t reasons = 0;
    for (size_t i = 0; i < omissions.list.count; i++) {
        const struct omission *omission = &omissions.list.items[i];
        if (omission->checks != NULL && ++reasons > MOST_SKIP_REASONS && !console->style.verbose) {
            console_paint(console, FAINT, "  ... and %zu more (--verbose shows them)", omissions.list.count - i);
            console_end_line(console);
            break;
        }
        say(console->out, "  - %s", omission->reason);
        if (omission->checks != NULL) {
            console_paint(console, FAINT, " [%s]", omission->checks);
        }
        console_end_line(console);
    }
    omissions_free(&omissions);
}

/* A line that ends in trouble may conform, but it is not shown in green. */
static void print_conclusion(const struct console *console, enum conclusion conclusion, bool ends_in_trouble)
{
    static const char *const colours[] = {
        [CONCLUSION_PASS] = GREEN, [CONCLUSION_NO_VERDICT] = MAGENTA, [CONCLUSION_FAIL] = RED};
    console_paint(console, conclusion == CONCLUSION_PASS && ends_in_trouble ? YELLOW : colours[conclusion], "%s",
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
    console_stops(console, run);
    print_results(console, run);
    console_production(console, run);
    console_timing(console, run);
    console_timeline(console, run);
    print_omissions(console, run);
    console_end_line(console);
    if (run->kind != RUN_FILE) {
        print_failed_checks(console, report, run);
    }
    if (say_parties(console->out, run)) {
        console_end_line(console);
    }
    if (say_untested_behaviour(console->out, run)) {
        console_end_line(console);
    }
    if (say_lasting_findings(console->out, run)) {
        console_end_line(console);
    }
    if (say_stops(console->out, run)) {
        console_end_line(console);
    }
    print_conclusion(console, chapter_conclusion(report, chapter), run_ends_in_trouble(run));
    say(console->out, "  %s: %s", run->subject, tally_label(tally).text);
    if (report->strict && tally.verdicts[VERDICT_WARN] > 0) {
        say(console->out, "; --strict makes warnings fail");
    }
    if (chapter_obstacle(chapter) != NULL) {
        say(console->out, "; %s", chapter_obstacle(chapter));
    }
    console_end_line(console);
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
        console_end_line(&console);
        print_conclusion(&console, report_conclusion(report), false);
        text_format(out, "  of %zu subjects, %s\n", report->chapters.count, conclusions_label(report).text);
    }
}
