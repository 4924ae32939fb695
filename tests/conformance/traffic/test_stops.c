/* The stops that open the report, on frames that are written here. */
#include "analyzer/line/stops.h"
#include "tests/conformance/traffic/recording.h"

enum {
    SAW_STATUS = 0x18A,
    SAW_CONTROL = 0x20A,
    CORRUGATOR_STATUS = 0x186,
    CORRUGATOR_CONTROL = 0x206,
    SAW_FAULT = 0x1010,
};

/* A line for each: "TIME+DURATION NODE REASON", and " lasts" for one that never ended. */
static const char *stops_of(const struct recording *line)
{
    const struct run *run = judge(line);
    const char *text = "";
    for (size_t i = 0; i < run->stops.count; i++) {
        const struct run_stop *stop = &run->stops.items[i];
        text = arena_format(test_arena(), "%s%.1f+%.1f %u %s%s\n", text, to_seconds(stop->time),
                            to_seconds(stop->duration), stop->node, stop->reason, stop->has_recovered ? "" : " lasts");
    }
    return text;
}

static const char *causes_of(const struct run_stop *stop)
{
    const char *text = "";
    for (size_t i = 0; i < stop->cause_count; i++) {
        text = arena_format(test_arena(), "%s%s: %s\n", text, stop->causes[i].when, stop->causes[i].text);
    }
    return text;
}

static struct recording *line_with_nuisance_faults(void)
{
    struct recording *line = clean_line();
    set_field(line, SAW_STATUS, 20, 25, 0, 2, SAW_FAULT);
    set_field(line, SAW_STATUS, 50, 70, 0, 2, SAW_FAULT);
    set_field(line, SAW_STATUS, 100, 110, 0, 2, SAW_FAULT);
    set_field(line, SAW_STATUS, 240, CYCLES, 0, 2, SAW_FAULT);
    return line;
}

static void a_line_that_produces_has_no_stop(void)
{
    struct recording *line = clean_line();
    set_field(line, SAW_STATUS, 50, 60, 0, 2, 0x1023); /* a cut and an alarm */
    remove_id(line, 0x70A, 100, CYCLES);               /* its PDOs show that it runs on */
    EXPECT_STRING(stops_of(line), "");
    EXPECT(!judge(line)->never_produced);
}

static void the_stop_that_lasts_stands_before_the_longest(void)
{
    EXPECT_STRING(stops_of(line_with_nuisance_faults()),
                  "4.8+0.2 10 fault lasts\n1.0+0.4 10 fault\n2.0+0.2 10 fault\n0.4+0.1 10 fault\n");
}

static void a_stop_needs_no_fault_bit(void)
{
    static const struct {
        uint32_t id;
        size_t offset;
        uint16_t value;
        const char *stops;
    } cases[] = {
        {SAW_CONTROL, 0, 0x0000, "2.0+1.0 10 program-off\n"},
        {SAW_CONTROL, 0, 0x0021, "2.0+1.0 10 stop-command\n"},
        {SAW_STATUS, 0, 0x0001, "2.0+1.0 10 not-enabled\n"},
        {CORRUGATOR_STATUS, 0, 0x0003, "2.0+1.0 6 not-enabled\n"},
        {CORRUGATOR_STATUS, 0, 0x0082, "2.0+1.0 6 drive-off\n"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct recording *line = clean_line();
        set_field(line, cases[i].id, 100, 150, cases[i].offset, 2, cases[i].value);
        EXPECT_STRING(stops_of(line), cases[i].stops);
    }
    struct recording *line = clean_line();
    set_field(line, CORRUGATOR_CONTROL, 100, CYCLES, 2, 2, 0);
    EXPECT_CONTAINS(stops_of(line), " 6 speed-zero lasts\n");
}

static void machines_that_follow_are_part_of_the_stop(void)
{
    struct recording *line = clean_line();
    set_field(line, CORRUGATOR_CONTROL, 90, 100, 0, 2, 0x0041);
    set_field(line, CORRUGATOR_STATUS, 95, 200, 0, 2, 0x0082);
    set_field(line, SAW_CONTROL, 150, CYCLES, 0, 2, 0);
    EXPECT_STRING(stops_of(line), "1.9+3.1 6 stop-command lasts\n");
    const struct run_stop *stop = &judge(line)->stops.items[0];
    EXPECT_STRING(stop->machines, "saw 10 (program off)");
    EXPECT_CONTAINS(causes_of(stop), "before: node 6: control: +drive_stop");
}

static void a_node_that_is_stopped_or_falls_silent_stops_production(void)
{
    struct recording *line = clean_line();
    remove_tpdos(line, SAW, 101, CYCLES);
    remove_id(line, 0x70A, 101, CYCLES);
    EXPECT_CONTAINS(stops_of(line), "2.0+3.0 10 silent lasts\n");
    insert(line, cycle_time(100) + 15 * MILLISECOND, ID_NMT, "020A");
    EXPECT_STRING(stops_of(line), "2.0+3.0 10 not-operational lasts\n");
}

static struct recording *line_with_a_pause(int64_t pause)
{
    struct recording *line = clean_line();
    for (struct frame *frame = frame_at(line, 0x080, MIDDLE); frame < line->frames + line->count; frame++) {
        frame->time += pause;
    }
    return line;
}

static void a_silence_of_the_whole_bus_is_a_stop_unless_the_recorder_lost_frames(void)
{
    EXPECT_STRING(stops_of(line_with_a_pause(MINUTE)), "2.4+60.2 4 silent\n");
    EXPECT_STRING(stops_of(line_with_a_pause(2 * SECOND)), "");
    struct recording *line = line_with_a_pause(MINUTE);
    for (int64_t time = 0; time < MINUTE - SECOND; time += SECOND) { /* a broken cable shows only error frames */
        insert(line, cycle_time(MIDDLE) + time, 0x20, "0000000000000000")->flags = FRAME_ERROR;
    }
    EXPECT_STRING(stops_of(line), "2.4+60.0 4 silent\n");
    line = line_with_a_pause(MINUTE);
    insert(line, cycle_time(MIDDLE) + SECOND, LOSS_MARK, "");
    EXPECT_STRING(stops_of(line), "");
}

static void a_finding_that_keeps_coming_is_told_once_under_a_stop(void)
{
    struct recording *line = clean_line();
    for (unsigned cycle = 20; cycle < 200; cycle += 55) {
        remove_id(line, CORRUGATOR_STATUS, cycle, cycle + 1);
    }
    set_field(line, SAW_STATUS, 220, CYCLES, 0, 2, SAW_FAULT);
    const struct run *run = judge(line);
    REQUIRE(run->stops.count == 1);
    EXPECT_INT(run->stops.items[0].cause_count, 1);
    EXPECT_CONTAINS(causes_of(&run->stops.items[0]), " ms before: node 6: TPDO 1 is missing");
}

static void a_changed_input_is_told_and_a_measured_value_is_not(void)
{
    struct recording *line = clean_line();
    for (unsigned cycle = 0; cycle < CYCLES; cycle++) {
        insert(line, cycle_time(cycle) + 5 * MILLISECOND, 0x194,
               label_format("%s00%02X%02X", cycle < 145 ? "05" : "04", cycle * 3 % 256, cycle * 3 / 256).text);
    }
    set_field(line, SAW_STATUS, 150, CYCLES, 0, 2, 0x0001);
    const struct run *run = judge(line);
    REQUIRE(run->stops.count == 1);
    EXPECT_STRING(causes_of(&run->stops.items[0]), "95.9 ms before: node 20: TPDO 1 changed: byte 0 from 05h to 04h\n");
}

/* Feeds a saw's status word once a second; `status` gives it, and the counter moves until `last_move`. */
static void run_saw(unsigned seconds, uint16_t (*status)(unsigned), unsigned last_move,
                    void (*expect)(const struct stops *))
{
    struct error error;
    struct catalog *catalog = catalog_create();
    struct decoder *decoder = decoder_create(catalog);
    decoder_name_node(decoder, SAW, &(struct named_device){.profile = catalog_find(catalog, "saw", &error)});
    struct line *line = line_create(decoder, NULL);
    struct stops *stops = stops_create(line);
    for (unsigned second = 0; second < seconds; second++) {
        struct frame frame = {.time = second * SECOND, .id = SAW_STATUS, .length = 6};
        put_le(frame.data, 2, status(second));
        put_le(frame.data + 2, 4, 100 * (uint64_t)earlier(second, last_move) + second % 2);
        stops_take(stops, line_feed(line, &frame));
    }
    line_finish(line);
    stops_finish(stops);
    expect(stops);
    stops_free(stops);
    line_free(line);
    decoder_free(decoder);
    catalog_free(catalog);
}

static uint16_t trips_all_day(unsigned second)
{
    return second % 4 == 1 || (second > 1000 && second < 1060) ? SAW_FAULT : 0x1001;
}

static void expect_the_long_one(const struct stops *stops)
{
    size_t long_ones = 0;
    for (size_t i = 0; i < stops->count; i++) {
        long_ones += stops->items[i]->time == 1001 * SECOND && stops->items[i]->end == 1060 * SECOND;
    }
    EXPECT_INT(stops->count, MOST_STOPS);
    EXPECT_INT(stops->total, 1000 - 14);
    EXPECT_INT(long_ones, 1);
}

static void countless_short_stops_do_not_push_out_a_long_one(void)
{
    run_saw(4000, trips_all_day, 4000, expect_the_long_one);
}

static uint16_t is_ready(unsigned second)
{
    (void)second;
    return 0x1001;
}

static void expect_a_standstill(const struct stops *stops)
{
    REQUIRE(stops->count == 1);
    EXPECT_INT(stops->items[0]->reason, HINDRANCE_NO_PRODUCT);
    EXPECT_INT(stops->items[0]->time, 20 * SECOND);
}

static void a_counter_that_stands_is_a_stop(void)
{
    run_saw(40, is_ready, 20, expect_a_standstill);
}

static void every_report_has_the_stops_with_the_time_of_day(void)
{
    write_recording(line_with_nuisance_faults(), "line.log");
    const struct outcome outcome = shell("TZ=UTC cia420 analyze line.log " DEVICES " --html r.html --json r.json");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.out, "then the longest\n  2023-11-14 22:13:24.800  saw 10: the fault bit rose\n");
    EXPECT_CONTAINS(outcome.out, "recovered after 0.400 s: saw 10\n");
    EXPECT_CONTAINS(outcome.out, "Production stopped 4 times. Still stopped since 2023-11-14 22:13:24.800: saw 10");
    EXPECT_CONTAINS(outcome.out, "  22:13:21.000       1.001 s  node 10   fault bit rose");
    EXPECT_CONTAINS(read_file("r.html"), "class=\"banner warn\"");
    EXPECT_CONTAINS(read_file("r.html"), "still wrong at the end");
    EXPECT_CONTAINS(read_file("r.json"), "\"outcome\": \"still-wrong\"");
    EXPECT_CONTAINS(read_file("r.json"), "the fault bit rose at 4.801 s (22:13:24.800)");
}

const struct test_case test_cases[] = {
    TEST(a_line_that_produces_has_no_stop),
    TEST(the_stop_that_lasts_stands_before_the_longest),
    TEST(a_stop_needs_no_fault_bit),
    TEST(machines_that_follow_are_part_of_the_stop),
    TEST(a_node_that_is_stopped_or_falls_silent_stops_production),
    TEST(a_silence_of_the_whole_bus_is_a_stop_unless_the_recorder_lost_frames),
    TEST(a_finding_that_keeps_coming_is_told_once_under_a_stop),
    TEST(a_changed_input_is_told_and_a_measured_value_is_not),
    TEST(countless_short_stops_do_not_push_out_a_long_one),
    TEST(a_counter_that_stands_is_a_stop),
    TEST(every_report_has_the_stops_with_the_time_of_day),
    {0},
};
