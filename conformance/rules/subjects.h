/* The one list of subjects. Each is a file with an array of rules that ends with {0}. */
#pragma once

#include "conformance/rules/rule.h"

#define FOR_ALL_RULE_SUBJECTS(X) \
    X(sync_rules)                \
    X(pdo_rules)                 \
    X(value_rules)               \
    X(settled_value_rules)       \
    X(command_bit_rules)         \
    X(master_reaction_rules)     \
    X(master_command_rules)      \
    X(master_supervision_rules)  \
    X(heartbeat_rules)           \
    X(guarding_rules)            \
    X(boot_rules)                \
    X(nmt_rules)                 \
    X(nmt_state_rules)           \
    X(emcy_rules)                \
    X(sdo_rules)                 \
    X(sdo_protocol_rules)        \
    X(sdo_field_rules)           \
    X(bus_rules)                 \
    X(table_rules)               \
    X(saw_program_rules)         \
    X(saw_length_rules)          \
    X(drive_rules)

#define DECLARE_RULE_SUBJECT(rules) extern const struct rule rules[]; /* NOLINT(bugprone-macro-parentheses): a name */
FOR_ALL_RULE_SUBJECTS(DECLARE_RULE_SUBJECT)
#undef DECLARE_RULE_SUBJECT
