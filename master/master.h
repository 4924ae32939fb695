/*
 * The one master: SYNC, its own heartbeat, NMT, and cyclic RPDOs from a process image, for any set of nodes.
 *
 * It does no I/O. It is a station: frames and time are handed to it, and its frames leave through `station.output`.
 * Attach it to the in-memory bus, or let master/master_bus.h run it on any bus. A new master sends nothing.
 */
#pragma once

#include "canopen/bus/station.h"
#include "canopen/nmt.h"
#include "master/process_image.h"

struct sync_schedule {
    int64_t period; /* of SYNC and of the RPDOs, which go out half a period after it; 0 for neither */
    uint32_t id;
    uint8_t overflow; /* of the counter; 0 for none */
    bool held;        /* SYNC goes out only through master_step_sync(); the RPDOs go on */
    uint8_t counter;  /* in the latest SYNC */
    int64_t due;      /* of the next SYNC, also while it is held */
};

struct master_node {
    uint8_t id;
    struct process_image image;
    bool sends_rpdos;     /* false at first; the user sets it, and clears it for a pause */
    uint8_t state;        /* from its latest heartbeat, or NMT_STATE_UNKNOWN */
    int64_t heartbeat_at; /* the time of that heartbeat */
    uint64_t boot_ups;
};

struct master {
    struct station station;
    struct sync_schedule sync;
    int64_t rpdos_due;
    uint8_t own_node;
    int64_t heartbeat_period;
    int64_t heartbeat_due;
    struct master_node *nodes[NODE_ID_MAX + 1]; /* by node-ID; NULL for a node that is not ours */
};

/* Free it with master_free(), unless an in-memory bus owns its station. */
struct master *master_create(void);
void master_free(struct master *master);

/* Starts the counter anew. Unless it is `held`, the first SYNC is due at once. */
void master_set_sync(struct master *master, int64_t period, uint32_t id, uint8_t overflow, bool held);
/* Sends one SYNC, held or not, and returns it. After a delay the next one is not hurried to catch up. */
struct frame master_step_sync(struct master *master, int64_t now);
/* Our heartbeat says Operational as node `own_node`. The first is due at once; `period` 0 pauses it. */
void master_set_heartbeat(struct master *master, uint8_t own_node, int64_t period);
void master_send_nmt(struct master *master, enum nmt_command command, uint8_t node);

/*
 * Adds a node, or begins anew with it; the pointer stays valid as long as the master. Its image gets the PDOs and
 * the values of `dictionary`, which may be NULL and is not kept. `profile` may be NULL and must stay.
 */
struct master_node *master_add_node(struct master *master, uint8_t id, const struct profile *profile,
                                    const struct dictionary *dictionary);
/* Sends the node's RPDOs once, out of turn and even while they are paused. */
void master_send_rpdos(struct master *master, struct master_node *node, int64_t now);
