/* Faults in what the dictionary has and holds. */
#include "simulator/faults/writes.h"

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

static void spoil_name(const struct fault *fault, struct dictionary *dictionary)
{
    static const uint8_t name[] = "S\xE4ge 1";
    dictionary_entry(dictionary, fault->target.index, 0)->initial =
        value_decode(TYPE_VISIBLE_STRING, name, sizeof name - 1);
}

static bool lower_in_operational(struct injector *injector, struct frame *frame)
{
    if (injector_is_reply(injector, frame, SDO_REQUEST_UPLOAD, SDO_REPLY_UPLOAD) && requests_target(injector) &&
        injector->device->state == NMT_OPERATIONAL) {
        frame->data[SDO_DATA_AT]--;
    }
    return true;
}

static int64_t target_value(const struct injector *injector)
{
    return device_value(injector->device, injector->fault->target.index, injector->fault->target.sub);
}

static void set_target(const struct injector *injector, int64_t value)
{
    device_set(injector->device, injector->fault->target.index, injector->fault->target.sub, value);
}

/* `value` is the other entry, as index and sub-index. */
static bool copy_to_other(struct injector *injector, struct frame *frame)
{
    if (confirms_target(injector, frame)) {
        device_set(injector->device, (uint16_t)(injector->fault->value >> 8), (uint8_t)injector->fault->value,
                   target_value(injector));
    }
    return true;
}

static bool keep_bits(struct injector *injector, struct frame *frame)
{
    if (confirms_target(injector, frame)) {
        set_target(injector, target_value(injector) & injector->fault->value);
    }
    return true;
}

static bool drop_sign(struct injector *injector, struct frame *frame)
{
    if (confirms_target(injector, frame)) {
        set_target(injector, later(target_value(injector), -target_value(injector)));
    }
    return true;
}

static bool limit_value(struct injector *injector, struct frame *frame)
{
    if (confirms_target(injector, frame)) {
        set_target(injector, later(target_value(injector), injector->fault->value));
    }
    return true;
}

/* `count` is set while it hangs. */
static bool hang_on_zero(struct injector *injector, struct frame *frame)
{
    injector->count |= is_sync(frame) && injector->device->state == NMT_OPERATIONAL && target_value(injector) == 0;
    injector->count &= device_command_in(injector->device, frame) != NMT_RESET_NODE;
    return injector->count == 0;
}

static bool is_not_hung(struct injector *injector, struct frame *frame)
{
    (void)frame;
    return injector->count == 0;
}

static bool keep_over_reset(struct injector *injector, struct frame *frame)
{
    if (device_command_in(injector->device, frame) != NMT_RESET_NODE) {
        return true;
    }
    const int64_t value = target_value(injector);
    injector_deliver(injector, frame);
    set_target(injector, value);
    return false;
}

static void add_reserved_object(const struct fault *fault, struct dictionary *dictionary)
{
    (void)fault;
    add_variable(dictionary, dictionary_add_object(dictionary, OD_RESERVED_AREA, OBJECT_VAR, "Surplus"), 0,
                 TYPE_UNSIGNED32);
}

static void add_module_list(const struct fault *fault, struct dictionary *dictionary)
{
    (void)fault;
    if (dictionary_object(dictionary, OD_MODULE_LIST) == NULL) {
        struct object *object = dictionary_add_object(dictionary, OD_MODULE_LIST, OBJECT_ARRAY, "Module list");
        add_variable(dictionary, object, 0, TYPE_UNSIGNED8);
        add_variable(dictionary, object, 1, TYPE_UNSIGNED16);
    }
}

static bool have_no_module(struct injector *injector, struct frame *frame)
{
    if (!injector_is_reply(injector, frame, SDO_REQUEST_UPLOAD, SDO_REPLY_UPLOAD) ||
        sdo_index(&injector->request) != OD_MODULE_LIST || sdo_sub(&injector->request) == 0) {
        return true;
    }
    injector_abort(injector, ABORT_NO_DATA);
    return false;
}

const struct fault entry_faults[] = {
    {"no-further-device-type", "1000h announces several logical devices, and 67FFh is missing", "od.device-type", "saw",
     .target = {OD_DEVICE_TYPE}, .value = (int64_t)SEVERAL_DEVICES << 16 | CIA420_PROFILE_NUMBER, .edit = edit_default},
    {"high-word-without-profile", "1000h is 00010000h", "od.device-type", "cia301", .target = {OD_DEVICE_TYPE},
     .value = 0x10000, .edit = edit_default},
    {"name-not-ascii", "The device name has the byte E4h", "od.strings", .target = {OD_DEVICE_NAME},
     .edit = spoil_name},
    {"error-without-generic-bit", "1001h always reads 80h", "od.error-register", .target = {OD_ERROR_REGISTER},
     .value = 0x80, .outgoing = report_bits},
    {"fault-bit-stuck", "The fault bit of the status word is always set", "od.no-fault", "saw",
     .target = {OD_STATUS_WORD}, .value = 1 << 4, .outgoing = report_bits},
    {"constant-changes", "1018h has one entry less in Operational", "od.constants", .target = {OD_IDENTITY},
     .outgoing = lower_in_operational},
    {"shared-heights", "A write to 6009:01 also sets 6009:02", "od.aliasing", "saw", .target = {0x6009, 1},
     .value = 0x600902, .outgoing = copy_to_other},
    {"shared-timers", "A write to 1017h also sets 1015h", "od.aliasing", .target = {OD_HEARTBEAT_PRODUCER},
     .value = OD_EMCY_INHIBIT << 8, .outgoing = copy_to_other},
    {"length-in-16-bits", "Keeps only the two low bytes of the product length", "behaviour.widths", "saw",
     .target = {0x6002}, .value = UINT16_MAX, .outgoing = keep_bits},
    {"speed-without-sign", "Keeps a negative set speed as a positive one", "behaviour.widths", "corrugator",
     .target = {0x6002}, .outgoing = drop_sign},
    {"zero-taken-as-one", "Confirms the scaling factor 0 and keeps 1", "behaviour.extremes", "saw", .target = {0x6003},
     .value = 1, .outgoing = limit_value},
    {"divides-by-zero", "Hangs at the first SYNC with the scaling factor 0, until it is reset", "node.alive", "saw",
     .target = {0x6003}, .incoming = hang_on_zero, .outgoing = is_not_hung},
    {"control-word-kept", "The control word keeps its value after 'reset node'", "behaviour.control-reset", "saw",
     .target = {OD_CONTROL_WORD}, .incoming = keep_over_reset},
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
    {"object-in-reserved-area", "Has an object at C000h", "od.areas", .edit = add_reserved_object},
    {"wrong-structure-entry", "1000h:FF describes the device type as an array of bytes", "od.structure-entry",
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
    {"wrong-default", "The default of the speed step is 5, and nothing can be stored", "od.default", "corrugator",
     .target = {0x6005}, .value = 5, .edit = edit_default_without_storage},
    {"control-word-set", "The saw program is on after a reset, and nothing can be stored", "od.default", "saw",
     .target = {0x6020}, .value = 1, .edit = edit_default_without_storage},
    {"wrong-set-maximum", "The default of 6003h differs from 6001h, and nothing can be stored", "od.default",
     "corrugator", .target = {0x6003}, .value = 1, .edit = edit_default_without_storage},
    {"write-only-guard-time", "100Ch cannot be read", "od.readable", .target = {OD_GUARD_TIME}, .value = ACCESS_WO,
     .edit = edit_access},
    {"empty-module-list", "Has 1027h, and no module attached", .edit = add_module_list, .outgoing = have_no_module,
     .kind = FAULT_VARIANT},
    {0},
};
