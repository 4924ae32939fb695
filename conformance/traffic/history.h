/* What happened, in order; and for a fault, what went before it. */
#pragma once

#include "conformance/rules/engine.h"

/* For each of the first faults: when its bit rose, and what went before it. */
void history_add_faults(struct run *run, const struct rule_engine *engine);
void history_add_timeline(struct run *run, const struct rule_engine *engine);
