#include "analyzer/line/cuts.h"

#include <math.h>

const char *cut_cause_name(enum cut_cause cause)
{
    static const char *const names[CUT_CAUSE_COUNT] = {"length",     "manual", "operator", "limit-switch",
                                                       "corrugator", "sample", "stop",     "grooves"};
    return names[cause];
}

void cut_list_add(struct cut_list *list, const struct cut *cut)
{
    list->recent[list->total++ % RECENT_CUTS] = *cut;
    if (list->count < MOST_KEPT_CUTS) {
        list->items = array_grow(list->items, list->count, &list->capacity, sizeof *list->items);
        list->items[list->count++] = *cut;
    }
}

static void forget_requests(struct saw_cuts *saw)
{
    for (size_t cause = 0; cause < CUT_CAUSE_COUNT; cause++) {
        saw->request_times[cause] = NEVER;
    }
}

void cuts_begin(struct saw_cuts *saw, const struct profile *profile)
{
    static const struct {
        enum word_kind word;
        enum role role;
        bool level_while_producing;
        enum cut_cause cause;
    } bits[] = {
        {WORD_CONTROL, ROLE_PROGRAM_ON, true},
        {WORD_STATUS, ROLE_ENABLED, true},
        {WORD_STATUS, ROLE_READY, true},
        {WORD_STATUS, ROLE_FAULT},
        {WORD_CONTROL, ROLE_GROOVE_MODE},
        {WORD_CONTROL, ROLE_STOP_IMMEDIATELY, .cause = CUT_BY_STOP},
        {WORD_CONTROL, ROLE_MANUAL_CUT, .cause = CUT_BY_MASTER},
        {WORD_STATUS, ROLE_MANUAL_CUT, .cause = CUT_BY_OPERATOR},
        {WORD_STATUS, ROLE_LIMIT_SWITCH, .cause = CUT_BY_LIMIT_SWITCH},
        {WORD_STATUS, ROLE_SAMPLE, .cause = CUT_BY_SAMPLE},
    };
    *saw = (struct saw_cuts){.cutting = profile_bit_by_role(profile, WORD_STATUS, ROLE_CUTTING),
                             .program_on = profile_bit_by_role(profile, WORD_CONTROL, ROLE_PROGRAM_ON),
                             .new_length = profile_bit_by_role(profile, WORD_CONTROL, ROLE_NEW_LENGTH),
                             .groove_mode = profile_bit_by_role(profile, WORD_CONTROL, ROLE_GROOVE_MODE)};
    saw->is_saw = saw->cutting != 0;
    for (size_t i = 0; i < COUNT_OF(bits); i++) {
        const uint32_t bit = profile_bit_by_role(profile, bits[i].word, bits[i].role);
        if (bits[i].cause != CUT_BY_LENGTH) {
            condition_add(&saw->requests[bits[i].cause], bits[i].word, bit, true);
        }
        if (bits[i].cause == CUT_BY_LENGTH || bits[i].cause == CUT_BY_STOP) {
            condition_add(&saw->producing, bits[i].word, bit, bits[i].level_while_producing);
        }
    }
    condition_add(&saw->requests[CUT_BY_CORRUGATOR], WORD_OF_LINE, LINE_BIT_CUT_PULSE, true);
    forget_requests(saw);
}

static void put_in_force(struct set_lengths *lengths, double length, bool is_taken_over)
{
    lengths->former = length != lengths->in_force ? lengths->in_force : lengths->former;
    lengths->in_force = length;
    lengths->is_taken_over = is_taken_over;
    lengths->has_next = lengths->is_settled = false;
}

void cuts_interrupt(struct saw_cuts *saw)
{
    put_in_force(&saw->lengths, saw->lengths.has_next ? saw->lengths.next : saw->lengths.in_force, false);
    odometer_interrupt(&saw->odometer);
    forget_requests(saw);
    saw->piece = (struct piece){0};
    saw->highest_count = 0;
    saw->is_in_cut = false;
}

void cuts_measure(struct saw_cuts *saw, const struct node_values *values)
{
    const struct line_value *typed = values_current(values, ROLE_SET_LENGTH);
    struct set_lengths *lengths = &saw->lengths;
    odometer_update(&saw->odometer, values);
    saw->highest_count = saw->odometer.length > saw->highest_count ? saw->odometer.length : saw->highest_count;
    saw->piece.is_disturbed |= saw->odometer.speed < 0;
    if (typed != NULL && value_quantity(typed) != lengths->typed) {
        lengths->typed = value_quantity(typed);
        lengths->largest = fmax(lengths->largest, lengths->typed);
        /* What was not seen to change may have come with an edge that was not seen either. */
        if ((lengths->in_force == 0 && !lengths->is_taken_over) || typed->unchanged_until == NEVER) {
            put_in_force(lengths, lengths->typed, false);
        }
    }
}

double piece_tolerance(const struct piece *piece, double length, const struct line_limits *limits)
{
    return length * (double)limits->length_tolerance / 100 + piece->error;
}

bool piece_has_length(const struct piece *piece, double length, const struct line_limits *limits)
{
    return length > 0 && fabs(piece->travel.millimetres - length) <= piece_tolerance(piece, length, limits);
}

double saw_minimum_length(const struct node_values *values)
{
    const struct line_value *minimum = values_setting(values, values->by_role[ROLE_MINIMUM_LENGTH]);
    return minimum != NULL ? value_quantity(minimum) : NAN;
}

bool saw_length_is_known(const struct saw_cuts *saw, const struct set_lengths *lengths,
                         const struct node_values *values)
{
    const double minimum = saw_minimum_length(values);
    return lengths->is_settled && lengths->in_force > 0 &&
           (isnan(minimum) ? saw->shortest > 0 && lengths->in_force >= saw->shortest : lengths->in_force >= minimum);
}

static void take_control(struct saw_cuts *saw, const struct node_values *values, const struct machine_words *before,
                         uint32_t control)
{
    struct set_lengths *lengths = &saw->lengths;
    const bool is_first = !word_is_known(before, WORD_CONTROL);
    const bool has_edge = ((control & saw->new_length) != 0) != saw->had_edge_bit;
    saw->had_edge_bit = (control & saw->new_length) != 0;
    if (has_edge && !is_first && values_current(values, ROLE_SET_LENGTH) != NULL) {
        lengths->next = lengths->typed;
        lengths->has_next = true;
        lengths->edge_time = values->context->clock->now;
        lengths->edge_was_in_cut = (before->bits[WORD_STATUS] & saw->cutting) != 0;
    }
    /* A saw may well load the set length when its program is switched on. */
    const bool is_switched_on = !is_first && (control & ~before->bits[WORD_CONTROL] & saw->program_on) != 0;
    if ((has_edge && is_first) ||
        (is_switched_on && lengths->typed != (lengths->has_next ? lengths->next : lengths->in_force))) {
        put_in_force(lengths, lengths->typed, false);
    }
}

static bool is_requested(const struct saw_cuts *saw, enum cut_cause cause, const struct machine_words *words)
{
    return saw->requests[cause].words != 0 && condition_holds(&saw->requests[cause], words);
}

static void take_requests(struct saw_cuts *saw, const struct machine_words *words, int64_t now)
{
    for (enum cut_cause cause = CUT_BY_MASTER; cause < CUT_CAUSE_COUNT; cause++) {
        if (is_requested(saw, cause, words)) {
            saw->request_times[cause] = now;
            saw->piece.is_disturbed = true;
            saw->piece.has_own_length |= cause == CUT_BY_SAMPLE || cause == CUT_BY_LIMIT_SWITCH;
            saw->was_stopped |= cause == CUT_BY_STOP;
        }
    }
}

/* A piece that has its length needs no other cause: the saw may be ignoring the request. */
static enum cut_cause find_cause(const struct saw_cuts *saw, const struct machine_words *words,
                                 const struct line_context *context)
{
    const bool counts_grooves = (words->bits[WORD_CONTROL] & saw->groove_mode) != 0;
    if (!counts_grooves && (words->bits[WORD_CONTROL] & saw->program_on) != 0 &&
        piece_has_length(&saw->ended, saw->ended.lengths.in_force, context->limits)) {
        return CUT_BY_LENGTH;
    }
    for (enum cut_cause cause = CUT_BY_MASTER; cause < CUT_CAUSE_COUNT; cause++) {
        if (saw->request_times[cause] != NEVER &&
            saw->last_cut.time - saw->request_times[cause] <= context->limits->reaction_limit) {
            return cause;
        }
    }
    return counts_grooves                                                         ? CUT_BY_GROOVES
           : saw->ended.start_cause != CUT_BY_SAMPLE && saw->ended.has_own_length ? CUT_BY_SAMPLE
                                                                                  : CUT_BY_LENGTH;
}

static void end_piece(struct saw_cuts *saw, const struct node_values *values, int64_t error)
{
    const struct line_clock *clock = values->context->clock;
    struct piece *piece = &saw->ended;
    *piece = saw->piece;
    piece->lengths = saw->lengths;
    piece->travel = piece->has_start ? odometer_travel(&saw->odometer, &piece->start, values)
                                     : (struct travel){saw->highest_count, ROLE_LENGTH};
    const double mean =
        piece->has_start ? piece->travel.millimetres / (double)later(clock->now - piece->start_time, 1) : 0;
    const double per_tick = fmax(mean, saw->odometer.speed / (double)MINUTE);
    const int64_t timestamp_error = piece->travel.source == ROLE_COUNTER ? 0 : clock_uncertainty(clock);
    piece->error = per_tick * (double)(later(error, piece->start_error) + timestamp_error);
}

static void take_over(struct saw_cuts *saw, const struct node_values *values)
{
    const struct line_limits *limits = values->context->limits;
    struct set_lengths *lengths = &saw->lengths;
    const struct cut *cut = &saw->last_cut;
    const bool was_seen_in_force = !lengths->has_next && piece_has_length(&saw->ended, lengths->in_force, limits);
    if (lengths->has_next) {
        put_in_force(lengths, lengths->next, true);
    }
    /* However slow a saw is, it takes its commands in order. */
    lengths->is_settled |= lengths->is_taken_over &&
                           (was_seen_in_force || cut->time - lengths->edge_time > limits->reaction_limit ||
                            (cut->cause == CUT_BY_MASTER && saw->request_times[CUT_BY_MASTER] > lengths->edge_time));
    /* After a manual cut the saw may repeat the length that it had (6.15). */
    if (cut->cause == CUT_BY_LENGTH && saw_length_is_known(saw, lengths, values)) {
        lengths->largest = fmax(lengths->in_force, lengths->typed);
    }
}

static void begin_cut(struct saw_cuts *saw, const struct node_values *values, const struct machine_words *words)
{
    const struct line_context *context = values->context;
    const struct line_value *status = values->words[WORD_STATUS];
    const int64_t now = context->clock->now;
    const int64_t error = status->unchanged_until != NEVER ? now - status->unchanged_until : 0;
    const double set = (words->bits[WORD_CONTROL] & saw->groove_mode) == 0 ? saw->lengths.in_force : 0;
    saw->usual_duration = saw->was_stopped ? saw->usual_duration : saw->last_cut.duration;
    end_piece(saw, values, error);
    const struct travel *travel = &saw->ended.travel;
    const bool is_measured = travel->source != ROLE_LENGTH || saw->odometer.has_length;
    saw->last_cut =
        (struct cut){now, 0, set > 0 ? set : NAN, is_measured ? travel->millimetres : NAN, .node = values->facts->id};
    saw->last_cut.cause = find_cause(saw, words, context);
    take_over(saw, values);
    const enum cut_cause cause = saw->last_cut.cause;
    /* A sample that was asked for in one piece may be the next. */
    const bool sample_is_due = saw->request_times[CUT_BY_SAMPLE] != NEVER && cause != CUT_BY_SAMPLE;
    saw->piece = (struct piece){saw->odometer.total, now, error, true, cause, cause != CUT_BY_LENGTH || sample_is_due,
                                sample_is_due};
    saw->request_times[CUT_BY_SAMPLE] = NEVER;
    saw->cut_frame = *context->frame;
    saw->highest_count = 0;
    saw->is_in_cut = true;
    saw->was_stopped = false;
}

static void end_cut(struct saw_cuts *saw, const struct node_values *values, const struct machine_words *words)
{
    const struct line_context *context = values->context;
    struct cut *cut = &saw->last_cut;
    const struct piece *piece = &saw->ended;
    cut->duration = context->clock->now - cut->time;
    /* The saw may report its own button only after the cut has begun. */
    if (cut->cause == CUT_BY_LENGTH) {
        const enum cut_cause cause = find_cause(saw, words, context);
        cut->cause = cause == CUT_BY_OPERATOR || cause == CUT_BY_LIMIT_SWITCH ? cause : cut->cause;
        saw->piece.start_cause = cut->cause;
    }
    cut->is_regular = cut->cause == CUT_BY_LENGTH && piece->has_start && !piece->is_disturbed;
    if (cut->is_regular && piece->travel.source != ROLE_LENGTH && cut->reached_mm > 0) {
        const double least = fmax(cut->reached_mm - piece_tolerance(piece, cut->reached_mm, context->limits), 1);
        saw->shortest = saw->shortest > 0 ? fmin(saw->shortest, least) : least;
    }
    saw->request_times[cut->cause] = NEVER;
    saw->is_in_cut = false;
}

bool cuts_take_words(struct saw_cuts *saw, const struct node_values *values, const struct machine_words *before,
                     const struct machine_words *words)
{
    const int64_t now = values->context->clock->now;
    const bool is_cutting = (words->bits[WORD_STATUS] & saw->cutting) != 0;
    const bool has_ended = saw->is_in_cut && !is_cutting;
    if (word_is_known(words, WORD_CONTROL)) {
        take_control(saw, values, before, words->bits[WORD_CONTROL]);
    }
    take_requests(saw, before, now);
    take_requests(saw, words, now);
    if (is_cutting && word_is_known(before, WORD_STATUS) && (before->bits[WORD_STATUS] & saw->cutting) == 0) {
        begin_cut(saw, values, words);
    } else if (has_ended) {
        end_cut(saw, values, words);
    }
    saw->piece.is_disturbed |= !condition_holds(&saw->producing, words);
    saw->was_stopped |=
        is_cutting && !condition_holds(&saw->producing, words) && condition_holds(&saw->producing, before);
    return has_ended;
}
