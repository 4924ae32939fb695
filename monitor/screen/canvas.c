#include "monitor/screen/canvas.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

enum {
    DEGREE = 0xB0,
    ASCII_END = 0x7F,
};

/* Every character that the views draw, with what stands for it in ASCII. */
static const struct {
    wchar_t code;
    char ascii;
} look_alikes[] = {
    {L'─', '-'}, {L'│', '|'}, {L'┌', '+'}, {L'┐', '+'}, {L'└', '+'}, {L'┘', '+'}, {L'●', '*'},
    {L'○', '.'}, {L'▸', '>'}, {L'↑', '^'}, {L'↓', 'v'}, {L'←', '<'}, {L'→', '>'}, {L'…', '~'},
    {L'·', '-'}, {L'×', 'x'}, {L'µ', 'u'}, {L'▁', '_'}, {L'▂', '.'}, {L'▃', ','}, {L'▄', '-'},
    {L'▅', '='}, {L'▆', '+'}, {L'▇', '*'}, {L'█', '#'}, {L'╌', '-'}, {L'▲', '+'}, {L'▼', '-'},
};

/* A character as the canvas holds it. One of width 0 is left out. */
struct glyph {
    uint32_t code;
    int width;
};

static struct glyph glyph_of(const struct canvas *canvas, uint32_t code)
{
    if (code < ASCII_END) {
        return (struct glyph){code, 1};
    }
    for (size_t i = 0; i < COUNT_OF(look_alikes); i++) {
        if ((uint32_t)look_alikes[i].code == code) {
            return (struct glyph){canvas->ascii ? (uint32_t)look_alikes[i].ascii : code, 1};
        }
    }
    if (code == DEGREE) {
        return (struct glyph){code, canvas->ascii ? 0 : 1};
    }
    const int width = canvas->ascii ? -1 : wcwidth((wchar_t)code);
    return width < 0 ? (struct glyph){'?', 1} : (struct glyph){code, width};
}

/* Walks through any bytes, giving printable characters only. */
struct reader {
    const char *next;
    const char *end;
    char escape[8]; /* the spelling of one byte */
    size_t escape_at;
};

static struct reader reader_of(const char *bytes, size_t size)
{
    return (struct reader){.next = bytes, .end = bytes + size};
}

static bool read_glyph(const struct canvas *canvas, struct reader *reader, struct glyph *glyph)
{
    if (reader->escape[reader->escape_at] == '\0') {
        if (reader->next == reader->end) {
            return false;
        }
        uint32_t code = 0;
        const size_t length = printable_length(reader->next, (size_t)(reader->end - reader->next));
        if (length > 0) {
            reader->next += utf8_decode(reader->next, length, &code);
            *glyph = glyph_of(canvas, code);
            return true;
        }
        memcpy(reader->escape, label_format("\\x%02X", (uint8_t)*reader->next++).text, sizeof "\\xNN");
        reader->escape_at = 0;
    }
    *glyph = (struct glyph){(uint32_t)reader->escape[reader->escape_at++], 1};
    return true;
}

static int measure(const struct canvas *canvas, const char *bytes, size_t size)
{
    struct reader reader = reader_of(bytes, size);
    int width = 0;
    for (struct glyph glyph; read_glyph(canvas, &reader, &glyph);) {
        width += glyph.width;
    }
    return width;
}

int canvas_measure(const struct canvas *canvas, const char *string)
{
    return measure(canvas, string, strlen(string));
}

void canvas_reset(struct canvas *canvas, int width, int height)
{
    const size_t count = (size_t)width * (size_t)height;
    if (width != canvas->width || height != canvas->height) {
        canvas->cells = reallocate(canvas->cells, count + 1, sizeof *canvas->cells);
        canvas->width = width;
        canvas->height = height;
    }
    for (size_t i = 0; i < count; i++) {
        canvas->cells[i] = (struct cell){' ', STYLE_PLAIN};
    }
}

void canvas_free(struct canvas *canvas)
{
    free(canvas->cells);
    *canvas = (struct canvas){0};
}

struct area area_take_top(struct area *area, int rows)
{
    const struct area part = {area->x, area->y, area->width, clamp(rows, 0, area->height)};
    area->y += part.height;
    area->height -= part.height;
    return part;
}

struct area area_take_bottom(struct area *area, int rows)
{
    const int height = clamp(rows, 0, area->height);
    area->height -= height;
    return (struct area){area->x, area->y + area->height, area->width, height};
}

struct area area_take_left(struct area *area, int columns)
{
    const struct area part = {area->x, area->y, clamp(columns, 0, area->width), area->height};
    area->x += part.width;
    area->width -= part.width;
    return part;
}

struct area area_inset(struct area area, int columns, int rows)
{
    return (struct area){area.x + columns, area.y + rows, larger(area.width - 2 * columns, 0),
                         larger(area.height - 2 * rows, 0)};
}

struct pen pen_at(struct canvas *canvas, struct area area, int row)
{
    const int y = area.y + row;
    if (row < 0 || row >= area.height || y < 0 || y >= canvas->height || area.x < 0) {
        return (struct pen){canvas, 0, 0, 0};
    }
    const int end = smaller(area.x + area.width, canvas->width);
    return (struct pen){canvas, y, smaller(area.x, end), end};
}

int pen_room(const struct pen *pen)
{
    return pen->end - pen->x;
}

static struct cell *row_of(const struct pen *pen)
{
    return &pen->canvas->cells[(size_t)pen->y * (size_t)pen->canvas->width];
}

/* Drawing over half of a wide character blanks the other half. */
static void put_glyph(struct pen *pen, enum style style, struct glyph glyph)
{
    struct cell *row = row_of(pen);
    if (row[pen->x].code == 0) {
        row[pen->x - 1].code = ' ';
    }
    for (int i = 0; i < glyph.width; i++) {
        row[pen->x++] = (struct cell){i == 0 ? glyph.code : 0, style};
    }
    if (pen->x < pen->canvas->width && row[pen->x].code == 0) {
        row[pen->x].code = ' ';
    }
}

static void put_bytes(struct pen *pen, enum style style, const char *bytes, size_t size)
{
    struct reader reader = reader_of(bytes, size);
    for (struct glyph glyph; pen_room(pen) > 0 && read_glyph(pen->canvas, &reader, &glyph);) {
        struct reader rest = reader;
        struct glyph following;
        if (glyph.width > pen_room(pen) ||
            (glyph.width == pen_room(pen) && read_glyph(pen->canvas, &rest, &following))) {
            pen_fill(pen, style, "…");
        } else if (glyph.width > 0) {
            put_glyph(pen, style, glyph);
        }
    }
}

void pen_put(struct pen *pen, enum style style, const char *string)
{
    put_bytes(pen, style, string, strlen(string));
}

void pen_format(struct pen *pen, enum style style, const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    pen_put(pen, style, line);
}

void pen_put_last(struct pen *pen, enum style style, const char *string)
{
    struct pen last = *pen;
    last.x = larger(pen->x, pen->end - canvas_measure(pen->canvas, string));
    pen->end = last.x;
    pen_put(&last, style, string);
}

static struct pen take_column(struct pen *pen, int width)
{
    struct pen column = *pen;
    column.end = pen->x + clamp(width, 0, pen_room(pen));
    pen_skip(pen, width + 1);
    return column;
}

void pen_column(struct pen *pen, int width, enum style style, const char *string)
{
    struct pen column = take_column(pen, width);
    pen_put(&column, style, string);
}

void pen_column_right(struct pen *pen, int width, enum style style, const char *string)
{
    struct pen column = take_column(pen, width);
    pen_put_last(&column, style, string);
}

void pen_fill(struct pen *pen, enum style style, const char *character)
{
    struct reader reader = reader_of(character, strlen(character));
    struct glyph glyph;
    if (read_glyph(pen->canvas, &reader, &glyph) && glyph.width == 1) {
        while (pen_room(pen) > 0) {
            put_glyph(pen, style, glyph);
        }
    }
}

void pen_skip(struct pen *pen, int columns)
{
    pen->x += clamp(columns, 0, pen_room(pen));
}

void pen_restyle(const struct pen *pen, enum style style)
{
    for (int x = pen->x; x < pen->end; x++) {
        row_of(pen)[x].style = style;
    }
}

/* The bytes that go on one row: whole words if one fits, else as many characters as do. */
static size_t row_length(const struct canvas *canvas, const char *string, int width)
{
    struct reader reader = reader_of(string, strlen(string));
    size_t words = 0;
    size_t characters = 0;
    for (struct glyph glyph; read_glyph(canvas, &reader, &glyph);) {
        words = glyph.code == ' ' ? characters : words;
        width -= glyph.width;
        if (width < 0 && characters > 0) {
            return words > 0 ? words : characters;
        }
        if (reader.escape[reader.escape_at] == '\0') {
            characters = (size_t)(reader.next - string);
        }
    }
    return characters;
}

const char *pen_put_words(struct pen *pen, int width, enum style style, const char *string)
{
    const size_t length = row_length(pen->canvas, string, width);
    put_bytes(pen, style, string, length);
    return string + length + strspn(string + length, " ");
}

int canvas_wrap(struct canvas *canvas, struct area area, enum style style, const char *string)
{
    int rows = 0;
    for (; *string != '\0'; rows++) {
        struct pen pen = pen_at(canvas, area, rows);
        if (rows == area.height - 1) {
            pen_put(&pen, style, string); /* with an ellipsis if more rows are needed */
            pen_skip(&pen, pen_room(&pen));
        }
        string = pen_put_words(&pen, area.width, style, string);
    }
    return rows;
}
