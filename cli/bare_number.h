/* A time without a unit is in milliseconds, which is easily overlooked beside a default of "5s". */
#pragma once

#include "cli/invocation.h"

/* Warns of each timeout whose bare number is so small that seconds were probably meant. It keeps its meaning. */
void warn_of_bare_numbers(const struct invocation *invocation);
