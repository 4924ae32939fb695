/* The breaches of a rule that are alike, folded into one finding. Memory is bounded however many there are. */
#pragma once

#include "analyzer/line/line.h"
#include "conformance/rules/breach.h"

enum {
    FINDING_MOST_TIMES = 8,
};

/* One breach in words, with the frames that show it. */
struct finding_example {
    struct arena arena;
    int64_t time;
    struct breach breach; /* its message is one printable line, without the node and the time */
    const char *hint;     /* what the user can do about a doubt, or NULL */
    size_t frame_count;   /* in the order of the bus, with their times on the line's clock */
    struct evidence_frame frames[DEVIATION_MOST_FRAMES];
};

struct finding {
    const struct check *check; /* of its rule */
    struct place place;
    enum party party;
    uint32_t detail;             /* what else sets it apart from others of its rule, such as a code */
    const struct timing *timing; /* the measurements behind it, or NULL */
    uint64_t count;              /* 0 if its only breach has been withdrawn */
    int64_t last_time;
    uint64_t time_count; /* how often it was reported; breaches that are reported together have one time */
    int64_t times[FINDING_MOST_TIMES]; /* the first of those */

    struct finding_example settled; /* the first of the gravest breaches before the latest */
    struct finding_example latest;  /* it has a message only if it is graver than that */
    uint64_t latest_count;          /* 0 if the latest cannot be changed any more */
    int64_t previous_time;
    int64_t noted_time; /* of its last entry in the timeline */
    bool is_news;
    const struct rule_context *context;
    struct finding *next; /* of the same rule and node */
};

/* The first of its gravest breaches. */
static inline const struct finding_example *finding_example(const struct finding *finding)
{
    return finding->latest.breach.message != NULL ? &finding->latest : &finding->settled;
}

static inline enum verdict finding_verdict(const struct finding *finding)
{
    return verdict_of_breach(finding_example(finding)->breach.basis);
}

/* Its result under `check`, with the frames. The message gives the times if `clock` is not NULL. */
struct result *finding_report(struct run *run, const struct check *check, const struct finding *finding,
                              const struct line_clock *clock);

void finding_free(struct finding *finding);
/* Adds `count` breaches, as yet without words. */
void finding_add(struct finding *finding, int64_t time, uint64_t count);
/* Whether the latest breach, with this basis, would be the example. */
bool finding_needs_example(const struct finding *finding, enum basis basis);
void finding_clear_example(struct finding_example *example);
/* Takes back the latest breach, which later frames have shown to be none. No earlier one can be taken back. */
void finding_withdraw_latest(struct finding *finding);
