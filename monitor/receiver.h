/* What the receiving thread and the main thread share. */
#pragma once

#include "analyzer/trace/source.h"
#include "monitor/model/line_model.h"
#include "monitor/model/replay.h"
#include "monitor/model/requests.h"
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
    struct source *source;
    struct bus *bus; /* NULL for a trace, which is replayed */
    pthread_t thread;
    pthread_mutex_t queue_mutex;
    pthread_mutex_t mutex;
    pthread_cond_t wake;

    struct line_model *whole; /* has had every frame that was read, once */
    struct line_model *model; /* as of the time that is shown: `whole`, unless a replay has gone back */
    unsigned model_changes;
    int64_t first_time;        /* of a trace */
    struct query fault_filter; /* for REPLAY_FINDING */
    struct replay replay;      /* only the player changes its mode */
    struct request_queue requests;
    struct recording recording;
    struct link_status link;
    int64_t silence; /* how far the bus or the replay has run past the line's clock */
    struct source_facts facts;
    struct error failure; /* why the link is down or the source failed; "" otherwise */
    struct notice notice;
    bool ended;
    bool failed;
    bool stopping;
    uint8_t identifying; /* set to have a node identified; 0 again when that is done */
};

/* `limits` may be NULL. */
struct receiver *receiver_create(struct source *source, struct decoder *decoder, struct catalog *catalog,
                                 const struct rule_limits *limits, struct replay replay);
void receiver_free(struct receiver *receiver);

void receiver_lock(struct receiver *receiver);
void receiver_unlock(struct receiver *receiver);

/* These need the lock. */

/* After a key. */
void receiver_wake(struct receiver *receiver);
void receiver_accept(struct receiver *receiver, const struct frame *frame);
/* The present, on the line's clock. */
int64_t receiver_now(const struct receiver *receiver);
PRINTF_LIKE(3, 4) void receiver_notify(struct receiver *receiver, enum level level, const char *format, ...);
void receiver_name_event(struct receiver *receiver, const struct row *event);
/* Queues a request to the replay. */
void receiver_ask(struct receiver *receiver, struct replay_request request);
/* Whether the replay is moving, or has requests that are not yet done. */
bool receiver_is_moving(const struct receiver *receiver);
void receiver_toggle_recording(struct receiver *receiver);
void receiver_dismiss_notice(struct receiver *receiver);
/* Dismisses one that has been shown long enough. Over a replay that is not playing, it stays until the next key. */
void receiver_age_notice(struct receiver *receiver, int64_t host_time);
