/* A script against a simulated device, with every frame kept. */
#pragma once

#include "conformance/live/live_suite.h"
#include "tests/harness/harness.h"

struct script_trial {
    const char *body;    /* of the test's function, whose argument is `saw`; it begins on line 2 of "t.lua" */
    const char *options; /* between the braces, or NULL */
    const char *profile; /* NULL: the saw */
    const char *fault;   /* or NULL */
    struct permissions allow;
};

#define MAY_RUN .allow = {.run = true}

struct script_outcome {
    enum verdict verdict;
    bool does_not_apply;
    const char *message;
    uint32_t line;
    size_t frame_count; /* of the result */
    const char *frames; /* all of the run, as candump writes them, one on each line */
    bool is_at_rest;    /* afterwards the node is Pre-operational, its control word is 0, and nothing cuts or turns */
};

struct script_outcome run_script(struct script_trial trial);
/* The verdict, the words in the message, and the rest afterwards. */
struct script_outcome expect_script(struct script_trial trial, enum verdict verdict, const char *words);
