/* `test` between two emulated controllers, each set up through libsocketcan. */
#include "tests/socketcan/guest.h"
#include "tests/socketcan/simulated.h"

/* QEMU's SJA1000 receives nothing more after a remote frame that states a length. These checks run over vcan. */
#define WITHOUT_LONG_REMOTE_FRAMES "--skip 'pdo.remote*' --skip emcy.remote"

static void a_good_saw_fails_nothing_between_two_controllers(void)
{
    const struct outcome outcome =
        beside_simulator("--bus can1 --bitrate 250000 --device 10=saw",
                         "cia420 test --bus can0 --bitrate 250000 --node 10 --verbose " WITHOUT_LONG_REMOTE_FRAMES);
    expect_pass(outcome);
    EXPECT_CONTAINS(outcome.out, "250 kbit/s");
    EXPECT_CONTAINS(outcome.out, "Each TPDO answered all 250 SYNC frames");
    EXPECT_INT(shell("ip link set can0 down && ip link set can1 down").status, 0);
}

const struct test_case test_cases[] = {
    TEST(a_good_saw_fails_nothing_between_two_controllers),
    {0},
};
