/* Communication parameters: error control, COB-IDs, transmission types and the number of PDOs. */
#include "conformance/file/groups.h"

#include "canopen/pdo.h"

#include <inttypes.h>

/* Which TPDO sends on each 11-bit identifier, apart for those that follow the node-ID while it is unknown. */
struct senders {
    uint16_t of[2][FRAME_ID_COUNT];
};

static struct label cob_id_label(const struct entry *entry)
{
    return label_in_entry(entry, effective_value(entry));
}

static void check_identifier(struct checker *checker, const struct entry *entry, uint32_t cob_id)
{
    const struct value *value = effective_value(entry);
    const struct place place = place_in_entry(entry, value->line);
    const uint32_t id = cob_id & COB_ID_MASK;
    if ((cob_id & COB_ID_UPPER_BITS) != 0) {
        checker_report(checker, CHECK_COB_IDS, BASIS_SHALL, place,
                       "the COB-ID %s has more than 11 bits of identifier, but bit 29 is clear",
                       cob_id_label(entry).text);
    } else if (!value->plus_node && (id == 0 || id == ID_TPDO1)) {
        checker_report(checker, CHECK_COB_IDS, BASIS_ADVICE, place,
                       "the COB-ID %s is valid but its CAN-ID is restricted; is $NODEID or bit 31 missing?",
                       cob_id_label(entry).text);
    } else if (can_id_is_restricted(id)) {
        checker_report(checker, CHECK_COB_IDS, BASIS_SHALL, place,
                       "the COB-ID %s gives the CAN-ID %03" PRIX32 "h, which is restricted", cob_id_label(entry).text,
                       id);
    }
}

static void check_cob_id(struct checker *checker, uint16_t index, uint8_t sub, struct senders *senders)
{
    const struct entry *entry = dictionary_entry(checker->dictionary, index, sub);
    const struct value *value = entry != NULL ? effective_value(entry) : NULL;
    if (value == NULL || value->kind != VALUE_INTEGER) {
        return;
    }
    const uint32_t cob_id = (uint32_t)value_integer(value, checker_lowest_node(checker));
    const bool in_use = index == OD_SYNC_COB_ID || (cob_id & COB_ID_INVALID) == 0;
    if (!in_use || !checker_exercise(checker, CHECK_COB_IDS, (cob_id & COB_ID_EXTENDED) == 0)) {
        return;
    }
    check_identifier(checker, entry, cob_id);
    if (!index_is_tpdo(index) || can_id_is_restricted(cob_id & COB_ID_MASK)) {
        return;
    }
    uint16_t *sender = &senders->of[value->plus_node && checker->node == 0][cob_id & COB_ID_MASK];
    if (*sender != 0) {
        checker_report(checker, CHECK_COB_IDS, BASIS_ADVICE, place_in_entry(entry, value->line),
                       "%s sends on the same CAN-ID as %s", pdo_name(index).text, pdo_name(*sender).text);
    } else {
        *sender = index;
    }
}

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
                       "the %s record of %s is missing, though %04Xh is described",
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

/* A warning, because the rule is known only from a quotation of CiA 301. */
static void check_error_control(struct checker *checker)
{
    const struct dictionary *dictionary = checker->dictionary;
    const bool guards = dictionary_object(dictionary, OD_GUARD_TIME) != NULL &&
                        dictionary_object(dictionary, OD_LIFE_TIME_FACTOR) != NULL;
    if (dictionary->object_count > 0 &&
        checker_exercise(checker, CHECK_ERROR_CONTROL,
                         !guards && dictionary_object(dictionary, OD_HEARTBEAT_PRODUCER) == NULL)) {
        checker_report(
            checker, CHECK_ERROR_CONTROL, BASIS_ADVICE,
            (struct place){.index = OD_HEARTBEAT_PRODUCER, .line = eds_list_line(checker->file, OD_HEARTBEAT_PRODUCER)},
            "there is neither a producer heartbeat time nor node guarding (100Ch and 100Dh)");
    }
}

void check_communication(struct checker *checker)
{
    struct senders senders = {0};
    unsigned counts[2] = {0};
    check_error_control(checker);
    check_cob_id(checker, OD_SYNC_COB_ID, 0, &senders);
    check_cob_id(checker, OD_EMCY_COB_ID, 0, &senders);
    for (const struct object *object = dictionary_object_from(checker->dictionary, OD_RPDO_COMMUNICATION);
         object != NULL && object->index < OD_PDO_END;
         object = dictionary_object_from(checker->dictionary, object->index + 1U)) {
        check_partner(checker, object);
        if (index_is_pdo_communication(object->index)) {
            counts[index_is_tpdo(object->index)]++;
            check_cob_id(checker, object->index, PDO_SUB_COB_ID, &senders);
            check_transmission_type(checker, object->index);
        }
    }
    check_pdo_count(checker, false, counts[false]);
    check_pdo_count(checker, true, counts[true]);
}
