#include "conformance/traffic/traffic_suite.h"
#include "simulator/faults/fault.h"
#include "tests/harness/harness.h"

#include <string.h>

static void the_clean_line_gives_no_finding(void)
{
    EXPECT_INT(shell("cia420 analyze --bus sim:line --duration 65s --strict").status, 0);
    EXPECT_INT(shell("cia420 analyze \"$SOURCE_DIR/examples/line.log\" --strict").status, 0);
}

static void each_check_of_traffic_has_a_fault_that_trips_it(void)
{
    const struct check *check = NULL;
    const struct fault *fault = NULL;
    for (size_t i = 0; (check = traffic_check_at(i)) != NULL; i++) {
        bool has_fault = strncmp(check->id, "traffic.", strlen("traffic.")) != 0; /* see tests/conformance/ */
        for (size_t j = 0; (fault = fault_at(j)) != NULL; j++) {
            if (fault->kind == FAULT_OF_LINE && strcmp(fault->check, check->id) == 0) {
                const struct outcome outcome =
                    shell("cia420 analyze --bus sim:line --duration 8s --strict --fault %s --only %s", fault->name,
                          check->id);
                EXPECT_THAT(outcome.status == 1, "%s: status %d", fault->name, outcome.status);
                has_fault = true;
            }
        }
        EXPECT_THAT(has_fault, "%s has no fault", check->id);
    }
}

static void a_fault_of_the_line_needs_one(void)
{
    const struct outcome outcome = shell("cia420 analyze --bus sim:saw --fault line-reboot");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "use sim:line");
}

const struct test_case test_cases[] = {
    TEST(the_clean_line_gives_no_finding),
    TEST(each_check_of_traffic_has_a_fault_that_trips_it),
    TEST(a_fault_of_the_line_needs_one),
    {0},
};
