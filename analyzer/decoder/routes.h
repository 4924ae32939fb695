/* What each 11-bit identifier carries. A changed parameter renews only the identifiers that it concerns. */
#pragma once

#include "analyzer/decoder/node.h"

struct route {
    uint8_t kind; /* MESSAGE_HEARTBEAT stands for boot-up and guarding too */
    uint8_t node;
    uint16_t index;         /* of a PDO's communication record */
    struct pdo_layout *pdo; /* NULL until the decoder has looked it up */
};

/* The COB-IDs that name one identifier, as keys that rise with their priority. */
struct claims {
    uint32_t *keys;
    size_t count;
    size_t capacity;
    bool vacated; /* the PDO for which it is predefined has another */
};

struct routes {
    struct route by_id[FRAME_ID_COUNT];
    struct claims claims[FRAME_ID_COUNT];
    struct claim *by_node[NODE_ID_MAX + 1]; /* the claim of each of its COB-IDs; NULL until it has one */
};

/* Gives a zeroed one the predefined connection set. */
void routes_init(struct routes *routes);
void routes_free(struct routes *routes);

void routes_follow_pdo(struct routes *routes, uint8_t node, const struct pdo_layout *pdo);
/* The COB-IDs of SYNC, TIME and EMCY. */
void routes_follow_services(struct routes *routes, const struct node *node);
/* All its PDOs and services. */
void routes_follow_node(struct routes *routes, const struct node *node);
/* Drops the node's claims, and every pointer to its PDOs. */
void routes_forget_node(struct routes *routes, uint8_t node);
