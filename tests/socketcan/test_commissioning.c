#include "tests/socketcan/simulated.h"

#define QUICKLY VCAN "--sdo-timeout 500ms "

static void a_spare_gets_its_node_id_and_settings(void)
{
    const struct outcome outcome = beside_simulator(
        VCAN "--device 10=saw",
        "cia420 sdo " VCAN "--node 10 write 6003 4000 --allow-motion && cia420 backup saw.dcf " VCAN "--node 10 &&"
        "cia420 lss set " QUICKLY "--node 10 --new-node 255 && cia420 scan " VCAN "--listen 200ms &&"
        "cia420 lss set " QUICKLY "--new-node 12 --lss-timeout 300ms --address FFFFFFFF:1:10000:A &&"
        "cia420 restore saw.dcf " VCAN "--node 12 --allow-motion --allow-store &&"
        "cia420 nmt reset " VCAN "--node 12 && cia420 sdo " VCAN "--node 12 read 6003 && cia420 nmt start " VCAN
        "--node 12");
    EXPECT_THAT(outcome.status == 0, "%s%s", outcome.out, outcome.err);
    EXPECT_CONTAINS(outcome.out, "At least one node has no node-ID yet");
    EXPECT_CONTAINS(outcome.out, "FFFFFFFF:00000001:00010000:0000000A is now node 12");
    EXPECT_CONTAINS(outcome.out, "1 setting written and read back");
    EXPECT_CONTAINS(outcome.out, "6003:00 Scaling factor = 4000");
    EXPECT_CONTAINS(outcome.out, "node 12 is Operational");
}

static void two_nodes_with_one_identity_are_left_alone(void)
{
    shell("sed '/^\\[1018sub4\\]/a DefaultValue=7' \"$SOURCE_DIR/examples/cia301.eds\" >twin.eds");
    const struct outcome outcome =
        beside_simulator(VCAN "--device 10=twin.eds --device 11=twin.eds",
                         "cia420 lss set " QUICKLY "--node 10 --new-node 12 --lss-timeout 300ms --record lss.log");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "more than one node has the LSS address");
    EXPECT_LACKS(read_file("lss.log"), " 7E5#11");
}

const struct test_case test_cases[] = {
    TEST(a_spare_gets_its_node_id_and_settings),
    TEST(two_nodes_with_one_identity_are_left_alone),
    {0},
};
