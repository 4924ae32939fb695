/* A recording that begins in mid-production, with no node named. */
#include "tests/conformance/traffic/recording.h"

/* The made-up line, with a master's heartbeat. */
static struct recording *whole_line(void)
{
    struct recording *line = clean_line();
    for (unsigned cycle = 0; cycle < CYCLES; cycle += HEARTBEAT_CYCLES) {
        insert(line, cycle_time(cycle) + 9 * MILLISECOND, 0x701, "05");
    }
    return line;
}

/* `pdos` are TPDO 1, TPDO 2 and RPDO 1. */
static void add_node(struct recording *line, uint8_t node, const char *const pdos[3])
{
    static const uint32_t ids[] = {0x180, 0x280, 0x200};
    for (unsigned cycle = 0; cycle < CYCLES; cycle++) {
        for (size_t i = 0; i < COUNT_OF(ids); i++) {
            insert(line, cycle_time(cycle) + 4 * MILLISECOND + (int64_t)(node + i) * 50 * MICROSECOND, ids[i] + node,
                   pdos[i]);
        }
    }
}

static void machines_are_guessed_and_other_nodes_are_not(void)
{
    struct recording *line = whole_line();
    add_node(line, 8, (const char *[]){"03008813740E", "881320BF0200", "00008813"});
    add_node(line, 12, (const char *[]){"03007017A00F7017", "0807A4064006B603", "40007017E8030000"});
    /* I/O modules with the lengths of a saw, a corrugator and a co-extruder. */
    add_node(line, 20, (const char *[]){"011000000000", "1000200030004000", "0100000000000000"});
    add_node(line, 30, (const char *[]){"0100E8030000", "000100020003", "0100D007"});
    add_node(line, 40, (const char *[]){"0000000000000000", "0000000000000000", "00000000"});
    write_recording(line, "line.log");
    const char *report = shell("cia420 analyze line.log | tr -s ' '").out;
    EXPECT_CONTAINS(report, "Node 1 the master (a guess");
    EXPECT_CONTAINS(report, "Node 4 coextruder-simple (a guess)");
    EXPECT_CONTAINS(report, "Node 6 corrugator (a guess)");
    EXPECT_CONTAINS(report, "Node 8 puller (a guess)");
    EXPECT_CONTAINS(report, "Node 10 saw (a guess)");
    EXPECT_CONTAINS(report, "TPDO 1 has 6 bytes, TPDO 2 has 8 bytes, RPDO 1 has 8 bytes, reserved bits are clear, and "
                            "the counter and the length rise");
    EXPECT_CONTAINS(report, "Node 12 coextruder-advanced (a guess)");
    EXPECT_CONTAINS(report, "Node 20 unknown profile");
    EXPECT_CONTAINS(report, "Node 30 unknown profile");
    EXPECT_CONTAINS(report, "Node 40 unknown profile");
}

static void a_finding_calls_the_guessed_master_the_master(void)
{
    struct recording *line = clean_line();
    for (unsigned cycle = 0; cycle < CYCLES / 2; cycle += HEARTBEAT_CYCLES) {
        insert(line, cycle_time(cycle) + 9 * MILLISECOND, 0x701, "05");
    }
    write_recording(line, "line.log");
    const char *report = shell("cia420 analyze line.log --json line.json").out;
    EXPECT_CONTAINS(report, "master (node 1): fail: heartbeat lost");
    EXPECT_LACKS(read_file("line.json"), "\"name\": \"master\""); /* node_names has only the user's */
    EXPECT_CONTAINS(shell("cia420 analyze line.log --name 1=Extruder").out, "Extruder (node 1): fail: heartbeat lost");
}

static void a_guess_only_warns(void)
{
    struct recording *line = whole_line();
    set_field(line, 0x20A, 100, 110, 2, 2, 20000);
    set_field(line, 0x18A, 100, 110, 0, 2, 0x5001);
    write_recording(line, "line.log");
    const struct outcome outcome = shell("cia420 analyze line.log");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.out, "[traffic.range]");
    EXPECT_CONTAINS(outcome.out, "[traffic.reserved-bits]");
    EXPECT_INT(shell("cia420 analyze line.log " DEVICES).status, 1);
}

static void a_file_is_decoded_from_its_first_frame_and_a_pipe_soon_after(void)
{
    write_recording(whole_line(), "line.log");
    const struct outcome file = shell("cia420 decode line.log > all.txt && head -16 all.txt");
    EXPECT_CONTAINS(file.out, "saw 10  status: ready enabled  counter 0");
    EXPECT_CONTAINS(file.out, "master 1");
    EXPECT_CONTAINS(file.err, "node 10 is treated as saw by a guess from its PDOs");
    EXPECT_CONTAINS(shell("cia420 decode line.log --format jsonl").out, "\"guessed\":true");
    const struct outcome pipe = shell("cat line.log | cia420 decode -");
    EXPECT_CONTAINS(pipe.out, "saw 10  status: ready enabled  counter 1500");
    EXPECT_CONTAINS(pipe.out, "master 1");
    EXPECT_CONTAINS(pipe.err, "node 10 is treated as saw by a guess from its PDOs");
    EXPECT_CONTAINS(shell("cat line.log | cia420 analyze -").out, "saw (a guess)");
}

static void a_name_or_the_device_type_overrules_a_guess(void)
{
    struct recording *line = whole_line();
    write_recording(line, "line.log");
    EXPECT_LACKS(shell("cia420 decode line.log --device 10=cia301").out, "saw 10");
    insert(line, cycle_time(200) + 10 * MILLISECOND, 0x60A, "4000100000000000");
    insert(line, cycle_time(200) + 11 * MILLISECOND, 0x58A, "4300100091010000");
    insert(line, cycle_time(200) + 12 * MILLISECOND, 0x606, "4000100000000000");
    insert(line, cycle_time(200) + 13 * MILLISECOND, 0x586, "43001000A4010000");
    write_recording(line, "line.log");
    const char *report = shell("cat line.log | cia420 analyze - | tr -s ' '").out;
    EXPECT_CONTAINS(report, "Node 10 unknown profile");
    EXPECT_CONTAINS(report, "Node 6 corrugator (a guess)");
}

const struct test_case test_cases[] = {
    TEST(machines_are_guessed_and_other_nodes_are_not),
    TEST(a_finding_calls_the_guessed_master_the_master),
    TEST(a_guess_only_warns),
    TEST(a_file_is_decoded_from_its_first_frame_and_a_pipe_soon_after),
    TEST(a_name_or_the_device_type_overrules_a_guess),
    {0},
};
