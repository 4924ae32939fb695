/* A rate that equals a value: the change of `of` per minute is `equals` * `factor` * `times` / `per`. */
#include "conformance/rules/forms.h"

#include <math.h>
#include <stdlib.h>

enum {
    COUNTS_OF_ROUNDING = 2,
};

/* An unsigned value wraps, and only the size of its rate is judged. */
static bool wraps(const struct line_value *value)
{
    return integer_minimum(value->variable.type) == 0;
}

static int64_t step_of(const struct line_value *value, int64_t before)
{
    const unsigned unused = 64 - 8 * (unsigned)datatype_size(value->variable.type);
    const uint64_t step = (uint64_t)value->raw - (uint64_t)before;
    const int64_t size = wraps(value) ? (int64_t)(step << unused) / (INT64_C(1) << earlier(unused, 62)) : (int64_t)step;
    return later(earlier(size, INT32_MAX), INT32_MIN);
}

static int64_t doubt_of_change(const struct line_value *value)
{
    return value->unchanged_until != NEVER ? value->changed - value->unchanged_until : 0;
}

/* A value may be renewed less often than it is sent, so a moving one is timed by its changes. */
static void restart(struct rate_state *state, const struct line_value *value, double expected, int direction)
{
    *state = (struct rate_state){true,
                                 direction,
                                 value->raw,
                                 direction != 0 ? value->changed : value_shown(value),
                                 direction != 0 ? doubt_of_change(value) : 0,
                                 expected,
                                 expected};
    state->middle.time = state->end.time = state->start;
    state->frame = value->frame != NULL ? *value->frame : state->frame;
}

/* In counts per minute, both. */
struct rate_pair {
    double measured;
    double expected;
};

static struct rate_pair rates_between(const struct rate_point *from, const struct rate_point *to, bool is_size)
{
    const double measured =
        (double)(to->counts - from->counts) * (double)MINUTE / (double)later(to->time - from->time, 1);
    const double expected = (to->sum - from->sum) / (double)later(to->samples - from->samples, 1);
    return is_size ? (struct rate_pair){fabs(measured), fabs(expected)} : (struct rate_pair){measured, expected};
}

/* One late timestamp, or a pause of the value, spoils only half of the time. */
static bool is_off_throughout(const struct rate_state *state, double error, bool is_size)
{
    const struct rate_pair first = rates_between(&(struct rate_point){state->start}, &state->middle, is_size);
    const struct rate_pair second = rates_between(&state->middle, &state->end, is_size);
    return state->middle.samples > 0 && state->end.samples > state->middle.samples &&
           2 * (first.measured - first.expected) / error > 1 && 2 * (second.measured - second.expected) / error > 1;
}

static void report(struct rule_context *context, const struct behaviour *row, const struct rate_state *state,
                   struct rate_pair rates, double counts_per_unit)
{
    const struct line_value *value = operand_value(context, row, OPERAND_OF);
    const struct line_value *other = operand_value(context, row, OPERAND_EQUALS);
    const struct label expected = quantity_label(other->variable.entry, rates.expected / counts_per_unit);
    const struct label observed = quantity_label(other->variable.entry, rates.measured / counts_per_unit);
    struct incident incident = incident_of_row(context, row);
    incident.expected = expected.text;
    incident.observed = observed.text;
    incident.time = &state->start;
    incident.frames[0] = &state->frame;
    incident.frames[1] = value->frame;
    incident.frames[2] = other->pdo != value->pdo ? other->frame : NULL;
    rule_report(context, &incident, "for %s, %s changed at a rate that corresponds to %s, but %s is %s",
                span_label(state->end.time - state->start).text, value->variable.name, observed.text,
                other->variable.name, expected.text);
}

/* False if the time or the change is still too small. */
static bool judge(struct rule_context *context, const struct behaviour *row, const struct rate_state *state,
                  bool is_size, double counts_per_unit)
{
    const int64_t duration = state->end.time - state->start;
    const double minutes = (double)duration / (double)MINUTE;
    const struct rate_pair rates = rates_between(&(struct rate_point){state->start}, &state->end, is_size);
    const double size = fmax(fabs(rates.expected), fabs(rates.measured));
    if (duration < later(row->over, state->direction != 0 ? 1 : context->limits->line.reaction_limit) ||
        size * minutes < (double)later(row->counts, 1)) {
        return false;
    }
    const double percent = row->accuracy > 0 ? row->accuracy : (double)context->limits->line.length_tolerance;
    const double timing = (double)(state->error + clock_uncertainty(&context->line->clock)) / (double)duration;
    const double tolerance = size * (percent / 100 + timing) + (state->high - state->low) +
                             COUNTS_OF_ROUNDING / minutes +
                             fabs(counts_per_unit) * entry_count_size(row->operands[OPERAND_EQUALS].entry);
    const double error = rates.measured - rates.expected;
    if (fabs(error) <= tolerance) {
        rule_exercise(context, NULL);
    } else if (is_off_throughout(state, error, is_size)) {
        report(context, row, state, rates, counts_per_unit);
    }
    return true;
}

static bool is_steady(const struct rule_context *context, struct rate_state *state, double expected)
{
    state->low = fmin(state->low, expected);
    state->high = fmax(state->high, expected);
    return state->high - state->low <= fabs(expected) * (double)context->limits->speed_tolerance / 100;
}

void rate_sample(struct rule_context *context, const struct behaviour *row, union form_state *form)
{
    struct rate_state *state = &form->rate;
    const struct line_value *value = operand_value(context, row, OPERAND_OF);
    const struct line_value *other = operand_value(context, row, OPERAND_EQUALS);
    const double scale = value != NULL && other != NULL ? row_scale(context, row) : 0;
    /* A machine that does not measure may report 0. */
    if (value == NULL || other == NULL || scale == 0 || !row_is_in_force(context, row) ||
        (other->raw == 0 && (row->conditions[CONDITION_BINDS_IF].text == NULL || row_is_unannounced(context, row)))) {
        state->is_open = false;
        return;
    }
    const double counts_per_unit = scale / entry_count_size(value->variable.entry);
    const double expected = value_quantity(other) * counts_per_unit;
    const int64_t step = state->is_open ? step_of(value, state->raw) : 0;
    const bool has_paused = value_shown(value) - value->changed > context->limits->line.status_gap;
    const int direction = step != 0 ? (step > 0) - (step < 0) : has_paused ? 0 : state->direction;
    if (!state->is_open || direction != state->direction || !is_steady(context, state, expected)) {
        restart(state, value, expected, state->is_open ? direction : 0);
        return;
    }
    state->raw = value->raw;
    state->end = (struct rate_point){direction != 0 ? value->changed : value_shown(value), state->end.counts + step,
                                     state->end.sum + expected, state->end.samples + 1};
    state->error = later(state->error, direction != 0 ? doubt_of_change(value) : 0);
    if (judge(context, row, state, wraps(value), counts_per_unit)) {
        restart(state, value, expected, direction);
    } else if (2 * (state->end.time - state->start) <= row->over ||
               (direction != 0 && 2 * llabs(state->end.counts) < row->counts)) {
        state->middle = state->end;
    }
}
