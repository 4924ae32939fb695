/* A node may fill up a short RPDO with zeros, so the entries that the frame leaves out are written too. */
#include "tests/harness/harness.h"
#include "tests/master/guard/willing_node.h"

/* RPDO 1 carries the control word and then that entry of 16 bits. */
static struct gate_rig *saw_that_maps(uint16_t index, uint8_t sub, struct permissions allow)
{
    struct gate_rig *rig = gate_open("saw", allow);
    gate_show(rig, 0x1600, 2, (uint32_t)index << 16 | (uint32_t)sub << 8 | 16);
    return rig;
}

static void an_entry_that_is_left_out_is_judged_as_0(void)
{
    static const char *const frames[] = {"20A#0000", "20A#00", "20A#"};
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
        struct gate_rig *rig = saw_that_maps(0x6009, 1, (struct permissions){.motion = true});
        EXPECT_THAT(!gate_send(rig, frames[i]), "%s may take the position 6009:01 from 50 to 0", frames[i]);
        EXPECT(gate_send(rig, "20A#00003200"));
        gate_close(rig);
    }
}

static void leaving_out_a_value_is_a_change_unless_it_is_0(void)
{
    struct gate_rig *rig = saw_that_maps(0x6005, 0, (struct permissions){0});
    EXPECT(gate_send(rig, "20A#0000"));
    gate_show(rig, 0x6005, 0, 7);
    EXPECT(!gate_send(rig, "20A#0000"));
    gate_close(rig);
}

static void a_manufacturer_object_is_not_written_by_leaving_it_out(void)
{
    struct gate_rig *rig = saw_that_maps(0x2100, 0, (struct permissions){.motion = true});
    EXPECT(!gate_send(rig, "20A#0000"));
    gate_close(rig);
}

static void an_empty_frame_needs_a_known_mapping(void)
{
    struct gate_rig *rig = saw_that_maps(0x6005, 0, (struct permissions){0});
    EXPECT(gate_send(rig, "20A#"));
    EXPECT(gate_write(rig, 0x1600, 2, 0x60090110) && gate_send(rig, "000#820A"));
    EXPECT(!gate_send(rig, "20A#"));
    gate_close(rig);
}

const struct test_case test_cases[] = {
    TEST(an_entry_that_is_left_out_is_judged_as_0),
    TEST(leaving_out_a_value_is_a_change_unless_it_is_0),
    TEST(a_manufacturer_object_is_not_written_by_leaving_it_out),
    TEST(an_empty_frame_needs_a_known_mapping),
    {0},
};
