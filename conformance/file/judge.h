/* What the file checks share. Private to conformance/file/. */
#pragma once

#include "conformance/file/checks.h"
#include "conformance/file/file_suite.h"

enum {
    MOST_FINDINGS = 500, /* per check and verdict; the rest are counted */
};

/* A finding that later ones of the same format and index are counted in. */
struct fold {
    const char *format;
    uint16_t index;
    struct result *result;
};

struct check_state {
    bool exercised;
    size_t failures;
    size_t warnings;
    struct result *overflow[VERDICT_COUNT];
    RUN_LIST(struct fold) folds; /* of warnings */
    struct fold latest_failure;
    uint32_t latest_failure_line;
};

struct judge {
    struct run *run;
    const struct eds_file *file;
    const struct dictionary *dictionary;
    const struct profile *profile;   /* NULL once the file has turned out to be of another profile */
    const struct profile *lookalike; /* whose shape the file has although 1000h denies it, or NULL */
    uint8_t node;                    /* or 0 */
    struct check_state states[CHECK_COUNT];
    struct result folded; /* stands in for a finding that was only counted */
};

/* The table's authority for a finding. */
struct file_basis {
    const char *clause;
    struct fact_basis basis;
    enum fact fact;
    bool harmless; /* a warning, however firm the fact */
};

#define BASIS(row, which) ((struct file_basis){(row)->clause, (row)->basis, (which), false})
#define HARMLESS(row, which) ((struct file_basis){(row)->clause, (row)->basis, (which), true})

/* Records that the check had something to judge, and returns `broken`. */
bool judge_tests(struct judge *judge, enum file_check check, bool broken);
/* None of the three returns NULL. Warnings of one format fold into the first. */
PRINTF_LIKE(4, 5)
struct result *judge_fail(struct judge *judge, enum file_check check, struct place place, const char *format, ...);
PRINTF_LIKE(4, 5)
struct result *judge_warn(struct judge *judge, enum file_check check, struct place place, const char *format, ...);
/* Fails if the fact binds, else warns. A device profile's warnings fold only within one object. */
PRINTF_LIKE(5, 6)
struct result *judge_breach(struct judge *judge, enum file_check check, struct file_basis basis, struct place place,
                            const char *format, ...);
void judge_compare(struct judge *judge, struct result *result, struct label expected, struct label observed);
void judge_add_excerpt(struct judge *judge, struct result *result);

/* Whether the clause is one of CiA 301, which every table includes, and not a device profile's own. */
bool clause_is_general(const char *clause);
/* Whether the device profile itself lays the object down, and so overrules what a general rule dislikes. */
bool judge_prescribes(const struct judge *judge, uint16_t index);
/* Whether the profile both counts the entry and lets a device do without it. */
bool judge_excuses_absence(const struct judge *judge, uint16_t index, unsigned sub);

/* The chosen node-ID, else the ends of their range: a value then has to be right for any. */
uint8_t judge_lowest_node(const struct judge *judge);
uint8_t judge_highest_node(const struct judge *judge);

struct label label_in_entry(const struct entry *entry, const struct value *value);
/* The configured value if there is one, else the default. */
const struct value *effective_value(const struct entry *entry);
/* How the file's format spells a key: "DefaultValue" or "defaultValue". */
const char *judge_key(const struct judge *judge, const char *eds_key);

struct place place_in_object(const struct object *object, uint32_t line);
/* On `line`, or on the entry's section if that is 0. */
struct place place_in_entry(const struct entry *entry, uint32_t line);

void check_structure(struct judge *judge);
void check_communication(struct judge *judge);
void check_mappings(struct judge *judge);
/* False if 1000h shows that the file is of another profile. */
bool check_device_type(struct judge *judge);
void check_profile(struct judge *judge);
void check_profile_values(struct judge *judge, const struct entry *entry, const struct profile_entry *row);
void check_profile_words(struct judge *judge);
void fill_object_table(struct judge *judge);
