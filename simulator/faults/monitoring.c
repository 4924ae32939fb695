/* Faults of the heartbeat consumer, life guarding and the error behaviour. */
#include "simulator/faults/common.h"

#include "canopen/emcy.h"

enum {
    CONSUMER_NODE_BIT_7 = 0x800000,
    RESERVED_BEHAVIOUR = 3,
};

static bool guard_beside_heartbeat(struct injector *injector, struct frame *frame)
{
    struct device *device = injector->device;
    const int64_t life_time =
        device_value(device, OD_GUARD_TIME, 0) * device_value(device, OD_LIFE_TIME_FACTOR, 0) * MILLISECOND;
    if (frame->flags == FRAME_REMOTE && frame->id == ID_HEARTBEAT + (uint32_t)device->node && life_time != 0) {
        device->error_control.life_ends = injector->now + life_time;
    }
    return true;
}

static bool monitor_from_the_write(struct injector *injector, struct frame *frame)
{
    const struct consumer consumer = consumer_unpack(sdo_data(&injector->request));
    if (injector_is_reply(injector, frame, SDO_REQUEST_DOWNLOAD, SDO_REPLY_DOWNLOAD) && requests_target(injector) &&
        consumer.node != 0) {
        injector->device->error_control.consumers[1].deadline = injector->now + consumer.milliseconds * MILLISECOND;
    }
    return true;
}

static int64_t forget_last_consumer(struct injector *injector)
{
    const size_t last = (size_t)device_value(injector->device, OD_HEARTBEAT_CONSUMER, 0) & NODE_ID_MAX;
    injector->device->error_control.consumers[last].deadline = NEVER;
    return NEVER;
}

static bool take_remote_as_heartbeat(struct injector *injector, struct frame *frame)
{
    if (frame->flags == FRAME_REMOTE && frame->id > ID_HEARTBEAT &&
        frame->id != ID_HEARTBEAT + (uint32_t)injector->device->node) {
        *frame = frame_make(frame->id, &(uint8_t){NMT_OPERATIONAL}, 1);
    }
    return true;
}

static bool overlook_duplicate(struct injector *injector, struct frame *frame)
{
    if (injector_is_abort(injector, frame) && sdo_data(frame) == ABORT_INCOMPATIBLE) {
        device_set(injector->device, sdo_index(frame), sdo_sub(frame), sdo_data(&injector->request));
        *frame = sdo_frame(frame->id, SDO_REPLY_DOWNLOAD, sdo_index(frame), sdo_sub(frame), 0);
    }
    return true;
}

static bool refuse_generally(struct injector *injector, struct frame *frame)
{
    if (injector_is_abort(injector, frame) && sdo_data(frame) == ABORT_INCOMPATIBLE) {
        put_le(frame->data + SDO_DATA_AT, SDO_EXPEDITED_SIZE, ABORT_GENERAL);
    }
    return true;
}

static int64_t at_least_one(const struct injector *injector, int64_t value)
{
    (void)injector;
    return later(value, 1);
}

static int64_t keep_state_unless_beating(const struct injector *injector, int64_t value)
{
    return device_value(injector->device, OD_HEARTBEAT_PRODUCER, 0) != 0 ? value : ERROR_KEEPS_STATE;
}

/* A code of 0 drops the emergency. */
static bool recode_loss(struct injector *injector, struct frame *frame)
{
    if (!injector_is_own(injector, frame, ID_EMCY) || emcy_code_of(frame) != EMCY_HEARTBEAT) {
        return true;
    }
    const int64_t newest = device_value(injector->device, OD_ERROR_HISTORY, 1);
    device_set(injector->device, OD_ERROR_HISTORY, 1, (newest & ~(int64_t)UINT16_MAX) | injector->fault->value);
    put_le(frame->data, sizeof(uint16_t), (uint64_t)injector->fault->value);
    return injector->fault->value != 0;
}

const struct fault monitoring_faults[] = {
    {"duplicate-consumer", "Accepts two consumer entries for one node", "heartbeat.consumer-duplicate",
     .target = {OD_HEARTBEAT_CONSUMER, 2}, .outgoing = overlook_duplicate},
    {"duplicate-consumer-code", "Refuses a second consumer entry with 08000000h", "heartbeat.consumer-duplicate",
     .target = {OD_HEARTBEAT_CONSUMER, 2}, .outgoing = refuse_generally},
    {"deaf-consumer", "Never notices a lost heartbeat", "heartbeat.consumer", .target = {OD_HEARTBEAT_CONSUMER, 1},
     .misread = misread_as},
    {"last-consumer-ignored", "The last entry of 1016h is not monitored", "heartbeat.consumer",
     .target = {OD_HEARTBEAT_CONSUMER, 2}, .tick = forget_last_consumer},
    {"consumer-starts-early", "Monitors a heartbeat from the write of 1016h on", "heartbeat.consumer",
     .target = {OD_HEARTBEAT_CONSUMER, 1}, .outgoing = monitor_from_the_write},
    {"consumer-node-masked", "Drops bit 7 of the node-ID in 1016h", "heartbeat.consumer-unused",
     .target = {OD_HEARTBEAT_CONSUMER, 1}, .value = CONSUMER_NODE_BIT_7, .misread = misread_without_bits},
    {"consumer-time-8-bit", "Uses only the low byte of the time in 1016h", "heartbeat.consumer-unused",
     .target = {OD_HEARTBEAT_CONSUMER, 1}, .value = 0xFF00, .misread = misread_without_bits},
    {"error-behaviour-ignored", "Stays in its state whatever 1029h says", "heartbeat.error-behaviour",
     .target = {OD_ERROR_BEHAVIOUR, 1}, .value = ERROR_KEEPS_STATE, .misread = misread_as},
    {"error-behaviour-fixed", "Enters Pre-operational whatever 1029h says", "heartbeat.error-behaviour",
     .target = {OD_ERROR_BEHAVIOUR, 1}, .value = ERROR_ENTERS_PRE_OPERATIONAL, .misread = misread_as},
    {"error-behaviour-reserved", "1029h:01 starts with the reserved value 3", "od.range",
     .target = {OD_ERROR_BEHAVIOUR, 1}, .value = RESERVED_BEHAVIOUR, .edit = edit_default},
    {"no-life-guarding", "Never notices that guarding requests end", "guarding.life", .target = {OD_LIFE_TIME_FACTOR},
     .misread = misread_as},
    {"life-factor-zero-as-one", "Treats a life time factor of 0 as 1", "guarding.life-off",
     .target = {OD_LIFE_TIME_FACTOR}, .misread = at_least_one},
    {"guarding-keeps-state", "Stays in its state when guarding is lost", "guarding.error-behaviour",
     .target = {OD_ERROR_BEHAVIOUR, 1}, .misread = keep_state_unless_beating},
    {"guarding-beside-heartbeat", "Life guarding stays active while the heartbeat is on", "guarding.with-heartbeat",
     .target = {OD_GUARD_TIME}, .incoming = guard_beside_heartbeat},

    {"remote-as-heartbeat", "Treats a remote frame as a heartbeat", .incoming = take_remote_as_heartbeat,
     .kind = FAULT_VARIANT},
    {"loss-names-node", "Reports a lost heartbeat or guarding with 8F7Eh", .value = EMCY_NODE_LOST + NODE_ID_MAX - 1,
     .outgoing = recode_loss, .kind = FAULT_VARIANT},
    {"loss-as-generic-error", "Reports a lost heartbeat or guarding with 1000h", .value = EMCY_GENERIC,
     .outgoing = recode_loss, .kind = FAULT_VARIANT},
    {"loss-without-emergency", "Sends no emergency for a lost heartbeat or guarding", .outgoing = recode_loss,
     .kind = FAULT_VARIANT},
    {0},
};
