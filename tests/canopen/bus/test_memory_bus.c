/* Faults of the link, and what the bus tells of our frames under each. */
#include "canopen/bus/memory_bus.h"
#include "canopen/bus/paced_bus.h"
#include "tests/harness/harness.h"

#include <stdlib.h>

/* Answers each SDO request as an upload of that entry, and each remote frame with 05. */
struct responder {
    struct station station;
    unsigned heard;
};

static void respond(struct station *station, const struct frame *frame)
{
    ((struct responder *)station)->heard++;
    if ((frame->flags & FRAME_REMOTE) != 0) {
        const struct frame reply = frame_make(frame->id, (const uint8_t[]){0x05}, 1);
        station_send(station, &reply);
    } else if (frame->id == 0x60A) {
        struct frame reply = frame_make(0x58A, frame->data, 4);
        reply.data[0] = 0x43;
        station_send(station, &reply);
    }
}

static int64_t idle(struct station *station, int64_t now)
{
    (void)station;
    (void)now;
    return NEVER;
}

static void destroy(struct station *station)
{
    free(station);
}

static struct responder *attach_responder(struct bus *bus)
{
    struct responder *responder = allocate(1, sizeof *responder);
    responder->station = (struct station){respond, idle, destroy};
    memory_bus_attach(bus, &responder->station);
    return responder;
}

static void set_fault(struct bus *bus, enum bus_fault_kind kind, int64_t until)
{
    memory_bus_set_fault(bus, (struct bus_fault){kind, .until = until});
}

static enum bus_result send_request(struct bus *bus)
{
    const struct frame request = frame_make(0x60A, (const uint8_t[]){0x40, 0x00, 0x10, 0x00}, 4);
    return bus_send(bus, &request);
}

/* The identifiers up to that time, with "down" for BUS_DOWN. */
static const char *receive_until(struct bus *bus, int64_t deadline)
{
    struct label ids = {""};
    struct frame frame;
    int64_t previous = 0;
    for (enum bus_result result; (result = bus_receive(bus, &frame, deadline)) != BUS_TIMEOUT;) {
        if (result == BUS_OK) {
            EXPECT(frame.time >= previous);
            previous = frame.time;
            label_append(&ids, "%s%03X ", (frame.flags & FRAME_OWN) != 0 ? "own:" : "", frame.id);
        } else {
            label_append(&ids, "down ");
        }
    }
    return arena_string(test_arena(), ids.text);
}

static void a_frame_is_unconfirmed_until_its_echo_is_received(void)
{
    struct bus *bus = memory_bus_open("sim");
    attach_responder(bus);
    send_request(bus);
    send_request(bus);
    EXPECT_INT(bus_transmit_status(bus).unconfirmed, 2);
    EXPECT_STRING(receive_until(bus, SECOND), "own:60A own:60A 58A 58A ");
    const struct transmit_status status = bus_transmit_status(bus);
    EXPECT(status.unconfirmed == 0 && status.discarded == 0 && status.outages == 0 && !status.echoes_early);
    bus_close(bus);
}

static void frames_that_nobody_acknowledges_go_out_when_the_cable_is_back(void)
{
    struct bus *bus = memory_bus_open("sim");
    const struct responder *node = attach_responder(bus);
    send_request(bus);
    set_fault(bus, BUS_FAULT_NO_ACKNOWLEDGE, 2 * SECOND);
    for (int i = 1; i < 11; i++) {
        EXPECT_INT(send_request(bus), BUS_OK);
    }
    EXPECT_INT(send_request(bus), BUS_FAILED);
    EXPECT_STRING(receive_until(bus, SECOND), "");
    EXPECT_INT(bus_transmit_status(bus).unconfirmed, 11);
    EXPECT_INT(node->heard, 0);
    receive_until(bus, 3 * SECOND);
    EXPECT_INT(bus_transmit_status(bus).unconfirmed, 0);
    EXPECT_INT(node->heard, 11);
    bus_close(bus);
}

static void a_flush_throws_them_away_or_says_what_to_do(void)
{
    struct bus *bus = memory_bus_open("sim");
    const struct responder *node = attach_responder(bus);
    struct bus *wrapper = paced_bus_open(bus);
    struct error advice;
    set_fault(bus, BUS_FAULT_NO_ACKNOWLEDGE, 2 * SECOND);
    set_fault(bus, BUS_FAULT_NO_PRIVILEGE, SECOND);
    send_request(wrapper);
    EXPECT(!bus_flush(wrapper, &advice));
    EXPECT_CONTAINS(advice.message, "before you connect one");
    EXPECT_INT(bus_transmit_status(wrapper).unconfirmed, 1);
    receive_until(bus, SECOND);
    EXPECT(bus_flush(wrapper, &advice));
    EXPECT_STRING(receive_until(bus, 3 * SECOND), "");
    EXPECT_INT(node->heard, 0);
    EXPECT_INT(bus_transmit_status(wrapper).unconfirmed, 0);
    EXPECT_INT(bus_transmit_status(wrapper).discarded, 1);
    bus_close(wrapper);
}

static void finishing_waits_for_our_frames_and_flushes_all_but_a_stop(void)
{
    struct bus *bus = memory_bus_open("sim");
    const struct responder *node = attach_responder(bus);
    struct error advice;
    set_fault(bus, BUS_FAULT_NO_ACKNOWLEDGE, 100 * MILLISECOND);
    send_request(bus);
    EXPECT(bus_finish(bus, &advice) && node->heard == 1);
    set_fault(bus, BUS_FAULT_NO_ACKNOWLEDGE, 2 * SECOND);
    send_request(bus);
    EXPECT(bus_finish(bus, &advice));
    receive_until(bus, 3 * SECOND);
    EXPECT_INT(node->heard, 1);
    set_fault(bus, BUS_FAULT_NO_ACKNOWLEDGE, 5 * SECOND);
    send_request(bus);
    bus_keep_queue(bus);
    EXPECT(!bus_finish(bus, &advice));
    EXPECT_CONTAINS(advice.message, "a stop command is still waiting in sim");
    receive_until(bus, 6 * SECOND);
    EXPECT_INT(node->heard, 2);
    bus_close(bus);
}

static void an_early_echo_confirms_what_still_waits(void)
{
    struct bus *bus = memory_bus_open("sim");
    attach_responder(bus);
    set_fault(bus, BUS_FAULT_EARLY_ECHO, NEVER);
    set_fault(bus, BUS_FAULT_NO_ACKNOWLEDGE, 2 * SECOND);
    send_request(bus);
    EXPECT_STRING(receive_until(bus, SECOND), "own:60A ");
    EXPECT(bus_transmit_status(bus).echoes_early && bus_transmit_status(bus).unconfirmed == 0);
    EXPECT_STRING(receive_until(bus, 3 * SECOND), "58A ");
    bus_close(bus);
}

static void outlive(enum bus_fault_kind kind, const char *notice)
{
    struct bus *bus = memory_bus_open("sim");
    const struct responder *node = attach_responder(bus);
    for (uint64_t round = 1; round <= 2; round++) {
        const int64_t start = bus_now(bus);
        send_request(bus);
        set_fault(bus, kind, start + 300 * MILLISECOND);
        EXPECT_STRING(receive_until(bus, start + MILLISECOND), notice);
        EXPECT_INT(send_request(bus), BUS_DOWN);
        EXPECT(!bus_await_link(bus, start + 100 * MILLISECOND));
        EXPECT(bus_await_link(bus, start + SECOND));
        EXPECT(bus_now(bus) < start + 350 * MILLISECOND);
        const struct transmit_status status = bus_transmit_status(bus);
        EXPECT(status.unconfirmed == 0 && status.discarded == round && status.outages == round);
        EXPECT_INT(send_request(bus), BUS_OK);
        EXPECT_STRING(receive_until(bus, start + SECOND), "own:60A 58A ");
        EXPECT_INT(node->heard, round);
    }
    bus_close(bus);
}

static void a_link_drop_is_counted_and_waited_for(void)
{
    outlive(BUS_FAULT_LINK_DOWN, "down ");
}

static void a_bus_off_is_counted_and_waited_for(void)
{
    outlive(BUS_FAULT_BUS_OFF, "040 ");
}

static void one_station_can_be_deaf_or_mute(void)
{
    struct bus *bus = memory_bus_open("sim");
    const struct responder *deaf = attach_responder(bus);
    const struct responder *mute = attach_responder(bus);
    memory_bus_set_fault(bus, (struct bus_fault){BUS_FAULT_DEAF, 0, SECOND, 1});
    memory_bus_set_fault(bus, (struct bus_fault){BUS_FAULT_MUTE, 0, SECOND, 2});
    send_request(bus);
    EXPECT_STRING(receive_until(bus, SECOND), "own:60A ");
    EXPECT(deaf->heard == 0 && mute->heard == 1);
    send_request(bus);
    EXPECT_STRING(receive_until(bus, 2 * SECOND), "own:60A 58A 58A ");
    bus_close(bus);
}

static void a_late_echo_is_put_before_its_reply(void)
{
    struct bus *bus = memory_bus_open("sim");
    attach_responder(bus);
    set_fault(bus, BUS_FAULT_LATE_ECHO, NEVER);
    send_request(bus);
    EXPECT_STRING(receive_until(bus, SECOND), "own:60A 58A ");
    const struct frame guarding = frame_make_remote(0x70A, 1);
    bus_send(bus, &guarding);
    EXPECT_STRING(receive_until(bus, 2 * SECOND), "own:70A 70A ");
    bus->may_echo_late = false; /* the order as the driver has it */
    send_request(bus);
    EXPECT_STRING(receive_until(bus, 3 * SECOND), "58A own:60A ");
    bus_close(bus);
}

static const char *order_of(const uint8_t reply[4], const uint8_t request[4], int64_t gap)
{
    struct bus *bus = memory_bus_open("sim");
    struct station *others = &attach_responder(bus)->station;
    set_fault(bus, BUS_FAULT_LATE_ECHO, NEVER);
    const struct frame frames[] = {frame_make(0x58A, reply, 4), frame_make(0x18B, NULL, 0),
                                   frame_make(0x60A, request, 4)};
    station_send(others, &frames[0]);
    station_send(others, &frames[1]);
    const char *before = gap > 0 ? receive_until(bus, gap) : "";
    station_send(others, &frames[2]);
    const char *order = arena_format(test_arena(), "%s%s", before, receive_until(bus, SECOND));
    bus_close(bus);
    return order;
}

static void the_request_of_another_program_moves_only_if_the_reply_fits_it(void)
{
    static const uint8_t upload[] = {0x40, 0x00, 0x10, 0x00};
    static const uint8_t value[] = {0x43, 0x00, 0x10, 0x00};
    EXPECT_STRING(order_of(value, upload, 0), "60A 58A 18B ");
    EXPECT_STRING(order_of((const uint8_t[]){0x80, 0x00, 0x10, 0x00}, upload, 0), "60A 58A 18B ");
    EXPECT_STRING(order_of((const uint8_t[4]){0x10}, (const uint8_t[4]){0x70}, 0), "60A 58A 18B ");
    EXPECT_STRING(order_of((const uint8_t[4]){0x00}, (const uint8_t[4]){0x70}, 0), "58A 18B 60A ");
    EXPECT_STRING(order_of((const uint8_t[]){0x43, 0x18, 0x10, 0x01}, upload, 0), "58A 18B 60A ");
    EXPECT_STRING(order_of(value, upload, 20 * MILLISECOND), "58A 18B 60A ");
}

const struct test_case test_cases[] = {
    TEST(a_frame_is_unconfirmed_until_its_echo_is_received),
    TEST(frames_that_nobody_acknowledges_go_out_when_the_cable_is_back),
    TEST(a_flush_throws_them_away_or_says_what_to_do),
    TEST(finishing_waits_for_our_frames_and_flushes_all_but_a_stop),
    TEST(an_early_echo_confirms_what_still_waits),
    TEST(a_link_drop_is_counted_and_waited_for),
    TEST(a_bus_off_is_counted_and_waited_for),
    TEST(one_station_can_be_deaf_or_mute),
    TEST(a_late_echo_is_put_before_its_reply),
    TEST(the_request_of_another_program_moves_only_if_the_reply_fits_it),
    {0},
};
