/* When a producing saw has to cut, and how long its pieces are (CiA 420-4). analyzer/line/cuts.h has the facts. */
#include "conformance/rules/saw_common.h"
#include "conformance/rules/subjects.h"

#include <math.h>

/* No standard says when a saw resets its counter, so a cut is overdue only after this many lengths. */
#define LENGTHS_UNTIL_OVERDUE 1.5
#define UNKNOWN_LENGTH "the saw was not seen to take over the length, so it may still use an older one"

static const char *source_name(const struct rule_context *context, const struct travel *travel)
{
    return context->node->values.by_role[travel->source]->variable.name;
}

/* A stretch of production without a cut. */
struct uncut {
    bool is_producing;
    bool was_reported;
    bool follows_cut_by_length;
    bool had_alarm; /* when it was reported */
    int64_t producing_since;
    int64_t piece_time;
    int64_t reported_time;
    struct travel_mark start;
    struct kept_frame frame;
};

static bool has_alarm(const struct rule_context *context)
{
    const struct line_node *node = context->node;
    return (node->machine.words.bits[WORD_STATUS] & profile_bit_by_role(node->profile, WORD_STATUS, ROLE_ALARM)) != 0;
}

static void follow_production(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    struct uncut *uncut = context->state;
    const struct saw_cuts *saw = saw_of(context);
    const bool is_producing = saw_is_producing(context);
    const bool has_cut = saw->is_in_cut && saw->piece.start_time != uncut->piece_time;
    /* The first piece, and one after a manual cut, may have an older length. Its cut shows that this was so,
 unless it has waited for the end of an alarm. */
    if (has_cut && uncut->was_reported && !(uncut->had_alarm && !has_alarm(context)) && !uncut->follows_cut_by_length &&
        saw->last_cut.cause == CUT_BY_LENGTH) {
        struct incident incident = saw_incident(context, ROLE_SET_LENGTH, BASIS_SHALL);
        incident.time = &uncut->reported_time;
        incident.is_refuted = true;
        rule_report(context, &incident, "the cut came");
    }
    if (has_cut && uncut->is_producing && uncut->follows_cut_by_length && saw->last_cut.cause == CUT_BY_LENGTH &&
        saw->ended.lengths.largest > 0 && saw->ended.travel.millimetres > 0) {
        rule_exercise(context, NULL);
    }
    if (has_cut || (is_producing && !uncut->is_producing)) {
        *uncut = (struct uncut){
            .follows_cut_by_length = has_cut && uncut->is_producing && saw->last_cut.cause == CUT_BY_LENGTH,
            .producing_since = uncut->is_producing ? uncut->producing_since : context->line->clock.now,
            .piece_time = saw->piece.start_time,
            .start = saw->odometer.total,
            .frame = context->line->frame};
    }
    uncut->is_producing = is_producing;
}

static void report_overdue(struct rule_context *context, const struct travel *travel, double length)
{
    struct uncut *uncut = context->state;
    const struct saw_cuts *saw = saw_of(context);
    const bool is_known = saw_length_is_known(saw, &saw->lengths, &context->node->values);

    const struct label expected = label_format("a cut after %.1f mm", length);
    const struct label observed = label_format("none in %.1f mm", travel->millimetres);
    struct incident incident = saw_incident(context, ROLE_SET_LENGTH, is_known ? BASIS_SHALL : BASIS_ADVICE);
    uncut->was_reported = true;
    uncut->had_alarm = has_alarm(context);
    uncut->reported_time = context->line->clock.now;
    incident.expected = expected.text;
    incident.observed = observed.text;
    incident.hint = saw->lengths.is_taken_over ? NULL : UNKNOWN_LENGTH;
    incident.frames[0] = &uncut->frame;
    incident.frames[1] = status_frame(context);
    rule_report(context, &incident,
                "the saw is producing but has not cut for %.1f mm (by %s), with a length of %.1f mm%s",
                travel->millimetres, source_name(context, travel), length,
                uncut->had_alarm ? "; an alarm is not a reason to stop cutting" : "");
}

static void judge_due_cut(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    const struct uncut *uncut = context->state;
    const struct saw_cuts *saw = saw_of(context);
    const struct piece *piece = &saw->piece;
    const struct node_values *values = &context->node->values;
    const int64_t limit = context->limits->line.reaction_limit;
    if (!uncut->is_producing || uncut->was_reported || saw->lengths.largest == 0 || piece->has_own_length ||
        (piece->start_cause != CUT_BY_LENGTH && piece->start_cause != CUT_BY_MASTER &&
         piece->start_cause != CUT_BY_OPERATOR)) {
        return;
    }
    const struct travel travel = odometer_travel(&saw->odometer, &uncut->start, values);
    const double length = fmax(saw->lengths.largest, saw_minimum_length(values));
    /* A line may be too fast for short pieces: the saw has to end one cut before it begins the next. */
    const bool is_free = saw->is_in_cut ? machine_has_shown_after(context, piece->start_time, limit)
                                        : machine_has_shown_after(context, piece->start_time + saw->last_cut.duration,
                                                                  context->limits->reaction_time);
    if (travel.millimetres > LENGTHS_UNTIL_OVERDUE * length && (is_free || !piece->has_start) &&
        machine_has_shown_after(context, uncut->producing_since, limit)) {
        report_overdue(context, &travel, length);
    }
}

enum piece_kind {
    PIECE_NOT_JUDGED,
    PIECE_RIGHT,
    PIECE_WRONG,
    PIECE_OF_FORMER_LENGTH,
    PIECE_OF_NEXT_LENGTH,
    PIECE_OF_TYPED_LENGTH,
};

static enum piece_kind kind_of_piece(const struct rule_context *context, const struct cut *cut)
{
    const struct piece *piece = &saw_of(context)->ended;
    const struct set_lengths *lengths = &piece->lengths;
    const struct line_limits *limits = &context->limits->line;
    if (!cut->is_regular || piece->travel.source == ROLE_LENGTH || lengths->in_force == 0 ||
        lengths->in_force < saw_minimum_length(&context->node->values)) {
        return PIECE_NOT_JUDGED;
    }
    if (piece_has_length(piece, lengths->in_force, limits)) {
        return PIECE_RIGHT;
    }
    if (lengths->is_taken_over && !lengths->is_settled && !lengths->has_next) {
        const bool is_late = piece->start_time - lengths->edge_time > context->limits->reaction_time;
        return is_late && piece_has_length(piece, lengths->former, limits) ? PIECE_OF_FORMER_LENGTH : PIECE_NOT_JUDGED;
    }
    if (lengths->has_next && piece_has_length(piece, lengths->next, limits)) {
        /* A saw may count the cut that is under way as the next one. */
        return lengths->edge_was_in_cut ? PIECE_NOT_JUDGED : PIECE_OF_NEXT_LENGTH;
    }
    if (piece_has_length(piece, lengths->former, limits)) {
        return lengths->is_settled ? PIECE_OF_FORMER_LENGTH : PIECE_NOT_JUDGED;
    }
    return piece_has_length(piece, lengths->typed, limits) ? PIECE_OF_TYPED_LENGTH : PIECE_WRONG;
}

static void report_piece(struct rule_context *context, struct incident incident, const struct cut *cut, const char *why)
{
    const struct saw_cuts *saw = saw_of(context);
    const double length = saw->ended.lengths.in_force;
    const struct label expected =
        label_format("%.1f mm, within %.1f mm", length, piece_tolerance(&saw->ended, length, &context->limits->line));
    const struct label observed = label_format("%.1f mm", cut->reached_mm);
    incident.expected = expected.text;
    incident.observed = observed.text;
    incident.time = &cut->time;
    incident.frames[0] = &saw->cut_frame;
    rule_report(context, &incident, "a piece is %s long (by %s), not %.1f mm%s", observed.text,
                source_name(context, &saw->ended.travel), length, why);
}

static void judge_piece(struct rule_context *context, const struct line_event *event)
{
    const enum piece_kind kind = kind_of_piece(context, event->cut);
    if (kind == PIECE_RIGHT) {
        rule_exercise(context, event);
    } else if (kind == PIECE_WRONG) {
        struct incident incident = saw_incident(context, ROLE_SET_LENGTH, BASIS_ADVICE);
        incident.hint = saw_of(context)->ended.lengths.is_taken_over ? NULL : UNKNOWN_LENGTH;
        report_piece(context, incident, event->cut, "");
    }
}

/* A piece of another length shows a wrong takeover only if the length in force is sure. */
struct takeovers {
    double proven; /* the length in force of the latest right piece */
};

static void judge_takeover(struct rule_context *context, const struct line_event *event)
{
    static const char *const reasons[] = {
        [PIECE_OF_FORMER_LENGTH] = ": the saw kept its old length after an edge of new_length",
        [PIECE_OF_NEXT_LENGTH] = ": the saw used the new length before the next cut",
        [PIECE_OF_TYPED_LENGTH] = ": the saw took over the set length without an edge of new_length"};
    struct takeovers *takeovers = context->state;
    const struct saw_cuts *saw = saw_of(context);
    const struct set_lengths *lengths = &saw->ended.lengths;
    const enum piece_kind kind = kind_of_piece(context, event->cut);
    if (kind == PIECE_RIGHT) {
        takeovers->proven = lengths->in_force;
        if (lengths->is_taken_over && lengths->former > 0 &&
            !piece_has_length(&saw->ended, lengths->former, &context->limits->line)) {
            rule_exercise(context, event);
        }
    }
    const bool was_in_force =
        lengths->is_settled || kind == PIECE_OF_FORMER_LENGTH || takeovers->proven == lengths->in_force;
    if (kind < PIECE_OF_FORMER_LENGTH || !was_in_force) {
        return;
    }
    const bool binds = kind == PIECE_OF_FORMER_LENGTH
                           ? saw_length_is_known(saw, lengths, &context->node->values)
                           : kind == PIECE_OF_NEXT_LENGTH && takeovers->proven == lengths->in_force;
    struct incident incident = saw_incident(context, ROLE_SET_LENGTH, binds ? BASIS_SHALL : BASIS_ADVICE);
    incident.detail = kind;
    incident.clause = context->node->profile->words[WORD_CONTROL].clause;
    if (kind == PIECE_OF_FORMER_LENGTH && !binds) {
        incident.hint = lengths->is_settled ? "6004h was not seen, so the new length may be below the saw's minimum"
                                            : "the saw may only be slow";
    }
    report_piece(context, incident, event->cut, reasons[kind]);
}

const struct rule saw_length_rules[] = {
    {{"saw.cut-due", "A producing saw cuts before the product has moved 1.5 times the length",
      "CiA 420-4, 6.2 and 6.3"},
     "each cut came in time",
     "no saw produced a whole piece from one cut to the next; switch its program on and move the product",
     RULE_NEEDS_TIME,
     sizeof(struct uncut),
     .on =
         {[LINE_MACHINE] = follow_production, [LINE_MACHINE_SAMPLE] = judge_due_cut, [LINE_MACHINE_LOST] = rule_forget},
     .applies = profile_is_saw},
    {{"saw.piece-length", "The pieces have the length that the saw has taken over", "CiA 420-4, 6.3",
      .basis = BASIS_ADVICE},
     "each piece had the correct length",
     "no undisturbed piece was measured; this needs two cuts by length, and 6007h or an SDO read of 6003h",
     RULE_NEEDS_TIME,
     .on = {[LINE_CUT] = judge_piece},
     .applies = profile_is_saw},
    {{"saw.new-length", "Each edge of new_length takes over the set length, which applies after the next cut",
      "CiA 420-4, 6.15"},
     "each new length was taken over",
     "no undisturbed piece followed an edge of new_length with another length",
     RULE_NEEDS_TIME,
     sizeof(struct takeovers),
     .on = {[LINE_CUT] = judge_takeover, [LINE_MACHINE_LOST] = rule_forget},
     .applies = profile_is_saw},
    {{0}},
};
