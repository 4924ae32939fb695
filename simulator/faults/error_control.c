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

static bool guard_beside_heartbeat(struct injector *injector, struct frame *frame)
{
    struct device *device = injector->device;
    const int64_t life_time =
        device_value(device, OD_GUARD_TIME, 0) * device_value(device, OD_LIFE_TIME_FACTOR, 0) * MILLISECOND;
    if (is_guard_request(frame) && (frame->id & ID_NODE_MASK) == device->node && life_time != 0) {
        device->error_control.life_ends = injector->now + life_time;
    }
    return true;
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
    {"duplicate-consumer", "Takes two consumer entries for one node", "heartbeat.consumer-duplicate",
     .target = {OD_HEARTBEAT_CONSUMER, 2}, .value = ABORT_INCOMPATIBLE, .outgoing = overlook_refusal},
    {"deaf-consumer", "Never notices a lost heartbeat", "heartbeat.consumer", .target = {OD_HEARTBEAT_CONSUMER, 1},
     .misread = misread_as},
    {"error-behaviour-ignored", "Stays in its state whatever 1029h says", "heartbeat.error-behaviour",
     .target = {OD_ERROR_BEHAVIOUR, 1}, .value = ERROR_KEEPS_STATE, .misread = misread_as},
    {"guarding-ignored", "Answers no guarding request", "guarding.reply", .target = {OD_GUARD_TIME},
     .incoming = ignore_guarding},
    {"guard-toggle-stuck", "Guarding replies never toggle", "guarding.toggle", .target = {OD_GUARD_TIME},
     .outgoing = clear_toggle},
    {"guards-every-node", "Answers guarding requests to any node-ID", "guarding.other-node", .target = {OD_GUARD_TIME},
     .incoming = answer_for_every_node},
    {"no-life-guarding", "Never notices that guarding requests end", "guarding.life", .target = {OD_LIFE_TIME_FACTOR},
     .misread = misread_as},
    {"guarding-beside-heartbeat", "Life guarding stays active while the heartbeat is on", "guarding.with-heartbeat",
     .target = {OD_GUARD_TIME}, .incoming = guard_beside_heartbeat},
    {0},
};
