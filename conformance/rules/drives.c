/* The rules on machines that no form of a table can state, other than those of the saw. */
#include "canopen/emcy.h"
#include "conformance/rules/machine_common.h"
#include "conformance/rules/subjects.h"
#include "profiles/allowed.h"

#include <math.h>
#include <stdlib.h>

enum {
    FULL_SPEED = 10000, /* in 0.01 % */
    SPEED_NOISE = 20,
};

/* A ramp is measured over at least this time. */
#define RAMP_WINDOW (500 * MILLISECOND)

/* The set values of late are kept in two periods, which do not advance while the node is off the bus. */
struct recovery {
    struct min_max earlier;
    struct min_max recent;
    int64_t period_start;
    bool is_open;
    struct kept_frame emcy;
};

static bool has_bus_off_echo(const struct profile *profile)
{
    return profile_entry_by_role(profile, ROLE_SET_SPEED_ECHO) != NULL &&
           profile_entry_by_role(profile, ROLE_SET_SPEED) != NULL;
}

static void note_set_speed(const struct rule_context *context, struct recovery *recovery)
{
    const struct line_value *set = context->node->values.by_role[ROLE_SET_SPEED];
    if (set != NULL && set->is_known) {
        min_max_add(&recovery->recent, set->raw);
    }
}

static void take_emcy(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    struct recovery *recovery = context->state;
    if (context->line->message->code == EMCY_RECOVERED_FROM_BUS_OFF && recovery->recent.any) {
        note_set_speed(context, recovery);
        recovery->is_open = true;
        recovery->emcy = context->line->frame;
    }
}

static void report_lost_echo(struct rule_context *context, const struct line_value *echo)
{
    const struct recovery *recovery = context->state;
    const struct line_node *node = context->node;
    const struct profile_entry *row = echo->variable.entry;
    const struct label expected = profile_quantity_label(row, node->values.by_role[ROLE_SET_SPEED]->raw);
    const struct label observed = profile_quantity_label(row, echo->raw);
    /* A node that is only taken for a corrugator may be a puller, whose standard is not at hand. */
    const bool may_be_sibling = node->facts->origin != ORIGIN_NAMED && node->profile->note != NULL;
    const enum basis basis = may_be_sibling ? BASIS_INFERRED : row->set_locally ? BASIS_ADVICE : BASIS_SHALL;
    rule_report(context,
                &(struct incident){place_of_entry(row->index, row->sub), .basis = basis_for_value(context, echo, basis),
                                   .clause = row->clause, .expected = expected.text, .observed = observed.text,
                                   .time = &recovery->emcy.time, .frames = {&recovery->emcy, echo->frame}},
                "after a recovery from bus-off, %s is %s, which is neither the old nor the new set value",
                echo->variable.name, observed.text);
}

static void judge_recovery(struct rule_context *context, const struct line_event *event)
{
    struct recovery *recovery = context->state;
    const struct line_value *echo = values_current(&context->node->values, ROLE_SET_SPEED_ECHO);
    const int64_t now = context->line->clock.now;
    if (!recovery->is_open && now - recovery->period_start > context->limits->reaction_time) {
        *recovery = (struct recovery){recovery->recent, .period_start = now};
    }
    note_set_speed(context, recovery);
    const int64_t shown = recovery->is_open && echo != NULL ? value_shown(echo) - recovery->emcy.time : 0;
    if (echo == NULL || shown <= context->limits->confirm_time) {
        return;
    }
    struct min_max range = recovery->recent;
    if (recovery->earlier.any) {
        min_max_add(&range, recovery->earlier.low);
        min_max_add(&range, recovery->earlier.high);
    }
    const bool is_right = echo->raw >= range.low && echo->raw <= range.high;
    if (!is_right && shown > context->limits->line.reaction_limit) {
        report_lost_echo(context, echo);
    } else if (!is_right) {
        return;
    }
    rule_exercise(context, event);
    recovery->is_open = false;
}

struct ramp_start {
    bool is_known;
    int64_t time;
    int64_t speed;
    struct kept_frame frame;
};

static bool has_ramp(const struct profile *profile)
{
    return profile_entry_by_role(profile, ROLE_RAMP) != NULL && profile_entry_by_role(profile, ROLE_SPEED) != NULL;
}

/* The standard defines the ramp for a rising speed only. */
static void judge_rise(struct rule_context *context, const struct line_value *speed, const struct line_value *ramp)
{
    const struct ramp_start *start = context->state;
    const struct kept_frame *frame = speed->frame;
    const int64_t duration = frame->time - start->time;
    const int64_t rise = llabs(speed->raw) - llabs(start->speed);
    /* The value may be renewed less often than it is sent. */
    const int64_t longest = duration + context->limits->skew + clock_uncertainty(&context->line->clock);
    const double allowed = (double)longest * FULL_SPEED / (double)(ramp->raw * MILLISECOND);
    const double tolerance = (double)llabs(speed->raw) * (double)context->limits->speed_tolerance / 100 + SPEED_NOISE;
    if ((double)rise > allowed + tolerance) {
        const struct label expected = label_format("%s from 0 to 100 %%", span_label(ramp->raw * MILLISECOND).text);
        const struct label observed = span_label(duration * FULL_SPEED / rise);
        rule_report(context,
                    &(struct incident){place_of_entry(speed->variable.index, speed->variable.sub),
                                       .basis = basis_for_value(context, speed, BASIS_ADVICE),
                                       .expected = expected.text, .observed = observed.text, .time = &start->time,
                                       .frames = {&start->frame, frame}},
                    "%s rose by %s in %s, but %s requires %s", speed->variable.name,
                    profile_quantity_label(speed->variable.entry, rise).text, span_label(duration).text,
                    ramp->variable.name, expected.text);
    } else if ((double)rise > tolerance && allowed < FULL_SPEED) {
        rule_exercise(context, NULL);
    }
}

static void follow_ramp(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    struct ramp_start *start = context->state;
    const struct node_values *values = &context->node->values;
    const struct line_value *speed = values_current(values, ROLE_SPEED);
    const struct line_value *ramp = values_setting(values, values->by_role[ROLE_RAMP]);
    const struct kept_frame *frame = speed != NULL ? speed->frame : NULL;
    if (speed == NULL || frame == NULL || ramp == NULL || ramp->raw <= 0 || ramp->raw > UINT32_MAX ||
        profile_entry_is_special(ramp->variable.entry, ramp->raw) ||
        (ramp->pdo != NULL && frame->time - ramp->changed < context->limits->reaction_time)) {
        start->is_known = false;
        return;
    }
    if (start->is_known && frame->time - start->time < RAMP_WINDOW) {
        return;
    }
    if (start->is_known && ramp->changed <= start->time) {
        judge_rise(context, speed, ramp);
    }
    *start = (struct ramp_start){true, frame->time, speed->raw, *frame};
}

struct fault_record {
    bool was_seen_set;
    bool was_seen_clear;
    bool was_reported;
    struct kept_frame first;
};

static bool has_fault_bit(const struct profile *profile)
{
    return profile_bit_by_role(profile, WORD_STATUS, ROLE_FAULT) != 0;
}

static void report_lasting_fault(struct rule_context *context, bool is_refuted)
{
    struct fault_record *record = context->state;
    const struct profile_word *word = &context->node->profile->words[WORD_STATUS];
    struct condition fault = {0};
    condition_add(&fault, WORD_STATUS, profile_bit_by_role(context->node->profile, WORD_STATUS, ROLE_FAULT), true);
    record->was_reported = !is_refuted;
    rule_report(context,
                &(struct incident){place_of_entry(word->index, 0),
                                   .basis = basis_for_condition(context, &fault, BASIS_ADVICE), .clause = word->clause,
                                   .time = &record->first.time, .is_refuted = is_refuted, .frames = {&record->first}},
                "%s the whole time, so little of the machine's behaviour could be checked",
                condition_label(context, &fault).text);
}

static void follow_fault(struct rule_context *context, const struct line_event *event)
{
    struct fault_record *record = context->state;
    const uint32_t fault = profile_bit_by_role(context->node->profile, WORD_STATUS, ROLE_FAULT);
    if ((context->node->machine.words.bits[WORD_STATUS] & fault) != 0) {
        record->first = record->was_seen_set ? record->first : context->line->frame;
        record->was_seen_set = true;
        return;
    }
    if (record->was_reported) {
        report_lasting_fault(context, true);
    }
    record->was_seen_clear = true;
    rule_exercise(context, event);
}

static void judge_lasting_fault(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    const struct fault_record *record = context->state;
    if (record->was_seen_set && !record->was_seen_clear && !record->was_reported) {
        report_lasting_fault(context, false);
    }
}

const struct rule drive_rules[] = {
    {{"drive.bus-off", "After a recovery from bus-off, 6004h shows the old or the new set value", "CiA 420-3, 6.5"},
     "the set value was confirmed after each recovery from bus-off",
     "no drive reported a recovery from bus-off (EMCY 8140h)",
     RULE_NEEDS_TIME,
     sizeof(struct recovery),
     .on = {[LINE_EMCY] = take_emcy,
            [LINE_MACHINE_SAMPLE] = judge_recovery,
            [LINE_BOOT_UP] = rule_forget,
            [LINE_HOLE] = rule_forget},
     .applies = has_bus_off_echo},
    {{"coextruder.ramp", "The speed rises no faster than the ramp value allows", "CiA 420-5, 6.8",
      .basis = BASIS_ADVICE},
     "the speed rose no faster than its ramp",
     "no co-extruder increased its speed while its ramp value (6007h) was known",
     RULE_NEEDS_TIME,
     sizeof(struct ramp_start),
     .on = {[LINE_MACHINE_SAMPLE] = follow_ramp, [LINE_MACHINE_LOST] = rule_forget},
     .applies = has_ramp},
    {{"machine.fault", "The fault bit of the machine is not set the whole time", "CiA 420-3 to -5, 6030h",
      .basis = BASIS_ADVICE},
     "the fault bit was not set the whole time",
     "no machine sent its status word while it was Operational",
     RULE_NEEDS_TIME,
     sizeof(struct fault_record),
     .on = {[LINE_MACHINE] = follow_fault, [LINE_END] = judge_lasting_fault},
     .applies = has_fault_bit},
    {{0}},
};
