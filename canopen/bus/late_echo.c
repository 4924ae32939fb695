#include "canopen/bus/late_echo.h"

#include "canopen/lss.h"

#include <string.h>

static bool is_sdo(const struct frame *frame, uint32_t base)
{
    return frame_is_plain(frame) && (frame->id & ~(uint32_t)ID_NODE_MASK) == base && frame->length >= SDO_DATA_AT;
}

/* Any frame but an SDO or LSS reply can only answer a remote frame, which has the same identifier. */
static uint32_t request_id(const struct frame *reply)
{
    if (is_sdo(reply, ID_SDO_REPLY)) {
        return reply->id - ID_SDO_REPLY + ID_SDO_REQUEST;
    }
    return reply->id == ID_LSS_REPLY ? ID_LSS_REQUEST : reply->id;
}

/* By the first bytes of each (CiA 301, 7.2.4.3). The steps inside a block transfer cannot be told in this way. */
static bool answers(const uint8_t *reply, const uint8_t *request)
{
    const unsigned specifier = reply[0] & SDO_SPECIFIER_MASK;
    const bool same_toggle = ((reply[0] ^ request[0]) & SDO_TOGGLE) == 0;
    const bool same_entry = memcmp(reply + 1, request + 1, SDO_DATA_AT - 1) == 0;
    switch (request[0] & SDO_SPECIFIER_MASK) {
    case SDO_REQUEST_DOWNLOAD_SEGMENT:
        return specifier == SDO_REPLY_DOWNLOAD_SEGMENT && same_toggle;
    case SDO_REQUEST_UPLOAD_SEGMENT:
        return specifier == SDO_REPLY_UPLOAD_SEGMENT && same_toggle;
    case SDO_REQUEST_DOWNLOAD:
        return same_entry && (specifier == SDO_REPLY_DOWNLOAD || specifier == SDO_ABORT);
    case SDO_REQUEST_UPLOAD:
        return same_entry && (specifier == SDO_REPLY_UPLOAD || specifier == SDO_ABORT);
    case SDO_REQUEST_BLOCK_DOWNLOAD:
        return same_entry && (specifier == SDO_REPLY_BLOCK_DOWNLOAD || specifier == SDO_ABORT);
    case SDO_REQUEST_BLOCK_UPLOAD:
        return same_entry && (specifier == SDO_REPLY_BLOCK_UPLOAD || specifier == SDO_ABORT);
    default:
        return false;
    }
}

void open_requests_note(struct open_requests *requests, const struct frame *frame)
{
    const bool is_request = is_sdo(frame, ID_SDO_REQUEST);
    if (is_request || is_sdo(frame, ID_SDO_REPLY)) {
        requests->is_open[frame->id & ID_NODE_MASK] = is_request;
        memcpy(requests->head[frame->id & ID_NODE_MASK], frame->data, SDO_DATA_AT);
    }
}

bool reply_lacks_request(const struct frame *frame, const struct open_requests *requests,
                         const struct unconfirmed *ours)
{
    if (!frame_is_plain(frame) || (frame->flags & FRAME_OWN) != 0) {
        return false;
    }
    if (!is_sdo(frame, ID_SDO_REPLY)) {
        return unconfirmed_has(ours, request_id(frame), frame->time);
    }
    const uint32_t node = frame->id & ID_NODE_MASK;
    return !requests->is_open[node] || !answers(frame->data, requests->head[node]);
}

bool is_late_request(const struct frame *next, const struct frame *reply, const struct unconfirmed *ours)
{
    if (next->id != request_id(reply) || next->time > reply->time + LATE_ECHO_WINDOW) {
        return false;
    }
    if ((next->flags & FRAME_OWN) != 0) {
        return (next->id != reply->id || (next->flags & FRAME_REMOTE) != 0) &&
               unconfirmed_has(ours, next->id, reply->time);
    }
    return is_sdo(next, ID_SDO_REQUEST) && answers(reply->data, next->data);
}
