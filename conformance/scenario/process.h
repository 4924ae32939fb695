/* The processes of scripts and their commands. Whatever these do, the program goes on serving the bus. */
#pragma once

#include "conformance/scenario/interpreter.h"
#include "support/error.h"

#include <sys/types.h>

struct process {
    pid_t id;
    int channel; /* a script's socket, or a command's standard output */
};

bool process_start_script(struct process *process, const struct script_job *job, struct error *error);
/* By /bin/sh, with no input. */
bool process_start_command(struct process *process, const char *command, struct error *error);
/* If it has ended, `status` is that of a shell. What it left in the background goes on. */
bool process_has_ended(struct process *process, int *status);
/* Ends it, and all that it started, unless it has ended by itself. */
void process_close(struct process *process);
/* Waits in real time. True also at the end of the input. */
bool input_is_ready(int descriptor, int64_t patience);
