/* `backup` and `restore`. Each simulation starts afresh, so a file is edited in place of the device. */
#include "tests/harness/harness.h"

static void back_up(const char *profile)
{
    REQUIRE(shell("rm -f node.dcf; cia420 backup node.dcf --bus sim:%s --node 10 --eds \"$SOURCE_DIR/examples/%s.eds\"",
                  profile, profile)
                .status == 0);
}

static void edit(const char *section, const char *value)
{
    REQUIRE(shell("sed -i '/^\\[%s\\]/,/^$/s/^ParameterValue=.*/ParameterValue=%s/' node.dcf", section, value).status ==
            0);
}

static struct outcome restore(const char *arguments)
{
    return shell("cia420 restore node.dcf --record restore.log --bus sim:%s", arguments);
}

/* The NMT commands and the beginnings of the SDO writes, one to a line. */
static const char *writes(void)
{
    return shell("grep -osE ' (000#|60A#2)[0-9A-F]*' restore.log | cut -c2-").out;
}

static void expect_refusal(const char *arguments, const char *words)
{
    const struct outcome outcome = restore(arguments);
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(arena_format(test_arena(), "%s%s", outcome.out, outcome.err), words);
    EXPECT_STRING(writes(), "");
}

static void a_backup_is_a_valid_dcf_that_changes_nothing(void)
{
    static const char *const profiles[] = {"saw",    "corrugator",        "corrugator-1.0",
                                           "puller", "coextruder-simple", "cia301"};
    for (size_t i = 0; i < COUNT_OF(profiles); i++) {
        back_up(profiles[i]);
        EXPECT_INT(shell("cia420 check node.dcf").status, 0);
        EXPECT_STRING(restore(profiles[i]).out, "node 10 already has all these settings\n");
        EXPECT_STRING(writes(), "");
    }
}

static void a_backup_only_reads_and_keeps_an_old_file(void)
{
    const struct outcome outcome = shell("cia420 backup node.dcf --bus sim:cia301 --node 10 --record restore.log");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.err, "'restore' will not write them; give --eds");
    EXPECT_STRING(writes(), "");
    EXPECT_CONTAINS(shell("cia420 backup node.dcf --bus sim:saw --node 10").err, "already exists");
    EXPECT_CONTAINS(read_file("node.dcf"), "[2201]");
    EXPECT_INT(shell("cia420 backup other.dcf --bus sim:saw --node 3 || test -e other.dcf").status, 1);
}

/* The order is that of CiA 301, 7.5.2.38. */
static void a_pdo_is_off_while_its_mapping_changes(void)
{
    back_up("cia301");
    edit("1A01sub1", "0x20010020");
    edit("1A01sub0", "1");
    edit("1801sub3", "50");
    const struct outcome outcome = restore("cia301");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.out, "1801:03 Inhibit time: 0 (0.0 ms) -> 50 (5.0 ms)");
    EXPECT_STRING(writes(), "000#800A\n60A#230118018A0200C0\n60A#2F011A0000000000\n60A#2B01180332000000\n"
                            "60A#23011A0120000120\n60A#2F011A0001000000\n60A#230118018A020040\n"
                            "60A#2320100100000000\n60A#2320100200000000\n");
}

static void other_services_are_off_while_they_change(void)
{
    back_up("saw");
    edit("1014", "0xF0");
    EXPECT_INT(restore("saw").status, 0);
    EXPECT_CONTAINS(writes(), "60A#231410008A000080\n60A#23141000F0000000\n");
}

static void each_change_needs_its_permission(void)
{
    back_up("cia301");
    edit("1017", "200");
    edit("2201", "-5");
    edit("2202", "Another note of some length");
    expect_refusal("cia301 --allow-motion", "only if --allow-object names them");
    expect_refusal("cia301 --allow-object 2200-22FF", "it needs --allow-motion");
    EXPECT_CONTAINS(restore("cia301 --dry-run").out, "3 settings would change");
    EXPECT_STRING(writes(), "");
    EXPECT_CONTAINS(restore("cia301 --allow-motion --allow-object 2200-22FF").out, "3 settings written and read back");
    EXPECT_LACKS(writes(), "60A#231010");
    EXPECT_INT(restore("cia301 --allow-motion --allow-object 2200-22FF --allow-store").status, 0);
    EXPECT_CONTAINS(writes(), "60A#2310100173617665\n");
}

static void commands_are_never_restored(void)
{
    back_up("saw");
    edit("6020", "1");
    edit("6005", "5000");
    edit("1010sub1", "0x65766173");
    edit("6003", "4000");
    const struct outcome outcome = restore("saw --allow-motion");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.err, "6020:00 is left out, because it commands the machine");
    EXPECT_STRING(writes(), "000#800A\n60A#23036000A00F0000\n60A#2320100100000000\n60A#2320100200000000\n");
}

static void a_file_for_another_device_is_refused(void)
{
    back_up("saw");
    edit("1017", "200");
    expect_refusal("corrugator", "is for another kind of device: it has the profile saw");
    expect_refusal("cia301", "is for another kind of device: its device type");
    expect_refusal("saw --fault other-master", "another master is active");
    edit("1018sub2", "7");
    expect_refusal("saw", "its product code is 0x00000007");
}

static void a_wrong_value_is_refused_before_any_write(void)
{
    static const char *const cases[][3] = {
        {"2201", "101", "2201:00 has a value outside its limits"},
        {"2201", "ten", "2201:00 has a value that is not a valid INTEGER16"},
        {"1015", "70000", "1015:00 has a value"},
        {"1A01sub1", "0x2FFF0008", "maps 2FFF:00, which node 10 does not have"},
        {"1A01sub1", "0x20010040", "TPDO 2 maps 96 bits"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        back_up("cia301");
        edit("100C", "200");
        edit(cases[i][0], cases[i][1]);
        expect_refusal("cia301 --allow-motion --allow-object 2201", cases[i][2]);
    }
}

static void a_file_that_is_cut_off_anywhere_is_refused(void)
{
    static const char *const cuts[] = {"-c -1", "-c -2", "-n -1", "-n -6", "-n 400", "-c 5000", "-c 0"};
    back_up("saw");
    edit("1017", "200");
    shell("mv node.dcf whole.dcf");
    for (size_t i = 0; i < COUNT_OF(cuts); i++) {
        shell("head %s whole.dcf >node.dcf", cuts[i]);
        expect_refusal("saw", "node.dcf");
    }
    /* Other tools write the node-ID first. */
    shell("{ tail -n 2 whole.dcf; head -n 700 whole.dcf; } >node.dcf");
    expect_refusal("saw", "incomplete");
}

static void a_refused_write_is_undone(void)
{
    back_up("saw");
    edit("1017", "200");
    edit("1801sub2", "250");
    const struct outcome outcome = restore("saw --allow-store");
    EXPECT_INT(outcome.status, 1);
    EXPECT_CONTAINS(outcome.err, "1801:02");
    EXPECT_CONTAINS(outcome.err, "node 10 has its earlier values again");
    EXPECT_CONTAINS(writes(), "60A#2B171000F4010000\n");
    EXPECT_LACKS(writes(), "60A#231010");
}

static void predefined_cob_ids_follow_another_node_id(void)
{
    back_up("saw");
    edit("1014", "0x8B");
    shell("sed -i s/NodeID=10/NodeID=11/ node.dcf");
    EXPECT_STRING(restore("saw --node 10").out, "node 10 already has all these settings\n");
}

const struct test_case test_cases[] = {
    TEST(a_backup_is_a_valid_dcf_that_changes_nothing),
    TEST(a_backup_only_reads_and_keeps_an_old_file),
    TEST(a_pdo_is_off_while_its_mapping_changes),
    TEST(other_services_are_off_while_they_change),
    TEST(each_change_needs_its_permission),
    TEST(commands_are_never_restored),
    TEST(a_file_for_another_device_is_refused),
    TEST(a_wrong_value_is_refused_before_any_write),
    TEST(a_file_that_is_cut_off_anywhere_is_refused),
    TEST(a_refused_write_is_undone),
    TEST(predefined_cob_ids_follow_another_node_id),
    {0},
};
