/* Recordings of a CAN bus, recognised by their content and streamed. */
#pragma once

#include "analyzer/trace/trace_facts.h"
#include "canopen/frame.h"
#include "support/error.h"

struct trace;

/* "-" is standard input. `channel` NULL takes every channel. A file that is no trace is refused here. */
struct trace *trace_open(const char *path, const char *channel, struct error *error);
enum trace_result trace_read(struct trace *trace, struct frame *frame, struct error *error);
/*
 * After TRACE_FRAME: up to `most` further frames that change none of the facts, as far as they are quick to read.
 * They have times and are of the same channel.
 */
size_t trace_read_alike(struct trace *trace, struct frame *frames, size_t most);
/* How long reads wait for a pipe, on CLOCK_MONOTONIC. NEVER at first. */
void trace_set_deadline(struct trace *trace, int64_t deadline);
/* A pipe gives the records that it has delivered so far, and then TRACE_IDLE at once. */
void trace_stop(struct trace *trace);
/* Kept up to date until the trace is closed. */
const struct trace_facts *trace_facts(const struct trace *trace);
/* The share of a file that has been read, from 0 to 1; 0 for a pipe. */
double trace_progress(const struct trace *trace);
/* The channels seen so far: "can0, can1". */
struct label trace_channels(const struct trace *trace);
void trace_close(struct trace *trace);
