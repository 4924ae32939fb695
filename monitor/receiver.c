#include "monitor/receiver.h"

#include "monitor/identify.h"
#include "support/clock.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PATIENCE (50 * MILLISECOND) /* the longest that the thread goes without a look at the clock and at requests */
#define LINK_PERIOD (500 * MILLISECOND)
/* Waking for each frame would cost more than all else. Frames keep their kernel timestamps while they wait. */
#define BATCH_PERIOD (10 * MILLISECOND)
#define NOTICE_TIME (6 * SECOND)

enum {
    FRAMES_PER_QUERY = 64,
    LARGEST_BATCH = 32, /* a bus that fills one gets no pause, so its socket buffer keeps its reserve */
};

struct receiver *receiver_create(const struct feed *feed, struct decoder *decoder, struct catalog *catalog,
                                 const struct monitor_options *options)
{
    struct receiver *receiver = allocate(1, sizeof *receiver);
    receiver->feed = *feed;
    receiver->watch = watch_create(decoder, catalog);
    receiver->replay = (struct replay){options->paused ? REPLAY_PAUSED : REPLAY_PLAYING, options->speed};
    receiver->recording.options =
        feed->bus != NULL ? recorder_options_for(feed->bus) : (struct recorder_options){.channel = "can0"};
    receiver->link = feed->bus != NULL ? bus_status(feed->bus) : (struct link_status){0};
    pthread_mutex_init(&receiver->turnstile, NULL);
    pthread_mutex_init(&receiver->mutex, NULL);
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&receiver->wake, &attributes);
    pthread_condattr_destroy(&attributes);
    return receiver;
}

void receiver_free(struct receiver *receiver)
{
    pthread_cond_destroy(&receiver->wake);
    pthread_mutex_destroy(&receiver->mutex);
    pthread_mutex_destroy(&receiver->turnstile);
    watch_free(receiver->watch);
    free(receiver);
}

/* A mutex is not fair. Whoever waits holds the turnstile, so a replay at full speed cannot starve the screen. */
void receiver_lock(struct receiver *receiver)
{
    pthread_mutex_lock(&receiver->turnstile);
    pthread_mutex_lock(&receiver->mutex);
    pthread_mutex_unlock(&receiver->turnstile);
}

void receiver_unlock(struct receiver *receiver)
{
    pthread_mutex_unlock(&receiver->mutex);
}

void receiver_wake(struct receiver *receiver)
{
    pthread_cond_signal(&receiver->wake);
}

int64_t receiver_now(const struct receiver *receiver)
{
    return receiver->watch->status->clock.now + receiver->silence;
}

void receiver_notify(struct receiver *receiver, enum level level, const char *format, ...)
{
    struct notice *notice = &receiver->notice;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(notice->text, sizeof notice->text, format, arguments);
    va_end(arguments);
    notice->level = level;
    notice->expiry = level == LEVEL_BAD ? NEVER : clock_read(CLOCK_MONOTONIC) + NOTICE_TIME;
}

void receiver_dismiss_notice(struct receiver *receiver)
{
    receiver->notice.text[0] = '\0';
}

void receiver_age_notice(struct receiver *receiver, int64_t host_time)
{
    const bool stands_still =
        receiver->feed.bus == NULL && (receiver->ended || receiver->replay.mode != REPLAY_PLAYING);
    if (!stands_still && host_time >= receiver->notice.expiry) {
        receiver_dismiss_notice(receiver);
    }
}

void receiver_accept(struct receiver *receiver, const struct frame *frame)
{
    struct error error;
    watch_feed(receiver->watch, frame);
    if (!recording_write(&receiver->recording, frame, &error)) {
        watch_note(receiver->watch, LEVEL_BAD, error.message);
        receiver_notify(receiver, LEVEL_BAD, "%s", error.message);
    }
}

/* Anything that the feed gives but a frame. */
static void take_news(struct receiver *receiver, enum feed_result result, const char *message)
{
    struct line *line = receiver->watch->line;
    enum level level = LEVEL_WARNING;
    switch (result) {
    case FEED_DAMAGED:
        receiver->damaged++;
        line_lose(line, LOSS_DAMAGED_RECORD);
        break;
    case FEED_DROPPED:
        line_lose(line, LOSS_DROPPED_FRAMES);
        break;
    case FEED_LINK_DOWN:
    case FEED_LINK_UP:
        line_set_link(line, result == FEED_LINK_UP);
        error_set(&receiver->trouble, "%s", result == FEED_LINK_DOWN ? message : "");
        level = result == FEED_LINK_DOWN ? LEVEL_BAD : LEVEL_PLAIN;
        break;
    case FEED_NOTE:
        receiver_notify(receiver, LEVEL_WARNING, "%s", message);
        break;
    case FEED_FAILED:
        error_set(&receiver->trouble, "%s", message);
        receiver->failed = receiver->ended = true;
        level = LEVEL_BAD;
        break;
    case FEED_END:
        line_finish(line);
        receiver->ended = true;
        return;
    default:
        return;
    }
    watch_note(receiver->watch, level, message);
}

/* Unlocks for as long as it waits. */
static enum feed_result read_feed(struct receiver *receiver, struct frame *frame, int64_t patience)
{
    const char *message = "";
    receiver_unlock(receiver);
    const enum feed_result result = receiver->feed.read(receiver->feed.context, frame, patience, &message);
    receiver_lock(receiver);
    take_news(receiver, result, message);
    return result;
}

static void query_link(struct receiver *receiver)
{
    receiver_unlock(receiver);
    const struct link_status link = bus_status(receiver->feed.bus);
    receiver_lock(receiver);
    receiver->link = link;
    line_set_bit_rate(receiver->watch->line, link.bit_rate);
}

static void query_trace(struct receiver *receiver)
{
    const struct feed_facts facts = receiver->feed.facts(receiver->feed.context);
    receiver->link.bit_rate = facts.bit_rate;
    receiver->recording.options.time_offset = facts.start_time;
    receiver->progress = facts.progress;
    line_set_bit_rate(receiver->watch->line, facts.bit_rate);
}

static void wait_at_most(struct receiver *receiver, int64_t duration)
{
    const struct timespec deadline = to_timespec(clock_read(CLOCK_MONOTONIC) + duration);
    pthread_cond_timedwait(&receiver->wake, &receiver->mutex, &deadline);
}

/* Waits for a frame, and takes it with those behind it. Returns their number. */
static unsigned take_batch(struct receiver *receiver)
{
    struct bus *bus = receiver->feed.bus;
    for (unsigned count = 0; count < LARGEST_BATCH; count++) {
        struct frame frame;
        const int64_t before = bus_now(bus);
        const enum feed_result result = read_feed(receiver, &frame, count == 0 ? PATIENCE : 0);
        if (result == FEED_LINK_DOWN || result == FEED_LINK_UP) {
            query_link(receiver);
        }
        if (result == FEED_IDLE && receiver->link.state != LINK_DOWN) {
            /* Not to the present: after a suspension, the frames that came meanwhile are still to be read. */
            line_advance(receiver->watch->line, before);
        }
        if (result != FEED_FRAME) {
            return count;
        }
        receiver_accept(receiver, &frame);
    }
    return LARGEST_BATCH;
}

static void follow_bus(struct receiver *receiver)
{
    struct bus *bus = receiver->feed.bus;
    const struct line_status *status = receiver->watch->status;
    int64_t link_due = 0;
    while (!receiver->stopping && !receiver->ended) {
        const unsigned count = take_batch(receiver);
        const int64_t now = bus_now(bus);
        receiver->silence = count == 0 && status->traffic.frames > 0 ? later(now - status->clock.now, 0) : 0;
        receiver->dropped = bus->dropped;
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
    return (frame->flags & FRAME_UNTIMED) != 0 ? receiver->watch->status->clock.now : frame->time;
}

/* Not every view lists events. One that is found late stands at its own time, above the end of the timeline. */
static void name_event(struct receiver *receiver)
{
    struct watch *watch = receiver->watch;
    watch_refresh_events(watch);
    const struct row *last = watch->events.end > 0 ? history_row(&watch->events, watch->events.end - 1) : NULL;
    if (last != NULL && last->frame.time == watch->status->clock.now) {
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
        has_frame = has_frame || read_feed(receiver, &frame, PATIENCE) == FEED_FRAME;
        if (receiver->watch->traffic->frames.end % FRAMES_PER_QUERY == 0) {
            query_trace(receiver);
        }
        replay_tick(replay, clock_read(CLOCK_MONOTONIC));
        const int64_t wait = has_frame ? replay_wait(replay, due_time(receiver, &frame)) : NEVER;
        if (wait == 0) {
            last_time = due_time(receiver, &frame);
            has_frame = false;
            receiver->silence = 0;
            receiver_accept(receiver, &frame);
            const bool eventful = watch_revision(receiver->watch) != revision;
            if (eventful && replay->mode == REPLAY_SEEKING) {
                name_event(receiver);
            }
            replay_passed(replay, last_time, eventful);
            revision = watch_revision(receiver->watch);
            continue;
        }
        receiver->silence = receiver->ended ? 0 : later(replay->position - last_time, 0);
        query_trace(receiver);
        if (has_frame) {
            wait_at_most(receiver, earlier(later(wait, BATCH_PERIOD), PATIENCE));
        }
    }
}

static void *receive(void *context)
{
    struct receiver *receiver = context;
    receiver_lock(receiver);
    if (receiver->feed.bus != NULL) {
        follow_bus(receiver);
    } else {
        replay_trace(receiver);
    }
    receiver_unlock(receiver);
    return NULL;
}

bool receiver_start(struct receiver *receiver, struct error *error)
{
    /* The main thread takes every signal but those that a crash raises in the thread that crashed. */
    static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
    sigset_t blocked;
    sigset_t before;
    sigfillset(&blocked);
    for (size_t i = 0; i < COUNT_OF(crashes); i++) {
        sigdelset(&blocked, crashes[i]);
    }
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    const int failure = pthread_create(&receiver->thread, NULL, receive, receiver);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return failure == 0 || error_set(error, "cannot start a thread: %s", strerror(failure));
}

bool receiver_stop(struct receiver *receiver, struct error *error)
{
    receiver_lock(receiver);
    receiver->stopping = true;
    receiver_wake(receiver);
    receiver_unlock(receiver);
    pthread_join(receiver->thread, NULL);
    *error = receiver->trouble;
    return !receiver->failed;
}
