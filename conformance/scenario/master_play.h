/* A test that plays the master on the bench. Private to conformance/scenario/. */
#pragma once

#include "conformance/live/bench/bench.h"
#include "conformance/scenario/play.h"

enum {
    MOST_EMERGENCIES = 32,
};

enum service {
    SERVICE_HEARTBEAT,
    SERVICE_RPDOS,
    SERVICE_SYNC,
    SERVICE_COUNT,
};

struct master_play {
    struct play play; /* first, so that a method can find the rest */
    struct bench *bench;
    struct process_image *image; /* NULL while the node is not started by us */
    uint64_t cursor;
    bool is_dropped[SERVICE_COUNT];
    int64_t heartbeat_period;
    int64_t read_back_at; /* of what was set on a machine that we have not started; or 0 */
    bool shows_state;
    bool may_restart; /* the script has done something that can restart the node */
    /* What has come since the last command, and has not been expected yet. */
    unsigned boot_ups;
    uint16_t emergencies[MOST_EMERGENCIES];
    size_t emergency_count;
};

static inline struct master_play *as_master(struct play *play)
{
    return (struct master_play *)play;
}

/* False, and the test has ended, if the bench is halted. A frame that the guard refused ends only the test. */
bool master_goes_on(struct master_play *master);
/* The test is not tested, for the reason that the bench has. Always false. */
bool master_cannot_go_on(struct master_play *master);
/* Reads the next frame, unless none comes until then. */
bool master_take_frame(struct master_play *master, int64_t until);
/* The evidence of a failure, and the events that may be expected, begin here. */
void master_begin_command(struct master_play *master);
/* Starts the node, and SYNC, heartbeat and RPDOs. */
bool master_start_node(struct master_play *master);
/* The node restarts, and so knows nothing of what was set. */
void master_lose_node(struct master_play *master);
