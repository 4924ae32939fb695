/* Everything that one invocation found, and the conclusion that every format draws from it. */
#pragma once

#include "conformance/run.h"

#include <time.h>

/* In rising order of precedence. */
enum conclusion {
    CONCLUSION_PASS,
    CONCLUSION_NO_VERDICT,
    CONCLUSION_FAIL,
};

/* What is said of one subject. */
struct chapter {
    struct run *run;
    const char *obstacle; /* why the run could not start or finish, or NULL */
};

struct report {
    const char *command; /* as typed */
    time_t started;
    bool strict; /* warnings fail */
    RUN_LIST(struct chapter) chapters;
};

/* Whether this result alone makes the run fail. */
bool report_fails_on(const struct report *report, const struct result *result);
/* Why the chapter's results are not a complete verdict, or NULL. Inconclusive results speak for themselves. */
const char *chapter_obstacle(const struct chapter *chapter);
enum conclusion chapter_conclusion(const struct report *report, const struct chapter *chapter);
enum conclusion report_conclusion(const struct report *report);
/* "pass", "no-verdict" or "fail". */
const char *conclusion_name(enum conclusion conclusion);
/* "PASS", "NO VERDICT" or "FAIL". */
const char *conclusion_title(enum conclusion conclusion);

/* A failure, a warning or an inconclusive result, waived or not. */
bool result_is_finding(const struct result *result);

bool result_is_skip(const struct result *result);
/* Its verdict rests on a fact that no standard states. */
bool result_is_inferred(const struct result *result);

/* The findings of one party, without the waived. Each device is a party of its own. */
struct party_tally {
    enum party party;
    uint8_t node; /* of a device, or 0 */
    size_t verdicts[VERDICT_COUNT];
};

enum {
    MOST_PARTIES = PARTY_COUNT + NODE_ID_MAX,
};

/* Fills in the parties that have findings: the devices by node, the master, the bus. Gives their number. */
size_t run_parties(const struct run *run, struct party_tally parties[MOST_PARTIES]);

/* The untested results that share one reason. */
struct omission {
    const char *reason;
    const char *checks; /* "sdo.block, sdo.toggle (3)"; NULL for a note of the run */
};

struct omissions {
    struct arena arena;
    RUN_LIST(struct omission) list;
};

/* What was not checked and why: the selection, the run's notes, then its skips but those that do not apply. */
struct omissions run_omissions(const struct run *run);
void omissions_free(struct omissions *omissions);
