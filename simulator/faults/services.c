/* Faults of SYNC, emergencies and storage. */
#include "simulator/faults/common.h"

#include "canopen/emcy.h"

enum {
    OTHER_ID = 0x100,
};

static bool freeze_counter(struct injector *injector, struct frame *frame)
{
    (void)injector;
    frame->data[0] = is_sync(frame) ? 1 : frame->data[0];
    return true;
}

static int64_t take_as_usual_sync_id(const struct injector *injector, int64_t cob_id)
{
    (void)injector;
    return (cob_id & COB_ID_PRODUCER) | ID_SYNC;
}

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

static int64_t report_loss_in_stopped(struct injector *injector)
{
    const bool is_lost = emcy_producer_has(injector->device, EMCY_HEARTBEAT);
    if (is_lost && injector->count == 0 && injector->device->state == NMT_STOPPED) {
        const struct frame emergency = emcy_frame(ID_EMCY + injector->device->node, EMCY_HEARTBEAT,
                                                  (uint8_t)device_value(injector->device, OD_ERROR_REGISTER, 0));
        injector_send(injector, &emergency, 0);
    }
    injector->count = is_lost;
    return NEVER;
}

const struct fault service_faults[] = {
    {"wrong-sync-id", "1005h starts as 100h, and nothing can be stored", "sync.cob-id", .target = {OD_SYNC_COB_ID},
     .value = OTHER_ID, .edit = edit_default_without_storage},
    {"sync-id-ignored", "Listens for SYNC on 080h whatever 1005h says", "sync.consumer", .target = {OD_SYNC_COB_ID},
     .misread = take_as_usual_sync_id},
    {"slow-sync-producer", "Its own SYNC takes twice the period in 1006h", "sync.producer", .target = {OD_SYNC_PERIOD},
     .value = 200, .misread = misread_by_percent},
    {"sync-counter-stuck", "The counter in its own SYNC stays at 1", "sync.counter", .target = {OD_SYNC_OVERFLOW},
     .outgoing = freeze_counter},
    {"reserved-overflow-accepted", "1019h takes its reserved values", "sync.overflow-values",
     .target = {OD_SYNC_OVERFLOW}, .value = ABORT_VALUE, .outgoing = overlook_refusal},
    {"overflow-changes-while-running", "1019h can be changed while 1006h is not 0", "sync.overflow-while-running",
     .target = {OD_SYNC_OVERFLOW}, .value = ABORT_DEVICE_STATE, .outgoing = overlook_refusal},
    {"wrong-emcy-id", "1014h starts as 100h, and nothing can be stored", "emcy.cob-id", .target = {OD_EMCY_COB_ID},
     .value = OTHER_ID, .edit = edit_default_without_storage},
    {"short-emcy", "An emergency has three bytes", "emcy.frame", .target = {OD_EMCY_COB_ID},
     .outgoing = shorten_emergency},
    {"emcy-without-register", "An emergency gives 0 for the error register", "emcy.error-register",
     .target = {OD_EMCY_COB_ID}, .outgoing = send_empty_register},
    {"history-stays-empty", "No emergency enters 1003h", "emcy.history", .target = {OD_ERROR_HISTORY},
     .outgoing = keep_no_history},
    {"history-never-cleared", "A write to 1003h:00 is confirmed and forgotten", "emcy.history-clear",
     .target = {OD_ERROR_HISTORY}, .incoming = forget_write},
    {"emcy-in-stopped", "Reports a lost heartbeat while Stopped", "emcy.stopped", .target = {OD_EMCY_COB_ID},
     .tick = report_loss_in_stopped},
    {"emcy-cannot-be-off", "Sends emergencies though bit 31 of 1014h is set", "emcy.off", .target = {OD_EMCY_COB_ID},
     .value = COB_ID_INVALID, .misread = misread_without_bits},
    {"any-signature-accepted", "Stores on any value", "store.signature", .target = {OD_STORE, 1}, .value = ABORT_STORE,
     .outgoing = overlook_refusal},
    {"save-forgotten", "Confirms 'save' and stores nothing", "store.save", .target = {OD_STORE, 1},
     .incoming = forget_write},
    {"load-forgotten", "Confirms 'load' and restores nothing", "store.restore", .target = {OD_RESTORE, 1},
     .incoming = forget_write},
    {0},
};
