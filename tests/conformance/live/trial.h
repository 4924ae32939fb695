/* A live run against a simulated device, and what it must find. */
#pragma once

#include "conformance/live/live_suite.h"
#include "tests/harness/harness.h"

struct trial {
    const char *profile;
    const char *fault; /* or NULL */
    const char *only;  /* or NULL */
    bool without_eds;
    bool default_mode; /* else everything is allowed */
};

struct catalog *trial_catalog(void);
/* The caller frees the run. `error` is left empty if the run came to its end. */
struct run *run_trial(const struct trial *trial, struct error *error);
/* The first with that verdict, or NULL. A `check_id` of NULL stands for any check. */
const struct result *find_result(const struct run *run, const char *check_id, enum verdict verdict);

struct expected_finding {
    const char *fault; /* or a habit, or NULL */
    const char *check; /* runs alone */
    enum verdict verdict;
    const char *place;   /* as "1017:00", "1017" or "" */
    const char *words;   /* part of the message */
    const char *profile; /* NULL: the saw */
};

/* For each row, the check gives that result and none that is worse. */
void expect_findings(const struct expected_finding *rows, size_t count);
