/* The outcome of judging one file, node or recording. Checks fill it in; reports only read it. */
#pragma once

#include "canopen/frame.h"
#include "conformance/plot.h"
#include "conformance/selection.h"

/* Where a result applies. Zeroed: nowhere in particular. */
struct place {
    uint8_t node;   /* or 0 */
    uint16_t index; /* or 0 */
    bool has_sub;
    uint8_t sub;
    uint32_t line; /* in the run's `file`, or 0 */
};

struct evidence_frame {
    struct frame frame;
    const char *text; /* decoded */
};

struct folded_place {
    struct place place;
    struct folded_place *next;
};

/* What had become of a finding by the end of a recording. */
enum finding_end {
    END_UNTOLD,  /* the run is not one of `analyze` */
    END_UNKNOWN, /* it was not detected again, but nothing shows that its cause has gone */
    END_RECOVERED,
    END_STILL_WRONG,
};

/* Strings belong to the run's arena. They may hold any bytes from a file or device: reports make them safe. */
struct result {
    const struct check *check;
    enum verdict verdict;
    enum basis basis;    /* starts as the check's */
    enum party party;    /* likewise */
    bool does_not_apply; /* of a skip: the subject has no such thing, so nothing went untested */
    bool was_required;   /* it failed only because --require named it and it did not run */
    struct place place;
    const char *message;            /* complete in itself, without the place, clause or check id */
    const char *expected;           /* or NULL */
    const char *observed;           /* or NULL */
    const char *setup;              /* of a live node: its NMT state and what the check had written; or NULL */
    const char *clause;             /* starts as the check's source */
    const char *file;               /* of `place.line`, if that is not the run's file: a scenario; else NULL */
    const char *excerpt;            /* the text of `place.line`, or NULL */
    uint64_t repeats;               /* like findings folded into this one */
    struct folded_place *elsewhere; /* the other objects of those findings; see run_fold() */
    struct folded_place *last_elsewhere;
    int64_t duration;
    const struct evidence_frame *frames;
    size_t frame_count;
    const struct series *series;     /* the samples behind a timing verdict, or NULL */
    const struct plot *plot;         /* commands and reactions, or NULL; results may share one */
    const struct close_up *close_up; /* or NULL */
    enum finding_end end;
    int64_t quiet_time; /* from when it last happened to the end of the recording; negative without timestamps */
    const char *waiver; /* the reason, if the user accepts this deviation */
};

/* A line of the report's head: "Vendor-ID", "00000ABCh". */
struct property {
    const char *name;
    const char *value;
    bool is_from_user;
    bool repeats_a_stop; /* so only the JSON report has it */
};

/* What a profile standard defines in one clause. */
struct profile_clause {
    const char *clause; /* "CiA 420-4, 6.6" */
    uint16_t index;     /* of the object that it defines, or 0 */
    const char *subject;
    bool defines_behaviour; /* the control or status word, which only a running machine can prove */
};

/* A row of the table of profile against EDS against device. A cell is NULL where that side has no such entry. */
struct object_row {
    struct place place;
    const char *name;
    const char *profile;
    const char *eds;
    const char *device;
};

struct timeline_event {
    int64_t time;      /* from the start of the recording */
    uint8_t node;      /* or 0 */
    enum verdict tone; /* fail for a fault, warn for an alarm, else pass */
    const char *text;
};

struct run_stop_cause {
    int64_t time;     /* from the start of the recording */
    uint8_t node;     /* or 0 */
    const char *when; /* "420 ms before" */
    const char *text;
};

/* A time in which the line did not produce. */
struct run_stop {
    int64_t time; /* from the start of the recording */
    int64_t duration;
    bool has_recovered;
    uint8_t node;         /* the machine that stopped first */
    const char *reason;   /* "fault" */
    const char *text;     /* "saw 10: the fault bit rose" */
    const char *machines; /* those that stood, or that still stand */
    const char *advice;
    const struct run_stop_cause *causes;
    size_t cause_count;
    const struct close_up *close_up; /* or NULL */
};

/* A cut of a saw that was seen whole. A length that is not known is NAN. */
struct run_cut {
    int64_t time; /* from the start of the recording */
    uint8_t node;
    double set_mm;
    double reached_mm;
    const char *cause;
};

/* A row of the production summary. */
struct figure {
    uint8_t node;
    const char *name;
    const char *unit; /* or "" */
    unsigned decimals;
    uint64_t samples; /* 0 for a ratio of sums, which has only a mean */
    double low;
    double mean;
    double high;
};

enum run_kind {
    RUN_FILE,
    RUN_LIVE,
    RUN_TRAFFIC,
};

/* A growing array. Append with RUN_APPEND, which gives a pointer to the new, zeroed item. */
#define RUN_LIST(type)                                                \
    struct {                                                          \
        type *items; /* NOLINT(bugprone-macro-parentheses): a type */ \
        size_t count;                                                 \
        size_t capacity;                                              \
    }
#define RUN_APPEND(list)                                                                            \
    ((list).items = array_grow((list).items, (list).count, &(list).capacity, sizeof *(list).items), \
     &(list).items[(list).count++])

struct run {
    struct arena arena;
    enum run_kind kind;
    const char *subject;        /* the file's path, or "node 10 on can0" */
    const char *product;        /* the name that the device gives itself, or NULL */
    const char *file;           /* what `place.line` refers to, or NULL */
    const char *profile;        /* its name; NULL for traffic without one */
    const char *profile_reason; /* why that one, or NULL */
    const char *command;        /* repeats the run; "--only ID" may be appended */
    int64_t duration;
    int64_t time_origin;                     /* evidence frames are shown relative to this */
    int64_t date_origin;                     /* its Unix time; 0 if the frames have no date */
    const char *node_names[NODE_ID_MAX + 1]; /* the user's, or NULL */
    uint8_t guessed_master;                  /* or 0 */
    struct selection selection;
    RUN_LIST(struct result *) results;
    RUN_LIST(struct property) properties;
    RUN_LIST(const char *) notes; /* what was not checked or could not be restored, and why */
    RUN_LIST(struct series *) series;
    RUN_LIST(struct profile_clause) clauses;
    RUN_LIST(struct object_row) objects;
    RUN_LIST(struct timeline_event) timeline;
    RUN_LIST(struct run_cut) cuts;
    RUN_LIST(struct run_stop) stops; /* those that never ended, then the longest */
    uint64_t stop_total;             /* with the short ones that the list leaves out */
    bool never_produced;             /* the line has machines, and they all stood throughout */
    RUN_LIST(struct figure) production;
    struct result discarded; /* stands in for results of checks that are not selected */
};

struct tally {
    size_t verdicts[VERDICT_COUNT]; /* without the waived */
    size_t waived;
};

struct run *run_create(enum run_kind kind, const char *subject);
void run_free(struct run *run);

/* Never NULL, and valid as long as the run. The result of a check that is not selected is dropped. */
PRINTF_LIKE(5, 6)
struct result *run_report(struct run *run, const struct check *check, enum verdict verdict, struct place place,
                          const char *format, ...);
PRINTF_LIKE(5, 0)
struct result *run_vreport(struct run *run, const struct check *check, enum verdict verdict, struct place place,
                           const char *format, va_list arguments);
/* A rule was broken. The verdict follows from `basis`. */
PRINTF_LIKE(5, 6)
struct result *run_breach(struct run *run, const struct check *check, enum basis basis, struct place place,
                          const char *format, ...);
PRINTF_LIKE(5, 0)
struct result *run_vbreach(struct run *run, const struct check *check, enum basis basis, struct place place,
                           const char *format, va_list arguments);
/* Counts a like finding at `place` into `result`, and keeps the place, so that no waiver for another hides it. */
void run_fold(struct run *run, struct result *result, struct place place);
/* Copies both strings. */
void run_set_comparison(struct run *run, struct result *result, const char *expected, const char *observed);
PRINTF_LIKE(3, 4) void run_add_property(struct run *run, const char *name, const char *format, ...);
PRINTF_LIKE(2, 3) void run_add_note(struct run *run, const char *format, ...);
/* Keeps the name, without blanks at its end, unless it is empty. It need not end in a NUL. */
void run_name_product(struct run *run, const char *name, size_t size);
/* Lists the objects that the profile's own standard defines, for the table of clauses. NULL lists none. */
void run_list_clauses(struct run *run, const struct profile *profile);
/* The run owns the series. */
struct series *run_add_series(struct run *run, enum series_kind kind, const char *name, const char *unit);

/* "node 10", or with the user's name "Big saw (node 10)". */
struct label run_node_label(const struct run *run, uint8_t node);

/* These take a time from the start. "7927.001 s (03:12:07.001)", or only the seconds where there is no date. */
struct label run_time_label(const struct run *run, int64_t time);
/* "03:12:07.001", after the date in a run of more than a day. Empty where there is no date. */
struct label run_clock_label(const struct run *run, int64_t time);
/* "2026-03-05 03:12:07.001", or empty. */
struct label run_date_label(const struct run *run, int64_t time);

struct tally run_tally(const struct run *run);
/* The file that `place.line` is in, or NULL if the result has no line. */
const char *result_file(const struct run *run, const struct result *result);

struct place place_of_object(uint16_t index);
struct place place_of_entry(uint16_t index, uint8_t sub);
/* "6005:00", "6005" or "". */
struct label place_label(struct place place);
/* "object 6005:00: " or "object 1800h: ", to go before a message. A bare number there would read as a count. */
struct label place_prefix(struct place place);
