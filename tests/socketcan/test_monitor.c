#include "tests/harness/tmux.h"

#define BUS "\"${CIA420_VCAN:-vcan0}\""

static void send_frames(const char *frames)
{
    REQUIRE(shell("for frame in %s; do cansend " BUS " $frame || exit; done", frames).status == 0);
}

static void set_link(const char *state)
{
    REQUIRE(shell("ip link set " BUS " %s || sudo -n ip link set " BUS " %s", state, state).status == 0);
}

/* `command` runs until stop_beside(). */
static void start_beside(const char *command)
{
    REQUIRE(shell("timeout 600 %s >beside.out 2>&1 & echo $! >beside.pid", command).status == 0);
}

static void stop_beside(void)
{
    shell("kill $(<beside.pid); timeout 90 tail --pid=$(<beside.pid) -f /dev/null");
}

static bool output_comes(const char *before_each_look, const char *text)
{
    return shell("for try in $(seq 900); do %s; grep -q '%s' beside.out && exit; sleep 0.1; done; exit 1",
                 before_each_look, text)
               .status == 0;
}

static void outlives_the_link_going_down(void)
{
    tmux_start(80, 24, "cia420 monitor --bus " BUS " --device 10=saw");
    AWAIT("Link up");
    send_frames("70A#05 18A#010001000000");
    AWAIT("counter +1\\b");
    set_link("down");
    AWAIT("Link down");
    AWAIT("^ .* (is|went) down");
    set_link("up");
    AWAIT("Link up");
    AWAIT("is up again");
    send_frames("18A#100002000000");
    AWAIT("counter +2\\b");
    AWAIT("FAULT");
    tmux_press("4");
    AWAIT("Findings none");
    tmux_press("q");
    AWAIT("\\[exit 0]");
}

static void sends_nothing_by_default(void)
{
    start_beside("stdbuf -oL candump -L " BUS);
    REQUIRE(output_comes("cansend " BUS " 7FF#01", "7FF#01"));
    tmux_start(80, 24, "cia420 monitor --bus " BUS);
    AWAIT("No frame has been received yet");
    send_frames("70A#00 70A#7F 70A#05 18A#010001000000");
    AWAIT("node 10 no profile");
    tmux_press("i");
    AWAIT("Identify node 10\\?");
    tmux_press("Enter p s Enter 2 3 Space v Space 4 r r 1"); /* Enter does not consent */
    AWAIT("▸ saw 10");
    tmux_press("q");
    AWAIT("\\[exit 0]");
    send_frames("7FF#02");
    EXPECT(output_comes(":", "7FF#02"));
    stop_beside();
    EXPECT_STRING(shell("cut -d' ' -f3 beside.out | grep -v ^7FF | xargs").out,
                  "70A#00 70A#7F 70A#05 18A#010001000000\n");
}

static void identifies_a_node_by_reads_alone(void)
{
    start_beside("cia420 simulate --bus " BUS " --device 10=saw");
    REQUIRE(output_comes(":", "ready"));
    tmux_start(80, 24, "cia420 monitor --bus " BUS " --record seen.log");
    AWAIT("Link up");
    send_frames("000#820A");
    AWAIT("node 10 no profile");
    tmux_press("2 i y");
    AWAIT("● speed_measuring");
    tmux_press("4");
    AWAIT("node 10 is identified as saw"); /* in the timeline, where it does not expire as a notice does */
    EXPECT_HIDES(AWAIT("Findings"), "abort");
    tmux_press("q");
    AWAIT("\\[exit 0]");
    stop_beside();
    EXPECT_CONTAINS(read_file("seen.log"), " 60A#4000100000000000");
    /* Upload requests and their segments, beside the node's own frames and this test's reset. */
    EXPECT_STRING(shell("grep -vE ' (60A#[467]0|58A#|70A#|000#820A)' seen.log").out, "");
}

static void says_so_when_a_node_does_not_answer(void)
{
    tmux_start(80, 24, "cia420 monitor --bus " BUS " --device 20=saw");
    AWAIT("saw 20 .*not heard");
    tmux_press("i y");
    AWAIT("node 20 was not identified: no SDO reply came");
    tmux_stop();
}

const struct test_case test_cases[] = {
    TEST(outlives_the_link_going_down),
    TEST(sends_nothing_by_default),
    TEST(identifies_a_node_by_reads_alone),
    TEST(says_so_when_a_node_does_not_answer),
    {0},
};
