/* Which values a profile table allows. The checks and the simulated devices both ask here. */
#pragma once

#include "profiles/profile.h"

/* Whether the value is the one with a meaning of its own, such as "no valid data". */
bool profile_entry_is_special(const struct profile_entry *row, int64_t value);
/* In the range, or special. Bit 30 of an RPDO's COB-ID has no function and is not judged. A NULL row allows all. */
bool profile_entry_allows(const struct profile_entry *row, uint8_t node, int64_t value);

/* The bit that must be set for an entry to be other than 0. */
struct enabling_bit {
    const struct profile_word *word; /* the control or configuration word; NULL if the row names no such bit */
    unsigned number;
};

struct enabling_bit profile_enabling_bit(const struct profile *profile, const struct profile_entry *row);
