/* What differs between two recordings of a line, and what that says of the length of its pieces. */
#pragma once

#include "analyzer/line/production.h"

/* In percent. */
struct production_tolerance {
    int64_t length; /* of whatever changes the length of a piece */
    int64_t signal; /* of the mean of any other value */
};

/* Appends the differences, the most telling first, and what could not be compared. True if there is a difference. */
bool compare_production(const struct production *old, const struct production *new,
                        struct production_tolerance tolerance, struct text *out);
