/*
 * The SDO client against a server that answers with the input. Byte 0 chooses the transfer. Each reply is a byte of
 * flags and its length, then eight bytes.
 */
#include "canopen/bus/memory_bus.h"
#include "master/dictionary_scan.h"
#include "tests/fuzz/target.h"

#include <string.h>

enum {
    NODE = 10,
    ROOM = 40,
    RECORD_SIZE = 1 + FRAME_CLASSIC_SIZE,
    LENGTH_MASK = 0x0F,
    ECHOES_ENTRY = 0x10,
    ANOTHER_FOLLOWS = 0x20,
};

struct server {
    struct station station;
    const uint8_t *input;
    size_t left;
};

static void answer(struct station *station, const struct frame *request)
{
    struct server *server = (struct server *)station;
    for (bool more = true; more && server->left >= RECORD_SIZE; server->left -= RECORD_SIZE) {
        const uint8_t flags = server->input[0];
        struct frame reply = frame_make(ID_SDO_REPLY + NODE, server->input + 1, flags & LENGTH_MASK);
        if ((flags & ECHOES_ENTRY) != 0) {
            memcpy(reply.data + 1, request->data + 1, 3);
        }
        station_send(station, &reply);
        more = (flags & ANOTHER_FOLLOWS) != 0;
        server->input += RECORD_SIZE;
    }
}

static int64_t idle(struct station *station, int64_t now)
{
    (void)station;
    (void)now;
    return NEVER;
}

static void keep(struct station *station)
{
    (void)station;
}

static void dictionary_scan_device(struct sdo_client *client)
{
    struct dictionary_scan scan = {.client = client};
    dictionary_scan_explore(&scan, SCAN_SHAPE);
    dictionary_free(dictionary_from_scan(&scan));
    dictionary_scan_free(&scan);
}

static struct sdo_outcome transfer(struct sdo_client *client, uint8_t choice, uint8_t *room)
{
    const size_t size = choice / 5U % ROOM;
    switch (choice % 5) {
    case 0:
        return sdo_upload(client, 0x2000, 0, room, ROOM);
    case 1:
        return sdo_download(client, 0x2000, 0, room, size);
    case 2:
        return sdo_block_upload(client, 0x2000, 0, room, ROOM, size % 2 != 0 ? SDO_WITH_CRC : SDO_WITHOUT_CRC);
    case 3:
        return sdo_block_download(client, 0x2000, 0, room, size, SDO_WITH_CRC);
    default:
        dictionary_scan_device(client);
        return (struct sdo_outcome){SDO_DONE};
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0) {
        return 0;
    }
    struct server server = {{answer, idle, keep}, data + 1, size - 1};
    struct bus *bus = memory_bus_open("fuzz");
    struct sdo_client client = sdo_client_make(bus, NODE, SECOND);
    uint8_t *room = allocate(ROOM, 1);
    memory_bus_attach(bus, &server.station);
    const struct sdo_outcome outcome = transfer(&client, data[0], room);
    require(outcome.size <= ROOM && (outcome.status != SDO_BROKEN || outcome.violation != NULL));
    free(room);
    bus_close(bus);
    return 0;
}
