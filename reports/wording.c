#include "reports/wording.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

enum {
    MOST_OBJECTS_NAMED = 12,
};

void say_list(struct text *text, const char *format, va_list arguments)
{
    struct arena arena = {0};
    const char *string = arena_vformat(&arena, format, arguments);
    text_append_printable(text, string, strlen(string));
    arena_free(&arena);
}

void say(struct text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say_list(text, format, arguments);
    va_end(arguments);
}

void say_location(struct text *text, const struct run *run, const struct result *result)
{
    if (run->file != NULL && result->place.line != 0) {
        say(text, "%s:%" PRIu32, run->file, result->place.line);
    } else if (run->kind != RUN_FILE && result->place.node != 0) {
        say(text, "node %u", result->place.node);
    } else {
        say(text, "%s", run->subject);
    }
}

void say_statement(struct text *text, const struct result *result)
{
    if (result->place.index != 0) {
        say(text, "%s ", place_label(result->place).text);
    }
    say(text, "%s", result->message);
    if (result->repeats > 0) {
        say(text, " (and %" PRIu64 " more like it)", result->repeats);
    }
    if (result->clause != NULL && result->clause[0] != '\0') {
        say(text, " (%s%s)", result->inferred ? "inferred; " : "", result->clause);
    } else if (result->inferred) {
        say(text, " (inferred)");
    }
}

void say_repeat_command(struct text *text, const struct run *run, const struct result *result)
{
    if (run->command != NULL && result->check->judges_run) {
        say(text, "%s", run->command);
    } else if (run->command != NULL) {
        say(text, "%s --only %s", run->command, result->check->id);
    }
}

void say_elsewhere(struct text *text, const struct result *result)
{
    size_t count = 0;
    for (const struct folded_place *other = result->elsewhere; other != NULL; other = other->next) {
        if (count++ < MOST_OBJECTS_NAMED) {
            text_format(text, "%s%s", count > 1 ? ", " : "", place_label(other->place).text);
        }
    }
    if (count > MOST_OBJECTS_NAMED) {
        text_format(text, " and %zu more", count - MOST_OBJECTS_NAMED);
    }
}

static void say_field(struct text *text, const char *indent, const char *name, const char *value)
{
    if (value != NULL) {
        say(text, "%s%-9s %s", indent, name, value);
        text_append(text, "\n");
    }
}

void say_evidence(struct text *text, const char *indent, const struct run *run, const struct result *result)
{
    if (result->excerpt != NULL) {
        say(text, "%s%7" PRIu32 " | %s", indent, result->place.line, result->excerpt);
        text_append(text, "\n");
    }
    say_field(text, indent, "expected:", result->expected);
    say_field(text, indent, "observed:", result->observed);
    say_field(text, indent, "state:", result->setup);
    struct text elsewhere = {0};
    say_elsewhere(&elsewhere, result);
    say_field(text, indent, "also at:", elsewhere.data);
    text_free(&elsewhere);
    say_field(text, indent, "waived:", result->waiver);
    for (size_t i = 0; i < result->frame_count; i++) {
        const struct evidence_frame *evidence = &result->frames[i];
        say(text, "%s%11s  %-20s  %s", indent, evidence_time_label(run, &evidence->frame).text,
            frame_text(&evidence->frame).text, evidence->text != NULL ? evidence->text : "");
        text_append(text, "\n");
    }
}

const char *result_status(const struct result *result)
{
    return result->waiver != NULL ? "waived" : verdict_name(result->verdict);
}

const char *event_severity(const struct timeline_event *event)
{
    if (event->tone == VERDICT_FAIL) {
        return "fault";
    }
    return event->tone == VERDICT_WARN ? "alarm" : "info";
}

bool timeline_has_inferred_bits(const struct run *run)
{
    for (size_t i = 0; i < run->timeline.count; i++) {
        if (strchr(run->timeline.items[i].text, '?') != NULL) {
            return true;
        }
    }
    return false;
}

struct label tally_label(struct tally tally)
{
    const size_t warnings = tally.verdicts[VERDICT_WARN];
    struct label label =
        label_format("%zu failed, %zu warning%s", tally.verdicts[VERDICT_FAIL], warnings, plural(warnings));
    if (tally.verdicts[VERDICT_INCONCLUSIVE] > 0) {
        label_append(&label, ", %zu inconclusive", tally.verdicts[VERDICT_INCONCLUSIVE]);
    }
    if (tally.waived > 0) {
        label_append(&label, ", %zu waived", tally.waived);
    }
    label_append(&label, ", %zu passed, %zu skipped", tally.verdicts[VERDICT_PASS], tally.verdicts[VERDICT_SKIP]);
    return label;
}

struct label conclusions_label(const struct report *report)
{
    size_t counts[CONCLUSION_FAIL + 1] = {0};
    for (size_t i = 0; i < report->chapters.count; i++) {
        counts[chapter_conclusion(report, &report->chapters.items[i])]++;
    }
    return label_format("%zu failed, %zu passed and %zu had no verdict", counts[CONCLUSION_FAIL],
                        counts[CONCLUSION_PASS], counts[CONCLUSION_NO_VERDICT]);
}

struct label evidence_time_label(const struct run *run, const struct frame *frame)
{
    if ((frame->flags & FRAME_UNTIMED) != 0) {
        return label_format("-");
    }
    return label_format("%.6f", to_seconds(frame->time - run->time_origin));
}

struct label series_label(const struct run *run, const struct series *series)
{
    if (run->kind == RUN_TRAFFIC && series->node != 0) {
        return label_format("node %u %s", series->node, series->name);
    }
    /* A name may be worded for the middle of a sentence. */
    const size_t article = strncasecmp(series->name, "the ", strlen("the ")) == 0 ? strlen("the ") : 0;
    struct label label = label_format("%s", series->name + article);
    label.text[0] = (char)toupper((unsigned char)label.text[0]);
    return label;
}

bool series_has_statistics(const struct series *series)
{
    return series->kind == SERIES_TIMING && series->summary.count > 0;
}

struct label series_limits_label(const struct series *series)
{
    const char *unit = series->unit != NULL ? series->unit : "";
    if (series->has_low_limit && series->has_high_limit) {
        return label_format("%g to %g %s", series->low_limit, series->high_limit, unit);
    }
    if (series->has_high_limit) {
        return label_format("at most %g %s", series->high_limit, unit);
    }
    return series->has_low_limit ? label_format("at least %g %s", series->low_limit, unit) : (struct label){""};
}

struct label duration_label(int64_t duration)
{
    if (duration >= HOUR) {
        return label_format("%" PRId64 " h %02" PRId64 " min", duration / HOUR, duration % HOUR / MINUTE);
    }
    if (duration >= MINUTE) {
        return label_format("%" PRId64 " min %02" PRId64 " s", duration / MINUTE, duration % MINUTE / SECOND);
    }
    return label_format("%.3f s", to_seconds(duration));
}

struct label timestamp_label(time_t time)
{
    struct label label = {""};
    struct tm parts;
    if (gmtime_r(&time, &parts) != NULL) {
        strftime(label.text, sizeof label.text, "%Y-%m-%dT%H:%M:%S", &parts);
    }
    return label;
}
