/* What `nmt`, `lss` and `restore` do before they command a node. Each complains if it gives false. */
#pragma once

#include "cli/node_reader.h"
#include "master/node_scan.h"

/* Listens, and refuses a bus with another master unless `force` is set. What was heard is added to `heard`. */
bool control_take_bus(struct node_reader *reader, bool force, struct node_scan *heard);
/* Also asks every node-ID. */
bool control_scan_bus(struct node_reader *reader, bool force, struct node_scan *heard);
/*
 * Selects the node, reads what it is, and lets the guard pass frames to it. `described` may be NULL. Gives the profile,
 * or NULL without a complaint if the node does not answer; NMT commands other than a start may then still be sent.
 */
const struct profile *control_adopt(struct node_reader *reader, uint8_t node, const struct dictionary *described);
/* Waits for a heartbeat or boot-up with the state `wanted`. Gives that, else the last one seen or NMT_STATE_UNKNOWN. */
uint8_t control_await_state(struct node_reader *reader, uint8_t node, uint8_t wanted, int64_t patience);
