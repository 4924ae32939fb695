#include "tests/eds/reading.h"

#include <string.h>

/* The parameters start on line 3, and the objects on the second line after their end. */
static const char *document(const char *parameters, const char *objects, const char *management)
{
    return arena_format(test_arena(),
                        "<ISO15745ProfileContainer xmlns:q=\"http://www.canopen.org/xml/1.1\">\n"
                        "<q:DeviceIdentity><q:vendorID>0x2A</q:vendorID></q:DeviceIdentity><parameterList>\n%s\n"
                        "</parameterList><q:CANopenObjectList>\n%s\n</q:CANopenObjectList>\n"
                        "<CANopenGeneralFeatures nrOfRxPDO='0'/>%s</ISO15745ProfileContainer>\n",
                        parameters, objects, management);
}

static void both_forms_give_the_same_entry(void)
{
    struct eds_file *plain =
        accepted(document("",
                          "<CANopenObject index='6002' name='Speed' objectType='7' dataType='0003' "
                          "accessType='rw' PDOmapping='RPDO' defaultValue='5' lowLimit='0xD8F0' highLimit='10000'/>",
                          ""));
    struct eds_file *referring = accepted(document(
        "<q:parameter uniqueID='P' access='readWriteOutput'><INT/><q:defaultValue value='5'/><q:allowedValues><q:range>"
        "<q:minValue value='-10000'/><q:maxValue value='10000'/></q:range></q:allowedValues></q:parameter>",
        "<CANopenObject index='6002' name='Speed' objectType='7' PDOmapping='optional' uniqueIDRef='P'/>", ""));
    EXPECT_STRING(entry_text(eds_dictionary(plain), 0x6002, 0), "6002:00 Speed|INTEGER16|rww|1|5||-10000|10000|0");
    EXPECT_STRING(dictionary_text(eds_dictionary(referring)), dictionary_text(eds_dictionary(plain)));
    EXPECT_INT(eds_dictionary(plain)->info.vendor_number.integer, 42);
    EXPECT(eds_finding_at(plain, 0) == NULL && eds_finding_at(referring, 0) == NULL);
    eds_free(plain);
    eds_free(referring);
}

static void a_fault_has_its_line_and_hides_nothing(void)
{
    char *text = arena_string(
        test_arena(), document("",
                               "<CANopenObject index='2000' name='A' objectType='7' uniqueIDRef='Nowhere'/>\n"
                               "<CANopenObject index='2001' name='B' objectType='7' dataType='0005' accessType='ro'\n"
                               " defaultValue='300'/>",
                               ""));
    for (int pass = 0; pass < 2; pass++) {
        struct eds_file *file = accepted(text);
        EXPECT_CONTAINS(findings_of(file, EDS_RULE_REFERENCES), "fail 5: uniqueIDRef is 'Nowhere'");
        EXPECT_CONTAINS(findings_of(file, EDS_RULE_VALUES), "fail 7: defaultValue is '300'");
        EXPECT_INT(eds_dictionary(file)->object_count, 2);
        eds_free(file);
        for (char *end = strchr(text, '\n'); end != NULL; end = strchr(end, '\n')) {
            *end = '\r';
        }
    }
}

static void an_xdc_gives_its_node_in_either_spelling(void)
{
    static const char *const elements[] = {"<deviceCommissioning nodeID='9'/>", "<deviceCommissioning NodeID='9'/>"};
    for (size_t i = 0; i < COUNT_OF(elements); i++) {
        struct eds_file *file = accepted(document("", "", elements[i]));
        EXPECT_INT(eds_facts(file)->format, EDS_FORMAT_XDC);
        EXPECT_INT(eds_dictionary(file)->info.node, 9);
        eds_free(file);
    }
}

static void a_leading_zero_in_a_count_is_not_octal(void)
{
    struct eds_file *file = accepted(document(
        "",
        "<CANopenObject index='2000' name='A' objectType='08' subNumber='01'><CANopenSubObject subIndex='00' name='B' "
        "objectType='07' dataType='0005' accessType='ro'/></CANopenObject>",
        "<deviceCommissioning nodeID='010'/>"));
    EXPECT_STRING(findings_of(file, EDS_RULE_VALUES), "");
    EXPECT_INT(dictionary_object(eds_dictionary(file), 0x2000)->code, OBJECT_ARRAY);
    EXPECT_INT(eds_dictionary(file)->info.node, 10);
    eds_free(file);
}

static void the_services_of_the_device_reach_the_eds(void)
{
    write_file("lss.xdd", "<ISO15745ProfileContainer><CANopenObjectList/><CANopenGeneralFeatures bootUpSlave='false' "
                          "layerSettingServiceSlave='true'/><CANopenMasterFeatures bootUpMaster='1'/>"
                          "</ISO15745ProfileContainer>");
    const char *eds = shell("cia420 dictionary lss.xdd --format eds").out;
    EXPECT_CONTAINS(eds, "SimpleBootUpMaster=1\nSimpleBootUpSlave=0\n");
    EXPECT_CONTAINS(eds, "LSS_Supported=1\n");
}

static void a_pdo_that_the_editor_switched_off_need_not_be_counted(void)
{
    static const char pdo[] = "<CANopenObject index='1400' name='RPDO' objectType='9' uniqueIDRef='P'/>";
    write_file("off.xdd",
               document("<parameter uniqueID='P'><property name='CO_disabled' value='true'/></parameter>", pdo, ""));
    write_file("on.xdd", document("<parameter uniqueID='P'/>", pdo, ""));
    EXPECT_INT(shell("cia420 check off.xdd --only dictionary.pdo-count").status, 0);
    EXPECT_INT(shell("cia420 check on.xdd --only dictionary.pdo-count").status, 1);
}

static void the_profile_checks_apply(void)
{
    write_file("saw.xdd", document("",
                                   "<CANopenObject index='1000' name='Type' objectType='7' dataType='0007' "
                                   "accessType='ro' defaultValue='420'/>\n"
                                   "<CANopenObject index='6005' name='Speed' objectType='7' dataType='0006' "
                                   "accessType='rw' highLimit='20000'/>",
                                   ""));
    EXPECT_CONTAINS(shell("cia420 check saw.xdd --profile saw").out,
                    "saw.xdd:6: fail: object 6005:00: highLimit is 20000, but the profile allows 0 to 10000");
}

static void entities_are_never_loaded(void)
{
    write_file("secret.txt", "swordfish");
    write_file("entity.xdd", arena_format(test_arena(), "<!DOCTYPE a [<!ENTITY e SYSTEM 'secret.txt'>]>\n%s",
                                          document("&e;", "", "")));
    const struct outcome outcome = shell("cia420 dictionary entity.xdd");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "entity.xdd:1: the file has a DOCTYPE, which is refused");
    EXPECT_STRING(outcome.out, "");
}

static void a_bare_object_list_only_warns(void)
{
    struct eds_file *file = accepted("<ISO15745ProfileContainer><CANopenObjectList/></ISO15745ProfileContainer>");
    EXPECT_STRING(findings_of(file, EDS_RULE_SECTIONS), "warn 1: the element <DeviceIdentity> is missing\n"
                                                        "warn 1: the element <CANopenGeneralFeatures> is missing\n");
    eds_free(file);
}

static void broken_xml_is_refused_with_its_line(void)
{
    const char *text = document("", "<CANopenObject index='1000'", "");
    EXPECT_CONTAINS(refusal(text, strlen(text)), "input:6: the file is not well-formed XML");
}

const struct test_case test_cases[] = {
    TEST(both_forms_give_the_same_entry),
    TEST(a_fault_has_its_line_and_hides_nothing),
    TEST(an_xdc_gives_its_node_in_either_spelling),
    TEST(a_leading_zero_in_a_count_is_not_octal),
    TEST(the_services_of_the_device_reach_the_eds),
    TEST(a_pdo_that_the_editor_switched_off_need_not_be_counted),
    TEST(the_profile_checks_apply),
    TEST(entities_are_never_loaded),
    TEST(a_bare_object_list_only_warns),
    TEST(broken_xml_is_refused_with_its_line),
    {0},
};
