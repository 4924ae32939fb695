#include "tests/harness/harness.h"

#define SAW "--bus sim:saw --record nmt.log "

static void sends_each_command_and_sees_its_effect(void)
{
    static const char *const cases[][3] = {
        {"start --node 10", " 000#010A\n", "node 10 is Operational\n"},
        {"stop --node 10", " 000#020A\n", "node 10 is Stopped\n"},
        {"preop --node 10", " 000#800A\n", "node 10 is Pre-operational\n"},
        {"reset --node 10", " 000#810A\n", "node 10 has booted\n"},
        {"reset-communication --node 10", " 000#820A\n", "node 10 has booted\n"},
        {"start --all", " 000#0100\n", "node 10 is Operational\n"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome = shell("cia420 nmt " SAW "%s", cases[i][0]);
        EXPECT_INT(outcome.status, 0);
        EXPECT_STRING(outcome.out, cases[i][2]);
        EXPECT_CONTAINS(shell("cut -d' ' -f2,3 nmt.log").out, cases[i][1]);
    }
}

static void sends_nothing_that_the_safety_rules_forbid(void)
{
    static const char *const cases[][2] = {
        {"start --node 10 --fault control-word-set", "only while its control word is at its default"},
        {"start --all --fault control-word-set", "only while its control word is at its default"},
        {"start --node 3", "was not started, because it did not answer the read of its control word"},
        {"stop --all --fault other-nodes", "sim:saw has 10, 99; name one with --node"},
        {"stop --node 10 --fault other-master", "another master is active"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome = shell("cia420 nmt " SAW "%s", cases[i][0]);
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.err, cases[i][1]);
        EXPECT_STRING(shell("grep ' 000#0[12]' nmt.log").out, "");
    }
}

static void shares_a_bus_only_by_force(void)
{
    EXPECT_INT(shell("cia420 nmt reset --bus sim:line --node 10").status, 2);
    EXPECT_INT(shell("cia420 nmt reset --bus sim:line --node 10 --force").status, 0);
}

static void says_when_the_node_does_not_obey(void)
{
    const struct outcome silent = shell("cia420 nmt " SAW "reset --node 10 --fault no-boot-up");
    EXPECT_INT(silent.status, 1);
    EXPECT_CONTAINS(silent.err, "sent no boot-up frame");
    const struct outcome absent = shell("cia420 nmt " SAW "stop --node 3");
    EXPECT_INT(absent.status, 2);
    EXPECT_CONTAINS(absent.err, "node 3 does not answer");
}

const struct test_case test_cases[] = {
    TEST(sends_each_command_and_sees_its_effect),
    TEST(sends_nothing_that_the_safety_rules_forbid),
    TEST(shares_a_bus_only_by_force),
    TEST(says_when_the_node_does_not_obey),
    {0},
};
