/* For tests that change links in the guest. */
#pragma once

#include "canopen/bus/socketcan.h"
#include "tests/harness/harness.h"

#define PATIENCE (20 * SECOND)
#define WITHOUT_PRIVILEGE "setpriv --bounding-set -net_admin "

enum {
    NOBODY = 65534,
};

/* Expects the shell command to succeed. */
void run_ok(const char *command);
struct bus *open_link(const char *name, uint32_t bit_rate);
/* Why the link cannot be opened; "" if it can. */
const char *refusal(const char *name, uint32_t bit_rate);
enum bus_result send_sync(struct bus *bus);
enum bus_result await_frame(struct bus *bus, int64_t patience);
