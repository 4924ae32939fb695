/* What reading a recording gives, besides its frames. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum trace_result {
    TRACE_FRAME,
    TRACE_DAMAGED, /* one record was lost; `error` gives its place and the cause, and reading may go on */
    TRACE_IDLE,    /* a pipe had no whole record by the deadline, or a signal arrived */
    TRACE_END,
    TRACE_FAILED, /* reading cannot go on; see `error` */
};

/* What is known so far. */
struct trace_facts {
    const char *name;     /* the path, or "standard input" */
    const char *format;   /* "candump log"; of a pipe, "unknown" until the first record */
    bool live;            /* not a regular file */
    uint32_t bit_rate;    /* 0 unless the trace names it */
    int64_t resolution;   /* the step in which timestamps are written; 0 without any */
    int64_t start_time;   /* Unix time of frame time 0 where the trace counts from its start and names it, else 0 */
    size_t channel_count; /* chosen or not */
    const char *channel;  /* of the last frame, valid until the trace is closed; "" if the format names none */
};
