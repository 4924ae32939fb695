/* For commands that use a description without judging it. */
#pragma once

#include "eds/eds.h"

/* Says on standard error if the encoding was guessed, or if faults of format may have hidden something. */
void remark_on_reading(const struct eds_file *file);
