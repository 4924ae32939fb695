/* The plots of a line's timings, bits and values, for a recording of any length. */
#pragma once

#include "analyzer/line/stops.h"
#include "conformance/rules/engine.h"

struct plots;

/* `line` must outlive the plots. */
struct plots *plots_create(struct line *line);
/* Before the first sample: also keeps means and close-ups, which takes time. Both arguments must outlive the plots. */
void plots_keep_details(struct plots *plots, const struct rule_engine *engine, const struct stops *stops);
void plots_free(struct plots *plots);
/* Takes what has happened since the last call, and gives the time on the line's clock at which the next is due. */
int64_t plots_sample(struct plots *plots);

void plots_add_series(struct plots *plots, struct run *run);
/* The series that plots_add_series() made of a timing, or NULL. */
const struct series *plots_series_of(const struct plots *plots, const struct timing *timing);
/* After plots_add_series(): the close-up of a finding or a stop, in the run's arena. NULL if none was kept. */
const struct close_up *plots_close_up(const struct plots *plots, struct run *run, const void *subject);
