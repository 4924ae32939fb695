#include "reports/destination.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MOST_LINKS = 40,             /* as many as Linux follows */
    RESERVED_BYTES = 256 * 1024, /* about a report of a live run */
};

static bool refuse(const struct destination *destination, int cause, struct error *error)
{
    return error_set(error, "%s: cannot write the report: %s", destination->path, strerror(cause));
}

/* Writes `name` to `result`, preceded by the folder of `path` unless `name` is absolute. */
static bool beside(const char *path, const char *name, char result[PATH_MAX])
{
    const int folder_length = name[0] == '/' ? 0 : (int)(basename(path) - path);
    errno = ENAMETOOLONG;
    return snprintf(result, PATH_MAX, "%.*s%s", folder_length, path, name) < PATH_MAX;
}

/* realpath() for a file that need not exist, even at the end of a symbolic link. */
static bool resolve(const char *path, char resolved[PATH_MAX])
{
    char current[PATH_MAX];
    char other[PATH_MAX];
    if (!beside("", path, current)) {
        return false;
    }
    for (int links = 0; links < MOST_LINKS; links++) {
        char target[PATH_MAX] = "";
        if (readlink(current, target, sizeof target - 1) < 0) {
            if (!beside(current, ".", other) || realpath(other, target) == NULL) {
                return false;
            }
            errno = ENAMETOOLONG;
            return snprintf(resolved, PATH_MAX, "%s/%s", target, basename(current)) < PATH_MAX;
        }
        if (!beside(current, target, other)) {
            return false;
        }
        memcpy(current, other, sizeof current);
    }
    errno = ELOOP;
    return false;
}

static bool is_same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool destination_replaces(const char *path, const char *other)
{
    struct stat status;
    struct stat other_status;
    if (strcmp(path, "-") == 0 || strcmp(other, "-") == 0) {
        return false;
    }
    if (stat(path, &status) == 0) {
        return S_ISREG(status.st_mode) && stat(other, &other_status) == 0 && is_same_file(&status, &other_status);
    }
    char resolved[PATH_MAX];
    char other_resolved[PATH_MAX];
    return resolve(path, resolved) && resolve(other, other_resolved) && strcmp(resolved, other_resolved) == 0;
}

static bool is_open_as(const struct stat *status, FILE *stream)
{
    struct stat open_status;
    return fstat(fileno(stream), &open_status) == 0 && is_same_file(&open_status, status);
}

static int create_temporary(const struct destination *destination, char name[PATH_MAX])
{
    return beside(destination->file, ".cia420-XXXXXX", name) ? mkostemp(name, O_CLOEXEC) : -1;
}

static bool prepare_file(struct destination *destination, struct error *error)
{
    char temporary[PATH_MAX];
    destination->is_file = true;
    const int file = resolve(destination->path, destination->file) ? create_temporary(destination, temporary) : -1;
    if (file < 0) {
        return refuse(destination, errno, error);
    }
    unlink(temporary);
    const int cause = posix_fallocate(file, 0, RESERVED_BYTES);
    destination->reserve = cause == 0 ? fdopen(file, "w") : NULL;
    if (destination->reserve == NULL) {
        close(file);
    }
    if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG) {
        return error_set(error, "%s: cannot write the report: %s; it needs room for %d KiB", destination->path,
                         strerror(cause), RESERVED_BYTES / 1024);
    }
    return true;
}

void destination_release(struct destination *destination)
{
    if (destination->reserve != NULL) {
        fclose(destination->reserve);
        destination->reserve = NULL;
    }
}

bool destination_prepare(struct destination *destination, const char *path, struct error *error)
{
    struct stat status;
    *destination = (struct destination){path};
    if (path[0] == '\0') {
        return error_set(error, "a report needs a file name, or - for standard output");
    }
    if (strcmp(path, "-") == 0) {
        destination->stream = stdout;
        return true;
    }
    if (stat(path, &status) != 0) {
        return errno == ENOENT ? prepare_file(destination, error) : refuse(destination, errno, error);
    }
    if (strcmp(path, "/dev/null") != 0 && (is_open_as(&status, stdout) || is_open_as(&status, stderr))) {
        destination->stream = is_open_as(&status, stdout) ? stdout : stderr;
        return true;
    }
    if (S_ISDIR(status.st_mode)) {
        return refuse(destination, EISDIR, error);
    }
    if (access(path, W_OK) != 0) {
        return refuse(destination, errno, error);
    }
    return !S_ISREG(status.st_mode) || prepare_file(destination, error);
}

static bool write_all(int file, const struct text *content)
{
    for (size_t done = 0; done < content->length;) {
        const ssize_t written = write(file, content->data + done, content->length - done);
        if (written < 0 && errno != EINTR) {
            return false;
        }
        done += written > 0 ? (size_t)written : 0;
    }
    return true;
}

/* Those of the file that is replaced, or what a new file would get. */
static mode_t permissions_for(const char *path)
{
    struct stat status;
    const mode_t mask = umask(0);
    umask(mask);
    return stat(path, &status) == 0 ? status.st_mode & ACCESSPERMS : DEFFILEMODE & ~mask;
}

/* Gives 0 or the cause, as does write_in_place(). */
static int replace_file(const struct destination *destination, const struct text *content)
{
    char temporary[PATH_MAX];
    const int file = create_temporary(destination, temporary);
    if (file < 0) {
        return errno;
    }
    fchmod(file, permissions_for(destination->file)); /* may fail: a USB stick's FAT has no permissions */
    int cause = write_all(file, content) && fsync(file) == 0 ? 0 : errno;
    if (close(file) != 0 && cause == 0) {
        cause = errno;
    }
    if (cause == 0 && rename(temporary, destination->file) != 0) {
        cause = errno;
    }
    if (cause != 0) {
        unlink(temporary);
    }
    return cause;
}

static int write_in_place(const struct destination *destination, const struct text *content)
{
    if (destination->stream != NULL) {
        return fflush(destination->stream) == 0 && write_all(fileno(destination->stream), content) ? 0 : errno;
    }
    const int file = open(destination->path, O_WRONLY | O_CLOEXEC);
    if (file < 0) {
        return errno;
    }
    const int cause = write_all(file, content) ? 0 : errno;
    close(file);
    return cause;
}

bool destination_write(struct destination *destination, const struct text *content, struct error *error)
{
    destination_release(destination);
    const int cause = destination->is_file ? replace_file(destination, content) : write_in_place(destination, content);
    return cause == 0 || refuse(destination, cause, error);
}
