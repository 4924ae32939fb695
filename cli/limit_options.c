#include "cli/limit_options.h"

#include "conformance/rules/rule.h"

#define LONGEST_LIMIT (3600 * SECOND)

const struct option_spec limit_options[] = {
    {"sync-period", "MS", "the SYNC period to expect (the profile's: 20)", OPTION_DURATION,
     offsetof(struct rule_limits, line.sync_period), MILLISECOND, LONGEST_LIMIT},
    {"sync-tolerance", "PERCENT", "how far the mean SYNC period may be off (10)", OPTION_INTEGER,
     offsetof(struct rule_limits, sync_tolerance), 0, 1000},
    {"jitter", "MS", "how late the recorder may stamp a frame (10)", OPTION_DURATION,
     offsetof(struct rule_limits, line.jitter), 0, LONGEST_LIMIT},
    {"pdo-window", "MS", "how long after SYNC a TPDO may come (1007h, else half the period)", OPTION_DURATION,
     offsetof(struct rule_limits, line.pdo_window), MICROSECOND, LONGEST_LIMIT},
    {"heartbeat-tolerance", "PERCENT", "how far a heartbeat may be overdue (50)", OPTION_INTEGER,
     offsetof(struct rule_limits, line.heartbeat_tolerance), 0, 1000},
    {"confirm-time", "MS", "how long a set value may go unconfirmed (500)", OPTION_DURATION,
     offsetof(struct rule_limits, confirm_time), MILLISECOND, LONGEST_LIMIT},
    {"sdo-timeout", "MS", "how long an SDO request may go unanswered (500)", OPTION_DURATION,
     offsetof(struct rule_limits, sdo_timeout), MILLISECOND, LONGEST_LIMIT},
    {"nmt-timeout", "MS", "how long a node may take to obey start, stop or enter Pre-operational (500)",
     OPTION_DURATION, offsetof(struct rule_limits, nmt_timeout), MILLISECOND, LONGEST_LIMIT},
    {"boot-timeout", "MS", "how long a reset command may go without a boot-up (5000)", OPTION_DURATION,
     offsetof(struct rule_limits, line.boot_timeout), MILLISECOND, LONGEST_LIMIT},
    {"max-load", "PERCENT", "the highest bus load in any second (80)", OPTION_INTEGER,
     offsetof(struct rule_limits, max_load), 1, 100},
    {0},
};
