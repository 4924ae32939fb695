/* What happened on a line, in the order of time. It is bounded: the oldest routine entries make way first. */
#pragma once

#include "profiles/profile.h"

enum timeline_kind {
    TIMELINE_NOTE,
    TIMELINE_FINDING, /* added by whoever judges the line */
    TIMELINE_FAULT,   /* a status word's fault bit rose */
    TIMELINE_STATUS,  /* any other change of a status word */
    TIMELINE_CONTROL, /* a change of a control word */
    TIMELINE_NMT_COMMAND,
    TIMELINE_INPUT, /* a change in a TPDO of a node that is no machine */
    TIMELINE_LOSS,  /* of frames, by the recorder */
};

enum severity {
    SEVERITY_ROUTINE,
    SEVERITY_ALARM,
    SEVERITY_FAULT,
};

/* Words may change with every frame, so their changes become text only when they are shown. */
struct word_change {
    const struct profile_word *word;
    bool is_first; /* nothing was known before */
    uint32_t before;
    uint32_t after;
    uint32_t ended; /* the bits of buttons and events that rose here and fell again... */
    int64_t lasted; /* ...after this long */
};

struct timeline_entry {
    int64_t time;
    enum timeline_kind kind;
    uint8_t node; /* or 0 */
    enum severity severity;
    const void *source; /* of TIMELINE_FINDING */
    char *text;         /* NULL for the change of a word */
    struct word_change change;
};

struct timeline {
    struct timeline_entry *entries;
    size_t count;
    uint64_t revision; /* grows with each entry that is added or removed */
    uint64_t ended_pulses;
    uint64_t forgotten;
};

void timeline_free(struct timeline *timeline);

/* The timeline takes over `entry.text`. */
void timeline_add(struct timeline *timeline, struct timeline_entry entry);
PRINTF_LIKE(3, 4) void timeline_note(struct timeline *timeline, struct timeline_entry entry, const char *format, ...);
/* Adds the end of `bits` to the recent entry in which they rose. False if there is none. */
bool timeline_end_pulse(struct timeline *timeline, uint8_t node, const struct profile_word *word, uint32_t bits,
                        int64_t time);
/* Removes the latest entry of `source` that has this time, if there is one. */
void timeline_remove(struct timeline *timeline, const void *source, int64_t time);
void timeline_remove_findings(struct timeline *timeline);

/* One printable line, without the node and the time: "fault bit rose; status: +fault -ready". */
void timeline_describe(struct text *text, const struct timeline_entry *entry);
