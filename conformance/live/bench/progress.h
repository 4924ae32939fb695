/* Telling the user what the run is doing, and about how long it will still take. */
#pragma once

#include "conformance/live/bench/bench.h"

/* `total` is 0 for a step that is not counted. */
void bench_show_progress(struct bench *bench, size_t done, size_t total, const char *activity);
