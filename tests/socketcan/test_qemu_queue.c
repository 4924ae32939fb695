/* Frames that do not leave: a blocked queue stands for a bus without acknowledgement, and a pty for a serial adapter.
 */
#include "support/clock.h"
#include "tests/socketcan/guest.h"
#include "tests/socketcan/links.h"

#include <fcntl.h>
#include <stdlib.h>

#define MAKE_PAIR "ip link add near type vxcan peer name far && ip link set near up && ip link set far up"
#define READ_NEAR "cia420 sdo read --bus near --node 10 1000 --sdo-timeout 100ms"

static void block(const char *name)
{
    run_ok(label_format("tc qdisc add dev %s root plug limit 176 && tc qdisc change dev %s root plug block", name, name)
               .text);
}

/* Returns how many frames then reach the listener. */
static int release(const char *name, struct bus *listener)
{
    run_ok(label_format("tc qdisc change dev %s root plug release_indefinite", name).text);
    int count = 0;
    for (enum bus_result result; (result = await_frame(listener, 300 * MILLISECOND)) != BUS_TIMEOUT;) {
        count += result == BUS_OK;
    }
    run_ok(label_format("tc qdisc del dev %s root", name).text);
    return count;
}

static void a_controller_confirms_a_frame_only_once_it_has_left(void)
{
    struct bus *bus = open_link("can0", 500000);
    struct bus *node = open_link("can1", 500000);
    EXPECT(!bus_transmit_status(bus).echoes_early);
    block("can0");
    send_sync(bus);
    send_sync(bus);
    EXPECT_INT(await_frame(bus, 100 * MILLISECOND), BUS_TIMEOUT);
    EXPECT_INT(bus_transmit_status(bus).unconfirmed, 2);
    EXPECT_INT(release("can0", node), 2);
    struct error advice;
    EXPECT(bus_finish(bus, &advice));
    const struct transmit_status status = bus_transmit_status(bus);
    EXPECT(status.unconfirmed == 0 && status.discarded == 0 && status.outages == 0);
    bus_close(bus);
    bus_close(node);
}

static void a_flush_empties_the_queue_and_leaves_the_link_working(void)
{
    struct bus *bus = open_link("can0", 500000);
    struct bus *node = open_link("can1", 500000);
    struct error advice;
    block("can0");
    send_sync(bus);
    EXPECT(bus_flush(bus, &advice));
    EXPECT_INT(bus_transmit_status(bus).unconfirmed, 0);
    EXPECT_INT(release("can0", node), 0);
    EXPECT_INT(send_sync(bus), BUS_OK);
    EXPECT_INT(await_frame(node, PATIENCE), BUS_OK);
    EXPECT_INT(bus_status(bus).bit_rate, 500000);
    bus_close(bus);
    bus_close(node);
}

static void a_link_that_drops_loses_its_queue_and_is_waited_for(void)
{
    struct bus *bus = open_link("can0", 500000);
    block("can0");
    send_sync(bus);
    run_ok("ip link set can0 down && tc qdisc del dev can0 root");
    EXPECT(!bus_await_link(bus, bus_now(bus) + 100 * MILLISECOND));
    run_ok("(sleep 0.3; ip link set can0 up) >/dev/null 2>&1 &");
    EXPECT(bus_await_link(bus, bus_now(bus) + PATIENCE));
    const struct transmit_status status = bus_transmit_status(bus);
    EXPECT(status.unconfirmed == 0 && status.discarded == 1 && status.outages == 1);
    EXPECT_INT(send_sync(bus), BUS_OK);
    bus_close(bus);
}

static void the_queue_is_seen_behind_an_early_echo(void)
{
    run_ok(MAKE_PAIR);
    struct bus *bus = open_link("near", 0);
    struct bus *node = open_link("far", 0);
    block("near");
    send_sync(bus);
    EXPECT_INT(await_frame(bus, PATIENCE), BUS_OK);
    EXPECT(bus_transmit_status(bus).echoes_early);
    EXPECT_INT(bus_transmit_status(bus).unconfirmed, 1);
    EXPECT_INT(release("near", node), 1);
    EXPECT_INT(bus_transmit_status(bus).unconfirmed, 0);
    bus_close(bus);
    bus_close(node);
    run_ok("ip link del near");
}

static void a_command_leaves_no_frame_behind_or_says_what_to_do(void)
{
    run_ok(MAKE_PAIR);
    struct bus *node = open_link("far", 0);
    block("near");
    EXPECT(strstr(shell(READ_NEAR).err, "still wait") == NULL);
    EXPECT_INT(release("near", node), 0);
    block("near");
    EXPECT_CONTAINS(shell(WITHOUT_PRIVILEGE READ_NEAR).err,
                    "before you connect one, run 'sudo ip link set near down && sudo ip link set near up'");
    EXPECT(release("near", node) > 0);
    bus_close(node);
    run_ok("ip link del near");
}

static void a_serial_adapter_is_taken_as_slcand_set_it_up(void)
{
    const int adapter = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    REQUIRE(adapter >= 0 && unlockpt(adapter) == 0);
    run_ok(label_format("slcand -F -o -s5 %s serial0 >/dev/null 2>&1 & echo $! >slcand.pid", ptsname(adapter)).text);
    run_ok("for i in $(seq 100); do ip link set serial0 up && exit; sleep 0.2; done; exit 1");
    struct bus *listener = open_link("serial0", 0);
    struct bus *bus = open_link("serial0", 250000);
    EXPECT_INT(bus_status(bus).bit_rate, 250000);
    EXPECT(bus_transmit_status(bus).echoes_early);
    run_ok(WITHOUT_PRIVILEGE "cia420 decode --bus serial0 --bitrate 250000 --duration 10ms");
    EXPECT_CONTAINS(shell("cia420 decode --bus serial0 --bitrate auto").err, "give --bitrate a number");
    EXPECT_CONTAINS(shell("cia420 decode --bus serial0 --listen-only").err, "start slcand with -l");
    EXPECT_INT(await_frame(listener, 0), BUS_TIMEOUT); /* it never went down */
    struct error advice;
    EXPECT(!bus_flush(bus, &advice));
    EXPECT_CONTAINS(advice.message, "unplug the adapter");
    bus_close(bus);
    bus_close(listener);
    run_ok("kill $(cat slcand.pid) && ip link set can0 down && ip link set can1 down");
    close(adapter);
}

const struct test_case test_cases[] = {
    TEST(a_controller_confirms_a_frame_only_once_it_has_left),
    TEST(a_flush_empties_the_queue_and_leaves_the_link_working),
    TEST(a_link_that_drops_loses_its_queue_and_is_waited_for),
    TEST(the_queue_is_seen_behind_an_early_echo),
    TEST(a_command_leaves_no_frame_behind_or_says_what_to_do),
    TEST(a_serial_adapter_is_taken_as_slcand_set_it_up),
    {0},
};
