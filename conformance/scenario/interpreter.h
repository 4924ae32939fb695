/* The Lua side of a scenario, which runs in a process of its own. Private to conformance/scenario/. */
#pragma once

#include "support/text.h"

#define LIST_TESTS 0

struct script_job {
    const char *path;
    const struct text *source;
    size_t test; /* counted from 1, or LIST_TESTS */
    uint8_t node;
    int64_t longest_computing; /* processor time between two calls */
};

/* Speaks as conformance/scenario/message.h says, and ends the process. */
_Noreturn void interpreter_run(const struct script_job *job, int socket);
