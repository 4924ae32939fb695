/* Recordings that start and stop while the monitor runs. */
#pragma once

#include "analyzer/trace/trace_writer.h"

/* Set `options` and zero the rest. */
struct recording {
    struct writer_options options;
    struct trace_writer *recorder; /* NULL while nothing is recorded */
    struct text path;
    uint64_t frames;
    struct text summary; /* a line for each recording that has ended */
    bool failed;
    struct error failure;
};

/* `path` NULL makes up a name from the date that no file in the current folder has. */
bool recording_start(struct recording *recording, const char *path, struct error *error);
/* False, and the recording has stopped, if the frame could not be written. */
bool recording_write(struct recording *recording, const struct frame *frame, struct error *error);
/* False if it could not be written whole. */
bool recording_stop(struct recording *recording, struct error *error);
/* Stops, appends the summary, and frees. False if any recording was incomplete. */
bool recording_finish(struct recording *recording, struct text *summary, struct error *error);
