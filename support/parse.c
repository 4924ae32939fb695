#include "support/parse.h"

#include "support/duration.h"
#include "support/memory.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool parse_integer(const char *string, int64_t *value)
{
    const char *digits = string + (string[0] == '-' || string[0] == '+');
    char *end = NULL;
    errno = 0;
    *value = strtoll(string, &end, strncasecmp(digits, "0x", 2) == 0 ? 16 : 10);
    return isdigit((unsigned char)digits[0]) && *end == '\0' && errno == 0;
}

bool parse_duration(const char *string, int64_t bare_unit, int64_t *value)
{
    const struct {
        const char *suffix;
        int64_t scale;
    } units[] = {{"", bare_unit}, {"ms", MILLISECOND}, {"us", MICROSECOND},
                 {"s", SECOND},   {"min", MINUTE},     {"h", HOUR}};
    char *end = NULL;
    const double number = strtod(string, &end);
    for (size_t i = 0; i < COUNT_OF(units) && isdigit((unsigned char)string[0]); i++) {
        const double nanoseconds = number * (double)units[i].scale + 0.5;
        if (strcmp(end, units[i].suffix) == 0 && nanoseconds < (double)(NEVER / 2)) {
            *value = (int64_t)nanoseconds;
            return true;
        }
    }
    return false;
}
