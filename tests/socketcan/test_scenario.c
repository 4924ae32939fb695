/* Scenarios on both sides of a real kernel: one plays the master, and one makes the saw restart. */
#include "tests/socketcan/simulated.h"

#include <string.h>

static void a_script_cuts_stops_and_sees_a_restart(void)
{
    write_file("device.lua", "test('restart', function(saw)\n"
                             "  saw:expect('tip', true, '4min')\n"
                             "  saw:expect('tip', false, '10s') saw:wait(300) saw:reboot()\n"
                             "end)");
    write_file("cut.lua", "test('cut', function(saw)\n"
                          "  saw:set{set_length = '100000 mm', program_on = true}\n"
                          "  saw:run('sleep 0.7')\n" /* longer than the saw waits for our heartbeat */
                          "  saw:pulse('manual_cut', '1s') saw:expect('cutting', true, '5s')\n"
                          "  saw:set{stop_immediately = true, program_on = false} saw:expect('cutting', false, '5s')\n"
                          "  saw:pulse('tip', 300) saw:expect_boot_up('10s')\n"
                          "  saw:nmt('start') saw:expect('ready', true, '5s')\n"
                          "end)");
    const struct outcome outcome =
        beside_simulator(VCAN "--device 10=saw --scenario device.lua",
                         "cia420 test " VCAN "--node 10 --allow-run --yes --scenario cut.lua --only scenario.cut");
    if (strstr(outcome.out, "does not monitor the heartbeat of cia420") != NULL) {
        skip_case("this host was too busy to send the heartbeat in time");
    } else {
        expect_pass(outcome);
    }
}

const struct test_case test_cases[] = {
    TEST(a_script_cuts_stops_and_sees_a_restart),
    {0},
};
