/* The output of candump: what its lines mean together. */
#include "analyzer/trace/candump_alike.h"
#include "analyzer/trace/time_trend.h"

struct candump {
    bool started;
    bool may_be_deltas;
    struct time_trend trend;
    char date[sizeof "2024-05-17"];
    int64_t hour; /* of the day, and its start on `date` as Unix time */
    int64_t hour_start;
    bool after_error_frame;
    struct candump_pattern pattern;      /* of the last frame, whose channel is therefore the current one */
    uint8_t last_length[FRAME_ID_COUNT]; /* by the low bits of the identifier */
};

static bool probe(struct span line, struct timestamp *timestamp)
{
    struct candump_line parts = {0};
    struct frame frame = {0};
    const bool is_frame = !span_is_empty(line) && *line.at != '#' && candump_parse(line, &parts, &frame) == NULL;
    *timestamp = parts.timestamp;
    return is_frame;
}

static bool owns_line(struct span line)
{
    struct timestamp timestamp;
    return probe(line, &timestamp);
}

/* candump prints the time since the start (-tz) and since the last frame (-td) alike. */
static void start(struct trace *trace, struct candump *candump, const struct candump_line *first)
{
    candump->started = true;
    candump->may_be_deltas = first->screen_form && first->short_seconds;
    trace->facts.format = first->screen_form ? "candump screen output" : "candump log";
    time_trend_start(&candump->trend, trace, first->timestamp.time, probe);
}

/* 0 if the date is none. mktime() is slow, so it is asked once for each hour. */
static int64_t resolve_date(struct candump *candump, struct span text, int64_t time_of_day)
{
    if (span_length(text) != sizeof candump->date - 1) {
        return 0;
    }
    if (candump->hour != time_of_day / HOUR || memcmp(candump->date, text.at, span_length(text)) != 0) {
        struct tm date = {0};
        memcpy(candump->date, text.at, span_length(text));
        candump->hour = time_of_day / HOUR;
        candump->hour_start = parse_iso_date(text, &date) ? local_time(date, candump->hour * HOUR) : 0;
    }
    return candump->hour_start != 0 ? candump->hour_start + time_of_day % HOUR : 0;
}

static bool set_time(struct trace *trace, struct candump *candump, const struct candump_line *parts,
                     struct frame *frame)
{
    frame->time = parts->timestamp.time;
    /* A driver without hardware timestamps gives only zeros to -H. */
    if (parts->timestamp.step == 0 || (frame->time == 0 && !candump->trend.saw_time && candump->trend.frames > 1)) {
        frame->flags |= FRAME_UNTIMED;
        return true;
    }
    trace_note_step(trace, parts->timestamp.step);
    if (!span_is_empty(parts->date)) {
        frame->time = resolve_date(candump, parts->date, frame->time);
        return frame->time != 0;
    }
    if (candump->may_be_deltas) {
        frame->time = time_trend_resolve(&candump->trend, trace, frame->time);
    }
    return true;
}

/* candump -e explains an error frame on indented lines: "controller-problem{rx-error-passive}". */
static bool is_explanation(struct span line)
{
    return *line.at >= 'a' && *line.at <= 'z' && span_length(peek_word(line)) == span_length(line) &&
           (span_contains(line, "-") || span_contains(line, "{"));
}

static enum line_result judge_other_line(struct trace *trace, struct span line, const char *problem)
{
    const struct candump *candump = trace->state;
    if ((candump->after_error_frame && is_explanation(line)) || span_starts(line, "interface = ") ||
        span_starts(line, "//")) {
        return LINE_OTHER;
    }
    if (span_contains(line, "DROPCOUNT:")) {
        return line_damaged(trace, "candump lost frames here");
    }
    return line_damaged(trace, span_contains(line, ": interface down") ? "the link went down here" : problem);
}

static enum line_result parse_line(struct trace *trace, struct span line, struct frame *frame)
{
    struct candump *candump = trace->state;
    struct candump_line parts = {0};
    const char *problem = candump_parse(line, &parts, frame);
    if (problem != NULL) {
        return judge_other_line(trace, line, problem);
    }
    if (!candump->started) {
        start(trace, candump, &parts);
    }
    if (trace->lines.number == 1 && !parts.screen_form && parts.timestamp.step == 0 && candump->trend.saw_time) {
        return line_damaged(trace, "the start of the line is cut off");
    }
    /* The log form states no length, so a line cut between two bytes is told by the frames before it. */
    uint8_t *last_length = &candump->last_length[frame->id % FRAME_ID_COUNT];
    if (trace->lines.unterminated && !parts.screen_form && (frame->flags & FRAME_REMOTE) == 0 &&
        frame->length < *last_length) {
        return line_damaged(trace,
                            "it has no line end, and it has fewer bytes than the previous frame with this identifier");
    }
    *last_length = frame->length;
    candump->after_error_frame = (frame->flags & FRAME_ERROR) != 0;
    if (!set_time(trace, candump, &parts, frame)) {
        return line_damaged(trace, "the date is not valid");
    }
    trace_set_channel(trace, parts.channel);
    candump->pattern.head_size = 0;
    if (frame->flags == 0 && !candump->may_be_deltas && trace->lines.terminator == '\n') {
        candump_learn_pattern(&candump->pattern, line, &parts);
    }
    return LINE_FRAME;
}

static size_t read_alike(struct trace *trace, struct frame *frames, size_t most)
{
    struct candump *candump = trace->state;
    struct span text = buffered_text(trace->input);
    const bool at_line_start = trace->lines.overlong == 0;
    const size_t count = at_line_start ? candump_parse_alike(&candump->pattern, &text, frames, most) : 0;
    input_consume(trace->input, input_available(trace->input) - span_length(text));
    trace->lines.number += count;
    for (size_t i = 0; i < count; i++) {
        candump->last_length[frames[i].id] = frames[i].length;
    }
    return count;
}

static enum trace_result read_record(struct trace *trace, struct frame *frame)
{
    return read_alike(trace, frame, 1) > 0 ? TRACE_FRAME : read_text_record(trace, frame);
}

const struct trace_format candump_format = {"candump",  sizeof(struct candump), owns_line,
                                            parse_line, .read = read_record,    .read_alike = read_alike};
