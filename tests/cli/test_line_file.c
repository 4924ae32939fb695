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
    EXPECT_CONTAINS(from_file.err, "node 10 is treated as saw from plant/my saw.eds");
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
         "l.txt:2: 'devise' is not bus, bitrate, device, name or a tolerance of 'analyze'; did you mean"},
        {"html report.html\n", "l.txt:1: 'html' is not"},
        {"device 200 saw\n", "l.txt:1: 'device' takes a node-ID from 1 to 127"},
        {"device 10\n", "l.txt:1: 'device' takes"},
        {"device 10 sawn\n", "l.txt:1: 'sawn' is neither a profile"},
        {"name 10\n", "l.txt:1: 'name' takes a node-ID from 1 to 127 and a name"},
        {"name 0 Saw\n", "l.txt:1: 'name' takes"},
        {"name 10 a\033[2Jb\n", "has a character that cannot be shown"},
        {"\nname 10 123456789012345678901234567890123\n",
         "l.txt:2: the name '123456789012345678901234567890123' is too long"},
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

/* Node 32 is an I/O module. Its input changes, and then the saw trips. */
static void write_line_with_a_door_switch(void)
{
    struct text log = {0};
    for (unsigned cycle = 0; cycle < 200; cycle++) {
        const double time = 0.02 * cycle;
        text_format(&log, "(%.3f) can0 080#\n(%.3f) can0 1A0#%s\n", time, time + 0.001, cycle < 150 ? "01" : "00");
        text_format(&log, "(%.3f) can0 18A#%s00000000\n", time + 0.002, cycle < 152 ? "0110" : "1010");
    }
    text_append(&log, "(4.0) can0 0A0#0050010000000000\n");
    write_file("door.log", text_string(&log));
    text_free(&log);
}

static void names_are_shown_for_machines_and_for_other_nodes(void)
{
    write_line_with_a_door_switch();
    write_file("l.txt", "device 10 saw\nname 10 S\xC3\xA4ge <2>\nname 32 Door switches\nname 33 Printer\n");
    const char *out = shell("cia420 analyze door.log --line l.txt --html r.html --json r.json --write-line w.txt").out;
    EXPECT_CONTAINS(out, "S\xC3\xA4ge <2> (node 10): the fault bit rose");
    EXPECT_CONTAINS(out, "before  Door switches (node 32): TPDO 1 changed");
    EXPECT_CONTAINS(out, "Door switches (node 32): warn: EMCY 5000h");
    EXPECT_CONTAINS(out, "node 33: named, but never heard");
    EXPECT_CONTAINS(read_file("r.html"), "S\xC3\xA4ge &lt;2&gt; (node 10)");
    EXPECT_STRING(shell("python3 -c 'import json; run = json.load(open(\"r.json\"))[\"runs\"][0]; "
                        "print(run[\"node_names\"][1], run[\"stops\"][0][\"node\"])'")
                      .out,
                  "{'node': 32, 'name': 'Door switches'} 10\n");
    EXPECT_CONTAINS(read_file("w.txt"), "device 10 saw\nname 10 S\xC3\xA4ge <2>\nname 32 Door switches\n");
    EXPECT_CONTAINS(shell("cia420 decode door.log --line l.txt").out, "Door switches (node 32)");
    EXPECT_CONTAINS(shell("cia420 decode door.log --line l.txt --name 32=Gate --format jsonl").out,
                    "\"node\":32,\"node_name\":\"Gate\"");
    EXPECT_STRING(shell("cia420 decode door.log --line l.txt --format csv").out,
                  shell("cia420 decode door.log --device 10=saw --format csv").out);
    EXPECT_CONTAINS(shell("cia420 decode door.log --name Gate").err, "--name takes a node-ID and a name");
}

static void record_shows_names(void)
{
    const char *out =
        shell("cia420 record --bus sim:line --fault machine-trips --duration 30s --to r --name 10=Cutter").out;
    EXPECT_CONTAINS(out, "Cutter (node 10): the status bit fault rose");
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
    TEST(names_are_shown_for_machines_and_for_other_nodes),
    TEST(record_shows_names),
    TEST(no_report_overwrites_it),
    {0},
};
