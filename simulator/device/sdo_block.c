#include "simulator/device/sdo_server.h"

static uint16_t data_crc(const struct sdo_server *server)
{
    return server->uses_crc ? sdo_crc(0, (const uint8_t *)text_string(&server->data), server->data.length) : 0;
}

static uint32_t initiate_download(struct sdo_server *server, const struct frame *request)
{
    const uint8_t command = request->data[0];
    const uint32_t refusal =
        sdo_server_open_download(server, request, (command & SDO_BLOCK_SIZED) != 0, sdo_data(request));
    if (refusal == 0) {
        server->uses_crc = (command & SDO_BLOCK_CRC) != 0;
        server->block_size = SDO_MAX_BLOCK_SIZE;
        server->phase = SERVER_BLOCK_SEGMENT;
        sdo_server_reply(server, SDO_REPLY_BLOCK_DOWNLOAD | SDO_BLOCK_CRC, server->block_size);
    }
    return refusal;
}

/* After a gap the rest of the block is passed over, and the acknowledgement tells the client where to go on. */
uint32_t sdo_server_block_segment(struct sdo_server *server, const struct frame *request)
{
    const uint8_t sequence = request->data[0] & (uint8_t)~SDO_BLOCK_LAST;
    const bool is_last = (request->data[0] & SDO_BLOCK_LAST) != 0;
    if (sequence == 0) {
        return ABORT_SEQUENCE;
    }
    if (sequence == server->sequence + 1) {
        if (server->data.length > DEVICE_MAX_VALUE_SIZE) {
            return ABORT_TOO_LONG;
        }
        text_append_bytes(&server->data, request->data + 1, SDO_SEGMENT_SIZE);
        server->sequence = sequence;
        server->phase = is_last ? SERVER_BLOCK_DOWNLOAD_END : SERVER_BLOCK_SEGMENT;
    }
    if (is_last || sequence == server->block_size) {
        const uint8_t bytes[] = {server->sequence, server->block_size};
        sdo_server_reply_bytes(server, SDO_REPLY_BLOCK_DOWNLOAD | SDO_BLOCK_ACKNOWLEDGE, bytes, sizeof bytes);
        server->sequence = 0;
    }
    return 0;
}

static uint32_t end_download(struct sdo_server *server, const struct frame *request)
{
    if (server->phase != SERVER_BLOCK_DOWNLOAD_END) {
        return ABORT_COMMAND;
    }
    server->data.length -= sdo_block_end_unused(request->data[0]);
    if (server->uses_crc && get_le(request->data + AT_CRC, 2) != data_crc(server)) {
        return ABORT_CRC;
    }
    const uint32_t refusal = sdo_server_commit(server);
    if (refusal == 0) {
        sdo_server_reply_bytes(server, SDO_REPLY_BLOCK_DOWNLOAD | SDO_BLOCK_END, NULL, 0);
    }
    return refusal;
}

uint32_t sdo_server_block_download(struct sdo_server *server, const struct frame *request)
{
    return (request->data[0] & SDO_BLOCK_END) != 0 ? end_download(server, request) : initiate_download(server, request);
}

static uint32_t take_block_size(struct sdo_server *server, uint8_t size)
{
    server->block_size = size;
    return size >= 1 && size <= SDO_MAX_BLOCK_SIZE ? 0 : ABORT_BLOCK_SIZE;
}

static uint32_t initiate_upload(struct sdo_server *server, const struct frame *request)
{
    uint32_t refusal = sdo_server_open_upload(server, request);
    refusal = refusal != 0 ? refusal : take_block_size(server, request->data[AT_BLOCK_SIZE]);
    if (refusal != 0) {
        return refusal;
    }
    const uint8_t threshold = request->data[AT_SWITCH_THRESHOLD];
    if (threshold > 0 && server->data.length <= threshold) {
        sdo_server_offer(server);
        return 0;
    }
    server->uses_crc = (request->data[0] & SDO_BLOCK_CRC) != 0;
    server->phase = SERVER_BLOCK_START;
    /* Some clients check a CRC whenever the server offers one, even if they asked for none. */
    sdo_server_reply(server, SDO_REPLY_BLOCK_UPLOAD | (server->uses_crc ? SDO_BLOCK_CRC : 0U) | SDO_BLOCK_SIZED,
                     (uint32_t)server->data.length);
    return 0;
}

/* `sent` moves on only with the acknowledgement. */
static void send_block(struct sdo_server *server)
{
    bool is_last = false;
    server->sequence = 0;
    for (size_t at = server->sent; !is_last && server->sequence < server->block_size; at += SDO_SEGMENT_SIZE) {
        const size_t left = server->data.length - at;
        is_last = left <= SDO_SEGMENT_SIZE;
        server->sequence++;
        sdo_server_reply_bytes(server, server->sequence | (is_last ? SDO_BLOCK_LAST : 0U),
                               text_string(&server->data) + at, is_last ? left : SDO_SEGMENT_SIZE);
    }
    server->phase = SERVER_BLOCK_ACKNOWLEDGE;
}

static uint32_t continue_upload(struct sdo_server *server, const struct frame *request)
{
    const uint8_t acknowledged = request->data[AT_ACKNOWLEDGED];
    if (acknowledged > server->sequence) {
        return ABORT_SEQUENCE;
    }
    server->sent += (size_t)acknowledged * SDO_SEGMENT_SIZE;
    if (acknowledged > 0 && server->sent >= server->data.length) {
        uint8_t crc[2];
        put_le(crc, sizeof crc, data_crc(server));
        sdo_server_reply_bytes(server, SDO_REPLY_BLOCK_UPLOAD | sdo_block_end_bits(server->data.length), crc,
                               sizeof crc);
        server->phase = SERVER_BLOCK_UPLOAD_END;
        return 0;
    }
    const uint32_t refusal = take_block_size(server, request->data[AT_NEXT_BLOCK_SIZE]);
    if (refusal == 0) {
        send_block(server);
    }
    return refusal;
}

uint32_t sdo_server_block_upload(struct sdo_server *server, const struct frame *request)
{
    const unsigned step = request->data[0] & SDO_BLOCK_STEP_MASK;
    if (step == SDO_BLOCK_INITIATE) {
        return initiate_upload(server, request);
    }
    if (step == SDO_BLOCK_START && server->phase == SERVER_BLOCK_START) {
        send_block(server);
        return 0;
    }
    if (step == SDO_BLOCK_ACKNOWLEDGE && server->phase == SERVER_BLOCK_ACKNOWLEDGE) {
        return continue_upload(server, request);
    }
    if (step == SDO_BLOCK_END && server->phase == SERVER_BLOCK_UPLOAD_END) {
        server->phase = SERVER_IDLE;
        return 0;
    }
    return ABORT_COMMAND;
}
