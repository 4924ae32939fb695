/* What the file checks share. Private to conformance/file/. */
#pragma once

#include "conformance/file/checks.h"
#include "conformance/rules/breach.h"

enum {
    MOST_FINDINGS = 500, /* per check and verdict; the rest are counted */
};

/* A finding that later ones of the same format and index are counted in. */
struct fold {
    const char *format;
    enum verdict verdict;
    uint16_t index;
    struct result *result;
};

struct check_state {
    bool exercised;
    size_t counts[VERDICT_COUNT];
    struct result *overflow[VERDICT_COUNT];
    RUN_LIST(struct fold) folds;
    struct fold latest_failure;
    uint32_t latest_failure_line;
};

struct checker {
    struct run *run;
    const struct eds_file *file;
    const struct dictionary *dictionary;
    const struct profile *profile;   /* NULL once the file has turned out to be of another profile */
    const struct profile *lookalike; /* whose shape the file has although 1000h denies it, or NULL */
    uint8_t node;                    /* or 0 */
    struct check_state states[CHECK_COUNT];
    struct result folded; /* stands in for a finding that was only counted */
};

/* Records that the check had something to checker, and returns `broken`. */
bool checker_exercise(struct checker *checker, enum file_check check, bool broken);
/*
 * A breach; never NULL. Warnings of one format fold into the first, those of a device profile only within one object.
 * Equal failures in one row of CiA 301, such as all TPDO records, fold too. A check of the table cites the clause of
 * the object at `place`.
 */
PRINTF_LIKE(5, 6)
struct result *checker_report(struct checker *checker, enum file_check check, enum basis basis, struct place place,
                              const char *format, ...);
/* For a departure from the table that makes no difference on the bus. */
enum basis advice_on(struct fact_basis row, enum fact fact);
/* The same for a breach of a shared rule; nothing if it has no message. */
void checker_report_breach(struct checker *checker, enum file_check check, struct place place, struct breach breach);
void checker_compare(struct checker *checker, struct result *result, struct label expected, struct label observed);
void checker_add_excerpt(struct checker *checker, struct result *result);

/* Whether the device profile itself lays the object down, and so overrules what a general rule dislikes. */
bool checker_prescribes(const struct checker *checker, uint16_t index);
/* Whether the profile both counts the entry and lets a device do without it. */
bool checker_allows_absence(const struct checker *checker, uint16_t index, unsigned sub);

/* The low word of 1000h, or -1 if the file does not give it. */
int checker_profile_number(const struct checker *checker);

/* The chosen node-ID, else the ends of their range: a value then has to be right for any. */
uint8_t checker_lowest_node(const struct checker *checker);
uint8_t checker_highest_node(const struct checker *checker);

struct label label_in_entry(const struct entry *entry, const struct value *value);
/* The configured value if there is one, else the default. */
const struct value *effective_value(const struct entry *entry);
/* How the file's format spells a key: "DefaultValue" or "defaultValue". */
const char *checker_key_name(const struct checker *checker, const char *eds_key);

struct place place_in_object(const struct object *object, uint32_t line);
/* On `line`, or on the entry's section if that is 0. */
struct place place_in_entry(const struct entry *entry, uint32_t line);
