/* BUSMASTER's CAN logs. A file may hold several logging sessions, each with a header. */
#include "analyzer/trace/causes.h"
#include "analyzer/trace/events.h"
#include "analyzer/trace/format.h"

#define MARK "***"
/* An absolute time above this on a session's first frame counts from the connection, not from the session's start. */
#define LATEST_FIRST_FRAME (10 * SECOND)

enum time_mode {
    TIME_SYSTEM,   /* the time of day */
    TIME_ABSOLUTE, /* since the connection was made, or since the session began */
    TIME_RELATIVE, /* since the frame before */
};

struct logging_session {
    bool decimal;
    enum time_mode mode;
    int64_t start; /* Unix time; 0 if the header has none */
    int64_t start_of_day;
    bool has_frame;
    int64_t shift;    /* from the times in its lines to frame times */
    int64_t previous; /* time of the line before, as written */
};

/* "09:00:00:1000", with a colon before the fraction. */
static bool take_clock(struct span *line, struct timestamp *timestamp)
{
    char text[sizeof "99999:59:59:999999"];
    const struct span word = take_word(line);
    const char *colon = memrchr(word.at, ':', span_length(word));
    if (colon == NULL || span_length(word) > sizeof text) {
        return false;
    }
    memcpy(text, word.at, span_length(word));
    text[colon - word.at] = '.';
    struct span clock = {text, text + span_length(word)};
    return take_time_of_day(&clock, timestamp) && span_is_empty(clock);
}

/* "5:3:2026 9:0:7:45***": the day comes first, and the milliseconds have no leading zeros. */
static void parse_start(struct logging_session *session, struct span line)
{
    static const int64_t units[] = {HOUR, MINUTE, SECOND, MILLISECOND};
    struct tm date;
    int64_t time_of_day = 0;
    skip_blanks(&line);
    if (!take_date(&line, ':', &date)) {
        return;
    }
    skip_blanks(&line);
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        uint32_t count = 0;
        if (!take_number(&line, 10, &count) || count >= 1000) {
            return;
        }
        time_of_day += count * units[i];
        take_character(&line, ':');
    }
    session->start = local_time(date, time_of_day);
    session->start_of_day = time_of_day;
}

static void parse_header(struct logging_session *session, struct span line)
{
    if (span_starts(line, "[START LOGGING")) {
        *session = (struct logging_session){0};
    } else if (take_prefix(&line, "START DATE AND TIME")) {
        parse_start(session, line);
    } else if (span_starts(line, "DEC" MARK)) {
        session->decimal = true;
    } else if (span_starts(line, "ABSOLUTE MODE")) {
        session->mode = TIME_ABSOLUTE;
    } else if (span_starts(line, "RELATIVE MODE")) {
        session->mode = TIME_RELATIVE;
    }
}

/* Finds the Unix time that the session's times count from. The hours of a time of day go on past 24. */
static void place_session(struct trace *trace, struct logging_session *session, int64_t first_time)
{
    int64_t zero = session->start;
    if (session->mode == TIME_SYSTEM) {
        zero -= session->start_of_day + (first_time - session->start_of_day + DAY + DAY / 2) / DAY * DAY - DAY;
    } else if (session->mode == TIME_ABSOLUTE && first_time > LATEST_FIRST_FRAME) {
        zero -= first_time;
    }
    if (session->start == 0 || zero <= 0) {
        return;
    }
    if (trace->facts.channel_count == 0) {
        trace->facts.start_time = zero;
    } else if (trace->facts.start_time != 0) {
        session->shift = later(zero - trace->facts.start_time, 0);
    }
}

static int64_t frame_time(struct trace *trace, struct logging_session *session, int64_t written)
{
    if (!session->has_frame) {
        session->has_frame = true;
        place_session(trace, session, written);
    } else if (session->mode == TIME_RELATIVE) {
        session->shift = add_times(session->shift, session->previous);
    } else if (session->mode == TIME_SYSTEM && written < session->previous - DAY / 2) {
        session->shift = add_times(session->shift, DAY); /* other writers of the format go back to 00 at midnight */
    }
    session->previous = written;
    return add_times(session->shift, written);
}

/* After the channel: "0x70A s 1 05". The type is s or x, then r for a remote frame or -fd. */
static const char *parse_frame(struct span line, unsigned base, struct frame *frame)
{
    struct span id = take_word(&line);
    struct span type = take_word(&line);
    uint32_t number = 0;
    if (span_starts(id, "ERR") || span_starts(type, "ERR")) {
        event_bus_error(frame, 0, 0);
        return NULL;
    }
    const bool extended = take_prefix(&type, "x");
    if (!(extended || take_prefix(&type, "s")) ||
        !(span_is_empty(type) || span_is(type, "r") || span_is(type, "-fd"))) {
        return "the frame type is not s, x, sr or xr";
    }
    const unsigned id_base = take_prefix(&id, "0x") ? 16 : base;
    if (!span_number(id, id_base, &number) || !frame_set_id(frame, number, extended)) {
        return BAD_IDENTIFIER;
    }
    const bool is_remote = span_is(type, "r");
    if (!span_number(take_word(&line), 10, &number) || number > (is_remote ? FRAME_CLASSIC_SIZE : FRAME_FD_SIZE)) {
        return BAD_LENGTH;
    }
    frame->length = (uint8_t)number;
    frame->flags |= is_remote ? FRAME_REMOTE : !span_is_empty(type) || number > FRAME_CLASSIC_SIZE ? FRAME_FD : 0;
    return is_remote || (take_bytes(&line, base, number, frame->data) && span_is_empty(line)) ? NULL : SHORT_DATA;
}

static bool take_time_and_direction(struct span *line, struct timestamp *timestamp)
{
    return take_clock(line, timestamp) && is_direction(take_word(line));
}

static enum line_result parse_line(struct trace *trace, struct span line, struct frame *frame)
{
    struct logging_session *session = trace->state;
    struct timestamp timestamp;
    if (take_prefix(&line, MARK)) {
        parse_header(session, line);
        return LINE_OTHER;
    }
    if (!take_time_and_direction(&line, &timestamp)) {
        return line_damaged(trace, "this is not a valid line of a BUSMASTER CAN log");
    }
    frame->time = frame_time(trace, session, timestamp.time);
    const struct span channel = take_word(&line);
    const char *problem = parse_frame(line, session->decimal ? 10 : 16, frame);
    if (problem != NULL) {
        return line_damaged(trace, problem);
    }
    trace_note_step(trace, timestamp.step);
    trace_set_channel(trace, channel);
    return LINE_FRAME;
}

static bool owns_line(struct span line)
{
    return span_starts(line, MARK "BUSMASTER") || span_starts(line, MARK "[START LOGGING");
}

static bool is_row(struct span line)
{
    struct timestamp timestamp;
    return take_time_and_direction(&line, &timestamp);
}

const struct trace_format busmaster_format = {"BUSMASTER log", sizeof(struct logging_session), owns_line,
                                              parse_line,      .read = read_text_record,       .is_row = is_row};
