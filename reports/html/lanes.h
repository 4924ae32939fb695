/* Bits and values as lanes, one below the other, over one time axis. */
#pragma once

#include "conformance/run.h"
#include "reports/html/svg.h"

enum {
    CHART_WIDTH = 980,
    CHART_LEFT = 250,
    CHART_RIGHT = CHART_WIDTH - 125,
};

struct chart {
    struct markup *markup;
    int64_t origin; /* the time of second 0 */
    struct axis_scale seconds;
    int64_t date; /* the Unix time of second 0, or 0 */
};

/* Its axis counts from `start`. */
struct chart chart_make(struct markup *markup, int64_t start, int64_t end);
/* Its axis shows the time of day, or else the seconds of the run. */
struct chart chart_of_run(struct markup *markup, const struct run *run, int64_t start, int64_t end);
/* Begins the picture and draws its time axis below `height`. markup_end() ends it. */
void chart_begin(const struct chart *chart, double height, const char *title);
double chart_x(const struct chart *chart, int64_t time);
/* Starts a lane with its name. */
void chart_name_lane(const struct chart *chart, const char *name, double top, double height);
double lane_height(enum series_kind kind);
/* The series has at least one point. */
void chart_draw_lane(const struct chart *chart, const struct series *series, double top, const char *colour);
