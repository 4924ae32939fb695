/* The one source of frames for whatever reads traffic: a trace file, standard input or a bus. */
#pragma once

#include "analyzer/trace/time_window.h"
#include "canopen/bus/bus.h"

/* A zeroed request reads everything. */
struct source_request {
    const char *channel; /* of a trace: read only this one */
    bool one_channel;    /* without `channel`, keep to the channel of the first frame */
    int64_t duration;    /* of a bus or a pipe; 0 for no end */
    uint32_t bit_rate;   /* as the user gave it, or 0 */
    /* Once it is true, a bus or a pipe gives the frames that have come, and then SOURCE_END. May be NULL. */
    bool (*stop_requested)(void);
    /* Later frames are passed over, and end a bus or a pipe. Earlier ones come as SOURCE_EARLY_FRAME. */
    struct time_window window;
    bool reads_ahead; /* a file is read faster, but source_mark() cannot be used */
};

/* From SOURCE_DAMAGED to SOURCE_CHANNELS reading may go on, and source_message() has a line for the user. */
enum source_result {
    SOURCE_FRAME,
    SOURCE_EARLY_FRAME, /* from before the window: only for the decoder, which learns from it */
    SOURCE_IDLE,        /* the deadline passed, or a signal arrived */
    SOURCE_DAMAGED,     /* a record of the trace was lost */
    SOURCE_DROPPED,     /* this host lost frames just here */
    SOURCE_LINK_DOWN,   /* frames are missing from here to SOURCE_LINK_UP */
    SOURCE_LINK_UP,
    SOURCE_CHANNELS, /* a further channel has appeared in the trace and --channel was not given */
    SOURCE_END,      /* of the trace or of the duration, or a stop was requested */
    SOURCE_FAILED,   /* reading cannot go on; source_message() says why */
};

struct source_facts {
    const char *name;   /* the path, "standard input" or the bus */
    const char *format; /* "candump log", "SocketCAN", "simulation", ... */
    bool live;          /* frames come as they happen: a pipe, an interface or a simulation in real time */
    uint32_t bit_rate;  /* of the link, else --bitrate, else 0 */
    int64_t resolution; /* the step in which timestamps are written; the clock behind them may be coarser */
    int64_t start_time; /* Unix time of frame time 0 where a trace counts from its start and names it, else 0 */
    double progress;    /* through a file, from 0 to 1; else 0 */
    size_t channel_count;
    uint64_t frames;      /* in the window */
    uint64_t late_frames; /* after it */
    uint64_t damaged;
    uint64_t dropped;
};

struct source;

/* "-" is standard input. */
struct source *source_of_trace(const char *path, const struct source_request *request, struct error *error);
/* `bus` must outlive the source. */
struct source *source_of_bus(struct bus *bus, const struct source_request *request);
/* `deadline` is on the scale of source_now(), or NEVER. A frame that is waiting is returned even after it. */
enum source_result source_read(struct source *source, struct frame *frame, int64_t deadline);
/* Whether the next read would wait, so that output should be flushed first. Never true unless the source is live. */
bool source_would_block(struct source *source);
/* The time of the bus, which is that of its frames; for a trace, a monotonic clock unrelated to its frames. */
int64_t source_now(struct source *source);
/* Names the source and the place. Valid until the next call of source_read() or source_would_block(). */
const char *source_message(const struct source *source);
/* For a source that ended without a SOURCE_FRAME: a sentence that says so, with the times that it does hold. */
const char *source_why_empty(struct source *source);
/* The place of the last frame among all that were read, from 1. */
uint64_t source_frame_number(const struct source *source);
/* The time of the first frame that had one, in the window or not; 0 until then. */
int64_t source_first_time(const struct source *source);
/* As of now: the counts grow, and a trace's format is known after its first record. */
struct source_facts source_facts(const struct source *source);
/* The channel of the last frame; "" if the source names none. */
const char *source_channel(const struct source *source);
/* NULL for a trace. For sending and for bus_status(); frames are read with source_read(). */
struct bus *source_bus(const struct source *source);
/* The place after the frame that source_read() has just given, in a file. trace_mark.h says what a return costs. */
struct source_mark *source_mark(const struct source *source);
/* Reading goes on from there, with the counts of then. */
bool source_return(struct source *source, const struct source_mark *mark, struct error *error);
void source_mark_free(struct source_mark *mark);
/* NULL is ignored. */
void source_close(struct source *source);
