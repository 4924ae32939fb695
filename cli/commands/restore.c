#include "canopen/nmt.h"
#include "cli/interrupt.h"
#include "cli/node_control.h"
#include "cli/permission_options.h"
#include "cli/restore_plan.h"

#include <string.h>

#define SETTING(field) offsetof(struct restore_settings, field)
#define STORING_TIME (10 * SECOND)

enum {
    STORE_ALL = 1, /* the sub-index of 1010h */
    MAJOR_REVISION_SHIFT = 16,
};

struct restore_settings {
    struct reader_settings reader;
    int64_t node;
    bool dry_run;
    bool allow_store;
    struct permission_settings permissions;
};

static const struct option_spec options[] = {
    {"node", "N", "the node-ID (default: the one in the file)", OPTION_INTEGER, SETTING(node), 1, NODE_ID_MAX},
    {"dry-run", NULL, "show what would change, and send only SDO reads", OPTION_FLAG, SETTING(dry_run)},
    {"allow-motion", NULL, "also change set values and parameters", OPTION_FLAG, SETTING(permissions.motion)},
    {"allow-object", "INDEX", "allow any write to this object, or to a range (2100-21FF)", OPTION_LIST,
     SETTING(permissions.objects)},
    {"allow-store", NULL, "then make the node store its parameters (1010h)", OPTION_FLAG, SETTING(allow_store)},
    {"force", NULL, "continue although another master is active", OPTION_FLAG, SETTING(permissions.force)},
    {0},
};

static const struct option_group groups[] = {
    {bus_options, SETTING(reader.bus)}, {options, 0}, {reader_options, SETTING(reader)}, {0}};

struct restore_job {
    const struct restore_settings *settings;
    struct node_reader reader;
    struct restore_plan plan;
    size_t changes;
    size_t refusals;
};

/* "1017:00 Producer heartbeat time: 500 -> 100" */
static void describe_change(const struct restore_job *job, const struct setting *setting, struct text *line)
{
    const struct entry_target target = restore_plan_target(&job->plan, setting);
    const struct label label = target_label(&target);
    text_append_printable(line, label.text, strlen(label.text));
    text_append(line, ": ");
    target_describe_value(&target, (const uint8_t *)text_string(&setting->held), setting->held.length, false, line);
    text_append(line, " -> ");
    target_describe_value(&target, setting->wanted, setting->size, false, line);
}

static void show_changes(struct restore_job *job)
{
    struct node_settings *settings = &job->plan.settings;
    for (const struct setting *setting = settings->items; setting != END_OF(settings->items, settings->count);
         setting++) {
        if (!setting_differs(setting)) {
            continue;
        }
        const struct refusal refusal = settings_judge(settings, setting);
        struct text line = {0};
        describe_change(job, setting, &line);
        puts(text_string(&line));
        if (refusal.reason != NULL) {
            printf("        not allowed: %s\n", refusal.reason);
        }
        text_free(&line);
        job->changes++;
        job->refusals += refusal.reason != NULL;
    }
}

static void mention_revision(struct restore_job *job)
{
    const struct reading *found = dictionary_scan_read(&job->reader.scan, OD_IDENTITY, IDENTITY_REVISION);
    const uint64_t revision = reading_number(found, sizeof(uint32_t));
    int64_t saved = 0;
    if (dictionary_integer(eds_dictionary(job->plan.file), OD_IDENTITY, IDENTITY_REVISION, 0, &saved) &&
        (uint64_t)saved >> MAJOR_REVISION_SHIFT != revision >> MAJOR_REVISION_SHIFT) {
        complain("the file is for revision 0x%08X, but node %u has 0x%08X; a setting may have another meaning in that "
                 "revision",
                 (uint32_t)saved, job->reader.node, (uint32_t)revision);
    }
}

static int prepare(struct restore_job *job, uint8_t node)
{
    struct node_reader *reader = &job->reader;
    struct restore_plan *plan = &job->plan;
    struct node_scan heard = {0};
    struct error error;
    if (!job->settings->dry_run && !control_take_bus(reader, job->settings->permissions.force, &heard)) {
        return EXIT_NO_VERDICT;
    }
    plan->profile = control_adopt(reader, node, eds_dictionary(plan->file));
    plan->settings = (struct node_settings){&reader->scan, reader->guard, node};
    const bool fits =
        plan->profile != NULL && dcf_describes_node(plan->file, reader, &error) && restore_plan_fill(plan, &error);
    if (reader->scan.ended) {
        return reader_complain(reader);
    }
    if (!fits) {
        return complain("%s; nothing was written", error.message);
    }
    if (job->settings->allow_store && !reading_has_value(dictionary_scan_read(&reader->scan, OD_STORE, STORE_ALL))) {
        return complain("node %u cannot store its parameters, because it has no entry 1010:01; leave out --allow-store",
                        node);
    }
    mention_revision(job);
    return EXIT_PASSED;
}

static void report_failure(struct restore_job *job, struct settings_failure failure)
{
    const struct refusal refusal = guard_last_refusal(job->reader.guard);
    struct text line = {0};
    describe_change(job, failure.setting, &line);
    if (failure.outcome.status == SDO_DONE) {
        complain("%s was confirmed, but the node does not return that value", text_string(&line));
    } else {
        complain("%s was %s%s", text_string(&line), refusal.reason != NULL ? "not sent: " : "",
                 refusal.reason != NULL ? refusal.reason : sdo_outcome_label(&failure.outcome).text);
    }
    text_free(&line);
}

/* Half of a configuration can be worse than the old one, such as an RPDO with half of its mapping. */
static int undo(struct restore_job *job)
{
    struct node_settings *settings = &job->plan.settings;
    if (settings_undo(settings).setting == NULL) {
        complain("node %u has its earlier values again", settings->node);
        return EXIT_FAILED;
    }
    for (const struct setting *setting = settings->items; setting != END_OF(settings->items, settings->count);
         setting++) {
        struct text line = {0};
        if (setting_differs(setting)) {
            describe_change(job, setting, &line);
            complain("not restored: %s", text_string(&line));
        }
        text_free(&line);
    }
    return complain("node %u may have only a part of the settings; reset it before it is used", settings->node);
}

static int store(struct restore_job *job)
{
    struct sdo_client *client = &job->reader.client;
    uint8_t signature[sizeof(uint32_t)];
    put_le(signature, sizeof signature, SIGNATURE_SAVE);
    client->timeout = later(client->timeout, STORING_TIME);
    const struct sdo_outcome outcome = sdo_download(client, OD_STORE, STORE_ALL, signature, sizeof signature);
    if (outcome.status != SDO_DONE) {
        complain("node %u has not stored its parameters: the write of 1010:01 was %s", job->reader.node,
                 sdo_outcome_label(&outcome).text);
        return EXIT_FAILED;
    }
    printf("node %u has stored its parameters\n", job->reader.node);
    return EXIT_PASSED;
}

static int write_changes(struct restore_job *job)
{
    struct node_reader *reader = &job->reader;
    const struct frame pause = nmt_frame(NMT_ENTER_PRE_OPERATIONAL, reader->node);
    guard_read_state(reader->guard, reader->node, &reader->client);
    if (known_shows_motion(guard_node(reader->guard, reader->node))) {
        return complain("the machine of node %u is not at a standstill, so nothing was written; stop the machine first",
                        reader->node);
    }
    if (bus_send(reader->bus, &pause) != BUS_OK) {
        return reader_complain(reader);
    }
    const struct settings_failure failure = settings_write(&job->plan.settings);
    if (failure.setting != NULL) {
        report_failure(job, failure);
        return undo(job);
    }
    printf("%zu setting%s written and read back; node %u is Pre-operational\n", job->changes, plural(job->changes),
           reader->node);
    if (!job->settings->allow_store) {
        puts("nothing is stored yet; to store the settings, repeat the command with --allow-store");
    }
    return EXIT_PASSED;
}

static int restore(struct restore_job *job)
{
    show_changes(job);
    if (job->changes == 0) {
        printf("node %u already has all these settings\n", job->reader.node);
    } else if (job->settings->dry_run) {
        printf("%zu setting%s would change\n", job->changes, plural(job->changes));
    } else if (job->refusals > 0) {
        return complain("%zu of the changes %s not allowed, as shown; nothing was written", job->refusals,
                        job->refusals == 1 ? "is" : "are");
    }
    if (job->settings->dry_run) {
        return EXIT_PASSED;
    }
    fflush(stdout);
    interrupt_raise_shield();
    int status = job->changes > 0 ? write_changes(job) : EXIT_PASSED;
    status = status == EXIT_PASSED && job->settings->allow_store ? store(job) : status;
    interrupt_lower_shield();
    return status;
}

static int run_restore(const void *data, const struct invocation *invocation)
{
    const struct restore_settings *settings = data;
    if (settings->reader.bus.name == NULL || invocation->operands->count != 1) {
        return complain_of_usage(invocation, "name one DCF, and the bus with --bus");
    }
    struct restore_job job = {.settings = settings};
    struct permissions allow = {.store = settings->allow_store, .sender = SENDER_USER};
    struct arena arena = {0};
    struct error error;
    struct eds_file *file = permissions_read(&settings->permissions, &allow, &arena, &error)
                                ? dcf_read_whole(invocation->operands->items[0], &error)
                                : NULL;
    int status = EXIT_NO_VERDICT;
    if (file == NULL) {
        complain("%s", error.message);
    } else {
        job.plan.file = file;
        if (reader_open_for(&job.reader, &settings->reader, &allow)) {
            status = prepare(&job, settings->node != 0 ? (uint8_t)settings->node : eds_dictionary(file)->info.node);
        }
        status = reader_close(&job.reader, status == EXIT_PASSED ? restore(&job) : status);
    }
    settings_free(&job.plan.settings);
    eds_free(file);
    arena_free(&arena);
    return status;
}

const struct command restore_command = {
    .name = "restore",
    .job = JOB_SET_UP,
    .summary = "write the settings of a DCF to a node",
    .usage = "FILE --bus BUS [--node N] [--dry-run] [OPTION]...",
    .description = "Shows each setting that differs, writes the settings in a valid order, and reads\n"
                   "them back. It writes only if the file is complete, the file is for this kind of\n"
                   "device, and every change is allowed. If a write fails, it restores the earlier\n"
                   "values.\n"
                   "Exit status: 0 done, 1 the node refused, 2 bad file, no answer or not allowed.",
    .example = "cia420 restore saw.dcf --bus sim:saw --allow-motion --allow-store",
    .groups = groups,
    .settings_size = sizeof(struct restore_settings),
    .run = run_restore,
};
