/* The COB-IDs of PDOs: the changes that the node must refuse. It stays Pre-operational until they are put back. */
#include "conformance/live/checks/pdo_checks.h"

#define READ_ONLY_CODES ABORT_CODES(ABORT_READ_ONLY, ABORT_ACCESS, ABORT_NOT_MAPPABLE, ABORT_VALUE, ABORT_GENERAL)

static const uint32_t unsupported_codes[] = {ABORT_VALUE, 0};
/* Of a PDO that can only be switched on and off. */
static const uint32_t switch_only_codes[] = {ABORT_VALUE, ABORT_GENERAL, 0};

static const struct item *cob_id_of(const struct bench *bench, const struct pdo *pdo)
{
    return bench_item(bench, pdo->index, PDO_SUB_COB_ID);
}

static bool is_bound(const struct item *item)
{
    return item->row != NULL && item->row->range.count > 0;
}

static struct pdo on_spare_id(const struct bench *bench, const struct pdo *pdo, unsigned number)
{
    struct pdo moved = *pdo;
    moved.cob_id = with_can_id(pdo->cob_id, bench_spare_id(bench, number));
    return moved;
}

const uint32_t *cob_id_refusals(struct bench *bench, const struct pdo *pdo)
{
    const struct pdo moved = on_spare_id(bench, pdo, 0);
    const bool moves = !is_bound(cob_id_of(bench, pdo)) && remap_switch(bench, &moved, false);
    return moves ? unsupported_codes : switch_only_codes;
}

/* The case that must work before a refusal means anything: the PDO becomes valid on a spare identifier. */
static bool make_valid_elsewhere(struct bench *bench, const struct pdo *pdo, struct pdo *moved)
{
    *moved = on_spare_id(bench, pdo, 0);
    return !is_bound(cob_id_of(bench, pdo)) && remap_switch(bench, pdo, false) && remap_switch(bench, moved, true);
}

static void check_id_while_valid(struct bench *bench)
{
    struct pdo pdo;
    struct pdo moved;
    bench_not_applicable(bench, NO_FREE_COB_ID);
    FOR_EACH_PDO(pdo, bench)
    {
        if (make_valid_elsewhere(bench, &pdo, &moved)) {
            const struct item *item = cob_id_of(bench, &pdo);
            bench_expect_refusal(bench, cite_pdo_record(pdo.index), item_place(item),
                                 bench_write(bench, item, on_spare_id(bench, &pdo, 1).cob_id), switch_only_codes,
                                 label_format("a new identifier for a valid PDO"));
            bench_restore(bench);
        }
    }
}

/* A faulty node must not be left with an RPDO that takes the frames which put it right. */
static bool may_try(struct bench *bench, const struct item *item, uint32_t cob_id)
{
    const uint32_t id = cob_id & COB_ID_MASK;
    const bool is_needed = id == ID_NMT || id == ID_SDO_REQUEST + (uint32_t)bench->node;
    return (index_is_tpdo(item->index) || !is_needed) && bench_value_obstacle(bench, item, cob_id) == NULL;
}

static void check_restricted_ids(struct bench *bench)
{
    static const uint16_t ids[] = {0x001, 0x07F, 0x101, 0x17F, 0x180, 0x581, 0x5FF, 0x601,
                                   0x67F, 0x6E0, 0x6FF, 0x701, 0x77F, 0x780, 0x7FF};
    struct pdo pdo;
    struct pdo moved;
    bench_not_applicable(bench, NO_FREE_COB_ID);
    FOR_EACH_PDO(pdo, bench)
    {
        const struct item *item = cob_id_of(bench, &pdo);
        bool refused = make_valid_elsewhere(bench, &pdo, &moved) && remap_switch(bench, &moved, false);
        for (size_t i = 0; i < COUNT_OF(ids) && refused; i++) {
            const uint32_t cob_id = with_can_id(pdo.cob_id, ids[i]);
            refused = !may_try(bench, item, cob_id) ||
                      bench_expect_refusal(bench, BY_STANDARD, item_place(item), bench_write(bench, item, cob_id),
                                           switch_only_codes, label_format("the restricted identifier %03Xh", ids[i]));
        }
        bench_restore(bench);
    }
}

/* The low eleven bits are a spare identifier, so that a node which drops the others does no harm. */
static void expect_extended_frame(struct bench *bench, const struct pdo *pdo)
{
    struct sync_producer producer;
    sync_producer_init(&producer, bench);
    uint64_t cursor = bench_cursor(bench);
    if (!bench_ensure(bench, pdo->index, PDO_SUB_TYPE, PDO_TYPE_EVERY_SYNC) || !bench_start(bench)) {
        return;
    }
    const struct logged_frame *logged = NULL;
    bench_settle(bench);
    sync_producer_cycle(&producer);
    sync_producer_cycle(&producer);
    const int64_t deadline = bench_now(bench) + REACTION_TIME;
    do {
        logged = bench_next(bench, &cursor, deadline);
    } while (logged != NULL && logged->frame.id != (pdo->cob_id & COB_ID_MASK));
    if (bench_tests(bench, logged == NULL || (logged->frame.flags & FRAME_EXTENDED) == 0)) {
        bench_compare(
            bench,
            bench_breach(bench, cite_pdo_record(pdo->index), place_of_entry(pdo->index, PDO_SUB_COB_ID),
                         "a COB-ID with bit 29 set was accepted, but the TPDO does not come as a 29-bit frame"),
            label_format("a 29-bit frame, or an abort with %08Xh", ABORT_VALUE),
            label_format(logged == NULL ? "no frame" : "an 11-bit frame"));
    }
}

/* Only a TPDO that is known to work can show that a node which takes bit 29 has no such frames. */
static void check_extended_id(struct bench *bench)
{
    struct pdo pdo;
    struct pdo moved;
    bench_not_applicable(bench, NO_FREE_COB_ID);
    FOR_EACH_PDO(pdo, bench)
    {
        if (!make_valid_elsewhere(bench, &pdo, &moved) || !remap_switch(bench, &moved, false)) {
            continue;
        }
        const struct item *item = cob_id_of(bench, &pdo);
        const struct sdo_outcome outcome = bench_write(bench, item, moved.cob_id | COB_ID_EXTENDED);
        if (outcome.status != SDO_DONE) {
            bench_expect_abort_code(bench, cite_pdo_record(pdo.index), item_place(item), outcome, unsupported_codes,
                                    label_format("a COB-ID with bit 29 set"));
        } else if (index_is_tpdo(pdo.index) && pdo_is_in_use(&pdo) && !bench_has_failed(bench, "timing.missing")) {
            expect_extended_frame(bench, &moved);
        } else {
            bench_skip(bench, "the node accepts bit 29, but has no TPDO in use that could send a 29-bit frame");
        }
        bench_restore(bench);
    }
}

/* A value that a faulty device could take without harm, as the node stays Pre-operational until it is put back. */
static int64_t other_setting(const struct item *item)
{
    if (index_is_pdo_mapping(item->index)) {
        return item->sub == 0 ? item_number(item) - 1 : 0;
    }
    return item_number(item) ^ COB_ID_INVALID;
}

static void check_fixed(struct bench *bench)
{
    bench_not_applicable(bench, "the profile table defines no constant COB-ID or mapping");
    FOR_EACH_PROBED_ITEM (item, bench) {
        const bool is_setting =
            is_pdo_entry(item, PDO_SUB_COB_ID) || (index_is_pdo_mapping(item->index) && item_is_number(item));
        if (!is_setting || !item_is_prescribed(bench, item) || item->row->access == ACCESS_UNKNOWN ||
            access_writable(item->row->access) || item_number(item) == 0) {
            continue;
        }
        if (index_is_pdo_mapping(item->index) && item->sub > 0) { /* as far as it goes, the way to remap */
            struct pdo pdo;
            bench_pdo(bench, pdo_communication_index(item->index), &pdo);
            remap_switch(bench, &pdo, false);
            bench_set(bench, item->index, 0, 0);
        }
        bench_expect_refusal(
            bench, cite_row(item->row, FACT_ACCESS), item_place(item), bench_write(bench, item, other_setting(item)),
            READ_ONLY_CODES,
            label_format("a change of a constant %s", index_is_pdo_mapping(item->index) ? "mapping" : "COB-ID"));
    }
}

static void test_cob_id_choices(struct bench *bench, const struct item *item)
{
    const struct citation citation = cite_row(item->row, FACT_RANGE);
    const uint32_t valid = (uint32_t)value_integer(&item->row->initial, bench->node);
    const uint32_t elsewhere = with_can_id(valid, bench_spare_id(bench, 0));
    const struct {
        uint32_t cob_id;
        const char *what;
    } tries[] = {
        {valid | COB_ID_INVALID, "switching a PDO off"},
        {elsewhere | COB_ID_INVALID, "an identifier that the profile does not allow"},
        {elsewhere, "an identifier that the profile does not allow"},
        {(valid ^ COB_ID_NO_RTR) | COB_ID_INVALID, "a COB-ID with bit 30 changed"},
        {valid | COB_ID_EXTENDED | COB_ID_INVALID, "a COB-ID with bit 29 set"},
        {valid, "switching a PDO on"},
    };
    bool holds = true;
    for (size_t i = 0; i < COUNT_OF(tries) && holds; i++) {
        const struct sdo_outcome outcome = bench_write(bench, item, tries[i].cob_id);
        const struct label what = label_format("%s", tries[i].what);
        if (!item_is_out_of_range(bench, item, tries[i].cob_id)) {
            holds = bench_expect_success(bench, citation, item_place(item), outcome, what);
        } else { /* the profile says what to refuse, and CiA 301 says how */
            holds =
                bench_expect_abort_code(bench, outcome.status == SDO_ABORTED ? cite_pdo_record(item->index) : citation,
                                        item_place(item), outcome, switch_only_codes, what);
        }
    }
}

static void check_cob_id_choices(struct bench *bench)
{
    bench_not_applicable(bench, "the profile table has no writable COB-ID");
    FOR_EACH_PROBED_ITEM (item, bench) {
        if (is_pdo_entry(item, PDO_SUB_COB_ID) && is_bound(item) && access_writable(item->row->access)) {
            test_cob_id_choices(bench, item);
        }
    }
}

const struct live_check pdo_cob_id_checks[] = {
    {{"pdo.id-while-valid", "The identifier of a valid PDO cannot be changed", PDO_COMMUNICATION_CLAUSES, NEEDS_WRITE},
     check_id_while_valid},
    {{"pdo.restricted-ids", "No PDO becomes valid on a restricted identifier", CIA_301_AT("7.3.5"), NEEDS_WRITE},
     check_restricted_ids},
    {{"pdo.extended-id", "A node without 29-bit frames refuses bit 29 in a PDO's COB-ID", PDO_COMMUNICATION_CLAUSES,
      NEEDS_WRITE},
     check_extended_id,
     TIMED},
    {{"pdo.fixed", "COB-IDs and mappings that the profile makes constant cannot be changed", PROFILE_TABLE,
      NEEDS_WRITE},
     check_fixed},
    {{"pdo.cob-id-choices", "A writable COB-ID accepts only the two values of the profile", PROFILE_TABLE, NEEDS_WRITE},
     check_cob_id_choices},
    {{0}},
};
