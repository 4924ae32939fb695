/* The checks of a live node. */
#pragma once

#include "canopen/bus/bus.h"
#include "conformance/live/bench/settings.h"
#include "conformance/run.h"
#include "profiles/catalog.h"

const struct check *live_check_at(size_t position);

/*
 * Judges the EDS, if there is one, and then the node, and leaves the node as docs/testing.md promises. Sets the run's
 * subject and profile. False if there is no complete verdict: `error` says why, and the results so far stand.
 */
bool live_suite_run(struct run *run, struct bus *bus, const struct live_settings *settings, struct catalog *catalog,
                    struct error *error);
