/* The layers that any trace may be wrapped in: gzip, and the wide text that Windows tools write. */
#define ZLIB_CONST
#include "analyzer/trace/input.h"

#include <inttypes.h>
#include <stdlib.h>
#include <zlib.h>

enum {
    GZIP_WINDOW = MAX_WBITS + 16, /* zlib's way to ask for the gzip wrapper */
    BYTE_ORDER_MARK = 0xFEFF,
    NO_BREAK_SPACE = 0xA0,
};

struct gzip {
    struct input base;
    z_stream stream;
    bool in_member;
    const char *failure; /* told after the bytes that came before it */
};

/* Zeros after a member are padding, as from a tape or a block device. */
static void pass_padding(struct input *packed)
{
    while (input_available(packed) > 0 && input_bytes(packed)[0] == 0) {
        input_consume(packed, 1);
    }
}

static void inflate_available(struct gzip *gzip)
{
    struct input *input = &gzip->base;
    z_stream *stream = &gzip->stream;
    if (!gzip->in_member) {
        pass_padding(input->below);
        gzip->in_member = input_available(input->below) > 0;
    }
    stream->next_in = input_bytes(input->below);
    stream->avail_in = (uInt)input_available(input->below);
    stream->next_out = input->buffer + input->end;
    stream->avail_out = (uInt)(INPUT_CAPACITY - input->end);
    const int status = inflate(stream, Z_NO_FLUSH);
    input_consume(input->below, input_available(input->below) - stream->avail_in);
    input->end = INPUT_CAPACITY - stream->avail_out;
    if (status == Z_STREAM_END) {
        gzip->in_member = false;
        inflateReset(stream);
    } else if (status != Z_OK && status != Z_BUF_ERROR) {
        gzip->failure = stream->msg != NULL ? stream->msg : zError(status);
    }
}

static enum input_result produce_inflated(struct input *input)
{
    struct gzip *gzip = (struct gzip *)input;
    const size_t before = input->end;
    while (gzip->failure == NULL) {
        inflate_available(gzip);
        if (input->end > before) {
            return input_check_inflation(input);
        }
        const enum input_result result = gzip->failure == NULL ? input_need(input->below, 1) : INPUT_OK;
        if (result != INPUT_OK) {
            input->origin->cut_off = result == INPUT_END && gzip->in_member;
            return result;
        }
    }
    error_set(&input->origin->error, "%s: byte %" PRIu64 ": the gzip data is corrupt (%s)", input->origin->name,
              input_offset(input->below), gzip->failure);
    return INPUT_FAILED;
}

static void release_gzip(struct input *input)
{
    inflateEnd(&((struct gzip *)input)->stream);
}

struct input *gzip_open(struct input *below)
{
    struct gzip *gzip = input_stack(below, sizeof *gzip, produce_inflated);
    while (inflateInit2(&gzip->stream, GZIP_WINDOW) != Z_OK) {
        memory_exhausted();
    }
    gzip->base.inflater = &gzip->stream;
    gzip->base.release = release_gzip;
    return &gzip->base;
}

struct wide_text {
    struct input base;
    size_t unit_size;
    bool big_endian;
};

static uint8_t narrow(const struct wide_text *text, const uint8_t *unit)
{
    uint32_t code = 0;
    for (size_t i = 0; i < text->unit_size; i++) {
        code = code << 8 | unit[text->big_endian ? i : text->unit_size - 1 - i];
    }
    if (code == BYTE_ORDER_MARK || code == NO_BREAK_SPACE) {
        return ' ';
    }
    return code <= INT8_MAX ? (uint8_t)code : '?';
}

static enum input_result produce_narrowed(struct input *input)
{
    const struct wide_text *text = (struct wide_text *)input;
    const enum input_result result = input_need(input->below, text->unit_size);
    while (input_available(input->below) >= text->unit_size && input->end < INPUT_CAPACITY) {
        input->buffer[input->end++] = narrow(text, input_bytes(input->below));
        input_consume(input->below, text->unit_size);
    }
    return result;
}

struct input *wide_text_open(struct input *below, size_t unit_size, bool big_endian)
{
    struct wide_text *text = input_stack(below, sizeof *text, produce_narrowed);
    text->unit_size = unit_size;
    text->big_endian = big_endian;
    return &text->base;
}
