/* Giving a node a set of values, in an order that CiA 301 allows. */
#pragma once

#include "master/dictionary_scan.h"
#include "master/guard/guard.h"

struct setting {
    uint16_t index;
    uint8_t sub;
    uint16_t type;
    size_t size; /* of `wanted` */
    const uint8_t *wanted;
    const struct reading *found; /* before the first write */
    struct text held;            /* as last read or written */
    bool is_switched_off;        /* for now, so that other entries may change */
};

/* Start with `{.scan = ..., .guard = ..., .node = ...}`. The scan's client is on the guard's bus. */
struct node_settings {
    struct dictionary_scan *scan;
    struct guard *guard;
    uint8_t node;
    struct arena arena;
    struct setting *items;
    size_t count;
    size_t capacity;
};

struct settings_failure {
    const struct setting *setting; /* NULL if nothing failed */
    struct sdo_outcome outcome;    /* SDO_DONE: it was written, but holds another value */
};

/* Why a value of this entry is no setting, such as "it is a command"; NULL if it may be one. */
const char *settings_exclusion(const struct profile *profile, const struct entry *entry);
/* `found` has a value. `wanted` is copied. */
void settings_add(struct node_settings *settings, const struct reading *found, uint16_t type, const uint8_t *wanted,
                  size_t size);
/* After the last add: also reads and adds the COB-IDs and counts that must be off while the others change. */
void settings_complete(struct node_settings *settings);
/* Whether the node does not hold the wanted value. */
bool setting_differs(const struct setting *setting);
/* The number that the entry is to have, or else has; 0 if it cannot be read. */
uint64_t settings_final_number(struct node_settings *settings, uint16_t index, uint8_t sub);
/* What the guard would say to the write. Nothing is written. */
struct refusal settings_judge(struct node_settings *settings, const struct setting *setting);
/* Writes those that differ, and reads all back. It ends at the first failure. */
struct settings_failure settings_write(struct node_settings *settings);
/* The same with the values that were found. */
struct settings_failure settings_undo(struct node_settings *settings);
void settings_free(struct node_settings *settings);
