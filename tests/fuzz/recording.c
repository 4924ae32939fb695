#include "tests/fuzz/recording.h"

#include "analyzer/trace/trace.h"

#include <fcntl.h>
#include <limits.h>
#include <linux/can.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    MOST_FRAMES = 2000, /* a small compressed input can hold millions */
    MOST_PIECES = 8,    /* each costs system calls, and the input's size moves the cuts */
    BATCH_SIZE = 8,
};

struct reading {
    uint64_t digest; /* of all but the times, which a pipe may read otherwise for want of seeing ahead */
    uint64_t frames;
    bool flawed;
};

static void add_frame(struct reading *reading, const struct frame *frame)
{
    require(frame->length <= ((frame->flags & FRAME_FD) != 0 ? FRAME_FD_SIZE : FRAME_CLASSIC_SIZE));
    require(frame->id <= ((frame->flags & (FRAME_EXTENDED | FRAME_ERROR)) != 0 ? CAN_EFF_MASK : CAN_SFF_MASK));
    require(frame->time >= 0 && frame->time <= NEVER / 2);
    reading->digest = (reading->digest * 31 + frame->id) * 31 + (frame->flags & ~(unsigned)FRAME_UNTIMED);
    for (size_t i = 0; i < frame->length; i++) {
        reading->digest = reading->digest * 31 + frame->data[i] + 1;
    }
    reading->frames++;
}

/* A file is read in batches and a pipe frame by frame, so the two ways are compared. */
static void add_alike_frames(struct trace *trace, struct reading *reading)
{
    struct frame frames[BATCH_SIZE];
    const bool has_room = reading->frames + BATCH_SIZE <= MOST_FRAMES;
    const size_t count = has_room && !trace_facts(trace)->live ? trace_read_alike(trace, frames, BATCH_SIZE) : 0;
    for (size_t i = 0; i < count; i++) {
        add_frame(reading, &frames[i]);
    }
}

/* False once there is no more to read. */
static bool read_available(struct trace *trace, struct reading *reading)
{
    while (reading->frames < MOST_FRAMES) {
        struct frame frame;
        struct error error = {""};
        const enum trace_result result = trace_read(trace, &frame, &error);
        if (result == TRACE_IDLE || result == TRACE_END) {
            return result == TRACE_IDLE;
        }
        if (result == TRACE_FRAME) {
            add_frame(reading, &frame);
            add_alike_frames(trace, reading);
        } else {
            require(error.message[0] != '\0');
            reading->flawed = true;
        }
    }
    return false;
}

static struct trace *open_descriptor(int descriptor)
{
    struct error error;
    return trace_open(label_format("/proc/self/fd/%d", descriptor).text, NULL, &error);
}

static struct reading read_piecemeal(const uint8_t *data, size_t size)
{
    struct reading reading = {0};
    int ends[2];
    require(pipe2(ends, O_CLOEXEC) == 0);
    struct trace *trace = open_descriptor(ends[0]);
    require(trace != NULL);
    trace_set_deadline(trace, 0);
    const size_t piece = size / MOST_PIECES % PIPE_BUF + 1;
    for (size_t at = 0; at < size && read_available(trace, &reading); at += piece) {
        require(write(ends[1], data + at, size - at < piece ? size - at : piece) > 0);
    }
    close(ends[1]);
    require(!read_available(trace, &reading));
    trace_close(trace);
    close(ends[0]);
    return reading;
}

int exercise_recording(const uint8_t *data, size_t size, const char *format)
{
    struct reading whole = {0};
    const int file = memfd_create("recording", MFD_CLOEXEC);
    require(file >= 0 && write(file, data, size) == (ssize_t)size);
    struct trace *trace = open_descriptor(file);
    close(file);
    if (trace == NULL) {
        return 0;
    }
    const bool is_wanted = strstr(trace_facts(trace)->format, format) != NULL;
    const bool is_text = strstr("Vector BLF, pcapng", trace_facts(trace)->format) == NULL;
    if (is_wanted) {
        require(!read_available(trace, &whole));
        const struct reading pieces = read_piecemeal(data, size);
        /* Whether a lone carriage return ends lines is decided by what has come so far. */
        const bool may_differ = whole.flawed || (is_text && memchr(data, '\r', size) != NULL);
        require(may_differ || (pieces.digest == whole.digest && pieces.frames == whole.frames && !pieces.flawed));
    }
    trace_close(trace);
    return is_wanted ? 0 : -1;
}
