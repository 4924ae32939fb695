/* The cells of a CSV row, also after a spreadsheet has saved it. Private to analyzer/trace/. */
#pragma once

#include "analyzer/trace/fields.h"
#include "canopen/frame.h"

#define DELIMITERS ";,\t|"

enum {
    MOST_CELLS = 72, /* a CAN FD frame with a cell for each byte */
};

struct cells {
    size_t count;
    struct span at[MOST_CELLS]; /* those past `count` are empty */
};

/* Takes a cell, without its quotes, and the delimiter after it. False if a quote is left open. */
bool take_cell(struct span *line, char delimiter, struct span *cell);
/* Stops at a quote that is left open. */
void split_cells(struct span line, char delimiter, struct cells *cells);
/* The delimiter of a line that starts with these column names, which are parted by commas here; 0 for other lines. */
char heading_delimiter(struct span line, const char *names);
/* Whether the line, parted by one of the delimiters, satisfies `is_row`. */
bool splits_into(struct span line, bool (*is_row)(const struct cells *cells));
/* An empty row of a spreadsheet. */
bool has_only_delimiters(struct span line);
/* A line of text above the heading. `delimiter` is 0 until that has been read. */
bool is_title(struct span line, char delimiter);
/* "1", "0", "true" or "false". */
bool cell_flag(struct span cell, bool *flag);
/* A cell such as "01 02 03" as the data of `frame`. Gives NULL, or why it is none. */
const char *parse_byte_row(struct span data, unsigned base, struct frame *frame);
