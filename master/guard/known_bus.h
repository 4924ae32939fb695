/* What the guard knows of the whole bus, and which nodes would take a frame in which way. */
#pragma once

#include "master/guard/sdo_channel.h"
#include "master/node_scan.h"

enum {
    SDO_SERVERS = OD_SDO_CLIENT - OD_SDO_SERVER,
};

struct known_station {
    struct known_node node;
    struct sdo_channel channel; /* the default one */
    struct sdo_channel *more;   /* by the low byte of the index; NULL until a second one is used */
};

/* A zeroed one is empty. */
struct known_bus {
    struct known_station *stations[NODE_ID_MAX + 1]; /* of the node-IDs that we have sent a request */
    uint8_t adopted[NODE_ID_MAX];
    size_t adopted_count;
    struct node_scan heard;
    bool id_is_heard[FRAME_ID_COUNT];
    int64_t heartbeat_at[NODE_ID_MAX + 1];
};

/* One way in which one node may take a frame. */
struct recipient {
    struct known_node *node;
    struct sdo_channel *channel; /* for an SDO request; else it is an RPDO */
    uint16_t rpdo;
    bool is_off; /* its COB-ID is marked invalid, which a faulty node may ignore */
};

typedef void recipient_visitor(void *context, const struct recipient *recipient);

void known_bus_free(struct known_bus *bus);
struct known_node *known_bus_node(struct known_bus *bus, uint8_t id);
/* NULL unless the node is adopted. */
struct known_node *known_bus_adopted(const struct known_bus *bus, uint8_t id);
/* By the latest COB-IDs, current or not. */
void known_bus_recipients(struct known_bus *bus, uint32_t id, recipient_visitor *visit, void *context);
/* The writes that an RPDO makes under `pdo`, also to the entries that it is too short for; at most PDO_MAX_ENTRIES. */
size_t rpdo_writes(const struct known_node *node, const struct pdo *pdo, const struct frame *frame,
                   struct write *writes);

void known_bus_note_sent(struct known_bus *bus, const struct frame *frame, int64_t now);
/* A frame of another participant. */
void known_bus_note_heard(struct known_bus *bus, const struct frame *frame, int64_t now);
