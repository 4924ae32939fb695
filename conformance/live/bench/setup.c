#include "conformance/live/bench/setup.h"

#include "canopen/nmt.h"
#include "canopen/sdo.h"

#include <string.h>

static void note_command(struct setup_log *log, uint8_t command)
{
    log->timed_out.length = 0; /* the node may have been silent because of its state */
    if (command == NMT_START) {
        log->setup.state = NMT_OPERATIONAL;
    } else {
        log->setup.state = command == NMT_STOP ? NMT_STOPPED : NMT_PRE_OPERATIONAL;
    }
}

static void note_write(struct setup *setup, const struct frame *request)
{
    const struct setup_write write = {sdo_index(request), sdo_sub(request), sdo_data(request)};
    size_t at = 0;
    while (at < setup->count && (setup->writes[at].index != write.index || setup->writes[at].sub != write.sub)) {
        at++;
    }
    if (at == MOST_SETUP_WRITES) {
        setup->has_more = true;
        at = 0;
    }
    if (at < setup->count) {
        memmove(&setup->writes[at], &setup->writes[at + 1], (--setup->count - at) * sizeof write);
    }
    setup->writes[setup->count++] = write;
}

static void note_request(struct setup_log *log, const struct frame *frame)
{
    const unsigned specifier = frame->data[0] & SDO_SPECIFIER_MASK;
    if (specifier == SDO_REQUEST_UPLOAD || specifier == SDO_REQUEST_DOWNLOAD) {
        log->request = *frame;
        log->refusal.length = 0;
        log->requests++;
    } else if (specifier == SDO_ABORT && sdo_data(frame) == ABORT_TIMEOUT && log->timed_out.length == 0) {
        log->timed_out = log->request;
    } else {
        log->request.length = 0; /* the rest of a transfer is not followed */
    }
}

static void note_reply(struct setup_log *log, const struct frame *frame)
{
    const struct frame *request = &log->request;
    if (frame->data[0] == SDO_ABORT) {
        log->refusal = *frame;
    }
    if (request->length == 0) {
        return;
    }
    if (log->timed_out.length > 0 && memcmp(log->timed_out.data, request->data, FRAME_CLASSIC_SIZE) == 0) {
        log->lost++;
        log->last_lost = log->timed_out;
        log->last_lost_state = log->setup.state;
        log->timed_out.length = 0;
    }
    if (frame->data[0] == SDO_REPLY_DOWNLOAD && (request->data[0] & SDO_EXPEDITED) != 0) {
        note_write(&log->setup, request);
    }
}

void setup_log_note(struct setup_log *log, uint8_t node, const struct frame *frame)
{
    const bool is_own = (frame->flags & FRAME_OWN) != 0;
    log->open_guard_requests += frame->id == ID_HEARTBEAT + (uint32_t)node && (frame->flags & FRAME_REMOTE) != 0;
    if (!frame_is_plain(frame) || frame->length == 0) {
        return;
    }
    if (frame->id == ID_NMT && frame->length == 2 && (frame->data[1] == node || frame->data[1] == NMT_ALL_NODES)) {
        note_command(log, frame->data[0]);
    } else if (frame->id == ID_HEARTBEAT + (uint32_t)node && frame->data[0] != NMT_BOOT_UP) {
        log->setup.state = frame->data[0] & (uint8_t)~NMT_GUARD_TOGGLE;
        log->has_beaten |= log->open_guard_requests == 0;
        log->open_guard_requests -= log->open_guard_requests > 0;
    } else if (frame->id == ID_SDO_REQUEST + (uint32_t)node && is_own) {
        note_request(log, frame);
    } else if (frame->id == ID_SDO_REPLY + (uint32_t)node) {
        note_reply(log, frame);
    }
}

void setup_log_restart(struct setup_log *log)
{
    log->setup = (struct setup){.state = log->setup.state};
    log->refusal.length = log->timed_out.length = 0;
}
