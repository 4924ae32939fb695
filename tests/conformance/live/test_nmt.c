/* The live checks of NMT. */
#include "tests/conformance/live/trial.h"

static void each_fault_is_named_with_its_object(void)
{
    static const struct expected_finding rows[] = {
        {"heartbeat-is-boot-up", "nmt.boot-up", VERDICT_FAIL, "", "repeats its boot-up frame (00h) as its heartbeat"},
        {"no-boot-up", "nmt.ready", VERDICT_SKIP, "", "sends no boot-up frame"},
        {"not-ready-for-sdo", "nmt.ready", VERDICT_FAIL, "1000:00",
         "a read right after the boot-up frame was not answered"},
        {"not-ready-for-nmt", "nmt.ready", VERDICT_FAIL, "", "'stop' right after the boot-up frame was ignored"},
        {"stopped-after-reset", "nmt.reset-communication", VERDICT_FAIL, "",
         "after 'reset communication' in Stopped the node is Stopped"},
        {"no-heartbeat-in-stopped", "nmt.stop", VERDICT_FAIL, "", "no longer reports its state by heartbeat"},
        {"broadcast-reset-ignored", "nmt.broadcast", VERDICT_FAIL, "",
         "no boot-up frame came after 'reset node' for all nodes"},
        {"obeys-every-node", "nmt.other-node", VERDICT_FAIL, "", "after 'enter Pre-operational' for node 126"},
        {"extended-frames-taken", "nmt.malformed", VERDICT_WARN, "",
         "after a command with a 29-bit identifier the node is Stopped"},
        {"start-restarts-pdos", "nmt.repeated", VERDICT_FAIL, "1800",
         "while 'start' is repeated, a TPDO of type 2 comes 0 times"},
        {"abort-on-stop", "nmt.stop-in-transfer", VERDICT_FAIL, "1017:00", "in the middle of a transfer"},
        {"write-in-stopped", "nmt.stopped-sdo", VERDICT_FAIL, "100C:00", "a write while Stopped took effect"},
        {"stop-ignored", "nmt.other-node", VERDICT_SKIP, "", "cannot be brought into Stopped"},
        {"stop-ignored", "nmt.malformed", VERDICT_SKIP, "", "cannot be brought into Stopped"},
        {"stop-ignored", "nmt.stop-in-transfer", VERDICT_SKIP, "", "cannot be brought into Stopped"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

static void what_the_standard_allows_does_not_fail(void)
{
    static const struct expected_finding rows[] = {
        {"self-start", "nmt.boot-up", VERDICT_PASS, "", "and then the node started itself"},
        {"self-start", "nmt.reset-node", VERDICT_PASS, "", "works from each state"},
        {"slow-boot", "nmt.ready", VERDICT_PASS, "", "as soon as it has sent its boot-up"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

const struct test_case test_cases[] = {
    TEST(each_fault_is_named_with_its_object),
    TEST(what_the_standard_allows_does_not_fail),
    {0},
};
