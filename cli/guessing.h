/* What decode, analyze and monitor make of the nodes that nobody has named. */
#pragma once

#include "cli/devices.h"

/*
 * Lets a new decoder guess their profiles from the PDOs. If `path` is a file, its first frames are read ahead, so that
 * the guesses hold from the first one. `path` and `channel` may be NULL.
 */
void guess_unnamed_nodes(struct decoder *decoder, const struct devices *devices, struct catalog *catalog,
                         const char *path, const char *channel);
