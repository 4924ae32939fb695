/* A node's heartbeats and guarding replies: the period, learnt or seen in SDO traffic, and the loss of either. */
#pragma once

#include "analyzer/line/sync.h"

struct line_heartbeat {
    const struct line_sync *sync;
    uint8_t node;
    struct kept_frame last; /* heartbeat or guarding reply */
    int64_t period;         /* 0 while unknown */
    int64_t consumer_time;  /* that another node was given for it, or 0 */
    int64_t limit;          /* the longest interval that is no loss, or 0 */
    struct timing interval;
    bool is_lost;
    bool is_watched;  /* a next heartbeat is expected */
    bool is_guarded;  /* `last` is a guarding reply */
    bool period_seen; /* in SDO traffic */
    unsigned open_guard_requests;

    bool measurable;     /* an interval may be measured from `last` */
    bool follows_change; /* `last` showed a new state */
    bool loss_is_certain;
    bool period_is_sure;
    int64_t last_busy;
    int64_t due_time; /* of the first one that is missing */
    int64_t intervals[3];
    uint64_t interval_count;
    int64_t learning_time;
    int64_t hurried_time;     /* for which intervals have been far below the period */
    struct deviation longest; /* interval while the period was not sure */
};

/* 0 if nothing says when the next one is due. */
static inline int64_t heartbeat_expected_period(const struct line_heartbeat *heartbeat)
{
    return heartbeat->period != 0 ? heartbeat->period : heartbeat->consumer_time;
}

/* The present frame is a heartbeat or a guarding reply. */
void heartbeat_take(struct line_heartbeat *heartbeat);
void heartbeat_take_guard_request(struct line_heartbeat *heartbeat);
/* 1017h was read or written. */
void heartbeat_configure(struct line_heartbeat *heartbeat, int64_t period, bool is_write);
/* The node is reset. */
void heartbeat_forget(struct line_heartbeat *heartbeat, bool has_booted);
void heartbeat_review(struct line_heartbeat *heartbeat);
void heartbeat_interrupt(struct line_heartbeat *heartbeat);
void heartbeat_finish(struct line_heartbeat *heartbeat);
