/* The whole report for scripts. A member that does not apply is absent, but for a run's `profile`, which is null. */
#include "reports/coverage.h"
#include "reports/formats.h"
#include "reports/json_line.h"
#include "reports/wording.h"

#include <math.h>

enum {
    JSON_FORMAT = 1,
};

static void put_place(struct json_writer *writer, struct place place)
{
    json_put_nonzero(writer, "node", place.node);
    if (place.index != 0) {
        json_put_string(writer, "object", place_label(place).text);
    }
    json_put_nonzero(writer, "line", place.line);
}

static void put_frames(struct json_writer *writer, const struct run *run, const struct result *result)
{
    json_begin(writer, "frames", "[");
    for (size_t i = 0; i < result->frame_count; i++) {
        const struct frame *frame = &result->frames[i].frame;
        struct label data = {""};
        for (size_t at = 0; at < frame->length && (frame->flags & FRAME_REMOTE) == 0; at++) {
            label_append(&data, "%02X", frame->data[at]);
        }
        json_begin(writer, NULL, "{");
        if ((frame->flags & FRAME_UNTIMED) == 0) {
            json_put_time(writer, run, frame->time - run->time_origin);
        }
        json_put_integer(writer, "id", frame->id);
        json_put_string(writer, "data", data.text);
        json_put_flag(writer, "extended", (frame->flags & FRAME_EXTENDED) != 0);
        json_put_flag(writer, "remote", (frame->flags & FRAME_REMOTE) != 0);
        json_put_flag(writer, "error", (frame->flags & FRAME_ERROR) != 0);
        json_put_flag(writer, "fd", (frame->flags & FRAME_FD) != 0);
        json_put_string(writer, "text", result->frames[i].text);
        json_end(writer, "}");
    }
    json_end(writer, "]");
}

static void put_statistics(struct json_writer *writer, const char *name, const struct series *series)
{
    json_begin(writer, name, "{");
    json_put_string(writer, "name", series->name);
    json_put_nonzero(writer, "node", series->node);
    json_put_integer(writer, "samples", series->summary.count);
    json_put_real(writer, "min_ms", to_milliseconds(series->summary.minimum));
    json_put_real(writer, "median_ms", to_milliseconds(series->summary.median));
    json_put_real(writer, "p99_ms", to_milliseconds(series->summary.percentile99));
    json_put_real(writer, "max_ms", to_milliseconds(series->summary.maximum));
    if (series->has_low_limit) {
        json_put_real(writer, "low_limit_ms", series->low_limit);
    }
    if (series->has_high_limit) {
        json_put_real(writer, "high_limit_ms", series->high_limit);
    }
    json_end(writer, "}");
}

static void put_elsewhere(struct json_writer *writer, const struct result *result)
{
    json_begin(writer, "also_at", "[");
    for (const struct folded_place *other = result->elsewhere; other != NULL; other = other->next) {
        json_put_string(writer, NULL, place_label(other->place).text);
    }
    json_end(writer, "]");
}

static void put_lane(struct json_writer *writer, const struct plot_lane *lane, int64_t start)
{
    const struct series *series = &lane->series;
    json_begin(writer, NULL, "{");
    json_put_string(writer, "name", series->name);
    json_put_string(writer, "kind", series->kind == SERIES_BIT ? "bit" : "value");
    json_put_string(writer, "unit", series->unit);
    json_put_flag(writer, "command", lane->is_command);
    json_begin_value(writer, "points");
    text_append(writer->out, "[");
    for (size_t i = 0; i < series->point_count; i++) {
        const struct series_point *point = &series->points[i];
        const bool is_finite = isfinite(point->low) && isfinite(point->high);
        text_format(writer->out, is_finite ? "%s[%.6f, %.15g, %.15g]" : "%s[%.6f, null, null]", i > 0 ? ", " : "",
                    to_seconds(point->time - start), point->low, point->high);
    }
    text_append(writer->out, "]");
    json_end(writer, "}");
}

static void put_plot(struct json_writer *writer, const struct run *run, const struct plot *plot)
{
    int64_t start = 0;
    int64_t end = 0;
    plot_span(plot, &start, &end);
    json_begin(writer, "plot", "{");
    json_put_string(writer, "title", plot->title);
    json_put_real(writer, "time", to_seconds(start - run->time_origin));
    json_put_real(writer, "duration", to_seconds(end - start));
    json_begin(writer, "lanes", "[");
    for (const struct plot_lane *lane = plot->lanes; lane != NULL; lane = lane->next) {
        put_lane(writer, lane, start);
    }
    json_end(writer, "]");
    json_begin(writer, "marks", "[");
    for (const struct plot_mark *mark = plot->marks; mark != NULL; mark = mark->next) {
        json_begin(writer, NULL, "{");
        json_put_string(writer, "name", mark->name);
        json_put_real(writer, "from", to_seconds(mark->from - start));
        json_put_real(writer, "to", to_seconds(mark->to - start));
        if (mark->unit != NULL) {
            json_put_real(writer, "value", mark->value);
            json_put_string(writer, "unit", mark->unit);
        }
        json_put_flag(writer, "breach", mark->is_breach);
        json_end(writer, "}");
    }
    json_end(writer, "]");
    json_end(writer, "}");
}

static void put_result(struct json_writer *writer, const struct run *run, const struct result *result)
{
    json_begin(writer, NULL, "{");
    json_put_string(writer, "check", result->check->id);
    json_put_string(writer, "verdict", verdict_name(result->verdict));
    json_put_string(writer, "message", result->message);
    put_place(writer, result->place);
    json_put_string(writer, "file", result->file);
    json_put_string(writer, "title", result->check->title);
    json_put_string(writer, "clause", result->clause);
    json_put_flag(writer, "inferred", result_is_inferred(result));
    json_put_flag(writer, "does_not_apply", result_is_skip(result) && result->does_not_apply);
    json_put_flag(writer, "required", result->was_required);
    json_put_string(writer, "basis", basis_name(result->basis));
    json_put_string(writer, "party", party_name(result->party));
    json_put_string(writer, "expected", result->expected);
    json_put_string(writer, "observed", result->observed);
    json_put_string(writer, "setup", result->setup);
    json_put_string(writer, "excerpt", result->excerpt);
    json_put_nonzero(writer, "repeats", result->repeats);
    if (result->elsewhere != NULL) {
        put_elsewhere(writer, result);
    }
    json_put_finding_end(writer, result);
    json_put_string(writer, "waiver", result->waiver);
    if (result->duration > 0) {
        json_put_real(writer, "duration", to_seconds(result->duration));
    }
    if (result->series != NULL && series_has_statistics(result->series)) {
        put_statistics(writer, "timing", result->series);
    }
    if (result->plot != NULL) {
        put_plot(writer, run, result->plot);
    }
    if (result->frame_count > 0) {
        put_frames(writer, run, result);
    }
    json_end(writer, "}");
}

static void put_summary(struct json_writer *writer, const struct run *run)
{
    const struct tally tally = run_tally(run);
    json_begin(writer, "summary", "{");
    for (enum verdict verdict = 0; verdict < VERDICT_COUNT; verdict++) {
        json_put_integer(writer, verdict_name(verdict), tally.verdicts[verdict]);
    }
    json_put_integer(writer, "waived", tally.waived);
    json_end(writer, "}");
    json_begin(writer, "properties", "[");
    for (size_t i = 0; i < run->properties.count; i++) {
        json_begin(writer, NULL, "{");
        json_put_string(writer, "name", run->properties.items[i].name);
        json_put_string(writer, "value", run->properties.items[i].value);
        json_end(writer, "}");
    }
    json_end(writer, "]");
    struct omissions omissions = run_omissions(run);
    json_begin(writer, "notes", "[");
    for (size_t i = 0; i < omissions.list.count && omissions.list.items[i].checks == NULL; i++) {
        json_put_string(writer, NULL, omissions.list.items[i].reason);
    }
    json_end(writer, "]");
    omissions_free(&omissions);
}

static void put_parties(struct json_writer *writer, const struct run *run)
{
    struct party_tally parties[MOST_PARTIES];
    const size_t count = run_parties(run, parties);
    json_begin(writer, "parties", "[");
    for (size_t i = 0; i < count; i++) {
        json_begin(writer, NULL, "{");
        json_put_string(writer, "party", party_name(parties[i].party));
        json_put_nonzero(writer, "node", parties[i].node);
        json_put_integer(writer, "fail", parties[i].verdicts[VERDICT_FAIL]);
        json_put_integer(writer, "warn", parties[i].verdicts[VERDICT_WARN]);
        json_put_integer(writer, "inconclusive", parties[i].verdicts[VERDICT_INCONCLUSIVE]);
        json_end(writer, "}");
    }
    json_end(writer, "]");
}

static void put_coverage(struct json_writer *writer, const struct chapter *chapter)
{
    struct text untested = {0};
    say_untested_behaviour(&untested, chapter->run);
    json_put_string(writer, "untested_behaviour", untested.data);
    text_free(&untested);
    struct clause_table table = clause_table_of(chapter);
    json_begin(writer, "clauses", "[");
    for (size_t i = 0; i < table.rows.count; i++) {
        const struct clause_outcome *row = &table.rows.items[i];
        json_begin(writer, NULL, "{");
        json_put_string(writer, "clause", row->clause.clause);
        put_place(writer, place_of_object(row->clause.index));
        json_put_string(writer, "subject", row->clause.subject);
        json_put_string(writer, "result", coverage_name(row->coverage));
        json_put_string(writer, "detail", row->detail);
        json_end(writer, "}");
    }
    json_end(writer, "]");
    clause_table_free(&table);
}

static void put_observations(struct json_writer *writer, const struct run *run)
{
    json_begin(writer, "timing", "[");
    for (size_t i = 0; i < run->series.count; i++) {
        if (series_has_statistics(run->series.items[i])) {
            put_statistics(writer, NULL, run->series.items[i]);
        }
    }
    json_end(writer, "]");
    json_begin(writer, "timeline", "[");
    for (size_t i = 0; i < run->timeline.count; i++) {
        const struct timeline_event *event = &run->timeline.items[i];
        json_begin(writer, NULL, "{");
        json_put_time(writer, run, event->time);
        json_put_nonzero(writer, "node", event->node);
        json_put_string(writer, "severity", event_severity(event));
        json_put_string(writer, "text", event->text);
        json_end(writer, "}");
    }
    json_end(writer, "]");
    json_begin(writer, "objects", "[");
    for (size_t i = 0; i < run->objects.count; i++) {
        const struct object_row *row = &run->objects.items[i];
        json_begin(writer, NULL, "{");
        put_place(writer, row->place);
        json_put_string(writer, "name", row->name);
        json_put_string(writer, "profile", row->profile);
        json_put_string(writer, "eds", row->eds);
        json_put_string(writer, "device", row->device);
        json_end(writer, "}");
    }
    json_end(writer, "]");
}

static void put_chapter(struct json_writer *writer, const struct report *report, const struct chapter *chapter)
{
    static const char *const kinds[] = {[RUN_FILE] = "file", [RUN_LIVE] = "live", [RUN_TRAFFIC] = "traffic"};
    const struct run *run = chapter->run;
    json_begin(writer, NULL, "{");
    json_put_string(writer, "subject", run->subject);
    json_put_string(writer, "product", run->product);
    json_begin_value(writer, "profile");
    json_append_string(writer->out, run->profile);
    json_put_string(writer, "profile_reason", run->profile_reason);
    json_put_string(writer, "kind", kinds[run->kind]);
    json_put_string(writer, "file", run->file);
    json_put_string(writer, "command", run->command);
    json_put_string(writer, "conclusion", conclusion_name(chapter_conclusion(report, chapter)));
    json_put_string(writer, "error", chapter_obstacle(chapter));
    json_put_real(writer, "duration", to_seconds(run->duration));
    if (run->kind == RUN_TRAFFIC) {
        json_put_line(writer, run);
    }
    put_summary(writer, run);
    put_parties(writer, run);
    put_coverage(writer, chapter);
    json_begin(writer, "results", "[");
    for (size_t i = 0; i < run->results.count; i++) {
        put_result(writer, run, run->results.items[i]);
    }
    json_end(writer, "]");
    put_observations(writer, run);
    json_end(writer, "}");
}

void report_as_json(const struct report *report, struct text *out)
{
    struct json_writer writer = {out};
    json_begin(&writer, NULL, "{");
    json_put_integer(&writer, "format", JSON_FORMAT);
    json_put_string(&writer, "tool", "cia420");
    json_put_string(&writer, "version", CIA420_VERSION);
    json_put_string(&writer, "command", report->command);
    json_put_string(&writer, "started", label_format("%sZ", timestamp_label(report->started).text).text);
    json_put_flag(&writer, "strict", report->strict);
    json_put_string(&writer, "conclusion", conclusion_name(report_conclusion(report)));
    json_begin(&writer, "runs", "[");
    for (size_t i = 0; i < report->chapters.count; i++) {
        put_chapter(&writer, report, &report->chapters.items[i]);
    }
    json_end(&writer, "]");
    json_end(&writer, "}");
    text_append(out, "\n");
}
