/* Device descriptions (EDS, DCF, XDD, XDC) to a dictionary, and a dictionary back to EDS. */
#pragma once

#include "canopen/dictionary.h"
#include "support/error.h"

#include <stdio.h>

/* Past any of these a file is refused. docs/eds.md lists them. */
enum eds_limit {
    EDS_MAX_BYTES = 16 * 1024 * 1024,
    EDS_MAX_LINES = 1000 * 1000,
    EDS_MAX_LINE_BYTES = 64 * 1024, /* of an EDS or DCF; XML may be all on one line */
    EDS_MAX_ENTRIES = 200 * 1000,
    EDS_MAX_XML_NODES = 500 * 1000, /* tags and attributes */
    EDS_MAX_XML_ATTRIBUTES = 100,   /* of one element */
    EDS_MAX_XML_DEPTH = 64,
};

enum eds_format {
    EDS_FORMAT_EDS,
    EDS_FORMAT_DCF,
    EDS_FORMAT_XDD,
    EDS_FORMAT_XDC,
};

static inline bool eds_format_is_xml(enum eds_format format)
{
    return format == EDS_FORMAT_XDD || format == EDS_FORMAT_XDC;
}

/* The groups into which the rules of the file formats fall. */
enum eds_rule {
    EDS_RULE_ENCODING,
    EDS_RULE_SYNTAX,
    EDS_RULE_DUPLICATES,
    EDS_RULE_SECTIONS,
    EDS_RULE_KEYS,
    EDS_RULE_VALUES,
    EDS_RULE_VERSION,
    EDS_RULE_LISTS,
    EDS_RULE_SUB_OBJECTS,
    EDS_RULE_COMPACT,
    EDS_RULE_REFERENCES,
    EDS_RULE_COUNT,
};

struct eds_place {
    uint32_t line;  /* or 0 */
    uint16_t index; /* or 0 */
    bool has_sub;
    uint8_t sub;
};

/* A departure from the format. */
struct eds_finding {
    enum eds_rule rule;
    bool is_mandatory; /* the format demands it; else the departure is harmless or doubtful */
    struct eds_place place;
    const char *message;
    struct eds_place *folded; /* where the like findings are that were folded into this one */
    size_t folded_count;
    size_t folded_capacity;
};

struct eds_facts {
    const char *name; /* the path that it was read from */
    enum eds_format format;
    const char *encoding;
    bool encoding_is_guessed;
    size_t size;
    bool has_modules;
    unsigned disabled_pdos[2]; /* RPDOs, then TPDOs, that CANopenEditor lists but has switched off and does not count */
};

/* A file as read: its dictionary, its lines, and each departure from the format. */
struct eds_file;

/* NULL only if the file is unreadable, past a limit, or of another kind. A faulty file is read as far as it can be. */
struct eds_file *eds_read(const char *path, struct error *error);
/* As eds_read(); `name` stands for the file in messages. */
struct eds_file *eds_read_memory(const char *name, const void *bytes, size_t size, struct error *error);
void eds_free(struct eds_file *file);
const struct dictionary *eds_dictionary(const struct eds_file *file);
const struct eds_facts *eds_facts(const struct eds_file *file);
const char *eds_format_name(enum eds_format format);
/* The text of a line without its end, in UTF-8; NULL if there is no such line. */
const char *eds_line(const struct eds_file *file, uint32_t line);
/* The line of the list in which the object belongs, or 0: where to point when the object is missing. */
uint32_t eds_list_line(const struct eds_file *file, uint16_t index);

/* NULL past the last. */
const struct eds_finding *eds_finding_at(const struct eds_file *file, size_t position);
/* Whether the file holds anything that the rule applies to. */
bool eds_rule_applied(const struct eds_file *file, enum eds_rule rule);

/* `file_name` goes into [FileInfo]. The caller checks the stream for errors. */
void eds_write(const struct dictionary *dictionary, const char *file_name, FILE *stream);
/* Appends a value as an EDS spells it, with integers in decimal; `node` 0 leaves $NODEID in. */
void eds_append_value(struct text *text, const struct value *value, uint16_t type, uint8_t node);
