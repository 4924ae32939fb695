/* The --device option: which node is which machine. */
#pragma once

#include "analyzer/decoder/decoder.h"
#include "cli/options.h"

struct device_settings {
    struct string_list devices;
    const char *line_file; /* command_execute() has already turned it into options */
};

extern const struct option_spec device_options[];

struct devices {
    struct named_device nodes[NODE_ID_MAX + 1]; /* by node-ID; `profile` is NULL for a node that is not named */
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
