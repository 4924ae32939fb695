/* What goes wrong on a running line, for 'analyze' to find. A fault that happens once does so four seconds in. */
#include "simulator/faults/common.h"

#include "canopen/emcy.h"

#include <linux/can/error.h>

enum {
    CYCLES_PER_SLIP = 100,
    DRIVE_STOP_AND_START = 0x0003,
    SAW_MANUAL_CUT = 0x0008,
    CORRUGATOR_RPDO_SIZE = 4,
    SAW_RPDO_SIZE = 8,
    ERRORS_PER_FAULT = 10,
    EMCY_OVERTEMPERATURE = 0x4200,
    ERROR_REGISTER_TEMPERATURE = 1 << 3,
    ID_BABBLE = 0x7F0, /* of low priority, and barred from CANopen objects */
};

static int64_t send_slow_sync(struct injector *injector)
{
    if (injector_beats(injector, injector->fault->value) && injector->count++ > 0) {
        const struct frame sync = frame_make(ID_SYNC, NULL, 0);
        injector_send(injector, &sync, 0);
    }
    return injector->until;
}

static bool pause_sync(struct injector *injector, struct frame *frame)
{
    return !is_sync(frame) || !is_active(injector);
}

static bool hold_tpdo(struct injector *injector, struct frame *frame)
{
    return !is_first_tpdo(injector, frame) || ++injector->count % CYCLES_PER_SLIP != 0 || delay_tpdos(injector, frame);
}

/* The master's RPDOs are told apart by their length. A co-extruder's is as long as a saw's, but its bit 0 is clear. */
static bool is_first_rpdo(const struct frame *frame, uint8_t length)
{
    return (frame->id & ~(uint32_t)ID_NODE_MASK) == ID_RPDO1 && frame->length == length;
}

static bool press_stop_with_start(struct injector *injector, struct frame *frame)
{
    if (is_first_rpdo(frame, CORRUGATOR_RPDO_SIZE) && is_active(injector)) {
        frame->data[0] |= DRIVE_STOP_AND_START;
    }
    return true;
}

static bool tap_manual_cut(struct injector *injector, struct frame *frame)
{
    if (is_first_rpdo(frame, SAW_RPDO_SIZE) && (frame->data[0] & SAW_PROGRAM_ON) != 0 && is_active(injector)) {
        frame->data[0] |= SAW_MANUAL_CUT;
    }
    return true;
}

static bool pause_heartbeat(struct injector *injector, struct frame *frame)
{
    return !is_heartbeat(injector, frame) || !is_active(injector);
}

static int64_t reboot(struct injector *injector)
{
    if (is_onset(injector)) {
        const struct frame reset = nmt_frame(NMT_RESET_NODE, injector->device->node);
        injector_deliver(injector, &reset);
    }
    return NEVER;
}

/* The command goes out in the master's name, and early enough for a short run to see the boot-up overdue. */
static int64_t order_reset(struct injector *injector)
{
    if (injector_is_between(injector, ONSET / 2, NEVER) && injector->count++ == 0) {
        const struct frame reset = nmt_frame(NMT_RESET_NODE, injector->device->node);
        injector_send(injector, &reset, 0);
    }
    return NEVER;
}

static bool fall_silent(struct injector *injector, struct frame *frame)
{
    (void)frame;
    return injector->count == 0;
}

static int64_t overheat(struct injector *injector)
{
    if (is_onset(injector)) {
        const uint32_t id = ID_EMCY + injector->device->node;
        const struct frame raised =
            emcy_frame(id, EMCY_OVERTEMPERATURE, ERROR_REGISTER_GENERIC | ERROR_REGISTER_TEMPERATURE);
        const struct frame cleared = emcy_frame(id, EMCY_NO_ERROR, 0);
        injector_send(injector, &raised, 0);
        injector_send(injector, &cleared, SECOND);
    }
    return NEVER;
}

static bool ignore_first_request(struct injector *injector, struct frame *frame)
{
    return !injector_is_own(injector, frame, ID_SDO_REQUEST) || injector->count++ > 0;
}

static int64_t report_bus_errors(struct injector *injector)
{
    if (is_active(injector) && injector_beats(injector, injector->fault->value / ERRORS_PER_FAULT)) {
        struct frame report = frame_make(CAN_ERR_PROT | CAN_ERR_BUSERROR, NULL, CAN_ERR_DLC);
        report.flags = FRAME_ERROR;
        report.data[2] = CAN_ERR_PROT_STUFF;
        injector_send(injector, &report, 0);
    }
    return NEVER;
}

static int64_t babble(struct injector *injector)
{
    if (injector_beats(injector, injector->fault->value)) {
        const struct frame frame = frame_make(ID_BABBLE, NULL, FRAME_CLASSIC_SIZE);
        injector_send(injector, &frame, 0);
    }
    return injector->until;
}

const struct fault line_faults[] = {
    {"line-slow-sync", "The master sends SYNC every 25 ms", LINE("traffic.sync-period", "master"),
     .value = 25 * MILLISECOND, .outgoing = drop_sync, .tick = send_slow_sync},
    {"line-sync-gap", "The master's SYNC pauses for 300 ms", LINE("traffic.sync-gap", "master"),
     .value = 300 * MILLISECOND, .outgoing = pause_sync},
    {"line-pdo-missing", "The saw leaves out every 100th TPDO 1", LINE("traffic.pdo-missing", "saw"),
     .value = CYCLES_PER_SLIP, .outgoing = lose_tpdo},
    {"line-pdo-doubled", "The saw repeats every 100th TPDO 1", LINE("traffic.pdo-doubled", "saw"),
     .value = CYCLES_PER_SLIP, .outgoing = repeat_tpdo},
    {"line-pdo-late", "The saw sends every 100th TPDO 1 18 ms late", LINE("traffic.pdo-late", "saw"),
     .value = 18 * MILLISECOND, .outgoing = hold_tpdo},
    {"line-pdo-short", "Every 100th TPDO 1 of the saw lacks a byte", LINE("traffic.pdo-length", "saw"),
     .value = CYCLES_PER_SLIP, .outgoing = shorten_tpdo},
    {"line-reserved-bit", "The saw sets bit 14 of its status word", LINE("traffic.reserved-bits", "saw"),
     .target = {OD_STATUS_WORD}, .value = 1 << 14, .outgoing = report_bits},
    {"line-overspeed", "The corrugator reports a speed of 120 %", LINE("traffic.range", "corrugator"),
     .target = {0x6000}, .value = 12000, .outgoing = report_value},
    {"line-stop-and-start", "The master commands stop and start together", LINE("traffic.stop-start", "master"),
     .value = 200 * MILLISECOND, .outgoing = press_stop_with_start},
    {"line-short-pulse", "The master presses the saw's manual cut for 40 ms", LINE("traffic.button-pulse", "master"),
     .value = 40 * MILLISECOND, .outgoing = tap_manual_cut},
    {"line-no-confirmation", "The co-extruder confirms its set value with 0",
     LINE("traffic.confirmation", "coextruder"), .target = {0x6004}, .outgoing = report_value},
    {"line-heartbeat-loss", "The master's heartbeat pauses for 2 s, and the machines stop with a fault",
     LINE("traffic.heartbeat", "master"), .value = 2 * SECOND, .outgoing = pause_heartbeat},
    {"line-reboot", "The saw reboots by itself", LINE("traffic.reboot", "saw"), .tick = reboot},
    {"line-no-boot-up", "The saw is reset after 2 s and never boots", LINE("traffic.boot-up", "saw"),
     .tick = order_reset, .outgoing = fall_silent},
    {"line-emergency", "The co-extruder reports overtemperature for a second", LINE("traffic.emcy", "coextruder"),
     .tick = overheat},
    {"line-sdo-abort", "The saw refuses the master's read of its configuration word", LINE("traffic.sdo-abort", "saw"),
     .target = {OD_CONFIGURATION_WORD}, .outgoing = refuse_target, .value = ABORT_HARDWARE},
    {"line-sdo-unanswered", "The saw misses the master's first SDO request", LINE("traffic.sdo-unanswered", "saw"),
     .incoming = ignore_first_request},
    {"line-error-frames", "The bus has stuff errors for a second", LINE("traffic.error-frames", "master"),
     .value = SECOND, .tick = report_bus_errors},
    {"line-babbling-node", "The saw fills the bus with a frame every 0.4 ms", LINE("traffic.bus-load", "saw"),
     .value = 400 * MICROSECOND, .tick = babble},
    {0},
};
