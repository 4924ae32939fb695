/* The end of a run, however it came: stop the machine, put the node back, and name what is not as found. */
#pragma once

#include "conformance/live/bench/bench.h"

/* Reports node.restored, and fills in the settings' `ending`. Private to conformance/live/. */
void end_run(struct bench *bench);
