#include "analyzer/decoder/routes.h"

#include "analyzer/decoder/layout.h"
#include "canopen/lss.h"
#include "canopen/pdo.h"

#include <stdlib.h>
#include <string.h>

enum {
    PDOS_PER_DIRECTION = PDO_MAPPING_OFFSET,
    FIRST_SERVICE_SLOT = 2 * PDOS_PER_DIRECTION,
    KEY_RANK_SHIFT = 24, /* below the rank come the node and the index, both inverted so that the lowest wins a tie */
    KEY_NODE_SHIFT = 16,
};

/* A linked PDO has a producer and a consumer. It is read as the producer's unless only the other mapping is known. */
enum rank {
    RANK_OFF_AND_MOVED = 1, /* takes only an identifier that carries nothing else */
    RANK_OFF,               /* keeps its own identifier, where a master may have switched it on before the recording */
    RANK_SERVICE,
    RANK_MOVED_HERE = 1 << 2, /* this and the next two add to RANK_VALID */
    RANK_PRODUCER = 1 << 3,
    RANK_MAPPED = 1 << 4,
    RANK_VALID = 1 << 5,
};

struct claim {
    uint32_t key; /* 0 if there is none */
    uint32_t id;
};

static const struct {
    uint16_t index;
    enum message_kind kind;
} services[] = {{OD_SYNC_COB_ID, MESSAGE_SYNC}, {OD_TIME_COB_ID, MESSAGE_TIME}, {OD_EMCY_COB_ID, MESSAGE_EMCY}};

#define SLOT_COUNT (FIRST_SERVICE_SLOT + COUNT_OF(services))

static struct route predefined_route(uint32_t id)
{
    static const struct {
        uint16_t id;
        bool per_node;
        enum message_kind kind;
    } others[] = {
        {ID_NMT, false, MESSAGE_NMT},
        {ID_SYNC, false, MESSAGE_SYNC},
        {ID_TIME, false, MESSAGE_TIME},
        {ID_LSS_REPLY, false, MESSAGE_LSS},
        {ID_LSS_REQUEST, false, MESSAGE_LSS},
        {ID_EMCY, true, MESSAGE_EMCY},
        {ID_SDO_REPLY, true, MESSAGE_SDO_REPLY},
        {ID_SDO_REQUEST, true, MESSAGE_SDO_REQUEST},
        {ID_HEARTBEAT, true, MESSAGE_HEARTBEAT},
    };
    const uint8_t node = id & ID_NODE_MASK;
    const uint32_t base = id - node;
    if (node != 0 && base >= ID_TPDO1 && base < ID_SDO_REPLY) {
        const uint16_t position = (uint16_t)((base - ID_TPDO1) / ID_PDO_STEP);
        return (base - ID_TPDO1) % ID_PDO_STEP == 0
                   ? (struct route){MESSAGE_TPDO, node, (uint16_t)(OD_TPDO_COMMUNICATION + position)}
                   : (struct route){MESSAGE_RPDO, node, (uint16_t)(OD_RPDO_COMMUNICATION + position)};
    }
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        if (others[i].per_node ? node != 0 && base == others[i].id : id == others[i].id) {
            return (struct route){(uint8_t)others[i].kind, others[i].per_node ? node : 0};
        }
    }
    return (struct route){MESSAGE_UNKNOWN};
}

static struct route claimed_route(uint32_t key)
{
    const uint8_t node = (uint8_t)(~key >> KEY_NODE_SHIFT);
    const uint16_t index = (uint16_t)~key;
    for (size_t i = 0; i < COUNT_OF(services); i++) {
        if (services[i].index == index) {
            return (struct route){(uint8_t)services[i].kind, services[i].kind == MESSAGE_EMCY ? node : 0};
        }
    }
    return (struct route){index_is_tpdo(index) ? MESSAGE_TPDO : MESSAGE_RPDO, node, index};
}

static void resolve(struct routes *routes, uint32_t id)
{
    const struct claims *claims = &routes->claims[id];
    const uint32_t best = claims->count > 0 ? claims->keys[claims->count - 1] : 0;
    const struct route unclaimed = claims->vacated ? (struct route){MESSAGE_UNKNOWN} : predefined_route(id);
    const bool wins = best >> KEY_RANK_SHIFT > RANK_OFF_AND_MOVED || (best != 0 && unclaimed.kind == MESSAGE_UNKNOWN);
    routes->by_id[id] = wins ? claimed_route(best) : unclaimed;
}

/* The place of the first key that is not below `key`. */
static size_t place_of(const struct claims *claims, uint32_t key)
{
    size_t low = 0;
    for (size_t high = claims->count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (claims->keys[middle] < key) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static void replace_claim(struct routes *routes, uint8_t node, size_t slot, struct claim claim)
{
    if (routes->by_node[node] == NULL && claim.key == 0) {
        return;
    }
    if (routes->by_node[node] == NULL) {
        routes->by_node[node] = allocate(SLOT_COUNT, sizeof(struct claim));
    }
    const struct claim old = routes->by_node[node][slot];
    routes->by_node[node][slot] = claim;
    if (old.key == claim.key && old.id == claim.id) {
        return;
    }
    if (old.key != 0) {
        struct claims *claims = &routes->claims[old.id];
        const size_t place = place_of(claims, old.key);
        memmove(claims->keys + place, claims->keys + place + 1, (--claims->count - place) * sizeof *claims->keys);
        resolve(routes, old.id);
    }
    if (claim.key != 0) {
        struct claims *claims = &routes->claims[claim.id];
        const size_t place = place_of(claims, claim.key);
        claims->keys = array_grow(claims->keys, claims->count, &claims->capacity, sizeof *claims->keys);
        memmove(claims->keys + place + 1, claims->keys + place, (claims->count++ - place) * sizeof *claims->keys);
        claims->keys[place] = claim.key;
        resolve(routes, claim.id);
    }
}

/*
 * None for a 29-bit identifier, and for one that belongs to another service whatever a node was told. A valid PDO is
 * followed to a restricted identifier that no service has.
 */
static struct claim make_claim(uint32_t cob_id, uint32_t rank, uint8_t node, uint16_t index)
{
    const uint32_t id = cob_id & COB_ID_MASK;
    const bool is_taken =
        can_id_is_restricted(id) && (rank < RANK_VALID || predefined_route(id).kind != MESSAGE_UNKNOWN);
    if ((cob_id & COB_ID_EXTENDED) != 0 || is_taken) {
        return (struct claim){0};
    }
    return (struct claim){rank << KEY_RANK_SHIFT | (uint32_t)(uint8_t)~node << KEY_NODE_SHIFT | (uint16_t)~index, id};
}

void routes_follow_pdo(struct routes *routes, uint8_t node, const struct pdo_layout *pdo)
{
    const bool is_tpdo = index_is_tpdo(pdo->index);
    const uint32_t predefined = layout_predefined_id(pdo, node);
    const bool moved = (pdo->cob_id & COB_ID_MASK) != predefined;
    const uint32_t rank = (pdo->cob_id & COB_ID_INVALID) != 0
                              ? (moved ? RANK_OFF_AND_MOVED : RANK_OFF)
                              : RANK_VALID | (moved ? RANK_MOVED_HERE : 0) | (is_tpdo ? RANK_PRODUCER : 0) |
                                    (pdo->has_mapping ? RANK_MAPPED : 0);
    const struct claim claim = make_claim(pdo->cob_id, rank, node, pdo->index);
    replace_claim(routes, node, (is_tpdo ? (size_t)PDOS_PER_DIRECTION : 0) + pdo->number - 1U, claim);
    if (predefined != 0 && routes->claims[predefined].vacated != (claim.id != predefined)) {
        routes->claims[predefined].vacated = claim.id != predefined;
        resolve(routes, predefined);
    }
}

void routes_follow_services(struct routes *routes, const struct node *node)
{
    for (size_t i = 0; i < COUNT_OF(services); i++) {
        const struct parameter cob_id = node_parameter(node, services[i].index, 0);
        const struct claim claim = make_claim(cob_id.value, RANK_SERVICE, node->facts.id, services[i].index);
        const bool is_off = services[i].kind == MESSAGE_EMCY && (cob_id.value & COB_ID_INVALID) != 0;
        /* A description that leaves out $NODEID names the identifier of SYNC. */
        const bool holds = cob_id.source != PARAMETER_UNKNOWN && !is_off && claim.id != ID_SYNC;
        replace_claim(routes, node->facts.id, FIRST_SERVICE_SLOT + i, holds ? claim : (struct claim){0});
    }
}

void routes_follow_node(struct routes *routes, const struct node *node)
{
    for (size_t i = 0; i < node->pdo_count; i++) {
        routes_follow_pdo(routes, node->facts.id, node->pdos[i]);
    }
    routes_follow_services(routes, node);
}

void routes_forget_node(struct routes *routes, uint8_t node)
{
    for (size_t slot = 0; slot < SLOT_COUNT; slot++) {
        replace_claim(routes, node, slot, (struct claim){0});
    }
    for (uint32_t id = node; id < FRAME_ID_COUNT; id += ID_NODE_MASK + 1) {
        routes->claims[id].vacated = false;
        resolve(routes, id);
    }
}

void routes_init(struct routes *routes)
{
    for (uint32_t id = 0; id < FRAME_ID_COUNT; id++) {
        resolve(routes, id);
    }
}

void routes_free(struct routes *routes)
{
    for (size_t id = 0; id < FRAME_ID_COUNT; id++) {
        free(routes->claims[id].keys);
    }
    for (size_t node = 0; node <= NODE_ID_MAX; node++) {
        free(routes->by_node[node]);
    }
}
