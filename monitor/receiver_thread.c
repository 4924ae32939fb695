#include "monitor/receiver_thread.h"

#include "analyzer/line/source_notice.h"
#include "monitor/identify.h"
#include "support/clock.h"

#include <signal.h>
#include <string.h>

#define READ_TIMEOUT \
    (50 * MILLISECOND) /* the longest that the thread goes without a look at the clock and at requests */
#define LINK_PERIOD (500 * MILLISECOND)
/* Waking for each frame would cost more than all else. Frames keep their kernel timestamps while they wait. */
#define BATCH_PERIOD (10 * MILLISECOND)

enum {
    FRAMES_PER_QUERY = 64,
    LARGEST_BATCH = 32, /* a bus that fills one gets no pause, so its socket buffer keeps its reserve */
};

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

/* Unlocks for as long as it waits. */
static enum source_result read_source(struct receiver *receiver, struct frame *frame, int64_t timeout)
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

static void query_link(struct receiver *receiver)
{
    receiver_unlock(receiver);
    const struct link_status link = bus_status(receiver->bus);
    receiver_lock(receiver);
    receiver->link = link;
    line_set_bit_rate(receiver->model->line, link.bit_rate);
}

static void query_trace(struct receiver *receiver)
{
    receiver->facts = source_facts(receiver->source);
    receiver->link.bit_rate = receiver->facts.bit_rate;
    receiver->recording.options.time_offset = receiver->facts.start_time;
    line_set_bit_rate(receiver->model->line, receiver->facts.bit_rate);
}

static void wait_at_most(struct receiver *receiver, int64_t duration)
{
    const struct timespec deadline = to_timespec(clock_read(CLOCK_MONOTONIC) + duration);
    pthread_cond_timedwait(&receiver->wake, &receiver->mutex, &deadline);
}

/* Waits for a frame, and takes it with those behind it. Returns their number. */
static unsigned take_batch(struct receiver *receiver)
{
    struct bus *bus = receiver->bus;
    for (unsigned count = 0; count < LARGEST_BATCH; count++) {
        struct frame frame;
        const int64_t before = bus_now(bus);
        const enum source_result result = read_source(receiver, &frame, count == 0 ? READ_TIMEOUT : 0);
        if (result == SOURCE_LINK_DOWN || result == SOURCE_LINK_UP) {
            query_link(receiver);
        }
        if (result == SOURCE_IDLE && receiver->link.state != LINK_DOWN) {
            /* Not to the present: after a suspension, the frames that came meanwhile are still to be read. */
            line_advance(receiver->model->line, before);
        }
        if (result != SOURCE_FRAME) {
            return count;
        }
        receiver_accept(receiver, &frame);
    }
    return LARGEST_BATCH;
}

static void follow_bus(struct receiver *receiver)
{
    struct bus *bus = receiver->bus;
    const struct line *line = receiver->model->line;
    int64_t link_due = 0;
    while (!receiver->stopping && !receiver->ended) {
        const unsigned count = take_batch(receiver);
        const int64_t now = bus_now(bus);
        receiver->silence = count == 0 && line->load.frames > 0 ? later(now - line->clock.now, 0) : 0;
        if (now >= link_due) {
            link_due = now + LINK_PERIOD;
            query_link(receiver);
        }
        if (receiver->identifying != 0) {
            identify_node(receiver, receiver->identifying);
            receiver->identifying = 0;
        }
        if (count > 0 && count < LARGEST_BATCH) {
            wait_at_most(receiver, BATCH_PERIOD);
        }
    }
}

/* A frame without a time is due when the line's clock, which then counts SYNCs, says so. */
static int64_t due_time(const struct receiver *receiver, const struct frame *frame)
{
    return (frame->flags & FRAME_UNTIMED) != 0 ? receiver->model->line->clock.now : frame->time;
}

/* Not every view lists events. One that is found late stands at its own time, above the end of the timeline. */
static void name_event(struct receiver *receiver)
{
    struct line_model *model = receiver->model;
    line_model_refresh_events(model);
    const struct row *last = model->events.end > 0 ? history_row(&model->events, model->events.end - 1) : NULL;
    if (last != NULL && last->frame.time == model->line->clock.now) {
        receiver_notify(receiver, last->level, "%s%s%s", last->who, last->node != 0 ? "  " : "", last->text);
    } else {
        receiver_notify(receiver, LEVEL_PLAIN, "This frame settled something earlier: see the timeline (4)");
    }
}

static void replay_trace(struct receiver *receiver)
{
    struct replay *replay = &receiver->replay;
    struct frame frame;
    bool has_frame = false;
    int64_t last_time = 0;
    uint64_t revision = 0;
    while (!receiver->stopping && !receiver->ended) {
        has_frame = has_frame || read_source(receiver, &frame, READ_TIMEOUT) == SOURCE_FRAME;
        if (receiver->model->traffic->frames.end % FRAMES_PER_QUERY == 0) {
            query_trace(receiver);
        }
        replay_tick(replay, clock_read(CLOCK_MONOTONIC));
        const int64_t wait = has_frame ? replay_wait(replay, due_time(receiver, &frame)) : NEVER;
        if (wait == 0) {
            last_time = due_time(receiver, &frame);
            has_frame = false;
            receiver->silence = 0;
            receiver_accept(receiver, &frame);
            const bool has_event = line_model_revision(receiver->model) != revision;
            if (has_event && replay->mode == REPLAY_SEEKING) {
                name_event(receiver);
            }
            replay_passed(replay, last_time, has_event);
            revision = line_model_revision(receiver->model);
            continue;
        }
        receiver->silence = receiver->ended ? 0 : later(replay->position - last_time, 0);
        query_trace(receiver);
        if (has_frame) {
            wait_at_most(receiver, earlier(later(wait, BATCH_PERIOD), READ_TIMEOUT));
        }
    }
}

static void *receive(void *context)
{
    struct receiver *receiver = context;
    receiver_lock(receiver);
    if (receiver->bus != NULL) {
        follow_bus(receiver);
    } else {
        replay_trace(receiver);
    }
    receiver_unlock(receiver);
    return NULL;
}

bool start_thread_without_signals(pthread_t *thread, void *(*run)(void *context), void *context, struct error *error)
{
    static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
    sigset_t blocked;
    sigset_t before;
    sigfillset(&blocked);
    for (size_t i = 0; i < COUNT_OF(crashes); i++) {
        sigdelset(&blocked, crashes[i]);
    }
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    const int failure = pthread_create(thread, NULL, run, context);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return failure == 0 || error_set(error, "cannot start a thread: %s", strerror(failure));
}

bool receiver_start(struct receiver *receiver, struct error *error)
{
    return start_thread_without_signals(&receiver->thread, receive, receiver, error);
}

bool receiver_stop(struct receiver *receiver, struct error *error)
{
    receiver_lock(receiver);
    receiver->stopping = true;
    receiver_wake(receiver);
    receiver_unlock(receiver);
    pthread_join(receiver->thread, NULL);
    *error = receiver->failure;
    return !receiver->failed;
}
