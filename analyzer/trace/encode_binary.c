/* Writing Vector's BLF and pcapng, both little-endian and with times in nanoseconds. */
#include "analyzer/trace/blf_containers.h"
#include "analyzer/trace/encoder.h"
#include "analyzer/trace/events.h"
#include "analyzer/trace/vendor_codes.h"
#include "canopen/bus/kernel_frame.h"
#include "support/calendar.h"

#include <string.h>
#include <zlib.h>

enum {
    BLF_FILE_HEADER_SIZE = 144,
    BLF_OBJECT_HEADER_SIZE = 32,
    BLF_CONTAINER_HEADER_SIZE = 32,
    BLF_FD_BODY_SIZE = 84,
    BLF_TIME_IN_NS = 2,
    BLF_TRANSMITTED = 1,
    PCAPNG_NANOSECONDS = 9,
};

/* Past eight bytes come zeros. */
static void put(struct text *out, size_t size, uint64_t value)
{
    uint8_t bytes[BLF_FILE_HEADER_SIZE] = {0};
    put_le(bytes, size < sizeof value ? size : sizeof value, value);
    text_append_bytes(out, bytes, size);
}

static void put_data(struct text *out, const struct frame *frame, size_t size)
{
    const size_t length = (frame->flags & FRAME_REMOTE) != 0 ? 0 : frame->length;
    text_append_bytes(out, frame->data, length);
    put(out, size - length, 0);
}

static void put_blf_date(struct text *out, int64_t time)
{
    const struct tm date = local_date(time);
    const int fields[] = {date.tm_year + 1900, date.tm_mon + 1, date.tm_wday, date.tm_mday,
                          date.tm_hour,        date.tm_min,     date.tm_sec,  (int)(time % SECOND / MILLISECOND)};
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        put(out, 2, time != 0 ? (uint64_t)fields[i] : 0);
    }
}

static void put_blf_header(struct text *out, const struct encoding *encoding)
{
    const size_t start = out->length;
    text_append(out, "LOGG");
    put(out, 4, BLF_FILE_HEADER_SIZE);
    put(out, 8, 0); /* the application and the version of Vector's library */
    put(out, 8, encoding->file_size);
    put(out, 8, encoding->file_size != 0 ? BLF_FILE_HEADER_SIZE + encoding->unpacked_size : 0);
    put(out, 4, encoding->file_size != 0 ? encoding->frames : 0);
    put(out, 4, 0);
    put_blf_date(out, encoding->start);
    put_blf_date(out, encoding->start != 0 ? encoding->end : 0);
    put(out, BLF_FILE_HEADER_SIZE - (out->length - start), 0);
}

static void put_blf_base_header(struct text *out, uint32_t type, size_t header_size, size_t size)
{
    text_append(out, BLF_OBJECT_SIGNATURE);
    put(out, 2, header_size);
    put(out, 2, 1); /* the version of the header */
    put(out, 4, size);
    put(out, 4, type);
}

/* With the channel, which begins each of these bodies. */
static void begin_blf_object(struct text *out, uint32_t type, size_t body_size, int64_t time, unsigned channel)
{
    put_blf_base_header(out, type, BLF_OBJECT_HEADER_SIZE, BLF_OBJECT_HEADER_SIZE + body_size);
    put(out, 8, BLF_TIME_IN_NS);
    put(out, 8, (uint64_t)time);
    put(out, 2, channel);
}

/* The layouts are those that blf.c reads. */
static void put_blf_frame(struct text *out, const struct encoding *encoding, const struct written_channel *channel,
                          const struct frame *frame)
{
    const bool is_fd = (frame->flags & FRAME_FD) != 0;
    (void)encoding;
    if ((frame->flags & FRAME_ERROR) != 0) {
        begin_blf_object(out, BLF_CAN_ERROR_EXT, 32, frame->time, channel->number);
        put(out, 2, 0);
        put(out, 4, BLF_ERROR_HAS_CAPTURE);
        put(out, 24, error_capture_of(frame));
        return;
    }
    begin_blf_object(out, is_fd ? BLF_CAN_FD_MESSAGE : BLF_CAN_MESSAGE, is_fd ? BLF_FD_BODY_SIZE : 16, frame->time,
                     channel->number);
    put(out, 1,
        ((frame->flags & FRAME_REMOTE) != 0 ? BLF_MESSAGE_REMOTE : 0U) |
            ((frame->flags & FRAME_OWN) != 0 ? BLF_TRANSMITTED : 0U));
    put(out, 1, code_of_length(frame->length));
    put(out, 4, frame->id | ((frame->flags & FRAME_EXTENDED) != 0 ? BLF_EXTENDED_ID : 0));
    if (is_fd) {
        put(out, 5, 0);
        put(out, 1, BLF_FD_MESSAGE_FD);
        put(out, 6, frame->length);
    }
    put_data(out, frame, is_fd ? FRAME_FD_SIZE : FRAME_CLASSIC_SIZE);
}

/* Vector pads an object by the remainder of its size, not up to a multiple of four. */
static bool pack_blf_container(struct text *out, struct encoding *encoding, const struct text *frames)
{
    struct text packed = {0};
    uLongf size = compressBound(frames->length);
    text_reserve(&packed, size);
    const bool is_packed = compress((Bytef *)packed.data, &size, (const Bytef *)frames->data, frames->length) == Z_OK;
    if (is_packed) {
        put_blf_base_header(out, BLF_CONTAINER, BLF_BASE_HEADER_SIZE, BLF_CONTAINER_HEADER_SIZE + size);
        put(out, 8, BLF_METHOD_ZLIB);
        put(out, 8, frames->length);
        text_append_bytes(out, packed.data, size);
        put(out, size % 4, 0);
        encoding->unpacked_size += BLF_CONTAINER_HEADER_SIZE + frames->length;
    }
    text_free(&packed);
    return is_packed;
}

/* Gives the place of the block, for end_block(). */
static size_t begin_block(struct text *out, uint32_t type)
{
    put(out, 8, type);
    return out->length - 8;
}

static void end_block(struct text *out, size_t start)
{
    const size_t size = out->length + 4 - start;
    put(out, 4, size);
    put_le((uint8_t *)out->data + start + 4, 4, size);
}

static void put_option(struct text *out, uint16_t code, const void *value, size_t size)
{
    put(out, 2, code);
    put(out, 2, size);
    text_append_bytes(out, value, size);
    put(out, (4 - size % 4) % 4, 0);
}

static void put_pcapng_section(struct text *out, const struct encoding *encoding)
{
    const size_t start = begin_block(out, PCAPNG_SECTION);
    (void)encoding;
    put(out, 4, PCAPNG_BYTE_ORDER_MAGIC);
    put(out, 4, 1);          /* version 1.0 */
    put(out, 8, UINT64_MAX); /* the size of the section is not stated */
    end_block(out, start);
}

static void put_pcapng_interface(struct text *out, const struct written_channel *channel)
{
    static const uint8_t resolution = PCAPNG_NANOSECONDS;
    const size_t start = begin_block(out, PCAPNG_INTERFACE);
    put(out, 4, LINK_SOCKETCAN);
    put(out, 4, CANFD_MTU);
    put_option(out, PCAPNG_OPTION_NAME, channel->name, strlen(channel->name));
    put_option(out, PCAPNG_OPTION_RESOLUTION, &resolution, sizeof resolution);
    put(out, 4, 0);
    end_block(out, start);
}

static void put_pcapng_packet(struct text *out, const struct encoding *encoding, const struct written_channel *channel,
                              const struct frame *frame)
{
    const bool is_fd = (frame->flags & FRAME_FD) != 0;
    const size_t start = begin_block(out, PCAPNG_PACKET);
    (void)encoding;
    put(out, 4, channel->position);
    put(out, 4, (uint64_t)frame->time >> 32);
    put(out, 4, (uint64_t)frame->time);
    put(out, 4, is_fd ? CANFD_MTU : CAN_MTU);
    put(out, 4, is_fd ? CANFD_MTU : CAN_MTU);
    put(out, 4, __builtin_bswap32(frame_kernel_id(frame)));
    put(out, 1, frame->length);
    put(out, 3, is_fd ? SOCKETCAN_FLAG_FD : 0);
    put_data(out, frame, is_fd ? FRAME_FD_SIZE : FRAME_CLASSIC_SIZE);
    end_block(out, start);
}

const struct encoder blf_encoder = {".blf",
                                    .counts_from_start = true,
                                    .renews_header = true,
                                    .header = put_blf_header,
                                    .frame = put_blf_frame,
                                    .pack = pack_blf_container};
const struct encoder pcapng_encoder = {".pcapng", .keeps_errors = true, .header = put_pcapng_section,
                                       .channel = put_pcapng_interface, .frame = put_pcapng_packet};
