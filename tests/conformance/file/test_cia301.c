/* What CiA 301 demands of a dictionary and what it leaves free, typed from its clauses. */
#include "canopen/emcy.h"
#include "tests/conformance/file/edits.h"

#include <string.h>

#define OF_PROFILE(number) "1000 DefaultValue=" #number "|"
#define TPDO(index, mapping) "copy 1800 " index "|copy 1A00 " mapping "|DeviceInfo NrOfTXPDO=2|"
#define SERVER "copy 1200 1201|"

static void each_breach_gives_one_finding(void)
{
    static const struct edit_case cases[] = {
        {"cia301", "1000 DefaultValue=0x00020000", "fail profile.device-type 1000:00"},
        {"cia301", "1000 DefaultValue=0xFFFF0191", "fail profile.device-type 1000:00"},
        {"cia301", "1001 DefaultValue=0x41", "fail profile.reserved-bits 1001:00"},
        {"cia301", "1017 PDOMapping=1", "fail profile.pdo-mapping 1017:00"},
        {"cia301", "1006 AccessType=ro", "fail profile.access 1006:00"},
        {"cia301", "1017 AccessType=wo", "fail profile.access 1017:00"},
        {"cia301", "1007 DefaultValue=5", "fail profile.default 1007:00"},
        {"cia301", "1019 DefaultValue=2", "fail profile.default 1019:00"},
        {"cia301", OF_PROFILE(401) "1019 DefaultValue=1", "fail profile.range 1019:00"},
        {"cia301", "1029sub1 ParameterValue=3", "fail profile.range 1029:01"},
        {"cia301", "1018sub1 DefaultValue=0|DeviceInfo VendorNumber=0", "fail profile.range 1018:01"},
        {"cia301", "drop 1005", "fail profile.presence 1005"},
        {"saw", "drop 1005", "fail profile.presence 1005"},
        {"cia301", "1005 ParameterValue=0x40000080|drop 1006", "fail profile.presence 1006"},
        {"cia301", "drop 100D", "fail profile.presence 100D"},
        {"cia301", "drop 1017|drop 100C", "fail profile.presence 100C"},
        {"cia301", "drop 1014", "fail profile.presence 1014"},
        {"cia301", "drop 1010:01", "fail profile.presence 1010:01"},
        {"cia301", "copy 1001 1021|1021 DataType=0xF", "fail profile.presence 1022"},
        {"cia301", "copy 1800:02 1800:04", "warn profile.sub-indices 1800:04"},
        {"cia301", "1016sub1 ParameterValue=0x01050064", "fail dictionary.heartbeat-consumers 1016:01"},
        {"cia301", "copy 1016 2200|copy 1017:00 2200:FF", "fail dictionary.structure 2200:FF"},
        {"cia301", "1600sub1 DefaultValue=0x000C0030", "fail dictionary.mapped-objects 1600:01"},
        {"cia301", "1800sub1 DefaultValue=0x180", "fail dictionary.cob-ids 1800:01"},
        {"cia301", "1014 DefaultValue=$NODEID+0x40000080", "fail dictionary.cob-ids 1014:00"},
        {"cia301", "copy 1005 1012|1012 DefaultValue=0x100|1012 ParameterValue=0x80000101",
         "fail dictionary.cob-ids 1012:00"},
        {"cia301", "copy 1016 1028|1028sub1 DefaultValue=0x85|1028sub2 DefaultValue=0x701",
         "fail dictionary.cob-ids 1028:02"},
        {"cia301", SERVER "1201sub1 DefaultValue=$NODEID+0x600|1201sub2 DefaultValue=0x6C0",
         "fail dictionary.cob-ids 1201:01, fail dictionary.default-cob-ids 1201:02"},
        {"cia301", "1005 DefaultValue=0x40000080", "fail dictionary.default-cob-ids 1005:00"},
        {"cia301", "1014 DefaultValue=0x80", "fail dictionary.default-cob-ids 1014:00"},
        {"cia301", "1200sub2 DefaultValue=$NODEID+0x500", "fail dictionary.default-cob-ids 1200:02"},
        {"cia301", OF_PROFILE(401) "1400sub1 DefaultValue=$NODEID+0x300", "fail dictionary.default-cob-ids 1400:01"},
        {"cia301", OF_PROFILE(401) "1400sub1 DefaultValue=0x80000000", "warn dictionary.default-cob-ids 1400:01"},
        {"cia301", OF_PROFILE(417) "1400sub1 DefaultValue=$NODEID+0x300", "warn dictionary.default-cob-ids 1400:01"},
        {"cia301", OF_PROFILE(401) TPDO("1804", "1A04") "1804sub1 DefaultValue=0x680",
         "fail dictionary.default-cob-ids 1804:01"},
        {"cia301", "DummyUsage Dummy0010=1|DummyUsage Dummy0012=1|DummyUsage Dummy001B=1", "warn eds.keys"},
        {"cia301",
         TPDO("1801", "1A01") "1801sub1 DefaultValue=$NODEID+0x280|1800sub2 PDOMapping=1|1801sub2 PDOMapping=1",
         "fail profile.pdo-mapping 1800:02"},
    };
    expect_cases(cases, COUNT_OF(cases));
}

static void what_the_standard_leaves_free_gives_no_finding(void)
{
    static const struct edit_case cases[] = {
        {"cia301", "1000 DefaultValue=0xFFFF0191|copy 1000 67FF", ""},
        {"cia301", "1005 DefaultValue=0x80000080|1005 AccessType=const|1014 DefaultValue=$NODEID+0x80000080", ""},
        {"cia301", "drop 1005|1400sub2 DefaultValue=255|1800sub2 DefaultValue=254", ""},
        {"cia301", "drop 100C|drop 100D|drop 1014|drop 1015|drop 1006", ""},
        {"cia301", "1018sub4 DefaultValue=0|1018sub0 LowLimit=0|1018sub0 HighLimit=255", ""},
        {"cia301", OF_PROFILE(401) "1019 DefaultValue=2|1029sub1 DefaultValue=1|1400sub1 DefaultValue=0x205", ""},
        {"cia301", "1400sub1 DefaultValue=0x333|1006 ParameterValue=20000", ""},
        {"cia301", "1016sub1 ParameterValue=0x00050064|1016sub2 ParameterValue=0x00050000", ""},
        {"cia301",
         "copy 1003 1027|1027sub0 AccessType=ro|1027sub0 DefaultValue=1|1027sub1 DataType=0x6|1027sub2 "
         "DataType=0x6|drop 1027:03|drop 1027:04",
         ""},
        {"cia301", "copy 1006 1013|1013 AccessType=wo", ""},
        {"cia301", "copy 1016 2200|copy 1006:00 2200:FF|2200subFF DefaultValue=0x0708", ""},
        {"cia301", SERVER "1201sub1 DefaultValue=0x80000000|1201sub2 DefaultValue=0x80000000", ""},
        {"cia301",
         "copy 1200 1280|copy 1200:00 1280:03|1280sub0 DefaultValue=3|1280sub1 DefaultValue=0x80000000|"
         "1280sub2 DefaultValue=0x80000000|1280sub1 ParameterValue=0x605|1280sub2 ParameterValue=0x585",
         ""},
    };
    expect_cases(cases, COUNT_OF(cases));
}

static void a_finding_names_its_clause_and_basis(void)
{
    struct run *run = judged(edited("saw", "1018sub1 DefaultValue=0|DeviceInfo VendorNumber=0"), NULL);
    const struct result *result = run->results.items[0];
    EXPECT_STRING(result->message, "DefaultValue is 0x00000000, but CiA 301 allows 0x00000001 to 0xFFFFFFFF");
    EXPECT_STRING(result->clause, "CiA 301, 7.5.2.21");
    EXPECT_INT(result->basis, BASIS_SHALL);
    run_free(run);
    for (size_t i = 0; file_check_at(i) != NULL; i++) {
        EXPECT_THAT(strcmp(file_check_at(i)->source, "CiA 301") != 0, "%s names a clause", file_check_at(i)->id);
    }
}

static void a_check_with_nothing_to_judge_does_not_apply(void)
{
    struct run *run = judged(edited("cia301", "drop 1016|drop 1008|2000 LowLimit=1"), NULL);
    const char *skipped = "";
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        if (result->verdict == VERDICT_SKIP && result->does_not_apply) {
            skipped = arena_format(test_arena(), "%s %s", skipped, result->check->id);
        }
    }
    EXPECT_CONTAINS(skipped, "dictionary.strings dictionary.limits dictionary.heartbeat-consumers");
    run_free(run);
}

static void emergency_codes_have_the_names_of_their_classes(void)
{
    EXPECT_STRING(emcy_code_text(0x2310), "current, output side");
    EXPECT_STRING(emcy_code_text(0x3100), "mains voltage");
    EXPECT_STRING(emcy_code_text(0x63FF), "data set");
    EXPECT_CONTAINS(emcy_code_text(0x8F01), "heartbeat or life guard lost");
    EXPECT_CONTAINS(emcy_code_text(0x8F7F), "heartbeat or life guard lost");
    EXPECT_STRING(emcy_code_text(0x8F00), "unknown code");
    EXPECT_STRING(emcy_code_text(0x8F80), "unknown code");
    EXPECT_STRING(emcy_code_text(0x2400), "unknown code");
}

const struct test_case test_cases[] = {
    TEST(each_breach_gives_one_finding),
    TEST(what_the_standard_leaves_free_gives_no_finding),
    TEST(a_finding_names_its_clause_and_basis),
    TEST(a_check_with_nothing_to_judge_does_not_apply),
    TEST(emergency_codes_have_the_names_of_their_classes),
    {0},
};
