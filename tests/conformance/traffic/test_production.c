/* The production summary, and `cia420 compare` of two recordings. */
#include "analyzer/line/production.h"
#include "tests/conformance/traffic/recording.h"

#include <stdio.h>

/* A corrugator and a saw in mid-production, with the PDOs of CiA 420-3 and 420-4. */
struct plant {
    double speed; /* in mm/s */
    double wheel; /* pulses per metre of product */
    double scaling;
    double set_length;
    unsigned delay; /* of a cut, in cycles */
    unsigned load;
    bool lacks_corrugator;
};

static const struct plant good = {250, 10000, 10000, 1000, 0, 4000};

static void put_frame(FILE *file, unsigned cycle, unsigned place, unsigned id, const unsigned *sizes,
                      const double *values)
{
    fprintf(file, "(%.6f) can0 %03X#", 100 + cycle * 0.02 + place * 0.0003, id);
    for (size_t i = 0; sizes[i] != 0; i++) {
        for (unsigned byte = 0; byte < sizes[i]; byte++) {
            fprintf(file, "%02X", (uint8_t)((uint64_t)(values[i] + 0.5) >> (8 * byte)));
        }
    }
    fputc('\n', file);
}

static void write_plant(const char *path, struct plant plant)
{
    FILE *file = fopen(path, "w");
    REQUIRE(file != NULL);
    const double percent = plant.speed * 20;
    const double measured = plant.speed * plant.wheel / plant.scaling;
    double length = 700;
    for (unsigned cycle = 0, waited = 0, cut_until = 0; cycle < 1000; cycle++) {
        length += measured * 0.02;
        if (length >= plant.set_length && waited++ == plant.delay) {
            length = waited = 0;
            cut_until = cycle + 15;
        }
        put_frame(file, cycle, 0, 0x080, (unsigned[]){0}, NULL);
        put_frame(file, cycle, 1, 0x18A, (unsigned[]){2, 4, 0},
                  (double[]){cycle < cut_until ? 0x1003 : 0x1001, cycle * 0.02 * plant.speed * plant.wheel / 1000});
        put_frame(file, cycle, 2, 0x28A, (unsigned[]){4, 4, 0}, (double[]){length * 10, measured * 60});
        put_frame(file, cycle, 3, 0x20A, (unsigned[]){2, 2, 4, 0}, (double[]){1, percent, plant.set_length * 10});
        if (!plant.lacks_corrugator) {
            put_frame(file, cycle, 4, 0x186, (unsigned[]){2, 2, 2, 0},
                      (double[]){0x83, percent, plant.load + cycle % 2 * 200});
            put_frame(file, cycle, 5, 0x286, (unsigned[]){2, 4, 0}, (double[]){percent, plant.speed * 600});
            put_frame(file, cycle, 6, 0x206, (unsigned[]){2, 2, 0}, (double[]){0x40, percent});
        }
    }
    fclose(file);
}

static void the_summary_has_signals_lengths_and_ratios(void)
{
    struct plant late = good;
    late.delay = 4;
    write_plant("late.log", late);
    const char *report = shell("cia420 analyze late.log --html r.html --json r.json | tr -s ' '").out;
    EXPECT_CONTAINS(report, "node 6 load 40.00 41.00 42.00 %\n");
    EXPECT_CONTAINS(report, "node 10 piece length 1020.0 1020.0 1020.0 mm\n");
    EXPECT_CONTAINS(report, "node 10 length error 20.0 20.0 20.0 mm\n");
    EXPECT_CONTAINS(report, "node 10 speed against corrugator 6 100.0 %\n");
    EXPECT_CONTAINS(report, "node 10 pulses per metre 10000.0 1/m\n");
    EXPECT_CONTAINS(report, "5.340 s 10 1000.0 1020.0 length\n");
    EXPECT_CONTAINS(read_file("r.html"), "speed against corrugator 6");
    EXPECT_CONTAINS(read_file("r.html"), "<h3>Cuts</h3>");
    EXPECT_CONTAINS(read_file("r.json"), "\"name\": \"length error\"");
}

static const char *compare(struct plant old, struct plant new, int status)
{
    write_plant("good.log", old);
    write_plant("bad.log", new);
    const struct outcome outcome = shell("cia420 compare good.log bad.log");
    EXPECT_INT(outcome.status, status);
    return outcome.out;
}

static void expect_only(const char *out, const char *first)
{
    EXPECT_CONTAINS(out, first);
    EXPECT_CONTAINS(out, "\n1 difference.\n");
}

static void four_causes_of_long_pipes_are_told_apart(void)
{
    expect_only(compare(good, (struct plant){250, 9800, 10000, 1000, 0, 4000}, 1),
                "1. saw 10: a slipping wheel. Pieces are 2.0 % longer.");
    expect_only(compare(good, (struct plant){250, 10000, 10200, 1000, 0, 4000}, 1),
                "1. saw 10: a changed scaling factor. Pieces are 2.0 % longer.");
    expect_only(compare(good, (struct plant){250, 10000, 10000, 1020, 0, 4000}, 1),
                "1. saw 10: another set length. Pieces are 2.0 % longer.");
    const char *late = compare(good, (struct plant){250, 10000, 10000, 1000, 4, 4000}, 1);
    expect_only(late, "1. saw 10: a late cut. Pieces are 2.0 % longer.");
    EXPECT_CONTAINS(late, "80 ms");
}

static void another_speed_is_no_slip_and_lengths_come_first(void)
{
    EXPECT_CONTAINS(compare(good, (struct plant){280, 10000, 10000, 1000, 0, 4200}, 0), "Nothing that was compared");
    const char *out = compare(good, (struct plant){250, 9500, 10000, 980, 0, 8000}, 1);
    EXPECT_CONTAINS(out, "1. saw 10: a slipping wheel");
    EXPECT_CONTAINS(out, "2. saw 10: another set length. Pieces are 2.0 % shorter.");
    EXPECT_CONTAINS(out, "3. corrugator 6: the mean of load is now 81.00 % instead of 41.00 %.");
}

static void without_a_drive_the_sync_speed_shows_the_slip(void)
{
    expect_only(compare((struct plant){250, 10000, 10000, 1000, .lacks_corrugator = true},
                        (struct plant){270, 9800, 10000, 1000, .lacks_corrugator = true}, 1),
                "1. saw 10: a slipping wheel. Pieces are 2.0 % longer.");
}

static void the_faults_of_the_simulator_are_told_apart(void)
{
    static const char *const cases[][2] = {
        {"saw-slipping-wheel", "1. saw 10: a slipping wheel"},
        {"saw-wrong-scaling", "1. saw 10: a changed scaling factor"},
        {"line-longer-pieces", "1. saw 10: another set length"},
        {"saw-late-cut", "1. saw 10: a late cut"},
    };
    const char *simulate = "cia420 simulate --bus sim:line --fault line-steady --duration 20";
    shell("%s --record good.log", simulate);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        shell("%s --fault %s --record bad.log", simulate, cases[i][0]);
        expect_only(shell("cia420 compare good.log bad.log").out, cases[i][1]);
    }
}

static void two_parts_of_one_recording_are_compared(void)
{
    write_plant("good.log", good);
    write_plant("bad.log", (struct plant){250, 9800, 10000, 1000, 0, 4000});
    shell("(cat good.log; sed 's/^(1/(2/' bad.log) > week.log");
    expect_only(shell("cia420 compare week.log week.log --to +50 --new-from +50").out, "1. saw 10: a slipping wheel");
    EXPECT_INT(shell("cia420 compare good.log week.log --to +15").status, 0);
    EXPECT_CONTAINS(shell("cia420 compare good.log week.log --from +50").err, "good.log");
    EXPECT_CONTAINS(shell("cia420 compare $SOURCE_DIR/examples/saw.eds $SOURCE_DIR/examples/saw.eds --to +1").err,
                    "a time window can be used only with recordings");
}

/* The list of cuts is bounded, but the figures take in every cut, and more set lengths than they tell apart. */
static void the_figures_count_cuts_beyond_the_list(void)
{
    struct error error;
    struct catalog *catalog = catalog_create();
    struct decoder *decoder = decoder_create(catalog);
    decoder_name_node(decoder, SAW, &(struct named_device){.profile = catalog_find(catalog, "saw", &error)});
    struct line *line = line_create(decoder, NULL);
    struct stops *stops = stops_create(line);
    struct production *production = production_create(stops);
    stops_take(stops, line_feed(line, &(struct frame){.id = 0x18A, .length = 6, .data = {0x01, 0x10}}));
    for (unsigned i = 0; i < 3 * MOST_KEPT_CUTS; i++) {
        const double set = i < MOST_KEPT_CUTS ? 1000 : i % 100 == 0 ? 3000 + i / 100.0 : 2000;
        cut_list_add(&line->cuts, &(struct cut){.set_mm = set,
                                                .reached_mm = set + (i < MOST_KEPT_CUTS ? 0 : 30),
                                                .node = SAW,
                                                .is_regular = true});
        production_sample(production);
    }
    const struct saw_figures figures = production_saw(production, SAW);
    EXPECT_INT(figures.piece.count, 3 * MOST_KEPT_CUTS);
    EXPECT_INT(figures.set_length, 2000);
    EXPECT_INT(statistic_mean(figures.error) + 0.5, 20);
    production_free(production);
    stops_free(stops);
    line_free(line);
    decoder_free(decoder);
    catalog_free(catalog);
}

static void what_cannot_be_compared_is_said(void)
{
    write_plant("good.log", good);
    write_file("idle.log", "(1.0) can0 080#\n");
    shell("head -700 good.log > short.log");
    EXPECT_CONTAINS(shell("cia420 compare good.log short.log").out, "Not compared:\n  - saw 10: the moment of the cut");
    const struct outcome idle = shell("cia420 compare good.log idle.log");
    EXPECT_INT(idle.status, 2);
    EXPECT_CONTAINS(idle.err, "idle.log shows no machine that produces");
    EXPECT_INT(shell("cia420 compare good.log missing.log").status, 2);
    EXPECT_INT(shell("cia420 compare $SOURCE_DIR/examples/saw.eds good.log").status, 2);
}

const struct test_case test_cases[] = {
    TEST(the_summary_has_signals_lengths_and_ratios),
    TEST(four_causes_of_long_pipes_are_told_apart),
    TEST(another_speed_is_no_slip_and_lengths_come_first),
    TEST(without_a_drive_the_sync_speed_shows_the_slip),
    TEST(the_faults_of_the_simulator_are_told_apart),
    TEST(two_parts_of_one_recording_are_compared),
    TEST(the_figures_count_cuts_beyond_the_list),
    TEST(what_cannot_be_compared_is_said),
    {0},
};
