#include "monitor/receiver.h"

#include "support/clock.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define NOTICE_TIME (6 * SECOND)

struct receiver *receiver_create(struct source *source, struct decoder *decoder, struct catalog *catalog,
                                 const struct rule_limits *limits, struct replay replay)
{
    struct receiver *receiver = allocate(1, sizeof *receiver);
    struct bus *bus = source_bus(source);
    receiver->source = source;
    receiver->bus = bus;
    receiver->facts = source_facts(source);
    receiver->whole = receiver->model = line_model_create(decoder, catalog, limits, history_create(TRAFFIC_HISTORY));
    receiver->replay = replay;
    receiver->recording.options = bus != NULL ? writer_options_for(bus) : (struct writer_options){.channel = "can0"};
    receiver->link = bus != NULL ? bus_status(bus) : (struct link_status){0};
    pthread_mutex_init(&receiver->queue_mutex, NULL);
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
    pthread_mutex_destroy(&receiver->queue_mutex);
    line_model_free(receiver->whole);
    free(receiver);
}

/* A mutex is not fair. Whoever waits holds the queue_mutex, so a replay at full speed cannot starve the screen. */
void receiver_lock(struct receiver *receiver)
{
    pthread_mutex_lock(&receiver->queue_mutex);
    pthread_mutex_lock(&receiver->mutex);
    pthread_mutex_unlock(&receiver->queue_mutex);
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
    return receiver->model->line->clock.now + receiver->silence;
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

void receiver_name_event(struct receiver *receiver, const struct row *event)
{
    receiver_notify(receiver, event->level, "%s%s%s", event->who, event->node != 0 ? "  " : "", event->text);
}

void receiver_ask(struct receiver *receiver, struct replay_request request)
{
    if (!requests_add(&receiver->requests, request)) {
        receiver_notify(receiver, LEVEL_WARNING, "This key was ignored because too many are waiting. Space stops them");
    }
}

bool receiver_is_moving(const struct receiver *receiver)
{
    return replay_is_moving(&receiver->replay) || requests_first(&receiver->requests) != NULL;
}

void receiver_toggle_recording(struct receiver *receiver)
{
    struct recording *recording = &receiver->recording;
    struct error error;
    const bool starting = recording->recorder == NULL;
    if (!(starting ? recording_start(recording, NULL, &error) : recording_stop(recording, &error))) {
        receiver_notify(receiver, LEVEL_BAD, "%s", error.message);
    } else if (starting) {
        receiver_notify(receiver, LEVEL_PLAIN, "Recording to %s", text_string(&recording->path));
    } else {
        receiver_notify(receiver, LEVEL_PLAIN, "Recorded %" PRIu64 " frame%s to %s", recording->frames,
                        plural(recording->frames), text_string(&recording->path));
    }
}

void receiver_dismiss_notice(struct receiver *receiver)
{
    receiver->notice.text[0] = '\0';
}

void receiver_age_notice(struct receiver *receiver, int64_t host_time)
{
    const bool stands_still = receiver->bus == NULL && (receiver->ended || receiver->replay.mode != REPLAY_PLAYING);
    if (!stands_still && host_time >= receiver->notice.expiry) {
        receiver_dismiss_notice(receiver);
    }
}

void receiver_accept(struct receiver *receiver, const struct frame *frame)
{
    struct error error;
    line_model_feed(receiver->model, frame);
    if (!recording_write(&receiver->recording, frame, &error)) {
        line_model_note(receiver->model, LEVEL_BAD, error.message);
        receiver_notify(receiver, LEVEL_BAD, "%s", error.message);
    }
}
