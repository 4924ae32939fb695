#include "monitor/recording.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

static struct label unused_name(void)
{
    const time_t now = time(NULL);
    struct tm date = {0};
    char date_text[32] = "";
    localtime_r(&now, &date);
    strftime(date_text, sizeof date_text, "%Y%m%d-%H%M%S", &date);
    struct label name = label_format("cia420-%s.log", date_text);
    struct stat status;
    for (unsigned number = 2; lstat(name.text, &status) == 0; number++) {
        name = label_format("cia420-%s-%u.log", date_text, number);
    }
    return name;
}

bool recording_start(struct recording *recording, const char *path, struct error *error)
{
    text_clear(&recording->path);
    text_append(&recording->path, path != NULL ? path : unused_name().text);
    recording->frames = 0;
    recording->recorder = trace_writer_open(text_string(&recording->path), &recording->options, error);
    const char *old_path = recording->recorder != NULL ? trace_writer_facts(recording->recorder)->old_path : NULL;
    if (old_path != NULL) {
        text_append(&recording->summary, "The earlier recording is kept as ");
        text_append_printable(&recording->summary, old_path, strlen(old_path));
        text_append(&recording->summary, "\n");
    }
    return recording->recorder != NULL;
}

bool recording_write(struct recording *recording, const struct frame *frame, struct error *error)
{
    if (recording->recorder == NULL) {
        return true;
    }
    trace_writer_write(recording->recorder, frame);
    recording->frames++;
    return !trace_writer_facts(recording->recorder)->failed || recording_stop(recording, error);
}

bool recording_stop(struct recording *recording, struct error *error)
{
    const bool whole = trace_writer_close(recording->recorder, error);
    recording->recorder = NULL;
    if (!whole) {
        recording->failed = true;
        recording->failure = *error;
        return false;
    }
    text_format(&recording->summary, "Recorded %" PRIu64 " frame%s to ", recording->frames, plural(recording->frames));
    text_append_printable(&recording->summary, recording->path.data, recording->path.length);
    text_append(&recording->summary, "\n");
    return true;
}

bool recording_finish(struct recording *recording, struct text *summary, struct error *error)
{
    if (recording->recorder != NULL) {
        recording_stop(recording, error);
    }
    text_append(summary, text_string(&recording->summary));
    text_free(&recording->summary);
    text_free(&recording->path);
    *error = recording->failure;
    return !recording->failed;
}
