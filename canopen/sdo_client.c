#include "canopen/sdo_client.h"

enum {
    MOST_LATE_FRAMES = 100000, /* so that a flooded bus cannot hold back a request or a timeout for ever */
};

static bool send_on_bus(void *context, const struct frame *frame)
{
    enum bus_result result = BUS_INTERRUPTED;
    while (result == BUS_INTERRUPTED) {
        result = bus_send(context, frame);
    }
    return result == BUS_OK;
}

struct sdo_client sdo_client_make(struct bus *bus, uint8_t node, int64_t timeout)
{
    struct sdo_client client = sdo_client_for(node, timeout, send_on_bus, bus);
    client.bus = bus;
    return client;
}

/* Frames that are already waiting come first: they are stale before a request, and in time before a timeout. */
static struct sdo_outcome run(struct sdo_client *client)
{
    for (size_t late = 0; sdo_is_busy(client);) {
        const bool is_requesting = client->step.phase == SDO_REQUESTING;
        const int64_t due = is_requesting ? bus_now(client->bus) : client->step.deadline;
        struct frame frame;
        const enum bus_result result = late < MOST_LATE_FRAMES ? bus_receive(client->bus, &frame, due) : BUS_TIMEOUT;
        const int64_t now = bus_now(client->bus);
        late = result != BUS_TIMEOUT && now >= due ? late + 1 : 0;
        if (result == BUS_OK) {
            sdo_client_receive(client, &frame, now);
        } else if (result == BUS_TIMEOUT || is_requesting) {
            sdo_client_advance(client, later(now, due));
        } else if (result != BUS_INTERRUPTED) {
            sdo_step_end(client, (struct sdo_outcome){.status = SDO_NO_BUS});
        }
    }
    return client->outcome;
}

struct sdo_outcome sdo_upload(struct sdo_client *client, uint16_t index, uint8_t sub, uint8_t *data, size_t capacity)
{
    sdo_begin_upload(client, index, sub, data, capacity);
    return run(client);
}

struct sdo_outcome sdo_download(struct sdo_client *client, uint16_t index, uint8_t sub, const uint8_t *data,
                                size_t size)
{
    sdo_begin_download(client, index, sub, data, size);
    return run(client);
}

struct sdo_outcome sdo_download_segmented(struct sdo_client *client, uint16_t index, uint8_t sub, const uint8_t *data,
                                          size_t size)
{
    sdo_begin_download_segmented(client, index, sub, data, size);
    return run(client);
}

struct sdo_outcome sdo_block_upload(struct sdo_client *client, uint16_t index, uint8_t sub, uint8_t *data,
                                    size_t capacity, enum sdo_checksum checksum)
{
    sdo_begin_block_upload(client, index, sub, data, capacity, checksum);
    return run(client);
}

struct sdo_outcome sdo_block_download(struct sdo_client *client, uint16_t index, uint8_t sub, const uint8_t *data,
                                      size_t size, enum sdo_checksum checksum)
{
    sdo_begin_block_download(client, index, sub, data, size, checksum);
    return run(client);
}

struct sdo_outcome sdo_initiate(struct sdo_client *client, unsigned command, uint16_t index, uint8_t sub, uint32_t data)
{
    sdo_step_initiate(client, command, index, sub, data, NULL);
    return run(client);
}

struct sdo_outcome sdo_exchange(struct sdo_client *client, unsigned command, const uint8_t *data, size_t size)
{
    sdo_step_exchange(client, command, data, size, NULL);
    return run(client);
}

struct sdo_outcome sdo_send(struct sdo_client *client, unsigned command, const uint8_t *data, size_t size)
{
    client->now = bus_now(client->bus);
    return sdo_step_send(client, command, data, size);
}

struct sdo_outcome sdo_await(struct sdo_client *client)
{
    client->now = bus_now(client->bus);
    sdo_step_await(client, NULL);
    return run(client);
}
