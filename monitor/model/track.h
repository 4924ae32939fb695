/* What the monitor remembers of one node beyond the analyser's state: when bits changed, and how values went. */
#pragma once

#include "analyzer/decoder/message.h"
#include "monitor/model/history.h"
#include "monitor/model/trend.h"

enum {
    TRACK_GAUGES = 32,
    TRACK_RECENT = 32,
};

struct bit_change {
    uint32_t count;
    int64_t time;     /* of the last change */
    int64_t duration; /* of the state that it ended, if `count` is 2 or more */
};

struct word_state {
    bool known;
    uint32_t value;
    int64_t time; /* when it was last seen */
    struct bit_change changes[WORD_MAX_BITS];
};

/* A value that is mapped to a PDO, or that the profile names as a signal. */
struct gauge {
    struct variable variable;
    int64_t raw;
    bool ignored;
    bool is_set_value; /* it goes to the device */
    bool is_mapped;    /* to a PDO; otherwise only SDO traffic has shown it */
    int64_t time;
    struct trend trend;
};

struct track {
    const struct profile *profile; /* under which the words and gauges were taken */
    struct word_state words[WORD_KIND_COUNT];
    struct gauge *gauges[TRACK_GAUGES]; /* by rising index and sub-index */
    size_t gauge_count;
    bool gauges_left_out;
    struct history emergencies;
    struct history transfers; /* the frames that ended one */
};

struct gauge_pair {
    const struct gauge *lead;
    const struct gauge *set; /* of an actual value that has one, else NULL */
};

struct track *track_create(void);
/* NULL is ignored. */
void track_free(struct track *track);
/* Forgets the words and gauges if the profile is another. */
void track_set_profile(struct track *track, const struct profile *profile);
/* `row` is the message in words. */
void track_note(struct track *track, const struct message *message, const struct row *row);
/* The signal "set_speed" goes with "speed". Pairs come first, then mapped values, then others. Returns their number. */
size_t track_pairs(const struct track *track, struct gauge_pair pairs[TRACK_GAUGES]);
