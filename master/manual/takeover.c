#include "master/manual/takeover.h"

#include <inttypes.h>

#define HEARTBEAT_PERIOD (100 * MILLISECOND)

enum {
    CONSUMER_MILLISECONDS = 500,
    LONGEST_PDO_GAP = 4, /* missing records after which no more are looked for */
};

/* Its entries then go by SDO. */
static bool is_barred(struct manual_session *session, const struct pdo *pdo)
{
    for (const struct mapped *mapped = pdo->mapped; mapped < pdo->mapped + pdo->count; mapped++) {
        if (!mapped_is_dummy(*mapped) &&
            guard_judge_entry(session->guard, session->node, mapped->index, mapped->sub, false).reason != NULL) {
            return true;
        }
    }
    return can_id_is_restricted(pdo->cob_id & COB_ID_MASK);
}

static void load_pdos(struct manual_session *session, struct process_image *image, uint16_t first)
{
    const struct known_node *known = guard_node(session->guard, session->node);
    for (unsigned index = first, gap = 0; gap < LONGEST_PDO_GAP && index < first + (unsigned)PDO_MAPPING_OFFSET;
         index++) {
        struct pdo pdo;
        int64_t cob_id = 0;
        gap = manual_read(session, (uint16_t)index, PDO_SUB_COB_ID, &cob_id) ? 0 : gap + 1;
        if (gap > 0) {
            continue;
        }
        guard_read_rpdo(session->guard, session->node, (uint16_t)index, &session->client);
        if (known_pdo(known, (uint16_t)index, &pdo) && (index_is_tpdo(pdo.index) || !is_barred(session, &pdo))) {
            image_add_pdo(image, &pdo);
        }
    }
}

/* The RPDOs begin with what the node holds. */
static struct master_node *load_node(struct manual_session *session)
{
    struct master_node *node = master_add_node(session->master, session->node, session->profile, NULL);
    struct process_image *image = &node->image;
    load_pdos(session, image, OD_RPDO_COMMUNICATION);
    load_pdos(session, image, OD_TPDO_COMMUNICATION);
    for (const struct image_value *value = image->values; value != END_OF(image->values, image->value_count); value++) {
        int64_t number = 0;
        if (!value->is_input && !value->known && manual_read(session, value->index, value->sub, &number)) {
            image_set(image, value->index, value->sub, number);
        }
    }
    for (struct manual_value *value = session->values; value != END_OF(session->values, session->value_count);
         value++) {
        manual_read(session, value->row->index, value->row->sub, &value->value);
    }
    return node;
}

/* Some stacks change no entry that is in use. */
static bool set_consumer(struct manual_session *session, uint32_t word, struct error *error)
{
    manual_write(session, OD_HEARTBEAT_CONSUMER, 1, 0, error);
    return manual_write(session, OD_HEARTBEAT_CONSUMER, 1, word, error);
}

static bool arm_consumer(struct manual_session *session, struct error *error)
{
    uint8_t own_node = NODE_ID_MAX - 1;
    while (own_node > 0 && session->heard.nodes[own_node].heard) {
        own_node--;
    }
    if (own_node == 0) {
        return error_set(error, "no node-ID is free for the heartbeat of cia420");
    }
    master_set_heartbeat(session->master, own_node, HEARTBEAT_PERIOD);
    int64_t found = 0;
    if (!manual_read(session, OD_HEARTBEAT_CONSUMER, 1, &found)) {
        return true;
    }
    session->found_consumer = session->has_consumer ? session->found_consumer : (uint32_t)found;
    session->has_consumer = true;
    struct error why;
    return set_consumer(session, consumer_pack(own_node, CONSUMER_MILLISECONDS), &why) ||
           error_set(error, "its heartbeat consumer (1016h) cannot be set up: %s", why.message);
}

/* A node that produces SYNC itself keeps doing so. */
static void start_sync(struct manual_session *session, int64_t period)
{
    int64_t cob_id = ID_SYNC;
    int64_t overflow = 0;
    int64_t own_period = 0;
    manual_read(session, OD_SYNC_COB_ID, 0, &cob_id);
    manual_read(session, OD_SYNC_OVERFLOW, 0, &overflow);
    manual_read(session, OD_SYNC_PERIOD, 0, &own_period);
    const uint32_t id = (uint32_t)cob_id & COB_ID_MASK;
    master_set_sync(session->master, period, can_id_is_restricted(id) ? ID_SYNC : id,
                    overflow > 1 ? (uint8_t)overflow : 0, (cob_id & COB_ID_PRODUCER) != 0 && own_period != 0);
}

static bool is_at_rest(struct manual_session *session, struct error *error)
{
    const struct known_node *known = guard_node(session->guard, session->node);
    const struct frame start = nmt_frame(NMT_START, session->node);
    guard_read_state(session->guard, session->node, &session->client);
    const struct refusal refusal = guard_judge_frame(session->guard, &start);
    const int64_t control = known_number(known, known_find(known, known_control_index(known), 0));
    if (manual_sees_other_master(session)) {
        return error_set(error, "another master is active; switch it off, or give --force");
    }
    if (refusal.reason != NULL && refusal.flag == NULL && control != 0) {
        return error_set(error, "%s, and it is %04" PRIX64 "h; make the machine safe, then reset the node",
                         refusal.reason, (uint64_t)control);
    }
    if (refusal.reason != NULL) {
        return manual_refuse(refusal, error);
    }
    return !known_shows_motion(known) || error_set(error, "the machine is running; stop it at the machine first");
}

bool manual_start(struct manual_session *session, int64_t sync_period, struct error *error)
{
    if (session->has_changed_node &&
        !manual_command_node(session, NMT_ENTER_PRE_OPERATIONAL, error)) { /* it may be Stopped */
        return false;
    }
    int64_t device_type = 0;
    if (!manual_read(session, OD_DEVICE_TYPE, 0, &device_type)) {
        return error_set(error, "it does not answer");
    }
    struct master_node *node = load_node(session);
    if (!is_at_rest(session, error)) {
        return false;
    }
    session->has_changed_node = true;
    if (!arm_consumer(session, error) || !manual_command_node(session, NMT_START, error)) {
        return false;
    }
    start_sync(session, sync_period);
    node->sends_rpdos = permissions_allow_motion(&session->allow);
    session->state = MANUAL_STARTED;
    session->started_at = bus_now(&session->host.bus);
    session->unsent = session->host.unsent;
    return true;
}

static void name_left(struct text *left, const char *name, const char *found)
{
    text_format(left, "%s%s (was %s)", left->length > 0 ? ", " : "", name, found);
}

/* A speed that we have changed is never put back: the next master to start the drive would run it. */
static bool put_value_back(struct manual_session *session, struct manual_value *value, struct text *left)
{
    const struct profile_entry *row = value->row;
    const int64_t wanted = row->role == ROLE_SET_SPEED ? 0 : value->found;
    struct error ignored;
    if (value->value == value->found) {
        return true;
    }
    guard_read_state(session->guard, session->node, &session->client);
    const bool is_done = manual_write(session, row->index, row->sub, wanted, &ignored);
    if (!is_done || wanted != value->found) {
        name_left(left, manual_value_name(value), profile_quantity_label(row, value->found).text);
    }
    return is_done;
}

bool manual_put_back(struct manual_session *session, struct text *left)
{
    if (!session->has_changed_node) {
        return true;
    }
    struct error ignored;
    session->master->nodes[session->node]->sends_rpdos = false;
    manual_pause(session, 2 * session->master->sync.period); /* the last RPDO may wait for a SYNC */
    master_set_sync(session->master, 0, ID_SYNC, 0, false);
    int64_t device_type = 0;
    const bool is_reached = manual_command_node(session, NMT_ENTER_PRE_OPERATIONAL, &ignored) &&
                            manual_read(session, OD_DEVICE_TYPE, 0, &device_type);
    bool is_whole = is_reached;
    for (struct manual_value *value = session->values; value != END_OF(session->values, session->value_count);
         value++) {
        if (is_reached) {
            is_whole &= put_value_back(session, value, left);
        } else if (value->value != value->found) {
            name_left(left, manual_value_name(value), profile_quantity_label(value->row, value->found).text);
        }
    }
    if (session->has_consumer && !(is_reached && set_consumer(session, session->found_consumer, &ignored))) {
        name_left(left, "1016:01", label_format("0x%08" PRIX32, session->found_consumer).text);
        is_whole = false;
    }
    if (!is_reached) {
        text_format(left, "%sthe NMT state", left->length > 0 ? ", " : "");
    }
    master_set_heartbeat(session->master, 0, 0);
    return is_whole;
}
