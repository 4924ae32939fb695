#include "tests/monitor/saw_log.h"

static void replay(const char *arguments)
{
    tmux_start(80, 24, "TZ=UTC cia420 monitor --device 10=saw %s", arguments);
    AWAIT("q Quit");
}

static void go_to(const char *time)
{
    tmux_press("t");
    tmux_type(time);
    tmux_press("Enter");
}

static void goes_to_any_time_in_any_format(void)
{
    static const char *const files[] = {"shift.log", "shift.asc", "shift.log.gz", "shift.blf", "shift.pcapng"};
    write_shift_log();
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        REQUIRE(i == 0 || shell("TZ=UTC cia420 convert shift.log %s", files[i]).status == 0);
        replay(label_format("%s --speed max", files[i]).text);
        AWAIT("22:23:19.900 +END");
        go_to("22:20");
        AWAIT("22:20:00.000 +PAUSED");
        AWAIT("counter +4000 "); /* so the moved TPDO is still known */
        AWAIT("Replay frame 12005 ");
        tmux_press("< <");
        AWAIT("counter +3800 ");
        go_to("0.25");
        AWAIT("22:13:20.250 +PAUSED");
        AWAIT("counter +2 ");
        tmux_press("Space");
        AWAIT("22:23:19.900 +END");
        AWAIT("Replay frame 18002 ");
    }
}

static void goes_from_fault_to_fault_under_the_filter(void)
{
    write_shift_log();
    replay("shift.log --paused");
    tmux_press("4 f");
    tmux_type("+fault");
    tmux_press("Enter 1 ]");
    AWAIT("22:15:00.000 +PAUSED");
    tmux_press("<");
    AWAIT("counter +900 ");
    tmux_press("]");
    AWAIT("counter +1000 ");
    tmux_press("]");
    AWAIT("22:21:40.000 +PAUSED");
    AWAIT("FAULT▲");
    tmux_press("4 Escape");
    AWAIT("\\+alarm");
    tmux_press("[");
    AWAIT("22:18:20.000 +PAUSED");
    tmux_press("]");
    AWAIT("22:21:40.000 +PAUSED");
    tmux_press("]");
    AWAIT("No fault or finding follows");
    tmux_press("1");
    AWAIT("Replay frame 18002 "); /* no frame was judged twice */
}

static void enter_shows_the_frames_of_an_event_that_are_not_at_hand(void)
{
    write_shift_log();
    replay("shift.log --speed max");
    AWAIT("END");
    go_to("22:22:50");
    AWAIT("22:22:50.000 +PAUSED");
    tmux_press("4 /");
    tmux_type("+alarm");
    tmux_press("Enter");
    AWAIT("^▸.*22:18:20.000");
    tmux_press("Enter");
    AWAIT("22:18:20.000 19A TPDO1 saw 10 +status: ready alarm");
}

static void says_why_it_cannot_go_there(void)
{
    write_shift_log();
    replay("- --speed max < <(cat shift.log)");
    AWAIT("END");
    tmux_press("<");
    AWAIT("A pipe cannot be read again");
    go_to("noon");
    AWAIT("'noon' is not a time");
}

static void trends_span_the_recording_and_overlay(void)
{
    write_shift_log();
    replay("shift.log --speed max");
    AWAIT("END");
    tmux_press("2 s s s");
    AWAIT("all 9 min");
    AWAIT("product_speed .* (▁){13,14}[^ ]?(▆){13,14}");
    tmux_press("o");
    tmux_type("counter, saw speed");
    tmux_press("Enter");
    AWAIT("╌ saw 10 product_speed 8192 mm/min +scale 4096 to 8192 mm/min");
    AWAIT("█ saw 10 counter 5999");
    tmux_press("o C-u Enter");
    AWAIT_GONE("^ Overlay all");
}

const struct test_case test_cases[] = {
    TEST(goes_to_any_time_in_any_format),
    TEST(goes_from_fault_to_fault_under_the_filter),
    TEST(enter_shows_the_frames_of_an_event_that_are_not_at_hand),
    TEST(says_why_it_cannot_go_there),
    TEST(trends_span_the_recording_and_overlay),
    {0},
};
