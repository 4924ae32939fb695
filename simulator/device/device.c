#include "simulator/device/device.h"

#include "canopen/emcy.h"
#include "simulator/machine/machine.h"

#include <stdlib.h>

/* No text says so, but a machine that is no longer commanded should not run on. */
static void set_state(struct device *device, enum nmt_state state)
{
    if (device->state == NMT_OPERATIONAL) {
        machine_halt(device->machine);
    }
    device->state = state;
}

static int64_t run_machine(struct device *device)
{
    return machine_advance(device->machine, device->now, emcy_producer_has(device, EMCY_HEARTBEAT));
}

void device_enter(struct device *device, enum nmt_state state)
{
    if (state == device->state) {
        return;
    }
    set_state(device, state);
    pdo_service_reset(device);
    if (state == NMT_STOPPED) {
        sdo_servers_reset(device);
    }
}

static void reset_communication(struct device *device)
{
    device_load(device, OD_DEVICE_TYPE, OD_MANUFACTURER_AREA - 1);
    device->emcy = (struct emcy_producer){0};
    error_control_reset(device);
    sync_service_reset(device);
    sdo_servers_reset(device);
    pdo_service_reset(device);
    set_state(device, NMT_PRE_OPERATIONAL);
    const struct frame boot_up = frame_make(ID_HEARTBEAT + device->node, NULL, 1);
    station_send(&device->station, &boot_up);
}

static void reset_node(struct device *device)
{
    device_load(device, OD_MANUFACTURER_AREA, UINT16_MAX);
    machine_reset(device->machine, device->now);
    reset_communication(device);
}

uint8_t device_command_in(const struct device *device, const struct frame *frame)
{
    const bool is_command = frame_is_plain(frame) && frame->id == ID_NMT && frame->length == 2;
    const bool is_addressed = frame->data[1] == device->node || frame->data[1] == NMT_ALL_NODES;
    return is_command && is_addressed ? frame->data[0] : 0;
}

static bool receive_command(struct device *device, const struct frame *frame)
{
    switch (device_command_in(device, frame)) {
    case NMT_START:
        device_enter(device, NMT_OPERATIONAL);
        break;
    case NMT_STOP:
        device_enter(device, NMT_STOPPED);
        break;
    case NMT_ENTER_PRE_OPERATIONAL:
        device_enter(device, NMT_PRE_OPERATIONAL);
        break;
    case NMT_RESET_NODE:
        reset_node(device);
        break;
    case NMT_RESET_COMMUNICATION:
        reset_communication(device);
        break;
    default:
        return false;
    }
    return true;
}

static bool dispatch(struct device *device, const struct frame *frame)
{
    if (receive_command(device, frame) || error_control_receive(device, frame)) {
        return true;
    }
    if (device->state == NMT_STOPPED) {
        return false;
    }
    if (sdo_servers_receive(device, frame) || sync_service_receive(device, frame)) {
        return true;
    }
    return device->state == NMT_OPERATIONAL && pdo_service_receive(device, frame);
}

static void receive(struct station *station, const struct frame *frame)
{
    struct device *device = (struct device *)station;
    if (lss_slave_receive(device, frame)) {
        device->due = device->now;
        return;
    }
    if (device->state == NMT_BOOT_UP || (frame->flags & (FRAME_EXTENDED | FRAME_ERROR | FRAME_FD)) != 0) {
        return;
    }
    device->now = later(device->now, frame->time);
    run_machine(device); /* on a host that is late, SYNC would else sample old values */
    if (dispatch(device, frame)) {
        device->due = device->now;
    }
}

static int64_t advance(struct station *station, int64_t now)
{
    struct device *device = (struct device *)station;
    device->now = later(device->now, now);
    if (device->now < device->due) {
        return device->due;
    }
    if (device->lss.is_unconfigured) {
        return NEVER;
    }
    if (device->state == NMT_BOOT_UP) {
        reset_node(device);
    }
    int64_t due = run_machine(device);
    due = earlier(due, error_control_advance(device));
    due = earlier(due, sdo_servers_advance(device));
    due = earlier(due, sync_service_advance(device));
    due = earlier(due, pdo_service_advance(device));
    device->due = earlier(due, emcy_producer_advance(device));
    return device->due;
}

static void destroy(struct station *station)
{
    struct device *device = (struct device *)station;
    machine_free(device->machine);
    sdo_servers_free(device);
    free(device->channels);
    device_values_free(device);
    free(device);
}

static int64_t read_for_machine(void *context, uint16_t index, uint8_t sub)
{
    return device_setting(context, index, sub);
}

struct device *device_create(const struct dictionary *dictionary, const struct profile *profile, uint8_t node)
{
    struct device *device = allocate(1, sizeof *device);
    device->station = (struct station){receive, advance, destroy};
    device->profile = profile;
    device->node = node;
    device->state = NMT_BOOT_UP;
    device_values_create(device, dictionary);
    sdo_servers_create(device);
    pdo_service_create(device);
    lss_slave_create(device);
    device->machine =
        machine_create(&(struct machine_setup){device->dictionary, profile, node, read_for_machine, device});
    return device;
}
