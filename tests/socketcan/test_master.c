/* test-master against extruder.py, which shares no code with our master. A busy host may cause warnings of timing. */
#include "tests/socketcan/simulated.h"

#define TEST_MASTER "cia420 test-master " VCAN "--device 6=corrugator --device 10=saw "

static struct outcome beside_extruder(const char *faults, const char *delay, const char *command)
{
    return shell("(sleep %s; exec python3 \"$SOURCE_DIR/tests/socketcan/extruder.py\" \"${CIA420_VCAN:-vcan0}\" %s) &"
                 "master=$!; %s; status=$?; kill $master; exit $status",
                 delay, faults, command);
}

/* A line "VERDICT CHECK" for each result. */
static const char *verdicts(void)
{
    return shell("python3 -c \"import json; [print(r['verdict'], r['check']) "
                 "for r in json.load(open('r.json'))['runs'][0]['results']]\"")
        .out;
}

static void a_conforming_master_that_comes_late_passes(void)
{
    static const char *const passes[] = {"start-disabled", "stop-disabled", "speed-keys",
                                         "move-in-out",    "length-edge",   "minimum-length",
                                         "announced",      "restart",       "lost-heartbeat"};
    const struct outcome outcome = beside_extruder("", "2", TEST_MASTER "--json r.json");
    const char *found = verdicts();
    EXPECT_THAT(outcome.status == 0, "%d: %s%s", outcome.status, outcome.out, outcome.err);
    EXPECT_LACKS(found, "warn master.");
    for (size_t i = 0; i < COUNT_OF(passes); i++) {
        EXPECT_CONTAINS(found, label_format("pass master.%s\n", passes[i]).text);
    }
    EXPECT_CONTAINS(outcome.out, "1017:00 = 200");
    EXPECT_CONTAINS(outcome.out, "2000:00 (read: 06020000h");
}

static void each_planted_fault_is_found(void)
{
    static const char *const findings[] = {
        "fail master.start-disabled", "fail traffic.reserved-bits", "fail traffic.range",  "warn master.speed-keys",
        "warn master.length-edge",    "warn master.lost-heartbeat", "warn master.restart",
    };
    const struct outcome outcome = beside_extruder(
        "restarts reserved-bit overspeed swapped-keys no-edge no-consumer gives-up", "0", TEST_MASTER "--json r.json");
    const char *found = verdicts();
    EXPECT_INT(outcome.status, 1);
    for (size_t i = 0; i < COUNT_OF(findings); i++) {
        EXPECT_CONTAINS(found, findings[i]);
    }
}

static void a_signal_gives_the_enable_back(void)
{
    const struct outcome outcome =
        beside_extruder("", "0",
                        TEST_MASTER "--only master.stop-disabled --record bus.log & test=$!;"
                                    "while kill -0 $test && ! grep -qs ' 186#0[0-3]' bus.log; do sleep 0.2; done;"
                                    "kill $test; wait $test");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "every simulated fault and key press has been withdrawn");
    EXPECT_CONTAINS(shell("grep ' 186#' bus.log | tail -1").out, " 186#8");
}

static void a_bus_with_a_real_device_is_refused(void)
{
    struct outcome outcome = beside_simulator(VCAN "--device 20=puller", TEST_MASTER "--record bus.log");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "node 20 is a real CiA 420 device");
    EXPECT_LACKS(read_file("bus.log"), " 706#");

    outcome = beside_simulator(VCAN "--device 10=saw", TEST_MASTER);
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "node 10 is already on the bus");
}

const struct test_case test_cases[] = {
    TEST(a_conforming_master_that_comes_late_passes),
    TEST(each_planted_fault_is_found),
    TEST(a_signal_gives_the_enable_back),
    TEST(a_bus_with_a_real_device_is_refused),
    {0},
};
