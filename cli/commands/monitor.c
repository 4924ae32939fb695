#include "monitor/monitor.h"
#include "cli/command.h"
#include "cli/guessing.h"
#include "cli/limit_options.h"
#include "cli/machine_options.h"
#include "cli/source_options.h"
#include "monitor/screen/terminal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SLOWEST_SPEED 0.001
#define FASTEST_SPEED 100000

struct monitor_settings {
    struct source_settings source;
    struct device_settings devices;
    struct rule_limits limits;
    const char *speed;
    bool paused;
    bool ascii;
};

static const struct option_spec options[] = {
    {"speed", "FACTOR", "the speed of a replay, such as 0.1, 10 or max (default 1)", OPTION_STRING,
     offsetof(struct monitor_settings, speed)},
    {"paused", NULL, "start a replay paused", OPTION_FLAG, offsetof(struct monitor_settings, paused)},
    {"ascii", NULL, "draw with ASCII characters only", OPTION_FLAG, offsetof(struct monitor_settings, ascii)},
    {0},
};

static const struct option_group groups[] = {
    {bus_options, offsetof(struct monitor_settings, source.bus)},
    {source_options, offsetof(struct monitor_settings, source)},
    {device_options, offsetof(struct monitor_settings, devices)},
    {name_options, offsetof(struct monitor_settings, devices)},
    {options, 0},
    {limit_options, offsetof(struct monitor_settings, limits)},
    {machine_options, offsetof(struct monitor_settings, limits)},
    {0},
};

static const struct monitor_settings defaults = {.limits = RULE_DEFAULT_LIMITS};

static bool parse_speed(const char *word, double *speed)
{
    char *end = NULL;
    if (strcmp(word, "max") == 0) {
        *speed = INFINITY;
        return true;
    }
    *speed = strtod(word, &end);
    return *end == '\0' && *speed >= SLOWEST_SPEED && *speed <= FASTEST_SPEED;
}

static bool monitor_source(const struct monitor_settings *settings, const struct monitor_options *run_options,
                           struct source *source, const char *path, struct catalog *catalog, struct error *error)
{
    struct devices *devices = devices_load(&settings->devices, settings->source.bus.name, catalog, error);
    if (devices == NULL) {
        return false;
    }
    struct decoder *decoder = decoder_create(catalog);
    devices_name_nodes(devices, decoder);
    guess_unnamed_nodes(decoder, devices, catalog, path, settings->source.channel);
    decoder_guess_master(decoder);
    struct text summary = {0};
    const bool good = monitor_run(source, decoder, catalog, run_options, &summary, error);
    fputs(text_string(&summary), stdout);
    text_free(&summary);
    decoder_free(decoder);
    devices_free(devices);
    return good;
}

static int run_monitor(const void *data, const struct invocation *invocation)
{
    static const struct source_plan plan = {.pace = PACE_REAL, .paced_throughout = true, .one_channel = true};
    const struct monitor_settings *settings = data;
    struct monitor_options run_options = {&settings->limits, .speed = 1, .paused = settings->paused,
                                          .ascii = settings->ascii};
    if (settings->speed != NULL && !parse_speed(settings->speed, &run_options.speed)) {
        return complain_of_usage(invocation, "--speed must be max or a factor from %g to %d, not '%s'", SLOWEST_SPEED,
                                 FASTEST_SPEED, settings->speed);
    }
    struct source_settings opening = settings->source;
    if (opening.bus.name == NULL && invocation->operands->count == 0) {
        return complain_of_usage(invocation,
                                 "name a recording or a bus. To try it without hardware, use '--bus sim:line'");
    }
    if (opening.bus.name != NULL && (settings->speed != NULL || settings->paused)) {
        return complain_of_usage(invocation,
                                 "--speed and --paused cannot be combined with --bus. They are for a recording");
    }
    if (invocation->operands->count == 1 && strcmp(invocation->operands->items[0], "-") == 0 && isatty(STDIN_FILENO)) {
        return complain_of_usage(invocation,
                                 "'-' reads a recording from a pipe, but standard input is a terminal. Name a file");
    }
    if (opening.bus.name != NULL) { /* the monitor records by itself, so that its key can stop that */
        run_options.record = opening.bus.record;
        opening.bus.record = NULL;
    }
    struct error error;
    if (!terminal_check("monitor", &error)) {
        return complain("%s", error.message);
    }
    struct catalog *catalog = catalog_create();
    struct connection *connection = NULL;
    struct source *source = source_open(&opening, invocation->operands, &plan, catalog, &connection, &error);
    const char *path = invocation->operands->count > 0 ? invocation->operands->items[0] : NULL;
    bool good = source != NULL && monitor_source(settings, &run_options, source, path, catalog, &error);
    source_close(source);
    good = connection_close(connection, &error) && good;
    catalog_free(catalog);
    return good ? EXIT_PASSED : complain("%s", error.message);
}

const struct command monitor_command = {
    .name = "monitor",
    .job = JOB_WATCH,
    .summary = "watch a line, or replay a recording, on the full screen",
    .usage = "FILE | - | --bus BUS [OPTION]...",
    .description = "Shows the whole line, each device in detail, and the decoded traffic. It also\n"
                   "shows the findings and the timeline of 'analyze' as they happen. In a recording\n"
                   "you can pause, change the speed, and go to any time or fault. Nothing is sent\n"
                   "unless you ask to identify a node. Press ? to list the keys.\n"
                   "The terminal must be at least 80x24. Set NO_COLOR to switch colours off.\n"
                   "The exit status is 0, or 2 if the source could not be read or a recording\n"
                   "could not be written.",
    .example = "cia420 monitor --bus sim:line",
    .groups = groups,
    .settings_size = sizeof(struct monitor_settings),
    .defaults = &defaults,
    .run = run_monitor,
};
