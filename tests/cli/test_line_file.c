#include "tests/harness/harness.h"

#define RECORDING "\"$SOURCE_DIR/examples/line.log\" "

static void scan_writes_a_file_that_names_the_machines(void)
{
    EXPECT_INT(shell("cia420 scan --bus sim:line --write-line l.txt").status, 0);
    EXPECT_CONTAINS(read_file("l.txt"), "format 1\nbus sim:line\n");
    EXPECT_CONTAINS(read_file("l.txt"), "device 6 corrugator\ndevice 8 puller\ndevice 10 saw\n");
    EXPECT_CONTAINS(shell("cia420 decode --line l.txt --duration 1").out, "SYNC");
    write_file("l.txt", "mine");
    EXPECT_CONTAINS(shell("cia420 scan --bus sim:line --write-line l.txt").err, "remove it, or choose another name");
    EXPECT_STRING(read_file("l.txt"), "mine");
}

static void analyze_writes_one_too(void)
{
    EXPECT_INT(shell("cia420 analyze " RECORDING "--device 8=puller --write-line l.txt").status, 0);
    EXPECT_STRING(read_file("l.txt"),
                  "format 1\ndevice 4 coextruder-advanced\ndevice 6 corrugator\ndevice 8 puller\ndevice 10 saw\n");
}

static void the_file_stands_for_its_options_and_the_command_line_overrules_it(void)
{
    shell("mkdir plant; cp \"$SOURCE_DIR/examples/saw.eds\" 'plant/my saw.eds'");
    write_file("plant/l.txt", "\xEF\xBB\xBF# Line 3\r\nformat 1\r\nbus absent0\r\ndevice 8 puller\r\n"
                              "device 10 my saw.eds\r\nsync-period 10ms\r\n");
    const struct outcome from_file = shell("cia420 analyze " RECORDING "--line plant/l.txt");
    EXPECT_CONTAINS(from_file.out, "puller");
    EXPECT_CONTAINS(from_file.out, "[traffic.sync-period]");
    EXPECT_CONTAINS(from_file.err, "node 10 is taken as saw from plant/my saw.eds");
    const struct outcome overruled =
        shell("cia420 analyze " RECORDING "--sync-period 20 --line plant/l.txt --device 8=corrugator");
    EXPECT_INT(overruled.status, 0);
    EXPECT_LACKS(overruled.out, "puller");
    EXPECT_LACKS(overruled.out, "[traffic.sync-period]");
    EXPECT_INT(shell("cia420 decode " RECORDING "--line plant/l.txt").status, 0);
}

static void a_command_that_sends_takes_no_bus_from_it(void)
{
    write_file("l.txt", "bus absent0\ndevice 10 saw\n");
    const struct outcome outcome = shell("cia420 simulate --line l.txt");
    EXPECT_INT(outcome.status, 2);
    EXPECT_LACKS(outcome.err, "absent0");
    EXPECT_CONTAINS(shell("cia420 decode --line l.txt").err, "absent0");
}

static void errors_name_the_line(void)
{
    static const char *const cases[][2] = {
        {"\ndevise 10 saw\n",
         "l.txt:2: 'devise' is not bus, bitrate, device or a tolerance of 'analyze'; did you mean"},
        {"html report.html\n", "l.txt:1: 'html' is not"},
        {"device 200 saw\n", "l.txt:1: 'device' takes a node-ID from 1 to 127"},
        {"device 10\n", "l.txt:1: 'device' takes"},
        {"device 10 sawn\n", "l.txt:1: 'sawn' is neither a profile"},
        {"jitter\n", "l.txt:1: 'jitter' needs a value"},
        {"#\n#\nmax-load 101\n", "l.txt:3: max-load takes a number from 1 to 100, not '101'"},
        {"format 2\n", "l.txt:1: "},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_file("l.txt", cases[i][0]);
        const struct outcome outcome = shell("cia420 decode " RECORDING "--line l.txt");
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.err, cases[i][1]);
    }
}

static void no_report_overwrites_it(void)
{
    write_file("l.txt", "device 10 saw\n");
    EXPECT_INT(shell("cia420 analyze " RECORDING "--line l.txt --html l.txt").status, 2);
    EXPECT_STRING(read_file("l.txt"), "device 10 saw\n");
}

const struct test_case test_cases[] = {
    TEST(scan_writes_a_file_that_names_the_machines),
    TEST(analyze_writes_one_too),
    TEST(the_file_stands_for_its_options_and_the_command_line_overrules_it),
    TEST(a_command_that_sends_takes_no_bus_from_it),
    TEST(errors_name_the_line),
    TEST(no_report_overwrites_it),
    {0},
};
