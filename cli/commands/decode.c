#include "cli/command.h"
#include "cli/decoding/networks.h"
#include "cli/decoding/notices.h"
#include "cli/decoding/wide.h"
#include "cli/source_options.h"

#include "analyzer/trace/frame_time.h"
#include "support/calendar.h"

#include <inttypes.h>
#include <string.h>

enum {
    OUTPUT_CHUNK = 64 * 1024,
    CLOCK_DECIMALS = 6,
};

struct decode_settings {
    const char *format;
    struct wide_options wide;
    bool changes;
    const char *deadband;
    bool clock;
    bool relative;
    bool strict;
    struct device_settings devices;
    struct filter_settings filter;
    struct source_settings source;
};

static const struct option_spec options[] = {
    {"format", "text|jsonl|csv|wide", "the output format (text)", OPTION_STRING,
     offsetof(struct decode_settings, format)},
    {"every", "SECONDS", "with wide: print a row at this interval (1, 100ms, 1min)", OPTION_SECONDS,
     offsetof(struct decode_settings, wide.every), MILLISECOND, DAY},
    {"decimal-comma", NULL, "with wide: use decimal commas, and semicolons between cells", OPTION_FLAG,
     offsetof(struct decode_settings, wide.decimal_comma)},
    {"changes", NULL, "print only what changed: +fault -ready", OPTION_FLAG, offsetof(struct decode_settings, changes)},
    {"deadband", "SIZE", "with --changes: omit changes up to this size (1%, 0.5)", OPTION_STRING,
     offsetof(struct decode_settings, deadband)},
    {"clock", NULL, "print the date and time of day", OPTION_FLAG, offsetof(struct decode_settings, clock)},
    {"relative", NULL, "count time from the first frame", OPTION_FLAG, offsetof(struct decode_settings, relative)},
    {"strict", NULL, "exit with status 1 if a frame was damaged or lost", OPTION_FLAG,
     offsetof(struct decode_settings, strict)},
    {0},
};

static const struct option_group groups[] = {
    {device_options, offsetof(struct decode_settings, devices)},
    {name_options, offsetof(struct decode_settings, devices)},
    {options, 0},
    {filter_options, offsetof(struct decode_settings, filter)},
    {source_options, offsetof(struct decode_settings, source)},
    {bus_options, offsetof(struct decode_settings, source.bus)},
    {0},
};

struct decode_job {
    const struct decode_settings *settings;
    const struct output_format *format; /* NULL for the wide table */
    struct wide *wide;
    struct source *source;
    struct filter filter;
    struct deadband deadband;
    struct printer printer;
    struct networks networks;
    bool prints_clock;
    bool has_scale;
    struct time_scale scale;
    bool several_channels;
    bool link_was_down;
    uint64_t printed;
    bool hinted[NODE_ID_MAX + 1];
    bool identified[NODE_ID_MAX + 1];
};

/* Also before each line on standard error, which then has its place among those on standard output. */
static void write_out(struct decode_job *job)
{
    fwrite(text_string(&job->printer.out), 1, job->printer.out.length, stdout);
    fflush(stdout);
    text_clear(&job->printer.out);
}

static struct channel_network *find_network(struct decode_job *job)
{
    return !job->several_channels && job->networks.count > 0
               ? job->networks.items[0]
               : networks_find(&job->networks, source_channel(job->source));
}

static void hint_at_device(struct decode_job *job, const struct message *message)
{
    const struct pdo_layout *pdo = message->pdo;
    const bool has_names = pdo->has_mapping && (pdo->variable_count == 0 || pdo->variables[0].title != NULL);
    if (!has_names && !job->hinted[message->node] && frame_is_plain(message->frame)) {
        job->hinted[message->node] = true;
        write_out(job);
        tell_missing_device(message);
    }
}

static void print_message(struct decode_job *job, struct channel_network *network, const struct message *message)
{
    const struct frame *frame = message->frame;
    const bool is_timed = (frame->flags & FRAME_UNTIMED) == 0;
    struct label clock;
    struct printed printed = {
        .message = message,
        .number = source_frame_number(job->source),
        .time = is_timed ? frame->time - job->scale.zero : 0,
        .channel = job->several_channels ? source_channel(job->source) : NULL,
    };
    if (message->pdo != NULL) {
        hint_at_device(job, message);
    }
    const struct deadband *changes = job->settings->changes ? &job->deadband : NULL;
    if ((changes != NULL || job->filter.signals.count > 0) &&
        !narrowing_apply(&network->narrowing, &job->filter, changes, &printed)) {
        return;
    }
    if (job->wide == NULL) {
        if (job->prints_clock) {
            clock = frame_date_text(is_timed ? job->scale.start_time : 0, frame->time, CLOCK_DECIMALS);
            printed.clock = clock.text;
        }
        job->format->print(&job->printer, &printed);
        job->printed++;
    } else if (wide_take(job->wide, network->channel.text, printed.message, &job->filter)) {
        wide_add_row(job->wide, frame);
        job->printed++;
    }
}

static void take_frame(struct decode_job *job, const struct frame *frame, bool is_early)
{
    struct channel_network *network = find_network(job);
    const struct message *message = decoder_feed(network->decoder, frame);
    if (!job->has_scale && (frame->flags & FRAME_UNTIMED) == 0) {
        job->has_scale = true;
        job->scale = (struct time_scale){source_facts(job->source).start_time,
                                         job->settings->relative ? source_first_time(job->source) : 0};
    }
    if (job->settings->changes) {
        narrowing_notice(&network->narrowing, message);
    }
    if (job->wide != NULL && !is_early) {
        wide_advance(job->wide, frame, &job->scale);
    }
    const bool is_wanted = filter_takes(&job->filter, message);
    if (is_wanted && !is_early) {
        print_message(job, network, message);
    } else if (is_wanted && job->wide != NULL) {
        wide_take(job->wide, network->channel.text, message, &job->filter); /* the first row starts from these */
    }
    const bool is_untold_guess =
        message->pdo != NULL && message->facts->origin == ORIGIN_GUESSED && !job->identified[message->node];
    if (message->identified || is_untold_guess) {
        write_out(job);
        job->identified[message->node] = tell_identity(message->facts, job->identified[message->node]);
    }
}

static void take_event(struct decode_job *job, enum source_result result)
{
    job->several_channels |= result == SOURCE_CHANNELS;
    job->link_was_down |= result == SOURCE_LINK_DOWN;
    write_out(job);
    tell_source_notice(job->source, result);
}

/* False if reading or writing failed. */
static bool decode_all(struct decode_job *job)
{
    const bool live = source_facts(job->source).live;
    if (job->format != NULL && job->format->header != NULL) {
        text_format(&job->printer.out, "%s%s\n", job->format->header, job->prints_clock ? ",clock" : "");
    }
    for (struct frame frame = {0};;) {
        if (job->printer.out.length >= OUTPUT_CHUNK || (live && source_would_block(job->source))) {
            write_out(job);
            if (ferror(stdout)) {
                return false;
            }
        }
        const enum source_result result = source_read(job->source, &frame, NEVER);
        if (result == SOURCE_FRAME || result == SOURCE_EARLY_FRAME) {
            take_frame(job, &frame, result == SOURCE_EARLY_FRAME);
        } else if (result == SOURCE_END || result == SOURCE_FAILED) {
            write_out(job);
            if (result == SOURCE_FAILED) {
                complain("%s", source_message(job->source));
            }
            return result == SOURCE_END;
        } else if (result != SOURCE_IDLE) {
            take_event(job, result);
        }
    }
}

static void tell_totals(const struct decode_job *job, const struct source_facts *facts, bool read_to_end)
{
    const uint64_t frames = source_frame_number(job->source);
    for (size_t i = 0; i < job->networks.count && facts->late_frames == 0; i++) {
        tell_open_transfers(job->networks.items[i]->decoder, &job->filter);
    }
    if (facts->damaged > 0) {
        complain("%s: %" PRIu64 " frame%s decoded, %" PRIu64 " damaged record%s left out", facts->name, frames,
                 plural(frames), facts->damaged, plural(facts->damaged));
    }
    if (facts->dropped > 0) {
        complain("%s: %" PRIu64 " frame%s decoded, %" PRIu64 " dropped before they could be read", facts->name, frames,
                 plural(frames), facts->dropped);
    }
    if (frames > 0 && job->printed == 0) {
        complain("none of the %" PRIu64 " frames passed the filters%s", frames,
                 job->wide != NULL ? " and has a signal for the table" : "");
    }
    if (facts->frames == 0 && read_to_end && (frames > 0 || facts->damaged == 0)) {
        complain("%s", source_why_empty(job->source));
    }
}

static int conclude(const struct decode_job *job, bool read_to_end)
{
    const struct source_facts facts = source_facts(job->source);
    struct error error;
    if (job->wide != NULL && !wide_print(job->wide, &job->scale, stdout, &error)) {
        return complain("%s", error.message);
    }
    tell_totals(job, &facts, read_to_end);
    if (job->printed > 0 && job->settings->wide.every != 0 && !job->has_scale) {
        return complain("--every needs times, but the frames of %s have none; omit --every", facts.name);
    }
    if (!read_to_end || (source_frame_number(job->source) == 0 && facts.damaged > 0)) {
        return EXIT_NO_VERDICT;
    }
    const bool whole = facts.damaged == 0 && facts.dropped == 0 && !job->link_was_down;
    return whole || !job->settings->strict ? EXIT_PASSED : EXIT_FAILED;
}

static int decode_source(struct decode_job *job, const struct invocation *invocation)
{
    const struct decode_settings *settings = job->settings;
    const struct source_plan plan = {.pace = PACE_REAL, .relative_times = settings->relative, .reads_ahead = true};
    struct error error;
    struct connection *connection = NULL;
    struct catalog *catalog = catalog_create();
    struct devices *devices = devices_load(&settings->devices, settings->source.bus.name, catalog, &error);
    job->networks =
        (struct networks){catalog, devices, invocation->operands->count > 0 ? invocation->operands->items[0] : NULL,
                          settings->source.channel};
    if (devices != NULL && (job->format != NULL || (job->wide = wide_open(&settings->wide, &error)) != NULL)) {
        job->source = source_open(&settings->source, invocation->operands, &plan, catalog, &connection, &error);
    }
    int status = job->source != NULL ? conclude(job, decode_all(job)) : complain("%s", error.message);
    source_close(job->source);
    status = connection_close(connection, &error) ? status : complain("%s", error.message);
    wide_free(job->wide);
    networks_free(&job->networks);
    devices_free(devices);
    catalog_free(catalog);
    return status;
}

static bool choose_output(struct decode_job *job, struct error *error)
{
    static const struct output_format *const formats[] = {&text_output, &jsonl_output, &csv_output};
    const struct decode_settings *settings = job->settings;
    const char *name = settings->format != NULL ? settings->format : text_output.name;
    struct time_window window;
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        job->format = strcmp(formats[i]->name, name) == 0 ? formats[i] : job->format;
    }
    if (job->format == NULL && strcmp(name, "wide") != 0) {
        return error_set(error, "--format must be text, jsonl, csv or wide, not '%s'", name);
    }
    if (job->format != NULL && (settings->wide.every != 0 || settings->wide.decimal_comma)) {
        return error_set(error, "--every and --decimal-comma need --format wide");
    }
    if (settings->deadband != NULL && !settings->changes) {
        return error_set(error, "--deadband needs --changes");
    }
    if (settings->deadband != NULL && !deadband_parse(settings->deadband, &job->deadband)) {
        return error_set(error, "--deadband must be a percentage such as 1%% or a number such as 0.5, not '%s'",
                         settings->deadband);
    }
    const bool has_window = source_window(&settings->source, &window, error);
    job->prints_clock = settings->clock || (has_window && job->format == &text_output && !settings->relative &&
                                            time_window_needs_date(&window));
    return has_window;
}

static int run_decode(const void *data, const struct invocation *invocation)
{
    const struct decode_settings *settings = data;
    struct decode_job job = {.settings = settings};
    struct error error;
    const int status = choose_output(&job, &error) && filter_parse(&job.filter, &settings->filter, &error)
                           ? decode_source(&job, invocation)
                           : complain_of_usage(invocation, "%s", error.message);
    printer_free(&job.printer);
    filter_free(&job.filter);
    return status;
}

const struct command decode_command = {
    .name = "decode",
    .job = JOB_WATCH,
    .summary = "print a recording or a live bus with signal names and units",
    .usage = "FILE|-|--bus BUS [--device N=P|FILE]... [OPTION]...",
    .description = "Prints each frame as NMT, SYNC, EMCY, heartbeat, SDO transfer or PDO signals with\n"
                   "their units. It follows remapping on the bus, and learns a node's profile from\n"
                   "SDO traffic where it can. A \"?\" marks a fact that no available standard states.\n"
                   "It sends nothing. Damaged records and lost frames are reported on standard error.",
    .example = "cia420 decode line.log --device 10=saw --changes --signal status",
    .groups = groups,
    .settings_size = sizeof(struct decode_settings),
    .run = run_decode,
};
