/* The values that PDOs and SDO transfers carry. value_breach.h says what is wrong; this file says when to ask. */
#include "conformance/rules/common.h"
#include "conformance/rules/subjects.h"
#include "profiles/allowed.h"

static void judge_range(struct rule_context *context, const struct line_event *event)
{
    const struct line_value *value = event->value;
    const struct profile_entry *row = value->variable.entry;
    const uint8_t node = context->node->id;
    if (row == NULL || row->range.count == 0 || value->is_ignored) {
        return;
    }
    rule_exercise(context, event);
    if (!profile_entry_allows(row, node, value->raw) &&
        (event->is_first || profile_entry_allows(row, node, event->before))) {
        struct arena arena = {0};
        const struct incident incident = incident_of_value(context, event);
        const struct judged_value judged = judged_value_of(
            context, value, arena_format(&arena, "%s%s", sender_words(incident.party, ""), value->variable.name));
        report_value_breach(context, incident, range_breach(&arena, &judged), &arena);
    }
}

/* One value within its range exercises the rule, and further ones show nothing new. */
static bool needs_exercise(const struct rule_context *context, const struct line_value *value)
{
    const struct profile_entry *row = value->variable.entry;
    return row != NULL && row->range.count > 0 && !context->was_exercised;
}

static void judge_reserved_bits(struct rule_context *context, const struct line_event *event)
{
    const struct line_node *node = context->node;
    const struct line_value *value = event->value;
    const uint32_t risen = (uint32_t)(value->raw & ~(event->is_first ? 0 : event->before));
    rule_exercise(context, event);
    if ((risen & value->variable.word->reserved) == 0) {
        return;
    }
    struct arena arena = {0};
    struct incident incident = incident_of_value(context, event);
    incident.detail = risen & value->variable.word->reserved;
    /* A table that was chosen with a caveat has siblings, such as a puller, in which the bit may have a meaning. */
    if (node->facts->origin != ORIGIN_NAMED && node->profile->note != NULL) {
        incident.basis = BASIS_INFERRED;
        incident.hint =
            arena_format(&arena, "the profile %s is only a guess, so name the node's profile with --device %u=PROFILE",
                         node->profile->name, node->id);
    }
    const struct judged_value judged = judged_value_of(
        context, value, arena_format(&arena, "%s%s word", sender_words(incident.party, "the "), value->variable.name));
    report_value_breach(context, incident, reserved_bits_breach(&arena, &judged), &arena);
}

const struct rule value_rules[] = {
    {{"traffic.reserved-bits", "Reserved bits of the profile's words are 0", "CiA 420-3 to -5, 6020h and 6030h"},
     "no reserved bit was set",
     "no word with known bits was sent",
     .on = {[LINE_WORD] = judge_reserved_bits}},
    {{"traffic.range", "Values lie within the profile's ranges", "CiA 420-3 to -5, clause 6"},
     "every value lay within its range",
     "no value with a known range was sent",
     .on = {[LINE_VALUE] = judge_range},
     .watches = needs_exercise},
    {{0}},
};
