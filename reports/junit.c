/* JUnit XML in the dialect that Jenkins, GitLab and GitHub's reporters share: a suite per group, a case per result. */
#include "reports/formats.h"
#include "reports/markup.h"
#include "reports/wording.h"

#include <stdlib.h>
#include <string.h>

enum case_state {
    CASE_PASSED,
    CASE_FAILED,
    CASE_ERROR,
    CASE_SKIPPED,
    CASE_STATE_COUNT,
};

struct junit_case {
    const struct result *result;
    size_t position; /* in the run */
};

struct totals {
    size_t states[CASE_STATE_COUNT];
    size_t cases;
    int64_t duration;
};

struct junit {
    struct markup markup;
    const struct report *report;
    const struct run *run;
    struct text package; /* the run's subject as the first half of a class name */
};

static enum case_state state_of(const struct report *report, const struct result *result)
{
    if (report_fails_on(report, result)) {
        return CASE_FAILED;
    }
    if (result->waiver != NULL || result->verdict == VERDICT_SKIP) {
        return CASE_SKIPPED;
    }
    return result->verdict == VERDICT_INCONCLUSIVE ? CASE_ERROR : CASE_PASSED;
}

static void add_to(struct totals *totals, enum case_state state, int64_t duration)
{
    totals->states[state]++;
    totals->cases++;
    totals->duration += duration;
}

static void put_totals(struct markup *markup, const struct totals *totals)
{
    markup_attribute(markup, "tests", "%zu", totals->cases);
    markup_attribute(markup, "failures", "%zu", totals->states[CASE_FAILED]);
    markup_attribute(markup, "errors", "%zu", totals->states[CASE_ERROR]);
    markup_attribute(markup, "skipped", "%zu", totals->states[CASE_SKIPPED]);
    markup_attribute(markup, "time", "%.3f", to_seconds(totals->duration));
}

static struct label group_of(const struct result *result)
{
    return label_format("%.*s", (int)strcspn(result->check->id, "."), result->check->id);
}

/* No line number or measured value is part of a name, so that it stays the same from run to run. */
static struct label name_of(const struct result *result)
{
    struct label name = label_format("%s", result->check->id);
    if (result->place.node != 0) {
        label_append(&name, " node %u", result->place.node);
    }
    if (result->place.index != 0) {
        label_append(&name, " %s", place_label(result->place).text);
    }
    return name;
}

static int by_name(const void *left, const void *right)
{
    const struct junit_case *a = left;
    const struct junit_case *b = right;
    const int order = strcmp(name_of(a->result).text, name_of(b->result).text);
    return order != 0 ? order : (a->position > b->position) - (a->position < b->position);
}

static void put_details(struct junit *junit, const struct result *result)
{
    struct text details = {0};
    say_location(&details, junit->run, result);
    say(&details, "%s: ", result_status(result));
    say_statement(&details, junit->run, result);
    text_append(&details, "\n");
    if (result_is_finding(result)) {
        say(&details, "rule:     %s", result->check->title);
        text_append(&details, "\n");
        text_format(&details, "basis:    %s\nparty:    %s\n", basis_name(result->basis), party_name(result->party));
        say_evidence(&details, "", junit->run, result);
        text_append(&details, junit->run->command != NULL ? "repeat:   " : "");
        say_repeat_command(&details, junit->run, result);
    }
    markup_lines(&junit->markup, &details);
    text_free(&details);
}

static void begin_case(struct junit *junit, const char *group, const char *name, int64_t duration)
{
    markup_begin(&junit->markup, "testcase");
    markup_attribute(&junit->markup, "classname", "%s.%s", text_string(&junit->package), group);
    markup_attribute(&junit->markup, "name", "%s", name);
    markup_attribute(&junit->markup, "time", "%.3f", to_seconds(duration));
}

static void put_case(struct junit *junit, const struct result *result, const char *name)
{
    static const char *const elements[CASE_STATE_COUNT] = {"system-out", "failure", "error", "skipped"};
    struct markup *markup = &junit->markup;
    const enum case_state state = state_of(junit->report, result);
    begin_case(junit, group_of(result).text, name, result->duration);
    if (result_file(junit->run, result) != NULL) {
        markup_attribute(markup, "file", "%s", result_file(junit->run, result));
        markup_attribute(markup, "line", "%u", (unsigned)result->place.line);
    }
    markup_begin(markup, elements[state]);
    if (result->waiver != NULL) {
        markup_attribute(markup, "message", "waived (%s): %s", result->waiver, result->message);
    } else if (state != CASE_PASSED) {
        markup_attribute(markup, "message", "%s%s", party_prefix(result), result->message);
    }
    if (state == CASE_FAILED || state == CASE_ERROR) {
        markup_attribute(markup, "type", "%s", verdict_name(result->verdict));
    }
    put_details(junit, result);
    markup_end(markup);
    markup_end(markup);
}

static void put_property(struct markup *markup, const char *name, const char *value)
{
    if (value != NULL) {
        markup_begin(markup, "property");
        markup_attribute(markup, "name", "%s", name);
        markup_attribute(markup, "value", "%s", value);
        markup_end_empty(markup);
    }
}

static void begin_suite(struct junit *junit, const char *group, const struct totals *totals)
{
    struct markup *markup = &junit->markup;
    const struct run *run = junit->run;
    markup_begin(markup, "testsuite");
    markup_attribute(markup, "name", "%s.%s", text_string(&junit->package), group);
    put_totals(markup, totals);
    markup_attribute(markup, "timestamp", "%s", timestamp_label(junit->report->started).text);
    markup_begin(markup, "properties");
    put_property(markup, "subject", run->subject);
    put_property(markup, "product", run->product);
    put_property(markup, "profile", run->profile);
    put_property(markup, "version", CIA420_VERSION);
    for (size_t i = 0; i < run->properties.count; i++) {
        put_property(markup, run->properties.items[i].name, run->properties.items[i].value);
    }
    markup_end(markup);
}

/* Writes the leading cases that share the first one's group, and gives their number. */
static size_t put_suite(struct junit *junit, const struct junit_case *cases, size_t count)
{
    const struct label group = group_of(cases[0].result);
    struct totals totals = {0};
    while (totals.cases < count && strcmp(group_of(cases[totals.cases].result).text, group.text) == 0) {
        const struct result *result = cases[totals.cases].result;
        add_to(&totals, state_of(junit->report, result), result->duration);
    }
    begin_suite(junit, group.text, &totals);
    size_t same_names = 0;
    for (size_t i = 0; i < totals.cases; i++) {
        struct label name = name_of(cases[i].result);
        same_names = i > 0 && strcmp(name.text, name_of(cases[i - 1].result).text) == 0 ? same_names + 1 : 0;
        if (same_names > 0) {
            label_append(&name, " #%zu", same_names + 1);
        }
        put_case(junit, cases[i].result, name.text);
    }
    markup_end(&junit->markup);
    return totals.cases;
}

/* Without this case, a run that could not start would look green. */
static void put_obstacle(struct junit *junit, const char *obstacle)
{
    struct totals totals = {0};
    add_to(&totals, CASE_ERROR, 0);
    begin_suite(junit, "run", &totals);
    begin_case(junit, "run", "run.verdict", 0);
    markup_begin(&junit->markup, "error");
    markup_attribute(&junit->markup, "message", "%s", obstacle);
    markup_attribute(&junit->markup, "type", "%s", conclusion_name(CONCLUSION_NO_VERDICT));
    markup_text(&junit->markup, "%s", obstacle);
    markup_end(&junit->markup);
    markup_end(&junit->markup);
    markup_end(&junit->markup);
}

/* Jenkins splits a class name at its last dot, so the subject's own dots have to go. */
static void say_package(struct text *package, const struct run *run)
{
    text_clear(package);
    for (const char *at = run->subject; *at != '\0'; at++) {
        text_append_bytes(package, *at == '.' ? "_" : at, 1);
    }
}

static void name_package(struct junit *junit, size_t position)
{
    struct text other = {0};
    size_t same_names = 0;
    say_package(&junit->package, junit->run);
    for (size_t i = 0; i < position; i++) {
        say_package(&other, junit->report->chapters.items[i].run);
        same_names += strcmp(text_string(&other), text_string(&junit->package)) == 0;
    }
    if (same_names > 0) {
        text_format(&junit->package, " #%zu", same_names + 1);
    }
    text_free(&other);
}

static void put_chapter(struct junit *junit, size_t position)
{
    const struct chapter *chapter = &junit->report->chapters.items[position];
    const size_t count = chapter->run->results.count;
    junit->run = chapter->run;
    name_package(junit, position);
    if (chapter_obstacle(chapter) != NULL) {
        put_obstacle(junit, chapter_obstacle(chapter));
    }
    struct junit_case *cases = allocate(count + 1, sizeof *cases);
    for (size_t i = 0; i < count; i++) {
        cases[i] = (struct junit_case){chapter->run->results.items[i], i};
    }
    qsort(cases, count, sizeof *cases, by_name);
    for (size_t at = 0; at < count;) {
        at += put_suite(junit, cases + at, count - at);
    }
    free(cases);
}

static struct totals totals_of(const struct report *report)
{
    struct totals totals = {0};
    for (size_t i = 0; i < report->chapters.count; i++) {
        const struct run *run = report->chapters.items[i].run;
        for (size_t at = 0; at < run->results.count; at++) {
            add_to(&totals, state_of(report, run->results.items[at]), run->results.items[at]->duration);
        }
        if (chapter_obstacle(&report->chapters.items[i]) != NULL) {
            add_to(&totals, CASE_ERROR, 0);
        }
    }
    return totals;
}

void report_as_junit(const struct report *report, struct text *out)
{
    const struct totals totals = totals_of(report);
    text_append(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    struct junit junit = {markup_open(out), report};
    xmlTextWriterSetIndent(junit.markup.writer, 1);
    markup_begin(&junit.markup, "testsuites");
    markup_attribute(&junit.markup, "name", "cia420");
    put_totals(&junit.markup, &totals);
    for (size_t i = 0; i < report->chapters.count; i++) {
        put_chapter(&junit, i);
    }
    markup_end(&junit.markup);
    markup_close(&junit.markup);
    text_free(&junit.package);
}
