/* Faults of the NMT state machine and the resets. */
#include "simulator/faults/common.h"

#include "simulator/device/sdo_server.h"

#define NOT_READY_TIME (20 * MILLISECOND)

static bool drop_boot_up(struct injector *injector, struct frame *frame)
{
    return !is_boot_up(injector, frame);
}

static bool lengthen_boot_up(struct injector *injector, struct frame *frame)
{
    frame->length = is_boot_up(injector, frame) ? FRAME_CLASSIC_SIZE : frame->length;
    return true;
}

static bool repeat_boot_up(struct injector *injector, struct frame *frame)
{
    if (is_boot_up(injector, frame)) {
        injector_send(injector, frame, 0);
    }
    return true;
}

static bool ignore_command(struct injector *injector, struct frame *frame)
{
    return device_command_in(injector->device, frame) != injector->fault->value;
}

static bool ignore_start_in_stopped(struct injector *injector, struct frame *frame)
{
    return injector->device->state != NMT_STOPPED || device_command_in(injector->device, frame) != NMT_START;
}

static bool ignore_pre_operational_in_operational(struct injector *injector, struct frame *frame)
{
    return injector->device->state != NMT_OPERATIONAL ||
           device_command_in(injector->device, frame) != NMT_ENTER_PRE_OPERATIONAL;
}

static bool is_command(const struct frame *frame)
{
    return frame->id == ID_NMT && frame_is_plain(frame) && frame->length >= 2;
}

static bool obey_any_address(struct injector *injector, struct frame *frame)
{
    frame->data[1] = is_command(frame) ? injector->device->node : frame->data[1];
    return true;
}

static bool ignore_broadcast(struct injector *injector, struct frame *frame)
{
    (void)injector;
    return !is_command(frame) || frame->data[1] != NMT_ALL_NODES;
}

static bool obey_any_length(struct injector *injector, struct frame *frame)
{
    (void)injector;
    frame->length = is_command(frame) ? 2 : frame->length;
    return true;
}

static bool serve_while_stopped(struct injector *injector, struct frame *frame)
{
    if (injector->device->state != NMT_STOPPED || !injector_is_own(injector, frame, ID_SDO_REQUEST)) {
        return true;
    }
    deliver_in_state(injector, frame, NMT_PRE_OPERATIONAL);
    return false;
}

static bool ignore_requests_in_operational(struct injector *injector, struct frame *frame)
{
    return injector->device->state != NMT_OPERATIONAL || !injector_is_own(injector, frame, ID_SDO_REQUEST);
}

static bool keep_target_over_reset(struct injector *injector, struct frame *frame)
{
    const struct fault_target *target = &injector->fault->target;
    if (device_command_in(injector->device, frame) != injector->fault->value) {
        return true;
    }
    const int64_t kept = device_value(injector->device, target->index, target->sub);
    injector_deliver(injector, frame);
    device_set(injector->device, target->index, target->sub, kept);
    return false;
}

static bool reset_everything(struct injector *injector, struct frame *frame)
{
    frame->data[0] =
        device_command_in(injector->device, frame) == NMT_RESET_COMMUNICATION ? NMT_RESET_NODE : frame->data[0];
    return true;
}

static bool count_requests(struct injector *injector, struct frame *frame)
{
    injector->count += injector_is_own(injector, frame, ID_SDO_REQUEST);
    return true;
}

static bool is_alive(struct injector *injector, struct frame *frame)
{
    (void)frame;
    return injector->count <= injector->fault->value;
}

static bool restart_once(struct injector *injector, struct frame *frame)
{
    if (is_sync(frame) && ++injector->count == injector->fault->value) {
        *frame = nmt_frame(NMT_RESET_NODE, injector->device->node);
    }
    return true;
}

/* The target never returns to 0 once it has held anything else. */
static int64_t latch_target(struct injector *injector)
{
    const struct fault_target *target = &injector->fault->target;
    const int64_t value = device_value(injector->device, target->index, target->sub);
    injector->count = value != 0 ? value : injector->count;
    device_set(injector->device, target->index, target->sub, injector->count);
    return NEVER;
}

static bool note_boot_up_time(struct injector *injector, struct frame *frame)
{
    injector->until = is_boot_up(injector, frame) ? injector->now + NOT_READY_TIME : injector->until;
    return true;
}

/* `value` is the identifier, less the node-ID, of the frames that it misses. */
static bool miss_early_frames(struct injector *injector, struct frame *frame)
{
    return injector->now >= injector->until || (frame->id & ~(uint32_t)ID_NODE_MASK) != injector->fault->value;
}

static bool stay_stopped_over_reset(struct injector *injector, struct frame *frame)
{
    if (injector->device->state != NMT_STOPPED ||
        device_command_in(injector->device, frame) != NMT_RESET_COMMUNICATION) {
        return true;
    }
    injector_deliver(injector, frame);
    device_enter(injector->device, NMT_STOPPED);
    return false;
}

static bool ignore_broadcast_reset(struct injector *injector, struct frame *frame)
{
    return device_command_in(injector->device, frame) != NMT_RESET_NODE || frame->data[1] != NMT_ALL_NODES;
}

static bool take_extended_frames(struct injector *injector, struct frame *frame)
{
    (void)injector;
    frame->flags &= (uint8_t)~FRAME_EXTENDED;
    return true;
}

static bool restart_pdos_on_start(struct injector *injector, struct frame *frame)
{
    if (device_command_in(injector->device, frame) == NMT_START) {
        pdo_service_reset(injector->device);
    }
    return true;
}

static bool abort_on_stop(struct injector *injector, struct frame *frame)
{
    if (device_command_in(injector->device, frame) == NMT_STOP && injector->device->servers[0].phase != SERVER_IDLE) {
        injector_abort(injector, ABORT_DEVICE_STATE);
    }
    return true;
}

static bool is_silent_while_stopped(struct injector *injector, struct frame *frame)
{
    return injector->count == 0 || !injector_is_own(injector, frame, ID_SDO_REPLY);
}

static bool write_while_stopped(struct injector *injector, struct frame *frame)
{
    injector->count = 1;
    const bool passes = serve_while_stopped(injector, frame);
    injector->count = 0;
    return passes;
}

const struct fault nmt_faults[] = {
    {"no-boot-up", "Sends no boot-up frame", "nmt.boot-up", .outgoing = drop_boot_up},
    {"long-boot-up", "Sends its boot-up frame with eight bytes", "nmt.boot-up", .outgoing = lengthen_boot_up},
    {"double-boot-up", "Sends its boot-up frame twice", "nmt.boot-up", .outgoing = repeat_boot_up},
    {"no-start-from-stopped", "Ignores 'start' while Stopped", "nmt.start", .incoming = ignore_start_in_stopped},
    {"stop-ignored", "Ignores 'stop'", "nmt.stop", .value = NMT_STOP, .incoming = ignore_command},
    {"stays-operational", "Ignores 'enter Pre-operational' while Operational", "nmt.pre-operational",
     .incoming = ignore_pre_operational_in_operational},
    {"obeys-every-node", "Obeys NMT commands to any node-ID", "nmt.other-node", .incoming = obey_any_address},
    {"broadcast-ignored", "Ignores NMT commands to all nodes", "nmt.broadcast", .incoming = ignore_broadcast},
    {"long-command-obeyed", "Obeys an NMT command of more than two bytes", "nmt.malformed",
     .incoming = obey_any_length},
    {"sdo-in-stopped", "Answers SDO requests while Stopped", "nmt.stopped-sdo", .incoming = serve_while_stopped},
    {"no-sdo-in-operational", "Answers no SDO request while Operational", "nmt.operational-sdo",
     .incoming = ignore_requests_in_operational},
    {"reset-node-keeps", "'Reset node' leaves 100Ch as it is", "nmt.reset-node", .target = {OD_GUARD_TIME},
     .value = NMT_RESET_NODE, .incoming = keep_target_over_reset},
    {"reset-communication-keeps", "'Reset communication' leaves 100Ch as it is", "nmt.reset-communication",
     .target = {OD_GUARD_TIME}, .value = NMT_RESET_COMMUNICATION, .incoming = keep_target_over_reset},
    {"reset-communication-resets-all", "'Reset communication' also resets the application", "nmt.reset-application",
     "saw", .incoming = reset_everything},
    {"dies", "Stops sending permanently after 400 SDO requests", "node.alive", .value = 400, .incoming = count_requests,
     .outgoing = is_alive},
    {"restarts", "Restarts by itself at its 100th SYNC", "node.alive", .value = 100, .incoming = restart_once},
    {"setting-sticks", "Once changed, 1007h never returns to 0", "node.restored", .target = {OD_SYNC_WINDOW},
     .tick = latch_target},
    {"not-ready-for-sdo", "Misses SDO requests for 20 ms after its boot-up", "nmt.ready", .value = ID_SDO_REQUEST,
     .incoming = miss_early_frames, .outgoing = note_boot_up_time},
    {"not-ready-for-nmt", "Misses NMT commands for 20 ms after its boot-up", "nmt.ready", .value = ID_NMT,
     .incoming = miss_early_frames, .outgoing = note_boot_up_time},
    {"stopped-after-reset", "Is Stopped again after 'reset communication' in Stopped", "nmt.reset-communication",
     .incoming = stay_stopped_over_reset},
    {"broadcast-reset-ignored", "Ignores 'reset node' for all nodes", "nmt.broadcast",
     .incoming = ignore_broadcast_reset},
    {"extended-frames-taken", "Treats a 29-bit frame as the 11-bit frame with the same low bits", "nmt.malformed",
     .incoming = take_extended_frames},
    {"start-restarts-pdos", "Each 'start' makes the TPDOs count their SYNCs from the beginning", "nmt.repeated",
     .incoming = restart_pdos_on_start},
    {"abort-on-stop", "Aborts an open SDO transfer when it is stopped", "nmt.stop-in-transfer",
     .incoming = abort_on_stop},
    {"write-in-stopped", "Carries out SDO writes while Stopped, without a reply", "nmt.stopped-sdo",
     .incoming = write_while_stopped, .outgoing = is_silent_while_stopped},
    {0},
};
