/* Telling what a node is by SDO reads: the only frames that the monitor ever sends. */
#pragma once

#include "monitor/receiver.h"

/* For the receiver's thread, which holds the lock. It is released meanwhile, and frames keep reaching the model. */
void identify_node(struct receiver *receiver, uint8_t node);
