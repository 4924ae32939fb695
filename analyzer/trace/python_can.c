/* python-can's own formats: the CSV of its CSVWriter, and the text of its Printer and of can_logger's screen. */
#include "analyzer/trace/causes.h"
#include "analyzer/trace/cells.h"
#include "analyzer/trace/events.h"
#include "analyzer/trace/format.h"

#define HEADING "timestamp,arbitration_id,extended,remote,error,dlc,data"

enum {
    CELL_TIME,
    CELL_ID,
    CELL_EXTENDED,
    CELL_REMOTE,
    CELL_ERROR,
    CELL_LENGTH,
    CELL_DATA,
    BASE64_BITS = 6,
};

/* The members of a can.Message, but for its time and data. */
struct python_message {
    uint32_t id;
    uint32_t length;
    bool extended;
    bool remote;
    bool error;
    bool is_fd;
};

struct python_csv {
    char delimiter; /* 0 until the heading has been read */
};

/* `frame` holds the bytes that were written. Only SocketCAN's error frames, which have eight, say what happened. */
static const char *finish_frame(const struct python_message *message, struct frame *frame)
{
    if (message->error) {
        if (frame->length == CAN_ERR_DLC && message->id != 0) {
            frame->flags = FRAME_ERROR;
            frame->id = message->id & CAN_ERR_MASK;
        } else {
            *frame = (struct frame){.time = frame->time};
            event_bus_error(frame, 0, 0);
        }
        return NULL;
    }
    if (!frame_set_id(frame, message->id, message->extended)) {
        return BAD_IDENTIFIER;
    }
    if (message->remote) {
        frame->flags |= FRAME_REMOTE;
        frame->length = length_of_code(message->length, false);
        return NULL;
    }
    frame->flags |= message->is_fd || frame->length > FRAME_CLASSIC_SIZE ? FRAME_FD : 0;
    return frame->length == message->length || frame->length == length_of_code(message->length, false) ? NULL
                                                                                                       : SHORT_DATA;
}

/* Python writes the shortest form of a float: 1e-05, or 1700000000.1330001 for want of precision. */
static bool parse_float_time(struct span cell, struct timestamp *timestamp)
{
    uint32_t exponent = 0;
    if (!take_timestamp(&cell, SECOND, timestamp) || (take_prefix(&cell, "e-") && !take_number(&cell, 10, &exponent))) {
        return false;
    }
    for (; exponent > 0 && timestamp->time > 0; exponent--) {
        timestamp->time /= 10;
        timestamp->step /= 10;
    }
    timestamp->time = earlier((timestamp->time + MICROSECOND / 2) / MICROSECOND * MICROSECOND, LONGEST_TIME);
    timestamp->step = later(timestamp->step, MICROSECOND);
    return span_is_empty(cell);
}

static bool parse_base64(struct span cell, struct frame *frame)
{
    static const char alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    uint32_t bits = 0;
    unsigned count = 0;
    for (; !span_is_empty(cell) && *cell.at != '='; cell.at++) {
        const char *digit = memchr(alphabet, *cell.at, sizeof alphabet - 1);
        if (digit == NULL || frame->length == FRAME_FD_SIZE) {
            return false;
        }
        bits = (bits & UINT8_MAX) << BASE64_BITS | (uint32_t)(digit - alphabet);
        count += BASE64_BITS;
        if (count >= 8) {
            count -= 8;
            frame->data[frame->length++] = (uint8_t)(bits >> count);
        }
    }
    while (take_character(&cell, '=')) {
    }
    return span_is_empty(cell);
}

static bool parse_message_cells(const struct cells *cells, struct python_message *message)
{
    struct span id = cells->at[CELL_ID];
    return take_prefix(&id, "0x") && span_number(id, 16, &message->id) &&
           cell_flag(cells->at[CELL_EXTENDED], &message->extended) &&
           cell_flag(cells->at[CELL_REMOTE], &message->remote) && cell_flag(cells->at[CELL_ERROR], &message->error) &&
           span_number(cells->at[CELL_LENGTH], 10, &message->length);
}

static const char *parse_row(struct trace *trace, const struct cells *cells, struct frame *frame)
{
    struct python_message message = {0};
    struct timestamp timestamp;
    if (!parse_float_time(cells->at[CELL_TIME], &timestamp)) {
        return "the time is not a number of seconds";
    }
    if (!parse_message_cells(cells, &message)) {
        return "the identifier, flags and length do not have the form '0x70a,0,0,0,1'";
    }
    frame->time = timestamp.time;
    trace_note_step(trace, timestamp.step);
    return parse_base64(cells->at[CELL_DATA], frame) ? finish_frame(&message, frame) : "the data is not Base64";
}

static bool owns_csv_line(struct span line)
{
    return heading_delimiter(line, HEADING) != '\0';
}

static enum line_result parse_csv_line(struct trace *trace, struct span line, struct frame *frame)
{
    struct python_csv *csv = trace->state;
    struct cells cells;
    if (digit_value(*line.at) > 9 && owns_csv_line(line)) {
        csv->delimiter = heading_delimiter(line, HEADING);
        return LINE_OTHER;
    }
    if (has_only_delimiters(line) || is_title(line, csv->delimiter)) {
        return LINE_OTHER;
    }
    split_cells(line, csv->delimiter, &cells);
    const char *problem = csv->delimiter == '\0' ? NO_HEADING : parse_row(trace, &cells, frame);
    if (problem != NULL) {
        return line_damaged(trace, problem);
    }
    trace_set_channel(trace, span_of(""));
    return LINE_FRAME;
}

static bool are_row_cells(const struct cells *cells)
{
    struct python_message message;
    return parse_message_cells(cells, &message);
}

static bool is_csv_row(struct span line)
{
    return splits_into(line, are_row_cells);
}

/* "Timestamp: 1.000000    ID: 070a" */
static bool take_time_and_id(struct span *line, struct timestamp *timestamp, uint32_t *id)
{
    if (!take_prefix(line, "Timestamp:")) {
        return false;
    }
    skip_blanks(line);
    return take_timestamp(line, SECOND, timestamp) && span_is(take_word(line), "ID:") &&
           span_number(take_word(line), 16, id);
}

/* "S Rx E R F BS EI    DL:  1". Version 3 has no direction and writes "DLC:". */
static bool take_flags_and_length(struct span *line, struct python_message *message)
{
    for (struct span word = take_word(line); !span_is_empty(word); word = take_word(line)) {
        if (span_is(word, "DL:") || span_is(word, "DLC:")) {
            return span_number(take_word(line), 10, &message->length) && message->length <= FRAME_FD_SIZE;
        }
        message->extended |= span_is(word, "X");
        message->error |= span_is(word, "E");
        message->remote |= span_is(word, "R");
        message->is_fd |= span_is(word, "F");
    }
    return false;
}

static enum line_result parse_text_line(struct trace *trace, struct span line, struct frame *frame)
{
    struct python_message message = {0};
    struct timestamp timestamp;
    if (span_starts(line, "Connected to ") || span_starts(line, "Can Logger (")) {
        return LINE_OTHER;
    }
    if (!take_time_and_id(&line, &timestamp, &message.id) || !take_flags_and_length(&line, &message)) {
        return line_damaged(trace, "this is not a valid line of python-can's output");
    }
    while (frame->length < FRAME_FD_SIZE && take_bytes(&line, 16, 1, &frame->data[frame->length])) {
        frame->length++;
    }
    frame->time = timestamp.time;
    const char *problem = finish_frame(&message, frame);
    if (problem != NULL) {
        return line_damaged(trace, problem);
    }
    trace_note_step(trace, timestamp.step);
    trace_set_channel(trace, take_through(&line, "Channel:") ? span_trim(line) : span_of(""));
    return LINE_FRAME;
}

static bool owns_text_line(struct span line)
{
    struct timestamp timestamp;
    uint32_t id = 0;
    return take_time_and_id(&line, &timestamp, &id);
}

const struct trace_format python_csv_format = {"python-can CSV", sizeof(struct python_csv), owns_csv_line,
                                               parse_csv_line,   .read = read_text_record,  .is_row = is_csv_row};
const struct trace_format python_text_format = {"python-can text", 1, owns_text_line, parse_text_line,
                                                .read = read_text_record};
