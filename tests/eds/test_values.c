/* The notations of CiA 306, among them those that have broken other readers. */
#include "tests/eds/reading.h"

#include <string.h>

static void every_type_and_notation_gives_its_value(void)
{
    static const struct {
        uint16_t type;
        const char *text;
        const char *value;   /* "?" first: not understood */
        const char *finding; /* how it starts */
    } cases[] = {
        {TYPE_BOOLEAN, "1", "1", ""},
        {TYPE_BOOLEAN, "2", "?2", "fail 5"},
        {TYPE_UNSIGNED8, "012", "10", ""},
        {TYPE_UNSIGNED8, "018", "?018", "fail 5"},
        {TYPE_UNSIGNED8, "256", "?256", "fail 5"},
        {TYPE_UNSIGNED8, "-1", "?-1", "fail 5"},
        {TYPE_UNSIGNED16, "0XaBcD", "43981", ""},
        {TYPE_UNSIGNED24, "0xFFFFFF", "16777215", ""},
        {TYPE_UNSIGNED32, "0.0", "?0.0", "fail 5"},
        {TYPE_UNSIGNED32, "$NODEID+0x180", "$NODEID+0x180", ""},
        {TYPE_UNSIGNED32, "$nodeid + 0x100 + 128", "$NODEID+0x180", ""},
        {TYPE_UNSIGNED32, "0x180+$NODEID", "$NODEID+0x180", "warn 5"},
        {TYPE_UNSIGNED32, "$NODEID", "$NODEID+0x0", ""},
        {TYPE_UNSIGNED32, "$NODEID-1", "?$NODEID-1", "fail 5"},
        {TYPE_UNSIGNED40, "0x10000000000", "?0x10000000000", "fail 5"},
        {TYPE_UNSIGNED48, "0xFFFFFFFFFFFF", "281474976710655", ""},
        {TYPE_UNSIGNED56, "0xFFFFFFFFFFFFFF", "72057594037927935", ""},
        {TYPE_UNSIGNED64, "18446744073709551615", "18446744073709551615", ""},
        {TYPE_UNSIGNED64, "18446744073709551616", "?18446744073709551616", "fail 5"},
        {TYPE_INTEGER8, "0x80", "-128", ""},
        {TYPE_INTEGER8, "128", "?128", "fail 5"},
        {TYPE_INTEGER16, "0xD8F0", "-10000", ""},
        {TYPE_INTEGER16, "-0x10", "-16", ""},
        {TYPE_INTEGER24, "0x800000", "-8388608", ""},
        {TYPE_INTEGER32, "0xFFFFFFFE", "-2", ""},
        {TYPE_INTEGER40, "0xFFFFFFFFFF", "-1", ""},
        {TYPE_INTEGER48, "0xFFFFFFFFFFFF", "-1", ""},
        {TYPE_INTEGER56, "0xFFFFFFFFFFFFFF", "-1", ""},
        {TYPE_INTEGER64, "0x8000000000000000", "-9223372036854775808", ""},
        {TYPE_REAL32, "12.345", "12.345", ""},
        {TYPE_REAL32, "0x3FC00000", "1.5", ""},
        {TYPE_REAL32, "1e39", "?1e39", "fail 5"},
        {TYPE_REAL64, "0xC004000000000000", "-2.5", ""},
        {TYPE_REAL64, "1,5", "?1,5", "fail 5"},
        {TYPE_VISIBLE_STRING, "a=b ; c", "a=b ; c", ""},
        {TYPE_UNICODE_STRING, "ab", "ab", ""},
        {TYPE_OCTET_STRING, "01aB", "01AB", ""},
        {TYPE_OCTET_STRING, "01 AB", "01AB", "warn 5"},
        {TYPE_OCTET_STRING, "1AB", "?1AB", "fail 5"},
        {TYPE_DOMAIN, "FF00", "FF00", ""},
        {TYPE_TIME_OF_DAY, "0", "0", ""},
        {TYPE_TIME_DIFFERENCE, "1000", "1000", ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct eds_file *file =
            accepted(arena_format(test_arena(),
                                  "[2000]\nParameterName=A\nDataType=%u\nAccessType=ro\nDefaultValue=%s\n"
                                  "[2001]\nParameterName=B\nDataType=5\nAccessType=ro\nDefaultValue=7\n",
                                  cases[i].type, cases[i].text));
        const char *found = findings_of(file, EDS_RULE_VALUES);
        EXPECT_STRING(
            entry_text(eds_dictionary(file), 0x2000, 0),
            label_format("2000:00 A|%s|ro|0|%s||||0", datatype_label(cases[i].type).text, cases[i].value).text);
        EXPECT_STRING(label_format("%.*s", (int)strcspn(found, ":"), found).text, cases[i].finding);
        EXPECT_STRING(entry_text(eds_dictionary(file), 0x2001, 0), "2001:00 B|UNSIGNED8|ro|0|7||||0");
        eds_free(file);
    }
}

static void counts_and_identity_numbers_take_any_base(void)
{
    struct eds_file *file = accepted("[DeviceInfo]\nVendorNumber=001\nProductNumber=010\n"
                                     "[Comments]\nLines=0x2\nLine1=a\nLine2=b\n");
    EXPECT_INT(eds_dictionary(file)->info.vendor_number.integer, 1);
    EXPECT_INT(eds_dictionary(file)->info.product_number.integer, 8);
    EXPECT_STRING(findings_of(file, EDS_RULE_VALUES), "");
    EXPECT_STRING(findings_of(file, EDS_RULE_LISTS), "");
    eds_free(file);
}

static void signed_limits_are_sign_extended_or_reported(void)
{
    struct eds_file *file =
        accepted("[2000]\nParameterName=A\nDataType=0x10\nAccessType=rw\nLowLimit=0xFFFF00\nHighLimit=ten\n");
    EXPECT_STRING(entry_text(eds_dictionary(file), 0x2000, 0), "2000:00 A|INTEGER24|rw|0|||-256|?ten|0");
    EXPECT_STRING(findings_of(file, EDS_RULE_VALUES),
                  "fail 6: HighLimit is 'ten', which is not a valid INTEGER24 value\n");
    eds_free(file);
}

static void a_blank_inside_a_key_is_named(void)
{
    struct eds_file *file = accepted("[MandatoryObjects]\nSupported Objects=0\n");
    EXPECT_STRING(findings_of(file, EDS_RULE_KEYS),
                  "fail 2: the key 'Supported Objects' contains a space; did you mean 'SupportedObjects'?\n");
    eds_free(file);
}

static void an_unknown_type_names_its_entry(void)
{
    write_file("odd.eds", "[2000]\nParameterName=A\nDataType=0x17\nAccessType=ro\n");
    EXPECT_CONTAINS(shell("cia420 check odd.eds").out, "odd.eds:3: fail: object 2000:00: DataType 0x0017 is reserved");
}

static void module_and_tool_sections_are_no_objects(void)
{
    struct eds_file *file = accepted("[1027]\nParameterName=Modules\nObjectType=8\nSubNumber=1\n"
                                     "[1027Sub0]\nParameterName=Count\nDataType=5\nAccessType=ro\n"
                                     "[SupportedModules]\nNrOfEntries=1\n[M1ModuleInfo]\nProductName=In\n"
                                     "[M1SubExt1027]\nParameterName=Other\nDataType=6\nAccessType=rw\n"
                                     "[M1Fixed6000]\nParameterName=Input\n[Tools]\nItems=1\n[Tool1]\nName=x\n");
    EXPECT_STRING(dictionary_text(eds_dictionary(file)), "1027 ARRAY Modules\n1027:00 Count|UNSIGNED8|ro|0|||||0\n");
    EXPECT_LACKS(findings_of(file, EDS_RULE_SECTIONS), "unknown");
    EXPECT(eds_facts(file)->has_modules);
    eds_free(file);
}

static void a_compact_array_takes_its_names_and_values(void)
{
    struct eds_file *file =
        accepted("[2000]\nParameterName=Zone\nObjectType=8\nDataType=3\nAccessType=rw\nDefaultValue=-1\n"
                 "PDOMapping=1\nCompactSubObj=10\n[2000Name]\nNrOfEntries=1\n10=Last\n"
                 "[2000Value]\nNrOfEntries=1\n2=0xFFFE\n");
    const struct dictionary *dictionary = eds_dictionary(file);
    EXPECT_STRING(entry_text(dictionary, 0x2000, 0), "2000:00 NrOfObjects|UNSIGNED8|ro|0|10||||0");
    EXPECT_STRING(entry_text(dictionary, 0x2000, 2), "2000:02 Zone2|INTEGER16|rw|1|-1|-2|||0");
    EXPECT_STRING(entry_text(dictionary, 0x2000, 10), "2000:0A Last|INTEGER16|rw|1|-1||||0");
    EXPECT_STRING(entry_text(dictionary, 0x2000, 11), "absent");
    eds_free(file);
}

static void compact_pdos_take_the_lowest_free_indices(void)
{
    struct eds_file *file = accepted("[DeviceInfo]\nNrOfRXPDO=0\nNrOfTXPDO=2\nCompactPDO=0x13\n"
                                     "[1800]\nParameterName=Own\nObjectType=9\nSubNumber=0\n");
    const struct dictionary *dictionary = eds_dictionary(file);
    EXPECT_STRING(entry_text(dictionary, 0x1801, 1), "1801:01 COB-ID|UNSIGNED32|rw|0|$NODEID+0x280||||0");
    EXPECT_STRING(entry_text(dictionary, 0x1801, 3), "absent");
    EXPECT_STRING(entry_text(dictionary, 0x1801, 5), "1801:05 Event timer|UNSIGNED16|rw|0|||||0");
    EXPECT(dictionary_object(dictionary, 0x1A01) != NULL);
    EXPECT(dictionary_object(dictionary, 0x1802) == NULL);
    eds_free(file);
}

static void a_dcf_gives_its_node_in_either_spelling(void)
{
    static const char *const sections[] = {"DeviceComissioning", "DeviceCommissioning"};
    for (size_t i = 0; i < COUNT_OF(sections); i++) {
        struct eds_file *file =
            accepted(arena_format(test_arena(),
                                  "[%s]\nNodeID=0x0A\n[DummyUsage]\nDummy0005=1\n[1017]\nParameterName=T\n"
                                  "DataType=6\nAccessType=rw\nDefaultValue=0\nParameterValue=100\n",
                                  sections[i]));
        EXPECT_INT(eds_facts(file)->format, EDS_FORMAT_DCF);
        EXPECT_INT(eds_dictionary(file)->info.node, 10);
        EXPECT_INT(eds_dictionary(file)->info.dummies, 1 << TYPE_UNSIGNED8);
        EXPECT_STRING(entry_text(eds_dictionary(file), 0x1017, 0), "1017:00 T|UNSIGNED16|rw|0|0|100|||0");
        eds_free(file);
    }
}

const struct test_case test_cases[] = {
    TEST(every_type_and_notation_gives_its_value),
    TEST(counts_and_identity_numbers_take_any_base),
    TEST(signed_limits_are_sign_extended_or_reported),
    TEST(a_blank_inside_a_key_is_named),
    TEST(an_unknown_type_names_its_entry),
    TEST(module_and_tool_sections_are_no_objects),
    TEST(a_compact_array_takes_its_names_and_values),
    TEST(compact_pdos_take_the_lowest_free_indices),
    TEST(a_dcf_gives_its_node_in_either_spelling),
    {0},
};
