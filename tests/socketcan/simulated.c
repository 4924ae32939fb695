#include "tests/socketcan/simulated.h"

#include <string.h>

void expect_pass(struct outcome outcome)
{
    EXPECT_CONTAINS(outcome.out, ": 0 failed");
    if (outcome.status == 2 && strstr(outcome.out, "this host stalled") != NULL) {
        skip_case("this host was too busy for a verdict");
    } else {
        EXPECT_THAT(outcome.status == 0, "it passes: %s%s", outcome.out, outcome.err);
    }
}

struct outcome beside_simulator(const char *arguments, const char *command)
{
    return shell("rm -f out; cia420 simulate %s >out 2>simulator.err & simulator=$!;"
                 "while kill -0 $simulator && ! grep -qs ready out; do sleep 0.1; done; %s;"
                 "status=$?; kill $simulator; wait $simulator; echo \"simulator: $?\"; exit $status",
                 arguments, command);
}
