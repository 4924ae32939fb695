/*
 * A rule about frames: one row, and functions that hear the events of the line. It keeps its own state, says when it
 * was put to the test, and reports breaches in its own words. docs/architecture.md shows one.
 */
#pragma once

#include "analyzer/line/labels.h"
#include "conformance/rules/finding.h"
#include "conformance/rules/machine_watch.h"

/* The tolerances that no standard defines. */
struct rule_limits {
    struct line_limits line;
    int64_t sync_tolerance; /* of the mean period, in percent */
    int64_t confirm_time;
    int64_t sdo_timeout;
    int64_t nmt_timeout;
    int64_t max_load;        /* in percent */
    int64_t reaction_time;   /* a machine's later reaction is a warning */
    int64_t speed_tolerance; /* in percent */
    int64_t skew;            /* between two bits of a machine that belong together */
};

#define RULE_DEFAULT_LIMITS                                                                                          \
    {                                                                                                                \
        .line = LINE_DEFAULT_LIMITS, .sync_tolerance = 10, .confirm_time = 500 * MILLISECOND,                        \
        .sdo_timeout = 500 * MILLISECOND, .nmt_timeout = 500 * MILLISECOND, .max_load = 80, .reaction_time = SECOND, \
        .speed_tolerance = 2, .skew = 200 * MILLISECOND                                                              \
    }

/* A rule at work, on one node or on the bus. */
struct rule_context {
    const struct rule *rule;
    const struct line *line;
    const struct rule_limits *limits;
    const struct line_node *node; /* NULL for a rule of the bus */
    void *state;                  /* the rule's own; zeroed at the start, and with a new profile if it has `applies` */
    bool was_exercised;
    const struct machine_watch *machines;

    bool applies;
    bool is_suspended;
    int64_t wake_time;
    struct finding *findings;
    struct finding_list *all_findings;
    int64_t *earliest_wake_time;
    struct rule_context *next[LINE_EVENT_KIND_COUNT]; /* that hears this kind */
};

typedef void rule_handler(struct rule_context *context, const struct line_event *event);

enum rule_trait {
    RULE_OF_BUS = 1 << 0,              /* else there is one context for each node */
    RULE_NEEDS_TIME = 1 << 1,          /* it is not woken where the frames have no timestamps */
    RULE_NEEDS_FINE_TIME = 1 << 2,     /* coarse timestamps are the likely reason if it was not exercised */
    RULE_ALWAYS_EXERCISED = 1 << 3,    /* any bus, or any node that is heard, could have broken it */
    RULE_RESTS_ON_TIME = 1 << 4,       /* a breach is withdrawn if the time that it took never passed */
    RULE_NAMES_ENTRY = 1 << 5,         /* its words need the index before them in the timeline */
    RULE_OF_OPTIONAL_SERVICE = 1 << 6, /* if it was not exercised, the line has no such thing */
    RULE_FROM_TABLE = 1 << 7,          /* it applies only where the profile's table has a rule for its check */
};

struct rule {
    struct check check;        /* with the strongest basis of a breach, and the usual party */
    const char *held;          /* the message of a pass */
    const char *not_exercised; /* the reason for a skip */
    unsigned traits;
    size_t state_size;
    /*
     * A rule of a node hears that node's events and those of the whole bus; a rule of the bus hears all.
     * LINE_TICK comes only after rule_wake_at().
     */
    rule_handler *on[LINE_EVENT_KIND_COUNT];
    /* These may be NULL. */
    bool (*applies)(const struct profile *profile);   /* never asked without a profile; then it does not apply */
    const char *(*obstacle)(const struct line *line); /* a closer reason for a skip, or NULL */
    bool (*stands)(const struct finding *finding);    /* by default, if its node is known to be a CANopen node */
    /*
     * For speed: whether on[LINE_VALUE] needs the next changes of this value within its range. By default it needs all.
     * A rule that needs more than it said before calls values_watch_all().
     */
    bool (*watches)(const struct rule_context *context, const struct line_value *value);
};

/* One breach. Those that agree in `place`, `party` and `detail` fold into one finding. */
struct incident {
    struct place place; /* the node is filled in; a rule of the bus may name a device that is to blame */
    enum party party;   /* if it is not the rule's usual one */
    uint32_t detail;
    enum basis basis; /* if it is weaker than the rule's */
    const char *clause;
    const char *expected;
    const char *observed;
    const char *hint;
    const struct timing *timing;
    uint64_t count;      /* if it stands for more than one */
    const int64_t *time; /* if it was not just now */
    bool is_update;      /* it replaces the latest breach of its finding, which has the same time */
    bool is_refuted;     /* it takes that one back */
    const struct kept_frame *frames[DEVIATION_MOST_FRAMES]; /* by default the present one */
    const struct deviation *deviation;                      /* gives the last four of these */
};

/* The strings are copied. */
PRINTF_LIKE(3, 4)
void rule_report(struct rule_context *context, const struct incident *incident, const char *format, ...);
/* For a breach that may come with every frame. True if it has been counted, and its words are not needed. */
bool rule_count_repeat(struct rule_context *context, const struct incident *incident);
/* For LINE_TIME_UNDONE. */
void rule_withdraw_between(struct rule_context *context, int64_t from, int64_t to);

/* The rule could have been broken here. It can stand in `on`. */
static inline void rule_exercise(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    context->was_exercised |= !context->is_suspended;
}

/* For `on`: zeroes the state. */
void rule_forget(struct rule_context *context, const struct line_event *event);
/* Asks for one LINE_TICK at that time or soon after, in place of any asked for before. */
void rule_wake_at(struct rule_context *context, int64_t time);
/* Whether more than `duration` has passed since `since`, in busy time. If not, the rule is woken when it may have. */
bool rule_has_waited(struct rule_context *context, int64_t since, int64_t duration);

/* All findings of an engine, in the order of discovery. */
struct finding_list {
    RUN_LIST(struct finding *) all;
    struct timeline *timeline;
    bool has_news;
};
