/* Which entries the node has, against the profile and the EDS. */
#include "conformance/live/checks/checks.h"

static bool has_further_device_type(struct bench *bench)
{
    uint8_t bytes[READING_MAX_SIZE];
    for (unsigned index = FIRST_LOGICAL_DEVICE_TYPE; index < OD_PROFILE_END; index += LOGICAL_DEVICE_SIZE) {
        if (bench_upload(bench, (uint16_t)index, 0, bytes).status == SDO_DONE) {
            return true;
        }
    }
    return false;
}

static void judge_high_word(struct bench *bench, const struct item *item)
{
    const unsigned high_word = (uint32_t)item_number(item) >> 16;
    struct result *result = NULL;
    if (high_word == SEVERAL_DEVICES) {
        if (bench_tests(bench, !has_further_device_type(bench))) {
            result = bench_breach(bench, BY_STANDARD, item_place(item),
                                  "the high word FFFFh announces several logical devices, but the node has no device "
                                  "type for any of them, such as 67FFh");
        }
    } else if ((item_number(item) & DEVICE_TYPE_PROFILE_MASK) == 0 && bench_tests(bench, high_word != 0)) {
        result = bench_breach(bench, BY_STANDARD, item_place(item),
                              "the high word is %04Xh; with profile number 0 it must be 0000h or FFFFh", high_word);
    }
    if (result != NULL) {
        bench_cite_item(bench, result, item);
    }
}

static void check_device_type(struct bench *bench)
{
    const struct item *item = bench_item(bench, OD_DEVICE_TYPE, 0);
    const unsigned wanted = bench->claimed->number;
    if (item == NULL) {
        bench_skip(bench, "1000h cannot be read");
        return;
    }
    bench_not_applicable(bench, "the profile table fits any device type");
    const unsigned number = (unsigned)(item_number(item) & DEVICE_TYPE_PROFILE_MASK);
    if (wanted != 0 && bench_tests(bench, number != wanted)) {
        struct result *result = bench_breach(
            bench, BY_STANDARD, item_place(item), "the device type names profile %u, not %u%s", number, wanted,
            bench->profile != bench->claimed ? ", so the node was tested against CiA 301 alone" : "");
        bench_compare(bench, result, label_format("%u (%04Xh) in the low word", wanted, wanted),
                      item_number_label(item, item_number(item)));
        bench_cite_item(bench, result, item);
    } else {
        judge_high_word(bench, item);
    }
}

static bool is_reserved_pdo_sub(const struct item *item)
{
    return index_is_pdo_communication(item->index) && item->sub == PDO_SUB_RESERVED;
}

static bool is_required_by_profile(const struct bench *bench, const struct item *item)
{
    const struct profile_object *object = profile_object(bench->profile, item->index);
    if (item->row == NULL || item->row->category != CATEGORY_MANDATORY) {
        return false;
    }
    return (object->category == CATEGORY_MANDATORY && object->index == item->index) ||
           bench_has_object(bench, item->index) ||
           (object->required_with != 0 && bench_has_object(bench, object->required_with));
}

/* An empty history, an empty string or a domain has nothing to give, and some stacks then refuse the read. */
static bool may_be_empty(const struct item *item)
{
    const bool has_no_length = item->described != NULL && datatype_size(item->described->type) == 0 &&
                               (item->described->type == TYPE_DOMAIN || item->described->initial.size == 0);
    return ((item->index == OD_ERROR_HISTORY || item->index == OD_MODULE_LIST) && item->sub > 0) || has_no_length ||
           is_reserved_pdo_sub(item);
}

/* That is the finding of the SDO checks, unless the node is silent for every missing entry. */
static bool is_unanswered(const struct bench *bench, const struct item *item)
{
    return item->found->outcome.status == SDO_SILENT && !bench->scan.cannot_probe;
}

static void report_absence(struct bench *bench, const struct item *item, bool by_profile)
{
    const bool whole = !bench_has_object(bench, item->index);
    const struct profile_object *object = profile_object(bench->profile, item->index);
    struct citation citation = by_profile ? cite_row(item->row, FACT_PRESENCE) : cite_eds(item->described, 0);
    const struct label observed = sdo_outcome_label(&item->found->outcome);
    const char *name = by_profile ? item->row->name : item->described->name;
    if (whole && by_profile) {
        citation.basis = basis_of_facts(object->basis, FACT_PRESENCE);
        name = object->name;
    } else if (whole) {
        name = dictionary_object(bench->eds, item->index)->name;
    }
    struct result *result = bench_breach(bench, citation, whole ? place_of_object(item->index) : item_place(item),
                                         "the node does not have the %s '%.80s', which %s", whole ? "object" : "entry",
                                         name, by_profile ? "is mandatory" : "the EDS describes");
    bench_cite_item(bench, bench_compare(bench, result, label_format("a value"), observed), item);
}

static void check_presence(struct bench *bench)
{
    FOR_EACH_ITEM (item, bench) {
        const bool by_profile = is_required_by_profile(bench, item);
        const bool refused_vaguely = item->found->outcome.abort_code == ABORT_GENERAL && item_access(item) == ACCESS_WO;
        const bool follows_missing_object = item->sub > 0 && !bench_has_object(bench, item->index);
        if ((!by_profile && item->described == NULL) || may_be_empty(item) || refused_vaguely ||
            is_unanswered(bench, item) || follows_missing_object) {
            continue;
        }
        if (bench_tests(bench, !item->found->exists)) {
            report_absence(bench, item,
                           by_profile &&
                               (item->described == NULL || cite_row(item->row, FACT_PRESENCE).basis == BASIS_SHALL));
        }
    }
}

static void check_readable(struct bench *bench)
{
    FOR_EACH_ITEM (item, bench) {
        const struct sdo_outcome *outcome = &item->found->outcome;
        const enum access access = item_access(item);
        const bool by_profile =
            item->row != NULL && (item->row->access != ACCESS_UNKNOWN || item->row->must_be_readable);
        const bool is_readable =
            (access != ACCESS_UNKNOWN && access_readable(access)) || (by_profile && item->row->must_be_readable);
        if (!item->found->exists || !is_readable || may_be_empty(item) ||
            !bench_tests(bench, outcome->status == SDO_ABORTED)) {
            continue;
        }
        const bool denies_access = outcome->abort_code == ABORT_WRITE_ONLY || outcome->abort_code == ABORT_ACCESS;
        const struct citation citation =
            by_profile ? cite_row(item->row, FACT_ACCESS) : cite_eds(item->described, item->described->lines.access);
        const struct label observed = sdo_outcome_label(outcome);
        struct result *result = bench_breach(bench, advice_if(citation, !denies_access), item_place(item),
                                             "a read of this readable entry was %s", observed.text);
        bench_cite_item(bench, bench_compare(bench, result, label_format("a value"), observed), item);
    }
}

static void report_size(struct bench *bench, const struct item *item, uint16_t type, struct citation citation)
{
    const size_t size = item->found->outcome.size;
    struct result *result = bench_breach(bench, citation, item_place(item), "the value has %zu byte%s, but %s has %zu",
                                         size, plural(size), datatype_label(type).text, datatype_size(type));
    bench_compare(bench, result, label_format("%zu byte%s", datatype_size(type), plural(datatype_size(type))),
                  label_format("%zu byte%s", size, plural(size)));
    bench_cite_item(bench, result, item);
}

/* A stack that gives four bytes for everything does so by design. One that does so here and there has a fault. */
static bool pads_everything(const struct bench *bench)
{
    FOR_EACH_ITEM (item, bench) {
        if (item_is_number(item) && item->found->outcome.size < SDO_EXPEDITED_SIZE) {
            return false;
        }
    }
    return bench->scan.pads;
}

static void check_size(struct bench *bench)
{
    const bool pads = pads_everything(bench);
    struct result *padding = NULL;
    bench_skip(bench, "the node does not state the size of its values");
    FOR_EACH_ITEM (item, bench) {
        const struct sdo_outcome *outcome = &item->found->outcome;
        const size_t by_profile = item->row != NULL ? datatype_size(item->row->type) : 0;
        const size_t by_eds = item->described != NULL ? datatype_size(item->described->type) : 0;
        const size_t largest = by_profile > by_eds ? by_profile : by_eds;
        const bool against_profile = by_profile > 0 && by_profile != outcome->size;
        const bool against_eds = by_eds > 0 && by_eds != outcome->size;
        if (!reading_has_value(item->found) || outcome->size_unknown || largest == 0 ||
            !bench_tests(bench, against_profile || against_eds)) {
            continue;
        }
        if (pads && largest < outcome->size && outcome->size == SDO_EXPEDITED_SIZE) {
            if (padding != NULL) {
                padding->repeats++;
                continue;
            }
            padding =
                bench_breach(bench, AS_ADVICE, item_place(item), "the node returns four bytes for every smaller value");
            bench_cite_item(bench, padding, item);
        } else if (against_profile && (!against_eds || fact_binds(item->row->basis, FACT_TYPE))) {
            report_size(bench, item, item->row->type, cite_row(item->row, FACT_TYPE));
        } else if (against_eds) {
            report_size(bench, item, item->described->type, cite_eds(item->described, item->described->lines.type));
        }
    }
}

static void judge_bounds(struct bench *bench, const struct item *zero)
{
    const unsigned highest = (unsigned)item_number(zero);
    const struct reading *last = dictionary_scan_find(&bench->scan, zero->index, (uint8_t)highest);
    const struct citation citation = cite_row(zero->row, FACT_PRESENCE);
    const bool ends_on_gap = index_is_pdo_communication(zero->index) && highest == PDO_SUB_RESERVED;
    if (last != NULL && bench_tests(bench, !last->exists)) {
        bench_cite_item(bench,
                        bench_breach(bench, advice_if(citation, ends_on_gap), item_place(zero),
                                     "the highest sub-index is given as %02Xh, but the node has no such entry",
                                     highest),
                        zero);
    }
    for (const struct item *item = zero; item < bench->items + bench->item_count && item->index == zero->index;
         item++) {
        if (item->sub > highest && item->has_value &&
            (item->row == NULL || item->row->category != CATEGORY_FORBIDDEN)) {
            bench_cite_item(bench,
                            bench_breach(bench, advice_if(citation, !item_is_prescribed(bench, zero)), item_place(item),
                                         "the entry exists, but the highest sub-index is given as %02Xh", highest),
                            item);
            return;
        }
    }
}

static void check_sub_indices(struct bench *bench)
{
    FOR_EACH_ITEM (item, bench) {
        if (item->row == NULL) {
            continue;
        }
        const struct profile_object *object = profile_object(bench->profile, item->index);
        const bool counts_entries_in_use =
            index_is_pdo_mapping(item->index) || item->index == OD_ERROR_HISTORY || item->index == OD_MODULE_LIST;
        if (item->row->category == CATEGORY_FORBIDDEN && bench_tests(bench, item->found->exists)) {
            const struct citation citation = advice_if(cite_row(item->row, FACT_PRESENCE), !item->has_value);
            struct result *result =
                bench_breach(bench, citation, item_place(item), "the node has this entry, but the profile forbids it");
            bench_compare(bench, result, label_format("an abort with %08Xh", ABORT_NO_SUB),
                          sdo_outcome_label(&item->found->outcome));
            bench_cite_item(bench, result, item);
        } else if (item->sub == 0 && item_is_number(item) && object_code_has_subs(object->code) &&
                   !counts_entries_in_use) {
            judge_bounds(bench, item);
        }
    }
}

static void check_undeclared(struct bench *bench)
{
    if (bench->eds == NULL || bench->scan.cannot_probe) {
        bench_skip(bench, bench->eds == NULL ? "this check needs an EDS; name it with --eds"
                                             : "the node does not refuse missing objects");
        return;
    }
    const struct citation citation =
        advice_if((struct citation){BASIS_SHALL, "CiA 306"}, eds_facts(bench->settings->eds)->has_modules);
    FOR_EACH_ITEM (item, bench) {
        const struct object *object = dictionary_object(bench->eds, item->index);
        const bool is_open_ended = object != NULL && (object->entry_count == 0 || object->entries[0]->implied) &&
                                   item->index >= OD_RPDO_COMMUNICATION && item->index < OD_PDO_END;
        if (!item->found->exists || (object == NULL && item->sub > 0) || is_open_ended ||
            (may_be_empty(item) && !item->has_value) || !bench_tests(bench, item->described == NULL)) {
            continue;
        }
        bench_cite_item(bench,
                        bench_breach(bench, advice_if(citation, !item->has_value),
                                     object == NULL ? place_of_object(item->index) : item_place(item),
                                     "the node has this %s, but the EDS does not describe it",
                                     object == NULL ? "object" : "entry"),
                        item);
    }
}

static void check_areas(struct bench *bench)
{
    static const uint16_t bounds[] = {OD_RESERVED_AREA, UINT16_MAX};
    if (bench->scan.cannot_probe) {
        bench_skip(bench, "the node does not refuse missing objects");
        return;
    }
    for (size_t i = 0; i < COUNT_OF(bounds); i++) {
        dictionary_scan_read(&bench->scan, bounds[i], 0);
    }
    unsigned tried = 0;
    for (size_t i = 0; i < bench->scan.count; i++) {
        const struct reading *reading = bench->scan.readings[i];
        const bool is_reserved = reading->index >= OD_RESERVED_AREA && reading->sub == 0;
        tried += is_reserved;
        if (is_reserved && bench_tests(bench, reading->outcome.status == SDO_DONE)) {
            const struct evidence evidence = evidence_of_exchange(&reading->request, &reading->reply);
            bench_cite(
                bench,
                bench_breach(bench, BY_STANDARD, place_of_object(reading->index),
                             "the object lies in a reserved area; manufacturer objects belong in 2000h to 5FFFh"),
                &evidence);
        }
    }
    bench_remark(bench, "none of the %u indices that were read from C000h on contains an object; --probe-all reads all",
                 tried);
}

/* That is the finding of sdo.missing-sub-index, and what such a node gives for FFh is no structure. */
static bool ignores_sub_index(struct bench *bench, const struct object *object)
{
    uint8_t bytes[READING_MAX_SIZE];
    return dictionary_entry(bench->eds, object->index, SUB_STRUCTURE - 1) == NULL &&
           bench_upload(bench, object->index, SUB_STRUCTURE - 1, bytes).status == SDO_DONE;
}

static void check_structure_entry(struct bench *bench)
{
    (bench->eds == NULL ? bench_skip : bench_not_applicable)(bench, bench->eds == NULL
                                                                        ? "this check needs an EDS; name it with --eds"
                                                                        : "no object has the optional sub-index FFh");
    FOR_EACH_ITEM (item, bench) {
        const struct object *object = dictionary_object(bench->eds, item->index);
        uint8_t bytes[READING_MAX_SIZE] = {0};
        if (item->sub != 0 || object == NULL || item->described == NULL || !item->has_value ||
            bench->scan.cannot_probe || bench_upload(bench, item->index, SUB_STRUCTURE, bytes).status != SDO_DONE) {
            continue;
        }
        const struct evidence evidence = bench_evidence(bench, bench->attempt.transfer_from);
        if (ignores_sub_index(bench, object)) {
            continue;
        }
        const bool type_differs = object->code == OBJECT_VAR && get_le(bytes + 1, 2) != item->described->type;
        if (bench_tests(bench, bytes[0] != object->code || type_differs)) {
            bench_cite(bench,
                       bench_breach(bench, BY_STANDARD, place_of_entry(item->index, SUB_STRUCTURE),
                                    "the entry contains object code %u and data type %04Xh, which differs from the EDS",
                                    bytes[0], (unsigned)get_le(bytes + 1, 2)),
                       &evidence);
        }
    }
}

const struct live_check entry_checks[] = {
    {{"od.device-type", "The node's 1000h names the profile", CIA_301_AT("7.5.2.1")},
     check_device_type,
     .last_index = OD_DEVICE_TYPE},
    {{"od.presence", "The node has every entry that is mandatory or in its EDS", PROFILE_TABLE}, check_presence},
    {{"od.readable", "Readable entries can be read", PROFILE_TABLE}, check_readable},
    {{"od.size", "Values have the size of their data type", PROFILE_TABLE}, check_size},
    {{"od.sub-indices", "Objects end where sub-index 0 says, and have no forbidden sub-index", PROFILE_TABLE},
     check_sub_indices},
    {{"od.undeclared", "The node has no entry that its EDS omits", "CiA 306"}, check_undeclared},
    {{"od.areas", "The node has no object in the reserved area from C000h on", CIA_301_AT("7.4.1")}, check_areas},
    {{"od.structure-entry", "Sub-index FFh, if it exists, agrees with the EDS", CIA_301_AT("7.4.7.2")},
     check_structure_entry},
    {{0}},
};
