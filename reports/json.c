/* The whole report for scripts. A member that does not apply is absent, but for a run's `profile`, which is null. */
#include "support/json.h"
#include "reports/formats.h"
#include "reports/wording.h"

#include <inttypes.h>
#include <math.h>

enum {
    JSON_FORMAT = 1,
};

struct writer {
    struct text *out;
    int depth;
    bool is_first; /* nothing has been written in the innermost container */
};

static void break_line(struct writer *writer)
{
    text_append(writer->out, "\n");
    for (int level = 0; level < writer->depth; level++) {
        text_append(writer->out, "  ");
    }
}

/* `name` is NULL for an item of an array. */
static void begin_value(struct writer *writer, const char *name)
{
    if (writer->depth > 0) {
        text_append(writer->out, writer->is_first ? "" : ",");
        break_line(writer);
    }
    if (name != NULL) {
        json_append_string(writer->out, name);
        text_append(writer->out, ": ");
    }
    writer->is_first = false;
}

static void begin(struct writer *writer, const char *name, const char *bracket)
{
    begin_value(writer, name);
    text_append(writer->out, bracket);
    writer->depth++;
    writer->is_first = true;
}

static void end(struct writer *writer, const char *bracket)
{
    writer->depth--;
    if (!writer->is_first) {
        break_line(writer);
    }
    text_append(writer->out, bracket);
    writer->is_first = false;
}

static void put_string(struct writer *writer, const char *name, const char *value)
{
    if (value != NULL) {
        begin_value(writer, name);
        json_append_string(writer->out, value);
    }
}

static void put_integer(struct writer *writer, const char *name, uint64_t value)
{
    begin_value(writer, name);
    text_format(writer->out, "%" PRIu64, value);
}

static void put_nonzero(struct writer *writer, const char *name, uint64_t value)
{
    if (value != 0) {
        put_integer(writer, name, value);
    }
}

static void put_real(struct writer *writer, const char *name, double value)
{
    begin_value(writer, name);
    text_format(writer->out, isfinite(value) ? "%.15g" : "null", value);
}

static void put_flag(struct writer *writer, const char *name, bool value)
{
    if (value) {
        begin_value(writer, name);
        text_append(writer->out, "true");
    }
}

static void put_place(struct writer *writer, struct place place)
{
    put_nonzero(writer, "node", place.node);
    if (place.index != 0) {
        put_string(writer, "object", place_label(place).text);
    }
    put_nonzero(writer, "line", place.line);
}

static void put_frames(struct writer *writer, const struct run *run, const struct result *result)
{
    begin(writer, "frames", "[");
    for (size_t i = 0; i < result->frame_count; i++) {
        const struct frame *frame = &result->frames[i].frame;
        struct label data = {""};
        for (size_t at = 0; at < frame->length && (frame->flags & FRAME_REMOTE) == 0; at++) {
            label_append(&data, "%02X", frame->data[at]);
        }
        begin(writer, NULL, "{");
        if ((frame->flags & FRAME_UNTIMED) == 0) {
            put_real(writer, "time", to_seconds(frame->time - run->time_origin));
        }
        put_integer(writer, "id", frame->id);
        put_string(writer, "data", data.text);
        put_flag(writer, "extended", (frame->flags & FRAME_EXTENDED) != 0);
        put_flag(writer, "remote", (frame->flags & FRAME_REMOTE) != 0);
        put_flag(writer, "error", (frame->flags & FRAME_ERROR) != 0);
        put_flag(writer, "fd", (frame->flags & FRAME_FD) != 0);
        put_string(writer, "text", result->frames[i].text);
        end(writer, "}");
    }
    end(writer, "]");
}

static void put_statistics(struct writer *writer, const char *name, const struct series *series)
{
    begin(writer, name, "{");
    put_string(writer, "name", series->name);
    put_nonzero(writer, "node", series->node);
    put_integer(writer, "samples", series->summary.count);
    put_real(writer, "min_ms", to_milliseconds(series->summary.minimum));
    put_real(writer, "median_ms", to_milliseconds(series->summary.median));
    put_real(writer, "p99_ms", to_milliseconds(series->summary.percentile99));
    put_real(writer, "max_ms", to_milliseconds(series->summary.maximum));
    if (series->has_low_limit) {
        put_real(writer, "low_limit_ms", series->low_limit);
    }
    if (series->has_high_limit) {
        put_real(writer, "high_limit_ms", series->high_limit);
    }
    end(writer, "}");
}

static void put_elsewhere(struct writer *writer, const struct result *result)
{
    begin(writer, "also_at", "[");
    for (const struct folded_place *other = result->elsewhere; other != NULL; other = other->next) {
        put_string(writer, NULL, place_label(other->place).text);
    }
    end(writer, "]");
}

static void put_result(struct writer *writer, const struct run *run, const struct result *result)
{
    begin(writer, NULL, "{");
    put_string(writer, "check", result->check->id);
    put_string(writer, "verdict", verdict_name(result->verdict));
    put_string(writer, "message", result->message);
    put_place(writer, result->place);
    put_string(writer, "title", result->check->title);
    put_string(writer, "clause", result->clause);
    put_flag(writer, "inferred", result->inferred);
    put_string(writer, "basis", basis_name(result->basis));
    put_string(writer, "party", party_name(result->party));
    put_string(writer, "expected", result->expected);
    put_string(writer, "observed", result->observed);
    put_string(writer, "setup", result->setup);
    put_string(writer, "excerpt", result->excerpt);
    put_nonzero(writer, "repeats", result->repeats);
    if (result->elsewhere != NULL) {
        put_elsewhere(writer, result);
    }
    put_string(writer, "waiver", result->waiver);
    if (result->duration > 0) {
        put_real(writer, "duration", to_seconds(result->duration));
    }
    if (result->series != NULL && series_has_statistics(result->series)) {
        put_statistics(writer, "timing", result->series);
    }
    if (result->frame_count > 0) {
        put_frames(writer, run, result);
    }
    end(writer, "}");
}

static void put_summary(struct writer *writer, const struct run *run)
{
    const struct tally tally = run_tally(run);
    begin(writer, "summary", "{");
    for (enum verdict verdict = 0; verdict < VERDICT_COUNT; verdict++) {
        put_integer(writer, verdict_name(verdict), tally.verdicts[verdict]);
    }
    put_integer(writer, "waived", tally.waived);
    end(writer, "}");
    begin(writer, "properties", "[");
    for (size_t i = 0; i < run->properties.count; i++) {
        begin(writer, NULL, "{");
        put_string(writer, "name", run->properties.items[i].name);
        put_string(writer, "value", run->properties.items[i].value);
        end(writer, "}");
    }
    end(writer, "]");
    struct omissions omissions = run_omissions(run);
    begin(writer, "notes", "[");
    for (size_t i = 0; i < omissions.list.count && omissions.list.items[i].checks == NULL; i++) {
        put_string(writer, NULL, omissions.list.items[i].reason);
    }
    end(writer, "]");
    omissions_free(&omissions);
}

static void put_observations(struct writer *writer, const struct run *run)
{
    begin(writer, "timing", "[");
    for (size_t i = 0; i < run->series.count; i++) {
        if (series_has_statistics(run->series.items[i])) {
            put_statistics(writer, NULL, run->series.items[i]);
        }
    }
    end(writer, "]");
    begin(writer, "timeline", "[");
    for (size_t i = 0; i < run->timeline.count; i++) {
        const struct timeline_event *event = &run->timeline.items[i];
        begin(writer, NULL, "{");
        put_real(writer, "time", to_seconds(event->time));
        put_nonzero(writer, "node", event->node);
        put_string(writer, "severity", event_severity(event));
        put_string(writer, "text", event->text);
        end(writer, "}");
    }
    end(writer, "]");
    begin(writer, "objects", "[");
    for (size_t i = 0; i < run->objects.count; i++) {
        const struct object_row *row = &run->objects.items[i];
        begin(writer, NULL, "{");
        put_place(writer, row->place);
        put_string(writer, "name", row->name);
        put_string(writer, "profile", row->profile);
        put_string(writer, "eds", row->eds);
        put_string(writer, "device", row->device);
        end(writer, "}");
    }
    end(writer, "]");
}

static void put_chapter(struct writer *writer, const struct report *report, const struct chapter *chapter)
{
    static const char *const kinds[] = {[RUN_FILE] = "file", [RUN_LIVE] = "live", [RUN_TRAFFIC] = "traffic"};
    const struct run *run = chapter->run;
    begin(writer, NULL, "{");
    put_string(writer, "subject", run->subject);
    begin_value(writer, "profile");
    json_append_string(writer->out, run->profile);
    put_string(writer, "profile_reason", run->profile_reason);
    put_string(writer, "kind", kinds[run->kind]);
    put_string(writer, "file", run->file);
    put_string(writer, "command", run->command);
    put_string(writer, "conclusion", conclusion_name(chapter_conclusion(report, chapter)));
    put_string(writer, "error", chapter_obstacle(chapter));
    put_real(writer, "duration", to_seconds(run->duration));
    put_summary(writer, run);
    begin(writer, "results", "[");
    for (size_t i = 0; i < run->results.count; i++) {
        put_result(writer, run, run->results.items[i]);
    }
    end(writer, "]");
    put_observations(writer, run);
    end(writer, "}");
}

void report_as_json(const struct report *report, struct text *out)
{
    struct writer writer = {out};
    begin(&writer, NULL, "{");
    put_integer(&writer, "format", JSON_FORMAT);
    put_string(&writer, "tool", "cia420");
    put_string(&writer, "version", CIA420_VERSION);
    put_string(&writer, "command", report->command);
    put_string(&writer, "started", label_format("%sZ", timestamp_label(report->started).text).text);
    put_flag(&writer, "strict", report->strict);
    put_string(&writer, "conclusion", conclusion_name(report_conclusion(report)));
    begin(&writer, "runs", "[");
    for (size_t i = 0; i < report->chapters.count; i++) {
        put_chapter(&writer, report, &report->chapters.items[i]);
    }
    end(&writer, "]");
    end(&writer, "}");
    text_append(out, "\n");
}
