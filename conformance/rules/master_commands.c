/* What the master-extruder commands: movements, lengths, and features that a machine may lack. */
#include "conformance/rules/common.h"
#include "conformance/rules/master_common.h"
#include "conformance/rules/subjects.h"

static bool can_move(const struct profile *profile)
{
    return profile_bit_by_role(profile, WORD_CONTROL, ROLE_MOVE_IN) != 0 &&
           profile_bit_by_role(profile, WORD_CONTROL, ROLE_MOVE_OUT) != 0;
}

static void judge_moves(struct rule_context *context, const struct line_event *event)
{
    const struct line_node *node = context->node;
    if (event->value->word_kind != WORD_CONTROL) {
        return;
    }
    const uint32_t pair = profile_bit_by_role(node->profile, WORD_CONTROL, ROLE_MOVE_IN) |
                          profile_bit_by_role(node->profile, WORD_CONTROL, ROLE_MOVE_OUT);
    rule_exercise(context, event);
    if ((event->value->raw & pair) == pair && (event->is_first || (event->before & pair) != pair)) {
        rule_report(
            context,
            &(struct incident){place_of_control_word(node), .expected = "at most one of the two", .observed = "both"},
            "move_in and move_out are commanded together");
    }
}

/* A set length that no edge of new_length has taken over yet. */
struct length_change {
    bool is_open;
    int64_t length_before;
    int64_t busy_time;
    struct kept_frame change;
    struct kept_frame edge; /* the latest */
};

static bool takes_lengths(const struct profile *profile)
{
    return profile_bit_by_role(profile, WORD_CONTROL, ROLE_NEW_LENGTH) != 0 &&
           profile_entry_by_role(profile, ROLE_SET_LENGTH) != NULL;
}

/* While the program is off the operator is setting up, and no piece is cut to the old length. */
static void review_length(struct rule_context *context, const struct line_event *event)
{
    struct length_change *change = context->state;
    const struct line_value *length = context->node->values.by_role[ROLE_SET_LENGTH];
    const int64_t limit = context->limits->line.reaction_limit;
    (void)event;
    if (!change->is_open || !word_has_role(context->node, WORD_CONTROL, ROLE_PROGRAM_ON) ||
        !rule_has_waited(context, change->busy_time, limit)) {
        return;
    }
    const struct profile_entry *row = length->variable.entry;
    change->is_open = false;
    rule_report(context,
                &(struct incident){place_of_entry(row->index, row->sub),
                                   .expected = label_format("an edge within %s", span_label(limit).text).text,
                                   .observed = "none",
                                   .hint = "the saw keeps its old length until new_length has an edge",
                                   .time = &change->change.time, .frames = {&change->change}},
                "the set length changed from %s to %s without an edge of new_length",
                profile_quantity_label(row, change->length_before).text, profile_quantity_label(row, length->raw).text);
}

static bool watches_lengths(const struct rule_context *context, const struct line_value *value)
{
    const struct node_values *values = &context->node->values;
    return value == values->by_role[ROLE_SET_LENGTH] || value == values->by_role[ROLE_MINIMUM_LENGTH];
}

static void take_length(struct rule_context *context, const struct line_event *event)
{
    struct length_change *change = context->state;
    const struct line *line = context->line;
    const struct line_value *length = event->value;
    if (length != context->node->values.by_role[ROLE_SET_LENGTH]) {
        return;
    }
    if (event->is_first || length->is_ignored) {
        change->is_open = change->is_open && !length->is_ignored && length->raw == event->before;
    } else if (change->edge.id == line->frame.id && change->edge.time == line->frame.time) {
        rule_exercise(context, event); /* both came in one RPDO */
    } else {
        change->length_before = change->is_open ? change->length_before : event->before;
        change->is_open = length->raw != change->length_before;
        change->busy_time = clock_busy_time(&line->clock);
        change->change = line->frame;
        review_length(context, event);
    }
}

static void take_edge(struct rule_context *context, const struct line_event *event)
{
    struct length_change *change = context->state;
    if (role_has_edge(context, event, WORD_CONTROL, ROLE_NEW_LENGTH)) {
        if (change->is_open) {
            rule_exercise(context, event);
        }
        *change = (struct length_change){.edge = context->line->frame};
    } else if (role_has_edge(context, event, WORD_CONTROL, ROLE_PROGRAM_ON)) {
        change->busy_time = clock_busy_time(&context->line->clock);
        review_length(context, event);
    }
}

/* What the bus has shown, else the configured value in the node's description. A default may not be this machine's. */
static bool known_setting(const struct line_node *node, const struct line_value *seen, struct place place,
                          int64_t *value)
{
    const struct entry *entry = dictionary_entry(node->facts->dictionary, place.index, place.sub);
    if (seen != NULL && seen->is_known) {
        *value = seen->raw;
        return true;
    }
    *value = entry != NULL ? entry->configured.integer : 0;
    return entry != NULL && entry->configured.kind == VALUE_INTEGER;
}

static bool has_minimum_length(const struct profile *profile)
{
    return profile_entry_by_role(profile, ROLE_SET_LENGTH) != NULL &&
           profile_entry_by_role(profile, ROLE_MINIMUM_LENGTH) != NULL;
}

/* 0 is the default, which a master sends until it has a length. */
static void judge_minimum(struct rule_context *context, const struct line_event *event)
{
    const struct line_node *node = context->node;
    const struct line_value *length = node->values.by_role[ROLE_SET_LENGTH];
    const struct line_value *seen = node->values.by_role[ROLE_MINIMUM_LENGTH];
    if (event->value != length && event->value != seen) {
        return;
    }
    const struct profile_entry *row = profile_entry_by_role(node->profile, ROLE_MINIMUM_LENGTH);
    int64_t minimum = 0;
    if (length == NULL || !length->is_current || length->is_ignored || length->raw == 0 ||
        (length->pdo == NULL && (event->value != length || sender_of_value(context, event) != PARTY_MASTER)) ||
        !known_setting(node, seen, place_of_entry(row->index, row->sub), &minimum)) {
        return;
    }
    rule_exercise(context, event);
    if (length->raw < minimum) {
        const struct label least = profile_quantity_label(row, minimum);
        const struct label sent = profile_quantity_label(length->variable.entry, length->raw);
        rule_report(context,
                    &(struct incident){place_of_entry(length->variable.index, length->variable.sub),
                                       .expected = label_format("at least %s", least.text).text, .observed = sent.text},
                    "the set length %s is below the saw's minimum of %s", sent.text, least.text);
    }
}

/* A stop bit for a function that is not there does no harm. */
static const struct feature {
    enum role command;
    enum role announcement;
} features[] = {{ROLE_GROOVE_MODE, ROLE_GROOVE_COUNT},
                {ROLE_F1_START, ROLE_F1},
                {ROLE_F2_START, ROLE_F2},
                {ROLE_F3_START, ROLE_F3}};

static bool has_features(const struct profile *profile)
{
    bool has_any = false;
    for (size_t i = 0; i < COUNT_OF(features); i++) {
        has_any |= profile_bit_by_role(profile, WORD_CONTROL, features[i].command) != 0 &&
                   profile_bit_by_role(profile, WORD_CONFIGURATION, features[i].announcement) != 0;
    }
    return has_any;
}

static void judge_features(struct rule_context *context, const struct line_event *event)
{
    const struct line_node *node = context->node;
    const struct profile_word *words = node->profile->words;
    int64_t announced = 0;
    if (event->value->word_kind == WORD_STATUS || !word_is_current(node, WORD_CONTROL) ||
        !known_setting(node, node->values.words[WORD_CONFIGURATION], place_of_entry(words[WORD_CONFIGURATION].index, 0),
                       &announced)) {
        return;
    }
    const bool has_before = event->value->word_kind == WORD_CONTROL && !event->is_first;
    const uint32_t risen = (uint32_t)(node->values.words[WORD_CONTROL]->raw & ~(has_before ? event->before : 0));
    rule_exercise(context, event);
    for (size_t i = 0; i < COUNT_OF(features) && risen != 0; i++) {
        const uint32_t command = profile_bit_by_role(node->profile, WORD_CONTROL, features[i].command);
        const uint32_t announcement = profile_bit_by_role(node->profile, WORD_CONFIGURATION, features[i].announcement);
        if ((risen & command) != 0 && announcement != 0 && (announced & announcement) == 0) {
            rule_report(context,
                        &(struct incident){place_of_control_word(node), .detail = command,
                                           .clause = words[WORD_CONFIGURATION].clause},
                        "%s is commanded, but the configuration word does not announce %s",
                        words[WORD_CONTROL].bits[__builtin_ctz(command)].name,
                        words[WORD_CONFIGURATION].bits[__builtin_ctz(announcement)].name);
        }
    }
}

const struct rule master_command_rules[] = {
    {{"master.move-in-out", "Move in and move out are not commanded together", "CiA 420-3, 6.14", .basis = BASIS_ADVICE,
      .party = PARTY_MASTER},
     "move_in and move_out were never commanded together",
     "no control word was sent to a corrugator",
     .on = {[LINE_WORD] = judge_moves},
     .applies = can_move},
    {{"master.length-edge", "A new set length is followed by an edge of new_length", "CiA 420-4, 6.15",
      .basis = BASIS_ADVICE, .party = PARTY_MASTER},
     "each new set length had its edge of new_length",
     "the set length did not change; to test this, enter another length at the master",
     RULE_NEEDS_TIME,
     sizeof(struct length_change),
     .on =
         {[LINE_VALUE] = take_length, [LINE_WORD] = take_edge, [LINE_TICK] = review_length, [LINE_HALT] = rule_forget},
     .watches = watches_lengths,
     .applies = takes_lengths},
    {{"master.minimum-length", "The set length is not below the saw's minimum", "CiA 420-4, 6.5", .basis = BASIS_ADVICE,
      .party = PARTY_MASTER},
     "no set length was below the minimum",
     "no length was set while 6004h was known (from an SDO read, or from a DCF given with --device)",
     .on = {[LINE_VALUE] = judge_minimum},
     .watches = watches_lengths,
     .applies = has_minimum_length},
    {{"master.announced", "The master uses only the functions and the groove mode that 6010h announces",
      "CiA 420-3 to -5, 6010h and 6020h", .basis = BASIS_ADVICE, .party = PARTY_MASTER},
     "nothing was commanded that 6010h does not announce",
     "no control word was sent while 6010h was known (from an SDO read, or from a DCF given with --device)",
     .on = {[LINE_WORD] = judge_features},
     .applies = has_features},
    {{0}},
};
