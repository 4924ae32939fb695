/* The checks of the machine's behaviour. The first that is due runs the machine, once and for all of them. */
#pragma once

#include "conformance/live/runner.h"

/* Adds its results. `obstacle` is the permission that is missing, or NULL. */
void run_machine_check(struct runner *runner, const struct live_check *row, const char *obstacle);
