/* Faults in what the dictionary has and holds. */
#include "simulator/faults/common.h"

enum {
    OD_UNDECLARED = 0x1002,
};

static void add_variable(struct dictionary *dictionary, struct object *object, uint8_t sub, uint16_t type)
{
    struct entry *entry = dictionary_add_entry(dictionary, object, sub, "Surplus");
    entry->type = type;
    entry->access = ACCESS_RO;
}

static void add_reserved_sub(const struct fault *fault, struct dictionary *dictionary)
{
    add_variable(dictionary, dictionary_object(dictionary, fault->target.index), PDO_SUB_RESERVED, TYPE_UNSIGNED8);
}

static void add_undeclared(const struct fault *fault, struct dictionary *dictionary)
{
    (void)fault;
    add_variable(dictionary, dictionary_add_object(dictionary, OD_UNDECLARED, OBJECT_VAR, "Surplus"), 0,
                 TYPE_UNSIGNED32);
}

const struct fault entry_faults[] = {
    {"wrong-device-type", "1000h names profile 401", "od.device-type", "saw", .target = {OD_DEVICE_TYPE}, .value = 401,
     .edit = edit_default},
    {"missing-object", "The mandatory 6004h is missing", "od.presence", "saw", .target = {0x6004}, .edit = edit_remove},
    {"unreadable-entry", "The scaling factor cannot be read", "od.readable", "saw", .target = {0x6003},
     .value = ACCESS_WO, .edit = edit_access},
    {"wrong-size", "The minimum product length has two bytes", "od.size", "saw", .target = {0x6004},
     .value = TYPE_UNSIGNED16, .edit = edit_type},
    {"reserved-sub-index", "TPDO 1 has the sub-index 04h", "od.sub-indices", "saw", .target = {OD_TPDO_COMMUNICATION},
     .edit = add_reserved_sub},
    {"wrong-highest-sub-index", "6009h counts three entries and has two", "od.sub-indices", "saw", .target = {0x6009},
     .value = 3, .edit = edit_default},
    {"undeclared-object", "Has a 1002h that its EDS omits", "od.undeclared", .edit = add_undeclared},
    {"wrong-structure-entry", "1000h:FF calls the device type an array of bytes", "od.structure-entry",
     .target = {OD_DEVICE_TYPE}, .value = TYPE_UNSIGNED8 << 8 | OBJECT_ARRAY, .edit = edit_structure},
    {"value-out-of-range", "The actual speed reads 120 %", "od.range", "corrugator", .target = {0x6000}, .value = 12000,
     .outgoing = report_value},
    {"wrong-cob-id", "TPDO 2 is on identifier 3FFh", "od.range", "saw",
     .target = {OD_TPDO_COMMUNICATION + 1, PDO_SUB_COB_ID}, .value = COB_ID_NO_RTR | 0x3FF, .edit = edit_default},
    {"wrong-mapping", "TPDO 2 maps the counter in place of the product speed", "od.range", "saw",
     .target = {OD_TPDO_MAPPING + 1, 2}, .value = 0x60000020, .edit = edit_default},
    {"reserved-bit", "Bit 14 of the status word is set", "od.reserved-bits", "saw", .target = {OD_STATUS_WORD},
     .value = 1 << 14, .outgoing = report_bits},
    {"unkept-announcement", "The configuration word announces a cut depth that is missing", "od.announced-objects",
     "saw", .target = {0x600A}, .edit = edit_remove},
    {"wrong-default", "The speed step starts as 5, and nothing can be stored", "od.default", "corrugator",
     .target = {0x6005}, .value = 5, .edit = edit_default_without_storage},
    {"control-word-set", "The saw program is on after a reset, and nothing can be stored", "od.default", "saw",
     .target = {0x6020}, .value = 1, .edit = edit_default_without_storage},
    {"wrong-set-maximum", "6003h does not start as 6001h, and nothing can be stored", "od.default", "corrugator",
     .target = {0x6003}, .value = 1, .edit = edit_default_without_storage},
    {0},
};
