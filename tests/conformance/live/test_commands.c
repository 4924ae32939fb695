/* `test`, `scan`, `sdo`, `dictionary --bus` and `list`, as a user types them. */
#include "conformance/live/live_suite.h"
#include "tests/harness/harness.h"

#include <stdlib.h>
#include <string.h>

#define SAW "--bus sim:saw --node 10 "

static void every_profile_passes_with_its_reports(void)
{
    struct catalog *catalog = catalog_create();
    for (size_t i = 0; catalog_builtin(catalog, i) != NULL; i++) {
        const char *name = catalog_builtin(catalog, i)->name;
        const struct outcome outcome = shell(
            "cia420 test --bus sim:%s --eds \"$SOURCE_DIR/examples/%s.eds\" --profile %s --junit r.xml --html r.html "
            "--json r.json --strict && xmllint --noout r.xml",
            name, name, name);
        EXPECT_THAT(outcome.status == 0, "%s passes: %s%s", name, outcome.out, outcome.err);
        EXPECT_CONTAINS(read_file("r.xml"), "timing.latency");
        EXPECT_CONTAINS(read_file("r.html"), "<svg");
        EXPECT_CONTAINS(read_file("r.json"), "\"p99_ms\"");
        EXPECT_CONTAINS(read_file("r.json"), "\"check\": \"profile.presence\"");
    }
    catalog_free(catalog);
}

static void a_failure_holds_its_frames_and_the_command_that_repeats_it(void)
{
    const struct outcome full = shell("cia420 test --bus sim:saw --fault tpdo-short --junit r.xml");
    EXPECT_INT(full.status, 1);
    EXPECT_CONTAINS(full.out, "node 10: fail: object 1800h: TPDO 1 is too short: 5 bytes, not 6");
    EXPECT_CONTAINS(full.out, "18A#");
    EXPECT_CONTAINS(full.out, "status: ready");
    EXPECT_CONTAINS(full.out, "repeat:   cia420 test --bus sim:saw --fault tpdo-short --only pdo.length\n");
    EXPECT_CONTAINS(shell("cia420 test --bus sim:saw --fault tpdo-short --only pdo.length").out, "1 failed");
}

static void no_verdict_is_one_line_and_status_2(void)
{
    static const char *const cases[][2] = {
        {"--bus sim:saw --node 11", "node 11 does not answer on sim:saw, but these do: 10"},
        {"--bus sim:saw --fault other-nodes", "2 nodes are on sim:saw (10, 99); select one with --node"},
        {"--bus sim:line --node 10", "another master is active"},
        {"--bus sim:sow", "did you mean 'saw'"},
        {"--bus sim:saw --eds absent.eds", "absent.eds"},
        {"--bus sim:saw --read-only --allow-motion", "--read-only cannot be combined with"},
        {"--bus sim:saw --allow-object 6020", "within 2000-5FFF"},
        {"--bus sim:saw --only sdo.readonly", "did you mean 'sdo.read-only'"},
        {"--bus sim:saw --html absent/report.html", "absent/report.html"},
        {"saw.eds", "--eds"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome = shell("cia420 test %s", cases[i][0]);
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.err, cases[i][1]);
        EXPECT_STRING(strchr(outcome.err, '\n'), "\n");
        EXPECT_STRING(outcome.out, "");
    }
}

static void a_node_of_another_kind_fails_once(void)
{
    const struct outcome outcome = shell("cia420 test --bus sim:cia301 --profile saw");
    EXPECT_CONTAINS(outcome.out, "[od.device-type]");
    EXPECT_CONTAINS(outcome.out, ": 1 failed, 0 warnings");
}

static void a_soak_test_under_load_keeps_its_period(void)
{
    const struct outcome outcome =
        shell("cia420 test --bus sim:saw --only 'timing.missing' --cycles 3000 --sync-period 5ms "
              "--bus-load 50 --verbose --record load.log ");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.out, "Each TPDO answered all 3000 SYNC frames");
    /* Half of 500 kbit/s in frames of 135 bits, for 15 s. */
    const long fillers = strtol(shell("grep -c 6E0# load.log").out, NULL, 10);
    EXPECT(fillers >= 27700 && fillers <= 29000);
}

static void scan_lists_state_identity_and_profile(void)
{
    const struct outcome outcome = shell("cia420 scan --bus sim:saw --fault other-nodes --record scan.log");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(
        outcome.out,
        "  10  Pre-operational  saw                  FFFFFFFF  00000001  00010000  0000000A  Example saw\n");
    EXPECT_CONTAINS(outcome.out, "node 99: it does not answer SDO requests");
    EXPECT_LACKS(read_file("scan.log"), " 000#");
    EXPECT_LACKS(read_file("scan.log"), " 60A#2");
}

static void sdo_takes_indices_names_and_units(void)
{
    static const char *const cases[][2] = {
        {"read 1000", "1000:00 Device type = 0x000001A4 (420)\n"},
        {"read 0x1018:2 --bare", "1\n"},
        {"read 1008h", "1008:00 Manufacturer device name = \"Example saw\"\n"},
        {"read 'saw MINIMUM product-length'", "6004:00 Saw minimum product length = 5000 (500.0 mm)\n"},
        {"read control", "6020:00 Control word = 0x0000 (none)\n"},
        {"write 1017 250ms", "1017:00 Producer heartbeat time is now 250 (250 ms)\n"},
        {"write 1014 0x8000008A", "1014:00 COB-ID EMCY is now 0x8000008A (2147483786)\n"},
        {"write 6003 4000", "6003:00 Scaling factor is now 4000 (4000 pulse/m)\n"},
        {"write sync_speed 12.5% --allow-motion", "6005:00 Saw sync speed set value is now 1250 (12.50 %)\n"},
        {"write 6009:01 '-1.5 mm' --allow-motion", "6009:01 Height adjustment 1 is now -15 (-1.5 mm)\n"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome = shell("cia420 sdo " SAW "%s --record sdo.log", cases[i][0]);
        EXPECT_INT(outcome.status, 0);
        EXPECT_STRING(outcome.out, cases[i][1]);
    }
    EXPECT_CONTAINS(read_file("sdo.log"), " 60A#2B096001F1FF0000");
    EXPECT_INT(shell("cia420 sdo " SAW "write 1201:01 0x20B --type UNSIGNED32").status, 1); /* sent, and aborted */
    const struct outcome refused = shell("cia420 sdo " SAW "write 6005 10001 --allow-motion");
    EXPECT_INT(refused.status, 1);
    EXPECT_CONTAINS(refused.err, "06090031h (value too high)");
}

static void sdo_sends_no_write_that_is_unsafe_or_unclear(void)
{
    static const char *const cases[][2] = {
        {SAW "write control 1", "--allow-motion"},
        {SAW "write 6002 0", "--allow-motion"},
        {SAW "write 2000 1", "--allow-motion"},
        {SAW "write 1600:00 0", "--allow-motion"},
        {SAW "write 1800:01 0x40000208", "--allow-motion"},
        {SAW "write 1014 0x57F", "--allow-motion"},
        {SAW "write 1005 0x40000000", "--allow-motion"},
        {SAW "write 6003 1 --fault control-word-set", "--allow-motion"},
        {SAW "write 1010:01 0x65766173 --allow-motion", "--allow-store"},
        {SAW "write control 0x80 --allow-motion", "only inferred"},
        {"--bus sim:corrugator --node 10 write control 2 --allow-motion", "only inferred"},
        {"--bus sim:puller --node 10 write 6020 4 --allow-motion", "only inferred"},
        {SAW "write sync_speed 12.5 --allow-motion", "with the unit '%'"},
        {SAW "write sync_speed 0.001% --allow-motion", "steps of 0.01 %"},
        {SAW "write 1017 65536", "cannot hold 65536"},
        {SAW "write stats 1", "did you mean 'status'"},
        {SAW "write COB-ID 1", "1400:01, 1800:01, 1801:01"},
        {"--bus sim:saw --node 11 write 6002 1 --allow-motion", "does not answer"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome = shell("cia420 sdo %s --record sdo.log", cases[i][0]);
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.err, cases[i][1]);
        EXPECT_LACKS(read_file("sdo.log"), " 60A#2");
    }
}

static void a_drafted_eds_describes_its_device(void)
{
    static const char *const setups[] = {"saw", "corrugator", "coextruder-advanced", "cia301",
                                         "saw --fault unsized-uploads"};
    for (size_t i = 0; i < COUNT_OF(setups); i++) {
        const struct outcome outcome = shell("cia420 dictionary --node 10 --format eds --bus sim:%s >draft.eds && "
                                             "cia420 test --node 10 --eds draft.eds --bus sim:%s",
                                             setups[i], setups[i]);
        EXPECT_THAT(outcome.status == 0, "the draft of %s passes: %s", setups[i], outcome.out);
    }
    EXPECT_CONTAINS(read_file("draft.eds"), "DefaultValue=$NODEID+0x40000180");
    EXPECT_CONTAINS(shell("cia420 dictionary " SAW "--format csv").out, "6003:00,Scaling factor,UNSIGNED32,rw,5000");
}

static void the_reference_page_is_current(void)
{
    const struct outcome outcome = shell("cia420 list checks --markdown | diff \"$SOURCE_DIR/docs/checks.md\" -");
    EXPECT_THAT(outcome.status == 0, "run 'cia420 list checks --markdown >docs/checks.md': %s", outcome.out);
}

/* Each row of the page is "| cases | how many | what | checks or a reason |". */
static void the_official_cases_are_all_accounted_for(void)
{
    const char *rows = "grep -E '^\\| [^|]+ \\| [0-9]+ \\|' \"$SOURCE_DIR/docs/official-cases.md\"";
    EXPECT_STRING(shell("%s | awk -F'|' '{all += $3} END {print all}'", rows).out, "128\n");
    const long covered = strtol(shell("%s | awk -F'|' '$5 !~ /^ None/ {n += $3} END {print n}'", rows).out, NULL, 10);
    EXPECT(covered >= 115);
    EXPECT_CONTAINS(read_file(SOURCE_DIR "/docs/official-cases.md"), label_format("%ld of the 128", covered).text);
    const struct outcome unknown =
        shell("cia420 list checks >ids; %s | grep -o '`[a-z]*\\.[a-z-]*`' | tr -d '`' | sort -u |"
              "while read -r id; do grep -q \"^  $id \" ids || echo \"$id\"; done",
              rows);
    EXPECT_STRING(unknown.out, "");
}

static void list_names_profiles_and_faults(void)
{
    EXPECT_CONTAINS(shell("cia420 list profiles").out, "\ncorrugator-1.0 ");
    EXPECT_CONTAINS(shell("cia420 list faults").out, "[timing.missing]");
    EXPECT_CONTAINS(shell("cia420 list cheks").err, "did you mean 'checks'");
}

const struct test_case test_cases[] = {
    TEST(every_profile_passes_with_its_reports),
    TEST(a_failure_holds_its_frames_and_the_command_that_repeats_it),
    TEST(no_verdict_is_one_line_and_status_2),
    TEST(a_node_of_another_kind_fails_once),
    TEST(a_soak_test_under_load_keeps_its_period),
    TEST(scan_lists_state_identity_and_profile),
    TEST(sdo_takes_indices_names_and_units),
    TEST(sdo_sends_no_write_that_is_unsafe_or_unclear),
    TEST(a_drafted_eds_describes_its_device),
    TEST(the_reference_page_is_current),
    TEST(the_official_cases_are_all_accounted_for),
    TEST(list_names_profiles_and_faults),
    {0},
};
