/* Which control words may be sent, and which one stops the machine. */
#pragma once

#include "master/guard/known_node.h"
#include "master/guard/permissions.h"

#define NEEDS_MOTION_FLAG ((struct refusal){"it needs --allow-motion", "--allow-motion"})

/* What a write is judged by. */
struct situation {
    const struct permissions *allow;
    const struct known_node *node;
    int64_t now;
    const int64_t *heartbeat_at; /* when we last sent one, by node-ID; 0 for never */
    const bool *id_is_heard;     /* from others, by identifier */
    const int64_t *speed;        /* the set speed that the same frame carries, or NULL */
};

struct refusal judge_control(const struct situation *situation, uint32_t control);
/* The set value counts in the set maximum, which may be above the real one that --run-speed is a part of. */
int64_t highest_set_speed(const struct known_node *node, const struct permissions *allow);
/* For a drive that is, or is about to be, started by us. */
struct refusal judge_running_speed(const struct situation *situation, int64_t speed);
/* Refuses unless the machine was seen to stand just now, with its control word at the default. */
struct refusal judge_standstill(const struct situation *situation);
/* The bits of the stop/start pairs of which only the order is inferred. */
uint32_t inferred_pairs(const struct profile *profile);
/* The control word that stops all that we have started. */
uint32_t stop_word(const struct known_node *node);
