#include "analyzer/trace/trace_mark.h"

#include "analyzer/trace/format.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct trace_mark {
    uint64_t frames;
    uint64_t offset;
    int64_t start_time;
    struct lines lines;
    uint8_t state[]; /* of plain text */
};

static bool is_plain_text(const struct trace *trace)
{
    return trace->format != NULL && trace->format->parse_line != NULL && trace->input->below == NULL;
}

struct trace_mark *trace_mark(const struct trace *trace)
{
    const size_t size = is_plain_text(trace) ? trace->format->state_size : 0;
    struct trace_mark *mark = allocate(1, sizeof *mark + size);
    *mark = (struct trace_mark){trace->frames, input_offset(trace->input), trace->facts.start_time, trace->lines};
    if (size > 0) {
        memcpy(mark->state, trace->state, size);
    }
    return mark;
}

/* `trace->input` is the file itself. */
static bool seek_file(struct trace *trace, uint64_t offset, struct error *error)
{
    struct input *input = trace->input;
    input->start = input->end = 0;
    input->buffer_offset = trace->origin.bytes_read = offset;
    trace->finished = trace->origin.cut_off = false;
    trace->damaged_in_a_row = 0;
    return lseek(trace->origin.descriptor, (off_t)offset, SEEK_SET) >= 0 ||
           error_set(error, "cannot go back in %s: %s", trace->facts.name, strerror(errno));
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
        if (!seek_file(trace, 0, error)) {
            return false;
        }
    }
    while (trace->frames < frames) {
        struct frame frame;
        const enum trace_result result = trace_read(trace, &frame, error);
        if (result == TRACE_END || result == TRACE_FAILED) {
            return result == TRACE_END && error_set(error, "%s has become shorter", trace->facts.name);
        }
    }
    return true;
}

bool trace_return(struct trace *trace, const struct trace_mark *mark, struct error *error)
{
    if (!is_plain_text(trace)) {
        return read_again(trace, mark->frames, error);
    }
    trace->frames = mark->frames;
    trace->facts.start_time = mark->start_time;
    trace->lines = mark->lines;
    if (trace->format->state_size > 0) {
        memcpy(trace->state, mark->state, trace->format->state_size);
    }
    return seek_file(trace, mark->offset, error);
}
