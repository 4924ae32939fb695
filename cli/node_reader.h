/* What `scan`, `sdo` and `dictionary` share: a bus, and reading a node on it to learn what it is. */
#pragma once

#include "cli/command.h"
#include "cli/connection.h"
#include "master/dictionary_scan.h"
#include "master/guard/guard.h"
#include "profiles/recognise.h"

struct reader_settings {
    struct bus_settings bus;
    int64_t sdo_timeout; /* 0: the default */
};

/* --sdo-timeout; the command adds `bus_options` too. */
extern const struct option_spec reader_options[];

struct node_reader {
    const struct reader_settings *settings;
    struct catalog *catalog;
    struct connection *connection;
    struct guard *guard;
    struct bus *bus; /* the guard's */
    uint8_t node;
    struct sdo_client client;
    struct dictionary_scan scan;
};

/* For reads only. Complains and gives false if the bus cannot be opened. Close it either way. */
bool reader_open(struct node_reader *reader, const struct reader_settings *settings);
/* The same for a command that also writes. */
bool reader_open_for(struct node_reader *reader, const struct reader_settings *settings,
                     const struct permissions *allow);
/* Gives `status`, or EXIT_NO_VERDICT if the recording could not be written. */
int reader_close(struct node_reader *reader, int status);
/* Forgets what was read of another node. */
void reader_select(struct node_reader *reader, uint8_t node);
/* From what has been read. Never without a profile: "generic" serves where two fit equally. */
struct recognition reader_recognise(const struct node_reader *reader);
/* Says why the node could not be read, and returns EXIT_NO_VERDICT. */
int reader_complain(const struct node_reader *reader);
