#include "tests/monitor/saw_log.h"

static void steps_frame_by_frame(void)
{
    replay_saw_log(80, 24, "--paused");
    AWAIT("Replay frame 0 ");
    tmux_press(". .");
    AWAIT("0.001 s +PAUSED");
    AWAIT("Replay frame 2 ");
    AWAIT("counter +74565");
    tmux_press(". . . . .");
    AWAIT("Replay frame 7 ");
    AWAIT("counter +74566");
}

static void jumps_from_event_to_event(void)
{
    replay_saw_log(80, 24, "--paused");
    tmux_type(".................................................."); /* past the events of the first cycles */
    AWAIT("Replay frame 50 \\([56] %\\)");
    tmux_press("e");
    AWAIT("1.001 s +PAUSED");
    AWAIT("ready +cutting▲");
    tmux_press("e");
    AWAIT("2.001 s +PAUSED");
    tmux_press("2 e");
    AWAIT("3.001 s +PAUSED");
    AWAIT("● FAULT▲");
    AWAIT("^ saw 10 +fault bit rose");
    tmux_press("e");
    AWAIT("3.005 s +PAUSED");
    tmux_press("e");
    AWAIT("3.983 s +END");
    tmux_press("e");
    AWAIT("has reached the end");
}

static void plays_pauses_and_changes_speed(void)
{
    write_saw_log();
    shell("echo '(101000.0) can0 080#' >>saw.log"); /* a day later: only full speed gets there */
    tmux_start(80, 24, "cia420 monitor saw.log --device 10=saw");
    AWAIT(" [1-9][0-9]*\\.[0-9]+ s +×1$");
    tmux_press("Space - -");
    AWAIT("PAUSED ×0.2");
    tmux_press("+ + + + + Space");
    AWAIT(" s +×10$");
    AWAIT("SYNC none for");
    AWAIT("status +FAULT.* seen [0-9.]+ (s|min) ago");
    tmux_press("+ + + + +");
    AWAIT("100000.000 s +END");
}

static void a_key_records(void)
{
    replay_saw_log(80, 24, "--paused");
    tmux_press(".");
    AWAIT("Replay frame 1 ");
    tmux_press("r");
    AWAIT("Recording to cia420-[0-9]{8}-[0-9]{6}.log");
    tmux_press(". . .");
    AWAIT("● REC");
    AWAIT("Replay frame 4 ");
    tmux_press("r r .");
    AWAIT("Replay frame 5 ");
    tmux_press("q");
    AWAIT("Recorded 3 frames to cia420-.*\nRecorded 1 frame to cia420-.*\n\\[exit 0]");
    EXPECT_STRING(shell("ls cia420-*.log | wc -l; sort cia420-*.log | diff - <(sed -n 2,5p saw.log)").out, "2\n");
}

static void a_recording_that_fails_says_so(void)
{
    tmux_start(80, 24, "cia420 monitor --bus sim:line --record /dev/full");
    EXPECT_HIDES(AWAIT("^ the recording /dev/full is incomplete: No space"), "REC");
    tmux_press("q");
    AWAIT("/dev/full is incomplete.*\n(.*\n)?\\[exit 2]");
}

static void reads_a_pipe_and_takes_keys_while_it_is_silent(void)
{
    write_saw_log();
    tmux_start(80, 24, "cia420 monitor - --device 10=saw < <(head -n 20 saw.log; printf '(17'; exec sleep 1000)");
    AWAIT("Replay frame 20 ");
    tmux_press("3");
    AWAIT("18A TPDO1 saw 10");
    tmux_press("q");
    AWAIT("\\[exit 0]");
}

static void damaged_records_are_counted_and_placed(void)
{
    write_saw_log();
    shell("sed '30s/#/?/' saw.log | gzip >damaged.log.gz");
    tmux_start(120, 24, "cia420 monitor damaged.log.gz --speed max --device 10=saw");
    AWAIT("Replay frame 842 .*Damaged 1");
    AWAIT("^! .*damaged.log.gz.*30");
}

static void notes_that_are_forgotten_are_counted(void)
{
    write_saw_log();
    shell("sed '101,400s/#/?/' saw.log >damaged.log");
    tmux_start(120, 24, "cia420 monitor damaged.log --speed max --device 10=saw");
    AWAIT("END");
    tmux_press("4");
    AWAIT("Timeline without 44 older events");
}

static void replays_a_trace_without_times(void)
{
    write_file("screen.txt", "  can0  080   [0]\n  can0  70A   [1]  05\n  can0  080   [0]\n  can0  70A   [1]  05\n");
    tmux_start(80, 24, "cia420 monitor screen.txt --device 10=saw");
    AWAIT("0.020 s +END");
    AWAIT("No timestamps");
}

static void a_bus_is_left_after_its_duration(void)
{
    tmux_start(80, 24, "cia420 monitor --bus sim:line --duration 300ms --record short.log");
    AWAIT("Recorded [0-9]{3} frames to short.log\n\\[exit 0]");
}

static void a_listen_only_bus_identifies_no_node(void)
{
    tmux_start(100, 24, "cia420 monitor --bus sim:line --listen-only");
    AWAIT("saw 10");
    tmux_press("i y");
    AWAIT("was not identified: sim:line sends nothing because it is listen-only");
}

const struct test_case test_cases[] = {
    TEST(steps_frame_by_frame),
    TEST(jumps_from_event_to_event),
    TEST(plays_pauses_and_changes_speed),
    TEST(a_key_records),
    TEST(a_recording_that_fails_says_so),
    TEST(reads_a_pipe_and_takes_keys_while_it_is_silent),
    TEST(damaged_records_are_counted_and_placed),
    TEST(notes_that_are_forgotten_are_counted),
    TEST(replays_a_trace_without_times),
    TEST(a_bus_is_left_after_its_duration),
    TEST(a_listen_only_bus_identifies_no_node),
    {0},
};
