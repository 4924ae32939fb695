#include "analyzer/trace/input.h"

#include "support/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    /* One frame repeated for ever deflates to about a 400th; one byte, to a thousandth. */
    MOST_INFLATION = 500,
    INFLATION_GRACE = 8 << 20,
};

static enum input_result wait_for_pipe(const struct origin *origin)
{
    struct pollfd readable = {.fd = origin->descriptor, .events = POLLIN};
    const struct timespec wait = to_timespec(later(origin->deadline - clock_read(CLOCK_MONOTONIC), 0));
    return ppoll(&readable, 1, origin->deadline == NEVER ? NULL : &wait, NULL) > 0 ? INPUT_OK : INPUT_IDLE;
}

static enum input_result read_file(struct input *input)
{
    struct origin *origin = input->origin;
    if (origin->live && (origin->bytes_read >= origin->most_bytes || wait_for_pipe(origin) != INPUT_OK)) {
        return INPUT_IDLE;
    }
    const ssize_t count = read(origin->descriptor, input->buffer + input->end, INPUT_CAPACITY - input->end);
    if (count < 0 && origin->live && (errno == EINTR || errno == EAGAIN)) {
        return INPUT_IDLE;
    }
    if (count < 0) {
        error_set(&origin->error, "cannot read %s: %s", origin->name, strerror(errno));
        return INPUT_FAILED;
    }
    input->end += (size_t)count;
    origin->bytes_read += (uint64_t)count;
    return count > 0 ? INPUT_OK : INPUT_END;
}

static void close_file(struct input *input)
{
    close(input->origin->descriptor);
}

void *input_stack(struct input *below, size_t size, enum input_result (*produce)(struct input *input))
{
    struct input *input = allocate(1, size);
    input->state_size = size - sizeof *input;
    input->produce = produce;
    input->below = below;
    input->origin = below != NULL ? below->origin : NULL;
    input->buffer = reallocate(NULL, INPUT_CAPACITY, 1);
    return input;
}

struct input *input_open(struct origin *origin, const char *path)
{
    const bool is_standard = strcmp(path, "-") == 0;
    struct stat status = {0};
    *origin =
        (struct origin){.name = is_standard ? "standard input" : path, .deadline = NEVER, .most_bytes = UINT64_MAX};
    origin->descriptor = is_standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    if (origin->descriptor < 0) {
        error_set(&origin->error, "cannot read %s: %s", origin->name, strerror(errno));
        return NULL;
    }
    origin->live = fstat(origin->descriptor, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode);
    origin->size = origin->live ? 0 : status.st_size;
    struct input *input = input_stack(NULL, sizeof *input, read_file);
    input->origin = origin;
    input->release = close_file;
    return input;
}

void input_stop(struct origin *origin)
{
    int waiting = 0;
    origin->most_bytes =
        origin->bytes_read + (ioctl(origin->descriptor, FIONREAD, &waiting) == 0 ? (uint64_t)waiting : 0);
}

void input_close(struct input *input)
{
    while (input != NULL) {
        struct input *below = input->below;
        if (input->release != NULL) {
            input->release(input);
        }
        input_free_restarts(input);
        free(input->buffer);
        free(input);
        input = below;
    }
}

enum input_result input_fill(struct input *input)
{
    if (input->start > 0) {
        memmove(input->buffer, input_bytes(input), input_available(input));
        input->buffer_offset += input->start;
        input->end -= input->start;
        input->start = 0;
    }
    input_note_restart(input);
    const enum input_result result = input->produce(input);
    input->origin->lost_bytes |= result == INPUT_DAMAGED;
    return result;
}

enum input_result input_skip(struct input *input, uint64_t *count)
{
    while (*count > 0) {
        const enum input_result result = input_need(input, 1);
        if (result != INPUT_OK) {
            return result;
        }
        const size_t step = *count < input_available(input) ? (size_t)*count : input_available(input);
        input_consume(input, step);
        *count -= step;
    }
    return INPUT_OK;
}

enum input_result input_check_inflation(struct input *input)
{
    const uint64_t produced = input->buffer_offset + input->end;
    if (produced < INFLATION_GRACE || produced / MOST_INFLATION <= input->origin->bytes_read) {
        return INPUT_OK;
    }
    error_set(&input->origin->error,
              "%s: the data expands to more than %d times its size, which is unusual for a recording; if the file is "
              "correct, unpack it first",
              input->origin->name, MOST_INFLATION);
    return INPUT_FAILED;
}
