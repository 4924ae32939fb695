/* The stops of a line, in words. */
#pragma once

#include "conformance/traffic/plots.h"

/* After traffic_suite_run() and stops_finish(). */
void stop_report_add(struct run *run, const struct stops *stops, const struct plots *plots);
