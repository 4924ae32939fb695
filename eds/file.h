/* What the readers of both formats, and the writer, share. Private to eds/. */
#pragma once

#include "eds/eds.h"
#include "eds/lists.h"

enum {
    MOST_FAILURES = 500, /* per rule; the rest are counted */
    MOST_WARNINGS = 50,
};

enum {
    BIT_RATE_COUNT = 8,
    MOST_PDOS = 512,       /* in each direction */
    USUAL_GRANULARITY = 8, /* mapping by whole bytes */
};

/* In kbit/s, by the bits of `device_info.bit_rates`. */
extern const unsigned bit_rates[BIT_RATE_COUNT];

/* Quotes text from the file in a message, cut to a length that can be read. */
#define QUOTED "'%.60s'"

enum severity {
    SEVERITY_FAIL,
    SEVERITY_WARN,      /* folds with findings of the same message */
    SEVERITY_WARN_ONCE, /* a warning that folds with all others of its kind */
};

struct rule_findings {
    bool applied;
    size_t failure_count;
    size_t warning_count;
    struct {
        const char *key;
        size_t position;
    } warnings[MOST_WARNINGS];
    size_t overflow[2]; /* by `is_mandatory`: 1 + the position of the finding that counts the rest */
};

struct eds_file {
    struct arena arena;
    struct eds_facts facts;
    struct dictionary *dictionary;
    struct text content; /* UTF-8; once split, each line ends in NUL */
    uint32_t *line_starts;
    uint32_t line_count;
    uint32_t list_lines[LIST_COUNT];
    struct eds_finding *findings;
    size_t finding_count;
    size_t finding_capacity;
    struct rule_findings rules[EDS_RULE_COUNT];
    size_t entry_count;
    size_t stored_bytes;
    size_t hint_count;
    bool refused;
    struct error refusal;
};

/* A piece of text and where it stands. `text` is NULL if the file does not give it, and never empty. */
struct field {
    const char *name; /* as the format spells it: "DefaultValue" */
    const char *text;
    uint32_t line;
};

PRINTF_LIKE(5, 6)
void file_note(struct eds_file *file, enum eds_rule rule, enum severity severity, struct eds_place place,
               const char *format, ...);
void file_apply(struct eds_file *file, enum eds_rule rule);
/* Gives up on the file; the first reason stands. Always returns false. */
PRINTF_LIKE(3, 4) bool file_refuse(struct eds_file *file, uint32_t line, const char *format, ...);
/* Counts text that goes into the dictionary, which references and compact arrays can multiply. */
bool file_count_bytes(struct eds_file *file, uint32_t line, size_t bytes);
/* Refuses the file when there are too many entries; the entry is added all the same. */
struct entry *file_add_entry(struct eds_file *file, struct object *object, uint8_t sub, const char *name,
                             uint32_t line);
/* "; did you mean 'x'?" or "". */
struct label file_hint(struct eds_file *file, const char *typed, const char *const *known, size_t count);

static inline struct eds_place at_line(uint32_t line)
{
    return (struct eds_place){.line = line};
}

static inline struct eds_place at_object(const struct object *object, uint32_t line)
{
    return (struct eds_place){.line = line, .index = object->index};
}

static inline struct eds_place at_entry(const struct entry *entry, uint32_t line)
{
    return (struct eds_place){.line = line, .index = entry->index, .has_sub = true, .sub = entry->sub};
}

static inline struct eds_place moved_to(struct eds_place place, uint32_t line)
{
    place.line = line;
    return place;
}

static inline bool file_is_xml(const struct eds_file *file)
{
    return eds_format_is_xml(file->facts.format);
}
