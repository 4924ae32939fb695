/* The rules for one value, against numbers typed from the standards. */
#include "conformance/rules/value_breach.h"
#include "profiles/catalog.h"
#include "tests/harness/harness.h"

static struct judged_value judged(struct catalog *catalog, const char *table, uint16_t index, uint8_t sub,
                                  int64_t value)
{
    struct error error;
    const struct profile *profile = catalog_find(catalog, table, &error);
    REQUIRE(profile != NULL);
    return (struct judged_value){profile, profile_entry(profile, index, sub), 10, value_of_integer(value), "it"};
}

static struct breach range_of(struct judged_value value)
{
    return range_breach(test_arena(), &value);
}

static void a_value_outside_its_range_is_a_breach(void)
{
    struct catalog *catalog = catalog_create();
    EXPECT(range_of(judged(catalog, "corrugator", 0x6000, 0, -10000)).message == NULL);
    struct judged_value speed = judged(catalog, "corrugator", 0x6000, 0, 10001);
    EXPECT_STRING(range_of(speed).message, "it is 10001, but the profile allows -10000 to 10000");
    EXPECT_INT(range_of(speed).basis, BASIS_SHALL);
    speed.in_units = true;
    EXPECT_STRING(range_of(speed).message, "it is 100.01 %, but the profile allows -100.00 % to 100.00 %");
    EXPECT(range_of(judged(catalog, "saw", 0x1400, 1, 0x20A)).message == NULL);
    EXPECT(range_of(judged(catalog, "saw", 0x1400, 1, 0x4000020B)).message != NULL);
    EXPECT(range_of(judged(catalog, "saw", 0x2000, 0, -1)).message == NULL);
    catalog_free(catalog);
}

static void a_special_value_is_allowed_and_an_inferred_type_never_fails(void)
{
    struct catalog *catalog = catalog_create();
    write_file("special.xml", "<profile format='1' name='s' extends='saw'>"
                              "<variable index='6005' special='0xFFFF' special-text='off'/></profile>");
    write_file("type.xml", "<profile format='1' name='t' extends='corrugator'>"
                           "<variable index='6000' inferred='type'/></profile>");
    EXPECT(range_of(judged(catalog, "saw", 0x6005, 0, 0xFFFF)).message != NULL);
    EXPECT(range_of(judged(catalog, "special.xml", 0x6005, 0, 0xFFFF)).message == NULL);
    EXPECT_INT(range_of(judged(catalog, "type.xml", 0x6000, 0, 10001)).basis, BASIS_INFERRED);
    catalog_free(catalog);
}

static void reserved_bits_are_named(void)
{
    struct catalog *catalog = catalog_create();
    struct judged_value value = judged(catalog, "saw", 0x1001, 0, 0x41);
    EXPECT_STRING(reserved_bits_breach(test_arena(), &value).message, "it is 0x41, which sets the reserved bit 6");
    value = judged(catalog, "saw", 0x6020, 0, 0xC001);
    EXPECT_STRING(reserved_bits_breach(test_arena(), &value).message,
                  "it is 0xC001, which sets the reserved bits 14, 15");
    value.value.integer = 1;
    EXPECT(reserved_bits_breach(test_arena(), &value).message == NULL);
    catalog_free(catalog);
}

static void the_echo_and_a_switched_off_value_are_judged(void)
{
    struct catalog *catalog = catalog_create();
    struct judged_value value = judged(catalog, "coextruder-simple", 0x6004, 0, 0);
    EXPECT(echo_breach(test_arena(), &value, 0).message == NULL);
    EXPECT_STRING(echo_breach(test_arena(), &value, 5000).message,
                  "the set value 5000 of 6002h was not confirmed: it is 0");
    EXPECT_INT(echo_breach(test_arena(), &value, 5000).basis, BASIS_SHALL);
    value = judged(catalog, "saw", 0x6001, 0, 7);
    EXPECT(zero_unless_breach(test_arena(), &value, 1).message == NULL);
    EXPECT_STRING(zero_unless_breach(test_arena(), &value, 0).message,
                  "it is 7, not 0, while bit 0 (program_on) of 6020h is clear");
    catalog_free(catalog);
}

const struct test_case test_cases[] = {
    TEST(a_value_outside_its_range_is_a_breach),
    TEST(a_special_value_is_allowed_and_an_inferred_type_never_fails),
    TEST(reserved_bits_are_named),
    TEST(the_echo_and_a_switched_off_value_are_judged),
    {0},
};
