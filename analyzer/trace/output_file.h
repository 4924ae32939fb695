/* A file that is written, gzipped or not, and remembers its first failure. Private to analyzer/trace/. */
#pragma once

#include "support/text.h"

#include <zlib.h>

struct output_file {
    gzFile stream;
    int descriptor;
    bool gzipped;
    int failure; /* an errno, or 0 */
};

/* Creates or empties the file. False with `failure` set. */
bool output_open(struct output_file *file, const char *path, bool gzipped);
/* Empties `bytes`. Afterwards another process can read them. */
void output_write(struct output_file *file, struct text *bytes);
/* 0 for a pipe. */
uint64_t output_size(const struct output_file *file);
/* Replaces the first bytes of a plain file. */
void output_overwrite(struct output_file *file, const struct text *bytes);
void output_sync(struct output_file *file);
void output_close(struct output_file *file);
