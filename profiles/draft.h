/* Turning what was read from a device into the draft of its description. */
#pragma once

#include "profiles/profile.h"

/*
 * Gives the entries of a dictionary from dictionary_from_scan() the names, types and access that the profile knows, and
 * fills in the device information. With `as_description`, process values lose their value and COB-IDs their node-ID.
 */
void profile_complete_draft(const struct profile *profile, struct dictionary *dictionary, uint8_t node,
                            bool as_description);
