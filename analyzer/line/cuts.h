/* The cuts of a saw (CiA 420-4), why each came, and the length that was in force. Lengths are in mm. */
#pragma once

#include "analyzer/line/machine_words.h"
#include "analyzer/line/travel.h"

enum cut_cause {
    CUT_BY_LENGTH, /* or by nothing that the bus shows */
    CUT_BY_MASTER,
    CUT_BY_OPERATOR,
    CUT_BY_LIMIT_SWITCH,
    CUT_BY_CORRUGATOR,
    CUT_BY_SAMPLE,
    CUT_BY_STOP, /* the saw reports its way back as a cut */
    CUT_BY_GROOVES,
    CUT_CAUSE_COUNT,
};

/* One whose beginning and end were both seen, with the piece that it cut off. */
struct cut {
    int64_t time; /* of its beginning */
    int64_t duration;
    double set_mm;     /* the length in force; NAN if that is not known, as in groove mode */
    double reached_mm; /* the travel since the cut before began, else what the saw had counted; or NAN */
    enum cut_cause cause;
    uint8_t node;
    bool is_regular; /* the saw was producing undisturbed, from one cut by length to the next */
};

enum {
    MOST_KEPT_CUTS = 50000,
    RECENT_CUTS = 128, /* more than there can be saws */
};

struct cut_list {
    struct cut *items; /* the first MOST_KEPT_CUTS */
    size_t count;
    size_t capacity;
    uint64_t total;
    struct cut recent[RECENT_CUTS]; /* a ring, by `total` */
};

/* An edge of new_length takes the set length over, and it is in force after the next cut (6.15). */
struct set_lengths {
    double in_force; /* without an edge, the set length when the saw was first seen or switched on; 0 for none */
    double former;
    double typed;   /* the set length as it stands */
    double next;    /* taken over, if `has_next` */
    double largest; /* of all that may be in force */
    int64_t edge_time;
    bool has_next;
    bool edge_was_in_cut;
    bool is_taken_over; /* `in_force` is, by an edge that was seen */
    bool is_settled;    /* and even a slow saw has had the time for that */
};

/* The product from the beginning of one cut to that of the next. */
struct piece {
    struct travel_mark start;
    int64_t start_time;
    int64_t start_error; /* by how much that time may be late */
    bool has_start;
    enum cut_cause start_cause;
    bool is_disturbed;
    bool has_own_length; /* it may be a sample, or end at the limit switch */
    /* Once it has ended. */
    struct set_lengths lengths;
    struct travel travel;
    double error; /* the travel during the doubt about its two ends */
};

struct saw_cuts {
    bool is_saw;
    uint32_t cutting, program_on, new_length, groove_mode; /* masks */
    struct condition producing;
    struct condition requests[CUT_CAUSE_COUNT];
    int64_t request_times[CUT_CAUSE_COUNT]; /* when each was last seen, if no cut has answered it; else NEVER */
    struct odometer odometer;
    double highest_count; /* of the saw's own length counter in this piece */
    bool had_edge_bit;    /* new_length when it was last seen */
    struct set_lengths lengths;
    double shortest; /* the saw has cut a piece this short by length, or 0 */
    struct piece piece;
    bool is_in_cut;     /* whose beginning was seen */
    struct piece ended; /* by `last_cut` */
    struct cut last_cut;
    struct kept_frame cut_frame; /* that began it */
    int64_t usual_duration;      /* of the cut before it that nothing stopped, or 0 */
    bool was_stopped;
};

const char *cut_cause_name(enum cut_cause cause);
void cut_list_add(struct cut_list *list, const struct cut *cut);

void cuts_begin(struct saw_cuts *saw, const struct profile *profile);
void cuts_interrupt(struct saw_cuts *saw);
/* Often, and before cuts_take_words(). */
void cuts_measure(struct saw_cuts *saw, const struct node_values *values);
/* True if a cut has ended. */
bool cuts_take_words(struct saw_cuts *saw, const struct node_values *values, const struct machine_words *before,
                     const struct machine_words *words);

/* By how much a piece that has ended may differ from `length`. */
double piece_tolerance(const struct piece *piece, double length, const struct line_limits *limits);
bool piece_has_length(const struct piece *piece, double length, const struct line_limits *limits);
/* The saw's minimum length (6.5), or NAN. */
double saw_minimum_length(const struct node_values *values);
/* Whether the saw has to use `lengths->in_force`: it was taken over in time, and is known not to be too short. */
bool saw_length_is_known(const struct saw_cuts *saw, const struct set_lengths *lengths,
                         const struct node_values *values);
