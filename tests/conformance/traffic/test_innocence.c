/* What a healthy line or its recorder may do without being blamed. */
#include "tests/conformance/traffic/benches.h"

#include <linux/can/error.h>

#define AT(milliseconds) (cycle_time(MIDDLE) + (milliseconds)*MILLISECOND)

static void nothing(struct recording *line)
{
    (void)line;
}

static void no_profiles(struct recording *line)
{
    line->profiles[COEXTRUDER] = line->profiles[CORRUGATOR] = line->profiles[SAW] = NULL;
}

static void no_heartbeats(struct recording *line)
{
    remove_id(line, 0x70A, 0, CYCLES);
}

static void full_buttons(struct recording *line)
{
    set_field(line, 0x20A, 0, 1, 0, 2, 0x0009); /* pressed before the recording began */
    set_field(line, 0x20A, MIDDLE, MIDDLE + 5, 0, 2, 0x0009);
    set_field(line, 0x206, MIDDLE, MIDDLE + 5, 0, 2, 0x0041);
    set_field(line, 0x206, MIDDLE + 5, MIDDLE + 10, 0, 2, 0x0042);
    set_field(line, 0x18A, MIDDLE, MIDDLE + 1, 0, 2, 0x1003); /* a cut is no button */
    set_field(line, 0x20A, CYCLES - 1, CYCLES, 0, 2, 0x0009);
}

static void values_at_their_bounds(struct recording *line)
{
    set_field(line, 0x186, 10, 20, 2, 2, (uint16_t)-10000);
    set_field(line, 0x186, 20, 30, 2, 2, 10000);
    set_field(line, 0x20A, 10, 20, 2, 2, 10000);
}

static void ramp_with_lagging_echo(struct recording *line)
{
    for (unsigned cycle = 10; cycle < CYCLES; cycle++) {
        set_field(line, 0x204, cycle, cycle + 1, 2, 2, SET_SPEED + cycle);
        set_field(line, 0x184, cycle + 8, cycle + 9, 6, 2, SET_SPEED + cycle);
    }
}

static void keep_every(struct recording *line, uint32_t id, unsigned every, unsigned first)
{
    for (unsigned cycle = first; cycle < CYCLES; cycle += every) {
        remove_id(line, id, cycle + 1, cycle + every);
    }
}

static void other_cyclic_types(struct recording *line)
{
    set_field(line, 0x186, MIDDLE + 1, MIDDLE + 6, 0, 2, 0x00A3); /* of 100 ms, and sampled only once */
    keep_every(line, 0x18A, 2, 0);
    keep_every(line, 0x186, 3, 0);
    keep_every(line, 0x286, 10, 0);
}

static void type_changed_by_sdo(struct recording *line)
{
    insert_write(line, AT(10), SAW, 0x1801, 2, 1, 5);
    keep_every(line, 0x28A, 5, MIDDLE);
    insert_write(line, AT(12), CORRUGATOR, 0x1801, 2, 1, 254);
    remove_id(line, 0x286, MIDDLE + 1, CYCLES - 20);
}

static void use_timer(struct recording *line, uint32_t id, const char *data, int64_t first, int64_t period)
{
    remove_id(line, id, 0, CYCLES);
    for (int64_t time = ORIGIN + first; time < cycle_time(CYCLES - 1); time += period) {
        insert(line, time, id, data);
    }
}

static void event_timers(struct recording *line)
{
    use_timer(line, 0x186, "83008813740E", 4 * MILLISECOND, 25 * MILLISECOND);
    use_timer(line, 0x286, "881320BF0200", 4 * MILLISECOND, 10 * MILLISECOND);
    use_timer(line, 0x284, "0807A4064006B603", 4 * MILLISECOND, 50 * MILLISECOND);
}

static void event_timers_that_drift_past_sync(struct recording *line)
{
    use_timer(line, 0x186, "83008813740E", 9 * MILLISECOND, PERIOD + 150 * MICROSECOND);
    use_timer(line, 0x286, "881320BF0200", 9 * MILLISECOND, PERIOD - 150 * MICROSECOND);
    use_timer(line, 0x284, "0807A4064006B603", 9 * MILLISECOND, 5 * PERIOD - 400 * MICROSECOND);
}

static void sent_on_change(struct recording *line)
{
    uint64_t seed = 7;
    for (unsigned cycle = 0; cycle < CYCLES; cycle++) {
        if (test_random(&seed) % 2 == 0) {
            remove_id(line, 0x28A, cycle, cycle + 1);
        }
    }
}

static void slow_but_steady_node(struct recording *line)
{
    for (unsigned cycle = 0; cycle < CYCLES; cycle++) {
        delay(line, 0x28A, cycle, 13 * MILLISECOND);
    }
}

static void tpdo_recorded_before_its_sync(struct recording *line)
{
    delay(line, ID_SYNC, MIDDLE, 400 * MICROSECOND);
}

static void longer_mappings(struct recording *line)
{
    set_length(line, 0x18A, 0, CYCLES, 8);
    set_length(line, 0x186, 0, CYCLES, 8);
    set_length(line, 0x206, 0, CYCLES, 6);
}

static void pause_node(struct recording *line, uint8_t node, uint8_t state)
{
    remove_tpdos(line, node, MIDDLE + 2, MIDDLE + 60);
    set_field(line, ID_HEARTBEAT + node, MIDDLE + 1, MIDDLE + 60, 0, 1, state);
    insert(line, cycle_time(MIDDLE + 59) + 15 * MILLISECOND, ID_NMT, label_format("01%02X", node).text);
}

static void remapped_in_pre_operational(struct recording *line)
{
    insert(line, AT(15), ID_NMT, "800A"); /* one more cycle of TPDOs is already queued */
    pause_node(line, SAW, 0x7F);
    insert_write(line, AT(110), SAW, 0x1A00, 0, 1, 3);
    set_length(line, 0x18A, MIDDLE + 10, CYCLES, 8);
}

static void stopped_with_a_new_set_value(struct recording *line)
{
    insert(line, AT(15), ID_NMT, "0204");
    pause_node(line, COEXTRUDER, 0x04);
    set_field(line, 0x204, MIDDLE, CYCLES, 2, 2, 0);
    set_field(line, 0x184, MIDDLE + 62, CYCLES, 6, 2, 0);
}

static void leaves_operational_by_itself(struct recording *line)
{
    pause_node(line, SAW, 0x7F);
}

static void never_started(struct recording *line)
{
    remove_tpdos(line, SAW, 0, CYCLES);
    set_field(line, 0x70A, 0, CYCLES, 0, 1, 0x7F);
}

static void reset_by_command(struct recording *line)
{
    insert(line, AT(15), ID_NMT, "810A");
    pause_node(line, SAW, 0x7F);
    remove_id(line, 0x70A, MIDDLE + 1, MIDDLE + 40);
    insert(line, AT(750), 0x70A, "00");
}

static void boots_slowly(struct recording *line)
{
    line->limits.line.boot_timeout = 200 * MILLISECOND;
    reset_by_command(line);
}

static void recording_ends_during_reset(struct recording *line)
{
    insert(line, AT(15), ID_NMT, "810A");
    remove_tpdos(line, SAW, MIDDLE + 1, CYCLES);
    remove_id(line, 0x70A, MIDDLE + 1, CYCLES);
}

static void absent_node_is_reset(struct recording *line)
{
    line->limits.line.boot_timeout = SECOND;
    insert(line, AT(15), ID_NMT, "8214");
}

/* The command is the first frame, and the nodes' last ones follow it. */
static void begins_with_reset_of_all(struct recording *line)
{
    insert(line, ORIGIN - MILLISECOND, ID_NMT, "8100");
    insert(line, ORIGIN + 10 * MILLISECOND, 0x704, "00");
    insert(line, ORIGIN + 11 * MILLISECOND, 0x706, "00");
    insert(line, ORIGIN + 12 * MILLISECOND, 0x70A, "00");
}

static void joins_late(struct recording *line)
{
    remove_tpdos(line, SAW, 0, MIDDLE + 1);
    remove_id(line, 0x70A, 0, MIDDLE + 1);
    insert(line, AT(10), 0x70A, "00");
}

static void shut_down(struct recording *line)
{
    static const uint8_t nodes[] = {COEXTRUDER, CORRUGATOR, SAW};
    insert(line, AT(15), ID_NMT, "8000");
    remove_id(line, ID_SYNC, MIDDLE + 1, CYCLES);
    for (size_t i = 0; i < COUNT_OF(nodes); i++) {
        remove_tpdos(line, nodes[i], MIDDLE + 1, CYCLES);
        set_field(line, ID_HEARTBEAT + nodes[i], MIDDLE + 1, CYCLES, 0, 1, 0x7F);
    }
}

static void heartbeat_reconfigured(struct recording *line)
{
    insert_write(line, AT(10), SAW, 0x1017, 0, 2, 0);
    remove_id(line, 0x70A, MIDDLE + 1, CYCLES);
    insert_write(line, AT(12), CORRUGATOR, 0x1017, 0, 2, 500);
    keep_every(line, 0x706, 25, MIDDLE);
}

static void slow_and_cut_off_sdo(struct recording *line)
{
    insert(line, ORIGIN + 5 * MILLISECOND, 0x586, "43001000A4010000");
    insert(line, AT(10), 0x60A, "2310100173617665");
    insert(line, AT(1510), 0x58A, "6010100100000000");
    insert(line, cycle_time(CYCLES - 3), 0x604, "4000100000000000");
}

static void scan(struct recording *line)
{
    for (uint32_t node = 20; node < 40; node++) {
        insert(line, AT(10) + node * PERIOD, ID_SDO_REQUEST + node, "4000100000000000");
    }
}

static void foreign_traffic(struct recording *line)
{
    for (unsigned cycle = 0; cycle < CYCLES; cycle += 3) {
        const int64_t time = ORIGIN + cycle * (17 * MILLISECOND);
        insert(line, time, 0x0A5, "1122CC4455667788");
        insert(line, time + MILLISECOND, 0x18A, "FFFF")->flags = FRAME_EXTENDED;
        insert(line, time + 3 * MILLISECOND, 0x733, "00112233");
        insert(line, time + 4 * MILLISECOND, 0x3B0, cycle % 30 == 0 ? "00" : "0011");
    }
    insert(line, AT(10), CAN_ERR_LOSTARB, "0000000000000000")->flags = FRAME_ERROR;
}

/* It wraps at 7. */
static void sync_with_counter(struct recording *line)
{
    set_length(line, ID_SYNC, 0, CYCLES, 1);
    for (unsigned cycle = 0; cycle < CYCLES; cycle++) {
        set_field(line, ID_SYNC, cycle, cycle + 1, 0, 1, 1 + (cycle + 3) % 7);
    }
}

static void guarded_node(struct recording *line)
{
    for (unsigned cycle = 0; cycle < CYCLES; cycle += 10) {
        insert(line, cycle_time(cycle) + 10 * MILLISECOND, 0x714, "00")->flags = FRAME_REMOTE;
        insert(line, cycle_time(cycle) + 11 * MILLISECOND, 0x714, cycle % 20 == 0 ? "85" : "05");
    }
}

static void starts_itself(struct recording *line)
{
    remove_tpdos(line, SAW, 0, MIDDLE + 2);
    set_field(line, 0x70A, 0, MIDDLE + 1, 0, 1, 0x7F);
}

static void obeys_after_300_ms(struct recording *line)
{
    remove_tpdos(line, SAW, 0, MIDDLE + 15);
    set_field(line, 0x70A, 0, MIDDLE + 15, 0, 1, 0x7F);
    insert(line, AT(10), ID_NMT, "010A");
}

static void length_clears_after_the_program_ends(struct recording *line)
{
    set_field(line, 0x20A, MIDDLE, CYCLES, 0, 2, 0);
    set_field(line, 0x28A, MIDDLE + 10, CYCLES, 0, 4, 0);
}

#define HABIT(apply, needs_times)  \
    {                              \
#apply, apply, needs_times \
    }

static const struct habit {
    const char *name;
    void (*apply)(struct recording *line);
    bool needs_times; /* by order alone it cannot be told from a fault */
} habits[] = {
    HABIT(nothing, false),
    HABIT(no_profiles, false),
    HABIT(no_heartbeats, false),
    HABIT(full_buttons, false),
    HABIT(values_at_their_bounds, false),
    HABIT(ramp_with_lagging_echo, false),
    HABIT(other_cyclic_types, false),
    HABIT(type_changed_by_sdo, false),
    HABIT(event_timers, false),
    HABIT(event_timers_that_drift_past_sync, true),
    HABIT(sent_on_change, false),
    HABIT(slow_but_steady_node, false),
    HABIT(tpdo_recorded_before_its_sync, false),
    HABIT(longer_mappings, false),
    HABIT(remapped_in_pre_operational, false),
    HABIT(stopped_with_a_new_set_value, false),
    HABIT(leaves_operational_by_itself, false),
    HABIT(never_started, false),
    HABIT(reset_by_command, false),
    HABIT(boots_slowly, false),
    HABIT(recording_ends_during_reset, false),
    HABIT(absent_node_is_reset, false),
    HABIT(begins_with_reset_of_all, false),
    HABIT(joins_late, false),
    HABIT(shut_down, false),
    HABIT(heartbeat_reconfigured, false),
    HABIT(slow_and_cut_off_sdo, false),
    HABIT(scan, false),
    HABIT(foreign_traffic, false),
    HABIT(sync_with_counter, false),
    HABIT(guarded_node, false),
    HABIT(starts_itself, false),
    HABIT(obeys_after_300_ms, false),
    HABIT(length_clears_after_the_program_ends, false),
};

static struct recording *line_with(const struct habit *habit)
{
    struct recording *line = clean_line();
    habit->apply(line);
    return line;
}

static struct recording *line_with_buttons(void)
{
    struct recording *line = clean_line();
    full_buttons(line);
    return line;
}

#define EXPECT_CLEAN(line, ...)                                                             \
    do {                                                                                    \
        const char *found = findings(line);                                                 \
        EXPECT_THAT(found[0] == '\0', "%s: \"%s\"", label_format(__VA_ARGS__).text, found); \
    } while (0)

static void legal_habits_give_no_finding(void)
{
    for (const struct habit *habit = habits; habit < habits + COUNT_OF(habits); habit++) {
        EXPECT_CLEAN(line_with(habit), "%s", habit->name);
    }
}

static void nor_do_they_on_a_jittery_host(void)
{
    for (const struct habit *habit = habits; habit < habits + COUNT_OF(habits); habit++) {
        for (unsigned seed = 1; seed <= 8; seed++) {
            struct recording *line = line_with(habit);
            make_jittery(line, seed);
            EXPECT_CLEAN(line, "%s, seed %u", habit->name, seed);
        }
    }
}

/* Timestamps at their worst, just where a frame and SYNC change places. */
static void jitter_beside_sync_fails_no_node(void)
{
    struct recording *line = clean_line();
    delay(line, 0x184, MIDDLE - 1, 7 * MILLISECOND);
    tpdo_recorded_before_its_sync(line);
    EXPECT_CLEAN(line, "a TPDO overtakes its SYNC");
    line = clean_line();
    use_timer(line, 0x186, "83008813740E", 9 * MILLISECOND, PERIOD + 150 * MICROSECOND);
    delay(line, 0x186, 74, 6 * MILLISECOND); /* the first that slips into the next cycle */
    EXPECT_CLEAN(line, "SYNC overtakes a timer");
}

static void nor_with_poor_timestamps(void)
{
    static const int64_t steps[] = {1000, 10000, 15625, 50000, 100000, 1000000};
    for (const struct habit *habit = habits; habit < habits + COUNT_OF(habits); habit++) {
        for (size_t i = 0; i < 2 * COUNT_OF(steps) && !habit->needs_times; i++) {
            struct recording *line = line_with(habit);
            make_jittery(line, i);
            (i % 2 == 0 ? make_coarse : make_batched)(line, steps[i / 2] * MICROSECOND);
            EXPECT_CLEAN(line, "%s, %s in steps of %d us", habit->name, i % 2 == 0 ? "cut" : "batched",
                         (int)steps[i / 2]);
        }
    }
}

static void nor_without_any(void)
{
    for (const struct habit *habit = habits; habit < habits + COUNT_OF(habits); habit++) {
        if (!habit->needs_times) {
            struct recording *line = line_with(habit);
            make_coarse(line, 2 * ORIGIN);
            EXPECT_CLEAN(line, "%s, all times 0", habit->name);
            make_untimed(line);
            EXPECT_CLEAN(line, "%s, no times", habit->name);
        }
    }
}

static void a_recording_may_begin_and_end_at_any_frame(void)
{
    uint64_t seed = 1;
    for (size_t cut = 0; cut < 120; cut++) {
        struct recording *line = line_with_buttons();
        remove_between(line, 0, cut % 12 == 0 ? 0 : test_random(&seed) % 2000);
        remove_between(line, cut < 60 ? cut + 1 : line->count - cut, line->count);
        EXPECT_CLEAN(line, "cut %zu", cut);
    }
}

static void timestamps_may_jump(void)
{
    static const int64_t jumps[] = {-3600 * SECOND, -SECOND, -30 * MILLISECOND, -3 * MILLISECOND};
    static const size_t lengths[] = {1, 7, 300};
    for (size_t at = 1200; at < 1212; at++) {
        for (size_t i = 0; i < COUNT_OF(jumps); i++) {
            struct recording *line = line_with_buttons();
            shift_times(line, at, line->count, jumps[i]);
            EXPECT_CLEAN(line, "back for good at %zu by jump %zu", at, i);
            for (size_t j = 0; j < 2 * COUNT_OF(lengths); j++) {
                line = line_with_buttons();
                shift_times(line, at, at + lengths[j / 2], j % 2 == 0 ? jumps[i] : -jumps[i]);
                EXPECT_CLEAN(line, "%s for %zu frames at %zu by jump %zu", j % 2 == 0 ? "back" : "ahead",
                             lengths[j / 2], at, i);
            }
        }
    }
}

static void a_recorder_may_stall_and_catch_up(void)
{
    for (unsigned stall = 12; stall <= 900; stall += stall < 140 ? 8 : 95) {
        struct recording *line = clean_line();
        for (size_t i = (size_t)(frame_at(line, 0x184, MIDDLE) - line->frames); i < line->count; i++) {
            line->frames[i].time =
                later(line->frames[i].time, later(AT(stall), line->frames[i - 1].time + MICROSECOND));
        }
        EXPECT_CLEAN(line, "for %u ms", stall);
    }
}

/* Master and nodes share one overloaded host: SYNC comes when it may, and the answers may wait for the next one. */
static void an_erratic_sync_fails_no_node(void)
{
    static const uint32_t tpdos[] = {0x184, 0x186, 0x18A, 0x284, 0x286, 0x28A};
    for (uint64_t round = 1; round <= 20; round++) {
        uint64_t seed = round;
        struct recording *line = clean_line();
        for (unsigned cycle = 20; cycle < CYCLES - 2; cycle += 2 + (unsigned)(test_random(&seed) % 9)) {
            for (size_t i = 0; i < COUNT_OF(tpdos); i++) {
                delay(line, tpdos[i], cycle, PERIOD - 100 * MICROSECOND);
            }
        }
        for (size_t at = 0; at < line->count; at++) {
            if (line->frames[at].id == ID_SYNC && test_random(&seed) % 3 == 0) {
                shift_times(line, at, line->count, (int64_t)(test_random(&seed) % 70) * MILLISECOND);
            }
        }
        EXPECT_LACKS(findings(line), "pdo-");
    }
}

static void frames_known_to_be_lost_blame_no_node(void)
{
    uint64_t seed = 2;
    for (unsigned round = 0; round < 100; round++) {
        struct recording *line = line_with(&habits[round % COUNT_OF(habits)]);
        const size_t at = 1100 + test_random(&seed) % 100;
        remove_between(line, at, at + (round % 2 == 0 ? 0 : test_random(&seed) % 60));
        line->frames[at].id = LOSS_MARK;
        EXPECT_CLEAN(line, "%s, round %u", habits[round % COUNT_OF(habits)].name, round);
    }
}

/* The command may be among the lost frames. */
static void a_boot_up_after_lost_frames_is_no_reboot(void)
{
    struct recording *line = clean_line();
    reset_by_command(line);
    frame_at(line, ID_NMT, MIDDLE)->id = LOSS_MARK;
    remove_between(line, (size_t)(frame_at(line, ID_SYNC, MIDDLE + 1) - line->frames),
                   (size_t)(frame_at(line, ID_SYNC, MIDDLE + 36) - line->frames));
    EXPECT_CLEAN(line, "reset");
}

static void a_boot_up_may_be_among_missing_frames(void)
{
    for (int is_marked = 0; is_marked <= 1; is_marked++) {
        struct recording *line = clean_line();
        boots_slowly(line);
        line->limits.line.boot_timeout = SECOND;
        remove_all(line, MIDDLE + 30, MIDDLE + 40);
        if (is_marked) {
            insert(line, AT(700), LOSS_MARK, "");
        }
        EXPECT_STRING(findings(line), is_marked ? "" : "0 warn sync-gap");
    }
}

static void an_unmarked_hole_is_a_sync_gap_and_no_more(void)
{
    for (size_t at = 1200; at < 1224; at++) {
        struct recording *line = clean_line();
        remove_between(line, at, at + 30 + at % 7 * 40);
        EXPECT_STRING(findings(line), "0 warn sync-gap");
    }
}

const struct test_case test_cases[] = {
    TEST(legal_habits_give_no_finding),
    TEST(nor_do_they_on_a_jittery_host),
    TEST(jitter_beside_sync_fails_no_node),
    TEST(nor_with_poor_timestamps),
    TEST(nor_without_any),
    TEST(a_recording_may_begin_and_end_at_any_frame),
    TEST(timestamps_may_jump),
    TEST(a_recorder_may_stall_and_catch_up),
    TEST(an_erratic_sync_fails_no_node),
    TEST(frames_known_to_be_lost_blame_no_node),
    TEST(a_boot_up_after_lost_frames_is_no_reboot),
    TEST(a_boot_up_may_be_among_missing_frames),
    TEST(an_unmarked_hole_is_a_sync_gap_and_no_more),
    {0},
};
