/* From a DCF to the values that a node is to have. Everything is checked here, and nothing is written. */
#pragma once

#include "cli/dcf_file.h"
#include "master/entry_target.h"
#include "master/node_settings.h"

struct restore_plan {
    const struct eds_file *file;
    const struct profile *profile;
    struct node_settings settings;
};

/* False if a value is wrong, or does not fit the node. It says on standard error what it leaves out. */
bool restore_plan_fill(struct restore_plan *plan, struct error *error);
/* For the name and the unit of a setting. */
struct entry_target restore_plan_target(const struct restore_plan *plan, const struct setting *setting);
