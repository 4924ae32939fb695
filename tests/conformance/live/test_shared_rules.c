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

const struct test_case test_cases[] = {
    TEST(a_range_under_an_inferred_type_warns_live_and_in_the_recording),
    {0},
};
