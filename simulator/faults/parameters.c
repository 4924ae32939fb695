/* Faults in what PDO parameters and mappings hold, take and refuse. */
#include "simulator/faults/common.h"

#define TPDO_MAPPINGS(sub) .target = {OD_TPDO_MAPPING, sub, OD_PDO_END - 1}

static bool requests_restricted_id(const struct injector *injector)
{
    return can_id_is_restricted(sdo_data(&injector->request) & COB_ID_MASK);
}

static bool requests_extended_id(const struct injector *injector)
{
    return (sdo_data(&injector->request) & COB_ID_EXTENDED) != 0;
}

static bool take_new_id_while_valid(struct injector *injector, struct frame *frame)
{
    return requests_restricted_id(injector) || requests_extended_id(injector) || overlook_target(injector, frame);
}

static bool take_restricted_id(struct injector *injector, struct frame *frame)
{
    return !requests_restricted_id(injector) || overlook_target(injector, frame);
}

static bool mapping_is_in_use(const struct injector *injector)
{
    const uint16_t communication = pdo_communication_index(sdo_index(&injector->request));
    return (device_value(injector->device, communication, PDO_SUB_COB_ID) & COB_ID_INVALID) == 0;
}

static bool take_entry_before_count_is_cleared(struct injector *injector, struct frame *frame)
{
    return mapping_is_in_use(injector) || overlook_refusal(injector, frame);
}

static bool remap_while_valid(struct injector *injector, struct frame *frame)
{
    return !index_is_pdo_mapping(sdo_index(&injector->request)) || !mapping_is_in_use(injector) ||
           overlook_refusal(injector, frame);
}

static bool count_has_entries(const struct injector *injector)
{
    const struct frame *request = &injector->request;
    return dictionary_entry(injector->device->dictionary, sdo_index(request), request->data[SDO_DATA_AT]) != NULL;
}

static bool take_any_count(struct injector *injector, struct frame *frame)
{
    return count_has_entries(injector) || overlook_refusal(injector, frame);
}

static bool take_any_length(struct injector *injector, struct frame *frame)
{
    return !count_has_entries(injector) || injector->request.data[SDO_DATA_AT] == 1 ||
           overlook_refusal(injector, frame);
}

static void make_all_mappable(const struct fault *fault, struct dictionary *dictionary)
{
    (void)fault;
    FOR_EACH_ENTRY (entry, dictionary) {
        entry->mappable = true;
    }
}

/* What the last request puts into a mapping, or would make valid as its first entry. */
static struct mapped requested_mapping(const struct injector *injector)
{
    const struct frame *request = &injector->request;
    return mapped_unpack(sdo_sub(request) != 0 ? sdo_data(request)
                                               : (uint32_t)device_value(injector->device, sdo_index(request), 1));
}

/* At step 3 or 4 of a mapping with one entry. */
static bool overlook_mapping_refusal(struct injector *injector, struct frame *frame)
{
    const struct frame *request = &injector->request;
    const bool is_in_turn = index_is_pdo_mapping(sdo_index(request)) && sdo_data(frame) != ABORT_ACCESS &&
                            (sdo_sub(request) != 0 || request->data[SDO_DATA_AT] == 1);
    return !is_in_turn || overlook_target(injector, frame);
}

static bool map_in_either_direction(struct injector *injector, struct frame *frame)
{
    const struct mapped mapped = requested_mapping(injector);
    const struct entry *entry = dictionary_entry(injector->device->dictionary, mapped.index, mapped.sub);
    return entry == NULL || !entry->mappable || mapped.bits != datatype_of(entry->type)->bits ||
           overlook_mapping_refusal(injector, frame);
}

static void allow_no_dummy(const struct fault *fault, struct dictionary *dictionary)
{
    (void)fault;
    dictionary->info.dummies = 0;
}

static bool keep_frame_length(struct injector *injector, struct frame *frame)
{
    const struct pdo_channel *channel = injector_pdo(injector, frame);
    struct pdo stored;
    if (channel != NULL && pdo_from_dictionary(injector->device->stored, channel->pdo.index, 0, &stored)) {
        frame->length = (uint8_t)earlier(pdo_length(&stored), FRAME_CLASSIC_SIZE);
    }
    return true;
}

static bool take_any_count_before_start(struct injector *injector, struct frame *frame)
{
    return injector->device->state == NMT_OPERATIONAL || overlook_target(injector, frame);
}

static void add_third_tpdo_without_mapping(const struct fault *fault, struct dictionary *dictionary)
{
    const uint16_t third = (uint16_t)(fault->target.index + 2);
    dictionary_copy_object(dictionary, dictionary_object(dictionary, fault->target.index), third);
    dictionary_entry(dictionary, third, PDO_SUB_COB_ID)->initial.integer += 2 * ID_PDO_STEP + COB_ID_INVALID;
}

static bool change_abort_code(struct injector *injector, struct frame *frame)
{
    if (injector_is_abort(injector, frame) && requests_target(injector) &&
        (sdo_data(frame) == ABORT_VALUE || sdo_data(frame) == ABORT_PDO_LENGTH)) {
        put_le(frame->data + SDO_DATA_AT, SDO_EXPEDITED_SIZE, (uint64_t)injector->fault->value);
    }
    return true;
}

static bool refuse_reserved_entry_as_object(struct injector *injector, struct frame *frame)
{
    const uint16_t index = sdo_index(frame);
    if (injector_is_abort(injector, frame) && index_is_pdo_communication(index) && index_is_tpdo(index) &&
        sdo_sub(frame) == PDO_SUB_RESERVED) {
        put_le(frame->data + SDO_DATA_AT, SDO_EXPEDITED_SIZE, ABORT_NO_OBJECT);
    }
    return true;
}

static bool take_remote_types(struct injector *injector, struct frame *frame)
{
    return injector->request.data[SDO_DATA_AT] < PDO_TYPE_RTR_SYNCHRONOUS || overlook_target(injector, frame);
}

static bool store_last_cyclic_type_wrongly(struct injector *injector, struct frame *frame)
{
    if (is_write_to_target(injector, frame) && frame->data[SDO_DATA_AT] == PDO_TYPE_LAST_CYCLIC) {
        frame->data[SDO_DATA_AT] = PDO_TYPE_EVERY_SYNC;
    }
    return true;
}

static bool take_extended_id(struct injector *injector, struct frame *frame)
{
    return !requests_extended_id(injector) || overlook_target(injector, frame);
}

static bool map_any_length(struct injector *injector, struct frame *frame)
{
    const struct mapped mapped = requested_mapping(injector);
    const struct entry *entry = dictionary_entry(injector->device->dictionary, mapped.index, mapped.sub);
    return entry == NULL || mapped.bits <= datatype_of(entry->type)->bits || overlook_mapping_refusal(injector, frame);
}

static bool map_any_data_type(struct injector *injector, struct frame *frame)
{
    return requested_mapping(injector).index >= OD_DEVICE_TYPE || overlook_mapping_refusal(injector, frame);
}

static void follow_misprint(const struct fault *fault, struct dictionary *dictionary)
{
    const struct entry *entry = dictionary_entry(dictionary, OD_RPDO_MAPPING, 3);
    if (entry != NULL && entry->initial.integer >> 8 == fault->value >> 8) {
        edit_default(&(struct fault){.target = {entry->index, entry->sub}, .value = fault->value}, dictionary);
    }
}

const struct fault parameter_faults[] = {
    {"reserved-type", "TPDO 1 starts with transmission type 245", "pdo.parameters", TPDOS(PDO_SUB_TYPE), .value = 245,
     .edit = edit_default},
    {"reserved-type-accepted", "A TPDO accepts any transmission type", "pdo.reserved-types", TPDOS(PDO_SUB_TYPE),
     .outgoing = overlook_target},
    {"id-changes-while-valid", "A valid TPDO accepts a new identifier", "pdo.id-while-valid", "cia301",
     TPDOS(PDO_SUB_COB_ID), .outgoing = take_new_id_while_valid},
    {"restricted-id-accepted", "A TPDO accepts a restricted identifier", "pdo.restricted-ids", "cia301",
     TPDOS(PDO_SUB_COB_ID), .outgoing = take_restricted_id},
    {"fixed-cob-id-writable", "The fixed COB-ID of TPDO 2 can be changed", "pdo.fixed", "saw",
     .target = {OD_TPDO_COMMUNICATION + 1, PDO_SUB_COB_ID}, .outgoing = overlook_target},
    {"any-cob-id-accepted", "TPDO 1 accepts other COB-IDs than the profile's two", "pdo.cob-id-choices", "corrugator",
     .target = {OD_TPDO_COMMUNICATION, PDO_SUB_COB_ID}, .outgoing = overlook_target},
    {"mapping-of-nothing", "TPDO 1 maps an entry that does not exist", "mapping.as-found", TPDO_MAPPINGS(1),
     .value = 0x5FFF0010, .edit = edit_default},
    {"remapping-ignored", "A remapped TPDO keeps its old length", "mapping.remap", "cia301", TPDO_MAPPINGS(1),
     .outgoing = keep_frame_length},
    {"count-need-not-be-cleared", "Accepts a mapping entry while the count is not 0", "mapping.count-not-cleared",
     "cia301", TPDO_MAPPINGS(1), .value = ABORT_ACCESS, .outgoing = take_entry_before_count_is_cleared},
    {"remaps-while-valid", "A valid PDO can be remapped", "mapping.while-valid", "cia301", .value = ABORT_ACCESS,
     .outgoing = remap_while_valid},
    {"too-many-mapped", "Accepts a count above the number of mapping entries", "mapping.too-many", "cia301",
     TPDO_MAPPINGS(0), .value = ABORT_PDO_LENGTH, .outgoing = take_any_count},
    {"too-many-bits-mapped", "Accepts a mapping of more than 64 bits", "mapping.too-long", "cia301", TPDO_MAPPINGS(0),
     .value = ABORT_PDO_LENGTH, .outgoing = take_any_length},
    {"unmappable-mapped", "Maps entries that its EDS calls unmappable", "mapping.unmappable", "cia301",
     .edit = make_all_mappable},
    {"direction-unchecked", "Maps inputs into RPDOs and outputs into TPDOs", "mapping.direction", "cia301",
     .outgoing = map_in_either_direction},
    {"dummies-refused", "Refuses the dummies that its EDS declares", "mapping.dummies", "cia301",
     .edit = allow_no_dummy},
    {"any-count-accepted", "TPDO 1 accepts mapping counts that the profile does not allow", "mapping.count-choices",
     "saw", .target = {OD_TPDO_MAPPING}, .outgoing = take_any_count_before_start},
    {"count-changes-in-operational", "The mapping count of TPDO 1 can be changed in Operational",
     "mapping.count-in-operational", "saw", .target = {OD_TPDO_MAPPING}, .value = ABORT_DEVICE_STATE,
     .outgoing = overlook_refusal},
    {"misprinted-mapping", "An advanced co-extruder maps 16 bits of its ramp, as the standard prints it",
     .target = {OD_RPDO_MAPPING}, .value = 0x60070010, .edit = follow_misprint, .kind = FAULT_VARIANT},
    {"mapping-record-missing", "TPDO 3 has a communication record, but no mapping record", "pdo.records", "cia301",
     TPDOS(PDO_SUB_COB_ID), .edit = add_third_tpdo_without_mapping},
    {"pdo-not-predefined", "TPDO 1 starts on 1F0h, whatever the node-ID", "pdo.default-ids", "generic",
     TPDOS(PDO_SUB_COB_ID), .value = 0x1F0, .edit = edit_default_without_storage},
    {"rpdo-takes-remote-types", "An RPDO accepts the transmission types 252 and 253", "pdo.reserved-types",
     RPDOS(PDO_SUB_TYPE), .outgoing = take_remote_types},
    {"type-wrong-abort", "Refuses a transmission type with 06090031h", "pdo.reserved-types", TPDOS(PDO_SUB_TYPE),
     .value = ABORT_TOO_HIGH, .outgoing = change_abort_code},
    {"type-not-kept", "TPDO 2 confirms transmission type 240, but then reads as 1", "pdo.types",
     .target = {OD_TPDO_COMMUNICATION + 1, PDO_SUB_TYPE}, .incoming = store_last_cyclic_type_wrongly},
    {"inhibit-changes-while-valid", "A valid TPDO accepts a new inhibit time", "pdo.locked-while-valid", "cia301",
     TPDOS(PDO_SUB_INHIBIT), .outgoing = overlook_target},
    {"start-value-changes-while-valid", "A valid TPDO accepts a new SYNC start value", "pdo.locked-while-valid",
     "cia301", TPDOS(PDO_SUB_SYNC_START), .outgoing = overlook_target},
    {"reserved-entry-wrong-abort", "Refuses sub-index 4 of its TPDOs with 06020000h", "pdo.reserved-entries",
     .target = {OD_TPDO_COMMUNICATION}, .outgoing = refuse_reserved_entry_as_object},
    {"rpdo-id-changes-while-valid", "A valid RPDO accepts a new identifier", "pdo.id-while-valid", "cia301",
     RPDOS(PDO_SUB_COB_ID), .outgoing = take_new_id_while_valid},
    {"rpdo-restricted-id-accepted", "An RPDO accepts a restricted identifier", "pdo.restricted-ids", "cia301",
     RPDOS(PDO_SUB_COB_ID), .outgoing = take_restricted_id},
    {"extended-id-accepted", "A TPDO accepts bit 29, but keeps sending 11-bit frames", "pdo.extended-id", "cia301",
     TPDOS(PDO_SUB_COB_ID), .value = COB_ID_EXTENDED, .outgoing = take_extended_id, .misread = misread_without_bits},
    {"wrong-length-mapped", "Maps an entry with more bits than it has", "mapping.wrong-length", "cia301",
     .outgoing = map_any_length},
    {"data-type-mapped", "An RPDO accepts any data type as a dummy", "mapping.data-types", "cia301",
     .outgoing = map_any_data_type},
    {"count-wrong-abort", "Refuses an impossible mapping count with 06090031h", "mapping.too-many", "cia301",
     TPDO_MAPPINGS(0), .value = ABORT_TOO_HIGH, .outgoing = change_abort_code},
    {0},
};
