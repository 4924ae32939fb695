#include "cli/bare_number.h"
#include "cli/connection.h"
#include "cli/ending.h"
#include "cli/interrupt.h"
#include "cli/machine_options.h"
#include "cli/permission_options.h"
#include "cli/reporting.h"
#include "conformance/file/file_suite.h"
#include "conformance/live/live_suite.h"
#include "conformance/scenario/master_side.h"
#include "conformance/scenario/scenarios.h"
#include "simulator/simulation.h"

#include <string.h>

#define SETTING(field) offsetof(struct test_settings, field)
#define MOST_CYCLES 1000000000
#define LONGEST_WAIT (600 * SECOND)

struct test_settings {
    struct bus_settings bus;
    int64_t node;
    const char *eds;
    const char *profile;
    struct string_list scenarios;
    struct permission_settings permissions;
    struct live_settings live;
    struct report_settings reports;
};

static const struct option_spec options[] = {
    {"node", "N", "the node-ID (default: the only node that answers)", OPTION_INTEGER, SETTING(node), 1, NODE_ID_MAX},
    {"eds", "FILE", "the node's EDS, DCF, XDD or XDC, which is checked first", OPTION_STRING, SETTING(eds)},
    {"profile", "P", "a profile name or table file (default: recognised)", OPTION_STRING, SETTING(profile)},
    {"scenario", "FILE", "also run your own tests, written in Lua", OPTION_LIST, SETTING(scenarios)},
    {"read-only", NULL, "send SDO reads and nothing else", OPTION_FLAG, SETTING(live.allow.read_only)},
    {"allow-store", NULL, "also store parameters and restore defaults", OPTION_FLAG, SETTING(live.allow.store)},
    {0},
};

static const struct option_spec tuning_options[] = {
    {"probe-all", NULL, "look for undeclared objects at every index", OPTION_FLAG, SETTING(live.probe_all)},
    {"cycles", "N", "the number of SYNC cycles to measure (default 250)", OPTION_INTEGER, SETTING(live.cycles), 1,
     MOST_CYCLES},
    {"sync-period", "TIME", "the SYNC period (default: from the profile, else 20ms)", OPTION_DURATION,
     SETTING(live.sync_period), MILLISECOND, 10 * SECOND},
    {"bus-load", "PERCENT", "add this much bus load", OPTION_INTEGER, SETTING(live.bus_load), 0, 90},
    {"sdo-timeout", "TIME", "how long to wait for a reply (default 1s)", OPTION_DURATION,
     SETTING(live.tolerate.sdo_timeout), MILLISECOND, LONGEST_WAIT},
    {"boot-timeout", "TIME", "how long to wait for a boot-up (default 5s)", OPTION_DURATION,
     SETTING(live.tolerate.boot_timeout), MILLISECOND, LONGEST_WAIT},
    {"grace", "TIME", "time for frames queued before a command (default 100ms)", OPTION_DURATION,
     SETTING(live.tolerate.grace), MILLISECOND, 10 * SECOND},
    {"max-latency", "TIME", "limit from SYNC to a TPDO (default: the SYNC period)", OPTION_DURATION,
     SETTING(live.tolerate.max_latency), MICROSECOND, 10 * SECOND},
    {"max-jitter", "TIME", "limit for its variation (default: half the SYNC period)", OPTION_DURATION,
     SETTING(live.tolerate.max_jitter), MICROSECOND, 10 * SECOND},
    {"period-tolerance", "PERCENT", "tolerance of heartbeats and other timers (default 20)", OPTION_INTEGER,
     SETTING(live.tolerate.period_percent), 1, 90},
    {0},
};

static const struct option_group groups[] = {{bus_options, SETTING(bus)},
                                             {options, 0},
                                             {permission_options, SETTING(permissions)},
                                             {tuning_options, 0},
                                             {machine_options, SETTING(live.tolerate.machine)},
                                             {report_options, SETTING(reports)},
                                             {0}};

static const struct test_settings defaults = {.live = LIVE_DEFAULTS};

struct test_job {
    const struct test_settings *settings;
    struct live_settings live;
    struct arena arena;
    struct catalog *catalog;
    struct eds_file *eds;
    struct scenarios *scenarios;
    struct reporting *reporting;
    struct live_ending ending;
};

static bool read_permissions(struct test_job *job, struct error *error)
{
    struct permissions *allow = &job->live.allow;
    if (!permissions_read(&job->settings->permissions, allow, &job->arena, error)) {
        return false;
    }
    allow->profile_is_named = job->settings->profile != NULL;
    if (allow->read_only && (allow->motion || allow->store || allow->object_count > 0 || job->live.bus_load > 0)) {
        return error_set(error, "--read-only cannot be combined with --allow-motion, --allow-run, --allow-store, "
                                "--allow-object or --bus-load; remove one of the two options");
    }
    return job->settings->bus.name != NULL || error_set(error, "name the bus with --bus, such as can0 or sim:saw");
}

static bool read_scenarios(struct test_job *job, struct error *error)
{
    const struct string_list *paths = &job->settings->scenarios;
    job->scenarios = scenarios_load(paths->items, paths->count, error);
    if (paths->count > 0) {
        job->live.users_checks = scenarios_as_checks(job->scenarios);
    }
    return job->scenarios != NULL;
}

static bool read_descriptions(struct test_job *job, struct error *error)
{
    const struct test_settings *settings = job->settings;
    const char *simulation = bus_simulation_name(&settings->bus);
    if (settings->profile != NULL) {
        job->live.profile = catalog_find(job->catalog, settings->profile, error);
    } else if (simulation != NULL && settings->eds == NULL) {
        job->live.profile = simulation_profile(simulation, job->catalog,
                                               settings->node != 0 ? (uint8_t)settings->node : SIMULATED_NODE);
        job->live.profile_reason = "as simulated";
    }
    if (settings->profile != NULL && job->live.profile == NULL) {
        return false;
    }
    job->live.eds = job->eds = settings->eds != NULL ? eds_read(settings->eds, error) : NULL;
    return settings->eds == NULL || job->eds != NULL;
}

static void show_progress(void *context, size_t done, size_t total, const char *activity)
{
    reporting_progress(context, done, total, activity);
}

static void announce(void *context, const char *message)
{
    reporting_announce(context, message);
}

static bool is_standard_output(const char *path)
{
    return path != NULL && (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0);
}

static void warn_if_running(const struct test_job *job)
{
    const struct report_settings *reports = &job->settings->reports;
    if (job->ending.may_be_running) {
        warn_of_running_machine(job->ending.node, !is_standard_output(reports->json) &&
                                                      !is_standard_output(reports->junit) &&
                                                      !is_standard_output(reports->html));
    }
}

static void tell_ending(struct test_job *job, const char *subject, bool is_complete, const struct error *error)
{
    const char *queued = job->ending.queued.message;
    warn_if_running(job);
    if (!is_complete || queued[0] != '\0') {
        reporting_no_verdict(job->reporting, subject,
                             arena_format(&job->arena, "%s%s%s", is_complete ? "" : error->message,
                                          !is_complete && queued[0] != '\0' ? "; " : "", queued));
    }
    if (job->ending.as_found != NULL) {
        leave_settings_file(job->ending.as_found);
        dictionary_free(job->ending.as_found);
    }
}

static void test_node(struct test_job *job)
{
    const struct test_settings *settings = job->settings;
    const char *subject = settings->node != 0
                              ? arena_format(&job->arena, "node %d on %s", (int)settings->node, settings->bus.name)
                              : settings->bus.name;
    struct permissions widest = job->live.allow;
    widest.sender = settings->scenarios.count > 0 ? SENDER_USER : SENDER_BUILT_IN;
    struct error error;
    const bool may_open = read_descriptions(job, &error) &&
                          permissions_confirm(&settings->permissions, &widest, subject, job->live.profile, &error);
    struct connection *connection =
        may_open ? connection_open(&settings->bus, job->catalog, PACE_VIRTUAL, &error) : NULL;
    if (connection == NULL) {
        reporting_no_verdict(job->reporting, subject, error.message);
        return;
    }
    struct run *run = reporting_start_run(job->reporting, RUN_LIVE, subject, NULL);
    job->live.node = (uint8_t)settings->node;
    job->live.ending = &job->ending;
    job->live.interrupted = interrupt_requested;
    job->live.progress = show_progress;
    job->live.announce = announce;
    job->live.context = job->reporting;
    interrupt_raise_shield();
    const bool is_complete = live_suite_run(run, connection_bus(connection), &job->live, job->catalog, &error);
    tell_ending(job, run->subject, is_complete, &error);
    if (!connection_close(connection, &error)) {
        reporting_no_verdict(job->reporting, run->subject, error.message);
    }
    interrupt_lower_shield();
}

static int run_test(const void *data, const struct invocation *invocation)
{
    static check_lister *const suites[] = {live_check_at, file_check_at, scenario_check_at, NULL};
    const struct test_settings *settings = data;
    struct test_job job = {.settings = settings, .live = settings->live, .catalog = catalog_create()};
    struct error error;
    if (invocation->operands->count > 0) {
        complain_of_usage(invocation, "'%s' is not an option; name an EDS with --eds", invocation->operands->items[0]);
    } else if (!read_permissions(&job, &error)) {
        complain_of_usage(invocation, "%s", error.message);
    } else if (!read_scenarios(&job, &error)) {
        complain("%s", error.message);
    } else {
        job.reporting = reporting_open(&settings->reports, invocation, suites);
    }
    if (job.reporting != NULL) {
        warn_of_bare_numbers(invocation);
        test_node(&job);
    }
    const int status = job.reporting != NULL ? reporting_close(job.reporting) : EXIT_NO_VERDICT;
    warn_if_running(&job);
    scenarios_free(job.scenarios);
    eds_free(job.eds);
    catalog_free(job.catalog);
    arena_free(&job.arena);
    return status;
}

const struct command test_command = {
    .name = "test",
    .job = JOB_TEST,
    .summary = "test a node on the bus, and check its EDS",
    .usage = "--bus BUS [--node N] [--eds FILE] [--profile P] [OPTION]...",
    .description = "Acts as the master of one node, and tests its SDO, NMT, heartbeat, emergencies\n"
                   "and PDOs. The test resets, starts and stops the node. It changes no control\n"
                   "word, set value or stored parameter unless an --allow option permits it.\n"
                   "--allow-run moves the machine. A bus that has another master is refused.\n"
                   "At the end, the node is Pre-operational and its parameters are restored.\n"
                   "A parameter that cannot be restored is reported and saved in a DCF.\n"
                   "Exit status: 0 nothing failed, 1 something failed, 2 no verdict.",
    .example = "cia420 test --bus sim:saw --junit report.xml --html report.html",
    .groups = groups,
    .settings_size = sizeof(struct test_settings),
    .defaults = &defaults,
    .run = run_test,
};
