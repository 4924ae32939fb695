/* The plots of a long recording: means, close-ups and the time of day. */
#include "conformance/traffic/close_ups.h"
#include "conformance/traffic/stop_report.h"
#include "tests/conformance/traffic/recording.h"

#include <math.h>
#include <string.h>

enum {
    RUNNING = 0x83,
    TRIPPED = 0x08,
    FRAMES_PER_SECOND = 10,
    TRIP_PERIOD = 30, /* in seconds, as the next */
    LONG_TRIP = 60 * TRIP_PERIOD + 10,
};

/* A corrugator trips for a second in each period, and once for 15 s. Its load is 20 %, and 60 % in every fifth frame.
 */
static struct frame frame_number(unsigned number)
{
    const unsigned second = number / FRAMES_PER_SECOND;
    const bool is_tripped = second % TRIP_PERIOD == 10 || (second >= LONG_TRIP && second < LONG_TRIP + 15);
    struct frame frame = {.time = number * SECOND / FRAMES_PER_SECOND, .id = 0x186, .length = 6};
    put_le(frame.data, 2, is_tripped ? TRIPPED : RUNNING);
    put_le(frame.data + 4, 2, number % 5 == 0 ? 6000 : 2000);
    return frame;
}

static struct run *analyse_an_hour(void)
{
    struct error error;
    struct catalog *catalog = catalog_create();
    struct decoder *decoder = decoder_create(catalog);
    decoder_name_node(decoder, CORRUGATOR,
                      &(struct named_device){.profile = catalog_find(catalog, "corrugator", &error)});
    struct line *line = line_create(decoder, NULL);
    struct rule_engine *engine = rule_engine_create(line, NULL);
    struct stops *stops = stops_create(line);
    struct plots *plots = plots_create(line);
    plots_keep_details(plots, engine, stops);
    int64_t next_sample = INT64_MIN;
    for (unsigned number = 0; number < 3600 * FRAMES_PER_SECOND; number++) {
        const struct frame frame = frame_number(number);
        stops_take(stops, line_feed(line, &frame));
        next_sample = line->clock.now >= next_sample ? plots_sample(plots) : next_sample;
    }
    line_finish(line);
    stops_finish(stops);
    struct run *run = run_create(RUN_TRAFFIC, "an hour");
    traffic_suite_run(run, engine, plots);
    stop_report_add(run, stops, plots);
    plots_free(plots);
    stops_free(stops);
    rule_engine_free(engine);
    line_free(line);
    decoder_free(decoder);
    catalog_free(catalog);
    return run;
}

static void the_band_has_its_mean(void)
{
    struct run *run = analyse_an_hour();
    size_t points = 0;
    for (size_t i = 0; i < run->series.count; i++) {
        const struct series *series = run->series.items[i];
        for (size_t at = 0;
             series->node == CORRUGATOR && strcmp(series->name, "load") == 0 && at + 1 < series->point_count;
             at++, points++) {
            const struct series_point *point = &series->points[at];
            EXPECT_THAT(series->has_means && point->low == 20 && point->high == 60 && fabs(point->mean - 28) < 0.5,
                        "%g, %g, %g", point->low, point->mean, point->high);
        }
    }
    EXPECT(points > 100);
    run_free(run);
}

static void a_bit_that_drops_for_a_moment_shows_in_an_hour(void)
{
    struct run *run = analyse_an_hour();
    size_t drops = 0;
    for (size_t i = 0; i < run->series.count; i++) {
        const struct series *series = run->series.items[i];
        for (size_t at = 0; strcmp(series->name, "status: running") == 0 && at < series->point_count; at++) {
            drops += series->points[at].low == 0 && (at == 0 || series->points[at - 1].low == 1);
        }
    }
    EXPECT_INT(drops, 3600 / TRIP_PERIOD);
    run_free(run);
}

static void the_longest_stop_keeps_its_close_up_among_many(void)
{
    struct run *run = analyse_an_hour();
    size_t count = 0;
    for (size_t i = 0; i < run->stops.count; i++) {
        count += run->stops.items[i].close_up != NULL;
    }
    EXPECT_INT(run->stops.count, 3600 / TRIP_PERIOD);
    EXPECT_INT(count, MOST_CLOSE_UPS);
    const struct close_up *close_up = run->stops.items[0].close_up;
    REQUIRE(close_up != NULL);
    EXPECT_INT(close_up->start, (LONG_TRIP - 10) * SECOND);
    EXPECT_INT(close_up->end, (LONG_TRIP + 5) * SECOND);
    const struct close_up_lane *lane = close_up->lanes;
    while (lane < close_up->lanes + close_up->lane_count && strcmp(lane->name, "status: fault") != 0) {
        lane++;
    }
    REQUIRE(lane < close_up->lanes + close_up->lane_count && lane->point_count == 2);
    EXPECT_INT(close_up->points[lane->first_point + 1].time, LONG_TRIP * SECOND);
    EXPECT_INT(close_up->points[lane->first_point + 1].high, 1);
    run_free(run);
}

static void the_page_has_close_ups_and_the_time_of_day(void)
{
    struct recording *line = clean_line();
    remove_id(line, 0x28A, 50, 60);
    set_field(line, 0x18A, 200, CYCLES, 0, 2, 0x1010);
    write_recording(line, "line.log");
    shell("TZ=IST-5:30 cia420 analyze line.log " DEVICES " --html r.html");
    EXPECT_STRING(shell("grep -o '>Close-up<' r.html | wc -l").out, "2\n");
    EXPECT_CONTAINS(read_file("r.html"), ">TPDO 2 latency</text>");
    EXPECT_CONTAINS(read_file("r.html"), ">03:43:22</text>");
    EXPECT_CONTAINS(read_file("r.html"), "class=\"mean\"");
    shell("sed 's/^(170000000/(/' line.log > undated.log; cia420 analyze undated.log " DEVICES " --html r.html");
    EXPECT_CONTAINS(read_file("r.html"), ">2 s</text>");
}

const struct test_case test_cases[] = {
    TEST(the_band_has_its_mean),
    TEST(a_bit_that_drops_for_a_moment_shows_in_an_hour),
    TEST(the_longest_stop_keeps_its_close_up_among_many),
    TEST(the_page_has_close_ups_and_the_time_of_day),
    {0},
};
