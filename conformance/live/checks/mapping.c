/* PDO mappings: the one found, changing it, and the changes that must be refused. */
#include "conformance/live/checks/checks.h"

#include "conformance/live/bench/remap.h"
#include "conformance/live/bench/sync_producer.h"

#define OUT_OF_TURN_CODES ABORT_CODES(ABORT_ACCESS, ABORT_NOT_MAPPABLE, ABORT_GENERAL)
#define UNMAPPABLE_CODES ABORT_CODES(ABORT_NOT_MAPPABLE, ABORT_NO_OBJECT)
#define TOO_MUCH_CODES ABORT_CODES(ABORT_PDO_LENGTH, ABORT_NOT_MAPPABLE, ABORT_ACCESS, ABORT_NO_OBJECT)

static void judge_mapped(struct bench *bench, const struct item *entry)
{
    const struct mapped mapped = mapped_unpack((uint32_t)item_number(entry));
    const struct reading *target = dictionary_scan_find(&bench->scan, mapped.index, mapped.sub);
    const struct item *item = bench_item(bench, mapped.index, mapped.sub);
    const bool is_gap = mapped.index > 0 && mapped.index < OD_DEVICE_TYPE;
    const bool is_hidden =
        target != NULL && target->outcome.abort_code == ABORT_GENERAL && !index_is_tpdo(entry->index);
    const char *flaw = NULL;
    if (is_gap) {
        flaw = index_is_tpdo(entry->index) ? "a dummy, which only an RPDO may have" : NULL;
    } else if (mapped.index == 0 || (target != NULL && !target->exists && !is_hidden)) {
        flaw = "an entry that the node does not have";
    } else if (item != NULL && item->size_known && mapped.bits > 8 * item->size) {
        flaw = "more bits than its entry has";
    }
    if (bench_tests(bench, flaw != NULL)) {
        bench_cite_item(bench,
                        bench_breach(bench, advice_if(BY_STANDARD, is_gap), item_place(entry), "%s maps %s",
                                     item_number_label(entry, item_number(entry)).text, flaw),
                        entry);
    }
}

static void check_as_found(struct bench *bench)
{
    bench_skip(bench, "no PDO has anything mapped");
    FOR_EACH_ITEM (item, bench) {
        struct pdo pdo;
        if (!index_is_pdo_mapping(item->index) || !item_is_number(item) ||
            !bench_pdo(bench, pdo_communication_index(item->index), &pdo)) {
            continue;
        }
        if (item->sub > 0 && item->sub <= pdo.count) {
            judge_mapped(bench, item);
        }
        /* Where the profile's own count is above the entries that it lists, the device cannot be blamed. */
        const bool overcounts = item->sub == 0 && item_number(item) > pdo.count && item_number(item) <= PDO_MAX_ENTRIES;
        const bool is_excused = item->row != NULL && item->row->range.count > 0 &&
                                item->row->access == ACCESS_UNKNOWN &&
                                !item_is_out_of_range(bench, item, item_number(item));
        if ((overcounts && !is_excused) || (item->sub == 0 && pdo_bits(&pdo) > PDO_MAX_BITS)) {
            bench_cite_item(bench,
                            bench_breach(bench, BY_STANDARD, item_place(item), "the mapping %s",
                                         overcounts ? "counts more entries than it has" : "has more than 64 bits"),
                            item);
        }
    }
}

/* A PDO whose mapping is the user's to choose, with an entry that fits it. */
struct subject {
    struct pdo pdo;
    struct mapped fits;
    struct place first; /* its first mapping entry */
};

static bool is_declared_fixed(const struct bench *bench, const struct pdo *pdo)
{
    const struct item *first = bench_item(bench, mapping_of(pdo), 1);
    return first == NULL || (item_access(first) != ACCESS_UNKNOWN && !access_writable(item_access(first)));
}

/* Leaves it open for new entries. */
static bool open_subject(struct bench *bench, bool transmit, struct subject *subject)
{
    subject->fits = remap_candidate(bench, transmit);
    const bool is_guess = transmit && subject->fits.index == 0;
    subject->fits = is_guess ? LIKELY_INPUT : subject->fits;
    bench_skip(bench, "no PDO has a variable mapping and an entry known to fit it");
    for (uint16_t index = transmit ? OD_TPDO_COMMUNICATION : OD_RPDO_COMMUNICATION;
         subject->fits.index != 0 && bench_next_pdo(bench, &index, &subject->pdo);) {
        subject->first = place_of_entry(mapping_of(&subject->pdo), 1);
        if (is_declared_fixed(bench, &subject->pdo) || !remap_open(bench, &subject->pdo)) {
            continue;
        }
        const bool is_declared = item_access(bench_item(bench, subject->first.index, 1)) != ACCESS_UNKNOWN;
        if ((is_declared && !is_guess) || (remap_fill(bench, &subject->pdo, subject->fits, 1).status == SDO_DONE &&
                                           bench_set(bench, subject->first.index, 0, 0))) {
            if (can_id_is_restricted(subject->pdo.cob_id & COB_ID_MASK)) {
                subject->pdo.cob_id = (subject->pdo.cob_id & ~COB_ID_MASK) | bench_spare_id(bench, transmit);
            }
            return true;
        }
    }
    return false;
}

void expect_new_length(struct bench *bench, const struct pdo *pdo)
{
    struct sync_producer producer;
    sync_producer_init(&producer, bench);
    struct tpdo_counter *tpdo = &producer.tpdos[producer.count++];
    tpdo->pdo = *pdo;
    if (!sync_producer_configure(&producer, PDO_SUB_TYPE, PDO_TYPE_EVERY_SYNC) || !sync_producer_start(&producer)) {
        return;
    }
    tpdo->awaited = true;
    sync_producer_cycle(&producer);
    if (tpdo->count > 0 && tpdo->first.frame.length != pdo_length(pdo)) {
        bench_compare(bench,
                      bench_breach(bench, BY_STANDARD, tpdo_place(tpdo), "%s does not follow its new mapping",
                                   pdo_name(pdo->index).text),
                      label_format("%u bytes", pdo_length(pdo)), label_format("%u bytes", tpdo->first.frame.length));
    }
}

static void test_remap(struct bench *bench, struct subject *subject)
{
    const struct item *cob_id = bench_item(bench, subject->pdo.index, PDO_SUB_COB_ID);
    if (bench_expect_success(
            bench, BY_STANDARD, subject->first, remap_fill(bench, &subject->pdo, subject->fits, 1),
            label_format("the mapping %08Xh, written by the proper steps,", mapped_pack(subject->fits))) &&
        bench_expect_success(bench, BY_STANDARD, item_place(cob_id),
                             bench_write(bench, cob_id, subject->pdo.cob_id & ~COB_ID_INVALID),
                             label_format("making the PDO valid after remapping")) &&
        index_is_tpdo(subject->pdo.index)) {
        subject->pdo.count = 1; /* the node is never started with a changed RPDO */
        subject->pdo.mapped[0] = subject->fits;
        expect_new_length(bench, &subject->pdo);
    }
}

static void test_count_not_cleared(struct bench *bench, struct subject *subject)
{
    if (remap_fill(bench, &subject->pdo, subject->fits, 1).status == SDO_DONE) {
        const struct item *first = bench_item(bench, subject->first.index, 1);
        bench_expect_refusal(bench, BY_STANDARD, subject->first, bench_write(bench, first, mapped_pack(subject->fits)),
                             OUT_OF_TURN_CODES, label_format("a write to a mapping entry while the count is not 0"));
    }
}

static void test_while_valid(struct bench *bench, struct subject *subject)
{
    if (remap_fill(bench, &subject->pdo, subject->fits, 1).status == SDO_DONE &&
        remap_switch(bench, &subject->pdo, true)) {
        struct sdo_outcome outcome = bench_write(bench, bench_item(bench, subject->first.index, 0), 0);
        outcome = outcome.status == SDO_DONE ? remap_fill(bench, &subject->pdo, subject->fits, 1) : outcome;
        bench_expect_refusal(bench, BY_STANDARD, place_of_object(subject->first.index), outcome, OUT_OF_TURN_CODES,
                             label_format("remapping while the PDO is valid"));
    }
}

static void test_too_many(struct bench *bench, struct subject *subject)
{
    const uint8_t count = (uint8_t)(remap_capacity(bench, &subject->pdo) + 1);
    bench_expect_refusal(
        bench, BY_STANDARD, place_of_entry(subject->first.index, 0),
        bench_write(bench, bench_item(bench, subject->first.index, 0), count),
        ABORT_CODES(ABORT_PDO_LENGTH, ABORT_NOT_MAPPABLE, ABORT_ACCESS, ABORT_NO_OBJECT, ABORT_TOO_HIGH),
        label_format("a count of %u in a record of %u entries", count, count - 1));
}

static void test_too_long(struct bench *bench, struct subject *subject)
{
    const unsigned count = PDO_MAX_BITS / (unsigned)subject->fits.bits + 1U;
    if (count > remap_capacity(bench, &subject->pdo)) {
        bench_skip(bench, "no mapping record has room for more than 64 bits");
        return;
    }
    bench_expect_refusal(bench, BY_STANDARD, place_of_entry(subject->first.index, 0),
                         remap_fill(bench, &subject->pdo, subject->fits, (uint8_t)count), TOO_MUCH_CODES,
                         label_format("a mapping of %u bits", count * subject->fits.bits));
}

static void expect_unmappable(struct bench *bench, const struct subject *subject, struct mapped mapped,
                              struct citation citation, const char *why)
{
    bench_expect_refusal(bench, citation, subject->first, remap_fill(bench, &subject->pdo, mapped, 1), UNMAPPABLE_CODES,
                         label_format("mapping %04X:%02X, which %s,", mapped.index, mapped.sub, why));
    bench_set(bench, subject->first.index, 0, 0);
}

static struct mapped mapped_of(const struct entry *entry)
{
    return (struct mapped){entry->index, entry->sub, datatype_of(entry->type)->bits};
}

static void test_unmappable(struct bench *bench, struct subject *subject)
{
    const bool transmit = index_is_tpdo(subject->pdo.index);
    expect_unmappable(bench, subject, (struct mapped){OD_PROFILE_END - 1, UINT8_MAX - 1, 8}, BY_STANDARD,
                      "does not exist");
    FOR_EACH_ITEM (item, bench) {
        const struct entry *entry = item->described;
        if (entry != NULL && !entry->mappable && item_is_number(item) && (transmit || access_writable(entry->access))) {
            expect_unmappable(bench, subject, mapped_of(entry), cite_eds(entry, entry->lines.mappable),
                              "is not mappable");
            return;
        }
    }
}

/* "rww" and "rwr" are advice to configuration tools, so only "ro" and "wo" bind the device. */
static void test_direction(struct bench *bench, struct subject *subject)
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
        bench_skip(bench, "no EDS (--eds) names a mappable entry of the other direction");
        return;
    }
    const bool is_advice = choice->access == ACCESS_RWW || choice->access == ACCESS_RWR;
    expect_unmappable(bench, subject, mapped_of(choice), advice_if(cite_eds(choice, choice->lines.access), is_advice),
                      transmit ? "is an output" : "is an input");
}

static void test_dummies(struct bench *bench, struct subject *subject)
{
    bench_skip(bench, "no EDS (--eds) declares dummy mapping for a variable RPDO");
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

static void in_both_directions(struct bench *bench, void (*test)(struct bench *bench, struct subject *subject))
{
    for (int transmit = 1; transmit >= 0; transmit--) {
        struct subject subject;
        if (open_subject(bench, transmit, &subject)) {
            test(bench, &subject);
        }
        bench_restore(bench);
    }
}

#define MAPPING_CHECK(name)                       \
    static void check_##name(struct bench *bench) \
    {                                             \
        in_both_directions(bench, test_##name);   \
    }

MAPPING_CHECK(remap)
MAPPING_CHECK(count_not_cleared)
MAPPING_CHECK(while_valid)
MAPPING_CHECK(too_many)
MAPPING_CHECK(too_long)
MAPPING_CHECK(unmappable)
MAPPING_CHECK(direction)
MAPPING_CHECK(dummies)

const struct live_check mapping_checks[] = {
    {{"mapping.as-found", "Mappings name entries that exist, and fit a frame", CIA_301}, check_as_found},
    {{"mapping.remap", "A variable mapping can be changed by the proper steps", CIA_301, NEEDS_WRITE}, check_remap},
    {{"mapping.count-not-cleared", "Entries cannot be written until the count is 0", OFFICIAL_TEST("PDO 23"),
      NEEDS_WRITE},
     check_count_not_cleared},
    {{"mapping.while-valid", "A valid PDO cannot be remapped", OFFICIAL_TEST("PDO 24"), NEEDS_WRITE},
     check_while_valid},
    {{"mapping.too-many", "A count above the number of entries is refused", CIA_301, NEEDS_WRITE}, check_too_many},
    {{"mapping.too-long", "A mapping of more than 64 bits is refused", CIA_301, NEEDS_WRITE}, check_too_long},
    {{"mapping.unmappable", "Missing and unmappable entries cannot be mapped", CIA_301, NEEDS_WRITE}, check_unmappable},
    {{"mapping.direction", "An RPDO takes no input and a TPDO no output", CIA_301, NEEDS_WRITE}, check_direction},
    {{"mapping.dummies", "The dummies that the EDS declares can be mapped", "CiA 306", NEEDS_WRITE}, check_dummies},
    {{0}},
};
