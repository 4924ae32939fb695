/* Something that must not begin under a condition, or a state that excludes another. */
#include "conformance/rules/forms.h"

static bool is_about_beginning(const struct behaviour *row)
{
    return row->conditions[CONDITION_BEGINS].text != NULL;
}

static bool was_tried_under_premise(const struct exclusion_state *state)
{
    return state->has_attempt && state->premise.holds && state->attempt_time >= state->premise.since;
}

static void judge_beginning(struct rule_context *context, const struct behaviour *row,
                            const struct exclusion_state *state)
{
    const struct rule_limits *limits = context->limits;
    const struct condition *premise = &row->conditions[CONDITION_WHILE];
    const int64_t now = context->line->clock.now;
    const bool was_tried = was_tried_under_premise(state);
    /* A slow machine may still be carrying out an earlier command, or not yet have heard the master's word. */
    const bool is_earlier =
        state->has_attempt && !was_tried && now - state->attempt_time <= limits->line.reaction_limit;
    const int64_t grace = premise->mask[WORD_CONTROL] == 0 ? limits->skew : was_tried ? 0 : limits->reaction_time;
    if (!state->premise.holds || is_earlier || now - state->premise.since <= grace) {
        return;
    }
    struct incident incident = incident_of_row(context, row);
    incident.frames[0] = &state->frame;
    incident.frames[1] = &context->line->frame;
    rule_report(context, &incident, "%s again although %s, and has been for %s",
                condition_label(context, &row->conditions[CONDITION_BEGINS]).text,
                condition_label(context, premise).text, span_label(now - state->premise.since).text);
}

static void follow_beginning(struct rule_context *context, const struct behaviour *row, struct exclusion_state *state,
                             const struct machine_words *words)
{
    const struct condition *attempt = &row->conditions[CONDITION_TRIED_BY];
    const int64_t now = context->line->clock.now;
    const bool premise_held = state->premise.holds;
    span_follow(&state->premise, &row->conditions[CONDITION_WHILE], words, now);
    if (state->premise.holds && !premise_held) {
        state->frame = context->line->frame;
    }
    if (attempt->text != NULL && span_follow(&state->other, attempt, words, now) && !state->state.holds) {
        const bool earlier_one_is_open = state->has_attempt && state->attempt_time < state->premise.since &&
                                         now - state->attempt_time <= context->limits->line.reaction_limit;
        state->attempt_time = earlier_one_is_open && state->premise.holds ? state->attempt_time : now;
        state->has_attempt = true;
    }
    if (span_follow(&state->state, &row->conditions[CONDITION_BEGINS], words, now)) {
        judge_beginning(context, row, state);
        state->has_attempt = false;
    }
}

static void report_state(struct rule_context *context, const struct behaviour *row, struct exclusion_state *state,
                         bool is_refuted)
{
    struct incident incident = incident_of_row(context, row);
    state->reported_time = is_refuted ? state->reported_time : later(state->state.since, state->other.since);
    state->was_reported = !is_refuted;
    incident.time = &state->reported_time;
    incident.is_refuted = is_refuted;
    incident.frames[0] = &state->frame;
    rule_report(context, &incident, "%s although %s", condition_label(context, &row->conditions[CONDITION_STATE]).text,
                condition_label(context, &row->conditions[CONDITION_EXCLUDES]).text);
}

/* Two bits may change a few cycles apart, but not differ for the whole of the state. */
static void judge_state(struct rule_context *context, const struct behaviour *row, struct exclusion_state *state,
                        bool has_ended)
{
    if (!state->state.holds || !state->other.holds || state->is_excused || state->was_reported) {
        return;
    }
    if ((has_ended && state->other.since <= state->state.since) ||
        machine_has_shown_after(context, later(state->state.since, state->other.since), context->limits->skew)) {
        report_state(context, row, state, false);
    }
}

/* `while` has to hold from shortly before the state begins until it ends. */
static void follow_state(struct rule_context *context, const struct behaviour *row, struct exclusion_state *state,
                         const struct machine_words *words)
{
    const struct condition *premise = &row->conditions[CONDITION_WHILE];
    const int64_t now = context->line->clock.now;
    const bool was_in_state = state->state.holds;
    const bool was_wrong = was_in_state && state->other.holds;
    const bool has_ended = was_in_state && !condition_holds(&row->conditions[CONDITION_STATE], words);
    span_follow(&state->premise, premise, words, now);
    if (was_in_state && !state->premise.holds && !state->is_excused) {
        state->is_excused = true;
        if (state->was_reported && now - state->reported_time <= context->limits->reaction_time) {
            report_state(context, row, state, true);
        }
    }
    judge_state(context, row, state, has_ended);
    if (has_ended && !state->is_excused && state->other.is_known) {
        rule_exercise(context, NULL);
    }
    span_follow(&state->state, &row->conditions[CONDITION_STATE], words, now);
    span_follow(&state->other, &row->conditions[CONDITION_EXCLUDES], words, now);
    if (state->state.holds && !was_in_state) {
        state->was_reported = false;
        state->is_excused = premise->text != NULL && (!state->state.start_was_seen || !state->premise.holds ||
                                                      now - state->premise.since < context->limits->reaction_time);
    }
    if (state->state.holds && state->other.holds && !was_wrong) {
        state->frame = context->line->frame;
    }
}

void exclusion_take_words(struct rule_context *context, const struct behaviour *row, union form_state *form,
                          const struct machine_words *words)
{
    (is_about_beginning(row) ? follow_beginning : follow_state)(context, row, &form->exclusion, words);
}

void exclusion_sample(struct rule_context *context, const struct behaviour *row, union form_state *form)
{
    struct exclusion_state *state = &form->exclusion;
    const int64_t wait = context->limits->reaction_time;
    if (!is_about_beginning(row)) {
        judge_state(context, row, state, false);
        if (state->state.holds && state->other.is_known && row->conditions[CONDITION_WHILE].text == NULL) {
            rule_exercise(context, NULL);
        }
    } else if (state->premise.holds && !state->state.holds &&
               (row->conditions[CONDITION_TRIED_BY].text != NULL
                    ? was_tried_under_premise(state) && machine_has_shown_after(context, state->attempt_time, wait)
                    : machine_has_shown_after(context, state->premise.since, wait))) {
        rule_exercise(context, NULL);
    }
}
