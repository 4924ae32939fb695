/* Expedited and segmented transfers. */
#include "canopen/sdo_transfer.h"

#include <string.h>

enum {
    MOST_EMPTY_SEGMENTS = 16,
    SEGMENT_MASK = SDO_SPECIFIER_MASK | SDO_TOGGLE,
};

static struct sdo_outcome take_expedited(const struct frame *reply, uint8_t *data)
{
    const bool sized = (reply->data[0] & SDO_SIZED) != 0;
    const size_t size = sdo_expedited_size(reply->data[0]);
    if (reply->length < SDO_DATA_AT + (sized ? size : 1)) {
        return sdo_violation("the reply is too short for its data");
    }
    memcpy(data, reply->data + SDO_DATA_AT, size);
    return (struct sdo_outcome){.size = size, .expedited = true, .size_unknown = !sized};
}

static struct sdo_outcome keep_segment(struct sdo_client_transfer *transfer, const struct frame *reply)
{
    const bool sized = (transfer->opening.data[0] & SDO_SIZED) != 0;
    const size_t announced = sdo_data(&transfer->opening);
    const size_t size = sdo_segment_size(reply->data[0]);
    if (reply->length <= size) {
        return sdo_violation("a segment is too short for its data");
    }
    if (sized && transfer->done + size > announced) {
        return sdo_violation("more bytes came than were announced");
    }
    if (transfer->done + size > transfer->size) {
        return (struct sdo_outcome){.size = transfer->done, .cut_short = true};
    }
    memcpy(transfer->room + transfer->done, reply->data + 1, size);
    transfer->done += size;
    transfer->idle += size == 0;
    if ((reply->data[0] & SDO_LAST) == 0 && transfer->idle == MOST_EMPTY_SEGMENTS) {
        return sdo_violation("empty segments follow each other without end");
    }
    if ((reply->data[0] & SDO_LAST) != 0 && sized && transfer->done < announced) {
        return sdo_violation("fewer bytes came than were announced");
    }
    return (struct sdo_outcome){.size = transfer->done};
}

static void after_upload_segment(struct sdo_client *client, struct sdo_outcome step)
{
    struct sdo_client_transfer *transfer = &client->transfer;
    step = sdo_expect(client, step, SEGMENT_MASK, SDO_REPLY_UPLOAD_SEGMENT | transfer->toggle);
    step = step.status == SDO_DONE ? keep_segment(transfer, &client->reply) : step;
    if (step.status != SDO_DONE || step.cut_short || (client->reply.data[0] & SDO_LAST) != 0) {
        sdo_transfer_end(client, step);
        return;
    }
    transfer->toggle ^= SDO_TOGGLE;
    sdo_step_exchange(client, SDO_REQUEST_UPLOAD_SEGMENT | transfer->toggle, NULL, 0, after_upload_segment);
}

static void after_upload_opening(struct sdo_client *client, struct sdo_outcome step)
{
    step = sdo_expect(client, step, SDO_SPECIFIER_MASK, SDO_REPLY_UPLOAD);
    client->transfer.opening = client->reply;
    if (step.status != SDO_DONE) {
        sdo_transfer_end(client, step);
    } else if ((client->reply.data[0] & SDO_EXPEDITED) != 0) {
        sdo_transfer_end(client, take_expedited(&client->reply, client->transfer.room));
    } else {
        sdo_step_exchange(client, SDO_REQUEST_UPLOAD_SEGMENT, NULL, 0, after_upload_segment);
    }
}

void sdo_begin_upload(struct sdo_client *client, uint16_t index, uint8_t sub, uint8_t *data, size_t capacity)
{
    client->transfer = (struct sdo_client_transfer){index, sub, .size = capacity};
    client->transfer.room = data;
    sdo_step_initiate(client, SDO_REQUEST_UPLOAD, index, sub, 0, after_upload_opening);
}

static sdo_sequel after_download_segment;

static void send_segment(struct sdo_client *client)
{
    struct sdo_client_transfer *transfer = &client->transfer;
    const bool last = transfer->size - transfer->done <= SDO_SEGMENT_SIZE;
    const size_t part = last ? transfer->size - transfer->done : SDO_SEGMENT_SIZE;
    const unsigned command =
        SDO_REQUEST_DOWNLOAD_SEGMENT | transfer->toggle | sdo_segment_bits(part) | (last ? SDO_LAST : 0U);
    sdo_step_exchange(client, command, transfer->data + transfer->done, part, after_download_segment);
    transfer->done += part;
}

static void after_download_segment(struct sdo_client *client, struct sdo_outcome step)
{
    struct sdo_client_transfer *transfer = &client->transfer;
    step = sdo_expect(client, step, SEGMENT_MASK, SDO_REPLY_DOWNLOAD_SEGMENT | transfer->toggle);
    transfer->toggle ^= SDO_TOGGLE;
    if (step.status != SDO_DONE || transfer->done == transfer->size) {
        sdo_transfer_end(client, step);
    } else {
        send_segment(client);
    }
}

static void after_download_opening(struct sdo_client *client, struct sdo_outcome step)
{
    step = sdo_expect(client, step, SDO_SPECIFIER_MASK, SDO_REPLY_DOWNLOAD);
    if (step.status != SDO_DONE || (client->request.data[0] & SDO_EXPEDITED) != 0) {
        sdo_transfer_end(client, step);
    } else {
        send_segment(client);
    }
}

void sdo_begin_download_segmented(struct sdo_client *client, uint16_t index, uint8_t sub, const uint8_t *data,
                                  size_t size)
{
    client->transfer = (struct sdo_client_transfer){index, sub, .data = data, .size = size};
    sdo_step_initiate(client, SDO_REQUEST_DOWNLOAD | SDO_SIZED, index, sub, (uint32_t)size, after_download_opening);
}

void sdo_begin_download(struct sdo_client *client, uint16_t index, uint8_t sub, const uint8_t *data, size_t size)
{
    if (size == 0 || size > SDO_EXPEDITED_SIZE) {
        sdo_begin_download_segmented(client, index, sub, data, size);
        return;
    }
    client->transfer = (struct sdo_client_transfer){index, sub};
    sdo_step_initiate(client, SDO_REQUEST_DOWNLOAD | sdo_expedited_bits(size), index, sub, (uint32_t)get_le(data, size),
                      after_download_opening);
}
