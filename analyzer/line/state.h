/* The whole state of a line. Each `shown` is the part that line.h lets others read. */
#pragma once

#include "analyzer/line/line.h"

/* A classic frame in brief, kept in case it becomes evidence. */
struct stamp {
    int64_t time;
    uint64_t data; /* little-endian, zero past `length` */
    uint16_t id;
    uint8_t length;
};

enum {
    SYNC_FOLLOWERS = 64, /* the most intervals that may make up for a long one */
    LEFTOVER_CYCLES = 3, /* for which queued TPDOs may follow the end of Operational */
    RECENT_SET_VALUES = 64,
    STREAM_MOST_VALUES = 16,
    TIMELINE_CAPACITY = 2048,
};

/* No frame is this short, so frames that are closer were stamped in one batch. */
#define TIE (40 * MICROSECOND)
/* A smaller step back is taken for jitter. */
#define LEAST_JUMP (5 * MILLISECOND)

struct clock_state {
    bool started;
    bool has_stamp;
    bool has_ties;    /* neighbouring frames have shared a time */
    bool interrupted; /* frames were lost or the time jumped since the last frame */
    bool lost_frames;
    int64_t last_stamp;
    int64_t position; /* `last_stamp` on the line's clock; `now` is the furthest that it has come */
    int64_t least_step;
    int64_t debt;      /* the last step back, which a step forward may undo */
    int64_t leap_from; /* the longest recent step, which a step back may undo */
    int64_t leap;
    int64_t silence; /* the total of the times in which the whole bus was silent */
};

/* A long SYNC interval, until the following ones show whether cycles were lost or only stamped late. */
struct suspect_gap {
    bool open;
    bool matters;
    bool reported; /* while it lasted */
    bool bus_silent;
    struct stamp before;
    struct stamp after;
    int64_t period;      /* before it; 0 if that was not known yet */
    int64_t burst_count; /* the followers that came at once: they count towards the period only with the gap */
    int64_t burst_sum;
    size_t follower_count;
    int64_t followers[SYNC_FOLLOWERS];
};

/* What the synchronous TPDOs did in the present cycle. */
struct cycle_tally {
    unsigned answers;
    unsigned extras;
    uint8_t doubling_node;
    uint8_t late_node;
    bool several_double;
    bool several_late;
};

struct sync_state {
    struct stamp last;
    bool anchored; /* an interval may be measured from `last` */
    bool needed;   /* the line was running at `last` */
    bool stalled;
    bool wrong_period;
    int64_t silence_at_last;
    uint64_t irregular_cycles; /* those in which no TPDO is owed: too long, too short or badly recorded */
    int64_t unrest;
    int64_t recent_sum;
    int64_t recent_count;
    int64_t block_sum; /* towards the next judgement of the mean period */
    int64_t block_count;
    struct stamp block_start;
    unsigned gaps_in_a_row;
    struct suspect_gap suspect;
    struct cycle_tally tally;
};

enum doubt_kind {
    DOUBT_NONE,
    DOUBT_SHORTFALL,
    DOUBT_EXTRA,
    DOUBT_SLOW,
};

/* A departure from the rhythm, until the next frame shows what it was. */
struct doubt {
    enum doubt_kind kind;
    uint64_t count;  /* frames too few or too many */
    uint64_t repaid; /* of those too few, the ones that came late */
    bool reported;   /* while it lasted */
    struct stamp before;
    struct stamp sync;
    struct stamp next_sync; /* the one that `frame` followed */
    struct stamp frame;
};

/* How a PDO keeps step with SYNC. */
struct rhythm {
    bool ignored;    /* its transmission type is known not to be cyclic */
    bool configured; /* `every` was seen in SDO traffic */
    bool trusted;
    bool anchored;  /* the next frame is due `every` cycles after `last_cycle` */
    bool repeats;   /* it has carried the same data twice running, so it is not sent on change */
    bool in_step;   /* nothing is in doubt, so a frame in its turn and within `prompt_latency` needs no judging */
    bool requested; /* by a remote frame, and not yet sent */
    bool silence_reported;
    unsigned every;
    unsigned default_every; /* by a profile text or a description, else 0 */
    unsigned departures;    /* from `default_every`, while learning */
    uint64_t pauses;
    uint64_t long_pauses;
    uint64_t streak;
    uint64_t hits; /* while learning: intervals like the one before, and unlike it */
    uint64_t misses;
    uint64_t last_cycle;
    uint64_t irregular_at_last;
    int64_t usual_latency;
    int64_t prompt_latency;
    int64_t usual_interval;
    struct stamp due_sync;
    struct doubt doubt;
};

/* How a button's bit came to be set. */
struct pulse {
    bool witnessed;
    uint64_t clear_cycle;
    struct stamp clear; /* the last frame without it */
    struct stamp rise;
};

struct tracked_value {
    struct line_value shown;
    bool is_faulty; /* out of range */
    enum word_kind word_kind;
    uint32_t roles[BIT_EDGE + 1]; /* the word's bits by enum bit_kind */
    uint32_t starts;              /* those that oppose another... */
    uint8_t stops[WORD_MAX_BITS]; /* ...and that other's number */
    struct pulse *pulses;         /* by bit; NULL without buttons */
};

/* The frames of one PDO. */
struct stream {
    struct line_pdo shown;
    struct node *node;
    bool is_tpdo;
    bool bound; /* `values` and `rhythm` follow the present layout */
    bool mapping_binds;
    bool current; /* `values` are those of `last` */
    struct stamp last;
    uint64_t last_cycle;
    const struct pdo_layout *steady_layout; /* set while frames of the length of `last` need no second look */
    unsigned frame_bits;
    uint8_t usual_length;
    unsigned usual_count;
    unsigned unusual_count;
    size_t value_count;
    struct tracked_value *values[STREAM_MOST_VALUES]; /* NULL where the node has no room */
    struct tracked_value *echo;                       /* the one among them that confirms a set value */
    size_t set_value_at;                              /* the position of the set value that is confirmed, or SIZE_MAX */
    struct rhythm rhythm;
};

/* A set value and the object that gives it back. */
struct confirmation {
    const struct profile_entry *entry; /* of that object; NULL if the profile has none */
    bool has_set_value;
    bool waiting;
    bool reported;
    int64_t set_value;
    int64_t last_echo;
    int64_t since;                   /* on the busy clock */
    int64_t since_time;              /* the same moment on the line's clock */
    const struct stream *set_stream; /* NULL if it was set by SDO */
    struct stamp set_frame;
    size_t recent_count;
    int64_t recent[RECENT_SET_VALUES];
};

struct heartbeat {
    bool watched;
    bool measurable;     /* an interval may be measured from `last` */
    bool follows_change; /* `last` showed a new state */
    bool escalated;      /* the present loss has been reported as sure */
    bool period_seen;    /* in SDO traffic */
    struct stamp last;
    int64_t last_busy;
    int64_t due_time; /* of the first one that is missing */
    int64_t intervals[3];
    uint64_t interval_count;
    int64_t hurried_time;  /* for which intervals have been far below the period */
    int64_t consumer_time; /* that another node was given for it, or 0 */
    unsigned open_guard_requests;
    bool answers_guarding;
};

struct request {
    bool waiting;
    bool reported;
    bool is_own;
    bool was_stopped; /* the node, when it was asked */
    int64_t busy;
    uint64_t cycle;
    struct stamp frame;
    struct incident incident;
};

/* Reset commands that a boot-up may yet answer. */
struct reset_orders {
    unsigned count;
    int64_t time; /* of the latest */
};

/* From the first reset command that is unanswered to its boot-up. */
struct boot_wait {
    bool open;
    bool reported;
    bool was_repeated;
    struct stamp command;
    int64_t busy; /* its time on the busy clock */
};

struct node {
    struct line_node shown;
    uint8_t id;
    const struct profile *profile; /* that its values were made for */
    bool is_real;
    bool is_started; /* by a command, since it last left Operational */
    bool is_stopped;
    bool emcy_cleared; /* by its last EMCY */
    bool running;      /* it is Operational, as far as can be told */
    bool was_asked_in_vain;
    bool may_be_reset;    /* by a command among lost frames; it has not shown life since */
    int64_t real_time;    /* when it last showed that it is real */
    uint64_t quiet_until; /* the cycle before which its TPDOs may be leftovers from Operational */
    uint64_t alive_cycle; /* the last in which it showed that it is Operational */
    int64_t sync_window;  /* 1007h, or 0 */
    struct reset_orders resets;
    struct boot_wait boot_wait;
    struct heartbeat heartbeat;
    struct request request;
    struct confirmation confirmation;
    struct folder *folders[ANOMALY_KIND_COUNT];
};

/* An anomaly, in the list of its node and kind. */
struct folder {
    struct anomaly shown;
    struct anomaly outranked; /* the warning that a failure displaced as the example, in case that is withdrawn */
    struct folder *next;
    int64_t previous_time; /* of the incident before its last */
    int64_t logged_time;   /* of its last entry in the timeline */
};

struct timeline {
    struct event *events;
    size_t count;
    uint64_t revision;
    uint64_t forgotten;
};

struct line {
    struct line_status shown;
    struct decoder *decoder;
    const struct message *message; /* the one being fed, or NULL */
    struct stamp stamp;            /* of that one */
    struct clock_state clock;
    struct sync_state sync;
    int64_t next_review;
    int64_t second_start; /* of the window in which the load is measured */
    uint64_t frames_at_second;
    uint64_t bits_at_second;
    bool overloaded;
    bool any_halted;
    bool link_is_down;
    struct reset_orders broadcast_resets; /* they also hold for nodes that appear later */

    unsigned running_count;
    unsigned absent_count;               /* nodes that were asked and are not there */
    struct node *nodes[NODE_ID_MAX + 1]; /* in the order of appearance */
    size_t node_count;
    struct stream *steady_streams[FRAME_ID_COUNT]; /* by identifier; a hint that must be checked */
    struct stream *streams[NODE_ID_MAX * LINE_MOST_PDOS];
    size_t stream_count;
    struct folder *bus_folders[ANOMALY_KIND_COUNT];
    struct folder **folders;
    size_t folder_count;
    size_t folder_capacity;
    struct timeline timeline;
};
