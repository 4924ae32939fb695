/* Trends over the span that the user has chosen, and two signals in one graph. */
#pragma once

#include "monitor/ui.h"
#include "monitor/widgets/graph.h"
#include "monitor/widgets/panel.h"

/* "last 14 s", "last 10 min" or "all 8 h", for a graph of this width. */
struct label trend_span_label(const struct ui *ui, int width);
/* `set`, which may be NULL, is of the same node and is drawn as a line. */
struct scale trend_draw(const struct ui *ui, struct canvas *canvas, struct area area, uint8_t node,
                        const struct node_value *value, const struct node_value *set);
/* The signals that `ui->overlay` names, if it names any. */
void overlay_draw(const struct ui *ui, struct page *page);
