/* The PDO mappings that the node has by itself. */
#include "conformance/live/checks/pdo_checks.h"

enum {
    FIRST_MPDO_COUNT = 0xFE,
};

struct flaw {
    const char *what; /* NULL if there is none */
    struct citation citation;
};

static struct flaw find_type_flaw(const struct item *entry, struct mapped mapped)
{
    if (index_is_tpdo(entry->index)) {
        return (struct flaw){"a dummy, which the standard defines only for RPDOs",
                             advice_if(BY_CIA_301("7.4.7.1"), true)};
    }
    return (struct flaw){mapped_is_dummy(mapped) ? NULL : "a data type that is not a dummy", BY_CIA_301("7.4.7.1")};
}

/* od.default names a misprint that the node follows. */
static struct flaw find_length_flaw(const struct item *entry, struct mapped mapped, const struct item *item)
{
    const struct citation citation = cite_pdo_record(entry->index);
    if (item == NULL || !item->size_known) {
        return (struct flaw){NULL};
    }
    if (mapped.bits > 8 * item->size) {
        return (struct flaw){"more bits than its entry has", citation};
    }
    const bool is_typed = item->row != NULL || item->described != NULL;
    const bool is_part = is_typed && item_is_number(item) && mapped.bits < datatype_of(item->type)->bits &&
                         (entry->row == NULL || !profile_entry_is_misprint(entry->row, item_number(entry)));
    return (struct flaw){is_part ? "only a part of its entry" : NULL, advice_if(citation, true)};
}

static struct flaw find_flaw(const struct bench *bench, const struct item *entry)
{
    const struct mapped mapped = mapped_unpack((uint32_t)item_number(entry));
    const struct reading *target = dictionary_scan_find(&bench->scan, mapped.index, mapped.sub);
    const uint32_t refusal = target != NULL ? target->outcome.abort_code : 0;
    const bool transmit = index_is_tpdo(entry->index);
    if (mapped.index > 0 && mapped.index < OD_DEVICE_TYPE) {
        return find_type_flaw(entry, mapped);
    }
    /* The general code may stand for an entry that is write-only. */
    if (mapped.index == 0 || (target != NULL && !target->exists && (refusal != ABORT_GENERAL || transmit))) {
        return (struct flaw){"an entry that the node does not have", cite_pdo_record(entry->index)};
    }
    if (transmit && refusal == ABORT_WRITE_ONLY) {
        return (struct flaw){"a write-only entry into a TPDO", BY_CIA_301("7.5.1")};
    }
    return find_length_flaw(entry, mapped, bench_item(bench, mapped.index, mapped.sub));
}

static void judge_mapped(struct bench *bench, const struct item *entry)
{
    const struct flaw flaw = find_flaw(bench, entry);
    if (bench_tests(bench, flaw.what != NULL)) {
        bench_cite_item(bench,
                        bench_breach(bench, flaw.citation, item_place(entry), "the value %s maps %s",
                                     item_number_label(entry, item_number(entry)).text, flaw.what),
                        entry);
    }
}

static void check_as_found(struct bench *bench)
{
    bench_not_applicable(bench, "no PDO has anything mapped");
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
        const bool overcounts = item->sub == 0 && item_number(item) > pdo.count && item_number(item) < FIRST_MPDO_COUNT;
        const bool is_excused = item->row != NULL && item->row->range.count > 0 &&
                                item->row->access == ACCESS_UNKNOWN &&
                                !item_is_out_of_range(bench, item, item_number(item));
        if ((overcounts && !is_excused) || (item->sub == 0 && pdo_bits(&pdo) > PDO_MAX_BITS)) {
            bench_cite_item(bench,
                            bench_breach(bench, cite_pdo_record(item->index), item_place(item), "the mapping %s",
                                         overcounts ? "counts more entries than it has" : "has more than 64 bits"),
                            item);
        }
    }
}

const struct live_check found_mapping_checks[] = {
    {{"mapping.as-found", "Mappings name entries that exist, and fit a frame",
      CIA_301_AT("7.4.7.1, 7.5.2.36, 7.5.2.38")},
     check_as_found},
    {{0}},
};
