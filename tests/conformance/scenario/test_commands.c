/* --scenario as users give it, and the scenarios that we ship. */
#include "tests/conformance/scenario/outcome.h"

#define TEST_SAW "cia420 test --bus sim:saw --only 'scenario.*' "

static const char stop[] = "-- its check id is scenario.stop\n"
                           "test(\"stop ends a cut within 200 ms\", function(saw)\n"
                           "  saw:set{ set_length = \"100000 mm\", program_on = true }\n"
                           "  saw:wait(\"200ms\")\n"
                           "  saw:pulse(\"manual_cut\", \"150ms\")\n"
                           "  saw:expect(\"cutting\", true, \"1s\")\n"
                           "  saw:pulse(\"stop_immediately\", \"150ms\")\n"
                           "  saw:expect(\"cutting\", false, \"200ms\")\n"
                           "end)\n";

static void a_saw_that_ignores_stop_fails_in_every_report(void)
{
    write_file("stop.lua", stop);
    expect_outcome(shell(TEST_SAW "--scenario stop.lua --allow-run"), 0, "0 failed, 0 warnings, 1 passed");
    expect_outcome(shell(TEST_SAW "--scenario stop.lua --require scenario.stop"), 1, "not sent");
    expect_outcome(shell(TEST_SAW
                         "--scenario stop.lua --allow-run --fault saw-ignores-stop --json r.json --junit r.xml "
                         "--html r.html"),
                   1, "stop.lua:8: fail: stop ends a cut within 200 ms: cutting did not become false within 200 ms");
    EXPECT_STRING(shell("python3 -c \"import json; r = json.load(open('r.json'))['runs'][0]['results'][0]; "
                        "print(*(r[k] for k in 'check verdict basis party file line'.split()), len(r['frames']))\"")
                      .out,
                  "scenario.stop fail user device stop.lua 8 12\n");
    EXPECT_CONTAINS(read_file("r.xml"), "file=\"stop.lua\" line=\"8\"");
    EXPECT_CONTAINS(read_file("r.html"), "stop.lua, line 8");
    EXPECT_CONTAINS(read_file("r.html"), "stop_immediately");
}

static void scenarios_run_beside_the_built_in_checks(void)
{
    write_file("my stop.lua", stop);
    const struct outcome outcome = shell(
        "cia420 test --bus sim:saw --allow-run --scenario 'my stop.lua' --only 'nmt.*,scenario.my-stop' --verbose");
    expect_outcome(outcome, 0, "[scenario.my-stop]");
    EXPECT_CONTAINS(outcome.out, "[nmt.");
}

static void the_examples_pass_and_can_fail(void)
{
    expect_outcome(shell(TEST_SAW "--allow-run " EXAMPLE "stop.lua " EXAMPLE "piece-length.lua " EXAMPLE
                                  "lost-master.lua " EXAMPLE "parameters.lua"),
                   0, "0 failed, 0 warnings, 5 passed, 0 skipped");
    expect_outcome(shell(TEST_SAW "--allow-run --fault saw-late-cut " EXAMPLE "piece-length.lua"), 1, "piece 1 is");
    expect_outcome(shell("cia420 test --bus sim:corrugator --only 'scenario.*' --allow-run " EXAMPLE "drive-speed.lua"),
                   0, "'stop' starts it");
    expect_outcome(
        shell("cia420 test --bus sim:corrugator --only 'scenario.*' --allow-run --fault drive-too-slow " EXAMPLE
              "drive-speed.lua"),
        1, "speed did not become from 4.90 % to 5.10 %");
}

static void the_operator_is_asked(void)
{
    expect_outcome(shell(TEST_SAW EXAMPLE "power-cycle.lua </dev/null"), 2, "there is no input");
    expect_outcome(shell("printf 'perhaps\\nyes\\n' | " TEST_SAW EXAMPLE "power-cycle.lua"), 1,
                   "no boot-up frame came");
    write_file("ask.lua",
               "test('t', function(saw) assert(saw:ask('Length?') == '12 mm' and not saw:confirm('OK?')) end)");
    expect_outcome(shell("printf '12 mm\\r\\nN' | " TEST_SAW "--scenario ask.lua"), 0, "scenario.ask: Length?");
}

static void a_faulty_file_is_refused_before_the_bus_is_opened(void)
{
    static const char *const rows[][2] = {
        {"test('t', function(saw)\nif end)", "f.lua:2: unexpected symbol"},
        {"local x", "f.lua has no test"},
        {"\ntset('t', print)", "f.lua:2: attempt to call a nil value (global 'tset')"},
        {"test(print)", "f.lua:1: write test("},
        {"require_api(2)", "f.lua:1: the script needs version 2 of the scenario API, but this cia420 has version 1"},
        {"test('t', {timout = 1}, print)", "f.lua:1: an option of a test must be"},
        {"test('t', {needs = 'all'}, print)", "\"motion\", \"run\" or \"store\", not \"all\""},
        {"while true do test('t', print) end", "at most 1000 tests"},
        {"\x1bLua", "f.lua"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        write_file("f.lua", rows[i][0]);
        expect_outcome(shell("cia420 test --bus sim:saw --scenario f.lua --record f.log"), 2, rows[i][1]);
    }
    EXPECT_INT(shell("test -e f.log").status, 1);
    write_file("f.lua", stop);
    expect_outcome(shell(TEST_SAW "--scenario f.lua --scenario ./f.lua"), 2, "would both be the check scenario.f");
    expect_outcome(shell("cia420 simulate --bus sim:saw --scenario none.lua"), 2, "none.lua");
}

static void a_script_has_modules_beside_it_and_prints_to_stderr(void)
{
    shell("mkdir own");
    write_file("own/common.lua", "return function(saw)\n  saw:fail('deep')\nend");
    write_file("own/t.lua",
               "\xEF\xBB\xBFlocal f = require 'common'\r\ntest('t', function(saw) print('said') f(saw) end)");
    const struct outcome outcome = shell(TEST_SAW "--scenario own/t.lua");
    expect_outcome(outcome, 1, "own/common.lua:2: fail: t: deep");
    EXPECT_STRING(outcome.err, "said\n");
}

static void a_signal_ends_the_script_and_stops_the_machine(void)
{
    write_file("t.lua", "test('t', function(saw) saw:at_end('touch ended') saw:set{program_on = true} saw:wait(100)\n"
                        "saw:run('kill -TERM $PPID; sleep 100') end)");
    expect_outcome(shell(TEST_SAW "--allow-run --scenario t.lua --record t.log"), 2, "interrupted");
    EXPECT_STRING(shell("grep -o ' 20A#..' t.log | uniq; ls ended").out, " 20A#00\n 20A#01\n 20A#20\n 20A#00\nended\n");
}

const struct test_case test_cases[] = {
    TEST(a_saw_that_ignores_stop_fails_in_every_report),
    TEST(scenarios_run_beside_the_built_in_checks),
    TEST(the_examples_pass_and_can_fail),
    TEST(the_operator_is_asked),
    TEST(a_faulty_file_is_refused_before_the_bus_is_opened),
    TEST(a_script_has_modules_beside_it_and_prints_to_stderr),
    TEST(a_signal_ends_the_script_and_stops_the_machine),
    {0},
};
