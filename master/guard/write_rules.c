#include "master/guard/write_rules.h"

#include "canopen/frame.h"

static const struct refusal barred_by_eds = {"the EDS marks the entry as not to be written"};
static const struct refusal needs_naming = {
    "a position, pressure or temperature changes by one step only, unless --allow-object names it", "--allow-object"};

static bool is_named(const struct permissions *allow, uint16_t index)
{
    for (size_t i = 0; i < allow->object_count; i++) {
        if (index >= allow->objects[i].low && index <= allow->objects[i].high) {
            return true;
        }
    }
    return false;
}

static bool is_storage(uint16_t index)
{
    return index == OD_STORE || index == OD_RESTORE;
}

struct refusal judge_object(const struct situation *situation, uint16_t index)
{
    const struct permissions *allow = situation->allow;
    if (allow->read_only) {
        return (struct refusal){"--read-only allows no write"};
    }
    if (situation->node->profile == NULL) {
        return (struct refusal){"the node is not one of those named for this command"};
    }
    if (is_storage(index) && !allow->store) {
        return (struct refusal){"it needs --allow-store", "--allow-store"};
    }
    if (allow->sender == SENDER_NAMED_VALUE) {
        return ALLOWED;
    }
    if (index < OD_DEVICE_TYPE || (index_is_communication(index) && !index_is_communication_parameter(index))) {
        return (struct refusal){"a write to the object may be a command"};
    }
    if (index_is_manufacturer(index) && !is_named(allow, index)) {
        return (struct refusal){"manufacturer objects are written only if --allow-object names them", "--allow-object"};
    }
    return ALLOWED;
}

/* Whether it gives the entry a value that the node had by itself, or one within `steps` of that. */
static bool is_near_own(const struct known_node *node, const struct write *write, int64_t steps)
{
    const struct known_value *value = known_find(node, write->index, write->sub);
    for (size_t i = 0; value != NULL && i < OWN_VALUES; i++) {
        const struct text *own = &value->own[i];
        const int64_t number = known_decode(node, value, own);
        const bool can_step =
            own->length > 0 && own->length <= sizeof number && number > INT64_MIN && number < INT64_MAX;
        if (write_gives(node, write, value, own) ||
            (can_step && write_is_within(node, write, number - steps, number + steps))) {
            return true;
        }
    }
    return false;
}

static bool is_receiver_id(const struct write *write)
{
    const bool is_server = write->index >= OD_SDO_SERVER && write->index < OD_SDO_CLIENT;
    return is_rpdo_cob_id(write->index, write->sub) || (is_server && write->sub == 1);
}

/* What the node sends under such a COB-ID, another node may take for a command. */
static bool aims_at_others(const struct write *write, uint32_t cob_id)
{
    const bool is_pdo = index_is_pdo_communication(write->index) && write->sub == PDO_SUB_COB_ID;
    const bool has_off_bit = write->index == OD_EMCY_COB_ID || (is_pdo && index_is_tpdo(write->index));
    const bool is_sender = has_off_bit || write->index == OD_SYNC_COB_ID || write->index == OD_TIME_COB_ID;
    const uint32_t id = cob_id & COB_ID_MASK;
    return is_sender && !(has_off_bit && (cob_id & COB_ID_INVALID) != 0) &&
           (id == ID_NMT || predefined_rpdo_node(id) != 0);
}

/* Commands that one node takes straight from another would pass no guard. */
static bool links_nodes(const struct situation *situation, const struct write *write)
{
    const struct outcomes outcomes = write_outcomes(situation->node, write);
    FOR_EACH_OUTCOME (number, &outcomes) {
        const uint32_t cob_id = (uint32_t)*number;
        const bool listens = is_receiver_id(write) && (cob_id & COB_ID_INVALID) == 0;
        const uint8_t owner = predefined_rpdo_node(cob_id & COB_ID_MASK);
        const bool is_taken =
            situation->id_is_heard[cob_id & COB_ID_MASK] || (owner != 0 && owner != situation->node->id);
        if (aims_at_others(write, cob_id) || (listens && is_taken)) {
            return true;
        }
    }
    return false;
}

static bool is_control_word(const struct known_node *node, const struct write *write)
{
    return write->index == known_control_index(node);
}

static struct refusal judge_control_write(const struct situation *situation, const struct write *write)
{
    const struct outcomes outcomes = write_outcomes(situation->node, write);
    struct refusal refusal = ALLOWED;
    FOR_EACH_OUTCOME (number, &outcomes) {
        const uint32_t control = *number == (uint32_t)*number ? (uint32_t)*number : UINT32_MAX;
        refusal = refusal.reason != NULL ? refusal : judge_control(situation, control);
    }
    return refusal;
}

/* The set values that a master sends in every cycle. They act only while the machine runs. */
static bool is_cyclic_set_value(const struct profile_entry *row)
{
    return row != NULL && (row->role == ROLE_SET_SPEED || row->role == ROLE_SYNC_SPEED ||
                           row->role == ROLE_SET_LENGTH || row->role == ROLE_SET_GROOVES);
}

static struct refusal judge_running_value(const struct situation *situation, const struct write *write,
                                          const struct profile_entry *row)
{
    const struct outcomes outcomes = write_outcomes(situation->node, write);
    struct refusal refusal = ALLOWED;
    FOR_EACH_OUTCOME (number, &outcomes) {
        if (refusal.reason == NULL && row->role == ROLE_SET_SPEED) {
            refusal = judge_running_speed(situation, *number);
        }
    }
    return refusal;
}

/* Any other set value may act at once, so it moves by one step, and not at all if it may be a set of switches. */
static struct refusal judge_step(const struct situation *situation, const struct write *write,
                                 const struct profile_entry *row)
{
    const bool is_quantity = row == NULL || row->unit != NULL || row->signal != NULL;
    const bool is_free =
        is_named(situation->allow, write->index) || is_cyclic_set_value(row) || (row != NULL && row->is_parameter);
    return is_free || is_near_own(situation->node, write, is_quantity ? 1 : 0) ? ALLOWED : needs_naming;
}

static struct refusal judge_change(const struct situation *situation, const struct write *write)
{
    const struct known_node *node = situation->node;
    const struct profile_entry *row = profile_entry(node->profile, write->index, write->sub);
    const bool is_parameter = row != NULL && row->is_parameter;
    if (is_parameter && is_near_own(node, write, 0) && !node->is_commanded && !known_shows_motion(node)) {
        return ALLOWED; /* it puts back what our reset dropped */
    }
    if (!permissions_allow_motion(situation->allow)) {
        return NEEDS_MOTION_FLAG;
    }
    if (is_cyclic_set_value(row) && node->is_commanded) {
        return judge_running_value(situation, write, row);
    }
    if (row != NULL && row->role == ROLE_SET_SPEED && write_is_within(node, write, 0, 0)) {
        return ALLOWED;
    }
    const bool is_steered = node->is_commanded && situation->allow->sender == SENDER_USER && !is_parameter;
    const struct refusal refusal = is_steered ? ALLOWED : judge_standstill(situation);
    return refusal.reason != NULL ? refusal : judge_step(situation, write, row);
}

/* A parameter, such as a speed maximum, commands nothing by itself, but it changes what the set values mean. */
static bool set_values_are_default(const struct known_node *node)
{
    for (size_t i = 0; i < node->profile->object_count; i++) {
        const struct profile_object *object = &node->profile->objects[i];
        const struct profile_entry *row = object->entries;
        if (object->entry_count == 0 || row->mapping != MAPPING_DEFAULT || !access_writable(row->access)) {
            continue;
        }
        const struct known_value *value = known_find(node, row->index, row->sub);
        if (value == NULL || (value->latest.length > 0 && !known_holds(node, value, row->initial.integer))) {
            return false;
        }
    }
    return true;
}

static bool can_cause_motion(const struct situation *situation, const struct write *write)
{
    const struct profile_entry *row = profile_entry(situation->node->profile, write->index, write->sub);
    if (write->index >= OD_RPDO_COMMUNICATION && write->index < OD_TPDO_COMMUNICATION) {
        return index_is_pdo_mapping(write->index) || write->sub == PDO_SUB_COB_ID; /* these make frames commands */
    }
    if (index_is_communication_parameter(write->index)) {
        return !is_receiver_id(write) && links_nodes(situation, write);
    }
    return !(row != NULL && row->is_parameter && set_values_are_default(situation->node));
}

static struct refusal judge_named_value(const struct situation *situation, const struct write *write)
{
    const struct profile_word *control = &situation->node->profile->words[WORD_CONTROL];
    const struct outcomes outcomes = write_outcomes(situation->node, write);
    if (can_cause_motion(situation, write) && !permissions_allow_motion(situation->allow)) {
        return NEEDS_MOTION_FLAG;
    }
    FOR_EACH_OUTCOME (number, &outcomes) {
        if (write->index == control->index && ((uint64_t)*number & word_uncertain_bits(control)) != 0) {
            return (struct refusal){
                "it sets bits whose meaning is only inferred, and a swapped stop and start would start a drive; if you "
                "have the standard, define the bits in a table for --profile"};
        }
    }
    return ALLOWED;
}

bool write_is_stop(const struct known_node *node, const struct write *write)
{
    const struct profile_entry *row = profile_entry(node->profile, write->index, write->sub);
    if (!node->is_commanded || node->profile == NULL) {
        return false;
    }
    if (is_control_word(node, write)) {
        return write_is_within(node, write, stop_word(node), stop_word(node)) || write_is_within(node, write, 0, 0);
    }
    return row != NULL && row->role == ROLE_SET_SPEED && write_is_within(node, write, 0, 0);
}

static bool is_barred_by_eds(const struct known_node *node, uint16_t index, uint8_t sub)
{
    const struct entry *described = dictionary_entry(node->described, index, sub);
    return described != NULL && (described->flags & ENTRY_REFUSE_WRITE) != 0 && !is_storage(index);
}

struct refusal judge_entry(const struct situation *situation, uint16_t index, uint8_t sub, bool changes)
{
    const struct refusal refusal = judge_object(situation, index);
    if (refusal.reason != NULL || is_barred_by_eds(situation->node, index, sub)) {
        return refusal.reason != NULL ? refusal : barred_by_eds;
    }
    return changes && !index_is_communication(index) && !permissions_allow_motion(situation->allow) ? NEEDS_MOTION_FLAG
                                                                                                    : ALLOWED;
}

static struct refusal judge_communication(const struct situation *situation, const struct write *write)
{
    const struct known_node *node = situation->node;
    const bool is_rpdo = write->index >= OD_RPDO_COMMUNICATION && write->index < OD_TPDO_COMMUNICATION;
    if (node->is_commanded && (is_rpdo || is_storage(write->index) || write->index == OD_HEARTBEAT_CONSUMER)) {
        return (struct refusal){
            "the RPDOs, 1016h and the stored parameters are not changed until the machine is stopped"};
    }
    if (!is_near_own(node, write, 0) && links_nodes(situation, write)) {
        return (struct refusal){"with that COB-ID, a node would treat frames that are not meant for it as commands"};
    }
    return ALLOWED;
}

struct refusal judge_write(const struct situation *situation, const struct write *write)
{
    const struct known_node *node = situation->node;
    const struct refusal refusal = judge_object(situation, write->index);
    if (situation->allow->sender != SENDER_NAMED_VALUE && write_is_stop(node, write)) {
        return ALLOWED;
    }
    if (refusal.reason != NULL) {
        return refusal;
    }
    if (situation->allow->sender == SENDER_NAMED_VALUE) {
        return judge_named_value(situation, write);
    }
    const bool puts_back = !write_changes_nothing(node, write) && is_near_own(node, write, 0);
    if (is_barred_by_eds(node, write->index, write->sub) && !puts_back) {
        return barred_by_eds;
    }
    if (index_is_communication(write->index)) {
        return judge_communication(situation, write);
    }
    if (is_control_word(node, write)) {
        return judge_control_write(situation, write);
    }
    return write_changes_nothing(node, write) ? ALLOWED : judge_change(situation, write);
}
