/* Which frames may be sent. A frame must pass in every way that a node may take it, and an unknown one never does. */
#pragma once

#include "master/guard/known_bus.h"
#include "master/guard/permissions.h"

struct judgement {
    struct refusal refusal;
    bool commands; /* it is a write or an NMT command, and no stop */
};

struct judgement judge_frame(struct known_bus *bus, const struct permissions *allow, const struct frame *frame,
                             int64_t now);
/* The same for a write that is not yet in a frame. */
struct refusal judge_planned_write(struct known_bus *bus, const struct permissions *allow, struct known_node *node,
                                   const struct write *write, int64_t now);
/* Whether another master has commanded the node within the last second. */
bool is_under_other_master(const struct known_node *node, int64_t now);
