/* Narrowing a message to the signals that --signal names and, with --changes, to what changed. */
#pragma once

#include "canopen/pdo.h"
#include "cli/decoding/filter.h"
#include "cli/decoding/formats.h"

/* What --changes leaves out. A zeroed one leaves out only what is the same. */
struct deadband {
    double size;
    bool is_percentage; /* of the value printed last; otherwise `size` is in the signal's unit */
};

/* The last frame of a cyclic kind on one identifier. */
struct last_seen {
    bool known;
    uint8_t node;
    uint8_t length;
    uint64_t content;    /* with the values printed last, where a deadband has left others out */
    uint64_t generation; /* the count of boot-ups or configurations of its node */
};

/* A zeroed one has seen nothing. */
struct narrowing {
    struct last_seen data[FRAME_ID_COUNT];
    bool requested[FRAME_ID_COUNT]; /* by a remote frame */
    uint64_t boot_ups[NODE_ID_MAX + 1];
    uint64_t configurations[NODE_ID_MAX + 1];
    struct message narrowed;
    struct signal signals[PDO_MAX_ENTRIES];
    int64_t before[PDO_MAX_ENTRIES];
};

/* Call this for every message: after a boot-up or a new mapping, a node's frames are news again. */
void narrowing_notice(struct narrowing *narrowing, const struct message *message);
/*
 * False if nothing is left to print. `printed` may point into the narrowing afterwards.
 * `changes` is NULL without --changes.
 */
bool narrowing_apply(struct narrowing *narrowing, const struct filter *filter, const struct deadband *changes,
                     struct printed *printed);
/* "1%" or "0.5" */
bool deadband_parse(const char *text, struct deadband *deadband);
