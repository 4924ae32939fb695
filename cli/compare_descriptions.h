/* The part of `compare` for EDS, DCF, XDD and XDC files. */
#pragma once

/* Prints the differences, and returns the exit status. */
int compare_descriptions(const char *old_path, const char *new_path);
