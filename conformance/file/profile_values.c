/* The dictionary against the profile table: limits, defaults and the bits of the words. */
#include "conformance/file/groups.h"

#include "canopen/pdo.h"
#include "conformance/rules/value_breach.h"

static struct judged_value judged(const struct checker *checker, const struct profile_entry *row,
                                  const struct value *value, const char *key)
{
    return (struct judged_value){checker->profile, row, checker->node, *value, checker_key_name(checker, key)};
}

static struct breach breach_of_range(struct checker *checker, const struct profile_entry *row,
                                     const struct value *value, const char *key)
{
    const struct judged_value subject = judged(checker, row, value, key);
    return range_breach(&checker->run->arena, &subject);
}

static void check_range(struct checker *checker, const struct entry *entry, const struct profile_entry *row,
                        const struct value *value, const char *key)
{
    checker_report_breach(checker, CHECK_RANGE, place_in_entry(entry, value->line),
                          breach_of_range(checker, row, value, key));
}

static bool is_equal(const struct checker *checker, const struct value *a, const struct value *b)
{
    return value_integer(a, checker->node) == value_integer(b, checker->node) &&
           (checker->node != 0 || a->plus_node == b->plus_node);
}

/* The profiles set bit 30 in an RPDO's COB-ID, where it has no function; the rest is judged as if it were set. */
static struct value with_unused_bit(struct checker *checker, const struct entry *entry, const struct profile_entry *row,
                                    struct value value)
{
    if (is_rpdo_cob_id(entry->index, entry->sub) && (row->initial.integer & COB_ID_NO_RTR) != 0 &&
        (value.integer & COB_ID_NO_RTR) == 0) {
        struct result *result = checker_report(
            checker, CHECK_DEFAULT, advice_on(row->basis, FACT_DEFAULT), place_in_entry(entry, value.line),
            "bit 30 is clear, but the profile sets it (the bit has no function in an RPDO)");
        checker_compare(checker, result, label_in_entry(entry, &row->initial), label_in_entry(entry, &value));
        value.integer |= COB_ID_NO_RTR;
    }
    return value;
}

static void check_limits(struct checker *checker, const struct entry *entry, const struct profile_entry *row)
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
        if (limits[i]->kind == VALUE_INTEGER &&
            checker_exercise(checker, CHECK_RANGE, limit < lowest || limit > highest)) {
            check_range(checker, entry, row, limits[i], keys[i]);
        }
    }
    const bool lacks_low = entry->low.kind == VALUE_ABSENT && lowest > integer_minimum(row->type);
    const bool lacks_high = entry->high.kind == VALUE_ABSENT && highest < integer_maximum(row->type);
    /* Nobody gives limits to constants and PDO parameters, and a compact array cannot. */
    if ((lacks_low || lacks_high) && !index_is_communication(entry->index) && row->access != ACCESS_CONST &&
        !entry->implied) {
        const struct label allowed = profile_range_label(row, 0);
        struct result *result = checker_report(
            checker, CHECK_RANGE, advice_on(row->basis, FACT_RANGE), place_in_entry(entry, 0),
            "there %s %s, but the profile allows %s", lacks_low && lacks_high ? "are no" : "is no",
            lacks_low && lacks_high ? "limits" : checker_key_name(checker, keys[lacks_high]), allowed.text);
        checker_compare(checker, result, allowed, label_format("no limit"));
    }
}

static const char *node_hint(const struct checker *checker, const struct value *given, const struct value *wanted)
{
    const bool might_be_fixed = checker->node == 0 && wanted->plus_node && !given->plus_node &&
                                given->integer > wanted->integer && given->integer <= wanted->integer + NODE_ID_MAX;
    return might_be_fixed ? "; if the device has a fixed node-ID, name it with --node" : "";
}

/* Their default is "0 or profile-specific", which a device without a profile can only meet with 0. */
static bool starts_at_zero(const struct checker *checker, const struct profile_entry *row)
{
    return (row->index == OD_SYNC_OVERFLOW || (row->index == OD_ERROR_BEHAVIOUR && row->sub == 1)) &&
           clause_is_cia301(row->clause) && checker_profile_number(checker) == 0;
}

/* False if the default was found wrong. */
static bool check_default(struct checker *checker, const struct entry *entry, const struct profile_entry *row,
                          const struct value *given)
{
    const struct entry *origin =
        row->initial_from != 0 ? dictionary_entry(checker->dictionary, row->initial_from, 0) : NULL;
    const struct value zero = value_of_integer(0);
    const struct value *wanted = origin != NULL                 ? &origin->initial
                                 : starts_at_zero(checker, row) ? &zero
                                                                : &row->initial;
    const struct place place = place_in_entry(entry, given->line);
    const char *key = checker_key_name(checker, "DefaultValue");
    if (wanted->kind != VALUE_INTEGER || given->kind == VALUE_INVALID ||
        !checker_exercise(checker, CHECK_DEFAULT, given->kind != VALUE_INTEGER || !is_equal(checker, given, wanted))) {
        return true;
    }
    struct label expected = entry_value_label(entry->index, entry->sub, row->type, wanted);
    if (origin != NULL) {
        label_append(&expected, ", the value of %04Xh", origin->index);
    }
    const struct label observed = label_in_entry(entry, &entry->initial);
    struct result *result = NULL;
    if (given->kind != VALUE_INTEGER) {
        result =
            checker_report(checker, CHECK_DEFAULT, advice_on(row->basis, FACT_DEFAULT), place,
                           "there is no %s, but %s prescribes %s", key, clause_authority(row->clause), expected.text);
    } else if (profile_entry_is_misprint(row, given->integer)) {
        result = checker_report(checker, CHECK_DEFAULT, BASIS_ADVICE, place,
                                "%s is %s, which follows a misprint in the profile; the correct value is %s", key,
                                observed.text, expected.text);
    } else if (row->access == ACCESS_CONST && row->range.count > 0 &&
               breach_of_range(checker, row, given, key).message == NULL) {
        /* A constant can take its other allowed value in no other way. */
        result = checker_report(checker, CHECK_DEFAULT, advice_on(row->basis, FACT_DEFAULT), place,
                                "%s is %s, which the profile allows, although the profile's default is %s", key,
                                observed.text, expected.text);
    } else {
        result = checker_report(checker, CHECK_DEFAULT, basis_of_facts(row->basis, FACT_DEFAULT), place,
                                "%s is %s, but %s prescribes %s%s", key, observed.text, clause_authority(row->clause),
                                expected.text, node_hint(checker, given, wanted));
    }
    checker_compare(checker, result, expected, observed);
    return false;
}

void check_profile_values(struct checker *checker, const struct entry *entry, const struct profile_entry *row)
{
    const struct value initial =
        entry->initial.kind == VALUE_INTEGER ? with_unused_bit(checker, entry, row, entry->initial) : entry->initial;
    const bool default_reported = !check_default(checker, entry, row, &initial) &&
                                  (fact_binds(row->basis, FACT_DEFAULT) || !fact_binds(row->basis, FACT_RANGE));
    /* One file stands for devices of every serial number. */
    if (row->range.count == 0 || (entry->index == OD_IDENTITY && entry->sub == IDENTITY_SERIAL)) {
        return;
    }
    /* CiA 301 reserves values, but does not demand that a device refuses them. */
    const bool bounds_writes = profile_entry_bounds_writes(row);
    if (bounds_writes && !clause_is_cia301(row->clause)) {
        check_limits(checker, entry, row);
    }
    if (initial.kind == VALUE_INTEGER && !default_reported) {
        check_range(checker, entry, row, &entry->initial, "DefaultValue");
    }
    if (bounds_writes && entry->configured.kind == VALUE_INTEGER) {
        with_unused_bit(checker, entry, row, entry->configured);
        check_range(checker, entry, row, &entry->configured, "ParameterValue");
    }
}

static void check_reserved_bits(struct checker *checker, uint16_t index)
{
    const struct entry *entry = dictionary_entry(checker->dictionary, index, 0);
    if (entry != NULL && entry->initial.kind == VALUE_INTEGER) {
        const struct judged_value subject =
            judged(checker, profile_entry(checker->profile, index, 0), &entry->initial, "DefaultValue");
        checker_report_breach(checker, CHECK_RESERVED_BITS, place_in_entry(entry, entry->initial.line),
                              reserved_bits_breach(&checker->run->arena, &subject));
    }
}

/* A warning, because no standard makes it a "shall". */
static void check_announced(struct checker *checker, const struct profile_word *word, const struct entry *entry)
{
    for (unsigned number = 0; number < word->width; number++) {
        const struct profile_bit *bit = &word->bits[number];
        struct label missing = {""};
        for (size_t i = 0; i < COUNT_OF(bit->announces) && ((uint64_t)entry->initial.integer >> number & 1) != 0; i++) {
            const uint16_t index = bit->announces[i];
            if (index != 0 &&
                checker_exercise(checker, CHECK_ANNOUNCED, dictionary_object(checker->dictionary, index) == NULL)) {
                label_append(&missing, "%s%04Xh", missing.text[0] != '\0' ? " and " : "", index);
            }
        }
        if (missing.text[0] != '\0') {
            checker_report(checker, CHECK_ANNOUNCED, bit->inferred ? BASIS_INFERRED : BASIS_ADVICE,
                           place_in_entry(entry, entry->initial.line),
                           "bit %u (%s) announces %s, which the file does not describe", number, bit->name,
                           missing.text);
        }
    }
}

void check_profile_words(struct checker *checker)
{
    check_reserved_bits(checker, OD_ERROR_REGISTER);
    for (size_t kind = 0; kind < WORD_KIND_COUNT; kind++) {
        const struct profile_word *word = &checker->profile->words[kind];
        const struct entry *entry = word->width > 0 ? dictionary_entry(checker->dictionary, word->index, 0) : NULL;
        if (entry != NULL && entry->initial.kind == VALUE_INTEGER) {
            check_reserved_bits(checker, word->index);
            check_announced(checker, word, entry);
        }
    }
}
