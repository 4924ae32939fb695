/* The COB-IDs of SYNC, TIME, EMCY, SDOs and PDOs: their form, and their defaults. */
#include "conformance/file/groups.h"

#include "canopen/pdo.h"

#include <inttypes.h>

#define COB_ID_BIT_30 UINT32_C(0x40000000)

/* Which TPDO sends on each 11-bit identifier, apart for those that follow the node-ID while it is unknown. */
struct senders {
    uint16_t of[2][FRAME_ID_COUNT];
};

/* What CiA 301 prescribes for a default. */
struct preset {
    uint32_t id; /* 0: the manufacturer's choice */
    bool plus_node;
    uint32_t clear; /* the flags that are 0 */
    bool starts_invalid;
    enum basis basis;
};

static bool is_sdo_channel(uint16_t index)
{
    return index >= OD_SDO_SERVER && index < OD_SDO_END;
}

static bool is_cob_id(const struct entry *entry)
{
    if (is_sdo_channel(entry->index)) {
        return entry->sub == 1 || entry->sub == 2;
    }
    if (entry->index == OD_EMCY_CONSUMER) {
        return entry->sub != 0 && entry->sub != SUB_STRUCTURE;
    }
    return index_is_pdo_communication(entry->index)
               ? entry->sub == PDO_SUB_COB_ID
               : entry->index == OD_SYNC_COB_ID || entry->index == OD_TIME_COB_ID || entry->index == OD_EMCY_COB_ID;
}

static bool is_in_use(const struct checker *checker, const struct entry *entry, uint32_t cob_id)
{
    int64_t other = 0; /* an SDO channel exists only while both its COB-IDs are valid */
    if (is_sdo_channel(entry->index)) {
        dictionary_integer(checker->dictionary, entry->index, entry->sub == 1 ? 2 : 1, 0, &other);
    }
    if (entry->index == OD_TIME_COB_ID) {
        return (cob_id & (COB_ID_INVALID | COB_ID_PRODUCER)) != 0; /* there bit 31 means that TIME is consumed */
    }
    return entry->index == OD_SYNC_COB_ID || ((cob_id | other) & COB_ID_INVALID) == 0;
}

/* The first server has the restricted CAN-IDs of the default channel, and a client talks to such servers. */
static bool is_default_channel(const struct entry *entry, uint32_t id)
{
    const bool may_have_it =
        entry->index == OD_SDO_SERVER || (entry->index >= OD_SDO_CLIENT && entry->index < OD_SDO_END);
    return may_have_it && (id & ~(uint32_t)ID_NODE_MASK) == (entry->sub == 1 ? ID_SDO_REQUEST : ID_SDO_REPLY);
}

static void check_sender(struct checker *checker, const struct entry *entry, uint32_t id, struct senders *senders)
{
    const struct value *value = effective_value(entry);
    uint16_t *sender = &senders->of[value->plus_node && checker->node == 0][id];
    if (*sender != 0) {
        checker_report(checker, CHECK_COB_IDS, BASIS_ADVICE, place_in_entry(entry, value->line),
                       "%s sends on the same CAN-ID as %s", pdo_name(entry->index).text, pdo_name(*sender).text);
    } else {
        *sender = entry->index;
    }
}

/* False if the value was found wrong. */
static bool check_form(struct checker *checker, const struct entry *entry, struct senders *senders)
{
    const struct value *value = effective_value(entry);
    const uint32_t cob_id = (uint32_t)value_integer(value, checker_lowest_node(checker));
    const uint32_t id = cob_id & COB_ID_MASK;
    const struct place place = place_in_entry(entry, value->line);
    const struct label label = label_in_entry(entry, value);
    if (value->kind != VALUE_INTEGER) {
        return true;
    }
    if ((entry->index == OD_EMCY_COB_ID || entry->index == OD_EMCY_CONSUMER) && (cob_id & COB_ID_BIT_30) != 0) {
        checker_report(checker, CHECK_COB_IDS, BASIS_SHALL, place, "the COB-ID %s sets the reserved bit 30", label.text)
            ->clause = entry->index == OD_EMCY_COB_ID ? "CiA 301, 7.5.2.17" : "CiA 301, 7.5.2.31";
        return false;
    }
    if (!is_in_use(checker, entry, cob_id) || (cob_id & COB_ID_EXTENDED) != 0) {
        return true;
    }
    if (checker_exercise(checker, CHECK_COB_IDS, (cob_id & COB_ID_UPPER_BITS) != 0)) {
        checker_report(checker, CHECK_COB_IDS, BASIS_SHALL, place,
                       "the COB-ID %s has an identifier of more than 11 bits, but bit 29 is clear", label.text);
        return false;
    }
    if (can_id_is_restricted(id) && !is_default_channel(entry, id)) {
        checker_report(checker, CHECK_COB_IDS, BASIS_SHALL, place,
                       "the COB-ID %s gives the CAN-ID %03" PRIX32 "h, which is restricted%s", label.text, id,
                       !value->plus_node && (id == 0 || id == ID_TPDO1) ? "; is $NODEID or bit 31 missing?" : "");
        return false;
    }
    if (index_is_tpdo(entry->index) && index_is_pdo_communication(entry->index)) {
        check_sender(checker, entry, id, senders);
    }
    return true;
}

/* An application profile may replace the pre-defined connection set, and 1000h does not tell the two kinds apart. */
static enum basis basis_of_connection_set(int profile_number)
{
    static const int device_profiles[] = {0, 401, 402, 404, 406, 408, 410, CIA420_PROFILE_NUMBER};
    for (size_t i = 0; i < COUNT_OF(device_profiles); i++) {
        if (device_profiles[i] == profile_number) {
            return BASIS_SHALL;
        }
    }
    return BASIS_INFERRED;
}

static struct preset preset_of(const struct checker *checker, const struct entry *entry)
{
    const int profile_number = checker_profile_number(checker);
    const enum basis basis = basis_of_connection_set(profile_number);
    switch (entry->index) {
    case OD_SYNC_COB_ID:
        return (struct preset){ID_SYNC, false, COB_ID_PRODUCER};
    case OD_TIME_COB_ID:
        return (struct preset){ID_TIME};
    case OD_EMCY_COB_ID:
        return (struct preset){ID_EMCY, true, COB_ID_BIT_30};
    case OD_SDO_SERVER:
        return (struct preset){entry->sub == 1 ? ID_SDO_REQUEST : ID_SDO_REPLY, true, COB_ID_BIT_30 | COB_ID_INVALID};
    default:
        break;
    }
    if (!index_is_pdo_communication(entry->index) || profile_number <= 0) {
        return (struct preset){.starts_invalid = is_sdo_channel(entry->index), .basis = basis};
    }
    const bool sends = index_is_tpdo(entry->index);
    const unsigned number = (unsigned)(entry->index - (sends ? OD_TPDO_COMMUNICATION : OD_RPDO_COMMUNICATION));
    return number < PREDEFINED_PDOS
               ? (struct preset){(sends ? ID_TPDO1 : ID_RPDO1) + number * ID_PDO_STEP, true, .basis = basis}
               : (struct preset){.starts_invalid = true, .basis = basis};
}

/* Without a chosen node-ID, a default that is right for one fixed node-ID passes. */
static bool has_preset_id(const struct checker *checker, const struct value *value, struct preset preset)
{
    const uint32_t id =
        (uint32_t)value_integer(value, checker->node) & (COB_ID_EXTENDED | COB_ID_UPPER_BITS | COB_ID_MASK);
    if (checker->node != 0) {
        return id == preset.id + (preset.plus_node ? checker->node : 0);
    }
    return preset.plus_node && !value->plus_node ? id > preset.id && id <= preset.id + NODE_ID_MAX
                                                 : id == preset.id && value->plus_node == preset.plus_node;
}

static void check_default(struct checker *checker, const struct entry *entry)
{
    const struct preset preset = preset_of(checker, entry);
    const struct value *value = &entry->initial;
    const uint32_t cob_id = (uint32_t)value->integer;
    const bool is_valid = (cob_id & COB_ID_INVALID) == 0;
    const struct place place = place_in_entry(entry, value->line);
    const char *key = checker_key_name(checker, "DefaultValue");
    const struct label observed = label_in_entry(entry, value);
    struct result *result = NULL;
    if (preset.starts_invalid && checker_exercise(checker, CHECK_DEFAULT_COB_IDS, is_valid)) {
        result = checker_report(
            checker, CHECK_DEFAULT_COB_IDS, preset.basis, place,
            "%s is %s, but the default of a COB-ID outside the pre-defined connection set has bit 31 set", key,
            observed.text);
    } else if (preset.id != 0 &&
               checker_exercise(checker, CHECK_DEFAULT_COB_IDS, !has_preset_id(checker, value, preset))) {
        /* CiA 301, 7.3.3 demands the CAN-ID only for an object that is supported, which one that is off may not be. */
        const bool is_off =
            entry->index == OD_TIME_COB_ID ? !is_in_use(checker, entry, cob_id) : !is_valid && preset.plus_node;
        const struct label expected = label_format("%s0x%" PRIX32, preset.plus_node ? "$NODEID+" : "", preset.id);
        result = checker_report(checker, CHECK_DEFAULT_COB_IDS,
                                is_off ? basis_weaker(preset.basis, BASIS_ADVICE) : preset.basis, place,
                                "%s is %s, but the pre-defined 11-bit CAN-ID is %s", key, observed.text, expected.text);
        checker_compare(checker, result, expected, observed);
    } else if ((cob_id & preset.clear) != 0) {
        result = checker_report(checker, CHECK_DEFAULT_COB_IDS, preset.basis, place,
                                "%s is %s, but the default of bit %d is 0", key, observed.text,
                                __builtin_ctz(cob_id & preset.clear));
    }
    const struct profile_object *row = result != NULL ? profile_object(checker->profile, entry->index) : NULL;
    if (row != NULL && clause_is_cia301(row->clause)) {
        result->clause = arena_string(&checker->run->arena, row->clause);
    }
}

void check_cob_ids(struct checker *checker)
{
    struct senders senders = {0};
    FOR_EACH_ENTRY (entry, checker->dictionary) {
        if (!is_cob_id(entry)) {
            continue;
        }
        const bool default_is_reported =
            !check_form(checker, entry, &senders) && effective_value(entry) == &entry->initial;
        const struct profile_entry *row = profile_entry(checker->profile, entry->index, entry->sub);
        if (!default_is_reported && entry->initial.kind == VALUE_INTEGER &&
            (row == NULL || !value_is_known(&row->initial))) {
            check_default(checker, entry);
        }
    }
}
