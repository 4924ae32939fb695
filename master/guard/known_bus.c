#include "master/guard/known_bus.h"

#include "canopen/nmt.h"

#include <stdlib.h>

enum server_sub {
    SERVER_REQUEST_ID = 1,
    SERVER_REPLY_ID = 2,
};

void known_bus_free(struct known_bus *bus)
{
    for (size_t id = 0; id < COUNT_OF(bus->stations); id++) {
        struct known_station *station = bus->stations[id];
        if (station == NULL) {
            continue;
        }
        for (size_t i = 0; station->more != NULL && i < SDO_SERVERS; i++) {
            text_free(&station->more[i].upload);
        }
        text_free(&station->channel.upload);
        known_node_free(&station->node);
        free(station->more);
        free(station);
    }
}

struct known_node *known_bus_node(struct known_bus *bus, uint8_t id)
{
    if (bus->stations[id] == NULL) {
        bus->stations[id] = allocate(1, sizeof *bus->stations[id]);
        bus->stations[id]->node.id = id;
    }
    return &bus->stations[id]->node;
}

struct known_node *known_bus_adopted(const struct known_bus *bus, uint8_t id)
{
    struct known_station *station = id <= NODE_ID_MAX ? bus->stations[id] : NULL;
    return station != NULL && station->node.profile != NULL ? &station->node : NULL;
}

/* The next record from `*index` on and below `end` that has the identifier in its entry `sub`. Sets `*index` to it. */
static bool find_cob_id(const struct known_node *node, uint16_t *index, uint16_t end, uint8_t sub, uint32_t id,
                        bool *is_off)
{
    FOR_EACH_KNOWN (value, node, *index, end) {
        /* The lowest byte rules out most entries, without the search for their type. */
        const bool may_fit =
            value->sub == sub && value->latest.length > 0 && (uint8_t)value->latest.data[0] == (uint8_t)id;
        const uint32_t cob_id = may_fit ? (uint32_t)known_number(node, value) : 0;
        if (may_fit && (cob_id & COB_ID_MASK) == id) {
            *index = value->index;
            *is_off = (cob_id & COB_ID_INVALID) != 0;
            return true;
        }
    }
    return false;
}

static struct sdo_channel *further_channel(struct known_station *station, uint16_t index)
{
    station->more = station->more != NULL ? station->more : allocate(SDO_SERVERS, sizeof *station->more);
    return &station->more[index - OD_SDO_SERVER];
}

/* The node-ID in a predefined identifier with that base, or 0. */
static uint8_t node_of(uint32_t id, uint32_t base)
{
    return id > base && id <= base + NODE_ID_MAX ? (uint8_t)(id - base) : 0;
}

void known_bus_recipients(struct known_bus *bus, uint32_t id, recipient_visitor *visit, void *context)
{
    const uint8_t server = node_of(id, ID_SDO_REQUEST);
    if (server != 0) {
        struct known_node *node = known_bus_node(bus, server);
        visit(context, &(struct recipient){node, &bus->stations[server]->channel});
    }
    for (size_t i = 0; i < bus->adopted_count; i++) {
        struct known_station *station = bus->stations[bus->adopted[i]];
        struct known_node *node = &station->node;
        bool is_off = false;
        for (uint16_t at = OD_SDO_SERVER + 1; find_cob_id(node, &at, OD_SDO_CLIENT, SERVER_REQUEST_ID, id, &is_off);
             at++) {
            visit(context, &(struct recipient){node, further_channel(station, at), .is_off = is_off});
        }
        for (uint16_t at = OD_RPDO_COMMUNICATION; find_cob_id(node, &at, OD_RPDO_MAPPING, PDO_SUB_COB_ID, id, &is_off);
             at++) {
            visit(context, &(struct recipient){node, NULL, at, is_off});
        }
    }
}

size_t rpdo_writes(const struct known_node *node, const struct pdo *pdo, const struct frame *frame,
                   struct write *writes)
{
    const unsigned bits = 8U * (frame->length < FRAME_CLASSIC_SIZE ? frame->length : FRAME_CLASSIC_SIZE);
    size_t count = 0;
    unsigned offset = 0;
    for (size_t i = 0; i < pdo->count; offset += pdo->mapped[i++].bits) {
        if (!mapped_is_dummy(pdo->mapped[i]) && pdo->mapped[i].bits > 0) {
            writes[count++] = write_of_mapped(node, pdo->mapped[i], frame->data, offset, bits);
        }
    }
    return count;
}

static void note_delivery(void *context, const struct recipient *recipient)
{
    const struct frame *frame = context;
    struct write writes[PDO_MAX_ENTRIES];
    struct pdo pdo;
    if (recipient->is_off && can_id_is_restricted(frame->id)) {
        return;
    }
    if (recipient->channel != NULL) {
        channel_note_request(recipient->channel, recipient->node, frame);
        return;
    }
    known_pdo(recipient->node, recipient->rpdo, &pdo);
    const size_t count = rpdo_writes(recipient->node, &pdo, frame, writes);
    for (size_t i = 0; i < count; i++) {
        write_note_sent(recipient->node, &writes[i], true);
    }
}

static void note_reset(struct known_station *station, uint32_t end)
{
    known_note_reset(&station->node, end);
    station->channel.state = CHANNEL_IDLE;
    for (size_t i = 0; station->more != NULL && i < SDO_SERVERS; i++) {
        station->more[i].state = CHANNEL_IDLE;
    }
}

static void note_command(struct known_bus *bus, const struct frame *frame, int64_t other_master)
{
    const uint8_t command = frame->data[0];
    for (size_t id = 1; id < COUNT_OF(bus->stations); id++) {
        struct known_station *station = bus->stations[id];
        if (station == NULL || (frame->data[1] != NMT_ALL_NODES && frame->data[1] != id)) {
            continue;
        }
        station->node.other_master = later(station->node.other_master, other_master);
        if (command == NMT_RESET_NODE || command == NMT_RESET_COMMUNICATION) {
            note_reset(station, command == NMT_RESET_NODE ? UINT16_MAX + 1 : OD_MANUFACTURER_AREA);
        }
    }
}

void known_bus_note_sent(struct known_bus *bus, const struct frame *frame, int64_t now)
{
    struct frame copy = *frame;
    if ((frame->flags & FRAME_REMOTE) != 0) {
        return;
    }
    if (frame->id == ID_NMT) {
        note_command(bus, frame, 0);
    }
    bus->heartbeat_at[node_of(frame->id, ID_HEARTBEAT)] = node_of(frame->id, ID_HEARTBEAT) != 0 ? later(now, 1) : 0;
    known_bus_recipients(bus, frame->id, note_delivery, &copy);
}

static void note_reports(struct known_node *node, uint16_t index, const struct frame *frame, int64_t now)
{
    struct pdo pdo;
    unsigned offset = 0;
    if (known_pdo(node, index, &pdo) && pdo_length(&pdo) <= frame->length) {
        for (size_t i = 0; i < pdo.count; offset += pdo.mapped[i++].bits) {
            known_note_report(node, pdo.mapped[i], pdo_get_bits(frame->data, offset, pdo.mapped[i].bits), now);
        }
    }
}

static void note_for_adopted(struct known_station *station, const struct frame *frame, int64_t now)
{
    struct known_node *node = &station->node;
    bool is_off = false;
    uint16_t at = OD_TPDO_COMMUNICATION;
    if (find_cob_id(node, &at, OD_TPDO_MAPPING, PDO_SUB_COB_ID, frame->id, &is_off) && !is_off) {
        note_reports(node, at, frame, now);
    }
    at = OD_SDO_SERVER + 1;
    if (find_cob_id(node, &at, OD_SDO_CLIENT, SERVER_REPLY_ID, frame->id, &is_off) && !is_off) {
        channel_note_reply(further_channel(station, at), node, frame, now);
    }
    at = OD_RPDO_COMMUNICATION;
    if (find_cob_id(node, &at, OD_RPDO_MAPPING, PDO_SUB_COB_ID, frame->id, &is_off) && !is_off) {
        node->other_master = now;
    }
}

void known_bus_note_heard(struct known_bus *bus, const struct frame *frame, int64_t now)
{
    node_scan_note(&bus->heard, frame);
    if (!frame_is_plain(frame)) {
        return;
    }
    struct known_station *server = bus->stations[node_of(frame->id, ID_SDO_REPLY)];
    struct known_station *producer = bus->stations[node_of(frame->id, ID_HEARTBEAT)];
    bus->id_is_heard[frame->id & COB_ID_MASK] = true;
    if (frame->id == ID_NMT) {
        note_command(bus, frame, now);
    } else if (server != NULL) {
        channel_note_reply(&server->channel, &server->node, frame, now);
    } else if (producer != NULL && frame->length > 0 && frame->data[0] == NMT_BOOT_UP) {
        note_reset(producer, UINT16_MAX + 1);
    }
    for (size_t i = 0; i < bus->adopted_count; i++) {
        note_for_adopted(bus->stations[bus->adopted[i]], frame, now);
    }
}
