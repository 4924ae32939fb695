#include "tests/simulator/line_log.h"

#include "simulator/simulation.h"
#include "tests/simulator/bench.h"

#include <stdlib.h>
#include <string.h>

static struct bus *bus;
static struct network network;
static struct frame *frames;
static size_t frame_count, frame_capacity;

void line_open(const char *faults)
{
    const char *names[4];
    struct simulation_request request = {SIMULATED_LINE, names, 0, &network};
    struct error error = {""};
    char *rest = arena_string(test_arena(), faults);
    for (const char *name; (name = strtok_r(rest, " ", &rest)) != NULL;) {
        names[request.fault_count++] = name;
    }
    bus_close(bus);
    bus = simulation_open(&request, bench_catalog(), &error);
    frame_count = 0;
    EXPECT_STRING(error.message, "");
    REQUIRE(bus != NULL);
}

void line_run_until(int ms)
{
    for (struct frame frame; bus_receive(bus, &frame, ms * MILLISECOND) == BUS_OK;) {
        frames = array_grow(frames, frame_count, &frame_capacity, sizeof *frames);
        frames[frame_count++] = frame;
    }
}

struct cue *line_cue(uint8_t node)
{
    return network.cues[node];
}

int64_t line_value(uint32_t id, unsigned at, unsigned size, int ms)
{
    line_run_until(ms);
    size_t i = frame_count;
    while (i > 0 && (frames[i - 1].id != id || frames[i - 1].time > ms * MILLISECOND)) {
        i--;
    }
    REQUIRE(i > 0);
    return integer_from_bits(size == 2 ? TYPE_INTEGER16 : TYPE_INTEGER32, get_le(frames[i - 1].data + at, size));
}

/* The first rise after `from`, or NULL. */
static const struct frame *next_rise(uint32_t id, unsigned bit, int64_t from)
{
    bool was_set = false;
    for (const struct frame *frame = frames; frame < frames + frame_count; frame++) {
        if (frame->id == id) {
            const bool is_set = (get_le(frame->data, 2) >> bit & 1) != 0;
            if (is_set && !was_set && frame->time > from) {
                return frame;
            }
            was_set = is_set;
        }
    }
    return NULL;
}

int line_rises(uint32_t id, unsigned bit, int from_ms, int to_ms)
{
    int count = 0;
    line_run_until(to_ms);
    for (const struct frame *rise = next_rise(id, bit, from_ms * MILLISECOND);
         rise != NULL && rise->time <= to_ms * MILLISECOND; rise = next_rise(id, bit, rise->time)) {
        count++;
    }
    return count;
}

int line_count(const char *start, int from_ms, int to_ms)
{
    const uint32_t id = (uint32_t)strtoul(start, NULL, 16);
    int count = 0;
    line_run_until(to_ms);
    for (const struct frame *frame = frames; frame < frames + frame_count; frame++) {
        count += frame->id == id && frame->time > from_ms * MILLISECOND && frame->time <= to_ms * MILLISECOND &&
                 strncmp(frame_text(frame).text, start, strlen(start)) == 0;
    }
    return count;
}

int64_t line_piece(int from_ms)
{
    line_run_until(from_ms + 10000);
    const struct frame *first = next_rise(0x18A, 1, from_ms * MILLISECOND);
    const struct frame *second = first != NULL ? next_rise(0x18A, 1, first->time) : NULL;
    return second != NULL ? (uint32_t)(get_le(second->data + 2, 4) - get_le(first->data + 2, 4)) / 5 : 0;
}
