/*
 * Going back in a stream of layers.
 *
 * A packed stream cannot be entered at any byte. So each layer keeps a bounded number of copies of its own state,
 * evenly spread, and unpacks again from the nearest one.
 */
#include "analyzer/trace/input.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum {
    MOST_RESTARTS = 128, /* of 40 kB each, which is zlib's window and tables */
    FIRST_DISTANCE = 256 << 10,
};

struct restart_point {
    uint64_t offset; /* of the next byte that the layer produces */
    uint64_t offset_below;
    z_stream inflater;
    uint8_t state[]; /* all of the layer behind its `struct input` */
};

struct restarts {
    struct restart_point *items[MOST_RESTARTS];
    size_t count;
    uint64_t distance;
    uint64_t to_skip; /* during a seek, from the restart to the wanted byte */
};

static void copy_inflater(z_stream *target, z_stream *source)
{
    while (inflateCopy(target, source) == Z_MEM_ERROR) {
        memory_exhausted();
    }
}

static void free_restart(struct restart_point *restart)
{
    inflateEnd(&restart->inflater); /* it ignores a zeroed one */
    free(restart);
}

static void halve(struct restarts *restarts)
{
    for (size_t i = 0; i < restarts->count; i += 2) {
        free_restart(restarts->items[i + 1]);
        restarts->items[i / 2] = restarts->items[i];
    }
    restarts->count /= 2;
    restarts->distance *= 2;
}

void input_note_restart(struct input *input)
{
    const uint64_t offset = input->buffer_offset + input->end;
    struct restarts *restarts = input->restarts;
    if (input->below == NULL || input->origin->live) {
        return;
    }
    if (restarts == NULL) {
        restarts = input->restarts = allocate(1, sizeof *restarts);
        restarts->distance = FIRST_DISTANCE;
    } else if (!input->origin->may_seek || offset < restarts->items[restarts->count - 1]->offset + restarts->distance) {
        return;
    }
    if (restarts->count == MOST_RESTARTS) {
        halve(restarts);
    }
    struct restart_point *restart = allocate(1, sizeof *restart + input->state_size);
    restarts->items[restarts->count++] = restart;
    restart->offset = offset;
    restart->offset_below = input_offset(input->below);
    memcpy(restart->state, input + 1, input->state_size);
    if (input->inflater != NULL) {
        copy_inflater(&restart->inflater, input->inflater);
    }
}

void input_free_restarts(struct input *input)
{
    for (size_t i = 0; input->restarts != NULL && i < input->restarts->count; i++) {
        free_restart(input->restarts->items[i]);
    }
    free(input->restarts);
}

static bool seek_file(struct input *input, uint64_t offset)
{
    struct origin *origin = input->origin;
    input->start = input->end = 0;
    input->buffer_offset = origin->bytes_read = offset;
    origin->cut_off = false;
    return lseek(origin->descriptor, (off_t)offset, SEEK_SET) >= 0 ||
           error_set(&origin->error, "cannot go back in %s: %s", origin->name, strerror(errno));
}

/* Returns the offset in the stream below from which the layer goes on. */
static uint64_t restore(struct input *input, uint64_t offset)
{
    size_t at = input->restarts->count - 1;
    while (input->restarts->items[at]->offset > offset) {
        at--;
    }
    struct restart_point *restart = input->restarts->items[at];
    if (input->inflater != NULL) {
        inflateEnd(input->inflater);
    }
    memcpy(input + 1, restart->state, input->state_size);
    if (input->inflater != NULL) {
        copy_inflater(input->inflater, &restart->inflater);
    }
    input->start = input->end = 0;
    input->buffer_offset = restart->offset;
    input->restarts->to_skip = offset - restart->offset;
    return restart->offset_below;
}

static struct input *layer_above(struct input *top, const struct input *layer)
{
    while (top->below != layer) {
        top = top->below;
    }
    return top;
}

/* Each layer needs the one below it at the right byte before it can go on. */
bool input_seek(struct input *input, uint64_t offset)
{
    struct input *layer = input;
    for (; layer->below != NULL; layer = layer->below) {
        offset = restore(layer, offset);
    }
    enum input_result result = seek_file(layer, offset) ? INPUT_OK : INPUT_FAILED;
    while (result == INPUT_OK && layer != input) {
        layer = layer_above(input, layer);
        result = input_skip(layer, &layer->restarts->to_skip);
    }
    if (result == INPUT_END) {
        error_set(&input->origin->error, "%s became shorter while it was being read; open it again",
                  input->origin->name);
    }
    return result == INPUT_OK;
}
