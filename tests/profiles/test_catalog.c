#include "profiles/recognise.h"
#include "profiles/template.h"
#include "tests/harness/harness.h"

static void every_builtin_table_is_valid_as_a_users_file(void)
{
    struct catalog *catalog = catalog_create();
    struct error error = {""};
    size_t count = 0;
    for (; catalog_builtin(catalog, count) != NULL; count++) {
        const char *path =
            arena_format(test_arena(), SOURCE_DIR "/profiles/tables/%s.xml", catalog_builtin(catalog, count)->name);
        EXPECT(catalog_knows(path));
        EXPECT_THAT(catalog_find(catalog, path, &error) != NULL, "%s", error.message);
    }
    EXPECT_INT(count, 9);
    catalog_free(catalog);
}

static void a_users_table_changes_only_what_it_names(void)
{
    write_file("mine.xml", "<profile format='1' name='mine' extends='saw' document='House rules'>\n"
                           "<variable index='6005' range='0..5000' clause='7'/><remove index='600A'/>\n"
                           "<word kind='status'><bit number='14' name='door_open'/></word></profile>");
    struct catalog *catalog = catalog_create();
    struct error error;
    const struct profile *mine = catalog_find(catalog, "mine.xml", &error);
    REQUIRE(mine != NULL);
    EXPECT_STRING(profile_range_label(profile_entry(mine, 0x6005, 0), 0).text, "0 to 5000");
    EXPECT_STRING(profile_entry(mine, 0x6005, 0)->clause, "House rules, 7");
    EXPECT_INT(profile_entry(mine, 0x6005, 0)->type, TYPE_UNSIGNED16);
    EXPECT(profile_object(mine, 0x600A) == NULL);
    EXPECT_INT(mine->words[WORD_STATUS].reserved, 0);
    EXPECT_INT(catalog_find(catalog, "saw", &error)->words[WORD_STATUS].reserved, 0x4000);
    catalog_free(catalog);
}

static void a_faulty_table_is_refused_with_its_line(void)
{
#define HEAD "<profile format='1' name='x' extends='saw'>\n"
    static const char *const cases[][2] = {
        {"", "bad.xml:1: "},
        {HEAD "<variable", "bad.xml:2: "},
        {"<other/>", "its root is <other>"},
        {"<!DOCTYPE profile><profile format='1' name='x'/>", "must not have a DOCTYPE"},
        {"<profile format='2' name='x'/>", "needs a newer cia420"},
        {"<profile format='1' name='x' extends='bad.xml'/>", "in a circle"},
        {"<profile format='1' name='x' extends='sow'/>", "bad.xml:1: the table extends 'sow'"},
        {HEAD "<variable index='6005' acess='ro'/></profile>", "bad.xml:2: Element 'variable', attribute 'acess'"},
        {HEAD "<variable index='6005' type='WORD'/></profile>", "bad.xml:2: entry 6005:00 needs a basic type"},
        {HEAD "<variable index='6005' range='9..1'/></profile>", "bad.xml:2: a range has"},
        {HEAD "<variable index='6005' range='0..70000'/></profile>", "does not fit UNSIGNED16"},
        {HEAD "<variable index='6005' default='10001'/></profile>", "outside the range (0 to 10000)"},
        {HEAD "<variable index='6005' default='99999999999999999999'/></profile>", "out of range"},
        {HEAD "<array index='6100' name='A'/></profile>", "6100 needs a name and sub-index 00"},
        {HEAD "<variable index='6001' zero-unless='programme'/></profile>", "bad.xml:2: zero-unless names 'programme'"},
        {HEAD "<array index='6009'>\n<entry sub='01' echoes='6100'/></array></profile>", "bad.xml:3: echoes names"},
        {HEAD "<word kind='control'><bit number='7' opposes='halt'/></word></profile>", "opposes names 'halt'"},
        {HEAD "<remove index='6030'/></profile>", "object 6030 contains the status word"},
        {HEAD "<remove index='6100'/></profile>", "no object 6100 to remove"},
        {HEAD "<word kind='status'><bit number='16' name='b'/></word></profile>", "outside a word of 16 bits"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct catalog *catalog = catalog_create();
        struct error error = {""};
        write_file("bad.xml", cases[i][0]);
        EXPECT(catalog_find(catalog, "bad.xml", &error) == NULL);
        EXPECT_CONTAINS(error.message, cases[i][1]);
        catalog_free(catalog);
    }
}

static const char *recognised_as(struct catalog *catalog, const struct dictionary *dictionary)
{
    const struct recognition recognition = profile_recognise(catalog, dictionary);
    return recognition.profile != NULL ? recognition.profile->name : "undecided";
}

static void a_device_is_recognised_whichever_object_it_lacks(void)
{
    static const char *const cases[][2] = {
        {"saw", "saw"},
        {"corrugator", "corrugator"},
        {"corrugator-3.0", "corrugator"},
        {"corrugator-1.0", "corrugator-1.0"},
        {"puller", "corrugator"},
        {"coextruder-simple", "coextruder-simple"},
        {"coextruder-advanced", "coextruder-advanced"},
        {"cia301", "cia301"},
    };
    struct catalog *catalog = catalog_create();
    struct error error;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct dictionary *whole = profile_template(catalog_find(catalog, cases[i][0], &error));
        EXPECT_STRING(recognised_as(catalog, whole), cases[i][1]);
        FOR_EACH_OBJECT (object, whole) {
            struct dictionary *lacking = dictionary_copy(whole);
            dictionary_remove_object(lacking, object->index);
            if (object->index != 0x1600) { /* which alone tells the two co-extruders apart */
                EXPECT_STRING(recognised_as(catalog, lacking), cases[i][1]);
            }
            dictionary_free(lacking);
        }
        dictionary_free(whole);
    }
    catalog_free(catalog);
}

static void the_device_type_decides_between_cia420_and_the_rest(void)
{
    struct catalog *catalog = catalog_create();
    struct error error;
    struct dictionary *saw = profile_template(catalog_find(catalog, "saw", &error));
    struct dictionary *other = profile_template(catalog_find(catalog, "generic", &error));
    EXPECT_STRING(recognised_as(catalog, other), "generic");
    dictionary_entry(saw, 0x1000, 0)->initial.integer = 0x000401A4;
    EXPECT_STRING(recognised_as(catalog, saw), "saw");
    dictionary_entry(saw, 0x1000, 0)->initial.integer = 401;
    EXPECT_STRING(recognised_as(catalog, saw), "cia301");
    EXPECT_CONTAINS(profile_recognise(catalog, saw).reason, "its objects fit --profile saw");
    EXPECT(catalog_find(catalog, "corugator", &error) == NULL);
    EXPECT_CONTAINS(error.message, "did you mean 'corrugator'?");
    dictionary_free(saw);
    dictionary_free(other);
    catalog_free(catalog);
}

const struct test_case test_cases[] = {
    TEST(every_builtin_table_is_valid_as_a_users_file),
    TEST(a_users_table_changes_only_what_it_names),
    TEST(a_faulty_table_is_refused_with_its_line),
    TEST(a_device_is_recognised_whichever_object_it_lacks),
    TEST(the_device_type_decides_between_cia420_and_the_rest),
    {0},
};
