/* What --allow-motion and --allow-run let a run do to a machine. */
#include "tests/conformance/live/safety_rig.h"
#include "tests/harness/tmux.h"

#include <string.h>

#define COUNTER_RESET "--only behaviour.counter-reset"
/* A write to the control word, by SDO or by RPDO, of another value than 0. */
#define COMMANDS "grep -E ' (60A#2.206000|20A#)' run.log | grep -vcE ' (60A#2.206000|20A#)0000'"

static void only_allow_run_switches_a_saw_on(void)
{
    static const char *const setups[] = {"", "--profile renamed.xml", "--eds short.eds"};
    write_file("renamed.xml",
               "<profile format='1' name='s' extends='saw'><variable index='6002' signal='cut_length'/></profile>");
    EXPECT_INT(shell("sed 's/^\\[6002\\].*/&\\nHighLimit=120000/' $SOURCE_DIR/examples/saw.eds >short.eds").status, 0);
    for (size_t i = 0; i < COUNT_OF(setups); i++) {
        const struct outcome moved =
            shell("rm -f run.log; cia420 test --bus sim:saw --only 'behaviour.*' --allow-motion --record run.log %s",
                  setups[i]);
        EXPECT_CONTAINS(moved.out, "needs --allow-run");
        EXPECT_STRING(shell(COMMANDS).out, "0\n");
        const struct outcome ran = shell(
            "rm run.log; cia420 test --bus sim:saw --verbose --allow-run --yes --record run.log " COUNTER_RESET " %s",
            setups[i]);
        EXPECT_CONTAINS(ran.out, "pass: Switching the saw program off");
        EXPECT_INT(shell(COMMANDS).status, 0);
    }
}

static void a_run_is_watched_by_the_node_and_ends_with_a_stop_before_any_command(void)
{
    EXPECT_INT(shell("cia420 test --bus sim:saw --allow-run --yes --record run.log " COUNTER_RESET).status, 0);
    const struct outcome steps =
        shell("grep -oE ' (60A#23161001F4017E|77E#05|20A#(01|20)|60A#2B20600020|000#..)' run.log |"
              "sed -n '/F4017E/,$p' | awk '!seen[$0]++' | tr -d '\\n'");
    EXPECT_STRING(steps.out, " 60A#23161001F4017E 77E#05 000#01 20A#01 20A#20 60A#2B20600020 000#80 000#81");
}

static void set_temperatures_and_pressures_move_by_one_step_unless_named(void)
{
    static const struct {
        const char *options;
        const char *write; /* of the highest value in its range */
    } cases[] = {{"--bus sim:coextruder-simple", "600C 60A#2B0C6002FF7F"},
                 {"--bus sim:corrugator", "600A 60A#2B0A60011027"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *command = "rm -f run.log; cia420 test --allow-motion --record run.log";
        EXPECT_INT(shell("%s %s", command, cases[i].options).status, 0);
        EXPECT_INT(shell("grep -E '%s|60A#2B0C600101' run.log", cases[i].write + 5).status, 1);
        EXPECT_INT(
            shell("%s %s --only behaviour.range --allow-object %.4s", command, cases[i].options, cases[i].write).status,
            0);
        EXPECT_INT(shell("grep %s run.log", cases[i].write + 5).status, 0);
    }
}

/* The status word is made to show a running drive, whatever the simulated one does. */
static void show_running(void *context, const struct frame *frame)
{
    const bool is_reply = frame->id == 0x58A && frame->data[0] == 0x4B && get_le(frame->data + 1, 2) == 0x6030;
    if (is_reply || frame->id == 0x18A) {
        ((struct frame *)frame)->data[is_reply ? 4 : 0] |= 1;
    }
    rig_note(context, frame);
}

static void nothing_is_probed_while_the_drive_runs(void)
{
    struct rig *rig = rig_open("corrugator", NULL);
    rig->settings.allow.run = true;
    rig->bus->tap = (struct frame_sink){show_running, &rig->traffic};
    EXPECT(rig_run(rig));
    EXPECT_INT(rig->traffic.attempts + rig->traffic.rpdos + rig->traffic.control_bits, 0);
    EXPECT_INT(rig_result(rig, "behaviour.range")->verdict, VERDICT_SKIP);
    EXPECT_CONTAINS(rig_result(rig, "behaviour.range")->message, "not standing still");
    EXPECT_INT(run_tally(rig->run).verdicts[VERDICT_FAIL], 0);
    rig_close(rig);
}

static void the_guard_ends_no_check_on_a_machine_that_stands(void)
{
    static const char *const profiles[] = {"saw", "corrugator", "corrugator-1.0", "coextruder-advanced", "puller"};
    for (size_t i = 0; i < COUNT_OF(profiles); i++) {
        const struct outcome outcome =
            shell("cia420 test --bus sim:%s --cycles 10 --allow-run --allow-store --yes --verbose >all", profiles[i]);
        EXPECT_INT(outcome.status, 0);
        /* This RPDO ends in a pressure, which would jump in a node that fills up a short frame with zeros. */
        const bool ends_in_pressure = strcmp(profiles[i], "coextruder-advanced") == 0;
        EXPECT_STRING(shell("sed -n 's/^  - the safety rules refused.* //p' all | LC_ALL=C sort | tr -d '\\n'").out,
                      ends_in_pressure ? "[rpdo.short-emergency][rpdo.short]" : "");
    }
}

static void sync_has_the_period_of_the_table(void)
{
    static const char *const cases[][2] = {{"", "10\n"}, {"--sync-period 30ms", "30\n"}};
    write_file("fast.xml", "<profile format='1' name='p' extends='saw' sync-period='10'/>");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        shell("rm -f run.log; cia420 test --bus sim:saw --profile fast.xml --only timing.missing --record run.log %s",
              cases[i][0]);
        EXPECT_STRING(shell("tr -d '()' <run.log | awk '/ 080#/ {if (n++ == 50) a = $1; if (n == 151) printf "
                            "\"%%.0f\\n\", ($1 - a) * 10}'")
                          .out,
                      cases[i][1]);
    }
}

static void wrong_run_options_are_refused(void)
{
    static const char *const cases[][2] = {{"--allow-reverse", "need --allow-run"},
                                           {"--allow-run --run-speed 101%", "--run-speed takes"},
                                           {"--allow-run --run-speed nan", "--run-speed takes"},
                                           {"--allow-run --run-speed 0", "--run-speed takes"},
                                           {"--allow-run --read-only", "--read-only cannot be combined with"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome = shell("cia420 test --bus sim:saw %s", cases[i][0]);
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.err, cases[i][1]);
    }
}

static void a_terminal_is_asked_before_the_machine_runs(void)
{
    static const char *const answers[][2] = {{"y", "exit 2"}, {"yes", "exit 0"}};
    for (size_t i = 0; i < COUNT_OF(answers); i++) {
        tmux_start(120, 50,
                   "cia420 test --bus sim:corrugator --allow-run --run-speed 2.5%% --record run.log " COUNTER_RESET
                   " --only od.range");
        const char *screen = AWAIT("Type yes to continue");
        EXPECT_SHOWS(screen, "up to 2.5 % of its speed, forwards only");
        EXPECT_SHOWS(screen, "emergency stop");
        EXPECT_STRING(read_file("run.log"), "");
        tmux_type(answers[i][0]);
        tmux_press("Enter");
        AWAIT(answers[i][1]);
    }
    tmux_start(120, 50, "cia420 test --bus sim:saw --allow-run --yes " COUNTER_RESET);
    EXPECT_HIDES(AWAIT("exit 0"), "Type yes");
    tmux_stop();
}

const struct test_case test_cases[] = {
    TEST(only_allow_run_switches_a_saw_on),
    TEST(a_run_is_watched_by_the_node_and_ends_with_a_stop_before_any_command),
    TEST(set_temperatures_and_pressures_move_by_one_step_unless_named),
    TEST(nothing_is_probed_while_the_drive_runs),
    TEST(the_guard_ends_no_check_on_a_machine_that_stands),
    TEST(sync_has_the_period_of_the_table),
    TEST(wrong_run_options_are_refused),
    TEST(a_terminal_is_asked_before_the_machine_runs),
    {0},
};
