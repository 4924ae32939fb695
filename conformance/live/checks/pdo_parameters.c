/* The communication records of PDOs: the values found, transmission types, and the entries that a valid PDO locks. */
#include "conformance/live/checks/pdo_checks.h"

#define NO_PDO "the node has no PDO"
#define NO_WRITABLE_TYPE "no PDO has a writable transmission type"

static bool is_reserved_type(uint16_t index, int64_t type)
{
    return type > PDO_TYPE_LAST_CYCLIC &&
           type < (index_is_tpdo(index) ? PDO_TYPE_RTR_SYNCHRONOUS : PDO_TYPE_EVENT_MANUFACTURER);
}

static void report_value(struct bench *bench, const struct item *item, struct citation citation, const char *flaw)
{
    bench_cite_item(bench,
                    bench_breach(bench, citation, item_place(item), "the value %s is %s",
                                 item_number_label(item, item_number(item)).text, flaw),
                    item);
}

static bool shares_id_with_lower_tpdo(const struct bench *bench, const struct pdo *pdo)
{
    struct pdo other;
    for (uint16_t index = OD_TPDO_COMMUNICATION; bench_next_pdo(bench, &index, &other) && other.index < pdo->index;) {
        if (pdo_is_in_use(&other) && ((other.cob_id ^ pdo->cob_id) & COB_ID_MASK) == 0) {
            return true;
        }
    }
    return false;
}

static void check_parameters(struct bench *bench)
{
    struct pdo pdo;
    bench_not_applicable(bench, NO_PDO);
    FOR_EACH_PDO(pdo, bench)
    {
        const struct item *cob_id = bench_item(bench, pdo.index, PDO_SUB_COB_ID);
        if (bench_tests(bench, is_reserved_type(pdo.index, pdo.type))) {
            report_value(bench, bench_item(bench, pdo.index, PDO_SUB_TYPE), cite_pdo_record(pdo.index),
                         "a reserved transmission type");
        }
        if ((pdo.cob_id & (COB_ID_INVALID | COB_ID_EXTENDED)) != 0) {
            continue;
        }
        if (can_id_is_restricted(pdo.cob_id & COB_ID_MASK)) {
            report_value(bench, cob_id, BY_CIA_301("7.3.5"), "an identifier that CiA 301 restricts");
        } else if ((pdo.cob_id & COB_ID_UPPER_BITS) != 0) {
            report_value(bench, cob_id, cite_pdo_record(pdo.index),
                         "not an 11-bit identifier, although bit 29 is clear");
        } else if (pdo_is_in_use(&pdo) && shares_id_with_lower_tpdo(bench, &pdo)) {
            report_value(bench, cob_id, advice_if(BY_CIA_301("7.2.2.4.2"), true),
                         "also the identifier of another TPDO");
        }
    }
}

/* od.presence names what the profile table demands. */
static void check_records(struct bench *bench)
{
    bench_not_applicable(bench, NO_PDO);
    FOR_EACH_ITEM (item, bench) {
        const bool is_mapping = index_is_pdo_mapping(item->index);
        if (item->sub != 0 || !item->has_value || !(is_mapping || index_is_pdo_communication(item->index))) {
            continue;
        }
        const uint16_t other = is_mapping ? pdo_communication_index(item->index) : pdo_mapping_index(item->index);
        uint8_t bytes[READING_MAX_SIZE];
        if (bench_tests(bench, !bench_has_object(bench, other)) && !bench_skips_after(bench, "od.presence") &&
            bench_upload(bench, other, 0, bytes).status == SDO_ABORTED) {
            bench_cite_transfer(bench,
                                bench_breach(bench, BY_STANDARD, place_of_object(other), "a PDO has no %s record",
                                             is_mapping ? "communication" : "mapping"));
        }
    }
}

/* A PDO that is off shows nothing on the bus, and other profiles may be application profiles with a set of their own.
 */
static void check_default_ids(struct bench *bench)
{
    struct pdo pdo;
    const uint16_t profile_number = (uint16_t)bench_value(bench, OD_DEVICE_TYPE, 0, 0);
    bench_not_applicable(bench, profile_number == 0 ? "the node names no device profile in 1000h"
                                                    : "the profile table defines all COB-IDs of the node's PDOs");
    FOR_EACH_PDO(pdo, bench)
    {
        const struct item *item = bench_item(bench, pdo.index, PDO_SUB_COB_ID);
        const bool sends = index_is_tpdo(pdo.index);
        const uint32_t number = (uint32_t)(pdo.index - (sends ? OD_TPDO_COMMUNICATION : OD_RPDO_COMMUNICATION));
        const uint32_t id = (sends ? ID_TPDO1 : ID_RPDO1) + number * ID_PDO_STEP + bench->node;
        const bool is_predefined = number < PREDEFINED_PDOS && (pdo.cob_id & ~COB_ID_NO_RTR) == id;
        if (profile_number == 0 || (item->row != NULL && item->row->range.count > 0) ||
            !bench_tests(bench, pdo_is_valid(&pdo) && !is_predefined)) {
            continue;
        }
        struct citation citation = cite_pdo_record(pdo.index);
        citation.basis = profile_number == CIA420_PROFILE_NUMBER ? BASIS_SHALL : BASIS_INFERRED;
        const bool may_be_stored = bench_has_object(bench, OD_STORE);
        const struct label flaw = number < PREDEFINED_PDOS
                                      ? label_format("not the pre-defined identifier %03Xh", id)
                                      : label_format("valid, although only PDOs 1 to 4 start valid");
        report_value(bench, item, advice_if(citation, may_be_stored),
                     label_format("%s%s", flaw.text, may_be_stored ? "; it may have been stored" : "").text);
    }
}

/* Some nodes take a new type only while the PDO is off, so it is switched off where that is possible. */
static const struct item *open_type(struct bench *bench, const struct pdo *pdo)
{
    const struct item *type = bench_item(bench, pdo->index, PDO_SUB_TYPE);
    if (!may_be_writable(type)) {
        return NULL;
    }
    if (may_be_writable(bench_item(bench, pdo->index, PDO_SUB_COB_ID))) {
        remap_switch(bench, pdo, false);
    }
    const uint8_t usual = is_reserved_type(pdo->index, pdo->type) ? PDO_TYPE_EVERY_SYNC : pdo->type;
    return bench_set(bench, pdo->index, PDO_SUB_TYPE, usual) ? type : NULL;
}

static bool expect_type_refused(struct bench *bench, const struct item *item, struct sdo_outcome outcome,
                                struct label what)
{
    return bench_expect_abort_code(bench, cite_pdo_record(item->index), item_place(item), outcome,
                                   ABORT_CODES(ABORT_VALUE), what);
}

static void check_reserved_types(struct bench *bench)
{
    static const uint8_t types[] = {PDO_TYPE_LAST_CYCLIC + 1, PDO_TYPE_RTR_SYNCHRONOUS - 1, PDO_TYPE_RTR_SYNCHRONOUS,
                                    PDO_TYPE_RTR};
    struct pdo pdo;
    bench_not_applicable(bench, NO_WRITABLE_TYPE);
    FOR_EACH_PDO(pdo, bench)
    {
        const struct item *item = open_type(bench, &pdo);
        bool refused = item != NULL;
        for (size_t i = 0; i < COUNT_OF(types) && refused && is_reserved_type(pdo.index, types[i]); i++) {
            refused = expect_type_refused(bench, item, bench_write(bench, item, types[i]),
                                          label_format("the reserved transmission type %u", types[i]));
        }
    }
}

/* A node need not support every type. */
static void check_types(struct bench *bench)
{
    static const uint8_t types[] = {0, 1, 2, 127, 128, 240, 252, 253, 254, 255};
    struct pdo pdo;
    bench_not_applicable(bench, NO_WRITABLE_TYPE);
    FOR_EACH_PDO(pdo, bench)
    {
        const struct item *item = bench_skips_after(bench, "pdo.reserved-types") ? NULL : open_type(bench, &pdo);
        bool holds = item != NULL;
        for (size_t i = 0; i < COUNT_OF(types) && holds; i++) {
            if (is_reserved_type(pdo.index, types[i])) {
                continue;
            }
            bench->attempt.evidence_from = bench_cursor(bench);
            const struct sdo_outcome outcome = bench_write(bench, item, types[i]);
            holds = outcome.status == SDO_DONE
                        ? bench_expect_value(bench, item, types[i], cite_pdo_record(pdo.index),
                                             "a transmission type was accepted but not kept") == NULL
                        : expect_type_refused(bench, item, outcome, label_format("the transmission type %u", types[i]));
        }
    }
}

/* A PDO with a constant COB-ID is left out: CiA 420 makes these entries writable though it is always valid. */
static void test_locked(struct bench *bench, const struct pdo *pdo, uint8_t sub, const char *name)
{
    const struct item *item = bench_item(bench, pdo->index, sub);
    const int64_t value = item != NULL && item_number(item) == 1 ? 2 : 1;
    if (item != NULL && may_be_writable(bench_item(bench, pdo->index, PDO_SUB_COB_ID)) &&
        remap_switch(bench, pdo, false) && bench_set(bench, pdo->index, sub, value) && remap_switch(bench, pdo, true)) {
        bench_expect_refusal(bench, cite_pdo_record(pdo->index), item_place(item),
                             bench_write(bench, item, item_number(item)),
                             ABORT_CODES(ABORT_VALUE, ABORT_ACCESS, ABORT_DEVICE_STATE, ABORT_GENERAL),
                             label_format("a new %s for a valid PDO", name));
    }
}

static void check_locked(struct bench *bench)
{
    struct pdo pdo;
    bench_not_applicable(bench, "no PDO that can be switched off accepts an inhibit time or a SYNC start value");
    FOR_EACH_PDO(pdo, bench)
    {
        if (pdo_is_in_use(&pdo)) {
            test_locked(bench, &pdo, PDO_SUB_INHIBIT, "inhibit time");
        }
        if (pdo_is_in_use(&pdo) && index_is_tpdo(pdo.index)) {
            test_locked(bench, &pdo, PDO_SUB_SYNC_START, "SYNC start value");
        }
    }
}

/* That such an entry exists is the finding of od.sub-indices. */
static void test_absent(struct bench *bench, uint16_t index, uint8_t sub)
{
    uint8_t bytes[READING_MAX_SIZE] = {0};
    const struct place place = place_of_entry(index, sub);
    const struct sdo_outcome read = bench_upload(bench, index, sub, bytes);
    if (read.status == SDO_DONE) {
        bench_skip(bench, "the reserved entries exist; see od.sub-indices");
    } else if (bench_expect_abort_code(bench, cite_pdo_record(index), place, read, ABORT_CODES(ABORT_NO_SUB),
                                       label_format("a read of a reserved entry")) &&
               read.abort_code == ABORT_NO_SUB && bench_write_obstacle(bench, index, sub, WRITE_CHANGE) == NULL &&
               bench_begin_write(bench, index, sub, WRITE_SAME)) {
        bench_expect_abort_code(bench, cite_pdo_record(index), place,
                                bench_end_transfer(bench, sdo_download(&bench->sdo, index, sub, bytes, 1)),
                                ABORT_CODES(ABORT_NO_SUB), label_format("a write to a reserved entry"));
    }
}

static void check_reserved_entries(struct bench *bench)
{
    struct pdo pdo;
    bench_not_applicable(bench, NO_PDO);
    if (bench_skips_after(bench, "sdo.missing-sub-index") || bench_skips_after(bench, "sdo.missing-write")) {
        return;
    }
    FOR_EACH_PDO(pdo, bench)
    {
        test_absent(bench, pdo.index, PDO_SUB_RESERVED);
        if (!index_is_tpdo(pdo.index)) {
            test_absent(bench, pdo.index, PDO_SUB_SYNC_START);
        }
    }
}

const struct live_check pdo_parameter_checks[] = {
    {{"pdo.records", "A PDO has both a communication and a mapping record", CIA_301_AT("7.2.2.1")},
     check_records,
     .last_index = OD_PDO_END},
    {{"pdo.parameters", "COB-IDs and transmission types are ones that CiA 301 allows",
      CIA_301_AT("7.3.5, 7.5.2.35, 7.5.2.37")},
     check_parameters,
     .last_index = OD_PDO_END},
    {{"pdo.default-ids", "Under a device profile, only PDOs 1 to 4 start valid, on their pre-defined identifiers",
      CIA_301_AT("7.3.3, 7.5.2.35, 7.5.2.37")},
     check_default_ids,
     .last_index = OD_PDO_END},
    {{"pdo.reserved-types", "Reserved transmission types are refused with 06090030h", PDO_COMMUNICATION_CLAUSES,
      NEEDS_WRITE},
     check_reserved_types},
    {{"pdo.types", "Any other transmission type is kept, or refused with 06090030h", PDO_COMMUNICATION_CLAUSES,
      NEEDS_WRITE},
     check_types},
    {{"pdo.locked-while-valid", "The inhibit time and the SYNC start value of a valid PDO cannot be changed",
      PDO_COMMUNICATION_CLAUSES, NEEDS_WRITE},
     check_locked},
    {{"pdo.reserved-entries", "Sub-index 4, and 6 of an RPDO, are refused with 06090011h", PDO_COMMUNICATION_CLAUSES,
      NEEDS_WRITE},
     check_reserved_entries},
    {{0}},
};
