#include "support/file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static bool (*read_guard)(const char *path, struct error *error);

void file_set_guard(bool (*guard)(const char *path, struct error *error))
{
    read_guard = guard;
}

bool file_read(const char *path, size_t limit, struct text *content, struct error *error)
{
    if (read_guard != NULL && !read_guard(path, error)) {
        return false;
    }
    FILE *file = fopen(path, "rbe");
    if (file == NULL) {
        return error_set(error, "%s: cannot open: %s", path, strerror(errno));
    }
    char block[16384];
    size_t total = 0;
    while (total <= limit && !feof(file) && !ferror(file)) {
        const size_t size = fread(block, 1, sizeof block, file);
        text_append_bytes(content, block, size);
        total += size;
    }
    const int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause != 0) {
        return error_set(error, "%s: cannot read: %s", path, strerror(cause));
    }
    return total <= limit ||
           error_set(error, "%s: the file is larger than the limit of %zu KiB; check that it is the right file", path,
                     limit / 1024);
}
