/* The tolerances of the rules on machines, as options. docs/behaviour.md explains them. */
#pragma once

#include "cli/options.h"

/* Their settings are a struct rule_limits. */
extern const struct option_spec machine_options[];
