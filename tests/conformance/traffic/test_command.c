/* `cia420 analyze` as a user runs it. */
#include "tests/conformance/traffic/recording.h"

#include <stdio.h>
#include <stdlib.h>

static void a_clean_line_passes_even_strictly(void)
{
    write_recording(clean_line(), "line.log");
    const struct outcome outcome = shell("cia420 analyze line.log " DEVICES " --strict --bitrate 250000");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.out, "node 10 TPDO 1 latency");
    EXPECT_CONTAINS(outcome.out, "% of 250 kbit/s");
    EXPECT_STRING(outcome.err, "");
    EXPECT_INT(shell("cia420 analyze --bus sim:line --strict").status, 0);
    EXPECT_INT(shell("cia420 analyze $SOURCE_DIR/examples/line.log --strict").status, 0);
}

static void a_fault_reaches_every_report(void)
{
    struct recording *line = clean_line();
    remove_id(line, 0x18A, MIDDLE, MIDDLE + 1);
    write_recording(line, "line.log");
    const struct outcome outcome =
        shell("gzip < line.log | cia420 analyze - " DEVICES " --json r.json --junit r.xml --html r.html");
    EXPECT_INT(outcome.status, 1);
    EXPECT_CONTAINS(outcome.out, "node 10: fail: object 1800h: TPDO 1 is missing after a SYNC, at 2.400 s");
    EXPECT_CONTAINS(read_file("r.json"), "\"node\": 10");
    EXPECT_CONTAINS(read_file("r.xml"), "<failure");
    EXPECT_CONTAINS(read_file("r.html"), "TPDO 1 is missing");
    EXPECT_INT(shell("cia420 analyze line.log " DEVICES " --skip 'traffic.pdo-*'").status, 0);
    EXPECT_INT(shell("cia420 analyze line.log " DEVICES " --only traffic.pdo-missing").status, 1);
}

static void each_tolerance_has_its_option(void)
{
    static const char *const options[][2] = {
        {"--sync-period 25", "sync-period"},    {"--sync-period 21 --sync-tolerance 1", "sync-period"},
        {"--pdo-window 1", "pdo-late"},         {"--heartbeat-tolerance 5 --jitter 1", "heartbeat"},
        {"--confirm-time 100", "confirmation"}, {"--sdo-timeout 100", "sdo-unanswered"},
        {"--boot-timeout 100", "boot-up"},      {"--bitrate 250000 --max-load 10", "bus-load"},
    };
    struct recording *line = clean_line();
    delay(line, 0x70A, MIDDLE, 15 * MILLISECOND);
    set_field(line, 0x204, MIDDLE, MIDDLE + 15, 2, 2, 6000);
    insert(line, cycle_time(CYCLES - 15), 0x60A, "4000100000000000");
    insert(line, cycle_time(CYCLES - 15), ID_NMT, "8106");
    write_recording(line, "line.log");
    EXPECT_INT(shell("cia420 analyze line.log " DEVICES " --strict").status, 0);
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        const struct outcome outcome =
            shell("cia420 analyze line.log " DEVICES " --strict %s --only traffic.%s", options[i][0], options[i][1]);
        EXPECT_THAT(outcome.status == 1, "%s gives %d", options[i][0], outcome.status);
    }
}

static void damaged_records_are_named_and_blame_no_node(void)
{
    write_recording(clean_line(), "line.log");
    const struct outcome outcome =
        shell("sed '1000,1003s/#/?/; 2001s/#/?/' line.log > torn.log && cia420 analyze torn.log " DEVICES " --strict");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.err, "torn.log:1000");
    EXPECT_CONTAINS(outcome.out, "5 damaged records");
    EXPECT_CONTAINS(outcome.out, "where frames are missing from the recording");
}

static void channels_are_not_mixed(void)
{
    write_recording(clean_line(), "line.log");
    shell("sed 'p; s/can0/can1/; 1500,1510{/18A#/d}' line.log > both.log");
    const struct outcome first = shell("cia420 analyze both.log " DEVICES " --strict");
    EXPECT_INT(first.status, 0);
    EXPECT_CONTAINS(first.out, "choose another with --channel");
    EXPECT_CONTAINS(shell("cia420 analyze both.log " DEVICES " --channel can1").out, "TPDO 1 is missing");
}

static void a_mapping_that_only_a_description_gives_may_have_been_rewritten(void)
{
    write_recording(clean_line(), "line.log");
    EXPECT_INT(
        shell("cia420 analyze line.log --device 10=cia301 --device 10=$SOURCE_DIR/examples/cia301.eds --strict").status,
        0);
}

static void a_pipe_that_is_interrupted_still_reports(void)
{
    write_recording(clean_line(), "line.log");
    /* The complaint about the last line shows that the program has read all before it. */
    const struct outcome outcome = shell("mkfifo pipe; cia420 analyze - --json r.json <pipe 2>err & exec 3>pipe; "
                                         "cat line.log >&3; echo torn >&3; "
                                         "until [[ -s err ]] || ! kill -0 $!; do sleep 0.05; done; "
                                         "kill -TERM $!; wait $!");
    EXPECT_CONTAINS(outcome.out, "2650 in 4.98");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(read_file("r.json"), "traffic.pdo-missing");
}

static void without_canopen_there_is_no_verdict(void)
{
    write_file("truck.log", "(1.000000) can0 18FEF100#0011223344556677\n(1.100000) can0 0A5#0011223344556677\n");
    const struct outcome truck = shell("cia420 analyze truck.log");
    EXPECT_INT(truck.status, 2);
    EXPECT_CONTAINS(truck.err, "truck.log has no CANopen traffic");
    EXPECT_LACKS(truck.out, "warn:");
    EXPECT_INT(shell("cia420 analyze - < /dev/null").status, 2);
    EXPECT_INT(shell("cia420 analyze").status, 2);
    EXPECT_INT(shell("cia420 analyze absent.log --junit r.xml").status, 2);
    EXPECT_CONTAINS(read_file("r.xml"), "absent.log");
}

static void the_sample_recordings_fail_only_for_what_they_show(void)
{
    const char *samples = getenv("CIA420_SAMPLES");
    if (samples == NULL) {
        skip_case("CIA420_SAMPLES is not set, so no sample was read");
        return;
    }
    const struct outcome all = shell("for f in \"$CIA420_SAMPLES\"/traces/*; do cia420 analyze \"$f\"; done");
    write_file("all.txt", all.out);
    /* Each of these stands so in its recording. */
    EXPECT_STRING(shell("grep ': fail: ' all.txt | sed 's/, at .*//'").out,
                  "node 3: fail: an EMCY frame has 0 bytes, not 8 bytes\n"
                  "node 9: fail: an EMCY frame has 0 bytes, not 8 bytes\n"
                  "master: fail: a TIME frame has 8 bytes, not 6 bytes\n"
                  "node 15: fail: the node aborts with 05000000h, which is not an abort code of Table 22\n"
                  "node 15: fail: the node stays Pre-operational after NMT start\n");
    EXPECT_CONTAINS(all.out, "master: warn: node 9: heartbeat lost, at 1.941 s");
    EXPECT_CONTAINS(all.out, "the node is Stopped, and a stopped node does not answer SDO requests");
}

/* The test breaks the protocol on purpose, and its own heartbeat comes and goes. None of that is the device's fault. */
static void the_recording_of_a_clean_test_fails_no_device(void)
{
    static const char *const profiles[] = {"saw", "coextruder-advanced"};
    for (size_t i = 0; i < COUNT_OF(profiles); i++) {
        EXPECT_INT(shell("cia420 test --bus sim:%s --allow-motion --record %zu.log", profiles[i], i).status, 0);
        shell("cia420 analyze %zu.log --device 10=%s --json run.json", i, profiles[i]);
        EXPECT_STRING(
            shell("python3 -c \"import json; print({r['party'] for r in json.load(open('run.json'))['runs'][0]"
                  "['results'] if r['verdict'] == 'fail'})\"")
                .out,
            "{'master'}\n");
    }
}

static void a_shared_node_id_is_the_same_finding_for_every_command(void)
{
    static const char words[] = "two devices may share node-ID 10: one SDO request got two different replies";
    EXPECT_CONTAINS(shell("cia420 scan --bus sim:saw --fault shared-node-id --record scan.log").out, words);
    EXPECT_CONTAINS(shell("cia420 analyze scan.log").out, words);
    EXPECT_CONTAINS(shell("cia420 test --bus sim:saw --fault shared-node-id --read-only").out, words);
    EXPECT_LACKS(shell("cia420 scan --bus sim:line").out, "share");
}

const struct test_case test_cases[] = {
    TEST(a_clean_line_passes_even_strictly),
    TEST(a_fault_reaches_every_report),
    TEST(each_tolerance_has_its_option),
    TEST(damaged_records_are_named_and_blame_no_node),
    TEST(channels_are_not_mixed),
    TEST(a_mapping_that_only_a_description_gives_may_have_been_rewritten),
    TEST(a_pipe_that_is_interrupted_still_reports),
    TEST(without_canopen_there_is_no_verdict),
    TEST(the_sample_recordings_fail_only_for_what_they_show),
    TEST(the_recording_of_a_clean_test_fails_no_device),
    TEST(a_shared_node_id_is_the_same_finding_for_every_command),
    {0},
};
