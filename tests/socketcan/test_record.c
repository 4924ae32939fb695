/* Findings and triggers as they come, on an interface of its own, because the test takes it down. */
#include "tests/harness/harness.h"

#define LINK "cia420record"

static void recording_goes_on_after_a_link_drop(void)
{
    REQUIRE(shell("ip link del " LINK "; ip link add " LINK " up type vcan").status == 0);
    const struct outcome outcome =
        shell("cia420 record --bus " LINK " --to rec --device 10=saw --duration 120 >out 2>err & pid=$!;"
              "await() { until grep -qs \"$@\" || ! kill -0 $pid; do sleep 0.1; done; };"
              "await Recording out; cansend " LINK " 18A#011000000000; await 18A#0110 -r rec;"
              "ip link set " LINK " down; await down err; ip link set " LINK " up;"
              "until grep -q 'up again' err || ! kill -0 $pid; do cansend " LINK " 70A#05; sleep 0.1; done;"
              "cansend " LINK " 18A#011000000000; cansend " LINK " 18A#101000000000; await rose out;"
              "kill $pid; wait $pid");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(read_file("out"), "node 10: the status bit fault rose");
    EXPECT_STRING(shell("cat $(sed -n 's/.*fault rose -> //p' out) | grep -o '18A#....'").out,
                  "18A#0110\n18A#0110\n18A#1010\n");
    EXPECT_INT(shell("ip link del " LINK).status, 0);
}

/* The disk is a small tmpfs, which another file fills and then frees. */
static void recording_goes_on_after_a_full_disk(void)
{
    REQUIRE(shell("ip link del " LINK "; ip link add " LINK " up type vcan && mkdir disk && "
                  "mount -t tmpfs -o size=256k tmpfs disk")
                .status == 0);
    const struct outcome outcome = shell(
        "head -c 300000 /dev/zero > disk/other;"
        "cia420 record --bus " LINK " --to disk/rec --device 10=saw --trigger fault --duration 120 >out 2>err & pid=$!;"
        "await() { until grep -qs \"$@\" || ! kill -0 $pid; do cansend " LINK " 70A#05; sleep 0.1; done; };"
        "trip() { cansend " LINK " 18A#011000000000; cansend " LINK " 18A#101000000000; };"
        "await Recording out; await 'No space' err; trip; await rose out;"
        "rm disk/other; await ': the disk accepts' err; trip; await _fault.log out;"
        "kill $pid; wait $pid; status=$?; cp -r disk/rec .; umount disk; ip link del " LINK "; exit $status");
    EXPECT_INT(outcome.status, 2);
    EXPECT_STRING(shell("grep -c 'No space left on device' err").out, "1\n");
    EXPECT_CONTAINS(read_file("out"), "the status bit fault rose -> not kept");
    EXPECT_CONTAINS(read_file("err"), "some frames could not be written to disk/rec");
    EXPECT_STRING(shell("cat rec/*_fault.log | grep -o '18A#....'").out, "18A#0110\n18A#1010\n");
}

static void a_bus_that_falls_silent_is_a_stop(void)
{
    REQUIRE(shell("ip link del " LINK "; ip link add " LINK " up type vcan").status == 0);
    shell("cia420 record --bus " LINK " --to rec --device 10=saw --trigger stop --duration 60 >out 2>err & pid=$!;"
          "await() { until grep -qs \"$@\" || ! kill -0 $pid; do sleep 0.1; done; }; await Recording out;"
          "for i in $(seq 10 49); do echo \"(0.$((2 * i))) x 080#\"; echo \"(0.$((2 * i))) x 18A#011000000000\"; done |"
          "sed 's/^(0.\\(..\\))/(0.\\10000)/' | canplayer " LINK
          "=x; await stopped out; kill $pid; wait $pid; ip link del " LINK);
    EXPECT_CONTAINS(read_file("out"), "node 10: production stopped: it went silent");
}

static void analyze_prints_a_finding_before_it_ends(void)
{
    REQUIRE(shell("ip link del " LINK "; ip link add " LINK " up type vcan").status == 0);
    const struct outcome outcome =
        shell("cia420 analyze --bus " LINK " --device 10=saw --duration 120 >out 2>err & pid=$!;"
              "until grep -qs EMCY err || ! kill -0 $pid; do cansend " LINK " 08A#0050010000000000; sleep 0.3; done;"
              "cat out err; kill $pid; wait $pid; ip link del " LINK);
    EXPECT_CONTAINS(outcome.out, "  node 10: warn: EMCY 5000h");
    EXPECT_LACKS(outcome.out, "Frames");
    EXPECT_CONTAINS(read_file("out"), "Frames");
}

const struct test_case test_cases[] = {
    TEST(recording_goes_on_after_a_link_drop),
    TEST(recording_goes_on_after_a_full_disk),
    TEST(a_bus_that_falls_silent_is_a_stop),
    TEST(analyze_prints_a_finding_before_it_ends),
    {0},
};
