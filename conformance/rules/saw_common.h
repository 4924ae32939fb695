/* What the rules on saws share. */
#pragma once

#include "conformance/rules/machine_common.h"

static inline const struct saw_cuts *saw_of(const struct rule_context *context)
{
    return &context->node->machine.saw;
}

static inline bool saw_is_producing(const struct rule_context *context)
{
    return condition_holds(&saw_of(context)->producing, &context->node->machine.words);
}

/* For `applies`: it cuts to a set length. */
bool profile_is_saw(const struct profile *profile);
/* A breach at the entry with that role, or at the status word for ROLE_NONE. It rests on all of the saw's bits. */
struct incident saw_incident(const struct rule_context *context, enum role role, enum basis basis);
