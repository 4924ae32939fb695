/* The dictionaries of the built-in devices. */
#pragma once

#include "profiles/catalog.h"

/* The profile's template. That of cia301 also gets the features of CiA 301 that no template needs. */
struct dictionary *builtin_dictionary(struct catalog *catalog, const struct profile *profile);
/* The least that a node has: device type, error register, name, emergency, heartbeat and identity. */
struct dictionary *builtin_master_dictionary(const struct profile *profile);
