/* The part of `compare` for JSON reports. */
#pragma once

#include "reports/comparison.h"

/* Prints the differences, and returns the exit status. */
int compare_report_files(const char *old_path, const char *new_path, struct time_tolerance tolerance);
