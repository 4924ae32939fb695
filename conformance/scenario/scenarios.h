/* Reading the files that --scenario names. */
#pragma once

#include "conformance/scenario/scenario.h"
#include "support/error.h"

/* Runs the top level of each file, which declares its tests. NULL if one has a fault. */
struct scenarios *scenarios_load(const char *const *paths, size_t count, struct error *error);
void scenarios_free(struct scenarios *scenarios);
/* Lists the checks of the scenarios that were loaded last. */
const struct check *scenario_check_at(size_t position);
