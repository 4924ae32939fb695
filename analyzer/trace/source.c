#include "analyzer/trace/source.h"

#include "analyzer/trace/trace_mark.h"
#include "support/clock.h"

#include <inttypes.h>
#include <stdlib.h>

/* No wait is longer, so that a link that returns, or a signal just before the wait, is noticed soon. */
#define LONGEST_WAIT (100 * MILLISECOND)
/* A pipe ends this long after the window, since its frames may be a little out of order. */
#define LATEST_DISORDER SECOND

enum {
    FRAMES_AHEAD = 128,
};

struct source {
    bool (*stop_requested)(void);
    struct source_facts facts;
    struct trace *trace;
    const struct trace_facts *trace_facts;
    struct bus *bus;
    int64_t end;
    bool is_draining; /* a pipe's time is up, and it gives what it had delivered by then */
    bool link_down;
    bool announces_channels;
    bool one_channel;
    const char *first_channel;
    const char *channel;
    struct error message;
    /* A frame that has been read and follows the notice that it caused. */
    bool holds_frame;
    struct frame held_frame;
    /* What source_would_block() found; SOURCE_IDLE if nothing. */
    enum source_result peeked_result;
    struct frame peeked_frame;
    struct window_progress progress;
    bool reads_ahead;
    size_t ahead_count;
    size_t ahead_taken;
    struct frame ahead[FRAMES_AHEAD];
};

static bool is_stopped(const struct source *source)
{
    return source->stop_requested != NULL && source->stop_requested();
}

static enum source_result hold(struct source *source, const struct frame *frame, enum source_result notice)
{
    source->holds_frame = true;
    source->held_frame = *frame;
    return notice;
}

static enum source_result announce_channel(struct source *source, const struct frame *frame)
{
    const struct label names = trace_channels(source->trace);
    if (source->one_channel) {
        error_set(&source->message, "%s has several channels (%s): reading only %s; choose another with --channel",
                  source->facts.name, names.text, source->first_channel);
        return SOURCE_CHANNELS;
    }
    error_set(&source->message, "%s has several channels (%s): reading them all; choose one with --channel",
              source->facts.name, names.text);
    return hold(source, frame, SOURCE_CHANNELS);
}

static enum source_result read_trace(struct source *source, struct frame *frame)
{
    static const enum source_result results[] = {
        [TRACE_DAMAGED] = SOURCE_DAMAGED,
        [TRACE_IDLE] = SOURCE_IDLE,
        [TRACE_END] = SOURCE_END,
        [TRACE_FAILED] = SOURCE_FAILED,
    };
    const struct trace_facts *facts = source->trace_facts;
    do {
        const enum trace_result result = trace_read(source->trace, frame, &source->message);
        if (result != TRACE_FRAME) {
            source->facts.damaged += result == TRACE_DAMAGED;
            return results[result];
        }
        if (facts->channel_count != source->facts.channel_count) {
            source->facts.channel_count = facts->channel_count;
            if (source->first_channel == NULL) {
                source->first_channel = facts->channel;
            } else if (source->announces_channels) {
                return announce_channel(source, frame);
            }
        }
    } while (source->one_channel && facts->channel != source->first_channel);
    return SOURCE_FRAME;
}

static enum source_result read_file(struct source *source, struct frame *frame)
{
    if (source->ahead_taken < source->ahead_count) {
        *frame = source->ahead[source->ahead_taken++];
        return SOURCE_FRAME;
    }
    const enum source_result result = read_trace(source, frame);
    if (result == SOURCE_FRAME && source->reads_ahead) {
        source->ahead_taken = 0;
        source->ahead_count = trace_read_alike(source->trace, source->ahead, FRAMES_AHEAD);
    }
    return result;
}

static enum source_result announce_drops(struct source *source)
{
    const uint64_t count = source->bus->dropped - source->facts.dropped;
    source->facts.dropped = source->bus->dropped;
    error_set(&source->message,
              "%s: %" PRIu64 " frame%s dropped by this host, because it did not read fast enough; try a larger buffer: "
              "'sudo sysctl net.core.rmem_max=8388608'",
              source->facts.name, count, plural(count));
    return SOURCE_DROPPED;
}

static enum source_result announce_link_up(struct source *source)
{
    source->link_down = false;
    error_set(&source->message, "%s is up again", source->facts.name);
    return SOURCE_LINK_UP;
}

static enum source_result judge_silence(struct source *source)
{
    if (source->bus->dropped != source->facts.dropped) {
        return announce_drops(source);
    }
    return source->link_down && bus_status(source->bus).state != LINK_DOWN ? announce_link_up(source) : SOURCE_IDLE;
}

static enum source_result read_bus(struct source *source, struct frame *frame, int64_t deadline)
{
    const enum bus_result result = bus_receive(source->bus, frame, deadline);
    if (result == BUS_FAILED || (result == BUS_DOWN && !source->link_down)) {
        source->message = source->bus->error;
        source->link_down = true;
        return result == BUS_DOWN ? SOURCE_LINK_DOWN : SOURCE_FAILED;
    }
    if (result != BUS_OK) {
        return judge_silence(source);
    }
    if (frame->time > source->end) {
        return source->bus->dropped != source->facts.dropped ? announce_drops(source) : SOURCE_END;
    }
    if (source->bus->dropped != source->facts.dropped) {
        return hold(source, frame, announce_drops(source));
    }
    /* Frames from before the link went down may still be waiting, so a frame alone does not show that it is up. */
    return source->link_down && bus_status(source->bus).state != LINK_DOWN
               ? hold(source, frame, announce_link_up(source))
               : SOURCE_FRAME;
}

int64_t source_now(struct source *source)
{
    return source->bus != NULL ? bus_now(source->bus) : clock_read(CLOCK_MONOTONIC);
}

static enum source_result drain_pipe(struct source *source, struct frame *frame)
{
    if (!source->is_draining) {
        source->is_draining = true;
        trace_stop(source->trace);
    }
    const enum source_result result = read_trace(source, frame);
    return result == SOURCE_IDLE ? SOURCE_END : result;
}

/* From a bus or a pipe. */
static enum source_result read_timed(struct source *source, struct frame *frame, int64_t deadline)
{
    for (;;) {
        const int64_t now = source_now(source);
        const int64_t limit = earlier(earlier(deadline, source->end), now + LONGEST_WAIT);
        if (source->trace != NULL && now >= source->end) {
            return drain_pipe(source, frame);
        }
        if (source->trace != NULL) {
            trace_set_deadline(source->trace, limit);
        }
        const enum source_result result =
            source->trace != NULL ? read_trace(source, frame) : read_bus(source, frame, limit);
        if (result != SOURCE_IDLE) {
            return result;
        }
        const int64_t after = source_now(source);
        if (after >= source->end) {
            return source->trace != NULL ? drain_pipe(source, frame) : SOURCE_END;
        }
        if (after >= deadline || after < limit || is_stopped(source)) { /* a wait ends early for a signal */
            return SOURCE_IDLE;
        }
    }
}

static enum source_result fetch_any(struct source *source, struct frame *frame, int64_t deadline)
{
    if (source->holds_frame) {
        source->holds_frame = false;
        *frame = source->held_frame;
        return SOURCE_FRAME;
    }
    if (source->bus == NULL && !source->facts.live) {
        return read_file(source, frame);
    }
    if (is_stopped(source)) {
        source->end = earlier(source->end, source_now(source)); /* the frames that came before it are still read */
    }
    return read_timed(source, frame, deadline);
}

static bool is_in_window(const struct source *source, const struct frame *frame)
{
    return frame->time >= source->progress.span.first && frame->time <= source->progress.span.last;
}

static enum source_result fetch(struct source *source, struct frame *frame, int64_t deadline)
{
    struct window_progress *progress = &source->progress;
    for (;;) {
        const enum source_result result = fetch_any(source, frame, deadline);
        if (result != SOURCE_FRAME) {
            return result;
        }
        if (!progress->has_time && !window_begin(progress, source_facts(source).start_time, frame)) {
            error_set(&source->message, "%s does not contain the time of day; give --from and --to in seconds",
                      source->facts.name);
            return SOURCE_FAILED;
        }
        source->end = source->bus != NULL ? earlier(source->end, progress->span.last) : source->end;
        progress->frames++;
        progress->last_time = frame->time;
        if (is_in_window(source, frame)) {
            return SOURCE_FRAME;
        }
        if (frame->time < progress->span.first && source->facts.frames == 0) {
            return SOURCE_EARLY_FRAME;
        }
        source->facts.late_frames++;
        if (source->facts.live && frame->time - LATEST_DISORDER > progress->span.last) {
            return SOURCE_END;
        }
    }
}

__attribute__((noinline)) static enum source_result read_any(struct source *source, struct frame *frame,
                                                             int64_t deadline)
{
    enum source_result result = source->peeked_result;
    if (result == SOURCE_IDLE) {
        result = fetch(source, frame, deadline);
    } else {
        source->peeked_result = SOURCE_IDLE;
        *frame = source->peeked_frame;
    }
    if (result == SOURCE_FRAME || result == SOURCE_EARLY_FRAME) {
        source->facts.frames += result == SOURCE_FRAME;
        source->channel = source->trace != NULL ? source->trace_facts->channel : "";
    }
    return result;
}

enum source_result source_read(struct source *source, struct frame *frame, int64_t deadline)
{
    const struct frame *next = &source->ahead[source->ahead_taken];
    if (source->ahead_taken == source->ahead_count || !is_in_window(source, next)) {
        return read_any(source, frame, deadline);
    }
    source->ahead_taken++;
    source->facts.frames++;
    source->progress.frames++;
    source->progress.last_time = next->time;
    *frame = *next;
    return SOURCE_FRAME;
}

bool source_would_block(struct source *source)
{
    if (source->facts.live && source->peeked_result == SOURCE_IDLE) {
        source->peeked_result = fetch(source, &source->peeked_frame, 0);
        return source->peeked_result == SOURCE_IDLE;
    }
    return false;
}

static struct source *create(const struct source_request *request, struct source source)
{
    source.stop_requested = request->stop_requested;
    source.end = request->duration != 0 ? source_now(&source) + request->duration : NEVER;
    source.facts.bit_rate = source.facts.bit_rate != 0 ? source.facts.bit_rate : request->bit_rate;
    source.announces_channels = request->channel == NULL;
    source.one_channel = request->one_channel;
    source.reads_ahead = request->reads_ahead;
    source.progress.window = request->window;
    source.channel = "";
    source.peeked_result = SOURCE_IDLE;
    struct source *created = allocate(1, sizeof *created);
    *created = source;
    return created;
}

struct source *source_of_trace(const char *path, const struct source_request *request, struct error *error)
{
    struct trace *trace = trace_open(path, request->channel, error);
    if (trace == NULL) {
        return NULL;
    }
    const struct trace_facts *facts = trace_facts(trace);
    return create(
        request,
        (struct source){.facts = {.name = facts->name, .live = facts->live}, .trace = trace, .trace_facts = facts});
}

struct source *source_of_bus(struct bus *bus, const struct source_request *request)
{
    const struct source_facts facts = {.name = bus->name,
                                       .format = bus->kind == BUS_SOCKETCAN ? "SocketCAN" : "simulation",
                                       .live = bus->kind != BUS_VIRTUAL_TIME,
                                       .bit_rate = bus_status(bus).bit_rate,
                                       .resolution = 1,
                                       .channel_count = 1};
    return create(request, (struct source){.facts = facts, .bus = bus});
}

const char *source_message(const struct source *source)
{
    return source->message.message;
}

const char *source_why_empty(struct source *source)
{
    window_explain_empty(&source->progress, source->facts.name, &source->message);
    return source->message.message;
}

uint64_t source_frame_number(const struct source *source)
{
    return source->progress.frames;
}

int64_t source_first_time(const struct source *source)
{
    return source->progress.first_time;
}

struct source_facts source_facts(const struct source *source)
{
    struct source_facts facts = source->facts;
    if (source->trace != NULL) {
        facts.format = source->trace_facts->format;
        facts.bit_rate = facts.bit_rate != 0 ? facts.bit_rate : source->trace_facts->bit_rate;
        facts.progress = trace_progress(source->trace);
        facts.resolution = source->trace_facts->resolution;
        facts.start_time = source->trace_facts->start_time;
    }
    return facts;
}

const char *source_channel(const struct source *source)
{
    return source->channel;
}

struct bus *source_bus(const struct source *source)
{
    return source->bus;
}

struct source_mark {
    struct trace_mark *place;
    struct source_facts facts;
    struct window_progress progress;
};

struct source_mark *source_mark(const struct source *source)
{
    struct source_mark *mark = allocate(1, sizeof *mark);
    *mark = (struct source_mark){trace_mark(source->trace), source->facts, source->progress};
    return mark;
}

bool source_return(struct source *source, const struct source_mark *mark, struct error *error)
{
    const size_t channel_count = source->facts.channel_count; /* each is announced once */
    source->facts = mark->facts;
    source->facts.channel_count = channel_count;
    source->progress = mark->progress;
    source->holds_frame = false;
    return trace_return(source->trace, mark->place, error);
}

void source_mark_free(struct source_mark *mark)
{
    if (mark != NULL) {
        free(mark->place);
        free(mark);
    }
}

void source_close(struct source *source)
{
    if (source != NULL) {
        trace_close(source->trace);
        free(source);
    }
}
