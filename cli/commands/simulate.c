#include "cli/command.h"
#include "cli/connection.h"
#include "cli/devices.h"
#include "cli/interrupt.h"
#include "simulator/event_loop.h"
#include "simulator/simulation.h"

#include <string.h>

struct simulate_settings {
    bool master;
    int64_t duration; /* 0: until a signal */
    struct bus_settings bus;
    struct device_settings devices;
};

static const struct option_spec options[] = {
    {"master", NULL, "add a master-extruder; without --device, also the standard line", OPTION_FLAG,
     offsetof(struct simulate_settings, master)},
    {"duration", "SECONDS", "stop after this long (30, 500ms, 2min); else on a signal", OPTION_SECONDS,
     offsetof(struct simulate_settings, duration), MILLISECOND, HOUR * 24 * 365},
    {0},
};

static const struct option_group groups[] = {
    {bus_options, offsetof(struct simulate_settings, bus)},
    {device_options, offsetof(struct simulate_settings, devices)},
    {options, 0},
    {0},
};

/* Scripts wait for this line. */
static void announce(const struct bus *bus, const struct network_config *request)
{
    const uint8_t master_node = network_master_node(request);
    const char *separator = ":";
    printf("ready on %s", bus->name);
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        const struct profile *profile = request->nodes[node].profile;
        if (profile != NULL || node == master_node) {
            printf("%s node %u %s", separator, node, profile != NULL ? profile->name : "master");
            separator = ",";
        }
    }
    putchar('\n');
    fflush(stdout);
}

/* A sim: bus brings its own stations, so `network` is empty for one. */
static bool perform(const struct simulate_settings *settings, struct catalog *catalog,
                    const struct network_config *request, const struct network *network, struct error *error)
{
    const bool is_simulated = bus_simulation_name(&settings->bus) != NULL;
    const bool is_virtual = is_simulated && settings->duration != 0;
    struct bus_settings bus_settings = settings->bus;
    bus_settings.faults.count = is_simulated ? bus_settings.faults.count : 0;
    struct connection *connection =
        connection_open(&bus_settings, catalog, is_virtual ? PACE_VIRTUAL : PACE_REAL, error);
    if (connection == NULL) {
        return false;
    }
    const struct event_loop loop = {connection_bus(connection), network, interrupt_requested};
    bool is_sound = is_simulated || event_loop_find_room(&loop, error);
    if (is_sound && !interrupt_requested()) {
        const int64_t end = settings->duration != 0 ? bus_now(loop.bus) + settings->duration : NEVER;
        if (!is_virtual) {
            announce(loop.bus, request);
        }
        is_sound = event_loop_run(&loop, end, error);
    }
    struct error closing_error;
    if (!connection_close(connection, &closing_error) && is_sound) {
        *error = closing_error;
        return false;
    }
    return is_sound;
}

static bool simulate(const struct simulate_settings *settings, struct catalog *catalog, const struct devices *devices,
                     struct error *error)
{
    struct network_config request = {.has_master = settings->master,
                                     .faults = settings->bus.faults.items,
                                     .fault_count = settings->bus.faults.count};
    struct network network = {0};
    for (size_t node = 1; node <= NODE_ID_MAX; node++) {
        request.nodes[node] = (struct node_config){devices->nodes[node].profile, devices->nodes[node].dictionary};
    }
    const char *simulation = bus_simulation_name(&settings->bus);
    if (simulation != NULL) {
        request.has_master = strcmp(simulation, SIMULATED_LINE) == 0;
        return perform(settings, catalog, &request, &network, error);
    }
    if (settings->devices.devices.count == 0) {
        network_config_line(&request, catalog);
    }
    const bool is_sound =
        network_create(&request, catalog, &network, error) && perform(settings, catalog, &request, &network, error);
    network_destroy(&network);
    return is_sound;
}

/* NULL if the options fit together. */
static const char *misuse(const struct simulate_settings *settings)
{
    const char *simulation = bus_simulation_name(&settings->bus);
    const bool names_devices = settings->devices.devices.count > 0;
    if (settings->bus.name == NULL) {
        return "name a bus, such as --bus vcan0";
    }
    if (simulation == NULL) {
        return names_devices || settings->master ? NULL : "name a device, such as --device 10=saw, or give --master";
    }
    if (names_devices || (settings->master && strcmp(simulation, SIMULATED_LINE) != 0)) {
        return "a sim: bus brings its own nodes; --device and --master go with an interface such as vcan0";
    }
    return NULL;
}

static int run_simulate(const void *data, const struct invocation *invocation)
{
    const struct simulate_settings *settings = data;
    if (invocation->operands->count > 0) {
        return complain_of_usage(invocation, "'%s' is no option; name a device with --device 10=saw",
                                 invocation->operands->items[0]);
    }
    if (misuse(settings) != NULL) {
        return complain_of_usage(invocation, "%s", misuse(settings));
    }
    struct error error;
    struct catalog *catalog = catalog_create();
    struct devices *devices = devices_load(&settings->devices, settings->bus.name, catalog, &error);
    interrupt_catch();
    const bool is_sound = devices != NULL && simulate(settings, catalog, devices, &error);
    devices_free(devices);
    catalog_free(catalog);
    return is_sound ? EXIT_PASSED : complain("%s", error.message);
}

const struct command simulate_command = {
    .name = "simulate",
    .job = JOB_SET_UP,
    .summary = "play devices, or a whole line, on a bus",
    .usage = "--bus BUS --device N=P|FILE... [--master] [OPTION]...",
    .description = "Plays each device from its profile or its description, prints a line that begins\n"
                   "with 'ready', and runs until a signal or --duration. It refuses a node-ID that\n"
                   "is in use. The master commands only the devices that are simulated with it, and\n"
                   "refuses a bus that has a master. On a sim: bus, --duration passes at once: with\n"
                   "--record that makes a recording.",
    .example = "cia420 simulate --bus vcan0 --device 10=saw",
    .groups = groups,
    .settings_size = sizeof(struct simulate_settings),
    .run = run_simulate,
};
