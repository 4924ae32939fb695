/* Each verdict can be traced to its clause, and the manual's tables name real checks. */
#include "tests/harness/harness.h"

#define CHECKS "cia420 list checks --markdown > checks.md; grep '^| `' checks.md | cut -d'`' -f2 > ids.txt;"
#define CLAUSE "CiA 301, (7(\\.[0-9]+)+|Annex A)"

static void every_check_that_cites_cia_301_gives_a_clause(void)
{
    EXPECT_INT(shell(CHECKS "(($(grep -cE '%s' checks.md) > 100))", CLAUSE).status, 0);
    EXPECT_STRING(shell("awk -F'|' '{print $2 $4}' checks.md | sed -E 's/%s//g' | grep 'CiA 301'", CLAUSE).out, "");
}

static void the_tables_name_only_checks_that_exist(void)
{
    EXPECT_STRING(shell(CHECKS "grep -ohE '`[a-z]+\\.[a-z0-9-]+`' \"$SOURCE_DIR\"/docs/{cia301,official-cases}.md |"
                               "tr -d '`' | grep -vxFf ids.txt")
                      .out,
                  "");
}

/* Those of recordings and of masters are left to their own pages. */
static void every_check_of_a_device_that_cites_cia_301_has_its_row(void)
{
    EXPECT_STRING(shell(CHECKS
                        "grep 'CiA 301, 7' checks.md | cut -d'`' -f2 | grep -vE '^(traffic|master)\\.' |"
                        "while read -r id; do grep -qF \"\\`$id\\`\" \"$SOURCE_DIR\"/docs/cia301.md || echo $id; "
                        "done")
                      .out,
                  "");
}

static void the_official_cases_add_up(void)
{
    const char *sum = shell("awk -F'|' '{all += $3} $5 !~ /^ None/ {ours += $3} END {printf \"%%d of the %%d\", ours, "
                            "all}' \"$SOURCE_DIR\"/docs/official-cases.md")
                          .out;
    EXPECT_CONTAINS(shell("tr '\\n' ' ' < \"$SOURCE_DIR\"/docs/official-cases.md").out, sum);
}

const struct test_case test_cases[] = {
    TEST(every_check_that_cites_cia_301_gives_a_clause),
    TEST(the_tables_name_only_checks_that_exist),
    TEST(every_check_of_a_device_that_cites_cia_301_has_its_row),
    TEST(the_official_cases_add_up),
    {0},
};
