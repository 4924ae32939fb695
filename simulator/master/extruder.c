#include "simulator/master/extruder.h"

#include "canopen/emcy.h"
#include "master/master.h"
#include "simulator/master/commands.h"

#include <stdlib.h>
#include <string.h>

#define CYCLE (20 * MILLISECOND)
#define WRONG_RESTART_AFTER (3 * SECOND)

struct extruder_node {
    struct node_setup setup;
    struct master_node *pdos;
    struct machine_commands commands;
    uint64_t starts;
    bool is_lost;
};

struct extruder {
    struct station station;
    struct device *own;
    struct master *master;
    bool defects[DEFECT_COUNT];
    struct extruder_node *nodes;
    size_t node_count, node_capacity;
    int64_t switched_on;
    int64_t last_enabled;
};

#define FOR_EACH_NODE(name, extruder)                                                                            \
    for (struct extruder_node * (name) = (extruder)->nodes; (name) < (extruder)->nodes + (extruder)->node_count; \
         (name)++)

/* RPDOs go only on the node's own identifiers: any other might reach a node that is not ours. */
static void start_node(struct extruder *extruder, struct extruder_node *node, int64_t now)
{
    const struct node_setup *setup = &node->setup;
    node->pdos = master_add_node(extruder->master, setup->node, setup->profile, NULL);
    struct process_image *image = &node->pdos->image;
    FOR_EACH_OBJECT (object, setup->dictionary) {
        struct pdo pdo;
        if (pdo_from_dictionary(setup->dictionary, object->index, setup->node, &pdo) &&
            (index_is_tpdo(pdo.index) || predefined_rpdo_node(pdo.cob_id) == setup->node)) {
            image_add_pdo(image, &pdo);
        }
    }
    for (const struct image_value *value = image->values; value != END_OF(image->values, image->value_count); value++) {
        image_set(image, value->index, value->sub, setup_value(setup, value->index, value->sub));
    }
    master_send_nmt(extruder->master, NMT_START, setup->node);
    node->pdos->sends_rpdos = true;
    node->pdos->heartbeat_at = now;
    node->commands = (struct machine_commands){0};
    node->is_lost = false;
    node->starts++;
}

/* A node that has fallen silent is reported by an emergency, and set up again as soon as it answers. */
static void supervise(struct extruder *extruder, int64_t now)
{
    bool is_any_lost = false;
    FOR_EACH_NODE(node, extruder)
    {
        const bool has_heartbeat = node->pdos->state != NMT_STATE_UNKNOWN;
        if (node->setup.phase == SETUP_DONE && !node->pdos->sends_rpdos) {
            start_node(extruder, node, now);
        } else if (node->setup.phase == SETUP_DONE && has_heartbeat &&
                   now > node->pdos->heartbeat_at + NODE_LOST_AFTER && !extruder->defects[MASTER_IGNORES_SILENCE]) {
            node->is_lost = true;
            node->pdos->sends_rpdos = false;
            setup_retry_later(&node->setup, now);
        }
        is_any_lost |= node->is_lost;
    }
    if (is_any_lost != (device_value(extruder->own, OD_ERROR_REGISTER, 0) != 0)) {
        const uint8_t errors = is_any_lost ? ERROR_REGISTER_GENERIC | ERROR_REGISTER_COMMUNICATION : 0;
        const struct frame emergency =
            emcy_frame(ID_EMCY + extruder->own->node, is_any_lost ? EMCY_HEARTBEAT : EMCY_NO_ERROR, errors);
        device_set(extruder->own, OD_ERROR_REGISTER, 0, errors);
        station_send(&extruder->station, &emergency);
    }
}

/* The screw turns only while each corrugator is there and allows it (CiA 420-3, 6.15). */
static struct line_conditions assess_line(struct extruder *extruder, int64_t now)
{
    const bool *defects = extruder->defects;
    struct line_conditions line = {defects, now, sequence_at(defects, now - extruder->switched_on)};
    bool is_enabled = true;
    FOR_EACH_NODE(node, extruder)
    {
        const struct process_image *image = &node->pdos->image;
        const bool is_there = node->pdos->sends_rpdos;
        if (profile_bit_by_role(node->setup.profile, WORD_STATUS, ROLE_EXTRUDER_ENABLED) != 0) {
            is_enabled &= is_there && image_status_bit(image, ROLE_EXTRUDER_ENABLED);
        }
        line.has_fault |= is_there && image_status_bit(image, ROLE_FAULT);
        line.has_alarm |= is_there && image_status_bit(image, ROLE_ALARM);
        line.asks_for_cut |= is_there && image_status_bit(image, ROLE_CUT_PULSE);
    }
    extruder->last_enabled = is_enabled ? now : extruder->last_enabled;
    const bool restarts = defects[MASTER_STARTS_WHILE_DISABLED] && now > extruder->last_enabled + WRONG_RESTART_AFTER;
    line.extruder_runs = line.position.step->is_running && (is_enabled || restarts || defects[MASTER_IGNORES_DISABLE]);
    return line;
}

/* Just before the RPDOs, in the middle of the cycle, so that an NMT command too is clear of the TPDOs. */
static void run_cycle(struct extruder *extruder, int64_t now)
{
    supervise(extruder, now);
    const struct line_conditions line = assess_line(extruder, now);
    FOR_EACH_NODE(node, extruder)
    {
        if (node->pdos->sends_rpdos) {
            commands_update(&node->commands, &line, &node->setup, &node->pdos->image);
        }
    }
}

static void take_boot_up(const struct extruder *extruder, struct extruder_node *node)
{
    if (node->starts > 0 && extruder->defects[MASTER_IGNORES_REBOOT]) {
        node->setup.phase = SETUP_GIVEN_UP;
        return;
    }
    node->pdos->sends_rpdos = false;
    if (node->starts == 0 || !extruder->defects[MASTER_SKIPS_SECOND_SETUP]) {
        setup_begin(&node->setup);
    }
}

static void receive(struct station *station, const struct frame *frame)
{
    struct extruder *extruder = (struct extruder *)station;
    extruder->own->station.receive(&extruder->own->station, frame);
    extruder->master->station.receive(&extruder->master->station, frame);
    FOR_EACH_NODE(node, extruder)
    {
        sdo_client_receive(&node->setup.sdo, frame, frame->time);
        if (node->pdos->boot_ups > 0) {
            node->pdos->boot_ups = 0;
            take_boot_up(extruder, node);
        }
    }
}

static void switch_on(struct extruder *extruder, int64_t now)
{
    extruder->switched_on = extruder->last_enabled = now;
    master_set_sync(extruder->master, CYCLE, ID_SYNC, 0, false);
    extruder->master->sync.due = now + CYCLE;
    extruder->master->rpdos_due = now + CYCLE + CYCLE / 2;
    FOR_EACH_NODE(node, extruder)
    {
        setup_retry_later(&node->setup, now);
    }
}

static int64_t advance(struct station *station, int64_t now)
{
    struct extruder *extruder = (struct extruder *)station;
    struct master *master = extruder->master;
    if (extruder->own->state == NMT_BOOT_UP) {
        switch_on(extruder, now);
    }
    if (now >= master->rpdos_due) {
        run_cycle(extruder, now);
    }
    int64_t due = extruder->own->station.advance(&extruder->own->station, now);
    device_enter(extruder->own, NMT_OPERATIONAL);
    master->sync.held = false;
    FOR_EACH_NODE(node, extruder)
    {
        due = earlier(due, setup_advance(&node->setup, now));
        master->sync.held |= extruder->defects[MASTER_SYNC_WAITS_FOR_SDO] && node->setup.phase == SETUP_ASKING;
    }
    return earlier(due, master->station.advance(&master->station, now));
}

static void accept_frame(void *context, const struct frame *frame)
{
    station_send(context, frame);
}

static bool send_request(void *context, const struct frame *frame)
{
    station_send(context, frame);
    return true;
}

static void destroy(struct station *station)
{
    struct extruder *extruder = (struct extruder *)station;
    FOR_EACH_NODE(node, extruder)
    {
        dictionary_free(node->setup.dictionary);
    }
    extruder->own->station.destroy(&extruder->own->station);
    master_free(extruder->master);
    free(extruder->nodes);
    free(extruder);
}

struct extruder *extruder_create(struct device *own, const bool *defects)
{
    struct extruder *extruder = allocate(1, sizeof *extruder);
    *extruder = (struct extruder){{receive, advance, destroy}, own, master_create()};
    memcpy(extruder->defects, defects, sizeof extruder->defects);
    own->station.output = extruder->master->station.output = (struct frame_sink){accept_frame, &extruder->station};
    return extruder;
}

void extruder_add_node(struct extruder *extruder, uint8_t node, const struct profile *profile,
                       const struct dictionary *description, bool swaps_stop_and_start)
{
    extruder->nodes =
        array_grow(extruder->nodes, extruder->node_count, &extruder->node_capacity, sizeof *extruder->nodes);
    extruder->nodes[extruder->node_count++] =
        (struct extruder_node){{profile, dictionary_copy(description), node, extruder->own->node, swaps_stop_and_start,
                                sdo_client_for(node, SDO_DEFAULT_TIMEOUT, send_request, &extruder->station),
                                extruder->defects[MASTER_GIVES_UP_ON_ABORT]},
                               master_add_node(extruder->master, node, profile, NULL)};
}

struct station *extruder_station(struct extruder *extruder)
{
    return &extruder->station;
}
