/* Two descriptions side by side: what differs, and which differences a master notices. */
#include "conformance/file/compare.h"
#include "tests/conformance/file/edits.h"

#include <string.h>

/* "changed! 6005:00, added 2200", where '!' marks what can break a master. */
static const char *compared(const char *old_eds, const char *new_eds)
{
    static const char *const kinds[] = {"added", "removed", "changed"};
    struct error error;
    struct eds_file *before = eds_read_memory("old.eds", old_eds, strlen(old_eds), &error);
    struct eds_file *after = eds_read_memory("new.eds", new_eds, strlen(new_eds), &error);
    REQUIRE(before != NULL && after != NULL);
    struct differences found;
    const char *list = "";
    compare_dictionaries(eds_dictionary(before), eds_dictionary(after), &found);
    for (size_t i = 0; i < found.list.count; i++) {
        const struct difference *difference = &found.list.items[i];
        list = arena_format(test_arena(), "%s%s%s%s %s", list, i > 0 ? ", " : "", kinds[difference->kind],
                            difference->breaks != NULL ? "!" : "", place_label(difference->place).text);
    }
    differences_free(&found);
    eds_free(before);
    eds_free(after);
    return list;
}

static void each_difference_is_found_and_graded(void)
{
    /* The edits of the old saw, those of the new one, and the differences. */
    static const char *const cases[][3] = {
        {"", "6005 HighLimit=0x2710|FileInfo FileVersion=2", ""},
        {"", "copy 6003 2200|drop 600A", "added 2200, removed! 600A"},
        {"", "copy 6009:02 6009:03|6009sub0 DefaultValue=3", "changed 6009:00, added 6009:03"},
        {"", "drop 6009:02", "removed! 6009:02"},
        {"", "6003 ParameterName=Pulses|6009 ObjectType=0x9", "changed 6003:00, changed 6009"},
        {"", "6003 DataType=0x6", "changed! 6003:00"},
        {"", "6003 AccessType=ro|6004 AccessType=rw|6006 AccessType=wo",
         "changed! 6003:00, changed 6004:00, changed! 6006:00"},
        {"", "6002 AccessType=rwr|6005 AccessType=rw", "changed! 6002:00, changed 6005:00"},
        {"", "6003 PDOMapping=1|6005 PDOMapping=0", "changed 6003:00, changed! 6005:00"},
        {"", "6005 HighLimit=9999", "changed! 6005:00"},
        {"", "6005 HighLimit=10001", "changed 6005:00"},
        {"", "6003 LowLimit=0|6004 LowLimit=1|6006 LowLimit=1", "changed 6003:00, changed 6004:00, changed! 6006:00"},
        {"", "6003 DefaultValue=1|6004 DefaultValue=1", "changed! 6003:00, changed 6004:00"},
        {"", "1008 DefaultValue=Saw|1018sub3 DefaultValue=0x00010001", "changed 1008:00, changed 1018:03"},
        {"", "1018sub2 DefaultValue=2|1018sub3 DefaultValue=0x00020000", "changed! 1018:02, changed! 1018:03"},
        {"", "1800sub1 DefaultValue=0x40000180|1801sub2 DefaultValue=2", "changed! 1800:01, changed! 1801:02"},
        {"", "1400sub1 DefaultValue=$NODEID+0x200", "changed 1400:01"},
        {"", "1A00sub0 DefaultValue=3|1A00sub3 DefaultValue=0x20010010", "changed 1A00:00, changed 1A00:03"},
        {"", "1A01sub0 DefaultValue=1|1A01sub2 DefaultValue=0x60310020", "changed! 1A01:00, changed! 1A01:02"},
        {"1600sub0 DefaultValue=2", "", "changed! 1600:00"},
        {"1801sub1 DefaultValue=0x80000000", "1801sub2 DefaultValue=2", "changed 1801:01, changed 1801:02"},
        {"", "+[DeviceComissioning]\nNodeID=5|1014 ParameterValue=0x85|1017 ParameterValue=100", "changed! 1017:00"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        EXPECT_STRING(compared(edited("saw", cases[i][0]), edited("saw", cases[i][1])), cases[i][2]);
    }
}

static void the_command_exits_with_1_only_if_a_master_can_break(void)
{
    write_file("old.eds", edited("saw", ""));
    write_file("more.eds", edited("saw", "copy 6003 2200|2200 ParameterName=A\x1B[2J"));
    write_file("less.eds", edited("saw", "6005 HighLimit=5000|6003 DefaultValue=x"));
    struct outcome outcome = shell("cia420 compare old.eds old.eds");
    EXPECT_INT(outcome.status, 0);
    EXPECT_STRING(outcome.out, "The two files describe the same dictionary.\n");
    outcome = shell("cia420 compare old.eds more.eds");
    EXPECT_INT(outcome.status, 0);
    EXPECT_STRING(outcome.out,
                  "added    2200     A\\x1B[2J\n1 added, 0 removed, 0 changed; 0 of these can break a master.\n");
    outcome = shell("cia420 compare old.eds less.eds");
    EXPECT_INT(outcome.status, 1);
    EXPECT_CONTAINS(outcome.out,
                    "changed  6005:00  Saw sync speed set value: the high limit changed from 10000 to 5000\n"
                    "                  This can break a master: some values that were allowed are now refused.\n");
    EXPECT_CONTAINS(outcome.err, "less.eds has 1 format error");
    outcome = shell("cia420 compare old.eds absent.eds");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "absent.eds");
}

const struct test_case test_cases[] = {
    TEST(each_difference_is_found_and_graded),
    TEST(the_command_exits_with_1_only_if_a_master_can_break),
    {0},
};
