/* simulate --scenario. */
#include "tests/conformance/scenario/outcome.h"

static void a_script_plays_the_devices(void)
{
    write_file("t.lua",
               "test('t', function(saw)\n"
               "  local drive = saw:device('corrugator')\n"
               "  assert(saw:node_id() == 10 and drive:node_id() == 6)\n"
               "  saw:expect('program_on', true, '30s')\n"
               "  drive:press('increase', '300ms') saw:set{enabled = false} saw:wait(500) saw:release('enabled')\n"
               "  saw:fault(0xFF31) saw:wait(200) saw:fault(false) saw:wait(200)\n"
               "  saw:abort_sdo('1000', 0x06060000) saw:delay_sdo(50) saw:reboot() saw:wait('1s')\n"
               "  saw:silence() saw:wait(20) saw:note('silent from', saw:now())\n"
               "end)");
    expect_outcome(shell("cia420 simulate --bus sim:line --scenario t.lua --duration 40 --record t.log"), 0, "pass: t");
    const char *changes = shell("cia420 decode t.log --changes").out;
    EXPECT_CONTAINS(changes, "+increase");
    EXPECT_CONTAINS(changes, "-enabled");
    EXPECT_CONTAINS(changes, "+fault");
    EXPECT_CONTAINS(changes, "-fault");
    EXPECT_CONTAINS(read_file("t.log"), "08A#31FF");
    EXPECT_CONTAINS(read_file("t.log"), "58A#8000100000000606");
    EXPECT_STRING(shell("grep -c 70A#00 t.log; tail -n 500 t.log | grep -c 70A#").out, "2\n0\n");
    write_file("t.lua", "test('t', function(saw) saw:wait('2s') saw:nmt('stop') end)");
    expect_outcome(shell("cia420 simulate --bus sim:saw --scenario t.lua"), 2,
                   "acts as the devices has no method 'nmt'");
    expect_outcome(shell("cia420 simulate --bus sim:saw --scenario t.lua --duration 1"), 0,
                   "ended before the test did");
}

static void the_example_tries_a_master(void)
{
    expect_outcome(shell("cia420 simulate --bus sim:line " EXAMPLE "saw-troubles.lua"), 0, "it was started after");
    expect_outcome(
        shell("cia420 simulate --bus sim:line --fault master-ignores-reboot " EXAMPLE "saw-troubles.lua"), 1,
        "master: fail: node 10: the master starts a saw again that has rebooted: the node was not Operational");
}

const struct test_case test_cases[] = {
    TEST(a_script_plays_the_devices),
    TEST(the_example_tries_a_master),
    {0},
};
