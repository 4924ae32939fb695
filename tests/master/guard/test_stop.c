/* What the guard holds back on a bus that takes no frames, and how a machine is stopped. */
#include "canopen/bus/memory_bus.h"
#include "canopen/nmt.h"
#include "master/guard/stop.h"
#include "simulator/simulation.h"
#include "tests/harness/harness.h"
#include "tests/master/guard/willing_node.h"

static void set_fault(struct bus *bus, enum bus_fault_kind kind, int64_t duration)
{
    memory_bus_set_fault(bus, (struct bus_fault){kind, bus_now(bus), bus_now(bus) + duration});
}

static void no_command_is_queued_behind_an_unconfirmed_frame(void)
{
    const struct frame sync = frame_make(ID_SYNC, NULL, 0);
    const struct frame start = nmt_frame(NMT_START, WILLING_NODE);
    struct gate_rig *rig = gate_open("saw", (struct permissions){.motion = true, .sender = SENDER_NAMED_VALUE});
    const unsigned received = rig->received;
    set_fault(rig->real, BUS_FAULT_NO_ACKNOWLEDGE, 5 * SECOND);
    EXPECT_INT(bus_send(rig->bus, &sync), BUS_OK);
    EXPECT(!gate_write(rig, 0x6020, 0, 1));
    EXPECT_INT(bus_send(rig->bus, &start), BUS_FAILED);
    EXPECT_CONTAINS(rig->bus->error.message, "no node acknowledges");
    gate_wait(rig, 10 * SECOND);
    EXPECT_INT(rig->received - received, 1);
    gate_close(rig);
}

static void a_write_that_stays_queued_is_flushed_or_warned_of(void)
{
    for (unsigned setup = 0; setup < 4; setup++) {
        const bool may_flush = (setup & 1) != 0;
        struct error advice = {""};
        struct gate_rig *rig = gate_open("saw", (struct permissions){.motion = true, .sender = SENDER_NAMED_VALUE});
        set_fault(rig->real, BUS_FAULT_NO_ACKNOWLEDGE, 5 * SECOND);
        set_fault(rig->real, BUS_FAULT_EARLY_ECHO, (setup & 2) != 0 ? HOUR : 0);
        set_fault(rig->real, BUS_FAULT_NO_PRIVILEGE, may_flush ? 0 : HOUR);
        EXPECT(!gate_write(rig, 0x6020, 0, 1));
        EXPECT_INT(guard_finish(rig->guard, &advice) && bus_finish(rig->real, &advice), may_flush);
        EXPECT_INT(advice.message[0] == '\0', may_flush);
        gate_wait(rig, 10 * SECOND);
        EXPECT_INT(gate_value(rig, 0x6020, 0)->number, !may_flush);
        gate_close(rig);
    }
}

static void nothing_is_written_before_the_node_has_answered(void)
{
    struct gate_rig *rig = gate_open("saw", (struct permissions){0});
    guard_adopt(rig->guard, 11, guard_node(rig->guard, WILLING_NODE)->profile, NULL);
    EXPECT(!gate_send(rig, "60B#2B17100064000000"));
    EXPECT_CONTAINS(rig->bus->error.message, "has not answered");
    gate_close(rig);
}

static void ignore_notice(void *context, const char *notice)
{
    (void)context;
    (void)notice;
}

static void the_stop_is_the_bit_that_did_not_start_the_drive(void)
{
    /* The bit that we send, the status word that it brings, and the stop. With no sign of the order, both are sent. */
    static const uint32_t cases[][3] = {{2, 1, 1}, {1, 1, 2}, {2, 0, 3}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct gate_rig *rig = gate_open("corrugator", (struct permissions){.run = true, .sender = SENDER_USER});
        guard_set_notice(rig->guard, ignore_notice, NULL);
        gate_arm(rig);
        EXPECT_INT(machine_stop(rig->guard, WILLING_NODE, &rig->client, NULL), STOP_NOT_NEEDED);
        EXPECT(gate_write(rig, 0x6020, 0, cases[i][0]) && gate_write(rig, 0x6002, 0, 500));
        gate_show(rig, 0x6030, 0, cases[i][1]);
        set_fault(rig->real, BUS_FAULT_MUTE, HOUR);
        EXPECT_INT(machine_stop(rig->guard, WILLING_NODE, &rig->client, NULL), STOP_NOT_SEEN);
        EXPECT_INT(gate_value(rig, 0x6020, 0)->number, cases[i][2]);
        EXPECT_INT(gate_value(rig, 0x6002, 0)->number, 0);
        gate_close(rig);
    }
}

static void a_stop_goes_behind_unconfirmed_frames_and_is_not_flushed(void)
{
    struct error advice;
    struct gate_rig *rig = gate_open("saw", (struct permissions){.run = true});
    gate_arm(rig);
    EXPECT(gate_write(rig, 0x6020, 0, 1));
    set_fault(rig->real, BUS_FAULT_NO_ACKNOWLEDGE, MINUTE);
    const struct frame sync = frame_make(ID_SYNC, NULL, 0);
    while (bus_send(rig->bus, &sync) == BUS_OK) {
    }
    EXPECT_INT(machine_stop(rig->guard, WILLING_NODE, &rig->client, NULL), STOP_NOT_SEEN);
    EXPECT(guard_finish(rig->guard, &advice) && !bus_finish(rig->real, &advice));
    EXPECT_CONTAINS(advice.message, "a stop command is still waiting");
    gate_wait(rig, 2 * MINUTE);
    EXPECT_INT(gate_value(rig, 0x6020, 0)->number, 0x0020);
    gate_close(rig);
}

static void a_drive_is_watched_until_it_has_ramped_down(void)
{
    struct error error;
    struct catalog *catalog = catalog_create();
    struct bus *real = simulation_open(&(struct simulation_request){"corrugator"}, catalog, &error);
    struct guard *guard =
        guard_open(real, &(struct permissions){.run = true, .run_speed = 10000, .sender = SENDER_USER});
    struct gate_rig rig = {
        .guard = guard, .bus = guard_bus(guard), .client = sdo_client_make(guard_bus(guard), SIMULATED_NODE, SECOND)};
    const struct frame heartbeat = frame_make(0x77E, (const uint8_t[]){5}, 1);
    const struct frame start = nmt_frame(NMT_START, SIMULATED_NODE);
    guard_set_notice(guard, ignore_notice, NULL);
    guard_adopt(guard, SIMULATED_NODE, catalog_find(catalog, "corrugator", &error), NULL);
    gate_wait(&rig, SECOND);
    guard_read_state(guard, SIMULATED_NODE, &rig.client);
    EXPECT_INT(sdo_download(&rig.client, 0x1016, 1, (const uint8_t[]){0xFF, 0xFF, 0x7E, 0}, 4).status, SDO_DONE);
    EXPECT(bus_send(rig.bus, &heartbeat) == BUS_OK && bus_send(rig.bus, &start) == BUS_OK);
    EXPECT_INT(sdo_download(&rig.client, 0x6002, 0, (const uint8_t[]){0x10, 0x27}, 2).status, SDO_DONE);
    EXPECT_INT(sdo_download(&rig.client, 0x6020, 0, (const uint8_t[]){2, 0}, 2).status, SDO_DONE);
    gate_wait(&rig, 3 * SECOND);
    guard_read_state(guard, SIMULATED_NODE, &rig.client);
    const struct known_node *node = guard_node(guard, SIMULATED_NODE);
    EXPECT(known_number(node, known_find(node, 0x6000, 0)) > 5000);
    EXPECT_INT(machine_stop(guard, SIMULATED_NODE, &rig.client, NULL), STOP_SEEN);
    gate_wait(&rig, SECOND);
    guard_read_state(guard, SIMULATED_NODE, &rig.client);
    EXPECT(!known_shows_motion(node) && known_holds(node, known_find(node, 0x6020, 0), 0));
    guard_close(guard);
    bus_close(real);
    catalog_free(catalog);
}

const struct test_case test_cases[] = {
    TEST(no_command_is_queued_behind_an_unconfirmed_frame),
    TEST(a_write_that_stays_queued_is_flushed_or_warned_of),
    TEST(nothing_is_written_before_the_node_has_answered),
    TEST(the_stop_is_the_bit_that_did_not_start_the_drive),
    TEST(a_stop_goes_behind_unconfirmed_frames_and_is_not_flushed),
    TEST(a_drive_is_watched_until_it_has_ramped_down),
    {0},
};
