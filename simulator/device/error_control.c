#include "simulator/device/device.h"

#include "canopen/emcy.h"

static int64_t heartbeat_period(const struct device *device)
{
    return (uint16_t)device_setting(device, OD_HEARTBEAT_PRODUCER, 0) * MILLISECOND;
}

static size_t consumer_count(const struct device *device)
{
    return (size_t)device_value(device, OD_HEARTBEAT_CONSUMER, 0) & NODE_ID_MAX;
}

static void report_losses(struct device *device)
{
    const struct error_control *control = &device->error_control;
    bool lost = control->life_lost;
    for (size_t sub = 1; sub <= consumer_count(device); sub++) {
        lost = lost || control->consumers[sub].lost;
    }
    emcy_producer_report(device, EMCY_HEARTBEAT, lost);
}

static void react_to_loss(struct device *device)
{
    report_losses(device);
    emcy_producer_advance(device); /* while the state still allows an emergency */
    const int64_t behaviour = device_setting(device, OD_ERROR_BEHAVIOUR, 1);
    if (behaviour == ERROR_STOPS) {
        device_enter(device, NMT_STOPPED);
    } else if (behaviour == ERROR_ENTERS_PRE_OPERATIONAL && device->state == NMT_OPERATIONAL) {
        device_enter(device, NMT_PRE_OPERATIONAL);
    }
}

void error_control_reset(struct device *device)
{
    struct error_control *control = &device->error_control;
    *control = (struct error_control){.next_heartbeat = device->now + heartbeat_period(device), .life_ends = NEVER};
    for (size_t sub = 0; sub < COUNT_OF(control->consumers); sub++) {
        control->consumers[sub].deadline = NEVER;
    }
}

void error_control_configure(struct device *device, const struct entry *changed)
{
    struct error_control *control = &device->error_control;
    if (changed->index == OD_HEARTBEAT_PRODUCER) {
        control->next_heartbeat = device->now;
    }
    if (changed->index == OD_HEARTBEAT_PRODUCER || changed->index == OD_GUARD_TIME ||
        changed->index == OD_LIFE_TIME_FACTOR) {
        control->life_ends = NEVER;
        control->life_lost = false;
    }
    if (changed->index == OD_HEARTBEAT_CONSUMER && changed->sub <= NODE_ID_MAX) {
        control->consumers[changed->sub] = (struct consumer_state){.deadline = NEVER};
    }
    report_losses(device);
}

static void send_state(struct device *device, uint8_t toggle)
{
    const uint8_t byte = (uint8_t)(device->state | toggle);
    const struct frame frame = frame_make(ID_HEARTBEAT + device->node, &byte, 1);
    station_send(&device->station, &frame);
}

/* A heartbeat that is switched on takes precedence over guarding. */
static void answer_guard(struct device *device)
{
    struct error_control *control = &device->error_control;
    const bool has_heartbeat_only = dictionary_object(device->dictionary, OD_GUARD_TIME) == NULL &&
                                    dictionary_object(device->dictionary, OD_HEARTBEAT_PRODUCER) != NULL;
    if (has_heartbeat_only || heartbeat_period(device) != 0) {
        return;
    }
    send_state(device, control->toggle);
    control->toggle ^= NMT_GUARD_TOGGLE;
    const int64_t life_time = MILLISECOND * (uint16_t)device_setting(device, OD_GUARD_TIME, 0) *
                              (uint8_t)device_setting(device, OD_LIFE_TIME_FACTOR, 0);
    control->life_ends = life_time != 0 ? device->now + life_time : NEVER;
    control->life_lost = false;
}

/* Watching begins with a node's first heartbeat, and again after its boot-up. */
static void note_heartbeat(struct device *device, uint32_t node, uint8_t state)
{
    for (size_t sub = 1; sub <= consumer_count(device); sub++) {
        const struct consumer consumer =
            consumer_unpack((uint32_t)device_setting(device, OD_HEARTBEAT_CONSUMER, (uint8_t)sub));
        const int64_t time = consumer.milliseconds * MILLISECOND;
        if (consumer.node == node && time != 0) {
            device->error_control.consumers[sub] =
                (struct consumer_state){state == NMT_BOOT_UP ? NEVER : device->now + time};
        }
    }
}

bool error_control_receive(struct device *device, const struct frame *frame)
{
    if (frame->id <= ID_HEARTBEAT || frame->id > ID_HEARTBEAT + NODE_ID_MAX) {
        return false;
    }
    const uint32_t node = frame->id - ID_HEARTBEAT;
    if (frame_is_plain(frame) && frame->length == 1) {
        note_heartbeat(device, node, frame->data[0]);
    } else if (!frame_is_plain(frame) && node == device->node) {
        answer_guard(device);
    }
    report_losses(device);
    return true;
}

static int64_t check_deadline(struct device *device, int64_t *deadline, bool *lost)
{
    if (device->now >= *deadline) {
        *deadline = NEVER;
        *lost = true;
        react_to_loss(device);
    }
    return *deadline;
}

int64_t error_control_advance(struct device *device)
{
    struct error_control *control = &device->error_control;
    int64_t due = check_deadline(device, &control->life_ends, &control->life_lost);
    for (size_t sub = consumer_count(device); sub > 0; sub--) {
        due = earlier(due, check_deadline(device, &control->consumers[sub].deadline, &control->consumers[sub].lost));
    }
    const int64_t period = heartbeat_period(device);
    if (period == 0) {
        return due;
    }
    if (device->now >= control->next_heartbeat) {
        send_state(device, 0);
        control->next_heartbeat = next_beat(control->next_heartbeat, period, device->now);
    }
    return earlier(due, control->next_heartbeat);
}
