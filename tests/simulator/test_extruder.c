/* The master-extruder and its faults, provoked by cues. Each case runs without a fault first. */
#include "tests/simulator/line_log.h"

enum {
    CORRUGATOR_INCREASE = 0x20,
    CORRUGATOR_DECREASE = 0x40,
    EXTRUDER_ENABLED = 0x80,
    EXTRUDER_RUNNING = 0x40,
};

static void begin(const char *fault)
{
    line_open(arena_format(test_arena(), "line-steady %s", fault));
    line_run_until(2000);
}

static void the_screw_stops_without_its_enable(void)
{
    static const struct {
        const char *fault;
        int early, late;
    } rows[] = {{""}, {"master-starts-while-disabled", 0, 1}, {"master-ignores-disable", 1, 1}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        begin(rows[i].fault);
        EXPECT(line_value(0x206, 0, 2, 2000) & EXTRUDER_RUNNING);
        cue_hold(line_cue(6), EXTRUDER_ENABLED, false);
        EXPECT_INT((line_value(0x206, 0, 2, 2100) & EXTRUDER_RUNNING) != 0, rows[i].early);
        EXPECT_INT((line_value(0x206, 0, 2, 6000) & EXTRUDER_RUNNING) != 0, rows[i].late);
        cue_release(line_cue(6), EXTRUDER_ENABLED);
        EXPECT(line_value(0x206, 0, 2, 6100) & EXTRUDER_RUNNING);
    }
}

static void a_key_gives_a_step_and_then_a_ramp(void)
{
    static const struct {
        const char *fault;
        int step, ramp;
    } rows[] = {{"", 6100, 5500},
                {"master-ignores-keys", 6000, 6000},
                {"master-swaps-keys", 5900, 6500},
                {"master-key-exceeds-range", 12000, 9500}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        begin(rows[i].fault);
        cue_press(line_cue(6), CORRUGATOR_INCREASE, 200 * MILLISECOND);
        EXPECT_INT(line_value(0x206, 2, 2, 3000), rows[i].step);
        cue_press(line_cue(6), CORRUGATOR_DECREASE, 2 * SECOND);
        const int64_t speed = line_value(0x206, 2, 2, 5500);
        EXPECT_THAT(speed >= rows[i].ramp - 20 && speed <= rows[i].ramp + 20, "%s: %d", rows[i].fault, (int)speed);
    }
    begin("");
    cue_hold(line_cue(6), CORRUGATOR_INCREASE, true);
    cue_press(line_cue(4), CORRUGATOR_INCREASE, 200 * MILLISECOND);
    EXPECT_INT(line_value(0x206, 2, 2, 12000), 10000);
    EXPECT_INT(line_value(0x204, 2, 2, 12000), 6000); /* an advanced co-extruder's keys act locally */
    EXPECT_INT(line_value(0x184, 6, 2, 12000), 6100);
}

static void a_fault_stops_the_saw_until_a_new_command(void)
{
    begin("");
    cue_fault(line_cue(10), 0x4200);
    EXPECT_INT(line_value(0x18A, 0, 2, 2100) & 0x1011, 0x0010);
    EXPECT_INT(line_count("08A#004201", 2000, 3000), 1);
    cue_fault(line_cue(10), 0);
    EXPECT_INT(line_count("08A#000000", 3000, 3100), 1);
    EXPECT_INT(line_value(0x18A, 0, 2, 8000) & 0x1011, 0x0001);
    EXPECT_INT(line_rises(0x18A, 1, 2000, 8000), 0);
    cue_press(line_cue(10), 0x8000, 200 * MILLISECOND); /* start_program */
    EXPECT_INT(line_rises(0x18A, 1, 8000, 12000), 1);
    EXPECT_INT(line_count("080#", 2000, 4000), 100);

    begin("master-ignores-start-request");
    cue_press(line_cue(10), 0x0010, 200 * MILLISECOND);
    line_run_until(3000);
    cue_press(line_cue(10), 0x8000, 200 * MILLISECOND);
    EXPECT_INT(line_rises(0x18A, 1, 2000, 8000), 0);
}

static void reports_of_a_machine_upset_a_faulty_master(void)
{
    for (int faulty = 0; faulty < 2; faulty++) {
        begin(faulty ? "master-range-on-fault master-reserved-bit-on-alarm master-sync-stalls-on-emcy" : "");
        cue_alarm(line_cue(10), true);
        EXPECT_INT(line_value(0x206, 0, 2, 2100) & 0x04, faulty ? 0x04 : 0);
        EXPECT_INT(line_value(0x206, 2, 2, 2105), 6000);
        cue_fault(line_cue(10), 0x1000);
        EXPECT_INT(line_count("080#", 2115, 2395), faulty ? 0 : 14);
        EXPECT_INT(line_value(0x206, 2, 2, 2600), faulty ? 12000 : 6000);
    }
}

static void a_rebooted_node_is_set_up_and_started(void)
{
    static const struct {
        const char *fault;
        int setups, starts;
        bool keeps_sync;
    } rows[] = {{"", 1, 1, true},
                {"master-ignores-reboot", 0, 0, true},
                {"master-skips-setup", 0, 1, true},
                {"master-gives-up-on-abort", 1, 0, true},
                {"master-sync-waits-for-sdo", 1, 1, false}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        begin(rows[i].fault);
        cue_delay_sdo(line_cue(10), 50 * MILLISECOND);
        cue_abort_object(line_cue(10), 0x1029, 0x06020000);
        cue_reboot(line_cue(10));
        EXPECT_THAT(line_count("60A#2B17100064", 2000, 6000) == rows[i].setups, "%s", rows[i].fault);
        EXPECT_INT(line_count("58A#8029100100000206", 2000, 6000), rows[i].setups);
        EXPECT_THAT(line_count("000#010A", 2000, 6000) == rows[i].starts, "%s", rows[i].fault);
        EXPECT_THAT((line_count("080#", 2010, 6000) >= 199) == rows[i].keeps_sync, "%s", rows[i].fault);
    }
}

static void a_silent_node_is_reported_and_taken_back(void)
{
    for (int faulty = 0; faulty < 2; faulty++) {
        begin(faulty ? "master-ignores-silence" : "");
        cue_silence(line_cue(6), true);
        EXPECT_INT(line_count("706#", 2010, 4000) + line_count("186#", 2010, 4000), 0);
        EXPECT_INT(line_count("081#3081", 2000, 4000), !faulty);
        cue_silence(line_cue(6), false);
        EXPECT_INT(line_count("000#0106", 4000, 6000), !faulty);
        EXPECT_INT(line_count("081#0000", 4000, 6000), !faulty);
        EXPECT_INT(line_value(0x186, 0, 2, 6000) & 0x0B, 0x02); /* it has missed its master, and waits for a start */
    }
}

static void faults_that_need_no_provocation(void)
{
    for (int faulty = 0; faulty < 2; faulty++) {
        begin(faulty ? "master-rpdo-pause master-move-in-and-out master-unannounced-function" : "");
        EXPECT_INT(line_value(0x206, 0, 2, 600) & 0x1030, faulty ? 0x1030 : 0);
        EXPECT_INT(line_count("20A#", 4000, 6000), faulty ? 0 : 100);
        begin(faulty ? "master-short-rpdo master-length-too-short master-unannounced-grooves" : "");
        EXPECT_INT(line_value(0x20A, 4, 4, 2000), faulty ? 2500 : 10000);
        EXPECT_INT(line_value(0x20A, 0, 2, 2000) & 0x1000, faulty ? 0x1000 : 0);
        EXPECT_INT(line_count("58A#431060009700", 0, 2000), faulty);
        EXPECT_INT(line_count("08A#1082", 0, 4200), faulty);
    }
}

static void a_node_that_is_not_the_one_described_is_not_started(void)
{
    line_open("wrong-device-type");
    EXPECT_INT(line_count("000#010A", 0, 1500), 0);
    EXPECT_INT(line_count("000#0106", 0, 1500), 1);
}

const struct test_case test_cases[] = {
    TEST(the_screw_stops_without_its_enable),
    TEST(a_key_gives_a_step_and_then_a_ramp),
    TEST(a_fault_stops_the_saw_until_a_new_command),
    TEST(reports_of_a_machine_upset_a_faulty_master),
    TEST(a_rebooted_node_is_set_up_and_started),
    TEST(a_silent_node_is_reported_and_taken_back),
    TEST(faults_that_need_no_provocation),
    TEST(a_node_that_is_not_the_one_described_is_not_started),
    {0},
};
