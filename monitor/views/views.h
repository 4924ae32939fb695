/* The views draw the model on a canvas. They decode nothing, and they change nothing but scroll positions. */
#pragma once

#include "monitor/ui.h"
#include "monitor/widgets/panel.h"

/* The whole screen: bars, the view, and the dialog or notice over it. */
void screen_draw(struct ui *ui, struct canvas *canvas);

void line_view_draw(struct ui *ui, struct canvas *canvas, struct area area);
void device_view_draw(struct ui *ui, struct canvas *canvas, struct area area);
void traffic_view_draw(struct ui *ui, struct canvas *canvas, struct area area);
void events_view_draw(struct ui *ui, struct canvas *canvas, struct area area);

/* Parts that more than one file draws. */

/* The link and the traffic as a whole, taken off the top of `area`. */
void bus_header_draw(const struct ui *ui, struct canvas *canvas, struct area *area);
/* As many of the newest events as fit, under a rule. */
void latest_events_draw(const struct ui *ui, struct canvas *canvas, struct area area);
/* A menu, question or help over `area`; a prompt in `footer`. */
void dialog_draw(struct ui *ui, struct canvas *canvas, struct area area, struct area footer);
