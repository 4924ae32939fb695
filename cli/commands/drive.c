#include "monitor/drive/drive.h"
#include "cli/bare_number.h"
#include "cli/ending.h"
#include "cli/interrupt.h"
#include "cli/node_reader.h"
#include "cli/permission_options.h"
#include "conformance/live/bench/settings.h"
#include "monitor/screen/terminal.h"
#include "simulator/simulation.h"

#define SETTING(field) offsetof(struct drive_settings, field)

struct drive_settings {
    struct reader_settings reader;
    int64_t node;
    const char *profile;
    const char *eds;
    int64_t sync_period;
    bool ascii;
    struct permission_settings permissions;
};

static const struct option_spec options[] = {
    {"node", "N", "the node-ID", OPTION_INTEGER, SETTING(node), 1, NODE_ID_MAX},
    {"profile", "P", "a profile name or table file (default: recognise the node)", OPTION_STRING, SETTING(profile)},
    {"eds", "FILE", "the node's EDS, for its own names and types", OPTION_STRING, SETTING(eds)},
    {"sync-period", "TIME", "the SYNC period (default: the profile's, 20ms)", OPTION_DURATION, SETTING(sync_period),
     MILLISECOND, SECOND},
    {"ascii", NULL, "draw with ASCII characters only", OPTION_FLAG, SETTING(ascii)},
    {0},
};

static const struct option_group groups[] = {{bus_options, SETTING(reader.bus)},
                                             {options, 0},
                                             {permission_options, SETTING(permissions)},
                                             {reader_options, SETTING(reader)},
                                             {0}};

static const struct drive_settings defaults = {.reader.sdo_timeout = SDO_DEFAULT_TIMEOUT};

struct drive_job {
    const struct drive_settings *settings;
    uint8_t node;
    struct permissions allow;
    struct catalog *catalog;
    struct named_device device;
};

static bool name_device(struct drive_job *job, struct error *error)
{
    const struct drive_settings *settings = job->settings;
    const char *simulation = bus_simulation_name(&settings->reader.bus);
    if (simulation != NULL && settings->eds == NULL && settings->profile == NULL) {
        job->device.profile = simulation_profile(simulation, job->catalog, job->node);
    }
    return (settings->eds == NULL || named_device_add(&job->device, settings->eds, job->catalog, error)) &&
           (settings->profile == NULL || named_device_add(&job->device, settings->profile, job->catalog, error));
}

static bool drive_session(struct drive_job *job, struct manual_session *session, struct text *left, struct error *error)
{
    struct named_device *device = &job->device;
    struct recognition what = {.profile = device->profile};
    if (!manual_find(session, job->catalog, device->dictionary, &what, error)) {
        return false;
    }
    if (device->profile == NULL) {
        device->profile = what.profile;
        device->recognised = true;
        snprintf(device->reason, sizeof device->reason, "%s", what.reason);
    }
    const int64_t usual = device->profile->sync_period != 0 ? device->profile->sync_period : USUAL_SYNC_PERIOD;
    const struct drive_options run_options = {job->settings->sync_period != 0 ? job->settings->sync_period : usual,
                                              job->settings->ascii, interrupt_requested};
    return drive_run(session, device, job->catalog, &run_options, left, error);
}

static int drive_node(struct drive_job *job, struct connection *connection)
{
    struct error error;
    struct text left = {0};
    interrupt_raise_shield();
    struct manual_session *session =
        manual_create(connection_bus(connection), &job->allow, job->node, job->settings->reader.sdo_timeout);
    const bool good = drive_session(job, session, &left, &error);
    const bool may_be_running = session->state == MANUAL_STOP_NOT_SEEN;
    if (may_be_running) {
        warn_of_running_machine(job->node, true);
    }
    int status = good ? EXIT_PASSED : complain("%s", error.message);
    if (left.length > 0) {
        complain("these values were not restored: %s", text_string(&left));
    } else if (good && session->has_changed_node) {
        printf("Node %u is Pre-operational, and its values are restored.\n", job->node);
    }
    if (!guard_finish(session->guard, &error)) {
        status = complain("%s", error.message);
    }
    manual_free(session);
    if (!connection_close(connection, &error)) {
        status = complain("%s", error.message);
    }
    if (may_be_running) {
        warn_of_running_machine(job->node, true);
    }
    interrupt_lower_shield();
    text_free(&left);
    return status;
}

static int open_and_drive(struct drive_job *job)
{
    const struct drive_settings *settings = job->settings;
    const struct label subject = label_format("node %u on %s", job->node, settings->reader.bus.name);
    struct error error;
    const bool may_open =
        terminal_check("drive", &error) && name_device(job, &error) &&
        permissions_confirm(&settings->permissions, &job->allow, subject.text, job->device.profile, &error);
    struct connection *connection =
        may_open ? connection_open(&settings->reader.bus, job->catalog, PACE_REAL, &error) : NULL;
    return connection != NULL ? drive_node(job, connection) : complain("%s", error.message);
}

static int run_drive(const void *data, const struct invocation *invocation)
{
    const struct drive_settings *settings = data;
    const bool is_simulated = bus_simulation_name(&settings->reader.bus) != NULL;
    if (invocation->operands->count > 0) {
        return complain_of_usage(invocation, "'%s' is not an option. Name the node with --node",
                                 invocation->operands->items[0]);
    }
    if (settings->reader.bus.name == NULL || (settings->node == 0 && !is_simulated)) {
        return complain_of_usage(invocation, "name the bus with --bus and the node with --node");
    }
    warn_of_bare_numbers(invocation);
    struct drive_job job = {settings, settings->node != 0 ? (uint8_t)settings->node : SIMULATED_NODE,
                            .allow = {.sender = SENDER_USER, .profile_is_named = settings->profile != NULL},
                            .catalog = catalog_create()};
    struct arena arena = {0};
    struct error error;
    const int status = permissions_read(&settings->permissions, &job.allow, &arena, &error)
                           ? open_and_drive(&job)
                           : complain_of_usage(invocation, "%s", error.message);
    named_device_free(&job.device);
    catalog_free(job.catalog);
    arena_free(&arena);
    return status;
}

const struct command drive_command = {
    .name = "drive",
    .job = JOB_SET_UP,
    .summary = "control one node by hand, as its master, on the full screen",
    .usage = "--bus BUS --node N [--allow-motion|--allow-run] [OPTION]...",
    .description = "Starts the node, sends SYNC, heartbeat and RPDOs, and shows the device. With\n"
                   "--allow-motion you can edit set values. With --allow-run you can also set control\n"
                   "bits. Space stops the machine. It is also stopped when you quit, a signal arrives\n"
                   "or the terminal is lost. The node is then made Pre-operational. A bus with\n"
                   "another master is refused.\n"
                   "The exit status is 0, or 2 if the node could not be started, stopped or restored.",
    .example = "cia420 drive --bus sim:saw --node 10 --allow-run",
    .groups = groups,
    .settings_size = sizeof(struct drive_settings),
    .defaults = &defaults,
    .run = run_drive,
};
