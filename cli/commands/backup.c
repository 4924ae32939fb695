#include "cli/dcf_file.h"
#include "cli/description_remarks.h"
#include "master/node_settings.h"
#include "profiles/draft.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#define SETTING(field) offsetof(struct backup_settings, field)

struct backup_settings {
    struct reader_settings reader;
    int64_t node;
    const char *eds;
    bool probe_all;
};

static const struct option_spec options[] = {
    {"node", "N", "the node-ID", OPTION_INTEGER, SETTING(node), 1, NODE_ID_MAX},
    {"eds", "FILE", "the device description (EDS), which says what is writable", OPTION_STRING, SETTING(eds)},
    {"probe-all", NULL, "without --eds: read every index, not only the likely ones", OPTION_FLAG, SETTING(probe_all)},
    {0},
};

static const struct option_group groups[] = {
    {bus_options, SETTING(reader.bus)}, {options, 0}, {reader_options, SETTING(reader)}, {0}};

struct backup {
    struct node_reader *reader;
    const struct profile *profile;
    struct dictionary *dictionary;
    size_t saved;   /* settings */
    size_t missed;  /* settings that could not be read */
    size_t unknown; /* entries of which neither the profile nor a description tells the access */
};

static bool fits_type(const struct reading *reading, uint16_t type)
{
    const size_t size = datatype_size(type);
    return size == 0 || size == reading->outcome.size ||
           (size < reading->outcome.size && reading->outcome.size == SDO_EXPEDITED_SIZE);
}

/* Every value that can be read goes into the file. `restore` goes by the access to tell the settings. */
static void save_entry(struct backup *backup, struct entry *entry)
{
    const bool is_setting = access_writable(entry->access) && settings_exclusion(backup->profile, entry) == NULL;
    const bool is_wanted = entry->access != ACCESS_WO && (is_setting || entry->type != TYPE_DOMAIN);
    const struct reading *reading =
        is_wanted ? dictionary_scan_read(&backup->reader->scan, entry->index, entry->sub) : NULL;
    entry->configured = (struct value){0};
    if (reading_has_value(reading) && fits_type(reading, entry->type)) {
        const size_t size = reading->outcome.size;
        entry->configured =
            value_decode(entry->type, arena_copy(&backup->dictionary->arena, reading->bytes, size), size);
        backup->saved += is_setting;
    } else if (is_setting && reading != NULL && !backup->reader->scan.ended) {
        const struct label why =
            reading->outcome.status != SDO_DONE
                ? label_format("the read was %s", sdo_outcome_label(&reading->outcome).text)
                : label_format("it is longer than %d bytes, or its size does not match its type", READING_MAX_SIZE);
        complain("entry %04X:%02X is not in the backup: %s", entry->index, entry->sub, why.text);
        backup->missed++;
    }
}

static bool describe_node(struct backup *backup, const struct backup_settings *settings, const struct eds_file *eds)
{
    struct node_reader *reader = backup->reader;
    struct error error;
    const enum scan_depth depth = settings->probe_all ? SCAN_ALL : SCAN_LIKELY;
    reader_select(reader, (uint8_t)settings->node);
    reader->scan.described = eds != NULL ? eds_dictionary(eds) : NULL;
    if (!dictionary_scan_explore(&reader->scan, eds != NULL ? SCAN_SHAPE : depth)) {
        reader_complain(reader);
        return false;
    }
    if (eds != NULL && !dcf_describes_node(eds, reader, &error)) {
        complain("%s", error.message);
        return false;
    }
    backup->profile = reader_recognise(reader).profile;
    backup->dictionary = eds != NULL ? dictionary_copy(eds_dictionary(eds)) : dictionary_from_scan(&reader->scan);
    if (eds == NULL) {
        profile_complete_draft(backup->profile, backup->dictionary, reader->node, false);
    }
    backup->dictionary->info.node = reader->node;
    return true;
}

static int save(struct backup *backup, const char *path, bool is_described)
{
    FOR_EACH_ENTRY (entry, backup->dictionary) {
        save_entry(backup, entry);
        const bool is_count = entry->sub == 0 && dictionary_object(backup->dictionary, entry->index)->entry_count > 1;
        backup->unknown += !is_described && !is_count && entry->access == ACCESS_RO &&
                           entry->index >= OD_MANUFACTURER_AREA &&
                           profile_entry(backup->profile, entry->index, entry->sub) == NULL;
    }
    if (backup->reader->scan.ended) {
        return reader_complain(backup->reader);
    }
    if (!dcf_write_new(backup->dictionary, path)) {
        return complain("cannot write %s: %s", path, strerror(errno));
    }
    printf("%s contains %zu setting%s of node %u\n", path, backup->saved, plural(backup->saved), backup->reader->node);
    if (backup->unknown > 0) {
        complain("values outside the profile %s (%zu) were saved as read-only, so 'restore' will not write them; give "
                 "--eds, or set AccessType=rw for those that are settings",
                 backup->profile->name, backup->unknown);
    }
    return backup->missed > 0 ? EXIT_FAILED : EXIT_PASSED;
}

static int run_backup(const void *data, const struct invocation *invocation)
{
    const struct backup_settings *settings = data;
    if (settings->reader.bus.name == NULL || settings->node == 0 || invocation->operands->count != 1) {
        return complain_of_usage(invocation, "name the bus with --bus, the node with --node, and one file to write");
    }
    const char *path = invocation->operands->items[0];
    if (access(path, F_OK) == 0) {
        return complain("%s already exists, and it may be the only backup of a device; choose another name", path);
    }
    struct error error;
    struct eds_file *eds = settings->eds != NULL ? eds_read(settings->eds, &error) : NULL;
    if (settings->eds != NULL && eds == NULL) {
        return complain("%s", error.message);
    }
    if (eds != NULL) {
        remark_on_reading(eds);
    }
    struct node_reader reader;
    struct backup backup = {&reader};
    const bool is_ready = reader_open(&reader, &settings->reader) && describe_node(&backup, settings, eds);
    const int status = reader_close(&reader, is_ready ? save(&backup, path, eds != NULL) : EXIT_NO_VERDICT);
    dictionary_free(backup.dictionary);
    eds_free(eds);
    return status;
}

const struct command backup_command = {
    .name = "backup",
    .job = JOB_SET_UP,
    .summary = "write the settings of a node to a DCF",
    .usage = "FILE --bus BUS --node N [--eds FILE] [OPTION]...",
    .description = "Reads every value of a node and writes a new DCF. 'restore' can write that file\n"
                   "to this device, or to another device of the same kind. 'backup' sends only SDO\n"
                   "reads. Give --eds, so that the manufacturer's own settings are saved as\n"
                   "settings.\n"
                   "Exit status: 0 done, 1 a setting could not be read, 2 no file was written.",
    .example = "cia420 backup saw.dcf --bus sim:saw --node 10",
    .groups = groups,
    .settings_size = sizeof(struct backup_settings),
    .run = run_backup,
};
