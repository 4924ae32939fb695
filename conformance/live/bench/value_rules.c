#include "conformance/live/bench/value_rules.h"

#include "canopen/emcy.h"
#include "conformance/live/bench/findings.h"
#include "conformance/live/bench/items.h"

#include <inttypes.h>

int64_t with_idle_bit_of(const struct item *item, int64_t value, int64_t model)
{
    return is_rpdo_cob_id(item->index, item->sub) ? (value & ~(int64_t)COB_ID_NO_RTR) | (model & COB_ID_NO_RTR) : value;
}

bool is_out_of_range(const struct bench *bench, const struct item *item, int64_t value)
{
    const struct profile_entry *row = item->row;
    return row != NULL && !(row->special.kind == VALUE_INTEGER && value == row->special.integer) &&
           !range_contains(&row->range, bench->node, with_idle_bit_of(item, value, row->initial.integer));
}

struct result *judge_range(struct bench *bench, const struct item *item, int64_t value, const char *where)
{
    const struct label range = profile_range_label(item->row, bench->node);
    const struct label observed = item_number_label(item, value);
    return bench_compare(bench,
                         bench_breach(bench, cite_row(item->row, FACT_RANGE), item_place(item),
                                      "the value%s is %s, the profile allows %s", where, observed.text, range.text),
                         range, observed);
}

uint32_t reserved_bits_set(const struct bench *bench, const struct item *item, int64_t value)
{
    const struct profile_word *word = profile_word_at(bench->profile, item->index);
    if (item->index == OD_ERROR_REGISTER) {
        return (uint32_t)value & ERROR_REGISTER_RESERVED;
    }
    return word != NULL && item->sub == 0 ? (uint32_t)value & word->reserved : 0;
}

struct result *judge_reserved_bits(struct bench *bench, const struct item *item, int64_t value, const char *where)
{
    const struct profile_word *word = profile_word_at(bench->profile, item->index);
    const uint32_t set = reserved_bits_set(bench, item, value);
    const bool inferred = word != NULL && (set & ~word->reserved_inferred) == 0;
    const struct citation citation = {inferred ? BASIS_INFERRED : BASIS_SHALL, word != NULL ? word->clause : "CiA 301"};
    struct result *result =
        bench_breach(bench, citation, item_place(item), "the value 0x%04" PRIX32 "%s sets the reserved bit %d%s",
                     (uint32_t)value, where, __builtin_ctz(set), (set & (set - 1)) != 0 ? " and others" : "");
    return bench_compare(bench, result, label_format("0x%04" PRIX32, (uint32_t)value & ~set),
                         label_format("0x%04" PRIX32, (uint32_t)value));
}

bool item_allows(const struct bench *bench, const struct item *item, int64_t value)
{
    const struct entry *entry = item->described;
    if (item->type == TYPE_UNSIGNED64 ? value < 0
                                      : value < integer_minimum(item->type) || value > integer_maximum(item->type)) {
        return false;
    }
    if (entry != NULL && ((entry->low.kind == VALUE_INTEGER && value < value_integer(&entry->low, bench->node)) ||
                          (entry->high.kind == VALUE_INTEGER && value > value_integer(&entry->high, bench->node)))) {
        return false;
    }
    return item->row == NULL || range_contains(&item->row->range, bench->node, value);
}

bool item_other_value(const struct bench *bench, const struct item *item, int64_t *other)
{
    const int64_t value = item_is_number(item) ? item_number(item) : INT64_MAX;
    if (value == INT64_MAX || value == INT64_MIN || !item->size_known) {
        return false;
    }
    *other = item_allows(bench, item, value + 1) ? value + 1 : value - 1;
    return item_allows(bench, item, *other);
}
