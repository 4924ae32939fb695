#include "tests/analyzer/trace/reading.h"

#include <inttypes.h>
#include <string.h>

static void the_log_form_holds_every_kind_of_frame(void)
{
    EXPECT_STRING(transcribe(SEEDS "candump/line.log", NULL), "1700000000.0001 can0 080#\n"
                                                              "1700000000.00035 can0 18A#030045230100\n"
                                                              "1700000000.00061 can0 20A#0100E8030000\n"
                                                              "1700000000.00087 can0 60A#4000100000000000\n"
                                                              "1700000000.00113 can0 58A#43001000A4010400\n"
                                                              "1700000000.0014 can0 70A#R1\n"
                                                              "1700000000.00165 can1 18FEF100#0102030405060708\n"
                                                              "1700000000.0019 can0 123##0000102030405060708090A0B\n"
                                                              "1700000001.00215 can0 20000004#0020000000000000\n"
                                                              "1700000001.0024 can0 70A#05\n");
    const struct trace_facts facts = facts_of(SEEDS "candump/line.log");
    EXPECT_STRING(facts.format, "candump log");
    EXPECT_INT(facts.resolution, MICROSECOND);
    EXPECT_INT(facts.channel_count, 2);
}

static void other_writers_spell_the_log_otherwise(void)
{
    EXPECT_STRING(transcribe_text("# a comment\n(1.5) vcan0 80#\n(2.123456789)\tvcan0\t18a#0a.0B R\n"
                                  "(3,25) vcan0 0000018A#r\n\nvcan0 070A#05"),
                  "1.5 vcan0 080#\n2.123456789 vcan0 18A#0A0B\n3.25 vcan0 0000018A#R\n- vcan0 70A#05\n");
}

static void the_screen_form_is_read_under_each_option(void)
{
    static const char *const cases[][2] = {
        {"  can0  18A   [2]  03 00\n", "- can0 18A#0300\n"},
        {" (1700000000.000350)  can0  18A   [0] \n", "1700000000.00035 can0 18A#\n"},
        {" (2024-05-17 12:04:45.485261)  can0  18A   [1]  03\n", "1715947485.485261 can0 18A#03\n"},
        {"  can0  TX - -  18A   [2]  23 41                     '#A'\n", "- can0 18A#2341\n"},
        {"  can0  70A   [1]  remote request\n", "- can0 70A#R1\n"},
        {"  can0  RX B -       123  [02]  01 02\n", "- can0 123##00102\n"},
        {"  can0  18A   [2]  00000011 10000000\n", "- can0 18A#0380\n"},
        {"  can0  123   {E}  01 02 03 04 05 06 07 08\n", "- can0 123#0102030405060708\n"},
        {" \x1B[1m\x1B[31m can0\x1B[0m  18A   [1]  03\x1B[0m\n", "- can0 18A#03\n"},
        {"interface = can0, family = 29, type = 3, proto = 1\n<0x18a> [2] 03 00\n", "- 18A#0300\n"},
        {"  can0  20000024   [8]  00 20 00 00 00 00 00 00   ERRORFRAME\n\tcontroller-problem{tx-error-passive}\n"
         "\tno-acknowledgement-on-tx\n",
         "- can0 20000024#0020000000000000\n"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        EXPECT_STRING(transcribe_text(cases[i][0]), cases[i][1]);
    }
}

static void times_since_the_last_frame_are_told_from_times_since_the_start(void)
{
    EXPECT_STRING(
        transcribe_text(" (000.000000) can0 080 [0]\n (000.000300) can0 18A [0]\n (000.019700) can0 080 [0]\n"
                        " (000.000300) can0 18A [0]\n (000.019700) can0 080 [0]\n (000.000300) can0 18A [0]\n"),
        "0 can0 080#\n0.0003 can0 18A#\n0.02 can0 080#\n0.0203 can0 18A#\n0.04 can0 080#\n0.0403 can0 18A#\n");
    EXPECT_STRING(transcribe_text(" (000.000000) can0 080 [0]\n (000.000300) can0 18A [0]\n (000.020000) can0 080 [0]\n"
                                  " (000.019990) can0 18A [0]\n"),
                  "0 can0 080#\n0.0003 can0 18A#\n0.02 can0 080#\n0.01999 can0 18A#\n");
}

static void times_from_a_coarse_clock_are_not_added_up(void)
{
    EXPECT_STRING(transcribe_text(" (000.000000) can0 080 [0]\n (000.020000) can0 080 [0]\n (000.020000) can0 18A [0]\n"
                                  " (000.040000) can0 080 [0]\n (000.040000) can0 18A [0]\n"),
                  "0 can0 080#\n0.02 can0 080#\n0.02 can0 18A#\n0.04 can0 080#\n0.04 can0 18A#\n");
}

static void times_that_never_change_are_added_up(void)
{
    EXPECT_STRING(transcribe_text(" (000.000000) can0 080 [0]\n (000.020000) can0 080 [0]\n (000.020000) can0 080 [0]\n"
                                  " (000.020000) can0 080 [0]\n"),
                  "0 can0 080#\n0.02 can0 080#\n0.04 can0 080#\n0.06 can0 080#\n");
}

static void times_that_jump_keep_the_order_of_the_file(void)
{
    EXPECT_STRING(transcribe_text("(100.000000) can0 001#\n(900.000000) can0 002#\n(099.500000) can0 003#\n"),
                  "100 can0 001#\n900 can0 002#\n99.5 can0 003#\n");
}

static void times_that_are_all_zero_are_no_times(void)
{
    EXPECT_STRING(transcribe_text("(0000000000.000000) can0 001#\n(0000000000.000000) can0 002#\n"),
                  "- can0 001#\n- can0 002#\n");
    EXPECT_INT(facts_of("t").resolution, 0);
    EXPECT_STRING(transcribe_text("(0000000000.000000) can0 001#\n(0000000000.000200) can0 002#\n"),
                  "0 can0 001#\n0.0002 can0 002#\n");
}

static void a_bad_line_is_reported_with_its_number_and_reading_goes_on(void)
{
    static const char *const cases[][2] = {
        {"(1.000000) can0 18A#030", "pairs of hexadecimal digits"},
        {"(1.000000) can0 18A#03G0", "pairs of hexadecimal digits"},
        {"(1.000000) can0 18A#010203040506070809", "too many data bytes"},
        {"(1.000000) can0 18A#03 00", "unexpected text"},
        {"(1.000000) can0 18A#03(1.000000) can0 080#", "pairs of hexadecimal digits"},
        {"(1.000000) can0 800#", "identifier"},
        {"(1.000000) can0 18A", "this is not a valid candump line"},
        {"(1.000000) can0 18A##", "CAN FD flags"},
        {"(1.000000) can0 00123#80:00:00000000#11", "CAN XL"},
        {"(1.00000x) can0 18A#", "timestamp"},
        {"(99999999999.000000) can0 18A#", "timestamp"},
        {"(2024-13-01 10:00:00.000000) can0 18A [0]", "date"},
        {"can0 18A [3] 01 02", "bytes does not match the length"},
        {"can0 18A [2] 01 0", "bytes does not match the length"},
        {"can0 18A [1] 01 02", "unexpected text"},
        {"can0 18A [9] 01 02 03 04 05 06 07 08 09", "too many data bytes"},
        {"DROPCOUNT: dropped 5 CAN frames on 'can0' socket (total drops 5)", "candump lost frames"},
        {"can0: interface down", "the link went down"},
    };
    const char *good = "(1.000000) can0 70A#05\n";
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *result =
            transcribe_text(arena_format(test_arena(), "%s%s%s\n%s%s%s", good, good, cases[i][0], good, good, good));
        EXPECT_CONTAINS(result, "damaged: t:3: ");
        EXPECT_CONTAINS(result, cases[i][1]);
        EXPECT_THAT(count_of(result, "\n") == 6 && count_of(result, "1 can0 70A#05\n") == 5, "%s", result);
    }
}

static void a_last_line_cut_between_two_bytes_is_noticed(void)
{
    EXPECT_CONTAINS(transcribe_text("(1.0) can0 18A#030045\n(2.0) can0 18A#0300"),
                    "damaged: t:2: the last line is cut");
    EXPECT_STRING(transcribe_text("(1.0) can0 18A#0300\n(2.0) can0 18A#0301"), "1 can0 18A#0300\n2 can0 18A#0301\n");
}

/* A blank at the end of each line keeps the reader off its short cut. */
static void the_short_cut_reads_what_the_full_parser_reads(void)
{
    static const char *const endings[] = {"", "", "", "\r", " R", " T\r"};
    static const char strays[] = "8:/@Gg #\xB0";
    struct text logs[2] = {0};
    uint64_t seed = 420;
    for (uint64_t i = 0, time = 0; i < 20000; i++, time += test_random(&seed) % 3000) {
        struct label line = label_format("(%" PRIu64 ".%06" PRIu64 ") can%d %03X#", 1700000000 + time / 1000000,
                                         time % 1000000, i % 50 == 0, (unsigned)(test_random(&seed) % 0x800));
        for (uint64_t count = test_random(&seed) % 9; count > 0; count--) {
            label_append(&line, i % 2 == 0 ? "%02X" : "%02x", (unsigned)(test_random(&seed) % 256));
        }
        if (i % 7 == 6) {
            line.text[1 + test_random(&seed) % (strlen(line.text) - 1)] = strays[test_random(&seed) % strlen(strays)];
        }
        const char *ending = endings[test_random(&seed) % COUNT_OF(endings)];
        text_format(&logs[0], "%s%s\n", line.text, ending);
        text_format(&logs[1], "%s%s \n", line.text, ending);
    }
    const char *quick = transcribe_text(logs[0].data);
    EXPECT(strcmp(quick, transcribe_text(logs[1].data)) == 0);
    EXPECT(count_of(quick, " can0 ") > 15000);
    text_free(&logs[0]);
    text_free(&logs[1]);
}

const struct test_case test_cases[] = {
    TEST(the_log_form_holds_every_kind_of_frame),
    TEST(other_writers_spell_the_log_otherwise),
    TEST(the_screen_form_is_read_under_each_option),
    TEST(times_since_the_last_frame_are_told_from_times_since_the_start),
    TEST(times_from_a_coarse_clock_are_not_added_up),
    TEST(times_that_never_change_are_added_up),
    TEST(times_that_jump_keep_the_order_of_the_file),
    TEST(times_that_are_all_zero_are_no_times),
    TEST(a_bad_line_is_reported_with_its_number_and_reading_goes_on),
    TEST(a_last_line_cut_between_two_bytes_is_noticed),
    TEST(the_short_cut_reads_what_the_full_parser_reads),
    {0},
};
