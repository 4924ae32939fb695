/*
 * Listen-only links and the search for the bit rate. The emulated controllers hear each other at any rate, so the node
 * on can1 speaks only while can0 is at its rate.
 */
#include "support/clock.h"
#include "tests/socketcan/guest.h"
#include "tests/socketcan/links.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>

#define SET_CAN0 "ip link set can0 down && ip link set can0 type can listen-only off "
#define UNUSUAL_TIMING SET_CAN0 "bitrate 100000 sample-point 0.6 && ip link set can0 up"

enum node_verdict {
    NODE_UNDISTURBED,
    NODE_HEARD_A_FRAME,
    NODE_SAW_A_WRONG_RATE, /* on a link that was up and not listen-only */
};

static volatile sig_atomic_t node_stops;

static void stop_node(int number)
{
    (void)number;
    node_stops = 1;
}

static enum node_verdict play_node(struct bus *bus, uint32_t bit_rate)
{
    const struct frame heartbeat = frame_make(0x70A, (const uint8_t[]){0x7F}, 1);
    while (!node_stops) {
        const struct controller controller = controller_query("can0");
        const struct controller again = controller_query("can0"); /* one query is several requests */
        const bool is_steady = controller.status.state == LINK_UP && again.status.state == LINK_UP &&
                               controller.status.bit_rate == again.status.bit_rate;
        if (is_steady && again.status.bit_rate == bit_rate) {
            bus_send(bus, &heartbeat);
        } else if (is_steady && !controller.settings.listen_only && !again.settings.listen_only) {
            return NODE_SAW_A_WRONG_RATE;
        }
        for (struct frame frame; bus_receive(bus, &frame, bus_now(bus) + 50 * MILLISECOND) == BUS_OK;) {
            if ((frame.flags & FRAME_OWN) == 0) {
                return NODE_HEARD_A_FRAME;
            }
        }
    }
    return NODE_UNDISTURBED;
}

static struct outcome beside_node(uint32_t bit_rate, const char *command)
{
    struct bus *bus = open_link("can1", bit_rate);
    signal(SIGUSR1, stop_node);
    const pid_t node = fork();
    REQUIRE(node >= 0);
    if (node == 0) {
        _exit((int)play_node(bus, bit_rate));
    }
    const struct outcome outcome = shell("%s", command);
    int status = 0;
    kill(node, SIGUSR1);
    waitpid(node, &status, 0);
    EXPECT(WIFEXITED(status));
    EXPECT_INT(WEXITSTATUS(status), NODE_UNDISTURBED);
    bus_close(bus);
    return outcome;
}

static const char *settings_of_can0(void)
{
    return shell("ip -details link show can0 | grep -oE '[<,]UP|LISTEN-ONLY|bitrate.*|tq.*'").out;
}

static void a_command_that_sends_refuses_a_listen_only_link(void)
{
    static const char *const commands[] = {"test --node 10", "scan --bitrate 125000", "sdo read --node 10 1000",
                                           "simulate --device 10=saw --bitrate auto"};
    run_ok(SET_CAN0 "&& ip link set can0 up type can bitrate 250000 listen-only on");
    const char *before = settings_of_can0();
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        const struct outcome outcome = shell("cia420 %s --bus can0 2>&1", commands[i]);
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.out, "can0 sends nothing because it is listen-only");
    }
    run_ok(WITHOUT_PRIVILEGE "cia420 decode --bus can0 --listen-only --duration 10ms");
    EXPECT_STRING(settings_of_can0(), before);
}

static void listen_only_lasts_until_the_bus_is_closed(void)
{
    run_ok(UNUSUAL_TIMING);
    const char *before = settings_of_can0();
    struct error error;
    struct bus *bus = socketcan_open_as("can0", &(struct link_request){125000, .listen_only = true}, &error);
    REQUIRE(bus != NULL);
    EXPECT_CONTAINS(settings_of_can0(), "UP\nLISTEN-ONLY\nbitrate 125000 ");
    EXPECT_INT(send_sync(bus), BUS_FAILED);
    bus_close(bus);
    EXPECT_STRING(settings_of_can0(), before);
    EXPECT_CONTAINS(shell(WITHOUT_PRIVILEGE "cia420 analyze --bus can0 --listen-only 2>&1").out,
                    "up type can bitrate 100000 listen-only on'");
    EXPECT_STRING(settings_of_can0(), before);
}

static void the_rate_is_found_without_disturbing_the_bus(void)
{
    run_ok(SET_CAN0);
    const struct outcome outcome = beside_node(125000, "cia420 decode --bus can0 --bitrate auto --duration 2");
    EXPECT_CONTAINS(outcome.err, "the bus on can0 runs at 125000 bit/s");
    EXPECT_CONTAINS(outcome.out, "70A");
    EXPECT_CONTAINS(settings_of_can0(), "UP\nbitrate 125000 ");
    EXPECT_CONTAINS(
        beside_node(125000, WITHOUT_PRIVILEGE "cia420 decode --bus can0 --bitrate auto --duration 10ms").err,
        "at 125000 bit/s");
}

static void a_search_that_finds_nothing_leaves_the_link_as_it_was(void)
{
    run_ok(UNUSUAL_TIMING);
    const char *before = settings_of_can0();
    /* What this host sends is not the bus. */
    const struct outcome outcome =
        shell("cangen can0 -I 70A -g 50 -n 40 >/dev/null 2>&1 & cia420 scan --bus can0 --bitrate auto");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "heard no traffic at any of the 8 standard bit rates");
    EXPECT_STRING(settings_of_can0(), before);
}

static void so_does_a_signal(void)
{
    run_ok(UNUSUAL_TIMING " && ip link set can0 down && ip link set can1 down");
    const char *before = settings_of_can0();
    const struct outcome outcome =
        shell("cia420 decode --bus can0 --bitrate auto & search=$!;"
              "while kill -0 $search && ! ip -details link show can0 | grep -q LISTEN-ONLY; do sleep 0.1; done;"
              "kill $search; wait $search");
    EXPECT_INT(outcome.status, 128 + SIGTERM);
    EXPECT_STRING(settings_of_can0(), before);
}

const struct test_case test_cases[] = {
    TEST(a_command_that_sends_refuses_a_listen_only_link),
    TEST(listen_only_lasts_until_the_bus_is_closed),
    TEST(the_rate_is_found_without_disturbing_the_bus),
    TEST(a_search_that_finds_nothing_leaves_the_link_as_it_was),
    TEST(so_does_a_signal),
    {0},
};
