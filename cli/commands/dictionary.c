#include "cli/command.h"
#include "cli/description_remarks.h"
#include "cli/dictionary_dbc.h"
#include "cli/dictionary_listing.h"
#include "cli/node_reader.h"
#include "eds/eds.h"
#include "profiles/draft.h"
#include "profiles/recognise.h"
#include "simulator/builtin.h"
#include "support/suggest.h"

#include <string.h>

struct dictionary_settings {
    const char *profile;
    const char *format;
    int64_t node;
    bool probe_all;
    struct reader_settings reader;
};

static const struct option_spec options[] = {
    {"profile", "P", "show a conforming device of this profile", OPTION_STRING,
     offsetof(struct dictionary_settings, profile)},
    {"node", "N", "the node to read, or the value of $NODEID", OPTION_INTEGER,
     offsetof(struct dictionary_settings, node), 1, NODE_ID_MAX},
    {"format", "F", "table (the default), csv, eds or dbc", OPTION_STRING,
     offsetof(struct dictionary_settings, format)},
    {"probe-all", NULL, "with --bus: read every index, not only the likely ones", OPTION_FLAG,
     offsetof(struct dictionary_settings, probe_all)},
    {0},
};

static const struct option_group groups[] = {
    {options, 0},
    {bus_options, offsetof(struct dictionary_settings, reader.bus)},
    {reader_options, offsetof(struct dictionary_settings, reader)},
    {0},
};
static const struct dictionary_settings defaults = {.format = "table"};

static bool wants_dbc(const struct dictionary_settings *settings)
{
    return strcmp(settings->format, "dbc") == 0;
}

static int show_dbc(const struct dictionary_settings *settings, const struct dictionary *dictionary)
{
    const uint8_t node = settings->node != 0 ? (uint8_t)settings->node : dictionary->info.node;
    if (node == 0) {
        return complain("a DBC file needs fixed CAN-IDs; name the node-ID with --node");
    }
    struct error error;
    struct catalog *catalog = catalog_create();
    const struct recognition recognition = profile_recognise(catalog, dictionary);
    const struct profile *profile =
        settings->profile != NULL ? catalog_find(catalog, settings->profile, &error) : recognition.profile;
    int status = EXIT_PASSED;
    if (profile == NULL) {
        status = complain("%s", settings->profile != NULL ? error.message : recognition.reason);
    } else if (!write_dbc(dictionary, profile, node, stdout)) {
        status = complain("the dictionary has no valid PDO with mapped objects, so no DBC was written");
    } else if (settings->profile == NULL) {
        complain("the names are those of the profile %s (%s)", profile->name, recognition.reason);
    }
    catalog_free(catalog);
    return status;
}

static int show(const struct dictionary_settings *settings, const struct dictionary *dictionary, const char *name)
{
    if (wants_dbc(settings)) {
        return show_dbc(settings, dictionary);
    }
    if (strcmp(settings->format, "eds") == 0) {
        const char *slash = strrchr(name, '/');
        const char *base = slash != NULL ? slash + 1 : name;
        const char *dot = strrchr(base, '.');
        const bool is_dcf = dictionary->info.node != 0;
        const int stem = (int)(dot != NULL ? (size_t)(dot - base) : strlen(base));
        eds_write(dictionary, label_format("%.*s.%s", stem, base, is_dcf ? "dcf" : "eds").text, stdout);
    } else if (strcmp(settings->format, "csv") == 0) {
        list_dictionary_as_csv(dictionary, (uint8_t)settings->node, stdout);
    } else {
        list_dictionary_as_table(dictionary, (uint8_t)settings->node, stdout);
    }
    return EXIT_PASSED;
}

static int show_file(const struct dictionary_settings *settings, const char *path)
{
    struct error error;
    struct eds_file *file = eds_read(path, &error);
    if (file == NULL) {
        return complain("%s", error.message);
    }
    const int status = show(settings, eds_dictionary(file), path);
    remark_on_reading(file);
    eds_free(file);
    return status;
}

static int show_profile(const struct dictionary_settings *settings)
{
    struct error error;
    struct catalog *catalog = catalog_create();
    const struct profile *profile = catalog_find(catalog, settings->profile, &error);
    struct dictionary *dictionary = profile != NULL ? builtin_dictionary(catalog, profile) : NULL;
    const int status = profile != NULL ? show(settings, dictionary, label_format("%s.eds", profile->name).text)
                                       : complain("%s", error.message);
    dictionary_free(dictionary);
    catalog_free(catalog);
    return status;
}

static int show_draft(const struct dictionary_settings *settings, struct node_reader *reader)
{
    struct error error;
    const struct profile *profile =
        settings->profile != NULL ? catalog_find(reader->catalog, settings->profile, &error) : NULL;
    if (settings->profile != NULL && profile == NULL) {
        return complain("%s", error.message);
    }
    reader_select(reader, (uint8_t)settings->node);
    if (!dictionary_scan_explore(&reader->scan, settings->probe_all ? SCAN_ALL : SCAN_LIKELY)) {
        return reader_complain(reader);
    }
    profile = profile != NULL ? profile : reader_recognise(reader).profile;
    struct dictionary *dictionary = dictionary_from_scan(&reader->scan);
    profile_complete_draft(profile, dictionary, reader->node, strcmp(settings->format, "eds") == 0);
    const int status = show(settings, dictionary, label_format("node%u.eds", reader->node).text);
    complain("read %zu objects%s. Names, signs and access types come from the profile %s; for other entries they are "
             "guesses. The default values are the node's current values",
             dictionary->object_count,
             settings->probe_all ? "" : " in the likely ranges (--probe-all reads every index)", profile->name);
    dictionary_free(dictionary);
    return status;
}

static int show_node(const struct dictionary_settings *settings, const struct invocation *invocation)
{
    struct node_reader reader;
    if (settings->node == 0) {
        return complain_of_usage(invocation, "--bus needs --node N");
    }
    const int status = reader_open(&reader, &settings->reader) ? show_draft(settings, &reader) : EXIT_NO_VERDICT;
    return reader_close(&reader, status);
}

static bool format_is_known(const char *format, struct suggestion *suggestion)
{
    static const char *const formats[] = {"table", "csv", "eds", "dbc"};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (strcmp(format, formats[i]) == 0) {
            return true;
        }
        suggestion_offer(suggestion, formats[i]);
    }
    return false;
}

static int run_dictionary(const void *data, const struct invocation *invocation)
{
    const struct dictionary_settings *settings = data;
    const struct string_list *paths = invocation->operands;
    struct suggestion suggestion = {.typed = settings->format};
    if (!format_is_known(settings->format, &suggestion)) {
        return complain_of_usage(invocation, "--format takes table, csv, eds or dbc, not '%s'%s", settings->format,
                                 suggestion_hint(&suggestion).text);
    }
    if (settings->probe_all && settings->reader.bus.name == NULL) {
        return complain_of_usage(invocation, "--probe-all needs --bus");
    }
    if (settings->reader.bus.name != NULL && paths->count == 0) {
        return show_node(settings, invocation);
    }
    const bool profile_is_source = settings->profile != NULL && !(wants_dbc(settings) && paths->count == 1);
    if (settings->reader.bus.name != NULL || paths->count + profile_is_source != 1) {
        return complain_of_usage(invocation, "name exactly one of FILE, --profile P and --bus BUS");
    }
    return paths->count == 1 ? show_file(settings, paths->items[0]) : show_profile(settings);
}

const struct command dictionary_command = {
    .name = "dictionary",
    .job = JOB_LOOK_UP,
    .summary = "list an object dictionary, or write it as an EDS",
    .usage = "FILE | --profile P | --bus BUS --node N [--format table|csv|eds|dbc]",
    .description = "Lists every entry of an EDS, DCF, XDD or XDC file, of a conforming device of a\n"
                   "profile, or of a live node. With --format eds it writes an EDS. Use this as a\n"
                   "template for a new device, as a tidy copy of a file, or as a draft for a device\n"
                   "that has no EDS. With --format dbc it writes the PDOs of one node for other CAN\n"
                   "tools.",
    .example = "cia420 dictionary --profile saw --format eds > my-saw.eds",
    .groups = groups,
    .settings_size = sizeof(struct dictionary_settings),
    .defaults = &defaults,
    .run = run_dictionary,
};
