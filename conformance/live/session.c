#include "conformance/live/session.h"

#include "conformance/file/file_suite.h"
#include "conformance/live/bench/control.h"
#include "conformance/live/bench/findings.h"
#include "conformance/live/bench/items.h"
#include "conformance/live/bench/progress.h"

#include <stdio.h>
#include <string.h>

enum {
    CONTACT_TRIES = 2,
};

static void show_progress(struct bench *bench, const char *activity)
{
    bench_show_progress(bench, 0, 0, activity);
}

static bool listen_afresh(void *context, int64_t duration)
{
    struct bench *bench = context;
    bench->tap.other_master_count = 0;
    bench_pause(bench, duration);
    return !bench_halted(bench);
}

static void listen_for_master(struct bench *bench)
{
    struct bus_tap *tap = &bench->tap;
    show_progress(bench, "listening for another master");
    bench->listening = true;
    node_scan_listen_for_master(&tap->node_scan, bench->settings->allow.shared_bus, listen_afresh, bench);
    if (tap->node_scan.has_master && tap->other_master_count++ == 0) {
        tap->other_master_frame = tap->node_scan.master_frame;
    }
    bench->listening = false;
    bench_cursor(bench);
}

static void find_only_node(struct bench *bench)
{
    const struct node_scan *node_scan = &bench->tap.node_scan;
    const char *name = bench->tap.real->name;
    unsigned count = 0;
    uint8_t found = 0;
    show_progress(bench, "looking for the node");
    bench_is_alone(bench);
    for (uint8_t node = 1; node <= (uint8_t)NODE_ID_MAX; node++) {
        found = node_scan_has_node(node_scan, node) ? node : found;
        count += node_scan_has_node(node_scan, node);
    }
    if (count == 0) {
        bench_halt(bench, HALT_NO_SUBJECT, "no node answers on %s; %s", name, node_scan_silence_hint(node_scan));
    } else if (count > 1) {
        bench_halt(bench, HALT_NO_SUBJECT, "%u nodes are on %s (%s); select one with --node", count, name,
                   node_scan_nodes_label(node_scan).text);
    }
    bench->node = count == 1 ? found : 0;
}

static void explain_silence(struct bench *bench)
{
    const struct node_scan *node_scan = &bench->tap.node_scan;
    const struct scanned_node *node = &node_scan->nodes[bench->node];
    const char *name = bench->tap.real->name;
    if (node->has_state) {
        bench_halt(bench, HALT_NO_SUBJECT, "node %u on %s is %s and answers no SDO request%s", bench->node, name,
                   nmt_state_name(node->state),
                   node->state == NMT_STOPPED ? "; without --read-only, the test sets it to Pre-operational first"
                                              : "; if it is only slow, raise --sdo-timeout");
        return;
    }
    bench_is_alone(bench);
    const struct label others = node_scan_nodes_label(node_scan);
    if (others.text[0] != '\0') {
        bench_halt(bench, HALT_NO_SUBJECT,
                   "node %u does not answer on %s, but these do: %s; check --node, or run 'cia420 scan --bus %s'",
                   bench->node, name, others.text, name);
    } else {
        bench_halt(bench, HALT_NO_SUBJECT,
                   "node %u does not answer on %s, and no other does; %s, then run 'cia420 scan --bus %s'", bench->node,
                   name, node_scan_silence_hint(node_scan), name);
    }
}

/* The node may be Stopped, or still booting. */
static void make_contact(struct bench *bench)
{
    struct error error;
    if (bench->node != 0) { /* until its profile is known */
        guard_adopt(bench->guard, bench->node, catalog_find(bench->catalog, "cia301", &error), bench->eds);
    }
    bench->sdo = sdo_client_make(&bench->tap.bus, bench->node, bench->settings->tolerate.sdo_timeout);
    if (!bench_answers(bench)) {
        if (!bench->settings->allow.read_only) {
            bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
            bench->in_control = false;
        }
        bool answers = false;
        for (unsigned tries = 0; tries < CONTACT_TRIES && !answers; tries++) {
            answers = bench_answers(bench);
        }
        if (!answers) {
            explain_silence(bench);
        }
    }
    bench->tap.expects_boot_up = false;
}

struct scan_progress {
    struct bench *bench;
    int64_t start;
};

static bool show_scan_progress(void *context, uint16_t index)
{
    const struct scan_progress *progress = context;
    struct bench *bench = progress->bench;
    bench->work_left.reply_time = (bench_now(bench) - progress->start) / later(1, (int64_t)bench->scan.count);
    show_progress(bench, label_format("reading the dictionary at %04Xh", index).text);
    return true;
}

static struct recognition choose_profile(struct bench *bench, const struct recognition *by_node)
{
    const struct live_settings *settings = bench->settings;
    struct recognition chosen = {.profile = settings->profile};
    if (settings->profile != NULL) {
        snprintf(chosen.reason, sizeof chosen.reason, "%s",
                 settings->profile_reason != NULL ? settings->profile_reason : "as asked");
        return chosen;
    }
    chosen = bench->eds != NULL ? profile_recognise(bench->catalog, bench->eds) : *by_node;
    if (chosen.lookalike != NULL) { /* one wrong number must not excuse a saw from all the rest */
        chosen.profile = chosen.lookalike;
        chosen.lookalike = NULL;
        snprintf(chosen.reason, sizeof chosen.reason,
                 "its objects fit, although 1000h names another profile; if 1000h is correct, use --profile cia301");
    }
    const size_t length = strlen(chosen.reason);
    snprintf(chosen.reason + length, sizeof chosen.reason - length, "%s",
             bench->eds != NULL && chosen.profile != NULL ? ", according to the EDS" : "");
    return chosen;
}

static void settle_profile(struct bench *bench)
{
    struct error error;
    struct dictionary *found = dictionary_from_scan(&bench->scan);
    const struct recognition by_node = profile_recognise(bench->catalog, found);
    const struct recognition chosen = choose_profile(bench, &by_node);
    dictionary_free(found);
    if (chosen.profile == NULL) {
        bench_halt(bench, HALT_NO_SUBJECT, "node %u: %s", bench->node, chosen.reason);
        return;
    }
    struct run *run = bench->run;
    run->profile = arena_string(&run->arena, chosen.profile->name);
    run->profile_reason = arena_string(&run->arena, chosen.reason);
    if (bench->eds != NULL) {
        file_suite_run(run, bench->settings->eds, chosen.profile, bench->node);
    }
    /* A node of another kind fails once, on 1000h, and is then tested as what it is. */
    const uint64_t device_type =
        reading_number(dictionary_scan_find(&bench->scan, OD_DEVICE_TYPE, 0), sizeof(uint32_t));
    const bool is_other = chosen.profile->number != 0 &&
                          (device_type & DEVICE_TYPE_PROFILE_MASK) != chosen.profile->number &&
                          by_node.lookalike == NULL;
    bench->claimed = chosen.profile;
    bench->profile = is_other ? catalog_find(bench->catalog, "cia301", &error) : chosen.profile;
    guard_adopt(bench->guard, bench->node, bench->profile, bench->eds);
    if (bench->settings->sync_period == 0) {
        bench->settings->sync_period =
            bench->profile->sync_period != 0 ? bench->profile->sync_period : USUAL_SYNC_PERIOD;
    }
}

/* A wrong or missing 1000h, or a node without a description, needs the objects that tell the profiles apart. */
static bool needs_recognition(struct bench *bench)
{
    const uint64_t device_type =
        reading_number(dictionary_scan_read(&bench->scan, OD_DEVICE_TYPE, 0), sizeof(uint32_t));
    return (bench->eds == NULL && bench->settings->profile == NULL) ||
           (device_type & DEVICE_TYPE_PROFILE_MASK) != CIA420_PROFILE_NUMBER;
}

static bool explore(struct bench *bench, uint16_t last_index)
{
    struct scan_progress progress = {bench, bench_now(bench)};
    bench->scan = (struct dictionary_scan){
        .client = &bench->sdo, .described = bench->eds, .carry_on = show_scan_progress, .context = &progress};
    if (last_index != 0 && needs_recognition(bench)) {
        dictionary_scan_explore(&bench->scan, SCAN_SHAPE);
    }
    bench->scan.last_index = last_index;
    const bool is_complete = dictionary_scan_explore(&bench->scan, bench->settings->probe_all ? SCAN_ALL : SCAN_LIKELY);
    bench->scan.carry_on = NULL;
    bench->scan.context = NULL;
    return is_complete;
}

bool session_open(struct bench *bench, uint16_t last_index)
{
    struct run *run = bench->run;
    bench->sdo = sdo_client_make(&bench->tap.bus, bench->node, bench->settings->tolerate.sdo_timeout);
    listen_for_master(bench);
    if (bench->node == 0) {
        find_only_node(bench);
    }
    make_contact(bench);
    if (bench_halted(bench)) {
        return false;
    }
    run->subject = arena_format(&run->arena, "node %u on %s", bench->node, bench->tap.real->name);
    if (explore(bench, last_index)) {
        settle_profile(bench);
    }
    if (bench->profile != NULL) {
        items_collect(bench);
    }
    bench->after_scan = bench->sdo;
    if (bench->scan.ended) {
        bench->final_frames = bench_latest_frames(bench);
        bench_halt(bench, HALT_NODE_DIED, "node %u stopped answering", bench->node);
    }
    return !bench_halted(bench);
}

static void mark_dropped(struct bench *bench)
{
    FOR_EACH_ITEM (item, bench) {
        item->is_dropped = item_may_be_setting(item) && (item->size != item_found_size(item) ||
                                                         memcmp(item->bytes, item->found->bytes, item->size) != 0);
    }
}

void session_take_control(struct bench *bench)
{
    show_progress(bench, "resetting the node");
    bench->first_reset = bench_reset(bench, NMT_RESET_NODE);
    bench->omits_boot_up = bench->first_reset.count == 0;
    items_refresh(bench);
    mark_dropped(bench);
    bench->has_baseline = !bench_halted(bench);
    tap_start_load(bench);
}
