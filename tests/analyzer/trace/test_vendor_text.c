/* Vector's ASC, PEAK's TRC and IXXAT's CSV. */
#include "tests/analyzer/trace/reading.h"

#define MAY_17_NOON (INT64_C(1715947485) * SECOND + 485 * MILLISECOND) /* 2024-05-17 12:04:45.485 UTC */

static void expect_damage(const char *header, const char *const cases[][2], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const char *result = transcribe_text(arena_format(test_arena(), "%s\n%s\n", header, cases[i][0]));
        EXPECT_CONTAINS(result, "damaged: t:2: ");
        EXPECT_CONTAINS(result, cases[i][1]);
        EXPECT_INT(count_of(result, "\n"), 1);
    }
}

static void asc_gives_frames_and_errors_and_passes_over_other_events(void)
{
    EXPECT_STRING(transcribe(SEEDS "asc/line.asc", NULL), "0.0001 1 080#\n"
                                                          "0.00035 1 18A#030045230100\n"
                                                          "0.00061 1 20A#0100\n"
                                                          "0.0014 1 70A#R1\n"
                                                          "0.00165 2 18FEF100#0102030405060708\n"
                                                          "0.0019 1 123##0000102030405060708090A0B\n"
                                                          "0.002 1 20000088#0000040200000000\n"
                                                          "0.0021 1 200000A8#0000801900000000\n"
                                                          "0.00215 1 20000204#0030000000008000\n");
    EXPECT_STRING(facts_of(SEEDS "asc/line.asc").format, "Vector ASC");
}

static void asc_needs_no_trigger_block_and_no_header(void)
{
    EXPECT_STRING(transcribe_text("base hex  timestamps absolute\n 0.5 1 18A Rx d 1 03\n"), "0.5 1 18A#03\n");
    EXPECT_STRING(transcribe_text(" 0.5 1 18A Rx d 1 03\n 0.6 CANFD Start of measurement\n"), "0.5 1 18A#03\n");
}

static void asc_honours_the_base_and_adds_times_only_when_told(void)
{
    EXPECT_STRING(transcribe_text("base dec\n 1.0 1 394 Rx d 1 16\n 2.0 1 128 Rx d 0\n"), "1 1 18A#10\n2 1 080#\n");
    EXPECT_STRING(transcribe_text("base hex timestamps relative\n 1.0 1 18A Rx d 0\n 0.5 SV: 1 0 1 ::x = 1\n"
                                  " 0.25 1 80 Rx d 0\n"),
                  "1 1 18A#\n1.75 1 080#\n");
}

static void asc_channels_may_have_names(void)
{
    EXPECT_STRING(transcribe_text("base hex\n1.0 CAN1 18A Rx d 1 03\n2.0 Li 2d Tx 1 03\n"), "1 CAN1 18A#03\n");
}

static void asc_has_classic_frames_in_its_fd_lines(void)
{
    EXPECT_STRING(transcribe_text("1.0 CANFD 1 Rx 18a 0 0 2 2 03 00 130000 68 200000 0 0 0 0 0\n"
                                  "2.0 CANFD 1 Rx 70a 0 0 1 0 130000 68 200010 0 0 0 0 0\n"
                                  "3.0 CANFD 1 Rx 18a 0 0 2 2 03 00 130000 68 201000 0 0 0 0 0\n"),
                  "1 1 18A#0300\n2 1 70A#R1\n3 1 18A##00300\n");
}

static void asc_dates_come_in_english_and_german(void)
{
    static const struct {
        const char *date;
        int64_t time;
    } cases[] = {
        {"Fri May 17 12:04:45.485 pm 2024", MAY_17_NOON},
        {"Fri May 17 12:04:45.485 am 2024", MAY_17_NOON - SECOND * 12 * 3600},
        {"Fri May 17 01:04:45.485 PM 2024", MAY_17_NOON + SECOND * 3600},
        {"Fre Mai 17 13:04:45.485 2024", MAY_17_NOON + SECOND * 3600},
        {"Son M\xE4r 17 12:04:45.485 2024", MAY_17_NOON - SECOND * 61 * 86400},
        {"unknown", 0},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_file("t", label_format("date %s\nbase hex\n", cases[i].date).text);
        EXPECT_INT(facts_of("t").start_time, cases[i].time);
    }
}

static void asc_reports_what_began_as_a_frame(void)
{
    static const char *const cases[][2] = {
        {"1.0 1 18A Rx d 3 01 02", "bytes does not match the length"},
        {"1.0 1 18A Rx d 2 01 0", "bytes does not match the length"},
        {"1.0 1 18A Rx d 1 01 02", "bytes does not match the length"},
        {"1.0 1 18A Rx d", "length"},
        {"1.0 1 18A R", "direction"},
        {"1.0 1", "direction"},
        {"1.0 1 SawStatus Rx d 1 01", "identifier"},
        {"1.0 1 3FFFFFFFx Rx d 0", "identifier"},
        {"1.0 CANFD 1 Rx 18A 1 0 f 65", "length"},
        {"1.0 CANXL 1 Rx XLFF 0 0 123", "CAN XL"},
        {"Rx d 1 01", "this is not a valid line of an ASC file"},
    };
    expect_damage("base hex", cases, COUNT_OF(cases));
}

static void bytes_beyond_a_classic_frame_are_reported_and_the_frame_is_kept(void)
{
    static const char *const texts[] = {"1.0 1 18A Rx d 9 01 02 03 04 05 06 07 08 09\n",
                                        "1) 1000.0 1 Rx 018A - 9 01 02 03 04 05 06 07 08 09\n"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        EXPECT_CONTAINS(transcribe_text(texts[i]), "damaged: t:1: a classic frame has at most 8 bytes");
        EXPECT_CONTAINS(transcribe_text(texts[i]), "\n1 1 18A#0102030405060708\n");
    }
}

static void trc_has_data_and_remote_frames_in_every_version(void)
{
    static const char *const cases[][2] = {
        {";#####\n 1) 1500 018A 2 03 00\n 2) 1501 0000070A 1 RTR\n", "1.5 18A#0300\n1.501 0000070A#R1\n"},
        {";$FILEVERSION=1.1\n 1) 1500.1 Rx 018A 2 03 00 \n 2) 1501.0 Tx 070A 1 RTR\n",
         "1.5001 18A#0300\n1.501 70A#R1\n"},
        {";$FILEVERSION=1.2\n 1) 1500.123 2 Rx 018A 1 03\n 2) 1501.000 2 Rx 070A 1 RTR\n",
         "1.500123 2 18A#03\n1.501 2 70A#R1\n"},
        {";$FILEVERSION=1.3\n 1) 1500.000 1 Rx 018A - 1 03\n 2) 1501.000 1 Rx 070A - 1 RTR\n",
         "1.5 1 18A#03\n1.501 1 70A#R1\n"},
        {";$FILEVERSION=2.0\n 1 1500.000 DT 018A Rx 1 03\n 2 1501.000 RR 070A Rx 1\n 3 1502.000 ST Rx 00 00 00 10\n",
         "1.5 18A#03\n1.501 70A#R1\n1.502 20000040#0000000000000000\n"},
        {";$FILEVERSION=2.1\n;$COLUMNS=O,T,I,d,l,D\n1500.000 FD 018A Rx 1 03\n1501.000 RR 070A Rx 1\n",
         "1.5 18A##003\n1.501 70A#R1\n"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        EXPECT_STRING(transcribe_text(cases[i][0]), cases[i][1]);
    }
}

static void trc_events_become_error_frames(void)
{
    EXPECT_STRING(transcribe(SEEDS "trc/version-2.trc", NULL), "0.0001 1 080#\n"
                                                               "0.00035 1 18A#030045230100\n"
                                                               "0.0014 1 70A#R1\n"
                                                               "0.0019 2 18FEF100##0000102030405060708090A0B\n"
                                                               "0.002 1 20000288#0000041900000008\n"
                                                               "0.0022 1 20000040#0000000000000000\n");
    EXPECT_INT(facts_of(SEEDS "trc/version-2.trc").start_time, MAY_17_NOON);
    EXPECT_STRING(transcribe_text("1) 3 FFFFFFFF 4 00 00 00 08 -- -- -- -- BUSHEAVY\n2) 4 0002 4 ERROR 00 0A 01 80\n"
                                  "3) 5.0 Warng FFFFFFFF 4 00 00 00 00\n"),
                  "0.003 20000004#000C000000000000\n0.004 20000288#0000820A00008001\n");
}

static void trc_reports_bad_lines(void)
{
    static const char *const cases[][2] = {
        {"1 1.000 DT 1 018A Rx - 2 01", "bytes does not match the length"},
        {"1 1.000 DT 1 018A Rx - 1 01 02", "unexpected text"},
        {"1 1.000 DT 1 018A Rx -", "length"},
        {"1 1.000 DT 1 018G Rx - 0", "identifier"},
        {"1 1.000 XL 1 018A Rx - 0", "type"},
        {"1 1.000 ER 1 - Rx - 5 04", "bytes does not match the length"},
        {"1", "this is not a valid line of a TRC file"},
    };
    expect_damage(";$FILEVERSION=2.1", cases, COUNT_OF(cases));
}

static void ixxat_files_are_read_by_their_headings(void)
{
    EXPECT_STRING(transcribe(SEEDS "ixxat/minimon.csv", NULL),
                  "140.66 080#\n140.67 18A#030045230100\n140.68 70A#R1\n140.69 18FEF100#0102\n");
    EXPECT_INT(facts_of(SEEDS "ixxat/minimon.csv").bit_rate, 250000);
    EXPECT_INT(facts_of(SEEDS "ixxat/minimon.csv").resolution, 10 * MILLISECOND);
    EXPECT_STRING(transcribe(SEEDS "ixxat/analyser.csv", NULL),
                  "183.521 CAN-1 60A#4000100000000000\n183.522 CAN-2 18FEF100#222C\n");
    EXPECT_STRING(transcribe_text("Data (dec)\tID (dec)\tTime (rel)\n3 255\t394\t0.5\n16\t1802\t0.25\n"),
                  "0.5 18A#03FF\n0.75 70A#10\n");
}

static void ixxat_files_survive_a_spreadsheet(void)
{
    EXPECT_STRING(
        transcribe_text("Line 3;;;;\nTime;Identifier (hex);Format;Flags;Data (hex)\n02:20,7;70A;Std;;5\n;;;;\n"
                        "02:20,8;80;Std;;\n"),
        "140.7 70A#05\n140.8 080#\n");
}

static void ixxat_reports_bad_rows_and_overruns(void)
{
    static const char *const cases[][2] = {
        {"\"00:00:01.00\";\"18A\";\"Std\";\"\";\"01 02", "quotation mark"},
        {"\"00:00:01.00\";\"18A\";\"Std\"", "cells are missing"},
        {"00:00:01.00;18A;Std;;01 2", "list of bytes"},
        {"00:00:01.00;1000;Std;;01", "identifier"}, /* a spreadsheet's idea of 1E3 */
        {"00:00:01.00;70A;Std;Rtr;Remote", "remote request"},
        {"noon;18A;Std;;01", "time"},
        {"Overruns: 3", "lost frames"},
    };
    expect_damage("Time;Identifier (hex);Format;Flags;Data (hex)", cases, COUNT_OF(cases));
}

const struct test_case test_cases[] = {
    TEST(asc_gives_frames_and_errors_and_passes_over_other_events),
    TEST(asc_needs_no_trigger_block_and_no_header),
    TEST(asc_honours_the_base_and_adds_times_only_when_told),
    TEST(asc_channels_may_have_names),
    TEST(asc_has_classic_frames_in_its_fd_lines),
    TEST(asc_dates_come_in_english_and_german),
    TEST(asc_reports_what_began_as_a_frame),
    TEST(bytes_beyond_a_classic_frame_are_reported_and_the_frame_is_kept),
    TEST(trc_has_data_and_remote_frames_in_every_version),
    TEST(trc_events_become_error_frames),
    TEST(trc_reports_bad_lines),
    TEST(ixxat_files_are_read_by_their_headings),
    TEST(ixxat_files_survive_a_spreadsheet),
    TEST(ixxat_reports_bad_rows_and_overruns),
    {0},
};
