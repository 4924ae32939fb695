/* What real devices and buses do within the rules, and a bus on which no device can be tested. */
#include "simulator/faults/common.h"

#define NEIGHBOUR_PERIOD (10 * MILLISECOND)
#define MASTER_PERIOD (20 * MILLISECOND)
#define QUEUE_DELAY (2 * MILLISECOND)

enum {
    NEIGHBOUR_NODE = 99,
    BEATS_PER_HEARTBEAT = 10,
    EXTENDED_PREFIX = 0x18FF0000,
};

static bool delay_replies(struct injector *injector, struct frame *frame)
{
    if (!injector_is_own(injector, frame, ID_SDO_REPLY)) {
        return true;
    }
    injector_send(injector, frame, injector->fault->value);
    return false;
}

static bool is_awake(struct injector *injector, struct frame *frame)
{
    (void)frame;
    return injector->until == 0;
}

static bool sleep_on_reset(struct injector *injector, struct frame *frame)
{
    const uint8_t command = device_command_in(injector->device, frame);
    if (injector->until == 0 && (command == NMT_RESET_NODE || command == NMT_RESET_COMMUNICATION)) {
        injector->kept = *frame;
        injector->until = injector->now + injector->fault->value;
    }
    return is_awake(injector, frame);
}

static int64_t finish_reset(struct injector *injector)
{
    if (injector->until != 0 && injector->now >= injector->until) {
        injector->until = 0;
        injector_deliver(injector, &injector->kept);
    }
    return injector->until != 0 ? injector->until : NEVER;
}

/* Only where CiA's test tool accepts the general code, and the standard names no other. */
static bool generalise_abort(struct injector *injector, struct frame *frame)
{
    static const uint32_t codes[] = {ABORT_COMMAND,   ABORT_BLOCK_SIZE, ABORT_SEQUENCE,  ABORT_ACCESS, ABORT_WRITE_ONLY,
                                     ABORT_READ_ONLY, ABORT_TOO_LONG,   ABORT_TOO_SHORT, ABORT_NO_SUB, ABORT_TOO_HIGH,
                                     ABORT_TOO_LOW,   ABORT_NO_DATA,    ABORT_NO_OBJECT};
    const bool maps_nothing = sdo_data(frame) == ABORT_NO_OBJECT && index_is_pdo_mapping(sdo_index(frame)) &&
                              dictionary_object(injector->device->dictionary, sdo_index(frame)) != NULL;
    const bool is_reserved_entry = index_is_pdo_communication(sdo_index(frame)) && sdo_data(frame) == ABORT_NO_SUB;
    for (size_t i = 0; injector_is_abort(injector, frame) && !is_reserved_entry && !maps_nothing && i < COUNT_OF(codes);
         i++) {
        if (sdo_data(frame) == codes[i]) {
            put_le(frame->data + SDO_DATA_AT, SDO_EXPEDITED_SIZE, ABORT_GENERAL);
        }
    }
    return true;
}

static bool omit_size(struct injector *injector, struct frame *frame)
{
    if (injector_is_reply(injector, frame, SDO_REQUEST_UPLOAD, SDO_REPLY_UPLOAD)) {
        const bool is_expedited = (frame->data[0] & SDO_EXPEDITED) != 0;
        *frame = sdo_frame(frame->id, SDO_REPLY_UPLOAD | (frame->data[0] & SDO_EXPEDITED), sdo_index(frame),
                           sdo_sub(frame), is_expedited ? sdo_data(frame) : 0);
    }
    return true;
}

static bool pad_to_four_bytes(struct injector *injector, struct frame *frame)
{
    if (injector_is_reply(injector, frame, SDO_REQUEST_UPLOAD, SDO_REPLY_UPLOAD) &&
        (frame->data[0] & SDO_EXPEDITED) != 0) {
        frame->data[0] = (uint8_t)(SDO_REPLY_UPLOAD | sdo_expedited_bits(SDO_EXPEDITED_SIZE));
    }
    return true;
}

static bool note_boot_up(struct injector *injector, struct frame *frame)
{
    injector->count += is_boot_up(injector, frame);
    return true;
}

static int64_t start_after_boot_up(struct injector *injector)
{
    if (injector->count > 0) {
        const struct frame start = nmt_frame(NMT_START, injector->device->node);
        injector->count = 0;
        injector_deliver(injector, &start);
    }
    return NEVER;
}

/* An NMT command does not call back a frame that waits in the queue. */
static bool queue_frames(struct injector *injector, struct frame *frame)
{
    if (injector_pdo(injector, frame) == NULL && !injector_is_own(injector, frame, ID_HEARTBEAT)) {
        return true;
    }
    injector_send(injector, frame, QUEUE_DELAY);
    return false;
}

static bool refuse_blocks(struct injector *injector, struct frame *frame)
{
    const unsigned specifier = frame->data[0] & SDO_SPECIFIER_MASK;
    if (!injector_is_own(injector, frame, ID_SDO_REQUEST) ||
        (specifier != SDO_REQUEST_BLOCK_UPLOAD && specifier != SDO_REQUEST_BLOCK_DOWNLOAD)) {
        return true;
    }
    injector_abort(injector, ABORT_COMMAND);
    return false;
}

static uint32_t neighbour(const struct injector *injector)
{
    return injector->device->node == NEIGHBOUR_NODE ? NEIGHBOUR_NODE + 1 : NEIGHBOUR_NODE;
}

static void send_neighbours_heartbeat(struct injector *injector)
{
    if (injector->count++ % BEATS_PER_HEARTBEAT == 0) {
        const struct frame heartbeat = frame_make(ID_HEARTBEAT + neighbour(injector), &(uint8_t){NMT_OPERATIONAL}, 1);
        injector_send(injector, &heartbeat, 0);
    }
}

static int64_t talk_as_neighbour(struct injector *injector)
{
    if (injector_beats(injector, NEIGHBOUR_PERIOD)) {
        const struct frame pdo = frame_make(ID_TPDO1 + neighbour(injector), &(uint8_t){(uint8_t)injector->count}, 1);
        injector_send(injector, &pdo, 0);
        send_neighbours_heartbeat(injector);
    }
    return injector->until;
}

/* The low eleven bits are the device's own identifiers, to catch whoever masks the rest away. */
static int64_t talk_in_29_bits(struct injector *injector)
{
    static const uint32_t bases[] = {ID_EMCY, ID_TPDO1, ID_SDO_REPLY, ID_HEARTBEAT};
    if (injector_beats(injector, NEIGHBOUR_PERIOD)) {
        const size_t turn = (size_t)injector->count++;
        const uint32_t prefix = turn / COUNT_OF(bases) % 2 == 0 ? EXTENDED_PREFIX : 0;
        struct frame frame =
            frame_make(prefix | (bases[turn % COUNT_OF(bases)] + injector->device->node), NULL, FRAME_CLASSIC_SIZE);
        frame.flags |= FRAME_EXTENDED;
        injector_send(injector, &frame, 0);
    }
    return injector->until;
}

static int64_t talk_as_master(struct injector *injector)
{
    if (injector_beats(injector, MASTER_PERIOD)) {
        const struct frame sync = frame_make(ID_SYNC, NULL, 0);
        injector_send(injector, &sync, 0);
        send_neighbours_heartbeat(injector);
    }
    return injector->until;
}

static bool is_too_short(const struct device *device, uint16_t index, uint64_t length)
{
    const struct profile_entry *row = profile_entry(device->profile, index, 0);
    const struct profile_entry *minimum = profile_entry_by_role(device->profile, ROLE_MINIMUM_LENGTH);
    return row != NULL && row->role == ROLE_SET_LENGTH && minimum != NULL && length > 0 &&
           (int64_t)length < device_value(device, minimum->index, 0);
}

static bool refuse_short_lengths(struct injector *injector, struct frame *frame)
{
    if (is_write_to_target(injector, frame) && is_too_short(injector->device, sdo_index(frame), sdo_data(frame))) {
        injector_abort(injector, ABORT_TOO_LOW);
        return false;
    }
    const struct pdo_channel *channel = injector_pdo(injector, frame);
    unsigned offset = 0;
    for (size_t i = 0; channel != NULL && i < channel->pdo.count; offset += channel->pdo.mapped[i++].bits) {
        const struct mapped mapped = channel->pdo.mapped[i];
        if (is_too_short(injector->device, mapped.index, pdo_get_bits(frame->data, offset, mapped.bits))) {
            pdo_put_bits(frame->data, offset, mapped.bits, (uint64_t)device_value(injector->device, mapped.index, 0));
        }
    }
    return true;
}

static bool refuse_most_types(struct injector *injector, struct frame *frame)
{
    const uint8_t type = frame->data[SDO_DATA_AT];
    if (is_write_to_target(injector, frame) && index_is_pdo_communication(sdo_index(frame)) &&
        index_is_tpdo(sdo_index(frame)) && sdo_sub(frame) == PDO_SUB_TYPE && type != PDO_TYPE_EVERY_SYNC &&
        type != PDO_TYPE_EVENT_MANUFACTURER) {
        injector_abort(injector, ABORT_VALUE);
        return false;
    }
    return true;
}

static bool count_from_start_value(struct injector *injector, struct frame *frame)
{
    for (size_t i = 0; is_sync(frame) && frame->length > 0 && i < injector->device->channel_count; i++) {
        struct pdo_channel *channel = &injector->device->channels[i];
        channel->started |= device_value(injector->device, channel->pdo.index, PDO_SUB_SYNC_START) == frame->data[0];
    }
    return true;
}

static bool check_mapping_at_count(struct injector *injector, struct frame *frame)
{
    const bool is_wrong_entry =
        index_is_pdo_mapping(sdo_index(frame)) && sdo_sub(frame) != 0 &&
        dictionary_entry(injector->device->dictionary, sdo_index(frame), sdo_sub(frame)) != NULL &&
        (sdo_data(frame) == ABORT_NOT_MAPPABLE || sdo_data(frame) == ABORT_NO_OBJECT);
    return !is_wrong_entry || overlook_target(injector, frame);
}

/* Not where the profile table defines the COB-ID. */
static bool requests_free_cob_id(const struct injector *injector)
{
    const struct profile_entry *row =
        profile_entry(injector->device->profile, sdo_index(&injector->request), PDO_SUB_COB_ID);
    return requests_target(injector) && row != NULL && row->range.count == 0;
}

static bool send_in_29_bits(struct injector *injector, struct frame *frame)
{
    if (is_tpdo(injector, frame)) {
        const int64_t cob_id = device_value(injector->device, injector_pdo(injector, frame)->pdo.index, PDO_SUB_COB_ID);
        frame->flags |= (cob_id & COB_ID_EXTENDED) != 0 ? FRAME_EXTENDED : 0;
    }
    return !requests_free_cob_id(injector) || (sdo_data(&injector->request) & COB_ID_EXTENDED) == 0 ||
           overlook_target(injector, frame);
}

const struct fault variants[] = {
    {"slow-replies", "Each SDO reply takes 40 ms", .value = 40 * MILLISECOND, .outgoing = delay_replies,
     .kind = FAULT_VARIANT},
    {"slow-boot", "Neither receives nor sends for 3 s after each reset", .value = 3 * SECOND,
     .incoming = sleep_on_reset, .outgoing = is_awake, .tick = finish_reset, .kind = FAULT_VARIANT},
    {"general-aborts", "Aborts with 08000000h wherever that is accepted", .outgoing = generalise_abort,
     .kind = FAULT_VARIANT},
    {"unsized-uploads", "Gives no size when it answers a read", .outgoing = omit_size, .kind = FAULT_VARIANT},
    {"four-byte-replies", "Answers a read of a smaller value with four bytes", .outgoing = pad_to_four_bytes,
     .kind = FAULT_VARIANT},
    {"self-start", "Enters Operational by itself after each boot-up", .outgoing = note_boot_up,
     .tick = start_after_boot_up, .kind = FAULT_VARIANT},
    {"queued-frames", "PDOs and heartbeats wait 2 ms in a queue, so some follow an NMT command",
     .outgoing = queue_frames, .kind = FAULT_VARIANT},
    {"no-block-transfer", "Has no SDO block transfer", .incoming = refuse_blocks, .kind = FAULT_VARIANT},
    {"structure-entry", "1000h has the optional sub-index FFh", .target = {OD_DEVICE_TYPE},
     .value = TYPE_UNSIGNED32 << 8 | OBJECT_VAR, .edit = edit_structure, .kind = FAULT_VARIANT},
    {"sync-window", "Has a synchronous window of 5 ms stored", .target = {OD_SYNC_WINDOW}, .value = 5000,
     .edit = edit_default, .kind = FAULT_VARIANT},
    {"other-nodes", "Node 99 sends heartbeats and a PDO", .tick = talk_as_neighbour, .kind = FAULT_VARIANT},
    {"extended-traffic", "Frames with 29-bit identifiers share the bus", .tick = talk_in_29_bits,
     .kind = FAULT_VARIANT},
    {"minimum-length", "A saw refuses a set length below its minimum product length, except 0",
     .incoming = refuse_short_lengths, .kind = FAULT_VARIANT},
    {"few-transmission-types", "A TPDO accepts only the transmission types 1 and 254", .incoming = refuse_most_types,
     .kind = FAULT_VARIANT},
    {"late-mapping-check", "Accepts any mapping entry, and refuses a wrong one when the count is set",
     .outgoing = check_mapping_at_count, .kind = FAULT_VARIANT},
    {"start-value-counts-as-first",
     "A TPDO of type n comes at the n-th SYNC, counted from the SYNC with its start value",
     .incoming = count_from_start_value, .kind = FAULT_VARIANT},
    {"extended-tpdos", "A TPDO accepts bit 29 in its COB-ID, and is then sent as a 29-bit frame", TPDOS(PDO_SUB_COB_ID),
     .value = COB_ID_EXTENDED, .outgoing = send_in_29_bits, .misread = misread_without_bits, .kind = FAULT_VARIANT},
    {"other-master", "Another master sends SYNC and heartbeats", .tick = talk_as_master, .kind = FAULT_OF_BUS},
    {0},
};
