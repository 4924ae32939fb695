/* Conforming files, changed in small steps and judged. */
#pragma once

#include "conformance/file/file_suite.h"
#include "tests/harness/harness.h"

struct catalog *catalog(void);
const struct profile *table(const char *name);
/* The text of the dictionary as an EDS. */
const char *written(const struct dictionary *dictionary);
/* The caller frees the run. `profile` NULL: the one that is recognised. */
struct run *judged(const char *eds, const char *profile);

/*
 * The template of `profile` after `edits`, which are separated by '|':
 *   6005 HighLimit=1     sets a key, and adds the section if need be
 *   6005 -HighLimit      removes a key
 *   -FileInfo            removes a section
 *   +text                appends text
 *   drop 1A00:03         removes an entry or object, and keeps the lists and SubNumber right
 *   copy 1A00:02 1A00:03 adds one likewise
 */
const char *edited(const char *profile, const char *edits);

/* "fail profile.range 6005:00, warn eds.keys", in the order of the file. */
const char *findings(const struct run *run);

struct edit_case {
    const char *profile;
    const char *edits;
    const char *findings;
};

/* Expects exactly the findings of the case. The caller frees the run. */
struct run *judged_case(const struct edit_case *edit_case);
void expect_cases(const struct edit_case *cases, size_t count);
