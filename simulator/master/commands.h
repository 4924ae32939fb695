/* What the master-extruder sends to one machine: the operator's step, changed by what the machines report. */
#pragma once

#include "master/process_image.h"
#include "simulator/master/node_setup.h"
#include "simulator/master/sequence.h"

/* The line as a whole, in one cycle. */
struct line_conditions {
    const bool *defects;
    int64_t now;
    struct sequence_position position;
    bool extruder_runs;
    bool has_fault, has_alarm; /* in any machine */
    bool asks_for_cut;
};

/* A zeroed one is that of a node that has just been started. */
struct machine_commands {
    bool is_manual; /* the machine's keys have taken the speed from the sequence, until the line stops */
    int64_t speed;
    int direction; /* of the key that is down */
    int64_t key_since;
    int64_t length;
    bool edge_is_due;
    bool new_length;
    bool program_requested;
    int64_t program_off_until;
    bool was_starting;
};

/* Call it once in each cycle. */
void commands_update(struct machine_commands *commands, const struct line_conditions *line,
                     const struct node_setup *setup, struct process_image *image);
