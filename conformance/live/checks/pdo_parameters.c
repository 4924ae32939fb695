/* COB-IDs and transmission types: the values found, and those that the node must refuse. */
#include "conformance/live/checks/checks.h"

#include "conformance/live/bench/remap.h"

#define BAD_VALUE_CODES ABORT_CODES(ABORT_VALUE, ABORT_TOO_HIGH, ABORT_TOO_LOW, ABORT_GENERAL)
#define READ_ONLY_CODES ABORT_CODES(ABORT_READ_ONLY, ABORT_ACCESS, ABORT_NOT_MAPPABLE, ABORT_VALUE, ABORT_GENERAL)
#define COB_ID_EXTENSION UINT32_C(0x1FFFF800)
#define NO_FREE_COB_ID "no TPDO in use has a COB-ID that may be changed at will"

static bool is_pdo_entry(const struct item *item, uint8_t sub)
{
    return index_is_pdo_communication(item->index) && item->sub == sub && item_is_number(item);
}

static bool is_reserved_type(uint16_t index, int64_t type)
{
    return type > PDO_TYPE_LAST_CYCLIC &&
           type < (index_is_tpdo(index) ? PDO_TYPE_RTR_SYNCHRONOUS : PDO_TYPE_EVENT_MANUFACTURER);
}

static void check_parameters(struct bench *bench)
{
    bench_skip(bench, "the node has no PDO");
    FOR_EACH_PROBED_ITEM (item, bench) {
        const uint32_t value = item_is_number(item) ? (uint32_t)item_number(item) : 0;
        const char *flaw = NULL;
        if (is_pdo_entry(item, PDO_SUB_TYPE) && bench_tests(bench, is_reserved_type(item->index, value))) {
            flaw = "a reserved transmission type";
        } else if (is_pdo_entry(item, PDO_SUB_COB_ID) && (value & (COB_ID_INVALID | COB_ID_EXTENDED)) == 0) {
            flaw = (value & COB_ID_EXTENSION) != 0 ? "no 11-bit identifier, though bit 29 is clear" : NULL;
            flaw = can_id_is_restricted(value & COB_ID_MASK) ? "an identifier that CiA 301 restricts" : flaw;
        }
        if (flaw != NULL) {
            bench_cite_item(bench,
                            bench_breach(bench, BY_STANDARD, item_place(item), "%s is %s",
                                         item_number_label(item, value).text, flaw),
                            item);
        }
    }
}

static void check_reserved_types(struct bench *bench)
{
    static const uint8_t types[] = {PDO_TYPE_LAST_CYCLIC + 1, PDO_TYPE_RTR_SYNCHRONOUS - 1, PDO_TYPE_RTR};
    bench_skip(bench, "no PDO has a writable transmission type");
    FOR_EACH_PROBED_ITEM (item, bench) {
        if (!is_pdo_entry(item, PDO_SUB_TYPE) || !bench_set(bench, item->index, item->sub, item_number(item))) {
            continue;
        }
        bool refused = true;
        for (size_t i = 0; i < COUNT_OF(types) && refused; i++) {
            /* Stacks differ over the types that are reserved for RPDOs alone. */
            refused = !is_reserved_type(item->index, types[i]) ||
                      bench_expect_refusal(bench, advice_if(BY_STANDARD, types[i] == PDO_TYPE_RTR), item_place(item),
                                           bench_write(bench, item, types[i]), BAD_VALUE_CODES,
                                           label_format("the reserved transmission type %u", types[i]));
        }
    }
}

/* Only a TPDO will do, because it is silent in Pre-operational whatever its identifier. */
static const struct item *free_cob_id(struct bench *bench, bool must_be_valid)
{
    for (size_t i = bench->item_count; i-- > 0;) {
        const struct item *item = &bench->items[i];
        const bool is_bound = item->row != NULL && item->row->range.count > 0;
        if (is_pdo_entry(item, PDO_SUB_COB_ID) && index_is_tpdo(item->index) && !is_bound &&
            (!must_be_valid || (item_number(item) & COB_ID_INVALID) == 0) &&
            bench_set(bench, item->index, item->sub, item_number(item) | COB_ID_INVALID)) {
            return item;
        }
    }
    bench_skip(bench, NO_FREE_COB_ID);
    return NULL;
}

static int64_t with_id(const struct item *item, uint32_t id)
{
    return (item_number(item) & COB_ID_NO_RTR) | id;
}

static void check_id_while_valid(struct bench *bench)
{
    const struct item *item = free_cob_id(bench, true);
    if (item != NULL && bench_set(bench, item->index, item->sub, item_number(item))) {
        bench_expect_refusal(bench, BY_STANDARD, item_place(item),
                             bench_write(bench, item, with_id(item, bench_spare_id(bench, 0))),
                             ABORT_CODES(ABORT_VALUE, ABORT_GENERAL), label_format("a new identifier for a valid PDO"));
    }
}

/* A warning: the official test asks for it, but well-known stacks leave it to the user. */
static void check_restricted_ids(struct bench *bench)
{
    static const uint16_t ids[] = {0x001, 0x07F, 0x101, 0x17F, 0x581, 0x5FF, 0x601, 0x67F, 0x6E0, 0x6FF, 0x701, 0x7FF};
    const struct item *item = free_cob_id(bench, false);
    bool refused = true;
    for (size_t i = 0; i < COUNT_OF(ids) && item != NULL && refused; i++) {
        refused = bench_expect_refusal(
            bench, AS_ADVICE, item_place(item), bench_write(bench, item, with_id(item, ids[i])),
            ABORT_CODES(ABORT_VALUE, ABORT_GENERAL), label_format("the restricted identifier %03Xh", ids[i]));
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
    bench_skip(bench, "the profile table fixes no COB-ID or mapping");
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
        const int64_t value = other_setting(item);
        bench_expect_refusal(bench, cite_row(item->row, FACT_ACCESS), item_place(item), bench_write(bench, item, value),
                             READ_ONLY_CODES,
                             label_format("a change of this fixed entry to %s", item_number_label(item, value).text));
    }
}

static void check_cob_id_choices(struct bench *bench)
{
    bench_skip(bench, "the profile table has no writable COB-ID");
    FOR_EACH_PROBED_ITEM (item, bench) {
        if (!is_pdo_entry(item, PDO_SUB_COB_ID) || item->row == NULL || item->row->range.count == 0 ||
            !access_writable(item->row->access)) {
            continue;
        }
        const struct citation citation = cite_row(item->row, FACT_RANGE);
        const int64_t valid = value_integer(&item->row->initial, bench->node);
        const int64_t elsewhere = with_id(item, bench_spare_id(bench, 0));
        const int64_t tries[] = {valid | COB_ID_INVALID, elsewhere | COB_ID_INVALID, elsewhere,
                                 (valid ^ COB_ID_NO_RTR) | COB_ID_INVALID, valid};
        for (size_t i = 0; i < COUNT_OF(tries) && !attempt_has_findings(bench); i++) {
            const struct sdo_outcome outcome = bench_write(bench, item, tries[i]);
            const struct label what = label_format("the COB-ID %s", item_number_label(item, tries[i]).text);
            if (item_is_out_of_range(bench, item, tries[i])) {
                bench_expect_refusal(bench, citation, item_place(item), outcome, BAD_VALUE_CODES, what);
            } else {
                bench_expect_success(bench, citation, item_place(item), outcome, what);
            }
        }
    }
}

const struct live_check pdo_parameter_checks[] = {
    {{"pdo.parameters", "COB-IDs and transmission types are ones that CiA 301 allows", CIA_301}, check_parameters},
    {{"pdo.reserved-types", "Reserved transmission types are refused", CIA_301, NEEDS_WRITE}, check_reserved_types},
    {{"pdo.id-while-valid", "The identifier of a valid PDO cannot be changed", CIA_301, NEEDS_WRITE},
     check_id_while_valid},
    {{"pdo.restricted-ids", "Restricted identifiers are refused", CIA_301, NEEDS_WRITE, .basis = BASIS_ADVICE},
     check_restricted_ids},
    {{"pdo.fixed", "COB-IDs and mappings that the profile fixes cannot be changed", PROFILE_TABLE, NEEDS_WRITE},
     check_fixed},
    {{"pdo.cob-id-choices", "A writable COB-ID takes the profile's two values and no other", PROFILE_TABLE,
      NEEDS_WRITE},
     check_cob_id_choices},
    {{0}},
};
