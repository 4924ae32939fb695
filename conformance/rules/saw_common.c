#include "conformance/rules/saw_common.h"

bool profile_is_saw(const struct profile *profile)
{
    return profile_bit_by_role(profile, WORD_STATUS, ROLE_CUTTING) != 0 &&
           profile_bit_by_role(profile, WORD_CONTROL, ROLE_PROGRAM_ON) != 0 &&
           profile_entry_by_role(profile, ROLE_SET_LENGTH) != NULL;
}

struct incident saw_incident(const struct rule_context *context, enum role role, enum basis basis)
{
    static const enum role measures[] = {ROLE_SET_LENGTH, ROLE_COUNTER, ROLE_LENGTH, ROLE_PRODUCT_SPEED};
    const struct line_node *node = context->node;
    const struct saw_cuts *saw = saw_of(context);
    const struct profile_entry *entry = profile_entry_by_role(node->profile, role);
    struct condition bits = saw->producing;
    condition_add(&bits, WORD_STATUS, saw->cutting, true);
    condition_add(&bits, WORD_CONTROL, saw->new_length, true);
    basis = basis_for_condition(context, &bits, basis);
    for (size_t i = 0; i < COUNT_OF(measures); i++) {
        const struct line_value *value = node->values.by_role[measures[i]];
        if (value != NULL) {
            basis = basis_weaker(basis_for_value(context, value, basis),
                                 basis_of_facts(value->variable.entry->basis, FACT_UNIT));
        }
    }
    return (struct incident){entry != NULL ? place_of_entry(entry->index, entry->sub)
                                           : place_of_entry(node->profile->words[WORD_STATUS].index, 0),
                             .basis = basis};
}
