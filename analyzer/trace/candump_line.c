#include "analyzer/trace/candump_line.h"

#include "analyzer/trace/causes.h"
#include "canopen/bus/kernel_frame.h"

enum {
    STANDARD_DIGITS = 3,
    EXTENDED_DIGITS = 8,
    DATE_LENGTH = sizeof "2024-05-17" - 1,
    BINARY_DIGITS = 8,
};

static const char not_a_frame[] = "this is not a valid candump line";
static const char bad_identifier[] = "the identifier does not have 3 or 8 hexadecimal digits, or is out of range";
static const char too_long[] = "there are too many data bytes for one frame";

/* After the opening parenthesis: "1715940285.485261)" or, from -tA, "2024-05-17 12:04:45.485261)". */
static bool take_line_time(struct span *line, struct candump_line *parts)
{
    skip_blanks(line);
    if (span_length(*line) > DATE_LENGTH && line->at[4] == '-') {
        parts->date = take_word(line);
        skip_blanks(line);
        return take_time_of_day(line, &parts->timestamp) && take_character(line, ')');
    }
    parts->short_seconds = span_length(*line) > 4 && memcmp(line->at, "000.", 4) == 0;
    return take_timestamp(line, SECOND, &parts->timestamp) && take_character(line, ')');
}

/* candump tells the kind of identifier by its width. Other writers of the format do not pad. */
static bool set_identifier(struct frame *frame, uint32_t id, size_t digits)
{
    if (digits <= STANDARD_DIGITS || (digits < EXTENDED_DIGITS && id <= CAN_SFF_MASK)) {
        frame->id = id;
        return id <= CAN_SFF_MASK;
    }
    frame_set_kernel_id(frame, id | CAN_EFF_FLAG);
    return digits <= EXTENDED_DIGITS && (id & CAN_RTR_FLAG) == 0;
}

static const char *take_packed_bytes(struct span *line, struct frame *frame, size_t most)
{
    const char *at = line->at;
    size_t length = 0;
    while (line->end - at >= 2) {
        const unsigned high = digit_value(at[0]);
        const unsigned low = digit_value(at[1]);
        if ((high | low) > 0xF) {
            if (at[0] != '.') {
                break;
            }
            at++;
            continue;
        }
        if (length == most) {
            return too_long;
        }
        frame->data[length++] = (uint8_t)(high << 4 | low);
        at += 2;
    }
    line->at = at;
    frame->length = (uint8_t)length;
    return NULL;
}

/* After "123#": "1122", "R", "R4" or "#0" and bytes; then perhaps a length code above 8, "_E", and a direction. */
static const char *parse_log_payload(struct span line, struct frame *frame)
{
    uint32_t number = 0;
    const char *problem = NULL;
    if (take_character(&line, '#')) {
        if (span_is_empty(line) || digit_value(*line.at++) > 0xF) {
            return "the CAN FD flags are missing";
        }
        frame->flags |= FRAME_FD;
        problem = take_packed_bytes(&line, frame, FRAME_FD_SIZE);
    } else if (take_character(&line, 'R') || take_character(&line, 'r')) {
        frame->flags |= FRAME_REMOTE;
        take_number(&line, 16, &number);
        frame->length = (uint8_t)earlier(number, FRAME_CLASSIC_SIZE);
    } else {
        problem = take_packed_bytes(&line, frame, FRAME_CLASSIC_SIZE);
    }
    if (problem != NULL || span_is_empty(line)) {
        return problem;
    }
    if (frame->length == FRAME_CLASSIC_SIZE && take_character(&line, '_')) {
        take_number(&line, 16, &number);
    }
    if (!span_is_empty(line) && !is_blank(*line.at)) {
        return *line.at == ':' ? CAN_XL_FRAME : "the data does not consist of pairs of hexadecimal digits";
    }
    skip_blanks(&line);
    const bool is_direction = span_is(line, "R") || span_is(line, "T");
    return span_is_empty(line) || is_direction ? NULL : TEXT_AFTER_DATA;
}

static bool take_binary_bytes(struct span *line, struct frame *frame)
{
    for (size_t i = 0; i < frame->length; i++) {
        const struct span word = take_word(line);
        uint32_t value = 0;
        if (span_length(word) != BINARY_DIGITS || !span_number(word, 2, &value)) {
            return false;
        }
        frame->data[i] = (uint8_t)value;
    }
    return true;
}

/* "[8]", "[08]" for CAN FD, or from -8 the length code itself: "{E}". */
static const char *take_screen_length(struct span *line, struct frame *frame)
{
    uint32_t length = 0;
    skip_blanks(line);
    const char *start = line->at;
    if (take_character(line, '{') && take_number(line, 16, &length) && take_character(line, '}')) {
        length = (uint32_t)earlier(length, FRAME_CLASSIC_SIZE);
    } else if (!take_character(line, '[') || !take_number(line, 10, &length) || !take_character(line, ']')) {
        return not_a_frame;
    }
    const bool is_fd = line->at - start > 3;
    frame->flags |= is_fd ? FRAME_FD : 0;
    frame->length = (uint8_t)length;
    return length > (is_fd ? FRAME_FD_SIZE : FRAME_CLASSIC_SIZE) ? too_long : NULL;
}

/* After the identifier: "[2]  11 22", then perhaps the bytes as text in quotes, or ERRORFRAME. */
static const char *parse_screen_payload(struct span line, struct frame *frame)
{
    const char *problem = take_screen_length(&line, frame);
    if (problem != NULL) {
        return problem;
    }
    skip_blanks(&line);
    if (span_starts(line, "remote request")) {
        frame->flags |= FRAME_REMOTE;
        return NULL;
    }
    const bool is_binary = span_length(peek_word(line)) == BINARY_DIGITS;
    if (!(is_binary ? take_binary_bytes(&line, frame) : take_bytes(&line, 16, frame->length, frame->data))) {
        return SHORT_DATA;
    }
    skip_blanks(&line);
    const bool is_known = span_is_empty(line) || *line.at == '\'' || *line.at == '#' || span_is(line, "ERRORFRAME");
    return is_known ? NULL : TEXT_AFTER_DATA;
}

/* The candump of the older canutils prints "<0x18a> [2] 11 22" and no interface. */
static const char *parse_bracketed(struct span line, struct frame *frame)
{
    const char *digits = line.at;
    uint32_t id = 0;
    if (!take_number(&line, 16, &id) || !set_identifier(frame, id, (size_t)(line.at - digits))) {
        return bad_identifier;
    }
    return take_character(&line, '>') ? parse_screen_payload(line, frame) : not_a_frame;
}

const char *candump_parse(struct span line, struct candump_line *parts, struct frame *frame)
{
    if (take_character(&line, '(') && !take_line_time(&line, parts)) {
        return "the timestamp is not a number in parentheses";
    }
    parts->channel = take_word(&line);
    skip_blanks(&line);
    if (!span_is_empty(parts->channel) && *parts->channel.at == '<' && take_prefix(&parts->channel, "<0x")) {
        parts->screen_form = true;
        parts->channel.end = parts->channel.at;
        return parse_bracketed((struct span){parts->channel.at, line.end}, frame);
    }
    if (span_length(line) > 2 && line.at[1] == 'X') { /* from -x: the direction and two CAN FD flags */
        take_word(&line);
        take_word(&line);
        take_word(&line);
        skip_blanks(&line);
    }
    const char *digits = line.at;
    uint32_t id = 0;
    if (!take_number(&line, 16, &id) || span_is_empty(line) || (*line.at != '#' && !is_blank(*line.at))) {
        return not_a_frame;
    }
    if (!set_identifier(frame, id, (size_t)(line.at - digits))) {
        return bad_identifier;
    }
    parts->screen_form = !take_character(&line, '#');
    return parts->screen_form ? parse_screen_payload(line, frame) : parse_log_payload(line, frame);
}
