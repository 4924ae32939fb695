/* All checks of the program, by the command that runs them. */
#pragma once

#include "conformance/check.h"

struct suite {
    const char *title;
    check_lister *check_at;
    bool is_live;
};

/* Ends with {0}. */
extern const struct suite suites[];

/* The least permission under which a live check runs: a flag, or "default". */
const char *check_mode(const struct check *check);
