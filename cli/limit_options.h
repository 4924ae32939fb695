/* The tolerances of the rules on traffic, as options. docs/analysing.md explains them. */
#pragma once

#include "cli/options.h"

/* Their settings are a struct rule_limits. */
extern const struct option_spec limit_options[];
