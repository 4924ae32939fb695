/* Faults in when TPDOs come and what they carry. */
#include "simulator/faults/common.h"

#define FREE_RUNNING_PERIOD (20 * MILLISECOND)

static bool delay_every_other_cycle(struct injector *injector, struct frame *frame)
{
    return !is_first_tpdo(injector, frame) || injector->count++ % 2 == 0 || delay_tpdos(injector, frame);
}

static bool set_bits_in_tpdos(struct injector *injector, struct frame *frame)
{
    return !is_tpdo(injector, frame) || report_bits(injector, frame);
}

static int64_t run_on_own_clock(struct injector *injector)
{
    if (injector_beats(injector, FREE_RUNNING_PERIOD) && injector->device->state == NMT_OPERATIONAL) {
        pdo_service_sync(injector->device, 0);
    }
    return injector->until;
}

static int64_t take_cyclic_as_every_sync(const struct injector *injector, int64_t type)
{
    (void)injector;
    return type > PDO_TYPE_EVERY_SYNC && type <= PDO_TYPE_LAST_CYCLIC ? PDO_TYPE_EVERY_SYNC : type;
}

static int64_t take_acyclic_as_every_sync(const struct injector *injector, int64_t type)
{
    (void)injector;
    return type == PDO_TYPE_ACYCLIC ? PDO_TYPE_EVERY_SYNC : type;
}

static bool swap_first_bytes(struct injector *injector, struct frame *frame)
{
    if (is_first_tpdo(injector, frame) && frame->length >= 2) {
        put_le(frame->data, 2, (uint64_t)frame->data[0] << 8 | frame->data[1]);
    }
    return true;
}

static bool is_remote_request(const struct injector *injector, const struct frame *frame)
{
    return frame->flags == FRAME_REMOTE && is_tpdo(injector, frame);
}

static bool answer_any_remote_request(struct injector *injector, struct frame *frame)
{
    if (!is_remote_request(injector, frame) || injector->device->state != NMT_OPERATIONAL) {
        return true;
    }
    const struct pdo_channel *channel = injector_pdo(injector, frame);
    const struct frame reply = frame_make(frame->id, channel->data, pdo_length(&channel->pdo));
    injector_send(injector, &reply, 0);
    return false;
}

static bool ignore_remote_requests(struct injector *injector, struct frame *frame)
{
    return !is_remote_request(injector, frame);
}

static bool answer_sync_in_wrong_state(struct injector *injector, struct frame *frame)
{
    if (!is_sync(frame) || injector->device->state != injector->fault->value) {
        return true;
    }
    deliver_in_state(injector, frame, NMT_OPERATIONAL);
    return false;
}

static bool drop_tpdos(struct injector *injector, struct frame *frame)
{
    return !is_tpdo(injector, frame);
}

static bool count_syncs_since_start(struct injector *injector, struct frame *frame)
{
    injector->count = injector->device->state == NMT_OPERATIONAL ? injector->count + is_sync(frame) : 0;
    return true;
}

static bool byte_has_wrapped(const struct injector *injector)
{
    return injector->count > 0 && injector->count % (UINT8_MAX + 1) == 0;
}

static bool lose_tpdos_at_wrap(struct injector *injector, struct frame *frame)
{
    return !is_tpdo(injector, frame) || !byte_has_wrapped(injector);
}

/* As if each TPDO were due when a byte that counts SYNC frames is a multiple of its type. */
static bool send_all_at_wrap(struct injector *injector, struct frame *frame)
{
    count_syncs_since_start(injector, frame);
    for (size_t i = 0; is_sync(frame) && byte_has_wrapped(injector) && i < injector->device->channel_count; i++) {
        injector->device->channels[i].syncs_left = 1;
    }
    return true;
}

static int64_t lose_top_bit_of_cyclic_type(const struct injector *injector, int64_t type)
{
    (void)injector;
    return type <= PDO_TYPE_LAST_CYCLIC ? type & INT8_MAX : type;
}

static int64_t run_timer_in_any_type(struct injector *injector)
{
    const struct fault_target *target = &injector->fault->target;
    return device_value(injector->device, target->index, target->sub) != 0 ? run_on_own_clock(injector) : NEVER;
}

static int64_t start_later(const struct injector *injector, int64_t start)
{
    return start != 0 ? start + injector->fault->value : 0;
}

static bool note_sync_counter(struct injector *injector, struct frame *frame)
{
    injector->count = is_sync(frame) ? frame->data[0] : injector->count;
    return true;
}

static int64_t start_at_any_higher_counter(const struct injector *injector, int64_t start)
{
    return start != 0 ? later(start, injector->count) : 0;
}

static bool wait_for_missing_counter(struct injector *injector, struct frame *frame)
{
    return !is_sync(frame) || frame->length > 0 ||
           device_value(injector->device, OD_TPDO_COMMUNICATION, PDO_SUB_SYNC_START) == 0;
}

static bool freeze_first_tpdo(struct injector *injector, struct frame *frame)
{
    if (is_first_tpdo(injector, frame)) {
        injector->kept = injector->kept.length == frame->length ? injector->kept : *frame;
        *frame = frame_make(frame->id, injector->kept.data, frame->length);
    }
    return true;
}

static bool repeat_as_fourth_tpdo(struct injector *injector, struct frame *frame)
{
    if (is_first_tpdo(injector, frame)) {
        const struct frame copy =
            frame_make(frame->id + (PREDEFINED_PDOS - 1) * ID_PDO_STEP, frame->data, frame->length);
        injector_send(injector, &copy, 0);
    }
    return true;
}

static bool note_start_from_stopped(struct injector *injector, struct frame *frame)
{
    if (device_command_in(injector->device, frame) == NMT_START && injector->device->state != NMT_OPERATIONAL) {
        injector->count = injector->device->state == NMT_STOPPED;
    }
    return true;
}

static bool drop_tpdos_if_noted(struct injector *injector, struct frame *frame)
{
    return injector->count == 0 || !is_tpdo(injector, frame);
}

static bool send_on_old_id(struct injector *injector, struct frame *frame)
{
    if (is_tpdo(injector, frame)) {
        const unsigned number = injector_pdo(injector, frame)->pdo.index - (unsigned)OD_TPDO_COMMUNICATION;
        frame->id = ID_TPDO1 + number * ID_PDO_STEP + injector->device->node;
    }
    return true;
}

static bool ignore_requests_of_type(struct injector *injector, struct frame *frame)
{
    return !is_remote_request(injector, frame) || injector_pdo(injector, frame)->pdo.type != injector->fault->value;
}

static bool lack_remote_frames(struct injector *injector, struct frame *frame)
{
    const uint8_t type = frame->data[SDO_DATA_AT];
    if (is_write_to_target(injector, frame) && (type == PDO_TYPE_RTR || type == PDO_TYPE_RTR_SYNCHRONOUS)) {
        injector_abort(injector, ABORT_VALUE);
        return false;
    }
    return ignore_remote_requests(injector, frame);
}

const struct fault tpdo_faults[] = {
    {"tpdo-missing", "Leaves out every 50th TPDO 1", "timing.missing", TPDOS(PDO_SUB_COB_ID), .value = 50,
     .outgoing = lose_tpdo},
    {"tpdo-doubled", "Repeats every 50th TPDO 1", "timing.doubled", TPDOS(PDO_SUB_COB_ID), .value = 50,
     .outgoing = repeat_tpdo},
    {"tpdo-late", "TPDOs come 25 ms after their SYNC", "timing.latency", TPDOS(PDO_SUB_COB_ID),
     .value = 25 * MILLISECOND, .outgoing = delay_tpdos},
    {"tpdo-jitter", "Every other TPDO 1 comes 15 ms after its SYNC", "timing.jitter", TPDOS(PDO_SUB_COB_ID),
     .value = 15 * MILLISECOND, .outgoing = delay_every_other_cycle},
    {"tpdo-short", "TPDO 1 lacks its last byte", "pdo.length", TPDOS(PDO_SUB_COB_ID), .value = 1,
     .outgoing = shorten_tpdo},
    {"tpdo-reserved-bit", "Bit 14 of the status word is set, but only in TPDOs", "pdo.values", "saw",
     .target = {OD_STATUS_WORD}, .value = 1 << 14, .outgoing = set_bits_in_tpdos},
    {"tpdo-free-running", "Sends its TPDOs every 20 ms by its own clock", "timing.unprompted", TPDOS(PDO_SUB_COB_ID),
     .incoming = drop_sync, .tick = run_on_own_clock},
    {"every-nth-ignored", "Transmission types 2 to 240 act as type 1", "timing.every-nth", TPDOS(PDO_SUB_TYPE),
     .misread = take_cyclic_as_every_sync},
    {"acyclic-ignored", "Transmission type 0 acts as type 1", "timing.acyclic", TPDOS(PDO_SUB_TYPE),
     .misread = take_acyclic_as_every_sync},
    {"start-value-ignored", "The SYNC start value has no effect", "timing.start-value", TPDOS(PDO_SUB_SYNC_START),
     .misread = misread_as},
    {"window-ignored", "TPDOs come 15 ms after their SYNC, whatever 1007h says", "timing.window",
     .target = {OD_SYNC_WINDOW}, .value = 15 * MILLISECOND, .outgoing = delay_tpdos},
    {"slow-event-timer", "The event timer takes twice its time", "timing.event-timer", TPDOS(PDO_SUB_EVENT_TIMER),
     .value = 200, .misread = misread_by_percent},
    {"inhibit-ignored", "The inhibit time has no effect", "timing.inhibit", TPDOS(PDO_SUB_INHIBIT),
     .misread = misread_as},
    {"tpdo-big-endian", "The first two bytes of TPDO 1 are swapped", "pdo.payload", TPDOS(PDO_SUB_COB_ID),
     .outgoing = swap_first_bytes},
    {"barred-remote-answered", "Answers a remote request although bit 30 forbids it", "pdo.remote-barred",
     TPDOS(PDO_SUB_COB_ID), .incoming = answer_any_remote_request},
    {"remote-ignored", "Answers no remote request, even with type 253", "pdo.remote", "cia301", TPDOS(PDO_SUB_COB_ID),
     .incoming = ignore_remote_requests},
    {"tpdo-in-pre-operational", "Answers SYNC while Pre-operational", "pdo.pre-operational", TPDOS(PDO_SUB_COB_ID),
     .value = NMT_PRE_OPERATIONAL, .incoming = answer_sync_in_wrong_state},
    {"tpdo-in-stopped", "Answers SYNC while Stopped", "pdo.stopped", TPDOS(PDO_SUB_COB_ID), .value = NMT_STOPPED,
     .incoming = answer_sync_in_wrong_state},
    {"invalid-tpdo-sent", "Sends a TPDO whose COB-ID has bit 31 set", "pdo.invalid", "corrugator",
     TPDOS(PDO_SUB_COB_ID), .value = COB_ID_INVALID, .misread = misread_without_bits},
    {"tpdo-never-sent", "Sends no TPDO at all", "timing.missing", TPDOS(PDO_SUB_COB_ID), .outgoing = drop_tpdos},
    {"tpdo-lost-at-wrap", "Leaves out its TPDOs at every 256th SYNC after a start", "timing.many-cycles",
     TPDOS(PDO_SUB_COB_ID), .incoming = count_syncs_since_start, .outgoing = lose_tpdos_at_wrap},
    {"sync-count-wraps", "Counts SYNC frames in a byte, so a TPDO of type n comes early at every 256th",
     "timing.high-type", TPDOS(PDO_SUB_TYPE), .incoming = send_all_at_wrap},
    {"high-type-cut", "Transmission types 128 to 240 act as if they lacked their top bit", "timing.high-type",
     TPDOS(PDO_SUB_TYPE), .misread = lose_top_bit_of_cyclic_type},
    {"timer-in-synchronous-type", "The event timer sends synchronous TPDOs too", "timing.unprompted",
     TPDOS(PDO_SUB_EVENT_TIMER), .tick = run_timer_in_any_type},
    {"start-value-late", "A TPDO begins two SYNC frames after its start value", "timing.start-value",
     TPDOS(PDO_SUB_SYNC_START), .value = 2, .misread = start_later},
    {"start-value-passed", "A TPDO begins at once if the SYNC counter is above its start value", "timing.start-value",
     TPDOS(PDO_SUB_SYNC_START), .incoming = note_sync_counter, .misread = start_at_any_higher_counter},
    {"start-value-without-counter", "A TPDO waits for its start value although SYNC has no counter",
     "timing.start-without-counter", TPDOS(PDO_SUB_SYNC_START), .incoming = wait_for_missing_counter},
    {"inhibit-in-milliseconds", "Reads the inhibit time in units of 1 ms", "timing.inhibit", TPDOS(PDO_SUB_INHIBIT),
     .value = 1000, .misread = misread_by_percent},
    {"tpdo-frozen", "TPDO 1 keeps the data of its first frame", "pdo.follows", "saw", .outgoing = freeze_first_tpdo},
    {"undeclared-tpdo", "Also sends TPDO 1 on the identifier of TPDO 4, which it does not have", "pdo.invalid", "saw",
     .outgoing = repeat_as_fourth_tpdo},
    {"tpdo-not-resumed", "Sends no TPDO when it is started from Stopped", "pdo.resume", TPDOS(PDO_SUB_COB_ID),
     .incoming = note_start_from_stopped, .outgoing = drop_tpdos_if_noted},
    {"new-id-ignored", "A TPDO accepts a new identifier, but stays on its pre-defined one", "pdo.new-id", "cia301",
     TPDOS(PDO_SUB_COB_ID), .outgoing = send_on_old_id},
    {"remote-252-ignored", "Accepts transmission type 252, but then answers no remote request", "pdo.remote", "cia301",
     TPDOS(PDO_SUB_COB_ID), .value = PDO_TYPE_RTR_SYNCHRONOUS, .incoming = ignore_requests_of_type},
    {"remote-bit-accepted", "Has no remote requests, but accepts a COB-ID that allows them", "pdo.remote-bit", "cia301",
     TPDOS(PDO_SUB_TYPE), .incoming = lack_remote_frames},
    {0},
};
