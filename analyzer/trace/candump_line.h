/* One line of candump's output, in its log or its screen form. Private to analyzer/trace/. */
#pragma once

#include "analyzer/trace/fields.h"
#include "canopen/frame.h"

struct candump_line {
    struct timestamp timestamp; /* `step` is 0 if there is none */
    struct span date;           /* "2024-05-17" if `timestamp` is a time of day, else empty */
    bool short_seconds;         /* "(000.": what candump prints for both -tz and -td */
    bool screen_form;
    struct span channel;
};

/* Fills `parts`, and `frame` but for its time; both start zeroed. Gives NULL, or why the line is no frame. */
const char *candump_parse(struct span line, struct candump_line *parts, struct frame *frame);
