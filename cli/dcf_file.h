/* The DCF with a node's settings, which `backup` and `test` write and `restore` reads. */
#pragma once

#include "cli/node_reader.h"
#include "eds/eds.h"

/* An older file may hold the only record of a calibration, so none is overwritten. False, with `errno`, on failure. */
bool dcf_write_new(const struct dictionary *dictionary, const char *path);
/* NULL also for a file that is no DCF, is cut off, or has a fault that may hide a value. */
struct eds_file *dcf_read_whole(const char *path, struct error *error);
/* Whether the node has the device type, vendor-ID, product code and profile of the file. Explore its shape first. */
bool dcf_describes_node(const struct eds_file *file, struct node_reader *reader, struct error *error);
