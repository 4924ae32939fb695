#include "cli/connection.h"
#include "cli/devices.h"
#include "cli/interrupt.h"
#include "cli/limit_options.h"
#include "cli/permission_options.h"
#include "cli/reporting.h"
#include "conformance/master/master_suite.h"
#include "conformance/scenario/scenarios.h"
#include "simulator/simulation.h"

#include <string.h>

#define STEADY_LINE "line-steady" /* the usual sequence changes speeds and stops by itself */

struct test_master_settings {
    bool yes;
    int64_t master_node;
    struct string_list scenarios;
    struct rule_limits limits;
    struct bus_settings bus;
    struct device_settings devices;
    struct report_settings reports;
};

static const struct option_spec options[] = {
    {"yes", NULL, "do not ask before the test starts", OPTION_FLAG, offsetof(struct test_master_settings, yes)},
    {"scenario", "FILE", "first run a Lua script that controls the simulated devices", OPTION_LIST,
     offsetof(struct test_master_settings, scenarios)},
    {"master-node", "N", "the master's own node-ID, if it is mistaken for a device", OPTION_INTEGER,
     offsetof(struct test_master_settings, master_node), 1, NODE_ID_MAX},
    {"reaction-time", "MS", "warn if the master reacts later than this (default 1000)", OPTION_DURATION,
     offsetof(struct test_master_settings, limits.reaction_time), MILLISECOND, 60 * SECOND},
    {"reaction-limit", "MS", "the master must react within this time (default 5000); more prolongs the test",
     OPTION_DURATION, offsetof(struct test_master_settings, limits.line.reaction_limit), MILLISECOND, 60 * SECOND},
    {0},
};

static const struct option_group groups[] = {
    {bus_options, offsetof(struct test_master_settings, bus)},
    {device_options, offsetof(struct test_master_settings, devices)},
    {options, 0},
    {report_options, offsetof(struct test_master_settings, reports)},
    {limit_options, offsetof(struct test_master_settings, limits)},
    {0},
};

static void show_progress(void *reporting, size_t done, size_t total, const char *activity)
{
    reporting_progress(reporting, done, total, activity);
}

static bool confirm(const struct test_master_settings *settings, struct error *error)
{
    struct text warning = {0};
    text_format(&warning,
                "test-master can make the extruder on %s move.\n"
                "  The master may start or stop its screw, or change its speed, in answer to the\n"
                "  simulated devices. They withdraw and restore their enable signal, press keys,\n"
                "  report faults and reboot.\n"
                "Keep everyone away from the extruder, and keep an emergency stop within reach.\n",
                settings->bus.name);
    const bool agrees = settings->yes || ask_for_consent(text_string(&warning), error);
    text_free(&warning);
    return agrees;
}

static bool create_devices(const struct devices *devices, struct catalog *catalog, struct network *network,
                           struct error *error)
{
    struct network_config request = {0};
    for (size_t node = 1; node <= NODE_ID_MAX; node++) {
        request.nodes[node] = (struct node_config){devices->nodes[node].profile, devices->nodes[node].dictionary};
    }
    return network_create(&request, catalog, network, error);
}

/* On sim:line the bus makes the network, and owns it. */
static struct connection *open_bus(const struct test_master_settings *settings, struct catalog *catalog,
                                   struct network *network, struct run *run, struct error *error)
{
    struct bus_settings bus = settings->bus;
    if (bus_simulation_name(&bus) != NULL) {
        const char **faults = arena_allocate(&run->arena, (bus.faults.count + 1) * sizeof *faults);
        for (size_t i = 0; i < bus.faults.count; i++) {
            faults[i] = bus.faults.items[i];
        }
        faults[bus.faults.count++] = STEADY_LINE;
        bus.faults.items = faults;
        bus.network = network;
    }
    return connection_open(&bus, catalog, PACE_VIRTUAL, error);
}

static void test_master(const struct test_master_settings *settings, struct catalog *catalog,
                        const struct devices *devices, const struct scenarios *scenarios, struct reporting *reporting)
{
    const bool is_simulated = bus_simulation_name(&settings->bus) != NULL;
    struct run *run =
        reporting_start_run(reporting, RUN_TRAFFIC, label_format("the master on %s", settings->bus.name).text, NULL);
    struct network network = {0};
    struct error error;
    const bool is_ready =
        is_simulated || (create_devices(devices, catalog, &network, &error) && confirm(settings, &error));
    struct connection *connection = is_ready ? open_bus(settings, catalog, &network, run, &error) : NULL;
    interrupt_catch();
    interrupt_raise_shield();
    const bool has_verdict =
        connection != NULL &&
        master_suite_run(&(struct stand_settings){connection_bus(connection), &network, is_simulated,
                                                  (uint8_t)settings->master_node, catalog, &settings->limits,
                                                  interrupt_requested, show_progress, reporting},
                         scenarios->count > 0 ? scenarios : NULL, run, &error);
    interrupt_lower_shield();
    if (!has_verdict) {
        reporting_no_verdict(reporting, run->subject, error.message);
    }
    if (!connection_close(connection, &error)) {
        reporting_no_verdict(reporting, run->subject, error.message);
    }
    if (!is_simulated) {
        network_destroy(&network);
    }
}

/* NULL if the options fit together. */
static const char *misuse(const struct test_master_settings *settings, const struct invocation *invocation)
{
    const char *simulation = bus_simulation_name(&settings->bus);
    const bool names_devices = settings->devices.devices.count > 0;
    if (settings->bus.name == NULL || invocation->operands->count > 0) {
        return "name a bus and the devices to simulate, such as --bus can0 --device 10=saw, or try --bus sim:line";
    }
    if (simulation == NULL) {
        return names_devices ? NULL : "name the devices that the master expects, such as --device 10=saw";
    }
    if (strcmp(simulation, SIMULATED_LINE) != 0) {
        return "this simulated bus has no master; use --bus sim:line";
    }
    return names_devices ? "sim:line has its own devices; --device needs an interface such as can0" : NULL;
}

static int run_test_master(const void *data, const struct invocation *invocation)
{
    static check_lister *const suites[] = {master_check_at, scenario_check_at, NULL};
    const struct test_master_settings *settings = data;
    if (misuse(settings, invocation) != NULL) {
        return complain_of_usage(invocation, "%s", misuse(settings, invocation));
    }
    struct error error;
    struct catalog *catalog = catalog_create();
    struct scenarios *scenarios = scenarios_load(settings->scenarios.items, settings->scenarios.count, &error);
    struct devices *devices =
        scenarios != NULL ? devices_load(&settings->devices, settings->bus.name, catalog, &error) : NULL;
    struct reporting *reporting = NULL;
    if (devices == NULL) {
        complain("%s", error.message);
    } else if (settings->master_node != 0 && devices->nodes[settings->master_node].profile != NULL) {
        complain("node %u cannot be both the master and a device; correct --master-node or --device",
                 (unsigned)settings->master_node);
    } else {
        reporting = reporting_open(&settings->reports, invocation, suites);
    }
    if (reporting != NULL) {
        test_master(settings, catalog, devices, scenarios, reporting);
    }
    const int status = reporting != NULL ? reporting_close(reporting) : EXIT_NO_VERDICT;
    devices_free(devices);
    scenarios_free(scenarios);
    catalog_free(catalog);
    return status;
}

static const struct test_master_settings defaults = {.limits = RULE_DEFAULT_LIMITS};

const struct command test_master_command = {
    .name = "test-master",
    .job = JOB_TEST,
    .summary = "test a master-extruder with simulated devices",
    .usage = "--bus BUS --device N=P|FILE... [--scenario FILE]... [OPTION]...",
    .description = "Simulates the devices, and waits up to 30 s for the master to start them. They\n"
                   "then press their keys, withdraw the enable signal, report an alarm and a fault,\n"
                   "stop sending, and reboot. The test ends within 90 s. A real master may turn its\n"
                   "screw, so on a terminal the test asks first. It refuses a bus that has a real\n"
                   "downstream device. Use --bus sim:line to try it on the simulated master.\n"
                   "Exit status: 0 nothing failed, 1 something failed, 2 no verdict.",
    .example = "cia420 test-master --bus can0 --device 6=corrugator --device 10=saw",
    .groups = groups,
    .settings_size = sizeof(struct test_master_settings),
    .defaults = &defaults,
    .run = run_test_master,
};
