/* A place in a trace file to which reading can return. */
#pragma once

#include "analyzer/trace/trace.h"

struct trace_mark;

/* The place after the frame that was just read. Not for a pipe. Free it with free(). */
struct trace_mark *trace_mark(const struct trace *trace);
/* It unpacks a 64th of a packed file at most. Only a BLF file with a damaged container is read again from its start. */
bool trace_return(struct trace *trace, const struct trace_mark *mark, struct error *error);
