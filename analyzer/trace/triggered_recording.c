#include "analyzer/trace/triggered_recording.h"

#include "analyzer/trace/source.h"
#include "support/duration.h"

#define SYNC_PERIOD (800 * MILLISECOND) /* with the time that the disk takes, no frame waits for over a second */
#define RETRY_PERIOD (5 * SECOND)
#define SHORTEST_RECENT (10 * SECOND)

/* Of the folder's bound. The files that are in use cannot make way, so together they must stay below it. */
enum {
    RECENT_SHARE = 8,
    KEPT_SHARE = 2,
    SPARE_SHARE = 16, /* for the frames until the next look at the sizes */
};

static void note_failure(struct triggered_recording *recording, const struct error *error)
{
    struct error notice;
    if (!recording->is_failing) {
        error_set(&notice, "%s; triggers are still printed, and recording continues when the disk accepts frames again",
                  error->message);
        recording->tell(notice.message);
    }
    recording->is_failing = recording->has_lost_frames = true;
}

static void make_room(struct triggered_recording *recording, uint64_t room)
{
    struct recording_folder *folder = &recording->folder;
    struct folder_file *file = NULL;
    while ((file = recording_folder_surplus(folder, room + folder->most_bytes / SPARE_SHARE)) != NULL) {
        struct error notice;
        error_set(&notice, "%s was deleted, because the folder has reached the size of --keep", file->path);
        recording->tell(notice.message);
        recording_folder_remove(folder, file);
    }
}

static struct folder_file *begin_file(struct triggered_recording *recording, int64_t now, const char *kind)
{
    struct error error;
    struct folder_file *file = recording_folder_add(&recording->folder, now, kind, &error);
    if (file == NULL) {
        note_failure(recording, &error);
    }
    return file;
}

/* Gives the file, or NULL if the disk took nothing of it. */
static struct folder_file *end_file(struct triggered_recording *recording, struct folder_file *file)
{
    struct error error;
    if (folder_file_close(file, &error)) {
        return file;
    }
    note_failure(recording, &error);
    if (file->size > 0) {
        return file;
    }
    recording_folder_remove(&recording->folder, file);
    return NULL;
}

static void end_kept(struct triggered_recording *recording)
{
    struct folder_file *file = end_file(recording, recording->kept);
    if (file != NULL) {
        file->is_in_use = false;
    }
    recording->kept = NULL;
}

static void end_recent(struct triggered_recording *recording)
{
    struct folder_file *file = end_file(recording, recording->recent);
    if (file != NULL) {
        recording_folder_remove(&recording->folder, recording->older);
        recording->older = file;
    }
    recording->recent = NULL;
}

static void begin_recent(struct triggered_recording *recording, int64_t now)
{
    recording->recent = begin_file(recording, now, "recent");
    recording->recent_since = now;
}

bool triggered_recording_open(struct triggered_recording *recording, int64_t now, struct error *error)
{
    if (!recording_folder_open(&recording->folder, error)) {
        return false;
    }
    recording->recent = recording_folder_add(&recording->folder, now, "recent", error);
    if (recording->recent == NULL) {
        recording_folder_close(&recording->folder);
        return false;
    }
    recording->recent_since = now;
    recording->next_sync = now + SYNC_PERIOD;
    return true;
}

void triggered_recording_write(struct triggered_recording *recording, const struct frame *frame)
{
    if (recording->recent != NULL) {
        trace_writer_write(recording->recent->writer, frame);
    }
    if (recording->kept != NULL) {
        trace_writer_write(recording->kept->writer, frame);
    }
}

static void advance_recent(struct triggered_recording *recording, int64_t now)
{
    const int64_t age = now - recording->recent_since;
    if (recording->recent == NULL) {
        if (age >= RETRY_PERIOD) {
            begin_recent(recording, now);
        }
    } else if (!folder_file_sync(recording->recent)) {
        end_recent(recording);
        recording->recent_since = now;
    } else if (age >= later(recording->before, SHORTEST_RECENT) ||
               recording->recent->size >= recording->folder.most_bytes / RECENT_SHARE) {
        end_recent(recording);
        begin_recent(recording, now);
    } else if (recording->is_failing && age >= RETRY_PERIOD) {
        recording->tell("the disk accepts frames again");
        recording->is_failing = false;
    }
}

void triggered_recording_advance(struct triggered_recording *recording, int64_t now)
{
    if (now < recording->next_sync) {
        return;
    }
    recording->next_sync = now + SYNC_PERIOD;
    advance_recent(recording, now);
    if (recording->kept != NULL && (!folder_file_sync(recording->kept) || now >= recording->kept_until)) {
        end_kept(recording);
    } else if (recording->kept != NULL && recording->kept->size >= recording->folder.most_bytes / KEPT_SHARE) {
        end_kept(recording);
        recording->kept = begin_file(recording, now, "continued");
    }
    make_room(recording, 0);
}

static void copy_frames(const struct triggered_recording *recording, const struct folder_file *from, int64_t since)
{
    struct error error;
    struct source *source = from != NULL ? source_of_trace(from->path, &(struct source_request){0}, &error) : NULL;
    enum source_result result = source != NULL ? SOURCE_IDLE : SOURCE_END;
    while (result != SOURCE_END && result != SOURCE_FAILED) {
        struct frame frame = {0};
        result = source_read(source, &frame, NEVER);
        frame.time -= recording->folder.options.time_offset;
        if (result == SOURCE_FRAME && frame.time >= since) {
            trace_writer_write(recording->kept->writer, &frame);
        }
    }
    source_close(source);
}

static uint64_t size_of(const struct folder_file *file)
{
    return file != NULL ? file->size : 0;
}

const char *triggered_recording_trigger(struct triggered_recording *recording, int64_t now, const char *kind)
{
    recording->kept_until = now + recording->after;
    if (recording->kept == NULL) {
        const bool is_on_disk = recording->recent != NULL && folder_file_sync(recording->recent);
        if (!is_on_disk && size_of(recording->older) + size_of(recording->recent) == 0) {
            return NULL; /* even a full disk takes an empty file */
        }
        make_room(recording, size_of(recording->older) + size_of(recording->recent));
        recording->kept = begin_file(recording, now, kind);
        if (recording->kept == NULL) {
            return NULL;
        }
        copy_frames(recording, recording->older, now - recording->before);
        copy_frames(recording, recording->recent, now - recording->before);
        if (!folder_file_sync(recording->kept)) {
            end_kept(recording);
            return NULL;
        }
    }
    return recording->kept->path;
}

bool triggered_recording_close(struct triggered_recording *recording)
{
    end_kept(recording);
    end_file(recording, recording->recent);
    recording_folder_close(&recording->folder);
    return !recording->has_lost_frames;
}
