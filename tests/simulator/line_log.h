/* Runs sim:line and answers questions about its frames. Nodes: master 1, co-extruder 4, corrugator 6, saw 10. */
#pragma once

#include "simulator/cue.h"
#include "tests/harness/harness.h"

/* `faults` are separated by blanks. It closes the line before. */
void line_open(const char *faults);
void line_run_until(int ms);
struct cue *line_cue(uint8_t node);

/* Each runs the line as far as it needs. */

/* The signed number at byte `at` of the last frame on `id` before that time. */
int64_t line_value(uint32_t id, unsigned at, unsigned size, int ms);
/* How often a bit of the first word rose. */
int line_rises(uint32_t id, unsigned bit, int from_ms, int to_ms);
/* The frames whose text begins so. */
int line_count(const char *start, int from_ms, int to_ms);
/* By the saw's wheel, in mm: the first piece that begins after that time; 0 if it has not ended 10 s later. */
int64_t line_piece(int from_ms);
