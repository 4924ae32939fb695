#include "tests/harness/harness.h"

#include <stdlib.h>

#define RECORD "cia420 record --bus sim:line --fault line-steady --to rec "

static double number_from(const char *command)
{
    return strtod(shell("%s", command).out, NULL);
}

static void the_frames_around_a_fault_are_kept(void)
{
    const struct outcome outcome =
        shell(RECORD "--fault machine-trips --trigger fault --before 3 --after 2 --duration 40");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.out, "  node 10: the status bit fault rose -> rec/20");
    EXPECT_STRING(shell("ls rec | sed 's/.*_//' | sort").out, "fault.log\nrecent.log\nrecent.log\n");
    const double span = number_from("tr -d '()' < rec/*fault.log | awk 'NR == 1 {a = $1} END {print $1 - a}'");
    EXPECT_THAT(span >= 4.9 && span <= 5.9, "the file spans %g s", span);
    const struct outcome analysed = shell("cia420 analyze rec/*fault.log --device 10=saw");
    EXPECT_CONTAINS(analysed.out, "fault bit rose");
    EXPECT_LACKS(analysed.out, "[traffic.sync-gap]"); /* so nothing is lost between the copied and the later frames */
}

static void a_finding_is_a_trigger_once_while_it_goes_on(void)
{
    const struct outcome outcome = shell(RECORD "--fault line-pdo-missing --duration 20 | grep traffic.pdo-missing");
    EXPECT_CONTAINS(outcome.out, "node 10: ");
    EXPECT_INT(number_from(RECORD "--fault line-pdo-missing --duration 20 | grep -c traffic.pdo-missing"), 1);
}

static void a_stop_by_the_master_is_a_trigger(void)
{
    EXPECT_CONTAINS(shell("cia420 record --bus sim:line --to rec --trigger stop --duration 35").out,
                    "production stopped: ");
    EXPECT_LACKS(shell(RECORD "--trigger stop --duration 15").out, "->");
}

static void a_named_bit_is_a_trigger_on_its_node_alone(void)
{
    EXPECT_CONTAINS(shell(RECORD "--trigger 10:cutting --duration 15").out, "node 10: the status bit cutting rose");
    EXPECT_LACKS(shell(RECORD "--trigger 6:cutting --duration 15").out, "rose");
}

static void the_oldest_recordings_make_way_and_no_other_file(void)
{
    shell("mkdir rec; head -c 5000000 /dev/zero | tee rec/2020-01-01_00-00-00_fault.log > rec/mine.log;"
          "head -c 2000000 /dev/zero > rec/2020-01-02_00-00-00_fault.log");
    const struct outcome outcome = shell(RECORD "--trigger cutting --keep 8M --duration 20");
    EXPECT_CONTAINS(outcome.err, "rec/2020-01-01_00-00-00_fault.log was deleted, because the folder has reached");
    EXPECT_STRING(shell("ls rec | grep '^2020\\|mine'").out, "2020-01-02_00-00-00_fault.log\nmine.log\n");
}

static void triggers_without_end_stay_within_the_bound(void)
{
    EXPECT_INT(shell(RECORD "--trigger cutting --keep 8M --duration 260").status, 0);
    const double size = number_from("cat rec/* | wc -c");
    EXPECT_THAT(size > 2e6 && size <= 8e6, "the folder holds %g bytes", size);
    EXPECT_CONTAINS(shell("ls rec").out, "_continued.log");
}

static void a_disk_that_takes_no_more_is_named_and_outlasted(void)
{
    const struct outcome outcome = shell("ulimit -f 100; " RECORD "--trigger cutting --duration 30");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "triggers are still printed");
    EXPECT_CONTAINS(outcome.err, "some frames could not be written to rec");
    EXPECT_CONTAINS(outcome.out, "the status bit cutting rose");
    EXPECT(number_from("ls rec | grep -c cutting") >= 2);
}

static void a_signal_is_a_trigger_and_a_kill_leaves_readable_files(void)
{
    const struct outcome outcome =
        shell(RECORD "--trigger signal > out & pid=$!; "
                     "until grep -qs 080# rec/*recent.log || ! kill -0 $pid; do sleep 0.05; done; kill -USR1 $pid;"
                     "until grep -q USR1 out || ! kill -0 $pid; do sleep 0.05; done; " RECORD "--duration 1 2>&1;"
                     "kill -KILL $pid; cat out");
    EXPECT_CONTAINS(outcome.out, "the signal USR1 was received -> rec/");
    EXPECT_CONTAINS(outcome.out, "another cia420 is recording to rec");
    EXPECT_CONTAINS(shell("cia420 decode rec/*signal.log").out, "SYNC");
    EXPECT_CONTAINS(shell("cia420 decode rec/*recent.log").out, "SYNC");
}

static void bad_arguments_are_named(void)
{
    static const char *const cases[][2] = {
        {RECORD "--trigger cuting", "did you mean 'cutting'?"},
        {RECORD "--trigger 200:alarm", "a node-ID is a number from 1 to 127"},
        {RECORD "--keep 500", "--keep takes a size of at least 8M"},
        {RECORD "--keep 1M", "--keep takes a size of at least 8M"},
        {"cia420 record --bus sim:line", "name a bus and a folder"},
        {"cia420 record --bus sim:line --to absent/rec", "cannot record to the folder absent/rec"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome = shell("%s --duration 1", cases[i][0]);
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.err, cases[i][1]);
    }
}

const struct test_case test_cases[] = {
    TEST(the_frames_around_a_fault_are_kept),
    TEST(a_finding_is_a_trigger_once_while_it_goes_on),
    TEST(a_stop_by_the_master_is_a_trigger),
    TEST(a_named_bit_is_a_trigger_on_its_node_alone),
    TEST(the_oldest_recordings_make_way_and_no_other_file),
    TEST(triggers_without_end_stay_within_the_bound),
    TEST(a_disk_that_takes_no_more_is_named_and_outlasted),
    TEST(a_signal_is_a_trigger_and_a_kill_leaves_readable_files),
    TEST(bad_arguments_are_named),
    {0},
};
