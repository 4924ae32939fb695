/* PEAK's trace files. Versions 1.0 to 1.3 have fixed columns; from 2.0 on the header lists them. */
#include "analyzer/trace/causes.h"
#include "analyzer/trace/events.h"
#include "analyzer/trace/format.h"
#include "analyzer/trace/vendor_codes.h"

#include <stdio.h>

#define STATUS_ID UINT32_C(0xFFFFFFFF)

enum {
    STANDARD_DIGITS = 4,
};

struct trc {
    char columns[24]; /* the letters of $COLUMNS */
};

/* The words of a line, whichever version wrote it. */
struct record {
    struct span time;
    struct span type;
    struct span bus;
    struct span id;
    struct span length;
    bool length_is_code;
    struct span data;
};

static int64_t parse_start_time(struct span value)
{
    struct timestamp days; /* read as if they were seconds */
    if (!take_timestamp(&value, SECOND, &days) || !span_is_empty(value) || days.time / SECOND > 100000 ||
        days.time / SECOND < TRC_DAYS_BEFORE_1970) {
        return 0;
    }
    const int64_t time_of_day = (days.time % SECOND * (DAY / SECOND) + MILLISECOND / 2) / MILLISECOND * MILLISECOND;
    return local_time(calendar_date((uint32_t)(days.time / SECOND - TRC_DAYS_BEFORE_1970)), time_of_day);
}

/*
 * "17.05.2024 12:04:45.485" or "2024-05-17 12:04:45.485". Version 1.0 has no other start time, and python-can 4.1
 * no other that is valid. With slashes, the order of day and month cannot be told.
 */
static int64_t parse_start_comment(struct span line)
{
    const struct span day = take_word(&line);
    struct span dotted = day;
    struct timestamp clock;
    struct tm date;
    skip_blanks(&line);
    const bool has_date = take_date(&dotted, '.', &date) || parse_iso_date(day, &date);
    return has_date && take_time_of_day(&line, &clock) ? local_time(date, clock.time) : 0;
}

static void parse_comment(struct trace *trace, struct span line)
{
    struct trc *trc = trace->state;
    if (take_prefix(&line, ";$FILEVERSION=")) {
        snprintf(trc->columns, sizeof trc->columns, "%s", span_starts(line, "2.0") ? "NOTIdlD" : "NOTBIdRLD");
    } else if (take_prefix(&line, ";$STARTTIME=") && trace->facts.start_time == 0) {
        trace->facts.start_time = parse_start_time(line);
    } else if (take_prefix(&line, ";$COLUMNS=")) {
        size_t count = 0;
        for (; !span_is_empty(line) && count + 1 < sizeof trc->columns; line.at++) {
            if (*line.at != ',' && !is_blank(*line.at)) {
                trc->columns[count++] = *line.at;
            }
        }
        trc->columns[count] = '\0';
    } else if (trace->facts.channel_count == 0 && take_through(&line, "Start time:")) {
        const int64_t start = parse_start_comment(line);
        trace->facts.start_time = start != 0 ? start : trace->facts.start_time;
    }
}

static bool is_old_type(struct span word)
{
    return is_direction(word) || span_is(word, "Warng") || span_is(word, "Error");
}

/* After the number: time, bus (from 1.2), type (from 1.1), identifier, a dash (1.3), length code, data. */
static struct record split_version_1(struct span line)
{
    struct record record = {.time = take_word(&line), .length_is_code = true};
    record.type = record.bus = (struct span){line.at, line.at};
    record.id = take_word(&line);
    if (is_old_type(peek_word(line))) {
        record.bus = record.id;
        record.id = take_word(&line);
    }
    if (is_old_type(record.id)) {
        record.type = record.id;
        record.id = take_word(&line);
    }
    record.length = take_word(&line);
    if (span_is(record.length, "-")) {
        record.length = take_word(&line);
    }
    record.data = line;
    return record;
}

static bool is_event(struct span type)
{
    return span_is(type, "ST") || span_is(type, "ER") || span_is(type, "EC") || span_is(type, "EV");
}

/* An event leaves columns blank, so its `data` is all that follows its type and bus. */
static struct record split_version_2(const char *columns, struct span line)
{
    const struct span none = {line.at, line.at};
    struct record record = {none, none, none, none, none};
    for (; *columns != '\0' && *columns != 'D' && (strchr("NOB", *columns) || !is_event(record.type)); columns++) {
        const struct span word = take_word(&line);
        switch (*columns) {
        case 'O':
            record.time = word;
            break;
        case 'T':
            record.type = word;
            break;
        case 'B':
            record.bus = word;
            break;
        case 'I':
            record.id = word;
            break;
        case 'L':
        case 'l':
            record.length = word;
            record.length_is_code = *columns == 'L';
            break;
        default:
            break;
        }
    }
    record.data = line;
    return record;
}

static bool take_last_bytes(struct span words, size_t count, uint8_t *bytes)
{
    struct span last = words;
    for (size_t i = 0; i < count; i++) {
        last.at = take_last_word(&words).at;
    }
    return take_bytes(&last, 16, count, bytes);
}

static enum line_result set_status(const uint8_t bytes[4], struct frame *frame)
{
    const uint32_t status = (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
    const uint8_t problems =
        ((status & (TRC_STATUS_OVERRUN | TRC_STATUS_QUEUE_OVERRUN)) != 0 ? CAN_ERR_CRTL_RX_OVERFLOW : 0) |
        ((status & (TRC_STATUS_BUS_LIGHT | TRC_STATUS_BUS_HEAVY)) != 0 ? CONTROLLER_WARNING : 0) |
        ((status & TRC_STATUS_PASSIVE) != 0 ? CONTROLLER_PASSIVE : 0);
    if (problems != 0) {
        event_controller(frame, problems);
    }
    if ((status & TRC_STATUS_BUS_OFF) != 0) {
        event_bus_off(frame);
    }
    return (frame->flags & FRAME_ERROR) != 0 ? LINE_FRAME : LINE_OTHER;
}

/* `bytes` are the direction (0 while sending), the place in the frame, and the receive and transmit error counts. */
static enum line_result set_error(uint32_t kind, const uint8_t bytes[4], struct frame *frame)
{
    const uint8_t type =
        ((kind & TRC_ERROR_BIT) != 0 ? CAN_ERR_PROT_BIT : 0) | ((kind & TRC_ERROR_FORM) != 0 ? CAN_ERR_PROT_FORM : 0) |
        ((kind & TRC_ERROR_STUFF) != 0 ? CAN_ERR_PROT_STUFF : 0) | (bytes[0] == 0 ? CAN_ERR_PROT_TX : 0);
    if (kind == 0) {
        return LINE_OTHER; /* only a counter has changed */
    }
    event_bus_error(frame, type, bytes[1] & CAPTURE_LOCATION);
    event_counters(frame, bytes[3], bytes[2]);
    return LINE_FRAME;
}

static enum line_result parse_event(struct trace *trace, const struct record *record, struct frame *frame)
{
    uint8_t bytes[5];
    if (span_is(record->type, "ST")) {
        return take_last_bytes(record->data, 4, bytes) ? set_status(bytes, frame) : line_damaged(trace, SHORT_DATA);
    }
    if (span_is(record->type, "ER")) {
        return take_last_bytes(record->data, 5, bytes) ? set_error(bytes[0], bytes + 1, frame)
                                                       : line_damaged(trace, SHORT_DATA);
    }
    return LINE_OTHER;
}

static bool is_fd_type(struct span type)
{
    return span_is(type, "FD") || span_is(type, "FB") || span_is(type, "FE") || span_is(type, "BI");
}

static bool is_frame_type(struct span type)
{
    return span_is(type, "DT") || span_is(type, "RR") || is_fd_type(type);
}

static enum line_result parse_payload(struct trace *trace, const struct record *record, struct frame *frame)
{
    struct span data = record->data;
    const bool is_fd = is_fd_type(record->type);
    uint32_t length = 0;
    if (!span_number(record->length, 10, &length) || length > (record->length_is_code ? CANFD_MAX_DLC
                                                               : is_fd                ? FRAME_FD_SIZE
                                                                                      : FRAME_CLASSIC_SIZE)) {
        return line_damaged(trace, BAD_LENGTH);
    }
    frame->length = record->length_is_code ? length_of_code(length, is_fd) : (uint8_t)length;
    frame->flags |= is_fd ? FRAME_FD : 0;
    if (!is_fd && (span_is(record->type, "RR") || span_is(peek_word(data), "RTR"))) {
        frame->flags |= FRAME_REMOTE;
        return LINE_FRAME;
    }
    if (!take_bytes(&data, 16, frame->length, frame->data)) {
        return line_damaged(trace, SHORT_DATA);
    }
    skip_blanks(&data);
    if (span_is_empty(data) || *data.at == '-' || *data.at == ';') {
        return LINE_FRAME;
    }
    return !is_fd && length > FRAME_CLASSIC_SIZE ? line_has_surplus(trace, frame)
                                                 : line_damaged(trace, TEXT_AFTER_DATA);
}

static enum line_result parse_message(struct trace *trace, const struct record *record, struct frame *frame)
{
    struct span data = span_trim(record->data);
    uint8_t bytes[4];
    uint32_t id = 0;
    if (!span_number(record->id, 16, &id)) {
        return line_damaged(trace, "the identifier is not a hexadecimal number");
    }
    if (id == STATUS_ID || span_is(record->type, "Warng")) {
        return take_bytes(&data, 16, 4, bytes) ? set_status(bytes, frame) : line_damaged(trace, SHORT_DATA);
    }
    if (take_prefix(&data, "ERROR") || span_is(record->type, "Error")) {
        return take_bytes(&data, 16, 4, bytes) ? set_error(id, bytes, frame) : line_damaged(trace, SHORT_DATA);
    }
    if (!frame_set_id(frame, id, span_length(record->id) > STANDARD_DIGITS)) {
        return line_damaged(trace, "the identifier has more than 29 bits");
    }
    return parse_payload(trace, record, frame);
}

static bool take_version_1_number(struct span *line)
{
    struct span rest = *line;
    uint32_t number = 0;
    const bool found = take_number(&rest, 10, &number) && take_character(&rest, ')');
    *line = found ? rest : *line;
    return found;
}

static bool parse_time(struct span word, struct timestamp *timestamp)
{
    return take_timestamp(&word, MILLISECOND, timestamp) && span_is_empty(word);
}

static enum line_result parse_line(struct trace *trace, struct span line, struct frame *frame)
{
    const struct trc *trc = trace->state;
    struct timestamp timestamp;
    if (*line.at == ';') {
        parse_comment(trace, line);
        return LINE_OTHER;
    }
    const bool is_version_1 = take_version_1_number(&line);
    const struct record record = is_version_1 ? split_version_1(line) : split_version_2(trc->columns, line);
    if (!parse_time(record.time, &timestamp)) {
        return line_damaged(trace, "this is not a valid line of a TRC file");
    }
    frame->time = timestamp.time;
    trace_note_step(trace, timestamp.step);
    const bool is_message = is_version_1 || is_frame_type(record.type);
    if (!is_message && !is_event(record.type)) {
        return line_damaged(trace, "the record type is unknown");
    }
    const enum line_result result =
        is_message ? parse_message(trace, &record, frame) : parse_event(trace, &record, frame);
    if (line_gave_frame(trace, result)) {
        trace_set_channel(trace, record.bus);
    }
    return result;
}

static bool owns_line(struct span line)
{
    struct timestamp timestamp;
    uint32_t number = 0;
    if (!take_version_1_number(&line)) {
        return span_starts(line, ";$FILEVERSION=") || span_starts(line, ";$COLUMNS=");
    }
    const struct record record = split_version_1(line);
    return parse_time(record.time, &timestamp) && span_number(record.id, 16, &number) &&
           span_number(record.length, 10, &number);
}

/* From version 2.0 on, the columns cannot be told without the header. */
static bool is_row(struct span line)
{
    struct timestamp timestamp;
    const struct record record = split_version_2("NOT", line);
    return parse_time(record.time, &timestamp) && is_frame_type(record.type);
}

const struct trace_format trc_format = {"PEAK TRC", sizeof(struct trc),       owns_line,
                                        parse_line, .read = read_text_record, .is_row = is_row};
