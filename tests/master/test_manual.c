#include "canopen/bus/memory_bus.h"
#include "master/manual/commands.h"
#include "master/manual/takeover.h"
#include "simulator/simulation.h"
#include "tests/harness/harness.h"

#include <string.h>

#define PERIOD (20 * MILLISECOND)

/* From CiA 420-4, 6.15 and CiA 420-3, 6.14. */
enum {
    PROGRAM_ON = 0,
    MANUAL_CUT = 3,
    DRIVE_START = 1,
    RPDO_1 = 0x200 + SIMULATED_NODE,
};

static struct {
    struct catalog *catalog;
    struct bus *bus;
    struct manual_session *session;
    struct error error;
    unsigned rpdos;
    uint16_t control;
    int64_t cut_from, cut_until;
} rig;

static void watch(void *context, const struct frame *frame)
{
    (void)context;
    if (frame->id == RPDO_1) {
        const bool was_cutting = (rig.control >> MANUAL_CUT & 1) != 0;
        rig.rpdos++;
        rig.control = (uint16_t)get_le(frame->data, 2);
        rig.cut_from = !was_cutting && (rig.control >> MANUAL_CUT & 1) != 0 ? frame->time : rig.cut_from;
        rig.cut_until = was_cutting ? frame->time : rig.cut_until;
    }
}

static void ignore_notice(void *context, const char *notice)
{
    (void)context;
    (void)notice;
}

static bool take(const char *name, const char *fault, struct permissions allow)
{
    memset(&rig, 0, sizeof rig);
    allow.sender = SENDER_USER;
    rig.catalog = catalog_create();
    rig.bus = simulation_open(&(struct simulation_request){name, &fault, fault != NULL}, rig.catalog, &rig.error);
    REQUIRE(rig.bus != NULL);
    rig.bus->tap = (struct frame_sink){watch, NULL};
    rig.session = manual_create(rig.bus, &allow, SIMULATED_NODE, SECOND);
    guard_set_notice(rig.session->guard, ignore_notice, NULL);
    struct recognition what = {0};
    if (!manual_find(rig.session, rig.catalog, NULL, &what, &rig.error)) {
        return false;
    }
    manual_list_values(rig.session);
    return manual_start(rig.session, PERIOD, &rig.error);
}

static void release(void)
{
    manual_free(rig.session);
    bus_close(rig.bus);
    catalog_free(rig.catalog);
}

static bool stays_in_order(int64_t duration)
{
    for (int64_t waited = 0; waited < duration; waited += PERIOD) {
        if (!manual_pause(rig.session, PERIOD) || !manual_supervise(rig.session, &rig.error)) {
            return false;
        }
    }
    return true;
}

static bool set(uint16_t index, int64_t number)
{
    struct manual_value *value = rig.session->values;
    while (value->row->index != index) {
        REQUIRE(++value < rig.session->values + rig.session->value_count);
    }
    return manual_set_value(rig.session, value, number, &rig.error);
}

static int64_t entry(uint16_t index, uint8_t sub)
{
    int64_t number = -1;
    EXPECT(manual_read(rig.session, index, sub, &number));
    return number;
}

static void expect_put_back(void)
{
    struct text left = {0};
    EXPECT(manual_stop(rig.session));
    EXPECT(manual_put_back(rig.session, &left));
    EXPECT_STRING(text_string(&left), "");
    EXPECT_INT(entry(0x6020, 0), 0);
    EXPECT_INT(entry(0x1016, 1), 0);
    manual_pause(rig.session, 2 * SECOND);
    EXPECT_INT(rig.session->master->nodes[SIMULATED_NODE]->state, NMT_PRE_OPERATIONAL);
    text_free(&left);
}

static void the_default_mode_changes_nothing(void)
{
    REQUIRE(take("saw", NULL, (struct permissions){0}));
    EXPECT(stays_in_order(2 * SECOND));
    EXPECT(!manual_command_bit(rig.session, PROGRAM_ON, BIT_TOGGLE, &rig.error));
    EXPECT_CONTAINS(rig.error.message, "--allow-run");
    EXPECT(!set(0x6002, 5000));
    EXPECT_CONTAINS(rig.error.message, "--allow-motion");
    expect_put_back();
    EXPECT_INT(rig.rpdos, 0);
    release();
}

static void values_change_under_allow_motion_and_are_put_back(void)
{
    REQUIRE(take("saw", NULL, (struct permissions){.motion = true}));
    const int64_t factor = entry(0x6003, 0);
    EXPECT(set(0x6002, 50000) && set(0x6003, factor + 100));
    EXPECT(!manual_command_bit(rig.session, PROGRAM_ON, BIT_TOGGLE, &rig.error));
    EXPECT(!set(0x600A, 500));
    EXPECT_CONTAINS(rig.error.message, "--allow-object");
    EXPECT(stays_in_order(5 * SECOND));
    EXPECT_INT(rig.control, 0);
    EXPECT_INT(entry(0x6002, 0), 50000);
    EXPECT_INT(entry(0x6003, 0), factor + 100);
    expect_put_back();
    EXPECT_INT(entry(0x6002, 0), 0);
    EXPECT_INT(entry(0x6003, 0), factor);
    release();
}

static void a_pulse_ends_by_itself_and_a_held_bit_stays(void)
{
    REQUIRE(take("saw", NULL, (struct permissions){.run = true}));
    EXPECT_INT(entry(0x1016, 1), 0x007E01F4);
    EXPECT(manual_command_bit(rig.session, PROGRAM_ON, BIT_TOGGLE, &rig.error));
    EXPECT(manual_command_bit(rig.session, MANUAL_CUT, BIT_PULSE, &rig.error));
    EXPECT(stays_in_order(400 * MILLISECOND));
    EXPECT_INT(rig.control, 1);
    EXPECT(rig.cut_until - rig.cut_from >= 199 * MILLISECOND && rig.cut_until - rig.cut_from <= 221 * MILLISECOND);
    EXPECT_INT(entry(0x6030, 0) & 2, 2);
    EXPECT(manual_stop_everything(rig.session, &rig.error));
    EXPECT(stays_in_order(SECOND));
    EXPECT_INT(rig.control, 0);
    EXPECT_INT(entry(0x6030, 0) & 2, 0);
    expect_put_back();
    release();
}

static void a_drive_keeps_to_the_speed_cap(void)
{
    REQUIRE(take("corrugator", NULL, (struct permissions){.run = true}));
    EXPECT(set(0x6002, 5000));
    EXPECT(!manual_command_bit(rig.session, DRIVE_START, BIT_PULSE, &rig.error));
    EXPECT_CONTAINS(rig.error.message, "--run-speed");
    EXPECT(set(0x6002, 1000) && manual_command_bit(rig.session, DRIVE_START, BIT_PULSE, &rig.error));
    EXPECT(stays_in_order(5 * SECOND));
    EXPECT(!set(0x6002, 1001));
    EXPECT(!set(0x6002, -1));
    EXPECT_CONTAINS(rig.error.message, "--allow-reverse");
    EXPECT(stays_in_order(SECOND));
    EXPECT(entry(0x6000, 0) > 900);
    expect_put_back();
    EXPECT_INT(entry(0x6000, 0), 0);
    EXPECT_INT(entry(0x6002, 0), 0);
    release();
}

static void a_stop_that_is_not_seen_bars_all_commands(void)
{
    REQUIRE(take("corrugator", NULL, (struct permissions){.run = true}));
    EXPECT(set(0x6002, 1000) && manual_command_bit(rig.session, DRIVE_START, BIT_PULSE, &rig.error));
    EXPECT(stays_in_order(SECOND));
    const int64_t now = bus_now(rig.bus);
    memory_bus_set_fault(rig.bus, (struct bus_fault){BUS_FAULT_LINK_DOWN, now, now + MINUTE});
    EXPECT(!stays_in_order(SECOND));
    EXPECT(!manual_stop_everything(rig.session, &rig.error));
    EXPECT_CONTAINS(rig.error.message, "MAY STILL BE RUNNING");
    EXPECT(!set(0x6002, 0));
    manual_pause(rig.session, MINUTE);
    EXPECT(manual_stop_everything(rig.session, &rig.error));
    expect_put_back();
    release();
}

static void a_node_that_reboots_is_started_again_only_on_request(void)
{
    REQUIRE(take("saw", "restarts", (struct permissions){.run = true}));
    EXPECT(manual_command_bit(rig.session, PROGRAM_ON, BIT_TOGGLE, &rig.error));
    EXPECT(!stays_in_order(5 * SECOND));
    EXPECT(manual_stop(rig.session));
    EXPECT(!manual_command_bit(rig.session, PROGRAM_ON, BIT_TOGGLE, &rig.error));
    EXPECT(manual_start(rig.session, PERIOD, &rig.error));
    EXPECT(stays_in_order(SECOND));
    EXPECT_INT(rig.control, 0);
    expect_put_back();
    release();
}

static void refuses_another_master_and_a_control_word_that_is_set(void)
{
    EXPECT(!take("line", NULL, (struct permissions){.run = true}));
    EXPECT_CONTAINS(rig.error.message, "--force");
    EXPECT_INT(rig.bus->sent, 0);
    release();
    EXPECT(!take("saw", "control-word-set", (struct permissions){.run = true}));
    EXPECT_CONTAINS(rig.error.message, "control word is at its default, and it is 0001h");
    EXPECT(!rig.session->has_changed_node);
    release();
}

const struct test_case test_cases[] = {
    TEST(the_default_mode_changes_nothing),
    TEST(values_change_under_allow_motion_and_are_put_back),
    TEST(a_pulse_ends_by_itself_and_a_held_bit_stays),
    TEST(a_drive_keeps_to_the_speed_cap),
    TEST(a_stop_that_is_not_seen_bars_all_commands),
    TEST(a_node_that_reboots_is_started_again_only_on_request),
    TEST(refuses_another_master_and_a_control_word_that_is_set),
    {0},
};
