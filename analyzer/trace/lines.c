/* Splits a text trace into lines and hands each to its format. */
#include "analyzer/trace/format.h"

#include <inttypes.h>

#define ESCAPE '\x1B'
#define LATIN_NO_BREAK_SPACE "\xA0"
#define UTF8_NO_BREAK_SPACE "\xC2\xA0"
#define UTF8_MARK "\xEF\xBB\xBF"

enum {
    LONGEST_QUOTE = 80,
    MOST_BYTES_PASSED = 16 << 20, /* in search of the end of an overlong line */
};

static bool is_plain_ascii(struct span line)
{
    uint8_t others = 0;
    for (const char *at = line.at; at < line.end; at++) {
        others |= (uint8_t)((uint8_t)*at > INT8_MAX || *at == ESCAPE);
    }
    return others == 0;
}

/* "ESC [ 1 ; 31 m" */
static bool take_colour(struct span *line)
{
    struct span rest = *line;
    uint32_t number = 0;
    if (!take_character(&rest, ESCAPE) || !take_character(&rest, '[')) {
        return false;
    }
    while (take_number(&rest, 10, &number) || take_character(&rest, ';')) {
    }
    const bool found = take_character(&rest, 'm') || take_character(&rest, 'K');
    *line = found ? rest : *line;
    return found;
}

struct span line_content(struct span line, struct line_buffer *buffer)
{
    if (is_plain_ascii(line) || span_length(line) > sizeof buffer->text) {
        return span_trim(line);
    }
    char *end = buffer->text;
    while (!span_is_empty(line)) {
        const bool follows_ascii = end == buffer->text || (uint8_t)end[-1] <= INT8_MAX;
        if (take_prefix(&line, UTF8_NO_BREAK_SPACE) || (follows_ascii && take_prefix(&line, LATIN_NO_BREAK_SPACE))) {
            *end++ = ' ';
        } else if (!take_prefix(&line, UTF8_MARK) && !take_colour(&line)) {
            *end++ = *line.at++;
        }
    }
    return span_trim((struct span){buffer->text, end});
}

bool take_line(struct span *rest, char terminator, struct line_buffer *buffer, struct span *line)
{
    const char *end = memchr(rest->at, terminator, span_length(*rest));
    if (end == NULL) {
        return false;
    }
    *line = line_content((struct span){rest->at, end}, buffer);
    rest->at = end + 1;
    return true;
}

enum line_result line_damaged(struct trace *trace, const char *cause)
{
    const struct lines *lines = &trace->lines;
    const size_t length = span_length(lines->current);
    struct text quote = {0};
    text_append_printable(&quote, lines->current.at, length < LONGEST_QUOTE ? length : LONGEST_QUOTE);
    error_set(&trace->origin.error, "%s:%" PRIu64 ": %s%s: '%s%s'", trace->facts.name, lines->number,
              lines->unterminated ? "the last line is cut off or damaged: " : "", cause, text_string(&quote),
              length > LONGEST_QUOTE ? "..." : "");
    text_free(&quote);
    return LINE_DAMAGED;
}

enum line_result line_has_surplus(struct trace *trace, const struct frame *frame)
{
    trace->lines.holds_frame = true;
    trace->lines.frame = *frame;
    return line_damaged(trace, "a classic frame has at most 8 bytes, so only the first 8 are read");
}

static enum input_result report_overlong(struct trace *trace, enum input_result result)
{
    trace->lines.overlong = 0;
    error_set(&trace->origin.error, "%s:%" PRIu64 ": the line is longer than %d KiB", trace->facts.name,
              ++trace->lines.number, (result == INPUT_FAILED ? MOST_BYTES_PASSED : LONGEST_LINE) >> 10);
    return result;
}

/* The buffer holds no whole line. Gives INPUT_OK with more bytes, or with the last line as the current one. */
static enum input_result refill(struct trace *trace)
{
    struct lines *lines = &trace->lines;
    struct input *input = trace->input;
    if (input_available(input) >= LONGEST_LINE) {
        lines->overlong += input_available(input);
        input_consume(input, input_available(input));
    }
    if (lines->overlong > MOST_BYTES_PASSED) {
        return report_overlong(trace, INPUT_FAILED);
    }
    const enum input_result result = input_fill(input);
    if (result != INPUT_END || (input_available(input) == 0 && lines->overlong == 0) || trace->origin.cut_off) {
        return result;
    }
    lines->current = line_content(buffered_text(input), &lines->buffer);
    lines->unterminated = true;
    input_consume(input, input_available(input));
    return INPUT_OK;
}

static enum input_result next_line(struct trace *trace)
{
    struct lines *lines = &trace->lines;
    for (lines->unterminated = false; !lines->unterminated;) {
        struct span rest = buffered_text(trace->input);
        if (take_line(&rest, lines->terminator, &lines->buffer, &lines->current)) {
            input_consume(trace->input, input_available(trace->input) - span_length(rest));
            break;
        }
        const enum input_result result = refill(trace);
        if (result != INPUT_OK) {
            return result;
        }
    }
    if (lines->overlong > 0) {
        return report_overlong(trace, INPUT_DAMAGED);
    }
    lines->number++;
    return INPUT_OK;
}

enum trace_result read_text_record(struct trace *trace, struct frame *frame)
{
    struct lines *lines = &trace->lines;
    if (lines->holds_frame) {
        lines->holds_frame = false;
        *frame = lines->frame;
        return TRACE_FRAME;
    }
    for (;;) {
        const enum input_result result = next_line(trace);
        if (result != INPUT_OK) {
            return trace_result_of(result);
        }
        if (span_is_empty(lines->current) || lines->current.at[0] == '#') {
            continue;
        }
        *frame = (struct frame){0};
        const enum line_result parsed = trace->format->parse_line(trace, lines->current, frame);
        if (parsed != LINE_OTHER) {
            return parsed == LINE_FRAME ? TRACE_FRAME : TRACE_DAMAGED;
        }
    }
}
