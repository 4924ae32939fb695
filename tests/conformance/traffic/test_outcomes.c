/* What has become of a finding at the end of a recording, and what the report tells the reader to check. */
#include "reports/explanation.h"
#include "tests/conformance/traffic/recording.h"

enum {
    SAW_STATUS = 0x18A,
    SAW_EMCY = 0x08A,
};

static enum finding_end end_of(const struct recording *line, const char *check)
{
    return result_of(judge(line), check)->end;
}

static void what_stops_coming_has_recovered_only_if_it_comes_again(void)
{
    static const struct {
        uint32_t id;
        const char *check;
    } cases[] = {{0x080, "traffic.sync-gap"},
                 {0x28A, "traffic.pdo-missing"},
                 {0x20A, "traffic.rpdo-pause"},
                 {0x70A, "traffic.heartbeat"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        for (unsigned end = MIDDLE + 60; end <= CYCLES; end += CYCLES - MIDDLE - 60) {
            struct recording *line = clean_line();
            remove_id(line, cases[i].id, MIDDLE, end);
            EXPECT_THAT(end_of(line, cases[i].check) == (end == CYCLES ? END_STILL_WRONG : END_RECOVERED),
                        "%s until cycle %u", cases[i].check, end);
        }
    }
}

static void a_wrong_value_has_recovered_once_it_is_right(void)
{
    static const struct {
        uint32_t id;
        size_t offset;
        uint64_t value;
        const char *check;
    } cases[] = {{SAW_STATUS, 0, 0x5001, "traffic.reserved-bits"}, {0x186, 2, 12000, "traffic.range"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        for (unsigned end = CYCLES - 2; end <= CYCLES; end += 2) {
            struct recording *line = clean_line();
            set_field(line, cases[i].id, MIDDLE, end, cases[i].offset, 2, cases[i].value);
            EXPECT_THAT(end_of(line, cases[i].check) == (end == CYCLES ? END_STILL_WRONG : END_RECOVERED),
                        "%s until cycle %u", cases[i].check, end);
        }
    }
}

static void an_emergency_lasts_until_it_is_cleared(void)
{
    struct recording *line = clean_line();
    insert(line, cycle_time(20), SAW_EMCY, "0050010000000000");
    EXPECT_INT(end_of(line, "traffic.emcy"), END_STILL_WRONG);
    insert(line, cycle_time(40), SAW_EMCY, "0000000000000000");
    EXPECT_INT(end_of(line, "traffic.emcy"), END_RECOVERED);
    insert(line, cycle_time(60), SAW_EMCY, "0042010000000000");
    EXPECT_INT(end_of(line, "traffic.emcy"), END_UNKNOWN); /* the first code is not blamed for the second */
}

static void what_keeps_coming_back_is_still_wrong(void)
{
    struct recording *line = clean_line();
    for (unsigned cycle = 30; cycle < MIDDLE; cycle += 20) {
        set_length(line, SAW_STATUS, cycle, cycle + 1, 5);
    }
    EXPECT_INT(end_of(line, "traffic.pdo-length"), END_RECOVERED);
    for (unsigned cycle = MIDDLE + 10; cycle < CYCLES; cycle += 20) {
        set_length(line, SAW_STATUS, cycle, cycle + 1, 5);
    }
    EXPECT_INT(end_of(line, "traffic.pdo-length"), END_STILL_WRONG);
}

static void the_lasting_faults_of_the_simulator_are_still_wrong(void)
{
    static const char *const faults[] = {"line-slow-sync", "line-no-confirmation", "line-unannounced-output",
                                         "machine-in-fault", "line-no-boot-up"};
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        const char *out = shell("cia420 analyze --bus sim:line --fault %s --duration 9", faults[i]).out;
        EXPECT_CONTAINS(out, "outcome:  still wrong at the end\n");
        EXPECT_LACKS(out, "outcome:  not known");
    }
}

static void each_report_tells_the_outcome_and_what_to_check(void)
{
    struct recording *line = clean_line();
    remove_id(line, 0x20A, 50, 100);
    insert(line, cycle_time(200), SAW_EMCY, "0050010000000000");
    write_recording(line, "line.log");
    const char *out = shell("TZ=UTC cia420 analyze line.log " DEVICES " --html r.html --json r.json").out;
    EXPECT_CONTAINS(out, "    outcome:  recovered; it was last detected 4.0");
    EXPECT_CONTAINS(out, "    outcome:  still wrong at the end\n    22:13:24.000000  08A#0050010000000000");
    EXPECT_CONTAINS(out, arena_format(test_arena(), "    hint:     %s\n",
                                      check_explain(test_arena(), &rule_by_id("traffic.emcy")->check).cause));
    EXPECT_CONTAINS(out, "1 finding is still wrong at the end.\nPASS");
    EXPECT_CONTAINS(read_file("r.html"), "class=\"banner warn\"");
    EXPECT_CONTAINS(read_file("r.html"), "22:13:24.000000");
    EXPECT_CONTAINS(read_file("r.json"), "\"outcome\": \"recovered\"");
    EXPECT_CONTAINS(read_file("r.json"), "\"outcome\": \"still-wrong\"");
    EXPECT_CONTAINS(read_file("r.json"), "\"advice\": ");
}

static void every_rule_has_a_hint(void)
{
    for (size_t i = 0; rule_at(i) != NULL; i++) {
        EXPECT_THAT(check_explain(test_arena(), &rule_at(i)->check).cause != NULL, "%s", rule_at(i)->check.id);
    }
}

const struct test_case test_cases[] = {
    TEST(what_stops_coming_has_recovered_only_if_it_comes_again),
    TEST(a_wrong_value_has_recovered_once_it_is_right),
    TEST(an_emergency_lasts_until_it_is_cleared),
    TEST(what_keeps_coming_back_is_still_wrong),
    TEST(the_lasting_faults_of_the_simulator_are_still_wrong),
    TEST(each_report_tells_the_outcome_and_what_to_check),
    TEST(every_rule_has_a_hint),
    {0},
};
