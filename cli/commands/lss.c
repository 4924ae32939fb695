#include "canopen/nmt.h"
#include "cli/interrupt.h"
#include "cli/lss_selection.h"

#include <stdlib.h>
#include <string.h>

#define SETTING(field) offsetof(struct lss_settings, field)

enum {
    WINDOWS_PER_TIMEOUT = 20, /* storing may take a flash memory a second or two */
    SWITCH_DELAY_MS = 500,
};

struct lss_settings {
    struct reader_settings reader;
    int64_t node;
    const char *address;
    int64_t new_node;
    int64_t new_bit_rate;
    bool activate;
    bool allow_store;
    bool force;
    int64_t window;
    int64_t boot_timeout;
};

static const struct option_spec options[] = {
    {"node", "N", "the node that has this node-ID now", OPTION_INTEGER, SETTING(node), 1, NODE_ID_MAX},
    {"address", "V:P:R:S", "the node with this identity, as 'find' prints it", OPTION_STRING, SETTING(address)},
    {"new-node", "N", "the node-ID to set; 255 removes the node-ID", OPTION_INTEGER, SETTING(new_node), 1,
     LSS_NO_NODE_ID},
    {"new-bitrate", "BIT/S", "the bit rate to set", OPTION_INTEGER, SETTING(new_bit_rate), 10000, 1000000},
    {"activate", NULL, "change the bit rate at once, on a bus with one node", OPTION_FLAG, SETTING(activate)},
    {"allow-store", NULL, "also store the node-ID and the bit rate", OPTION_FLAG, SETTING(allow_store)},
    {"force", NULL, "continue although another master is active", OPTION_FLAG, SETTING(force)},
    {"lss-timeout", "TIME", "how long to wait for an LSS reply (default 100ms)", OPTION_DURATION, SETTING(window),
     MILLISECOND, 10 * SECOND},
    {"boot-timeout", "TIME", "how long to wait for a boot-up (default 5s)", OPTION_DURATION, SETTING(boot_timeout),
     MILLISECOND, 600 * SECOND},
    {0},
};

static const struct option_group groups[] = {
    {bus_options, SETTING(reader.bus)}, {options, 0}, {reader_options, SETTING(reader)}, {0}};

static const struct lss_settings defaults = {.window = LSS_DEFAULT_WINDOW, .boot_timeout = 5 * SECOND};

struct lss_job {
    const struct lss_settings *settings;
    struct lss_session session;
    bool only_finds;
    struct lss_address address; /* --address */
    uint8_t bit_timing;         /* --new-bitrate */
    bool has_new_node;          /* the node has taken it */
    bool has_new_bit_rate;      /* the node uses it, so no further frame would reach it */
};

static void print_found(const struct lss_session *session)
{
    printf("%4s  %s\n", "Node", "Address (vendor:product:revision:serial)");
    for (const struct lss_node *found = session->found; found != END_OF(session->found, session->count); found++) {
        printf("%4s  %s\n", found->node == LSS_NO_NODE_ID ? "none" : label_format("%u", found->node).text,
               lss_address_label(&found->address).text);
    }
}

static bool select_nodes(struct lss_job *job)
{
    struct lss_session *session = &job->session;
    lss_send(&session->lss, LSS_SWITCH_GLOBAL, LSS_OPERATION); /* an earlier tool may have left one selected */
    if (job->settings->node != 0) {
        return lss_select_by_node_id(session, (uint8_t)job->settings->node);
    }
    if (job->settings->address != NULL) {
        return lss_select_by_address(session, &job->address);
    }
    if (!lss_select_unconfigured(session)) {
        return false;
    }
    const struct label others = node_scan_nodes_label(&session->heard);
    if (session->count == 0 && others.text[0] != '\0') {
        complain("no node on %s waits for a node-ID; use --node to name a node that has one (%s)",
                 session->reader.bus->name, others.text);
    } else if (session->count == 0) {
        complain("no node answers on %s; %s", session->reader.bus->name, node_scan_silence_hint(&session->heard));
    }
    return session->count > 0;
}

static bool may_configure(const struct lss_job *job)
{
    const struct lss_settings *settings = job->settings;
    const struct lss_session *session = &job->session;
    if (session->count > 1) {
        print_found(session);
        complain("%zu nodes wait for a node-ID; name one with --address", session->count);
        return false;
    }
    for (uint8_t node = 1; node <= (uint8_t)NODE_ID_MAX; node++) {
        if (node == session->found->node || !session->heard.nodes[node].heard) {
            continue;
        }
        if (node == settings->new_node) {
            complain("the node-ID %u is in use on %s; choose another", node, session->reader.bus->name);
            return false;
        }
        if (settings->activate) {
            complain("node %u would stay at the old bit rate and disturb the bus; store the new one without --activate",
                     node);
            return false;
        }
    }
    return !interrupt_requested();
}

static int request(struct lss_session *session, unsigned command, uint32_t argument, const char *service)
{
    if (!lss_has_one_reply(session, lss_request(&session->lss, command, argument), service)) {
        return EXIT_NO_VERDICT;
    }
    if (session->lss.reply.data[1] != LSS_SUCCESS) {
        complain("the node refuses the LSS service '%s': %s", service, lss_result_label(&session->lss.reply).text);
        return EXIT_FAILED;
    }
    return EXIT_PASSED;
}

/* The node-ID goes first, because a node need not take it after a bit timing (CiA 305, 4.2.2). */
static int configure(struct lss_job *job)
{
    const struct lss_settings *settings = job->settings;
    struct lss_session *session = &job->session;
    int status = EXIT_PASSED;
    if (settings->new_node != 0) {
        status = request(session, LSS_CONFIGURE_NODE_ID, (uint32_t)settings->new_node, "set node-ID");
    }
    if (status == EXIT_PASSED && settings->new_bit_rate != 0) {
        status = request(session, LSS_CONFIGURE_BIT_TIMING, (uint32_t)job->bit_timing << 8, "set bit rate");
    }
    if (status == EXIT_PASSED && settings->allow_store) {
        status = request(session, LSS_STORE, 0, "store");
    }
    if (status != EXIT_PASSED && settings->new_node != 0) {
        lss_request(&session->lss, LSS_CONFIGURE_NODE_ID, session->found->node);
        complain("the new node-ID was withdrawn");
    }
    if (status == EXIT_PASSED && settings->activate) {
        lss_send(&session->lss, LSS_ACTIVATE_BIT_TIMING, SWITCH_DELAY_MS);
        job->has_new_bit_rate = true;
    }
    job->has_new_node = status == EXIT_PASSED && settings->new_node != 0 && settings->new_node != session->found->node;
    return status;
}

/* A node of version 1.1.1 resets by itself. Open stacks keep their old node-ID until they are reset. */
static int confirm_node_id(struct lss_job *job)
{
    struct node_reader *reader = &job->session.reader;
    const struct lss_node *found = job->session.found;
    const uint8_t node = (uint8_t)job->settings->new_node;
    struct lss_address address;
    if (found->node >= 1 && found->node <= NODE_ID_MAX) {
        struct error error;
        const struct frame reset = nmt_frame(NMT_RESET_COMMUNICATION, found->node);
        guard_adopt(reader->guard, found->node, catalog_find(reader->catalog, "cia301", &error), NULL);
        if (bus_send(reader->bus, &reset) != BUS_OK) {
            return reader_complain(reader);
        }
    }
    if (node == LSS_NO_NODE_ID) {
        puts("the node has no node-ID now");
        return EXIT_PASSED;
    }
    const int64_t deadline = bus_now(reader->bus) + job->settings->boot_timeout;
    bool answers = false;
    do {
        answers = lss_read_identity(reader, node, &address);
    } while (!answers && bus_now(reader->bus) < deadline && reader->bus->error.message[0] == '\0');
    if (!answers) {
        complain("the node confirmed the node-ID %u, but does not answer to it; run 'cia420 scan' to see where it is",
                 node);
        return EXIT_FAILED;
    }
    printf("%s is now node %u\n", lss_address_label(&found->address).text, node);
    if (memcmp(&address, &found->address, sizeof address) != 0) {
        complain("the node's identity in 1018h is %s, but CiA 305 requires it to equal the LSS address; name the node "
                 "with --address, not with --node",
                 lss_address_label(&address).text);
    }
    return EXIT_PASSED;
}

static void print_outcome(const struct lss_job *job)
{
    const struct lss_settings *settings = job->settings;
    if (job->has_new_bit_rate) {
        printf("the node now uses %d bit/s; reach it with --bitrate %d\n", (int)settings->new_bit_rate,
               (int)settings->new_bit_rate);
    } else if (settings->new_bit_rate != 0) {
        printf("the node will use %d bit/s after it is switched off and on\n", (int)settings->new_bit_rate);
    }
    puts(settings->allow_store ? "the node has stored its node-ID and bit rate"
                               : "nothing is stored yet; to store it, run 'cia420 lss store --node N --allow-store'");
}

static int run_job(struct lss_job *job)
{
    struct lss_session *session = &job->session;
    if (!control_scan_bus(&session->reader, job->settings->force, &session->heard)) {
        return EXIT_NO_VERDICT;
    }
    const int64_t window = job->settings->window;
    session->lss = (struct lss_master){session->reader.bus, WINDOWS_PER_TIMEOUT * window, window, interrupt_requested};
    interrupt_raise_shield();
    int status = select_nodes(job) ? EXIT_PASSED : EXIT_NO_VERDICT;
    if (status == EXIT_PASSED && job->only_finds) {
        print_found(session);
    } else if (status == EXIT_PASSED) {
        status = may_configure(job) ? configure(job) : EXIT_NO_VERDICT;
    }
    if (!job->has_new_bit_rate) {
        lss_send(&session->lss, LSS_SWITCH_GLOBAL, LSS_OPERATION);
    }
    if (status == EXIT_PASSED && session->lss.has_failed) {
        status = reader_complain(&session->reader);
    } else if (job->has_new_node) {
        status = confirm_node_id(job);
    }
    interrupt_lower_shield();
    if (status == EXIT_PASSED && !job->only_finds) {
        print_outcome(job);
    }
    return status;
}

/* NULL if the options fit the action. */
static const char *find_misuse(struct lss_job *job, const char *action)
{
    const struct lss_settings *settings = job->settings;
    const bool sets = strcmp(action, "set") == 0;
    const bool stores = strcmp(action, "store") == 0;
    job->only_finds = strcmp(action, "find") == 0;
    const struct {
        bool holds;
        const char *message;
    } misuses[] = {
        {!sets && !stores && !job->only_finds, "name an action: 'find', 'set' or 'store'"},
        {settings->reader.bus.name == NULL, "name the bus with --bus"},
        {settings->node != 0 && settings->address != NULL, "name the node with --node or with --address, not both"},
        {settings->address != NULL && !lss_address_parse(settings->address, &job->address),
         "--address takes four hexadecimal numbers, such as 0000ABCD:1:10000:2A"},
        {sets != (settings->new_node != 0 || settings->new_bit_rate != 0),
         "'set' needs --new-node or --new-bitrate, and only 'set' takes them"},
        {settings->new_node > NODE_ID_MAX && settings->new_node != LSS_NO_NODE_ID, "--new-node takes 1 to 127, or 255"},
        {settings->new_bit_rate != 0 && !lss_bit_timing_index((uint32_t)settings->new_bit_rate, &job->bit_timing),
         "--new-bitrate takes 10000, 20000, 50000, 125000, 250000, 500000, 800000 or 1000000"},
        {settings->activate && (settings->new_bit_rate == 0 || settings->new_node != 0),
         "--activate needs --new-bitrate and cannot be combined with --new-node; set the node-ID first"},
        {settings->new_bit_rate != 0 && !settings->activate && !settings->allow_store,
         "a new bit rate needs --allow-store to take effect at the next power-on, or --activate to take effect at "
         "once"},
        {stores && !settings->allow_store, "'store' changes what the node has stored; give --allow-store"},
        {job->only_finds && settings->allow_store, "'find' stores nothing; leave out --allow-store"},
    };
    for (size_t i = 0; i < COUNT_OF(misuses); i++) {
        if (misuses[i].holds) {
            return misuses[i].message;
        }
    }
    return NULL;
}

static int run_lss(const void *data, const struct invocation *invocation)
{
    const struct lss_settings *settings = data;
    struct lss_job job = {.settings = settings};
    const char *misuse = find_misuse(&job, invocation->operands->count == 1 ? invocation->operands->items[0] : "");
    if (misuse != NULL) {
        return complain_of_usage(invocation, "%s", misuse);
    }
    const struct permissions allow = {
        .store = settings->allow_store, .shared_bus = settings->force, .sender = SENDER_USER};
    const int status =
        reader_open_for(&job.session.reader, &settings->reader, &allow) ? run_job(&job) : EXIT_NO_VERDICT;
    free(job.session.found);
    return reader_close(&job.session.reader, status);
}

const struct command lss_command = {
    .name = "lss",
    .job = JOB_SET_UP,
    .summary = "find a new node, and set its node-ID and bit rate",
    .usage = "find|set|store --bus BUS [--node N | --address V:P:R:S] [OPTION]...",
    .description = "Uses the layer setting services (LSS) of CiA 305. 'find' lists the nodes that\n"
                   "have no node-ID, each with its identity. 'set' gives a node a node-ID or a bit\n"
                   "rate. A new node-ID resets the node. 'store' makes the node keep both after a\n"
                   "power-off. Without --node and --address, the command addresses the only node\n"
                   "that has no node-ID.\n"
                   "Exit status: 0 done, 1 the node refused, 2 no answer or not allowed.",
    .example = "cia420 lss set --bus sim:saw --fault unconfigured --new-node 12",
    .groups = groups,
    .settings_size = sizeof(struct lss_settings),
    .defaults = &defaults,
    .run = run_lss,
};
