/* Vector's binary logs: the file header, and the objects that are CAN frames. */
#include "analyzer/trace/blf_containers.h"
#include "analyzer/trace/events.h"
#include "analyzer/trace/format.h"
#include "analyzer/trace/vendor_codes.h"

#include <inttypes.h>

#define UNPACKED " of the unpacked data"

enum {
    FILE_SIGNATURE = 0x47474F4C, /* "LOGG" */
    FILE_STATED_SIZE = 16,
    FILE_START_TIME = 40,
    LEAST_FILE_HEADER = 72,
    MOST_FILE_HEADER = 4096,

    OBJECT_FLAGS = 16,
    OBJECT_TIME = 24, /* in both versions of the header */
    LEAST_OBJECT_HEADER = 32,
    MOST_FRAME_OBJECT = 4096,
    TIME_IN_10_US = 1,
    TYPE_DATA_LOST_BEGIN = 125,

    DIRECTION_MASK = 0x0F,
    DIRECTION_REQUEST = 2, /* the wish to send; the frame follows when it has been sent */
    ERROR_HAS_CODE = 0x02,
    ERROR_CODE_MASK = 0x3F,
};

struct blf {
    bool in_objects;
    uint64_t stated_size; /* of the file; 0 if its writer did not finish it */
    bool saw_damage;
    struct blf_search search;
    uint64_t object_offset;
    uint64_t to_skip;
};

struct body {
    const uint8_t *bytes;
    size_t size;
};

static void set_message(struct frame *frame, const uint8_t *id, bool remote, bool is_fd, uint8_t length)
{
    const uint32_t value = (uint32_t)get_le(id, 4);
    frame_set_id(frame, value & CAN_EFF_MASK, (value & BLF_EXTENDED_ID) != 0);
    frame->flags |= (is_fd ? FRAME_FD : 0) | (remote && !is_fd ? FRAME_REMOTE : 0);
    frame->length = length;
}

/* Some writers leave trailing zeros out, as Vector's own tools read it. */
static void set_data(struct frame *frame, struct body body, size_t start)
{
    if ((frame->flags & FRAME_REMOTE) == 0) {
        memcpy(frame->data, body.bytes + start, body.size - start < frame->length ? body.size - start : frame->length);
    }
}

/* Channel (2 bytes), flags, length code, identifier (4), data. */
static void read_message(struct body body, struct frame *frame)
{
    const uint8_t *bytes = body.bytes;
    set_message(frame, bytes + 4, (bytes[2] & BLF_MESSAGE_REMOTE) != 0, false, length_of_code(bytes[3], false));
    set_data(frame, body, 8);
}

/* As a message up to the identifier; then duration (4), bit count, FD flags, length, 5 reserved bytes, data. */
static void read_fd_message(struct body body, struct frame *frame)
{
    const uint8_t *bytes = body.bytes;
    const bool is_fd = (bytes[13] & BLF_FD_MESSAGE_FD) != 0 || bytes[14] > FRAME_CLASSIC_SIZE;
    const uint8_t length = is_fd ? (uint8_t)earlier(bytes[14], FRAME_FD_SIZE) : length_of_code(bytes[3], false);
    set_message(frame, bytes + 4, (bytes[2] & BLF_MESSAGE_REMOTE) != 0, is_fd, length);
    set_data(frame, body, 20);
}

/* Channel, length code, length, count, identifier (4), duration (4), flags (4), timing, data from byte 40. */
static void read_fd_message_64(struct body body, struct frame *frame)
{
    const uint8_t *bytes = body.bytes;
    const uint64_t flags = get_le(bytes + 12, 4);
    const bool is_fd = (flags & VECTOR_FLAG_FD) != 0 || bytes[2] > FRAME_CLASSIC_SIZE;
    const uint8_t length = is_fd ? (uint8_t)earlier(bytes[2], FRAME_FD_SIZE) : length_of_code(bytes[1], false);
    set_message(frame, bytes + 4, (flags & VECTOR_FLAG_REMOTE) != 0, is_fd, length);
    set_data(frame, body, 40);
}

static void read_error(struct body body, struct frame *frame)
{
    (void)body;
    event_bus_error(frame, 0, 0);
}

static void set_error_code(struct frame *frame, uint8_t flags, uint8_t code)
{
    /* Bit, form, stuff, other, CRC and acknowledge delimiter, as Vector's controller counts them. */
    static const uint8_t causes[][2] = {{CAN_ERR_PROT_BIT, 0},         {CAN_ERR_PROT_FORM, 0},
                                        {CAN_ERR_PROT_STUFF, 0},       {0, 0},
                                        {0, CAN_ERR_PROT_LOC_CRC_SEQ}, {0, CAN_ERR_PROT_LOC_ACK_DEL}};
    const size_t cause = code & ERROR_CODE_MASK;
    if ((flags & BLF_ERROR_HAS_CAPTURE) != 0) {
        event_error_capture(frame, code);
    } else if ((flags & ERROR_HAS_CODE) != 0 && cause < COUNT_OF(causes)) {
        event_bus_error(frame, causes[cause][0], causes[cause][1]);
    } else {
        event_bus_error(frame, 0, 0);
    }
}

/* Channel (2), length (2), flags (4), code. */
static void read_extended_error(struct body body, struct frame *frame)
{
    set_error_code(frame, body.bytes[4], body.bytes[8]);
}

/* Channel, length code, length, code, flags (2). */
static void read_fd_error(struct body body, struct frame *frame)
{
    set_error_code(frame, body.bytes[4], body.bytes[3]);
}

struct frame_type {
    uint32_t type;
    size_t channel_size;
    size_t least_body;
    void (*read)(struct body body, struct frame *frame);
    size_t direction_at; /* 0 for errors */
};

static const struct frame_type *frame_type_of(uint32_t type)
{
    static const struct frame_type types[] = {
        {BLF_CAN_MESSAGE, 2, 16, read_message, 2},
        {86, 2, 16, read_message, 2}, /* CAN_MESSAGE2 */
        {BLF_CAN_FD_MESSAGE, 2, 20, read_fd_message, 2},
        {101, 1, 40, read_fd_message_64, 34}, /* CAN_FD_MESSAGE_64 */
        {2, 2, 2, read_error},                /* CAN_ERROR */
        {BLF_CAN_ERROR_EXT, 2, 9, read_extended_error},
        {104, 1, 6, read_fd_error}, /* CAN_FD_ERROR_64 */
    };
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if (types[i].type == type) {
            return &types[i];
        }
    }
    return NULL;
}

/* Year, month, weekday, day, hour, minute, second and millisecond, two bytes each. */
static int64_t read_start_time(const uint8_t *bytes)
{
    int field[8];
    for (size_t i = 0; i < COUNT_OF(field); i++) {
        field[i] = (int)get_le(bytes + 2 * i, 2);
    }
    return local_time((struct tm){.tm_year = field[0] - 1900, .tm_mon = field[1] - 1, .tm_mday = field[3]},
                      ((field[4] * 60 + field[5]) * 60 + field[6]) * SECOND + field[7] * MILLISECOND);
}

static enum input_result read_file_header(struct trace *trace, struct blf *blf)
{
    struct input *file = trace->input;
    enum input_result result = input_need(file, LEAST_FILE_HEADER);
    const size_t size = result == INPUT_OK ? (size_t)get_le(input_bytes(file) + 4, 4) : LEAST_FILE_HEADER;
    const bool is_plausible = size >= LEAST_FILE_HEADER && size <= MOST_FILE_HEADER;
    result = is_plausible && result == INPUT_OK ? input_need(file, size) : result;
    if (!is_plausible || result == INPUT_END) {
        error_set(&trace->origin.error, "%s: the header of this BLF file is cut off or damaged", trace->facts.name);
        return INPUT_FAILED;
    }
    if (result == INPUT_OK) {
        trace->facts.start_time = read_start_time(input_bytes(file) + FILE_START_TIME);
        blf->stated_size = get_le(input_bytes(file) + FILE_STATED_SIZE, 8);
        input_consume(file, size);
        trace->input = blf_containers_open(file);
        blf->in_objects = true;
    }
    return result;
}

static enum input_result report_object(struct trace *trace, const struct blf *blf, const char *cause)
{
    error_set(&trace->origin.error, "%s: byte %" PRIu64 UNPACKED ": %s", trace->facts.name, blf->object_offset, cause);
    return INPUT_DAMAGED;
}

static enum input_result read_frame(struct trace *trace, const struct blf_header *header, struct frame *frame,
                                    bool *is_frame)
{
    const struct frame_type *type = frame_type_of(header->type);
    if (header->header_size < LEAST_OBJECT_HEADER || header->size - header->header_size < type->least_body ||
        header->size > MOST_FRAME_OBJECT) {
        return report_object(trace, trace->state, "the size of this object is wrong for a CAN frame");
    }
    const enum input_result result = input_need(trace->input, header->size);
    if (result != INPUT_OK) {
        return result;
    }
    const uint8_t *bytes = input_bytes(trace->input);
    const int64_t step = get_le(bytes + OBJECT_FLAGS, 4) == TIME_IN_10_US ? 10 * MICROSECOND : 1;
    const uint64_t ticks = get_le(bytes + OBJECT_TIME, 8);
    const struct body body = {bytes + header->header_size, header->size - header->header_size};
    *is_frame = type->direction_at == 0 || (body.bytes[type->direction_at] & DIRECTION_MASK) != DIRECTION_REQUEST;
    if (!*is_frame) {
        return INPUT_OK;
    }
    *frame = (struct frame){0};
    type->read(body, frame);
    if (ticks <= (uint64_t)(LONGEST_TIME / step)) {
        frame->time = (int64_t)ticks * step;
    } else {
        frame->flags |= FRAME_UNTIMED;
    }
    trace_note_step(trace, step);
    trace_set_channel_number(trace, (uint32_t)get_le(body.bytes, type->channel_size));
    input_consume(trace->input, header->size);
    return INPUT_OK;
}

/* Sets `*inside` if it stops in the middle of an object. */
static enum input_result read_next_frame(struct trace *trace, struct blf *blf, struct frame *frame, bool *inside)
{
    struct blf_header header = {0};
    enum input_result result = INPUT_OK;
    while (result == INPUT_OK) {
        result = input_skip(trace->input, &blf->to_skip);
        *inside = result != INPUT_OK;
        result = *inside ? result : blf_find_object(trace->input, UNPACKED, &blf->search, &header);
        if (result != INPUT_OK) {
            break;
        }
        blf->object_offset = input_offset(trace->input);
        if (frame_type_of(header.type) != NULL) {
            bool is_frame = true;
            *inside = true;
            result = read_frame(trace, &header, frame, &is_frame);
            if (is_frame) {
                return result;
            }
        }
        if (header.type == TYPE_DATA_LOST_BEGIN) {
            *inside = true;
            return report_object(trace, blf, "the recorder lost data here");
        }
        blf->to_skip = header.size;
    }
    return result;
}

/* A file cut between two containers shows it only by the size in its header. */
static enum trace_result judge_end(struct trace *trace, const struct blf *blf, bool inside)
{
    const uint64_t size = trace->input->below->buffer_offset + trace->input->below->end;
    if (inside) {
        trace->finished = true;
        return trace_result_of(report_object(trace, blf, "the recording ends in the middle of this object"));
    }
    if (!blf->saw_damage && size + BLF_SIGNATURE_SIZE <= blf->stated_size) {
        trace->finished = true;
        return record_damaged(trace, size, "the recording is cut off here; its header states %" PRIu64 " bytes",
                              blf->stated_size);
    }
    return TRACE_END;
}

static enum trace_result read_record(struct trace *trace, struct frame *frame)
{
    struct blf *blf = trace->state;
    bool inside = false;
    enum input_result result = blf->in_objects ? INPUT_OK : read_file_header(trace, blf);
    result = result == INPUT_OK ? read_next_frame(trace, blf, frame, &inside) : result;
    if (result == INPUT_DAMAGED) {
        /* Whatever was begun is lost with it; the next signature is where reading goes on. */
        struct input *input = trace->input;
        const bool has_header = input_available(input) >= BLF_BASE_HEADER_SIZE;
        input_consume(input, !has_header ? input_available(input) : inside ? BLF_SIGNATURE_SIZE : 0);
        blf->to_skip = 0;
        blf->search.lost = true;
        blf->saw_damage = true;
    }
    if (result == INPUT_END) {
        return judge_end(trace, blf, inside);
    }
    return result == INPUT_OK ? TRACE_FRAME : trace_result_of(result);
}

static bool owns_magic(uint32_t magic)
{
    return magic == FILE_SIGNATURE;
}

const struct trace_format blf_format = {"Vector BLF", sizeof(struct blf), .owns_magic = owns_magic,
                                        .read = read_record};
