/* A write to one entry, as a frame carries it by whichever protocol, and what a node may make of it. */
#pragma once

#include "master/guard/known_node.h"

enum {
    MOST_READINGS = 5,
};

struct write {
    uint16_t index;
    uint8_t sub;
    size_t offset;  /* of `bytes` in the value */
    size_t size;    /* of `bytes`, as the frame states it */
    size_t padding; /* the bytes after those, which a node that ignores the size takes too */
    uint8_t bytes[sizeof(uint64_t)];
    bool is_last;
    uint64_t before;  /* the bytes up to `offset`, as far as a number has room */
    uint64_t missing; /* the mapped bits that a short RPDO lacks: a node may keep them, or take them as 0 */
};

/* The numbers that the entry may hold afterwards. There are several if the write has the wrong size. */
struct outcomes {
    int64_t numbers[MOST_READINGS];
    size_t count;
};

#define FOR_EACH_OUTCOME(name, outcomes) \
    for (const int64_t *(name) = (outcomes)->numbers; (name) < (outcomes)->numbers + (outcomes)->count; (name)++)

/* In the entry's own size. */
struct write write_of_number(const struct known_node *node, uint16_t index, uint8_t sub, int64_t number);
/* The part of an RPDO from bit `offset` on, which the frame may cut short or leave out. */
struct write write_of_mapped(const struct known_node *node, struct mapped mapped, const uint8_t *data, unsigned offset,
                             unsigned frame_bits);
struct outcomes write_outcomes(const struct known_node *node, const struct write *write);
/* Whether every outcome lies from `low` to `high`. */
bool write_is_within(const struct known_node *node, const struct write *write, int64_t low, int64_t high);
/* Whether it gives the entry the value `bytes`, which is one of those of `value`. */
bool write_gives(const struct known_node *node, const struct write *write, const struct known_value *value,
                 const struct text *bytes);
/* Whether the node is known to hold this value already. */
bool write_changes_nothing(const struct known_node *node, const struct write *write);
/* It has gone out, and may or may not take effect. */
void write_note_sent(struct known_node *node, const struct write *write, bool by_rpdo);
