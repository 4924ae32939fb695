/* test-master on the simulated line. */
#include "conformance/master/master_suite.h"
#include "simulator/faults/fault.h"
#include "tests/harness/harness.h"

#include <stdlib.h>
#include <string.h>

#define TEST_MASTER "cia420 test-master --bus sim:line "
#define ON_TERMINAL "echo no | script -qec 'cia420 test-master --bus absent0 --device 10=saw %s' /dev/null"

static void our_own_master_passes_in_time(void)
{
    const struct outcome outcome =
        shell(TEST_MASTER "--strict --record bus.log --require "
                          "'master.s*,master.restart,master.lost-heartbeat,traffic.range,traffic.sync-gap'");
    EXPECT_THAT(outcome.status == 0, "%s", outcome.out);
    EXPECT_CONTAINS(outcome.out, "1017:00 = 100");
    EXPECT_CONTAINS(outcome.out, "1018:00-04");
    EXPECT_CONTAINS(outcome.out, "the master switched program_on on after");
    /* With the 30 s that a master may take to come, the test stays within 90 s. */
    EXPECT(strtol(shell("grep -c ' 080#' bus.log").out, NULL, 10) * 20 * MILLISECOND < 58 * SECOND);
}

static void each_fault_of_the_master_is_found(void)
{
    const struct fault *fault = NULL;
    for (size_t i = 0; (fault = fault_at(i)) != NULL; i++) {
        if (fault->kind == FAULT_OF_MASTER) {
            const struct outcome outcome =
                shell(TEST_MASTER "--strict --fault %s --only %s", fault->name, fault->check);
            EXPECT_THAT(outcome.status == 1 && strstr(outcome.out, "master: ") != NULL, "%s: %s", fault->name,
                        outcome.out);
        }
    }
}

static void each_rule_of_the_master_has_a_fault(void)
{
    const struct check *check = NULL;
    for (size_t i = 0; (check = master_check_at(i)) != NULL; i++) {
        bool has_fault = strncmp(check->id, "master.", strlen("master.")) != 0;
        for (size_t j = 0; fault_at(j) != NULL; j++) {
            has_fault |= fault_at(j)->kind == FAULT_OF_MASTER && strcmp(fault_at(j)->check, check->id) == 0;
        }
        EXPECT_THAT(has_fault, "%s has no fault", check->id);
    }
}

static void a_finding_names_its_provocation(void)
{
    const struct outcome outcome =
        shell(TEST_MASTER "--fault master-reserved-bit-on-alarm --only traffic.reserved-bits");
    EXPECT_INT(outcome.status, 1);
    EXPECT_CONTAINS(outcome.out, "it happened during an alarm");
}

static void a_scenario_judges_the_master(void)
{
    static const struct {
        const char *fault;
        int status;
    } rows[] = {{"line-steady", 0}, {"master-ignores-reboot", 1}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct outcome outcome = shell(
            TEST_MASTER "--scenario \"$SOURCE_DIR/examples/scenarios/saw-troubles.lua\" --only 'scenario.*' --fault %s",
            rows[i].fault);
        EXPECT_THAT(outcome.status == rows[i].status, "%s", outcome.out);
    }
}

static void wrong_use_is_explained(void)
{
    static const char *const rows[][2] = {
        {"", "name a bus and the devices"},
        {"--bus sim:saw", "this simulated bus has no master"},
        {"--bus sim:line --device 10=saw", "has its own devices"},
        {"--bus sim:line --master-node 10", "both the master and a device"},
        {"--bus sim:line --only traffic.emcy", "traffic.emcy"},
        {"--bus absent0", "name the devices that the master expects"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct outcome outcome = shell("cia420 test-master %s", rows[i][0]);
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.err, rows[i][1]);
    }
}

/* The question comes before the bus is opened, so this one need not exist. */
static void a_terminal_is_asked_first(void)
{
    struct outcome outcome = shell(ON_TERMINAL, "");
    EXPECT_CONTAINS(outcome.out, "may start or stop its screw");
    EXPECT_CONTAINS(outcome.out, "the answer was not yes");
    outcome = shell(ON_TERMINAL, "--yes");
    EXPECT_LACKS(outcome.out, "may start or stop its screw");
    EXPECT_LACKS(outcome.out, "the answer was not yes");
}

const struct test_case test_cases[] = {
    TEST(our_own_master_passes_in_time),       TEST(each_fault_of_the_master_is_found),
    TEST(each_rule_of_the_master_has_a_fault), TEST(a_finding_names_its_provocation),
    TEST(a_scenario_judges_the_master),        TEST(wrong_use_is_explained),
    TEST(a_terminal_is_asked_first),           {0},
};
