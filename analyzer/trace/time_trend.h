/*
 * Telling times that count from the start from times that count from the frame before, where a file does not say
 * which it has: only the former keep rising. Private to analyzer/trace/.
 */
#pragma once

#include "analyzer/trace/format.h"

/* A zeroed one has seen no time. */
struct time_trend {
    uint64_t frames;
    uint64_t rises;
    uint64_t falls;
    uint64_t repeats;
    int64_t previous;
    bool halved;        /* a time fell to half or less, which frames that are a little out of order do not explain */
    bool saw_time;      /* other than zero */
    uint64_t last_line; /* that time_trend_start() looked at */
    int64_t sum;
};

/*
 * Takes in the time of the current line and those of the next lines, as far as they have been read. So a file is
 * judged by its first lines, and all its frames are read alike. `probe` gives a line's time, or false.
 */
void time_trend_start(struct time_trend *trend, const struct trace *trace, int64_t time,
                      bool (*probe)(struct span line, struct timestamp *timestamp));
/* The time since the start for the time on the current line. A pipe is judged by the lines so far. */
int64_t time_trend_resolve(struct time_trend *trend, const struct trace *trace, int64_t time);
bool time_trend_shows_deltas(const struct time_trend *trend);
