/* The machine behind a device: it reads the commands in the dictionary and writes the process values. */
#pragma once

#include "simulator/machine/inputs.h"

struct machine *machine_create(const struct machine_setup *setup);
void machine_free(struct machine *machine);
struct machine_inputs *machine_inputs(struct machine *machine);
/* Stands still, as after power-on. */
void machine_reset(struct machine *machine, int64_t now);
/* Stops, and takes no command to run that is set now until it has been withdrawn and given again. */
void machine_halt(struct machine *machine);
/* Gives at once what the profile promises of a changed value: echoes, and values that are 0 while a bit is clear. */
void machine_follow(struct machine *machine);
/* Returns when it is next due. */
int64_t machine_advance(struct machine *machine, int64_t now, bool misses_heartbeat);

/* The control word with each stop bit in the place of its start bit, and the other way round. */
uint32_t swap_stop_and_start(const struct profile *profile, uint32_t control);
