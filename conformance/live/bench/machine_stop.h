/* Ending what a check has set going. */
#pragma once

#include "conformance/live/bench/bench.h"

/* Stops what we started, even if the run is halted. False if the machine may still be running. */
bool bench_stop_machine(struct bench *bench);
/* Ends SYNC and the RPDOs. The heartbeat goes on, for as long as the node watches it. */
void bench_end_cycle(struct bench *bench);
