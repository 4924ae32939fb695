/* What all formats share: recognition, gzip, encodings, pipes, channels and limits. */
#include "support/file.h"
#include "tests/analyzer/trace/building.h"
#include "tests/analyzer/trace/reading.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define HEARTBEAT "(1.000000) can0 70A#05"

enum {
    TEXT_FORMATS = 4,
    MEMORY_CAP = 32 << 20,
};

/* The text formats first. */
static const char *const recordings[] = {
    SEEDS "candump/line.log", SEEDS "asc/line.asc",   SEEDS "trc/version-2.trc",   SEEDS "ixxat/minimon.csv",
    SEEDS "blf/zlib.blf",     SEEDS "blf/stored.blf", SEEDS "pcap/socketcan.pcap", SEEDS "pcapng/big-endian.pcapng",
};

static void expect_alike(const char *path, const char *filter)
{
    EXPECT_INT(shell("(%s) <'%s' >variant", filter, path).status, 0);
    const char *result = transcribe("variant", NULL);
    EXPECT_THAT(strcmp(result, transcribe(path, NULL)) == 0, "%s through %s gives %s", path, filter, result);
}

static void every_format_may_be_gzipped_also_in_several_members(void)
{
    for (size_t i = 0; i < COUNT_OF(recordings); i++) {
        expect_alike(recordings[i], "gzip");
        expect_alike(recordings[i], "dd bs=101 count=1 status=none | gzip; gzip; head -c 100 /dev/zero");
    }
}

static void text_may_be_saved_as_any_system_saves_it(void)
{
    static const char *const filters[] = {
        "sed 's/$/\\r/'",
        "tr '\\n' '\\r'",
        "head -c -1",
        "sed G",
        "printf '\\357\\273\\277'; cat",
        "iconv -t utf-16",
        "iconv -t utf-16le",
        "iconv -t utf-16be",
        "iconv -t utf-32",
        "iconv -t utf-16 | gzip",
        "sed 's/ /\\xc2\\xa0/g'",
        "sed 's/.*/\\x1b[1;32m&\\x1b[0m/'",
        "cat; printf '\\032'",
    };
    for (size_t i = 0; i < TEXT_FORMATS; i++) {
        for (size_t k = 0; k < COUNT_OF(filters); k++) {
            expect_alike(recordings[i], filters[k]);
        }
    }
}

static void expect_alike_from_a_pipe(const char *path)
{
    struct text content = {0};
    struct text transcript = {0};
    struct error error;
    int ends[2];
    REQUIRE(file_read(path, 1 << 20, &content, &error) && pipe(ends) == 0);
    struct trace *trace = trace_open(label_format("/dev/fd/%d", ends[0]).text, NULL, &error);
    REQUIRE(trace != NULL);
    EXPECT(trace_facts(trace)->live);
    trace_set_deadline(trace, 0);
    for (size_t i = 0; i < content.length; i++) {
        REQUIRE(write(ends[1], content.data + i, 1) == 1 && transcribe_available(trace, &transcript));
    }
    EXPECT_STRING(text_string(&transcript), transcribe(path, NULL)); /* all of it before the pipe is closed */
    close(ends[1]);
    EXPECT(!transcribe_available(trace, &transcript));
    EXPECT_LACKS(text_string(&transcript), "damaged");
    close(ends[0]);
    trace_close(trace);
    text_free(&content);
    text_free(&transcript);
}

static void a_pipe_may_stall_at_any_byte(void)
{
    for (size_t i = 0; i < COUNT_OF(recordings); i++) {
        expect_alike_from_a_pipe(recordings[i]);
        shell("gzip <'%s' >packed", recordings[i]);
        expect_alike_from_a_pipe("packed");
    }
}

static void a_channel_can_be_chosen_and_a_wrong_one_is_answered_with_the_right_ones(void)
{
    EXPECT_STRING(transcribe(SEEDS "candump/line.log", "can1"), "1700000000.00165 can1 18FEF100#0102030405060708\n");
    EXPECT_STRING(transcribe(SEEDS "blf/zlib.blf", "2"), "0.0019 2 18FEF100##0000102030405060708090A0B\n");
    EXPECT_CONTAINS(transcribe(SEEDS "asc/line.asc", "can0"), "line.asc has no channel 'can0'; it has 1, 2\n");
    EXPECT_CONTAINS(transcribe(SEEDS "ixxat/minimon.csv", "1"), "has no channel '1'; it names none\n");
    shell("for i in $(seq 70); do echo \"(1.0) can$i 080#\"; done >t");
    EXPECT_CONTAINS(transcribe("t", NULL),
                    "1 can64 080#\nfailed: t has more than 64 channels; split it into files with fewer channels\n");
}

static void what_is_no_recording_is_named(void)
{
    EXPECT_STRING(transcribe("absent", NULL), "failed: cannot read absent: No such file or directory\n");
    EXPECT_STRING(transcribe(".", NULL), "failed: cannot read .: Is a directory\n");
    EXPECT_STRING(transcribe_text(""), "failed: t is empty\n");
    EXPECT_STRING(transcribe_text("\r\n \r\n"), "failed: t is empty\n");
    EXPECT_CONTAINS(transcribe_text("PK\3\4 and so on"), "failed: t is a zip archive");
    EXPECT_CONTAINS(transcribe_text("time,id,data\n1.0,18A,00\n"), "failed: t is not a recording in a known format");
    EXPECT_CONTAINS(transcribe(SOURCE_DIR "/examples/saw.eds", NULL), "is not a recording in a known format");
    EXPECT_CONTAINS(transcribe("/dev/zero", NULL), "failed: /dev/zero is not a recording");
}

static void the_torn_start_of_an_excerpt_is_one_damaged_line(void)
{
    EXPECT_STRING(transcribe_text("n0 70A#05\n" HEARTBEAT "\n"),
                  "damaged: t:1: the start of the line is cut off: 'n0 70A#05'\n1 can0 70A#05\n");
    EXPECT_STRING(transcribe_text("0A#05\n" HEARTBEAT "\n"),
                  "damaged: t:1: this is not a valid candump line: '0A#05'\n1 can0 70A#05\n");
}

static void the_zeros_that_a_power_cut_leaves_are_one_damaged_line(void)
{
    shell("{ echo '" HEARTBEAT "'; head -c 300000 /dev/zero; echo; echo '" HEARTBEAT "'; head -c 9 /dev/zero; } >t");
    EXPECT_CONTAINS(transcribe("t", NULL),
                    "1 can0 70A#05\ndamaged: t:2: the line is longer than 64 KiB\n1 can0 70A#05\n"
                    "damaged: t:4: the last line is cut off or damaged");
}

static void gzip_data_that_is_cut_off_or_corrupt_says_so_after_its_frames(void)
{
    shell("seq -f '(%%.6f) can0 18A#0102' 3000 | gzip >whole; head -c 4000 whole >t");
    const char *result = transcribe("t", NULL);
    EXPECT_CONTAINS(result, " can0 18A#0102\ndamaged: t: byte 4000: the gzip data is cut off here\n");
    EXPECT_INT(count_of(result, "#0102\n") + 1, count_of(result, "\n"));
    shell("{ head -c -8 whole; printf 12345678; } >t");
    EXPECT_CONTAINS(transcribe("t", NULL), "3000 can0 18A#0102\nfailed: t: byte ");
    EXPECT_CONTAINS(transcribe("t", NULL), "the gzip data is corrupt (incorrect data check)");
    shell("head -c 12 whole >t");
    EXPECT_STRING(transcribe("t", NULL), "failed: t is gzip data that is cut off before its first record\n");
}

static void cap_memory(void)
{
#ifndef CIA420_SANITIZED /* a sanitizer reserves terabytes */
    setrlimit(RLIMIT_DATA, &(struct rlimit){MEMORY_CAP, MEMORY_CAP});
#endif
}

/* Reads the file "t" in a process of little memory, and gives why it was refused. */
static const char *refusal(void)
{
    int status = 0;
    const pid_t child = fork();
    if (child == 0) {
        struct frame frame;
        struct error error = {"it was read to its end"};
        cap_memory();
        struct trace *trace = trace_open("t", NULL, &error);
        enum trace_result result = trace != NULL ? TRACE_FRAME : TRACE_FAILED;
        while (result != TRACE_FAILED && result != TRACE_END) {
            result = trace_read(trace, &frame, &error);
        }
        write_file("refusal", error.message);
        _exit(result == TRACE_FAILED ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    REQUIRE(waitpid(child, &status, 0) == child);
    EXPECT_INT(status, 0);
    return read_file("refusal");
}

static void a_huge_line_is_refused(void)
{
    shell("echo '" HEARTBEAT "' >t; truncate -s 1G t");
    EXPECT_STRING(refusal(), "t:2: the line is longer than 16384 KiB");
    shell("printf x >t; truncate -s 1G t");
    EXPECT_CONTAINS(refusal(), "t is not a recording");
}

static void endless_damage_is_given_up_on(void)
{
    shell("{ echo '" HEARTBEAT "'; seq 20000; } >t");
    EXPECT_STRING(
        refusal(),
        "t:10001: this is not a valid candump line: '10000'; reading stops after 10000 damaged records in a row");
}

static void gzip_that_inflates_without_end_is_refused(void)
{
    shell("{ echo '" HEARTBEAT "'; yes '' | head -c 8M; } | gzip >member; for i in $(seq 200); do cat member; done >t");
    EXPECT_CONTAINS(refusal(), "t: the data expands to more than 500 times its size");
}

static void a_monotonous_recording_is_not_taken_for_such(void)
{
    shell("yes '" HEARTBEAT "' | head -n 500000 | gzip -9 >t");
    EXPECT_STRING(shell("cia420 decode t --format jsonl --strict | wc -l").out, "500000\n");
}

static void a_blf_that_inflates_without_end_is_refused(void)
{
    enum {
        CONTENT_SIZE = 8 << 20
    };
    struct text container = {0};
    struct text file = {0};
    char *zeros = allocate(CONTENT_SIZE, 1);
    put_blf_container(&container, zeros, CONTENT_SIZE, true);
    free(zeros);
    put_blf_header(&file);
    for (int i = 0; i < 100; i++) {
        text_append_bytes(&file, container.data, container.length);
    }
    write_bytes("t", file.data, file.length);
    text_free(&container);
    text_free(&file);
    EXPECT_CONTAINS(refusal(), "t: the data expands to more than 500 times its size");
}

const struct test_case test_cases[] = {
    TEST(every_format_may_be_gzipped_also_in_several_members),
    TEST(text_may_be_saved_as_any_system_saves_it),
    TEST(a_pipe_may_stall_at_any_byte),
    TEST(a_channel_can_be_chosen_and_a_wrong_one_is_answered_with_the_right_ones),
    TEST(what_is_no_recording_is_named),
    TEST(the_torn_start_of_an_excerpt_is_one_damaged_line),
    TEST(the_zeros_that_a_power_cut_leaves_are_one_damaged_line),
    TEST(gzip_data_that_is_cut_off_or_corrupt_says_so_after_its_frames),
    TEST(a_huge_line_is_refused),
    TEST(endless_damage_is_given_up_on),
    TEST(gzip_that_inflates_without_end_is_refused),
    TEST(a_monotonous_recording_is_not_taken_for_such),
    TEST(a_blf_that_inflates_without_end_is_refused),
    {0},
};
