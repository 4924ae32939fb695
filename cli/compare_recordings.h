/* The part of `compare` for recordings. */
#pragma once

#include "cli/devices.h"
#include "reports/production_comparison.h"

struct recording_comparison {
    struct device_settings devices;
    const char *channel;
    struct production_tolerance tolerance;
};

/* Whether it is a file in one of the trace formats. */
bool is_recording(const char *path);
/* Prints the differences, and returns the exit status. */
int compare_recordings(const char *old_path, const char *new_path, const struct recording_comparison *settings);
