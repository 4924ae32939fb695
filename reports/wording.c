#include "reports/wording.h"

#include "analyzer/trace/frame_time.h"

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

int padded_width(const char *string, int columns)
{
    return columns + (int)(strlen(string) - utf8_count(string));
}

const char *party_prefix(const struct result *result)
{
    static const char *const prefixes[PARTY_COUNT] = {"", "master: ", "bus: "};
    return result_is_finding(result) ? prefixes[result->party] : "";
}

void say_location(struct text *text, const struct run *run, const struct result *result)
{
    if (result_file(run, result) != NULL) {
        say(text, "%s:%" PRIu32 ": %s", result_file(run, result), result->place.line, party_prefix(result));
    } else if (party_prefix(result)[0] != '\0') {
        say(text, "%s", party_prefix(result));
    } else if (run->kind != RUN_FILE && result->place.node != 0) {
        say(text, "%s: ", run_node_label(run, result->place.node).text);
    } else {
        say(text, "%s: ", run->subject);
    }
}

const char *basis_sentence(enum basis basis)
{
    static const char *const sentences[BASIS_COUNT] = {
        [BASIS_SHALL] = "The standard requires this.",
        [BASIS_OFFICIAL_TEST] = "Only a case of CiA's test tool requires this. It matters for a certificate.",
        [BASIS_INFERRED] = "This is inferred. No available standard states it.",
        [BASIS_ADVICE] = "This is advice. The standard does not require it.",
        [BASIS_USER] = "Your own scenario or option requires this.",
    };
    return sentences[basis];
}

static void say_basis(struct text *text, const struct result *result)
{
    const bool is_breach = result->verdict == VERDICT_FAIL || result->verdict == VERDICT_WARN;
    const bool has_clause = result->clause != NULL && result->clause[0] != '\0';
    if (result_is_inferred(result) || (is_breach && result->basis != BASIS_SHALL)) {
        say(text, " (%s%s%s)", basis_name(result_is_inferred(result) ? BASIS_INFERRED : result->basis),
            has_clause ? "; " : "", has_clause ? result->clause : "");
    } else if (has_clause) {
        say(text, " (%s)", result->clause);
    }
}

void say_statement(struct text *text, const struct run *run, const struct result *result)
{
    if (party_prefix(result)[0] != '\0' && result->place.node != 0) {
        say(text, "%s: ", run_node_label(run, result->place.node).text);
    }
    if (result->place.index != 0) {
        say(text, "%s", place_prefix(result->place).text);
    }
    say(text, "%s", result->message);
    if (result->repeats > 0) {
        say(text, " (and %" PRIu64 " more like it)", result->repeats);
    }
    say_basis(text, result);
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

struct label finding_end_label(const struct result *result)
{
    if (result->end == END_STILL_WRONG) {
        return label_format("still wrong at the end");
    }
    struct label label = label_format("%s", result->end == END_RECOVERED ? "recovered" : "not known");
    if (result->quiet_time >= 0) {
        label_append(&label, "; it was last detected %s before the end", duration_label(result->quiet_time).text);
    }
    return label;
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
    say_field(text, indent, "outcome:", result->end != END_UNTOLD ? finding_end_label(result).text : NULL);
    say_field(text, indent, "waived:", result->waiver);
    for (size_t i = 0; i < result->frame_count; i++) {
        const struct evidence_frame *evidence = &result->frames[i];
        const struct label clock = evidence_clock_label(run, &evidence->frame);
        say(text, "%s%11s  %-20s  %s", indent,
            clock.text[0] != '\0' ? clock.text : evidence_time_label(run, &evidence->frame).text,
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

static struct label findings_label(const size_t verdicts[VERDICT_COUNT])
{
    const size_t warnings = verdicts[VERDICT_WARN];
    struct label label = label_format("%zu failed, %zu warning%s", verdicts[VERDICT_FAIL], warnings, plural(warnings));
    if (verdicts[VERDICT_INCONCLUSIVE] > 0) {
        label_append(&label, ", %zu inconclusive", verdicts[VERDICT_INCONCLUSIVE]);
    }
    return label;
}

struct label tally_label(struct tally tally)
{
    struct label label = findings_label(tally.verdicts);
    if (tally.waived > 0) {
        label_append(&label, ", %zu waived", tally.waived);
    }
    label_append(&label, ", %zu passed, %zu skipped", tally.verdicts[VERDICT_PASS], tally.verdicts[VERDICT_SKIP]);
    return label;
}

bool say_parties(struct text *text, const struct run *run)
{
    struct party_tally parties[MOST_PARTIES];
    const size_t count = run_parties(run, parties);
    if (count == 0 || (count == 1 && parties[0].party == PARTY_DEVICE && parties[0].node == 0)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        say(text, "%s%s (%s)", i == 0 ? "By party: " : "; ",
            parties[i].node != 0 ? run_node_label(run, parties[i].node).text : party_name(parties[i].party),
            findings_label(parties[i].verdicts).text);
    }
    return true;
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

struct label evidence_clock_label(const struct run *run, const struct frame *frame)
{
    if (run->date_origin == 0 || (frame->flags & FRAME_UNTIMED) != 0) {
        return (struct label){""};
    }
    const struct label date = frame_date_text(run->date_origin, frame->time - run->time_origin, 6);
    return label_format("%s", date.text + strcspn(date.text, " ") + (strchr(date.text, ' ') != NULL));
}

struct label node_cell_label(const struct run *run, uint8_t node)
{
    if (node == 0) {
        return (struct label){""};
    }
    return run->node_names[node] != NULL ? label_format("%u %s", node, run->node_names[node])
                                         : label_format("%u", node);
}

struct label series_label(const struct run *run, const struct series *series)
{
    if (run->kind == RUN_TRAFFIC && series->node != 0) {
        return label_format("%s %s", run_node_label(run, series->node).text, series->name);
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
