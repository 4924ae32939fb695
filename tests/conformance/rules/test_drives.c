/* CiA 420-3 and -5: drives and their auxiliary functions, and the rules of a user's table. */
#include "tests/conformance/rules/played_line.h"

static void join_corrugator(enum drive_order order)
{
    join_drive(LAYOUT_CORRUGATOR, "corrugator");
    rule_engine_machines(m.engine)->drive_order[NODE] = order;
}

static void run_at(int speed)
{
    m.status |= RUNNING;
    m.speed = m.set_speed = m.echo = speed;
    run_for(500);
}

static void keep_reaction(void *data, const struct reaction *reaction)
{
    *(struct reaction *)data = *reaction;
}

static void start_sets_running(void)
{
    struct reaction reaction = {0};
    join_corrugator(DRIVE_ORDER_AS_TABLE);
    rule_engine_machines(m.engine)->on_reaction = keep_reaction;
    rule_engine_machines(m.engine)->data = &reaction;
    m.status |= DRIVE_ALARM;
    pulse(&m.control, DRIVE_START, 100);
    run_for(800);
    m.status |= RUNNING;
    EXPECT_PASS("drive.start");
    EXPECT_STRING(reaction.name, "start");
    EXPECT_INT((reaction.to - reaction.from + MILLISECOND) / MILLISECOND, 900);
    for (enum drive_order order = DRIVE_ORDER_UNPROVEN; order <= DRIVE_ORDER_SWAPPED; order++) {
        join_corrugator(order);
        m.status |= DRIVE_ALARM;
        pulse(&m.control, order == DRIVE_ORDER_SWAPPED ? DRIVE_STOP : DRIVE_START, 100);
        run_for(5000);
        EXPECT_FINDINGS(order == DRIVE_ORDER_UNPROVEN ? "warn drive.start" : "fail drive.start");
    }
}

static void a_drive_that_is_not_ready_need_not_start(void)
{
    static const unsigned statuses[] = {0, DRIVE_READY | DRIVE_FAULT};
    for (size_t i = 0; i < COUNT_OF(statuses); i++) {
        join_corrugator(DRIVE_ORDER_AS_TABLE);
        m.status = statuses[i];
        pulse(&m.control, DRIVE_START, 6000);
        EXPECT_NOT_TESTED("drive.start");
    }
    join_corrugator(DRIVE_ORDER_AS_TABLE);
    pulse(&m.control, DRIVE_START, 100);
    send_frame(0x000, 2, 0x80 | NODE << 8);
    m.is_silent = true;
    run_for(6000);
    EXPECT_NOT_TESTED("drive.start");
}

static void stop_clears_running_after_the_ramp(void)
{
    for (int wait = 800; wait <= 5400; wait += 4600) {
        join_corrugator(DRIVE_ORDER_AS_TABLE);
        run_at(6000);
        m.acceleration = -500;
        pulse(&m.control, DRIVE_STOP, 100);
        run_for(11900);
        m.acceleration = 0;
        run_for(wait);
        m.status &= ~(unsigned)RUNNING;
        EXPECT_FINDINGS(wait > 5000 ? "fail drive.stop" : "");
        EXPECT(was_exercised("drive.stop"));
    }
}

static void a_held_stop_prevents_a_start(void)
{
    for (int starts = 0; starts <= 1; starts++) {
        join_corrugator(DRIVE_ORDER_AS_TABLE);
        m.control = DRIVE_STOP;
        run_for(200);
        m.control |= DRIVE_START;
        run_for(100);
        m.status |= starts ? RUNNING : 0;
        run_for(500);
        EXPECT_FINDINGS(starts ? "fail drive.held-stop" : "");
        EXPECT(starts || was_exercised("drive.held-stop"));
    }
    join_corrugator(DRIVE_ORDER_AS_TABLE); /* a slow drive still carries out the start that came first */
    pulse(&m.control, DRIVE_START, 100);
    m.control = DRIVE_STOP;
    run_for(800);
    pulse(&m.status, RUNNING, 100);
    EXPECT_NOT_TESTED("drive.held-stop");
}

static void the_traffic_shows_the_order_of_stop_and_start(void)
{
    join_corrugator(DRIVE_ORDER_UNPROVEN);
    for (int round = 0; round < 2; round++) {
        pulse(&m.control, DRIVE_STOP, 100);
        m.status |= RUNNING;
        run_for(7000);
        pulse(&m.control, DRIVE_START, 100);
        m.status &= ~(unsigned)RUNNING;
        run_for(7000);
    }
    EXPECT_PASS("drive.stop");
}

static void a_fault_clears_running(void)
{
    static const char *const rows[][2] = {{"corrugator", "fail drive.fault"},
                                          {"puller", "fail drive.fault"},
                                          {"corrugator-3.0", "warn drive.fault"},
                                          {"coextruder-advanced", "warn drive.fault"}};
    for (size_t i = 0; i < 2 * COUNT_OF(rows); i++) {
        join_drive(i / 2 == 3 ? LAYOUT_COEXTRUDER : LAYOUT_CORRUGATOR, rows[i / 2][0]);
        run_at(6000);
        m.status |= DRIVE_FAULT;
        run_for(i % 2 == 0 ? 900 : 5400);
        m.status &= ~(unsigned)RUNNING;
        /* The puller's mapping is only inferred. */
        EXPECT_FINDINGS(i % 2 == 0 ? "" : i / 2 == 1 ? "warn drive.fault" : rows[i / 2][1]);
        EXPECT(was_exercised("drive.fault"));
    }
}

static void settle(int set_speed, int speed, bool with_sdo)
{
    join_corrugator(DRIVE_ORDER_UNPROVEN);
    if (with_sdo) {
        read_by_sdo(0x6001, 30000);
        read_by_sdo(0x6003, 15000);
    }
    run_at(set_speed);
    m.speed = speed;
    run_for(6000);
}

static void the_speed_settles_at_the_scaled_set_value(void)
{
    settle(6000, 3060, true);
    EXPECT_PASS("drive.speed");
    settle(6000, 3090, true);
    EXPECT_FINDINGS("warn drive.speed");
    settle(6000, 6000, true);
    EXPECT_FINDINGS("warn drive.speed");
    settle(6000, 4000, false);
    EXPECT_NOT_TESTED("drive.speed");
    settle(-6000, 3000, false);
    EXPECT_FINDINGS("warn drive.speed");
    settle(-6000, 0, true); /* a one-way drive */
    EXPECT_NOT_TESTED("drive.speed");
    settle(0, 0, true);
    m.set_speed = m.echo = 6000;
    m.acceleration = 30; /* more than five minutes to full speed */
    run_for(30000);
    EXPECT_NOT_TESTED("drive.speed");
}

static void the_product_speed_is_in_tenths(void)
{
    static const struct {
        uint32_t configuration;
        int product_speed;
        const char *findings;
    } rows[] = {{1, 183000, ""},
                {1, 185000, "warn drive.product-speed"},
                {1, 18000, "warn drive.product-speed"},
                {1, 0, "warn drive.product-speed"},
                {0, 0, ""}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        join_corrugator(DRIVE_ORDER_UNPROVEN);
        read_by_sdo(0x6001, 30000);
        read_by_sdo(0x6010, rows[i].configuration);
        m.product_speed = rows[i].product_speed;
        run_at(6000);
        run_for(5000);
        EXPECT_FINDINGS(rows[i].findings);
        EXPECT_INT(was_exercised("drive.product-speed"), i == 0);
    }
}

static void recover(const char *profile, int echo)
{
    join_drive(LAYOUT_CORRUGATOR, profile);
    run_at(6000);
    run_for(3000);
    m.is_silent = true;
    run_for(500);
    m.set_speed = 7000;
    run_for(3000);
    send_frame(0x080 + NODE, 8, 0x118140);
    m.is_silent = false;
    m.echo = echo;
    run_for(5000);
}

static void the_echo_survives_bus_off(void)
{
    recover("corrugator", 6000);
    EXPECT_PASS("drive.bus-off");
    recover("corrugator", 7000);
    EXPECT_PASS("drive.bus-off");
    recover("corrugator", 0);
    EXPECT_FINDINGS("fail drive.bus-off");
    recover("puller", 0);
    EXPECT_FINDINGS("warn drive.bus-off");
}

static void ramp_up(uint32_t ramp, double per_second)
{
    join_drive(LAYOUT_COEXTRUDER, "coextruder-advanced");
    m.ramp = ramp;
    run_at(0);
    run_for(1000);
    m.acceleration = per_second;
    run_for(3000);
    m.acceleration = 0;
}

static void the_speed_rises_no_faster_than_the_ramp(void)
{
    ramp_up(10000, 1100);
    EXPECT_PASS("coextruder.ramp");
    ramp_up(10000, 1600);
    EXPECT_FINDINGS("warn coextruder.ramp");
    ramp_up(UINT32_MAX, 3000);
    EXPECT_NOT_TESTED("coextruder.ramp");
}

static void the_keys_of_an_advanced_coextruder_act_locally(void)
{
    static const struct {
        unsigned key;
        int speed, step;
        const char *findings;
    } rows[] = {{INCREASE, 6000, 1, ""},
                {DECREASE, 6000, -1, ""},
                {INCREASE, 6000, 0, "warn coextruder.keys"},
                {DECREASE, 6000, 1, "warn coextruder.keys"},
                {INCREASE, 10000, 0, ""},
                {DECREASE, 0, 0, ""}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        join_drive(LAYOUT_COEXTRUDER, "coextruder-advanced");
        run_at(rows[i].speed);
        run_for(1000);
        m.echo += rows[i].step;
        pulse(&m.status, rows[i].key, 200);
        run_for(5000);
        EXPECT_FINDINGS(rows[i].findings);
        EXPECT_INT(was_exercised("coextruder.keys"), i < 4);
    }
}

static void an_unannounced_pressure_is_zero(void)
{
    for (uint32_t configuration = 0; configuration <= 8; configuration += 8) {
        join_drive(LAYOUT_COEXTRUDER, "coextruder-advanced");
        read_by_sdo(0x6010, configuration);
        m.pressure = 1;
        EXPECT_FINDINGS(configuration == 0 ? "warn traffic.zero-while-off" : "");
    }
}

static void start_function(uint32_t configuration, unsigned status, unsigned control, bool runs)
{
    join_corrugator(DRIVE_ORDER_UNPROVEN);
    read_by_sdo(0x6010, configuration);
    m.status |= status;
    m.control |= control;
    run_for(3000);
    m.control |= F1_START;
    run_for(100);
    m.status |= runs ? F1_RUNNING : 0;
    run_for(500);
}

static void a_function_runs_only_when_it_may(void)
{
    start_function(0x10, F1_READY, 0, true);
    EXPECT_PASS("function.announced");
    m.control = F1_STOP;
    run_for(900);
    m.status &= ~(unsigned)F1_RUNNING;
    EXPECT_PASS("function.stop");
    start_function(0x10, F1_READY, 0, true);
    m.control = F1_STOP;
    run_for(5000);
    EXPECT_FINDINGS("warn function.stop");
    start_function(0x20, F1_READY, 0, true);
    EXPECT_FINDINGS("warn function.announced");
    start_function(0x10, 0, 0, true);
    EXPECT_FINDINGS("warn function.blocked");
    start_function(0x10, 0, 0, false);
    EXPECT_PASS("function.blocked");
    start_function(0x10, F1_READY, F1_STOP, true);
    EXPECT_FINDINGS("warn function.stop");
    start_function(0x10, F1_READY, F1_STOP, false);
    EXPECT_PASS("function.stop");
}

static void join_own_puller(void)
{
    write_file("own.xml",
               "<profile format='1' name='own' extends='corrugator'>"
               "<word kind='control'><bit number='0' name='go' acts-as='drive_start' inferred='false' opposes=''/>"
               "<bit number='1' name='halt' acts-as='drive_stop' inferred='false' opposes=''/>"
               "<bit number='2' name='close'/></word>"
               "<word kind='status'><bit number='2' name='closed'/></word>"
               "<reaction name='clamp' clause='4.2' when='control.close' then='status.closed'/>"
               "<exclusion name='open' state='status.running' excludes='!status.closed'/>"
               "<proportion name='echo' of='set_speed_echo' equals='set_speed' factor='0.5' basis='advice'/>"
               "<rate name='ramp' of='speed' equals='product_speed' factor='0.1' over='2000'/>"
               "<proportion name='product_speed' check=''/></profile>");
    join_drive(LAYOUT_CORRUGATOR, "./own.xml");
}

static void a_users_table_gets_the_rules_and_adds_its_own(void)
{
    join_own_puller();
    pulse(&m.control, 0x0001, 5400);
    EXPECT_FINDINGS("fail drive.start");
    join_own_puller();
    pulse(&m.control, 0x0004, 5400);
    EXPECT_FINDINGS("fail machine.reaction");
    EXPECT_STRING(last_finding()->breach.clause, "own, 4.2");
    join_own_puller();
    m.status |= RUNNING;
    EXPECT_FINDINGS("fail machine.exclusion");
    for (int is_right = 0; is_right <= 1; is_right++) {
        join_own_puller();
        m.set_speed = 4000;
        m.echo = is_right ? 2000 : 2100;
        m.product_speed = 6000; /* 60 % a minute */
        m.acceleration = is_right ? 100 : 110;
        run_for(5000);
        EXPECT_FINDINGS(is_right ? "" : "fail machine.rate; warn machine.proportion");
        EXPECT_INT(was_exercised("machine.rate") && was_exercised("machine.proportion"), is_right);
    }
}

const struct test_case test_cases[] = {
    TEST(start_sets_running),
    TEST(a_drive_that_is_not_ready_need_not_start),
    TEST(stop_clears_running_after_the_ramp),
    TEST(a_held_stop_prevents_a_start),
    TEST(the_traffic_shows_the_order_of_stop_and_start),
    TEST(a_fault_clears_running),
    TEST(the_speed_settles_at_the_scaled_set_value),
    TEST(the_product_speed_is_in_tenths),
    TEST(the_echo_survives_bus_off),
    TEST(the_speed_rises_no_faster_than_the_ramp),
    TEST(the_keys_of_an_advanced_coextruder_act_locally),
    TEST(an_unannounced_pressure_is_zero),
    TEST(a_function_runs_only_when_it_may),
    TEST(a_users_table_gets_the_rules_and_adds_its_own),
    {0},
};
