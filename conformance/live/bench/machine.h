/* Running the machine as a master-extruder would, under --allow-run. bench_restore() stops it. */
#pragma once

#include "conformance/live/bench/bench.h"

#define WATCHED_HEARTBEAT_TIME (500 * MILLISECOND)

/*
 * Sets 1016h to watch our heartbeat, starts the node, and from then on sends SYNC, heartbeat and the node's RPDOs in
 * the background, with the values that the node has. Change them through the image. NULL, with the check's reason to
 * skip, if the machine may not or cannot be run.
 */
struct process_image *bench_play_master(struct bench *bench);
/* By the RPDO that carries the entry, else by SDO. False, with the check's reason to skip, if it is not allowed or
 * taken. */
bool bench_command_value(struct bench *bench, const struct item *item, int64_t value);
