/* Faults of SYNC and TIME, and their legal variants. */
#include "simulator/faults/writes.h"

#define TIME_PERIOD (50 * MILLISECOND)
#define LATE_START (300 * MILLISECOND)

enum {
    OTHER_ID = 0x100,
    TIME_SIZE = 6,
};

static bool freeze_counter(struct injector *injector, struct frame *frame)
{
    (void)injector;
    frame->data[0] = is_sync(frame) ? 1 : frame->data[0];
    return true;
}

static bool drop_counter(struct injector *injector, struct frame *frame)
{
    (void)injector;
    frame->length = is_sync(frame) ? 0 : frame->length;
    return true;
}

static bool add_counter(struct injector *injector, struct frame *frame)
{
    if (is_sync(frame)) {
        frame->length = 1;
        frame->data[0] = (uint8_t)(injector->count++ % 2 + 1);
    }
    return true;
}

static int64_t take_as_usual_sync_id(const struct injector *injector, int64_t cob_id)
{
    (void)injector;
    return (cob_id & COB_ID_PRODUCER) | ID_SYNC;
}

static bool count_on_after_write(struct injector *injector, struct frame *frame)
{
    if (!injector_is_own(injector, frame, ID_SDO_REQUEST) || !requests_target(injector)) {
        return true;
    }
    const uint8_t counter = injector->device->sync.counter;
    injector_deliver(injector, frame);
    injector->device->sync.counter = counter;
    return false;
}

static int64_t count_on_after_stop(struct injector *injector)
{
    struct sync_service *sync = &injector->device->sync;
    if (injector->device->state == NMT_STOPPED) {
        sync->counter = (uint8_t)injector->count;
    }
    injector->count = sync->counter;
    return NEVER;
}

static bool start_late(struct injector *injector, struct frame *frame)
{
    if (confirms_target(injector, frame) && injector->device->sync.next != NEVER) {
        injector->device->sync.next += LATE_START;
    }
    return true;
}

static int64_t produce_in_stopped(struct injector *injector)
{
    const struct device *device = injector->device;
    if (device->state != NMT_STOPPED || device->sync.next == NEVER) {
        return NEVER;
    }
    if (injector_beats(injector, device_value(device, OD_SYNC_PERIOD, 0) * MICROSECOND)) {
        const struct frame sync = frame_make(ID_SYNC, NULL, 0);
        injector_send(injector, &sync, 0);
    }
    return injector->until;
}

/* A write to the target with any of the bits of `value` is refused. */
static bool refuse_bits(struct injector *injector, struct frame *frame, uint32_t code)
{
    if (!injector_is_own(injector, frame, ID_SDO_REQUEST) || !requests_target(injector) ||
        !requests_expedited_write(injector) || (sdo_data(frame) & injector->fault->value) == 0) {
        return true;
    }
    injector_abort(injector, code);
    return false;
}

static bool refuse_bits_rightly(struct injector *injector, struct frame *frame)
{
    return refuse_bits(injector, frame, ABORT_VALUE);
}

static bool refuse_bits_wrongly(struct injector *injector, struct frame *frame)
{
    return refuse_bits(injector, frame, ABORT_GENERAL);
}

static void add_time_id(const struct fault *fault, struct dictionary *dictionary)
{
    (void)fault;
    if (dictionary_object(dictionary, OD_TIME_COB_ID) == NULL) {
        struct object *object = dictionary_add_object(dictionary, OD_TIME_COB_ID, OBJECT_VAR, "COB-ID TIME");
        struct entry *entry = dictionary_add_entry(dictionary, object, 0, object->name);
        entry->type = TYPE_UNSIGNED32;
        entry->access = ACCESS_RW;
        entry->initial = value_of_integer(ID_TIME);
    }
}

static void add_wrong_time_id(const struct fault *fault, struct dictionary *dictionary)
{
    add_time_id(fault, dictionary);
    edit_default_without_storage(&(struct fault){.target = {OD_TIME_COB_ID}, .value = fault->value}, dictionary);
}

static bool accept_time_id(struct injector *injector, struct frame *frame)
{
    return sdo_index(&injector->request) != OD_TIME_COB_ID || overlook_target(injector, frame);
}

static bool accept_producer_bit(struct injector *injector, struct frame *frame)
{
    const bool sets_bit = (sdo_data(&injector->request) & ~COB_ID_CONSUMER) == (COB_ID_PRODUCER | ID_TIME);
    return !sets_bit || accept_time_id(injector, frame);
}

/* `value` is the length of the frames. */
static int64_t produce_time_always(struct injector *injector)
{
    if ((device_value(injector->device, OD_TIME_COB_ID, 0) & COB_ID_PRODUCER) == 0) {
        return NEVER;
    }
    if (injector_beats(injector, TIME_PERIOD)) {
        const struct frame time = frame_make(ID_TIME, NULL, (uint8_t)injector->fault->value);
        injector_send(injector, &time, 0);
    }
    return injector->until;
}

static int64_t produce_time(struct injector *injector)
{
    return injector->device->state != NMT_STOPPED ? produce_time_always(injector) : NEVER;
}

const struct fault sync_faults[] = {
    {"wrong-sync-id", "The default of 1005h is 100h, and nothing can be stored", "sync.cob-id",
     .target = {OD_SYNC_COB_ID}, .value = OTHER_ID, .edit = edit_default_without_storage},
    {"sync-id-ignored", "Listens for SYNC on 080h whatever 1005h says", "sync.consumer", .target = {OD_SYNC_COB_ID},
     .misread = take_as_usual_sync_id},
    {"slow-sync-producer", "Its own SYNC takes twice the period in 1006h", "sync.producer", .target = {OD_SYNC_PERIOD},
     .value = 200, .misread = misread_by_percent},
    {"sync-counter-stuck", "The counter in its own SYNC stays at 1", "sync.counter", .target = {OD_SYNC_OVERFLOW},
     .outgoing = freeze_counter},
    {"reserved-overflow-accepted", "1019h accepts its reserved values", "sync.overflow-values",
     .target = {OD_SYNC_OVERFLOW}, .value = ABORT_VALUE, .outgoing = overlook_refusal},
    {"overflow-changes-while-running", "1019h can be changed while 1006h is not 0", "sync.overflow-while-running",
     .target = {OD_SYNC_OVERFLOW}, .value = ABORT_DEVICE_STATE, .outgoing = overlook_refusal},
    {"sync-ignored", "Ignores SYNC", "timing.missing", .target = {OD_SYNC_COB_ID}, .incoming = drop_sync},
    {"no-sync-id", "Has synchronous PDOs, but no 1005h", "od.presence", .target = {OD_SYNC_COB_ID},
     .edit = edit_remove},
    {"any-sync-id-accepted", "1005h accepts every value", "sync.cob-id-changes", .target = {OD_SYNC_COB_ID},
     .outgoing = overlook_target},
    {"bit-30-wrong-code", "Refuses to produce SYNC with 08000000h", "sync.producer", .target = {OD_SYNC_COB_ID},
     .value = COB_ID_PRODUCER, .incoming = refuse_bits_wrongly},
    {"sync-never-produced", "Accepts bit 30 of 1005h, and produces no SYNC", "sync.producer",
     .target = {OD_SYNC_COB_ID}, .value = COB_ID_PRODUCER, .misread = misread_without_bits},
    {"first-sync-late", "Its first SYNC comes 300 ms late", "sync.producer", .target = {OD_SYNC_PERIOD},
     .outgoing = start_late},
    {"sync-without-counter", "Its own SYNC has no counter, whatever 1019h says", "sync.counter",
     .target = {OD_SYNC_OVERFLOW}, .outgoing = drop_counter},
    {"counter-without-1019", "Its own SYNC has a counter, although it lacks 1019h", "sync.counter",
     .target = {OD_SYNC_OVERFLOW}, .edit = edit_remove, .outgoing = add_counter},
    {"sync-counter-runs-on", "Setting bit 30 of 1005h does not reset the SYNC counter", "sync.counter",
     .target = {OD_SYNC_COB_ID}, .incoming = count_on_after_write},
    {"sync-counter-outlives-stop", "Leaving Stopped does not reset the SYNC counter", "sync.stopped",
     .target = {OD_SYNC_OVERFLOW}, .tick = count_on_after_stop},
    {"sync-in-stopped", "Produces SYNC while Stopped", "sync.stopped", .target = {OD_SYNC_PERIOD},
     .tick = produce_in_stopped},
    {"overflow-wrong-code", "Refuses a change of 1019h with 06090030h", "sync.overflow-while-running",
     .target = {OD_SYNC_OVERFLOW}, .value = ABORT_VALUE, .outgoing = refuse_with_other_code},
    {"wrong-time-id", "The default of 1012h is 200h, and nothing can be stored", "time.cob-id", .value = 0x200,
     .edit = add_wrong_time_id},
    {"any-time-id-accepted", "1012h accepts every value", "time.cob-id-changes", .edit = add_time_id,
     .outgoing = accept_time_id},
    {"long-time-stamp", "Produces TIME with eight bytes", "time.producer", .edit = add_time_id,
     .value = FRAME_CLASSIC_SIZE, .outgoing = accept_producer_bit, .tick = produce_time},
    {"time-in-stopped", "Produces TIME while Stopped", "time.producer", .edit = add_time_id, .value = TIME_SIZE,
     .outgoing = accept_producer_bit, .tick = produce_time_always},
    {"sync-consumer-only", "Cannot produce SYNC", .target = {OD_SYNC_COB_ID}, .value = COB_ID_PRODUCER,
     .incoming = refuse_bits_rightly, .kind = FAULT_VARIANT},
    {"time-consumer", "Has 1012h, and cannot produce TIME", .edit = add_time_id, .kind = FAULT_VARIANT},
    {"time-producer", "Has 1012h, and can produce TIME", .edit = add_time_id, .value = TIME_SIZE,
     .outgoing = accept_producer_bit, .tick = produce_time, .kind = FAULT_VARIANT},
    {0},
};
