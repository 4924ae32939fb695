#include "conformance/rules/forms.h"

bool span_follow(struct condition_span *span, const struct condition *condition, const struct machine_words *words,
                 int64_t now)
{
    const bool holds = condition_holds(condition, words);
    const bool begins = holds && !span->holds;
    if (begins) {
        span->since = now;
        span->start_was_seen = span->is_known;
    }
    span->holds = holds;
    span->is_known = condition_is_known(condition, words);
    return begins && span->start_was_seen;
}

static const struct line_value *find_value(const struct node_values *values, const struct profile_entry *entry)
{
    if (entry == NULL || entry->role != ROLE_NONE) {
        return entry != NULL ? values->by_role[entry->role] : NULL;
    }
    for (size_t i = 0; i < values->count; i++) {
        if (values->items[i]->variable.entry == entry) {
            return values->items[i];
        }
    }
    return NULL;
}

const struct line_value *operand_value(const struct rule_context *context, const struct behaviour *row,
                                       enum operand_use use)
{
    const struct node_values *values = &context->node->values;
    const struct line_value *value = find_value(values, row->operands[use].entry);
    return use == OPERAND_TIMES || use == OPERAND_PER ? values_setting(values, value) : values_fresh(values, value);
}

bool row_is_in_force(const struct rule_context *context, const struct behaviour *row)
{
    const struct machine_words words = words_as_meant(context);
    return condition_holds(&row->conditions[CONDITION_WHILE], &words);
}

bool row_is_unannounced(const struct rule_context *context, const struct behaviour *row)
{
    const struct condition *condition = &row->conditions[CONDITION_BINDS_IF];
    return condition->text != NULL &&
           (condition->words == 0 || !condition_holds(condition, &context->node->machine.words));
}

double row_scale(const struct rule_context *context, const struct behaviour *row)
{
    double scale = row->factor;
    for (enum operand_use use = OPERAND_TIMES; use <= OPERAND_PER; use++) {
        const struct line_value *value = operand_value(context, row, use);
        if (row->operands[use].text != NULL && (value == NULL || value->raw == 0)) {
            return 0;
        }
        if (value != NULL) {
            scale = use == OPERAND_TIMES ? scale * value_quantity(value) : scale / value_quantity(value);
        }
    }
    return scale;
}

struct incident incident_of_row(const struct rule_context *context, const struct behaviour *row)
{
    static const enum basis bases[] = {
        [BEHAVIOUR_SHALL] = BASIS_SHALL, [BEHAVIOUR_INFERRED] = BASIS_INFERRED, [BEHAVIOUR_ADVICE] = BASIS_ADVICE};
    const struct profile *profile = context->node->profile;
    const struct profile_entry *subject = row->operands[OPERAND_OF].entry;
    struct incident incident = {
        subject != NULL ? place_of_entry(subject->index, subject->sub)
                        : place_of_entry(profile->words[WORD_STATUS].index, 0),
        .detail = (uint32_t)(row - profile->behaviours),
        .basis = basis_weaker(bases[row->basis], row_is_unannounced(context, row) ? BASIS_ADVICE : BASIS_SHALL),
        .clause = row->clause};
    for (size_t use = 0; use < CONDITION_USE_COUNT; use++) {
        const struct condition *condition = &row->conditions[use];
        incident.basis = basis_for_condition(context, condition, incident.basis);
        if (use != CONDITION_TRIED_BY && (condition->mask[WORD_CONTROL] & profile->words[WORD_CONTROL].inferred) != 0 &&
            context->machines->drive_order[context->node->id] == DRIVE_ORDER_UNPROVEN) {
            incident.hint =
                "the position of the command's bit is only inferred, so define it in your own profile table";
        }
    }
    for (enum operand_use use = 0; use < OPERAND_USE_COUNT; use++) {
        const struct line_value *value = use != OPERAND_WAITS_FOR ? operand_value(context, row, use) : NULL;
        if (value != NULL) {
            incident.basis = basis_weaker(basis_for_value(context, value, incident.basis),
                                          basis_of_facts(value->variable.entry->basis, FACT_UNIT));
        }
    }
    return incident;
}
