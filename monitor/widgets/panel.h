/* Rules, boxes, and pages that are longer than their place on the screen. */
#pragma once

#include "monitor/screen/canvas.h"

/* Clears the area, draws a frame round it, and returns what is inside. */
struct area panel_box(struct canvas *canvas, struct area area, enum style style, const char *title);
/* An area of this size, or as much as fits, in the middle of `area`. */
struct area panel_centre(struct area area, int width, int height);
/* A title, a remark that may be "", and a line to the end of the row. */
void panel_rule(struct pen pen, const char *title, const char *remark);
/* A few lines in the middle of an area that has nothing else to show. */
void panel_explain(struct canvas *canvas, struct area area, const char *text);

/* Hands out rows one after the other; those scrolled out of the area take no ink. */
struct page {
    struct canvas *canvas;
    struct area area;
    int scroll;
    int rows; /* handed out so far */
};

struct pen page_row(struct page *page);
/* The rows as an area, which has no height unless all of them are in view. */
struct area page_block(struct page *page, int rows);
void page_wrap(struct page *page, int indent, enum style style, const char *text);
/* Says so if there is more above or below, and returns the greatest `scroll` that makes sense. */
int page_finish(struct page *page);
