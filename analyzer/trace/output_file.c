#include "analyzer/trace/output_file.h"

#include "support/duration.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

static void note_failure(struct output_file *file, bool failed)
{
    if (failed && file->failure == 0) {
        file->failure = errno != 0 ? errno : EIO;
    }
}

bool output_open(struct output_file *file, const char *path, bool gzipped)
{
    *file = (struct output_file){.descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666),
                                 .gzipped = gzipped};
    file->stream = file->descriptor >= 0 ? gzdopen(file->descriptor, gzipped ? "w" : "wT") : NULL;
    note_failure(file, file->stream == NULL);
    if (file->stream == NULL && file->descriptor >= 0) {
        close(file->descriptor);
    }
    return file->stream != NULL;
}

void output_write(struct output_file *file, struct text *bytes)
{
    if (file->failure == 0 && bytes->length > 0) {
        note_failure(file, gzwrite(file->stream, bytes->data, (unsigned)bytes->length) <= 0 ||
                               gzflush(file->stream, Z_SYNC_FLUSH) != Z_OK);
    }
    text_clear(bytes);
}

uint64_t output_size(const struct output_file *file)
{
    return (uint64_t)later(lseek(file->descriptor, 0, SEEK_CUR), 0);
}

void output_overwrite(struct output_file *file, const struct text *bytes)
{
    note_failure(file, pwrite(file->descriptor, bytes->data, bytes->length, 0) != (ssize_t)bytes->length);
}

/* A pipe or a terminal has nothing to put on a disk. */
void output_sync(struct output_file *file)
{
    note_failure(file, fsync(file->descriptor) != 0 && errno != EINVAL && errno != EROFS);
}

void output_close(struct output_file *file)
{
    note_failure(file, gzclose(file->stream) != Z_OK);
}
