#include "analyzer/trace/frame_time.h"
#include "analyzer/trace/triggered_recording.h"
#include "cli/command.h"
#include "cli/limit_options.h"
#include "cli/line_watch.h"
#include "cli/machine_options.h"
#include "cli/record_triggers.h"
#include "cli/source_options.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

#define MEGABYTE INT64_C(1000000)
#define LEAST_KEEP (8 * MEGABYTE)
#define LONGEST_BEFORE (30 * MINUTE) /* those frames are copied while the bus goes on */
#define LONGEST_AFTER (MINUTE * 60 * 24)

enum {
    MOST_PROFILES = 2 * (NODE_ID_MAX + 1),
};

struct record_settings {
    const char *folder;
    struct string_list triggers;
    int64_t before;
    int64_t after;
    const char *keep;
    struct rule_limits limits;
    struct device_settings devices;
    struct source_settings source;
};

static const struct option_spec options[] = {
    {"to", "FOLDER", "write the recordings to this folder", OPTION_STRING, offsetof(struct record_settings, folder)},
    {"trigger", "WHAT", "finding, failure, fault, stop, signal, BIT or NODE:BIT; may be repeated", OPTION_LIST,
     offsetof(struct record_settings, triggers)},
    {"before", "SECONDS", "keep this much time before each trigger (2min)", OPTION_SECONDS,
     offsetof(struct record_settings, before), 0, LONGEST_BEFORE},
    {"after", "SECONDS", "keep this much time after each trigger (1min)", OPTION_SECONDS,
     offsetof(struct record_settings, after), 0, LONGEST_AFTER},
    {"keep", "SIZE", "the most disk space for the recordings, such as 500M (1G)", OPTION_STRING,
     offsetof(struct record_settings, keep)},
    {0},
};

static const struct option_group groups[] = {
    {options, 0},
    {device_options, offsetof(struct record_settings, devices)},
    {name_options, offsetof(struct record_settings, devices)},
    {listening_options, offsetof(struct record_settings, source)},
    {bus_options, offsetof(struct record_settings, source.bus)},
    {limit_options, offsetof(struct record_settings, limits)},
    {machine_options, offsetof(struct record_settings, limits)},
    {0},
};

struct record_job {
    struct source *source;
    struct triggered_recording recording;
    struct record_triggers triggers;
    int64_t now; /* of the latest frame or silence */
};

static volatile sig_atomic_t signalled;

static void note_signal(int number)
{
    (void)number;
    signalled = 1;
}

/* A number with M, G or T, which may be followed by B. */
static bool parse_size(const char *string, uint64_t *size)
{
    static const char units[] = "MGT";
    char *rest = NULL;
    double bytes = strtod(string, &rest) * (double)MEGABYTE;
    const char *unit = *rest != '\0' ? strchr(units, *rest) : NULL;
    if (unit == NULL || (strcmp(rest + 1, "") != 0 && strcmp(rest + 1, "B") != 0)) {
        return false;
    }
    for (; unit > units; unit--) {
        bytes *= 1000;
    }
    *size = bytes >= (double)LEAST_KEEP && bytes < (double)INT64_MAX ? (uint64_t)bytes : 0;
    return *size != 0;
}

static void tell(const char *notice)
{
    complain("%s", notice);
}

static void fire(void *context, const char *kind, const char *text)
{
    struct record_job *job = context;
    const char *path = triggered_recording_trigger(&job->recording, job->now, kind);
    printf("%s  %s -> %s\n", frame_date_text(0, job->now + job->recording.folder.options.time_offset, 3).text, text,
           path != NULL ? path : "not kept");
    fflush(stdout);
}

/* False if reading failed. */
static bool follow(struct record_job *job, struct line_watch *watch)
{
    for (;;) {
        const enum source_result result = line_watch_read(watch);
        if (result == SOURCE_END || result == SOURCE_FAILED) {
            return result == SOURCE_END;
        }
        if (result == SOURCE_FRAME) {
            job->now = watch->frame.time;
            triggered_recording_write(&job->recording, &watch->frame);
        } else if (result == SOURCE_IDLE) {
            job->now = source_now(job->source);
        } else {
            tell(source_message(job->source));
        }
        record_triggers_review(&job->triggers, watch->engine, watch->stops, watch->message);
        if (signalled) {
            signalled = 0;
            fire(job, "signal", "the signal USR1 was received");
        }
        triggered_recording_advance(&job->recording, job->now);
    }
}

static int record_bus(struct record_job *job, const struct record_settings *settings, struct catalog *catalog,
                      const struct devices *devices)
{
    struct error error;
    job->now = source_now(job->source);
    job->recording.folder.options = writer_options_for(source_bus(job->source));
    job->recording.folder.options.buffered = true;
    if (!triggered_recording_open(&job->recording, job->now, &error)) {
        return complain("%s", error.message);
    }
    struct line_watch watch;
    line_watch_open(&watch, job->source, &(struct watch_plan){devices, catalog, .limits = &settings->limits});
    printf("Recording %s to %s. Ctrl-C ends it.\n", source_facts(job->source).name, settings->folder);
    fflush(stdout);
    int status = follow(job, &watch) ? EXIT_PASSED : complain("%s", source_message(job->source));
    if (!triggered_recording_close(&job->recording)) {
        status =
            complain("some frames could not be written to %s; free some disk space, or lower --keep", settings->folder);
    }
    line_watch_close(&watch);
    return status;
}

static bool parse_triggers(struct record_triggers *triggers, const struct string_list *values, struct catalog *catalog,
                           const struct devices *devices, struct error *error)
{
    const struct profile *profiles[MOST_PROFILES] = {NULL};
    size_t count = 0;
    for (size_t i = 0; i <= NODE_ID_MAX; i++) {
        profiles[count] = devices->nodes[i].profile;
        count += profiles[count] != NULL;
    }
    for (size_t i = 0; count + 1 < MOST_PROFILES && catalog_builtin(catalog, i) != NULL; i++) {
        profiles[count++] = catalog_builtin(catalog, i);
    }
    return record_triggers_parse(triggers, values, profiles, error);
}

static int record(struct record_job *job, const struct record_settings *settings, struct catalog *catalog)
{
    static const struct source_plan plan = {.pace = PACE_REAL};
    struct error error;
    struct connection *connection = NULL;
    struct devices *devices = devices_load(&settings->devices, settings->source.bus.name, catalog, &error);
    if (devices != NULL && parse_triggers(&job->triggers, &settings->triggers, catalog, devices, &error)) {
        job->source = source_open(&settings->source, &(struct string_list){0}, &plan, catalog, &connection, &error);
    }
    int status = job->source != NULL ? record_bus(job, settings, catalog, devices) : complain("%s", error.message);
    source_close(job->source);
    if (!connection_close(connection, &error)) {
        status = complain("%s", error.message);
    }
    devices_free(devices);
    return status;
}

static int run_record(const void *data, const struct invocation *invocation)
{
    const struct record_settings *settings = data;
    struct record_job job = {.recording = {{settings->folder}, settings->before, settings->after, tell},
                             .triggers = {.fire = fire, .context = &job}};
    if (invocation->operands->count > 0 || settings->source.bus.name == NULL || settings->folder == NULL) {
        return complain_of_usage(invocation, "name a bus and a folder, as in --bus can0 --to recordings");
    }
    if (!parse_size(settings->keep, &job.recording.folder.most_bytes)) {
        return complain_of_usage(invocation, "--keep takes a size of at least 8M, such as 500M or 2G, not '%s'",
                                 settings->keep);
    }
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = note_signal, .sa_flags = SA_RESTART}, NULL);
    signal(SIGPIPE, SIG_IGN); /* the recording matters more than whoever reads the triggers */
    struct catalog *catalog = catalog_create();
    const int status = record(&job, settings, catalog);
    catalog_free(catalog);
    return status;
}

static const struct record_settings defaults = {
    .before = 2 * MINUTE, .after = MINUTE, .keep = "1G", .limits = RULE_DEFAULT_LIMITS};

const struct command record_command = {
    .name = "record",
    .job = JOB_WATCH,
    .summary = "watch a line for weeks, and keep the minutes around each trigger",
    .usage = "--bus BUS --to FOLDER [OPTION]...",
    .description = "Listens to a bus and prints each trigger when it happens. The frames before and\n"
                   "after a trigger are kept in a separate file. The default triggers are each\n"
                   "finding of 'analyze', each fault bit that rises and each stop of production.\n"
                   "The signal USR1 is always a trigger. When the folder reaches the size of\n"
                   "--keep, its oldest recordings are deleted.\n"
                   "Exit status: 0, or 2 if the bus failed or frames could not be written.",
    .example = "cia420 record --bus can0 --to recordings --device 10=saw",
    .groups = groups,
    .settings_size = sizeof(struct record_settings),
    .defaults = &defaults,
    .run = run_record,
};
