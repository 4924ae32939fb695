/* A line file holds the bus, devices, names and tolerances of one line. See docs/recording.md. */
#pragma once

#include "canopen/frame.h"
#include "cli/options.h"

struct line_file_use {
    const struct option_group *known; /* every option that a line file can stand for, among others */
    size_t known_size;                /* of their settings */
    const struct option_group *taken; /* by the command at hand */
    bool only_listens;
};

/*
 * The options that the file stands for, as far as the command takes them and `given` does not overrule them. Every line
 * is checked, also one that this command has no use for.
 */
bool line_file_read(const char *path, const struct line_file_use *use, struct parsed_arguments *given,
                    struct string_list *options, struct error *error);
/* `names` is by node-ID too. It, `bus` and each profile or name may be NULL, and the rate 0. It replaces no file, since
 * users edit theirs. */
bool line_file_write(const char *path, const char *bus, uint32_t bit_rate, const char *const profiles[NODE_ID_MAX + 1],
                     const char *const *names, struct error *error);
