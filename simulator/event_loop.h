/* Runs a network on a bus that real nodes may share. */
#pragma once

#include "simulator/network.h"

struct event_loop {
    struct bus *bus;
    const struct network *network;
    bool (*is_interrupted)(void);
};

/*
 * Listens, then reads 1000h of each node-ID of the network. False if one is in use or, for a network with a master, if
 * the bus has a master already.
 */
bool event_loop_find_room(const struct event_loop *loop, struct error *error);
/* Until `end` or an interruption. False if the bus fails, or if a real node turns up that the master would command. */
bool event_loop_run(const struct event_loop *loop, int64_t end, struct error *error);
