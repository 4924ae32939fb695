/* What frames can show is judged alike in a live run and in a recording. */
#include "tests/conformance/live/trial.h"

static void a_range_under_an_inferred_type_warns_live_and_in_the_recording(void)
{
    write_file("t.xml", "<profile format=\"1\" name=\"t\" extends=\"corrugator\">"
                        "<variable index=\"6000\" inferred=\"type\"/></profile>");
    const struct outcome live = shell("cia420 test --bus sim:corrugator --fault value-out-of-range --profile t.xml "
                                      "--only od.range --only pdo.values --record run.log");
    EXPECT_INT(live.status, 0);
    EXPECT_CONTAINS(live.out, "warn: 6000:00 the value is 12000");
    const struct outcome recorded = shell("cia420 analyze run.log --device 10=t.xml --only traffic.range");
    EXPECT_INT(recorded.status, 0);
    EXPECT_CONTAINS(recorded.out, "warn: 6000:00");

    EXPECT_INT(shell("cia420 test --bus sim:corrugator --fault value-out-of-range --only od.range").status, 1);
    EXPECT_INT(shell("cia420 analyze run.log --device 10=corrugator --only traffic.range").status, 1);
}

/* The recording holds only the frames of that check. */
static void a_live_check_and_its_recording_give_the_same_finding(void)
{
    static const char *const cases[][4] = {
        {"tpdo-short", "pdo.length", "traffic.pdo-length", "fail: 1800 TPDO 1 is too short: 5 bytes, not 6"},
        {"tpdo-reserved-bit", "pdo.values", "traffic.reserved-bits", "which sets the reserved bit 14"},
        {"long-heartbeat", "heartbeat.frame", "traffic.heartbeat-frame", "fail: a heartbeat"},
        {"guard-toggle-stuck", "guarding.toggle", "traffic.guarding-toggle", "fail: the toggle bit"},
        {"reserved-bytes-set", "sdo.reply-fields", "traffic.sdo-fields", "fail: an SDO reply has unused bits set"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *const *row = cases[i];
        EXPECT_CONTAINS(shell("cia420 test --bus sim:saw --fault %s --only %s --record %zu.log", row[0], row[1], i).out,
                        row[3]);
        EXPECT_CONTAINS(shell("cia420 analyze %zu.log --device 10=saw --only %s", i, row[2]).out, row[3]);
    }
}

const struct test_case test_cases[] = {
    TEST(a_live_check_and_its_recording_give_the_same_finding),
    TEST(a_range_under_an_inferred_type_warns_live_and_in_the_recording),
    {0},
};
