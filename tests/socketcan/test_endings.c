/* How `test` and `sdo` end when the link or the node fails, with a real kernel between them and a simulated saw. */
#include "eds/eds.h"
#include "tests/socketcan/links.h"
#include "tests/socketcan/simulated.h"

#include <string.h>

#define NEAR "--bus near --node 10 "
#define WARNING "THE MACHINE AT NODE 10 MAY STILL BE RUNNING"
/* Its counter never moves, so the saw's program stays on for the second that the check waits. */
#define STILL_SAW                                                                                            \
    "<profile format='1' name='s' extends='saw'><variable index='6031' zero-unless='program_on'/><variable " \
    "index='6001' zero-unless=''/></profile>"

static struct outcome with_saw(const char *command)
{
    const char *mounts = read_file("/proc/mounts");
    if (strstr(mounts, "host / 9p ") == NULL && strstr(mounts, " / hostfs ") == NULL) {
        skip_case("it makes and drops links, which it does only in the guest of scripts/with-vcan");
    }
    run_ok("ip link add near type vxcan peer name far && ip link set near up && ip link set far up");
    const struct outcome outcome = beside_simulator("--bus far --device 10=saw", command);
    run_ok("ip link del near");
    return outcome;
}

/* Does `upset` as soon as the saw's program is on. */
static struct outcome upset_while_running(const char *upset, const char *afterwards)
{
    write_file("still.xml", STILL_SAW);
    return with_saw(arena_format(
        test_arena(),
        "cia420 sdo " NEAR
        "write 6003 4321 >/dev/null; pipe=${CIA420_SOCKET_DIR:-.}/frames-$$; rm -f $pipe; mkfifo $pipe;"
        "cia420 test " NEAR "--profile still.xml --allow-run --yes --only behaviour.counter-reset --record $pipe "
        ">test.txt 2>&1 & run=$!; { grep -q -m1 ' 20A#01' && { %s; }; cat >/dev/null; } <$pipe;"
        "wait $run; echo \"test: $?\"; %s",
        upset, afterwards));
}

static void a_link_that_drops_is_waited_for_and_the_saw_is_stopped(void)
{
    const struct outcome outcome = upset_while_running("ip link set near down; sleep 0.3; ip link set near up",
                                                       "cia420 sdo " NEAR "read control; cia420 sdo " NEAR
                                                       "read 6003; cia420 scan --bus near --listen 2s");
    EXPECT_THAT(strstr(outcome.out, "test: 2") != NULL, "%s%s", outcome.out, read_file("test.txt"));
    EXPECT_CONTAINS(outcome.out, "Control word = 0x0000");
    EXPECT_CONTAINS(outcome.out, "= 4321");
    EXPECT_CONTAINS(outcome.out, "  10  Pre-operational  saw");
    EXPECT_CONTAINS(shell("head -1 test.txt").out, "down");
    EXPECT_LACKS(read_file("test.txt"), WARNING);
}

static void a_saw_that_vanishes_is_the_first_and_last_line_and_leaves_a_file(void)
{
    const struct outcome outcome = upset_while_running("kill -STOP $simulator", "kill -CONT $simulator");
    EXPECT_CONTAINS(outcome.out, "test: 1");
    EXPECT_CONTAINS(shell("head -1 test.txt").out, WARNING);
    EXPECT_CONTAINS(shell("tail -1 test.txt").out, WARNING);
    EXPECT_CONTAINS(read_file("test.txt"), "6003:00 (should be 4321)");
    EXPECT_CONTAINS(read_file("test.txt"), "./node10-as-found-1.dcf");
    struct error error;
    struct eds_file *file = eds_read("node10-as-found-1.dcf", &error);
    REQUIRE(file != NULL);
    EXPECT_INT(eds_dictionary(file)->info.node, 10);
    EXPECT_INT(dictionary_entry(eds_dictionary(file), 0x6003, 0)->configured.integer, 4321);
    EXPECT_INT(dictionary_entry(eds_dictionary(file), 0x6020, 0)->configured.kind, VALUE_ABSENT);
    eds_free(file);
    EXPECT_CONTAINS(shell("cia420 restore node10-as-found-1.dcf --bus sim:saw --allow-motion").out,
                    "-> 4321 (4321 pulse/m)\n1 setting written and read back");
}

static void a_write_that_nobody_acknowledges_never_reaches_the_saw(void)
{
    const struct outcome outcome = with_saw(
        "tc qdisc add dev near root plug limit 176 && tc qdisc change dev near root plug block;" WITHOUT_PRIVILEGE
        "cia420 sdo " NEAR "write control 1 --profile saw --allow-motion --sdo-timeout 100ms; echo \"sdo: $?\";"
        "tc qdisc change dev near root plug release_indefinite; sleep 0.5; cia420 sdo " NEAR "read control");
    EXPECT_CONTAINS(outcome.out, "sdo: 2");
    EXPECT_CONTAINS(outcome.out, "Control word = 0x0000");
}

const struct test_case test_cases[] = {
    TEST(a_link_that_drops_is_waited_for_and_the_saw_is_stopped),
    TEST(a_saw_that_vanishes_is_the_first_and_last_line_and_leaves_a_file),
    TEST(a_write_that_nobody_acknowledges_never_reaches_the_saw),
    {0},
};
