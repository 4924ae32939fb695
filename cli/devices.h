/* The options --device and --name: which node is which machine, and what the user calls it. */
#pragma once

#include "analyzer/decoder/decoder.h"
#include "cli/options.h"

struct device_settings {
    struct string_list devices;
    struct string_list names;
    const char *line_file; /* command_execute() has already turned it into options */
};

extern const struct option_spec device_options[];
/* For the same settings, in a command that shows nodes by name. */
extern const struct option_spec name_options[];

struct devices {
    struct named_device nodes[NODE_ID_MAX + 1]; /* by node-ID; `profile` is NULL for a node that is not named */
    const char *names[NODE_ID_MAX + 1];         /* from --name, or NULL; they belong to the settings */
};

/*
 * Reads each N=P|FILE, and says on standard error which profile it recognised in a description and why.
 * `bus_name` is the value of --bus or NULL: a simulation names its own nodes. `catalog` must outlive the result.
 */
struct devices *devices_load(const struct device_settings *settings, const char *bus_name, struct catalog *catalog,
                             struct error *error);
/* NULL is ignored. */
void devices_free(struct devices *devices);
/* Names each of them to a decoder, which they must outlive. */
void devices_name_nodes(const struct devices *devices, struct decoder *decoder);
