#include "monitor/monitor.h"
#include "cli/command.h"
#include "cli/devices.h"
#include "cli/source.h"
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
    const char *speed;
    bool paused;
    bool ascii;
};

static const struct option_spec options[] = {
    {"speed", "FACTOR", "of a replay: 0.1, 10, or max (default 1)", OPTION_STRING,
     offsetof(struct monitor_settings, speed)},
    {"paused", NULL, "start a replay paused", OPTION_FLAG, offsetof(struct monitor_settings, paused)},
    {"ascii", NULL, "draw with ASCII characters only", OPTION_FLAG, offsetof(struct monitor_settings, ascii)},
    {0},
};

static const struct option_group groups[] = {
    {bus_options, offsetof(struct monitor_settings, source.bus)},
    {source_options, offsetof(struct monitor_settings, source)},
    {device_options, offsetof(struct monitor_settings, devices)},
    {options, 0},
    {0},
};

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

static enum feed_result read_source(void *context, struct frame *frame, int64_t patience, const char **message)
{
    static const enum feed_result results[] = {
        [SOURCE_FRAME] = FEED_FRAME,         [SOURCE_IDLE] = FEED_IDLE,
        [SOURCE_DAMAGED] = FEED_DAMAGED,     [SOURCE_DROPPED] = FEED_DROPPED,
        [SOURCE_LINK_DOWN] = FEED_LINK_DOWN, [SOURCE_LINK_UP] = FEED_LINK_UP,
        [SOURCE_CHANNELS] = FEED_NOTE,       [SOURCE_END] = FEED_END,
        [SOURCE_FAILED] = FEED_FAILED,
    };
    struct source *source = context;
    const enum source_result result = source_read(source, frame, source_now(source) + patience);
    *message = source_message(source);
    return results[result];
}

static struct feed_facts facts_of_source(void *context)
{
    const struct source_facts facts = source_facts(context);
    return (struct feed_facts){facts.bit_rate, facts.start_time, facts.progress};
}

static bool watch_source(const struct monitor_settings *settings, const struct monitor_options *wishes,
                         struct source *source, struct catalog *catalog, struct error *error)
{
    struct devices *devices = devices_load(&settings->devices, settings->source.bus.name, catalog, error);
    if (devices == NULL) {
        return false;
    }
    struct decoder *decoder = decoder_create(catalog);
    devices_name_nodes(devices, decoder);
    const struct feed feed = {read_source, facts_of_source, source, source_facts(source).name, source_bus(source)};
    struct text summary = {0};
    const bool good = monitor_run(&feed, decoder, catalog, wishes, &summary, error);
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
    struct monitor_options wishes = {.speed = 1, .paused = settings->paused, .ascii = settings->ascii};
    if (settings->speed != NULL && !parse_speed(settings->speed, &wishes.speed)) {
        return complain_of_usage(invocation, "--speed takes max or a factor from %g to %d, not '%s'", SLOWEST_SPEED,
                                 FASTEST_SPEED, settings->speed);
    }
    struct source_settings opening = settings->source;
    if (opening.bus.name == NULL && invocation->operands->count == 0) {
        return complain_of_usage(invocation, "name a trace or a bus; '--bus sim:line' needs no hardware");
    }
    if (opening.bus.name != NULL && (settings->speed != NULL || settings->paused)) {
        return complain_of_usage(invocation, "--speed and --paused go with a trace, not with a bus");
    }
    if (invocation->operands->count == 1 && strcmp(invocation->operands->items[0], "-") == 0 && isatty(STDIN_FILENO)) {
        return complain_of_usage(invocation,
                                 "'-' reads a trace from a pipe or a file, and standard input is a terminal");
    }
    if (opening.bus.name != NULL) { /* the monitor records by itself, so that its key can stop that */
        wishes.record = opening.bus.record;
        opening.bus.record = NULL;
    }
    struct error error;
    if (!terminal_check(&error)) {
        return complain("%s", error.message);
    }
    struct catalog *catalog = catalog_create();
    struct source *source = source_open(&opening, invocation->operands, &plan, catalog, &error);
    bool good = source != NULL && watch_source(settings, &wishes, source, catalog, &error);
    good = (source == NULL || source_close(source, &error)) && good;
    catalog_free(catalog);
    return good ? EXIT_PASSED : complain("%s", error.message);
}

const struct command monitor_command = {
    .name = "monitor",
    .summary = "watch a line, or replay a trace, on the full screen",
    .usage = "TRACE | - | --bus BUS [OPTION]...",
    .description = "Shows the whole line at a glance, each device in detail, the decoded traffic,\n"
                   "and the timeline and findings of 'analyze' as they happen. A trace is replayed\n"
                   "with pause, step and speed. Nothing is sent unless you ask to identify a node.\n"
                   "Press ? for the keys. It needs a terminal of 80x24, and heeds NO_COLOR.\n"
                   "Exit status: 0, or 2 if the source could not be read or a recording written.",
    .example = "cia420 monitor --bus sim:line",
    .groups = groups,
    .settings_size = sizeof(struct monitor_settings),
    .run = run_monitor,
};
