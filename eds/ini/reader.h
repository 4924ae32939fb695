/* The reader of EDS and DCF files (CiA 306). Private to eds/. */
#pragma once

#include "eds/field.h"

enum section_kind {
    SECTION_FILE_INFO,
    SECTION_DEVICE_INFO,
    SECTION_DUMMY_USAGE,
    SECTION_COMMENTS,
    SECTION_COMMISSIONING,
    SECTION_DYNAMIC_CHANNELS,
    SECTION_LIST, /* `index` is its enum object_list */
    SECTION_OBJECT,
    SECTION_SUB,
    SECTION_NAMES,
    SECTION_VALUES,
    SECTION_DENOTATIONS,
    SECTION_LINKS,
    SECTION_MODULE_LIST, /* this kind and the rest are told apart by name, and not read */
    SECTION_MODULE,
    SECTION_TOOL,
    SECTION_UNKNOWN,
};

struct section {
    const char *name;
    uint32_t line;
    enum section_kind kind;
    uint16_t index;
    uint8_t sub;
    size_t first_key;
    size_t key_count;
};

struct key {
    struct field field; /* named as it is typed */
    bool understood;
};

struct ini {
    struct eds_file *file;
    struct section *sections; /* once sorted: by kind, index and sub-index, without duplicates */
    size_t section_count;
    size_t section_capacity;
    struct key *keys;
    size_t key_count;
    size_t key_capacity;
    struct value compact_pdo;
};

/* A key that is a number: "3=0x1018". */
struct ini_item {
    uint32_t number;
    struct field field;
};

struct ini_item_list {
    struct ini_item *items; /* by rising number, without duplicates; for free() */
    size_t count;
    struct value declared; /* the count that the section states */
};

void ini_read(struct eds_file *file);

/* lines.c */
void ini_parse_lines(struct ini *ini);

/* sections.c */
void ini_classify_section(struct eds_file *file, struct section *section);
void ini_sort_sections(struct ini *ini);
/* NULL if there is none. */
const struct section *ini_section(const struct ini *ini, enum section_kind kind, uint16_t index, uint8_t sub);
/* The first section at or after that position in the sorted order; may be one past the last. */
const struct section *ini_section_from(const struct ini *ini, enum section_kind kind, uint16_t index, uint8_t sub);
struct eds_place ini_section_place(const struct section *section);

/* keys.c */
/* Sorts the section's keys into `fields`, one for each of `names`, and reports duplicates and unknown keys. */
void ini_collect(const struct ini *ini, const struct section *section, struct eds_place place, const char *const *names,
                 size_t count, struct field *fields);
/* Reports a field that is missing or empty. */
bool ini_require(const struct ini *ini, const struct section *section, struct eds_place place, struct field field);
/* The keys `prefix`1, `prefix`2... of a section that states their number under `count_name`. */
struct ini_item_list ini_collect_items(const struct ini *ini, const struct section *section, const char *count_name,
                                       const char *prefix);

/* info.c, objects.c, compact.c, lists.c */
void ini_read_info(struct ini *ini);
void ini_read_objects(const struct ini *ini);
/* Adds sub-indices 0 to `count` in the likeness of `model`. */
void ini_expand_compact_object(const struct ini *ini, struct object *object, const struct entry *model, uint8_t count);
void ini_read_compact_lists(const struct ini *ini);
void ini_expand_compact_pdos(const struct ini *ini);
void ini_read_lists(const struct ini *ini);
