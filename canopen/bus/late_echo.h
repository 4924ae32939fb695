/*
 * A driver that serves reception before transmission (mcp251x) may deliver a reply before the echo of its request.
 * This tells such a pair, whether the request came from us or from another program on this host.
 */
#pragma once

#include "canopen/bus/unconfirmed.h"
#include "canopen/sdo.h"

#define LATE_ECHO_WINDOW (5 * MILLISECOND)

/* The last SDO request to each node that has had no reply. A zeroed one has none. */
struct open_requests {
    bool is_open[NODE_ID_MAX + 1];
    uint8_t head[NODE_ID_MAX + 1][SDO_DATA_AT];
};

/* Call with each frame, in the corrected order. */
void open_requests_note(struct open_requests *requests, const struct frame *frame);
/* Whether the frame is a reply whose request may be yet to come. */
bool reply_lacks_request(const struct frame *frame, const struct open_requests *requests,
                         const struct unconfirmed *ours);
/* Whether `next`, which came after such a reply, is its request. */
bool is_late_request(const struct frame *next, const struct frame *reply, const struct unconfirmed *ours);
