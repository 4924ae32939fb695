/* The logs of SavvyCAN, python-can, CanKing and BUSMASTER, start dates, and files that lack their header. */
#include "tests/analyzer/trace/reading.h"

#define MARCH_5 (INT64_C(1772668800) * SECOND) /* 2026-03-05 00:00 UTC */
#define HOURS(count) ((count)*HOUR)
#define SAVVY "Time Stamp,ID,Extended,Dir,Bus,LEN,D1,D2,D3,D4,D5,D6,D7,D8\n"
#define PYTHON "timestamp,arbitration_id,extended,remote,error,dlc,data\n"
#define KVASER "Chn Identifier Flg   DLC  D0...1...2...3...4...5...6..D7       Time     Dir\n"
#define SESSION(start, base, mode)                                                                            \
    "***BUSMASTER Ver 3.2.2***\n***[START LOGGING SESSION]***\n***START DATE AND TIME " start "***\n***" base \
    "***\n***" mode " MODE***\n"
#define BUSMASTER SESSION("5:3:2026 9:0:0:45", "HEX", "SYSTEM")

static void savvycan_csv_is_read_in_each_layout(void)
{
    EXPECT_STRING(transcribe(SEEDS "logs/savvycan-csv.csv", NULL),
                  "0.1 0 70A#00\n0.11 0 60A#4000100000000000\n0.112 0 58A#43001000A4010000\n");
    EXPECT_STRING(transcribe_text("Time Stamp,ID,Extended,Bus,LEN,D1,D2,D3,D4,D5,D6,D7,D8\n"
                                  "1700000000000250,0000018A,true,1,2,13,10,00,00,00,00,00,00,\n"),
                  "1700000000.00025 1 0000018A#1310\n");
    EXPECT_STRING(transcribe_text("Time Stamp;ID;Extended;Dir;Bus;LEN;D1\n5;80;FALSE;Rx;0;1;5\n;;;\n"),
                  "0.000005 0 080#05\n");
    EXPECT_STRING(transcribe_text("ID,Data Bytes\n0000070A,05 \n00000080,\n"), "- 70A#05\n- 080#\n");
    EXPECT_CONTAINS(transcribe_text(SAVVY "1,0000018A,false,Rx,0,2,13,1"), "cut off");
}

static void savvycan_asc_has_no_damage(void)
{
    EXPECT_STRING(transcribe(SEEDS "asc/savvycan-header.asc", NULL),
                  "0 1 70A#05\n0.02 1 080#\n0.021 1 70A#R1\n1234.021 1 18A#1310\n");
    EXPECT_INT(facts_of(SEEDS "asc/savvycan-header.asc").start_time, MARCH_5 + HOURS(9) + 307005 * MILLISECOND);
}

/* python-can 4.1 wrote the files with every kind of frame. */
static void python_can_is_read_as_csv_and_as_text(void)
{
    EXPECT_STRING(transcribe(SEEDS "logs/python-can.csv", NULL), "1700000000.123 70A#00\n"
                                                                 "1700000000.133 60A#4000100000000000\n"
                                                                 "1700000000.135 58A#43001000A4010000\n");
    EXPECT_STRING(transcribe(SEEDS "logs/python-can-kinds.csv", NULL), "1700000000.123 70A#05\n"
                                                                       "1700000000.133 70A#R1\n"
                                                                       "1700000000.135 18FEF100#61623132\n"
                                                                       "1700000000.2 123##0000102030405060708090A0B\n"
                                                                       "1700000000.3 20000004#0020000000000000\n"
                                                                       "1700000000.4 080#\n");
    EXPECT_STRING(transcribe(SEEDS "logs/python-can.txt", NULL), "1700000000.123 can0 70A#05\n"
                                                                 "1700000000.133 can0 70A#R1\n"
                                                                 "1700000000.135 can1 18FEF100#61623132\n"
                                                                 "1700000000.2 can0 123##0000102030405060708090A0B\n"
                                                                 "1700000000.3 can0 20000004#0020000000000000\n"
                                                                 "1700000000.4 can0 080#\n");
    EXPECT_STRING(transcribe_text(PYTHON "2.5e-05,0x80,0,0,0,0,\n1700000000.1329999,0x0,0,0,1,0,\n"),
                  "0.000025 080#\n1700000000.133 20000080#0000000000000000\n");
    EXPECT_STRING(transcribe_text("Can Logger (Started on 2023)\nTimestamp: 1.500000   ID: 070a   S   DLC:  1   7f\n"),
                  "1.5 70A#7F\n");
}

static void canking_is_read_in_either_base(void)
{
    EXPECT_STRING(transcribe(SEEDS "logs/kvaser.txt", NULL),
                  "0.1 0 70A#00\n0.11 0 60A#4000100000000000\n0.112 0 58A#43001000A4010000\n");
    EXPECT_STRING(transcribe_text(KVASER " 0  00000181     1  11   1.0 R\n 1  00002102 X   1  60   2.0 R\n"
                                         " 0  0000070A  R  1       3.0 T\n 0  00000000  ErrorFrame  4.0 R\n"
                                         "Logging stopped.\n"),
                  "1 0 181#11\n2 1 00002102#60\n3 0 70A#R1\n4 0 20000080#0000000000000000\n");
    EXPECT_STRING(transcribe_text(KVASER " 0   128  0   1.0 R\n 0   394  3  19 164   5   2.0 R\n 0 394 1 19 3.0 R\n"),
                  "1 0 080#\n2 0 18A#13A405\n3 0 18A#13\n");
    EXPECT_STRING(transcribe_text(KVASER " 0 080 0 0.5 R\n 0 080 0 0.1 R\n 0 080 0 0.5 R\n 0 080 0 0.1 R\n"),
                  "0.5 0 080#\n0.6 0 080#\n1.1 0 080#\n1.2 0 080#\n");
}

static void busmaster_is_read_in_each_base_and_time_mode(void)
{
    EXPECT_STRING(transcribe(SEEDS "logs/busmaster.log", NULL),
                  "32400.1 1 70A#00\n32400.11 1 60A#4000100000000000\n32400.112 1 58A#43001000A4010000\n");
    EXPECT_INT(facts_of(SEEDS "logs/busmaster.log").start_time, MARCH_5);
    EXPECT_STRING(transcribe_text(SESSION("5:3:2026 9:0:0:45", "DEC", "RELATIVE") "00:00:01:0000 Rx 1 394 x 2 019 164\n"
                                                                                  "00:00:00:0005 Tx 2 1802 sr 1\n"),
                  "1 1 0000018A#13A4\n1.0005 2 70A#R1\n");
    EXPECT_INT(facts_of("t").start_time, MARCH_5 + HOURS(9) + 45 * MILLISECOND);
    write_file("t", SESSION("5:3:2026 9:0:0:0", "HEX", "ABSOLUTE") "02:00:00:0000 Rx 1 0x080 s 0\n");
    EXPECT_INT(facts_of("t").start_time, MARCH_5 + HOURS(7));
}

static void busmaster_passes_midnight_and_joins_sessions(void)
{
    EXPECT_STRING(transcribe_text(BUSMASTER "23:59:59:000 Rx 1 0x080 s 0\n00:00:01:500 Rx 1 0x080 s 0\n"),
                  "86399 1 080#\n86401.5 1 080#\n");
    write_file("t", BUSMASTER "33:00:00:1000 Rx 1 0x080 s 0\n");
    EXPECT_INT(facts_of("t").start_time, MARCH_5 - HOURS(24));
    EXPECT_STRING(transcribe_text(BUSMASTER "09:00:01:0000 Rx 1 0x080 s 0\n" SESSION(
                      "6:3:2026 8:0:0:0", "HEX", "SYSTEM") "08:00:01:0000 Rx 1 0x080 s 0\n"),
                  "32401 1 080#\n115201 1 080#\n");
}

static void damaged_lines_are_named_with_their_cause(void)
{
    static const char *const cases[][2] = {
        {SAVVY "1.7E+15,80,false,Rx,0,0\n", "t:2: the time is not"},
        {SAVVY "\"100,000\",80,false,Rx,0,0\n", "t:2: the time is not"},
        {SAVVY "1,1.00E+05,false,Rx,0,0\n", "t:2: the identifier is not"},
        {SAVVY "1,80,false,Rx,0,12,00,00,00,00,00,00,00,00,\n", "t:2: the number of data bytes does not match"},
        {PYTHON "1.0,0x80,0,0,0,2,AA==\n", "t:2: the number of data bytes does not match"},
        {PYTHON "1.0,0x80,0,0,0,1,A?==\n", "t:2: the data is not Base64"},
        {PYTHON "1.0,0x80,0,0\n", "t:2: the identifier, flags and length"},
        {"Timestamp: 1.0  ID: 070a  S Rx  DL:  2  05\n", "t:1: the number of data bytes does not match"},
        {KVASER " 0 0000018A 2 13 1.0 R\n", "t:2: the number of data bytes does not match"},
        {KVASER " 0 0000018A Q 1 13 1.0 R\n", "t:2: a flag is neither"},
        {KVASER " 0 0000018A 2 13 10 1.0", "t:2: the last line is cut off"},
        {BUSMASTER "09:00:00:0000 Rx 1 0x18A s 2 13\n", "t:6: the number of data bytes does not match"},
        {BUSMASTER "09:00:00:0000 Rx 1 0x18A q 0\n", "t:6: the frame type"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        EXPECT_CONTAINS(transcribe_text(cases[i][0]), cases[i][1]);
    }
}

static void a_file_without_its_header_says_what_is_missing(void)
{
    static const char *const cases[][2] = {
        {"      1      1059.900 DT 1      0300 Rx -  1    00\n", "PEAK TRC"},
        {"      1      1059.900 DT     0300 Rx 1  00", "PEAK TRC"},
        {"\"00:02:20.66\";\"70A\";\"Std\";\"\";\"05 \"\n", "IXXAT CSV"},
        {"100000,0000070A,false,Rx,0,1,00,\n", "SavvyCAN CSV"},
        {"1700000000.123,0x70a,0,0,0,1,AA==\n", "python-can CSV"},
        {" 0    0000070A         1  00      0.100000 R\n", "Kvaser CanKing"},
        {"09:00:00:1000 Rx 1 0x70A s 1 00\n", "BUSMASTER log"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        EXPECT_CONTAINS(transcribe_text(cases[i][0]),
                        label_format("t looks like %s without its header", cases[i][1]).text);
    }
}

static void an_asc_without_its_header_may_have_relative_times(void)
{
    EXPECT_STRING(transcribe_text("0.019 1 80 Rx d 0\n0.001 1 18A Rx d 0\n0.019 1 80 Rx d 0\n0.001 1 18A Rx d 0\n"),
                  "0.019 1 080#\n0.02 1 18A#\n0.039 1 080#\n0.04 1 18A#\n");
    EXPECT_STRING(facts_of("t").format, "Vector ASC, times taken as relative");
    EXPECT_STRING(transcribe_text("7.002 1 80 Rx d 0\n7.001 2 80 Rx d 0\n7.004 1 80 Rx d 0\n7.003 2 80 Rx d 0\n"),
                  "7.002 1 080#\n7.001 2 080#\n7.004 1 080#\n7.003 2 080#\n");
}

static void start_dates_are_those_of_the_first_frame_and_not_of_the_export(void)
{
    static const struct {
        const char *content;
        int64_t start;
    } cases[] = {
        {"date Fri Mar 06 01:00:00.000 PM 2026\nbase hex timestamps absolute\n"
         "Begin Triggerblock Thu Mar 05 03:00:00.5 AM 2026\n 0.000000 Start of measurement\n",
         HOURS(3) + SECOND / 2},
        {"date Thu Mar 05 03:00:00 am 2026\nbase hex timestamps absolute\n"
         "Begin Triggerblock Thu Mar 05 04:00:00 am 2026\n 3595.0 1 80 Rx d 0\n",
         HOURS(3)},
        {";   Start time: 05.03.2026 03:00:00.500\n 1) 1841 0001 0\n", HOURS(3) + SECOND / 2},
        {";$FILEVERSION=2.1\n;$STARTTIME=46086.10800500\n;   Start time: 2026-03-05 03:00:00.500000\n",
         HOURS(3) + SECOND / 2},
        {";$FILEVERSION=2.1\n;$STARTTIME=46086.125\n;   Start time: 3/5/2026 03:00:00.000.0\n", HOURS(3)},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_file("t", cases[i].content);
        EXPECT_INT(facts_of("t").start_time, MARCH_5 + cases[i].start);
    }
}

const struct test_case test_cases[] = {
    TEST(savvycan_csv_is_read_in_each_layout),
    TEST(savvycan_asc_has_no_damage),
    TEST(python_can_is_read_as_csv_and_as_text),
    TEST(canking_is_read_in_either_base),
    TEST(busmaster_is_read_in_each_base_and_time_mode),
    TEST(busmaster_passes_midnight_and_joins_sessions),
    TEST(damaged_lines_are_named_with_their_cause),
    TEST(a_file_without_its_header_says_what_is_missing),
    TEST(an_asc_without_its_header_may_have_relative_times),
    TEST(start_dates_are_those_of_the_first_frame_and_not_of_the_export),
    {0},
};
