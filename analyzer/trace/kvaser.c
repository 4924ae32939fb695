/* The text logs of Kvaser's CanKing. They say neither the base of their numbers nor what their times count from. */
#include "analyzer/trace/causes.h"
#include "analyzer/trace/events.h"
#include "analyzer/trace/time_trend.h"

enum {
    PADDED_ID_DIGITS = 8,
};

struct kvaser {
    bool hexadecimal; /* as the last line that showed it */
    struct time_trend trend;
};

/* " 0    0000070A X       1  05      0.100000 R" */
struct kvaser_row {
    struct span channel;
    struct span id;
    struct span body; /* flags, length and data */
    struct timestamp timestamp;
};

static bool split_row(struct span line, struct kvaser_row *row)
{
    uint32_t channel = 0;
    const struct span direction = take_last_word(&line);
    struct span time = take_last_word(&line);
    row->channel = take_word(&line);
    row->id = take_word(&line);
    row->body = line;
    return (span_is(direction, "R") || span_is(direction, "T")) && span_number(row->channel, 10, &channel) &&
           !span_is_empty(row->body) && take_timestamp(&time, SECOND, &row->timestamp) && span_is_empty(time) &&
           row->timestamp.step < SECOND;
}

static bool probe(struct span line, struct timestamp *timestamp)
{
    struct kvaser_row row = {0};
    const bool is_frame = split_row(line, &row);
    *timestamp = row.timestamp;
    return is_frame;
}

static bool is_row(struct span line)
{
    struct timestamp timestamp;
    return probe(line, &timestamp);
}

static bool owns_line(struct span line)
{
    return span_is(take_word(&line), "Chn") && span_is(take_word(&line), "Identifier");
}

/* Hexadecimal numbers are padded with zeros, a byte to two digits. */
static void learn_base(struct kvaser *kvaser, struct span id, struct span data)
{
    uint32_t number = 0;
    if (!span_number(id, 10, &number) ||
        (*id.at == '0' && span_length(id) > 1 && span_length(id) <= PADDED_ID_DIGITS)) {
        kvaser->hexadecimal = true;
    }
    for (struct span word = take_word(&data); !span_is_empty(word); word = take_word(&data)) {
        if (!span_number(word, 10, &number) || (span_length(word) == 2 && *word.at == '0')) {
            kvaser->hexadecimal = true;
            return;
        }
        if (span_length(word) != 2 && (span_length(id) != PADDED_ID_DIGITS || *id.at != '0')) {
            kvaser->hexadecimal = false;
        }
    }
}

static const char *parse_frame(struct kvaser *kvaser, const struct kvaser_row *row, struct frame *frame)
{
    struct span body = row->body;
    bool extended = false;
    uint32_t number = 0;
    if (span_contains(body, "ErrorFrame")) {
        event_bus_error(frame, 0, 0);
        return NULL;
    }
    for (skip_blanks(&body); !span_is_empty(body) && digit_value(*body.at) > 9; body.at++) {
        if (*body.at != 'X' && *body.at != 'R' && !is_blank(*body.at)) {
            return "a flag is neither X nor R";
        }
        extended |= *body.at == 'X';
        frame->flags |= *body.at == 'R' ? FRAME_REMOTE : 0;
    }
    if (!span_number(take_word(&body), 10, &number) || number > CANFD_MAX_DLC) {
        return BAD_LENGTH;
    }
    frame->length = length_of_code(number, false);
    learn_base(kvaser, row->id, body);
    const unsigned base = kvaser->hexadecimal ? 16 : 10;
    if (!span_number(row->id, base, &number) || !frame_set_id(frame, number, extended)) {
        return BAD_IDENTIFIER;
    }
    const bool is_whole = take_bytes(&body, base, frame->length, frame->data) && span_is_empty(span_trim(body));
    return is_whole || (frame->flags & FRAME_REMOTE) != 0 ? NULL : SHORT_DATA;
}

static enum line_result parse_line(struct trace *trace, struct span line, struct frame *frame)
{
    struct kvaser *kvaser = trace->state;
    struct kvaser_row row;
    if (!split_row(line, &row)) {
        const bool is_other = owns_line(line) || span_starts(line, "Logging ");
        return is_other ? LINE_OTHER : line_damaged(trace, "this is not a valid line of a CanKing log");
    }
    if (kvaser->trend.frames == 0) {
        time_trend_start(&kvaser->trend, trace, row.timestamp.time, probe);
    }
    frame->time = time_trend_resolve(&kvaser->trend, trace, row.timestamp.time);
    const char *problem = parse_frame(kvaser, &row, frame);
    if (problem != NULL) {
        return line_damaged(trace, problem);
    }
    trace_note_step(trace, row.timestamp.step);
    trace_set_channel(trace, row.channel);
    return LINE_FRAME;
}

const struct trace_format kvaser_format = {"Kvaser CanKing", sizeof(struct kvaser),    owns_line,
                                           parse_line,       .read = read_text_record, .is_row = is_row};
