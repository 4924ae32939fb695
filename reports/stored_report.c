#include "reports/stored_report.h"

#include "support/text_file.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum {
    MOST_REPORT_BYTES = 256 << 20,
    NEWEST_FORMAT = 1,
    HEAD_BYTES = 64,
};

bool stored_report_recognise(const char *path)
{
    /* Blanks, byte-order marks and the zeros of UTF-16 may come first. */
    static const char passed_over[] = " \t\r\n\xEF\xBB\xBF\xFF\xFE";
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    int byte = 0;
    for (size_t at = 0; file != NULL && at < HEAD_BYTES && memchr(passed_over, byte, sizeof passed_over) != NULL &&
                        !feof(file) && !ferror(file);
         at++) {
        byte = fgetc(file);
    }
    if (file != NULL) {
        fclose(file);
    }
    return byte == '{';
}

static const char *string_in(const json_t *object, const char *name)
{
    return json_string_value(json_object_get(object, name));
}

static bool string_is(const json_t *object, const char *name, const char *value)
{
    return string_in(object, name) != NULL && strcmp(string_in(object, name), value) == 0;
}

static const char *copy_string(struct arena *arena, const json_t *object, const char *name)
{
    return string_in(object, name) != NULL ? arena_string(arena, string_in(object, name)) : "";
}

static void add_time(struct stored_run *run, const char *name, const json_t *milliseconds)
{
    if (json_is_number(milliseconds)) {
        *RUN_APPEND(run->times) = (struct stored_time){name, json_number_value(milliseconds)};
    }
}

static bool has_time(const struct stored_run *run, const struct stored_time *time)
{
    for (size_t i = 0; i < run->times.count; i++) {
        const struct stored_time *known = &run->times.items[i];
        if (!islessgreater(known->end, time->end) && strcmp(known->name, time->name) == 0) {
            return true;
        }
    }
    return false;
}

/* Several results can have the same plot. Its times count only once. */
static void read_marks(struct stored_run *run, const json_t *result, struct arena *arena)
{
    const json_t *plot = json_object_get(result, "plot");
    const json_t *marks = json_object_get(plot, "marks");
    for (size_t i = 0; i < json_array_size(marks); i++) {
        const json_t *mark = json_array_get(marks, i);
        const json_t *value = json_object_get(mark, "value");
        const struct stored_time time = {
            arena_format(arena, "%s: %s", copy_string(arena, plot, "title"), copy_string(arena, mark, "name")),
            json_number_value(value), json_number_value(json_object_get(mark, "to"))};
        if (string_is(mark, "unit", "ms") && json_is_number(value) && !has_time(run, &time)) {
            *RUN_APPEND(run->times) = time;
        }
    }
}

static bool read_result(struct stored_run *run, const json_t *json, struct arena *arena)
{
    struct stored_result result = {
        .check = copy_string(arena, json, "check"),
        .is_waived = string_in(json, "waiver") != NULL,
        .was_required = json_is_true(json_object_get(json, "required")),
        .party = string_is(json, "party", party_name(PARTY_MASTER)) ? PARTY_MASTER : PARTY_DEVICE,
        .node = (uint8_t)json_integer_value(json_object_get(json, "node")),
        .object = copy_string(arena, json, "object"),
        .message = copy_string(arena, json, "message"),
    };
    while (result.verdict < VERDICT_COUNT && !string_is(json, "verdict", verdict_name(result.verdict))) {
        result.verdict++;
    }
    *RUN_APPEND(run->results) = result;
    const json_t *others = json_object_get(json, "also_at");
    for (size_t i = 0; i < json_array_size(others) && json_is_string(json_array_get(others, i)); i++) {
        result.object = arena_string(arena, json_string_value(json_array_get(others, i)));
        *RUN_APPEND(run->results) = result;
    }
    read_marks(run, json, arena);
    return result.check[0] != '\0' && result.verdict < VERDICT_COUNT;
}

/* The extremes are left out: a single late frame on a busy host moves them. */
static void read_timing(struct stored_run *run, const json_t *timing, struct arena *arena)
{
    for (size_t i = 0; i < json_array_size(timing); i++) {
        const json_t *series = json_array_get(timing, i);
        const int node =
            strcmp(run->kind, "traffic") == 0 ? (int)json_integer_value(json_object_get(series, "node")) : 0;
        const char *name = arena_format(arena, "%s%s", node != 0 ? label_format("node %d ", node).text : "",
                                        copy_string(arena, series, "name"));
        add_time(run, arena_format(arena, "%s, median", name), json_object_get(series, "median_ms"));
        add_time(run, arena_format(arena, "%s, 99 %%", name), json_object_get(series, "p99_ms"));
    }
}

static bool read_run(struct stored_run *run, const json_t *json, struct arena *arena)
{
    const json_t *results = json_object_get(json, "results");
    run->subject = copy_string(arena, json, "subject");
    run->kind = copy_string(arena, json, "kind");
    run->error = arena_string(arena, string_in(json, "error"));
    for (size_t i = 0; i < json_array_size(results); i++) {
        if (!read_result(run, json_array_get(results, i), arena)) {
            return false;
        }
    }
    read_timing(run, json_object_get(json, "timing"), arena);
    return json_is_array(results);
}

static bool read_runs(struct stored_report *report, const json_t *json, const char *path, struct error *error)
{
    const json_t *runs = json_object_get(json, "runs");
    const json_int_t format = json_integer_value(json_object_get(json, "format"));
    if (string_is(json, "tool", "cia420") && format > NEWEST_FORMAT) {
        return error_set(error, "%s: report format %lld needs a newer cia420", path, (long long)format);
    }
    if (!string_is(json, "tool", "cia420") || !json_is_array(runs)) {
        return error_set(error, "%s: this is JSON, but not a report that cia420 wrote with --json", path);
    }
    report->strict = json_is_true(json_object_get(json, "strict"));
    for (size_t i = 0; i < json_array_size(runs); i++) {
        if (!read_run(RUN_APPEND(report->runs), json_array_get(runs, i), &report->arena)) {
            return error_set(error,
                             "%s: the report is damaged: run %zu lacks its results, or a check or verdict in them",
                             path, i + 1);
        }
    }
    return true;
}

bool stored_report_read(struct stored_report *report, const char *path, struct error *error)
{
    struct text content = {0};
    json_error_t failure;
    const bool is_text = text_file_read(path, MOST_REPORT_BYTES, &content, error);
    json_t *json = is_text ? json_loadb(text_string(&content), content.length, JSON_ALLOW_NUL, &failure) : NULL;
    text_free(&content);
    if (is_text && json == NULL) {
        const bool is_cut = json_error_code(&failure) == json_error_premature_end_of_input;
        error_set(error, "%s:%d: %s; write it again with --json", path, failure.line,
                  is_cut ? "the report is cut off"
                         : label_format("this is not a JSON report (%.100s)", failure.text).text);
    }
    const bool understood = json != NULL && read_runs(report, json, path, error);
    json_decref(json);
    return understood;
}

void stored_report_free(struct stored_report *report)
{
    for (size_t i = 0; i < report->runs.count; i++) {
        free(report->runs.items[i].results.items);
        free(report->runs.items[i].times.items);
    }
    free(report->runs.items);
    arena_free(&report->arena);
}

bool stored_result_fails(const struct stored_result *result, bool strict)
{
    return !result->is_waived && (result->verdict == VERDICT_FAIL || (strict && result->verdict == VERDICT_WARN));
}
