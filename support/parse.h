/* Numbers and durations as users type them, on the command line or in a file. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Decimal, or hexadecimal with 0x. */
bool parse_integer(const char *string, int64_t *value);
/* "150ms", "1.5s", also with "us", "min" and "h". A number without a unit counts in `bare_unit`. */
bool parse_duration(const char *string, int64_t bare_unit, int64_t *value);
