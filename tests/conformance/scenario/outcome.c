#include "tests/conformance/scenario/outcome.h"

#include <string.h>

void expect_outcome(struct outcome outcome, int status, const char *words)
{
    EXPECT_THAT(outcome.status == status && (strstr(outcome.out, words) != NULL || strstr(outcome.err, words) != NULL),
                "status %d, not %d with '%s':\n%s%s", outcome.status, status, words, outcome.out, outcome.err);
}
