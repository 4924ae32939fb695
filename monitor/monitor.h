/*
 * The full-screen monitor.
 *
 * receiver.c reads frames in a thread of its own and keeps model/ up to date. Five times a second the main thread locks
 * that state, lets views/ draw it on a canvas in memory, unlocks, and only then writes to the terminal. So a slow or
 * stalled terminal costs no frame.
 */
#pragma once

#include "analyzer/decoder/decoder.h"
#include "canopen/bus/bus.h"

enum feed_result {
    FEED_FRAME,
    FEED_IDLE,
    FEED_NOTE, /* this and the next five come with a message */
    FEED_DAMAGED,
    FEED_DROPPED,
    FEED_LINK_DOWN,
    FEED_LINK_UP,
    FEED_FAILED,
    FEED_END,
};

/* What a trace tells of itself as it is read. */
struct feed_facts {
    uint32_t bit_rate;  /* or 0 */
    int64_t start_time; /* the Unix time of frame time 0, or 0 */
    double progress;    /* from 0 to 1; 0 for a pipe */
};

/* Where frames come from. */
struct feed {
    /* Waits for `patience` at most. The message holds until the next call. */
    enum feed_result (*read)(void *context, struct frame *frame, int64_t patience, const char **message);
    struct feed_facts (*facts)(void *context);
    void *context;
    const char *name;
    struct bus *bus; /* NULL for a trace, which is replayed */
};

struct monitor_options {
    const char *record; /* a file to record to from the start, or NULL */
    double speed;       /* of a replay; infinite for as fast as it can be read */
    bool paused;
    bool ascii;
};

/*
 * Runs until the user quits. False if it could not start, the feed failed, or a recording is incomplete.
 * `summary` gets a line for each recording made.
 */
bool monitor_run(const struct feed *feed, struct decoder *decoder, struct catalog *catalog,
                 const struct monitor_options *options, struct text *summary, struct error *error);
