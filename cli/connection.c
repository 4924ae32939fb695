#include "cli/connection.h"

#include "analyzer/trace/trace_writer.h"
#include "canopen/bus/paced_bus.h"
#include "canopen/bus/socketcan.h"
#include "cli/command.h"
#include "simulator/simulation.h"

#include <stdlib.h>
#include <string.h>

#define SIMULATION_PREFIX "sim:"

const struct option_spec bus_options[] = {
    {"bus", "BUS", "a SocketCAN interface (can0), sim:PROFILE or sim:line", OPTION_STRING,
     offsetof(struct bus_settings, name)},
    {"bitrate", "BIT/S", "set the interface up at this bit rate; auto detects it", OPTION_INTEGER_OR_AUTO,
     offsetof(struct bus_settings, bit_rate), 10000, 1000000},
    {"record", "FILE", "record every frame: .log, .asc, .blf, .trc, .pcapng, .gz", OPTION_OUTPUT,
     offsetof(struct bus_settings, record)},
    {"fault", "NAME", "inject a fault into a sim: bus ('cia420 list faults')", OPTION_LIST,
     offsetof(struct bus_settings, faults)},
    {0},
};

struct connection {
    struct bus *bus;
    struct trace_writer *recorder;
};

const char *bus_simulation_name(const struct bus_settings *settings)
{
    const size_t length = strlen(SIMULATION_PREFIX);
    const bool simulated = settings->name != NULL && strncmp(settings->name, SIMULATION_PREFIX, length) == 0;
    return simulated ? settings->name + length : NULL;
}

static struct bus *open_interface(const struct bus_settings *settings, struct error *error)
{
    const struct link_request request = {.bit_rate = (uint32_t)later(settings->bit_rate, 0),
                                         .finds_bit_rate = settings->bit_rate == OPTION_AUTO,
                                         .listen_only = settings->listen_only,
                                         .sends = !settings->only_reads};
    struct bus *bus = socketcan_open_as(settings->name, &request, error);
    if (bus != NULL && request.finds_bit_rate && bus->is_virtual_link) {
        complain("%s is virtual and has no bit rate", bus->name);
    } else if (bus != NULL && request.finds_bit_rate) {
        complain("the bus on %s runs at %u bit/s", bus->name, bus_status(bus).bit_rate);
    }
    return bus;
}

static struct bus *open_bus(const struct bus_settings *settings, struct catalog *catalog, enum pace pace,
                            struct error *error)
{
    const struct simulation_request request = {bus_simulation_name(settings), settings->faults.items,
                                               settings->faults.count, settings->network};
    if (request.name != NULL) {
        struct bus *bus = simulation_open(&request, catalog, error);
        return bus != NULL && pace == PACE_REAL ? paced_bus_open(bus) : bus;
    }
    if (settings->name == NULL || settings->name[0] == '\0') {
        error_set(error, "name a bus, such as --bus can0; --bus sim:saw works without hardware");
        return NULL;
    }
    if (request.fault_count > 0) {
        error_set(error, "--fault needs a simulated bus such as sim:saw, not %s", settings->name);
        return NULL;
    }
    return open_interface(settings, error);
}

static void record(void *recorder, const struct frame *frame)
{
    trace_writer_write(recorder, frame);
}

struct connection *connection_open(const struct bus_settings *settings, struct catalog *catalog, enum pace pace,
                                   struct error *error)
{
    struct bus *bus = open_bus(settings, catalog, pace, error);
    struct trace_writer *recorder = NULL;
    if (bus == NULL) {
        return NULL;
    }
    bus->listen_only |= settings->listen_only;
    if (settings->record != NULL) {
        struct writer_options options = writer_options_for(bus);
        options.buffered = bus_simulation_name(settings) != NULL && pace == PACE_VIRTUAL;
        recorder = trace_writer_open(settings->record, &options, error);
        if (recorder == NULL) {
            bus_close(bus);
            return NULL;
        }
        if (trace_writer_facts(recorder)->old_path != NULL) {
            complain("the earlier %s is kept as %s", settings->record, trace_writer_facts(recorder)->old_path);
        }
        bus->tap = (struct frame_sink){record, recorder};
    }
    struct connection *connection = allocate(1, sizeof *connection);
    *connection = (struct connection){bus, recorder};
    return connection;
}

struct bus *connection_bus(const struct connection *connection)
{
    return connection->bus;
}

/* The last frames sent, such as a closing NMT command, belong in the recording though nobody waited for them. */
static void record_last_echoes(struct bus *bus)
{
    const int64_t deadline = bus_now(bus) + 5 * MILLISECOND;
    struct frame frame = {0};
    while (frame.time < deadline && bus_receive(bus, &frame, deadline) == BUS_OK) {
    }
}

bool connection_close(struct connection *connection, struct error *error)
{
    if (connection == NULL) {
        return true;
    }
    if (connection->recorder != NULL && connection->bus->sent > 0) {
        record_last_echoes(connection->bus);
    }
    struct error advice;
    if (!bus_finish(connection->bus, &advice)) {
        complain("%s", advice.message);
    }
    bus_close(connection->bus);
    const bool whole = trace_writer_close(connection->recorder, error);
    free(connection);
    return whole;
}
