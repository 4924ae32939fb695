/* Takes a drive through its commands (CiA 420-3, 6.14). */
#pragma once

#include "conformance/live/machine/machine_run.h"

void run_drive(struct machine_run *run);
