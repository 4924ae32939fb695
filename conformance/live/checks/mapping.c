/* Changing PDO mappings by the five steps, and the changes that must be refused. */
#include "conformance/live/checks/pdo_checks.h"

#define OUT_OF_TURN_CODES ABORT_CODES(ABORT_ACCESS, ABORT_NOT_MAPPABLE, ABORT_GENERAL)

/* A PDO whose mapping is the user's to choose, with an entry that fits it. */
struct mapping_subject {
    struct pdo pdo;
    struct mapped fits;
    struct place first; /* its first mapping entry */
    bool is_first;      /* of its direction */
};

/* Leaves it open for new entries. A refusal means something only if the node is seen to take an entry that fits. */
static bool open_subject(struct bench *bench, struct mapping_subject *subject, bool must_take_entry)
{
    struct pdo *pdo = &subject->pdo;
    const bool transmit = index_is_tpdo(pdo->index);
    subject->fits = remap_candidate(bench, transmit);
    const bool is_guess = transmit && subject->fits.index == 0;
    subject->fits = is_guess ? LIKELY_INPUT : subject->fits;
    subject->first = place_of_entry(mapping_of(pdo), 1);
    if (!may_be_writable(bench_item(bench, subject->first.index, 1)) || !remap_open(bench, pdo)) {
        return false;
    }
    if (subject->fits.index == 0) {
        return bench_skip(bench, "no entry is known to fit an RPDO; name the EDS with --eds");
    }
    const bool is_declared = item_access(bench_item(bench, subject->first.index, 1)) != ACCESS_UNKNOWN;
    if ((must_take_entry || !is_declared || is_guess) && (remap_fill(bench, pdo, subject->fits, 1).status != SDO_DONE ||
                                                          !bench_set(bench, subject->first.index, 0, 0))) {
        return is_declared &&
               bench_skip(bench, "no PDO accepts an entry, not even one that fits it; see mapping.remap");
    }
    if (can_id_is_restricted(pdo->cob_id & COB_ID_MASK)) {
        pdo->cob_id = with_can_id(pdo->cob_id, bench_spare_id(bench, 0));
    }
    return true;
}

/* The standard names the codes for a count that is refused, which is step 4. `at_entry` is NULL if it names none for
 * step 3. */
static bool expect_mapping_refused(struct bench *bench, const struct mapping_subject *subject, struct citation citation,
                                   struct sdo_outcome outcome, const uint32_t *at_entry, struct label what)
{
    const uint8_t sub = sdo_sub(&bench->sdo.request);
    const bool is_refused = outcome.status == SDO_ABORTED;
    const struct place place = place_of_entry(subject->first.index, is_refused ? sub : at_entry != NULL);
    if (is_refused && sub != 0 && at_entry == NULL) {
        return bench_expect_refusal(bench, citation, place, outcome,
                                    ABORT_CODES(ABORT_NOT_MAPPABLE, ABORT_PDO_LENGTH, ABORT_NO_OBJECT, ABORT_LENGTH,
                                                ABORT_TOO_LONG, ABORT_VALUE),
                                    what);
    }
    if (is_refused && citation.basis == BASIS_SHALL) {
        citation = cite_pdo_record(place.index);
    }
    const bool is_at_entry = at_entry != NULL && (sub != 0 || !is_refused);
    return bench_expect_abort_code(bench, citation, place, outcome,
                                   is_at_entry ? at_entry : ABORT_CODES(ABORT_NO_OBJECT, ABORT_PDO_LENGTH), what);
}

static void test_remap(struct bench *bench, struct mapping_subject *subject)
{
    const struct item *cob_id = bench_item(bench, subject->pdo.index, PDO_SUB_COB_ID);
    if (bench_expect_success(
            bench, cite_pdo_record(subject->first.index), subject->first,
            remap_fill(bench, &subject->pdo, subject->fits, 1),
            label_format("the mapping %08Xh, written by the steps of CiA 301,", mapped_pack(subject->fits))) &&
        bench_expect_success(bench, cite_pdo_record(subject->first.index), item_place(cob_id),
                             bench_write(bench, cob_id, subject->pdo.cob_id & ~COB_ID_INVALID),
                             label_format("making the PDO valid after remapping")) &&
        index_is_tpdo(subject->pdo.index)) {
        subject->pdo.count = 1; /* the node is never started with a changed RPDO */
        subject->pdo.mapped[0] = subject->fits;
        expect_new_mapping(bench, &subject->pdo);
    }
}

static void test_count_not_cleared(struct bench *bench, struct mapping_subject *subject)
{
    if (remap_fill(bench, &subject->pdo, subject->fits, 1).status == SDO_DONE) {
        const struct item *first = bench_item(bench, subject->first.index, 1);
        bench_expect_refusal(bench, BY_OFFICIAL_TEST("PDO 23"), subject->first,
                             bench_write(bench, first, mapped_pack(subject->fits)), OUT_OF_TURN_CODES,
                             label_format("a write to a mapping entry while the count is not 0"));
    }
}

static void test_while_valid(struct bench *bench, struct mapping_subject *subject)
{
    if (remap_fill(bench, &subject->pdo, subject->fits, 1).status == SDO_DONE &&
        remap_switch(bench, &subject->pdo, true)) {
        struct sdo_outcome outcome = bench_write(bench, bench_item(bench, subject->first.index, 0), 0);
        outcome = outcome.status == SDO_DONE ? remap_fill(bench, &subject->pdo, subject->fits, 1) : outcome;
        bench_expect_refusal(bench, BY_OFFICIAL_TEST("PDO 24"), place_of_object(subject->first.index), outcome,
                             OUT_OF_TURN_CODES, label_format("remapping while the PDO is valid"));
    }
}

static void test_too_many(struct bench *bench, struct mapping_subject *subject)
{
    const uint8_t count = (uint8_t)(remap_capacity(bench, &subject->pdo) + 1);
    expect_mapping_refused(bench, subject, cite_pdo_record(subject->first.index),
                           bench_write(bench, bench_item(bench, subject->first.index, 0), count), NULL,
                           label_format("a count of %u in a record of %u entries", count, count - 1));
}

static void test_too_long(struct bench *bench, struct mapping_subject *subject)
{
    const unsigned count = PDO_MAX_BITS / (unsigned)subject->fits.bits + 1U;
    if (count > remap_capacity(bench, &subject->pdo)) {
        bench_not_applicable(bench, "no mapping record has room for more than 64 bits");
        return;
    }
    expect_mapping_refused(bench, subject, cite_pdo_record(subject->first.index),
                           remap_fill(bench, &subject->pdo, subject->fits, (uint8_t)count), NULL,
                           label_format("a mapping of %u bits", count * subject->fits.bits));
}

/* Some nodes support the leading part of an entry, but none can support more bits than it has. */
static void test_wrong_length(struct bench *bench, struct mapping_subject *subject)
{
    const struct item *item = bench_item(bench, subject->fits.index, subject->fits.sub);
    if (item == NULL || !item->size_known || 8 * item->size >= PDO_MAX_BITS) {
        bench_skip(bench, "the size of the entry that fits is not known, or fills a frame");
        return;
    }
    const struct mapped longer = {item->index, item->sub, (uint8_t)(8 * item->size + 8)};
    expect_mapping_refused(bench, subject, cite_pdo_record(subject->first.index),
                           remap_fill(bench, &subject->pdo, longer, 1), NULL,
                           label_format("mapping an entry with 8 bits more than it has"));
}

static bool expect_unmappable(struct bench *bench, const struct mapping_subject *subject, struct mapped mapped,
                              struct citation citation, const char *why)
{
    const bool refused =
        expect_mapping_refused(bench, subject, citation, remap_fill(bench, &subject->pdo, mapped, 1),
                               ABORT_CODES(ABORT_NO_OBJECT, ABORT_NOT_MAPPABLE),
                               label_format("mapping %04X:%02X, which %s,", mapped.index, mapped.sub, why));
    if (!refused) {
        bench_set(bench, subject->first.index, 0, 0);
    }
    return refused;
}

static struct mapped mapped_of(const struct entry *entry)
{
    return (struct mapped){entry->index, entry->sub, datatype_of(entry->type)->bits};
}

/* False if neither the profile table nor the EDS bars the entry from PDOs. */
static bool is_barred(const struct item *item, struct citation *citation)
{
    if (item->row != NULL && item->row->mapping == MAPPING_NO) {
        *citation = cite_row(item->row, FACT_MAPPING);
        return true;
    }
    if (item->described != NULL && !item->described->mappable) {
        *citation = cite_eds(item->described, item->described->lines.mappable);
        return true;
    }
    return false;
}

/* The first PDO of each direction is offered every such entry, and the others one. */
static void test_unmappable(struct bench *bench, struct mapping_subject *subject)
{
    const bool transmit = index_is_tpdo(subject->pdo.index);
    struct citation citation = cite_pdo_record(subject->first.index);
    expect_unmappable(bench, subject, (struct mapped){OD_PROFILE_END - 1, UINT8_MAX - 1, 8}, citation,
                      "does not exist");
    FOR_EACH_PROBED_ITEM (item, bench) {
        if (!item_is_number(item) || !item->size_known || !is_barred(item, &citation) ||
            (!transmit && !access_writable(item_access(item)))) {
            continue;
        }
        const struct mapped mapped = {item->index, item->sub, (uint8_t)(8 * item->size)};
        if (!expect_unmappable(bench, subject, mapped, citation, "is not mappable") || !subject->is_first) {
            return;
        }
    }
}

static void test_data_types(struct bench *bench, struct mapping_subject *subject)
{
    static const struct mapped types[] = {{TYPE_REAL32, 0, 32}, {TYPE_TIME_OF_DAY, 0, 48}, {TYPE_REAL64, 0, 64}};
    bool refused = !index_is_tpdo(subject->pdo.index);
    for (size_t i = 0; i < COUNT_OF(types) && refused; i++) {
        refused = expect_unmappable(bench, subject, types[i], BY_STANDARD, "is a data type that is not a dummy");
    }
}

static void skip_without_eds(struct bench *bench, const char *what)
{
    if (bench->eds == NULL) {
        bench_skip(bench, "this check needs an EDS (--eds) that %s", what);
    } else {
        bench_not_applicable(bench, "nothing in the EDS %s", what);
    }
}

/* "rww" and "rwr" are advice to configuration tools, so only "ro" and "wo" bind the device. */
static void test_direction(struct bench *bench, struct mapping_subject *subject)
{
    const bool transmit = index_is_tpdo(subject->pdo.index);
    const struct entry *choice = NULL;
    FOR_EACH_ITEM (item, bench) {
        const struct entry *entry = item->described;
        if (entry != NULL && entry->mappable && datatype_is_integer(entry->type) &&
            (entry->access == (transmit ? ACCESS_WO : ACCESS_RO) ||
             (choice == NULL && entry->access == (transmit ? ACCESS_RWW : ACCESS_RWR)))) {
            choice = entry;
        }
    }
    if (choice == NULL) {
        skip_without_eds(bench, "names a mappable entry of the other direction");
        return;
    }
    struct citation citation = transmit ? BY_OFFICIAL_TEST("PDO 31") : BY_OFFICIAL_TEST("PDO 28");
    citation = choice->access == ACCESS_RWW || choice->access == ACCESS_RWR ? citation : BY_STANDARD;
    citation.line = choice->lines.access;
    expect_unmappable(bench, subject, mapped_of(choice), citation, transmit ? "is an output" : "is an input");
}

static void test_dummies(struct bench *bench, struct mapping_subject *subject)
{
    skip_without_eds(bench, "declares dummy mapping for a variable RPDO");
    for (uint16_t type = TYPE_INTEGER8; type <= PDO_LAST_DUMMY && bench->eds != NULL; type++) {
        const struct mapped dummy = {type, 0, datatype_of(type)->bits};
        if (!index_is_tpdo(subject->pdo.index) && (bench->eds->info.dummies >> type & 1) != 0) {
            bench_expect_success(
                bench, (struct citation){BASIS_SHALL, "the EDS"}, subject->first,
                remap_fill(bench, &subject->pdo, dummy, 1),
                label_format("a dummy of type %s, which the EDS declares,", datatype_label(type).text));
            bench_set(bench, subject->first.index, 0, 0);
        }
    }
}

static void on_every_pdo(struct bench *bench, void (*test)(struct bench *bench, struct mapping_subject *subject))
{
    struct mapping_subject subject;
    bool has_tested[2] = {false, false}; /* by direction */
    bench_not_applicable(bench, "no PDO has a variable mapping");
    FOR_EACH_PDO(subject.pdo, bench)
    {
        if (open_subject(bench, &subject, test != test_remap)) {
            subject.is_first = !has_tested[index_is_tpdo(subject.pdo.index)];
            has_tested[index_is_tpdo(subject.pdo.index)] = true;
            test(bench, &subject);
        }
        bench_restore(bench);
    }
}

#define MAPPING_CHECK(name)                       \
    static void check_##name(struct bench *bench) \
    {                                             \
        on_every_pdo(bench, test_##name);         \
    }

MAPPING_CHECK(remap)
MAPPING_CHECK(count_not_cleared)
MAPPING_CHECK(while_valid)
MAPPING_CHECK(too_many)
MAPPING_CHECK(too_long)
MAPPING_CHECK(wrong_length)
MAPPING_CHECK(unmappable)
MAPPING_CHECK(data_types)
MAPPING_CHECK(direction)
MAPPING_CHECK(dummies)

const struct live_check mapping_checks[] = {
    {{"mapping.remap", "A variable mapping can be changed by the steps of CiA 301", PDO_MAPPING_CLAUSES, NEEDS_WRITE},
     check_remap,
     TIMED},
    {{"mapping.count-not-cleared", "Entries cannot be written until the count is 0", OFFICIAL_TEST("PDO 23"),
      NEEDS_WRITE, .basis = BASIS_OFFICIAL_TEST},
     check_count_not_cleared},
    {{"mapping.while-valid", "A valid PDO cannot be remapped", OFFICIAL_TEST("PDO 24"), NEEDS_WRITE,
      .basis = BASIS_OFFICIAL_TEST},
     check_while_valid},
    {{"mapping.too-many", "A count above the number of entries is refused", PDO_MAPPING_CLAUSES, NEEDS_WRITE},
     check_too_many},
    {{"mapping.too-long", "A mapping of more than 64 bits is refused", PDO_MAPPING_CLAUSES, NEEDS_WRITE},
     check_too_long},
    {{"mapping.wrong-length", "An entry cannot be mapped with more bits than it has", PDO_MAPPING_CLAUSES, NEEDS_WRITE},
     check_wrong_length},
    {{"mapping.unmappable", "Missing and unmappable entries cannot be mapped", CIA_301_AT("7.5.1, 7.5.2.36, 7.5.2.38"),
      NEEDS_WRITE},
     check_unmappable},
    {{"mapping.data-types", "An RPDO accepts only BOOLEAN and the integer types as a dummy", CIA_301_AT("7.4.7.1"),
      NEEDS_WRITE},
     check_data_types},
    {{"mapping.direction", "An RPDO accepts no input, and a TPDO accepts no output", CIA_301_AT("7.5.1"), NEEDS_WRITE},
     check_direction},
    {{"mapping.dummies", "The dummies that the EDS declares can be mapped", "CiA 306", NEEDS_WRITE}, check_dummies},
    {{0}},
};
