/* Stopping what we started. Every ending calls this before any NMT command. */
#pragma once

#include "master/guard/guard.h"
#include "master/master.h"

/* The wait for a link that is down, a node that is silent, or a drive whose speed no longer falls. */
#define STOP_PATIENCE (10 * SECOND)

enum stop_result {
    STOP_NOT_NEEDED, /* we have started nothing */
    STOP_SEEN,       /* the machine stands, and its control word is back at the default */
    STOP_NOT_SEEN,   /* the stop was sent as far as the bus took it, but the machine may still be running */
};

/*
 * Sends the stop by RPDO and by SDO until the node shows that it stands, also if it no longer answers. `client` is one
 * for the node, on the guard's bus or on one above it. `master` may be NULL; its RPDOs for the node are paused.
 * A node that another master commands gets the stop once.
 */
enum stop_result machine_stop(struct guard *guard, uint8_t node, struct sdo_client *client, struct master *master);
/* The line that begins and ends the output after STOP_NOT_SEEN. */
struct label machine_stop_warning(uint8_t node);
