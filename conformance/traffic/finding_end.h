/* Tells a finding that has recovered from one that is still wrong at the end of the recording. */
#pragma once

#include "conformance/rules/engine.h"

/* After line_finish(). Sets `end` and `quiet_time` of the finding's result. */
void finding_end_add(struct result *result, const struct rule_engine *engine, const struct finding *finding);
