/* The CSV traces of IXXAT's MiniMon and canAnalyser, also after a spreadsheet has saved them. */
#include "analyzer/trace/causes.h"
#include "analyzer/trace/cells.h"
#include "analyzer/trace/events.h"
#include "analyzer/trace/format.h"

enum column {
    COLUMN_OTHER,
    COLUMN_TIME,
    COLUMN_ID,
    COLUMN_FORMAT,
    COLUMN_FLAGS,
    COLUMN_LENGTH,
    COLUMN_DATA,
    COLUMN_BUS,
    COLUMN_KINDS,
};

enum {
    MOST_COLUMNS = 24,
    LEAST_CELLS = 5,
    LAST_TIME_CELL = 2, /* after the number and the bus */
    STANDARD_DIGITS = 4,
};

struct layout {
    char delimiter; /* 0 until the heading has been read */
    bool decimal_id;
    bool decimal_data;
    bool relative;
    size_t count;
    size_t needed; /* cells up to the identifier's and the time's: a spreadsheet may drop empty ones at the end */
    uint8_t kinds[MOST_COLUMNS];
};

struct ixxat {
    struct layout layout;
    int64_t time;
};

static enum column column_named(struct span name)
{
    static const struct {
        const char *start;
        enum column kind;
    } names[] = {
        {"Time", COLUMN_TIME},   {"ID", COLUMN_ID},      {"Format", COLUMN_FORMAT}, {"Flags", COLUMN_FLAGS},
        {"State", COLUMN_FLAGS}, {"DLC", COLUMN_LENGTH}, {"Data", COLUMN_DATA},     {"Bus", COLUMN_BUS},
    };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (span_starts(name, names[i].start)) {
            /* The base in the name sets these tools' files apart from any other CSV. */
            const bool needs_base = names[i].kind == COLUMN_ID || names[i].kind == COLUMN_DATA;
            return !needs_base || span_contains(name, "hex") || span_contains(name, "dec") ? names[i].kind
                                                                                           : COLUMN_OTHER;
        }
    }
    return COLUMN_OTHER;
}

static bool try_heading(struct span line, char delimiter, struct layout *layout)
{
    bool seen[COLUMN_KINDS] = {false};
    struct span name;
    *layout = (struct layout){.delimiter = delimiter};
    while (!span_is_empty(line) && layout->count < MOST_COLUMNS && take_cell(&line, delimiter, &name)) {
        const enum column named = column_named(name);
        const enum column kind = seen[named] ? COLUMN_OTHER : named;
        seen[kind] = true;
        layout->kinds[layout->count++] = (uint8_t)kind;
        layout->needed = kind == COLUMN_TIME || kind == COLUMN_ID ? layout->count : layout->needed;
        layout->decimal_id |= kind == COLUMN_ID && span_contains(name, "dec");
        layout->decimal_data |= kind == COLUMN_DATA && span_contains(name, "dec");
        layout->relative |= kind == COLUMN_TIME && span_contains(name, "rel");
    }
    return seen[COLUMN_TIME] && seen[COLUMN_ID] && seen[COLUMN_DATA];
}

static bool parse_heading(struct span line, struct layout *layout)
{
    struct layout found;
    for (const char *delimiter = DELIMITERS; *delimiter != '\0'; delimiter++) {
        if (try_heading(line, *delimiter, &found)) {
            *layout = found;
            return true;
        }
    }
    return false;
}

static bool owns_line(struct span line)
{
    struct layout layout;
    return span_contains(line, "ASCII Trace IXXAT") || parse_heading(line, &layout);
}

/* A heading, or one of the lines of text above it. False for any other line. */
static bool parse_preamble(struct trace *trace, struct span line, enum line_result *result)
{
    static const char *const passed[] = {"ASCII Trace", "Date", "Start time", "Stop time", "sep="};
    struct ixxat *ixxat = trace->state;
    uint32_t number = 0;
    *result = LINE_OTHER;
    if (parse_heading(line, &ixxat->layout)) {
        return true;
    }
    take_character(&line, '"');
    if (take_prefix(&line, "Baudrate:")) {
        skip_blanks(&line);
        const bool is_known = take_number(&line, 10, &number) && number <= 1000 && span_starts(peek_word(line), "kbit");
        trace->facts.bit_rate = is_known ? number * 1000 : 0;
        return true;
    }
    if (take_prefix(&line, "Overruns:")) {
        skip_blanks(&line);
        if (take_number(&line, 10, &number) && number > 0) {
            *result = line_damaged(trace, "the recorder lost frames at an unknown position");
        }
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(passed); i++) {
        if (span_starts(line, passed[i])) {
            return true;
        }
    }
    return ixxat->layout.count == 0 && !take_number(&line, 10, &number); /* a title */
}

static const char *parse_payload(const struct layout *layout, const struct span *cells, struct frame *frame)
{
    struct span data = cells[COLUMN_DATA];
    uint32_t length = 0;
    const bool has_length = span_number(cells[COLUMN_LENGTH], 10, &length);
    if (span_contains(cells[COLUMN_FLAGS], "Rtr") || span_starts(data, "Remote")) {
        const bool is_known = span_is_empty(data) || has_length ||
                              (take_through(&data, "=") && span_number(span_trim(data), 10, &length));
        frame->flags |= FRAME_REMOTE;
        frame->length = length_of_code(length, false);
        return is_known ? NULL : "the length of the remote request does not have the form 'DLC = 1'";
    }
    const char *problem = parse_byte_row(data, layout->decimal_data ? 10 : 16, frame);
    const bool is_fd = span_contains(cells[COLUMN_FLAGS], "FD") || span_contains(cells[COLUMN_FORMAT], "FD");
    frame->flags |= is_fd ? FRAME_FD : 0;
    const bool agrees = !has_length || length == frame->length || length_of_code(length, true) == frame->length;
    return problem != NULL || agrees ? problem : SHORT_DATA;
}

static const char *parse_frame(const struct layout *layout, const struct span *cells, struct frame *frame)
{
    struct span digits = cells[COLUMN_ID];
    uint32_t id = 0;
    if (span_starts(digits, "Err") || span_starts(cells[COLUMN_FORMAT], "Err") ||
        span_starts(cells[COLUMN_FLAGS], "Err")) {
        event_bus_error(frame, 0, 0);
        return NULL;
    }
    take_prefix(&digits, "0x");
    const bool extended = span_starts(cells[COLUMN_FORMAT], "Ext") || span_contains(cells[COLUMN_FLAGS], "Ext") ||
                          (span_is_empty(cells[COLUMN_FORMAT]) && span_length(digits) > STANDARD_DIGITS);
    if (!span_number(digits, layout->decimal_id ? 10 : 16, &id) || !frame_set_id(frame, id, extended) ||
        (id > CAN_SFF_MASK && span_starts(cells[COLUMN_FORMAT], "Std"))) {
        return BAD_IDENTIFIER;
    }
    return parse_payload(layout, cells, frame);
}

/* Gives how many cells the row has, or 0 if a quote is left open. */
static size_t split_row(const struct layout *layout, struct span line, struct span cells[static COLUMN_KINDS])
{
    size_t count = 0;
    for (size_t kind = 0; kind < COLUMN_KINDS; kind++) {
        cells[kind] = (struct span){line.at, line.at};
    }
    for (bool more = true; more && count < layout->count; count++) {
        const char *start = line.at;
        if (!take_cell(&line, layout->delimiter, &cells[layout->kinds[count]])) {
            return 0;
        }
        more = line.at > start && line.at[-1] == layout->delimiter;
    }
    return count;
}

static enum line_result parse_line(struct trace *trace, struct span line, struct frame *frame)
{
    struct ixxat *ixxat = trace->state;
    const struct layout *layout = &ixxat->layout;
    struct span cells[COLUMN_KINDS];
    struct timestamp timestamp;
    enum line_result result = LINE_OTHER;
    const size_t count = split_row(layout, line, cells);
    if (!take_time_of_day(&cells[COLUMN_TIME], &timestamp) || !span_is_empty(cells[COLUMN_TIME])) {
        if (has_only_delimiters(line) || parse_preamble(trace, line, &result)) {
            return result;
        }
        return line_damaged(trace, layout->count == 0 ? NO_HEADING : "the time does not have the form 00:02:20.66");
    }
    /* The line's trimming takes empty cells at the end with it where tabs part them. */
    const bool may_be_cut = trace->lines.unterminated && span_is_empty(cells[COLUMN_DATA]) && line.end[-1] != '"';
    if (count < (layout->delimiter == '\t' ? layout->needed : layout->count) || may_be_cut) {
        return line_damaged(trace, "cells are missing or a quotation mark is not closed");
    }
    ixxat->time = layout->relative ? add_times(ixxat->time, timestamp.time) : timestamp.time;
    const char *problem = parse_frame(layout, cells, frame);
    if (problem != NULL) {
        return line_damaged(trace, problem);
    }
    frame->time = ixxat->time;
    trace_note_step(trace, timestamp.step);
    trace_set_channel(trace, cells[COLUMN_BUS]);
    return LINE_FRAME;
}

/* A time of day in one of the first cells, and room for the frame after it. */
static bool are_row_cells(const struct cells *cells)
{
    for (size_t i = 0; i + 2 < cells->count && i <= LAST_TIME_CELL; i++) {
        struct span cell = cells->at[i];
        struct timestamp timestamp;
        if (span_contains(cell, ":") && take_time_of_day(&cell, &timestamp) && span_is_empty(cell)) {
            return cells->count >= LEAST_CELLS;
        }
    }
    return false;
}

static bool is_row(struct span line)
{
    return splits_into(line, are_row_cells);
}

const struct trace_format ixxat_format = {"IXXAT CSV", sizeof(struct ixxat),     owns_line,
                                          parse_line,  .read = read_text_record, .is_row = is_row};
