#include "monitor/reading.h"

#include "analyzer/line/source_notice.h"
#include "support/clock.h"

static void take_notice(struct receiver *receiver, enum source_result notice)
{
    const char *message = source_message(receiver->source);
    const bool is_outage = notice == SOURCE_LINK_DOWN || notice == SOURCE_FAILED;
    line_take_notice(receiver->model->line, notice);
    receiver->facts = source_facts(receiver->source);
    receiver->failed = notice == SOURCE_FAILED;
    receiver->ended = notice == SOURCE_FAILED || notice == SOURCE_END;
    if (notice == SOURCE_END) {
        line_finish(receiver->model->line);
        if (receiver->facts.frames == 0 && source_frame_number(receiver->source) > 0) {
            receiver_notify(receiver, LEVEL_BAD, "%s", source_why_empty(receiver->source));
        }
    } else if (is_outage || notice == SOURCE_LINK_UP) {
        error_set(&receiver->failure, "%s", is_outage ? message : "");
        line_model_note(receiver->model, is_outage ? LEVEL_BAD : LEVEL_PLAIN, message);
    } else {
        line_model_note(receiver->model, LEVEL_WARNING, message);
    }
    if (notice == SOURCE_CHANNELS) {
        receiver_notify(receiver, LEVEL_WARNING, "%s", message);
    }
}

enum source_result read_source(struct receiver *receiver, struct frame *frame, int64_t timeout)
{
    receiver_unlock(receiver);
    const enum source_result result = source_read(receiver->source, frame, source_now(receiver->source) + timeout);
    receiver_lock(receiver);
    if (result == SOURCE_EARLY_FRAME) {
        decoder_feed(receiver->model->decoder, frame);
    } else if (result != SOURCE_FRAME && result != SOURCE_IDLE) {
        take_notice(receiver, result);
    }
    return result;
}

void wait_at_most(struct receiver *receiver, int64_t duration)
{
    const struct timespec deadline = to_timespec(clock_read(CLOCK_MONOTONIC) + duration);
    pthread_cond_timedwait(&receiver->wake, &receiver->mutex, &deadline);
}
