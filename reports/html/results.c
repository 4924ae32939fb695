/* The results of a run, and the filter over them. */
#include "reports/explanation.h"
#include "reports/html/sections.h"
#include "reports/wording.h"

#include <inttypes.h>
#include <string.h>

enum {
    MOST_FAILURE_LINKS = 5,
    DECISIVE_STATUSES = 2, /* the first rows of `statuses` */
    FINDING_STATUSES = 4,
};

/* In the order of the page. `name` is what status_of() gives, and a class of report.css. */
static const struct status {
    const char *name;
    const char *title;
} statuses[] = {
    {"fail", "Failed"},
    {"inconclusive", "Inconclusive"},
    {"warn", "Warnings"},
    {"waived", "Waived"},
    {"pass", "Passed"},
    {"skip", "Not tested"},
    {"inapplicable", "Does not apply"},
};

static const char *status_of(const struct result *result)
{
    return result_is_skip(result) && result->does_not_apply ? "inapplicable" : result_status(result);
}

static bool has_status(const struct result *result, const struct status *status)
{
    return strcmp(status_of(result), status->name) == 0;
}

size_t html_result_rank(const struct result *result)
{
    size_t rank = 0;
    while (!has_status(result, &statuses[rank])) {
        rank++;
    }
    return rank;
}

static size_t count_with(const struct run *run, const struct status *status)
{
    size_t count = 0;
    for (size_t i = 0; i < run->results.count; i++) {
        count += has_status(run->results.items[i], status);
    }
    return count;
}

/* "node 10 6005:00", without the node where the run has only one. */
static struct label where_label(const struct run *run, struct place place)
{
    if (run->kind == RUN_TRAFFIC && place.node != 0) {
        return label_format("%s%s%s", run_node_label(run, place.node).text, place.index != 0 ? " " : "",
                            place_label(place).text);
    }
    return place_label(place);
}

void html_begin_link(struct markup *markup, const char *element, size_t chapter, size_t result)
{
    markup_begin(markup, element);
    markup_attribute(markup, "href", "#result-%zu-%zu", chapter, result);
}

void html_failure_links(struct markup *markup, const struct report *report, size_t chapter)
{
    const struct run *run = report->chapters.items[chapter].run;
    size_t failures = 0;
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        if (!report_fails_on(report, result) || failures++ >= MOST_FAILURE_LINKS) {
            continue;
        }
        if (failures == 1) {
            markup_begin(markup, "ul");
        }
        markup_begin(markup, "li");
        html_begin_link(markup, "a", chapter, i);
        markup_text(markup, "%s%s %s", party_prefix(result), where_label(run, result->place).text, result->message);
        markup_end(markup);
        markup_end(markup);
    }
    if (failures > MOST_FAILURE_LINKS) {
        markup_element(markup, "li", "and %zu more", failures - MOST_FAILURE_LINKS);
    }
    if (failures > 0) {
        markup_end(markup);
    }
}

/* The check boxes are siblings of all that follows them, which lets report.css filter without a script. */
void html_filter(struct markup *markup, const struct run *run, size_t chapter)
{
    if (run->results.count == 0) {
        return;
    }
    markup_element(markup, "span.filter", "Show results");
    for (const struct status *status = statuses; status < statuses + COUNT_OF(statuses); status++) {
        const size_t count = count_with(run, status);
        if (count == 0) {
            continue;
        }
        markup_begin(markup, label_format("input.filter show-%s", status->name).text);
        markup_attribute(markup, "type", "checkbox");
        markup_attribute(markup, "id", "show-%s-%zu", status->name, chapter);
        markup_attribute(markup, "checked", "checked");
        markup_end_empty(markup);
        markup_begin(markup, label_format("label.filter %s", status->name).text);
        markup_attribute(markup, "for", "show-%s-%zu", status->name, chapter);
        markup_text(markup, "%s (%zu)", status->title, count);
        markup_end(markup);
    }
}

static void put_frames(struct markup *markup, const struct run *run, const struct result *result)
{
    static const char *const columns[] = {"Time of day", ">Time in s", "Frame", "Meaning", NULL};
    markup_element(markup, "dt", "Frames");
    markup_begin(markup, "dd");
    html_begin_table(markup, "table.frames", run->date_origin != 0 ? columns : columns + 1);
    for (size_t i = 0; i < result->frame_count; i++) {
        const struct evidence_frame *evidence = &result->frames[i];
        markup_begin(markup, "tr");
        if (run->date_origin != 0) {
            markup_element(markup, "td.code", "%s", evidence_clock_label(run, &evidence->frame).text);
        }
        markup_element(markup, "td.number code", "%s", evidence_time_label(run, &evidence->frame).text);
        markup_element(markup, "td.code", "%s", frame_text(&evidence->frame).text);
        markup_element(markup, "td", "%s", evidence->text != NULL ? evidence->text : "");
        markup_end(markup);
    }
    html_end_table(markup);
    markup_end(markup);
}

static void put_explanation(struct markup *markup, const struct result *result)
{
    struct arena arena = {0};
    const struct explanation explanation = check_explain(&arena, result->check);
    html_fact(markup, "Test sends", "dd", result->end == END_UNTOLD ? explanation.stimulus : NULL);
    html_fact(markup, "Passes if", "dd", explanation.passes);
    html_fact(markup, "Usual cause", "dd", explanation.cause);
    arena_free(&arena);
}

static void put_evidence(struct markup *markup, const struct run *run, const struct result *result)
{
    struct text elsewhere = {0};
    struct text command = {0};
    markup_begin(markup, "dl");
    html_fact(markup, "Waived", "dd", result->waiver);
    html_fact(markup, "Expected", "dd", result->expected);
    html_fact(markup, "Observed", "dd.observed", result->observed);
    html_fact(markup, "Outcome", result->end == END_STILL_WRONG ? "dd.observed" : "dd",
              result->end != END_UNTOLD ? finding_end_label(result).text : NULL);
    html_fact(markup, "State", "dd", result->setup);
    say_elsewhere(&elsewhere, result);
    html_fact(markup, "Also at", "dd", elsewhere.data);
    html_fact(markup, "Rule", "dd", result->check->title);
    html_fact(markup, "Clause", "dd", result->clause);
    html_fact(markup, "Basis", "dd", basis_sentence(result->basis));
    html_fact(markup, "Party", "dd", party_name(result->party));
    if (result->verdict == VERDICT_FAIL || result->verdict == VERDICT_WARN) {
        put_explanation(markup, result);
    }
    if (result_file(run, result) != NULL) {
        markup_element(markup, "dt", "File");
        markup_begin(markup, "dd");
        markup_text(markup, "%s, line %" PRIu32, result_file(run, result), result->place.line);
        if (result->excerpt != NULL) {
            markup_element(markup, "pre", "%s", result->excerpt);
        }
        markup_end(markup);
    }
    if (result->frame_count > 0) {
        put_frames(markup, run, result);
    }
    if (result->series != NULL && result->series->kind == SERIES_TIMING) {
        markup_element(markup, "dt", "Samples");
        markup_begin(markup, "dd");
        html_timing_plot(markup, run, result->series);
        markup_end(markup);
    }
    if (result->plot != NULL) {
        markup_element(markup, "dt", "Signals");
        markup_begin(markup, "dd");
        html_plot(markup, result->plot);
        markup_end(markup);
    }
    if (result->close_up != NULL) {
        markup_element(markup, "dt", "Close-up");
        markup_begin(markup, "dd");
        html_close_up(markup, run, result->close_up, result->place.node);
        markup_end(markup);
    }
    say_repeat_command(&command, run, result);
    html_fact(markup, "Repeat", "dd.code command", command.data);
    markup_end(markup);
    text_free(&elsewhere);
    text_free(&command);
}

static void put_finding(struct markup *markup, const struct run *run, size_t chapter, size_t position)
{
    const struct result *result = run->results.items[position];
    const struct label where = where_label(run, result->place);
    markup_begin(markup, label_format("article.result %s", result_status(result)).text);
    markup_attribute(markup, "id", "result-%zu-%zu", chapter, position);
    markup_begin(markup, "header");
    markup_element(markup, "span.badge", "%s", result_status(result));
    markup_begin(markup, "h4");
    markup_text(markup, "%s", party_prefix(result));
    if (where.text[0] != '\0') {
        markup_element(markup, "span.code", "%s ", where.text);
    }
    markup_text(markup, "%s", result->message);
    if (result->repeats > 0) {
        markup_element(markup, "span.aside", " (and %" PRIu64 " more like it)", result->repeats);
    }
    markup_end(markup);
    markup_element(markup, "span.aside code", "%s", result->check->id);
    markup_end(markup);
    put_evidence(markup, run, result);
    markup_end(markup);
    markup_raw(markup, "\n");
}

static bool begin_status(struct markup *markup, const struct run *run, const struct status *status)
{
    if (count_with(run, status) == 0) {
        return false;
    }
    markup_begin(markup, label_format("section.results-%s", status->name).text);
    markup_element(markup, "h3", "%s", status->title);
    return true;
}

void html_findings(struct markup *markup, const struct run *run, size_t chapter, bool decisive)
{
    const struct status *end = statuses + (decisive ? DECISIVE_STATUSES : FINDING_STATUSES);
    for (const struct status *status = statuses + (decisive ? 0 : DECISIVE_STATUSES); status < end; status++) {
        if (!begin_status(markup, run, status)) {
            continue;
        }
        for (size_t i = 0; i < run->results.count; i++) {
            if (has_status(run->results.items[i], status)) {
                put_finding(markup, run, chapter, i);
            }
        }
        markup_end(markup);
    }
}

/* What the row above already says is not repeated. */
static void put_row(struct markup *markup, const struct run *run, const struct result *result,
                    const struct result *above)
{
    const bool continues = above != NULL && above->check == result->check && above->clause == result->clause &&
                           above->basis == result->basis && strcmp(result->message, result->check->title) != 0;
    const struct label where = where_label(run, result->place);
    markup_begin(markup, label_format("tr.result %s%s", status_of(result), continues ? " continues" : "").text);
    markup_element(markup, "td.code whole", "%s", continues ? "" : result->check->id);
    markup_begin(markup, "td");
    markup_text(markup, "%s", continues ? "" : result->check->title);
    if (strcmp(result->message, result->check->title) != 0 || result->place.index != 0) {
        markup_element(markup, "div.aside", "%s%s%s", where.text, where.text[0] != '\0' ? ": " : "", result->message);
    }
    markup_end(markup);
    markup_element(markup, "td.aside", "%s%s", result_is_inferred(result) && !continues ? "inferred; " : "",
                   result->clause != NULL && !continues ? result->clause : "");
    markup_end(markup);
    markup_raw(markup, "\n");
}

void html_other_results(struct markup *markup, const struct run *run)
{
    static const char *const columns[] = {"Check", "Rule and outcome", "Clause", NULL};
    for (const struct status *status = statuses + FINDING_STATUSES; status < statuses + COUNT_OF(statuses); status++) {
        if (!begin_status(markup, run, status)) {
            continue;
        }
        html_begin_table(markup, "table.rows", columns);
        const struct result *above = NULL;
        for (size_t i = 0; i < run->results.count; i++) {
            if (has_status(run->results.items[i], status)) {
                put_row(markup, run, run->results.items[i], above);
                above = run->results.items[i];
            }
        }
        html_end_table(markup);
        markup_end(markup);
    }
}
