/* Simulated buses by name: what "--bus sim:NAME" opens. */
#pragma once

#include "simulator/network.h"

#define SIMULATED_LINE "line"

struct simulation_request {
    const char *name; /* a profile, a table file, or SIMULATED_LINE */
    const char *const *faults;
    size_t fault_count;
    struct network *network; /* if not NULL, it is filled in, for its cues; the bus owns the stations */
};

/* An in-memory bus with its stations attached. `catalog` must outlive it. */
struct bus *simulation_open(const struct simulation_request *request, struct catalog *catalog, struct error *error);
/* The profile of a node of the simulation that `name` stands for, or NULL if it has no such node. */
const struct profile *simulation_profile(const char *name, struct catalog *catalog, uint8_t node);
/* What that node's EDS would say, free of faults, or NULL as above. The caller frees it. */
struct dictionary *simulation_dictionary(const char *name, struct catalog *catalog, uint8_t node);
