#include "simulator/simulation.h"

#include "canopen/bus/memory_bus.h"
#include "simulator/builtin.h"

#include <string.h>

static bool request_by_name(const char *name, struct catalog *catalog, struct network_config *request,
                            struct error *error)
{
    if (strcmp(name, SIMULATED_LINE) == 0) {
        network_config_line(request, catalog);
        return true;
    }
    request->nodes[SIMULATED_NODE].profile = catalog_find(catalog, name, error);
    return request->nodes[SIMULATED_NODE].profile != NULL;
}

struct bus *simulation_open(const struct simulation_request *request, struct catalog *catalog, struct error *error)
{
    struct network_config wanted = {.faults = request->faults, .fault_count = request->fault_count};
    struct network network;
    if (!request_by_name(request->name, catalog, &wanted, error) ||
        !network_create(&wanted, catalog, &network, error)) {
        return NULL;
    }
    if (request->network != NULL) {
        *request->network = network;
    }
    struct bus *bus = memory_bus_open(label_format("sim:%s", request->name).text);
    for (size_t node = 1; node <= NODE_ID_MAX; node++) {
        if (network.stations[node] != NULL) {
            memory_bus_attach(bus, network.stations[node]);
        }
    }
    return bus;
}

const struct profile *simulation_profile(const char *name, struct catalog *catalog, uint8_t node)
{
    struct network_config request = {0};
    struct error error;
    return node <= NODE_ID_MAX && request_by_name(name, catalog, &request, &error) ? request.nodes[node].profile : NULL;
}

struct dictionary *simulation_dictionary(const char *name, struct catalog *catalog, uint8_t node)
{
    const struct profile *profile = simulation_profile(name, catalog, node);
    return profile != NULL ? builtin_dictionary(catalog, profile) : NULL;
}
