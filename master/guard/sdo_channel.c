#include "master/guard/sdo_channel.h"

#include <string.h>

static bool is_block_segment(const struct sdo_channel *channel, const struct frame *request)
{
    return channel->state == CHANNEL_BLOCK_SEGMENTS && request->data[0] != SDO_ABORT;
}

static enum request_kind take_segment(const struct sdo_channel *channel, const struct frame *request, size_t size,
                                      bool is_last, struct write *write)
{
    const bool continues = channel->state == CHANNEL_DOWNLOAD || channel->state == CHANNEL_BLOCK_SEGMENTS;
    write->offset = continues ? channel->offset : 0;
    write->before = continues ? channel->head : 0;
    write->size = size;
    write->padding = SDO_SEGMENT_SIZE - size;
    write->is_last = is_last;
    memcpy(write->bytes, request->data + 1, SDO_SEGMENT_SIZE);
    return REQUEST_WRITES;
}

/* Only the end frame says how much of the last segment counts, so until then the announced size stands in. */
static enum request_kind take_block_segment(const struct sdo_channel *channel, const struct frame *request,
                                            struct write *write)
{
    const bool is_last = (request->data[0] & SDO_BLOCK_LAST) != 0;
    const size_t left = channel->announced > channel->offset ? channel->announced - channel->offset : SDO_SEGMENT_SIZE;
    if ((request->data[0] & ~SDO_BLOCK_LAST) != channel->sequence + 1) {
        return REQUEST_UNORDERED;
    }
    return take_segment(channel, request, is_last && left < SDO_SEGMENT_SIZE ? left : SDO_SEGMENT_SIZE, is_last, write);
}

static bool ends_block_download(uint8_t command)
{
    return (command & (SDO_SPECIFIER_MASK | SDO_BLOCK_END)) == (SDO_REQUEST_BLOCK_DOWNLOAD | SDO_BLOCK_END);
}

/* An end frame that states another size than was announced cuts the value short, or adds padding to it. */
static enum request_kind take_block_end(const struct sdo_channel *channel, uint8_t command, struct write *write)
{
    const size_t in_last = SDO_SEGMENT_SIZE - sdo_block_end_unused(command);
    const size_t last_at = channel->offset > 0 ? (channel->offset - 1) / SDO_SEGMENT_SIZE * SDO_SEGMENT_SIZE : 0;
    if (channel->state != CHANNEL_BLOCK_END || last_at + in_last == channel->offset) {
        return REQUEST_OPENS;
    }
    write->size = last_at == 0 ? in_last : sizeof channel->head;
    write->is_last = true;
    put_le(write->bytes, write->size, channel->head);
    return REQUEST_WRITES;
}

enum request_kind channel_classify(const struct sdo_channel *channel, const struct frame *request, struct write *write)
{
    const uint8_t command = request->data[0];
    *write = (struct write){channel->index, channel->sub};
    if (is_block_segment(channel, request)) {
        return take_block_segment(channel, request, write);
    }
    if (ends_block_download(command)) {
        return take_block_end(channel, command, write);
    }
    switch (command & SDO_SPECIFIER_MASK) {
    case SDO_REQUEST_UPLOAD:
    case SDO_REQUEST_UPLOAD_SEGMENT:
    case SDO_REQUEST_BLOCK_UPLOAD:
    case SDO_ABORT:
        return REQUEST_READS;
    case SDO_REQUEST_DOWNLOAD_SEGMENT:
        return take_segment(channel, request, sdo_segment_size(command), (command & SDO_LAST) != 0, write);
    default:
        break;
    }
    *write = (struct write){sdo_index(request), sdo_sub(request)};
    const bool is_download = (command & SDO_SPECIFIER_MASK) == SDO_REQUEST_DOWNLOAD;
    if ((command & SDO_SPECIFIER_MASK) == SDO_REQUEST_BLOCK_DOWNLOAD ||
        (is_download && (command & SDO_EXPEDITED) == 0)) {
        return REQUEST_OPENS;
    }
    /* A faulty node may take an unknown command for a write too. */
    write->size = is_download ? sdo_expedited_size(command) : SDO_EXPEDITED_SIZE;
    write->padding = SDO_EXPEDITED_SIZE - write->size;
    write->is_last = true;
    memcpy(write->bytes, request->data + SDO_DATA_AT, SDO_EXPEDITED_SIZE);
    return REQUEST_WRITES;
}

static void begin(struct sdo_channel *channel, enum channel_state state, const struct frame *request, bool is_sized)
{
    text_clear(&channel->upload);
    *channel = (struct sdo_channel){state, sdo_index(request), sdo_sub(request), is_sized ? sdo_data(request) : 0,
                                    .upload = channel->upload};
}

static void note_data(struct sdo_channel *channel, struct known_node *node, const struct write *write)
{
    const size_t end = write->offset + write->size;
    channel->is_whole = write->is_last && end <= sizeof channel->head &&
                        end == known_size(node, write->index, write->sub) && write->offset == channel->offset;
    write_note_sent(node, write, false);
    for (size_t i = 0; i < write->size + write->padding && write->offset + i < sizeof channel->head; i++) {
        channel->head |= (uint64_t)(i < write->size || write->is_last ? write->bytes[i] : 0)
                         << (8 * (write->offset + i));
    }
    channel->offset = end;
}

/* Of entries that give nothing, the guard needs to remember only those whose absence lifts a rule. */
static bool matters_if_absent(uint16_t index)
{
    return index == OD_HEARTBEAT_CONSUMER || index >> 8 == OD_PROFILE_AREA >> 8;
}

void channel_note_request(struct sdo_channel *channel, struct known_node *node, const struct frame *request)
{
    struct write write;
    const uint8_t command = request->data[0];
    const unsigned specifier = command & SDO_SPECIFIER_MASK;
    const enum request_kind kind = channel_classify(channel, request, &write);
    if (is_block_segment(channel, request)) {
        channel->sequence++;
    } else if (specifier == SDO_ABORT) {
        channel->state = CHANNEL_IDLE;
    } else if (specifier == SDO_REQUEST_UPLOAD) {
        begin(channel, CHANNEL_UPLOAD, request, false);
        if (matters_if_absent(channel->index) || profile_entry(node->profile, channel->index, channel->sub) != NULL) {
            known_add(node, channel->index, channel->sub);
        }
    } else if (specifier == SDO_REQUEST_BLOCK_UPLOAD && (command & SDO_BLOCK_STEP_MASK) == SDO_BLOCK_INITIATE) {
        begin(channel, CHANNEL_BLOCK_UPLOAD, request, false);
    } else if (specifier == SDO_REQUEST_DOWNLOAD) {
        begin(channel, CHANNEL_DOWNLOAD, request, (command & (SDO_EXPEDITED | SDO_SIZED)) == SDO_SIZED);
    } else if (specifier == SDO_REQUEST_BLOCK_DOWNLOAD && !ends_block_download(command)) {
        begin(channel, CHANNEL_BLOCK_ASKED, request, (command & SDO_BLOCK_SIZED) != 0);
    }
    if (kind == REQUEST_WRITES) {
        note_data(channel, node, &write);
    }
    if (channel->state == CHANNEL_BLOCK_SEGMENTS && write.is_last) {
        channel->state = CHANNEL_BLOCK_END;
    }
}

static void take_upload(struct sdo_channel *channel, struct known_node *node, const uint8_t *bytes, size_t size,
                        bool is_last, int64_t now)
{
    text_append_bytes(&channel->upload, bytes, size);
    const bool fits = channel->upload.length <= KNOWN_MAX_SIZE;
    if (is_last && fits) {
        known_note_read(node, channel->index, channel->sub, &channel->upload, now);
    }
    channel->state = is_last || !fits ? CHANNEL_IDLE : CHANNEL_UPLOAD_SEGMENTS;
}

static void confirm(struct sdo_channel *channel, struct known_node *node)
{
    if (channel->is_whole) {
        known_add(node, channel->index, channel->sub)->is_current = true;
        channel->state = CHANNEL_IDLE;
    }
}

/* The segments after the one that is acknowledged are sent again. */
static void take_acknowledgement(struct sdo_channel *channel, uint8_t sequence)
{
    if (sequence < channel->sequence) {
        channel->state = CHANNEL_BLOCK_SEGMENTS;
        channel->offset = channel->block_offset + (size_t)sequence * SDO_SEGMENT_SIZE;
        channel->head &=
            channel->offset < sizeof channel->head ? (UINT64_C(1) << (8 * channel->offset)) - 1 : UINT64_MAX;
    }
    channel->block_offset = channel->offset;
    channel->sequence = 0;
}

static void note_block_reply(struct sdo_channel *channel, struct known_node *node, const struct frame *reply)
{
    const unsigned step = reply->data[0] & SDO_BLOCK_STEP_MASK;
    if (channel->state == CHANNEL_BLOCK_ASKED) {
        channel->state = step == SDO_BLOCK_INITIATE ? CHANNEL_BLOCK_SEGMENTS : CHANNEL_IDLE;
    } else if (step == SDO_BLOCK_ACKNOWLEDGE) {
        take_acknowledgement(channel, reply->data[1]);
    } else if (step == SDO_BLOCK_END && channel->state == CHANNEL_BLOCK_END) {
        confirm(channel, node);
    }
}

void channel_note_reply(struct sdo_channel *channel, struct known_node *node, const struct frame *reply, int64_t now)
{
    const uint8_t command = reply->data[0];
    const unsigned specifier = command & SDO_SPECIFIER_MASK;
    const bool names_entry = sdo_index(reply) == channel->index && sdo_sub(reply) == channel->sub;
    node->has_answered = true;
    if (command == SDO_ABORT) {
        channel->state = CHANNEL_IDLE;
    } else if (channel->state == CHANNEL_UPLOAD && specifier == SDO_REPLY_UPLOAD && names_entry) {
        const bool is_expedited = (command & SDO_EXPEDITED) != 0;
        take_upload(channel, node, reply->data + SDO_DATA_AT, is_expedited ? sdo_expedited_size(command) : 0,
                    is_expedited, now);
    } else if (channel->state == CHANNEL_UPLOAD_SEGMENTS && specifier == SDO_REPLY_UPLOAD_SEGMENT) {
        take_upload(channel, node, reply->data + 1, sdo_segment_size(command), (command & SDO_LAST) != 0, now);
    } else if (channel->state == CHANNEL_DOWNLOAD) {
        if (specifier == SDO_REPLY_DOWNLOAD_SEGMENT || (specifier == SDO_REPLY_DOWNLOAD && names_entry)) {
            confirm(channel, node);
        }
    } else if (channel->state >= CHANNEL_BLOCK_ASKED && specifier == SDO_REPLY_BLOCK_DOWNLOAD) {
        note_block_reply(channel, node, reply);
    }
}
