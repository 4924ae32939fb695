#include "cli/limit_options.h"

#include "conformance/rules/rule.h"

#define LONGEST_LIMIT (3600 * SECOND)

const struct option_spec limit_options[] = {
    {"sync-period", "MS", "the expected SYNC period (default: from the profile, 20)", OPTION_DURATION,
     offsetof(struct rule_limits, line.sync_period), MILLISECOND, LONGEST_LIMIT},
    {"sync-tolerance", "PERCENT", "how far the mean SYNC period may deviate (default 10)", OPTION_INTEGER,
     offsetof(struct rule_limits, sync_tolerance), 0, 1000},
    {"jitter", "MS", "how late the recorder's timestamps may be (default 10)", OPTION_DURATION,
     offsetof(struct rule_limits, line.jitter), 0, LONGEST_LIMIT},
    {"pdo-window", "MS", "how long after SYNC a TPDO may come (default: 1007h, or half the period)", OPTION_DURATION,
     offsetof(struct rule_limits, line.pdo_window), MICROSECOND, LONGEST_LIMIT},
    {"heartbeat-tolerance", "PERCENT", "how late a heartbeat may be (default 50)", OPTION_INTEGER,
     offsetof(struct rule_limits, line.heartbeat_tolerance), 0, 1000},
    {"confirm-time", "MS", "how long a node may take to confirm a set value (default 500)", OPTION_DURATION,
     offsetof(struct rule_limits, confirm_time), MILLISECOND, LONGEST_LIMIT},
    {"sdo-timeout", "MS", "how long a node may take to answer an SDO request (default 500)", OPTION_DURATION,
     offsetof(struct rule_limits, sdo_timeout), MILLISECOND, LONGEST_LIMIT},
    {"nmt-timeout", "MS", "how long a node may take to obey start, stop or enter Pre-operational (default 500)",
     OPTION_DURATION, offsetof(struct rule_limits, nmt_timeout), MILLISECOND, LONGEST_LIMIT},
    {"boot-timeout", "MS", "how long a node may take from a reset to its boot-up (default 5000)", OPTION_DURATION,
     offsetof(struct rule_limits, line.boot_timeout), MILLISECOND, LONGEST_LIMIT},
    {"max-load", "PERCENT", "the highest allowed bus load in any second (default 80)", OPTION_INTEGER,
     offsetof(struct rule_limits, max_load), 1, 100},
    {0},
};
