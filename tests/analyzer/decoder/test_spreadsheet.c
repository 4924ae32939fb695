/* `decode --format wide` and `--deadband`. */
#include "tests/harness/harness.h"

#define DECODE "TZ=UTC cia420 decode line.log --device 10=saw "
#define WIDE DECODE "--format wide "

/* The saw's second TPDO has its length in 0.1 mm and its speed in mm/min. */
static void write_line(void)
{
    write_file("line.log", "(1772680320.300000) can0 28A#E803000010270000\n"
                           "(1772680320.400000) can0 18A#010005000000\n"
                           "(1772680321.000000) can0 28A#D007000042270000\n"
                           "(1772680321.500000) can0 18A#030005000000\n"
                           "(1772680323.200000) can0 28A#B80B000074270000\n"
                           "(1772680323.300000) can0 28A#B80B000075270000\n"
                           "(1772690000.000000) can0 080#\n");
}

static void has_a_column_for_each_signal_and_bit(void)
{
    write_line();
    EXPECT_STRING(shell(WIDE "--signal length,counter --to +0.7").out,
                  "time,clock,saw 10 counter,saw 10 length [mm],format\n"
                  "1772680320.300000,2026-03-05 03:12:00.300,,100.0,1\n"
                  "1772680320.400000,2026-03-05 03:12:00.400,5,100.0,1\n"
                  "1772680321.000000,2026-03-05 03:12:01.000,5,200.0,1\n");
    EXPECT_STRING(shell(WIDE "--signal status --relative | cut -d, -f1,3-5").out,
                  "time,saw 10 status,saw 10 status.ready,saw 10 status.cutting\n0.100000,1,1,0\n1.200000,3,1,1\n");
    EXPECT_STRING(shell(WIDE "| awk -F, '{print NF}' | uniq | wc -l").out, "1\n");
}

static void resamples_on_round_times_and_leaves_gaps_out(void)
{
    write_line();
    EXPECT_STRING(shell(WIDE "--signal length --every 1 --decimal-comma").out,
                  "time;clock;saw 10 length [mm];format\n"
                  "1772680321,000000;2026-03-05 03:12:01,000;200,0;1\n"
                  "1772680322,000000;2026-03-05 03:12:02,000;200,0;1\n"
                  "1772680323,000000;2026-03-05 03:12:03,000;200,0;1\n"
                  "1772690000,000000;2026-03-05 05:53:20,000;300,0;1\n");
    EXPECT_STRING(shell(WIDE "--signal length,counter --from +2.9 --to +2.9 | tail -n +2 | cut -d, -f3,4").out,
                  "5,300.0\n");
}

static void a_deadband_counts_from_the_value_printed_last(void)
{
    write_line();
    EXPECT_STRING(shell(DECODE "--changes --signal '*speed*' --deadband 1%% | awk '{print $(NF-1)}'").out,
                  "10000\n10101\n");
    EXPECT_STRING(shell(DECODE "--changes --signal '*speed*' --deadband 50 | awk '{print $(NF-1)}'").out,
                  "10000\n10100\n");
    EXPECT_CONTAINS(shell(DECODE "--changes --deadband 1000%%").out, "status: +cutting");
    write_file("line.log", "(1.0) can0 20A#0000881310270000\n(2.0) can0 20A#0000891310270000\n");
    EXPECT_CONTAINS(shell(DECODE "--changes --deadband 1%%").out, "50.01 %");
}

static void refuses_what_does_not_go_together(void)
{
    static const char *const cases[][2] = {
        {DECODE "--every 1", "need --format wide"},
        {DECODE "--deadband 1%", "--deadband needs --changes"},
        {DECODE "--changes --deadband 1mm", "--deadband must be a percentage"},
        {"TMPDIR=none " WIDE, "set TMPDIR to a folder with free space"},
        {"echo 'can0 18A [6] 01 00 05 00 00 00' | cia420 decode - --device 10=saw --format wide --every 1",
         "--every needs times"},
    };
    write_line();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome = shell("%s", cases[i][0]);
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.err, cases[i][1]);
    }
}

const struct test_case test_cases[] = {
    TEST(has_a_column_for_each_signal_and_bit),
    TEST(resamples_on_round_times_and_leaves_gaps_out),
    TEST(a_deadband_counts_from_the_value_printed_last),
    TEST(refuses_what_does_not_go_together),
    {0},
};
