/* The stations of a simulation, made from a list of nodes and faults. */
#pragma once

#include "canopen/bus/station.h"
#include "profiles/catalog.h"

struct node_config {
    const struct profile *profile;       /* NULL: the node-ID is not simulated */
    const struct dictionary *dictionary; /* NULL: the profile's built-in device */
};

struct cast_request {
    struct node_config roles[NODE_ID_MAX + 1]; /* by node-ID */
    bool has_master;
    const char *const *faults;
    size_t fault_count;
};

struct cast {
    struct station *stations[NODE_ID_MAX + 1]; /* by node-ID, else NULL */
    uint8_t master_node;
};

/* The lowest node-ID that is free; 0 if there is none, or no master. */
uint8_t cast_master_node(const struct cast_request *request);
/* Each fault goes to one station: node 10 if it applies there, else the first to which it does. */
bool cast_create(const struct cast_request *request, struct catalog *catalog, struct cast *cast, struct error *error);
/* For stations that no bus has taken over. */
void cast_destroy(struct cast *cast);
/* Asks for the standard line: a master, a co-extruder, a corrugator, a puller and a saw. */
void cast_request_line(struct cast_request *request, struct catalog *catalog);
