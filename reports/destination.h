/* Where a report goes. A file is replaced whole or not at all; a pipe, a device or "-" is written in place. */
#pragma once

#include "support/error.h"
#include "support/text.h"

#include <limits.h>
#include <stdio.h>

struct destination {
    const char *path;    /* as the user gave it */
    FILE *stream;        /* stdout or stderr if the path leads there, else NULL */
    bool is_file;        /* a regular file, present or not */
    FILE *reserve;       /* a file without a name that holds room on the disk, or NULL */
    char file[PATH_MAX]; /* with symbolic links followed, so that they survive */
};

/* Finds out, leaving nothing behind, whether `path` can be written, and holds room for it until it is. */
bool destination_prepare(struct destination *destination, const char *path, struct error *error);
bool destination_write(struct destination *destination, const struct text *content, struct error *error);
/* Gives the room back, if the report was not written. */
void destination_release(struct destination *destination);

/* Whether writing to `path` would replace the regular file at `other`, which need not exist yet. */
bool destination_replaces(const char *path, const char *other);
