/* Faults of heartbeat and guarding. */
#include "simulator/faults/common.h"

static bool has_heartbeat(const struct injector *injector)
{
    return device_value(injector->device, OD_HEARTBEAT_PRODUCER, 0) != 0;
}

static void remove_error_control(const struct fault *fault, struct dictionary *dictionary)
{
    (void)fault;
    dictionary_remove_object(dictionary, OD_HEARTBEAT_PRODUCER);
    dictionary_remove_object(dictionary, OD_GUARD_TIME);
    dictionary_remove_object(dictionary, OD_LIFE_TIME_FACTOR);
}

static int64_t keep_stored_period(const struct injector *injector, int64_t value)
{
    return value != 0 ? dictionary_entry(injector->device->stored, OD_HEARTBEAT_PRODUCER, 0)->configured.integer : 0;
}

static int64_t never_zero(const struct injector *injector, int64_t value)
{
    return value != 0 ? value : injector->fault->value;
}

static bool lengthen_heartbeat(struct injector *injector, struct frame *frame)
{
    frame->length = is_heartbeat(injector, frame) && has_heartbeat(injector) ? 2 : frame->length;
    return true;
}

static bool is_guard_request(const struct frame *frame)
{
    return frame->flags == FRAME_REMOTE && (frame->id & ~(uint32_t)ID_NODE_MASK) == ID_HEARTBEAT;
}

static bool ignore_guarding(struct injector *injector, struct frame *frame)
{
    (void)injector;
    return !is_guard_request(frame);
}

static bool guard_only_with_life_time(struct injector *injector, struct frame *frame)
{
    return !is_guard_request(frame) || (device_value(injector->device, OD_GUARD_TIME, 0) != 0 &&
                                        device_value(injector->device, OD_LIFE_TIME_FACTOR, 0) != 0);
}

static bool clear_toggle(struct injector *injector, struct frame *frame)
{
    if (is_heartbeat(injector, frame)) {
        frame->data[0] &= (uint8_t)~NMT_GUARD_TOGGLE;
    }
    return true;
}

static bool answer_for_every_node(struct injector *injector, struct frame *frame)
{
    frame->id = is_guard_request(frame) ? ID_HEARTBEAT + (uint32_t)injector->device->node : frame->id;
    return true;
}

static bool beat_as_boot_up(struct injector *injector, struct frame *frame)
{
    frame->data[0] = is_heartbeat(injector, frame) && has_heartbeat(injector) ? NMT_BOOT_UP : frame->data[0];
    return true;
}

static bool fall_silent_while_stopped(struct injector *injector, struct frame *frame)
{
    return !is_heartbeat(injector, frame) || injector->device->state != NMT_STOPPED ||
           has_heartbeat(injector) != (injector->fault->value != 0);
}

static bool note_heartbeat_off(struct injector *injector, struct frame *frame)
{
    injector->count = is_boot_up(injector, frame) ? 0 : injector->count | !has_heartbeat(injector);
    return injector->count == 0 || !is_heartbeat(injector, frame) || !has_heartbeat(injector);
}

static bool clear_toggle_on_stop(struct injector *injector, struct frame *frame)
{
    if (device_command_in(injector->device, frame) == NMT_STOP) {
        injector->device->error_control.toggle = 0;
    }
    return true;
}

static bool keep_toggle_over_reset(struct injector *injector, struct frame *frame)
{
    const uint8_t toggle = injector->device->error_control.toggle;
    if (device_command_in(injector->device, frame) != NMT_RESET_COMMUNICATION) {
        return true;
    }
    injector_deliver(injector, frame);
    injector->device->error_control.toggle = toggle;
    return false;
}

const struct fault error_control_faults[] = {
    {"no-error-control", "Has neither heartbeat nor guarding", "heartbeat.error-control", .edit = remove_error_control},
    {"slow-heartbeat", "The heartbeat takes twice the time in 1017h", "heartbeat.as-found",
     .target = {OD_HEARTBEAT_PRODUCER}, .value = 200, .misread = misread_by_percent},
    {"heartbeat-time-ignored", "A new heartbeat time has no effect", "heartbeat.period",
     .target = {OD_HEARTBEAT_PRODUCER}, .misread = keep_stored_period},
    {"long-heartbeat", "A heartbeat has two bytes", "heartbeat.frame", .outgoing = lengthen_heartbeat},
    {"endless-heartbeat", "With 1017h at 0 the heartbeat comes every 100 ms", "heartbeat.off",
     .target = {OD_HEARTBEAT_PRODUCER}, .value = 100, .misread = never_zero},
    {"guarding-ignored", "Answers no guarding request", "guarding.reply", .target = {OD_GUARD_TIME},
     .incoming = ignore_guarding},
    {"guard-toggle-stuck", "Guarding replies never toggle", "guarding.toggle", .target = {OD_GUARD_TIME},
     .outgoing = clear_toggle},
    {"guards-every-node", "Answers guarding requests to any node-ID", "guarding.other-node", .target = {OD_GUARD_TIME},
     .incoming = answer_for_every_node},
    {"heartbeat-is-boot-up", "Sends 00h as its heartbeat", "nmt.boot-up", .outgoing = beat_as_boot_up},
    {"no-heartbeat-in-stopped", "Sends no heartbeat while Stopped", "nmt.stop", .value = true,
     .outgoing = fall_silent_while_stopped},
    {"heartbeat-stays-off", "Once switched off, the heartbeat needs a reset to begin again", "heartbeat.begin",
     .outgoing = note_heartbeat_off},
    {"heartbeat-time-signed", "Drops the top bit of 1017h", "heartbeat.long-period", .target = {OD_HEARTBEAT_PRODUCER},
     .value = 0x8000, .misread = misread_without_bits},
    {"no-guarding-in-stopped", "Answers no guarding request while Stopped", "guarding.reply", .target = {OD_GUARD_TIME},
     .outgoing = fall_silent_while_stopped},
    {"stop-clears-toggle", "'Stop' clears the toggle bit of guarding", "guarding.toggle", .target = {OD_GUARD_TIME},
     .incoming = clear_toggle_on_stop},
    {"reset-keeps-toggle", "'Reset communication' does not clear the toggle bit of guarding", "guarding.first-toggle",
     .target = {OD_GUARD_TIME}, .incoming = keep_toggle_over_reset},

    {"guarding-needs-life-time", "Answers guarding requests only while 100Ch and 100Dh are not 0",
     .incoming = guard_only_with_life_time, .kind = FAULT_VARIANT},
    {0},
};
