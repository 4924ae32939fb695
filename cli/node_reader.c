#include "cli/node_reader.h"

#include "simulator/simulation.h"

const struct option_spec reader_options[] = {
    {"sdo-timeout", "TIME", "how long to wait for a reply (default 1s)", OPTION_DURATION,
     offsetof(struct reader_settings, sdo_timeout), MILLISECOND, 60 * SECOND},
    {0},
};

bool reader_open(struct node_reader *reader, const struct reader_settings *settings)
{
    return reader_open_for(reader, settings, &(struct permissions){.read_only = true});
}

bool reader_open_for(struct node_reader *reader, const struct reader_settings *settings,
                     const struct permissions *allow)
{
    struct error error;
    *reader = (struct node_reader){.settings = settings, .catalog = catalog_create()};
    reader->connection = connection_open(&settings->bus, reader->catalog, PACE_VIRTUAL, &error);
    if (reader->connection == NULL) {
        complain("%s", error.message);
        return false;
    }
    reader->guard = guard_open(connection_bus(reader->connection), allow);
    reader->bus = guard_bus(reader->guard);
    reader_select(reader, 0);
    return true;
}

int reader_close(struct node_reader *reader, int status)
{
    struct error error;
    dictionary_scan_free(&reader->scan);
    if (reader->guard != NULL && !guard_finish(reader->guard, &error)) {
        status = complain("%s", error.message);
    }
    guard_close(reader->guard);
    if (reader->connection != NULL && !connection_close(reader->connection, &error)) {
        status = complain("%s", error.message);
    }
    catalog_free(reader->catalog);
    return status;
}

void reader_select(struct node_reader *reader, uint8_t node)
{
    const int64_t timeout = reader->settings->sdo_timeout;
    dictionary_scan_free(&reader->scan);
    reader->node = node;
    reader->client = sdo_client_make(reader->bus, node, timeout != 0 ? timeout : SDO_DEFAULT_TIMEOUT);
    reader->scan = (struct dictionary_scan){.client = &reader->client};
}

struct recognition reader_recognise(const struct node_reader *reader)
{
    const char *simulation = bus_simulation_name(&reader->settings->bus);
    const struct profile *simulated =
        simulation != NULL ? simulation_profile(simulation, reader->catalog, reader->node) : NULL;
    if (simulated != NULL) {
        return (struct recognition){.profile = simulated, .reason = "as simulated"};
    }
    struct error error;
    struct dictionary *dictionary = dictionary_from_scan(&reader->scan);
    struct recognition recognition = profile_recognise(reader->catalog, dictionary);
    dictionary_free(dictionary);
    recognition.profile =
        recognition.profile != NULL ? recognition.profile : catalog_find(reader->catalog, "generic", &error);
    return recognition;
}

int reader_complain(const struct node_reader *reader)
{
    if (reader->bus->error.message[0] != '\0') {
        return complain("%s", reader->bus->error.message);
    }
    return complain("node %u does not answer on %s; it may be off, Stopped or at another bit rate. 'cia420 scan --bus "
                    "%s' lists the nodes, and 'cia420 lss find' lists those without a node-ID",
                    reader->node, reader->bus->name, reader->bus->name);
}
