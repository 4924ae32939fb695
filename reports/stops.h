/* The words in which every format tells the stops of a line. */
#pragma once

#include "conformance/run.h"

/* Whether production has stopped for good, or never ran. */
bool run_line_stands(const struct run *run);
/* "Production stopped 3 times. The line still stands...". False if there is nothing to say. */
bool say_stops(struct text *text, const struct run *run);
/* "Stops", and in which order they stand if there are several. */
struct label stops_heading(const struct run *run);
/* The date and time, or else the seconds. */
struct label stop_time_label(const struct run *run, const struct run_stop *stop);
/* "recovered after 3.200 s" or "still wrong at the end, after 2 h 05 min". */
struct label stop_outcome_label(const struct run_stop *stop);

/* The line stands, or a finding is still wrong. Then PASS is not shown in green. */
bool run_ends_in_trouble(const struct run *run);
/* "2 findings are still wrong at the end." False if there is none. */
bool say_lasting_findings(struct text *text, const struct run *run);
