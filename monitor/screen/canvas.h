/*
 * A screenful of cells in memory. Views draw here, which never blocks, and the terminal shows the result later.
 * It is the only way to the screen, and it takes in nothing but printable characters.
 */
#pragma once

#include "support/text.h"

/* What a cell means; the terminal chooses the colour, or an attribute where there is none. */
enum style {
    STYLE_PLAIN,
    STYLE_FAINT,
    STYLE_STRONG,
    STYLE_ACCENT,
    STYLE_TITLE,
    STYLE_GOOD,
    STYLE_WARNING,
    STYLE_BAD,
    STYLE_ALARM, /* these two are badges, with a background */
    STYLE_FAULT,
    STYLE_CHANGED,
    STYLE_BAR,
    STYLE_SELECTED,
    STYLE_COUNT,
};

struct cell {
    uint32_t code; /* 0 in the right half of a wide character */
    enum style style;
};

/* Set `ascii`, zero the rest, then call canvas_reset(). */
struct canvas {
    bool ascii; /* other characters are replaced by look-alikes */
    int width;
    int height;
    struct cell *cells;
};

struct area {
    int x;
    int y;
    int width;
    int height;
};

/* Writes along one row and never past `end`. */
struct pen {
    struct canvas *canvas;
    int y;
    int x;
    int end;
};

/* Makes it blank, at this size. */
void canvas_reset(struct canvas *canvas, int width, int height);
void canvas_free(struct canvas *canvas);
/* The columns that pen_put() needs for the string. */
int canvas_measure(const struct canvas *canvas, const char *string);

/* Each cuts a part off `area` and returns it; the part is smaller if there is not enough. */
struct area area_take_top(struct area *area, int rows);
struct area area_take_bottom(struct area *area, int rows);
struct area area_take_left(struct area *area, int columns);
struct area area_inset(struct area area, int columns, int rows);

/* A pen for a row outside the area writes nothing. */
struct pen pen_at(struct canvas *canvas, struct area area, int row);
int pen_room(const struct pen *pen);
/* Any bytes: control codes and invalid UTF-8 are spelt \xNN. What does not fit ends in an ellipsis. */
void pen_put(struct pen *pen, enum style style, const char *string);
PRINTF_LIKE(3, 4) void pen_format(struct pen *pen, enum style style, const char *format, ...);
/* Writes as many words as fit in `width`, or part of a longer one, and returns the rest. */
const char *pen_put_words(struct pen *pen, int width, enum style style, const char *string);
/* Writes at the right end, which then moves left. */
void pen_put_last(struct pen *pen, enum style style, const char *string);
/* Takes exactly `width` columns and the space after them. */
void pen_column(struct pen *pen, int width, enum style style, const char *string);
void pen_column_right(struct pen *pen, int width, enum style style, const char *string);
/* Repeats one narrow character to the end. */
void pen_fill(struct pen *pen, enum style style, const char *character);
void pen_skip(struct pen *pen, int columns);
/* Gives what is already drawn, from the pen to its end, another style. */
void pen_restyle(const struct pen *pen, enum style style);

/* Breaks the string at spaces into the rows of `area`. Returns the rows that all of it needs. */
int canvas_wrap(struct canvas *canvas, struct area area, enum style style, const char *string);

static inline int smaller(int a, int b)
{
    return a < b ? a : b;
}

static inline int larger(int a, int b)
{
    return a > b ? a : b;
}

/* `low` wins if the limits cross. */
static inline int clamp(int value, int low, int high)
{
    return larger(low, smaller(value, high));
}
