#include "analyzer/trace/trace_mark.h"

#include "analyzer/trace/format.h"

#include <stdlib.h>
#include <string.h>

struct trace_mark {
    uint64_t frames;
    uint64_t offset;
    int64_t start_time;
    struct lines lines;
    size_t state_size;
    uint8_t state[]; /* of the format, without the zeros at its end: most of a table of interfaces is empty */
};

struct trace_mark *trace_mark(const struct trace *trace)
{
    const uint8_t *state = trace->state;
    size_t size = trace->format->state_size;
    while (size > 0 && state[size - 1] == 0) {
        size--;
    }
    struct trace_mark *mark = allocate(1, sizeof *mark + size);
    *mark = (struct trace_mark){trace->frames, input_offset(trace->input), trace->facts.start_time, trace->lines, size};
    if (size > 0) {
        memcpy(mark->state, state, size);
    }
    trace->input->origin->may_seek = true;
    return mark;
}

static bool seek(struct trace *trace, uint64_t offset, struct error *error)
{
    trace->finished = false;
    trace->damaged_in_a_row = 0;
    if (!input_seek(trace->input, offset)) {
        *error = trace->origin.error;
        return false;
    }
    return true;
}

/* The channels stay, since callers hold their names. */
static void forget_format(struct trace *trace)
{
    if (trace->format != NULL && trace->format->release != NULL) {
        trace->format->release(trace);
    }
    while (trace->input->below != NULL) {
        struct input *layer = trace->input;
        trace->input = layer->below;
        layer->below = NULL;
        input_close(layer);
    }
    free(trace->state);
    trace->state = NULL;
    trace->format = NULL;
    trace->unzipped = trace->narrowed = false;
    trace->lines = (struct lines){0};
    trace->frames = 0;
}

static bool read_again(struct trace *trace, uint64_t frames, struct error *error)
{
    if (trace->frames > frames || trace->finished) {
        forget_format(trace);
        if (!seek(trace, 0, error)) {
            return false;
        }
    }
    while (trace->frames < frames) {
        struct frame frame;
        const enum trace_result result = trace_read(trace, &frame, error);
        if (result == TRACE_END || result == TRACE_FAILED) {
            return result == TRACE_END &&
                   error_set(error, "%s became shorter while it was being read; open it again", trace->facts.name);
        }
    }
    return true;
}

bool trace_return(struct trace *trace, const struct trace_mark *mark, struct error *error)
{
    if (trace->origin.lost_bytes) { /* how many depends on how full the buffers were, so offsets are not reliable */
        return read_again(trace, mark->frames, error);
    }
    const struct trace_format *format = trace->format;
    trace->frames = mark->frames;
    trace->facts.start_time = mark->start_time;
    trace->lines = mark->lines;
    if (format->state_size > 0) {
        memset(trace->state, 0, format->state_size);
        memcpy(trace->state, mark->state, mark->state_size);
    }
    return seek(trace, format->drop_read_ahead != NULL ? format->drop_read_ahead(trace) : mark->offset, error);
}
