/* --from and --to, in each command that takes them. */
#include "analyzer/trace/frame_time.h"
#include "support/calendar.h"
#include "tests/harness/harness.h"

#include <stdlib.h>

#define BERLIN "export TZ='CET-1CEST,M3.5.0,M10.5.0/3'; "

/* A frame at each full hour from 22:00 on 28 March 2026. The clocks go from 02:00 to 03:00 in that night. */
static void write_night(void)
{
    struct text log = {0};
    for (int hour = 0; hour < 30; hour++) {
        text_format(&log, "(%d.000000) can0 123#%02d\n", 1774731600 + hour * 3600, hour);
    }
    write_file("night.log", text_string(&log));
    text_free(&log);
}

static void times_of_day_pass_midnight_and_a_change_of_the_clocks(void)
{
    static const char *const cases[][2] = {
        {"--from 23:00 --to 01:00", "01 02 03 "},
        {"--from 03:00 --to 04:00:00.5", "04 05 "},
        {"--from 20:00 --to 22:30", "00 "},
        {"--to 0:00", "00 01 02 "},
        {"--from 21:30 --to +3600", "00 01 "},
        {"--from 20:00 --to 2026-03-29T21:00", "21 22 "},
        {"--from '2026-03-29 23:00' --to 24:00", "24 25 "},
        {"--from 2026-03-30 --to 01:00", "25 26 "},
        {"--from 7200 --to 1774742400s", "02 03 "},
    };
    write_night();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        EXPECT_STRING(shell(BERLIN "cia420 decode night.log %s | awk '{printf \"%%s \", $NF}'", cases[i][0]).out,
                      cases[i][1]);
    }
}

static void the_start_date_of_a_vendors_file_gives_the_time_of_day(void)
{
    write_file("t.asc", "date Thu Mar 05 11:59:59.500 pm 2026\nbase hex timestamps absolute\n"
                        "0.1 1 80 Rx d 0\n1.0 1 80 Rx d 0\n70.0 1 80 Rx d 0\n");
    EXPECT_STRING(shell(BERLIN "cia420 decode t.asc --from 00:00 --to 00:01").out,
                  "2026-03-06 00:00:00.500000  080  SYNC\n");
    EXPECT_STRING(shell("cia420 decode t.asc --from 1 --to 1").out, "   1.000000  080  SYNC\n");
    EXPECT_CONTAINS(shell("cia420 decode t.asc --to 0.1 --clock --format jsonl").out,
                    "\"clock\":\"2026-03-05 23:59:59.600000\"");
    EXPECT_STRING(shell("cia420 decode t.asc --to 0.1 --clock --format csv | cut -d, -f1,17").out,
                  "time,clock\n0.100000,2026-03-05 23:59:59.600000\n");
}

static void a_window_that_cannot_be_read_or_is_empty_is_explained(void)
{
    static const char *const bad[] = {"3:60", "25:00", "03:12pm", "2026-02-30", "2026-03-05T", "1,5", "-1", ""};
    write_night();
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        const struct outcome outcome = shell("cia420 analyze night.log --from='%s'", bad[i]);
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.err, "--from needs seconds (12.5, +12.5), a time of day");
    }
    struct outcome outcome = shell(BERLIN "cia420 analyze night.log --from 03:10 --to 03:15");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "no frame between --from and --to; choose times from 2026-03-28 22:00:00.000 "
                                 "to 2026-03-30 04:00:00.000");
    write_file("t.log", "(1.0) can0 080#\n");
    outcome = shell("cia420 decode t.log --from 03:10");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "t.log does not contain the time of day; give --from and --to in seconds");
}

static void earlier_frames_teach_the_decoder_and_are_not_judged(void)
{
    write_file("t.log", "(1.0) can0 60A#2300180181020000\n(1.1) can0 58A#6000180100000000\n"
                        "(2.0) can0 281#01\n(4.9) can0 70A#05\n(5.0) can0 281#010005000000\n(9.0) can0 281#01\n");
    EXPECT_STRING(shell("cia420 decode t.log --device 10=saw --from 4 --to 6").out,
                  "   4.900000  70A  heartbeat  saw 10  Operational\n"
                  "   5.000000  281  TPDO1      saw 10  status: ready  counter 5\n");
    EXPECT_INT(shell("cia420 analyze t.log --device 10=saw --from 4 --to 6").status, 0);
    EXPECT_INT(shell("cia420 analyze t.log --device 10=saw --from 4").status, 1);
    EXPECT_INT(shell("cia420 analyze t.log --device 10=saw --to 6").status, 1);
}

static void a_bus_and_a_pipe_end_with_the_window(void)
{
    EXPECT_STRING(shell("cia420 decode --bus sim:line --duration 1h --from +1 --to +1.1 --kind sync | wc -l").out,
                  "5\n");
    EXPECT_STRING(
        shell("(echo '(1.0) can0 080#'; yes '(9.0) can0 080#') | timeout 60 cia420 decode - --to 2; echo $?").out,
        "   1.000000  080  SYNC\n0\n");
}

static void a_frame_time_reads_as_the_time_of_day_where_there_is_one(void)
{
    setenv("TZ", "CET-1", 1);
    tzset();
    EXPECT_STRING(frame_time_text(0, 0, 1772676727001 * MILLISECOND).text, "03:12:07.001");
    EXPECT_STRING(frame_time_text(1772668800 * SECOND, 0, 7927001 * MILLISECOND).text, "03:12:07.001");
    EXPECT_STRING(frame_time_text(0, 5 * SECOND, 7932001 * MILLISECOND).text, "7927.001 s");
    EXPECT_STRING(frame_date_text(0, 1772676727 * SECOND, 0).text, "2026-03-05 03:12:07");
}

const struct test_case test_cases[] = {
    TEST(times_of_day_pass_midnight_and_a_change_of_the_clocks),
    TEST(the_start_date_of_a_vendors_file_gives_the_time_of_day),
    TEST(a_window_that_cannot_be_read_or_is_empty_is_explained),
    TEST(earlier_frames_teach_the_decoder_and_are_not_judged),
    TEST(a_bus_and_a_pipe_end_with_the_window),
    TEST(a_frame_time_reads_as_the_time_of_day_where_there_is_one),
    {0},
};
