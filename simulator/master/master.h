/*
 * A master-extruder. It boots the devices that it is given, produces SYNC and runs them through a production story.
 * It addresses no other node and sends no broadcast but SYNC, so it can share a bus with real machines.
 */
#pragma once

#include "simulator/device/device.h"

/* The master owns `own`, the node that it is itself. It only reads the others, which must stay while it runs. */
struct station *extruder_create(struct device *own, struct device *const *devices, size_t device_count);
