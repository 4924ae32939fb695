/* A Linux CAN interface as a bus. */
#pragma once

#include "canopen/bus/link_setup.h"

/*
 * NULL, with the likely cause and the command that mends it in `error`, if the kernel has no CAN or the interface is
 * missing, down, bus-off or cannot be as requested.
 */
struct bus *socketcan_open_as(const char *interface, const struct link_request *request, struct error *error);
/* `bit_rate` 0 takes the link as it is; any other sets it up at that rate. */
struct bus *socketcan_open(const char *interface, uint32_t bit_rate, struct error *error);
