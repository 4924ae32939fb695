/* The SYNC period and its gaps, and which cycles are fit to count TPDOs in. */
#pragma once

#include "analyzer/line/event.h"
#include "analyzer/line/timing.h"

enum {
    SYNC_FOLLOWERS = 64, /* the most intervals that may make up for a long one */
};

/* A long interval, until the following ones show whether cycles were lost or only stamped late. */
struct long_interval {
    bool open;
    bool matters;
    bool was_told; /* while it lasted */
    bool bus_was_silent;
    struct kept_frame before;
    struct kept_frame after;
    int64_t period;      /* before it; 0 if that was not known yet */
    int64_t burst_count; /* the followers that came at once: they count towards the period only with the gap */
    int64_t burst_sum;
    size_t follower_count;
    int64_t followers[SYNC_FOLLOWERS];
};

/* Whether something befell more than one node. */
struct node_count {
    uint8_t last;
    bool is_several;
};

static inline void node_count_add(struct node_count *count, uint8_t node)
{
    count->is_several = count->is_several || (count->last != 0 && count->last != node);
    count->last = node;
}

/* What the synchronous TPDOs did in the present cycle. */
struct cycle_tally {
    unsigned answers;
    unsigned extras;
    struct node_count doubling;
    struct node_count late;
};

struct line_sync {
    const struct line_context *context;
    uint64_t count;
    struct kept_frame last;
    bool anchored;           /* an interval may be measured from `last` */
    int64_t period;          /* the recent mean without gaps; 0 while unknown */
    int64_t jitter;          /* the recent mean distance of an interval from `period` */
    int64_t expected_period; /* or 0 */
    struct timing interval;
    int64_t longest_interval;  /* that is no gap */
    uint64_t irregular_cycles; /* those in which no TPDO is owed: too long, too short or badly recorded */
    struct cycle_tally tally;
    unsigned running_nodes;
    bool any_node_halted;

    bool needed; /* the line was running at `last` */
    bool stalled;
    int64_t silence_at_last;
    int64_t irregularity; /* of the recent cycles */
    int64_t recent_sum;
    int64_t recent_count;
    int64_t block_sum; /* towards the next LINE_SYNC_MEAN */
    int64_t block_count;
    struct kept_frame block_start;
    bool has_told_mean;
    unsigned gaps_in_a_row;
    struct long_interval long_interval;
};

void sync_take(struct line_sync *sync);
/* After an NMT command. */
void sync_reconsider_need(struct line_sync *sync);
void sync_review(struct line_sync *sync);
void sync_interrupt(struct line_sync *sync);
void sync_finish(struct line_sync *sync);

/* Many recent cycles were too long or too short, as on a host that is overloaded. */
bool sync_is_erratic(const struct line_sync *sync);
/* Whether the cycle that is under way has already shown itself irregular. */
bool sync_cycle_is_irregular(const struct line_sync *sync);

/* Whether the timestamps can place a frame within its cycle. */
static inline bool sync_is_resolved(const struct line_sync *sync)
{
    return sync->context->clock->timed && clock_resolves(sync->context->clock, sync->period);
}
