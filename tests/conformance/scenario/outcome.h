/* Scenarios from the command line. */
#pragma once

#include "tests/harness/harness.h"

#define EXAMPLE "--scenario \"$SOURCE_DIR\"/examples/scenarios/"

/* The words may be in either output. */
void expect_outcome(struct outcome outcome, int status, const char *words);
