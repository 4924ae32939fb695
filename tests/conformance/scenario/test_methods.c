/* Each method of a script that plays the master: when it holds, and when it does not. */
#include "tests/conformance/scenario/rig.h"

#include <string.h>

#define PASSES(...) expect_script((struct script_trial){__VA_ARGS__}, VERDICT_PASS, "it")
#define FAILS(words, ...) expect_script((struct script_trial){__VA_ARGS__}, VERDICT_FAIL, words)
#define IS_WRONG(words, ...) expect_script((struct script_trial){__VA_ARGS__}, VERDICT_INCONCLUSIVE, words)

static size_t count(const char *text, const char *part)
{
    size_t found = 0;
    for (; (text = strstr(text, part)) != NULL; text++) {
        found++;
    }
    return found;
}

static void values_go_out_in_one_rpdo_and_in_their_units(void)
{
    const char *frames = PASSES("saw:set{set_length = '1234.5 mm', sync_speed = 12.5, program_on = true}\n"
                                "saw:wait(100)\n"
                                "assert(saw:read('set_length') == 1234.5 and saw:read('6005') == 12.5)",
                                MAY_RUN)
                             .frames;
    EXPECT(count(frames, "20A#0100E20439300000") >= 5);
    EXPECT_LACKS(frames, "20A#01000000");
    PASSES("saw:set{set_length = 500, ['6003'] = 4000} saw:wait('10s')\n"
           "assert(saw:read('set_length') == 500 and saw:read('6003') == 4000)",
           .allow = {.motion = true});
}

static void a_pulse_lasts_its_time_and_the_call_returns_at_once(void)
{
    const char *frames = PASSES("local before = saw:now()\n"
                                "saw:pulse('wall_thickening', '200 ms')\n"
                                "assert(saw:now() - before < 10)\n"
                                "saw:wait('1s')",
                                MAY_RUN)
                             .frames;
    EXPECT_INT(count(frames, "20A#02"), 11); /* one at once, and one in each cycle of 20 ms */
}

static void a_failure_has_its_line_and_frames(void)
{
    const struct script_outcome outcome =
        FAILS("cutting did not become true within 300 ms", "saw:wait(10)\nsaw:expect('cutting', true, 300)");
    EXPECT_INT(outcome.line, 3);
    EXPECT(outcome.frame_count > 0);
    EXPECT_INT(FAILS("it: not so", "\n\nassert(false, 'not so')").line, 4);
    FAILS("it: because", "saw:fail('because')");
    FAILS("did not become true", "pcall(saw.expect, saw, 'cutting', true, 100)");
    PASSES("assert(not pcall(assert, false))");
}

static void ranges_and_steady_values(void)
{
    PASSES("saw:expect('product_speed', {min = '17999 mm/min', max = 18001})\n"
           "saw:expect('product_speed', {min = -5})\n"
           "saw:expect('product_speed', 18000)\n"
           "saw:expect_for('ready', true, '1s')\n"
           "assert(saw:now() >= 1000 and saw:get('ready') == true and saw:get('cutting') == false)");
    FAILS("did not become at most 17999 mm/min", "saw:expect('product_speed', {max = 17999})");
    FAILS("did not stay from 0.0 mm to 100.0 mm for 2 s: it differed after 3",
          "saw:set{set_length = 5000, program_on = true}\nsaw:expect_for('length', {min = 0, max = 100}, '2s')",
          MAY_RUN);
    PASSES("saw:expect('melt_temperature', {min = 20}) assert(saw:get('temperatures') == true)",
           .profile = "coextruder-simple");
    IS_WRONG("write a range as", "saw:expect('length', {1, 2})");
    IS_WRONG("range is empty", "saw:expect('length', {min = 2, max = 1})");
}

static void only_a_new_value_meets_an_expectation(void)
{
    FAILS("no value of ready came",
          "saw:expect('ready', true)\nsaw:nmt('stop')\nsaw:wait(30)\nsaw:expect('ready', true)");
    IS_WRONG("cannot be observed within 0 ms", "saw:expect('ready', true, 0)");
    const char *frames = PASSES("saw:drop('sync')\nsaw:wait(100)\nsaw:expect_for('ready', true, 200)").frames;
    EXPECT(count(frames, "60A#40306000") > 15); /* by SDO, since no TPDO comes */
}

static void times_are_measured_and_noted(void)
{
    expect_script((struct script_trial){"local began = saw:now()\nsaw:wait('1min')\n"
                                        "saw:note('waited', saw:now() - began, 'ms')\nsaw:note('done')",
                                        "start = false"},
                  VERDICT_PASS, "it: waited 60000 ms; done");
    FAILS("it: no; notes before that: speed 1.5 %", "saw:note('speed', 1.5, '%')\nsaw:fail('no')");
}

static void entries_are_read_and_written_and_put_back(void)
{
    const char *frames = PASSES("assert(saw:read('1008') == 'Example saw' and saw:read('Vendor-ID') == 0xFFFFFFFF)\n"
                                "assert(saw:read('ready') == true and saw:node_id() == 10)\n"
                                "assert(saw:write('1017', 321) and saw:read('1017') == 321)\n"
                                "local value, code = saw:try_read('5FFF')\n"
                                "assert(value == nil and code == 0x06020000)")
                             .frames;
    const char *written = strstr(frames, "60A#2B1710004101");
    REQUIRE(written != NULL);
    EXPECT_LACKS(strstr(written, "000#810A"), "58A#4B1710004101");
    FAILS("5FFF:00 could not be read", "saw:read('5FFF')");
    FAILS("could not be written", "saw:write('sync_speed', '200 %')", MAY_RUN);
    PASSES("saw:write('set_length', 77)\nsaw:wait(100)\nassert(saw:read('set_length') == 77)", MAY_RUN);
}

static void nmt_and_error_control(void)
{
    PASSES("saw:nmt('stop') saw:expect_state('stopped')\n"
           "saw:nmt('pre-operational') saw:expect_state('pre-operational')\n"
           "assert(saw:nmt('reset-communication')) saw:expect_boot_up(0)\n"
           "saw:nmt('start') saw:expect_state('operational') saw:expect('ready', true)");
    FAILS("the node was not Stopped within 200 ms", "saw:expect_state('stopped', 200)");
    FAILS("no boot-up frame came within 100 ms", "saw:expect_boot_up(100)");
    FAILS("no emergency came within 1 s", "saw:expect_emergency()");
    FAILS("no emergency 8250h came", "saw:drop('heartbeat') saw:expect_emergency(0x8250)");
    PASSES("saw:drop('heartbeat') local _, code = saw:expect_emergency() assert(code == 0x8130)");
    IS_WRONG("the node is not started", "saw:set{set_length = 1}", "start = false", MAY_RUN);
}

static void services_are_dropped_and_resumed(void)
{
    const char *steady = PASSES("saw:wait('2s')").frames;
    const char *paused = PASSES("saw:drop('rpdos') saw:wait('1s') saw:resume('rpdos') saw:wait('1s')").frames;
    EXPECT_INT(count(steady, "20A#") - count(paused, "20A#"), 50);
    EXPECT_INT(count(paused, "080#"), count(steady, "080#"));
    PASSES("saw:set{set_speed = 5} saw:pulse('drive_start') saw:expect('running', true)\n"
           "saw:drop('heartbeat') saw:expect('running', false, '2s')",
           .profile = "corrugator", MAY_RUN);
}

static void the_bus_is_served_while_a_command_runs(void)
{
    const size_t before = count(PASSES("").frames, "20A#");
    const char *frames = PASSES("assert(saw:run('sleep 0.2; echo $((6 * 7))') == '42')").frames;
    EXPECT(count(frames, "20A#") >= before + 9);
    IS_WRONG("the command ended with status 3", "saw:run('exit 3')");
    IS_WRONG("the command did not end within 50 ms", "saw:run('sleep 100', 50)");
    FAILS("no", "saw:at_end('echo 1 >>order') saw:at_end('echo 2 >>order') saw:fail('no')");
    EXPECT_STRING(read_file("order"), "2\n1\n");
}

static void a_misspelt_name_gives_the_nearest(void)
{
    EXPECT_INT(IS_WRONG("'cuting' is unknown; did you mean 'cutting'? The names of the profile saw that fit here are: "
                        "ready, cutting, sample",
                        "\nsaw:expect('cuting', true)")
                   .line,
               3);
    IS_WRONG("did you mean 'set_length'?", "saw:set{set_lenght = 1}");
    IS_WRONG("no method 'pluse'; did you mean 'pulse'?", "saw:pluse('tip')");
    IS_WRONG("'cutting' is sent by the device", "saw:set{cutting = true}");
    IS_WRONG("'counter' is sent by the device", "saw:set{counter = 1}");
    IS_WRONG("'program_on' is sent by the master", "saw:expect('program_on', true)");
}

static void a_wrong_argument_is_explained(void)
{
    IS_WRONG("with the unit 'mm', not '1 m'", "saw:set{set_length = '1 m'}");
    IS_WRONG("program_on must be true or false, not 1", "saw:set{program_on = 1}");
    IS_WRONG("cannot hold", "saw:set{set_length = -1}");
    IS_WRONG("a time must be", "saw:wait('soon')");
    IS_WRONG("a time must be", "saw:wait(0 / 0)");
    IS_WRONG("wait() takes at most 1 argument", "saw:wait(1, 's')");
    IS_WRONG("not known to be a whole number", "saw:get('1008')");
    IS_WRONG("with a colon", "saw.wait(1)");
    IS_WRONG("must be \"start\", \"stop\"", "saw:nmt('go')");
}

const struct test_case test_cases[] = {
    TEST(values_go_out_in_one_rpdo_and_in_their_units),
    TEST(a_pulse_lasts_its_time_and_the_call_returns_at_once),
    TEST(a_failure_has_its_line_and_frames),
    TEST(ranges_and_steady_values),
    TEST(only_a_new_value_meets_an_expectation),
    TEST(times_are_measured_and_noted),
    TEST(entries_are_read_and_written_and_put_back),
    TEST(nmt_and_error_control),
    TEST(services_are_dropped_and_resumed),
    TEST(the_bus_is_served_while_a_command_runs),
    TEST(a_misspelt_name_gives_the_nearest),
    TEST(a_wrong_argument_is_explained),
    {0},
};
