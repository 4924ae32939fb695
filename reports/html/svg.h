/* Scales and shapes for inline plots. Colours are attributes, so plots survive a server that strips styles. */
#pragma once

#include "reports/markup.h"

#define SVG_DATA "#1f5fa8"
#define SVG_BAND "#a9c6e8"
#define SVG_COMMAND "#6e7781"
#define SVG_FAULT "#b3261e"
#define SVG_ALARM "#b26a00"
#define SVG_GRID "#dde1e6"
#define SVG_INK "#3d444d"

/* Maps the values from `low` to `high` onto the coordinates from `from` to `to`. */
struct axis_scale {
    double low;
    double high;
    double from;
    double to;
};

enum {
    SVG_MOST_TICKS = 12,
};

/* Always a coordinate within the scale, whatever the value. */
double scale_at(struct axis_scale scale, double value);
/* Writes up to SVG_MOST_TICKS round values within the scale and gives their number. */
size_t scale_ticks(struct axis_scale scale, unsigned wanted, double ticks[SVG_MOST_TICKS]);

/* `title` is for screen readers. markup_end() ends it. */
void svg_begin(struct markup *markup, double width, double height, const char *title);
/* `anchor` is "start", "middle" or "end". */
void svg_text(struct markup *markup, double x, double y, const char *anchor, const char *colour, const char *text);
/* Leaves the element open for more attributes: end it with markup_end_empty(). */
void svg_begin_path(struct markup *markup, const char *path, const char *stroke, const char *fill);
void svg_line(struct markup *markup, double x1, double y1, double x2, double y2, const char *colour);
/* The strokes of `path` with round ends, so that one without length is a dot. Nothing for an empty path. */
void svg_dots(struct markup *markup, const struct text *path, const char *colour, unsigned size);
/* Grid lines from `top` to `bottom`, with their times below. With the Unix time of second 0, those are times of day. */
void svg_time_axis(struct markup *markup, struct axis_scale seconds, int64_t date, double top, double bottom);
