/* `analyze` on a real interface. */
#include "tests/harness/harness.h"

#define BUS "--bus \"${CIA420_VCAN:-vcan0}\" "

static void a_fault_on_a_live_bus_is_found_and_nothing_is_sent(void)
{
    const struct outcome outcome = shell(
        "cia420 analyze " BUS "--device 10=saw --record heard.log --json live.json & analyzer=$!; "
        "while [ ! -s heard.log ] && kill -0 $analyzer; do cansend \"${CIA420_VCAN:-vcan0}\" 70A#05; sleep 0.1; done; "
        "cansend \"${CIA420_VCAN:-vcan0}\" 18A#015000000000; "
        "until grep -q 18A heard.log || ! kill -0 $analyzer; do sleep 0.1; done; "
        "kill -TERM $analyzer; wait $analyzer");
    EXPECT_INT(outcome.status, 1);
    EXPECT_CONTAINS(outcome.out,
                    "node 10: fail: object 6030:00: the status word is 0x5001, which sets the reserved bit 14");
    EXPECT_CONTAINS(read_file("live.json"), "traffic.reserved-bits");
    EXPECT_STRING(shell("grep -v -e 70A# -e 18A# heard.log").out, "");
}

static void a_silent_bus_gives_no_verdict(void)
{
    const struct outcome outcome = shell("cia420 analyze " BUS "--duration 300ms");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "has no frames to check");
}

const struct test_case test_cases[] = {
    TEST(a_fault_on_a_live_bus_is_found_and_nothing_is_sent),
    TEST(a_silent_bus_gives_no_verdict),
    {0},
};
