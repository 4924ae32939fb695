/* A command and its reaction. */
#include "conformance/rules/forms.h"

#include <stdlib.h>

static enum operand_use changing_operand(const struct behaviour *row)
{
    return row->operands[OPERAND_RAISES].text != NULL ? OPERAND_RAISES : OPERAND_LOWERS;
}

static bool changes_value(const struct behaviour *row)
{
    return row->conditions[CONDITION_THEN].text == NULL;
}

static struct label result_label(const struct rule_context *context, const struct behaviour *row)
{
    const enum operand_use use = changing_operand(row);
    const struct profile_entry *entry = row->operands[use].entry;
    return changes_value(row) ? label_format("%s %s", entry->signal != NULL ? entry->signal : entry->name,
                                             use == OPERAND_RAISES ? "rises" : "falls")
                              : condition_label(context, &row->conditions[CONDITION_THEN]);
}

/* `how` stands between the command and the time that has passed. */
static void report(struct rule_context *context, const struct behaviour *row, const struct reaction_state *state,
                   enum basis basis, const char *how)
{
    const struct rule_limits *limits = context->limits;
    const struct label expected =
        label_format("a reaction within %s",
                     span_label(basis == BASIS_SHALL ? limits->line.reaction_limit : limits->reaction_time).text);
    const struct label waited = span_label(context->line->clock.now - state->since);
    const struct label observed = label_format("%s %s", how, waited.text);
    struct incident incident = incident_of_row(context, row);
    incident.basis = basis_weaker(incident.basis, basis);
    incident.expected = expected.text;
    incident.observed = observed.text;
    incident.time = &state->since;
    incident.frames[0] = &state->command_frame;
    incident.frames[1] = status_frame(context);
    rule_report(context, &incident, "%s, but the reaction (%s) %s",
                condition_label(context, &row->conditions[CONDITION_WHEN]).text, result_label(context, row).text,
                observed.text);
}

static void conclude(struct rule_context *context, const struct behaviour *row, struct reaction_state *state, bool came)
{
    const struct machine_watch *watch = context->machines;
    state->is_open = false;
    rule_exercise(context, NULL);
    if (watch->on_reaction != NULL && !context->is_suspended) {
        watch->on_reaction(watch->data, &(struct reaction){context->rule, row->name, context->node->id, state->since,
                                                           context->line->clock.now, came});
    }
}

static bool is_late(const struct rule_context *context, const struct behaviour *row, const struct reaction_state *state)
{
    return !row->may_be_slow && machine_has_shown_after(context, state->waiting_since,
                                                        context->limits->reaction_time + context->line->clock.jitter);
}

/* A saw begins and ends its cuts by itself too. True if this is no more than that, and so shows no reaction. */
static bool judge_coincidence(struct rule_context *context, const struct behaviour *row,
                              const struct reaction_state *state)
{
    const struct saw_cuts *saw = &context->node->machine.saw;
    const struct condition *result = &row->conditions[CONDITION_THEN];
    const struct cut *cut = &saw->last_cut;
    if ((result->mask[WORD_STATUS] & saw->cutting) == 0) {
        return false;
    }
    if ((result->levels[WORD_STATUS] & saw->cutting) != 0) {
        if (cut->cause == CUT_BY_LENGTH && is_late(context, row, state)) {
            report(context, row, state, BASIS_ADVICE, "had not come when the next cut by length began, after");
        }
        return cut->cause == CUT_BY_LENGTH;
    }
    const int64_t doubt = saw->piece.start_error + clock_uncertainty(&context->line->clock);
    if (state->status_has_changed || !saw->piece.has_start || saw->usual_duration == 0) {
        return !state->status_has_changed;
    }
    const bool is_as_usual = llabs(cut->duration - saw->usual_duration) <= doubt;
    if (is_as_usual && state->since - cut->time < cut->duration / 2) {
        report(context, row, state, BASIS_ADVICE, "came only at the usual end of the cut, after");
    }
    return is_as_usual;
}

static void take_reaction(struct rule_context *context, const struct behaviour *row, struct reaction_state *state)
{
    if (judge_coincidence(context, row, state)) {
        state->is_open = false;
        return;
    }
    if (is_late(context, row, state)) {
        report(context, row, state, BASIS_ADVICE, "came only after");
    }
    conclude(context, row, state, true);
}

/* The reaction is no longer due. */
static void lapse(struct rule_context *context, const struct behaviour *row, struct reaction_state *state)
{
    if (state->is_open && is_late(context, row, state)) {
        report(context, row, state, BASIS_ADVICE, "had not come when the command ended, after");
    }
    state->is_open = false;
}

/* A drive may ramp down first. */
static void follow_fall(const struct rule_context *context, const struct behaviour *row, struct reaction_state *state)
{
    const struct line_value *value = operand_value(context, row, OPERAND_WAITS_FOR);
    if (value != NULL && (!state->has_size || llabs(value->raw) < state->size)) {
        state->waiting_since = state->has_size ? later(state->waiting_since, value->changed) : state->waiting_since;
        state->size = llabs(value->raw);
        state->has_size = true;
    }
}

static bool value_can_change(const struct rule_context *context, const struct behaviour *row,
                             const struct reaction_state *state)
{
    const enum operand_use use = changing_operand(row);
    const struct range *range = &row->operands[use].entry->range;
    return state->has_size &&
           (use == OPERAND_RAISES ? range_contains(range, context->node->id, state->size + 1) : state->size > 0);
}

static void open_command(struct rule_context *context, const struct behaviour *row, struct reaction_state *state,
                         const struct machine_words *words)
{
    const int64_t now = context->line->clock.now;
    state->is_open = !changes_value(row) || value_can_change(context, row, state);
    state->since = state->waiting_since = now;
    state->status = words->bits[WORD_STATUS];
    state->status_has_changed = false;
    state->command_frame = context->line->frame;
    if (!changes_value(row)) {
        state->has_size = false;
        follow_fall(context, row, state);
    }
}

static void review_open_command(struct rule_context *context, const struct behaviour *row, struct reaction_state *state,
                                bool was_released)
{
    const struct line_clock *clock = &context->line->clock;
    follow_fall(context, row, state);
    if (state->result.holds) {
        take_reaction(context, row, state);
    } else if (was_released && clock->now - state->command.since < row->hold - clock->jitter + clock->resolution) {
        state->is_open = false;
    } else if (!state->premise.holds) {
        lapse(context, row, state);
    }
}

void reaction_take_words(struct rule_context *context, const struct behaviour *row, union form_state *form,
                         const struct machine_words *words)
{
    struct reaction_state *state = &form->reaction;
    const struct condition *result = &row->conditions[CONDITION_THEN];
    const int64_t now = context->line->clock.now;
    const bool was_commanded = state->command.holds;
    const bool was_due = changes_value(row) || (state->result.is_known && !state->result.holds);
    const bool is_new = span_follow(&state->command, &row->conditions[CONDITION_WHEN], words, now);
    span_follow(&state->premise, &row->conditions[CONDITION_WHILE], words, now);
    if (!changes_value(row)) {
        span_follow(&state->result, result, words, now);
    }
    state->was_reported &= state->command.holds && !state->result.holds;
    /* The machine may not yet have had a premise that has only just come about. */
    const bool is_commanded = row->is_level ? state->command.holds && (!state->result.holds || (is_new && was_due))
                                            : is_new && was_due && now - state->premise.since >= context->limits->skew;
    if (!state->is_open && !state->was_reported && is_commanded && state->premise.holds) {
        open_command(context, row, state, words);
    }
    if (state->is_open) {
        state->status_has_changed |= ((words->bits[WORD_STATUS] ^ state->status) & ~result->mask[WORD_STATUS]) != 0;
        review_open_command(context, row, state, was_commanded && !state->command.holds);
    }
}

static void follow_changing_value(struct rule_context *context, const struct behaviour *row,
                                  struct reaction_state *state)
{
    const enum operand_use use = changing_operand(row);
    const struct line_value *value = operand_value(context, row, use);
    const struct line_value *set = context->node->values.by_role[ROLE_SET_SPEED];
    /* A value that gives back the master's also changes when that does. */
    if (value == NULL || (set != NULL && value->variable.entry->echoes == set->variable.index &&
                          set->changed >= state->since - context->limits->confirm_time)) {
        lapse(context, row, state);
    } else if (state->is_open &&
               (use == OPERAND_RAISES ? llabs(value->raw) > state->size : llabs(value->raw) < state->size)) {
        conclude(context, row, state, true);
    }
    if (!state->is_open) {
        state->has_size = value != NULL;
        state->size = value != NULL ? llabs(value->raw) : 0;
    }
}

void reaction_sample(struct rule_context *context, const struct behaviour *row, union form_state *form)
{
    struct reaction_state *state = &form->reaction;
    if (changes_value(row)) {
        follow_changing_value(context, row, state);
    }
    if (!state->is_open) {
        return;
    }
    follow_fall(context, row, state);
    if (machine_has_shown_after(context, state->waiting_since, context->limits->line.reaction_limit)) {
        report(context, row, state, BASIS_SHALL, "had not come after");
        conclude(context, row, state, false);
        state->was_reported = row->is_level && state->command.holds;
    }
}
