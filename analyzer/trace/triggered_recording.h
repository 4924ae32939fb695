/*
 * Keeps the frames before and after each trigger in a file of their own. The latest frames are always on the disk, in
 * at most two "recent" files, so memory stays flat and a power cut costs no more than a second.
 */
#pragma once

#include "analyzer/trace/recording_folder.h"

struct triggered_recording {
    struct recording_folder folder;
    int64_t before;
    int64_t after;
    void (*tell)(const char *notice); /* of trouble with the disk, and of each recording that makes way */

    struct folder_file *recent; /* NULL while the disk takes nothing */
    struct folder_file *older;  /* the recent file before it, or NULL */
    struct folder_file *kept;   /* of the latest trigger, until `kept_until` */
    int64_t recent_since;
    int64_t kept_until;
    int64_t next_sync;
    bool is_failing;
    bool has_lost_frames;
};

/* Fill in the first four members. Times are those of the bus. */
bool triggered_recording_open(struct triggered_recording *recording, int64_t now, struct error *error);
void triggered_recording_write(struct triggered_recording *recording, const struct frame *frame);
/* Call it at `next_sync` at the latest. */
void triggered_recording_advance(struct triggered_recording *recording, int64_t now);
/* `kind` becomes part of a new file's name. Gives the file that has the trigger, or NULL if the disk takes none. */
const char *triggered_recording_trigger(struct triggered_recording *recording, int64_t now, const char *kind);
/* False if frames could not be written at some time. */
bool triggered_recording_close(struct triggered_recording *recording);
