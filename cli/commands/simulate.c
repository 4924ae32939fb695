#include "cli/command.h"
#include "cli/connection.h"
#include "cli/devices.h"
#include "cli/interrupt.h"
#include "conformance/scenario/device_side.h"
#include "conformance/scenario/scenarios.h"
#include "reports/wording.h"
#include "simulator/event_loop.h"
#include "simulator/simulation.h"

#include <string.h>

struct simulate_settings {
    bool master;
    int64_t duration; /* 0: until a signal */
    struct string_list scenarios;
    struct bus_settings bus;
    struct device_settings devices;
};

static const struct option_spec options[] = {
    {"master", NULL, "add a master-extruder; without --device, also the standard line", OPTION_FLAG,
     offsetof(struct simulate_settings, master)},
    {"duration", "SECONDS", "stop after this time (30, 500ms, 2min); default: on a signal", OPTION_SECONDS,
     offsetof(struct simulate_settings, duration), MILLISECOND, HOUR * 24 * 365},
    {"scenario", "FILE", "run a Lua script that causes faults, reboots or key presses", OPTION_LIST,
     offsetof(struct simulate_settings, scenarios)},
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

struct simulate_job {
    const struct simulate_settings *settings;
    struct catalog *catalog;
    struct scenarios *scenarios;
    struct event_loop loop;
    int64_t end;
    bool is_sound;
    struct error error;
    int status; /* as the scenarios have it */
};

static bool advance(void *context, int64_t until)
{
    struct simulate_job *job = context;
    job->is_sound = job->is_sound && event_loop_run(&job->loop, earlier(until, job->end), &job->error);
    return job->is_sound && !interrupt_requested() && bus_now(job->loop.bus) < job->end;
}

static void play_scenarios(struct simulate_job *job, const struct network *network)
{
    struct run *run = run_create(RUN_LIVE, job->loop.bus->name);
    struct text text = {0};
    scenarios_play_devices(job->scenarios, &(struct simulated_line){network, job->loop.bus, advance, job}, run);
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        say_location(&text, run, result);
        say(&text, "%s: ", verdict_name(result->verdict));
        say_statement(&text, run, result);
        text_append(&text, "\n");
    }
    fputs(text_string(&text), stdout);
    fflush(stdout);
    const struct tally tally = run_tally(run);
    job->status = tally.verdicts[VERDICT_INCONCLUSIVE] > 0 ? EXIT_NO_VERDICT : EXIT_PASSED;
    job->status = tally.verdicts[VERDICT_FAIL] > 0 ? EXIT_FAILED : job->status;
    text_free(&text);
    run_free(run);
}

/* A sim: bus brings its own stations, so `network` is empty for one. */
static bool perform(struct simulate_job *job, const struct network_config *request, const struct network *network)
{
    const struct simulate_settings *settings = job->settings;
    const bool is_simulated = bus_simulation_name(&settings->bus) != NULL;
    const bool is_virtual = is_simulated && (settings->duration != 0 || job->scenarios->count > 0);
    struct network on_bus = {0};
    struct bus_settings bus_settings = settings->bus;
    bus_settings.network = &on_bus;
    bus_settings.faults.count = is_simulated ? bus_settings.faults.count : 0;
    struct connection *connection =
        connection_open(&bus_settings, job->catalog, is_virtual ? PACE_VIRTUAL : PACE_REAL, &job->error);
    if (connection == NULL) {
        return false;
    }
    job->loop = (struct event_loop){connection_bus(connection), network, interrupt_requested};
    job->is_sound = is_simulated || event_loop_find_room(&job->loop, &job->error);
    if (job->is_sound && !interrupt_requested()) {
        job->end = settings->duration != 0 ? bus_now(job->loop.bus) + settings->duration : NEVER;
        if (!is_virtual) {
            announce(job->loop.bus, request);
        }
        play_scenarios(job, is_simulated ? &on_bus : network);
        if (!is_virtual || job->end != NEVER) {
            advance(job, NEVER);
        }
    }
    struct error closing_error;
    if (!connection_close(connection, &closing_error) && job->is_sound) {
        job->error = closing_error;
        return false;
    }
    return job->is_sound;
}

static bool simulate(struct simulate_job *job, const struct devices *devices)
{
    const struct simulate_settings *settings = job->settings;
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
        return perform(job, &request, &network);
    }
    if (settings->devices.devices.count == 0) {
        network_config_line(&request, job->catalog);
    }
    const bool is_sound =
        network_create(&request, job->catalog, &network, &job->error) && perform(job, &request, &network);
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
        return "a sim: bus has its own nodes; --device and --master need an interface such as vcan0";
    }
    return NULL;
}

static int run_simulate(const void *data, const struct invocation *invocation)
{
    const struct simulate_settings *settings = data;
    if (invocation->operands->count > 0) {
        return complain_of_usage(invocation, "'%s' is not an option; name a device with --device 10=saw",
                                 invocation->operands->items[0]);
    }
    if (misuse(settings) != NULL) {
        return complain_of_usage(invocation, "%s", misuse(settings));
    }
    struct simulate_job job = {settings, catalog_create()};
    job.scenarios = scenarios_load(settings->scenarios.items, settings->scenarios.count, &job.error);
    struct devices *devices =
        job.scenarios != NULL ? devices_load(&settings->devices, settings->bus.name, job.catalog, &job.error) : NULL;
    interrupt_catch();
    const bool is_sound = devices != NULL && simulate(&job, devices);
    devices_free(devices);
    scenarios_free(job.scenarios);
    catalog_free(job.catalog);
    return is_sound ? job.status : complain("%s", job.error.message);
}

const struct command simulate_command = {
    .name = "simulate",
    .job = JOB_SET_UP,
    .summary = "simulate devices, or a whole line, on a bus",
    .usage = "--bus BUS --device N=P|FILE... [--master] [OPTION]...",
    .description = "Simulates each device from its profile or its device description. It prints a\n"
                   "line that begins with 'ready', and runs until a signal or the end of --duration.\n"
                   "It refuses a node-ID that is in use. The simulated master commands only the\n"
                   "devices that are simulated with it, and refuses a bus that has a master.\n"
                   "On a sim: bus the time of --duration passes at once, so --record quickly makes\n"
                   "a recording. The exit status is 1 if a test of a --scenario fails.",
    .example = "cia420 simulate --bus vcan0 --device 10=saw",
    .groups = groups,
    .settings_size = sizeof(struct simulate_settings),
    .run = run_simulate,
};
