/* The slave of CiA 305 version 1.1.1, with the fast scan of open stacks. A simulated device has no bit rate to change.
 */
#include "simulator/device/device.h"

enum {
    PART_BITS = 32,
    MAJOR_REVISION_SHIFT = 16,
};

/* The bit of `device_info.bit_rates` for each index of CiA's table of bit timings. */
static const uint8_t declared_rates[] = {1 << 7, 1 << 6, 1 << 5, 1 << 4, 1 << 3, 0, 1 << 2, 1 << 1, 1 << 0};

static uint32_t own_part(const struct device *device, unsigned part)
{
    return (uint32_t)device_value(device, OD_IDENTITY, (uint8_t)(IDENTITY_VENDOR + part));
}

static void reply(struct device *device, unsigned command, uint32_t argument)
{
    const struct frame frame = lss_frame(ID_LSS_REPLY, command, argument);
    station_send(&device->station, &frame);
}

static uint8_t active_node(const struct device *device)
{
    return device->lss.is_unconfigured ? LSS_NO_NODE_ID : device->node;
}

void lss_slave_create(struct device *device)
{
    device->lss.is_unconfigured = device->dictionary->info.node == LSS_NO_NODE_ID;
    device->lss.pending_node = active_node(device);
}

/* A changed node-ID brings a reset like that of a power-on (5.4.1). */
static void leave_configuration(struct device *device)
{
    struct lss_slave *lss = &device->lss;
    lss->is_configuring = false;
    if (lss->pending_node != active_node(device)) {
        lss->is_unconfigured = lss->pending_node == LSS_NO_NODE_ID;
        device_renumber(device, lss->is_unconfigured ? device->node : lss->pending_node);
        device_enter(device, NMT_BOOT_UP);
    }
}

/* Counts the frames of a series that fit so far. True at the last of `length`. */
static bool completes(unsigned *matched, unsigned position, bool fits, unsigned length)
{
    *matched = fits && (position == 0 || position == *matched) ? position + 1 : 0;
    return *matched == length;
}

static bool is_within_bound(const struct device *device, unsigned position, uint32_t bound)
{
    if (position < LSS_REVISION) {
        return own_part(device, position) == bound;
    }
    const unsigned part = LSS_REVISION + (position - LSS_REVISION) / 2;
    const unsigned shift = part == LSS_REVISION ? MAJOR_REVISION_SHIFT : 0;
    const uint32_t own = own_part(device, part) >> shift;
    return position % 2 == 0 ? own >= bound >> shift : own <= bound >> shift;
}

static void answer_fast_scan(struct device *device, struct lss_fast_scan step)
{
    struct lss_slave *lss = &device->lss;
    if (step.lowest_bit == LSS_FAST_SCAN_RESTART) {
        lss->scanned_part = LSS_VENDOR;
    } else if (step.lowest_bit < PART_BITS && step.part == lss->scanned_part && step.next_part < LSS_ADDRESS_PARTS &&
               (own_part(device, step.part) ^ step.number) >> step.lowest_bit == 0) {
        lss->scanned_part = step.next_part;
        lss->is_configuring = step.lowest_bit == 0 && step.next_part < step.part;
    } else {
        return;
    }
    reply(device, LSS_IDENTIFIED, 0);
}

static void serve_configuration(struct device *device, const struct frame *frame)
{
    const unsigned command = frame->data[0];
    const uint8_t first = frame->data[1];
    const uint8_t second = frame->data[2];
    if (command == LSS_CONFIGURE_NODE_ID) {
        const bool is_valid = (first >= 1 && first <= NODE_ID_MAX) || first == LSS_NO_NODE_ID;
        device->lss.pending_node = is_valid ? first : device->lss.pending_node;
        reply(device, command, is_valid ? LSS_SUCCESS : LSS_NOT_SUPPORTED);
    } else if (command == LSS_CONFIGURE_BIT_TIMING) {
        const bool is_declared = first == 0 && second < COUNT_OF(declared_rates) &&
                                 (device->dictionary->info.bit_rates & declared_rates[second]) != 0;
        reply(device, command, is_declared ? LSS_SUCCESS : LSS_NOT_SUPPORTED);
    } else if (command == LSS_STORE) {
        reply(device, command, LSS_SUCCESS);
    } else if (command == LSS_INQUIRE_NODE_ID) {
        reply(device, command, active_node(device));
    } else if (command - LSS_INQUIRE_FIRST < LSS_ADDRESS_PARTS) {
        reply(device, command, own_part(device, command - LSS_INQUIRE_FIRST));
    }
}

static void serve(struct device *device, const struct frame *frame)
{
    struct lss_slave *lss = &device->lss;
    const unsigned command = frame->data[0];
    const unsigned part = command - LSS_SELECT_FIRST;
    const unsigned bound = command - LSS_IDENTIFY_FIRST;
    if (command == LSS_SWITCH_GLOBAL && frame->data[1] == LSS_OPERATION) {
        leave_configuration(device);
    } else if (command == LSS_SWITCH_GLOBAL && frame->data[1] == LSS_CONFIGURATION) {
        lss->is_configuring = true;
    } else if (bound < LSS_RANGE_PARTS) {
        if (completes(&lss->bounds_met, bound, is_within_bound(device, bound, lss_argument(frame)), LSS_RANGE_PARTS)) {
            reply(device, LSS_IDENTIFIED, 0);
        }
    } else if (command == LSS_IDENTIFY_UNCONFIGURED && lss->is_unconfigured) {
        reply(device, LSS_IDENTIFIED_UNCONFIGURED, 0);
    } else if (lss->is_configuring) {
        serve_configuration(device, frame);
    } else if (command == LSS_FAST_SCAN && lss->is_unconfigured) {
        answer_fast_scan(device, lss_fast_scan_of(frame));
    } else if (part < LSS_ADDRESS_PARTS &&
               completes(&lss->parts_met, part, own_part(device, part) == lss_argument(frame), LSS_ADDRESS_PARTS)) {
        lss->is_configuring = true;
        reply(device, LSS_SELECTED, 0);
    }
}

bool lss_slave_receive(struct device *device, const struct frame *frame)
{
    if (frame->id != ID_LSS_REQUEST || !frame_is_plain(frame) || frame->length != FRAME_CLASSIC_SIZE ||
        (device->dictionary->info.services & SERVICE_LSS) == 0) {
        return false;
    }
    serve(device, frame);
    return true;
}
