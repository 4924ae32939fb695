/* A value that settles at another: `of` is `equals` * `factor` * `times` / `per`. */
#include "conformance/rules/forms.h"

#include <math.h>

/* Small values may be off by this part of the tolerance for the largest one. */
#define FLOOR_SHARE 0.1

struct comparison {
    double actual;
    double expected;
    double tolerance;
    bool is_scaled; /* else only the sign is known */
};

/* In units; INFINITY without a range. */
static double largest_size(const struct profile_entry *entry)
{
    const struct range *range = &entry->range;
    return range->count > 0 && fact_binds(entry->basis, FACT_RANGE)
               ? fmax(fabs((double)range->intervals[0].low), (double)range->intervals[range->count - 1].high) *
                     entry_count_size(entry)
               : INFINITY;
}

static struct comparison compare(const struct rule_context *context, const struct behaviour *row,
                                 const struct line_value *value, const struct line_value *other)
{
    const double known_scale = row_scale(context, row);
    const double scale = known_scale != 0 ? known_scale : row->factor;
    const double share = (row->accuracy > 0 ? row->accuracy : (double)context->limits->speed_tolerance) / 100;
    const double limit = largest_size(value->variable.entry);
    const double full_scale = largest_size(other->variable.entry);
    const double expected = fmax(-limit, fmin(limit, value_quantity(other) * scale));
    const double least =
        entry_count_size(other->variable.entry) + (isinf(full_scale) ? 0 : full_scale * share * FLOOR_SHARE);
    return (struct comparison){value_quantity(value), expected,
                               fabs(expected) * share + least * fabs(scale) + entry_count_size(value->variable.entry),
                               known_scale != 0};
}

static void report(struct rule_context *context, const struct behaviour *row, const struct proportion_state *state,
                   const struct comparison *now)
{
    const struct line_value *value = operand_value(context, row, OPERAND_OF);
    const struct line_value *other = operand_value(context, row, OPERAND_EQUALS);
    const struct label observed = quantity_label(value->variable.entry, now->actual);
    const struct label expected =
        now->is_scaled ? quantity_label(value->variable.entry, now->expected) : label_format("the opposite sign");
    struct incident incident = incident_of_row(context, row);
    incident.expected = expected.text;
    incident.observed = observed.text;
    incident.time = &state->since;
    incident.frames[0] = other->frame;
    incident.frames[1] = other->pdo != value->pdo ? value->frame : NULL;
    rule_report(context, &incident, "%s stays at %s, but %s is %s, which corresponds to %s", value->variable.name,
                observed.text, other->variable.name, quantity_label(other->variable.entry, value_quantity(other)).text,
                expected.text);
}

/* However slow a ramp is, it does not stand still at the wrong sign. */
static int64_t patience(const struct rule_context *context, const struct proportion_state *state,
                        const struct comparison *now)
{
    const bool is_plain = now->actual * now->expected < 0 && fabs(now->actual) >= fabs(state->actual);
    return is_plain ? later(context->limits->reaction_time, context->limits->line.reaction_limit / 2)
                    : context->limits->line.reaction_limit;
}

void proportion_sample(struct rule_context *context, const struct behaviour *row, union form_state *form)
{
    struct proportion_state *state = &form->proportion;
    const struct line_value *value = operand_value(context, row, OPERAND_OF);
    const struct line_value *other = operand_value(context, row, OPERAND_EQUALS);
    /* A machine that does not measure may report 0, and one that has only one direction stands still for the other. */
    if (value == NULL || other == NULL || !row_is_in_force(context, row) ||
        (value->raw == 0 && (other->raw < 0 || row_is_unannounced(context, row)))) {
        state->is_open = state->was_reported = false;
        return;
    }
    const struct comparison now = compare(context, row, value, other);
    const bool is_right = fabs(now.actual - now.expected) <= now.tolerance ||
                          (!now.is_scaled && (now.actual * now.expected >= 0 || fabs(now.actual) <= now.tolerance));
    const bool has_moved = fabs(now.expected - state->expected) > now.tolerance / 2 ||
                           fabs(now.actual - state->actual) > fmax(now.tolerance, fabs(now.actual) / 100) / 2;
    if (!state->is_open || is_right != state->is_right || (has_moved && !is_right)) {
        *state = (struct proportion_state){
            true, is_right, state->was_reported && !is_right, context->line->clock.now, now.actual, now.expected};
    } else if (is_right && now.is_scaled && fabs(now.expected) > 2 * now.tolerance &&
               machine_has_shown_after(context, state->since, context->limits->reaction_time)) {
        rule_exercise(context, NULL);
    } else if (!is_right && !state->was_reported &&
               machine_has_shown_after(context, state->since, patience(context, state, &now))) {
        state->was_reported = true;
        report(context, row, state, &now);
    }
}
