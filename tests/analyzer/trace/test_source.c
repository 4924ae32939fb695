/* The options that name a bus or a recording, seen through the program. */
#include "tests/harness/harness.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#define TWO_CHANNELS "(1.0) can0 70A#05\n(2.0) can1 70B#7F\n(3.0) can0 70A#04\n"
#define AWAIT(condition) "for i in $(seq 600); do " condition " && break; sleep 0.1; done\n"

static void a_wrong_source_gets_one_line_and_no_verdict(void)
{
    static const char *const cases[][2] = {
        {"", "name one source"},
        {"t t", "name one source"},
        {"t --bus sim:saw", "name one source"},
        {"--bus ''", "name a bus"},
        {"--bus sim:sow", "'saw'"},
        {"--bus can0 --fault mute", "--fault needs a simulated bus"},
        {"--bus sim:saw --channel 1", "--channel selects a channel of a recording"},
        {"--bus can0 --bitrate 250", "--bitrate takes a number from 10000 to 1000000"},
        {"--bus sim:saw --duration soon", "--duration takes a time"},
        {"--bus sim:saw --record absent/log", "cannot record to absent/log: No such file or directory"},
        {"--bus can0 --bitrate fast", "to 1000000 or auto, not 'fast'"},
        {"t --bitrate auto", "--bitrate auto needs --bus"},
        {"t --listen-only", "--listen-only needs --bus"},
        {"t --record log", "--record needs --bus"},
        {"t --duration 1", "--duration needs a bus or a pipe"},
        {"t --channel can2", "t has no channel 'can2'; it has can0, can1"},
        {"-", "standard input is empty"},
    };
    write_file("t", TWO_CHANNELS);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome = shell("cia420 decode %s", cases[i][0]);
        EXPECT_THAT(outcome.status == 2 && strchr(outcome.err, '\n') == strrchr(outcome.err, '\n'), "%s: %d, %s",
                    cases[i][0], outcome.status, outcome.err);
        EXPECT_CONTAINS(outcome.err, cases[i][1]);
        EXPECT_STRING(outcome.out, "");
    }
}

static void an_interface_that_cannot_be_had_gets_a_command_to_try(void)
{
    const struct outcome outcome = shell("cia420 decode --bus can420");
    const bool kernel_has_can = shell("test -d /proc/net/can").status == 0;
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, kernel_has_can ? "there is no interface can420" : "this kernel has no CAN support");
    EXPECT_CONTAINS(outcome.err, kernel_has_can ? "ip link show type can" : "sudo modprobe can-raw");
}

static void several_channels_are_announced_unless_one_is_chosen(void)
{
    write_file("t", TWO_CHANNELS);
    const struct outcome all = shell("cia420 decode t --format jsonl | wc -l");
    EXPECT_STRING(all.out, "3\n");
    EXPECT_CONTAINS(all.err, "t has several channels (can0, can1): reading them all");
    const struct outcome one = shell("cia420 decode t --format jsonl --channel can1 | wc -l");
    EXPECT_STRING(one.out, "1\n");
    EXPECT_STRING(one.err, "");
    EXPECT_CONTAINS(shell("cia420 analyze t").err, "reading only can0; choose another with --channel");
}

static void a_recording_of_a_simulation_is_dated_today_and_can_utils_reads_it(void)
{
    const time_t start = time(NULL);
    EXPECT_INT(shell("cia420 decode --bus sim:line --duration 1min --record log --format jsonl >live").status, 0);
    const long first = strtol(read_file("log") + 1, NULL, 10);
    EXPECT(first >= start - 1 && first <= time(NULL));
    EXPECT_INT((strtol(shell("tail -n 1 log").out + 1, NULL, 10) - first + 1) / 2, 30);
    const char *frames = shell("wc -l <live").out;
    EXPECT_STRING(shell("cia420 decode log --format jsonl | wc -l").out, frames);
    EXPECT_STRING(shell("log2asc -I log sim | grep -c ' Rx '").out, frames);
}

static void a_recording_that_does_not_fit_is_no_success(void)
{
    const struct outcome outcome = shell("cia420 decode --bus sim:line --duration 1 --record /dev/full");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "the recording /dev/full is incomplete: No space left on device");
}

static void a_recording_holds_every_frame_shown_when_the_program_is_killed(void)
{
    shell("cia420 decode --bus sim:line --record log --format jsonl >shown &\n" AWAIT(
        "test -s shown") "kill -9 $!; wait");
    const struct outcome outcome = shell("cia420 decode log --strict --format jsonl >recorded");
    EXPECT_INT(outcome.status, 0);
    EXPECT_INT(shell("test -s shown && (($(wc -l <recorded) >= $(wc -l <shown)))").status, 0);
}

static void a_pipe_is_shown_as_it_comes_and_ends_on_a_signal_or_after_its_duration(void)
{
    const struct outcome outcome =
        shell("mkfifo pipe; exec 3<>pipe; cia420 decode - <pipe >shown &\n"
              "printf '(1.0) can0 70A#05\\n# half a li' >&3\n" AWAIT("test -s shown") "cat shown; kill $!; wait $!");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.out, "heartbeat");
    EXPECT_INT(shell("exec 3<>pipe; timeout -s KILL 60 cia420 decode - --duration 200ms <pipe").status, 0);
}

static void what_a_pipe_delivered_before_a_signal_is_still_read(void)
{
    const struct outcome outcome = shell(
        "mkfifo pipe; exec 3<>pipe; cia420 decode - --format jsonl <pipe >shown &\n"
        "echo '(0.0) can0 70A#05' >&3\n" AWAIT("test -s shown") "kill -STOP $!\n"
                                                                "seq -f '(%%g.0) can0 70A#05' 100 >&3; kill -TERM $!; "
                                                                "kill -CONT $!; wait $! && wc -l <shown");
    EXPECT_STRING(outcome.out, "101\n");
    EXPECT_STRING(outcome.err, "");
}

static struct outcome signal_blocked_writer(int signals, const char *command)
{
    return shell("seq -f '(%%g.0) can0 70A#05' 100 | timeout -s KILL 60 "
                 "python3 \"$SOURCE_DIR/tests/analyzer/trace/signal_blocked_writer.py\" %d cia420 %s",
                 signals, command);
}

static void a_signal_costs_a_slow_reader_no_output(void)
{
    const struct outcome outcome = signal_blocked_writer(1, "decode - --format jsonl >shown && wc -l <shown");
    EXPECT_STRING(outcome.out, "100\n");
    EXPECT_STRING(outcome.err, "");
}

static void a_second_signal_ends_a_run_whose_output_nobody_reads(void)
{
    const struct outcome outcome = signal_blocked_writer(2, "decode -");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "cannot write to standard output");
}

static void a_pipe_that_never_pauses_ends_all_the_same(void)
{
    static const char endless[] = "yes '(1.0) can0 70A#05' |";
    EXPECT_INT(shell("%s timeout -s KILL 60 cia420 decode - --duration 1ms >all", endless).status, 0);
    EXPECT_INT(shell("%s cia420 decode - >shown &\n" AWAIT("test -s shown") "kill $!; wait $!", endless).status, 0);
}

const struct test_case test_cases[] = {
    TEST(a_wrong_source_gets_one_line_and_no_verdict),
    TEST(an_interface_that_cannot_be_had_gets_a_command_to_try),
    TEST(several_channels_are_announced_unless_one_is_chosen),
    TEST(a_recording_of_a_simulation_is_dated_today_and_can_utils_reads_it),
    TEST(a_recording_that_does_not_fit_is_no_success),
    TEST(a_recording_holds_every_frame_shown_when_the_program_is_killed),
    TEST(a_pipe_is_shown_as_it_comes_and_ends_on_a_signal_or_after_its_duration),
    TEST(what_a_pipe_delivered_before_a_signal_is_still_read),
    TEST(a_signal_costs_a_slow_reader_no_output),
    TEST(a_second_signal_ends_a_run_whose_output_nobody_reads),
    TEST(a_pipe_that_never_pauses_ends_all_the_same),
    {0},
};
