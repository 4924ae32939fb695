/* Communication parameters: what they demand of each other, and their values but for COB-IDs. */
#include "conformance/file/groups.h"

#include "canopen/pdo.h"

#include <inttypes.h>

static void check_transmission_type(struct checker *checker, uint16_t index)
{
    const struct entry *entry = dictionary_entry(checker->dictionary, index, PDO_SUB_TYPE);
    const struct value *type = entry != NULL ? effective_value(entry) : NULL;
    const int first_free = index_is_tpdo(index) ? PDO_TYPE_RTR_SYNCHRONOUS : PDO_TYPE_EVENT_MANUFACTURER;
    if (type != NULL && type->kind == VALUE_INTEGER &&
        checker_exercise(checker, CHECK_TRANSMISSION_TYPES,
                         type->integer > PDO_TYPE_LAST_CYCLIC && type->integer < first_free)) {
        struct result *result =
            checker_report(checker, CHECK_TRANSMISSION_TYPES, BASIS_SHALL, place_in_entry(entry, type->line),
                           "the transmission type %" PRId64 " is reserved for %s", type->integer,
                           index_is_tpdo(index) ? "a TPDO" : "an RPDO");
        checker_compare(checker, result, label_format("0 to %d or %d to 255", PDO_TYPE_LAST_CYCLIC, first_free),
                        integer_label(entry->type, type->integer));
    }
}

static void check_partner(struct checker *checker, const struct object *object)
{
    const bool is_mapping = index_is_pdo_mapping(object->index);
    const uint16_t partner = is_mapping ? pdo_communication_index(object->index) : pdo_mapping_index(object->index);
    if (checker_exercise(checker, CHECK_PDO_RECORDS, dictionary_object(checker->dictionary, partner) == NULL)) {
        checker_report(checker, CHECK_PDO_RECORDS, BASIS_SHALL, (struct place){.index = partner, .line = object->line},
                       "the %s record of %s is missing, although %04Xh is described",
                       is_mapping ? "communication" : "mapping", pdo_name(partner).text, object->index);
    }
}

static void check_pdo_count(struct checker *checker, bool of_tpdos, unsigned described)
{
    const struct device_info *info = &checker->dictionary->info;
    const struct value *stated = of_tpdos ? &info->tpdo_count : &info->rpdo_count;
    const char *key = of_tpdos ? "NrOfTXPDO" : "NrOfRXPDO";
    const unsigned enabled = described - eds_facts(checker->file)->disabled_pdos[of_tpdos];
    if (stated->kind == VALUE_INTEGER &&
        checker_exercise(checker, CHECK_PDO_COUNT, stated->integer != described && stated->integer != enabled)) {
        struct result *result = checker_report(
            checker, CHECK_PDO_COUNT, BASIS_SHALL, (struct place){.line = stated->line},
            "%s is %" PRId64 ", but the file describes %u", checker_key_name(checker, key), stated->integer, described);
        checker_compare(checker, result, label_format("%u", described), label_format("%" PRId64, stated->integer));
    }
}

static bool lacks(const struct checker *checker, uint16_t index)
{
    return dictionary_object(checker->dictionary, index) == NULL;
}

static struct place place_of_missing(const struct checker *checker, uint16_t index)
{
    return (struct place){.index = index, .line = eds_list_line(checker->file, index)};
}

/* 100Ch without 100Dh, or the reverse, is a finding of the table. */
static void check_error_control(struct checker *checker)
{
    if (checker->dictionary->object_count > 0 &&
        checker_exercise(checker, CHECK_ERROR_CONTROL,
                         lacks(checker, OD_HEARTBEAT_PRODUCER) && lacks(checker, OD_GUARD_TIME) &&
                             lacks(checker, OD_LIFE_TIME_FACTOR))) {
        checker_report(checker, CHECK_ERROR_CONTROL, BASIS_SHALL, place_of_missing(checker, OD_HEARTBEAT_PRODUCER),
                       "there is neither a producer heartbeat time nor node guarding (100Ch and 100Dh)");
    }
}

/* For an object that a value elsewhere makes mandatory, unless the table demands it anyway. */
static void require_object(struct checker *checker, uint16_t index, const char *reason)
{
    const struct profile_object *row = profile_object(checker->profile, index);
    if (row != NULL && !profile_object_required(row, checker->dictionary) &&
        checker_exercise(checker, CHECK_PRESENCE, lacks(checker, index))) {
        checker_report(checker, CHECK_PRESENCE, BASIS_SHALL, place_of_missing(checker, index),
                       "the object '%s' is missing; a device %s must have it", row->name, reason);
    }
}

static bool is_synchronous(const struct checker *checker, uint16_t index)
{
    int64_t type = 0;
    return dictionary_integer(checker->dictionary, index, PDO_SUB_TYPE, 0, &type) &&
           (type <= PDO_TYPE_LAST_CYCLIC || type == PDO_TYPE_RTR_SYNCHRONOUS);
}

static void check_consumers(struct checker *checker)
{
    const struct object *object = dictionary_object(checker->dictionary, OD_HEARTBEAT_CONSUMER);
    uint8_t monitored_by[NODE_ID_MAX + 1] = {0};
    for (size_t i = 0; object != NULL && i < object->entry_count; i++) {
        const struct entry *entry = object->entries[i];
        const struct value *value = effective_value(entry);
        if (entry->sub == 0 || entry->sub == SUB_STRUCTURE || value->kind != VALUE_INTEGER) {
            continue;
        }
        const struct consumer consumer = consumer_unpack((uint32_t)value->integer);
        const struct place place = place_in_entry(entry, value->line);
        const bool in_use = consumer.milliseconds != 0 && consumer.node != 0 && consumer.node <= NODE_ID_MAX;
        if (checker_exercise(checker, CHECK_CONSUMERS, consumer.reserved != 0)) {
            checker_report(checker, CHECK_CONSUMERS, BASIS_SHALL, place,
                           "the value %s sets reserved bits; bits 24 to 31 must be 0",
                           label_in_entry(entry, value).text);
        } else if (in_use && monitored_by[consumer.node] != 0) {
            checker_report(checker, CHECK_CONSUMERS, BASIS_SHALL, place,
                           "node %u is already monitored by sub-index %02Xh", consumer.node,
                           monitored_by[consumer.node]);
        } else if (in_use) {
            monitored_by[consumer.node] = entry->sub;
        }
    }
}

static void check_additional_information(struct checker *checker)
{
    const struct entry *entry = dictionary_entry(checker->dictionary, OD_DEVICE_TYPE, 0);
    if (entry == NULL || effective_value(entry)->kind != VALUE_INTEGER) {
        return;
    }
    const struct place place = place_in_entry(entry, effective_value(entry)->line);
    const unsigned high_word = (uint32_t)effective_value(entry)->integer >> 16;
    bool names_others = false;
    for (unsigned index = FIRST_LOGICAL_DEVICE_TYPE; index < OD_PROFILE_END; index += LOGICAL_DEVICE_SIZE) {
        names_others |= !lacks(checker, (uint16_t)index);
    }
    if (high_word == SEVERAL_DEVICES) {
        if (checker_exercise(checker, CHECK_DEVICE_TYPE, !names_others)) {
            checker_report(checker, CHECK_DEVICE_TYPE, BASIS_SHALL, place,
                           "the high word FFFFh announces several logical devices, but no object such as 67FFh gives "
                           "their device types");
        }
    } else if (checker_profile_number(checker) == 0 && checker_exercise(checker, CHECK_DEVICE_TYPE, high_word != 0)) {
        checker_report(checker, CHECK_DEVICE_TYPE, BASIS_SHALL, place,
                       "the high word is %04Xh; with profile number 0 it must be 0000h or FFFFh", high_word);
    }
}

void check_communication(struct checker *checker)
{
    unsigned counts[2] = {0};
    bool has_synchronous_pdo = false;
    int64_t sync = 0;
    check_additional_information(checker);
    check_error_control(checker);
    check_consumers(checker);
    for (const struct object *object = dictionary_object_from(checker->dictionary, OD_RPDO_COMMUNICATION);
         object != NULL && object->index < OD_PDO_END;
         object = dictionary_object_from(checker->dictionary, object->index + 1U)) {
        check_partner(checker, object);
        if (index_is_pdo_communication(object->index)) {
            counts[index_is_tpdo(object->index)]++;
            has_synchronous_pdo |= is_synchronous(checker, object->index);
            check_transmission_type(checker, object->index);
        }
    }
    check_pdo_count(checker, false, counts[false]);
    check_pdo_count(checker, true, counts[true]);
    if (has_synchronous_pdo) {
        require_object(checker, OD_SYNC_COB_ID, "with synchronous PDOs");
    }
    if (dictionary_integer(checker->dictionary, OD_SYNC_COB_ID, 0, 0, &sync) && (sync & COB_ID_PRODUCER) != 0) {
        require_object(checker, OD_SYNC_PERIOD, "that produces SYNC");
    }
}
