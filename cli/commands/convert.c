#include "analyzer/trace/trace_writer.h"
#include "cli/command.h"
#include "cli/decoding/networks.h"
#include "cli/decoding/notices.h"
#include "cli/source_options.h"
#include "reports/destination.h"

#include <inttypes.h>
#include <string.h>

struct convert_settings {
    struct source_settings source;
    struct filter_settings filter;
    struct device_settings devices;
};

static const struct option_spec options[] = {
    {"node", "N,...", "only these nodes, with SYNC, TIME, errors and NMT to all", OPTION_LIST,
     offsetof(struct filter_settings, nodes)},
    {0},
};

static const struct option_group groups[] = {
    {recording_options, offsetof(struct convert_settings, source)},
    {options, offsetof(struct convert_settings, filter)},
    {device_options, offsetof(struct convert_settings, devices)},
    {0},
};

struct convert_job {
    const char *target;
    struct source *source;
    struct filter filter;
    struct networks networks;
    struct trace_writer *writer; /* NULL until there is a frame to write */
    const char *channel;         /* of the last frame written */
    struct error error;
};

/* The decoder knows whose a PDO is after it has been moved to another identifier. */
static bool is_wanted(struct convert_job *job, const struct frame *frame)
{
    if (job->filter.any_node) {
        return true;
    }
    const struct message *message =
        decoder_feed(networks_find(&job->networks, source_channel(job->source))->decoder, frame);
    return message->kind == MESSAGE_SYNC || message->kind == MESSAGE_TIME || message->kind == MESSAGE_ERROR ||
           filter_takes(&job->filter, message);
}

static bool write_frame(struct convert_job *job, const struct frame *frame)
{
    if (job->writer == NULL) {
        const struct writer_options writing = {.time_offset = source_facts(job->source).start_time, .buffered = true};
        job->writer = trace_writer_open(job->target, &writing, &job->error);
    }
    if (job->writer == NULL) {
        return false;
    }
    if (job->channel != source_channel(job->source)) {
        job->channel = source_channel(job->source);
        trace_writer_set_channel(job->writer, job->channel);
    }
    trace_writer_write(job->writer, frame);
    return !trace_writer_facts(job->writer)->failed;
}

/* False if reading or writing failed. */
static bool copy_frames(struct convert_job *job)
{
    for (struct frame frame = {0};;) {
        const enum source_result result = source_read(job->source, &frame, NEVER);
        if (result == SOURCE_FRAME || result == SOURCE_EARLY_FRAME) {
            if (is_wanted(job, &frame) && result == SOURCE_FRAME && !write_frame(job, &frame)) {
                return false;
            }
        } else if (result == SOURCE_END || result == SOURCE_FAILED) {
            return result == SOURCE_END || error_set(&job->error, "%s", source_message(job->source));
        } else if (result != SOURCE_IDLE) {
            tell_source_notice(job->source, result);
        }
    }
}

static int complain_of_no_frame(const struct convert_job *job)
{
    const struct source_facts facts = source_facts(job->source);
    if (facts.frames == 0) {
        return complain("%s; %s was not written", source_why_empty(job->source), job->target);
    }
    return complain("%s has no frame of these nodes; %s was not written", facts.name, job->target);
}

static void tell_outcome(const struct convert_job *job, const struct writer_facts *written)
{
    const uint64_t damaged = source_facts(job->source).damaged;
    if (damaged > 0) {
        complain("%" PRIu64 " damaged record%s left out", damaged, plural(damaged));
    }
    if (written->reduced_errors > 0) {
        complain("this format cannot store all details of the %" PRIu64 " error frame%s; .log and .pcapng can",
                 written->reduced_errors, plural(written->reduced_errors));
    }
    if (written->raised_times > 0) {
        complain("the time steps back to before the start in %" PRIu64 " frame%s, which this format cannot store; "
                 ".log and .pcapng can",
                 written->raised_times, plural(written->raised_times));
    }
    printf("Wrote %" PRIu64 " frame%s to %s\n", written->frames, plural(written->frames), job->target);
}

static int convert(struct convert_job *job)
{
    const bool copied = copy_frames(job);
    if (job->writer == NULL) {
        return copied ? complain_of_no_frame(job) : complain("%s", job->error.message);
    }
    const struct writer_facts written = *trace_writer_facts(job->writer);
    if (!trace_writer_close(job->writer, &job->error)) {
        return complain("%s", job->error.message);
    }
    tell_outcome(job, &written);
    return copied ? EXIT_PASSED : complain("%s", job->error.message);
}

static int open_and_convert(struct convert_job *job, const struct convert_settings *settings, const char *path)
{
    static const struct source_plan plan = {0};
    const struct string_list operands = {&path, 1};
    struct connection *no_connection = NULL;
    struct catalog *catalog = catalog_create();
    struct devices *devices = devices_load(&settings->devices, NULL, catalog, &job->error);
    job->networks = (struct networks){catalog, devices};
    if (devices != NULL) {
        job->source = source_open(&settings->source, &operands, &plan, catalog, &no_connection, &job->error);
    }
    const int status = job->source != NULL ? convert(job) : complain("%s", job->error.message);
    source_close(job->source);
    networks_free(&job->networks);
    devices_free(devices);
    catalog_free(catalog);
    return status;
}

static int run_convert(const void *data, const struct invocation *invocation)
{
    const struct convert_settings *settings = data;
    if (invocation->operands->count != 2) {
        return complain_of_usage(invocation, "name the recording to read and the file to write");
    }
    const char *path = invocation->operands->items[0];
    struct convert_job job = {.target = invocation->operands->items[1]};
    if (!trace_writer_knows(job.target)) {
        return complain_of_usage(invocation, "the ending of %s is not a known format; use " TRACE_WRITER_ENDINGS,
                                 job.target);
    }
    if (destination_replaces(job.target, strcmp(path, "-") == 0 ? "/dev/stdin" : path)) {
        return complain_of_usage(invocation, "%s is the recording itself; choose another name", job.target);
    }
    const int status = filter_parse(&job.filter, &settings->filter, &job.error)
                           ? open_and_convert(&job, settings, path)
                           : complain_of_usage(invocation, "%s", job.error.message);
    filter_free(&job.filter);
    return status;
}

const struct command convert_command = {
    .name = "convert",
    .job = JOB_WATCH,
    .summary = "write a recording, or a part of it, in another format",
    .usage = "SOURCE TARGET [--from T] [--to T] [--node N,...] [OPTION]...",
    .description = "The ending of TARGET chooses the format: .log (candump), .asc and .blf (Vector),\n"
                   ".trc (PEAK) or .pcapng (Wireshark). Add .gz to compress it. Frames keep their\n"
                   "times and channels. SOURCE may be '-' for standard input.\n"
                   "Exit status: 0, or 2 if reading or writing failed or no frame was chosen.",
    .example = "cia420 convert night.log stop.blf --from 03:10 --to 03:15 --node 10",
    .groups = groups,
    .settings_size = sizeof(struct convert_settings),
    .run = run_convert,
};
