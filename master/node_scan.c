#include "master/node_scan.h"

#include "canopen/lss.h"
#include "canopen/nmt.h"
#include "canopen/objects.h"
#include "canopen/sdo.h"

#include <string.h>

/* Keeps a scan within the short transmit queue of Linux, and light on a bus that is in use. */
#define ASKING_GAP MILLISECOND
#define LISTENING_TIME (500 * MILLISECOND)

static bool is_from_master(const struct frame *frame)
{
    const bool is_request = frame->id > ID_SDO_REQUEST && frame->id <= ID_SDO_REQUEST + NODE_ID_MAX;
    return frame->id == ID_NMT || frame->id == ID_SYNC || frame->id == ID_LSS_REQUEST || is_request;
}

bool scanned_replies_differ(const struct scanned_node *node)
{
    return memcmp(node->replies[0].data, node->replies[1].data, FRAME_CLASSIC_SIZE) != 0;
}

/* Two devices with one node-ID both answer a read. Other transfers are left out, since their segments have no entry. */
static void pair_reads(struct scanned_node *node, const struct frame *frame, bool is_request)
{
    const bool is_upload =
        (frame->data[0] & SDO_SPECIFIER_MASK) == SDO_REQUEST_UPLOAD; /* the same in both directions */
    if (is_request) {
        node->open_reads += is_upload;
        node->reply.length = 0;
    } else if (node->open_reads > 0) {
        node->reply = *frame;
        node->reply.length = --node->open_reads == 0 && is_upload ? frame->length : 0;
    } else if (node->reply.length > 0 && is_upload && sdo_index(frame) == sdo_index(&node->reply) &&
               sdo_sub(frame) == sdo_sub(&node->reply) && !scanned_replies_differ(node)) {
        node->replies[0] = node->reply;
        node->replies[1] = *frame;
        node->has_answered_twice = true;
    }
}

void node_scan_note(struct node_scan *node_scan, const struct frame *frame)
{
    const uint32_t base = frame->id & ~(uint32_t)ID_NODE_MASK;
    if (frame_is_plain(frame) && (base == ID_SDO_REQUEST || base == ID_SDO_REPLY)) {
        pair_reads(&node_scan->nodes[frame->id & ID_NODE_MASK], frame, base == ID_SDO_REQUEST);
    }
    if ((frame->flags & FRAME_OWN) != 0) {
        return;
    }
    node_scan->error_frames += (frame->flags & FRAME_ERROR) != 0;
    const bool is_guarding = frame->flags == FRAME_REMOTE && base == ID_HEARTBEAT;
    if (!node_scan->has_master && (is_guarding || (frame_is_plain(frame) && is_from_master(frame)))) {
        node_scan->has_master = true;
        node_scan->master_frame = *frame;
    }
    if (!frame_is_plain(frame) || is_from_master(frame) || base == frame->id ||
        (base > ID_SDO_REPLY && base != ID_HEARTBEAT)) {
        return;
    }
    struct scanned_node *node = &node_scan->nodes[frame->id & ID_NODE_MASK];
    node->heard = true;
    node->answers |= base == ID_SDO_REPLY;
    if (base == ID_HEARTBEAT && frame->length > 0) {
        node->has_state = true;
        node->state = frame->data[0] & (uint8_t)~NMT_GUARD_TOGGLE;
    }
}

enum bus_result node_scan_listen(struct node_scan *node_scan, struct bus *bus, int64_t duration)
{
    const int64_t deadline = bus_now(bus) + duration;
    for (;;) {
        struct frame frame;
        const enum bus_result result = bus_receive(bus, &frame, deadline);
        if (result != BUS_OK) {
            return result == BUS_TIMEOUT ? BUS_OK : result;
        }
        node_scan_note(node_scan, &frame);
        if (bus_now(bus) > deadline + duration) { /* the frames come faster than they are read */
            return BUS_OK;
        }
    }
}

/* A lone SDO request is a tool passing by, such as a simulator asking if its node-ID is free. A master goes on. */
bool node_scan_listen_for_master(struct node_scan *heard, bool may_share, node_scan_listener *listen, void *context)
{
    if (!listen(context, LISTENING_TIME)) {
        return false;
    }
    if (!heard->has_master || heard->master_frame.id <= ID_SDO_REQUEST || may_share) {
        return true;
    }
    heard->has_master = false;
    return listen(context, 3 * LISTENING_TIME);
}

enum bus_result node_scan_ask(struct node_scan *node_scan, struct bus *bus, uint8_t except, int64_t patience)
{
    enum bus_result result = BUS_OK;
    for (uint8_t node = 1; node <= (uint8_t)NODE_ID_MAX && result == BUS_OK; node++) {
        const struct frame request = sdo_frame(ID_SDO_REQUEST + node, SDO_REQUEST_UPLOAD, OD_DEVICE_TYPE, 0, 0);
        result = node != except ? bus_send(bus, &request) : BUS_OK;
        result = result == BUS_OK ? node_scan_listen(node_scan, bus, ASKING_GAP) : result;
    }
    return result == BUS_OK ? node_scan_listen(node_scan, bus, patience) : result;
}

bool node_scan_has_node(const struct node_scan *node_scan, uint8_t node)
{
    return node_scan->nodes[node].answers || node_scan->nodes[node].has_state;
}

struct label node_scan_nodes_label(const struct node_scan *node_scan)
{
    struct label label = {""};
    for (uint8_t node = 1; node <= (uint8_t)NODE_ID_MAX; node++) {
        if (node_scan_has_node(node_scan, node)) {
            label_append(&label, "%s%u", label.text[0] != '\0' ? ", " : "", node);
        }
    }
    return label;
}

const char *node_scan_silence_hint(const struct node_scan *node_scan)
{
    return node_scan->error_frames > 0
               ? "the bus shows error frames, so check the bit rate (--bitrate) and the termination"
               : "a new node may have no node-ID yet ('cia420 lss find'); else check the power, the wiring and the bit "
                 "rate (--bitrate)";
}
