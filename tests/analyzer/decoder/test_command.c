/* `cia420 decode` as its users run it. */
#include "tests/harness/harness.h"

/* python-canopen talking to CANopenNode. */
#define RECORDING "$SOURCE_DIR/tests/analyzer/decoder/canopennode.log"
#define DECODE "cia420 decode line.log --device 10=saw "
#define ROWS "python3 -c 'import csv, json, sys\n"

static void write_line(void)
{
    write_file("line.log", "(1700000000.000000) can0 080#\n"
                           "(1700000000.000250) can0 18A#010005000000\n"
                           "(1700000000.010000) can0 70A#05\n"
                           "(1700000001.000000) can0 080#\n"
                           "(1700000001.000250) can0 18A#010005000000\n"
                           "(1700000001.010000) can0 70A#05\n"
                           "(1700000002.000250) can0 18A#010006000000\n"
                           "(1700000003.000250) can0 18A#100006000000\n"
                           "(1700000003.010000) can0 70B#7F\n"
                           "(1700000004.000000) can0 000#0200\n");
}

static void prints_a_line_per_frame(void)
{
    write_line();
    const struct outcome outcome = shell(DECODE "--to 0.01");
    EXPECT_INT(outcome.status, 0);
    EXPECT_STRING(outcome.out, "1700000000.000000  080  SYNC\n"
                               "1700000000.000250  18A  TPDO1      saw 10  status: ready  counter 5\n"
                               "1700000000.010000  70A  heartbeat  saw 10  Operational\n");
    EXPECT_STRING(outcome.err, "");
}

static void prints_only_changes(void)
{
    write_line();
    EXPECT_STRING(shell(DECODE "--changes --relative").out,
                  "   0.000000  080  SYNC\n"
                  "   0.000250  18A  TPDO1      saw 10  status: ready  counter 5\n"
                  "   0.010000  70A  heartbeat  saw 10  Operational\n"
                  "   2.000250  18A  TPDO1      saw 10  counter 6\n"
                  "   3.000250  18A  TPDO1      saw 10  status: +fault -ready\n"
                  "   3.010000  70B  heartbeat  node 11  Pre-operational\n"
                  "   4.000000  000  NMT        all nodes  stop\n");
    EXPECT_STRING(shell(DECODE "--changes --signal status | cut -c 44-").out, "status: ready\nstatus: +fault -ready\n");
    EXPECT_CONTAINS(shell(DECODE "--changes --format jsonl").out, "\"rose\":[\"fault\"],\"fell\":[\"ready\"]");
    write_file("line.log", "(1.0) can0 18A#0100050000000100\n(2.0) can0 18A#0100050000000200\n"
                           "(3.0) can0 70A#00\n(4.0) can0 18A#0100050000000200\n");
    EXPECT_STRING(shell(DECODE "--changes | grep -c 'rest 02 00'").out, "2\n");
}

static void filters_by_node_kind_signal_and_time(void)
{
    static const char *const cases[][2] = {
        {"--node 11", "70B 000 "},
        {"--kind sync,NMT", "080 080 000 "},
        {"--kind heartbeat --node 10 --node 12", "70A 70A "},
        {"--from 1700000003.000250 --to 1700000003.01", "18A 70B "},
        {"--from +3.005", "70B 000 "},
        {"--kind pdo --relative --to 1.1", "18A 18A "},
        {"--signal 6000 --from 3", "18A "},
        {"--signal 'cou*' --from 3", "18A "},
    };
    write_line();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        EXPECT_STRING(shell(DECODE "%s | awk '{printf \"%%s \", $2}'", cases[i][0]).out, cases[i][1]);
    }
    EXPECT_CONTAINS(shell(DECODE "--node 5 --kind pdo").err, "none of the 10 frames passed the filters");
}

static void finds_an_object_whose_index_begins_with_a_letter(void)
{
    write_file("line.log", "(1.0) can0 60A#4040A00100000000\n(1.1) can0 58A#4F40A00107000000\n");
    EXPECT_CONTAINS(shell(DECODE "--signal a040").out, "read A040:01 = 7\n");
}

static void shows_no_unwanted_signal_as_the_rest_of_a_short_pdo(void)
{
    write_file("line.log", "(1.0) can0 20A#0100E204AA\n");
    EXPECT_CONTAINS(shell(DECODE "--signal control").out, "control: program_on  rest AA  [too short");
}

static void writes_json_lines(void)
{
    write_file("line.log", "(1.5) can0 20A#8100E20410270000\n(2.0) can0 1FFFFFFF#AB\n(2.0) can0 70A#R1\n"
                           "(2.0) can0 20000040#0000000000000000\n(2.0) can0 123##1AABB\n");
    EXPECT_STRING(shell(DECODE "--format jsonl | " ROWS "for row in map(json.loads, sys.stdin):\n"
                               "  print(row[\"time\"], row[\"id\"], row[\"data\"], row[\"kind\"], row.get(\"node\"),\n"
                               "        *(key for key in row if row[key] is True), *row.get(\"signals\", {}).items())'")
                      .out,
                  "1.5 522 8100E20410270000 rpdo 10 "
                  "('control', {'object': '6020:00', 'raw': 129, 'value': 129, 'bits': ['program_on', 'f1_start'], "
                  "'inferred_bits': ['f1_start']}) "
                  "('sync_speed', {'object': '6005:00', 'raw': 1250, 'value': 12.5, 'unit': '%'}) "
                  "('set_length', {'object': '6002:00', 'raw': 10000, 'value': 1000.0, 'unit': 'mm'})\n"
                  "2.0 536870911 AB unknown None extended\n"
                  "2.0 1802  guard-request 10 remote\n"
                  "2.0 64 0000000000000000 error None error\n"
                  "2.0 291 AABB unknown None fd\n");
}

static void writes_csv(void)
{
    write_file("line.log", "(1.0) can0 080#\n(1.5) can0 28A#E7FFFFFF983A0000\n");
    EXPECT_STRING(shell(DECODE "--format csv").out,
                  "time,frame,channel,id,data,kind,node,profile,signal,object,raw,value,unit,flags,text,format\n"
                  "1.000000,1,,128,,sync,,,,,,,,,,1\n"
                  "1.500000,2,,650,E7FFFFFF983A0000,tpdo,10,saw,length,6001:00,-25,-2.5,mm,,length -2.5 mm,1\n"
                  "1.500000,2,,650,E7FFFFFF983A0000,tpdo,10,saw,product_speed,6007:00,15000,15000,mm/min,,"
                  "product_speed 15000 mm/min,1\n");
}

static void keeps_foreign_text_harmless(void)
{
    write_file("odd.eds", "[2000]\nParameterName==cmd|\"a\",\\\x1B[2J\nDataType=9\nAccessType=ro\n");
    write_file("line.log", "(1.0) can0 60A#4000200000000000\n(1.1) can0 58A#43002000220A1BFF\n");
    static const char *const formats[] = {"text", "jsonl", "csv"};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        const char *out =
            shell("cia420 decode line.log --device 10=odd.eds --format %s | tee out.%s", formats[i], formats[i]).out;
        EXPECT_CONTAINS(out, "cmd|");
        EXPECT_LACKS(out, "\x1B");
        EXPECT_LACKS(out, "\xFF");
    }
    EXPECT_STRING(shell("wc -l < out.text").out, "2\n");
    EXPECT_STRING(shell(ROWS "print(ascii(*[signal[\"value\"] for line in open(\"out.jsonl\")\n"
                             "  for signal in json.loads(line).get(\"signals\", {}).values()]))'")
                      .out,
                  "'\"\\n\\x1b\\\\xFF'\n");
    EXPECT_STRING(
        shell(ROWS "print(*(row[\"signal\"] + row[\"format\"] for row in csv.DictReader(open(\"out.csv\"))))'").out,
        "1 '=cmd|\"a\",\\\\x1B[2J1\n");
}

static void puts_a_real_recording_together(void)
{
    EXPECT_STRING(shell("cia420 decode " RECORDING " --format jsonl | " ROWS "for row in map(json.loads, sys.stdin):\n"
                        "  t = row.get(\"transfer\", {\"state\": \"open\"})\n"
                        "  assert \"remarks\" not in row\n"
                        "  if t[\"state\"] != \"open\":\n"
                        "    print(t[\"direction\"], t[\"object\"], t[\"mode\"], t.get(\"data\") or row[\"meaning\"])'")
                      .out,
                  "read 1000:00 expedited 00000000\n"
                  "write 1017:00 expedited 6400\n"
                  "write 1017:00 segmented C800\n"
                  "write 1000:00 expedited write to a read-only entry\n"
                  "read 6030:00 expedited no such object\n"
                  "read 1018:09 expedited no such sub-index\n"
                  "write 1017:00 expedited data too short\n"
                  "write 1006:00 block 00000000\n"
                  "read 1014:00 block 84000000\n"
                  "write 1016:01 expedited 64000900\n"
                  "read 1000:00 expedited protocol timeout\n");
}

static void agrees_with_tshark_on_kinds(void)
{
    const char *theirs = shell("tshark -r " RECORDING " -d can.subdissector,canopen -T fields -e _ws.col.Info | sed -E "
                               "'s/^Default-SDO .rx.*/sdo-request/; s/^Default-SDO .tx.*/sdo-reply/; s/^EMCY.*/emcy/;"
                               "s/^NMT:.*/nmt/; s/^NMT Error Control: Boot-up.*/boot-up/; s/^NMT Error.*/heartbeat/'")
                             .out;
    EXPECT_CONTAINS(theirs, "boot-up\nemcy\nsdo-request\n");
    EXPECT_STRING(shell("cia420 decode " RECORDING " --format csv | tail -n +2 | cut -d, -f6").out, theirs);
}

static void hints_at_device_once(void)
{
    write_line();
    const struct outcome outcome = shell("cia420 decode line.log");
    EXPECT_CONTAINS(outcome.out, "TPDO1      node 10  01 00 05 00 00 00\n");
    EXPECT_STRING(
        outcome.err,
        "cia420: TPDO1 of node 10 is shown as bytes; name the device with --device 10=PROFILE or --device 10=FILE\n");
}

static void says_which_profile_it_chose(void)
{
    write_line();
    EXPECT_CONTAINS(shell("cia420 decode line.log --device 10=$SOURCE_DIR/examples/puller.eds").err,
                    "node 10 is treated as corrugator from");
    struct outcome outcome =
        shell("cia420 decode line.log --device 10=$SOURCE_DIR/examples/puller.eds --device 10=puller");
    EXPECT_CONTAINS(outcome.out, "puller 10");
    EXPECT_STRING(outcome.err, "");
    write_file("line.log", "(1.0) can0 60A#4000100000000000\n(1.0) can0 58A#43001000A4010000\n"
                           "(1.0) can0 60A#40001A0100000000\n(1.0) can0 58A#43001A0110003060\n"
                           "(1.0) can0 60A#40001A0200000000\n(1.0) can0 58A#43001A0220000060\n"
                           "(1.0) can0 60A#4000600000000000\n");
    outcome = shell("cia420 decode line.log");
    EXPECT_CONTAINS(outcome.err, "node 10 is treated as saw from SDO traffic");
    EXPECT_CONTAINS(outcome.err, "read 6000:00 Counter value was still unanswered at the end");
    EXPECT_CONTAINS(shell("cia420 decode --bus sim:line --duration 2").out, "saw 10  status: ready");
}

static void sums_up_the_nodes_that_a_scan_did_not_find(void)
{
    EXPECT_INT(shell("cia420 scan --bus sim:saw --record scan.log").status, 0);
    EXPECT_STRING(shell("cia420 decode scan.log 2>&1 >/dev/null | grep 'at the end'").out,
                  "cia420: nodes 1-9, 11-127: read 1000:00 Device type was still unanswered at the end\n");
}

static void decodes_channels_apart(void)
{
    write_file("line.log", "(1.0) can0 60A#4017100000000000\n(1.1) can1 60A#4000100000000000\n"
                           "(1.2) can0 58A#4B17100064000000\n");
    const struct outcome outcome = shell(DECODE);
    EXPECT_CONTAINS(outcome.out, "can0  58A  SDO<       saw 10  read 1017:00 Producer heartbeat time = 100 ms\n");
    EXPECT_CONTAINS(outcome.err, "--channel");
}

static void keeps_every_channel_that_a_recording_may_have_apart(void)
{
    shell("for frame in 60A#4000200000000000 58A#4F00200001000000; do seq -f \"(1.0) can%%.0f $frame\" 64; done "
          ">line.log");
    EXPECT_STRING(shell("cia420 decode line.log | grep -c 'read 2000:00 = 1$'").out, "64\n");
}

static void takes_no_channel_from_a_damaged_record(void)
{
    write_file("line.log", "base hex\n1.0 1 18A Rx d 2 01\n1.1 2 70A Rx d 1 05\n1.2 1 70A Rx d 1 05\n");
    EXPECT_CONTAINS(shell(DECODE).err, "several channels (2, 1)");
}

static void reports_and_counts_damage(void)
{
    write_file("line.log", "(1.0) can0 080#\n(1.1) can0 18A#0G\n(1.2) can0 080#\n");
    const struct outcome outcome = shell(DECODE);
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.err, "line.log:2");
    EXPECT_CONTAINS(outcome.err, "2 frames decoded, 1 damaged record left out");
    EXPECT_INT(shell(DECODE "--strict").status, 1);
    const struct outcome full = shell(DECODE "> /dev/full");
    EXPECT_INT(full.status, 2);
    EXPECT_CONTAINS(full.err, "cannot write to standard output: No space left on device");
}

static void says_when_there_was_no_frame(void)
{
    write_file("line.log", "base hex\n");
    const struct outcome outcome = shell(DECODE);
    EXPECT_INT(outcome.status, 0);
    EXPECT_STRING(
        outcome.err,
        "cia420: no frame was read from line.log; check that it is the right source and that it has traffic\n");
}

/* The writer keeps the pipe open until the line has come out. */
static void prints_at_once_from_a_pipe(void)
{
    const struct outcome outcome = shell("mkfifo in out; cia420 decode - < in > out & exec 3> in 4< out\n"
                                         "echo '(1.0) can0 70A#05' >&3; read -r -t 60 line <&4; echo \"$line\"\n"
                                         "exec 3>&-; wait $!");
    EXPECT_STRING(outcome.out, "1.000000  70A  heartbeat  node 10  Operational\n");
    EXPECT_INT(outcome.status, 0);
}

static void refuses_bad_options(void)
{
    static const char *const cases[][2] = {
        {"--format xml", "text, jsonl, csv or wide"},
        {"--node 128", "from 1 to 127"},
        {"--kind hearbeat", "mean 'heartbeat'"},
        {"--from soon", "--from needs seconds"},
        {"--to 99999999999999999999", "--to needs"},
        {"--device saw", "as in 10=saw"},
        {"--device 0=saw", "from 1 to 127"},
        {"--device 5=sw", "mean 'saw'"},
        {"--device 5=absent.eds", "absent.eds"},
        {"--device 10=puller", "named twice"},
        {"other.log", "name one source"},
    };
    write_line();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome = shell(DECODE "%s", cases[i][0]);
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.err, cases[i][1]);
        EXPECT_STRING(outcome.out, "");
    }
}

static void prints_time_frames_past_2038(void)
{
    write_file("line.log", "(1.0) can0 100#012E93022350\n(2.0) can0 100#FF5B2605FFFF\n");
    EXPECT_STRING(shell("cia420 decode line.log | cut -c 30-").out,
                  "2040-03-02 12:00:00.001\n2163-06-06 23:59:59.999\n");
}

static void follows_identifiers_that_pdos_take_and_leave(void)
{
    write_file("line.log", "(1.0) can0 60A#2300140186010000\n(1.0) can0 58A#6000140100000000\n(1.0) can0 186#01\n"
                           "(2.0) can0 60B#2304180186010000\n(2.0) can0 58B#6004180100000000\n(2.0) can0 186#01\n"
                           "(3.0) can0 60B#2304180180010000\n(3.0) can0 58B#6004180100000000\n(3.0) can0 186#01\n"
                           "(3.0) can0 180#01\n(3.0) can0 20A#01\n(4.0) can0 70A#00\n(4.0) can0 186#01\n"
                           "(4.0) can0 20A#01\n");
    EXPECT_STRING(shell("cia420 decode line.log --kind pdo,unknown | cut -c 14-").out,
                  "186  RPDO1      node 10  01\n186  TPDO5      node 11  01\n186  RPDO1      node 10  01\n"
                  "180  TPDO5      node 11  01\n20A  unknown    01\n186  TPDO1      node 6  01\n"
                  "20A  RPDO1      node 10  01\n");
}

const struct test_case test_cases[] = {
    TEST(prints_a_line_per_frame),
    TEST(prints_only_changes),
    TEST(filters_by_node_kind_signal_and_time),
    TEST(finds_an_object_whose_index_begins_with_a_letter),
    TEST(shows_no_unwanted_signal_as_the_rest_of_a_short_pdo),
    TEST(writes_json_lines),
    TEST(writes_csv),
    TEST(keeps_foreign_text_harmless),
    TEST(puts_a_real_recording_together),
    TEST(agrees_with_tshark_on_kinds),
    TEST(hints_at_device_once),
    TEST(says_which_profile_it_chose),
    TEST(sums_up_the_nodes_that_a_scan_did_not_find),
    TEST(decodes_channels_apart),
    TEST(keeps_every_channel_that_a_recording_may_have_apart),
    TEST(takes_no_channel_from_a_damaged_record),
    TEST(reports_and_counts_damage),
    TEST(says_when_there_was_no_frame),
    TEST(prints_at_once_from_a_pipe),
    TEST(refuses_bad_options),
    TEST(prints_time_frames_past_2038),
    TEST(follows_identifiers_that_pdos_take_and_leave),
    {0},
};
