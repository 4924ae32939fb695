/* What a line made while its machines were producing, in bounded memory. Nothing here judges. */
#pragma once

#include "analyzer/line/stops.h"

struct statistic {
    uint64_t count;
    double low;
    double high;
    double sum;
};

/* Sums over the times in which a saw measured the product. Lengths are in mm. */
struct saw_travel {
    double pulses;
    double counted;  /* by its length counter */
    double by_speed; /* by its product speed */
    double by_drive; /* by the product speed of the drive before it */
    double by_sync;  /* the master's sync speed in percent, times minutes */
};

struct saw_sample {
    bool is_valid;
    int64_t time;
    uint32_t counter;
    double length;
    double steady_speeds[2]; /* the drive's and the sync speed, as they have been since `steady_since` */
    int64_t steady_since;
};

enum {
    MOST_SET_LENGTHS = 64, /* of one saw; a further one counts as the nearest of them */
};

/* All regular cuts of a saw, however many there are. */
struct saw_pieces {
    struct statistic length; /* these two in mm */
    struct statistic error;
    size_t set_length_count;
    struct set_length_use {
        double length;
        uint64_t pieces;
    } set_lengths[MOST_SET_LENGTHS]; /* rising */
};

struct node_production {
    const struct profile *profile;
    struct statistic signals[LINE_MOST_VALUES]; /* raw; in the order of the node's values */
    struct saw_pieces pieces;
    struct saw_sample last;
    struct saw_travel all;
    struct saw_travel steady; /* at a steady line speed, where no ramp blurs a comparison */
    uint8_t drive;            /* of `by_drive`, or 0 */
};

struct production {
    const struct stops *stops;
    int64_t next_sample;
    uint64_t taken_cuts;
    struct node_production *nodes[NODE_ID_MAX + 1]; /* NULL for a node that has not produced */
};

/* What follows from that for a saw. A number is NAN where the traffic does not show it. */
struct saw_figures {
    struct statistic piece; /* these two in mm, of the regular cuts */
    struct statistic error;
    double error_share;      /* of the set length */
    double set_length;       /* the median of those cuts, else the mean of the signal */
    double speed;            /* in mm/min, as the saw measures it */
    double speed_ratio;      /* to the drive's */
    double pulses_per_metre; /* as the saw counts metres: its scaling factor */
    double pulses_per_drive_metre;
    double pulses_per_sync; /* in no unit: only to compare two recordings of a line without a drive */
    uint8_t drive;
};

/* `stops` must outlive it. */
struct production *production_create(const struct stops *stops);
void production_free(struct production *production);
void production_sample(struct production *production);
/* After stops_finish(). */
void production_finish(struct production *production);

/* After stops_take(). At a SYNC all values are of one cycle. */
static inline void production_take(struct production *production, const struct message *message)
{
    if (message->kind == MESSAGE_SYNC || production->stops->line->clock.now >= production->next_sample) {
        production_sample(production);
    }
}

/* NULL unless the node has produced under its present profile. */
const struct node_production *production_of(const struct production *production, uint8_t node);
/* Of the node's value at that position, in its unit. The count is 0 for a word and for a counter of the saw. */
struct statistic production_signal(const struct production *production, uint8_t node, size_t position);
/* The node must have produced. */
struct saw_figures production_saw(const struct production *production, uint8_t node);
/* NAN if it is empty. */
double statistic_mean(struct statistic statistic);
