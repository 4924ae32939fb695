/* What the rules for the master-extruder share. */
#pragma once

#include "conformance/rules/rule.h"

/* Whether the node's word has been seen since its last LINE_HALT. */
static inline bool word_is_current(const struct line_node *node, enum word_kind kind)
{
    return node->values.words[kind] != NULL && node->values.words[kind]->is_current;
}

/* False also while the word is not known. */
static inline bool word_has_role(const struct line_node *node, enum word_kind kind, enum role role)
{
    return word_is_current(node, kind) &&
           (node->values.words[kind]->raw & profile_bit_by_role(node->profile, kind, role)) != 0;
}

/* Whether the bit has changed with this LINE_WORD. A word that is seen for the first time has no edge. */
static inline bool role_has_edge(const struct rule_context *context, const struct line_event *event,
                                 enum word_kind kind, enum role role)
{
    return event->value->word_kind == kind && !event->is_first &&
           ((event->value->raw ^ event->before) & profile_bit_by_role(context->node->profile, kind, role)) != 0;
}

static inline struct place place_of_control_word(const struct line_node *node)
{
    return place_of_entry(node->profile->words[WORD_CONTROL].index, 0);
}
