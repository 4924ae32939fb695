/* Each rule of CiA 306 and CiA 301, broken alone. A number names the like error (E) or warning (W) of CANchkEDS. */
#include "tests/conformance/file/edits.h"

#include <string.h>

#define FIFTY "The quick brown fox jumps over the lazy dog again."
#define FORTY "Pack my box with five dozen liquor jugs."
#define COMPACT "drop 1016|copy 100C 1016|1016 ObjectType=0x8|1016 DataType=0x7|1016 CompactSubObj=2"
#define FIXED_RPDO "1600sub0 AccessType=ro|1600sub1 AccessType=ro|" ONLY_SUB_1("1600")
#define FIXED_TPDO "1A00sub0 AccessType=ro|1A00sub1 AccessType=ro|" ONLY_SUB_1("1A00")
#define NO_PDOS "drop 1400|drop 1600|drop 1800|drop 1A00|drop 2000|drop 2100"
#define ONLY_SUB_1(index)                                                                                   \
    "drop " index ":02|drop " index ":03|drop " index ":04|drop " index ":05|drop " index ":06|drop " index \
    ":07|drop " index ":08"

static const struct edit_case rules[] = {
    {"cia301", "", ""},
    {"cia301", "1008 ParameterName=S\xE4ge", "warn eds.encoding"},
    {"cia301", "-FileInfo", "fail eds.sections"}, /* E1 */
    {"cia301", "+[Tools", "fail eds.syntax"},     /* E2 */
    {"cia301", "+ [Tools]", "warn eds.syntax"},   /* E3 */
    {"cia301", "+stray text", "fail eds.syntax 2100"},
    {"cia301", "+[1017]", "fail eds.duplicates 1017"},                                    /* E4 */
    {"cia301", "+[0x1017Name]\nNrOfEntries=0", "fail eds.syntax 1017"},                   /* E12 */
    {"cia301", "1017 DefaultValue=018", "fail eds.values 1017:00"},                       /* E21 */
    {"cia301", "1017 DefaultValue=65536", "fail eds.values 1017:00"},                     /* E22 */
    {"cia301", "FileInfo Description=" FIFTY FIFTY FIFTY FIFTY FIFTY, "fail eds.syntax"}, /* E23 */
    {"cia301", "FileInfo Description=" FIFTY FIFTY FIFTY FIFTY FORTY "          ", ""},
    {"cia301", "+[DeviceComissioning]\nNodeID=0", "warn eds.values"},
    {"cia301", "+[DeviceComissioning]\nNodeID=128", "fail eds.values"},
    {"cia301", "DeviceInfo Colour=red", "warn eds.keys"},          /* E24, W21 */
    {"cia301", "+PDOMapping=1", "fail eds.duplicates 2100"},       /* E25 */
    {"cia301", "1017 -AccessType", "fail eds.keys 1017:00"},       /* E26 */
    {"cia301", "1018 DataType=0x7", "fail eds.keys 1018"},         /* E27 */
    {"cia301", "1017 AccessType=read", "fail eds.values 1017:00"}, /* E29 */
    {"cia301", "1017 ParameterName=", "fail eds.keys 1017"},       /* E29 */
    {"cia301", "FileInfo -EDSVersion", "fail eds.version"},        /* E41 */
    {"cia301", "FileInfo EDSVersion=3.0", "fail eds.version"},     /* E41 */
    {"cia301", "+[Extras]", "warn eds.sections"},                  /* W1 */
    {"cia301", "+[DynamicChannels]", "warn eds.sections"},         /* W6 */
    {"cia301", "DeviceInfo ProductVersion=1", "warn eds.keys"},    /* W22 */

    {"cia301", "MandatoryObjects SupportedObjects=4", "fail eds.object-lists"},           /* E5 */
    {"cia301", "MandatoryObjects -3|MandatoryObjects 4=0x1018", "fail eds.object-lists"}, /* W3 */
    {"cia301", "MandatoryObjects 3=0x2000|ManufacturerObjects 1=0x1018",                  /* E28 */
     "fail eds.object-lists 2000, fail eds.object-lists 1018"},
    {"cia301", "ManufacturerObjects SupportedObjects=3|ManufacturerObjects 3=0x2000",
     "fail eds.object-lists 2000"}, /* E37 */
    {"cia301", "-1019", "fail eds.object-lists 1019"},
    {"cia301", "ManufacturerObjects SupportedObjects=1|ManufacturerObjects -2", "fail eds.object-lists 2100"},
    {"cia301", "+[2000ObjectLinks]\nObjectLinks=1\n1=0x2100", ""},
    {"cia301", "+[2001ObjectLinks]\nObjectLinks=1\n1=0x2100", "fail eds.references 2001"}, /* E7 */
    {"cia301", "+[2000ObjectLinks]\nObjectLinks=1\n1=0x2101", "fail eds.references 2000"}, /* E13 */
    {"cia301", COMPACT "|1016 LowLimit=0|1016 HighLimit=1000|+[1016Name]\nNrOfEntries=1\n2=Second", ""},
    {"cia301", COMPACT "|+[1016Name]\nNrOfEntries=1\n3=Third", "fail eds.compact 1016"}, /* E40 */

    {"cia301", "1018 SubNumber=6", "fail eds.sub-objects 1018"}, /* E6 */
    {"cia301", "1018 SubNumber=4", "fail eds.sub-objects 1018"}, /* W2 */
    {"cia301", "1016 ObjectType=0x7", "fail eds.sub-objects 1016"},
    {"cia301", "1016 -ObjectType", "fail eds.keys 1016"},
    {"cia301", "copy 1016 2200|drop 2200:00", "fail dictionary.structure 2200:00"},           /* E14 */
    {"cia301", "copy 1029 2200|drop 2200:00|drop 2200:01", "fail dictionary.structure 2200"}, /* E34 */
    {"cia301", "copy 1016 2200|2200sub0 DataType=0x6", "fail dictionary.structure 2200:00"},
    {"cia301", "1016sub0 DefaultValue=3", "fail dictionary.highest-sub-index 1016:00"}, /* E36 */
    {"cia301", "1016sub0 DefaultValue=3|1016sub0 ParameterValue=2", "warn dictionary.highest-sub-index 1016:00"},
    {"cia301", "1016sub0 -DefaultValue", "warn dictionary.highest-sub-index 1016:00"},         /* W24 */
    {"cia301", "copy 1010 2200|2200sub2 DataType=0x6", "fail dictionary.array-types 2200:02"}, /* E42 */
    {"cia301", "copy 1017 2200|2200 DataType=0x23", "fail dictionary.data-types 2200:00"},     /* E31 */
    {"cia301", "copy 1017 2200|2200 DataType=0xE", "fail dictionary.data-types 2200:00"},      /* E32 */
    {"cia301", "copy 1017 2200|2200 DataType=0x60", "warn dictionary.data-types 2200:00"},     /* W23 */
    {"cia301", "1017 LowLimit=100|1017 HighLimit=500", ""},
    {"cia301", "1017 HighLimit=499", "fail dictionary.limits 1017:00"},
    {"cia301", "1017 LowLimit=501|1017 HighLimit=500", "fail dictionary.limits 1017:00"},

    {"cia301", "drop 1001", "fail profile.presence 1001"},                   /* E9 */
    {"cia301", "1017 DataType=0x7", "fail profile.data-type 1017:00"},       /* E30 */
    {"cia301", "1000 AccessType=rw", "fail profile.access 1000:00"},         /* E30 */
    {"cia301", "drop 1029|copy 1019 1029", "fail profile.object-code 1029"}, /* E33 */
    {"cia301", "drop 1018:01", "fail profile.presence 1018:01"},             /* E39 */
    {"cia301", "copy 1018:04 1018:05|1018sub0 DefaultValue=5",
     "fail profile.range 1018:00, fail profile.sub-indices 1018:05"},             /* E38 */
    {"cia301", "DeviceInfo ProductNumber=2", "fail dictionary.identity 1018:02"}, /* E130 */
    {"cia301", "drop 1017", ""},
    {"cia301", "drop 1017|drop 100C|drop 100D", "fail dictionary.error-control 1017"},
    {"cia301", "copy 1017 C000", "fail dictionary.areas C000"},
    {"cia301", "1008 DefaultValue=a\tb", "fail dictionary.strings 1008:00"},
    {"cia301", "1005 DefaultValue=0x81", "fail dictionary.default-cob-ids 1005:00"},
    {"cia301", "1016sub1 ParameterValue=0x00050064|1016sub2 ParameterValue=0x000500C8",
     "fail dictionary.heartbeat-consumers 1016:02"},
    {"cia301", "1800sub1 DefaultValue=$NODEID+0x700", "fail dictionary.cob-ids 1800:01"},
    {"cia301", "1800sub1 DefaultValue=0x1181", "fail dictionary.cob-ids 1800:01"},
    {"cia301", "1800sub1 DefaultValue=0x80000000", ""},
    {"cia301", "1800sub2 DefaultValue=241", "fail dictionary.transmission-types 1800:02"},
    {"cia301", "1800sub2 DefaultValue=252|1400sub2 DefaultValue=252", "fail dictionary.transmission-types 1400:02"},

    {"cia301", "2100 AccessType=ro", "fail dictionary.mapping-direction 1600:01"}, /* E8 */
    {"cia301", "2000 AccessType=wo", "fail dictionary.mapping-direction 1A00:01"}, /* E8 */
    {"cia301", "drop 1A00:03", "fail dictionary.mapping-count 1A00:03"},           /* E11 */
    {"cia301", "2000 PDOMapping=0", "fail dictionary.mapped-objects 1A00:01"},     /* E35 */
    {"cia301", "drop 2000", "fail dictionary.mapped-objects 1A00:01"},             /* E63 */
    {"cia301", "drop 2000|+[SupportedModules]\nNrOfEntries=0", "fail dictionary.mapped-objects 1A00:01"},
    {"cia301", "drop 2000|+[M1Fixed2000]", "warn dictionary.mapped-objects 1A00:01"},
    {"cia301",
     "2000 DataType=0x1B|1A00sub0 DefaultValue=2|1A00sub1 DefaultValue=0x20000040|1A00sub2 DefaultValue=0x20000040",
     "fail dictionary.mapping-length 1A00:00"},                                               /* E64 */
    {"cia301", "1A00sub1 DefaultValue=0x20000020", "fail dictionary.mapping-length 1A00:01"}, /* E65 */
    {"cia301", "2000 DataType=0x9", ""}, /* E66, which no clause backs */
    {"cia301", "DummyUsage Dummy0006=1|1600sub1 DefaultValue=0x00060010", ""},
    {"cia301", "1600sub1 DefaultValue=0x00160018", ""},
    {"cia301", "1600sub1 DefaultValue=0x00060010", "fail dictionary.mapped-objects 1600:01"},
    {"cia301", "DummyUsage Dummy0006=1|1A00sub1 DefaultValue=0x00060010",
     "fail dictionary.mapped-objects 1A00:01"},                                                              /* E74 */
    {"cia301", "2000 DataType=0x1|1A00sub1 DefaultValue=0x20000001", "fail dictionary.granularity 1A00:01"}, /* E75 */
    {"cia301", "DummyUsage Dummy0001=1|1600sub1 DefaultValue=0x00010001",
     "fail dictionary.granularity 1600:01"},                                             /* E76 */
    {"cia301", "copy 2100 2200|2200 AccessType=rw", "warn dictionary.mappable 2200:00"}, /* W4 */
    {"cia301", "2100 AccessType=rw",
     "warn dictionary.mapping-direction 2100:00, warn dictionary.mappable 2100:00"}, /* W5 */
    {"cia301", "1A00sub0 DefaultValue=2", "warn dictionary.mapping-count 1A00:02"},  /* W51 */

    {"cia301", "drop 1400|drop 1600|DeviceInfo NrOfRXPDO=0", "warn dictionary.mappable 2100:00"}, /* E61 */
    {"cia301", "DeviceInfo NrOfTXPDO=2", "fail dictionary.pdo-count"},                            /* E62 */
    {"cia301", "drop 1600", "fail dictionary.pdo-records 1600, warn dictionary.mappable 2100:00"},
    {"cia301", "1A00sub0 AccessType=ro",
     "fail dictionary.mapping-access 1A00:00, warn dictionary.mapping-count 1A00:00"}, /* E67, W25 */
    {"cia301", "1A00sub1 AccessType=ro", "warn dictionary.mapping-access 1A00:00"},    /* E68 */
    {"cia301", FIXED_RPDO "|" FIXED_TPDO, "warn dictionary.granularity"},              /* E69 */
    {"cia301", "DeviceInfo Granularity=0", "fail dictionary.granularity"},             /* E70 */
    {"cia301", "1A00sub0 DefaultValue=254", "fail dictionary.mapping-count 1A00:00"},  /* E73 */
    {"cia301", "1A00sub0 DefaultValue=254|DeviceInfo GroupMessaging=1", ""},
    {"cia301", "1800sub1 AccessType=ro", "warn dictionary.mapping-access 1800:01"}, /* W26 */
    {"cia301", NO_PDOS "|DeviceInfo NrOfRXPDO=0|DeviceInfo NrOfTXPDO=0|DeviceInfo CompactPDO=3",
     "warn eds.compact"}, /* W50 */
    {"cia301", NO_PDOS "|DeviceInfo CompactPDO=3", ""},
    {"cia301", NO_PDOS "|DeviceInfo CompactPDO=3|DeviceInfo Granularity=0", ""},

    {"saw", "", ""},
    {"saw", "1000 DefaultValue=0x191", "fail profile.device-type 1000:00, warn dictionary.mapping-access 1A00:00"},
    {"saw", "6003 DataType=0x6", "fail profile.data-type 6003:00"},
    {"saw", "6010 PDOMapping=1", "fail profile.pdo-mapping 6010:00"},
    {"saw", "6005 HighLimit=20000", "fail profile.range 6005:00"},
    {"saw", "6006 DefaultValue=1", "fail profile.default 6006:00"}, /* W30 */
    {"saw", "6010 DefaultValue=0x8", "fail profile.reserved-bits 6010:00"},
    {"saw", "drop 600A", "warn profile.announced-objects 6010:00"},
    {"saw", "copy 6003 6100", "warn profile.unknown-objects 6100"},
    {"saw", "copy 6009:01 6009:0B|6009sub0 DefaultValue=11",
     "fail profile.range 6009:00, fail profile.sub-indices 6009:0B"},
};

static void each_broken_rule_gives_its_finding_alone_and_no_check_is_left_out(void)
{
    struct run *runs[COUNT_OF(rules)];
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        runs[i] = judged_case(&rules[i]);
    }
    for (size_t position = 0; file_check_at(position) != NULL; position++) {
        size_t verdicts[VERDICT_COUNT] = {0};
        for (size_t i = 0; i < COUNT_OF(rules); i++) {
            for (size_t j = 0; j < runs[i]->results.count; j++) {
                const struct result *result = runs[i]->results.items[j];
                verdicts[result->verdict] += result->check == file_check_at(position);
            }
        }
        EXPECT_THAT(verdicts[VERDICT_PASS] > 0, "%s passes", file_check_at(position)->id);
        EXPECT_THAT(verdicts[VERDICT_FAIL] + verdicts[VERDICT_WARN] > 0, "%s objects", file_check_at(position)->id);
    }
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        run_free(runs[i]);
    }
}

static void a_finding_has_its_line_and_both_values(void)
{
    struct run *run = judged(edited("saw", "6005 HighLimit=20000"), NULL);
    const struct result *result = run->results.items[0];
    EXPECT_STRING(result->message, "HighLimit is 20000, but the profile allows 0 to 10000");
    EXPECT_STRING(result->excerpt, "HighLimit=20000");
    EXPECT_STRING(result->expected, "0 to 10000");
    EXPECT_STRING(result->observed, "20000");
    EXPECT_STRING(result->clause, "CiA 420-4, 6.6");
    run_free(run);
}

static void a_misspelt_key_gets_a_suggestion(void)
{
    struct run *run = judged(edited("saw", "6003 -AccessType|6003 AcessType=rw"), NULL);
    EXPECT_STRING(findings(run), "warn eds.keys 6003, fail eds.keys 6003:00");
    EXPECT_CONTAINS(run->results.items[1]->message, "did you mean 'AccessType'?");
    run_free(run);
}

static void a_folded_warning_keeps_its_other_objects(void)
{
    struct run *run = judged(edited("saw", "6003 Colour=red|6004 Colour=red"), NULL);
    const struct result *result = run->results.items[0];
    EXPECT_STRING(findings(run), "warn eds.keys 6003");
    EXPECT_INT(result->repeats, 1);
    EXPECT(result->elsewhere != NULL && result->elsewhere->place.index == 0x6004);
    run_free(run);
}

const struct test_case test_cases[] = {
    TEST(each_broken_rule_gives_its_finding_alone_and_no_check_is_left_out),
    TEST(a_finding_has_its_line_and_both_values),
    TEST(a_misspelt_key_gets_a_suggestion),
    TEST(a_folded_warning_keeps_its_other_objects),
    {0},
};
