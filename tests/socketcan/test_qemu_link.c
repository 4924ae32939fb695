/* Links that are set up, taken down, unplugged and jammed: as root in the guest, where can0 and can1 share a bus. */
#include "canopen/bus/socketcan.h"
#include "support/clock.h"
#include "tests/harness/harness.h"
#include "tests/socketcan/guest.h"
#include "tests/socketcan/links.h"

#include <dlfcn.h>
#include <libsocketcan.h>
#include <string.h>
#include <unistd.h>

static bool pretend_bus_off;

/* The emulated controller has no error states, so this one answer of libsocketcan is bent on request. */
int can_get_state(const char *name, int *state)
{
    int (*original)(const char *, int *) = NULL;
    *(void **)&original = dlsym(RTLD_NEXT, "can_get_state");
    const int result = original(name, state);
    *state = pretend_bus_off ? CAN_STATE_BUS_OFF : *state;
    return result;
}

static void a_link_that_is_down_gets_the_command_that_brings_it_up(void)
{
    run_ok("ip link set can0 down && ip link add vcan420 type vcan");
    EXPECT_CONTAINS(refusal("can0", 0), "can0 is down; bring it up with 'sudo ip link set can0 up type can bitrate ");
    EXPECT_STRING(refusal("vcan420", 0), "vcan420 is down; bring it up with 'sudo ip link set vcan420 up'");
    EXPECT_STRING(refusal("vcan420", 250000), "");
    run_ok("ip link del vcan420");
}

static void the_bit_rate_is_set_and_changed(void)
{
    static const uint32_t rates[] = {125000, 500000};
    for (size_t i = 0; i < COUNT_OF(rates); i++) {
        struct bus *bus = open_link("can0", rates[i]);
        const struct link_status status = bus_status(bus);
        EXPECT_INT(status.state, LINK_UP);
        EXPECT_INT(status.bit_rate, rates[i]);
        EXPECT(status.has_counters);
        EXPECT_CONTAINS(shell("ip -details link show can0").out, label_format("bitrate %u ", rates[i]).text);
        bus_close(bus);
    }
}

static void a_rate_that_the_controller_cannot_reach_leaves_the_link_as_it_was(void)
{
    struct bus *bus = open_link("can0", 500000);
    EXPECT_CONTAINS(refusal("can0", 1000), "can0 cannot be set up at 1000 bit/s");
    EXPECT_INT(bus_status(bus).state, LINK_UP);
    EXPECT_INT(bus_status(bus).bit_rate, 500000);
    bus_close(bus);
}

static void only_a_change_needs_privilege(void)
{
    bus_close(open_link("can0", 500000));
    REQUIRE(seteuid(NOBODY) == 0);
    const char *same = refusal("can0", 500000);
    const char *other = refusal("can0", 250000);
    REQUIRE(seteuid(0) == 0);
    EXPECT_STRING(same, "");
    EXPECT_CONTAINS(other, "needs the privilege CAP_NET_ADMIN");
    EXPECT_CONTAINS(other, "sudo ip link set can0 up type can bitrate 250000");
}

static void frames_cross_between_two_controllers_and_come_back_as_own(void)
{
    struct bus *sender = open_link("can0", 500000);
    struct bus *receiver = open_link("can1", 500000);
    for (uint8_t i = 0; i < 50; i++) {
        struct frame frame = frame_make(0x18A, &i, 1);
        REQUIRE(bus_send(sender, &frame) == BUS_OK);
        REQUIRE(bus_receive(receiver, &frame, bus_now(receiver) + PATIENCE) == BUS_OK);
        EXPECT(frame.flags == 0 && frame.data[0] == i);
        REQUIRE(bus_receive(sender, &frame, bus_now(sender) + PATIENCE) == BUS_OK);
        EXPECT(frame.flags == FRAME_OWN && frame.data[0] == i);
    }
    bus_close(sender);
    bus_close(receiver);
}

static void a_burst_longer_than_the_queue_is_sent_whole(void)
{
    struct bus *bus = open_link("can0", 500000);
    for (int i = 0; i < 300; i++) {
        REQUIRE(send_sync(bus) == BUS_OK);
    }
    for (int i = 0; i < 300; i++) {
        REQUIRE(await_frame(bus, PATIENCE) == BUS_OK);
    }
    EXPECT_INT(await_frame(bus, 100 * MILLISECOND), BUS_TIMEOUT);
    bus_close(bus);
}

/* A queue without room gives ENOBUFS, as one does whose frames nobody acknowledges. */
static void a_full_queue_is_tried_until_the_deadline_and_then_explained(void)
{
    struct bus *bus = open_link("can0", 500000);
    run_ok("tc qdisc add dev can0 root pfifo limit 0");
    const int64_t start = bus_now(bus);
    EXPECT_INT(send_sync(bus), BUS_FAILED);
    EXPECT(bus_now(bus) - start >= SECOND);
    EXPECT_CONTAINS(bus->error.message, "no node acknowledges");
    EXPECT_CONTAINS(bus->error.message, "bit rate (500000 bit/s here), the wiring and the two 120 ohm terminators");
    run_ok("tc qdisc del dev can0 root");
    EXPECT_INT(send_sync(bus), BUS_OK);
    bus_close(bus);
}

static void bus_off_is_explained_on_opening_and_on_sending(void)
{
    struct bus *bus = open_link("can0", 500000);
    pretend_bus_off = true;
    EXPECT_CONTAINS(refusal("can0", 0), "can0 is bus-off, most likely from a wrong bit rate (it is at 500000 bit/s)");
    EXPECT_CONTAINS(refusal("can0", 0), "sudo ip link set can0 down && sudo ip link set can0 up");
    run_ok("cansend can0 20000040#0000000000000000");
    EXPECT_INT(await_frame(bus, PATIENCE), BUS_OK);
    EXPECT_INT(send_sync(bus), BUS_DOWN);
    EXPECT_CONTAINS(bus->error.message, "can0 is bus-off");
    pretend_bus_off = false;
    EXPECT_INT(send_sync(bus), BUS_OK);
    bus_close(bus);
}

static void outlive(const char *outage, const char *explanation, const char *recovery)
{
    run_ok("ip link add vcan420 up type vcan");
    struct bus *bus = open_link("vcan420", 0);
    run_ok(outage);
    EXPECT_INT(await_frame(bus, PATIENCE), BUS_DOWN);
    EXPECT_CONTAINS(bus->error.message, explanation);
    EXPECT_INT(await_frame(bus, 200 * MILLISECOND), BUS_TIMEOUT);
    EXPECT_INT(bus_status(bus).state, LINK_DOWN);
    EXPECT_INT(send_sync(bus), BUS_DOWN);
    run_ok(recovery);
    EXPECT_INT(await_frame(bus, 0), BUS_TIMEOUT);
    run_ok("cansend vcan420 70A#05");
    EXPECT_INT(await_frame(bus, PATIENCE), BUS_OK);
    EXPECT_INT(send_sync(bus), BUS_OK);
    EXPECT_INT(bus_status(bus).state, LINK_UP);
    bus_close(bus);
    run_ok("ip link del vcan420");
}

static void the_bus_outlives_its_link_going_down(void)
{
    outlive("ip link set vcan420 down", "vcan420 is down", "ip link set vcan420 up");
}

static void the_bus_outlives_its_adapter_being_unplugged(void)
{
    outlive("ip link del vcan420", "there is no interface vcan420", "ip link add vcan420 up type vcan");
}

static void setting_the_date_moves_neither_the_clock_nor_the_frames(void)
{
    struct bus *bus = open_link("vcan0", 0);
    struct frame frame;
    const int64_t before = bus_now(bus);
    const int64_t hour = 3600 * SECOND;
    struct timespec date = to_timespec(clock_read(CLOCK_REALTIME) - hour);
    REQUIRE(clock_settime(CLOCK_REALTIME, &date) == 0);
    clock_sleep(50 * MILLISECOND);
    const bool echoed = send_sync(bus) == BUS_OK && bus_receive(bus, &frame, bus_now(bus) + PATIENCE) == BUS_OK;
    date = to_timespec(clock_read(CLOCK_REALTIME) + hour);
    clock_settime(CLOCK_REALTIME, &date);
    REQUIRE(echoed);
    EXPECT(frame.time >= before + 40 * MILLISECOND && frame.time <= bus_now(bus));
    EXPECT(bus_now(bus) - before < hour / 2);
    bus_close(bus);
}

static void leave_the_links_down(void)
{
    run_ok("ip link set can0 down && ip link set can1 down");
}

const struct test_case test_cases[] = {
    TEST(a_link_that_is_down_gets_the_command_that_brings_it_up),
    TEST(the_bit_rate_is_set_and_changed),
    TEST(a_rate_that_the_controller_cannot_reach_leaves_the_link_as_it_was),
    TEST(only_a_change_needs_privilege),
    TEST(frames_cross_between_two_controllers_and_come_back_as_own),
    TEST(a_burst_longer_than_the_queue_is_sent_whole),
    TEST(a_full_queue_is_tried_until_the_deadline_and_then_explained),
    TEST(bus_off_is_explained_on_opening_and_on_sending),
    TEST(the_bus_outlives_its_link_going_down),
    TEST(the_bus_outlives_its_adapter_being_unplugged),
    TEST(setting_the_date_moves_neither_the_clock_nor_the_frames),
    TEST(leave_the_links_down),
    {0},
};
