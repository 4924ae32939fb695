/* Values that must follow another one, given time: the echo of a set value, and a value that is switched off. */
#include "conformance/rules/common.h"
#include "conformance/rules/subjects.h"
#include "profiles/allowed.h"

enum {
    RECENT_SET_VALUES = 64,
    MOST_ECHOES = 8, /* in one profile */
};

/* A value that must follow another is given time for it, and is judged only by a frame from after that time. */
struct settling {
    bool is_open;
    bool was_reported;
    int64_t time;
    int64_t busy_time;
};

static void begin_settling(struct rule_context *context, struct settling *settling)
{
    const struct line_clock *clock = &context->line->clock;
    *settling = (struct settling){true, false, clock->now, clock_busy_time(clock)};
    rule_wake_at(context, earlier(context->wake_time, clock->now + context->limits->confirm_time));
}

/* The frame that shows `value` after its time, or NULL. `is_present`: the present frame has just shown it. */
static const struct kept_frame *settled_frame(struct rule_context *context, const struct settling *settling,
                                              const struct line_value *value, bool is_present)
{
    const struct line *line = context->line;
    if (!settling->is_open || settling->was_reported || value == NULL || (!is_present && value->pdo == NULL)) {
        return NULL;
    }
    const struct kept_frame *frame = is_present ? &line->frame : &value->pdo->last;
    if (frame->time - line->clock.silence - settling->busy_time >
            context->limits->confirm_time + line->clock.resolution &&
        value->is_current && (value->pdo != NULL ? is_present || value->pdo->is_current : context->node->is_running)) {
        return frame;
    }
    rule_wake_at(context, line->clock.now);
    return NULL;
}

/* A set value and the entry that gives it back. */
struct echo {
    const struct profile_entry *row;
    const struct line_value *in_pdo; /* of `row`, or NULL */
    bool has_set_value;
    int64_t set_value;
    struct kept_frame set_frame;
    bool came_back; /* the present set value */
    struct settling settling;
    size_t recent_count;
    int64_t recent[RECENT_SET_VALUES];
};

struct echoes {
    size_t count;
    struct echo items[MOST_ECHOES];
};

/* The rows for which `matches` holds: their number, and the first `most` of them. */
static size_t find_rows(const struct profile *profile, bool (*matches)(const struct profile_entry *row),
                        const struct profile_entry **rows, size_t most)
{
    size_t count = 0;
    for (size_t i = 0; i < profile->object_count; i++) {
        for (size_t at = 0; at < profile->objects[i].entry_count; at++) {
            const struct profile_entry *row = &profile->objects[i].entries[at];
            if (matches(row) && count++ < most) {
                rows[count - 1] = row;
            }
        }
    }
    return count;
}

static bool is_echo(const struct profile_entry *row)
{
    return row->echoes != 0;
}

static bool has_echo(const struct profile *profile)
{
    return find_rows(profile, is_echo, NULL, 0) > 0;
}

static void list_echoes(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    struct echoes *echoes = context->state;
    const struct profile_entry *rows[MOST_ECHOES];
    const size_t count = find_rows(context->node->profile, is_echo, rows, MOST_ECHOES);
    for (; echoes->count < count && echoes->count < MOST_ECHOES; echoes->count++) {
        echoes->items[echoes->count].row = rows[echoes->count];
    }
}

static void forget_set_values(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    struct echoes *echoes = context->state;
    for (size_t i = 0; i < echoes->count; i++) {
        echoes->items[i].has_set_value = echoes->items[i].settling.is_open = false;
        echoes->items[i].in_pdo = NULL;
    }
}

static bool was_set_lately(const struct echo *echo, int64_t value)
{
    for (size_t age = 1; age <= echo->recent_count && age <= RECENT_SET_VALUES; age++) {
        if (echo->recent[(echo->recent_count - age) % RECENT_SET_VALUES] == value) {
            return true;
        }
    }
    return false;
}

static void judge_echo(struct rule_context *context, struct echo *echo, const struct line_value *value, bool is_present)
{
    if (value != NULL && value->is_current && value->raw == echo->set_value) {
        rule_exercise(context, NULL);
        echo->came_back = true;
        echo->settling.is_open = false;
        return;
    }
    if (!echo->settling.is_open) {
        begin_settling(context, &echo->settling);
    }
    const struct kept_frame *frame = settled_frame(context, &echo->settling, value, is_present);
    if (frame != NULL && value != NULL) {
        struct arena arena = {0};
        const struct judged_value judged = judged_value_of(context, value, value->variable.name);
        const bool may_be_local = echo->row->set_locally && echo->came_back;
        echo->settling.was_reported = true;
        report_value_breach(
            context,
            (struct incident){place_of_entry(echo->row->index, echo->row->sub),
                              .basis = basis_for_value(context, value, may_be_local ? BASIS_ADVICE : BASIS_SHALL),
                              .hint = may_be_local ? "it may have been changed at the machine" : NULL,
                              .time = &echo->settling.time,
                              .frames = {echo->set_frame.time <= frame->time ? &echo->set_frame : NULL, frame}},
            echo_breach(&arena, &judged, echo->set_value), &arena);
    }
}

static void take_set_value(struct rule_context *context, struct echo *echo, const struct line_value *value)
{
    /* The node does well to refuse a value that is out of range. */
    echo->has_set_value = profile_entry_allows(value->variable.entry, context->node->id, value->raw);
    echo->settling.is_open &= echo->has_set_value;
    if (echo->has_set_value) {
        echo->set_value = echo->recent[echo->recent_count++ % RECENT_SET_VALUES] = value->raw;
        echo->set_frame = context->line->frame;
        echo->came_back = false;
        judge_echo(context, echo, echo->in_pdo, false);
    }
}

static void take_echo(struct rule_context *context, struct echo *echo, const struct line_event *event)
{
    const struct line_value *value = event->value;
    echo->in_pdo = event->pdo != NULL ? value : echo->in_pdo;
    /* During a ramp the echo runs behind and never equals the latest set value. */
    if (value->raw != event->before && was_set_lately(echo, value->raw)) {
        echo->settling.is_open = false;
    }
    if (echo->has_set_value) {
        judge_echo(context, echo, value, true);
    }
}

static void follow_echoes(struct rule_context *context, const struct line_event *event)
{
    struct echoes *echoes = context->state;
    const struct variable *variable = &event->value->variable;
    for (struct echo *echo = echoes->items; echo < echoes->items + echoes->count; echo++) {
        if (variable->entry == echo->row && sender_of_value(context, event) == PARTY_DEVICE) {
            take_echo(context, echo, event);
        } else if (variable->index == echo->row->echoes && sender_of_value(context, event) == PARTY_MASTER) {
            take_set_value(context, echo, event->value);
        }
    }
}

static bool watches_echoes(const struct rule_context *context, const struct line_value *value)
{
    const struct echoes *echoes = context->state;
    for (const struct echo *echo = echoes->items; echo < echoes->items + echoes->count; echo++) {
        if (value->variable.entry == echo->row || value->variable.index == echo->row->echoes) {
            return true;
        }
    }
    return false;
}

static void review_echoes(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    struct echoes *echoes = context->state;
    for (struct echo *echo = echoes->items; echo < echoes->items + echoes->count; echo++) {
        if (echo->settling.is_open) {
            judge_echo(context, echo, echo->in_pdo, false);
        }
    }
}

static bool is_switched(const struct profile_entry *row)
{
    return row->zero_unless != NULL;
}

static bool has_switched_value(const struct profile *profile)
{
    return find_rows(profile, is_switched, NULL, 0) > 0;
}

/* For each bit of the control and configuration words: since when it has been clear. */
struct clear_bits {
    struct settling since[WORD_KIND_COUNT][WORD_MAX_BITS];
    bool has_clear_switch; /* among the bits that some value depends on, so far as values were seen */
};

static void judge_switched_value(struct rule_context *context, const struct line_value *value, bool is_present)
{
    struct clear_bits *clear = context->state;
    const struct profile *profile = context->node->profile;
    const struct enabling_bit bit = profile_enabling_bit(profile, value->variable.entry);
    if (bit.word == NULL) {
        return;
    }
    struct settling *settling = &clear->since[bit.word - profile->words][bit.number];
    const struct kept_frame *frame = settled_frame(context, settling, value, is_present);
    if (settling->is_open && !clear->has_clear_switch) {
        clear->has_clear_switch = true;
        values_watch_all(&context->node->values);
    }
    if (frame != NULL) {
        rule_exercise(context, NULL);
    }
    if (frame != NULL && value->raw != 0) {
        struct arena arena = {0};
        const struct judged_value judged = judged_value_of(context, value, value->variable.name);
        settling->was_reported = true;
        report_value_breach(context,
                            (struct incident){place_of_entry(value->variable.index, value->variable.sub),
                                              .basis = basis_for_value(context, value, BASIS_SHALL),
                                              .time = &frame->time, .frames = {frame}},
                            zero_unless_breach(&arena, &judged, 0), &arena);
    }
}

static void take_switched_value(struct rule_context *context, const struct line_event *event)
{
    const struct clear_bits *clear = context->state;
    const struct profile_entry *row = event->value->variable.entry;
    if ((clear->has_clear_switch || event->is_first) && row != NULL && is_switched(row) &&
        sender_of_value(context, event) == PARTY_DEVICE) {
        judge_switched_value(context, event->value, true);
    }
}

static bool watches_switched_value(const struct rule_context *context, const struct line_value *value)
{
    const struct clear_bits *clear = context->state;
    return clear->has_clear_switch && value->variable.entry != NULL && is_switched(value->variable.entry);
}

static void review_switched_values(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    const struct node_values *values = &context->node->values;
    ((struct clear_bits *)context->state)->has_clear_switch = false;
    for (size_t i = 0; i < values->count; i++) {
        judge_switched_value(context, values->items[i], false);
    }
}

static void take_switches(struct rule_context *context, const struct line_value *word)
{
    struct clear_bits *clear = context->state;
    for (unsigned bit = 0; word != NULL && word->word_kind != WORD_STATUS && bit < word->variable.word->width; bit++) {
        struct settling *settling = &clear->since[word->word_kind][bit];
        if ((word->raw >> bit & 1) != 0) {
            settling->is_open = false;
        } else if (!settling->is_open) {
            begin_settling(context, settling);
        }
    }
}

static void take_word(struct rule_context *context, const struct line_event *event)
{
    take_switches(context, event->value);
}

/* A control word holds only while the node runs; the configuration word holds for good. */
static void forget_control_word(struct rule_context *context, const struct line_event *event)
{
    rule_forget(context, event);
    take_switches(context, context->node->values.words[WORD_CONFIGURATION]);
}

const struct rule settled_value_rules[] = {
    {{"traffic.confirmation", "6004h confirms the speed set value", "CiA 420-5, 6.5"},
     "every set value was confirmed",
     "no set value was sent to a node that confirms set values",
     RULE_RESTS_ON_TIME,
     sizeof(struct echoes),
     .on = {[LINE_PROFILE] = list_echoes,
            [LINE_HALT] = forget_set_values,
            [LINE_VALUE] = follow_echoes,
            [LINE_TICK] = review_echoes},
     .applies = has_echo,
     .watches = watches_echoes},
    {{"traffic.zero-while-off", "A value is 0 while the bit that enables it is clear", "CiA 420-4, 6.15"},
     "every value was 0 while its enable bit was clear",
     "no value was sent while its enable bit was clear",
     RULE_RESTS_ON_TIME,
     sizeof(struct clear_bits),
     .on = {[LINE_WORD] = take_word,
            [LINE_VALUE] = take_switched_value,
            [LINE_HALT] = forget_control_word,
            [LINE_TICK] = review_switched_values},
     .applies = has_switched_value,
     .watches = watches_switched_value},
    {{0}},
};
