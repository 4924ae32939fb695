/* Follows each timing, word and value of a line over a recording of any length, in even steps of time. */
#pragma once

#include "analyzer/line/line.h"
#include "conformance/series.h"

enum {
    MOST_TRACKS = 192,
    RECENT_SAMPLES = 1024, /* 20 s in fine steps */
};

/* What happened from one time to the next. For a word, `high` has the bits that were ever set, and `low` those that
 * always were. */
struct track_sample {
    int64_t time;
    int64_t low;
    int64_t high;
};

/* The samples of one step of time. */
struct track_point {
    struct track_sample extremes;
    double sum; /* of the value at each sample */
    uint32_t count;
};

struct track {
    uint8_t node;
    const struct min_max *timing; /* the one that it follows; NULL for a variable */
    struct variable variable;     /* the line may drop its own when a node gets another profile */
    int64_t step_end;             /* of its last point */
    size_t position;
    size_t count;
    struct track_point points[SERIES_MAX_POINTS];
    uint64_t sample_count;
    struct track_sample recent[]; /* a ring of RECENT_SAMPLES, if the tracks are fine */
};

struct tracks {
    struct line *line;
    bool
        is_fine; /* set before the first sample: samples are 20 ms apart however long the steps are, which takes time */
    int64_t step;
    int64_t last_time;
    bool has_begun;
    size_t next_track; /* tracks are visited in the same order each time, so the search starts here */
    size_t count;
    struct track *items[MOST_TRACKS];
};

/* `line` must outlive them. */
struct tracks tracks_make(struct line *line);
void tracks_free(struct tracks *tracks);
/* Takes what has happened since the last call, and gives the time on the line's clock at which the next is due. */
int64_t tracks_sample(struct tracks *tracks);
/* Of a timing, or else of a variable. NULL if it has no sample. */
const struct track *tracks_find(const struct tracks *tracks, uint8_t node, const struct min_max *timing,
                                const struct variable *variable);

/* Adds a later sample to one that spans both. */
void track_widen(const struct track *track, struct track_sample *span, struct track_sample sample);
/* In the track's unit, which is ms for a timing. False for a number that stands for something else than a quantity. */
bool track_scale(const struct track *track, struct track_sample sample, struct series_point *point);
/* Of a bit of a word: "status: ready". */
struct label track_bit_label(const struct track *track, unsigned bit);
