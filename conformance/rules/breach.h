/* One breach of a rule, in words. */
#pragma once

#include "conformance/run.h"

struct breach {
    const char *message;  /* NULL if the rule holds */
    const char *expected; /* or NULL */
    const char *observed; /* or NULL */
    const char *clause;   /* NULL for the source of the check */
    enum basis basis;
};

/* The result of `check` for a breach. It has copies of the strings. */
struct result *breach_report(struct run *run, const struct check *check, struct place place, struct breach breach);
