/* The parts of the console report that tell what happened. Each prints nothing if the run has nothing for it. */
#pragma once

#include "reports/console_text.h"

void console_stops(const struct console *console, const struct run *run);
void console_production(const struct console *console, const struct run *run);
void console_timing(const struct console *console, const struct run *run);
void console_timeline(const struct console *console, const struct run *run);
