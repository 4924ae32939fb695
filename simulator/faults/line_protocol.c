/* Breaches of CiA 301 on a running line, for 'analyze' to find. Most need frames that the line's master never sends. */
#include "simulator/faults/common.h"

#include "canopen/emcy.h"

#define STEP (50 * MILLISECOND)

enum {
    RESTRICTED_ID = 0x180,
    SPARE_TPDO = OD_TPDO_COMMUNICATION + PREDEFINED_PDOS,
    GUARD_REQUESTS = 5,
};

static uint8_t node_of(const struct injector *injector)
{
    return injector->device->node;
}

static void send(struct injector *injector, struct frame frame, int64_t delay)
{
    injector_send(injector, &frame, delay);
}

static bool lengthen_sync(struct injector *injector, struct frame *frame)
{
    frame->length = is_sync(frame) && is_onset(injector) ? 2 : frame->length;
    return true;
}

static bool count_in_twos(struct injector *injector, struct frame *frame)
{
    if (is_sync(frame)) {
        frame->length = 1;
        frame->data[0] = (uint8_t)(1 + 2 * (injector->count++ % 4));
    }
    return true;
}

/* One byte, on the identifier `value`. */
static int64_t send_one_byte(struct injector *injector)
{
    if (is_onset(injector)) {
        send(injector, frame_make((uint32_t)injector->fault->value, (const uint8_t[]){NMT_START}, 1), 0);
    }
    return NEVER;
}

static int64_t send_short_emergency(struct injector *injector)
{
    if (is_onset(injector)) {
        send(injector, frame_make(ID_EMCY + node_of(injector), NULL, EMCY_DATA_AT), 0);
    }
    return NEVER;
}

static bool lengthen_heartbeat(struct injector *injector, struct frame *frame)
{
    frame->length = is_heartbeat(injector, frame) ? FRAME_CLASSIC_SIZE : frame->length;
    return true;
}

static int64_t use_restricted_id(struct injector *injector)
{
    const uint8_t node = node_of(injector);
    if (is_onset(injector)) {
        const unsigned write = SDO_REQUEST_DOWNLOAD | sdo_expedited_bits(sizeof(uint32_t));
        send(injector, sdo_frame(ID_SDO_REQUEST + node, write, SPARE_TPDO, PDO_SUB_COB_ID, RESTRICTED_ID), 0);
        send(injector, sdo_frame(ID_SDO_REPLY + node, SDO_REPLY_DOWNLOAD, SPARE_TPDO, PDO_SUB_COB_ID, 0), STEP);
        send(injector, frame_make(RESTRICTED_ID, NULL, 1), 2 * STEP);
    }
    return NEVER;
}

static bool pause_rpdos(struct injector *injector, struct frame *frame)
{
    return predefined_rpdo_node(frame->id) == 0 || !is_active(injector);
}

/* A further node is guarded for a while. `value` is the toggle bit of every second reply. */
static int64_t guard_for_a_while(struct injector *injector)
{
    const uint32_t id = ID_HEARTBEAT + NODE_ID_MAX;
    const int64_t count = is_onset(injector) ? GUARD_REQUESTS : 0;
    for (int64_t i = 0; i < count; i++) {
        const uint8_t state = (uint8_t)(NMT_OPERATIONAL | (i % 2) * injector->fault->value);
        send(injector, frame_make_remote(id, 1), i * STEP);
        send(injector, frame_make(id, &state, 1), i * STEP + MILLISECOND);
    }
    return NEVER;
}

/* The command goes out in the master's name, and the device does not get it. */
static int64_t miss_stop(struct injector *injector)
{
    if (is_onset(injector)) {
        send(injector, nmt_frame(NMT_STOP, node_of(injector)), 0);
    }
    return NEVER;
}

/* The device stops, and a second later sends a frame on the identifier `value` plus its node-ID. */
static int64_t speak_while_stopped(struct injector *injector)
{
    const uint8_t node = node_of(injector);
    const struct frame stop = nmt_frame(NMT_STOP, node);
    if (is_onset(injector)) {
        injector_deliver(injector, &stop);
        send(injector, stop, 0);
        send(injector, frame_make((uint32_t)injector->fault->value + node, NULL, FRAME_CLASSIC_SIZE), SECOND);
    }
    return NEVER;
}

static bool answer_for_another_entry(struct injector *injector, struct frame *frame)
{
    if (injector_is_reply(injector, frame, SDO_REQUEST_UPLOAD, SDO_REPLY_UPLOAD) && injector->count++ == 0) {
        frame->data[SDO_DATA_AT - 1]++;
    }
    return true;
}

static bool set_unused_bit(struct injector *injector, struct frame *frame)
{
    if (injector_is_reply(injector, frame, SDO_REQUEST_DOWNLOAD, SDO_REPLY_DOWNLOAD)) {
        frame->data[0] |= 1;
    }
    return true;
}

const struct fault line_protocol_faults[] = {
    {"line-long-sync", "One SYNC has two bytes", LINE("traffic.sync-frame", "master"), .outgoing = lengthen_sync},
    {"line-sync-counter", "The master's SYNC counter counts in steps of 2", LINE("traffic.sync-counter", "master"),
     .outgoing = count_in_twos},
    {"line-short-time", "The master sends a TIME frame of one byte", LINE("traffic.time-frame", "master"),
     .value = ID_TIME, .tick = send_one_byte},
    {"line-short-nmt", "The master sends an NMT command of one byte", LINE("traffic.nmt-frame", "master"),
     .value = ID_NMT, .tick = send_one_byte},
    {"line-short-emcy", "The saw sends an EMCY frame of three bytes", LINE("traffic.emcy-frame", "saw"),
     .tick = send_short_emergency},
    {"line-long-heartbeat", "The saw's heartbeats have eight bytes", LINE("traffic.heartbeat-frame", "saw"),
     .outgoing = lengthen_heartbeat},
    {"line-restricted-id", "The saw sends a TPDO on the identifier 180h", LINE("traffic.pdo-identifier", "saw"),
     .tick = use_restricted_id},
    {"line-rpdo-pause", "The master's RPDOs pause for 300 ms", LINE("traffic.rpdo-pause", "master"),
     .value = 300 * MILLISECOND, .outgoing = pause_rpdos},
    {"line-toggle-stuck", "A guarded node never toggles its replies", LINE("traffic.guarding-toggle", "master"),
     .tick = guard_for_a_while},
    {"line-guarding-ends", "The master guards a node only five times", LINE("traffic.guarding-requests", "master"),
     .value = NMT_GUARD_TOGGLE, .tick = guard_for_a_while},
    {"line-stop-ignored", "The saw ignores an NMT stop", LINE("traffic.nmt-command", "saw"), .tick = miss_stop},
    {"line-pdo-in-stopped", "The saw sends a TPDO while it is Stopped", LINE("traffic.pdo-state", "saw"),
     .value = ID_TPDO1, .tick = speak_while_stopped},
    {"line-sdo-in-stopped", "The saw sends an SDO reply while it is Stopped", LINE("traffic.stopped-sdo", "saw"),
     .value = ID_SDO_REPLY, .tick = speak_while_stopped},
    {"line-emcy-in-stopped", "The saw sends an EMCY while it is Stopped", LINE("traffic.stopped-emcy", "saw"),
     .value = ID_EMCY, .tick = speak_while_stopped},
    {"line-wrong-entry", "The saw answers the master's first read with another entry",
     LINE("traffic.sdo-protocol", "saw"), .outgoing = answer_for_another_entry},
    {"line-unused-sdo-bit", "The saw sets an unused bit in its replies to writes", LINE("traffic.sdo-fields", "saw"),
     .outgoing = set_unused_bit},
    {"line-shared-node-id", "A second device answers the reads that go to the saw", LINE("traffic.node-id", "saw"),
     .outgoing = answer_twice},
    {"line-unannounced-output", "The co-extruder reports an output that its configuration word does not announce",
     LINE("traffic.zero-while-off", "coextruder"), .target = {OD_CONFIGURATION_WORD}, .outgoing = report_value},
    {0},
};
