/* The trace writer and `cia420 convert`, with python-can and tshark as readers that are not ours. */
#include "analyzer/trace/trace_writer.h"
#include "tests/analyzer/trace/reading.h"

/* Debian's python3-can is installed for the system's interpreter only. */
#define PYTHON "/usr/bin/python3 "
#define READ_BACK PYTHON "$SOURCE_DIR/tests/analyzer/trace/read_back.py "
#define BERLIN "export TZ='CET-1CEST,M3.5.0,M10.5.0/3'; "
#define EVERY_KIND                                              \
    "(1772676727.250000) can0 080#\n"                           \
    "(1772676727.250350) can0 18A#030045230100\n"               \
    "(1772676727.251400) can0 70A#R1\n"                         \
    "(1772676728.001650) can1 00000123#0102030405060708\n"      \
    "(1772676728.001900) can0 123##0000102030405060708090A0B\n" \
    "(1772690000.002000) can0 20000088#0000040200000000\n"

static const char *const names[] = {"t.log", "t.log.gz", "t.asc", "t.blf", "t.blf.gz", "t.TRC", "t.pcapng"};

/* TRC always has error counters, which the class of the error frame then shows. */
static void every_format_gives_back_its_frames_and_their_dates(void)
{
    write_file("in.log", EVERY_KIND);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const struct outcome outcome =
            shell(BERLIN "cia420 convert in.log %s && cia420 convert %s back.log", names[i], names[i]);
        EXPECT_THAT(outcome.status == 0, "%s: %s", names[i], outcome.err);
        EXPECT_CONTAINS(outcome.out, "Wrote 6 frames to back.log");
        EXPECT_STRING(shell("sed 's/) 1 /) can0 /; s/) 2 /) can1 /; s/20000288/20000088/' back.log").out, EVERY_KIND);
    }
}

static void python_can_reads_the_exports_frame_for_frame(void)
{
    static const char *const numbered = "1772676727.250000 0 080#\n"
                                        "1772676727.250350 0 18A#030045230100\n"
                                        "1772676727.251400 0 70A#R1\n"
                                        "1772676728.001650 1 00000123#0102030405060708\n"
                                        "1772676728.001900 0 123##0000102030405060708090A0B\n"
                                        "1772690000.002000 0 error\n";
    if (shell(PYTHON "-c 'import can'").status != 0) {
        skip_case("python-can is not installed");
        return;
    }
    write_file("in.log", EVERY_KIND);
    EXPECT_INT(shell("export TZ=UTC; for t in asc blf trc log.gz; do cia420 convert in.log t.$t || exit; done").status,
               0);
    EXPECT_STRING(shell("TZ=UTC " READ_BACK "t.asc").out, numbered);
    EXPECT_STRING(shell("TZ=UTC " READ_BACK "t.blf").out, numbered);
    EXPECT_STRING(shell(READ_BACK "t.log.gz | sed 's/ can/ /; s/None/0/'").out, numbered);
    /* Version 4.1 reads only the classic data frames of a TRC file, and not its date. */
    EXPECT_STRING(shell(READ_BACK "t.trc | grep -v '#[R#]\\|error' | sed 's/^[0-9]*//'").out,
                  ".250000 1 080#\n.250350 1 18A#030045230100\n.001650 2 00000123#0102030405060708\n");
}

static void tshark_reads_pcapng_frame_for_frame(void)
{
    write_file("in.log", EVERY_KIND);
    EXPECT_STRING(shell("cia420 convert in.log t.pcapng >/dev/null && tshark -r t.pcapng -T fields -E separator=, "
                        "-e frame.time_epoch -e frame.interface_name -e can.id -e can.len -e data.data | head -5")
                      .out,
                  "1772676727.250000000,can0,128,0,\n"
                  "1772676727.250350000,can0,394,6,030045230100\n"
                  "1772676727.251400000,can0,1802,1,00\n"
                  "1772676728.001650000,can1,291,8,0102030405060708\n"
                  "1772676728.001900000,can0,291,12,000102030405060708090a0b\n");
}

static void controller_states_survive_in_asc_and_trc(void)
{
    write_file("in.log", "(1.0) can0 20000040#0000000000000000\n(2.0) can0 20000004#0030000000000000\n"
                         "(3.0) can0 20000020#0000000000000000\n");
    EXPECT_CONTAINS(shell("cia420 convert in.log t.asc && cia420 convert in.log t.trc").err,
                    "cannot store all details of the 3 error frames");
    EXPECT_STRING(transcribe("t.asc", NULL), "1 1 20000040#0000000000000000\n2 1 20000004#0030000000000000\n"
                                             "3 1 200000A8#0000801900000000\n");
    EXPECT_STRING(transcribe("t.trc", NULL), "1 1 20000040#0000000000000000\n2 1 20000004#0030000000000000\n"
                                             "3 1 200002A8#0000801900000000\n");
    EXPECT_INT(facts_of("t.asc").start_time, 0);
    EXPECT_INT(facts_of("t.trc").start_time, 0);
}

static size_t frames_in(const char *path)
{
    return count_of(transcribe(path, NULL), "70A#05\n");
}

/* The file is read while its writer is open, as a power cut or a kill would leave it. */
static void what_was_synced_or_not_buffered_can_be_read_at_once(void)
{
    struct frame frame = frame_make(0x70A, (const uint8_t[]){5}, 1);
    for (size_t i = 0; i < 2 * COUNT_OF(names); i++) {
        struct error error;
        const char *name = names[i / 2];
        const struct writer_options options = {.time_offset = 1772676727 * SECOND, .buffered = i % 2 == 0};
        const size_t count = options.buffered ? 4000 : 3;
        struct trace_writer *writer = trace_writer_open(name, &options, &error);
        REQUIRE(writer != NULL);
        for (size_t written = 0; written < count; written++) {
            frame.time += MILLISECOND;
            trace_writer_write(writer, &frame);
        }
        EXPECT(!options.buffered || trace_writer_sync(writer));
        EXPECT_THAT(frames_in(name) == count, "%s before it is closed", name);
        EXPECT(trace_writer_close(writer, &error));
        EXPECT_THAT(frames_in(name) == count, "%s", name);
        EXPECT_LACKS(transcribe(name, NULL), "damaged");
    }
}

static void convert_cuts_out_a_window_and_nodes(void)
{
    write_file("in.log", "(1772676600.0) can0 60A#2300180181020000\n(1772676600.1) can0 58A#6000180100000000\n"
                         "(1772676720.0) can0 080#\n(1772676720.1) can0 281#01\n(1772676720.2) can0 186#02\n"
                         "(1772676720.3) can0 000#0200\n(1772676900.0) can0 281#03\n");
    EXPECT_STRING(shell(BERLIN "cia420 convert in.log t.log --from 03:11 --to 03:13 --node 10").out,
                  "Wrote 3 frames to t.log\n");
    EXPECT_STRING(transcribe("t.log", NULL),
                  "1772676720 can0 080#\n1772676720.1 can0 281#01\n1772676720.3 can0 000#0200\n");
}

static void convert_says_what_is_wrong_and_spares_the_files(void)
{
    static const char *const cases[][2] = {
        {"in.log", "name the recording to read and the file to write"},
        {"in.log t.mf4", "the ending of t.mf4 is not a known format"},
        {"in.log ./in.log", "is the recording itself"},
        {"- in.log <in.log", "is the recording itself"},
        {"none.log old.log", "none.log"},
        {"in.log old.log --from +1 --to +2 --channel can1", "choose times from 2026-03-0"},
        {"in.log old.log --channel can1 --node 5", "has no frame of these nodes; old.log was not written"},
        {"in.log none/t.blf", "cannot record to none/t.blf"},
        {"in.log full.blf", "the recording full.blf is incomplete: No space left"},
    };
    write_file("in.log", EVERY_KIND);
    write_file("old.log", "old");
    EXPECT_INT(shell("ln -s /dev/full full.blf").status, 0);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome = shell("cia420 convert %s", cases[i][0]);
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.err, cases[i][1]);
    }
    EXPECT_STRING(read_file("in.log"), EVERY_KIND);
    EXPECT_STRING(read_file("old.log"), "old");
}

static void record_follows_the_ending_and_keeps_an_old_file(void)
{
    write_file("run.blf.gz", "first");
    write_file("run.1.blf.gz", "older");
    const struct outcome outcome = shell("cia420 decode --bus sim:saw --duration 1 --record run.blf.gz");
    EXPECT_CONTAINS(outcome.err, "the earlier run.blf.gz is kept as run.2.blf.gz");
    EXPECT_STRING(read_file("run.2.blf.gz"), "first");
    EXPECT_STRING(read_file("run.1.blf.gz"), "older");
    EXPECT_STRING(facts_of("run.blf.gz").format, "Vector BLF");
    EXPECT_INT(count_of(transcribe("run.blf.gz", NULL), "\n"), count_of(outcome.out, "\n"));
    EXPECT_INT(shell("cia420 decode --bus sim:saw --duration 1 --record run.txt").status, 0);
    EXPECT_STRING(facts_of("run.txt").format, "candump log");
}

const struct test_case test_cases[] = {
    TEST(every_format_gives_back_its_frames_and_their_dates),
    TEST(python_can_reads_the_exports_frame_for_frame),
    TEST(tshark_reads_pcapng_frame_for_frame),
    TEST(controller_states_survive_in_asc_and_trc),
    TEST(what_was_synced_or_not_buffered_can_be_read_at_once),
    TEST(convert_cuts_out_a_window_and_nodes),
    TEST(convert_says_what_is_wrong_and_spares_the_files),
    TEST(record_follows_the_ending_and_keeps_an_old_file),
    {0},
};
