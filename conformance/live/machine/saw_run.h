/* Takes a saw through its commands (CiA 420-4, 6.15). */
#pragma once

#include "conformance/live/machine/machine_run.h"

void run_saw(struct machine_run *run);
