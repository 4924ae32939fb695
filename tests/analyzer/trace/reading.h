/* A trace as text to compare: a line for each frame, "TIME CHANNEL FRAME", and one for each complaint. */
#pragma once

#include "analyzer/trace/trace.h"
#include "tests/harness/harness.h"

#define SEEDS SOURCE_DIR "/tests/fuzz/seeds/"

/* A time is in seconds without trailing zeros, or "-". Complaints begin with "damaged: " or "failed: ". */
const char *transcribe(const char *path, const char *channel);
/* Both write the file "t" first. */
const char *transcribe_text(const char *content);
const char *transcribe_bytes(const void *bytes, size_t size);
/* Appends what `trace` has to give. False at its end. */
bool transcribe_available(struct trace *trace, struct text *transcript);
/* After the whole file has been read, with the time zone set to UTC. */
struct trace_facts facts_of(const char *path);
size_t count_of(const char *text, const char *part);
