/* `test` against `simulate` in a second process. A host too busy for a verdict may give status 2, but never 1. */
#include "tests/socketcan/simulated.h"

#include <string.h>

static void a_good_saw_fails_nothing(void)
{
    const struct outcome outcome = beside_simulator(
        VCAN "--device 10=saw",
        "cia420 test " VCAN "--eds \"$SOURCE_DIR/examples/saw.eds\" --junit r.xml --html r.html --verbose");
    expect_pass(outcome);
    EXPECT_CONTAINS(outcome.out, "Each TPDO answered all 250 SYNC frames");
    EXPECT_CONTAINS(read_file("r.xml"), "</testsuites>");
    EXPECT_CONTAINS(read_file("r.html"), "TPDO 2 latency");
}

static void a_missing_tpdo_is_found(void)
{
    const struct outcome outcome = beside_simulator(VCAN "--device 10=corrugator --fault tpdo-missing",
                                                    "cia420 test " VCAN "--node 10 --only timing.missing --cycles 60");
    EXPECT_INT(outcome.status, 1);
    EXPECT_CONTAINS(outcome.out, "profile corrugator (1000h names profile 420");
    EXPECT_CONTAINS(outcome.out, "TPDO 1 is missing after 1 of 60 SYNC frames");
}

/* Runs a long test, does `upset` once the node is Operational under SYNC, and then looks at the node. */
static void expect_good_order_after(const char *upset)
{
    const char *command = arena_format(
        test_arena(),
        "rm -f run.log r.xml r.html; cia420 sdo " VCAN "--node 10 write 1800:02 7;"
        "pipe=${CIA420_SOCKET_DIR:-.}/pipe-$$; mkfifo $pipe; cat $pipe >run.log & recorder=$!;"
        "cia420 test " VCAN "--node 10 --only 'timing.*' --cycles 100000 --record $pipe --junit r.xml "
        "--html r.html & run=$!;"
        "while kill -0 $run && ! grep -qs ' 18A#' run.log; do sleep 0.2; done; %s; wait $run; echo \"test: $?\";"
        "cia420 sdo " VCAN "--node 10 read 1800:02; cia420 scan " VCAN "--listen 2s",
        upset);
    const struct outcome outcome = beside_simulator(VCAN "--device 10=saw", command);
    EXPECT_THAT(strstr(outcome.out, "test: 2") != NULL, "after '%s': %s%s", upset, outcome.out, outcome.err);
    EXPECT_CONTAINS(outcome.out, "1800:02 Transmission type = 7");
    EXPECT_CONTAINS(outcome.out, "  10  Pre-operational  saw");
    EXPECT_CONTAINS(read_file("r.xml"), "the run was interrupted");
    EXPECT_CONTAINS(read_file("r.html"), "</html>");
}

static void a_signal_restores_the_node_and_still_writes_the_reports(void)
{
    expect_good_order_after("kill -INT $run");
    expect_good_order_after("kill -TERM $run");
    expect_good_order_after("kill -TSTP $run");
}

static void so_does_a_recording_whose_reader_goes_away(void)
{
    expect_good_order_after("kill $recorder");
    EXPECT_CONTAINS(read_file("r.xml"), "is incomplete: Broken pipe");
}

static void a_running_line_is_refused(void)
{
    const struct outcome outcome = beside_simulator(VCAN "--master", "cia420 test " VCAN "--node 10 --record run.log");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "another master is active");
    EXPECT_LACKS(read_file("run.log"), " 000#81");
}

static void a_silent_node_gets_one_line(void)
{
    const struct outcome outcome = shell("cia420 test " VCAN "--node 10 --sdo-timeout 100ms");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "node 10 does not answer");
    EXPECT_CONTAINS(outcome.err, "cia420 scan --bus");
    EXPECT_STRING(strchr(outcome.err, '\n'), "\n");
}

const struct test_case test_cases[] = {
    TEST(a_good_saw_fails_nothing),
    TEST(a_missing_tpdo_is_found),
    TEST(a_signal_restores_the_node_and_still_writes_the_reports),
    TEST(so_does_a_recording_whose_reader_goes_away),
    TEST(a_running_line_is_refused),
    TEST(a_silent_node_gets_one_line),
    {0},
};
