#include "tests/harness/harness.h"

static void a_check_is_explained_in_all_its_parts(void)
{
    const struct outcome outcome = shell("cia420 explain sdo.block-size");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.out, "sdo.block-size\n  Rule          A block size above 127 is refused.\n");
    EXPECT_CONTAINS(outcome.out, "SDO 26");
    EXPECT_CONTAINS(outcome.out, "  Violation     This is a warning. Only a case of CiA's test tool");
    EXPECT_CONTAINS(outcome.out, "  Minimum mode  default\n"
                                 "  Test sends    A block read with a block size of 128.\n"
                                 "  Passes if     An abort, preferably with 05040002h.\n"
                                 "  Usual cause   The server does not check the block size.\n");
}

static void an_empty_field_comes_from_the_group(void)
{
    const struct outcome outcome = shell("cia420 explain od.size");
    EXPECT_CONTAINS(outcome.out, "  Test sends    An SDO read of each entry.\n"
                                 "  Passes if     The case occurred, and the rule was followed.\n");
}

static void every_check_has_a_stimulus_and_a_cause_within_80_columns(void)
{
    EXPECT_INT(shell("cia420 explain '*' > all.txt").status, 0);
    EXPECT_STRING(shell("awk -v RS= '!/Test sends/ || !/Usual cause/ {print $1}' all.txt").out, "");
    EXPECT_STRING(shell("awk 'length > 80' all.txt").out, "");
}

static void every_line_of_the_explanations_belongs_to_a_check(void)
{
    EXPECT_STRING(shell("cia420 list checks | awk '{print $1}' > ids.txt;"
                        "cut -d' ' -f1 \"$SOURCE_DIR\"/reports/explanations/*.txt | grep -v '[#*]' |"
                        "grep -vxFf ids.txt")
                      .out,
                  "");
    EXPECT_STRING(shell("awk -F'|' '!/^#/ && NF != 4' \"$SOURCE_DIR\"/reports/explanations/*.txt").out, "");
}

static void a_misspelt_id_gets_the_nearest(void)
{
    const struct outcome outcome = shell("cia420 explain sdo.togle");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "did you mean 'sdo.toggle'?");
    EXPECT_INT(shell("cia420 explain").status, 2);
}

static void the_html_report_explains_each_failure(void)
{
    EXPECT_INT(shell("cia420 test --bus sim:saw --fault tpdo-missing --only timing.missing --html r.html").status, 1);
    EXPECT_CONTAINS(read_file("r.html"), "then --cycles SYNC frames.");
    EXPECT_CONTAINS(read_file("r.html"), "The TPDO is sent from a slow task");
}

const struct test_case test_cases[] = {
    TEST(a_check_is_explained_in_all_its_parts),
    TEST(an_empty_field_comes_from_the_group),
    TEST(every_check_has_a_stimulus_and_a_cause_within_80_columns),
    TEST(every_line_of_the_explanations_belongs_to_a_check),
    TEST(a_misspelt_id_gets_the_nearest),
    TEST(the_html_report_explains_each_failure),
    {0},
};
