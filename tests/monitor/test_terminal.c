#include "tests/monitor/saw_log.h"

/* Leaves the program's process id in a file, and says afterwards whether the terminal's modes are as before. */
static void start_watched(const char *arguments)
{
    tmux_start(80, 24,
               "ulimit -c 0; before=$(stty -g)\n"
               "bash -c 'echo $$ >pid; exec cia420 monitor %s'; status=$?\n"
               "[[ $(stty -g) == \"$before\" ]] && echo 'modes as before'; (exit $status)",
               arguments);
    AWAIT("q Quit");
    EXPECT_STRING(tmux_property("#{alternate_on} #{cursor_flag} #{keypad_cursor_flag}"), "1 0 1");
}

static void expect_restored(const char *exit_pattern)
{
    EXPECT_SHOWS(AWAIT(exit_pattern), "modes as before");
    EXPECT_STRING(tmux_property("#{alternate_on} #{cursor_flag} #{keypad_cursor_flag}"), "0 1 0");
}

static void refuses_without_a_terminal(void)
{
    const struct outcome outcome = shell("cia420 monitor --bus sim:line --record never.log; echo $?; ls");
    EXPECT_STRING(outcome.out, "2\n");
    EXPECT_CONTAINS(outcome.err, "monitor needs a terminal");
    EXPECT_CONTAINS(outcome.err, "ssh -t");
    tmux_start(120, 24, "TERM=dumb cia420 monitor --bus sim:line; TERM=nonesuch cia420 monitor --bus sim:line");
    const char *screen = AWAIT("\\[exit 2]");
    EXPECT_SHOWS(screen, "'dumb' cannot place its cursor");
    EXPECT_SHOWS(screen, "'nonesuch' is unknown here");
}

static void bad_arguments_are_explained(void)
{
    static const char *const cases[][2] = {
        {"", "--bus sim:line"},
        {"x.log --speed 0", "--speed must be max or a factor"},
        {"x.log --speed nan", "--speed must be max or a factor"},
        {"--bus sim:line --paused", "cannot be combined with --bus"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome = shell("cia420 monitor %s", cases[i][0]);
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.err, cases[i][1]);
    }
    tmux_start(120, 24,
               "cia420 monitor -; cia420 monitor absent.log; cia420 monitor --bus sim:line --record no/folder.log");
    const char *screen = AWAIT("\\[exit 2]");
    EXPECT_SHOWS(screen, "standard input is a terminal");
    EXPECT_SHOWS(screen, "absent.log.*No such file");
    EXPECT_SHOWS(screen, "cannot record to no/folder.log");
}

static void restores_the_terminal_after_keys_that_quit(void)
{
    static const char *const keys[] = {"q", "F10", "C-c", "C-\\"};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        start_watched("--bus sim:line");
        tmux_press(keys[i]);
        expect_restored("\\[exit 0]");
    }
}

static void restores_the_terminal_after_signals(void)
{
    static const char *const cases[][2] = {
        {"TERM", "\\[exit 0]"}, {"HUP", "\\[exit 0]"}, {"USR1", "\\[exit 0]"}, {"ABRT", "\\[exit 134]"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        start_watched("--bus sim:line");
        EXPECT_INT(shell("kill -%s $(<pid)", cases[i][0]).status, 0);
        expect_restored(cases[i][1]);
    }
}

static void suspends_and_resumes(void)
{
    tmux_start(80, 24,
               "set -m; before=$(stty -g); cia420 monitor --bus sim:line\n"
               "[[ $(stty -g) == \"$before\" ]] && echo 'modes as before'; read -r; fg");
    AWAIT("coextruder-advanced 4");
    AWAIT("corrugator 6");
    tmux_press("C-z");
    expect_restored("modes as before");
    tmux_press("Enter");
    AWAIT("q Quit");
    tmux_press("Tab Right");
    AWAIT("\\[2 Device]");
    AWAIT("corrugator 6 .*3 of 5");
    tmux_press("q");
    AWAIT("\\[exit 0]");
}

/*
 * Without a controlling terminal no SIGHUP comes, and only the keyboard tells. The leak check is off: it stops the
 * process with SIGSTOP, and waits for ever if the SIGCONT of a hang-up cancels that.
 */
static void ends_when_the_terminal_hangs_up(void)
{
    static const char *const launchers[] = {"", "setsid -w"};
    for (size_t i = 0; i < COUNT_OF(launchers); i++) {
        tmux_start(
            80, 24,
            "LSAN_OPTIONS=detect_leaks=0 %s bash -c 'trap : HUP; cia420 monitor --bus sim:line; echo $? >status%zu'",
            launchers[i], i);
        AWAIT("q Quit");
        tmux_stop();
        shell("timeout 90 bash -c 'until [[ -s status%zu ]]; do sleep 0.05; done'", i);
        EXPECT_STRING(read_file(label_format("status%zu", i).text), "0\n");
    }
}

static void a_stalled_terminal_does_not_hold_up_reception(void)
{
    tmux_start(80, 24, "cia420 monitor --bus sim:line --record stalled.log");
    AWAIT("REC");
    tmux_press("3 C-s");
    EXPECT_INT(shell("export goal=$(($(wc -l <stalled.log) + 1500))\n"
                     "timeout 90 bash -c 'until (($(wc -l <stalled.log) > goal)); do sleep 0.1; done'")
                   .status,
               0);
    tmux_press("C-q q");
    AWAIT("Recorded [0-9]+ frames to stalled.log");
}

static bool is_ascii(const char *text)
{
    while (*text != '\0' && (uint8_t)*text < 0x80) {
        text++;
    }
    return *text == '\0';
}

static void falls_back_to_ascii(void)
{
    write_saw_log();
    static const char *const commands[] = {"LC_ALL=C cia420 monitor", "cia420 monitor --ascii"};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        tmux_start(80, 24, "%s saw.log --device 10=saw --speed max", commands[i]);
        EXPECT(is_ascii(AWAIT("^\\+> saw 10 -+ Operational")));
        AWAIT("END");
        tmux_press("2");
        EXPECT(is_ascii(AWAIT("\\* FAULT\\+")));
        AWAIT("\\. cutting");
    }
}

static void faults_are_red_and_alarms_yellow_unless_colour_is_off(void)
{
    replay_saw_log_to_end(80, 24);
    AWAIT("FAULT▲ +ALARM▲");
    EXPECT_SHOWS(tmux_screen_with_styles(), "\x1B\\[41m FAULT");
    EXPECT_SHOWS(tmux_screen_with_styles(), "\x1B\\[43m ALARM");
    tmux_start(80, 24, "NO_COLOR=1 cia420 monitor saw.log --device 10=saw --speed max");
    AWAIT("END");
    AWAIT("FAULT▲ +ALARM▲");
    EXPECT_HIDES(tmux_screen_with_styles(), "\x1B\\[[34][0-8][;m]");
    EXPECT_SHOWS(tmux_screen_with_styles(), "7m(\x1B\\[[34]9m)* FAULT");
}

/* Were they passed on, these would set the terminal's title. */
static void text_from_outside_is_no_control_code(void)
{
    REQUIRE(shell("sed 's/^ParameterName=Scaling factor/ParameterName=\\x1B]2;eds\\x07/' "
                  "\"$SOURCE_DIR/examples/saw.eds\" | sed 's/^\\[6003\\]/[2003]/; s/=0x6003/=0x2003/' >saw.eds")
                .status == 0);
    write_file("\x1B]2;name\x07", "(1.0) can0 70A#05\n"
                                  "(1.1) can0 60A#4008100000000000\n(1.2) can0 58A#4108100007000000\n"
                                  "(1.3) can0 60A#6000000000000000\n(1.4) can0 58A#011B5D323B627507\n"
                                  "(1.5) can0 60A#4003200000000000\n(1.6) can0 58A#4303200001000000\n");
    tmux_start(160, 24, "cia420 monitor ?]2* --speed max --device 10=saw.eds");
    AWAIT("\\\\x1B]2;name\\\\x07 .*END");
    tmux_press("3");
    AWAIT("\\\\x1B]2;bu\\\\x07");
    AWAIT("\\\\x1B]2;eds\\\\x07");
    EXPECT_HIDES(tmux_property("#{pane_title}"), "^(name|bu|eds)$");
}

static void survives_a_resize(void)
{
    replay_saw_log_to_end(80, 24);
    tmux_press("2");
    AWAIT("● FAULT");
    AWAIT_GONE("Switched off by a fault");
    tmux_resize(160, 50);
    AWAIT("4 ● FAULT▲ +Switched off by a fault");
    AWAIT("^.{140,}q Quit");
    tmux_resize(40, 10);
    AWAIT("The terminal is 40x10");
    tmux_resize(2, 2);
    AWAIT_GONE("terminal");
    tmux_resize(80, 24);
    AWAIT("^.{70,74}q Quit");
    AWAIT("● FAULT");
    tmux_press("q");
    AWAIT("\\[exit 0]");
}

const struct test_case test_cases[] = {
    TEST(refuses_without_a_terminal),
    TEST(bad_arguments_are_explained),
    TEST(restores_the_terminal_after_keys_that_quit),
    TEST(restores_the_terminal_after_signals),
    TEST(suspends_and_resumes),
    TEST(ends_when_the_terminal_hangs_up),
    TEST(a_stalled_terminal_does_not_hold_up_reception),
    TEST(falls_back_to_ascii),
    TEST(faults_are_red_and_alarms_yellow_unless_colour_is_off),
    TEST(text_from_outside_is_no_control_code),
    TEST(survives_a_resize),
    {0},
};
