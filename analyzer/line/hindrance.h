/* What keeps a machine from producing, as far as the bus shows it. */
#pragma once

#include "analyzer/line/node.h"

/* Of several, the first in this order is named. */
enum hindrance {
    HINDRANCE_NONE,
    HINDRANCE_NOT_OPERATIONAL,
    HINDRANCE_SILENT,
    HINDRANCE_FAULT,
    HINDRANCE_STOP_COMMAND,
    HINDRANCE_NOT_ENABLED,
    HINDRANCE_PROGRAM_OFF,
    HINDRANCE_DRIVE_OFF,
    HINDRANCE_SPEED_ZERO,
    HINDRANCE_NO_PRODUCT,
    HINDRANCE_COUNT,
};

/* A zeroed one is ready for use. Some things hinder only a machine that has shown the opposite before. */
struct machine_memory {
    bool was_enabled;
    bool had_speed;
    bool has_counter;
    bool has_moved;
    int64_t counter;
    int64_t last_move;
    int64_t stop_command_until; /* a drive that goes off before this time does so on the master's command */
    bool is_silent;
    uint64_t silent_cycle; /* the node's `alive_cycle` then */
};

/* The node's status word must be known. `since` gets the time at which the hindrance began, if that is not now. */
enum hindrance hindrance_of(struct machine_memory *memory, const struct line_node *node, int64_t *since);
/* The whole bus was silent, so the node counts as silent until it shows that it runs. */
void hindrance_take_silence(struct machine_memory *memory, const struct line_node *node);

struct hindrance_words {
    const char *name;  /* "fault" */
    const char *event; /* "the fault bit rose" */
    const char *state; /* "fault bit set" */
    const char *advice;
};

const struct hindrance_words *hindrance_words(enum hindrance hindrance);
