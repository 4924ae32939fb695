/* Block transfers. */
#include "canopen/sdo_transfer.h"

enum {
    UPLOAD_BLOCK_SIZE = 2, /* small, so that even a device's name takes more than one block */
    MOST_IDLE_BLOCKS = 4,  /* in a row without progress */
    END_MASK = SDO_SPECIFIER_MASK | SDO_BLOCK_END,
    STEP_MASK = SDO_SPECIFIER_MASK | SDO_BLOCK_STEP_MASK,
};

static bool is_checksummed(const struct sdo_client_transfer *transfer)
{
    return (transfer->opening.data[0] & transfer->crc_offer) != 0;
}

static void await_unless_ended(struct sdo_client *client, struct sdo_outcome step, sdo_sequel *sequel)
{
    if (step.status == SDO_DONE && !step.cut_short) {
        sdo_step_await(client, sequel);
    } else {
        sdo_transfer_end(client, step);
    }
}

static struct sdo_outcome confirm_upload(struct sdo_client *client)
{
    const struct sdo_client_transfer *transfer = &client->transfer;
    const size_t size = transfer->done - sdo_block_end_unused(client->reply.data[0]);
    if (size > transfer->size) {
        return (struct sdo_outcome){.size = transfer->size, .cut_short = true};
    }
    if ((transfer->opening.data[0] & SDO_BLOCK_SIZED) != 0 && size != sdo_data(&transfer->opening)) {
        return sdo_violation("the number of bytes is not the one announced");
    }
    if (is_checksummed(transfer) && get_le(client->reply.data + 1, 2) != sdo_crc(0, transfer->room, size)) {
        return sdo_violation("the CRC does not match the data");
    }
    struct sdo_outcome outcome = sdo_step_send(client, SDO_REQUEST_BLOCK_UPLOAD | SDO_BLOCK_END, NULL, 0);
    outcome.size = size;
    outcome.checksummed = is_checksummed(transfer);
    return outcome;
}

static void after_upload_end(struct sdo_client *client, struct sdo_outcome step)
{
    step = sdo_expect(client, step, END_MASK, SDO_REPLY_BLOCK_UPLOAD | SDO_BLOCK_END);
    sdo_transfer_end(client, step.status == SDO_DONE ? confirm_upload(client) : step);
}

/* Acknowledges the block if this segment ends it. */
static struct sdo_outcome keep_segment(struct sdo_client *client, bool last)
{
    struct sdo_client_transfer *transfer = &client->transfer;
    const uint8_t *segment = client->reply.data;
    if ((segment[0] & ~SDO_BLOCK_LAST) != ++transfer->sequence) {
        return sdo_violation("the sequence numbers do not count up from 1");
    }
    for (size_t i = 0; i < SDO_SEGMENT_SIZE; i++, transfer->done++) {
        if (transfer->done < transfer->size) {
            transfer->room[transfer->done] = segment[1 + i];
        }
    }
    if (transfer->sequence < UPLOAD_BLOCK_SIZE && !last) {
        return (struct sdo_outcome){.status = SDO_DONE};
    }
    if (transfer->done >= transfer->size + (last ? SDO_SEGMENT_SIZE : 0U)) {
        return (struct sdo_outcome){.size = transfer->size, .cut_short = true};
    }
    const uint8_t acknowledgement[] = {transfer->sequence, UPLOAD_BLOCK_SIZE};
    transfer->sequence = 0;
    return sdo_step_send(client, SDO_REQUEST_BLOCK_UPLOAD | SDO_BLOCK_ACKNOWLEDGE, acknowledgement,
                         sizeof acknowledgement);
}

static void after_upload_segment(struct sdo_client *client, struct sdo_outcome step)
{
    const bool last = (client->reply.data[0] & SDO_BLOCK_LAST) != 0;
    await_unless_ended(client, step.status == SDO_DONE ? keep_segment(client, last) : step,
                       last ? after_upload_end : after_upload_segment);
}

static void after_upload_opening(struct sdo_client *client, struct sdo_outcome step)
{
    step = sdo_expect(client, step, END_MASK, SDO_REPLY_BLOCK_UPLOAD);
    client->transfer.opening = client->reply;
    if (step.status == SDO_DONE) {
        step = sdo_step_send(client, SDO_REQUEST_BLOCK_UPLOAD | SDO_BLOCK_START, NULL, 0);
    }
    await_unless_ended(client, step, after_upload_segment);
}

void sdo_begin_block_upload(struct sdo_client *client, uint16_t index, uint8_t sub, uint8_t *data, size_t capacity,
                            enum sdo_checksum checksum)
{
    const uint8_t offer = checksum == SDO_WITHOUT_CRC ? 0 : SDO_BLOCK_CRC;
    client->transfer = (struct sdo_client_transfer){index, sub, .size = capacity, .crc_offer = offer};
    client->transfer.room = data;
    sdo_step_initiate(client, SDO_REQUEST_BLOCK_UPLOAD | offer, index, sub, UPLOAD_BLOCK_SIZE, after_upload_opening);
}

static void end_download(struct sdo_client *client, struct sdo_outcome outcome)
{
    outcome.checksummed = is_checksummed(&client->transfer);
    sdo_transfer_end(client, outcome);
}

static void after_download_end(struct sdo_client *client, struct sdo_outcome step)
{
    end_download(client, sdo_expect(client, step, STEP_MASK, SDO_REPLY_BLOCK_DOWNLOAD | SDO_BLOCK_END));
}

static struct sdo_outcome send_segments(struct sdo_client *client, uint8_t block_size)
{
    struct sdo_client_transfer *transfer = &client->transfer;
    if (transfer->idle == MOST_IDLE_BLOCKS) {
        return sdo_violation("no segment is ever acknowledged");
    }
    if (block_size == 0 || block_size > SDO_MAX_BLOCK_SIZE) {
        return sdo_violation("the block size is not from 1 to 127");
    }
    struct sdo_outcome step = {0};
    bool last = false;
    for (transfer->sequence = 0; step.status == SDO_DONE && transfer->sequence < block_size && !last;) {
        const size_t at = transfer->done + (size_t)transfer->sequence++ * SDO_SEGMENT_SIZE;
        last = transfer->size - at <= SDO_SEGMENT_SIZE;
        step = sdo_step_send(client, transfer->sequence | (last ? SDO_BLOCK_LAST : 0U), transfer->data + at,
                             last ? transfer->size - at : SDO_SEGMENT_SIZE);
    }
    return step;
}

static sdo_sequel after_download_block;

static void send_block(struct sdo_client *client, struct sdo_outcome step, uint8_t block_size)
{
    step = step.status == SDO_DONE ? send_segments(client, block_size) : step;
    if (step.status == SDO_DONE) {
        sdo_step_await(client, after_download_block);
    } else {
        end_download(client, step);
    }
}

static void after_download_block(struct sdo_client *client, struct sdo_outcome step)
{
    struct sdo_client_transfer *transfer = &client->transfer;
    const uint8_t acknowledged = client->reply.data[1];
    step = sdo_expect(client, step, STEP_MASK, SDO_REPLY_BLOCK_DOWNLOAD | SDO_BLOCK_ACKNOWLEDGE);
    if (step.status == SDO_DONE && acknowledged > transfer->sequence) {
        step = sdo_violation("more segments were acknowledged than sent");
    }
    transfer->done += (size_t)acknowledged * SDO_SEGMENT_SIZE;
    transfer->idle = acknowledged == 0 ? transfer->idle + 1 : 0;
    if (step.status != SDO_DONE || acknowledged == 0 || transfer->done < transfer->size) {
        send_block(client, step, client->reply.data[2]);
        return;
    }
    uint8_t crc[2] = {0};
    if (is_checksummed(transfer)) {
        put_le(crc, sizeof crc, sdo_crc(0, transfer->data, transfer->size) + (transfer->spoils_crc ? 1U : 0U));
    }
    sdo_step_exchange(client, SDO_REQUEST_BLOCK_DOWNLOAD | sdo_block_end_bits(transfer->size), crc, sizeof crc,
                      after_download_end);
}

static void after_download_opening(struct sdo_client *client, struct sdo_outcome step)
{
    step = sdo_expect(client, step, STEP_MASK, SDO_REPLY_BLOCK_DOWNLOAD);
    if (step.status == SDO_DONE) {
        client->transfer.opening = client->reply;
    }
    send_block(client, step, client->reply.data[SDO_DATA_AT]);
}

void sdo_begin_block_download(struct sdo_client *client, uint16_t index, uint8_t sub, const uint8_t *data, size_t size,
                              enum sdo_checksum checksum)
{
    const uint8_t offer = checksum == SDO_WITHOUT_CRC ? 0 : SDO_BLOCK_CRC;
    client->transfer = (struct sdo_client_transfer){
        index, sub, .data = data, .size = size, .crc_offer = offer, .spoils_crc = checksum == SDO_WITH_WRONG_CRC};
    sdo_step_initiate(client, SDO_REQUEST_BLOCK_DOWNLOAD | SDO_BLOCK_SIZED | offer, index, sub, (uint32_t)size,
                      after_download_opening);
}
