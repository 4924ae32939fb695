#include "conformance/master/strangers.h"

#include "canopen/nmt.h"
#include "canopen/objects.h"
#include "canopen/sdo.h"
#include "master/node_scan.h"

#define LISTENING_TIME (1100 * MILLISECOND) /* for a heartbeat of 1 s */
#define ANSWERING_TIME (300 * MILLISECOND)
#define STEP (100 * MILLISECOND)

enum {
    EXTRUDER_PROFILE = 420, /* the low word of 1000h */
};

static void refuse(struct strangers *strangers, unsigned node, const char *reason)
{
    if (!strangers->is_refused) {
        error_set(&strangers->refusal,
                  "%s: node %u %s. The master could move a real machine in answer to this test, so disconnect every "
                  "downstream device. If node %u is the master itself, give --master-node %u",
                  strangers->bus->name, node, reason, node, node);
    }
    strangers->is_refused = true;
}

static bool is_tpdo_base(uint32_t base)
{
    return base >= ID_TPDO1 && base < ID_TPDO1 + PREDEFINED_PDOS * ID_PDO_STEP && (base - ID_TPDO1) % ID_PDO_STEP == 0;
}

static void take_reply(struct strangers *strangers, unsigned node, const struct frame *frame)
{
    const bool has_type = (frame->data[0] & SDO_SPECIFIER_MASK) == SDO_REPLY_UPLOAD &&
                          (frame->data[0] & SDO_EXPEDITED) != 0 && sdo_index(frame) == OD_DEVICE_TYPE;
    const uint16_t profile = has_type ? (uint16_t)sdo_data(frame) : 0;
    if (profile == EXTRUDER_PROFILE) {
        refuse(strangers, node, "is a real CiA 420 device");
    }
    strangers->nodes[node].is_other_device |= profile != 0;
}

void strangers_hear(struct strangers *strangers, const struct frame *frame)
{
    const unsigned node = frame->id & ID_NODE_MASK;
    const uint32_t base = frame->id - node;
    const bool is_from_node = base == ID_HEARTBEAT || base == ID_SDO_REPLY || base == ID_EMCY || is_tpdo_base(base);
    if (!frame_is_plain(frame) || (frame->flags & FRAME_OWN) != 0 || node == 0 || !is_from_node ||
        node == strangers->master_node || strangers->is_refused) {
        return;
    }
    if (strangers->network->stations[node] != NULL) {
        strangers->is_refused = true;
        error_set(&strangers->refusal,
                  "%s: node %u is already on the bus (it sent %s). This test simulates the devices itself, so "
                  "disconnect every real downstream device",
                  strangers->bus->name, node, frame_text(frame).text);
        return;
    }
    struct stranger *stranger = &strangers->nodes[node];
    stranger->heard_at = stranger->is_heard ? stranger->heard_at : frame->time;
    stranger->is_heard = true;
    stranger->sends_tpdos |= is_tpdo_base(base);
    if (base == ID_HEARTBEAT) {
        stranger->is_stopped = (frame->data[0] & ~NMT_GUARD_TOGGLE) == NMT_STOPPED;
    } else if (base == ID_SDO_REPLY) {
        take_reply(strangers, node, frame);
    }
}

static bool ask(struct bus *bus, unsigned node)
{
    const struct frame request = sdo_frame(ID_SDO_REQUEST + node, SDO_REQUEST_UPLOAD, OD_DEVICE_TYPE, 0, 0);
    return bus_send(bus, &request) == BUS_OK;
}

/* One node that does not say what it is passes for the master, unless it behaves as a device does. */
bool strangers_review(struct strangers *strangers)
{
    bool has_master = strangers->master_node != 0;
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        struct stranger *stranger = &strangers->nodes[node];
        if (!stranger->is_heard || stranger->is_other_device) {
            continue;
        }
        stranger->was_asked = stranger->was_asked || ask(strangers->bus, node);
        if (bus_now(strangers->bus) - stranger->heard_at < ANSWERING_TIME) {
            continue;
        }
        if (stranger->sends_tpdos) {
            refuse(strangers, node, "sends TPDOs and does not report its device type");
        } else if (stranger->is_stopped) {
            refuse(strangers, node, "is Stopped and cannot report its device type");
        } else if (has_master) {
            refuse(strangers, node, "is a second node that does not report its device type");
        }
        has_master = true;
    }
    return !strangers->is_refused;
}

static bool fail(struct strangers *strangers)
{
    strangers->refusal = strangers->bus->error;
    return false;
}

/* Until the master is switched on, nobody acknowledges a frame, and a scan would only fill the queue. */
static bool await_acknowledge(struct strangers *strangers, int64_t deadline, bool (*is_interrupted)(void))
{
    struct bus *bus = strangers->bus;
    struct node_scan scan = {0};
    unsigned node = 1;
    while (strangers->network->stations[node] == NULL && node < NODE_ID_MAX) {
        node++;
    }
    if (!ask(bus, node)) {
        return fail(strangers);
    }
    while (bus_transmit_status(bus).unconfirmed > 0 && !is_interrupted()) {
        if (bus_now(bus) >= deadline) {
            return error_set(&strangers->refusal,
                             "%s: no node acknowledged the test's frame; check that the master is on, and check the "
                             "wiring, the termination and the bit rate",
                             bus->name);
        }
        if (node_scan_listen(&scan, bus, STEP) == BUS_FAILED) {
            return fail(strangers);
        }
    }
    return true;
}

bool strangers_survey(struct strangers *strangers, int64_t deadline, bool (*is_interrupted)(void))
{
    struct node_scan scan = {0};
    if (node_scan_listen(&scan, strangers->bus, LISTENING_TIME) == BUS_FAILED) {
        return fail(strangers);
    }
    if (strangers->is_refused || is_interrupted() || !await_acknowledge(strangers, deadline, is_interrupted)) {
        return is_interrupted() && !strangers->is_refused;
    }
    const enum bus_result result = node_scan_ask(&scan, strangers->bus, strangers->master_node, ANSWERING_TIME);
    for (size_t node = 1; node <= NODE_ID_MAX; node++) {
        strangers->nodes[node].was_asked = strangers->nodes[node].is_heard;
    }
    return result == BUS_OK || is_interrupted() ? strangers_review(strangers) : fail(strangers);
}
