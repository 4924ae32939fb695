#include "master/manual/commands.h"

#include "master/guard/stop.h"

#include <stdlib.h>
#include <string.h>

#define LOOK_PERIOD SECOND
#define STARTING_TIME (500 * MILLISECOND) /* for which a heartbeat may still show the state before */

static struct master_node *node_of(const struct manual_session *session)
{
    return session->master->nodes[session->node];
}

static uint16_t control_index(const struct manual_session *session)
{
    return session->profile->words[WORD_CONTROL].index;
}

uint32_t manual_held_bits(const struct manual_session *session)
{
    const struct master_node *node = node_of(session);
    const struct image_value *word = node != NULL ? image_output(&node->image, control_index(session), 0) : NULL;
    return word != NULL ? (uint32_t)word->value : 0;
}

static bool takes_commands(const struct manual_session *session, struct error *error)
{
    return session->state == MANUAL_STARTED ||
           error_set(error, "%s",
                     session->state == MANUAL_NOT_STARTED ? "the node is not started"
                                                          : "the machine was not seen to stop");
}

/* A change is tried on a copy, so that the cyclic RPDOs never hold one that the guard refuses. Free its `values`. */
static struct process_image trial_image(const struct manual_session *session)
{
    struct process_image trial = node_of(session)->image;
    trial.values = allocate(trial.value_count + 1, sizeof *trial.values);
    memcpy(trial.values, node_of(session)->image.values, trial.value_count * sizeof *trial.values);
    return trial;
}

static bool judge_trial(struct manual_session *session, struct process_image *trial, struct error *error)
{
    struct refusal refusal = ALLOWED;
    for (size_t i = 0; i < trial->pdo_count && refusal.reason == NULL; i++) {
        struct frame frame;
        if (image_pack_rpdo(trial, &trial->pdos[i], bus_now(&session->host.bus), &frame)) {
            refusal = guard_judge_frame(session->guard, &frame);
        }
    }
    free(trial->values);
    return refusal.reason == NULL || manual_refuse(refusal, error);
}

static void apply_bit(struct process_image *image, uint32_t held, unsigned bit, enum bit_action action)
{
    const uint32_t mask = UINT32_C(1) << bit;
    if (action == BIT_PULSE) {
        image_pulse(image, mask, MANUAL_PULSE_TIME);
    } else {
        image_set_bits(image, mask, (held & mask) == 0);
    }
}

bool manual_may_command_bit(struct manual_session *session, unsigned bit, enum bit_action action, struct error *error)
{
    if (!takes_commands(session, error)) {
        return false;
    }
    if (image_output(&node_of(session)->image, control_index(session), 0) == NULL) {
        return error_set(error, "no RPDO that may be sent carries the control word; an RPDO that also maps a "
                                "manufacturer object needs --allow-object");
    }
    struct process_image trial = trial_image(session);
    apply_bit(&trial, manual_held_bits(session), bit, action);
    return judge_trial(session, &trial, error);
}

bool manual_command_bit(struct manual_session *session, unsigned bit, enum bit_action action, struct error *error)
{
    if (!manual_may_command_bit(session, bit, action, error)) {
        return false;
    }
    apply_bit(&node_of(session)->image, manual_held_bits(session), bit, action);
    master_send_rpdos(session->master, node_of(session), bus_now(&session->host.bus));
    return true;
}

bool manual_set_value(struct manual_session *session, struct manual_value *value, int64_t number, struct error *error)
{
    const struct profile_entry *row = value->row;
    struct master_node *node = node_of(session);
    if (!takes_commands(session, error)) {
        return false;
    }
    if (node->sends_rpdos && image_output(&node->image, row->index, row->sub) != NULL) {
        struct process_image trial = trial_image(session);
        image_set(&trial, row->index, row->sub, number);
        if (!judge_trial(session, &trial, error)) {
            return false;
        }
        image_set(&node->image, row->index, row->sub, number);
        master_send_rpdos(session->master, node, bus_now(&session->host.bus));
    } else if (!manual_write(session, row->index, row->sub, number, error)) {
        if (session->client.outcome.status == SDO_SILENT) { /* it may have taken effect, so it is put back */
            value->value = number;
        }
        return false;
    }
    value->value = number;
    return true;
}

static void clear_speed(struct manual_session *session)
{
    image_set_role(&node_of(session)->image, ROLE_SET_SPEED, 0);
    for (struct manual_value *value = session->values; value != END_OF(session->values, session->value_count);
         value++) {
        value->value = value->row->role == ROLE_SET_SPEED ? 0 : value->value;
    }
}

bool manual_stop(struct manual_session *session)
{
    const enum stop_result result = machine_stop(session->guard, session->node, &session->client, session->master);
    struct master_node *node = node_of(session);
    if (node != NULL) { /* also a bit that has not been sent yet */
        image_set(&node->image, control_index(session), 0, 0);
    }
    if (result == STOP_NOT_NEEDED || node == NULL) {
        return true;
    }
    clear_speed(session);
    if (result == STOP_NOT_SEEN) {
        session->state = MANUAL_STOP_NOT_SEEN;
    } else if (session->state == MANUAL_STOP_NOT_SEEN) {
        session->state = MANUAL_NOT_STARTED;
    }
    node->sends_rpdos = session->state == MANUAL_STARTED;
    session->unsent = session->host.unsent;
    return result == STOP_SEEN;
}

/* Once we have sent it a stop, the machine counts as ours. Both bits of a drive's pair stop it in either order. */
static bool claim_machine(struct manual_session *session, struct error *error)
{
    const uint32_t stop =
        drive_pair(session->profile) | profile_bit_by_role(session->profile, WORD_CONTROL, ROLE_STOP_IMMEDIATELY);
    const struct profile_entry *speed = profile_entry_by_role(session->profile, ROLE_SET_SPEED);
    if (speed != NULL && manual_write(session, speed->index, speed->sub, 0, error)) {
        clear_speed(session);
    }
    return manual_write(session, control_index(session), 0, stop, error);
}

bool manual_stop_everything(struct manual_session *session, struct error *error)
{
    const struct known_node *known = guard_node(session->guard, session->node);
    const uint32_t pair = drive_pair(session->profile);
    const bool is_ours = pair != 0 ? (known->ever_sent & pair) != 0 : known->is_commanded;
    struct error why = {"nothing was sent"};
    if (known_shows_motion(known) && !is_ours && node_of(session) != NULL) {
        claim_machine(session, &why);
    }
    if (!manual_stop(session)) {
        return error_set(error, "%s", machine_stop_warning(session->node).text);
    }
    return !known_shows_motion(known) || error_set(error,
                                                   "The machine runs, but cia420 did not start it. Stop it at the "
                                                   "machine. The stop command was not sent: %s",
                                                   why.message);
}

/* Until a set value has been read back, the guard takes each RPDO for a further change of it. */
static void read_back(struct manual_session *session)
{
    const struct known_node *known = guard_node(session->guard, session->node);
    for (const struct manual_value *value = session->values; value != END_OF(session->values, session->value_count);
         value++) {
        const struct known_value *sent = known_find(known, value->row->index, value->row->sub);
        int64_t number = 0;
        if (sent != NULL && sent->is_in_rpdo && !sent->is_current &&
            !manual_read(session, value->row->index, value->row->sub, &number)) {
            return;
        }
    }
}

/* Where no TPDO shows the state of the machine, it is read. */
static bool is_heard(struct manual_session *session)
{
    const int64_t now = bus_now(&session->host.bus);
    const uint16_t status = session->profile->words[WORD_STATUS].index;
    int64_t word = 0;
    if (now - session->looked_at < LOOK_PERIOD) {
        return true;
    }
    session->looked_at = now;
    if (!known_seen_since(guard_node(session->guard, session->node), now - LOOK_PERIOD)) {
        if (!manual_read(session, status != 0 ? status : OD_DEVICE_TYPE, 0, &word) &&
            session->client.outcome.status != SDO_ABORTED) {
            return false;
        }
        guard_read_state(session->guard, session->node, &session->client);
    }
    read_back(session);
    return true;
}

static bool is_in_order(struct manual_session *session, struct error *error)
{
    const struct master_node *node = node_of(session);
    if (node->boot_ups > 0) {
        return error_set(error, "the node has booted again");
    }
    if (node->state != NMT_OPERATIONAL && node->state != NMT_STATE_UNKNOWN &&
        node->heartbeat_at > session->started_at + STARTING_TIME) {
        return error_set(error, "the node is %s", nmt_state_name(node->state));
    }
    if (session->host.unsent != session->unsent) { /* the node may hold a pulse that we could not take back */
        return error_set(error, "%s", session->host.why_unsent.message);
    }
    return is_heard(session) || error_set(error, "the node does not answer");
}

bool manual_supervise(struct manual_session *session, struct error *error)
{
    if (session->state != MANUAL_STARTED || is_in_order(session, error)) {
        return true;
    }
    session->state = MANUAL_NOT_STARTED;
    node_of(session)->sends_rpdos = false;
    return false;
}
