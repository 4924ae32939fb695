/*
 * Follows each TPDO by order and count against SYNC. A recording seldom shows the transmission type, so the cycle is
 * learnt first, and a departure from it is only a slip until the next frame has come.
 */
#pragma once

#include "analyzer/line/pdo.h"

enum {
    PDO_LATENCY_WEIGHT = 8, /* of the past against a new sample */
};

void pdo_cycle_bind(struct line_pdo *pdo, const struct pdo_layout *layout);
void pdo_cycle_take_in_full(struct line_pdo *pdo);

/* The present frame, before it becomes `pdo->last`. Most come in their turn and as soon as ever, and are only counted.
 */
static inline void pdo_cycle_take(struct line_pdo *pdo, const struct kept_frame *frame)
{
    struct pdo_cycle *cycle = &pdo->cycle;
    struct line_sync *sync = pdo->sync;
    const int64_t latency = frame->time - sync->last.time;
    if (cycle->in_step && !pdo->is_tpdo && sync->count == cycle->last_cycle + 1) {
        cycle->last_cycle = sync->count;
    } else if (cycle->in_step && pdo->is_tpdo && sync->count == cycle->last_cycle + cycle->every &&
               cycle->irregular_at_last == sync->irregular_cycles && latency <= cycle->prompt_latency) {
        timing_add(&pdo->latency, latency);
        cycle->usual_latency += (latency - cycle->usual_latency) / PDO_LATENCY_WEIGHT;
        cycle->last_cycle = pdo->node->alive_cycle = sync->count;
        pdo->counted++;
        sync->tally.answers++;
    } else {
        pdo_cycle_take_in_full(pdo);
    }
}
