/* Follows a line's timings, bits and values over a recording of any length, in even steps of time. */
#pragma once

#include "analyzer/line/line.h"
#include "conformance/run.h"

struct plots;

/* `line` must outlive the plots. */
struct plots *plots_create(struct line *line);
void plots_free(struct plots *plots);
/* Takes what has happened since the last call, and gives the time on the line's clock at which the next is due. */
int64_t plots_sample(struct plots *plots);

void plots_add_series(struct plots *plots, struct run *run);
/* The series that plots_add_series() made of a timing, or NULL. */
const struct series *plots_series_of(const struct plots *plots, const struct timing *timing);
