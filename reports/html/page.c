/* One HTML file that needs neither network nor scripts: its frame, and the head of each run. */
#include "reports/coverage.h"
#include "reports/formats.h"
#include "reports/html/sections.h"
#include "reports/stops.h"
#include "reports/wording.h"
#include "support/embedded.h"

#include <string.h>

enum {
    WIDEST_SHORT_VALUE = 36,
};

extern const struct embedded_file report_styles[];

void html_begin_table(struct markup *markup, const char *element, const char *const *columns)
{
    markup_begin(markup, "div.scrolls");
    markup_begin(markup, element);
    markup_begin(markup, "thead");
    markup_begin(markup, "tr");
    for (const char *const *column = columns; *column != NULL; column++) {
        const bool is_number = (*column)[0] == '>';
        markup_element(markup, is_number ? "th.number" : "th", "%s", *column + is_number);
    }
    markup_end(markup);
    markup_end(markup);
    markup_begin(markup, "tbody");
}

void html_end_table(struct markup *markup)
{
    markup_end(markup);
    markup_end(markup);
    markup_end(markup);
    markup_raw(markup, "\n");
}

void html_fact(struct markup *markup, const char *name, const char *element, const char *value)
{
    if (value != NULL) {
        markup_element(markup, "dt", "%s", name);
        markup_element(markup, element, "%s", value);
    }
}

/* The head of a live run has two columns; a long value takes both. */
static void put_property(struct markup *markup, const char *name, const char *value)
{
    html_fact(markup, name, value != NULL && strlen(value) > WIDEST_SHORT_VALUE ? "dd.wide" : "dd", value);
}

static struct label subjects_label(const struct report *report)
{
    return label_format("%zu subjects", report->chapters.count);
}

static const char *heading_of(const struct run *run)
{
    return run->product != NULL ? run->product : run->subject;
}

static void put_head(struct markup *markup, const struct report *report)
{
    markup_begin(markup, "head");
    markup_raw(markup, "\n<meta charset=\"utf-8\"/>\n"
                       "<meta http-equiv=\"Content-Security-Policy\" "
                       "content=\"default-src 'none'; style-src 'unsafe-inline'\"/>\n"
                       "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n"
                       "<meta name=\"generator\" content=\"cia420 " CIA420_VERSION "\"/>\n");
    markup_element(markup, "title", "%s: %s - CiA 420 report", conclusion_title(report_conclusion(report)),
                   report->chapters.count == 1 ? heading_of(report->chapters.items[0].run)
                                               : subjects_label(report).text);
    markup_begin(markup, "style");
    markup_raw(markup, report_styles[0].data);
    markup_end(markup);
    markup_end(markup);
}

/* A line that ends in trouble may conform, but it is not shown in green. */
static void begin_banner(struct markup *markup, enum conclusion conclusion, bool ends_in_trouble, const char *subject)
{
    const char *tone = conclusion == CONCLUSION_PASS && ends_in_trouble ? "warn" : conclusion_name(conclusion);
    markup_begin(markup, label_format("div.banner %s", tone).text);
    markup_element(markup, "strong.conclusion", "%s", conclusion_title(conclusion));
    markup_begin(markup, "div");
    markup_element(markup, "h2", "%s", subject);
}

static void end_banner(struct markup *markup)
{
    markup_end(markup);
    markup_end(markup);
}

static void put_invocation(struct markup *markup, const struct report *report)
{
    struct label started = timestamp_label(report->started);
    started.text[strcspn(started.text, "T")] = ' ';
    label_append(&started, " UTC");
    html_fact(markup, "Time", "dd", started.text);
    html_fact(markup, "Tool", "dd", "cia420 " CIA420_VERSION);
    html_fact(markup, "Command", "dd.code wide", report->command);
}

static void put_overview(struct markup *markup, const struct report *report)
{
    static const char *const columns[] = {"Verdict", "Subject", "Profile", "Results", NULL};
    begin_banner(markup, report_conclusion(report), false, subjects_label(report).text);
    markup_element(markup, "p", "%s", conclusions_label(report).text);
    end_banner(markup);
    markup_begin(markup, "dl.facts");
    put_invocation(markup, report);
    markup_end(markup);
    html_begin_table(markup, "table", columns);
    for (size_t i = 0; i < report->chapters.count; i++) {
        const struct run *run = report->chapters.items[i].run;
        const enum conclusion conclusion = chapter_conclusion(report, &report->chapters.items[i]);
        markup_begin(markup, "tr");
        markup_begin(markup, "td");
        markup_element(markup, label_format("span.badge %s", conclusion_name(conclusion)).text, "%s",
                       conclusion_title(conclusion));
        markup_end(markup);
        markup_begin(markup, "td");
        markup_begin(markup, "a");
        markup_attribute(markup, "href", "#run-%zu", i);
        markup_text(markup, "%s", run->subject);
        markup_end(markup);
        markup_end(markup);
        markup_element(markup, "td", "%s", run->profile != NULL ? run->profile : "");
        const char *obstacle = chapter_obstacle(&report->chapters.items[i]);
        markup_element(markup, "td", "%s", obstacle != NULL ? obstacle : tally_label(run_tally(run)).text);
        markup_end(markup);
    }
    html_end_table(markup);
}

static void put_verdict(struct markup *markup, const struct report *report, size_t position)
{
    const struct chapter *chapter = &report->chapters.items[position];
    const struct tally tally = run_tally(chapter->run);
    begin_banner(markup, chapter_conclusion(report, chapter), run_ends_in_trouble(chapter->run),
                 heading_of(chapter->run));
    if (chapter->run->product != NULL) {
        markup_element(markup, "p.aside", "%s", chapter->run->subject);
    }
    if (chapter->run->results.count > 0) {
        const bool warnings_fail = report->strict && tally.verdicts[VERDICT_WARN] > 0;
        markup_element(markup, "p", "%s%s", tally_label(tally).text,
                       warnings_fail ? "; --strict makes warnings fail" : "");
    }
    struct text sentence = {0};
    if (say_stops(&sentence, chapter->run)) {
        markup_element(markup, "p.obstacle", "%s", sentence.data);
    }
    text_clear(&sentence);
    if (say_lasting_findings(&sentence, chapter->run)) {
        markup_element(markup, "p.obstacle", "%s", sentence.data);
    }
    text_clear(&sentence);
    if (say_parties(&sentence, chapter->run)) {
        markup_element(markup, "p", "%s", sentence.data);
    }
    text_clear(&sentence);
    if (say_untested_behaviour(&sentence, chapter->run)) {
        markup_element(markup, "p.obstacle", "%s", sentence.data);
    }
    text_free(&sentence);
    if (chapter_obstacle(chapter) != NULL) {
        markup_element(markup, "p.obstacle", "%s", chapter_obstacle(chapter));
    }
    html_failure_links(markup, report, position);
    end_banner(markup);
}

static void put_facts(struct markup *markup, const struct report *report, const struct run *run)
{
    markup_begin(markup, run->kind == RUN_LIVE ? "dl.facts paired" : "dl.facts");
    if (run->profile != NULL || run->profile_reason != NULL) {
        markup_element(markup, "dt", "Profile");
        markup_begin(markup, "dd.wide");
        markup_text(markup, "%s ", run->profile != NULL ? run->profile : "");
        if (run->profile_reason != NULL) {
            markup_element(markup, "span.aside", "(%s)", run->profile_reason);
        }
        markup_end(markup);
    }
    bool names_file = run->kind != RUN_LIVE;
    for (size_t i = 0; i < run->properties.count && run->file != NULL; i++) {
        names_file = names_file || strstr(run->properties.items[i].value, run->file) != NULL;
    }
    put_property(markup, "EDS", names_file ? NULL : run->file);
    for (size_t i = 0; i < run->properties.count; i++) {
        const struct property *property = &run->properties.items[i];
        put_property(markup, property->name, property->repeats_a_stop ? NULL : property->value);
    }
    if (run->kind != RUN_FILE && run->duration > 0) {
        html_fact(markup, "Duration", "dd", duration_label(run->duration).text);
    }
    if (report->chapters.count == 1) {
        put_invocation(markup, report);
    }
    markup_end(markup);
}

static void put_chapter(struct markup *markup, const struct report *report, size_t position)
{
    const struct run *run = report->chapters.items[position].run;
    markup_begin(markup, "section.run");
    markup_attribute(markup, "id", "run-%zu", position);
    put_verdict(markup, report, position);
    html_stops(markup, run);
    put_facts(markup, report, run);
    html_filter(markup, run, position);
    html_findings(markup, run, position, true);
    if (run->kind != RUN_TRAFFIC) {
        html_clauses(markup, &report->chapters.items[position], position);
    }
    html_findings(markup, run, position, false);
    html_omissions(markup, run);
    html_plots(markup, run);
    html_timeline(markup, run);
    html_production(markup, run);
    html_timing(markup, run);
    if (run->kind == RUN_TRAFFIC) { /* beside a line, what happened matters more than what was covered */
        html_clauses(markup, &report->chapters.items[position], position);
    }
    html_other_results(markup, run);
    html_objects(markup, run, position);
    markup_end(markup);
}

void report_as_html(const struct report *report, struct text *out)
{
    text_append(out, "<!DOCTYPE html>\n");
    struct markup markup = markup_open(out);
    markup_begin(&markup, "html");
    markup_attribute(&markup, "lang", "en");
    put_head(&markup, report);
    markup_begin(&markup, "body");
    markup_begin(&markup, "main");
    const char *product = report->chapters.count == 1 ? report->chapters.items[0].run->product : NULL;
    markup_element(&markup, "h1", "%s%sCiA 420 (EUROMAP 27) conformance report", product != NULL ? product : "",
                   product != NULL ? ": " : "");
    if (report->chapters.count != 1) {
        put_overview(&markup, report);
    }
    for (size_t i = 0; i < report->chapters.count; i++) {
        put_chapter(&markup, report, i);
    }
    markup_end(&markup);
    markup_element(&markup, "footer", "Written by cia420 %s. These results are not a CiA conformance certificate.",
                   CIA420_VERSION);
    markup_end(&markup);
    markup_end(&markup);
    markup_close(&markup);
    text_append(out, "\n");
}
