/* Writes frames to a recording in the format that the ending of its name calls for. */
#pragma once

#include "canopen/bus/bus.h"

#define TRACE_WRITER_ENDINGS ".log, .asc, .blf, .trc or .pcapng, each also with .gz"

struct writer_options {
    const char *channel; /* of the frames, until trace_writer_set_channel() */
    int64_t time_offset; /* added to each frame's time to give Unix time */
    bool buffered;       /* faster and smaller, but a killed process loses the frames since trace_writer_sync() */
    bool keeps_old;      /* a file that is in the way gets a numbered name: run.log becomes run.1.log */
};

/* What is known so far. */
struct writer_facts {
    const char *old_path; /* the new name of the file that was kept, or NULL */
    uint64_t frames;
    uint64_t bytes;          /* in the file; buffered frames are not in it yet */
    uint64_t reduced_errors; /* error frames, if the format cannot hold all their details */
    uint64_t raised_times;   /* frames from before the start of the file, which were given its start time */
    bool failed;             /* trace_writer_close() gives the cause */
};

struct trace_writer;

/* Whether the name has one of the endings. Any other name gets a candump log. */
bool trace_writer_knows(const char *path);
/* Options that suit a recording of `bus`, whose time may be virtual. */
struct writer_options writer_options_for(struct bus *bus);

struct trace_writer *trace_writer_open(const char *path, const struct writer_options *options, struct error *error);
/* For the frames that follow. Formats that number their channels count from 1. */
void trace_writer_set_channel(struct trace_writer *writer, const char *channel);
void trace_writer_write(struct trace_writer *writer, const struct frame *frame);
/* Waits until all frames so far are on the disk, in a form that can be read after a power cut. False if that fails. */
bool trace_writer_sync(struct trace_writer *writer);
/* Kept up to date until the writer is closed. */
const struct writer_facts *trace_writer_facts(const struct trace_writer *writer);
/* False if the recording could not be written whole. NULL is closed without error. */
bool trace_writer_close(struct trace_writer *writer, struct error *error);
