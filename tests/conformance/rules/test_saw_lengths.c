/* CiA 420-4, 6.2, 6.3 and 6.15: when a saw cuts, and which length is in force. */
#include "tests/conformance/rules/played_line.h"

#include <math.h>

static void cut_pieces(int count, double millimetres)
{
    for (int i = 0; i < count; i++) {
        cut_at(millimetres);
    }
}

static void take_over(double millimetres)
{
    m.set_mm = millimetres;
    m.control ^= NEW_LENGTH;
}

/* It has been seen to take over 2000 mm, which is above its minimum, and has just begun a cut. */
static void join_saw_with_known_length(void)
{
    join_saw();
    read_by_sdo(0x6004, 5000);
    run_for(500);
    take_over(2000);
    cut_at(1000);
    cut_pieces(2, 2000);
}

static void a_saw_joined_in_production_passes_without_sdo_traffic(void)
{
    for (int resets_at_end = 0; resets_at_end <= 1; resets_at_end++) {
        join_saw();
        m.resets_at_end = resets_at_end;
        m.pulses = 4294967296.0 - 5000;
        cut_pieces(5, 1000);
        EXPECT_PASS("saw.cut-due");
        EXPECT(was_exercised("saw.piece-length") && was_exercised("saw.counting") && was_exercised("saw.ready"));
        EXPECT(!was_exercised("saw.new-length") && !was_exercised("saw.manual-cut"));
    }
}

static void a_missing_cut_fails_only_if_the_length_is_known(void)
{
    join_saw_with_known_length();
    run_for(9400);
    EXPECT_FINDINGS("fail saw.cut-due");
    EXPECT_CONTAINS(last_finding()->breach.message, "with a length of 2000.0 mm");
    join_saw_with_known_length();
    run_for(8800); /* with the second that follows, 2940 mm */
    EXPECT_FINDINGS("");
    join_saw();
    run_for(10000);
    EXPECT_FINDINGS("warn saw.cut-due");
}

static void a_guessed_profile_fails_no_saw(void)
{
    join_line(LAYOUT_SAW, NULL);
    static const uint32_t mapping[][3] = {{0x1A00, 1, 0x60300010}, {0x1A00, 2, 0x60000020}, {0x1A01, 1, 0x60010020},
                                          {0x1A01, 2, 0x60070020}, {0x1600, 1, 0x60200010}, {0x1600, 2, 0x60050010},
                                          {0x1600, 3, 0x60020020}};
    read_by_sdo(0x1000, 420);
    for (size_t i = 0; i < COUNT_OF(mapping); i++) { /* they only suggest the profile */
        const uint64_t entry = mapping[i][0] << 8 | mapping[i][1] << 24;
        send_frame(0x600 + NODE, 8, 0x40 | entry);
        send_frame(0x580 + NODE, 8, 0x43 | entry | (uint64_t)mapping[i][2] << 32);
    }
    cut_pieces(2, 1000);
    take_over(2000);
    cut_at(1000);
    cut_pieces(2, 2000);
    run_for(12000);
    EXPECT_FINDINGS("warn saw.cut-due");
    EXPECT_INT(last_finding()->breach.basis, BASIS_INFERRED);
}

static void an_alarm_prevents_no_cut(void)
{
    join_saw_with_known_length();
    m.status |= SAW_ALARM;
    cut_pieces(2, 2000);
    EXPECT_FINDINGS("");
    run_for(10000);
    EXPECT_FINDINGS("fail saw.cut-due");
    EXPECT_CONTAINS(last_finding()->breach.message, "an alarm is not a reason to stop cutting");
}

static void no_cut_is_due_while_the_saw_is_not_producing(void)
{
    static const unsigned changes[][2] = {{PROGRAM_ON, 0}, {STOP_IMMEDIATELY, 0}, {GROOVE_MODE, 0},
                                          {0, ENABLED},    {0, SAW_READY},        {0, SAW_FAULT}};
    for (size_t i = 0; i < COUNT_OF(changes); i++) {
        join_saw_with_known_length();
        run_for(1000);
        m.control ^= changes[i][0];
        m.status ^= changes[i][1];
        run_for(12000);
        m.control ^= changes[i][0];
        m.status ^= changes[i][1];
        run_for(300);
        begin_cut(400);
        cut_pieces(2, 2000);
        EXPECT_FINDINGS("");
    }
    join_saw();
    m.mm_per_second = 0;
    run_for(20000);
    EXPECT_NOT_TESTED("saw.cut-due");
    EXPECT(!was_exercised("saw.counting"));
}

static void nothing_is_judged_across_a_hole_a_silence_or_pre_operational(void)
{
    for (int kind = 0; kind < 3; kind++) {
        join_saw_with_known_length();
        run_for(5000);
        if (kind == 0) {
            line_lose(m.line, LOSS_DROPPED_FRAMES);
        } else if (kind == 1) {
            send_frame(0x000, 2, 0x80 | NODE << 8);
        }
        m.is_silent = kind > 0;
        run_for(kind > 0 ? 600 : 0);
        m.since_cut = m.shown_mm = 150; /* a cut went unseen */
        if (kind == 1) {
            send_frame(0x000, 2, 0x01 | NODE << 8);
        }
        m.is_silent = false;
        cut_pieces(3, 2000);
        EXPECT_FINDINGS("");
    }
}

static void the_first_piece_may_have_an_older_length(void)
{
    join_saw();
    m.control = 0;
    run_for(500);
    take_over(1000);
    m.control |= PROGRAM_ON;
    cut_at(6000);
    cut_pieces(3, 1000);
    EXPECT_PASS("saw.cut-due");
}

static void a_manual_cut_makes_the_length_known(void)
{
    join_saw();
    read_by_sdo(0x6004, 5000);
    run_for(500);
    take_over(1000);
    run_for(100);
    m.control |= MANUAL_CUT;
    run_for(100);
    m.control &= ~(unsigned)MANUAL_CUT;
    begin_cut(400);
    run_for(6000);
    EXPECT_FINDINGS("fail saw.cut-due");
}

static void a_piece_may_be_off_by_one_percent_and_a_cycle(void)
{
    static const struct {
        double millimetres;
        const char *findings;
    } rows[] = {{1014, ""},
                {990, ""},
                {1026, "warn saw.piece-length"},
                {972, "warn saw.piece-length"},
                {200, "warn saw.piece-length"}};
    for (size_t i = 0; i < 2 * COUNT_OF(rows); i++) {
        join_saw();
        if (i % 2 == 1) {
            read_by_sdo(0x6003, 5000);
            m.pulses = 4294967296.0 - 7000;
        }
        cut_at(1000);
        cut_pieces(2, rows[i / 2].millimetres - 0.01);
        m.mm_per_second = 0;
        EXPECT_FINDINGS(rows[i / 2].findings);
    }
}

static void a_piece_that_somebody_touched_is_left_out(void)
{
    static const struct {
        unsigned control, status;
        const char *cause;
    } rows[] = {{MANUAL_CUT, 0, "manual"},
                {0, CUT_AT_SAW, "operator"},
                {0, LIMIT_SWITCH, "limit-switch"},
                {0, SAMPLE, "sample"}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        join_saw();
        cut_pieces(2, 1000);
        run_for(1000);
        pulse(rows[i].control != 0 ? &m.control : &m.status, rows[i].control | rows[i].status, 120);
        begin_cut(400);
        cut_at(660); /* the rest of the piece */
        cut_pieces(2, 1000);
        EXPECT_FINDINGS("");
        REQUIRE(m.line->cuts.count == 6);
        EXPECT_STRING(cut_cause_name(m.line->cuts.items[2].cause), rows[i].cause);
        EXPECT(!m.line->cuts.items[2].is_regular && !m.line->cuts.items[3].is_regular);
        EXPECT(m.line->cuts.items[4].is_regular);
    }
    join_saw();
    cut_pieces(2, 1000);
    cut_at(500);
    run_for(60);
    pulse(&m.status, CUT_AT_SAW, 120); /* reported only after the cut has begun */
    cut_at(500);
    cut_pieces(2, 1000);
    EXPECT_FINDINGS("");
}

static void either_edge_takes_the_length_over_after_the_next_cut(void)
{
    join_saw_with_known_length();
    run_for(1000);
    take_over(1700);
    cut_at(2000);
    cut_pieces(2, 1700);
    EXPECT_PASS("saw.new-length");
    const struct cut *cuts = m.line->cuts.items;
    REQUIRE(m.line->cuts.count == 6);
    EXPECT(cuts[0].set_mm == 1000 && cuts[3].set_mm == 2000 && cuts[4].set_mm == 1700);
    EXPECT(fabs(cuts[0].reached_mm - 1000) < 7 && fabs(cuts[4].reached_mm - 1700) < 7);
    EXPECT_INT(cuts[4].node, NODE);
    EXPECT_INT(cuts[4].duration, 400 * MILLISECOND);
}

static void a_saw_that_ignores_the_falling_edge_fails(void)
{
    join_saw_with_known_length();
    run_for(1000);
    take_over(1700);
    cut_pieces(3, 2000);
    EXPECT_FINDINGS("fail saw.new-length");
    EXPECT_CONTAINS(last_finding()->breach.message, "kept its old length");
    EXPECT_STRING(last_finding()->breach.clause, "CiA 420-4, 6.15");
}

static void an_edge_close_to_a_cut_may_hold_one_cut_sooner_or_later(void)
{
    join_saw_with_known_length();
    run_for(6400);
    take_over(1700);
    cut_pieces(2, 2000);
    cut_pieces(2, 1700);
    EXPECT_FINDINGS("");
    run_for(100);
    cut_at(1700);
    run_for(100);
    take_over(1500);
    cut_pieces(3, 1500);
    EXPECT_FINDINGS("");
}

static void a_new_length_must_wait_for_the_next_cut(void)
{
    join_saw_with_known_length();
    run_for(1000);
    take_over(1700);
    cut_pieces(3, 1700);
    EXPECT_FINDINGS("fail saw.new-length");
    EXPECT_CONTAINS(last_finding()->breach.message, "before the next cut");
}

static void a_length_below_the_minimum_need_not_be_taken(void)
{
    join_saw_with_known_length();
    run_for(1000);
    take_over(499);
    cut_pieces(4, 2000);
    EXPECT_FINDINGS("");
    join_saw();
    cut_pieces(2, 1000);
    run_for(1000);
    take_over(499); /* nobody has read the minimum */
    cut_pieces(5, 1000);
    EXPECT_FINDINGS("warn saw.new-length");
}

static void a_length_that_is_only_typed_in_changes_nothing(void)
{
    join_saw();
    cut_pieces(2, 1000);
    m.set_mm = 500;
    cut_pieces(3, 1000);
    run_for(1000);
    line_lose(m.line, LOSS_DROPPED_FRAMES);
    cut_pieces(3, 1000);
    EXPECT_FINDINGS("");
    EXPECT(m.line->cuts.items[m.line->cuts.count - 1].set_mm == 1000);
    join_saw_with_known_length();
    m.set_mm = 4000;
    cut_at(2000);
    cut_pieces(2, 4000);
    EXPECT_FINDINGS("warn saw.new-length");
    EXPECT_CONTAINS(last_finding()->breach.message, "without an edge");
}

const struct test_case test_cases[] = {
    TEST(a_saw_joined_in_production_passes_without_sdo_traffic),
    TEST(a_missing_cut_fails_only_if_the_length_is_known),
    TEST(a_guessed_profile_fails_no_saw),
    TEST(an_alarm_prevents_no_cut),
    TEST(no_cut_is_due_while_the_saw_is_not_producing),
    TEST(nothing_is_judged_across_a_hole_a_silence_or_pre_operational),
    TEST(the_first_piece_may_have_an_older_length),
    TEST(a_manual_cut_makes_the_length_known),
    TEST(a_piece_may_be_off_by_one_percent_and_a_cycle),
    TEST(a_piece_that_somebody_touched_is_left_out),
    TEST(either_edge_takes_the_length_over_after_the_next_cut),
    TEST(a_saw_that_ignores_the_falling_edge_fails),
    TEST(an_edge_close_to_a_cut_may_hold_one_cut_sooner_or_later),
    TEST(a_new_length_must_wait_for_the_next_cut),
    TEST(a_length_below_the_minimum_need_not_be_taken),
    TEST(a_length_that_is_only_typed_in_changes_nothing),
    {0},
};
