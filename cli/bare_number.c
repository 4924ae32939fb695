#include "cli/bare_number.h"

#include "cli/command.h"

#include <stdlib.h>
#include <string.h>

static const struct {
    const char *option;
    double highest_doubtful;
} timeouts[] = {{"boot-timeout", 60}, {"sdo-timeout", 10}, {"listen", 10}};

void warn_of_bare_numbers(const struct invocation *invocation)
{
    for (const struct given_option *given = invocation->given;
         given != END_OF(invocation->given, invocation->given_count); given++) {
        for (size_t i = 0; i < COUNT_OF(timeouts); i++) {
            char *unit = NULL;
            if (strcmp(given->spec->name, timeouts[i].option) == 0 &&
                strtod(given->value, &unit) <= timeouts[i].highest_doubtful && *unit == '\0') {
                complain("warning: --%s %s means %s milliseconds, which is very short; for seconds, write %ss",
                         given->spec->name, given->value, given->value, given->value);
            }
        }
    }
}
