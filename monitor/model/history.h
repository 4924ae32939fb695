/* The latest rows of a list that never ends: decoded frames, or events. */
#pragma once

#include "canopen/frame.h"

enum level {
    LEVEL_PLAIN,
    LEVEL_QUIET, /* SYNC and heartbeats */
    LEVEL_WARNING,
    LEVEL_BAD,
};

/* A frame is put into words as it arrives, because its meaning depends on the frames before it. */
struct row {
    struct frame frame; /* of an event, only the time */
    enum level level;
    uint8_t node;
    bool repeats;          /* it says what the last frame with its identifier said */
    bool matches;          /* the answer of query_matches()... */
    uint32_t query_serial; /* ...to the query with this serial number */
    char title[16];        /* "TPDO1" */
    char who[48];          /* "saw 10" */
    char text[248];
};

/* Rows are numbered on for ever; those from history_first() to before `end` are still here. */
struct history {
    struct row *rows;
    uint64_t capacity;
    uint64_t start; /* the number of the first row that it ever had */
    uint64_t end;
};

struct history history_create(uint64_t capacity);
struct history history_copy(const struct history *history);
void history_free(struct history *history);

/* The new row takes the place of the oldest one and is to be filled in whole. */
struct row *history_append(struct history *history);
uint64_t history_first(const struct history *history);
struct row *history_row(const struct history *history, uint64_t number);
