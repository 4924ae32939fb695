/* What frames can show is judged alike in a live run and in a recording. */
#include "tests/conformance/live/trial.h"

static void a_range_under_an_inferred_type_warns_live_and_in_the_recording(void)
{
    write_file("t.xml", "<profile format=\"1\" name=\"t\" extends=\"corrugator\">"
                        "<variable index=\"6000\" inferred=\"type\"/></profile>");
    const struct outcome live = shell("cia420 test --bus sim:corrugator --fault value-out-of-range --profile t.xml "
                                      "--only od.range --only pdo.values --record run.log");
    EXPECT_INT(live.status, 0);
    EXPECT_CONTAINS(live.out, "warn: object 6000:00: the value is 12000");
    const struct outcome recorded = shell("cia420 analyze run.log --device 10=t.xml --only traffic.range");
    EXPECT_INT(recorded.status, 0);
    EXPECT_CONTAINS(recorded.out, "warn: object 6000:00: ");

    EXPECT_INT(shell("cia420 test --bus sim:corrugator --fault value-out-of-range --only od.range").status, 1);
    EXPECT_INT(shell("cia420 analyze run.log --device 10=corrugator --only traffic.range").status, 1);
}

/* The recording holds only the frames of that check. */
static void a_live_check_and_its_recording_give_the_same_finding(void)
{
    static const char *const cases[][4] = {
        {"tpdo-short", "pdo.length", "traffic.pdo-length", "fail: object 1800h: TPDO 1 is too short: 5 bytes, not 6"},
        {"tpdo-reserved-bit", "pdo.values", "traffic.reserved-bits", "which sets the reserved bit 14"},
        {"long-heartbeat", "heartbeat.frame", "traffic.heartbeat-frame", "fail: a heartbeat"},
        {"guard-toggle-stuck", "guarding.toggle", "traffic.guarding-toggle", "fail: the toggle bit"},
        {"reserved-bytes-set", "sdo.reply-fields", "traffic.sdo-fields", "fail: an SDO reply has unused bits set"},
        {"tpdo-in-stopped", "pdo.stopped", "traffic.pdo-state",
         "fail: object 1800h: the node sent TPDO 1 while it was Stopped"},
        {"tpdo-in-pre-operational", "pdo.pre-operational", "traffic.pdo-state",
         "fail: object 1800h: the node sent TPDO 1 while it was Pre-operational"},
        {"emcy-in-stopped", "emcy.stopped", "traffic.stopped-emcy", "fail: the node sent an EMCY"},
        {"sync-counter-stuck", "sync.counter", "traffic.sync-counter",
         "fail: object 1019:00: the SYNC counter went from 1 to 1"},
        {"sync-counter-runs-on", "sync.counter", "traffic.sync-counter",
         "fail: object 1019:00: the SYNC counter is 2, not 1, after bit 30 of 1005h was set"},
        {"sync-counter-outlives-stop", "sync.stopped", "traffic.sync-counter", "not 1, after the node left Stopped"},
        {"sync-without-counter", "sync.counter", "traffic.sync-counter",
         "fail: object 1019:00: the SYNC has no counter"},
        {"long-boot-up", "nmt.boot-up", "traffic.heartbeat-frame", "fail: a boot-up has 8 bytes, not 1"},
        {"long-time-stamp", "time.producer", "traffic.time-frame",
         "fail: object 1012:00: a TIME frame has 8 bytes, not 6"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *const *row = cases[i];
        EXPECT_CONTAINS(shell("cia420 test --bus sim:saw --fault %s --only %s --record %zu.log", row[0], row[1], i).out,
                        row[3]);
        EXPECT_CONTAINS(shell("cia420 analyze %zu.log --device 10=saw --only %s", i, row[2]).out, row[3]);
    }
}

static void the_recording_of_a_good_node_breaks_none_of_these_rules(void)
{
    EXPECT_INT(shell("cia420 test --bus sim:saw --fault time-producer --record run.log").status, 0);
    const struct outcome recorded =
        shell("cia420 analyze run.log --device 10=saw --skip traffic.nmt-frame --only 'traffic.*-frame' --only "
              "traffic.sync-counter --only traffic.pdo-state --only 'traffic.stopped-*'");
    EXPECT_CONTAINS(recorded.out, " 0 failed");
}

/* Its frames then break no rule of Stopped, but the check must not pass. */
static void a_node_that_ignores_the_stop_fails_a_check_that_runs_alone(void)
{
    static const struct expected_finding rows[] = {
        {"stop-ignored", "pdo.stopped", VERDICT_FAIL, "", "not Stopped"},
        {"stop-ignored", "emcy.stopped", VERDICT_FAIL, "", "Stopped"},
        {"stays-operational", "pdo.pre-operational", VERDICT_FAIL, "", "not Pre-operational"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

const struct test_case test_cases[] = {
    TEST(the_recording_of_a_good_node_breaks_none_of_these_rules),
    TEST(a_node_that_ignores_the_stop_fails_a_check_that_runs_alone),
    TEST(a_live_check_and_its_recording_give_the_same_finding),
    TEST(a_range_under_an_inferred_type_warns_live_and_in_the_recording),
    {0},
};
