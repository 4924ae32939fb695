#include "tests/harness/harness.h"
#include "tests/reports/sample.h"

static const struct console_style plain = {0};

static void a_finding_reads_like_a_compilers(void)
{
    struct report report = {0};
    add_sample_run(&report);
    const char *out = console_of(&report, plain);
    EXPECT_CONTAINS(out, "node 10 on can0: profile saw (from 1000h)\n");
    EXPECT_CONTAINS(out, "saw.eds:212: fail: object 6005:00: it is fail (CiA 301, 7.2) [sdo.limits]\n"
                         "        212 | HighLimit=20000\n"
                         "    expected: 0 to 10000\n"
                         "    observed: 20000\n"
                         "       1.500000  60A#4005600000000000  read 6005:00\n"
                         "    repeat:   cia420 test --bus can0 --only sdo.limits\n");
    EXPECT_CONTAINS(out, "node 10: warn: it is warn (inferred; CiA 301, 7.2) [pdo.period]\n");
    EXPECT_CONTAINS(out, "waived: object 1018h: it is fail");
    EXPECT_CONTAINS(out, "TPDO 1 latency        3     1.000     2.000    25.000    25.000  at most 20 ms\n");
    EXPECT_CONTAINS(out, "2.000 s  node 10   heartbeat lost\n");
    EXPECT_CONTAINS(out, "Not checked\n  - motion needs --allow-motion\n  - it is skip [store.save]\n");
    EXPECT_CONTAINS(out, "\nFailed checks: sdo.limits\nFAIL");
    EXPECT_CONTAINS(out, "FAIL  node 10 on can0: 1 failed, 1 warning, 1 inconclusive, 1 waived, 1 passed, 1 skipped\n");
    EXPECT_LACKS(out, "[sdo.read]");
    EXPECT_LACKS(out, "\033");
    EXPECT_CONTAINS(console_of(&report, (struct console_style){.verbose = true}), "pass: it is pass");
    EXPECT_CONTAINS(console_of(&report, (struct console_style){.colour = true}), "\033[1;31mFAIL\033[0m");
    report_free(&report);
}

static void skips_fold_by_their_reason(void)
{
    struct report report = {0};
    struct run *run = add_run(&report, RUN_FILE, "a.eds");
    add_result(run, "b.two", VERDICT_SKIP, place_of_object(0x6000));
    add_result(run, "a.one", VERDICT_SKIP, place_of_object(0x6000));
    add_result(run, "b.two", VERDICT_SKIP, place_of_object(0x6001));
    EXPECT_CONTAINS(console_of(&report, plain), "Not checked\n  - it is skip [a.one 6000, b.two (2)]\n\n");
    report_free(&report);
}

static void a_long_timeline_keeps_its_start_and_end(void)
{
    struct report report = {0};
    struct run *run = add_run(&report, RUN_TRAFFIC, "a.log");
    for (int i = 0; i < 100; i++) {
        *RUN_APPEND(run->timeline) = (struct timeline_event){.text = arena_format(&run->arena, "event %d.", i)};
    }
    EXPECT_CONTAINS(console_of(&report, plain), "event 19.\n  ... 40 more events");
    EXPECT_CONTAINS(console_of(&report, plain), "event 60.");
    EXPECT_LACKS(console_of(&report, plain), "event 59.");
    EXPECT_CONTAINS(console_of(&report, (struct console_style){.verbose = true}), "event 59.");
    report_free(&report);
}

static void the_conclusion_follows_the_worst_result(void)
{
    static const struct {
        enum verdict first;
        enum verdict second;
        bool strict;
        const char *obstacle;
        enum conclusion expected;
    } cases[] = {
        {VERDICT_PASS, VERDICT_SKIP, false, NULL, CONCLUSION_PASS},
        {VERDICT_SKIP, VERDICT_SKIP, false, NULL, CONCLUSION_NO_VERDICT},
        {VERDICT_PASS, VERDICT_WARN, false, NULL, CONCLUSION_PASS},
        {VERDICT_PASS, VERDICT_WARN, true, NULL, CONCLUSION_FAIL},
        {VERDICT_PASS, VERDICT_INCONCLUSIVE, false, NULL, CONCLUSION_NO_VERDICT},
        {VERDICT_FAIL, VERDICT_INCONCLUSIVE, false, NULL, CONCLUSION_FAIL},
        {VERDICT_PASS, VERDICT_PASS, false, "bus-off", CONCLUSION_NO_VERDICT},
        {VERDICT_PASS, VERDICT_FAIL, false, "bus-off", CONCLUSION_FAIL},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct report report = {.strict = cases[i].strict};
        struct run *run = add_run(&report, RUN_LIVE, "node");
        report.chapters.items[0].obstacle = cases[i].obstacle;
        add_result(run, "a.first", cases[i].first, (struct place){0});
        add_result(run, "a.second", cases[i].second, (struct place){0});
        EXPECT_THAT(report_conclusion(&report) == cases[i].expected, "case %zu", i);
        report_free(&report);
    }
    EXPECT_INT(report_conclusion(&(struct report){0}), CONCLUSION_NO_VERDICT);
}

static void hostile_text_cannot_steer_the_terminal(void)
{
    struct report report = {0};
    add_hostile_run(&report);
    const char *out = console_of(&report, (struct console_style){.verbose = true});
    EXPECT_CONTAINS(out, HOSTILE_AS_SHOWN);
    EXPECT_LACKS(out, "\033");
    EXPECT_LACKS(out, "\xE4");
    EXPECT_LACKS(out, "\xAE");
    EXPECT_LACKS(out, "[2J\n");
    report_free(&report);
}

const struct test_case test_cases[] = {
    TEST(a_finding_reads_like_a_compilers),        TEST(skips_fold_by_their_reason),
    TEST(a_long_timeline_keeps_its_start_and_end), TEST(the_conclusion_follows_the_worst_result),
    TEST(hostile_text_cannot_steer_the_terminal),  {0},
};
