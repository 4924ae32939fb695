/* CiA 420-4, 6.1 to 6.18: a saw's commands, status bits and counters. */
#include "tests/conformance/rules/played_line.h"

/* Just after a cut, with a long piece ahead. */
static void join_saw_with_long_pieces(void)
{
    join_saw();
    m.set_mm = 9000;
    m.since_cut = m.shown_mm = 8700;
    cut_at(9000);
    run_for(2000);
}

static void a_manual_cut_warns_after_one_second_and_fails_after_five(void)
{
    static const struct {
        int delay;
        const char *findings;
    } rows[] = {{0, ""},
                {860, ""},
                {1000, "warn saw.manual-cut"},
                {4700, "warn saw.manual-cut"},
                {5400, "fail saw.manual-cut"}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        join_saw_with_long_pieces();
        pulse(&m.control, MANUAL_CUT, 100);
        run_for(rows[i].delay);
        if (rows[i].delay < 5000) {
            begin_cut(400);
        }
        EXPECT_FINDINGS(rows[i].findings);
        EXPECT(was_exercised("saw.manual-cut"));
    }
    EXPECT_STRING(last_finding()->breach.clause, "CiA 420-4, 6.15");
    EXPECT_INT(last_finding()->frame_count, 2);
}

static void some_manual_cuts_need_no_reaction(void)
{
    join_saw_with_long_pieces();
    pulse(&m.control, MANUAL_CUT, 80);
    run_for(6000);
    m.status &= ~(unsigned)ENABLED;
    pulse(&m.control, MANUAL_CUT, 200);
    m.status |= ENABLED;
    run_for(6000);
    cut_at(9000);
    run_for(100);
    pulse(&m.control, MANUAL_CUT, 200);
    run_for(6000);
    EXPECT_NOT_TESTED("saw.manual-cut");
    join_saw();
    m.set_mm = 9000;
    m.control |= MANUAL_CUT; /* its rise was not seen */
    run_for(7000);
    EXPECT_NOT_TESTED("saw.manual-cut");
}

static void a_cut_by_length_is_no_reaction(void)
{
    join_saw();
    cut_at(1000);
    run_for(2800);
    pulse(&m.control, MANUAL_CUT, 120);
    cut_at(1000);
    EXPECT_NOT_TESTED("saw.manual-cut");
    pulse(&m.control, MANUAL_CUT, 120);
    cut_at(1000);
    EXPECT_FINDINGS("warn saw.manual-cut");
}

static void stop_in_mid_cut(int way_back, bool clears_ready)
{
    join_saw();
    m.set_mm = 9000;
    for (int i = 0; i < 2; i++) {
        run_for(3000);
        pulse(&m.control, MANUAL_CUT, 100);
        begin_cut(2000);
    }
    run_for(200);
    m.control |= STOP_IMMEDIATELY;
    run_for(40);
    m.status &= clears_ready ? ~(unsigned)SAW_READY : ~0U;
    m.cut_ms_left = way_back > 0 ? way_back : m.cut_ms_left;
    run_for(160);
    m.control &= ~(unsigned)STOP_IMMEDIATELY;
    run_for(6000);
}

static void a_stop_ends_the_cut_and_the_way_back_takes_time(void)
{
    stop_in_mid_cut(20, false);
    EXPECT_PASS("saw.stop");
    stop_in_mid_cut(4500, true);
    EXPECT_PASS("saw.stop");
    stop_in_mid_cut(0, true);
    EXPECT_PASS("saw.stop");
    stop_in_mid_cut(5600, true);
    EXPECT_FINDINGS("warn saw.stop");
    stop_in_mid_cut(0, false);
    EXPECT_FINDINGS("warn saw.stop");
    join_saw();
    cut_at(1000);
    run_for(1000);
    m.control |= STOP_IMMEDIATELY;
    cut_at(1000);
    EXPECT_FINDINGS("warn saw.stop");
}

static void cut_without_ready(int after, unsigned then_set)
{
    join_saw();
    m.since_cut = m.shown_mm = 0;
    cut_at(1000);
    m.cut_ms_left = 1000;
    run_for(after);
    m.status &= ~(unsigned)SAW_READY;
    run_for(500 - after % 500);
    m.status |= then_set;
    run_for(after < 500 ? 500 : 0);
    m.status |= SAW_READY;
}

static void ready_stays_set_during_a_cut(void)
{
    cut_without_ready(0, 0);
    EXPECT_FINDINGS("fail saw.ready");
    cut_without_ready(700, 0);
    EXPECT_FINDINGS("fail saw.ready");
    cut_without_ready(900, 0);
    EXPECT_PASS("saw.ready");
    cut_without_ready(100, SAW_FAULT);
    EXPECT_NOT_TESTED("saw.ready");
}

static void no_cut_begins_under_a_ban(void)
{
    static const struct {
        unsigned control, status;
        const char *check;
        int grace;
    } bans[] = {
        {PROGRAM_ON, 0, "saw.program-off", 900}, {0, SAW_FAULT, "saw.fault", 160}, {0, ENABLED, "saw.disabled", 160}};
    for (size_t i = 0; i < 4 * COUNT_OF(bans); i++) {
        const char *check = bans[i / 4].check;
        const char *failure = arena_format(test_arena(), "fail %s", check);
        join_saw();
        cut_at(1000);
        run_for(3000);
        m.control ^= bans[i / 4].control;
        m.status ^= bans[i / 4].status;
        run_for(i % 4 == 0 ? bans[i / 4].grace : 5200);
        if (i % 4 == 1) {
            EXPECT_PASS(check);
            continue;
        }
        pulse(&m.status, CUT_AT_SAW, i % 4 == 2 ? 120 : 0);
        begin_cut(400);
        EXPECT_FINDINGS(i % 4 == 3 || (i % 4 == 2 && bans[i / 4].status == SAW_FAULT) ? failure : "");
    }
}

static void the_length_counter_is_zero_without_the_program(void)
{
    for (int late = 400; late <= 700; late += 300) {
        join_saw();
        run_for(500);
        for (int done = 0; done < late; done += 20) {
            m.control = 0;
            m.shown_mm = 550;
            run_for(20);
        }
        EXPECT_FINDINGS(late > 500 ? "fail traffic.zero-while-off" : "");
    }
}

static void the_length_counter_counts_while_the_product_moves(void)
{
    for (int pieces = 1; pieces <= 4; pieces += 3) {
        join_saw();
        m.length_gain = m.shown_mm = 0;
        for (int i = 0; i < pieces; i++) {
            cut_at(1000);
        }
        EXPECT_FINDINGS(pieces > 1 ? "fail saw.counting" : "");
    }
    join_saw();
    m.length_gain = m.speed_gain = 0; /* only the pulses show the product */
    run_for(6000);
    EXPECT_FINDINGS("fail saw.counting");
}

static void run_wheel(uint32_t configuration, double pulse_gain, int milliseconds)
{
    join_saw();
    m.control = 0;
    m.shown_mm = 0;
    m.pulses = 4294967296.0 - 3000;
    m.pulse_gain = pulse_gain;
    read_by_sdo(0x6003, 5000);
    read_by_sdo(0x6010, configuration);
    run_for(milliseconds);
}

static void the_pulses_agree_with_the_product_speed(void)
{
    run_wheel(1, 1.003, 6000);
    EXPECT_PASS("saw.counter-rate");
    run_wheel(1, 1.012, 6000);
    EXPECT_FINDINGS("fail saw.counter-rate");
    run_wheel(1, 0, 6000);
    EXPECT_FINDINGS("fail saw.counter-rate");
    run_wheel(0, 0.98, 6000);
    EXPECT_FINDINGS("warn saw.counter-rate");
    run_wheel(1, 1.1, 3500);
    EXPECT_NOT_TESTED("saw.counter-rate");
    run_wheel(1, 1.1, 0);
    m.mm_per_second = 10; /* 50 pulses a second */
    run_for(15000);
    EXPECT_NOT_TESTED("saw.counter-rate");
    run_for(6000);
    EXPECT_FINDINGS("fail saw.counter-rate");
}

static void no_rate_fails_for_the_line_or_the_recorder(void)
{
    run_wheel(0, 1, 0);
    m.speed_gain = 0; /* it does not measure */
    run_for(7000);
    EXPECT_NOT_TESTED("saw.counter-rate");
    run_wheel(1, 1, 0);
    m.mm_per_second = -300;
    run_for(6000);
    EXPECT_PASS("saw.counter-rate");
    run_wheel(1, 1, 0);
    m.speed_gain = 0.97; /* a filtered value trails the ramp */
    for (int step = 0; step < 100; step++) {
        m.mm_per_second += 3;
        run_for(100);
    }
    EXPECT_NOT_TESTED("saw.counter-rate");
    run_wheel(1, 1, 1000);
    m.time += 100 * MILLISECOND; /* the recorder's clock steps */
    run_for(12000);
    EXPECT_PASS("saw.counter-rate");
}

static void the_length_counter_agrees_with_the_product_speed(void)
{
    static const struct {
        double gain;
        const char *findings;
    } rows[] = {
        {1.02, ""}, {1.06, "warn saw.length-rate"}, {0.1, "warn saw.length-rate"}, {-1, "warn saw.length-rate"}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        join_saw();
        m.length_gain = rows[i].gain;
        for (int piece = 0; piece < 3; piece++) {
            cut_at(1000);
        }
        EXPECT_FINDINGS(rows[i].findings);
        EXPECT(i > 0 || was_exercised("saw.length-rate"));
    }
}

static void poll_grooves(int step)
{
    join_saw();
    m.control |= GROOVE_MODE;
    m.length_gain = 0;
    read_by_sdo(0x6032, 100);
    for (int i = 0; i < 14; i++) {
        run_for(500);
        read_by_sdo(0x6031, (uint32_t)(i * step));
    }
}

static void groove_mode_has_its_own_counter(void)
{
    poll_grooves(11);
    EXPECT_PASS("saw.grooves");
    poll_grooves(12);
    EXPECT_FINDINGS("warn saw.grooves");
    poll_grooves(0);
    EXPECT_FINDINGS("warn saw.grooves");
}

static void send_cut_pulse(uint32_t configuration)
{
    join_saw_with_long_pieces();
    m.has_corrugator = true;
    read_by_sdo(0x6010, configuration);
    run_for(500);
    pulse(&m.corrugator_status, CUT_PULSE, 40);
}

static void an_announced_saw_cuts_on_the_corrugators_pulse(void)
{
    send_cut_pulse(0x100);
    run_for(800);
    begin_cut(400);
    EXPECT_PASS("saw.cut-pulse");
    EXPECT_STRING(cut_cause_name(m.line->cuts.items[1].cause), "corrugator");
    send_cut_pulse(0x100);
    run_for(5000);
    EXPECT_FINDINGS("warn saw.cut-pulse");
    send_cut_pulse(0);
    run_for(5000);
    EXPECT_NOT_TESTED("saw.cut-pulse");
}

static void a_fault_from_first_to_last_is_said(void)
{
    join_saw();
    m.status = SAW_FAULT;
    EXPECT_FINDINGS("warn machine.fault");
    m.status = 0;
    EXPECT_PASS("machine.fault");
}

const struct test_case test_cases[] = {
    TEST(a_manual_cut_warns_after_one_second_and_fails_after_five),
    TEST(some_manual_cuts_need_no_reaction),
    TEST(a_cut_by_length_is_no_reaction),
    TEST(a_stop_ends_the_cut_and_the_way_back_takes_time),
    TEST(ready_stays_set_during_a_cut),
    TEST(no_cut_begins_under_a_ban),
    TEST(the_length_counter_is_zero_without_the_program),
    TEST(the_length_counter_counts_while_the_product_moves),
    TEST(the_pulses_agree_with_the_product_speed),
    TEST(no_rate_fails_for_the_line_or_the_recorder),
    TEST(the_length_counter_agrees_with_the_product_speed),
    TEST(groove_mode_has_its_own_counter),
    TEST(an_announced_saw_cuts_on_the_corrugators_pulse),
    TEST(a_fault_from_first_to_last_is_said),
    {0},
};
