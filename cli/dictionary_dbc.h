/* The PDOs of a dictionary as a DBC file, with the names, units and scaling of its profile. */
#pragma once

#include "profiles/profile.h"

#include <stdio.h>

/* Names each PDO that it has to leave out on standard error. False, with nothing written, if none is left. */
bool write_dbc(const struct dictionary *dictionary, const struct profile *profile, uint8_t node, FILE *stream);
