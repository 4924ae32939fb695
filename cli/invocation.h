/* A command with the arguments that it was given. */
#pragma once

#include "cli/options.h"

struct invocation {
    const char *command; /* its name */
    const struct string_list *operands;
    const struct given_option *given;
    size_t given_count;
};

/* False if a file that it is to write is also an input, or another of its outputs. */
bool invocation_spares_files(const struct invocation *invocation, struct error *error);
/* From now on file_read() refuses a file that is also an output of `invocation`. NULL ends that. */
void invocation_guard_inputs(const struct invocation *invocation);
/* Whether that has happened. No output may then be written. */
bool invocation_has_refused_input(void);
/* As a shell command, with these operands and only the options that `keeps` accepts; NULL accepts all. */
const char *invocation_line(const struct invocation *invocation, const char *const *operands, size_t operand_count,
                            bool (*keeps)(const struct option_spec *spec), struct arena *arena);
