#include "conformance/rules/common.h"

bool report_frame_length(struct rule_context *context, const char *name, const char *clause)
{
    return report_length_as(context, name, (struct incident){.clause = clause});
}

bool report_length_as(struct rule_context *context, const char *name, struct incident incident)
{
    const struct message *message = context->line->message;
    const unsigned length = message->frame->length;
    incident.detail = (uint32_t)message->kind << 8 | length;
    if ((message->remarks & (REMARK_SHORT | REMARK_LONG)) == 0) {
        return false;
    }
    if (!rule_count_repeat(context, &incident)) {
        const struct label expected =
            message->kind == MESSAGE_SYNC
                ? label_format("0 or 1 byte")
                : label_format("%u byte%s", message->expected_length, plural(message->expected_length));
        const struct label observed = label_format("%u byte%s", length, plural(length));
        incident.expected = expected.text;
        incident.observed = observed.text;
        rule_report(context, &incident, "%s has %s, not %s", name, observed.text, expected.text);
    }
    return true;
}

bool stands_on_canopen_bus(const struct finding *finding)
{
    return finding->context->line->is_canopen || node_is_real(finding->context->node);
}

bool command_binds_node(const struct rule_context *context)
{
    const struct line_node *node = context->node;
    return node->heard && !node->heartbeat.is_lost &&
           (context->line->message->node == node->id || node_is_machine(node) || node->has_served_sdo);
}

enum party sender_of_value(const struct rule_context *context, const struct line_event *event)
{
    const bool is_from_master = event->pdo != NULL ? !event->pdo->is_tpdo : context->line->message->transfer->is_write;
    return is_from_master ? PARTY_MASTER : PARTY_DEVICE;
}

const char *sender_words(enum party party, const char *otherwise)
{
    return party == PARTY_MASTER ? "the master's " : otherwise;
}

enum basis basis_for_value(const struct rule_context *context, const struct line_value *value, enum basis basis)
{
    const bool is_guessed =
        !node_profile_is_certain(context->node) || (value->pdo != NULL && value->pdo->mapping_is_inferred);
    return is_guessed ? BASIS_INFERRED : basis;
}

struct incident incident_of_value(const struct rule_context *context, const struct line_event *event)
{
    const struct variable *variable = &event->value->variable;
    return (struct incident){place_of_entry(variable->index, variable->sub), sender_of_value(context, event),
                             .basis = basis_for_value(context, event->value, BASIS_SHALL),
                             .clause = variable->word != NULL ? variable->word->clause : variable->entry->clause};
}

struct judged_value judged_value_of(const struct rule_context *context, const struct line_value *value,
                                    const char *name)
{
    return (struct judged_value){
        context->node->profile, value->variable.entry, context->node->id, value_of_integer(value->raw), name,
        .in_units = true};
}

void report_value_breach(struct rule_context *context, struct incident incident, struct breach breach,
                         struct arena *arena)
{
    incident.basis = basis_weaker(incident.basis, breach.basis);
    incident.clause = breach.clause;
    incident.expected = breach.expected;
    incident.observed = breach.observed;
    if (breach.message != NULL) {
        rule_report(context, &incident, "%s", breach.message);
    }
    arena_free(arena);
}
