#include "tests/harness/harness.h"

/* In real time, this would outlast the time that CTest allows. */
static void a_simulated_bus_runs_in_virtual_time(void)
{
    const struct outcome outcome = shell("cia420 simulate --bus sim:cia301 --duration 15min --record log");
    EXPECT_INT(outcome.status, 0);
    EXPECT_STRING(outcome.out, "");
    EXPECT_STRING(shell("grep -c ' 70A#7F' log").out, "1799\n");
}

static void the_example_recording_is_what_the_line_sends(void)
{
    EXPECT_INT(shell("cia420 simulate --bus sim:line --duration 10s --record new.log && cut -d' ' -f2- new.log >new &&"
                     "cut -d' ' -f2- \"$SOURCE_DIR/examples/line.log\" | cmp - new")
                   .status,
               0);
}

static void it_says_when_it_is_ready_and_ends_on_a_signal(void)
{
    const struct outcome outcome = shell("mkfifo out; cia420 simulate --bus sim:line >out & read -r line <out;"
                                         "echo \"$line\"; kill -TERM $!; wait $!");
    EXPECT_INT(outcome.status, 0);
    EXPECT_STRING(outcome.out, "ready on sim:line: node 1 master, node 4 coextruder-advanced, node 6 corrugator, "
                               "node 8 puller, node 10 saw\n");
}

static void mistakes_are_named(void)
{
    static const char *const rows[][2] = {
        {"", "name a bus"},
        {"--bus sim:saw saw", "'saw' is not an option"},
        {"--bus vcan0", "name a device"},
        {"--bus sim:saw --device 5=saw", "has its own nodes"},
        {"--bus sim:saw --master", "has its own nodes"},
        {"--bus sim:sav", "did you mean 'saw'"},
        {"--bus sim:saw --fault slow-bot", "did you mean 'slow-boot'"},
        {"--bus vcan0 --device 10=saw --fault slow-bot", "unknown fault 'slow-bot'"},
        {"--bus sim:puller --fault missing-object", "needs a saw device with entry 6004:00"},
        {"--bus vcan0 --device 10=absent.eds", "absent.eds"},
        {"--bus sim:saw --duration 1s --record /dev/full", "/dev/full"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct outcome outcome = shell("cia420 simulate %s", rows[i][0]);
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.err, rows[i][1]);
    }
}

const struct test_case test_cases[] = {
    TEST(a_simulated_bus_runs_in_virtual_time),
    TEST(the_example_recording_is_what_the_line_sends),
    TEST(it_says_when_it_is_ready_and_ends_on_a_signal),
    TEST(mistakes_are_named),
    {0},
};
