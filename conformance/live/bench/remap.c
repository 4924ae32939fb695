#include "conformance/live/bench/remap.h"

#include "conformance/live/bench/items.h"

struct citation cite_pdo_record(uint16_t index)
{
    if (index_is_pdo_mapping(index)) {
        return index_is_tpdo(index) ? BY_CIA_301("7.5.2.38") : BY_CIA_301("7.5.2.36");
    }
    return index_is_tpdo(index) ? BY_CIA_301("7.5.2.37") : BY_CIA_301("7.5.2.35");
}

bool may_be_writable(const struct item *item)
{
    return item != NULL && (item_access(item) == ACCESS_UNKNOWN || access_writable(item_access(item)));
}

bool remap_switch(struct bench *bench, const struct pdo *pdo, bool on)
{
    const uint32_t cob_id = on ? pdo->cob_id & ~COB_ID_INVALID : pdo->cob_id | COB_ID_INVALID;
    return bench_ensure(bench, pdo->index, PDO_SUB_COB_ID, cob_id);
}

bool remap_open(struct bench *bench, const struct pdo *pdo)
{
    return remap_switch(bench, pdo, false) && bench_set(bench, mapping_of(pdo), 0, 0);
}

struct sdo_outcome remap_fill(struct bench *bench, const struct pdo *pdo, struct mapped mapped, uint8_t count)
{
    struct sdo_outcome outcome = {SDO_DONE};
    const uint64_t from = bench_cursor(bench);
    for (uint8_t sub = 1; sub <= earlier(count, remap_capacity(bench, pdo)) && outcome.status == SDO_DONE; sub++) {
        outcome = bench_write(bench, bench_item(bench, mapping_of(pdo), sub), mapped_pack(mapped));
    }
    if (outcome.status == SDO_DONE) {
        outcome = bench_write(bench, bench_item(bench, mapping_of(pdo), 0), count);
    }
    bench->attempt.transfer_from = from;
    return outcome;
}

uint8_t remap_capacity(const struct bench *bench, const struct pdo *pdo)
{
    uint8_t capacity = 0;
    while (capacity < PDO_MAX_ENTRIES && bench_item(bench, mapping_of(pdo), (uint8_t)(capacity + 1)) != NULL) {
        capacity++;
    }
    return capacity;
}

/* What the node maps by itself is the safest choice. */
static struct mapped largest_mapped(const struct bench *bench, bool transmit)
{
    struct mapped best = {0};
    struct pdo pdo;
    for (uint16_t index = transmit ? OD_TPDO_COMMUNICATION : OD_RPDO_COMMUNICATION;
         bench_next_pdo(bench, &index, &pdo);) {
        for (size_t i = 0; i < pdo.count; i++) {
            const struct reading *target = dictionary_scan_find(&bench->scan, pdo.mapped[i].index, pdo.mapped[i].sub);
            const bool is_real =
                target != NULL && target->exists && pdo.mapped[i].bits % 8 == 0 && pdo.mapped[i].bits <= PDO_MAX_BITS;
            best = is_real && pdo.mapped[i].bits > best.bits ? pdo.mapped[i] : best;
        }
    }
    return best;
}

struct mapped remap_candidate(const struct bench *bench, bool transmit)
{
    struct mapped best = largest_mapped(bench, transmit);
    if (best.index != 0) {
        return best;
    }
    FOR_EACH_ITEM (item, bench) {
        const struct entry *entry = item->described;
        if (entry == NULL || !entry->mappable || !item->found->exists || !datatype_is_integer(entry->type)) {
            continue;
        }
        const bool is_input = entry->access == ACCESS_RO || entry->access == ACCESS_RWR;
        const bool is_output = entry->access == ACCESS_WO || entry->access == ACCESS_RWW;
        const uint8_t bits = datatype_of(entry->type)->bits;
        if ((transmit ? is_input : is_output) && bits > best.bits && bits % 8 == 0) {
            best = (struct mapped){item->index, item->sub, bits};
        }
    }
    return best;
}

bool remap_spare_tpdo(struct bench *bench, struct pdo *pdo)
{
    struct mapped mapped = remap_candidate(bench, true);
    uint16_t index = OD_TPDO_COMMUNICATION;
    if (!bench_next_pdo(bench, &index, pdo) || remap_capacity(bench, pdo) == 0 || !remap_open(bench, pdo)) {
        return false;
    }
    mapped = mapped.index != 0 ? mapped : LIKELY_INPUT;
    pdo->count = 1;
    pdo->mapped[0] = mapped;
    pdo->cob_id = (pdo->cob_id & COB_ID_NO_RTR) | (ID_TPDO1 + (uint32_t)bench->node);
    return remap_fill(bench, pdo, mapped, 1).status == SDO_DONE && remap_switch(bench, pdo, true);
}
