#include "analyzer/decoder/learn.h"

#include "analyzer/decoder/identify.h"
#include "analyzer/decoder/layout.h"
#include "analyzer/decoder/named_device.h"
#include "analyzer/decoder/node_setup.h"
#include "canopen/pdo.h"

#include <stdio.h>

enum {
    MOST_OBSERVATIONS = 32768,
    STORE_COMMUNICATION = 2, /* this sub-index of 1010h and 1011h, and the one before it, cover the PDOs */
};

static bool is_pdo_parameter(uint16_t index, uint8_t sub)
{
    return (index_is_pdo_mapping(index) && sub <= PDO_MAX_ENTRIES) ||
           (index_is_pdo_communication(index) && (sub == PDO_SUB_COB_ID || sub == PDO_SUB_TYPE));
}

static bool is_service_id(uint16_t index, uint8_t sub)
{
    return sub == 0 && (index == OD_SYNC_COB_ID || index == OD_TIME_COB_ID || index == OD_EMCY_COB_ID);
}

static struct observation *observe(struct learner *learner, struct node *node, struct message *message)
{
    const struct variable *variable = &message->transfer->variable;
    struct observation *observation = observations_find(&node->observations, variable->index, variable->sub);
    if (observation != NULL) {
        return observation;
    }
    if (learner->observation_count == MOST_OBSERVATIONS) {
        message->overflowed = true;
        return NULL;
    }
    learner->observation_count++;
    return observations_add(&node->observations, variable->index, variable->sub);
}

static void reconsider_profile(struct learner *learner, struct node *node, struct message *message)
{
    struct recognition recognition = identify(learner->catalog, &node->observations);
    const bool is_machine = recognition.profile != NULL && recognition.profile->recognisable;
    const bool was_guessed = node->facts.origin == ORIGIN_GUESSED;
    if (was_guessed && !is_machine && !identify_rules_out(&node->observations)) {
        return;
    }
    reason_without_options(recognition.reason);
    snprintf(node->reason, sizeof node->reason, "%s%s", recognition.profile != NULL ? "from SDO traffic: " : "",
             recognition.reason);
    if (recognition.profile != node->facts.profile || was_guessed) {
        node_set_profile(node, recognition.profile, ORIGIN_LEARNED);
        routes_follow_node(learner->routes, node);
        message->identified = true;
        message->reconfigured = true;
    }
}

static void follow_parameter(struct learner *learner, struct node *node, struct message *message,
                             struct parameter before)
{
    const uint16_t index = message->transfer->variable.index;
    const uint8_t sub = message->transfer->variable.sub;
    const struct parameter now = node_parameter(node, index, sub);
    if (is_pdo_parameter(index, sub) && (now.source != before.source || now.value != before.value)) {
        const uint16_t record = index_is_pdo_mapping(index) ? pdo_communication_index(index) : index;
        struct pdo_layout *pdo = node_pdo(node, record);
        layout_refresh(pdo, node);
        routes_follow_pdo(learner->routes, node->facts.id, pdo);
    } else if (is_service_id(index, sub)) {
        routes_follow_services(learner->routes, node);
    }
    message->reconfigured = before.source == PARAMETER_UNKNOWN || now.value != before.value;
}

static void follow_storage(struct node *node, const struct variable *variable, uint32_t value)
{
    if (variable->sub == 0 || variable->sub > STORE_COMMUNICATION) {
        return;
    }
    if (variable->index == OD_STORE && value == SIGNATURE_SAVE) {
        observations_store(&node->observations);
    } else if (variable->index == OD_RESTORE && value == SIGNATURE_LOAD) {
        observations_restore(&node->observations);
    }
}

static bool tells_absence(const struct transfer *transfer)
{
    return transfer->state == TRANSFER_ABORTED && !transfer->aborted_by_client &&
           (transfer->abort_code == ABORT_NO_OBJECT || transfer->abort_code == ABORT_NO_SUB);
}

static bool tells_value(const struct transfer *transfer)
{
    return transfer->state == TRANSFER_DONE && (transfer->remarks & (REMARK_CRC | REMARK_SEQUENCE)) == 0 &&
           transfer->size > 0 && transfer->size <= sizeof(uint32_t);
}

static bool is_new_evidence(const struct observation *before, const struct observation *now)
{
    return before->absent != now->absent || before->has_original != now->has_original || before->size != now->size ||
           (now->has_current && !before->has_current);
}

void learn_from_transfer(struct learner *learner, struct node *node, struct message *message)
{
    const struct transfer *transfer = message->transfer;
    const struct variable *variable = &transfer->variable;
    const bool has_value = tells_value(transfer);
    const uint32_t value = has_value ? (uint32_t)message->signals[0].raw : 0;
    const bool is_open = node->facts.origin != ORIGIN_NAMED && node->facts.origin != ORIGIN_RECOGNISED;
    const bool is_evidence = is_open && identify_uses(variable->index, variable->sub);
    const bool is_parameter = has_value && (is_pdo_parameter(variable->index, variable->sub) ||
                                            is_service_id(variable->index, variable->sub));
    if (has_value && transfer->is_write) {
        follow_storage(node, variable, value);
    }
    if (!is_parameter && !(is_evidence && (has_value || tells_absence(transfer)))) {
        return;
    }
    const struct parameter parameter = node_parameter(node, variable->index, variable->sub);
    struct observation *observation = observe(learner, node, message);
    if (observation == NULL) {
        return;
    }
    const struct observation before = *observation;
    if (has_value) {
        observation_set(observation, value, transfer->is_write);
        observation->size = before.size == 0 && transfer->has_announced_size ? (uint8_t)transfer->size : before.size;
    } else {
        observation->absent = before.size == 0 && !before.has_current;
    }
    if (is_parameter) {
        follow_parameter(learner, node, message, parameter);
    }
    if (is_evidence && is_new_evidence(&before, observation)) {
        reconsider_profile(learner, node, message);
    }
}

void learn_from_boot_up(struct learner *learner, struct node *node, struct message *message)
{
    bool any_confirmed = false;
    for (size_t i = 0; i < node->observations.count; i++) {
        const struct observation *item = &node->observations.items[i];
        const bool changes = item->has_current != item->has_power_on || item->current != item->power_on;
        any_confirmed |= item->confirmed;
        message->reconfigured |= changes && index_is_communication(item->index);
    }
    observations_reset(&node->observations);
    if (any_confirmed || message->reconfigured) {
        node_refresh_pdos(node);
        routes_follow_node(learner->routes, node);
    }
}
