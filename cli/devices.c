#include "cli/devices.h"

#include "cli/command.h"
#include "cli/connection.h"
#include "simulator/simulation.h"

#include <stdlib.h>
#include <string.h>

const struct option_spec device_options[] = {
    {"device", "N=P|FILE", "node N has this profile, table or EDS; may be repeated", OPTION_LIST,
     offsetof(struct device_settings, devices)},
    {"line", "FILE", "take the bus, the devices and the tolerances from this line file", OPTION_STRING,
     offsetof(struct device_settings, line_file)},
    {0},
};

static bool add_device(struct devices *devices, const char *argument, struct catalog *catalog, struct error *error)
{
    const char *equals = strchr(argument, '=');
    int64_t node = 0;
    if (equals == NULL || equals[1] == '\0') {
        return error_set(error, "--device takes a node-ID and a profile or file, as in 10=saw, not '%s'", argument);
    }
    if (!parse_integer(label_format("%.*s", (int)(equals - argument), argument).text, &node) || node < 1 ||
        node > NODE_ID_MAX) {
        return error_set(error, "--device %s: a node-ID is a number from 1 to %d", argument, NODE_ID_MAX);
    }
    struct named_device *device = &devices->nodes[node];
    const bool had_profile = device->profile != NULL && !device->recognised;
    const bool had_file = device->file != NULL;
    if (!named_device_add(device, equals + 1, catalog, error)) {
        return false;
    }
    if (catalog_knows(equals + 1) ? had_profile : had_file) {
        return error_set(error, "--device %s: node %d is named twice; it takes one profile and one description",
                         argument, (int)node);
    }
    return true;
}

static void add_simulated(struct devices *devices, const char *simulation, struct catalog *catalog)
{
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        struct named_device *device = &devices->nodes[node];
        if (device->profile == NULL) {
            device->profile = simulation_profile(simulation, catalog, (uint8_t)node);
        }
    }
}

static void explain_recognition(const struct devices *devices)
{
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        const struct named_device *device = &devices->nodes[node];
        if (device->recognised) {
            complain("node %u is taken as %s from %s: %s (to overrule this, add --device %u=PROFILE)", node,
                     device->profile->name, eds_facts(device->file)->name, device->reason, node);
        }
    }
}

struct devices *devices_load(const struct device_settings *settings, const char *bus_name, struct catalog *catalog,
                             struct error *error)
{
    struct devices *devices = allocate(1, sizeof *devices);
    for (size_t i = 0; i < settings->devices.count; i++) {
        if (!add_device(devices, settings->devices.items[i], catalog, error)) {
            devices_free(devices);
            return NULL;
        }
    }
    const char *simulation = bus_simulation_name(&(struct bus_settings){.name = bus_name});
    if (simulation != NULL) {
        add_simulated(devices, simulation, catalog);
    }
    explain_recognition(devices);
    return devices;
}

void devices_free(struct devices *devices)
{
    for (size_t node = 0; devices != NULL && node <= NODE_ID_MAX; node++) {
        named_device_free(&devices->nodes[node]);
    }
    free(devices);
}

void devices_name_nodes(const struct devices *devices, struct decoder *decoder)
{
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        if (devices->nodes[node].profile != NULL) {
            decoder_name_node(decoder, (uint8_t)node, &devices->nodes[node]);
        }
    }
}
