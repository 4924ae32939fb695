/* The stations of a simulation, made from a list of nodes and faults. */
#pragma once

#include "canopen/bus/station.h"
#include "profiles/catalog.h"

enum {
    SIMULATED_NODE = 10, /* the node-ID of a single simulated device */
};

struct node_config {
    const struct profile *profile;       /* NULL: the node-ID is not simulated */
    const struct dictionary *dictionary; /* NULL: the profile's built-in device */
};

struct network_config {
    struct node_config nodes[NODE_ID_MAX + 1]; /* by node-ID */
    bool has_master;
    const char *const *faults;
    size_t fault_count;
};

struct network {
    struct station *stations[NODE_ID_MAX + 1]; /* by node-ID, else NULL */
    struct cue *cues[NODE_ID_MAX + 1]; /* of each device but the master, else NULL; they last as the stations do */
    uint8_t master_node;
};

/* The lowest node-ID that is free; 0 if there is none, or no master. */
uint8_t network_master_node(const struct network_config *request);
/* Each fault goes to one station: node 10 if it applies there, else the first to which it does. One of a drive
 * prefers a corrugator. */
bool network_create(const struct network_config *request, struct catalog *catalog, struct network *network,
                    struct error *error);
/* For stations that no bus has taken over. */
void network_destroy(struct network *network);
/* Asks for the standard line: a master, a co-extruder, a corrugator, a puller and a saw. */
void network_config_line(struct network_config *request, struct catalog *catalog);
