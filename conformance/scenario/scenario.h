/* The user's own tests, as read from Lua files. docs/scenarios.md describes the language. */
#pragma once

#include "conformance/check.h"
#include "support/text.h"

struct scenario_test {
    const char *title;
    uint32_t line;
    unsigned needs;      /* as declared; a set of enum check_need */
    const char *profile; /* or NULL for any */
    uint8_t node;        /* or 0 for any */
    bool starts_node;
    int64_t timeout;
};

/* One file, which is one check. Each of its tests gives a result. */
struct scenario {
    struct check check;
    const char *path;
    struct text source;
    struct scenario_test *tests;
    size_t test_count, test_capacity;
};

struct scenarios {
    struct arena arena;
    struct scenario *items;
    size_t count;
    int64_t longest_computing; /* the processor time that a script may use between two calls */
    int64_t longest_silence;   /* the same in real time, for a script that is blocked or beyond Lua's reach */
};
