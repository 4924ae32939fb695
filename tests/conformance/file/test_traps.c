/* Where the profile texts contradict themselves or a general rule, and what they leave to the manufacturer. */
#include "tests/conformance/file/edits.h"

#define WITHOUT_TPDO_2 "drop 1801|drop 1A01|DeviceInfo NrOfTXPDO=1"
#define OWN_INPUT "copy 6030 2000"
#define OWN_OUTPUT "copy 6020 2100"

static void legal_variations_give_no_finding(void)
{
    static const struct edit_case cases[] = {
        {"saw", "drop 6009|drop 600A|drop 600B|drop 6031|drop 6032|6010 DefaultValue=1", ""},
        {"saw", "drop 1800:03|drop 1800:05|drop 1800:06|1800sub0 DefaultValue=2", ""},
        {"saw", "6020 AccessType=rw|6003 AccessType=rww|6006 AccessType=rwr", ""},
        {"saw", "6003 PDOMapping=1|6004 PDOMapping=1|1800sub2 PDOMapping=1", ""},
        {"saw", "6005 LowLimit=0|6005 HighLimit=5000", ""},
        {"saw", "1000 DefaultValue=0x000401A4|DeviceInfo Granularity=0", ""},
        {"saw", "1A00sub3 DefaultValue=0", ""},
        {"saw", "drop 6009|copy 600A 6009|6009 ObjectType=0x8|6009 DataType=0x3|6009 CompactSubObj=10", ""},
        {"corrugator", OWN_INPUT "|copy 1A00:03 1A00:04|1A00sub0 DefaultValue=4|1A00sub4 DefaultValue=0x20000010", ""},
        {"corrugator", OWN_OUTPUT "|copy 1600:02 1600:03|1600sub0 DefaultValue=3|1600sub3 DefaultValue=0x21000010", ""},
        {"corrugator", "6001 DefaultValue=777|6003 DefaultValue=777", ""},
        {"coextruder-simple", WITHOUT_TPDO_2 "|drop 6046|drop 6047|6010 DefaultValue=7", ""},
        {"corrugator-1.0", "1800sub0 AccessType=ro", ""},
        {"puller", "copy 6005 6009", ""},
        {"generic", "copy 2000 6000", ""},
    };
    expect_cases(cases, COUNT_OF(cases));
}

static void traps_of_all_parts(void)
{
    static const struct edit_case cases[] = {
        {"saw", "1801sub1 AccessType=ro", "warn profile.access 1801:01"},
        {"saw", "6004 AccessType=const", "warn profile.access 6004:00"},
        {"saw", "1801sub1 AccessType=rw", "fail profile.access 1801:01"},
        {"saw", "6003 AccessType=ro", "fail profile.access 6003:00"},
        {"saw", "6002 AccessType=rwr", "fail dictionary.mapping-direction 1600:03, fail profile.access 6002:00"},
        {"saw", "6005 -HighLimit", "warn profile.range 6005:00"},
        {"saw", "1400sub1 DefaultValue=$NODEID+0x200", "warn profile.default 1400:01"},
        {"saw", "1801sub1 DefaultValue=$NODEID+0x280", "fail profile.default 1801:01"},
        {"saw", "copy 1800:06 1800:04", "fail profile.sub-indices 1800:04"},
        {"saw", "drop 6032", "warn profile.announced-objects 6010:00"},
    };
    expect_cases(cases, COUNT_OF(cases));
}

static void traps_of_the_saw(void)
{
    static const struct edit_case cases[] = {
        {"saw", "1A00sub3 DefaultValue=0x60300010", "fail profile.range 1A00:03"},
        {"saw", "drop 1A00:03", "warn profile.presence 1A00:03"},
        {"saw", "1800sub1 DefaultValue=$NODEID+0xC0000180", "warn profile.default 1800:01"},
        {"saw", "1800sub1 ParameterValue=$NODEID+0xC0000180", ""},
        {"saw", "6005 PDOMapping=0", "fail dictionary.mapped-objects 1600:02, fail profile.pdo-mapping 6005:00"},
    };
    expect_cases(cases, COUNT_OF(cases));
}

static void traps_of_the_corrugators(void)
{
    static const struct edit_case cases[] = {
        {"corrugator", "copy 1600:02 1600:03|1600sub0 DefaultValue=3", "fail profile.range 1600:03"},
        {"corrugator", "drop 1400:02", "warn profile.presence 1400:02"},
        {"corrugator", "1400sub1 DefaultValue=$NODEID+0xC0000200", "warn profile.default 1400:01"},
        {"corrugator", "6003 DefaultValue=10000", "fail profile.default 6003:00"},
        {"corrugator", "1A00sub0 DefaultValue=4", "fail dictionary.mapping-count 1A00:00"},
        {"corrugator-3.0", "copy 1800:00 1800:06|1800sub0 DefaultValue=6",
         "fail profile.range 1800:00, fail profile.sub-indices 1800:06"},
        {"corrugator-1.0", "1A00sub0 DefaultValue=4|1600sub0 DefaultValue=3", ""},
        {"corrugator-1.0", "1A00sub0 AccessType=rw|1A00sub0 LowLimit=0|1A00sub0 HighLimit=8", ""},
        {"corrugator-1.0", "1A00sub0 DefaultValue=2", "fail profile.range 1A00:00"},
        {"corrugator-1.0", "1A00 ObjectType=0x8", "warn profile.object-code 1A00"},
        {"corrugator-1.0", "copy 1800:02 1800:04|1800sub0 DefaultValue=4", ""},
        {"corrugator-1.0", "6008 HighLimit=500000", "warn profile.range 6008:00"},
        {"corrugator-1.0", "1800sub1 DefaultValue=$NODEID+0x180", "warn profile.default 1800:01"},
        {"corrugator-1.0", "600A HighLimit=10001", "fail profile.range 600A:00"},
        {"corrugator-1.0", "6005 DataType=0x6", "fail profile.data-type 6005:00"},
        {"corrugator-1.0", "drop 600F|6010 DefaultValue=0", "fail profile.presence 600F"},
    };
    expect_cases(cases, COUNT_OF(cases));
}

static void traps_of_the_coextruders(void)
{
    static const struct edit_case cases[] = {
        {"coextruder-simple", "drop 1A01", "fail profile.presence 1A01, fail dictionary.pdo-records 1A01"},
        {"coextruder-simple", "drop 6047|6010 DefaultValue=0",
         "fail profile.presence 6047, fail dictionary.mapped-objects 1A01:04"},
        {"coextruder-simple", "600Csub1 DataType=0x7", "warn profile.data-type 600C:01"},
        {"coextruder-simple", "6010 DefaultValue=0x100", "warn profile.reserved-bits 6010:00"},
        {"coextruder-advanced", "1600sub3 DefaultValue=0x60070010", "warn profile.default 1600:03"},
        {"coextruder-advanced", "1600sub3 DefaultValue=0x60070018",
         "fail profile.default 1600:03, fail dictionary.mapping-length 1600:03"},
        {"coextruder-advanced", "6007 LowLimit=0", "fail profile.range 6007:00"},
        {"coextruder-advanced", "drop 6007", "fail profile.presence 6007, fail dictionary.mapped-objects 1600:03"},
    };
    expect_cases(cases, COUNT_OF(cases));
}

static void inferred_facts_of_the_puller_only_warn(void)
{
    static const struct edit_case cases[] = {
        {"puller", "drop 6005", "warn profile.presence 6005"},
        {"puller", "6001 DataType=0x6", "warn profile.data-type 6001:00"},
        {"puller", "copy 1800:02 1800:04", "warn profile.sub-indices 1800:04"},
        {"puller", "drop 6007", "fail profile.presence 6007"},
    };
    expect_cases(cases, COUNT_OF(cases));
}

static void a_misprint_is_named_and_does_not_mislead_recognition(void)
{
    struct run *run = judged(edited("coextruder-advanced", "1600sub3 DefaultValue=0x60070010"), NULL);
    EXPECT_STRING(run->profile, "coextruder-advanced");
    EXPECT_CONTAINS(run->results.items[0]->message,
                    "follows a misprint in the profile; the correct value is 0x60070020");
    EXPECT_INT(profile_misprinted_length(table("coextruder-advanced"), 0x1600), 6);
    EXPECT_INT(profile_misprinted_length(table("coextruder-simple"), 0x1600), 0);
    run_free(run);
}

static void a_live_node_that_follows_the_misprint_gets_one_warning(void)
{
    write_file("printed.xml", "<profile format='1' name='printed' extends='coextruder-advanced'><record index='1600'>"
                              "<entry sub='03' range='0x60070010' default='0x60070010'/></record></profile>");
    const struct outcome outcome =
        shell("cia420 test --bus sim:printed.xml --profile coextruder-advanced --only 'od.*'");
    EXPECT_CONTAINS(outcome.out, "warn: object 1600:03: the value is 0x60070010, which follows a misprint");
    EXPECT_CONTAINS(outcome.out, "0 failed, 1 warning,");
}

static void a_live_time_stamp_need_not_be_at_its_default(void)
{
    write_file("clock.xml", "<profile format='1' name='clock' extends='saw'>"
                            "<variable index='1013' default='1234' access='ro' template='true'/></profile>");
    const struct outcome outcome = shell("cia420 test --bus sim:clock.xml --profile saw --only od.default");
    EXPECT_CONTAINS(outcome.out, "0 failed, 0 warnings, 1 passed");
}

static void the_limits_of_a_cob_id_may_span_every_node(void)
{
    write_file("all.eds", edited("saw", "1801sub1 LowLimit=0x40000281|1801sub1 HighLimit=0x400002FF"));
    write_file("wide.eds", edited("saw", "1801sub1 LowLimit=0x40000281|1801sub1 HighLimit=0x40000300"));
    EXPECT_INT(shell("cia420 check all.eds --strict").status, 0);
    EXPECT_INT(shell("cia420 check all.eds --strict --node 10").status, 0);
    EXPECT_INT(shell("cia420 check wide.eds --node 10").status, 1);
}

static void a_saw_with_another_device_type_is_cia301_and_says_what_it_looks_like(void)
{
    write_file("saw.eds", edited("saw", "1000 DefaultValue=0x191"));
    struct outcome outcome = shell("cia420 check saw.eds");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.out, "profile cia301 (1000h names profile 401, so this is not a CiA 420 device");
    EXPECT_CONTAINS(outcome.out, "warn: object 1000:00: the objects are those of the profile saw");
    outcome = shell("cia420 check saw.eds --profile saw");
    EXPECT_INT(outcome.status, 1);
    EXPECT_CONTAINS(outcome.out, ": 1 failed");
}

static void asking_for_the_wrong_part_is_pointed_out(void)
{
    EXPECT_CONTAINS(shell("cia420 check \"$SOURCE_DIR/examples/corrugator.eds\" --profile saw").out,
                    "profile saw (as requested, although its objects fit corrugator)");
    EXPECT_CONTAINS(shell("cia420 check \"$SOURCE_DIR/examples/puller.eds\" --profile puller").out,
                    "puller (as requested)");
}

const struct test_case test_cases[] = {
    TEST(legal_variations_give_no_finding),
    TEST(traps_of_all_parts),
    TEST(traps_of_the_saw),
    TEST(traps_of_the_corrugators),
    TEST(traps_of_the_coextruders),
    TEST(inferred_facts_of_the_puller_only_warn),
    TEST(a_misprint_is_named_and_does_not_mislead_recognition),
    TEST(a_live_node_that_follows_the_misprint_gets_one_warning),
    TEST(a_live_time_stamp_need_not_be_at_its_default),
    TEST(the_limits_of_a_cob_id_may_span_every_node),
    TEST(a_saw_with_another_device_type_is_cia301_and_says_what_it_looks_like),
    TEST(asking_for_the_wrong_part_is_pointed_out),
    {0},
};
