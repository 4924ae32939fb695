/* The production summary of a line: the cells that the console and the HTML report share. */
#pragma once

#include "conformance/run.h"

/* With the figure's decimals. A ratio has only a mean, so its two extremes are empty. */
struct figure_cells {
    struct label low;
    struct label mean;
    struct label high;
};

struct figure_cells figure_cells(const struct figure *figure);
/* "1000.0", or "-" if it is not known. */
struct label length_label(double millimetres);

/* The console's two tables: a heading without its line end, and the rows. */
struct label production_heading(const struct run *run);
void say_production(struct text *text, const struct run *run);
struct label cuts_heading(const struct run *run);
void say_cuts(struct text *text, const struct run *run, bool says_all);
