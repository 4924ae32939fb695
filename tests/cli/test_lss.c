/* The expected frames are typed from CiA 305 version 1.1.1, chapter 5. */
#include "tests/harness/harness.h"

#define SELECTION_OF_SAW                                                                                        \
    "7E5#0400000000000000 7E5#40FFFFFFFF000000 7E5#4101000000000000 7E5#4200000100000000 7E5#430A000000000000 " \
    "7E4#4400000000000000 7E5#5E00000000000000 7E4#5E0A000000000000 "

static struct outcome lss(const char *arguments)
{
    return shell("cia420 lss --bus sim:saw --record lss.log %s", arguments);
}

static const char *frames(void)
{
    return shell("grep -osE ' 7E[45]#[0-9A-F]*' lss.log | cut -c2- | tr '\\n' ' '").out;
}

static void sets_node_id_and_bit_rate_and_stores(void)
{
    const struct outcome outcome = lss("set --node 10 --new-node 11 --new-bitrate 250000 --allow-store");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.out, "FFFFFFFF:00000001:00010000:0000000A is now node 11\n");
    EXPECT_STRING(frames(), SELECTION_OF_SAW "7E5#110B000000000000 7E4#1100000000000000 7E5#1300030000000000 "
                                             "7E4#1300000000000000 7E5#1700000000000000 7E4#1700000000000000 "
                                             "7E5#0400000000000000 ");
    EXPECT_CONTAINS(read_file("lss.log"), " 70B#00");
}

static void sends_nothing_after_it_activates_a_bit_rate(void)
{
    EXPECT_INT(lss("set --address FFFFFFFF:1:10000:A --new-bitrate 500000 --activate").status, 0);
    EXPECT_STRING(frames(), SELECTION_OF_SAW "7E5#1300020000000000 7E4#1300000000000000 7E5#15F4010000000000 ");
}

static void takes_the_node_id_back_if_a_step_is_refused(void)
{
    const struct outcome outcome = lss("set --node 10 --new-node 11 --new-bitrate 10000 --allow-store");
    EXPECT_INT(outcome.status, 1);
    EXPECT_CONTAINS(outcome.err, "refuses the LSS service 'set bit rate': not supported");
    EXPECT_CONTAINS(frames(), "7E4#1301000000000000 7E5#110A000000000000 7E4#1100000000000000 7E5#04");
    EXPECT_LACKS(read_file("lss.log"), " 70B#");
}

static void changes_nothing_on_bad_input(void)
{
    static const char *const cases[][2] = {
        {"store --node 10", "give --allow-store"},
        {"set --node 10 --new-bitrate 250000", "needs --allow-store"},
        {"set --node 10 --new-bitrate 100000 --allow-store", "--new-bitrate takes"},
        {"set --node 10 --new-node 128", "1 to 127, or 255"},
        {"set --address 1:2:3 --new-node 5", "four hexadecimal numbers"},
        {"set --address FFFFFFFF:1:10000:B --new-node 5", "no node confirms the LSS address"},
        {"set --new-node 5", "name a node that has one (10)"},
        {"set --node 3 --new-node 5", "node 3 does not answer"},
        {"set --node 10 --new-node 99 --fault other-nodes", "the node-ID 99 is in use"},
        {"set --node 10 --new-bitrate 250000 --activate --fault other-nodes", "would stay at the old bit rate"},
        {"set --node 10 --new-node 5 --fault other-master", "another master is active"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome = lss(cases[i][0]);
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.err, cases[i][1]);
        EXPECT_LACKS(frames(), "7E5#1");
    }
}

static void finds_and_numbers_a_node_without_a_node_id(void)
{
    const struct outcome scan = shell("cia420 scan --bus sim:saw --fault unconfigured");
    EXPECT_INT(scan.status, 0);
    EXPECT_CONTAINS(scan.out, "'cia420 lss find --bus sim:saw'");
    EXPECT_CONTAINS(shell("cia420 test --bus sim:saw --fault unconfigured 2>&1").out, "'cia420 lss find'");
    EXPECT_CONTAINS(lss("find --fault unconfigured").out, "none  FFFFFFFF:00000001:00010000:0000000A\n");
    EXPECT_LACKS(frames(), "7E5#1");
    EXPECT_CONTAINS(lss("set --fault unconfigured --new-node 12").out, "is now node 12\nnothing is stored yet");
    EXPECT_LACKS(frames(), "7E5#17");
}

static void finds_a_node_without_fast_scan_only_if_it_is_alone(void)
{
    EXPECT_INT(lss("set --fault unconfigured --fault lss-without-fast-scan --new-node 12").status, 0);
    EXPECT_CONTAINS(frames(), "7E5#0401000000000000 7E5#5A00000000000000 7E4#5AFFFFFFFF000000 ");
    const struct outcome outcome = lss("find --fault unconfigured --fault lss-without-fast-scan --fault other-nodes");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "connect it alone, or name it with --address");
    EXPECT_LACKS(frames(), "7E5#0401");
}

static void scan_asks_no_lss_question_beside_a_master(void)
{
    EXPECT_INT(shell("cia420 scan --bus sim:line --record lss.log").status, 0);
    EXPECT_STRING(frames(), "");
    EXPECT_LACKS(shell("cia420 scan --bus sim:saw --record lss.log").out, "no node-ID");
    EXPECT_STRING(frames(), "7E5#4C00000000000000 7E5#5100000000800000 ");
}

const struct test_case test_cases[] = {
    TEST(sets_node_id_and_bit_rate_and_stores),        TEST(sends_nothing_after_it_activates_a_bit_rate),
    TEST(takes_the_node_id_back_if_a_step_is_refused), TEST(changes_nothing_on_bad_input),
    TEST(finds_and_numbers_a_node_without_a_node_id),  TEST(finds_a_node_without_fast_scan_only_if_it_is_alone),
    TEST(scan_asks_no_lss_question_beside_a_master),   {0},
};
