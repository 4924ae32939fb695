#include "cli/machine_options.h"

#include "conformance/rules/rule.h"

#define LONGEST_LIMIT (3600 * SECOND)

const struct option_spec machine_options[] = {
    {"reaction-time", "MS", "warn if a machine reacts later than this (default 1000)", OPTION_DURATION,
     offsetof(struct rule_limits, reaction_time), MILLISECOND, LONGEST_LIMIT},
    {"reaction-limit", "MS", "a machine must react within this time (default 5000)", OPTION_DURATION,
     offsetof(struct rule_limits, line.reaction_limit), MILLISECOND, LONGEST_LIMIT},
    {"length-tolerance", "PERCENT", "how far a length may deviate, in addition to the travel of one cycle (default 1)",
     OPTION_INTEGER, offsetof(struct rule_limits, line.length_tolerance), 0, 100},
    {"speed-tolerance", "PERCENT", "how far a drive's speed may deviate (default 2)", OPTION_INTEGER,
     offsetof(struct rule_limits, speed_tolerance), 0, 100},
    {"bit-skew", "MS", "how much time may lie between the changes of two related bits (default 200)", OPTION_DURATION,
     offsetof(struct rule_limits, skew), 0, LONGEST_LIMIT},
    {"status-gap", "MS", "do not check a machine across a longer pause of its status word (default 250)",
     OPTION_DURATION, offsetof(struct rule_limits, line.status_gap), MILLISECOND, LONGEST_LIMIT},
    {0},
};
