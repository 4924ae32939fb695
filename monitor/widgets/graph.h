/* Trends as bars, newest at the right. */
#pragma once

#include "monitor/model/trend.h"
#include "monitor/screen/canvas.h"

/* The values of the lowest and the highest bar; `low` is above `high` while there are none. */
struct scale {
    double low;
    double high;
};

/* `line`, which may be NULL, shares the scale, and is drawn over the bars in an area of two rows or more. */
struct scale graph_draw(struct canvas *canvas, struct area area, const struct trend *bars, const struct trend *line,
                        int64_t now);
/* The two halves of that, for a line that has a scale of its own. */
struct scale graph_scale(const struct trend *first, const struct trend *second, int64_t now, int steps);
void graph_draw_scaled(struct canvas *canvas, struct area area, const struct trend *bars, const struct trend *line,
                       int64_t now, const struct scale scales[2]);
