#include "analyzer/trace/recording_folder.h"

#include "analyzer/trace/frame_time.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* No file of another name is ever counted or deleted. */
#define OUR_NAMES "[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]_[0-9][0-9]-[0-9][0-9]-[0-9][0-9]_*.log"

static struct folder_file *append(struct recording_folder *folder, const char *name)
{
    struct folder_file **end = &folder->oldest;
    struct text path = {0};
    while (*end != NULL) {
        end = &(*end)->newer;
    }
    text_format(&path, "%s/%s", folder->path, name);
    *end = allocate(1, sizeof **end);
    (*end)->path = path.data;
    return *end;
}

static void forget(struct recording_folder *folder, struct folder_file *file)
{
    struct folder_file **link = &folder->oldest;
    while (*link != file) {
        link = &(*link)->newer;
    }
    *link = file->newer;
    free(file->path);
    free(file);
}

static void count_earlier_files(struct recording_folder *folder)
{
    struct dirent **entries = NULL;
    const int count = scandir(folder->path, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        struct stat status;
        if (fnmatch(OUR_NAMES, entries[i]->d_name, 0) == 0 &&
            fstatat(folder->descriptor, entries[i]->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
            S_ISREG(status.st_mode)) {
            append(folder, entries[i]->d_name)->size = (uint64_t)status.st_size;
        }
        free(entries[i]);
    }
    free(entries);
}

bool recording_folder_open(struct recording_folder *folder, struct error *error)
{
    const bool exists = mkdir(folder->path, 0777) == 0 || errno == EEXIST;
    folder->descriptor = exists ? open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    if (folder->descriptor < 0) {
        return error_set(error, "cannot record to the folder %s: %s", folder->path, strerror(errno));
    }
    if (flock(folder->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        close(folder->descriptor);
        return error_set(error, "another cia420 is recording to %s; stop it, or choose another folder", folder->path);
    }
    count_earlier_files(folder);
    return true;
}

void recording_folder_close(struct recording_folder *folder)
{
    while (folder->oldest != NULL) {
        forget(folder, folder->oldest);
    }
    close(folder->descriptor);
}

static struct label free_name(const struct recording_folder *folder, int64_t time, const char *kind)
{
    struct label date = frame_date_text(0, time + folder->options.time_offset, 0);
    for (char *at = strpbrk(date.text, " :"); at != NULL; at = strpbrk(at, " :")) {
        *at = *at == ' ' ? '_' : '-';
    }
    struct label name = label_format("%s_%s.log", date.text, kind);
    for (unsigned number = 2; faccessat(folder->descriptor, name.text, F_OK, AT_SYMLINK_NOFOLLOW) == 0; number++) {
        name = label_format("%s_%s_%u.log", date.text, kind, number);
    }
    return name;
}

struct folder_file *recording_folder_add(struct recording_folder *folder, int64_t time, const char *kind,
                                         struct error *error)
{
    struct folder_file *file = append(folder, free_name(folder, time, kind).text);
    file->is_in_use = true;
    file->writer = trace_writer_open(file->path, &folder->options, error);
    if (file->writer == NULL) {
        forget(folder, file);
        return NULL;
    }
    fsync(folder->descriptor); /* so that the name outlives a power cut too */
    return file;
}

bool folder_file_sync(struct folder_file *file)
{
    const bool is_whole = trace_writer_sync(file->writer);
    file->size = trace_writer_facts(file->writer)->bytes;
    return is_whole;
}

bool folder_file_close(struct folder_file *file, struct error *error)
{
    if (file == NULL || file->writer == NULL) {
        return true;
    }
    folder_file_sync(file);
    const bool is_whole = trace_writer_close(file->writer, error);
    file->writer = NULL;
    return is_whole;
}

void recording_folder_remove(struct recording_folder *folder, struct folder_file *file)
{
    if (file != NULL) {
        unlink(file->path);
        forget(folder, file);
    }
}

struct folder_file *recording_folder_surplus(const struct recording_folder *folder, uint64_t room)
{
    struct folder_file *oldest = NULL;
    uint64_t total = room;
    for (struct folder_file *file = folder->oldest; file != NULL; file = file->newer) {
        total += file->size;
        oldest = oldest == NULL && !file->is_in_use ? file : oldest;
    }
    return total > folder->most_bytes ? oldest : NULL;
}
