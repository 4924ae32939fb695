/* The thread that reads the feed into the watch. It alone touches the feed and its bus. */
#pragma once

#include "monitor/model/replay.h"
#include "monitor/model/watch.h"
#include "monitor/monitor.h"
#include "monitor/recording.h"

#include <pthread.h>

/* A line for the user. */
struct notice {
    enum level level;
    char text[sizeof(struct error)]; /* "" if there is none */
    int64_t expiry;                  /* on the host's monotonic clock */
};

/* Once the thread has started, all below the locks is guarded by receiver_lock(). */
struct receiver {
    struct feed feed;
    pthread_t thread;
    pthread_mutex_t turnstile;
    pthread_mutex_t mutex;
    pthread_cond_t wake;

    struct watch *watch;
    struct replay replay;
    struct recording recording;
    struct link_status link;
    int64_t silence; /* how far the bus or the replay has run past the line's clock */
    double progress;
    uint64_t dropped;
    uint64_t damaged;
    struct error trouble; /* why the link is down or the feed failed; "" otherwise */
    struct notice notice;
    bool ended;
    bool failed;
    bool stopping;
    uint8_t identifying; /* set to have a node identified; 0 again when that is done */
};

struct receiver *receiver_create(const struct feed *feed, struct decoder *decoder, struct catalog *catalog,
                                 const struct monitor_options *options);
bool receiver_start(struct receiver *receiver, struct error *error);
/* Waits for the thread to end. False if the feed had failed. */
bool receiver_stop(struct receiver *receiver, struct error *error);
void receiver_free(struct receiver *receiver);

void receiver_lock(struct receiver *receiver);
void receiver_unlock(struct receiver *receiver);

/* These need the lock. */

/* After a change to `replay`. */
void receiver_wake(struct receiver *receiver);
void receiver_accept(struct receiver *receiver, const struct frame *frame);
/* The present, on the line's clock. */
int64_t receiver_now(const struct receiver *receiver);
PRINTF_LIKE(3, 4) void receiver_notify(struct receiver *receiver, enum level level, const char *format, ...);
void receiver_dismiss_notice(struct receiver *receiver);
/* Dismisses one that has been shown long enough. Over a replay that is not playing, it stays until the next key. */
void receiver_age_notice(struct receiver *receiver, int64_t host_time);
