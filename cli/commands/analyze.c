#include "analyzer/trace/frame_time.h"
#include "cli/finding_news.h"
#include "cli/limit_options.h"
#include "cli/line_file.h"
#include "cli/line_watch.h"
#include "cli/machine_options.h"
#include "cli/reporting.h"
#include "cli/source_options.h"
#include "conformance/traffic/production_report.h"
#include "conformance/traffic/stop_report.h"
#include "conformance/traffic/traffic_suite.h"

#include <inttypes.h>

enum {
    DAMAGE_SHOWN = 10,
    PROGRESS_FRAMES = 1 << 20,
};

#define SIMULATED_DURATION (30 * SECOND)

struct analyze_settings {
    struct rule_limits limits;
    struct device_settings devices;
    struct source_settings source;
    struct report_settings reports;
    const char *line_file;
};

static const struct option_spec options[] = {
    {"write-line", "FILE", "write the bus and its machines as a line file, for --line", OPTION_OUTPUT,
     offsetof(struct analyze_settings, line_file)},
    {0},
};

static const struct option_group groups[] = {
    {device_options, offsetof(struct analyze_settings, devices)},
    {name_options, offsetof(struct analyze_settings, devices)},
    {options, 0},
    {source_options, offsetof(struct analyze_settings, source)},
    {bus_options, offsetof(struct analyze_settings, source.bus)},
    {report_options, offsetof(struct analyze_settings, reports)},
    {limit_options, offsetof(struct analyze_settings, limits)},
    {machine_options, offsetof(struct analyze_settings, limits)},
    {0},
};

struct analyze_job {
    struct reporting *reporting;
    struct source *source;
    struct run *run;
    struct line_watch watch;
    const char *channel_notice;
    struct finding_news news;
};

static void show_progress(const struct analyze_job *job)
{
    const struct source_facts facts = source_facts(job->source);
    size_t findings = 0;
    for (size_t cursor = 0; rule_engine_next_finding(job->watch.engine, &cursor) != NULL;) {
        findings++;
    }
    reporting_progress(job->reporting, 0, 0,
                       label_format("%" PRIu64 " frames, %zu finding%s%s", facts.frames, findings, plural(findings),
                                    facts.live ? "; Ctrl-C ends and reports" : "")
                           .text);
}

static void take_notice(struct analyze_job *job, enum source_result result)
{
    const uint64_t damaged = result == SOURCE_DAMAGED ? source_facts(job->source).damaged : 0;
    if (damaged <= DAMAGE_SHOWN) {
        reporting_progress(job->reporting, 0, 0, "");
        complain("%s%s", source_message(job->source),
                 damaged == DAMAGE_SHOWN ? " (further damaged records are only counted)" : "");
    }
    if (result == SOURCE_CHANNELS) {
        job->channel_notice = arena_string(&job->run->arena, source_message(job->source));
    }
}

/* On standard error, so that the report stays as it is. */
static void print_news(struct analyze_job *job)
{
    const struct source_facts facts = source_facts(job->source);
    const struct finding *finding = NULL;
    while (facts.live && source_bus(job->source) != NULL &&
           (finding = finding_news_next(&job->news, job->watch.engine)) != NULL) {
        struct text text = {0};
        finding_news_say(&text, finding);
        reporting_progress(job->reporting, 0, 0, "");
        fprintf(stderr, "%s  %s\n",
                frame_time_text(facts.start_time, job->watch.line->clock.start, finding->last_time).text,
                text_string(&text));
        text_free(&text);
    }
}

/* False if reading failed before the end. */
static bool read_all(struct analyze_job *job)
{
    for (;;) {
        const enum source_result result = line_watch_read(&job->watch);
        if (result == SOURCE_FRAME) {
            if (job->watch.line->load.frames % PROGRESS_FRAMES == 1) {
                show_progress(job);
            }
        } else if (result == SOURCE_IDLE) {
            print_news(job);
            show_progress(job);
        } else if (result == SOURCE_END || result == SOURCE_FAILED) {
            return result == SOURCE_END;
        } else if (result != SOURCE_EARLY_FRAME) {
            take_notice(job, result);
        }
    }
}

static void describe_source(const struct analyze_job *job)
{
    const struct source_facts facts = source_facts(job->source);
    struct label text = label_format("%s", facts.format != NULL ? facts.format : "unknown");
    if (facts.damaged > 0) {
        label_append(&text, ", %" PRIu64 " damaged record%s", facts.damaged, plural(facts.damaged));
    }
    if (facts.dropped > 0) {
        label_append(&text, ", %" PRIu64 " frame%s dropped by this host", facts.dropped, plural(facts.dropped));
    }
    run_add_property(job->run, "Source", "%s", text.text);
    if (job->channel_notice != NULL) {
        run_add_note(job->run, "the other channels: %s", job->channel_notice);
    }
}

static void judge(struct analyze_job *job)
{
    const char *subject = job->run->subject;
    const bool is_whole = read_all(job);
    const uint64_t frames = job->watch.line->load.frames;
    bool is_canopen = false;
    if (frames > 0) {
        describe_source(job);
        if (job->watch.line->clock.timed) {
            job->run->date_origin = frame_unix_time(source_facts(job->source).start_time, job->watch.line->clock.start);
        }
        is_canopen = traffic_suite_run(job->run, job->watch.engine, job->watch.plots);
        stop_report_add(job->run, job->watch.stops, job->watch.plots);
        production_report_add(job->run, job->watch.production);
    }
    if (!is_whole) {
        reporting_no_verdict(job->reporting, subject, source_message(job->source));
    } else if (frames == 0 && source_frame_number(job->source) > 0) {
        reporting_no_verdict(job->reporting, subject, source_why_empty(job->source));
    } else if (!is_canopen) {
        reporting_no_verdict(job->reporting, subject,
                             arena_format(&job->run->arena,
                                          "%s has no %s to check; make sure that it is the right file, channel or bus",
                                          subject, frames > 0 ? "CANopen traffic" : "frames"));
    }
}

/* Only built-in profiles are written, since the path of a table is not known here. */
static bool write_line_file(const struct analyze_job *job, const struct analyze_settings *settings,
                            const struct devices *devices, struct error *error)
{
    const char *machines[NODE_ID_MAX + 1] = {NULL};
    for (size_t i = 0; i < job->watch.line->node_count; i++) {
        const struct line_node *node = job->watch.line->known_nodes[i];
        machines[node->id] = node_is_machine(node) && catalog_knows(node->profile->name) ? node->profile->name : NULL;
    }
    return line_file_write(settings->line_file, settings->source.bus.name, source_facts(job->source).bit_rate, machines,
                           devices->names, error);
}

static void analyze(struct reporting *reporting, const struct analyze_settings *settings,
                    const struct string_list *operands, struct catalog *catalog, const struct devices *devices)
{
    static const struct source_plan plan = {
        .pace = PACE_VIRTUAL, .simulated_duration = SIMULATED_DURATION, .one_channel = true, .reads_ahead = true};
    const char *operand = operands->count > 0 ? operands->items[0] : NULL;
    struct error error;
    struct connection *connection = NULL;
    struct analyze_job job = {reporting, source_open(&settings->source, operands, &plan, catalog, &connection, &error)};
    if (job.source == NULL) {
        reporting_no_verdict(reporting, operand != NULL ? operand : settings->source.bus.name, error.message);
        return;
    }
    job.run = reporting_start_run(reporting, RUN_TRAFFIC, source_facts(job.source).name, operand);
    line_watch_open(&job.watch, job.source,
                    &(struct watch_plan){devices, catalog, operand, settings->source.channel, &settings->limits,
                                         .has_plots = true});
    if (settings->reports.html != NULL) {
        plots_keep_details(job.watch.plots, job.watch.engine, job.watch.stops);
    }
    judge(&job);
    if (settings->line_file != NULL && !write_line_file(&job, settings, devices, &error)) {
        reporting_no_verdict(reporting, job.run->subject, error.message);
    }
    source_close(job.source);
    if (!connection_close(connection, &error)) {
        reporting_no_verdict(reporting, job.run->subject, error.message);
    }
    line_watch_close(&job.watch);
}

static int run_analyze(const void *data, const struct invocation *invocation)
{
    static check_lister *const suites[] = {traffic_check_at, NULL};
    const struct analyze_settings *settings = data;
    if (invocation->operands->count + (settings->source.bus.name != NULL) != 1) {
        return complain_of_usage(invocation, "name one source: a recording, '-' for standard input, or --bus BUS "
                                             "(try --bus sim:line)");
    }
    struct error error;
    struct catalog *catalog = catalog_create();
    struct devices *devices = devices_load(&settings->devices, settings->source.bus.name, catalog, &error);
    struct reporting *reporting = NULL;
    if (devices == NULL) {
        complain("%s", error.message);
    } else {
        reporting = reporting_open(&settings->reports, invocation, suites);
    }
    if (reporting != NULL) {
        analyze(reporting, settings, invocation->operands, catalog, devices);
    }
    const int status = reporting != NULL ? reporting_close(reporting) : EXIT_NO_VERDICT;
    devices_free(devices);
    catalog_free(catalog);
    return status;
}

static const struct analyze_settings defaults = {.limits = RULE_DEFAULT_LIMITS};

const struct command analyze_command = {
    .name = "analyze",
    .job = JOB_WATCH,
    .summary = "check a recording or a running line, without sending",
    .usage = "FILE|-|--bus BUS [OPTION]...",
    .description = "Checks SYNC, PDOs, values, NMT, heartbeats, EMCY, SDO and the bus. The report\n"
                   "begins with the stops of production and the events just before them. Then it\n"
                   "shows the findings, a production summary, timing statistics and a timeline.\n"
                   "A bus or a pipe is read until --duration has passed or you press Ctrl-C.\n"
                   "A simulation runs for 30 s of simulated time.\n"
                   "Exit status: 0 nothing failed, 1 something failed, 2 no verdict.",
    .example = "cia420 analyze line.log --device 10=saw --html report.html",
    .groups = groups,
    .settings_size = sizeof(struct analyze_settings),
    .defaults = &defaults,
    .run = run_analyze,
};
