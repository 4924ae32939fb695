/* A folder of candump logs that are named by their time, within a bound on their total size. */
#pragma once

#include "analyzer/trace/trace_writer.h"

struct folder_file {
    char *path;
    uint64_t size; /* as of its last recording_folder_sync() */
    bool is_in_use;
    struct trace_writer *writer; /* NULL once it is closed */
    struct folder_file *newer;
};

struct recording_folder {
    const char *path;
    uint64_t most_bytes;
    struct writer_options options;
    int descriptor;
    struct folder_file *oldest;
};

/* Fill in the first three members. It makes the folder, locks it, and counts the recordings that are in it. */
bool recording_folder_open(struct recording_folder *folder, struct error *error);
/* Its files must have been closed. */
void recording_folder_close(struct recording_folder *folder);

/* A new file that is in use, such as "2026-03-05_03-12-07_KIND.log"; `time` is a frame time. NULL if that fails. */
struct folder_file *recording_folder_add(struct recording_folder *folder, int64_t time, const char *kind,
                                         struct error *error);
/* Puts the frames so far on the disk. False if that fails. */
bool folder_file_sync(struct folder_file *file);
/* False if the file is not whole. NULL is ignored. */
bool folder_file_close(struct folder_file *file, struct error *error);
/* Deletes a closed file. NULL is ignored. */
void recording_folder_remove(struct recording_folder *folder, struct folder_file *file);
/* The oldest file that is not in use, if `room` more bytes would go beyond the bound; else NULL. */
struct folder_file *recording_folder_surplus(const struct recording_folder *folder, uint64_t room);
