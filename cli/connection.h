/* The options of every command that opens a bus, and the bus that they lead to. */
#pragma once

#include "canopen/bus/bus.h"
#include "cli/options.h"
#include "profiles/catalog.h"

struct bus_settings {
    const char *name; /* --bus */
    int64_t bit_rate; /* or 0, or OPTION_AUTO */
    const char *record;
    struct string_list faults;
    bool listen_only;
    bool only_reads;         /* set by a command that can work on a listen-only link */
    struct network *network; /* if set by a command, it gets the devices of a sim: bus, which owns them */
};

extern const struct option_spec bus_options[];

/* The NAME of "--bus sim:NAME", or NULL for any other bus. */
const char *bus_simulation_name(const struct bus_settings *settings);

/* How time passes on a simulated bus. */
enum pace {
    PACE_VIRTUAL,
    PACE_REAL,
};

struct connection;

/* `catalog` must outlive the connection. */
struct connection *connection_open(const struct bus_settings *settings, struct catalog *catalog, enum pace pace,
                                   struct error *error);
struct bus *connection_bus(const struct connection *connection);
/* Frames of ours that did not leave are flushed, or the user is told. False if the recording could not be written
 * whole. */
bool connection_close(struct connection *connection, struct error *error);
