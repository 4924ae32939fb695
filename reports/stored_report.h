/* A JSON report, read back for `compare` and `--rerun`. */
#pragma once

#include "conformance/run.h"
#include "support/error.h"

struct stored_result {
    const char *check;
    enum verdict verdict;
    bool is_waived;
    bool was_required;
    enum party party;
    uint8_t node;       /* or 0 */
    const char *object; /* "6005:00", or "". A finding on several objects is stored once for each. */
    const char *message;
};

/* A figure of a timing series, or a time that a plot marks. */
struct stored_time {
    const char *name; /* "node 10 TPDO 1 latency, median" */
    double milliseconds;
    double end; /* of a mark, on the time axis of its plot */
};

struct stored_run {
    const char *subject;
    const char *kind;
    const char *error; /* why it has no verdict, or NULL */
    RUN_LIST(struct stored_result) results;
    RUN_LIST(struct stored_time) times;
};

struct stored_report {
    struct arena arena;
    bool strict;
    RUN_LIST(struct stored_run) runs;
};

/* Whether the file starts as JSON does. */
bool stored_report_recognise(const char *path);
/* `report` starts zeroed, and is freed whatever the outcome. */
bool stored_report_read(struct stored_report *report, const char *path, struct error *error);
void stored_report_free(struct stored_report *report);

/* Whether this result made its run fail. */
bool stored_result_fails(const struct stored_result *result, bool strict);
