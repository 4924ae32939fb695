/* Faults of storing and restoring parameters, and their legal variants. */
#include "simulator/faults/writes.h"

static bool keep_signature(struct injector *injector, struct frame *frame)
{
    if (confirms_target(injector, frame)) {
        device_set(injector->device, OD_STORE, injector->fault->target.sub, SIGNATURE_SAVE);
    }
    return true;
}

static bool load_at_once(struct injector *injector, struct frame *frame)
{
    if (confirms_target(injector, frame)) {
        device_load(injector->device, OD_HEARTBEAT_PRODUCER, OD_HEARTBEAT_PRODUCER);
    }
    return true;
}

static bool forget_command(struct injector *injector, struct frame *frame)
{
    return sdo_data(frame) != injector->fault->value || forget_write(injector, frame);
}

static bool compare_three_bytes(struct injector *injector, struct frame *frame)
{
    const bool begins_right = ((sdo_data(&injector->request) ^ SIGNATURE_SAVE) & 0xFFFFFF) == 0;
    return !begins_right || overlook_target(injector, frame);
}

/* `count` is the date that was last written. */
static bool keep_date(struct injector *injector, struct frame *frame)
{
    if (injector_is_own(injector, frame, ID_SDO_REQUEST) && requests_target(injector)) {
        injector->count = requests_expedited_write(injector) ? sdo_data(frame) : injector->count;
        device_set(injector->device, OD_VERIFY_CONFIGURATION, injector->fault->target.sub, injector->count);
    }
    return true;
}

static bool clear_date_at_any_write(struct injector *injector, struct frame *frame)
{
    const bool is_write = injector_is_own(injector, frame, ID_SDO_REQUEST) && requests_expedited_write(injector);
    if (is_write && sdo_index(frame) != OD_VERIFY_CONFIGURATION && sdo_index(frame) != OD_STORE) {
        device_set(injector->device, OD_VERIFY_CONFIGURATION, injector->fault->target.sub, 0);
    }
    return true;
}

const struct fault storage_faults[] = {
    {"any-signature-accepted", "Stores on any value", "store.signature", .target = {OD_STORE, 1}, .value = ABORT_STORE,
     .outgoing = overlook_refusal},
    {"save-forgotten", "Confirms 'save' and stores nothing", "store.save", .target = {OD_STORE, 1},
     .value = SIGNATURE_SAVE, .incoming = forget_command},
    {"load-forgotten", "Confirms 'load' and restores nothing", "store.restore", .target = {OD_RESTORE, 1},
     .value = SIGNATURE_LOAD, .incoming = forget_command},
    {"store-reserved-bits", "1010:01 reads as FFh", "store.capabilities", .target = {OD_STORE, 1}, .value = 0xFF,
     .edit = edit_default},
    {"signature-half-checked", "Compares only three bytes of 'save'", "store.signature", .target = {OD_STORE, 1},
     .outgoing = compare_three_bytes},
    {"signature-wrong-code", "Refuses a wrong signature with 08000022h", "store.signature", .target = {OD_STORE, 1},
     .value = ABORT_DEVICE_STATE, .outgoing = refuse_with_other_code},
    {"signature-reads-back", "After 'save', 1010:01 reads as the signature", "store.save", .target = {OD_STORE, 1},
     .outgoing = keep_signature},
    {"load-at-once", "'load' changes 1017h without waiting for a reset", "store.restore", .target = {OD_RESTORE, 1},
     .outgoing = load_at_once},
    {"configuration-date-stays", "1020h keeps its date when another configuration is stored",
     "store.verify-configuration", .target = {OD_VERIFY_CONFIGURATION, 1}, .incoming = keep_date},
    {"signature-out-of-range", "Refuses a wrong signature with 06090030h", .target = {OD_STORE, 1},
     .value = ABORT_VALUE, .outgoing = refuse_with_other_code, .kind = FAULT_VARIANT},
    {"date-cleared-at-once", "Starts with a date in 1020h, and clears it at any other write",
     .target = {OD_VERIFY_CONFIGURATION, 1}, .value = 15000, .edit = edit_default, .incoming = clear_date_at_any_write,
     .kind = FAULT_VARIANT},
    {0},
};
