/* Playing the SYNC producer, and counting each TPDO against our own SYNC frames. */
#pragma once

#include "conformance/live/bench/findings.h"

#define NO_TPDO_CAME "no TPDO came, not even when one was due"

enum {
    MOST_COUNTED_TPDOS = 32,
    ANY_TYPE = -1,
    QUICK_SYNC_HASTE = 4, /* for pace_sync_period() */
};

struct tpdo_counter {
    struct pdo pdo;
    bool has_come;      /* at any time since it was chosen, which gives its silence a meaning */
    bool awaited;       /* the next SYNC is held back until it has come, so that a late frame is not miscounted */
    unsigned count;     /* in this cycle */
    unsigned total;     /* since the last sync_producer_clear() */
    unsigned unchanged; /* of those, how many held the same data as the one before */
    struct logged_frame first; /* in this cycle */
    struct logged_frame last;
};

struct sync_producer {
    struct bench *bench;
    struct tpdo_counter tpdos[MOST_COUNTED_TPDOS];
    size_t count;
    uint32_t sync_id;
    int64_t period;   /* that of the settings, unless a check changes it */
    uint8_t overflow; /* of the SYNC counter; 0 for none */
    uint8_t counter;  /* in the latest SYNC */
    int64_t due;      /* when the next SYNC should go, in real time */
    struct logged_frame sync;
    uint64_t cursor;
    uint64_t cycle_from; /* in the history */
    /* If set, sees each frame of a counted TPDO before it is counted. */
    void (*inspect)(void *context, struct tpdo_counter *tpdo, const struct logged_frame *logged);
    void *context;
};

#define FOR_EACH_TPDO(name, producer) \
    for (struct tpdo_counter * (name) = (producer)->tpdos; (name) < (producer)->tpdos + (producer)->count; (name)++)

/* For SYNC alone: no TPDO is counted. */
void sync_producer_init(struct sync_producer *producer, struct bench *bench);
/*
 * Counts every TPDO that is in use and takes the transmission type; with none in use it tries to set one up.
 * False, with the check's reason to skip, if there is nothing to count.
 */
bool sync_producer_prepare(struct sync_producer *producer, struct bench *bench, int type);
/* The same for either of the event-driven types, with the event timer set. */
bool sync_producer_prepare_timer(struct sync_producer *producer, struct bench *bench, int64_t event_timer);
/* Counts only the TPDOs for which `keep`, which may alter them, gives true. False if none is left. */
bool sync_producer_keep(struct sync_producer *producer, bool (*keep)(struct bench *bench, struct tpdo_counter *tpdo));
/* Sets a parameter of each counted TPDO, switching it off meanwhile if need be, and forgets those that refuse. */
bool sync_producer_configure(struct sync_producer *producer, uint8_t sub, int64_t value);
/* Starts the node, and sends SYNC until the TPDOs flow if they are of type 1. */
bool sync_producer_start(struct sync_producer *producer);
void sync_producer_cycle(struct sync_producer *producer);
/* Gives the last cycle the usual length, before a silence is evaluated. */
void sync_producer_linger(struct sync_producer *producer);
/* Counts frames without sending SYNC. */
void sync_producer_listen(struct sync_producer *producer, int64_t duration);
/* Forgets the frames so far, and awaits none. */
void sync_producer_clear(struct sync_producer *producer);

/* Reports each TPDO that has come since the last clear. The silence of one that never came earns no pass. */
void sync_producer_expect_silence(struct sync_producer *producer, struct citation citation, const char *when);

struct place tpdo_place(const struct tpdo_counter *tpdo);
/* Whether the PDO is valid and has a mapping that a frame can carry. */
bool pdo_is_in_use(const struct pdo *pdo);
