/* Faults of the SDO server. */
#include "simulator/faults/common.h"

#include "simulator/device/sdo_server.h"

/* The default server, as it is before the frame that is coming in. */
static const struct sdo_server *server(const struct injector *injector)
{
    return &injector->device->servers[0];
}

static bool is_request(const struct injector *injector, const struct frame *frame, unsigned specifier)
{
    return injector_is_own(injector, frame, ID_SDO_REQUEST) && server(injector)->phase != SERVER_BLOCK_SEGMENT &&
           (frame->data[0] & SDO_SPECIFIER_MASK) == specifier;
}

static bool is_refusal(const struct injector *injector, const struct frame *frame)
{
    return injector_is_abort(injector, frame) && sdo_data(frame) == injector->fault->value;
}

static bool name_wrong_entry(struct injector *injector, struct frame *frame)
{
    if (injector_is_reply(injector, frame, SDO_REQUEST_UPLOAD, SDO_REPLY_UPLOAD) && requests_target(injector)) {
        *frame = sdo_frame(frame->id, frame->data[0], sdo_index(frame), (uint8_t)(sdo_sub(frame) + 1), sdo_data(frame));
    }
    return true;
}

static bool trim_reply(struct injector *injector, struct frame *frame)
{
    if (injector_is_reply(injector, frame, SDO_REQUEST_UPLOAD, SDO_REPLY_UPLOAD) &&
        (frame->data[0] & SDO_EXPEDITED) != 0) {
        frame->length = (uint8_t)(SDO_DATA_AT + sdo_expedited_size(frame->data[0]));
    }
    return true;
}

static bool read_as_zero(struct injector *injector, struct frame *frame)
{
    if (is_refusal(injector, frame) && injector_is_reply(injector, frame, SDO_REQUEST_UPLOAD, SDO_ABORT)) {
        const unsigned command = SDO_REPLY_UPLOAD | sdo_expedited_bits(1);
        *frame = sdo_frame(frame->id, command, sdo_index(frame), sdo_sub(frame), 0);
    }
    return true;
}

static bool swallow_refusal(struct injector *injector, struct frame *frame)
{
    return !is_refusal(injector, frame);
}

static bool ignore_sub_index_of_variables(struct injector *injector, struct frame *frame)
{
    const struct object *object = dictionary_object(injector->device->dictionary, sdo_index(frame));
    if (is_request(injector, frame, SDO_REQUEST_UPLOAD) && object != NULL && object->code == OBJECT_VAR &&
        sdo_sub(frame) != 0) {
        const struct frame reply =
            sdo_frame(ID_SDO_REPLY + injector->device->node, SDO_REPLY_UPLOAD | SDO_EXPEDITED, object->index,
                      sdo_sub(frame), (uint32_t)device_value(injector->device, object->index, 0));
        injector_send(injector, &reply, 0);
        return false;
    }
    return true;
}

static bool take_unsized_as_four(struct injector *injector, struct frame *frame)
{
    if (is_request(injector, frame, SDO_REQUEST_DOWNLOAD) && (frame->data[0] & SDO_EXPEDITED) != 0) {
        frame->data[0] |= SDO_SIZED;
    }
    return true;
}

static bool spoil_segment(struct injector *injector, struct frame *frame)
{
    frame->data[1] ^= is_request(injector, frame, SDO_REQUEST_DOWNLOAD_SEGMENT);
    return true;
}

static bool never_toggle(struct injector *injector, struct frame *frame)
{
    if (injector_is_reply(injector, frame, SDO_REQUEST_UPLOAD_SEGMENT, SDO_REPLY_UPLOAD_SEGMENT)) {
        frame->data[0] &= (uint8_t)~SDO_TOGGLE;
    }
    return true;
}

static bool take_any_toggle(struct injector *injector, struct frame *frame)
{
    if (is_request(injector, frame, SDO_REQUEST_UPLOAD_SEGMENT) ||
        is_request(injector, frame, SDO_REQUEST_DOWNLOAD_SEGMENT)) {
        injector->device->servers[0].toggle = frame->data[0] & SDO_TOGGLE;
    }
    return true;
}

static bool answer_from_open_transfer(struct injector *injector, struct frame *frame)
{
    if (is_request(injector, frame, SDO_REQUEST_UPLOAD) && server(injector)->phase == SERVER_UPLOAD_SEGMENT &&
        injector->count++ % 2 == 0) {
        *frame = sdo_frame(frame->id, SDO_REQUEST_UPLOAD, server(injector)->index, server(injector)->sub, 0);
    }
    return true;
}

static bool spoil_crc(struct injector *injector, struct frame *frame)
{
    const bool follows_acknowledgement =
        injector->request.data[0] == (SDO_REQUEST_BLOCK_UPLOAD | SDO_BLOCK_ACKNOWLEDGE);
    if (injector_is_own(injector, frame, ID_SDO_REPLY) && follows_acknowledgement &&
        server(injector)->sent >= server(injector)->data.length) {
        frame->data[AT_CRC] ^= server(injector)->uses_crc;
    }
    return true;
}

static bool is_block_end(const struct injector *injector, const struct frame *frame)
{
    return is_request(injector, frame, SDO_REQUEST_BLOCK_DOWNLOAD) && (frame->data[0] & SDO_BLOCK_END) != 0;
}

static bool count_padding_as_data(struct injector *injector, struct frame *frame)
{
    if (is_block_end(injector, frame)) {
        frame->data[0] = SDO_REQUEST_BLOCK_DOWNLOAD | SDO_BLOCK_END;
    }
    return true;
}

static bool skip_crc(struct injector *injector, struct frame *frame)
{
    if (is_block_end(injector, frame)) {
        injector->device->servers[0].uses_crc = false;
    }
    return true;
}

static bool is_block_step(const struct injector *injector, const struct frame *frame, unsigned step)
{
    return is_request(injector, frame, SDO_REQUEST_BLOCK_UPLOAD) && (frame->data[0] & SDO_BLOCK_STEP_MASK) == step;
}

static bool clamp_block_size(struct injector *injector, struct frame *frame)
{
    if (is_block_step(injector, frame, SDO_BLOCK_INITIATE)) {
        frame->data[AT_BLOCK_SIZE] = (uint8_t)earlier(frame->data[AT_BLOCK_SIZE], SDO_MAX_BLOCK_SIZE);
    }
    return true;
}

static bool clamp_acknowledgement(struct injector *injector, struct frame *frame)
{
    if (is_block_step(injector, frame, SDO_BLOCK_ACKNOWLEDGE)) {
        frame->data[AT_ACKNOWLEDGED] = (uint8_t)earlier(frame->data[AT_ACKNOWLEDGED], server(injector)->sequence);
    }
    return true;
}

static bool take_any_toggle_of_write(struct injector *injector, struct frame *frame)
{
    return !is_request(injector, frame, SDO_REQUEST_DOWNLOAD_SEGMENT) || take_any_toggle(injector, frame);
}

static bool ignore_wrong_toggle(struct injector *injector, struct frame *frame)
{
    const bool is_segment = is_request(injector, frame, SDO_REQUEST_UPLOAD_SEGMENT) ||
                            is_request(injector, frame, SDO_REQUEST_DOWNLOAD_SEGMENT);
    return !is_segment || (frame->data[0] & SDO_TOGGLE) == server(injector)->toggle;
}

static bool refuse_while_writing(struct injector *injector, struct frame *frame)
{
    if (is_request(injector, frame, SDO_REQUEST_DOWNLOAD) && server(injector)->phase == SERVER_DOWNLOAD_SEGMENT) {
        injector->device->servers[0].phase = SERVER_IDLE;
        injector_abort(injector, ABORT_COMMAND);
        return false;
    }
    return true;
}

static bool ignore_threshold(struct injector *injector, struct frame *frame)
{
    if (is_block_step(injector, frame, SDO_BLOCK_INITIATE)) {
        frame->data[AT_SWITCH_THRESHOLD] = SDO_EXPEDITED_SIZE;
    }
    return true;
}

static bool take_all_as_acknowledged(struct injector *injector, struct frame *frame)
{
    if (is_block_step(injector, frame, SDO_BLOCK_ACKNOWLEDGE)) {
        frame->data[AT_ACKNOWLEDGED] = (uint8_t)later(frame->data[AT_ACKNOWLEDGED], server(injector)->sequence);
    }
    return true;
}

static bool echo_written_value(struct injector *injector, struct frame *frame)
{
    if (injector_is_reply(injector, frame, SDO_REQUEST_DOWNLOAD, SDO_REPLY_DOWNLOAD)) {
        put_le(frame->data + SDO_DATA_AT, SDO_EXPEDITED_SIZE, sdo_data(&injector->request));
    }
    return true;
}

static bool invent_abort_code(struct injector *injector, struct frame *frame)
{
    frame->data[SDO_DATA_AT] ^= is_refusal(injector, frame);
    return true;
}

static bool always_send_crc(struct injector *injector, struct frame *frame)
{
    if (is_block_step(injector, frame, SDO_BLOCK_ACKNOWLEDGE)) {
        injector->device->servers[0].uses_crc = true;
    }
    return true;
}

const struct fault sdo_faults[] = {
    {"reserved-bytes-set", "The reply to a write repeats the value in its reserved bytes", "sdo.reply-fields",
     .outgoing = echo_written_value},
    {"own-abort-code", "Refuses a missing object with 06020001h", "sdo.reply-fields", .value = ABORT_NO_OBJECT,
     .outgoing = invent_abort_code},
    {"crc-not-negotiated", "Ends a block read with a CRC that was not asked for", "sdo.reply-fields",
     .incoming = always_send_crc},
    {"reply-names-wrong-entry", "The reply to a read of 1018h:02 names 1018h:03", "sdo.upload",
     .target = {OD_IDENTITY, IDENTITY_PRODUCT}, .outgoing = name_wrong_entry},
    {"short-replies", "Replies end after their last data byte", "sdo.frames", .outgoing = trim_reply},
    {"shared-node-id", "A second device answers each read", "sdo.node-id", .outgoing = answer_twice},
    {"missing-object-reads-zero", "A read of a missing object gives 0", "sdo.missing-object", .value = ABORT_NO_OBJECT,
     .outgoing = read_as_zero},
    {"sub-index-ignored", "A variable can be read at any sub-index", "sdo.missing-sub-index",
     .incoming = ignore_sub_index_of_variables},
    {"missing-object-written", "A write to a missing object is confirmed", "sdo.missing-write",
     .value = ABORT_NO_OBJECT, .outgoing = overlook_refusal},
    {"unknown-command-ignored", "An unknown SDO command gets no abort", "sdo.unknown-command", .value = ABORT_COMMAND,
     .outgoing = swallow_refusal},
    {"write-only-readable", "A write-only entry can be read", "sdo.write-only", "cia301", .value = ABORT_WRITE_ONLY,
     .outgoing = read_as_zero},
    {"parameter-read-only", "The scaling factor cannot be written", "sdo.write-back", "saw", .target = {0x6003},
     .value = ACCESS_RO, .edit = edit_access},
    {"read-only-writable", "Read-only entries can be written", "sdo.read-only", .value = ABORT_READ_ONLY,
     .outgoing = overlook_refusal},
    {"too-long-accepted", "A write of too many bytes is accepted", "sdo.too-long", .value = ABORT_TOO_LONG,
     .outgoing = overlook_refusal},
    {"too-short-accepted", "A write of too few bytes is accepted", "sdo.too-short", .value = ABORT_TOO_SHORT,
     .outgoing = overlook_refusal},
    {"toggle-stuck", "The segments of a read never toggle", "sdo.segmented-upload", .outgoing = never_toggle},
    {"write-lost", "A write to 1017h is confirmed, but not kept", "sdo.download", .target = {OD_HEARTBEAT_PRODUCER},
     .incoming = forget_write},
    {"unsized-write-refused", "A write without a size is treated as four bytes", "sdo.unsized-download",
     .incoming = take_unsized_as_four},
    {"segment-corrupted", "A segmented write stores a wrong bit", "sdo.segmented-download", .incoming = spoil_segment},
    {"toggle-unchecked", "Accepts a segment with either toggle bit", "sdo.toggle", .incoming = take_any_toggle},
    {"stale-transfer", "A new read is answered with data from an abandoned read", "sdo.restart",
     .incoming = answer_from_open_transfer},
    {"wrong-block-crc", "A block read ends with a wrong CRC", "sdo.block-upload", .outgoing = spoil_crc},
    {"block-padding-counted", "A block write treats the unused bytes as data", "sdo.block-download",
     .incoming = count_padding_as_data},
    {"block-crc-unchecked", "Accepts a block write with any CRC", "sdo.block-crc", .incoming = skip_crc},
    {"block-size-unchecked", "Accepts a block size above 127", "sdo.block-size", .incoming = clamp_block_size},
    {"block-sequence-unchecked", "Accepts an acknowledgement of segments that were not sent", "sdo.block-sequence",
     .incoming = clamp_acknowledgement},
    {"write-toggle-unchecked", "Accepts a written segment with either toggle bit", "sdo.toggle",
     .incoming = take_any_toggle_of_write},
    {"restart-refused", "Refuses a new write while an unfinished one is open", "sdo.restart",
     .incoming = refuse_while_writing},
    {"block-falls-back", "Answers a block read of a short value as a plain read", "sdo.block-upload",
     .incoming = ignore_threshold},
    {"block-not-repeated", "Never repeats a segment of a block", "sdo.block-repeat",
     .incoming = take_all_as_acknowledged},

    {"wrong-toggle-ignored", "Ignores a segment with the wrong toggle bit, without an abort",
     .incoming = ignore_wrong_toggle, .kind = FAULT_VARIANT},
    {0},
};
