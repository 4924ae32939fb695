/*
 * Streams of bytes in layers: the file, and above it whatever unpacks it. Private to analyzer/trace/.
 *
 * A reader consumes nothing until a whole record is in the buffer, so it can give up at any point when a pipe has no
 * more, and start on the same record again later.
 */
#pragma once

#include "support/duration.h"
#include "support/error.h"

enum {
    INPUT_CAPACITY = 128 << 10,
};

enum input_result {
    INPUT_OK,
    INPUT_DAMAGED, /* bytes were lost here, and the stream goes on; see the origin's `error` */
    INPUT_IDLE,
    INPUT_END,
    INPUT_FAILED, /* see the origin's `error` */
};

/* What all layers over one file share. */
struct origin {
    const char *name;
    int descriptor;
    bool live;
    int64_t deadline;
    int64_t size; /* 0 if not known */
    uint64_t bytes_read;
    uint64_t most_bytes; /* a pipe is idle for good once it has given so many */
    bool cut_off;        /* a layer's stream ended before its end mark */
    bool may_seek;       /* a mark has been set */
    bool lost_bytes;     /* a layer has given INPUT_DAMAGED */
    struct error error;
};

/* The first member of each kind of layer. */
struct input {
    /* Appends at least one byte if it gives INPUT_OK. At least four bytes of room are free. */
    enum input_result (*produce)(struct input *input);
    void (*release)(struct input *input); /* may be NULL */
    struct origin *origin;
    struct input *below;
    uint8_t *buffer;
    size_t start;
    size_t end;
    uint64_t buffer_offset; /* of the buffer's first byte in the stream */
    /* For input_seek.c. A layer's state has no pointer to memory of its own, except in its inflater. */
    size_t state_size;
    struct z_stream_s *inflater; /* may be NULL */
    struct restarts *restarts;
};

/* Fills in `origin`, which must outlive the layers. NULL with the cause in its `error`. */
struct input *input_open(struct origin *origin, const char *path);
/* A zeroed layer of `size` bytes, which owns `below`. */
void *input_stack(struct input *below, size_t size, enum input_result (*produce)(struct input *input));
/* From here on a pipe gives only the bytes that it holds now. */
void input_stop(struct origin *origin);
/* Frees the layers from `input` down and closes the file. */
void input_close(struct input *input);

struct input *gzip_open(struct input *below);
/* UTF-16 or UTF-32 as ASCII, with '?' for any other character. */
struct input *wide_text_open(struct input *below, size_t unit_size, bool big_endian);

/* Adds to the buffer, which may move. */
enum input_result input_fill(struct input *input);
/* Passes over `*count` bytes, counting it down. */
enum input_result input_skip(struct input *input, uint64_t *count);
/* INPUT_FAILED once the layer has given far more bytes per byte of the file than any recording does. */
enum input_result input_check_inflation(struct input *input);

/* input_seek.c */
/* For input_fill(), before the layer produces more. Only the first copy is made until the origin `may_seek`. */
void input_note_restart(struct input *input);
void input_free_restarts(struct input *input);
/* To a byte that has been read before. False with the cause in the origin's `error`. */
bool input_seek(struct input *input, uint64_t offset);

static inline const uint8_t *input_bytes(const struct input *input)
{
    return input->buffer + input->start;
}

static inline size_t input_available(const struct input *input)
{
    return input->end - input->start;
}

static inline uint64_t input_offset(const struct input *input)
{
    return input->buffer_offset + input->start;
}

static inline void input_consume(struct input *input, size_t size)
{
    input->start += size;
}

/* INPUT_OK once `size` bytes, at most half the capacity, are available. */
static inline enum input_result input_need(struct input *input, size_t size)
{
    enum input_result result = INPUT_OK;
    while (result == INPUT_OK && input_available(input) < size) {
        result = input_fill(input);
    }
    return result;
}
