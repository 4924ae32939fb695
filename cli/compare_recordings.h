/* The part of `compare` for recordings. */
#pragma once

#include "cli/devices.h"
#include "cli/source_options.h"
#include "reports/production_comparison.h"

struct recording_comparison {
    struct device_settings devices;
    struct source_settings source; /* its channel and window */
    const char *new_from;          /* if either is given, they are the window of the new recording */
    const char *new_to;
    struct production_tolerance tolerance;
};

/* Whether it is a file in one of the trace formats. */
bool is_recording(const char *path);
/* Prints the differences, and returns the exit status. */
int compare_recordings(const char *old_path, const char *new_path, const struct recording_comparison *settings);
