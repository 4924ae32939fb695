/*
 * The short cut through a candump log. Nearly every line is like the one before it: the same second, the same
 * interface, a classic frame with an 11-bit identifier. Private to analyzer/trace/.
 */
#pragma once

#include "analyzer/trace/candump_line.h"

enum {
    PATTERN_PART_SIZE = 16,
};

/* Up to 16 characters that are compared at once. */
struct pattern_part {
    uint64_t words[2];
    uint64_t masks[2];
};

struct candump_pattern {
    size_t head_size; /* 0 if there is no pattern */
    size_t middle_size;
    struct pattern_part head;   /* "(1715940285." */
    struct pattern_part middle; /* ") can0 " */
    int64_t second;
};

/* From a line that candump_parse() has read. Leaves `pattern` alone unless the line is of the usual log form. */
void candump_learn_pattern(struct candump_pattern *pattern, struct span line, const struct candump_line *parts);

/* Takes up to `most` lines from `text` as candump_parse() would read them, and stops before one that is unlike. */
size_t candump_parse_alike(const struct candump_pattern *restrict pattern, struct span *restrict text,
                           struct frame *restrict frames, size_t most);
