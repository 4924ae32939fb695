/* What the checks of PDOs share. */
#pragma once

#include "conformance/live/bench/remap.h"
#include "conformance/live/bench/sync_producer.h"
#include "conformance/live/checks/checks.h"

#define PDO_COMMUNICATION_CLAUSES CIA_301_AT("7.5.2.35, 7.5.2.37")
#define PDO_MAPPING_CLAUSES CIA_301_AT("7.5.2.36, 7.5.2.38")
#define NO_FREE_COB_ID "no PDO accepts another identifier"

/* The communication records of both directions, as `pdo`. It stops like FOR_EACH_PROBED_ITEM. */
#define FOR_EACH_PDO(pdo, bench)          \
    FOR_EACH_PROBED_ITEM (cob_id_, bench) \
        if (is_pdo_entry(cob_id_, PDO_SUB_COB_ID) && bench_pdo(bench, cob_id_->index, &(pdo)))

static inline bool is_pdo_entry(const struct item *item, uint8_t sub)
{
    return index_is_pdo_communication(item->index) && item->sub == sub && item_is_number(item);
}

/* A valid COB-ID that keeps bit 30. */
static inline uint32_t with_can_id(uint32_t cob_id, uint32_t id)
{
    return (cob_id & COB_ID_NO_RTR) | id;
}

/* For sync_producer_keep(). */
bool tpdo_has_come(struct bench *bench, struct tpdo_counter *tpdo);
/* Starts the node with its TPDOs of type 1, and counts those that come. False, with the reason to skip, if none does.
 */
bool tpdos_flow(struct sync_producer *producer, struct bench *bench);
/* Starts the node, and reports "a TPDO of type 1 does not come `when`". True if all came. */
bool expect_flow(struct sync_producer *producer, struct citation citation, const char *when);
/* For each TPDO that has not come since the last clear. Without a length unless need be, as at bench_guard(). */
void send_remote_requests(struct sync_producer *producer, bool with_length);
/* Starts the node and judges the frames of a TPDO whose mapping has been changed to the one given. */
void expect_new_mapping(struct bench *bench, const struct pdo *pdo);
/* The abort codes for a COB-ID that is not supported. The PDO must be off, and may be left on a spare identifier. */
const uint32_t *cob_id_refusals(struct bench *bench, const struct pdo *pdo);
