/* The SocketCAN bus on a virtual interface. Nothing here needs privilege or changes the link. */
#include "canopen/bus/socketcan.h"
#include "support/clock.h"
#include "tests/harness/harness.h"

#include <linux/can/error.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/time.h>

#define PATIENCE (10 * SECOND)

static const char *interface(void)
{
    const char *name = getenv("CIA420_VCAN");
    return name != NULL ? name : "vcan0";
}

static struct bus *open_bus(void)
{
    struct error error = {""};
    struct bus *bus = socketcan_open(interface(), 0, &error);
    EXPECT_STRING(error.message, "");
    REQUIRE(bus != NULL);
    return bus;
}

static struct frame next_frame(struct bus *bus)
{
    struct frame frame;
    REQUIRE(bus_receive(bus, &frame, bus_now(bus) + PATIENCE) == BUS_OK);
    return frame;
}

static void only_the_sender_sees_a_frame_as_its_own(void)
{
    struct bus *sender = open_bus();
    struct bus *neighbour = open_bus();
    const struct frame sent = frame_make(0x60A, (const uint8_t[]){0x40, 0x00, 0x10}, 3);
    EXPECT_INT(bus_send(sender, &sent), BUS_OK);
    const struct frame echo = next_frame(sender);
    const struct frame heard = next_frame(neighbour);
    EXPECT_STRING(frame_text(&echo).text, "60A#400010");
    EXPECT_STRING(frame_text(&heard).text, "60A#400010");
    EXPECT_INT(echo.flags, FRAME_OWN);
    EXPECT_INT(heard.flags, 0);
    bus_close(sender);
    bus_close(neighbour);
}

static void every_kind_of_frame_comes_as_can_utils_sent_it(void)
{
    static const char *const texts[] = {
        "080#", "70A#R1", "0000018A#01", "1FFFFFFF#R", "123##0000102030405060708090A0B", "20000004#0020000000000000"};
    struct bus *bus = open_bus();
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        EXPECT_INT(shell("cansend %s '%s'", interface(), texts[i]).status, 0);
        const struct frame frame = next_frame(bus);
        EXPECT_STRING(frame_text(&frame).text, texts[i]);
    }
    bus_close(bus);
}

static void a_frame_has_the_time_of_its_arrival_not_of_its_reading(void)
{
    struct bus *bus = open_bus();
    const struct frame sent = frame_make(ID_SYNC, NULL, 0);
    EXPECT(llabs(bus_now(bus) - clock_read(CLOCK_REALTIME)) < PATIENCE);
    clock_sleep(200 * MILLISECOND); /* the kernel turns timestamps on in the background */
    const int64_t before = bus_now(bus);
    EXPECT_INT(bus_send(bus, &sent), BUS_OK);
    clock_sleep(200 * MILLISECOND);
    const int64_t after = bus_now(bus);
    const struct frame echo = next_frame(bus);
    EXPECT(echo.time >= before - MILLISECOND);
    EXPECT(echo.time < after - 100 * MILLISECOND);
    bus_close(bus);
}

static void a_wait_lasts_until_its_deadline_and_a_waiting_frame_outlives_it(void)
{
    struct bus *bus = open_bus();
    struct frame frame = frame_make(ID_SYNC, NULL, 0);
    const int64_t deadline = bus_now(bus) + 250 * MILLISECOND;
    EXPECT_INT(bus_receive(bus, &frame, deadline), BUS_TIMEOUT);
    EXPECT(bus_now(bus) >= deadline);
    EXPECT_INT(bus_send(bus, &frame), BUS_OK);
    clock_sleep(100 * MILLISECOND);
    EXPECT_INT(bus_receive(bus, &frame, 0), BUS_OK);
    bus_close(bus);
}

static void ignore(int number)
{
    (void)number;
}

static void a_signal_ends_a_wait(void)
{
    struct bus *bus = open_bus();
    struct frame frame;
    const struct itimerval often = {{0, 30000}, {0, 30000}};
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = ignore}, NULL);
    setitimer(ITIMER_REAL, &often, NULL);
    EXPECT_INT(bus_receive(bus, &frame, NEVER), BUS_INTERRUPTED);
    setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
    bus_close(bus);
}

static void lost_arbitration_and_a_passing_bus_off_do_not_stop_the_bus(void)
{
    struct bus *bus = open_bus();
    const struct frame sent = frame_make(ID_SYNC, NULL, 0);
    shell("cansend %s 20000002#0000000000000000; cansend %s 20000040#0000000000000000", interface(), interface());
    EXPECT_INT(next_frame(bus).id, CAN_ERR_LOSTARB);
    EXPECT_INT(next_frame(bus).id, CAN_ERR_BUSOFF);
    EXPECT_INT(bus_send(bus, &sent), BUS_OK);
    EXPECT_INT(next_frame(bus).flags, FRAME_OWN);
    EXPECT_INT(bus->dropped, 0);
    bus_close(bus);
}

static void an_overflow_of_the_controller_counts_as_a_drop(void)
{
    struct bus *bus = open_bus();
    shell("cansend %s 20000004#0001000000000000", interface());
    EXPECT_INT(next_frame(bus).flags, FRAME_ERROR);
    EXPECT_INT(bus->dropped, 1);
    bus_close(bus);
}

static void each_frame_of_a_flood_is_read_or_counted(void)
{
    enum {
        FLOOD = 40000
    };
    struct bus *sender = open_bus();
    struct bus *sleeper = open_bus();
    struct frame frame = frame_make(0x18A, NULL, 8);
    uint64_t sent = 0;
    uint64_t read = 0;
    int64_t previous = 0;
    bool in_order = true;
    while (sent < FLOOD && bus_send(sender, &frame) == BUS_OK) {
        sent++;
    }
    for (; bus_receive(sleeper, &frame, bus_now(sleeper) + 200 * MILLISECOND) == BUS_OK; read++) {
        in_order &= frame.time >= previous;
        previous = frame.time;
    }
    EXPECT(in_order);
    EXPECT(sleeper->dropped > 0);
    EXPECT_INT(read + sleeper->dropped, FLOOD);
    bus_close(sender);
    bus_close(sleeper);
}

static void a_virtual_link_takes_any_bit_rate(void)
{
    struct error error;
    struct bus *bus = socketcan_open(interface(), 250000, &error);
    REQUIRE(bus != NULL);
    const struct link_status status = bus_status(bus);
    EXPECT_INT(status.state, LINK_UP);
    EXPECT_INT(status.bit_rate, 250000);
    EXPECT(!status.has_counters);
    bus_close(bus);
}

/* The order in which mcp251x delivers them to a listener beside the master. */
static void a_reply_before_its_request_is_put_behind_it(void)
{
    struct bus *driver = open_bus();
    struct bus *listener = open_bus();
    const struct frame reply = frame_make(0x58A, (const uint8_t[8]){0x43, 0x00, 0x10}, 8);
    const struct frame request = frame_make(0x60A, (const uint8_t[8]){0x40, 0x00, 0x10}, 8);
    int64_t gap = NEVER;
    for (int tries = 0; tries < 20 && gap > 2 * MILLISECOND; tries++) { /* a busy host may part them */
        const int64_t start = bus_now(driver);
        bus_send(driver, &reply);
        bus_send(driver, &request);
        gap = bus_now(driver) - start;
        const struct frame first = next_frame(listener);
        const struct frame second = next_frame(listener);
        EXPECT(gap > 2 * MILLISECOND || (first.id == 0x60A && second.id == 0x58A && first.time <= second.time));
    }
    EXPECT(gap <= 2 * MILLISECOND);
    bus_send(driver, &reply);
    EXPECT_INT(next_frame(listener).id, 0x58A); /* one that has no request still comes */
    bus_close(driver);
    bus_close(listener);
}

static void a_wrong_name_gets_the_names_that_there_are(void)
{
    struct error error;
    EXPECT(socketcan_open("can420", 0, &error) == NULL);
    EXPECT_CONTAINS(error.message, "there is no interface can420 (this computer has ");
    EXPECT_CONTAINS(error.message, interface());
    EXPECT(socketcan_open("vcan421", 0, &error) == NULL);
    EXPECT_CONTAINS(error.message, "sudo ip link add vcan421 up type vcan");
    EXPECT(socketcan_open("a-name-longer-than-any-interface", 0, &error) == NULL);
    EXPECT_CONTAINS(error.message, "there is no interface a-name-longer-than-any-interface");
    EXPECT(socketcan_open("lo", 250000, &error) == NULL);
    EXPECT_CONTAINS(error.message, "lo is not a CAN interface");
}

const struct test_case test_cases[] = {
    TEST(only_the_sender_sees_a_frame_as_its_own),
    TEST(every_kind_of_frame_comes_as_can_utils_sent_it),
    TEST(a_frame_has_the_time_of_its_arrival_not_of_its_reading),
    TEST(a_wait_lasts_until_its_deadline_and_a_waiting_frame_outlives_it),
    TEST(a_signal_ends_a_wait),
    TEST(lost_arbitration_and_a_passing_bus_off_do_not_stop_the_bus),
    TEST(an_overflow_of_the_controller_counts_as_a_drop),
    TEST(each_frame_of_a_flood_is_read_or_counted),
    TEST(a_virtual_link_takes_any_bit_rate),
    TEST(a_reply_before_its_request_is_put_behind_it),
    TEST(a_wrong_name_gets_the_names_that_there_are),
    {0},
};
