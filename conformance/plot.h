/* Commands and reactions on one time axis, with what was measured between them. A result points to one. */
#pragma once

#include "conformance/series.h"
#include "support/memory.h"

/* A bit by its name, or a value in its unit. */
struct plot_lane {
    struct series series; /* SERIES_BIT or SERIES_VALUE; feed it with plot_sample() */
    bool is_command;      /* the master sends it */
    struct plot_lane *next;
};

/* A measurement over a span of time, or at one moment if `from` is `to`: "cut begins", 42, "ms". */
struct plot_mark {
    int64_t from;
    int64_t to;
    const char *name; /* without the value, so that it is the same in each run */
    double value;
    const char *unit; /* "ms", "mm"; NULL if the mark has no value */
    bool is_breach;
    struct plot_mark *next;
};

/* Times are those of the bus. Lanes and marks are shown in the order in which they were added. */
struct plot {
    struct arena *arena;
    const char *title; /* "A manual cut" */
    struct plot_lane *lanes;
    struct plot_mark *marks;
};

enum {
    CLOSE_UP_MOST_LANES = 32,
    CLOSE_UP_LANE_POINTS = 256,
    CLOSE_UP_MOST_POINTS = 4096, /* of all lanes */
};

struct close_up_lane {
    enum series_kind kind;
    bool is_command;
    char name[96];
    char unit[16];
    size_t first_point;
    size_t point_count;
};

/* The seconds around a stop or a finding of a recording. It is one block of memory, and far smaller than a plot. */
struct close_up {
    int64_t time; /* of the stop or finding; these three are on the line's clock */
    int64_t start;
    int64_t end;
    size_t lane_count;
    size_t omitted_lanes;
    struct close_up_lane lanes[CLOSE_UP_MOST_LANES];
    size_t point_count;
    struct series_point points[];
};

/* All three copy their strings to `arena`, which is the run's. */
struct plot *plot_create(struct arena *arena, const char *title);
/* A lane without a unit is a bit; "" is the unit of a plain number. */
struct plot_lane *plot_add_lane(struct plot *plot, const char *name, const char *unit, bool is_command);
void plot_add_mark(struct plot *plot, struct plot_mark mark);

/* May be called for every frame: only changes take room, so the edges of a bit keep their exact times. */
void plot_sample(struct plot_lane *lane, int64_t time, double value);
/* The earliest time of the plot, from which its axis counts, and the latest. */
void plot_span(const struct plot *plot, int64_t *start, int64_t *end);
