#include "tests/harness/tmux.h"

#define SAW "--bus sim:saw --node 10 --record bus.log "
/* The saw's RPDO 1 begins with the control word (CiA 420-4, 6.15): 01h is the program, 08h a cut, 20h the stop. */
#define CONTROL_WORDS_AND_NMT "grep -oE ' (20A#..|000#....)' bus.log | uniq | tr -d '\\n'"
#define RUN_AND_STOPPED " 000#010A 20A#00 20A#01 20A#20 20A#00 000#800A"

static void await_start(void)
{
    AWAIT("Commands 1 of");
    AWAIT("Control 0000h");
    AWAIT(" Operational");
}

static void start(const char *arguments)
{
    tmux_start(80, 24, "rm -f bus.log; bash -c 'echo $$ >pid; exec cia420 drive %s'", arguments);
    await_start();
}

static void switch_program_on(void)
{
    tmux_press("Enter");
    AWAIT("Control 0001h");
}

static void await_in_shell(const char *condition)
{
    REQUIRE(shell("for i in {1..900}; do %s && exit; sleep 0.1; done; exit 1", condition).status == 0);
}

static void a_first_cut_and_the_stop_key(void)
{
    tmux_start(80, 24, "cia420 drive " SAW "--allow-run");
    AWAIT("emergency stop");
    tmux_press("y e s Enter");
    await_start();
    switch_program_on();
    tmux_press("Down Down Down Enter");
    tmux_press("Tab Tab"); /* the event stays, but the mark on the bit lasts only 3 s */
    AWAIT("\\+cutting");
    tmux_press("Tab");
    EXPECT_SHOWS(AWAIT("Control 000[19]h"), "^ Space STOP .*q Quit");
    tmux_press("End Enter");
    EXPECT_SHOWS(AWAIT("Esc Cancel"), "^ Space STOP ");
    tmux_press("Space");
    AWAIT("The machine is at a standstill");
    AWAIT("Control 0000h");
    tmux_press("q");
    EXPECT_SHOWS(AWAIT("\\[exit 0]"), "Node 10 is Pre-operational");
    EXPECT_CONTAINS(shell(CONTROL_WORDS_AND_NMT).out, " 20A#01 20A#09");
    EXPECT_CONTAINS(shell(CONTROL_WORDS_AND_NMT).out, " 20A#20 20A#00 000#800A");
}

static void values_are_typed_in_their_unit_and_refusals_name_the_option(void)
{
    start(SAW "--allow-motion");
    tmux_press("Enter");
    AWAIT("program_on was not changed: .*needs --allow-run");
    tmux_press("j j j j j j j j j j j j j Enter 1 2 . 5 Enter");
    AWAIT("set_length +12.5 mm");
    tmux_press("Enter 1 2 % Enter");
    AWAIT("with the$|with the unit");
    tmux_press("Down Enter 1 0 1 Enter");
    AWAIT("101% is outside the range");
    tmux_press("q");
    AWAIT("\\[exit 0]");
    EXPECT_STRING(shell(CONTROL_WORDS_AND_NMT).out, " 000#010A 20A#00 000#800A");
    EXPECT_CONTAINS(read_file("bus.log"), "20A#000000007D000000");
}

static void an_inferred_pair_is_sent_only_after_the_notice(void)
{
    start("--bus sim:corrugator --record bus.log --allow-run --yes");
    tmux_press("Down Enter");
    AWAIT("Send drive_start\\?");
    tmux_press("Enter");
    AWAIT_GONE("Send drive_start");
    EXPECT_STRING(shell(CONTROL_WORDS_AND_NMT).out, " 000#010A 20A#00");
    tmux_press("Enter");
    AWAIT("'stop' starts it");
    tmux_press("y");
    AWAIT("● running");
    tmux_press("q");
    AWAIT("\\[exit 0]");
    EXPECT_CONTAINS(shell(CONTROL_WORDS_AND_NMT).out, " 20A#00 20A#02");
    EXPECT_CONTAINS(shell("cia420 decode bus.log --device 10=corrugator --changes").out, "-running");
}

static void every_ending_stops_the_machine_first(void)
{
    static const char *const keys[] = {"q", "C-z", "C-c", NULL};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        start(SAW "--allow-run --yes");
        switch_program_on();
        if (keys[i] != NULL) {
            tmux_press(keys[i]);
        } else {
            shell("kill -TERM $(<pid)");
        }
        AWAIT("\\[exit 0]");
        EXPECT_STRING(shell(CONTROL_WORDS_AND_NMT).out, RUN_AND_STOPPED);
        EXPECT_STRING(tmux_property("#{alternate_on} #{cursor_flag}"), "0 1");
    }
}

/* With SIGHUP, and without a controlling terminal to send one. test_terminal.c says why the leak check is off. */
static void a_hang_up_stops_the_machine(void)
{
    static const char *const launchers[] = {"", "setsid -w"};
    for (size_t i = 0; i < COUNT_OF(launchers); i++) {
        tmux_start(80, 24,
                   "rm -f bus.log status; LSAN_OPTIONS=detect_leaks=0 %s bash -c 'trap : HUP; "
                   "cia420 drive " SAW "--allow-run --yes; echo $? >status'",
                   launchers[i]);
        await_start();
        switch_program_on();
        tmux_stop();
        await_in_shell("[[ -s status ]]");
        EXPECT_STRING(shell(CONTROL_WORDS_AND_NMT).out, RUN_AND_STOPPED);
    }
}

static void a_stalled_terminal_stalls_no_frame_and_stops_the_machine(void)
{
    start(SAW "--allow-run --yes");
    switch_program_on();
    tmux_press("C-s");
    await_in_shell("grep -q 20A#20 bus.log");
    tmux_press("Enter");
    await_in_shell("(($(sed -n '/20A#20/,$p' bus.log | grep -cE ' (080#|20A#00)') > 60))");
    tmux_press("C-q");
    AWAIT("The machine was stopped: the terminal accepted no output");
    tmux_press("q");
    AWAIT("\\[exit 0]");
    EXPECT_STRING(shell(CONTROL_WORDS_AND_NMT).out, RUN_AND_STOPPED);
}

static void refusals_before_the_screen(void)
{
    EXPECT_CONTAINS(shell("cia420 drive " SAW).err, "drive needs a terminal");
    tmux_start(160, 24, "cia420 drive --bus sim:line --node 10; cia420 drive " SAW "--allow-run");
    EXPECT_SHOWS(AWAIT("Type yes"), "another master is active.*--force");
    tmux_press("Enter");
    EXPECT_SHOWS(AWAIT("\\[exit 2]"), "nothing was sent");
    EXPECT_STRING(read_file("bus.log"), "");
}

static void sdo_write_takes_the_names_of_bits(void)
{
    static const char write[] = "cia420 sdo write --bus sim:saw --node 10 control";
    EXPECT_CONTAINS(shell("%s program_on,tip --allow-motion", write).out, "is now 0x0011");
    EXPECT_CONTAINS(shell("%s program_on", write).err, "give --allow-motion");
    EXPECT_CONTAINS(shell("%s f1_start --allow-motion", write).err, "only inferred");
    EXPECT_CONTAINS(shell("%s tip+program_om --allow-motion", write).err, "did you mean 'program_on'");
}

const struct test_case test_cases[] = {
    TEST(a_first_cut_and_the_stop_key),
    TEST(values_are_typed_in_their_unit_and_refusals_name_the_option),
    TEST(an_inferred_pair_is_sent_only_after_the_notice),
    TEST(every_ending_stops_the_machine_first),
    TEST(a_hang_up_stops_the_machine),
    TEST(a_stalled_terminal_stalls_no_frame_and_stops_the_machine),
    TEST(refusals_before_the_screen),
    TEST(sdo_write_takes_the_names_of_bits),
    {0},
};
