/* When a saw must not cut, and when its counters must count (CiA 420-4). */
#include "conformance/rules/saw_common.h"
#include "conformance/rules/subjects.h"

#include <math.h>
#include <stdlib.h>

/* A product that has moved less may only have trembled. */
#define LEAST_TRAVEL_MM 50
#define LEAST_PULSES 1000
#define GROOVES_UNTIL_OVERDUE 1.5

/* A level of one bit that forbids cuts. */
struct ban {
    struct condition condition;
    bool forbids_any_cut; /* else only those by length */
    struct ban_state {
        bool holds;
        bool was_tried;
        int64_t since;
        int64_t tried_at;
        int64_t held_at_cut; /* for how long it had held when the latest cut began */
        int64_t cut_time;
        struct travel_mark start;
        struct kept_frame frame;
    } now;
};

static void set_ban(struct rule_context *context, enum word_kind kind, enum role role, bool level)
{
    struct ban *ban = context->state;
    condition_add(&ban->condition, kind, profile_bit_by_role(context->node->profile, kind, role), level);
    ban->forbids_any_cut = role == ROLE_FAULT;
}

static void ban_without_program(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    set_ban(context, WORD_CONTROL, ROLE_PROGRAM_ON, false);
}

static void ban_under_fault(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    set_ban(context, WORD_STATUS, ROLE_FAULT, true);
}

static void ban_while_disabled(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    set_ban(context, WORD_STATUS, ROLE_ENABLED, false);
}

static void forget_ban(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    ((struct ban *)context->state)->now = (struct ban_state){0};
}

static void follow_ban(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    struct ban *ban = context->state;
    struct ban_state *state = &ban->now;
    const struct saw_cuts *saw = saw_of(context);
    const int64_t now = context->line->clock.now;
    const bool holds = ban->condition.words != 0 && condition_holds(&ban->condition, &context->node->machine.words);
    if (holds && !state->holds) {
        state->since = now;
        state->was_tried = false;
        state->start = saw->odometer.total;
        state->frame = state->held_at_cut > 0 && saw->is_in_cut ? state->frame : context->line->frame;
    }
    state->holds = holds;
    if (saw->is_in_cut && saw->last_cut.time != state->cut_time) {
        state->cut_time = saw->last_cut.time;
        state->held_at_cut = holds ? now - state->since : 0;
        state->start = saw->odometer.total;
    }
    if (holds && ban->forbids_any_cut && !state->was_tried && saw->request_times[CUT_BY_MASTER] == now) {
        state->was_tried = true;
        state->tried_at = now;
    }
}

/* The cause of a cut is sure only when it has ended. */
static void judge_banned_cut(struct rule_context *context, const struct line_event *event)
{
    const struct ban *ban = context->state;
    const struct rule_limits *limits = context->limits;
    const struct cut *cut = event->cut;
    const int64_t held = ban->now.held_at_cut;
    const bool is_commanded = ban->condition.mask[WORD_CONTROL] != 0;
    const bool is_by_length = cut->cause == CUT_BY_LENGTH || cut->cause == CUT_BY_GROOVES;
    if (held <= (is_commanded ? limits->reaction_time : limits->skew) || cut->cause == CUT_BY_STOP ||
        !(is_by_length || ban->forbids_any_cut)) {
        return;
    }
    /* Until then, the saw may only be slow. */
    const bool is_certain = !is_commanded || held > limits->line.reaction_limit;
    struct incident incident = saw_incident(context, ROLE_NONE, is_certain ? BASIS_SHALL : BASIS_ADVICE);
    incident.time = &cut->time;
    incident.frames[0] = &ban->now.frame;
    incident.frames[1] = &saw_of(context)->cut_frame;
    rule_report(context, &incident, "a cut began%s although %s, and has been for %s", is_by_length ? " by length" : "",
                condition_label(context, &ban->condition).text, span_label(held).text);
}

/* A ban is put to the test when a cut would have been due. */
static void exercise_ban(struct rule_context *context, const struct line_event *event)
{
    const struct ban *ban = context->state;
    const struct saw_cuts *saw = saw_of(context);
    if (!ban->now.holds || context->was_exercised || saw->is_in_cut) {
        return;
    }
    const uint32_t program_on = context->node->machine.words.bits[WORD_CONTROL] & saw->program_on;
    const double length = fmax(saw->lengths.largest, saw_minimum_length(&context->node->values));
    const bool was_due = saw->lengths.largest > 0 && (program_on != 0 || ban->condition.mask[WORD_CONTROL] != 0) &&
                         odometer_travel(&saw->odometer, &ban->now.start, &context->node->values).millimetres > length;
    if (was_due ||
        (ban->now.was_tried && machine_has_shown_after(context, ban->now.tried_at, context->limits->reaction_time))) {
        rule_exercise(context, event);
    }
}

/* How long and how far the product has moved between cuts, since a counter last changed. */
struct standstill {
    bool has_sample;
    bool was_reported;
    int64_t value;
    int64_t time;
    struct travel_mark mark;
    int64_t duration;
    int64_t pulses;
    double millimetres;
};

static bool has_moved(const struct standstill *still)
{
    return fabs(still->millimetres) >= LEAST_TRAVEL_MM || llabs(still->pulses) >= LEAST_PULSES;
}

static void report_standstill(struct rule_context *context, const struct line_value *value, enum basis basis)
{
    struct standstill *still = context->state;
    const struct label observed = quantity_label(value->variable.entry, value_quantity(value));
    struct incident incident = saw_incident(context, value->variable.entry->role, basis);
    still->was_reported = true;
    incident.expected = "a value that changes";
    incident.observed = observed.text;
    incident.frames[0] = value->frame;
    rule_report(context, &incident, "%s stayed at %s for %s while the saw was producing and the product was moving",
                value->variable.name, observed.text, span_label(still->duration).text);
}

static void judge_counter(struct rule_context *context, const struct line_value *value, enum basis basis)
{
    struct standstill *still = context->state;
    const struct odometer *odometer = &saw_of(context)->odometer;
    const int64_t now = context->line->clock.now;
    if (still->has_sample) {
        const struct travel travel = odometer_travel(odometer, &still->mark, &context->node->values);
        const int64_t pulses = odometer->total.pulses - still->mark.pulses;
        still->millimetres += travel.source != ROLE_LENGTH ? travel.millimetres : 0;
        still->pulses += pulses;
        still->duration += pulses != 0 || travel.millimetres != 0 ? now - still->time : 0;
    }
    if (still->value != value->raw) {
        if (still->has_sample && (odometer->speed != 0 || still->pulses != 0) && value->raw > still->value) {
            rule_exercise(context, NULL);
        }
        *still = (struct standstill){.value = value->raw};
    } else if (!still->was_reported && has_moved(still) && still->duration > context->limits->line.reaction_limit) {
        report_standstill(context, value, basis);
    }
    still->has_sample = true;
    still->time = now;
    still->mark = odometer->total;
}

static bool is_between_cuts(const struct rule_context *context)
{
    return saw_is_producing(context) &&
           (context->node->machine.words.bits[WORD_STATUS] & saw_of(context)->cutting) == 0;
}

static void pause_length_counter(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    ((struct standstill *)context->state)->has_sample &= is_between_cuts(context);
}

static void judge_length_counter(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    const struct line_value *length = values_current(&context->node->values, ROLE_LENGTH);
    if (length != NULL && is_between_cuts(context)) {
        judge_counter(context, length, BASIS_SHALL);
    } else {
        ((struct standstill *)context->state)->has_sample = false;
    }
}

static bool profile_counts_grooves(const struct profile *profile)
{
    return profile_is_saw(profile) && profile_entry_by_role(profile, ROLE_GROOVES) != NULL;
}

static bool is_producing_by_grooves(const struct rule_context *context)
{
    const struct saw_cuts *saw = saw_of(context);
    struct condition producing = saw->producing;
    condition_add(&producing, WORD_CONTROL, saw->groove_mode, true);
    return saw->groove_mode != 0 && condition_holds(&producing, &context->node->machine.words);
}

static void pause_groove_counter(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    struct standstill *still = context->state;
    still->has_sample &= is_producing_by_grooves(context) && !saw_of(context)->is_in_cut;
}

/* No PDO has these two values, so they are judged whenever somebody reads the counter. */
static void judge_groove_counter(struct rule_context *context, const struct line_event *event)
{
    const struct node_values *values = &context->node->values;
    const struct signal *signal = &context->line->message->signals[0];
    const struct profile_entry *entry = signal->variable->entry;
    const struct line_value *grooves =
        &(struct line_value){signal->raw, .count_size = 1, .variable = *signal->variable};
    const struct line_value *set = values_setting(values, values->by_role[ROLE_SET_GROOVES]);
    (void)event;
    if (entry == NULL || entry->role != ROLE_GROOVES || !is_producing_by_grooves(context) ||
        saw_of(context)->is_in_cut) {
        return;
    }
    judge_counter(context, grooves, BASIS_ADVICE);
    /* As with a length, a new number may hold only after the next cut. */
    if (set != NULL && set->raw > 0 && (double)grooves->raw > GROOVES_UNTIL_OVERDUE * (double)set->min_max.high) {
        struct incident incident = saw_incident(context, ROLE_SET_GROOVES, BASIS_ADVICE);
        rule_report(context, &incident, "the saw counted %.0f grooves without a cut, although %s is %.0f",
                    value_quantity(grooves), set->variable.name, value_quantity(set));
    }
}

#define BAN(setup)                                   \
    RULE_NEEDS_TIME, sizeof(struct ban),             \
        .on = {[LINE_PROFILE] = (setup),             \
               [LINE_MACHINE] = follow_ban,          \
               [LINE_MACHINE_SAMPLE] = exercise_ban, \
               [LINE_CUT] = judge_banned_cut,        \
               [LINE_MACHINE_LOST] = forget_ban},    \
        .applies = profile_is_saw

const struct rule saw_program_rules[] = {
    {{"saw.program-off", "No cut begins by length while the saw's program is off", "CiA 420-4, 6.15"},
     "no cut began by length while the program was off",
     "the product never moved a whole length while a saw's program was off",
     BAN(ban_without_program)},
    {{"saw.fault", "No cut begins while the saw has a fault", "CiA 420-4, 6.16"},
     "no cut began during a fault",
     "no cut became due while a saw had a fault",
     BAN(ban_under_fault)},
    {{"saw.disabled", "No cut begins by length while the saw's program is not enabled", "CiA 420-4, 6.16"},
     "no cut began by length while the program was not enabled",
     "no cut became due while a saw's program was not enabled",
     BAN(ban_while_disabled)},
    {{"saw.counting", "The length counter counts while the saw is producing", "CiA 420-4, 6.15"},
     "the length counter counted",
     "no saw was producing with a moving product; switch its program on and turn the measuring wheel",
     RULE_NEEDS_TIME,
     sizeof(struct standstill),
     .on = {[LINE_MACHINE] = pause_length_counter,
            [LINE_MACHINE_SAMPLE] = judge_length_counter,
            [LINE_MACHINE_LOST] = rule_forget},
     .applies = profile_is_saw},
    {{"saw.grooves", "In groove mode the saw counts grooves, and cuts at the set number", "CiA 420-4, 6.17 and 6.18",
      .basis = BASIS_ADVICE},
     "the groove counter counted",
     "6031h was not read by SDO while a saw was producing in groove mode",
     RULE_NEEDS_TIME,
     sizeof(struct standstill),
     .on = {[LINE_MACHINE] = pause_groove_counter,
            [LINE_SDO_VALUE] = judge_groove_counter,
            [LINE_MACHINE_LOST] = rule_forget},
     .applies = profile_counts_grooves},
    {{0}},
};
