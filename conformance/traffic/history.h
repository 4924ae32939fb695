/* What happened, in order. */
#pragma once

#include "conformance/rules/engine.h"

void history_add_timeline(struct run *run, const struct rule_engine *engine);
void history_add_cuts(struct run *run, const struct line *line);
