/* Starting the node as its master, and leaving it as it was found. */
#pragma once

#include "master/manual/session.h"

/* Arms 1016h, starts the node, and sends SYNC, heartbeat and RPDOs whenever the host's bus is read. */
bool manual_start(struct manual_session *session, int64_t sync_period, struct error *error);
/*
 * Call it once the machine stands. Makes the node Pre-operational and puts its values back. `left` gets the names of
 * those that are not as found. False if any should have been.
 */
bool manual_put_back(struct manual_session *session, struct text *left);
