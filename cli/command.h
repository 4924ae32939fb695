/* A command of the program: its options as a table, its help, and the function that runs it. */
#pragma once

#include "cli/invocation.h"

#include <stdio.h>

enum exit_status {
    EXIT_PASSED = 0,
    EXIT_FAILED = 1,
    EXIT_NO_VERDICT = 2, /* usage, unreadable file, no bus, no node, inconclusive */
};

/* The headings of `cia420 --help`, in their order. */
enum command_job {
    JOB_NONE,    /* a mistake: each command names its job */
    JOB_TEST,    /* judge a device, its description or a master */
    JOB_WATCH,   /* look at the traffic of a line */
    JOB_SET_UP,  /* find, set up, drive or simulate devices */
    JOB_LOOK_UP, /* reference */
    JOB_COUNT,
};

struct command {
    const char *name;
    enum command_job job;
    const char *summary;
    const char *usage;       /* after "cia420 NAME " */
    const char *description; /* wrapped at 80 columns */
    const char *example;
    const struct option_group *groups; /* ends with a row whose `options` is NULL */
    size_t settings_size;
    const void *defaults; /* the settings before any option is read; NULL for zeros */
    int (*run)(const void *settings, const struct invocation *invocation);
};

/* In alphabetical order; NULL past the last. */
const struct command *command_at(size_t position);
/* `argv[0]` is the command's name. */
int command_execute(const struct command *command, int argc, char **argv);
void command_print_help(const struct command *command, FILE *stream);

/* Both print one line to standard error, without control codes, and return EXIT_NO_VERDICT. */
PRINTF_LIKE(1, 2) int complain(const char *format, ...);
PRINTF_LIKE(2, 3) int complain_of_usage(const struct invocation *invocation, const char *format, ...);
