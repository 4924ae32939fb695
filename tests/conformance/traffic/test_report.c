/* What a traffic run says besides its verdicts: the story of a fault, the timeline, the plots and the omissions. */
#include "tests/conformance/traffic/benches.h"

#include <string.h>

static const struct series *series_named(const struct run *run, uint8_t node, const char *name)
{
    size_t at = 0;
    while (at < run->series.count &&
           (run->series.items[at]->node != node || strcmp(run->series.items[at]->name, name) != 0)) {
        at++;
    }
    REQUIRE(at < run->series.count);
    return run->series.items[at];
}

static void a_fault_is_told_with_what_went_before_it(void)
{
    struct recording *line = clean_line();
    remove_all(line, 100, 106);
    remove_id(line, 0x20A, 110, CYCLES);
    set_field(line, 0x18A, 125, CYCLES, 0, 2, 0x1010);
    insert(line, cycle_time(125) + 10 * MILLISECOND, 0x08A, "5082110000000000");
    insert(line, cycle_time(200), 0x086, "1042090000000000");
    const struct run *run = judge(line);
    EXPECT_CONTAINS(properties_of(run), "Fault: saw 10: the fault bit rose at 2.501 s\n"
                                        "  521 ms before: SYNC gap of 140 ms\n"
                                        "  318 ms before: node 10: the master's RPDO 1 stopped coming\n"
                                        "  9.1 ms after: node 10: EMCY 8250h");
    EXPECT_LACKS(properties_of(run), "4210h");
    EXPECT_CONTAINS(timeline_of(run), "2.501 10 fault bit rose; status: +fault -ready\n");
}

static void faults_that_follow_at_once_are_told_with_the_first(void)
{
    struct recording *line = clean_line();
    set_field(line, 0x186, 125, CYCLES, 0, 2, 0x0008);
    set_field(line, 0x18A, 130, CYCLES, 0, 2, 0x1010);
    const char *head = properties_of(judge(line));
    EXPECT_CONTAINS(head, "Fault: corrugator 6: the fault bit rose at 2.501 s\n");
    EXPECT_CONTAINS(head, "  100 ms after: node 10: fault bit rose");
    EXPECT_LACKS(head, "Fault: saw");
}

static void a_fault_on_a_healthy_bus_is_no_finding(void)
{
    struct recording *line = clean_line();
    set_field(line, 0x18A, 125, CYCLES, 0, 2, 0x1010);
    set_field(line, 0x186, 0, CYCLES, 0, 2, 0x0008);
    EXPECT_STRING(findings(line), "6 warn fault"); /* machine.fault: it lasts throughout */
    EXPECT_CONTAINS(properties_of(judge(line)), "corrugator 6: the fault bit is already set in its first status word");
    set_field(line, 0x186, 0, CYCLES, 0, 2, 0x0083);
    EXPECT_CONTAINS(properties_of(judge(line)), "before it: nothing went wrong on the bus in the last 2.5 s");
}

static void the_timeline_tells_states_alarms_and_cuts(void)
{
    struct recording *line = clean_line();
    set_field(line, 0x20A, 0, CYCLES, 4, 4, 1200); /* the length of 20 cycles */
    for (unsigned cycle = 20; cycle < 100; cycle += 20) {
        set_field(line, 0x18A, cycle, cycle + 5, 0, 2, 0x1003);
    }
    set_field(line, 0x186, 100, 110, 0, 2, 0x0093);
    remove_tpdos(line, SAW, 148, CYCLES);
    set_field(line, 0x70A, 150, CYCLES, 0, 1, 0x7F);
    EXPECT_CONTAINS(timeline_of(judge(line)),
                    "0.401 10 status: +cutting, then -cutting after 100 ms (4 times, the last at 1.601 s)\n"
                    "2.001 6 status: +alarm\n"
                    "2.201 6 status: -alarm\n"
                    "3.008 10 went from Operational to Pre-operational without a command\n");
}

static void a_finding_carries_its_comparison_and_decoded_frames(void)
{
    struct recording *line = clean_line();
    set_field(line, 0x20A, 100, 101, 2, 2, 10001);
    set_field(line, 0x20A, 150, 153, 2, 2, 20000);
    remove_id(line, 0x186, 50, 52);
    const struct run *run = judge(line);
    const struct result *range = result_of(run, "traffic.range");
    EXPECT_STRING(range->message,
                  "the master's sync_speed is 100.01 %, but the profile allows 0.00 % to 100.00 %, at 2.003 s; "
                  "also at 3.003 s");
    EXPECT_STRING(range->expected, "0.00 % to 100.00 %");
    EXPECT_STRING(range->clause, "CiA 420-4, 6.6");
    EXPECT_STRING(place_label(range->place).text, "6005:00");
    EXPECT_INT(range->repeats, 1);
    const struct result *missing = result_of(run, "traffic.pdo-missing");
    EXPECT_STRING(missing->message, "TPDO 1 is missing 2 times in a row, at 1.000 s");
    REQUIRE(missing->frame_count == 4);
    EXPECT_CONTAINS(missing->frames[0].text, "speed 50.00 %");
    EXPECT_INT(missing->frames[1].frame.time, cycle_time(50));
    EXPECT_INT(missing->frames[2].frame.time, cycle_time(52));
}

static void a_silence_is_measured_to_its_end(void)
{
    struct recording *line = clean_line();
    remove_id(line, 0x706, 101, 150);
    remove_id(line, 0x70A, 101, CYCLES);
    const struct run *run = judge(line);
    EXPECT_STRING(run->results.items[0]->message, "heartbeat lost for 1 s, at 2.107 s");
    EXPECT_STRING(run->results.items[1]->observed, "none for 2.98 s");
    EXPECT_CONTAINS(properties_of(run), "Node 10: saw, silent at the end");
}

static void a_missing_boot_up_is_measured_to_the_end(void)
{
    struct recording *line = clean_line();
    line->limits.line.boot_timeout = SECOND;
    insert(line, cycle_time(100) + 15 * MILLISECOND, ID_NMT, "820A");
    remove_tpdos(line, SAW, 101, CYCLES);
    remove_id(line, 0x70A, 101, CYCLES);
    const struct run *run = judge(line);
    const struct result *result = result_of(run, "traffic.boot-up");
    EXPECT_STRING(result->message, "no boot-up came after NMT reset communication: the node stayed silent, at 2.015 s");
    EXPECT_STRING(result->observed, "none in 2.97 s");
    REQUIRE(result->frame_count == 1);
    EXPECT_STRING(frame_text(&result->frames[0].frame).text, "000#820A");
    EXPECT_CONTAINS(properties_of(run), "Node 10: saw, silent at the end");
}

static void a_heartbeat_may_come_back_with_another_period(void)
{
    struct recording *line = clean_line();
    remove_id(line, 0x706, 51, CYCLES);
    insert_write(line, cycle_time(75), CORRUGATOR, 0x1017, 0, 2, 1000);
    for (unsigned cycle = 76; cycle < CYCLES; cycle += 50) {
        insert(line, cycle_time(cycle), 0x706, "05");
    }
    const struct result *loss = result_of(judge(line), "traffic.heartbeat");
    EXPECT_INT(loss->verdict, VERDICT_FAIL);
    EXPECT_INT(loss->repeats, 0);
}

/* The second request is a finding once its time-out has passed, until its reply comes after all. */
static void a_breach_that_is_withdrawn_leaves_the_one_before_it(void)
{
    struct recording *line = clean_line();
    insert(line, cycle_time(10), 0x60A, "4000100000000000");
    insert(line, cycle_time(15), 0x60A, "4000100000000000");
    insert(line, cycle_time(100), 0x58A, "43001000A4010000");
    const struct result *result = result_of(judge(line), "traffic.sdo-unanswered");
    EXPECT_INT(result->verdict, VERDICT_WARN);
    EXPECT_INT(result->repeats, 0);
    REQUIRE(result->frame_count == 1);
    EXPECT_INT(result->frames[0].frame.time, cycle_time(10));
}

static void pdos_beyond_the_bound_are_said_to_be_unjudged(void)
{
    struct recording *line = clean_line();
    for (uint16_t i = 0; i < (uint16_t)LINE_MOST_PDOS; i++) {
        insert_write(line, cycle_time(10 + i), SAW, 0x1804 + i, 1, 4, 0x3C0U + i);
        insert_write(line, cycle_time(30 + i), SAW, 0x1A04 + i, 1, 4, 0x60000020);
        insert_write(line, cycle_time(50 + i), SAW, 0x1A04 + i, 0, 1, 1);
        insert(line, cycle_time(100 + i), 0x3C0U + i, "00000000");
    }
    const char *notes = notes_of(judge(line));
    EXPECT_CONTAINS(notes, "some PDOs or values of node 10: there are more than cia420 can follow");
    EXPECT_LACKS(notes, "never came");
}

static void statistics_and_plots_keep_the_outlier(void)
{
    struct recording *line = clean_line();
    delay(line, 0x18A, MIDDLE, 15 * MILLISECOND);
    set_field(line, 0x186, MIDDLE, MIDDLE + 1, 2, 2, 9000);
    set_field(line, 0x18A, 50, 51, 0, 2, 0x1003);
    const struct run *run = judge(line);
    const struct series *latency = series_named(run, SAW, "TPDO 1 latency");
    EXPECT_INT(latency->summary.minimum, 900 * MICROSECOND);
    EXPECT_INT(latency->summary.maximum, 15900 * MICROSECOND);
    EXPECT(result_of(run, "traffic.pdo-late")->series == latency);
    EXPECT_INT(series_named(run, 0, "SYNC period")->summary.median, PERIOD);
    EXPECT(series_named(run, SAW, "heartbeat period")->high_limit == 170); /* 50 % and twice the jitter */
    const struct series *speed = series_named(run, CORRUGATOR, "speed");
    size_t peaks = 0;
    for (size_t i = 0; i < speed->point_count; i++) {
        peaks += speed->points[i].high > 89.9 && speed->points[i].high < 90.1;
    }
    EXPECT(peaks > 0 && speed->points[speed->point_count - 1].high < 50.1);
    const struct series *cutting = series_named(run, SAW, "status: cutting");
    REQUIRE(cutting->point_count == 3);
    EXPECT(cutting->points[1].time >= cycle_time(49) && cutting->points[2].time <= cycle_time(53));
}

static void what_was_not_checked_is_said(void)
{
    struct recording *line = clean_line();
    line->profiles[SAW] = NULL;
    line->profiles[20] = "puller";
    remove_id(line, 0x284, 0, CYCLES);
    make_untimed(line);
    const struct run *run = judge(line);
    EXPECT_CONTAINS(notes_of(run), "the bits and values of node 10: name the profile");
    EXPECT_CONTAINS(notes_of(run), "node 20: named, but never heard");
    EXPECT_CONTAINS(notes_of(run), "TPDO 2 of node 4: it never came");
    EXPECT_INT(result_of(run, "traffic.sync-gap")->verdict, VERDICT_SKIP);
    EXPECT_STRING(result_of(run, "traffic.heartbeat")->message, "the frames have no timestamps");
    EXPECT_INT(result_of(run, "traffic.sdo-abort")->verdict, VERDICT_SKIP);
    EXPECT_INT(result_of(run, "traffic.pdo-missing")->verdict, VERDICT_PASS);
}

static void a_flood_of_events_does_not_push_out_the_fault(void)
{
    struct recording *line = clean_line();
    set_field(line, 0x18A, 125, 126, 0, 2, 0x1010);
    for (unsigned i = 0; i < 5000; i++) {
        insert(line, cycle_time(CYCLES) + i * (10 * MICROSECOND), 0x206, i % 2 == 0 ? "00008813" : "40008813");
    }
    const struct run *run = judge(line);
    EXPECT(run->timeline.count <= 2048);
    EXPECT_CONTAINS(timeline_of(run), "fault bit rose");
    EXPECT_CONTAINS(notes_of(run), "the timeline leaves out");
}

static void countless_kinds_of_one_finding_fold_and_none_is_lost(void)
{
    struct recording *line = clean_line();
    for (unsigned code = 1; code <= 200; code++) {
        insert(line, cycle_time(code) + 10 * MILLISECOND, 0x08A, label_format("%02XFF010000000000", code).text);
    }
    const struct run *run = judge(line);
    uint64_t total = 0;
    for (size_t i = 0; i < run->results.count; i++) {
        total += run->results.items[i]->verdict == VERDICT_WARN ? run->results.items[i]->repeats + 1 : 0;
    }
    EXPECT_INT(run_tally(run).verdicts[VERDICT_WARN], 16);
    EXPECT_INT(total, 200);
}

const struct test_case test_cases[] = {
    TEST(a_fault_is_told_with_what_went_before_it),
    TEST(faults_that_follow_at_once_are_told_with_the_first),
    TEST(a_fault_on_a_healthy_bus_is_no_finding),
    TEST(the_timeline_tells_states_alarms_and_cuts),
    TEST(a_finding_carries_its_comparison_and_decoded_frames),
    TEST(a_silence_is_measured_to_its_end),
    TEST(a_missing_boot_up_is_measured_to_the_end),
    TEST(a_heartbeat_may_come_back_with_another_period),
    TEST(a_breach_that_is_withdrawn_leaves_the_one_before_it),
    TEST(pdos_beyond_the_bound_are_said_to_be_unjudged),
    TEST(statistics_and_plots_keep_the_outlier),
    TEST(what_was_not_checked_is_said),
    TEST(a_flood_of_events_does_not_push_out_the_fault),
    TEST(countless_kinds_of_one_finding_fold_and_none_is_lost),
    {0},
};
