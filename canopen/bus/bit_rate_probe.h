/* Whether a link hears the bus at the rate that it has now. Nothing is sent. */
#pragma once

#include <signal.h>

enum probe_result {
    PROBE_HEARD,
    PROBE_SILENT,
    PROBE_INTERRUPTED,
};

/* `signals` are blocked. One of them ends the wait, and stays pending. */
enum probe_result bit_rate_probe(const char *name, const sigset_t *signals);
