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
    {"tpdo-reserved-bit", "Bit 14 of the status word is set, in TPDOs alone", "pdo.values", "saw",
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
    {"barred-remote-answered", "Answers a remote request though bit 30 bars it", "pdo.remote-barred",
     TPDOS(PDO_SUB_COB_ID), .incoming = answer_any_remote_request},
    {"remote-ignored", "Answers no remote request, even with type 253", "pdo.remote", "cia301", TPDOS(PDO_SUB_COB_ID),
     .incoming = ignore_remote_requests},
    {"tpdo-in-pre-operational", "Answers SYNC while Pre-operational", "pdo.pre-operational", TPDOS(PDO_SUB_COB_ID),
     .value = NMT_PRE_OPERATIONAL, .incoming = answer_sync_in_wrong_state},
    {"tpdo-in-stopped", "Answers SYNC while Stopped", "pdo.stopped", TPDOS(PDO_SUB_COB_ID), .value = NMT_STOPPED,
     .incoming = answer_sync_in_wrong_state},
    {"invalid-tpdo-sent", "Sends a TPDO whose COB-ID has bit 31 set", "pdo.invalid", "corrugator",
     TPDOS(PDO_SUB_COB_ID), .value = COB_ID_INVALID, .misread = misread_without_bits},
    {0},
};
