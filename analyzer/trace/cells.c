#include "analyzer/trace/cells.h"

#include <strings.h>

bool take_cell(struct span *line, char delimiter, struct span *cell)
{
    bool quoted = false;
    *cell = (struct span){line->at, line->at};
    for (; cell->end < line->end && (quoted || *cell->end != delimiter); cell->end++) {
        quoted ^= *cell->end == '"';
    }
    line->at = cell->end;
    take_character(line, delimiter);
    *cell = span_trim(*cell);
    if (span_length(*cell) >= 2 && *cell->at == '"' && cell->end[-1] == '"') {
        *cell = span_trim((struct span){cell->at + 1, cell->end - 1});
    }
    return !quoted;
}

void split_cells(struct span line, char delimiter, struct cells *cells)
{
    bool more = true;
    cells->count = 0;
    for (size_t i = 0; i < MOST_CELLS; i++) {
        const char *start = line.at;
        if (more && take_cell(&line, delimiter, &cells->at[i])) {
            cells->count++;
            more = line.at > start && line.at[-1] == delimiter;
        } else {
            cells->at[i] = (struct span){line.end, line.end};
            more = false;
        }
    }
}

static bool starts_with_names(struct span line, char delimiter, struct span names)
{
    struct span cell;
    struct span name;
    while (!span_is_empty(names)) {
        take_cell(&names, ',', &name);
        if (!take_cell(&line, delimiter, &cell) || span_length(cell) != span_length(name) ||
            strncasecmp(cell.at, name.at, span_length(name)) != 0) {
            return false;
        }
    }
    return true;
}

char heading_delimiter(struct span line, const char *names)
{
    const char *delimiter = DELIMITERS;
    while (*delimiter != '\0' && !starts_with_names(line, *delimiter, span_of(names))) {
        delimiter++;
    }
    return *delimiter;
}

bool splits_into(struct span line, bool (*is_row)(const struct cells *cells))
{
    struct cells cells;
    for (const char *delimiter = DELIMITERS; *delimiter != '\0'; delimiter++) {
        split_cells(line, *delimiter, &cells);
        if (is_row(&cells)) {
            return true;
        }
    }
    return false;
}

bool has_only_delimiters(struct span line)
{
    while (!span_is_empty(line) && *line.at != '\0' && strchr(DELIMITERS "\" ", *line.at) != NULL) {
        line.at++;
    }
    return span_is_empty(line);
}

bool is_title(struct span line, char delimiter)
{
    take_character(&line, '"');
    return delimiter == '\0' && !span_is_empty(line) && digit_value(*line.at) > 9;
}

bool cell_flag(struct span cell, bool *flag)
{
    *flag = span_is(cell, "1") || span_is(cell, "true");
    return *flag || span_is(cell, "0") || span_is(cell, "false");
}

const char *parse_byte_row(struct span data, unsigned base, struct frame *frame)
{
    uint32_t value = 0;
    if (span_length(data) == 1 && span_number(data, 10, &value)) { /* a spreadsheet makes 5 of "05" */
        frame->data[frame->length++] = (uint8_t)value;
        return NULL;
    }
    for (; !span_is_empty(data); frame->length++) {
        if (frame->length == FRAME_FD_SIZE || !take_bytes(&data, base, 1, &frame->data[frame->length])) {
            return "the data is not a list of bytes";
        }
    }
    frame->flags |= frame->length > FRAME_CLASSIC_SIZE ? FRAME_FD : 0;
    return NULL;
}
