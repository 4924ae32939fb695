#include "canopen/nmt.h"
#include "cli/node_control.h"

#include <string.h>

#define SETTING(field) offsetof(struct nmt_settings, field)
#define REACTION_TIME (400 * MILLISECOND)
#define UNKNOWN_PERIOD SECOND /* assumed for the heartbeat of a node that cannot be asked */

struct nmt_settings {
    struct reader_settings reader;
    int64_t node;
    bool all;
    bool force;
    int64_t boot_timeout;
};

static const struct option_spec options[] = {
    {"node", "N", "the node-ID", OPTION_INTEGER, SETTING(node), 1, NODE_ID_MAX},
    {"all", NULL, "address all nodes; only on a bus with at most one node", OPTION_FLAG, SETTING(all)},
    {"force", NULL, "continue although another master is active", OPTION_FLAG, SETTING(force)},
    {"boot-timeout", "TIME", "how long to wait for a boot-up (default 5s)", OPTION_DURATION, SETTING(boot_timeout),
     MILLISECOND, 600 * SECOND},
    {0},
};

static const struct option_group groups[] = {
    {bus_options, SETTING(reader.bus)}, {options, 0}, {reader_options, SETTING(reader)}, {0}};

static const struct nmt_settings defaults = {.boot_timeout = 5 * SECOND};

static const struct nmt_action {
    const char *word;
    enum nmt_command command;
    uint8_t state; /* that the node shows next */
} actions[] = {
    {"start", NMT_START, NMT_OPERATIONAL},
    {"stop", NMT_STOP, NMT_STOPPED},
    {"preop", NMT_ENTER_PRE_OPERATIONAL, NMT_PRE_OPERATIONAL},
    {"pre-operational", NMT_ENTER_PRE_OPERATIONAL, NMT_PRE_OPERATIONAL},
    {"reset", NMT_RESET_NODE, NMT_BOOT_UP},
    {"reset-node", NMT_RESET_NODE, NMT_BOOT_UP},
    {"reset-communication", NMT_RESET_COMMUNICATION, NMT_BOOT_UP},
};

/* A node that is Stopped and has no heartbeat cannot be found, so the bus may seem empty. */
static bool find_only_node(struct node_reader *reader, const struct node_scan *heard, uint8_t *found)
{
    unsigned count = 0;
    for (uint8_t node = 1; node <= (uint8_t)NODE_ID_MAX; node++) {
        *found = node_scan_has_node(heard, node) ? node : *found;
        count += node_scan_has_node(heard, node);
    }
    if (count > 1) {
        complain("a command goes to all nodes only on a bus with one node, but %s has %s; name one with --node",
                 reader->bus->name, node_scan_nodes_label(heard).text);
    }
    return count <= 1;
}

static int report_state(struct node_reader *reader, const struct nmt_settings *settings,
                        const struct nmt_action *action, bool answered)
{
    const uint8_t node = reader->node;
    const struct reading *period = dictionary_scan_find(&reader->scan, OD_HEARTBEAT_PRODUCER, 0);
    const int64_t beat = answered ? (int64_t)reading_number(period, sizeof(uint16_t)) * MILLISECOND : UNKNOWN_PERIOD;
    const bool resets = action->state == NMT_BOOT_UP;
    const uint8_t state =
        control_await_state(reader, node, action->state, resets ? settings->boot_timeout : 2 * beat + REACTION_TIME);
    if (state == action->state) {
        printf("node %u %s%s\n", node, resets ? "has booted" : "is ", resets ? "" : nmt_state_name(state));
        return EXIT_PASSED;
    }
    reader_select(reader, node);
    if (!answered && state == NMT_STATE_UNKNOWN && dictionary_scan_read(&reader->scan, OD_DEVICE_TYPE, 0) == NULL) {
        return reader_complain(reader);
    }
    if (resets) {
        complain("node %u sent no boot-up frame; if it is only slow, raise --boot-timeout", node);
    } else if (state != NMT_STATE_UNKNOWN) {
        complain("node %u is %s, not %s", node, nmt_state_name(state), nmt_state_name(action->state));
    } else {
        printf("node %u was sent '%s', but it has no heartbeat, so its state is not confirmed\n", node, action->word);
        return EXIT_PASSED;
    }
    return EXIT_FAILED;
}

static int command_node(struct node_reader *reader, const struct nmt_settings *settings,
                        const struct nmt_action *action)
{
    struct node_scan heard = {0};
    uint8_t node = (uint8_t)settings->node;
    if (settings->all ? !control_scan_bus(reader, settings->force, &heard) || !find_only_node(reader, &heard, &node)
                      : !control_take_bus(reader, settings->force, &heard)) {
        return EXIT_NO_VERDICT;
    }
    const bool answered = node != 0 && control_adopt(reader, node, NULL) != NULL;
    if (reader->bus->error.message[0] != '\0') {
        return reader_complain(reader);
    }
    if (answered) {
        dictionary_scan_read(&reader->scan, OD_HEARTBEAT_PRODUCER, 0);
        guard_read_state(reader->guard, node, &reader->client);
    } else if (action->command == NMT_START) {
        return complain("the node was not started, because it did not answer the read of its control word; if the node "
                        "is Stopped, send 'preop' first");
    }
    const struct frame frame = nmt_frame(action->command, settings->all ? NMT_ALL_NODES : node);
    if (bus_send(reader->bus, &frame) != BUS_OK) {
        return reader_complain(reader);
    }
    if (node == 0) {
        printf("'%s' was sent to all nodes, although no node had answered\n", action->word);
        return EXIT_PASSED;
    }
    return report_state(reader, settings, action, answered);
}

static int run_nmt(const void *data, const struct invocation *invocation)
{
    const struct nmt_settings *settings = data;
    const struct nmt_action *action = NULL;
    for (size_t i = 0; i < COUNT_OF(actions) && invocation->operands->count == 1; i++) {
        action = strcmp(invocation->operands->items[0], actions[i].word) == 0 ? &actions[i] : action;
    }
    if (action == NULL) {
        return complain_of_usage(invocation,
                                 "name a command: 'start', 'stop', 'preop', 'reset' or 'reset-communication'");
    }
    if (settings->reader.bus.name == NULL || (settings->node != 0) == settings->all) {
        return complain_of_usage(invocation, "name the bus with --bus, and give either --node or --all");
    }
    struct node_reader reader;
    const struct permissions allow = {.shared_bus = settings->force, .sender = SENDER_USER};
    const bool is_open = reader_open_for(&reader, &settings->reader, &allow);
    return reader_close(&reader, is_open ? command_node(&reader, settings, action) : EXIT_NO_VERDICT);
}

const struct command nmt_command = {
    .name = "nmt",
    .job = JOB_SET_UP,
    .summary = "start, stop or reset a node",
    .usage = "start|stop|preop|reset|reset-communication --bus BUS --node N",
    .description = "Sends one NMT command, and waits for the heartbeat or boot-up that confirms it.\n"
                   "A node is started only while its control word is at its default, and a bus that\n"
                   "has another master is refused.\n"
                   "Exit status: 0 done, 1 the node did not obey, 2 no answer or not allowed.",
    .example = "cia420 nmt reset --bus sim:saw --node 10",
    .groups = groups,
    .settings_size = sizeof(struct nmt_settings),
    .defaults = &defaults,
    .run = run_nmt,
};
