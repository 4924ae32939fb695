/* Learning a node's profile from SDO traffic. */
#include "tests/analyzer/decoder/bench.h"

#include "canopen/objects.h"
#include "profiles/template.h"

#include <string.h>

static const char *profile_name(void)
{
    const struct profile *profile = decoder_node(the_decoder(), 10)->profile;
    return profile != NULL ? profile->name : "none";
}

static void read_mapping(uint16_t index, const uint32_t *entries, uint8_t count)
{
    sdo_read(index, 0, count, 1);
    for (uint8_t i = 0; i < count; i++) {
        sdo_read(index, i + 1, entries[i], 4);
    }
}

static void knows_a_saw_by_its_first_pdo(void)
{
    start(NULL);
    sdo_read(OD_DEVICE_TYPE, 0, 0x000301A4, 4);
    sdo_read(0x1A00, 1, 0x60300010, 4);
    EXPECT_STRING(profile_name(), "generic");
    EXPECT_CONTAINS(words_of(sdo_read(0x1A00, 2, 0x60000020, 4)), "[now treated as saw]");
    EXPECT_INT(decoder_node(the_decoder(), 10)->origin, ORIGIN_LEARNED);
    EXPECT_CONTAINS(words("28A#0100000000000000"), "saw 10  length 0.1 mm");
    EXPECT_CONTAINS(words("70A#00 28A#0100000000000000"), "saw 10  length 0.1 mm");
}

static void names_what_it_cannot_rule_out(void)
{
    start(NULL);
    sdo_read(OD_DEVICE_TYPE, 0, CIA420_PROFILE_NUMBER, 4);
    read_mapping(0x1A00, (const uint32_t[]){0x60300010, 0x60000010, 0x60060010}, 3);
    EXPECT_STRING(profile_name(), "corrugator");
    EXPECT_CONTAINS(decoder_node(the_decoder(), 10)->reason, "do not rule out corrugator-1.0");
    EXPECT_CONTAINS(decoder_node(the_decoder(), 10)->reason, "puller");
    EXPECT_LACKS(decoder_node(the_decoder(), 10)->reason, "--profile");
}

static void needs_more_without_the_device_type(void)
{
    start(NULL);
    read_mapping(0x1A00, (const uint32_t[]){0x60300010, 0x60000020}, 2);
    EXPECT_STRING(words("18A#030005000000"), "TPDO1  node 10  6030:00 3  6000:00 5");
    read_mapping(0x1A01, (const uint32_t[]){0x60010020, 0x60070020}, 2);
    EXPECT_STRING(profile_name(), "saw");
    EXPECT_CONTAINS(words_of(sdo_read(OD_DEVICE_TYPE, 0, 401, 4)), "[now treated as unknown]");
    EXPECT_STRING(words("18A#030005000000"), "TPDO1  node 10  6030:00 3  6000:00 5");
}

static void takes_no_written_mapping_as_evidence(void)
{
    start(NULL);
    sdo_read(OD_DEVICE_TYPE, 0, CIA420_PROFILE_NUMBER, 4);
    sdo_write(0x1A00, 1, 0x60300010, 4);
    sdo_write(0x1A00, 2, 0x60000020, 4);
    read_mapping(0x1A00, (const uint32_t[]){0x60300010, 0x60000020}, 2);
    EXPECT_STRING(profile_name(), "generic");
}

static void leaves_a_named_node_alone(void)
{
    start("puller");
    sdo_read(OD_DEVICE_TYPE, 0, CIA420_PROFILE_NUMBER, 4);
    read_mapping(0x1A00, (const uint32_t[]){0x60300010, 0x60000010, 0x60060010}, 3);
    EXPECT_STRING(profile_name(), "puller");
}

/* Reads a conforming device from `first` on. Nothing but its own family may ever be named. */
static void scan(const char *name, const char *family, uint16_t first)
{
    struct error error;
    struct catalog *catalog = catalog_create();
    struct dictionary *dictionary = profile_template(catalog_find(catalog, name, &error));
    start(NULL);
    FOR_EACH_ENTRY (entry, dictionary) {
        const size_t size = datatype_size(entry->type);
        if (size > 0 && (entry->index >= first || entry->index == OD_DEVICE_TYPE)) {
            sdo_read(entry->index, entry->sub, (uint32_t)value_integer(&entry->initial, 10), size);
            EXPECT_THAT(strcmp(profile_name(), "generic") == 0 || strncmp(profile_name(), family, strlen(family)) == 0,
                        "%s is taken as %s at %04X", name, profile_name(), entry->index);
        }
    }
    dictionary_free(dictionary);
    catalog_free(catalog);
}

static void recognises_each_scanned_device(void)
{
    static const char *const cases[][3] = {
        {"saw", "saw", "saw"},
        {"corrugator", "corrugator", "corrugator"},
        {"corrugator-1.0", "corrugator", "corrugator-1.0"},
        {"puller", "corrugator", "corrugator"},
        {"coextruder-simple", "coextruder", "coextruder-simple"},
        {"coextruder-advanced", "coextruder", "coextruder-advanced"},
        {"generic", "generic", "generic"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        scan(cases[i][0], cases[i][1], 0);
        EXPECT_STRING(profile_name(), cases[i][2]);
        scan(cases[i][0], cases[i][1], OD_PROFILE_AREA);
    }
    scan("saw", "saw", OD_PROFILE_AREA);
    EXPECT_STRING(profile_name(), "saw");
}

const struct test_case test_cases[] = {
    TEST(knows_a_saw_by_its_first_pdo),
    TEST(names_what_it_cannot_rule_out),
    TEST(needs_more_without_the_device_type),
    TEST(takes_no_written_mapping_as_evidence),
    TEST(leaves_a_named_node_alone),
    TEST(recognises_each_scanned_device),
    {0},
};
