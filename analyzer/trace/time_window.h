/* The part of a recording that --from and --to name. docs/traces.md says how they are read. */
#pragma once

#include "canopen/frame.h"
#include "support/error.h"

enum bound_kind {
    BOUND_NONE,
    BOUND_SECONDS,     /* a frame time; one that cannot be a date in a recording with dates counts from its start */
    BOUND_FROM_START,  /* since the first frame */
    BOUND_TIME_OF_DAY, /* since local midnight */
    BOUND_DATE,        /* Unix time */
};

struct time_bound {
    enum bound_kind kind;
    int64_t value;
};

/* A zeroed one holds every frame. */
struct time_window {
    struct time_bound from;
    struct time_bound to;
};

/* Frame times; both belong to it. */
struct time_span {
    int64_t first;
    int64_t last;
};

/* "12.5", "+12.5", "03:12", "03:12:07.5", "2026-03-05 03:12" or "2026-03-05T03:12". */
bool time_bound_parse(const char *text, struct time_bound *bound);
/* Whether it can only be placed in a recording that has a date. */
bool time_window_needs_date(const struct time_window *window);
/* The frame times of the window in a recording whose first frame has `first_time`. */
struct time_span time_window_place(const struct time_window *window, int64_t start_time, int64_t first_time);

/* A window and the frames that have been held against it. */
struct window_progress {
    struct time_window window;
    struct time_span span;
    bool has_time; /* a frame with a time has come, so `span` is final */
    int64_t start_time;
    int64_t first_time;
    int64_t last_time;
    uint64_t frames;
};

/* Places the window by the first frame. False if it needs a date and the recording has none. */
bool window_begin(struct window_progress *progress, int64_t start_time, const struct frame *frame);
/* Why no frame of the source `name` was in the window. */
void window_explain_empty(const struct window_progress *progress, const char *name, struct error *message);
