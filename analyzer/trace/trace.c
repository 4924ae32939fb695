#include "analyzer/trace/trace.h"

#include "analyzer/trace/format.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    MOST_DAMAGED_IN_A_ROW = 10000,
};

struct label trace_channels(const struct trace *trace)
{
    struct label names = {0};
    for (size_t i = 0; i < trace->facts.channel_count; i++) {
        label_append(&names, "%s%s", i > 0 ? ", " : "", trace->channels[i].name);
    }
    return names;
}

static enum trace_result read_record(struct trace *trace, struct frame *frame)
{
    if (trace->finished) {
        return TRACE_END;
    }
    if (trace->format == NULL) {
        const enum input_result result = trace_recognise(trace);
        if (result != INPUT_OK) {
            return trace_result_of(result);
        }
    }
    return trace->format->read(trace, frame);
}

static enum trace_result judge_end(struct trace *trace)
{
    struct error *error = &trace->origin.error;
    const bool is_first_call = !trace->finished;
    trace->finished = true;
    if (is_first_call && trace->origin.cut_off) {
        error_set(error, "%s: byte %" PRIu64 ": the gzip data is cut off here", trace->facts.name,
                  trace->origin.bytes_read);
        return TRACE_DAMAGED;
    }
    if (trace->frames > 0 || trace->wanted_channel == NULL || trace->facts.channel_count == 0) {
        return TRACE_END;
    }
    const struct label names = trace_channels(trace);
    error_set(error, "%s has no channel '%s'; %s%s", trace->facts.name, trace->wanted_channel,
              names.text[0] != '\0' ? "it has " : "it names none", names.text);
    trace->wanted_channel = NULL;
    return TRACE_FAILED;
}

/* Everything that a read gives other than a frame. */
static enum trace_result finish_read(struct trace *trace, enum trace_result result, struct error *error)
{
    if (result == TRACE_END) {
        result = judge_end(trace);
    }
    if (result == TRACE_DAMAGED && ++trace->damaged_in_a_row == MOST_DAMAGED_IN_A_ROW) {
        error_set(error, "%.900s; reading stops after %d damaged records in a row", trace->origin.error.message,
                  MOST_DAMAGED_IN_A_ROW);
        result = TRACE_FAILED;
    } else if (result == TRACE_DAMAGED || result == TRACE_FAILED) {
        *error = trace->origin.error;
    }
    trace->finished |= result == TRACE_FAILED;
    return result;
}

enum trace_result trace_read(struct trace *trace, struct frame *frame, struct error *error)
{
    do {
        const enum trace_result result = read_record(trace, frame);
        if (result != TRACE_FRAME) {
            return finish_read(trace, result, error);
        }
        if (trace->channel == NULL) {
            error_set(&trace->origin.error, "%s has more than %d channels; split it into files with fewer channels",
                      trace->facts.name, MOST_CHANNELS);
            return finish_read(trace, TRACE_FAILED, error);
        }
        trace->damaged_in_a_row = 0;
    } while (!trace->channel->wanted);
    trace->facts.channel = trace->channel->name;
    trace->frames++;
    return TRACE_FRAME;
}

size_t trace_read_alike(struct trace *trace, struct frame *frames, size_t most)
{
    const size_t count = trace->format->read_alike != NULL ? trace->format->read_alike(trace, frames, most) : 0;
    trace->frames += count;
    return count;
}

struct trace *trace_open(const char *path, const char *channel, struct error *error)
{
    struct trace *trace = allocate(1, sizeof *trace);
    trace->input = input_open(&trace->origin, arena_string(&trace->arena, path));
    trace->wanted_channel = arena_string(&trace->arena, channel);
    trace->facts = (struct trace_facts){.name = trace->origin.name, .format = "unknown", .channel = ""};
    trace->facts.live = trace->origin.live;
    if (trace->input == NULL || (!trace->origin.live && trace_recognise(trace) != INPUT_OK)) {
        *error = trace->origin.error;
        trace_close(trace);
        return NULL;
    }
    return trace;
}

void trace_set_deadline(struct trace *trace, int64_t deadline)
{
    trace->origin.deadline = deadline;
}

void trace_stop(struct trace *trace)
{
    input_stop(&trace->origin);
    trace->origin.deadline = 0;
}

const struct trace_facts *trace_facts(const struct trace *trace)
{
    return &trace->facts;
}

double trace_progress(const struct trace *trace)
{
    const struct origin *origin = &trace->origin;
    double share =
        origin->size == 0 ? 0 : (double)earlier((int64_t)origin->bytes_read, origin->size) / (double)origin->size;
    /* Each layer has read ahead of the one above it. */
    for (const struct input *input = trace->input; input != NULL; input = input->below) {
        if (input_available(input) > 0) {
            share *= (double)input_offset(input) / (double)(input_offset(input) + input_available(input));
        }
    }
    return share;
}

void trace_close(struct trace *trace)
{
    if (trace == NULL) {
        return;
    }
    if (trace->format != NULL && trace->format->release != NULL) {
        trace->format->release(trace);
    }
    input_close(trace->input);
    free(trace->state);
    arena_free(&trace->arena);
    free(trace);
}
