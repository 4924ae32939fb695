/* The head of a traffic report, and its list of what could not be judged. */
#pragma once

#include "analyzer/line/line.h"
#include "conformance/run.h"

/* What was recorded and which nodes are there. */
void overview_add_properties(struct run *run, const struct line *line);
/* What could not be judged, and why. */
void overview_add_notes(struct run *run, const struct line *line);
