#include "analyzer/decoder/named_device.h"
#include "canopen/pdo.h"
#include "cli/bare_number.h"
#include "cli/node_reader.h"
#include "master/entry_target.h"

#include <stdlib.h>
#include <string.h>

#define SETTING(field) offsetof(struct sdo_settings, field)

enum {
    LONGEST_VALUE = 1 << 20,
};

struct sdo_settings {
    struct reader_settings reader;
    int64_t node;
    const char *profile;
    const char *eds;
    const char *type;
    bool bare;
    bool allow_motion;
    bool allow_store;
};

static const struct option_spec options[] = {
    {"node", "N", "the node-ID", OPTION_INTEGER, SETTING(node), 1, NODE_ID_MAX},
    {"profile", "P", "a profile name or table file (default: recognise it)", OPTION_STRING, SETTING(profile)},
    {"eds", "FILE", "the device description (EDS), for its names and types", OPTION_STRING, SETTING(eds)},
    {"type", "TYPE", "the data type, such as INTEGER16 or VISIBLE_STRING", OPTION_STRING, SETTING(type)},
    {"bare", NULL, "print the value alone, for scripts", OPTION_FLAG, SETTING(bare)},
    {"allow-motion", NULL, "allow a write that can cause motion", OPTION_FLAG, SETTING(allow_motion)},
    {"allow-store", NULL, "allow a write to 1010h or 1011h", OPTION_FLAG, SETTING(allow_store)},
    {0},
};

static const struct option_group groups[] = {
    {bus_options, SETTING(reader.bus)}, {options, 0}, {reader_options, SETTING(reader)}, {0}};

struct sdo_job {
    const struct sdo_settings *settings;
    struct node_reader reader;
    struct named_device device;
    struct entry_target target;
};

static int report_failure(const struct sdo_job *job, const struct sdo_outcome *outcome, const char *verb)
{
    if (outcome->status == SDO_SILENT || outcome->status == SDO_NO_BUS) {
        return reader_complain(&job->reader);
    }
    complain("the %s of %s on node %u was %s", verb, target_label(&job->target).text, job->reader.node,
             sdo_outcome_label(outcome).text);
    return EXIT_FAILED;
}

static void print_value(const struct sdo_job *job, const char *relation, const uint8_t *bytes, size_t size)
{
    struct text line = {0};
    if (!job->settings->bare) {
        const struct label label = target_label(&job->target);
        text_append_printable(&line, label.text, strlen(label.text));
        text_append(&line, relation);
    }
    target_describe_value(&job->target, bytes, size, job->settings->bare, &line);
    puts(text_string(&line));
    text_free(&line);
}

static int read_entry(struct sdo_job *job)
{
    struct entry_target *target = &job->target;
    uint8_t *bytes = allocate(LONGEST_VALUE, 1);
    const struct sdo_outcome outcome =
        sdo_upload(&job->reader.client, target->index, target->sub, bytes, LONGEST_VALUE);
    int status = EXIT_PASSED;
    if (outcome.status != SDO_DONE) {
        status = report_failure(job, &outcome, "read");
    } else if (outcome.cut_short) {
        status = complain("%s is longer than %d bytes", target_label(target).text, LONGEST_VALUE);
    } else {
        const size_t size = datatype_size(target->type);
        if (size > 0 && size != outcome.size && !outcome.size_unknown) {
            complain("the node returned %zu byte%s, but %s has %zu", outcome.size, plural(outcome.size),
                     datatype_label(target->type).text, size);
        }
        target->type = target->type != TYPE_UNKNOWN ? target->type
                                                    : dictionary_scan_guess_type(target->index, bytes, outcome.size);
        print_value(job, " = ", bytes, outcome.size);
    }
    free(bytes);
    return status;
}

/* The guard wants an answer before the first write, and for a parameter it wants to know the set values. */
static bool prepare_write(struct sdo_job *job)
{
    struct node_reader *reader = &job->reader;
    const struct profile *profile = job->device.profile;
    const bool is_parameter = job->target.row != NULL && job->target.row->is_parameter;
    guard_adopt(reader->guard, reader->node, profile, job->device.dictionary);
    for (size_t i = 0; i < profile->object_count && is_parameter; i++) {
        const struct profile_entry *row = profile->objects[i].entries;
        if (profile->objects[i].entry_count > 0 && row->mapping == MAPPING_DEFAULT && access_writable(row->access)) {
            dictionary_scan_read(&reader->scan, row->index, row->sub);
        }
    }
    if (!guard_node(reader->guard, reader->node)->has_answered) {
        dictionary_scan_read(&reader->scan, OD_DEVICE_TYPE, 0);
    }
    return guard_node(reader->guard, reader->node)->has_answered && !reader->scan.ended;
}

static int report_refusal(const struct sdo_job *job, struct refusal refusal)
{
    const struct label label = target_label(&job->target);
    if (refusal.flag == NULL) {
        return complain("%s was not written: %s", label.text, refusal.reason);
    }
    if (strcmp(refusal.flag, "--allow-store") == 0) {
        return complain("a write to %s changes what the node has stored; give --allow-store", label.text);
    }
    return complain("a write to %s may cause motion; make the machine safe and give %s", label.text, refusal.flag);
}

static int send_value(struct sdo_job *job, const struct text *bytes)
{
    const uint8_t *data = (const uint8_t *)text_string(bytes);
    if (!prepare_write(job)) {
        return reader_complain(&job->reader);
    }
    const struct sdo_outcome outcome =
        sdo_download(&job->reader.client, job->target.index, job->target.sub, data, bytes->length);
    const struct refusal refusal = guard_last_refusal(job->reader.guard);
    if (outcome.status == SDO_SILENT) {
        return complain("node %u did not confirm the write of %s, so it may or may not have taken effect; read the "
                        "entry when the node answers again",
                        job->reader.node, target_label(&job->target).text);
    }
    if (outcome.status != SDO_DONE) {
        return refusal.reason != NULL ? report_refusal(job, refusal) : report_failure(job, &outcome, "write");
    }
    print_value(job, " is now ", data, bytes->length);
    return EXIT_PASSED;
}

static int write_entry(struct sdo_job *job, const char *text)
{
    struct entry_target *target = &job->target;
    struct error error;
    struct text bytes = {0};
    if (target->type == TYPE_UNKNOWN) {
        const struct reading *present = dictionary_scan_read(&job->reader.scan, target->index, target->sub);
        if (present == NULL) {
            return reader_complain(&job->reader);
        }
        if (!present->exists) {
            return report_failure(job, &present->outcome, "write");
        }
        if (!reading_has_value(present) || present->outcome.size_unknown) {
            return complain("the type of %s is unknown; give --type or --eds", target_label(target).text);
        }
        target->type = dictionary_scan_guess_type(target->index, present->bytes, present->outcome.size);
    }
    const int status =
        target_parse_value(target, text, &bytes, &error) ? send_value(job, &bytes) : complain("%s", error.message);
    text_free(&bytes);
    return status;
}

/* A communication object means the same in every profile, so the node need not be asked what it is. */
static int identify(struct sdo_job *job, const char *object)
{
    const struct sdo_settings *settings = job->settings;
    struct error error;
    uint16_t index = 0;
    uint8_t sub = 0;
    const bool is_general = target_parse_index(object, &index, &sub) && index < OD_PROFILE_AREA;
    const char *profile =
        settings->profile == NULL && settings->eds == NULL && is_general ? "cia301" : settings->profile;
    if ((settings->eds != NULL && !named_device_add(&job->device, settings->eds, job->reader.catalog, &error)) ||
        (profile != NULL && !named_device_add(&job->device, profile, job->reader.catalog, &error))) {
        return complain("%s", error.message);
    }
    if (job->device.profile == NULL) {
        if (!dictionary_scan_explore(&job->reader.scan, SCAN_SHAPE)) {
            return reader_complain(&job->reader);
        }
        job->device.profile = reader_recognise(&job->reader).profile;
    }
    if (!target_find(&job->target, object, job->device.profile, job->device.dictionary, &error)) {
        return complain("%s", error.message);
    }
    job->target.type = settings->type != NULL ? datatype_by_name(settings->type) : job->target.type;
    return EXIT_PASSED;
}

static int run_sdo(const void *data, const struct invocation *invocation)
{
    const struct sdo_settings *settings = data;
    const struct string_list *words = invocation->operands;
    const bool reads = words->count == 2 && strcmp(words->items[0], "read") == 0;
    if (!reads && !(words->count == 3 && strcmp(words->items[0], "write") == 0)) {
        return complain_of_usage(invocation, "name an action: 'read OBJECT' or 'write OBJECT VALUE'");
    }
    if (settings->reader.bus.name == NULL || settings->node == 0) {
        return complain_of_usage(invocation, "name the bus with --bus and the node with --node");
    }
    if (settings->type != NULL && datatype_by_name(settings->type) == TYPE_UNKNOWN) {
        return complain_of_usage(invocation, "--type takes a name such as UNSIGNED16 or REAL32, not '%s'",
                                 settings->type);
    }
    warn_of_bare_numbers(invocation);
    struct sdo_job job = {.settings = settings};
    int status = EXIT_NO_VERDICT;
    const struct permissions allow = {.read_only = reads,
                                      .motion = settings->allow_motion,
                                      .store = settings->allow_store,
                                      .sender = SENDER_NAMED_VALUE};
    if (reader_open_for(&job.reader, &settings->reader, &allow)) {
        reader_select(&job.reader, (uint8_t)settings->node);
        status = identify(&job, words->items[1]);
    }
    if (status == EXIT_PASSED) {
        status = reads ? read_entry(&job) : write_entry(&job, words->items[2]);
    }
    named_device_free(&job.device);
    return reader_close(&job.reader, status);
}

const struct command sdo_command = {
    .name = "sdo",
    .job = JOB_SET_UP,
    .summary = "read or write one entry of a node",
    .usage = "read|write --bus BUS --node N OBJECT [VALUE] [OPTION]...",
    .description = "OBJECT is an index (6030), an index and sub-index (1018:01), or a name from the\n"
                   "profile or the EDS (status, 'Saw cut depth'). VALUE is a raw number (1250,\n"
                   "0x4E2), a number with the entry's unit (12.5%), the names of the bits to set\n"
                   "(program_on,tip; all others are cleared), a string, or bytes in hexadecimal.\n"
                   "A write that can cause motion needs --allow-motion.\n"
                   "Exit status: 0 done, 1 the node refused, 2 no answer or not allowed.",
    .example = "cia420 sdo read --bus sim:saw --node 10 status",
    .groups = groups,
    .settings_size = sizeof(struct sdo_settings),
    .run = run_sdo,
};
