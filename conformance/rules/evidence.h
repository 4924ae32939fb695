/* The frames behind a finding, in words. */
#pragma once

#include "conformance/rules/finding.h"

/* Ignores NULL, and a kept frame that is empty. */
void evidence_add(struct finding_example *example, const struct line *line, const struct kept_frame *kept);
