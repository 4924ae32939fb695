/* The values after a reset, against the profile and the EDS, and the constants among them. */
#include "conformance/live/checks/checks.h"

#include <math.h>
#include <string.h>

#define REAL_PRECISION 1e-6 /* an EDS gives a REAL32 in a few decimal digits */

static bool may_be_stored(const struct bench *bench, const struct item *item)
{
    const enum access access = item_access(item);
    return bench_has_object(bench, OD_STORE) && (access == ACCESS_UNKNOWN || access_writable(access));
}

static void report_default(struct bench *bench, const struct item *item, struct citation citation,
                           struct label expected)
{
    const struct label observed = item_label(item, item->bytes, item->size);
    const bool stored = may_be_stored(bench, item);
    struct result *result =
        bench_breach(bench, advice_if(citation, stored), item_place(item), "the value after a reset is %s, %s %s %s%s",
                     observed.text, citation.line != 0 ? "the EDS" : clause_authority(citation.clause),
                     citation.line != 0 ? "gives" : "prescribes", expected.text,
                     stored ? "; the node has 1010h and may have stored it" : "");
    bench_cite_item(bench, bench_compare(bench, result, expected, observed), item);
}

/* False if the value was found wrong. */
static bool judge_profile_default(struct bench *bench, const struct item *item)
{
    const struct profile_entry *row = item->row;
    const struct item *origin = row != NULL && row->initial_from != 0 ? bench_item(bench, row->initial_from, 0) : NULL;
    if (row == NULL || !item_is_number(item) || (origin == NULL && row->initial.kind != VALUE_INTEGER)) {
        return true;
    }
    /* A time stamp runs on from its default, and od.range names a misprint. */
    if (item->index == OD_TIME_STAMP || profile_entry_is_misprint(row, item_number(item))) {
        return true;
    }
    const int64_t wanted = origin != NULL ? item_number(origin) : value_integer(&row->initial, bench->node);
    const int64_t value = with_idle_bit_of(item, item_number(item), wanted);
    if (!bench_tests(bench, value != wanted)) {
        return true;
    }
    struct label expected = item_number_label(item, wanted);
    if (origin != NULL) {
        label_append(&expected, ", the value of %04Xh", origin->index);
    }
    /* A constant can take its other allowed value in no other way. */
    const bool is_other_choice =
        row->access == ACCESS_CONST && row->range.count > 0 && !item_is_out_of_range(bench, item, value);
    report_default(bench, item, advice_if(cite_row(row, FACT_DEFAULT), is_other_choice), expected);
    return false;
}

static bool is_process_value(const struct item *item)
{
    const struct entry *entry = item->described;
    if (index_is_communication(item->index)) {
        return (item->index > OD_DEVICE_TYPE && item->index <= OD_ERROR_HISTORY) ||
               ((item->index == OD_STORE || item->index == OD_RESTORE) && item->sub > 0) ||
               (item->index == OD_IDENTITY && item->sub == IDENTITY_SERIAL) || item->index == OD_TIME_STAMP ||
               (item->index > OD_VERIFY_CONFIGURATION && item->index <= OD_MODULE_LIST) ||
               (item->index >= OD_VERIFY_CONFIGURATION && item->row == NULL && entry->access != ACCESS_CONST);
    }
    return entry->access == ACCESS_RO || entry->access == ACCESS_RWR ||
           (entry->access == ACCESS_RW && entry->mappable && item->row == NULL);
}

static size_t trimmed_length(const uint8_t *bytes, size_t size, bool is_text)
{
    size = is_text && size > 0 ? strnlen((const char *)bytes, size) : size;
    while (is_text && size > 0 && bytes[size - 1] == ' ') { /* an EDS cannot hold trailing blanks */
        size--;
    }
    return size;
}

static bool equals(const struct bench *bench, const struct item *item, const struct value *wanted)
{
    const uint16_t type = item->described->type;
    const struct value value = value_decode(type, item->bytes, item->size);
    if (wanted->kind == VALUE_REAL) {
        return fabs(value.real - wanted->real) <= fabs(wanted->real) * REAL_PRECISION;
    }
    if (wanted->kind == VALUE_INTEGER) {
        const int64_t number = value_integer(wanted, bench->node);
        return with_idle_bit_of(item, value.integer, number) == number;
    }
    const size_t length = trimmed_length(item->bytes, item->size, type == TYPE_VISIBLE_STRING);
    return wanted->kind == VALUE_BYTES &&
           length == trimmed_length(wanted->bytes, wanted->size, type == TYPE_VISIBLE_STRING) &&
           (length == 0 || memcmp(item->bytes, wanted->bytes, length) == 0);
}

static void judge_eds_default(struct bench *bench, const struct item *item)
{
    const struct entry *entry = item->described;
    if (entry == NULL || !value_is_known(&entry->initial) || entry->type == TYPE_DOMAIN || is_process_value(item) ||
        (entry->initial.kind == VALUE_BYTES && (entry->initial.size == 0 || !item->size_known)) ||
        !bench_tests(bench, !equals(bench, item, &entry->initial) && !equals(bench, item, &entry->configured))) {
        return;
    }
    /* The node may follow the standard's misprint, and text outside ASCII may be in another encoding in the file. */
    bool is_excused = item_is_number(item) && profile_entry_is_misprint(item->row, item_number(item));
    for (size_t i = 0; entry->type == TYPE_VISIBLE_STRING && i < entry->initial.size; i++) {
        is_excused |= entry->initial.bytes[i] > '~';
    }
    const struct label expected = entry->initial.kind == VALUE_INTEGER
                                      ? item_number_label(item, value_integer(&entry->initial, bench->node))
                                      : value_label(&entry->initial, entry->type, bench->node);
    report_default(bench, item, advice_if(cite_eds(entry, entry->initial.line), is_excused), expected);
}

static void check_default(struct bench *bench)
{
    bench_skip(bench, "neither the profile table nor an EDS (--eds) defines a default");
    FOR_EACH_ITEM (item, bench) {
        if (item->has_value && (judge_profile_default(bench, item) || !fact_binds(item->row->basis, FACT_DEFAULT))) {
            judge_eds_default(bench, item);
        }
    }
}

/* A reset may change a constant, so none comes between the two reads. */
static void check_constants(struct bench *bench)
{
    struct constant {
        const struct item *item;
        uint8_t bytes[READING_MAX_SIZE];
    } *constants = arena_allocate(&bench->arena, (bench->item_count + 1) * sizeof *constants);
    struct constant *end = constants;
    FOR_EACH_ITEM (item, bench) {
        if (item->has_value && item_access(item) == ACCESS_CONST &&
            bench_upload(bench, item->index, item->sub, end->bytes).status == SDO_DONE) {
            end->item = item;
            end++;
        }
    }
    if (end == constants || bench_skips_after(bench, "nmt.operational-sdo") || !bench_start(bench)) {
        return;
    }
    for (const struct constant *first = constants; first < end; first++) {
        const struct item *item = first->item;
        uint8_t bytes[READING_MAX_SIZE] = {0};
        if (bench_upload(bench, item->index, item->sub, bytes).status == SDO_DONE &&
            bench_tests(bench, memcmp(bytes, first->bytes, item->size) != 0)) {
            const bool by_profile = item->row != NULL && item->row->access == ACCESS_CONST;
            const enum basis basis = by_profile ? cite_row(item->row, FACT_ACCESS).basis : BASIS_SHALL;
            struct result *result = bench_breach(bench, (struct citation){basis}, item_place(item),
                                                 "this constant changed without a reset");
            bench_compare(bench, result, item_label(item, first->bytes, item->size),
                          item_label(item, bytes, item->size));
            bench_cite_transfer(bench, result);
        }
    }
}

const struct live_check default_checks[] = {
    {{"od.default", "After a reset, parameters have the defaults of the profile and the EDS", PROFILE_TABLE,
      NEEDS_WRITE},
     check_default},
    {{"od.constants", "A constant keeps its value", CIA_301_AT("7.4.5"), NEEDS_WRITE}, check_constants},
    {{0}},
};
