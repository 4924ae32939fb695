/*
 * The standards do not show which bit of a stop/start pair is which. Where a table only infers that, the traffic tells:
 * the bit after which the drive or function starts is the start bit.
 */
#pragma once

#include "analyzer/line/machine_words.h"

enum {
    STOP_START_PAIRS = 4, /* the drive's, and those of the three functions */
};

struct stop_start_pair {
    uint32_t stop; /* masks by the table; 0 if it has no such pair, or states its order */
    uint32_t start;
    uint32_t running;
    uint32_t pressed; /* the bit that last rose alone while nothing ran, or 0 */
    int64_t press_time;
    bool is_swapped;
};

struct pair_order {
    struct stop_start_pair pairs[STOP_START_PAIRS];
};

void pair_order_begin(struct pair_order *order, const struct profile *profile);
void pair_order_take_words(struct pair_order *order, const struct machine_words *before,
                           const struct machine_words *words, int64_t now);

/* `control` with the two bits of the pair exchanged. */
static inline uint32_t pair_swapped_in(const struct stop_start_pair *pair, uint32_t control)
{
    const uint32_t both = pair->stop | pair->start;
    return (control & both) != 0 && (control & both) != both ? control ^ both : control;
}
