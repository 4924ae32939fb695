#include "canopen/nmt.h"
#include "canopen/objects.h"
#include "cli/bare_number.h"
#include "cli/line_file.h"
#include "cli/node_reader.h"
#include "conformance/rules/shared_node_id.h"
#include "master/lss_master.h"
#include "master/node_scan.h"

#include <string.h>

#define ROW_FORMAT "%4s  %-15s  %-19s  %-8s  %-8s  %-8s  %-8s  %s\n"

struct scan_settings {
    struct reader_settings reader;
    int64_t listen;
    const char *line_file;
};

static const struct option_spec options[] = {
    {"listen", "TIME", "how long to wait for heartbeats and replies (default 1s)", OPTION_DURATION,
     offsetof(struct scan_settings, listen), MILLISECOND, 600 * SECOND},
    {"write-line", "FILE", "write the bus and its machines as a line file, for --line", OPTION_OUTPUT,
     offsetof(struct scan_settings, line_file)},
    {0},
};

static const struct option_group groups[] = {
    {bus_options, offsetof(struct scan_settings, reader.bus)},
    {options, 0},
    {reader_options, offsetof(struct scan_settings, reader)},
    {0},
};

static const struct scan_settings defaults = {.listen = SECOND};

static struct label identity_cell(const struct dictionary_scan *scan, uint8_t sub)
{
    const struct reading *reading = dictionary_scan_find(scan, OD_IDENTITY, sub);
    return reading_has_value(reading) ? label_format("%08X", (unsigned)reading_number(reading, sizeof(uint32_t)))
                                      : label_format("-");
}

/* False if the bus failed meanwhile. `machine` gets the name of its profile, if that has a status word. */
static bool print_node(struct node_reader *reader, const struct scanned_node *node, struct text *remarks,
                       const char **machine)
{
    const bool was_read = node->answers && dictionary_scan_explore(&reader->scan, SCAN_SHAPE);
    if (reader->bus->error.message[0] != '\0') {
        return false;
    }
    const struct dictionary_scan *scan = &reader->scan;
    const struct reading *name = dictionary_scan_find(scan, OD_DEVICE_NAME, 0);
    const struct recognition recognition = was_read ? reader_recognise(reader) : (struct recognition){0};
    struct text printable = {0};
    *machine = was_read && recognition.profile->words[WORD_STATUS].index != 0 ? recognition.profile->name : NULL;
    if (reading_has_value(name)) {
        text_append_printable(&printable, (const char *)name->bytes, strlen((const char *)name->bytes));
    }
    printf(ROW_FORMAT, label_format("%u", reader->node).text,
           node->has_state ? nmt_state_name(node->state) : "no heartbeat", was_read ? recognition.profile->name : "-",
           identity_cell(scan, IDENTITY_VENDOR).text, identity_cell(scan, IDENTITY_PRODUCT).text,
           identity_cell(scan, IDENTITY_REVISION).text, identity_cell(scan, IDENTITY_SERIAL).text,
           printable.length > 0 ? text_string(&printable) : "-");
    text_format(remarks, "node %u: %s\n", reader->node,
                was_read ? recognition.reason : "it does not answer SDO requests");
    if (node->has_answered_twice) {
        struct arena arena = {0};
        text_format(remarks, "node %u: %s; connect one device at a time\n", reader->node,
                    second_reply_breach(&arena, reader->node, scanned_replies_differ(node)).message);
        arena_free(&arena);
    }
    text_free(&printable);
    return true;
}

/* A master may be in the middle of an LSS search of its own, so beside one nothing is asked. */
static bool mention_unconfigured(struct node_reader *reader, const struct node_scan *node_scan)
{
    struct lss_master lss = {reader->bus, .window = LSS_DEFAULT_WINDOW};
    const struct lss_count found = node_scan->has_master ? (struct lss_count){0} : lss_count_unconfigured(&lss);
    const bool is_found = found.by_identify > 0 || found.by_fast_scan > 0;
    if (is_found) {
        printf("At least one node has no node-ID yet; 'cia420 lss find --bus %s' lists such nodes.\n",
               reader->bus->name);
    }
    return is_found;
}

static int scan(struct node_reader *reader, const struct scan_settings *settings)
{
    const char *machines[NODE_ID_MAX + 1] = {NULL};
    struct error error;
    struct node_scan node_scan = {0};
    if (node_scan_ask(&node_scan, reader->bus, 0, settings->listen) != BUS_OK) {
        return reader_complain(reader);
    }
    if (node_scan_nodes_label(&node_scan).text[0] == '\0') {
        return mention_unconfigured(reader, &node_scan)
                   ? EXIT_PASSED
                   : complain("no node answers on %s; %s", reader->bus->name, node_scan_silence_hint(&node_scan));
    }
    struct text remarks = {0};
    printf(ROW_FORMAT, "Node", "State", "Profile", "Vendor", "Product", "Revision", "Serial", "Name");
    for (uint8_t node = 1; node <= (uint8_t)NODE_ID_MAX; node++) {
        if (node_scan_has_node(&node_scan, node)) {
            reader_select(reader, node);
            if (!print_node(reader, &node_scan.nodes[node], &remarks, &machines[node])) {
                text_free(&remarks);
                return reader_complain(reader);
            }
        }
    }
    printf("\n%s%s", text_string(&remarks), node_scan.has_master ? "A master is active on this bus.\n" : "");
    text_free(&remarks);
    mention_unconfigured(reader, &node_scan);
    if (settings->line_file != NULL && !line_file_write(settings->line_file, settings->reader.bus.name,
                                                        bus_status(reader->bus).bit_rate, machines, NULL, &error)) {
        return complain("%s", error.message);
    }
    return EXIT_PASSED;
}

static int run_scan(const void *data, const struct invocation *invocation)
{
    const struct scan_settings *settings = data;
    if (settings->reader.bus.name == NULL || invocation->operands->count > 0) {
        return complain_of_usage(invocation, "name the bus with --bus; 'scan' takes no other arguments");
    }
    warn_of_bare_numbers(invocation);
    struct node_reader reader;
    const struct permissions allow = {0}; /* for the two LSS questions; no node is adopted, so none can be written to */
    const int status = reader_open_for(&reader, &settings->reader, &allow) ? scan(&reader, settings) : EXIT_NO_VERDICT;
    return reader_close(&reader, status);
}

const struct command scan_command = {
    .name = "scan",
    .job = JOB_SET_UP,
    .summary = "list the nodes on a bus",
    .usage = "--bus BUS [OPTION]...",
    .description = "Asks every node-ID for its device type, and lists each node with its state,\n"
                   "identity and profile. It changes nothing, and sends SDO reads. On a bus without\n"
                   "a master, it also sends two LSS requests to find nodes without a node-ID.\n"
                   "Exit status: 0 a node was found, 2 no node was found.",
    .example = "cia420 scan --bus sim:line",
    .groups = groups,
    .settings_size = sizeof(struct scan_settings),
    .defaults = &defaults,
    .run = run_scan,
};
