/* The views draw the model on a canvas. They decode nothing, and they change nothing but scroll positions. */
#pragma once

#include "monitor/ui.h"
#include "monitor/widgets/panel.h"

enum {
    LEAST_WIDTH = 80,
    LEAST_HEIGHT = 24,
};

/* The whole screen: bars, the view, and the dialog or notice over it. */
void screen_draw(struct ui *ui, struct canvas *canvas);

void line_view_draw(struct ui *ui, struct canvas *canvas, struct area area);
void device_view_draw(struct ui *ui, struct canvas *canvas, struct area area);
void traffic_view_draw(struct ui *ui, struct canvas *canvas, struct area area);
void events_view_draw(struct ui *ui, struct canvas *canvas, struct area area);

/* Parts that more than one file draws. */

/* The link and the traffic as a whole, taken off the top of `area`. */
void bus_header_draw(const struct ui *ui, struct canvas *canvas, struct area *area);
/* Text on a coloured ground, taken off the top of `area`. It takes no row if it is "". */
void banner_draw_above(struct canvas *canvas, struct area *area, enum style style, const char *text);
/* The receiver's notice, over the bottom of `area`. */
void notice_draw(const struct receiver *receiver, struct canvas *canvas, struct area area);
/* As many of the newest events as fit, under a rule. */
void latest_events_draw(const struct ui *ui, struct canvas *canvas, struct area area);
/* A menu, question or help over `area`; a prompt in `footer`. */
void dialog_draw(struct ui *ui, struct canvas *canvas, struct area area, struct area footer);
