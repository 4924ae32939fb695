/* For faults in how a device answers a write to the row's target. */
#pragma once

#include "simulator/faults/common.h"

/* Whether this is the reply that confirms such a write. */
bool confirms_target(const struct injector *injector, const struct frame *frame);
/* A write that is refused for its value gets the abort code `value`. */
bool refuse_with_other_code(struct injector *injector, struct frame *frame);
