#define ZLIB_CONST
#include "analyzer/trace/blf_containers.h"
#include "analyzer/trace/vendor_codes.h"

#include "canopen/frame.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum {
    MOST_PADDING = 7, /* how much differs between object types and writers */
    CONTAINER_HEADER_SIZE = 32,
    CONTAINER_METHOD = 16,
    METHOD_STORED = 0,
};

enum action {
    COPY,
    INFLATE,
    PASS_OVER,
};

struct containers {
    struct input base;
    struct blf_search search;
    z_stream stream;
    enum action action;
    uint64_t offset;    /* of the container at hand */
    uint64_t remaining; /* of its bytes in the file */
};

static enum input_result report(struct input *input, const char *place, uint64_t offset, const char *cause)
{
    error_set(&input->origin->error, "%s: byte %" PRIu64 "%s: %s", input->origin->name, offset, place, cause);
    return INPUT_DAMAGED;
}

static enum input_result report_lost_position(struct input *input, const char *place, struct blf_search *search,
                                              const char *cause)
{
    search->lost = true;
    return report(input, place, input_offset(input) - search->passed, cause);
}

/* Fewer bytes than a header are left: padding, or the start of an object. */
static enum input_result judge_tail(struct input *input, const char *place, struct blf_search *search)
{
    const bool holds_more = memchr(input_bytes(input), BLF_OBJECT_SIGNATURE[0], input_available(input)) != NULL ||
                            search->passed + input_available(input) > MOST_PADDING;
    return holds_more && !search->lost
               ? report_lost_position(input, place, search, "the recording is cut off in this object")
               : INPUT_END;
}

enum input_result blf_find_object(struct input *input, const char *place, struct blf_search *search,
                                  struct blf_header *header)
{
    for (;; input_consume(input, 1), search->passed++) {
        const enum input_result result = input_need(input, BLF_BASE_HEADER_SIZE);
        if (result != INPUT_OK) {
            return result == INPUT_END ? judge_tail(input, place, search) : result;
        }
        const uint8_t *bytes = input_bytes(input);
        if (memcmp(bytes, BLF_OBJECT_SIGNATURE, BLF_SIGNATURE_SIZE) != 0) {
            if (search->passed >= MOST_PADDING && !search->lost) {
                return report_lost_position(input, place, search,
                                            "no object starts here; reading continues at the next object");
            }
            continue;
        }
        *header = (struct blf_header){(uint32_t)get_le(bytes + 4, 2), (uint32_t)get_le(bytes + 8, 4),
                                      (uint32_t)get_le(bytes + 12, 4)};
        *search = (struct blf_search){0};
        if (header->header_size >= BLF_BASE_HEADER_SIZE && header->size >= header->header_size) {
            return INPUT_OK;
        }
        report_lost_position(input, place, search, "the size of this object is less than that of its header");
        input_consume(input, BLF_SIGNATURE_SIZE);
        return INPUT_DAMAGED;
    }
}

/* Old files have no containers: their objects are copied as they stand. */
static enum input_result enter_next(struct containers *containers)
{
    struct input *file = containers->base.below;
    struct blf_header header;
    enum input_result result = blf_find_object(file, "", &containers->search, &header);
    if (result != INPUT_OK) {
        return result;
    }
    const bool is_container = header.type == BLF_CONTAINER && header.size >= CONTAINER_HEADER_SIZE;
    result = is_container ? input_need(file, CONTAINER_HEADER_SIZE) : INPUT_OK;
    if (result != INPUT_OK && result != INPUT_END) {
        return result;
    }
    containers->offset = input_offset(file);
    containers->remaining = header.size;
    containers->action = result == INPUT_OK ? COPY : PASS_OVER;
    if (!is_container || result == INPUT_END) {
        return INPUT_OK;
    }
    const uint64_t method = get_le(input_bytes(file) + CONTAINER_METHOD, 2);
    input_consume(file, CONTAINER_HEADER_SIZE);
    containers->remaining -= CONTAINER_HEADER_SIZE;
    if (method == BLF_METHOD_ZLIB) {
        containers->action = INFLATE;
        inflateReset(&containers->stream);
    } else if (method != METHOD_STORED) {
        containers->action = PASS_OVER;
        return report(file, "", containers->offset, "the container uses an unknown compression method");
    }
    return INPUT_OK;
}

static void consume(struct containers *containers, size_t size)
{
    input_consume(containers->base.below, size);
    containers->remaining -= size;
}

/* zlib may hold output back when it has taken all input, so this is called until the stream ends. */
static enum input_result inflate_some(struct containers *containers, size_t size)
{
    struct input *input = &containers->base;
    z_stream *stream = &containers->stream;
    const size_t before = input->end;
    stream->next_in = input_bytes(input->below);
    stream->avail_in = (uInt)size;
    stream->next_out = input->buffer + input->end;
    stream->avail_out = (uInt)(INPUT_CAPACITY - input->end);
    const int status = inflate(stream, Z_NO_FLUSH);
    consume(containers, size - stream->avail_in);
    if (status != Z_OK && status != Z_STREAM_END) {
        input->end = before;
        containers->action = PASS_OVER;
        return report(input, "", containers->offset, "the container's data is corrupt; its frames are lost");
    }
    input->end = INPUT_CAPACITY - stream->avail_out;
    containers->action = status == Z_STREAM_END ? PASS_OVER : INFLATE;
    return input_check_inflation(input);
}

static enum input_result work_on_container(struct containers *containers)
{
    struct input *input = &containers->base;
    const enum input_result result = containers->remaining > 0 ? input_need(input->below, 1) : INPUT_OK;
    if (result == INPUT_END) {
        containers->remaining = 0;
        containers->action = PASS_OVER;
        return report(input, "", containers->offset, "the recording is cut off in the object that starts here");
    }
    if (result != INPUT_OK) {
        return result;
    }
    size_t size = (size_t)earlier((int64_t)containers->remaining, (int64_t)input_available(input->below));
    if (containers->action == INFLATE) {
        return inflate_some(containers, size);
    }
    if (containers->action == COPY) {
        size = (size_t)earlier((int64_t)size, (int64_t)(INPUT_CAPACITY - input->end));
        memcpy(input->buffer + input->end, input_bytes(input->below), size);
        input->end += size;
    }
    consume(containers, size);
    return INPUT_OK;
}

static enum input_result produce_objects(struct input *input)
{
    struct containers *containers = (struct containers *)input;
    const size_t before = input->end;
    enum input_result result = INPUT_OK;
    while (result == INPUT_OK && input->end == before) {
        const bool is_between = containers->remaining == 0 && containers->action != INFLATE;
        result = is_between ? enter_next(containers) : work_on_container(containers);
    }
    return result;
}

static void release(struct input *input)
{
    inflateEnd(&((struct containers *)input)->stream);
}

struct input *blf_containers_open(struct input *below)
{
    struct containers *containers = input_stack(below, sizeof *containers, produce_objects);
    while (inflateInit(&containers->stream) != Z_OK) {
        memory_exhausted();
    }
    containers->base.inflater = &containers->stream;
    containers->base.release = release;
    return &containers->base;
}
