/* What a machine is built from, and what it gets from outside the bus. */
#pragma once

#include "profiles/profile.h"
#include "simulator/defect.h"

/* These last through a reset. */
struct machine_inputs {
    bool defects[DEFECT_COUNT];
    /* Status bits that are held, and their levels. A fault, a key or a withdrawn `ready` or `enabled` also acts. */
    uint32_t held;
    uint32_t held_levels;
    /* A saw's product passes at the sync speed, but at least at this one; in 0.01 %. */
    int64_t least_product_speed;
};

struct machine_setup {
    struct dictionary *dictionary; /* present values are in `configured` */
    const struct profile *profile;
    uint8_t node;
    int64_t (*read)(void *context, uint16_t index, uint8_t sub); /* a value as the device acts on it */
    void *context;
};

/* Whether `increase` and `decrease` act in the machine and not in the master: so in an advanced co-extruder. */
static inline bool keys_act_locally(const struct profile *profile)
{
    const struct profile_entry *ramp = profile_entry_by_role(profile, ROLE_RAMP);
    return ramp != NULL && profile_object(profile, ramp->index)->category == CATEGORY_MANDATORY;
}
