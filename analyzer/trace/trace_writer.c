#include "analyzer/trace/trace_writer.h"

#include "analyzer/trace/encoder.h"
#include "analyzer/trace/frame_time.h"
#include "analyzer/trace/output_file.h"
#include "support/clock.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define GZIP_ENDING ".gz"

enum {
    BUFFER_SIZE = 120 << 10, /* Vector's tools expect at most 128 KiB in a BLF container */
    MOST_WRITTEN_CHANNELS = 64,
};

struct trace_writer {
    struct writer_facts facts;
    struct writer_options options;
    const struct encoder *encoder;
    struct encoding encoding;
    struct output_file file;
    bool has_header;
    struct text frames; /* encoded, and not yet in the file */
    struct text scratch;
    char channel_name[sizeof((struct written_channel *)0)->name];
    const struct written_channel *channel; /* NULL until `channel_name` has been looked up */
    size_t channel_count;
    struct written_channel channels[MOST_WRITTEN_CHANNELS];
    const char *path;
    struct arena arena;
};

/* The length of `path` without `ending`, which is looked for within `length`; else `length`. */
static size_t before_ending(const char *path, size_t length, const char *ending)
{
    const size_t size = strlen(ending);
    return length >= size && strncasecmp(path + length - size, ending, size) == 0 ? length - size : length;
}

/* NULL if the ending is not known. `stem` gets the length of the name without what is known of it. */
static const struct encoder *encoder_for(const char *path, size_t *stem)
{
    static const struct encoder *const encoders[] = {&candump_encoder, &asc_encoder, &blf_encoder, &trc_encoder,
                                                     &pcapng_encoder};
    const size_t unzipped = before_ending(path, strlen(path), GZIP_ENDING);
    for (size_t i = 0; i < COUNT_OF(encoders); i++) {
        *stem = before_ending(path, unzipped, encoders[i]->ending);
        if (*stem < unzipped) {
            return encoders[i];
        }
    }
    return NULL;
}

bool trace_writer_knows(const char *path)
{
    size_t stem = 0;
    return encoder_for(path, &stem) != NULL;
}

struct writer_options writer_options_for(struct bus *bus)
{
    const int64_t now = bus_now(bus);
    const int64_t offset = frame_unix_time(0, now) == 0 ? clock_read(CLOCK_REALTIME) - now : 0;
    return (struct writer_options){.channel = bus->name, .time_offset = offset / SECOND * SECOND, .keeps_old = true};
}

/* Pipes, devices and links are written through. */
static bool keep_old_file(struct trace_writer *writer, size_t stem, struct error *error)
{
    const char *path = writer->path;
    struct stat status;
    struct text name = {0};
    if (lstat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0) {
        return true;
    }
    for (unsigned number = 1; number == 1 || lstat(text_string(&name), &status) == 0; number++) {
        text_clear(&name);
        text_format(&name, "%.*s.%u%s", (int)stem, path, number, path + stem);
    }
    writer->facts.old_path = arena_string(&writer->arena, text_string(&name));
    text_free(&name);
    return rename(path, writer->facts.old_path) == 0 ||
           error_set(error, "cannot keep the earlier recording %s as %s: %s; choose another name", path,
                     writer->facts.old_path, strerror(errno));
}

static void release(struct trace_writer *writer)
{
    text_free(&writer->frames);
    text_free(&writer->scratch);
    arena_free(&writer->arena);
    free(writer);
}

struct trace_writer *trace_writer_open(const char *path, const struct writer_options *options, struct error *error)
{
    struct trace_writer *writer = allocate(1, sizeof *writer);
    size_t stem = 0;
    const struct encoder *encoder = encoder_for(path, &stem);
    writer->encoder = encoder != NULL ? encoder : &candump_encoder;
    writer->options = *options;
    writer->path = arena_string(&writer->arena, path);
    trace_writer_set_channel(writer, options->channel);
    if (options->keeps_old && !keep_old_file(writer, stem, error)) {
        release(writer);
        return NULL;
    }
    if (!output_open(&writer->file, path, before_ending(path, strlen(path), GZIP_ENDING) < strlen(path))) {
        error_set(error, "cannot record to %s: %s", path, strerror(writer->file.failure));
        release(writer);
        return NULL;
    }
    return writer;
}

/* Other readers expect the name of an interface: "sim:saw" becomes "sim", and "CAN 1" becomes "CAN_1". */
void trace_writer_set_channel(struct trace_writer *writer, const char *channel)
{
    char *name = writer->channel_name;
    const bool is_named = channel != NULL && channel[0] != '\0' && channel[0] != ':';
    const char *source = is_named ? channel : "can0";
    size_t length = 0;
    for (; length + 1 < sizeof writer->channel_name && source[length] != '\0' && source[length] != ':'; length++) {
        name[length] = isgraph((unsigned char)source[length]) ? source[length] : (char)'_';
    }
    name[length] = '\0';
    writer->channel = NULL;
}

static bool is_number_taken(const struct trace_writer *writer, unsigned long number)
{
    for (size_t i = 0; i < writer->channel_count; i++) {
        if (writer->channels[i].number == number) {
            return true;
        }
    }
    return number == 0 || number > UINT8_MAX;
}

/* A channel that is called by a number keeps it if it can. Readers take no more channels than there is room for. */
static const struct written_channel *find_channel(struct trace_writer *writer)
{
    for (size_t i = 0; i < writer->channel_count; i++) {
        if (strcmp(writer->channels[i].name, writer->channel_name) == 0 || i + 1 == MOST_WRITTEN_CHANNELS) {
            return &writer->channels[i];
        }
    }
    unsigned long number = strtoul(writer->channel_name, NULL, 10);
    for (unsigned long next = 1; is_number_taken(writer, number); next++) {
        number = next;
    }
    struct written_channel *channel = &writer->channels[writer->channel_count];
    *channel = (struct written_channel){.number = (unsigned)number, .position = (unsigned)writer->channel_count++};
    memcpy(channel->name, writer->channel_name, sizeof channel->name);
    if (writer->encoder->channel != NULL) {
        writer->encoder->channel(&writer->frames, channel);
    }
    return channel;
}

/* Frames that count from a start keep their times. Others count from the whole second before the first. */
static void write_header(struct trace_writer *writer, int64_t first_time)
{
    const int64_t offset = writer->options.time_offset;
    if (writer->encoder->counts_from_start) {
        writer->encoding.start =
            offset > 0 ? offset - offset % MILLISECOND : frame_unix_time(0, first_time) / SECOND * SECOND;
    }
    if (writer->encoder->header != NULL) {
        writer->encoder->header(&writer->scratch, &writer->encoding);
        output_write(&writer->file, &writer->scratch);
    }
    writer->has_header = true;
}

static void write_frames(struct trace_writer *writer)
{
    const bool packs = writer->encoder->pack != NULL && writer->frames.length > 0;
    if (packs && !writer->encoder->pack(&writer->scratch, &writer->encoding, &writer->frames)) {
        writer->file.failure = ENOMEM;
    }
    output_write(&writer->file, packs ? &writer->scratch : &writer->frames);
    text_clear(&writer->frames);
    writer->facts.bytes = output_size(&writer->file);
    writer->facts.failed = writer->file.failure != 0;
}

void trace_writer_write(struct trace_writer *writer, const struct frame *frame)
{
    struct frame written = *frame;
    written.time += writer->options.time_offset;
    if (!writer->has_header) {
        write_header(writer, written.time);
    }
    if (writer->channel == NULL) {
        writer->channel = find_channel(writer);
    }
    writer->encoding.end = written.time;
    writer->facts.raised_times += written.time < writer->encoding.start && (frame->flags & FRAME_UNTIMED) == 0;
    writer->facts.reduced_errors += (frame->flags & FRAME_ERROR) != 0 && !writer->encoder->keeps_errors;
    writer->encoding.frames = ++writer->facts.frames;
    written.time = later(written.time - writer->encoding.start, 0);
    writer->encoder->frame(&writer->frames, &writer->encoding, writer->channel, &written);
    if (!writer->options.buffered || writer->frames.length >= BUFFER_SIZE) {
        write_frames(writer);
    }
}

/* A file that is gzipped or a pipe keeps the first header, which states no counts. */
static void renew_header(struct trace_writer *writer)
{
    if (writer->encoder->renews_header && !writer->file.gzipped && writer->facts.bytes > 0 && !writer->facts.failed) {
        writer->encoding.file_size = writer->facts.bytes;
        writer->encoder->header(&writer->scratch, &writer->encoding);
        output_overwrite(&writer->file, &writer->scratch);
        text_clear(&writer->scratch);
    }
}

bool trace_writer_sync(struct trace_writer *writer)
{
    write_frames(writer);
    renew_header(writer);
    output_sync(&writer->file);
    writer->facts.failed = writer->file.failure != 0;
    return !writer->facts.failed;
}

const struct writer_facts *trace_writer_facts(const struct trace_writer *writer)
{
    return &writer->facts;
}

bool trace_writer_close(struct trace_writer *writer, struct error *error)
{
    if (writer == NULL) {
        return true;
    }
    if (!writer->has_header) {
        write_header(writer, 0);
    }
    if (writer->encoder->footer != NULL) {
        text_append(&writer->frames, writer->encoder->footer);
    }
    write_frames(writer);
    renew_header(writer);
    output_close(&writer->file);
    const bool whole = writer->file.failure == 0 || error_set(error, "the recording %s is incomplete: %s", writer->path,
                                                              strerror(writer->file.failure));
    release(writer);
    return whole;
}
