/* The methods that run a command or ask the operator, while the bus is served. */
#pragma once

#include "conformance/scenario/play.h"

extern const struct method outside_methods[];

/* Runs what at_end() has named. Call it once the machine is stopped, however the test has ended. */
void run_last_commands(struct play *play);
/* What a message to the operator begins with, so that it replaces the line that shows the progress. */
const char *line_start(void);
