/* The rules of behaviour in a table. tests/conformance/rules/ shows what they do. */
#include "profiles/catalog.h"
#include "tests/harness/harness.h"

#include <string.h>

static size_t count_rules(const struct profile *profile, const char *check)
{
    size_t count = 0;
    for (size_t cursor = 0; profile_next_behaviour(profile, check, &cursor) != NULL;) {
        count++;
    }
    return count;
}

static const struct profile *load(struct catalog *catalog, const char *base, const char *body, struct error *error)
{
    write_file("t.xml",
               arena_format(test_arena(), "<profile format='1' name='t' extends='%s'>\n%s\n</profile>", base, body));
    return catalog_find(catalog, "./t.xml", error);
}

static void a_rule_holds_where_its_bits_are_known(void)
{
    static const struct {
        const char *profile, *check;
        size_t count;
    } rows[] = {{"corrugator", "drive.start", 1},
                {"puller", "drive.start", 0},
                {"puller", "drive.fault", 1},
                {"saw", "drive.fault", 0},
                {"saw", "function.stop", 6},
                {"corrugator-1.0", "function.announced", 0},
                {"coextruder-simple", "coextruder.keys", 0},
                {"coextruder-advanced", "coextruder.keys", 2}};
    struct catalog *catalog = catalog_create();
    struct error error;
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        EXPECT_THAT(count_rules(catalog_find(catalog, rows[i].profile, &error), rows[i].check) == rows[i].count,
                    "%s, %s", rows[i].profile, rows[i].check);
    }
    EXPECT_STRING(
        profile_next_behaviour(catalog_find(catalog, "corrugator-1.0", &error), "drive.start", &(size_t){0})->clause,
        "CiA 420-3 v1.0, 3.1.18");
    catalog_free(catalog);
}

static void a_table_without_rules_may_rename_and_drop_their_bits(void)
{
    struct catalog *catalog = catalog_create();
    struct error error;
    const struct profile *profile = load(catalog, "saw",
                                         "<word kind='control'><bit number='3' name='handschnitt'/>"
                                         "<bit number='5' name=''/></word>",
                                         &error);
    REQUIRE(profile != NULL);
    EXPECT_INT(count_rules(profile, "saw.stop"), 0);
    EXPECT_INT(count_rules(profile, "saw.counter-rate"), 1);
    for (size_t i = 0; i < profile->behaviour_count; i++) {
        const struct behaviour *rule = &profile->behaviours[i];
        if (strcmp(rule->name, "manual_cut") == 0) {
            EXPECT_INT(rule->conditions[CONDITION_WHEN].levels[WORD_CONTROL], 0x0008);
        }
    }
    catalog_free(catalog);
}

static void a_wrong_rule_is_refused_with_its_line(void)
{
    static const char *const rows[][2] = {
        {"<reaction name='a' when='control.tipp' then='status.ready'/>",
         "when names 'control.tipp', but the table has no such bit"},
        {"<reaction name='a' when='status.tip' then='status.ready'/>", "when names 'status.tip'"},
        {"<reaction name='a' when='tip' then='status.ready'/>", "'when'"},
        {"<reaction name='a' when='control.tip'/>", "needs 'when', and one of"},
        {"<reaction name='a' check='saw.cut-due' when='control.tip' then='status.ready'/>", "'check'"},
        {"<exclusion name='a' begins='status.cutting'/>", "needs either 'begins' and 'while'"},
        {"<rate name='a' of='count' equals='product_speed'/>", "of names 'count', but the table has no such signal"},
        {"<proportion name='a' of='length' equals='counter' factor='0'/>", "a factor above 0"},
        {"<exclusion name='a#' count='9' state='status.ready' excludes='status.fault'/>"
         "<exclusion name='b#' count='9' state='status.ready' excludes='status.fault'/>",
         "at most 16 rules"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct catalog *catalog = catalog_create();
        struct error error = {0};
        EXPECT(load(catalog, "saw", rows[i][0], &error) == NULL);
        EXPECT_CONTAINS(error.message, "t.xml:2: ");
        EXPECT_CONTAINS(error.message, rows[i][1]);
        catalog_free(catalog);
    }
}

const struct test_case test_cases[] = {
    TEST(a_rule_holds_where_its_bits_are_known),
    TEST(a_table_without_rules_may_rename_and_drop_their_bits),
    TEST(a_wrong_rule_is_refused_with_its_line),
    {0},
};
