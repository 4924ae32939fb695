/* A machine's words as they stand after a whole frame, for as long as its status word keeps coming. */
#pragma once

#include "analyzer/line/cuts.h"
#include "analyzer/line/pair_order.h"

struct line_machine {
    bool is_in_sight; /* it is Operational, and no change of its status can have been missed */
    struct machine_words words;
    int64_t shown; /* the time of the latest frame with the status word */
    int64_t next_sample;
    int64_t next_review; /* before this time, a tick has nothing to do */
    uint32_t cut_pulse_bit;
    struct pair_order order;
    struct saw_cuts saw;
};

/* For a new node, or one with another profile. */
void machine_begin(struct line_machine *machine, const struct node_values *values);
/*
 * After a frame that changed a word, and with each tick from `next_review` on. `line_bits` is what the other machines
 * signal. True if a cut has ended, which is then `machine->saw.last_cut`.
 */
bool machine_review(struct line_machine *machine, struct node_values *values, bool is_running, uint32_t line_bits);
void machine_lose_sight(struct line_machine *machine, const struct node_values *values);

/* Whether it asks the saws to cut. */
static inline bool machine_sends_cut_pulse(const struct line_machine *machine)
{
    return machine->is_in_sight && (machine->words.bits[WORD_STATUS] & machine->cut_pulse_bit) != 0;
}
