#include "tests/socketcan/simulated.h"

#define SIMULATE "cia420 simulate " VCAN

/* The master runs until its recording holds `frame`, however slow the host is. */
static const char *master_until(const char *frame)
{
    return arena_format(
        test_arena(),
        SIMULATE "--master --duration 5min --record line.log & master=$!;"
                 "while kill -0 $master && ! grep -qs ' %s' line.log; do sleep 0.2; done; kill $master; wait $master",
        frame);
}

static void the_line_runs(void)
{
    const struct outcome outcome = shell("%s", master_until("188#03"));
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.out, "node 1 master, node 4 coextruder-advanced, node 6 corrugator, node 8 puller");
    EXPECT_CONTAINS(read_file("line.log"), " 000#010A");
    EXPECT_CONTAINS(read_file("line.log"), " 188#03");
}

static void a_node_id_in_use_is_refused(void)
{
    const struct outcome outcome = beside_simulator(VCAN "--device 10=\"$SOURCE_DIR/examples/saw.eds\"",
                                                    SIMULATE "--device 10=puller --duration 1s");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "node 10 is already on the bus");
    EXPECT_CONTAINS(outcome.out, "simulator: 0");
}

static void a_second_master_is_refused(void)
{
    const struct outcome outcome =
        beside_simulator(VCAN "--device 20=saw --fault other-master", SIMULATE "--master --duration 1s");
    EXPECT_INT(outcome.status, 2);
    EXPECT_LACKS(outcome.out, "ready");
    EXPECT_CONTAINS(outcome.err, "another master is active");
}

static void the_master_leaves_other_nodes_alone(void)
{
    EXPECT_INT(beside_simulator(VCAN "--device 20=corrugator", master_until("188#03")).status, 0);
    const char *log = read_file("line.log");
    EXPECT_CONTAINS(log, " 714#7F");
    EXPECT_CONTAINS(log, " 206#");
    EXPECT_LACKS(log, " 714#05");
    EXPECT_LACKS(log, " 214#");
    EXPECT_LACKS(log, " 614#");
}

const struct test_case test_cases[] = {
    TEST(the_line_runs),
    TEST(a_node_id_in_use_is_refused),
    TEST(a_second_master_is_refused),
    TEST(the_master_leaves_other_nodes_alone),
    {0},
};
