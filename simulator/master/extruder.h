/*
 * A master-extruder: the one master with a production sequence. It knows its devices by their descriptions and through
 * the bus. It addresses no other node and sends no broadcast but SYNC, so it can share a bus with real machines.
 */
#pragma once

#include "simulator/defect.h"
#include "simulator/device/device.h"

struct extruder;

/* It owns `own`, the node that it is itself. `defects` has DEFECT_COUNT items and is copied. */
struct extruder *extruder_create(struct device *own, const bool *defects);
/* The description is copied. */
void extruder_add_node(struct extruder *extruder, uint8_t node, const struct profile *profile,
                       const struct dictionary *description, bool swaps_stop_and_start);
struct station *extruder_station(struct extruder *extruder);
