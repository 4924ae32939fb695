/* The dictionary against the profile table: limits, defaults and the bits of the words. */
#include "conformance/file/judge.h"

#include "canopen/pdo.h"

#include <inttypes.h>

static bool is_in_range(const struct judge *judge, const struct range *range, const struct value *value)
{
    const uint8_t low = judge_lowest_node(judge);
    const uint8_t high = judge_highest_node(judge);
    return range_contains(range, low, value_integer(value, low)) &&
           range_contains(range, high, value_integer(value, high));
}

static bool is_equal(const struct judge *judge, const struct value *a, const struct value *b)
{
    return value_integer(a, judge->node) == value_integer(b, judge->node) &&
           (judge->node != 0 || a->plus_node == b->plus_node);
}

/* The profiles set bit 30 in an RPDO's COB-ID, where it has no function; the rest is judged as if it were set. */
static struct value with_idle_bit(struct judge *judge, const struct entry *entry, const struct profile_entry *row,
                                  struct value value)
{
    if (is_rpdo_cob_id(entry->index, entry->sub) && (row->initial.integer & COB_ID_NO_RTR) != 0 &&
        (value.integer & COB_ID_NO_RTR) == 0) {
        struct result *result =
            judge_breach(judge, CHECK_DEFAULT, HARMLESS(row, FACT_DEFAULT), place_in_entry(entry, value.line),
                         "bit 30 is clear; the profile sets it, though it has no function in an RPDO");
        judge_compare(judge, result, label_in_entry(entry, &row->initial), label_in_entry(entry, &value));
        value.integer |= COB_ID_NO_RTR;
    }
    return value;
}

static void report_out_of_range(struct judge *judge, const struct entry *entry, const struct profile_entry *row,
                                const struct value *value, const char *key)
{
    const struct label range = profile_range_label(row, 0);
    struct result *result = judge_breach(judge, CHECK_RANGE, BASIS(row, FACT_RANGE), place_in_entry(entry, value->line),
                                         "%s is %s, the profile allows %s", judge_key(judge, key),
                                         label_in_entry(entry, value).text, range.text);
    judge_compare(judge, result, range, label_in_entry(entry, value));
}

static void check_limits(struct judge *judge, const struct entry *entry, const struct profile_entry *row)
{
    const struct range *range = &row->range;
    /* Limits describe the device under any node-ID, also when one has been chosen. */
    const uint8_t nodes[] = {1, NODE_ID_MAX};
    const int64_t lowest = range->intervals[0].low + (range->plus_node ? nodes[0] : 0);
    const int64_t highest = range->intervals[range->count - 1].high + (range->plus_node ? nodes[1] : 0);
    const struct value *const limits[] = {&entry->low, &entry->high};
    const char *const keys[] = {"LowLimit", "HighLimit"};
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        const int64_t limit = value_integer(limits[i], nodes[i]);
        if (limits[i]->kind == VALUE_INTEGER && judge_tests(judge, CHECK_RANGE, limit < lowest || limit > highest)) {
            report_out_of_range(judge, entry, row, limits[i], keys[i]);
        }
    }
    const bool lacks_low = entry->low.kind == VALUE_ABSENT && lowest > integer_minimum(row->type);
    const bool lacks_high = entry->high.kind == VALUE_ABSENT && highest < integer_maximum(row->type);
    /* Nobody gives limits to constants and PDO parameters, and a compact array cannot. */
    if ((lacks_low || lacks_high) && !index_is_communication(entry->index) && row->access != ACCESS_CONST &&
        !entry->implied) {
        const struct label allowed = profile_range_label(row, 0);
        struct result *result =
            judge_breach(judge, CHECK_RANGE, HARMLESS(row, FACT_RANGE), place_in_entry(entry, 0),
                         "there %s %s, the profile allows %s", lacks_low && lacks_high ? "are no" : "is no",
                         lacks_low && lacks_high ? "limits" : judge_key(judge, keys[lacks_high]), allowed.text);
        judge_compare(judge, result, allowed, label_format("no limit"));
    }
}

static const char *node_hint(const struct judge *judge, const struct value *given, const struct value *wanted)
{
    const bool might_be_fixed = judge->node == 0 && wanted->plus_node && !given->plus_node &&
                                given->integer > wanted->integer && given->integer <= wanted->integer + NODE_ID_MAX;
    return might_be_fixed ? "; if the device has a fixed node-ID, name it with --node" : "";
}

/* False if the default was found wrong. */
static bool check_default(struct judge *judge, const struct entry *entry, const struct profile_entry *row,
                          const struct value *given)
{
    const struct entry *origin =
        row->initial_from != 0 ? dictionary_entry(judge->dictionary, row->initial_from, 0) : NULL;
    const struct value *wanted = origin != NULL ? &origin->initial : &row->initial;
    const struct place place = place_in_entry(entry, given->line);
    const char *key = judge_key(judge, "DefaultValue");
    if (wanted->kind != VALUE_INTEGER || given->kind == VALUE_INVALID ||
        !judge_tests(judge, CHECK_DEFAULT, given->kind != VALUE_INTEGER || !is_equal(judge, given, wanted))) {
        return true;
    }
    struct label expected = entry_value_label(entry->index, entry->sub, row->type, wanted);
    if (origin != NULL) {
        label_append(&expected, ", the value of %04Xh", origin->index);
    }
    const struct label observed = label_in_entry(entry, &entry->initial);
    struct result *result = NULL;
    if (given->kind != VALUE_INTEGER) {
        result = judge_breach(judge, CHECK_DEFAULT, HARMLESS(row, FACT_DEFAULT), place,
                              "there is no %s, the profile prescribes %s", key, expected.text);
    } else if (row->access == ACCESS_CONST && row->range.count > 0 && is_in_range(judge, &row->range, given)) {
        /* A constant can take its other allowed value in no other way. */
        result = judge_breach(judge, CHECK_DEFAULT, HARMLESS(row, FACT_DEFAULT), place,
                              "%s is %s, which the profile allows, though its default is %s", key, observed.text,
                              expected.text);
    } else {
        result =
            judge_breach(judge, CHECK_DEFAULT, BASIS(row, FACT_DEFAULT), place, "%s is %s, the profile prescribes %s%s",
                         key, observed.text, expected.text, node_hint(judge, given, wanted));
    }
    judge_compare(judge, result, expected, observed);
    return false;
}

void check_profile_values(struct judge *judge, const struct entry *entry, const struct profile_entry *row)
{
    const struct value initial =
        entry->initial.kind == VALUE_INTEGER ? with_idle_bit(judge, entry, row, entry->initial) : entry->initial;
    const bool default_reported = !check_default(judge, entry, row, &initial) &&
                                  (fact_binds(row->basis, FACT_DEFAULT) || !fact_binds(row->basis, FACT_RANGE));
    if (row->range.count == 0) {
        return;
    }
    const bool bounds_writes = profile_entry_bounds_writes(row);
    if (bounds_writes) {
        check_limits(judge, entry, row);
    }
    if (initial.kind == VALUE_INTEGER && judge_tests(judge, CHECK_RANGE, !is_in_range(judge, &row->range, &initial)) &&
        !default_reported) {
        report_out_of_range(judge, entry, row, &entry->initial, "DefaultValue");
    }
    if (bounds_writes && entry->configured.kind == VALUE_INTEGER) {
        const struct value configured = with_idle_bit(judge, entry, row, entry->configured);
        if (judge_tests(judge, CHECK_RANGE, !is_in_range(judge, &row->range, &configured))) {
            report_out_of_range(judge, entry, row, &entry->configured, "ParameterValue");
        }
    }
}

static struct file_basis word_basis(const struct profile_word *word, bool inferred, bool harmless)
{
    return (struct file_basis){word->clause, {.inferred = inferred ? FACT_RANGE : 0}, FACT_RANGE, harmless};
}

static void check_reserved_bits(struct judge *judge, const struct profile_word *word, const struct entry *entry)
{
    const struct value *value = &entry->initial;
    const uint32_t set = (uint32_t)value->integer & word->reserved;
    if (judge_tests(judge, CHECK_RESERVED_BITS, set != 0)) {
        struct result *result =
            judge_breach(judge, CHECK_RESERVED_BITS, word_basis(word, (set & ~word->reserved_inferred) == 0, false),
                         place_in_entry(entry, value->line), "%s 0x%" PRIX32 " sets the reserved bits 0x%" PRIX32,
                         judge_key(judge, "DefaultValue"), (uint32_t)value->integer, set);
        judge_compare(judge, result, label_format("0x%" PRIX32, (uint32_t)value->integer & ~set),
                      label_format("0x%" PRIX32, (uint32_t)value->integer));
    }
}

/* A warning, because no text makes it a "shall". */
static void check_announced(struct judge *judge, const struct profile_word *word, const struct entry *entry)
{
    for (unsigned number = 0; number < word->width; number++) {
        const struct profile_bit *bit = &word->bits[number];
        struct label missing = {""};
        for (size_t i = 0; i < COUNT_OF(bit->announces) && ((uint64_t)entry->initial.integer >> number & 1) != 0; i++) {
            const uint16_t index = bit->announces[i];
            if (index != 0 &&
                judge_tests(judge, CHECK_ANNOUNCED, dictionary_object(judge->dictionary, index) == NULL)) {
                label_append(&missing, "%s%04Xh", missing.text[0] != '\0' ? " and " : "", index);
            }
        }
        if (missing.text[0] != '\0') {
            judge_breach(judge, CHECK_ANNOUNCED, word_basis(word, bit->inferred, true),
                         place_in_entry(entry, entry->initial.line),
                         "bit %u (%s) announces %s, which the file does not describe", number, bit->name, missing.text);
        }
    }
}

void check_profile_words(struct judge *judge)
{
    for (size_t kind = 0; kind < WORD_KIND_COUNT; kind++) {
        const struct profile_word *word = &judge->profile->words[kind];
        const struct entry *entry = word->width > 0 ? dictionary_entry(judge->dictionary, word->index, 0) : NULL;
        if (entry != NULL && entry->initial.kind == VALUE_INTEGER) {
            check_reserved_bits(judge, word, entry);
            check_announced(judge, word, entry);
        }
    }
}
