#include "tests/fuzz/description_mutator.h"

#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_VALUE = 48,
};

/* libFuzzer's own mutator. The builds that only replay seeds have none, and never mutate. */
__attribute__((weak)) size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);

struct span {
    size_t start;
    size_t end;
};

static size_t find_any(const uint8_t *data, size_t size, size_t from, const char *stops)
{
    while (from < size && (data[from] == 0 || strchr(stops, data[from]) == NULL)) {
        from++;
    }
    return from;
}

/* What follows the next equals sign, without its quotes. */
static struct span value_after(const uint8_t *data, size_t size, size_t from)
{
    size_t start = find_any(data, size, from, "=");
    start += start < size;
    start += start < size && data[start] == '"';
    return (struct span){start, find_any(data, size, start, "\"\r\n")};
}

static struct span line_after(const uint8_t *data, size_t size, size_t from)
{
    const size_t start = find_any(data, size, from, "\n");
    return (struct span){start, start < size ? find_any(data, size, start + 1, "\n") : size};
}

static size_t replace(uint8_t *data, size_t size, size_t room, struct span old, const void *bytes, size_t length)
{
    const size_t new_size = size - (old.end - old.start) + length;
    if (new_size > room) {
        return size;
    }
    memmove(data + old.start + length, data + old.end, size - old.end);
    memcpy(data + old.start, bytes, length);
    return new_size;
}

static size_t copy_value(uint8_t value[LONGEST_VALUE], const uint8_t *data, struct span span)
{
    const size_t length = span.end - span.start < LONGEST_VALUE ? span.end - span.start : LONGEST_VALUE;
    memcpy(value, data + span.start, length);
    return length;
}

size_t mutate_description(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    static const char *const edge_values[] = {
        "",           "0",          "1",          "-1",           "8",   "255",  "65536",   "0x80000000",
        "0xFFFFFFFF", "0x60000040", "0x00050008", "$NODEID+0x80", "0x8", "0x9",  "0x000F",  "0x001B",
        "const",      "wo",         "rww",        "1e39",         "nan", "0777", "$NODEID", "18446744073709551616"};
    unsigned short state[3] = {(unsigned short)seed, (unsigned short)(seed >> 16U), 1};
    const size_t here = (size_t)nrand48(state) % (size + 1);
    const size_t there = (size_t)nrand48(state) % (size + 1);
    const struct span target = value_after(data, size, here);
    const char *edge_value = edge_values[there % COUNT_OF(edge_values)];
    uint8_t value[LONGEST_VALUE];
    switch (nrand48(state) % 6) {
    case 0:
        return replace(data, size, room, target, edge_value, strlen(edge_value));
    case 1:
        return replace(data, size, room, target, value, copy_value(value, data, value_after(data, size, there)));
    case 2:
        return replace(data, size, room, target, value,
                       LLVMFuzzerMutate(value, copy_value(value, data, target), sizeof value));
    case 3:
        return replace(data, size, room, line_after(data, size, here), "", 0);
    default:
        return LLVMFuzzerMutate(data, size, room);
    }
}
