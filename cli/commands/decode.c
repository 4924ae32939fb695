#include "cli/command.h"
#include "cli/decoding/narrowing.h"
#include "cli/devices.h"
#include "cli/source_options.h"

#include "analyzer/decoder/describe.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    OUTPUT_CHUNK = 64 * 1024,
    MOST_DAMAGE_MESSAGES = 100,
};

struct decode_settings {
    const char *format;
    bool changes;
    bool relative;
    bool strict;
    struct device_settings devices;
    struct filter_settings filter;
    struct source_settings source;
};

static const struct option_spec options[] = {
    {"format", "text|jsonl|csv", "the form of the output (text)", OPTION_STRING,
     offsetof(struct decode_settings, format)},
    {"changes", NULL, "print only what changed: +fault -ready", OPTION_FLAG, offsetof(struct decode_settings, changes)},
    {"relative", NULL, "count time from the first frame", OPTION_FLAG, offsetof(struct decode_settings, relative)},
    {"strict", NULL, "exit with 1 if any frame was damaged or lost", OPTION_FLAG,
     offsetof(struct decode_settings, strict)},
    {0},
};

static const struct option_group groups[] = {
    {device_options, offsetof(struct decode_settings, devices)},
    {options, 0},
    {filter_options, offsetof(struct decode_settings, filter)},
    {source_options, offsetof(struct decode_settings, source)},
    {bus_options, offsetof(struct decode_settings, source.bus)},
    {0},
};

/* Each channel of a recording is a network of its own. */
struct channel_decoder {
    struct label channel;
    struct decoder *decoder;
    struct narrowing narrowing;
};

struct decode_job {
    const struct decode_settings *settings;
    const struct output_format *format;
    struct catalog *catalog;
    struct devices *devices;
    struct source *source;
    struct filter filter;
    struct printer printer;
    struct channel_decoder **networks;
    size_t network_count;
    size_t network_capacity;
    bool several_channels;
    bool link_was_down;
    bool has_first_time;
    int64_t first_time;
    uint64_t frames;
    uint64_t printed;
    bool hinted[NODE_ID_MAX + 1];
    bool identified[NODE_ID_MAX + 1];
};

static void write_out(struct decode_job *job)
{
    fwrite(text_string(&job->printer.out), 1, job->printer.out.length, stdout);
    fflush(stdout);
    text_clear(&job->printer.out);
}

/* A line on standard error, in its place among those on standard output. */
#define TELL(job, ...) (write_out(job), complain(__VA_ARGS__))

static struct channel_decoder *find_network(struct decode_job *job)
{
    if (!job->several_channels && job->network_count > 0) {
        return job->networks[0];
    }
    const char *channel = source_channel(job->source);
    for (size_t i = 0; i < job->network_count; i++) {
        if (strcmp(job->networks[i]->channel.text, channel) == 0) {
            return job->networks[i];
        }
    }
    struct channel_decoder *network = allocate(1, sizeof *network);
    network->channel = label_format("%s", channel);
    network->decoder = decoder_create(job->catalog);
    devices_name_nodes(job->devices, network->decoder);
    job->networks = array_grow(job->networks, job->network_count, &job->network_capacity, sizeof *job->networks);
    job->networks[job->network_count++] = network;
    return network;
}

static int64_t time_to_print(struct decode_job *job, const struct frame *frame)
{
    if ((frame->flags & FRAME_UNTIMED) != 0) {
        return 0;
    }
    if (!job->has_first_time) {
        job->has_first_time = true;
        job->first_time = frame->time;
        filter_start(&job->filter, job->settings->relative ? 0 : frame->time);
    }
    return job->settings->relative ? (int64_t)((uint64_t)frame->time - (uint64_t)job->first_time) : frame->time;
}

static void hint_at_device(struct decode_job *job, const struct message *message)
{
    const struct node_facts *facts = message->facts;
    const struct pdo_layout *pdo = message->pdo;
    const bool nameless = pdo->variable_count > 0 && pdo->variables[0].title == NULL;
    if ((pdo->has_mapping && !nameless) || job->hinted[facts->id] || !frame_is_plain(message->frame)) {
        return;
    }
    job->hinted[facts->id] = true;
    const struct label problem = label_format("%cPDO%u of node %u is shown %s", index_is_tpdo(pdo->index) ? 'T' : 'R',
                                              pdo->number, facts->id, pdo->has_mapping ? "without names" : "as bytes");
    if (facts->dictionary != NULL) {
        TELL(job, "%s, because the description given with --device does not cover it", problem.text);
    } else if (facts->origin == ORIGIN_NAMED) {
        TELL(job, "%s, because %s does not cover it; add its EDS with --device %u=FILE", problem.text,
             facts->profile->name, facts->id);
    } else {
        TELL(job, "%s; say what the node is with --device %u=PROFILE or --device %u=FILE", problem.text, facts->id,
             facts->id);
    }
}

/* That a node is some CiA 420 device changes nothing in its decoding, and is not worth a line. */
static void tell_identity(struct decode_job *job, const struct node_facts *facts)
{
    const bool is_machine = facts->profile != NULL && facts->profile->recognisable;
    if (is_machine) {
        TELL(job, "node %u is taken as %s %s (to overrule this, add --device %u=PROFILE)", facts->id,
             facts->profile->name, facts->reason, facts->id);
    } else if (job->identified[facts->id]) {
        TELL(job, "node %u is not what it was taken for; name it with --device %u=PROFILE", facts->id, facts->id);
    }
    job->identified[facts->id] = is_machine;
}

static void take_frame(struct decode_job *job, const struct frame *frame)
{
    struct channel_decoder *network = find_network(job);
    const struct message *message = decoder_feed(network->decoder, frame);
    const bool changes = job->settings->changes;
    struct printed printed = {
        .message = message,
        .number = ++job->frames,
        .time = time_to_print(job, frame),
        .channel = job->several_channels ? source_channel(job->source) : NULL,
    };
    if (changes) {
        narrowing_notice(&network->narrowing, message);
    }
    if (filter_takes(&job->filter, message, printed.time)) {
        if (message->pdo != NULL) {
            hint_at_device(job, message);
        }
        if (narrowing_apply(&network->narrowing, &job->filter, changes, &printed)) {
            job->format->print(&job->printer, &printed);
            job->printed++;
        }
    }
    if (message->identified) {
        tell_identity(job, message->facts);
    }
}

static void take_event(struct decode_job *job, enum source_result result)
{
    job->several_channels |= result == SOURCE_CHANNELS;
    job->link_was_down |= result == SOURCE_LINK_DOWN;
    const uint64_t damaged = result == SOURCE_DAMAGED ? source_facts(job->source).damaged : 0;
    if (damaged <= MOST_DAMAGE_MESSAGES) {
        TELL(job, "%s%s", source_message(job->source),
             damaged == MOST_DAMAGE_MESSAGES ? " (further damaged records are only counted)" : "");
    }
}

/* False if reading or writing failed. */
static bool decode_all(struct decode_job *job)
{
    const bool live = source_facts(job->source).live;
    text_append(&job->printer.out, job->format->header);
    for (struct frame frame = {0};;) {
        if (job->printer.out.length >= OUTPUT_CHUNK || (live && source_would_block(job->source))) {
            write_out(job);
            if (ferror(stdout)) {
                return false;
            }
        }
        const enum source_result result = source_read(job->source, &frame, NEVER);
        if (result == SOURCE_FRAME) {
            take_frame(job, &frame);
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

static bool same_text(const struct text *a, const struct text *b)
{
    return strcmp(text_string(a), text_string(b)) == 0;
}

/* One line for `first` and all later nodes with the same ending, whose endings are then cleared. */
static void tell_nodes_with_ending(struct text endings[NODE_ID_MAX + 1], unsigned first)
{
    struct text nodes = {0};
    size_t count = 0;
    for (unsigned low = first; low <= NODE_ID_MAX; low++) {
        if (!same_text(&endings[low], &endings[first])) {
            continue;
        }
        unsigned high = low;
        while (high < NODE_ID_MAX && same_text(&endings[high + 1], &endings[first])) {
            high++;
        }
        text_format(&nodes, "%s%u", count > 0 ? ", " : "", low);
        if (high > low) {
            text_format(&nodes, "-%u", high);
        }
        for (; low <= high; low++, count++) {
            if (low != first) {
                text_clear(&endings[low]);
            }
        }
    }
    complain("node%s %s: %s at the end", plural(count), text_string(&nodes), text_string(&endings[first]));
    text_free(&nodes);
}

/* A scan leaves the same request open at every node that is not there, so such nodes share a line. */
static void tell_open_transfers(const struct decode_job *job, const struct decoder *decoder)
{
    struct text endings[NODE_ID_MAX + 1] = {0};
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        const struct transfer *transfer = decoder_open_transfer(decoder, (uint8_t)node);
        if (transfer != NULL && (job->filter.any_node || job->filter.nodes[node])) {
            describe_transfer(&endings[node], transfer);
            text_append(&endings[node], transfer->unanswered ? " was still unanswered" : " was still unfinished");
        }
    }
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        if (endings[node].length > 0) {
            tell_nodes_with_ending(endings, node);
        }
        text_free(&endings[node]);
    }
}

static int conclude(const struct decode_job *job, bool read_to_end)
{
    const struct source_facts facts = source_facts(job->source);
    for (size_t i = 0; i < job->network_count; i++) {
        tell_open_transfers(job, job->networks[i]->decoder);
    }
    if (facts.damaged > 0) {
        complain("%s: %" PRIu64 " frame%s decoded, %" PRIu64 " damaged record%s left out", facts.name, job->frames,
                 plural(job->frames), facts.damaged, plural(facts.damaged));
    }
    if (facts.dropped > 0) {
        complain("%s: %" PRIu64 " frame%s decoded, %" PRIu64 " dropped before they could be read", facts.name,
                 job->frames, plural(job->frames), facts.dropped);
    }
    if (job->frames == 0 && facts.damaged == 0 && read_to_end) {
        complain("%s gave no frame", facts.name);
    }
    if (job->frames > 0 && job->printed == 0) {
        complain("none of the %" PRIu64 " frames passed the filters%s", job->frames,
                 job->filter.by_time && !job->has_first_time ? "; they have no times" : "");
    }
    if (!read_to_end || (job->frames == 0 && facts.damaged > 0)) {
        return EXIT_NO_VERDICT;
    }
    const bool whole = facts.damaged == 0 && facts.dropped == 0 && !job->link_was_down;
    return whole || !job->settings->strict ? EXIT_PASSED : EXIT_FAILED;
}

static int decode_source(struct decode_job *job, const struct invocation *invocation)
{
    static const struct source_plan plan = {.pace = PACE_REAL};
    const struct decode_settings *settings = job->settings;
    struct error error;
    struct connection *connection = NULL;
    job->devices = devices_load(&settings->devices, settings->source.bus.name, job->catalog, &error);
    if (job->devices != NULL) {
        job->source = source_open(&settings->source, invocation->operands, &plan, job->catalog, &connection, &error);
    }
    if (job->source == NULL) {
        return complain("%s", error.message);
    }
    const int status = conclude(job, decode_all(job));
    source_close(job->source);
    return connection_close(connection, &error) ? status : complain("%s", error.message);
}

static const struct output_format *find_format(const char *name)
{
    static const struct output_format *const formats[] = {&text_output, &jsonl_output, &csv_output};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (name == NULL || strcmp(formats[i]->name, name) == 0) {
            return formats[i];
        }
    }
    return NULL;
}

static int run_decode(const void *data, const struct invocation *invocation)
{
    const struct decode_settings *settings = data;
    struct decode_job job = {.settings = settings, .format = find_format(settings->format)};
    struct error error;
    if (job.format == NULL) {
        return complain_of_usage(invocation, "--format is text, jsonl or csv, not '%s'", settings->format);
    }
    job.catalog = catalog_create();
    const int status = filter_parse(&job.filter, &settings->filter, &error)
                           ? decode_source(&job, invocation)
                           : complain_of_usage(invocation, "%s", error.message);
    for (size_t i = 0; i < job.network_count; i++) {
        decoder_free(job.networks[i]->decoder);
        free(job.networks[i]);
    }
    free(job.networks);
    text_free(&job.printer.out);
    text_free(&job.printer.scratch);
    filter_free(&job.filter);
    devices_free(job.devices);
    catalog_free(job.catalog);
    return status;
}

const struct command decode_command = {
    .name = "decode",
    .job = JOB_WATCH,
    .summary = "print a recording or a live bus in the machines' own words",
    .usage = "FILE|-|--bus BUS [--device N=P|FILE]... [OPTION]...",
    .description = "Prints each frame as NMT, SYNC, EMCY, heartbeat, SDO transfer or PDO signals with\n"
                   "their units. It follows remapping on the bus, and learns a node's profile from\n"
                   "SDO traffic where it can. A \"?\" marks what no profile text states. It sends\n"
                   "nothing. Damaged records and lost frames are reported on standard error.",
    .example = "cia420 decode line.log --device 10=saw --changes --signal status",
    .groups = groups,
    .settings_size = sizeof(struct decode_settings),
    .run = run_decode,
};
