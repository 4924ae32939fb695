/* The long run under our own SYNC, which several checks judge. It takes constant memory for any number of cycles. */
#pragma once

#include "conformance/live/bench/period.h"
#include "conformance/live/bench/sync_producer.h"

/* How often something happened, and the first time that it did. */
struct occurrence {
    uint64_t count;
    uint64_t cycle;
    int64_t value;
    struct evidence evidence;
};

struct tpdo_statistics {
    struct pdo pdo;
    uint64_t frames;
    uint64_t silent;        /* cycles in a row without a frame */
    uint64_t overdue;       /* frames that may yet come late */
    uint64_t overdue_since; /* the cycle */
    struct occurrence missing, doubled;
    uint64_t over_limit;
    struct occurrence late; /* beyond the limit by more than this host's stalls explain */
    struct intervals latency;
    struct distribution clean_latency; /* of the cycles in which this host did not stall before the frame */
};

enum {
    MANY_CYCLES = 260, /* more than a byte can count */
    MOST_HASTE = 10,   /* how much quicker than usual SYNC may be */
};

struct sync_run {
    const char *obstacle; /* why there was no run, or NULL */
    uint64_t cycles;
    uint64_t stalled_cycles; /* for more than half the limit */
    bool kept_coming;        /* each TPDO came once in each of MANY_CYCLES cycles */
    bool left_operational;   /* by its own heartbeat */
    bool disturbed;          /* by lost frames or another master */
    int64_t limit;           /* of the latency */
    struct intervals sync;
    const struct rule_outcomes *outcomes;
    struct tpdo_statistics *tpdos;
    size_t count;
};

/* Measures on the first call. NULL, with the check's reason to skip, if there is nothing to judge. */
const struct sync_run *bench_sync_run(struct bench *bench);
/* Late so often that neither chance nor this host explains it. */
bool tpdo_is_often_late(const struct sync_run *sync_run, const struct tpdo_statistics *tpdo);
/* This host stalled too much to tell whether it is. */
bool tpdo_latency_is_unknown(const struct sync_run *sync_run, const struct tpdo_statistics *tpdo);
