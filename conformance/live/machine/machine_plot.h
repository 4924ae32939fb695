/* The plot of one step of a machine's run, taken from the line that the rules judge. */
#pragma once

#include "analyzer/line/line.h"
#include "conformance/plot.h"

enum {
    MOST_LANES = 10,
};

enum lane_source {
    LANE_END,
    LANE_CONTROL_BIT,
    LANE_SET_VALUE,
    LANE_STATUS_BIT,
    LANE_VALUE,
};

struct lane {
    enum lane_source source;
    enum role role;
    enum role place; /* of a bit that has turned out to be where the table has this one; else ROLE_NONE */
};

/* A zeroed one draws nothing. */
struct machine_plot {
    struct plot *plot;
    const struct profile *profile;
    const struct lane *rows;             /* ends with LANE_END */
    struct plot_lane *lanes[MOST_LANES]; /* NULL for a role that the profile lacks */
    uint64_t cuts;                       /* of the line, that have been seen */
    int64_t last_cut;                    /* the begin of the latest in this plot, or NEVER */
};

struct finding;
struct reaction;

void machine_plot_begin(struct machine_plot *plot, struct plot *empty, const struct profile *profile,
                        const struct lane *rows, const struct line *line);
/* After each frame. */
void machine_plot_sample(struct machine_plot *plot, const struct line *line, uint8_t node);
void machine_plot_reaction(struct machine_plot *plot, const struct reaction *reaction);
/* Marks it if it falls into this plot. */
void machine_plot_finding(struct machine_plot *plot, const struct finding *finding);
/* Whether a finding of that rule is marked. */
bool machine_plot_shows(const struct machine_plot *plot, const char *rule_id);
