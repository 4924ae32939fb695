#include "cli/devices.h"

#include "analyzer/line/labels.h"
#include "cli/command.h"
#include "cli/connection.h"
#include "simulator/simulation.h"

#include <stdlib.h>
#include <string.h>

const struct option_spec device_options[] = {
    {"device", "N=P|FILE", "node N has this profile, table or EDS; may be repeated", OPTION_LIST,
     offsetof(struct device_settings, devices)},
    {"line", "FILE", "read the bus, devices, names and tolerances from this line file", OPTION_STRING,
     offsetof(struct device_settings, line_file)},
    {0},
};

const struct option_spec name_options[] = {
    {"name", "N=TEXT", "show node N under this name; may be repeated", OPTION_LIST,
     offsetof(struct device_settings, names)},
    {0},
};

/* Reads the node-ID of "N=VALUE", and gives the value. NULL on an error. */
static const char *split_argument(const char *option, const char *form, const char *argument, int64_t *node,
                                  struct error *error)
{
    const char *equals = strchr(argument, '=');
    if (equals == NULL || equals[1] == '\0') {
        error_set(error, "--%s takes a node-ID and %s, not '%s'", option, form, argument);
        return NULL;
    }
    if (!parse_integer(label_format("%.*s", (int)(equals - argument), argument).text, node) || *node < 1 ||
        *node > NODE_ID_MAX) {
        error_set(error, "--%s %s: a node-ID is a number from 1 to %d", option, argument, NODE_ID_MAX);
        return NULL;
    }
    return equals + 1;
}

/* A later name replaces an earlier one, so that the command line overrules a line file. */
static bool add_name(struct devices *devices, const char *argument, struct error *error)
{
    int64_t node = 0;
    const char *name = split_argument("name", "a name, as in '10=Big saw'", argument, &node, error);
    if (name == NULL || !user_name_check(name, error)) {
        return false;
    }
    devices->names[node] = name;
    return true;
}

static bool add_device(struct devices *devices, const char *argument, struct catalog *catalog, struct error *error)
{
    int64_t node = 0;
    const char *value = split_argument("device", "a profile or file, as in 10=saw", argument, &node, error);
    if (value == NULL) {
        return false;
    }
    struct named_device *device = &devices->nodes[node];
    const bool had_profile = device->profile != NULL && !device->recognised;
    const bool had_file = device->file != NULL;
    if (!named_device_add(device, value, catalog, error)) {
        return false;
    }
    if (catalog_knows(value) ? had_profile : had_file) {
        return error_set(
            error, "--device %s: node %d is named twice; give each node at most one profile and one device description",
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
            complain("node %u is treated as %s from %s: %s (to change this, add --device %u=PROFILE)", node,
                     device->profile->name, eds_facts(device->file)->name, device->reason, node);
        }
    }
}

struct devices *devices_load(const struct device_settings *settings, const char *bus_name, struct catalog *catalog,
                             struct error *error)
{
    struct devices *devices = allocate(1, sizeof *devices);
    bool is_valid = true;
    for (size_t i = 0; is_valid && i < settings->devices.count; i++) {
        is_valid = add_device(devices, settings->devices.items[i], catalog, error);
    }
    for (size_t i = 0; is_valid && i < settings->names.count; i++) {
        is_valid = add_name(devices, settings->names.items[i], error);
    }
    if (!is_valid) {
        devices_free(devices);
        return NULL;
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
        decoder_set_user_name(decoder, (uint8_t)node, devices->names[node]);
        if (devices->nodes[node].profile != NULL) {
            decoder_name_node(decoder, (uint8_t)node, &devices->nodes[node]);
        }
    }
}
