#include "tests/simulator/bench.h"

static void wait_ms(int time)
{
    bench_exchange(NULL, time);
}

static void expect_near(uint32_t actual, uint32_t expected, uint32_t tolerance)
{
    EXPECT_THAT(actual + tolerance >= expected && actual <= expected + tolerance, "%u is not near %u", actual,
                expected);
}

static void the_profiles_ranges_and_fixed_values_hold(void)
{
    bench_open("corrugator");
    WRITE({0x6002, 0, 2, 10000}, {0x6002, 0, 2, 10001, 0x06090031}, {0x6002, 0, 2, 0xD8F0},
          {0x6002, 0, 2, 0xD8EF, 0x06090032}, {0x1400, 1, 4, 0xC000020A, 0x06010002}, {0x1800, 1, 4, 0xC000018A},
          {0x1800, 1, 4, 0x4000018B, 0x06090030}, {0x1800, 1, 4, 0x4000018A}, {0x1800, 4, 1, 0, 0x06090011},
          {0x1A00, 0, 1, 1, 0x06090030}, {0x1A00, 0, 1, 0}, {0x1A00, 0, 1, 3});
    WRITE({0x1800, 3, 2, 10, 0x06090030}, {0x1801, 3, 2, 10});
    RUN({"000#010A", ""}, {"20A#00001127", ""});
    WRITE({0x1A00, 0, 1, 0, 0x08000022}, {0x1801, 3, 2, 20, 0x06090030});
    bench_exchange("080#", 0);
    EXPECT_INT(bench_read(0x6002, 0), 0xD8F0);
}

static void the_set_maximum_starts_as_the_real_one(void)
{
    bench_open_eds("[DeviceInfo]\nVendorName=x\n"
                   "[6001]\nParameterName=m\nDataType=7\nAccessType=const\nDefaultValue=1234\n"
                   "[6003]\nParameterName=s\nDataType=7\nAccessType=rw\n",
                   "corrugator");
    EXPECT_INT(bench_read(0x6003, 0), 1234);
}

static void a_drive_stands_until_it_is_started(void)
{
    static const struct {
        const char *profile;
        uint16_t start;
        uint16_t stop;
    } drives[] = {{"corrugator", 2, 1}, {"corrugator-1.0", 2, 1}, {"coextruder-simple", 2, 1}, {"puller", 1, 0}};
    for (size_t i = 0; i < COUNT_OF(drives); i++) {
        bench_open(drives[i].profile);
        WRITE({0x6003, 0, 4, bench_read(0x6001, 0)}, {0x6002, 0, 2, 5000});
        EXPECT_INT(bench_read(0x6004, 0), 5000);
        wait_ms(1000);
        EXPECT_INT(bench_read(0x6000, 0), 0);
        EXPECT_INT(bench_read(0x6030, 0) & 3, 2);
        WRITE({0x6020, 0, 2, drives[i].start});
        wait_ms(500);
        expect_near(bench_read(0x6000, 0), 2500, 100);
        wait_ms(1000);
        EXPECT_INT(bench_read(0x6000, 0), 5000);
        EXPECT_INT(bench_read(0x6030, 0) & 3, 3);
        WRITE({0x6020, 0, 2, drives[i].stop});
        wait_ms(1100);
        EXPECT_INT(bench_read(0x6000, 0), 0);
    }
}

static void expect_counting_and_cuts(const char *profile)
{
    bench_open(profile);
    WRITE({0x6002, 0, 4, 10000});
    wait_ms(1000);
    EXPECT_INT(bench_read(0x6001, 0), 0);
    EXPECT_INT(bench_read(0x6007, 0), 18000); /* the bench moves the product at 300 mm/s */
    WRITE({0x6020, 0, 2, 1});
    wait_ms(2500);
    expect_near(bench_read(0x6001, 0), 7500, 100);
    expect_near(bench_read(0x6000, 0), 5300, 50);
    EXPECT_INT(bench_read(0x6030, 0) & 3, 1);
    wait_ms(1160);
    EXPECT_INT(bench_read(0x6030, 0) & 3, 3);
    expect_near(bench_read(0x6001, 0), 1000, 100);
    WRITE({0x6020, 0, 2, 0});
    EXPECT_INT(bench_read(0x6001, 0), 0);
}

static void the_saw_counts_and_cuts(void)
{
    expect_counting_and_cuts("saw");
}

static void a_saw_with_other_names_is_a_saw(void)
{
    write_file("renamed-signal.xml",
               "<profile format='1' name='s' extends='saw'><variable index='6002' signal='cut_length'/></profile>");
    expect_counting_and_cuts("renamed-signal.xml");
    bench_open_raw("renamed-signal.xml", "saw-never-cuts");
}

static void a_special_value_is_taken(void)
{
    write_file("special-value.xml", "<profile format='1' name='sp' extends='saw'>"
                                    "<variable index='6005' special='0xFFFF' special-text='off'/></profile>");
    bench_open("special-value.xml");
    WRITE({0x6005, 0, 2, 0xFFFF}, {0x6005, 0, 2, 0xFFFE, 0x06090031});
}

static void a_new_length_needs_its_edge_and_the_next_cut(void)
{
    bench_open("saw");
    WRITE({0x6005, 0, 2, 10000});
    wait_ms(1000); /* up to 500 mm/s */
    WRITE({0x6002, 0, 4, 10000}, {0x6020, 0, 2, 1});
    wait_ms(100);
    WRITE({0x6002, 0, 4, 20000});
    wait_ms(4400); /* cuts at 2 s and 4 s */
    expect_near(bench_read(0x6001, 0), 2500, 200);
    WRITE({0x6020, 0, 2, 5});
    wait_ms(4500); /* a cut at 6 s, and the next at 10 s */
    expect_near(bench_read(0x6001, 0), 15000, 200);
}

static void a_machine_stops_outside_operational_and_waits_for_a_new_command(void)
{
    static const struct {
        const char *profile;
        uint16_t command;
        uint16_t index; /* 0 at rest */
    } machines[] = {{"saw", 1, 0x6001}, {"corrugator", 2, 0x6000}, {"puller", 1, 0x6000}};
    static const char *const ways_out[] = {"000#800A", "000#020A", "000#820A"};
    for (size_t i = 0; i < COUNT_OF(machines) * COUNT_OF(ways_out); i++) {
        const uint16_t command = machines[i / 3].command;
        const uint16_t index = machines[i / 3].index;
        bench_open(machines[i / 3].profile);
        WRITE({0x6002, 0, index == 0x6001 ? 4 : 2, 9000}, {0x6020, 0, 2, command});
        bench_exchange("000#010A", 300);
        EXPECT(bench_read(index, 0) > 0);
        bench_exchange(ways_out[i % 3], 20);
        bench_exchange("000#010A", 600);
        EXPECT_INT(bench_read(index, 0), 0);
        WRITE({0x6020, 0, 2, 0});
        wait_ms(20);
        WRITE({0x6020, 0, 2, command});
        wait_ms(100);
        EXPECT(bench_read(index, 0) > 0);
    }
}

static void the_set_speed_counts_in_the_set_maximum(void)
{
    bench_open("corrugator");
    WRITE({0x6003, 0, 4, 15000}, {0x6002, 0, 2, 5000}, {0x6020, 0, 2, 2});
    wait_ms(1000);
    EXPECT_INT(bench_read(0x6000, 0), 2500);
    EXPECT_INT(bench_read(0x6008, 0), 75000);
}

static void a_moving_machine_faults_without_its_master(void)
{
    bench_open("corrugator");
    WRITE({0x1016, 1, 4, 0x00010064}, {0x6002, 0, 2, 5000}, {0x6020, 0, 2, 2});
    bench_exchange("701#05", 1000);
    EXPECT_INT(bench_read(0x6030, 0) & 0xB, 8);
    EXPECT_INT(bench_read(0x6000, 0), 0);
    bench_exchange("701#05", 50);
    EXPECT_INT(bench_read(0x6030, 0) & 0xB, 2);
}

static void inputs_vary_at_rest(void)
{
    static const struct {
        const char *profile;
        uint16_t index;
    } inputs[] = {{"saw", 0x6000}, {"puller", 0x6006}, {"coextruder-simple", 0x6045}, {"cia301", 0x2000}};
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        bench_open_raw(inputs[i].profile, i == 0 ? "saw-no-product" : NULL);
        wait_ms(20);
        const uint32_t first = bench_read(inputs[i].index, 0);
        bool varies = false;
        for (int look = 0; look < 10; look++) {
            wait_ms(300);
            expect_near(bench_read(inputs[i].index, 0), first, 20);
            varies = varies || bench_read(inputs[i].index, 0) != first;
        }
        EXPECT_THAT(varies, "%s stays at %u", inputs[i].profile, first);
    }
}

const struct test_case test_cases[] = {
    TEST(the_profiles_ranges_and_fixed_values_hold),
    TEST(the_set_maximum_starts_as_the_real_one),
    TEST(a_drive_stands_until_it_is_started),
    TEST(the_saw_counts_and_cuts),
    TEST(a_new_length_needs_its_edge_and_the_next_cut),
    TEST(a_saw_with_other_names_is_a_saw),
    TEST(a_special_value_is_taken),
    TEST(a_machine_stops_outside_operational_and_waits_for_a_new_command),
    TEST(the_set_speed_counts_in_the_set_maximum),
    TEST(a_moving_machine_faults_without_its_master),
    TEST(inputs_vary_at_rest),
    {0},
};
