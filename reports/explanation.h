/*
 * What a user wants to know of a check beyond its row: for `cia420 explain`, and under each finding of a report.
 *
 * The words are in explanations/, a line for each check: "CHECK | what we send | what passes | the usual cause".
 * CHECK may be a glob. A field that is empty is taken from the next line that matches.
 */
#pragma once

#include "conformance/check.h"

struct explanation {
    const char *stimulus; /* or NULL */
    const char *passes;   /* NULL where the check's title says it all */
    const char *cause;    /* or NULL */
};

/* The strings are in `arena`. */
struct explanation check_explain(struct arena *arena, const struct check *check);
