#include "cli/machine_options.h"

#include "conformance/rules/rule.h"

#define LONGEST_LIMIT (3600 * SECOND)

const struct option_spec machine_options[] = {
    {"reaction-time", "MS", "a machine's reaction after this time is a warning (1000)", OPTION_DURATION,
     offsetof(struct rule_limits, reaction_time), MILLISECOND, LONGEST_LIMIT},
    {"reaction-limit", "MS", "no reaction within this time is a breach (5000)", OPTION_DURATION,
     offsetof(struct rule_limits, line.reaction_limit), MILLISECOND, LONGEST_LIMIT},
    {"length-tolerance", "PERCENT", "how far a length may be off, beyond one cycle's travel (1)", OPTION_INTEGER,
     offsetof(struct rule_limits, line.length_tolerance), 0, 100},
    {"speed-tolerance", "PERCENT", "how far a drive's speed may be off (2)", OPTION_INTEGER,
     offsetof(struct rule_limits, speed_tolerance), 0, 100},
    {"bit-skew", "MS", "how far apart two bits that belong together may change (200)", OPTION_DURATION,
     offsetof(struct rule_limits, skew), 0, LONGEST_LIMIT},
    {"status-gap", "MS", "no machine is judged across a longer pause of its status word (250)", OPTION_DURATION,
     offsetof(struct rule_limits, line.status_gap), MILLISECOND, LONGEST_LIMIT},
    {0},
};
