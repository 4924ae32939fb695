#include "conformance/rules/value_breach.h"

#include "canopen/emcy.h"
#include "canopen/objects.h"
#include "profiles/allowed.h"

#include <inttypes.h>

static const char *number_text(struct arena *arena, const struct judged_value *judged, struct value value)
{
    const struct profile_entry *row = judged->row;
    return arena_string(arena, judged->in_units ? profile_quantity_label(row, value.integer).text
                                                : entry_value_label(row->index, row->sub, row->type, &value).text);
}

/* The type decides how the bytes are read, so whatever is said of a value rests on the type too. */
static struct breach breach_of_row(struct arena *arena, const struct judged_value *judged, enum fact fact)
{
    const struct profile_entry *row = judged->row;
    const bool type_is_inferred = fact_is_inferred(row->basis, FACT_TYPE);
    return (struct breach){.observed = number_text(arena, judged, judged->value),
                           .clause = row->clause,
                           .basis = type_is_inferred ? BASIS_INFERRED : basis_of_facts(row->basis, fact)};
}

static const char *range_text(struct arena *arena, const struct judged_value *judged)
{
    const struct profile_entry *row = judged->row;
    if (!judged->in_units) {
        return arena_string(arena, profile_range_label(row, judged->value.plus_node ? 0 : judged->node).text);
    }
    const char *text = "";
    for (size_t i = 0; i < row->range.count; i++) {
        const struct interval *interval = &row->range.intervals[i];
        text =
            arena_format(arena, "%s%s%s", text, i > 0 ? " or " : "", profile_quantity_label(row, interval->low).text);
        if (interval->high != interval->low) {
            const int64_t high = interval->high - profile_entry_is_special(row, interval->high);
            text = arena_format(arena, "%s to %s", text, profile_quantity_label(row, high).text);
        }
    }
    return text;
}

static bool is_allowed_for(const struct judged_value *judged, uint8_t node)
{
    return profile_entry_allows(judged->row, node, value_integer(&judged->value, node));
}

struct breach range_breach(struct arena *arena, const struct judged_value *judged)
{
    if (judged->node != 0 ? is_allowed_for(judged, judged->node)
                          : is_allowed_for(judged, 1) && is_allowed_for(judged, NODE_ID_MAX)) {
        return (struct breach){0};
    }
    struct breach breach = breach_of_row(arena, judged, FACT_RANGE);
    breach.expected = range_text(arena, judged);
    breach.message = arena_format(arena, "%s is %s, but %s allows %s", judged->name, breach.observed,
                                  clause_authority(breach.clause), breach.expected);
    if (profile_entry_is_misprint(judged->row, judged->value.integer)) {
        breach.basis = BASIS_ADVICE;
        breach.message =
            arena_format(arena, "%s is %s, which follows a misprint in the profile; the correct value is %s",
                         judged->name, breach.observed, breach.expected);
    }
    return breach;
}

uint32_t reserved_bits_of(const struct profile *profile, const struct profile_entry *row)
{
    if (row == NULL || row->sub != 0) {
        return 0;
    }
    const struct profile_word *word = profile_word_at(profile, row->index);
    return word != NULL ? word->reserved : row->index == OD_ERROR_REGISTER ? ERROR_REGISTER_RESERVED : 0;
}

struct breach reserved_bits_breach(struct arena *arena, const struct judged_value *judged)
{
    const uint32_t bits = (uint32_t)judged->value.integer;
    const uint32_t set = bits & reserved_bits_of(judged->profile, judged->row);
    if (set == 0) {
        return (struct breach){0};
    }
    const struct profile_word *word = profile_word_at(judged->profile, judged->row->index);
    const int digits = 2 * (int)datatype_size(judged->row->type);
    const char *numbers = arena_format(arena, "%d", __builtin_ctz(set));
    for (uint32_t rest = set & (set - 1); rest != 0; rest &= rest - 1) {
        numbers = arena_format(arena, "%s, %d", numbers, __builtin_ctz(rest));
    }
    const char *observed = arena_format(arena, "0x%0*" PRIX32, digits, bits);
    return (struct breach){
        .message = arena_format(arena, "%s is %s, which sets the reserved bit%s %s", judged->name, observed,
                                plural((uint64_t)__builtin_popcount(set)), numbers),
        .expected = arena_format(arena, "0x%0*" PRIX32, digits, bits & ~set),
        .observed = observed,
        .clause = word != NULL ? word->clause : "CiA 301, 7.5.2.2",
        .basis = word != NULL && (set & ~word->reserved_inferred) == 0 ? BASIS_INFERRED : BASIS_SHALL,
    };
}

struct breach echo_breach(struct arena *arena, const struct judged_value *judged, int64_t set_value)
{
    if (judged->row == NULL || judged->row->echoes == 0 || judged->value.integer == set_value) {
        return (struct breach){0};
    }
    struct breach breach = breach_of_row(arena, judged, FACT_BEHAVIOUR);
    breach.expected = number_text(arena, judged, value_of_integer(set_value));
    breach.message = arena_format(arena, "the set value %s of %04Xh was not confirmed: %s is %s", breach.expected,
                                  judged->row->echoes, judged->name, breach.observed);
    return breach;
}

struct breach zero_unless_breach(struct arena *arena, const struct judged_value *judged, uint32_t word)
{
    const struct enabling_bit bit = profile_enabling_bit(judged->profile, judged->row);
    if (bit.word == NULL || (word >> bit.number & 1U) != 0 || judged->value.integer == 0) {
        return (struct breach){0};
    }
    struct breach breach = breach_of_row(arena, judged, FACT_BEHAVIOUR);
    breach.basis = bit.word->bits[bit.number].inferred ? BASIS_INFERRED : breach.basis;
    breach.expected = number_text(arena, judged, value_of_integer(0));
    breach.message = arena_format(arena, "%s is %s, not 0, while bit %u (%s) of %04Xh is clear", judged->name,
                                  breach.observed, bit.number, judged->row->zero_unless, bit.word->index);
    return breach;
}
