#include "tests/conformance/live/trial.h"

#define TEST_LSS "cia420 test --bus sim:cia301 --eds \"$SOURCE_DIR/examples/cia301.eds\" --record lss.log "

static void each_rule_is_judged(void)
{
    static const struct expected_finding rows[] = {
        {NULL, "lss.switch", VERDICT_PASS, "", "", "cia301"},
        {NULL, "lss.inquire", VERDICT_PASS, "", "", "cia301"},
        {NULL, "lss.identify", VERDICT_PASS, "", "", "cia301"},
        {NULL, "lss.store", VERDICT_PASS, "", "", "cia301"},
        {NULL, "lss.bit-timing", VERDICT_PASS, "", "", "cia301"},
        {NULL, "lss.node-id", VERDICT_PASS, "", "", "cia301"},
        {NULL, "lss.switch", VERDICT_SKIP, "", "the EDS declares no LSS"},
        {"lss-unanswered", "lss.switch", VERDICT_FAIL, "", "does not confirm a selection", "cia301"},
        {"lss-unanswered", "lss.node-id", VERDICT_SKIP, "", "does not confirm its selection", "cia301"},
        {"lss-any-serial", "lss.switch", VERDICT_FAIL, "", "another serial number", "cia301"},
        {"lss-always-configuring", "lss.switch", VERDICT_FAIL, "", "after the switch to operation mode", "cia301"},
        {"lss-swapped-serial", "lss.inquire", VERDICT_FAIL, "1018:04", "0x0A000000 by LSS, but 0x0000000A", "cia301"},
        {"lss-identifies-always", "lss.identify", VERDICT_FAIL, "", "without its serial number", "cia301"},
        {"lss-store-unanswered", "lss.store", VERDICT_FAIL, "", "does not answer 'store'", "cia301"},
        {"lss-any-bit-timing", "lss.bit-timing", VERDICT_FAIL, "", "does not exist", "cia301"},
        {"lss-any-node-id", "lss.node-id", VERDICT_FAIL, "", "out of range", "cia301"},
        {"lss-keeps-node-id", "lss.node-id", VERDICT_FAIL, "", "does not answer to it", "cia301"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

static void the_node_ends_as_found_and_stores_nothing(void)
{
    EXPECT_INT(shell(TEST_LSS "--only 'lss.*' --only node.restored").status, 0);
    EXPECT_CONTAINS(read_file("lss.log"), " 77E#00");
    EXPECT_LACKS(read_file("lss.log"), " 7E5#17");
    EXPECT_STRING(shell("grep -o '7E5#11..' lss.log | tail -n 1").out, "7E5#110A\n");
    EXPECT_STRING(shell("grep -o '7E5#....' lss.log | tail -n 1").out, "7E5#0400\n");
    EXPECT_STRING(shell("grep -oE ' 7(0A|7E)#' lss.log | tail -n 1").out, " 70A#\n");
}

static void a_read_only_run_sends_no_lss(void)
{
    EXPECT_INT(shell(TEST_LSS "--read-only").status, 0);
    EXPECT_LACKS(read_file("lss.log"), " 7E5#");
}

const struct test_case test_cases[] = {
    TEST(each_rule_is_judged),
    TEST(the_node_ends_as_found_and_stores_nothing),
    TEST(a_read_only_run_sends_no_lss),
    {0},
};
