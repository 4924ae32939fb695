/* SavvyCAN's CSV files: its own (GVRET) layout, with and without the direction, and its generic one without times. */
#include "analyzer/trace/causes.h"
#include "analyzer/trace/cells.h"
#include "analyzer/trace/events.h"
#include "analyzer/trace/format.h"

enum {
    CELL_TIME,
    CELL_ID,
    CELL_EXTENDED,
    CELL_BUS, /* one further in the layout with a direction; the length and the bytes follow it */
    GENERIC_CELL_ID = 0,
    GENERIC_CELL_DATA,
    WRITTEN_ID_DIGITS = 8, /* a spreadsheet leaves fewer */
};

struct savvycan {
    char delimiter;  /* 0 until the heading has been read */
    size_t bus_cell; /* 0 in the generic layout */
};

static bool parse_heading(struct span line, struct savvycan *layout)
{
    static const struct {
        const char *names;
        size_t bus_cell;
    } headings[] = {
        {"Time Stamp,ID,Extended,Dir,Bus,LEN", CELL_BUS + 1},
        {"Time Stamp,ID,Extended,Bus,LEN", CELL_BUS},
        {"ID,Data Bytes", 0},
    };
    for (size_t i = 0; i < COUNT_OF(headings); i++) {
        const char delimiter = heading_delimiter(line, headings[i].names);
        if (delimiter != '\0') {
            *layout = (struct savvycan){delimiter, headings[i].bus_cell};
            return true;
        }
    }
    return false;
}

static bool owns_line(struct span line)
{
    struct savvycan layout;
    return parse_heading(line, &layout);
}

static bool parse_id(struct span cell, bool extended, struct frame *frame)
{
    uint32_t id = 0;
    return span_number(cell, 16, &id) && frame_set_id(frame, id, extended);
}

/* Whole microseconds: a point or a comma is a spreadsheet's grouping of thousands. */
static bool parse_time(struct span cell, struct timestamp *timestamp)
{
    return take_timestamp(&cell, MICROSECOND, timestamp) && span_is_empty(cell) && timestamp->step == MICROSECOND;
}

static const char *parse_generic_row(const struct cells *cells, struct frame *frame)
{
    frame->flags = FRAME_UNTIMED;
    if (cells->count <= GENERIC_CELL_DATA || !parse_id(cells->at[GENERIC_CELL_ID], false, frame)) {
        return BAD_IDENTIFIER;
    }
    return parse_byte_row(cells->at[GENERIC_CELL_DATA], 16, frame);
}

/* Cells past the length are padding. A spreadsheet makes 5 of "05", so one digit will do unless it may be cut off. */
static const char *parse_data(const struct span *cells, bool may_be_cut, struct frame *frame)
{
    uint32_t value = 0;
    if (!span_number(cells[0], 10, &value) || value > FRAME_FD_SIZE) {
        return BAD_LENGTH;
    }
    frame->length = (uint8_t)value;
    frame->flags |= frame->length > FRAME_CLASSIC_SIZE ? FRAME_FD : 0;
    for (size_t i = 0; i < frame->length; i++) {
        if (!span_number(cells[1 + i], 16, &value) || span_length(cells[1 + i]) > 2) {
            return SHORT_DATA;
        }
        frame->data[i] = (uint8_t)value;
    }
    return may_be_cut && frame->length > 0 && span_length(cells[frame->length]) == 1 &&
                   span_is_empty(cells[frame->length + 1])
               ? SHORT_DATA
               : NULL;
}

static const char *parse_row(struct trace *trace, const struct cells *cells, size_t bus_cell, struct frame *frame)
{
    struct timestamp timestamp;
    bool extended = false;
    if (!parse_time(cells->at[CELL_TIME], &timestamp)) {
        return "the time is not a whole number of microseconds";
    }
    if (!cell_flag(cells->at[CELL_EXTENDED], &extended) || !parse_id(cells->at[CELL_ID], extended, frame)) {
        return BAD_IDENTIFIER;
    }
    frame->time = timestamp.time;
    trace_note_step(trace, timestamp.step);
    const bool may_be_cut = trace->lines.unterminated && span_length(cells->at[CELL_ID]) == WRITTEN_ID_DIGITS;
    return parse_data(&cells->at[bus_cell + 1], may_be_cut, frame);
}

static enum line_result parse_line(struct trace *trace, struct span line, struct frame *frame)
{
    struct savvycan *layout = trace->state;
    struct cells cells;
    if (has_only_delimiters(line) || (digit_value(*line.at) > 9 && parse_heading(line, layout)) ||
        is_title(line, layout->delimiter)) {
        return LINE_OTHER;
    }
    split_cells(line, layout->delimiter, &cells);
    const bool is_generic = layout->bus_cell == 0;
    const char *problem = layout->delimiter == '\0' ? NO_HEADING
                          : is_generic              ? parse_generic_row(&cells, frame)
                                                    : parse_row(trace, &cells, layout->bus_cell, frame);
    if (problem != NULL) {
        return line_damaged(trace, problem);
    }
    trace_set_channel(trace, is_generic ? span_of("") : cells.at[layout->bus_cell]);
    return LINE_FRAME;
}

static bool are_row_cells(const struct cells *cells)
{
    struct timestamp timestamp;
    return parse_time(cells->at[CELL_TIME], &timestamp) &&
           (span_is(cells->at[CELL_EXTENDED], "true") || span_is(cells->at[CELL_EXTENDED], "false"));
}

static bool is_row(struct span line)
{
    return splits_into(line, are_row_cells);
}

const struct trace_format savvycan_format = {"SavvyCAN CSV", sizeof(struct savvycan),  owns_line,
                                             parse_line,     .read = read_text_record, .is_row = is_row};
