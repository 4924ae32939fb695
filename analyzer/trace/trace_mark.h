/* A place in a trace file to which reading can return. */
#pragma once

#include "analyzer/trace/trace.h"

struct trace_mark;

/* The place after the last record that was read. Not for a pipe. Free it with free(). */
struct trace_mark *trace_mark(const struct trace *trace);
/* In plain text this takes no time. A binary or packed file is read again from its start. */
bool trace_return(struct trace *trace, const struct trace_mark *mark, struct error *error);
