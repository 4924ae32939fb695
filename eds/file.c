#include "eds/file.h"

#include "support/suggest.h"

#include <string.h>

enum {
    MOST_HINTS = 5000, /* a hint costs a thousand times more than reading its line */
    MOST_STORED_BYTES = 3 * EDS_MAX_BYTES,
};

const unsigned bit_rates[BIT_RATE_COUNT] = {10, 20, 50, 125, 250, 500, 800, 1000};

void file_apply(struct eds_file *file, enum eds_rule rule)
{
    file->rules[rule].applied = true;
}

static size_t add_finding(struct eds_file *file, struct eds_finding finding)
{
    file->findings = array_grow(file->findings, file->finding_count, &file->finding_capacity, sizeof finding);
    finding.message = arena_string(&file->arena, finding.message);
    file->findings[file->finding_count] = finding;
    return file->finding_count++;
}

static void fold(struct eds_finding *finding, struct eds_place place)
{
    finding->folded = array_grow(finding->folded, finding->folded_count, &finding->folded_capacity, sizeof place);
    finding->folded[finding->folded_count++] = place;
}

static void count_overflow(struct eds_file *file, struct eds_finding finding)
{
    size_t *overflow = &file->rules[finding.rule].overflow[finding.is_mandatory];
    if (*overflow == 0) {
        finding.message = "there are too many findings of this kind, so the rest are only counted";
        *overflow = 1 + add_finding(file, finding);
    } else {
        fold(&file->findings[*overflow - 1], finding.place);
    }
}

static void add_warning(struct eds_file *file, struct eds_finding finding, const char *key)
{
    struct rule_findings *rule = &file->rules[finding.rule];
    for (size_t i = 0; i < rule->warning_count; i++) {
        if (strcmp(rule->warnings[i].key, key) == 0) {
            fold(&file->findings[rule->warnings[i].position], finding.place);
            return;
        }
    }
    if (rule->warning_count == MOST_WARNINGS) {
        count_overflow(file, finding);
        return;
    }
    rule->warnings[rule->warning_count].key = arena_string(&file->arena, key);
    rule->warnings[rule->warning_count++].position = add_finding(file, finding);
}

void file_note(struct eds_file *file, enum eds_rule rule, enum severity severity, struct eds_place place,
               const char *format, ...)
{
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    const struct eds_finding finding = {rule, severity == SEVERITY_FAIL, place, message};
    file_apply(file, rule);
    if (severity != SEVERITY_FAIL) {
        add_warning(file, finding, severity == SEVERITY_WARN_ONCE ? format : message);
    } else if (file->rules[rule].failure_count++ < MOST_FAILURES) {
        add_finding(file, finding);
    } else {
        count_overflow(file, finding);
    }
}

bool file_refuse(struct eds_file *file, uint32_t line, const char *format, ...)
{
    if (file->refused) {
        return false;
    }
    va_list arguments;
    va_start(arguments, format);
    const char *reason = arena_vformat(&file->arena, format, arguments);
    va_end(arguments);
    file->refused = true;
    return error_set(&file->refusal, "%s%s: %s", file->facts.name, line > 0 ? label_format(":%u", line).text : "",
                     reason);
}

bool file_count_bytes(struct eds_file *file, uint32_t line, size_t bytes)
{
    file->stored_bytes += bytes;
    return file->stored_bytes <= MOST_STORED_BYTES ||
           file_refuse(file, line, "the names and values of the file need more than the limit of %d MiB",
                       MOST_STORED_BYTES >> 20);
}

struct entry *file_add_entry(struct eds_file *file, struct object *object, uint8_t sub, const char *name, uint32_t line)
{
    if (++file->entry_count > EDS_MAX_ENTRIES) {
        file_refuse(file, line, "the file has more than the limit of %d entries", EDS_MAX_ENTRIES);
    }
    struct entry *entry =
        dictionary_add_entry(file->dictionary, object, sub, file_count_bytes(file, line, strlen(name)) ? name : "");
    entry->lines.section = line;
    return entry;
}

struct label file_hint(struct eds_file *file, const char *typed, const char *const *known, size_t count)
{
    struct suggestion suggestion = {.typed = typed};
    file->hint_count++;
    for (size_t i = 0; i < count && file->hint_count <= MOST_HINTS; i++) {
        suggestion_offer(&suggestion, known[i]);
    }
    return suggestion_hint(&suggestion);
}
