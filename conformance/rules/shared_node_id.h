/* What it means when one SDO request gets two replies: for a recording, a scan and a live test alike. */
#pragma once

#include "conformance/rules/breach.h"

#define SHARED_NODE_ID_CLAUSE "CiA 301, 7.2.8.1"
/* A reply this long after the first is no second answer to the same request. */
#define SECOND_REPLY_TIME SECOND

/* Replies that are alike may be one frame that CAN repeated after an error, so they only warn. */
static inline struct breach second_reply_breach(struct arena *arena, uint8_t node, bool replies_differ)
{
    return (struct breach){arena_format(arena, "two devices may share node-ID %u: one SDO request got two %sreplies",
                                        node, replies_differ ? "different " : ""),
                           "one reply", "two replies", SHARED_NODE_ID_CLAUSE,
                           replies_differ ? BASIS_SHALL : BASIS_ADVICE};
}
