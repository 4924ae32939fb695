/* Faults in what PDO parameters and mappings hold, take and refuse. */
#include "simulator/faults/common.h"

#define TPDO_MAPPINGS(sub) .target = {OD_TPDO_MAPPING, sub, OD_PDO_END - 1}

static bool requests_restricted_id(const struct injector *injector)
{
    return can_id_is_restricted(sdo_data(&injector->request) & COB_ID_MASK);
}

static bool take_new_id_while_valid(struct injector *injector, struct frame *frame)
{
    return requests_restricted_id(injector) || overlook_target(injector, frame);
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
    return !count_has_entries(injector) || overlook_refusal(injector, frame);
}

static void make_all_mappable(const struct fault *fault, struct dictionary *dictionary)
{
    (void)fault;
    FOR_EACH_ENTRY (entry, dictionary) {
        entry->mappable = true;
    }
}

static bool map_in_either_direction(struct injector *injector, struct frame *frame)
{
    const struct frame *request = &injector->request;
    const uint32_t word =
        sdo_sub(request) != 0 ? sdo_data(request) : (uint32_t)device_value(injector->device, sdo_index(request), 1);
    const struct mapped mapped = mapped_unpack(word);
    const struct entry *entry = dictionary_entry(injector->device->dictionary, mapped.index, mapped.sub);
    return entry == NULL || !entry->mappable || overlook_refusal(injector, frame);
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

const struct fault parameter_faults[] = {
    {"reserved-type", "TPDO 1 starts with transmission type 245", "pdo.parameters", TPDOS(PDO_SUB_TYPE), .value = 245,
     .edit = edit_default},
    {"reserved-type-accepted", "A TPDO takes any transmission type", "pdo.reserved-types", TPDOS(PDO_SUB_TYPE),
     .outgoing = overlook_target},
    {"id-changes-while-valid", "A valid TPDO takes a new identifier", "pdo.id-while-valid", "cia301",
     TPDOS(PDO_SUB_COB_ID), .outgoing = take_new_id_while_valid},
    {"restricted-id-accepted", "A TPDO takes a restricted identifier", "pdo.restricted-ids", "cia301",
     TPDOS(PDO_SUB_COB_ID), .outgoing = take_restricted_id},
    {"fixed-cob-id-writable", "The fixed COB-ID of TPDO 2 can be changed", "pdo.fixed", "saw",
     .target = {OD_TPDO_COMMUNICATION + 1, PDO_SUB_COB_ID}, .outgoing = overlook_target},
    {"any-cob-id-accepted", "TPDO 1 takes other COB-IDs than the profile's two", "pdo.cob-id-choices", "corrugator",
     .target = {OD_TPDO_COMMUNICATION, PDO_SUB_COB_ID}, .outgoing = overlook_target},
    {"mapping-of-nothing", "TPDO 1 maps an entry that does not exist", "mapping.as-found", TPDO_MAPPINGS(1),
     .value = 0x5FFF0010, .edit = edit_default},
    {"remapping-ignored", "A remapped TPDO keeps its old length", "mapping.remap", "cia301", TPDO_MAPPINGS(1),
     .outgoing = keep_frame_length},
    {"count-need-not-be-cleared", "Takes a mapping entry while the count is not 0", "mapping.count-not-cleared",
     "cia301", TPDO_MAPPINGS(1), .value = ABORT_ACCESS, .outgoing = take_entry_before_count_is_cleared},
    {"remaps-while-valid", "A valid PDO can be remapped", "mapping.while-valid", "cia301", .value = ABORT_ACCESS,
     .outgoing = remap_while_valid},
    {"too-many-mapped", "Takes a count above the number of mapping entries", "mapping.too-many", "cia301",
     TPDO_MAPPINGS(0), .value = ABORT_PDO_LENGTH, .outgoing = take_any_count},
    {"too-many-bits-mapped", "Takes a mapping of more than 64 bits", "mapping.too-long", "cia301", TPDO_MAPPINGS(0),
     .value = ABORT_PDO_LENGTH, .outgoing = take_any_length},
    {"unmappable-mapped", "Maps entries that its EDS calls unmappable", "mapping.unmappable", "cia301",
     .edit = make_all_mappable},
    {"direction-unchecked", "Maps inputs into RPDOs and outputs into TPDOs", "mapping.direction", "cia301",
     .value = ABORT_NOT_MAPPABLE, .outgoing = map_in_either_direction},
    {"dummies-refused", "Refuses the dummies that its EDS declares", "mapping.dummies", "cia301",
     .edit = allow_no_dummy},
    {"any-count-accepted", "TPDO 1 takes mapping counts that the profile rules out", "mapping.count-choices", "saw",
     .target = {OD_TPDO_MAPPING}, .outgoing = take_any_count_before_start},
    {"count-changes-in-operational", "The mapping count of TPDO 1 can be changed in Operational",
     "mapping.count-in-operational", "saw", .target = {OD_TPDO_MAPPING}, .value = ABORT_DEVICE_STATE,
     .outgoing = overlook_refusal},
    {0},
};
