/* Faults of emergencies and the error history, and their legal variants. */
#include "simulator/faults/writes.h"

#include "canopen/emcy.h"

#define REPEAT_PERIOD (100 * MILLISECOND)

enum {
    OTHER_ID = 0x100,
};

static bool shorten_emergency(struct injector *injector, struct frame *frame)
{
    frame->length = injector_is_own(injector, frame, ID_EMCY) ? EMCY_REGISTER_AT + 1 : frame->length;
    return true;
}

static bool send_empty_register(struct injector *injector, struct frame *frame)
{
    frame->data[EMCY_REGISTER_AT] = injector_is_own(injector, frame, ID_EMCY) ? 0 : frame->data[EMCY_REGISTER_AT];
    return true;
}

static bool keep_no_history(struct injector *injector, struct frame *frame)
{
    if (injector_is_own(injector, frame, ID_EMCY)) {
        device_set(injector->device, OD_ERROR_HISTORY, 0, 0);
    }
    return true;
}

static void send_loss(struct injector *injector)
{
    const struct frame emergency = emcy_frame(ID_EMCY + injector->device->node, EMCY_HEARTBEAT,
                                              (uint8_t)device_value(injector->device, OD_ERROR_REGISTER, 0));
    injector_send(injector, &emergency, 0);
}

static void remove_emcy_objects(const struct fault *fault, struct dictionary *dictionary)
{
    edit_remove(fault, dictionary);
    dictionary_remove_object(dictionary, OD_EMCY_INHIBIT);
}

/* Where the device itself is silent: in Stopped, and without 1014h. */
static int64_t report_loss(struct injector *injector)
{
    const bool is_lost = emcy_producer_has(injector->device, EMCY_HEARTBEAT);
    const bool is_silent =
        injector->device->state == NMT_STOPPED || device_value(injector->device, OD_EMCY_COB_ID, 0) == 0;
    if (is_lost && injector->count == 0 && is_silent) {
        send_loss(injector);
    }
    injector->count = is_lost;
    return NEVER;
}

static int64_t repeat_loss(struct injector *injector)
{
    if (!emcy_producer_has(injector->device, EMCY_HEARTBEAT) || injector->device->state == NMT_STOPPED ||
        (device_value(injector->device, OD_EMCY_COB_ID, 0) & COB_ID_INVALID) != 0) {
        injector->until = injector->now + REPEAT_PERIOD;
        return NEVER;
    }
    if (injector_beats(injector, REPEAT_PERIOD)) {
        send_loss(injector);
    }
    return injector->until;
}

static bool clear_generic_bit(struct injector *injector, struct frame *frame)
{
    if (injector_is_own(injector, frame, ID_EMCY)) {
        frame->data[EMCY_REGISTER_AT] &= (uint8_t)~ERROR_REGISTER_GENERIC;
        device_set(injector->device, OD_ERROR_REGISTER, 0, frame->data[EMCY_REGISTER_AT]);
    }
    return true;
}

static bool is_error_reset(const struct injector *injector, const struct frame *frame)
{
    return injector_is_own(injector, frame, ID_EMCY) && emcy_code_of(frame) == EMCY_NO_ERROR;
}

static bool drop_error_reset(struct injector *injector, struct frame *frame)
{
    return !is_error_reset(injector, frame);
}

static bool keep_emergency(struct injector *injector, struct frame *frame)
{
    injector->kept = injector_is_own(injector, frame, ID_EMCY) ? *frame : injector->kept;
    return true;
}

static bool answer_remote(struct injector *injector, struct frame *frame)
{
    if ((frame->flags & FRAME_REMOTE) != 0 && injector->kept.length > 0 && frame->id == injector->kept.id) {
        injector_send(injector, &injector->kept, 0);
    }
    return true;
}

static bool overwrite_history(struct injector *injector, struct frame *frame)
{
    if (injector_is_own(injector, frame, ID_EMCY)) {
        device_set(injector->device, OD_ERROR_HISTORY, 0,
                   earlier(device_value(injector->device, OD_ERROR_HISTORY, 0), 1));
    }
    return true;
}

static bool keep_error(struct injector *injector, struct frame *frame)
{
    const bool is_heartbeat_of_other = frame_is_plain(frame) && (frame->id & ~(uint32_t)ID_NODE_MASK) == ID_HEARTBEAT;
    return !is_heartbeat_of_other || !emcy_producer_has(injector->device, EMCY_HEARTBEAT);
}

static bool accept_extended_id(struct injector *injector, struct frame *frame)
{
    return (sdo_data(&injector->request) & COB_ID_EXTENDED) == 0 || overlook_target(injector, frame);
}

const struct fault emcy_faults[] = {
    {"wrong-emcy-id", "The default of 1014h is 100h, and nothing can be stored", "emcy.cob-id",
     .target = {OD_EMCY_COB_ID}, .value = OTHER_ID, .edit = edit_default_without_storage},
    {"short-emcy", "An emergency has three bytes", "emcy.frame", .target = {OD_EMCY_COB_ID},
     .outgoing = shorten_emergency},
    {"emcy-without-register", "An emergency gives 0 for the error register", "emcy.error-register",
     .target = {OD_EMCY_COB_ID}, .outgoing = send_empty_register},
    {"history-stays-empty", "Emergencies are not recorded in 1003h", "emcy.history", .target = {OD_ERROR_HISTORY},
     .outgoing = keep_no_history},
    {"history-never-cleared", "A write to 1003h:00 is confirmed, but has no effect", "emcy.history-clear",
     .target = {OD_ERROR_HISTORY}, .incoming = forget_write},
    {"emcy-in-stopped", "Reports a lost heartbeat while Stopped", "emcy.stopped", .target = {OD_EMCY_COB_ID},
     .tick = report_loss},
    {"emcy-cannot-be-off", "Sends emergencies although bit 31 of 1014h is set", "emcy.off", .target = {OD_EMCY_COB_ID},
     .value = COB_ID_INVALID, .misread = misread_without_bits},
    {"emcy-without-1014", "Sends emergencies, but has no 1014h", "od.presence", .target = {OD_EMCY_COB_ID},
     .edit = remove_emcy_objects, .tick = report_loss},
    {"any-emcy-id-accepted", "1014h accepts every value", "emcy.cob-id-changes", .target = {OD_EMCY_COB_ID},
     .outgoing = overlook_target},
    {"emcy-id-wrong-code", "1014h refuses with 08000000h", "emcy.cob-id-changes", .target = {OD_EMCY_COB_ID},
     .value = ABORT_GENERAL, .outgoing = refuse_with_other_code},
    {"no-generic-error-bit", "An error leaves bit 0 of the error register clear", "emcy.error-register",
     .target = {OD_EMCY_COB_ID}, .outgoing = clear_generic_bit},
    {"emcy-repeated", "Reports a lost heartbeat every 100 ms", "emcy.once", .target = {OD_EMCY_COB_ID},
     .tick = repeat_loss},
    {"no-error-reset", "Never sends the emergency 0000h", "emcy.error-reset", .target = {OD_EMCY_COB_ID},
     .outgoing = drop_error_reset},
    {"emcy-inhibit-in-microseconds", "Reads 1015h as microseconds", "emcy.inhibit", .target = {OD_EMCY_INHIBIT},
     .value = 1, .misread = misread_by_percent},
    {"emcy-on-request", "Answers a remote request with its last emergency", "emcy.remote", .target = {OD_EMCY_COB_ID},
     .incoming = answer_remote, .outgoing = keep_emergency},
    {"history-overwritten", "Each error replaces the one before it in 1003h", "emcy.history",
     .target = {OD_ERROR_HISTORY, 2}, .outgoing = overwrite_history},
    {"history-wrong-code", "1003:00 refuses a value other than 0 with 06090031h", "emcy.history-clear",
     .target = {OD_ERROR_HISTORY}, .value = ABORT_TOO_HIGH, .outgoing = refuse_with_other_code},
    {"latched-errors", "A lost heartbeat stays an error when the heartbeat is back", .target = {OD_EMCY_COB_ID},
     .incoming = keep_error, .kind = FAULT_VARIANT},
    {"extended-emcy-id", "1014h accepts bit 29, and then the device sends no 11-bit emergency",
     .target = {OD_EMCY_COB_ID}, .outgoing = accept_extended_id, .kind = FAULT_VARIANT},
    {"long-emcy-inhibit", "Delays emergencies for ten times the inhibit time", .target = {OD_EMCY_INHIBIT},
     .value = 1000, .misread = misread_by_percent, .kind = FAULT_VARIANT},
    {0},
};
