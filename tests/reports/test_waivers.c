#include "conformance/waivers.h"
#include "tests/harness/harness.h"
#include "tests/reports/sample.h"

static const char *const paths[] = {"w.txt"};

static const struct check *check_at(size_t position)
{
    static const struct check checks[] = {{"sdo.limits"}, {"sdo.size"}};
    return position < COUNT_OF(checks) ? &checks[position] : NULL;
}

static struct waivers *waivers_of(const char *content)
{
    struct error error;
    write_file("w.txt", content);
    struct waivers *waivers = waivers_read(paths, 1, &error);
    REQUIRE(waivers != NULL);
    return waivers;
}

static void a_waiver_covers_its_check_and_place_only(void)
{
    static const struct {
        const char *line;
        enum verdict verdict;
        struct place place;
        bool covered;
    } cases[] = {
        {"sdo.limits 6005:00 why not", VERDICT_FAIL, {10, 0x6005, true, 0}, true},
        {"\xEF\xBB\xBF# note\r\nformat 1\r\n\r\n sdo.*\t600a:1  why not \r\n",
         VERDICT_WARN,
         {0, 0x600A, true, 1},
         true},
        {"sdo.limits 6005 why not", VERDICT_FAIL, {0, 0x6005, true, 3}, true},
        {"sdo.limits * node=10 why not", VERDICT_FAIL, {10, 0x6005}, true},
        {"sdo.limits - why not", VERDICT_FAIL, {10}, true},
        {"sdo.limits - why not", VERDICT_FAIL, {10, 0x6005}, false},
        {"sdo.limits * node=11 why not", VERDICT_FAIL, {10, 0x6005}, false},
        {"sdo.limits 6005:01 why not", VERDICT_FAIL, {0, 0x6005, true, 0}, false},
        {"sdo.limits 6005:00 why not", VERDICT_FAIL, {0, 0x6005}, false},
        {"sdo.limits 6006 why not", VERDICT_FAIL, {0, 0x6005}, false},
        {"sdo.size * why not", VERDICT_FAIL, {0, 0x6005}, false},
        {"sdo.limits * why not", VERDICT_INCONCLUSIVE, {0}, false},
        {"sdo.limits * why not", VERDICT_PASS, {0}, false},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct waivers *waivers = waivers_of(cases[i].line);
        struct run *run = run_create(RUN_LIVE, "node");
        const struct result *result = add_result(run, "sdo.limits", cases[i].verdict, cases[i].place);
        waivers_apply(waivers, run);
        waivers_free(waivers);
        EXPECT_THAT((result->waiver != NULL) == cases[i].covered, "case %zu", i);
        EXPECT_STRING(result->waiver != NULL ? result->waiver : "why not", "why not");
        run_free(run);
    }
}

static void a_malformed_file_is_refused_with_its_line(void)
{
    static const char *const cases[][2] = {
        {"format 2\n", "w.txt:1: waiver format '2' is unknown"},
        {"\nsdo.limits\n", "w.txt:2: write a waiver as CHECK OBJECT REASON"},
        {"sdo.limits known quirk\n", "not 'known'"},
        {"sdo.limits 6005:100 why\n", "not '6005:100'"},
        {"sdo.limits 6005: why\n", "not '6005:'"},
        {"sdo.limits 0000 why\n", "not '0000'"},
        {"sdo.limits 6005:00 \r\n", "w.txt:1: a waiver needs a reason"},
        {"sdo.limits * node=128 why\n", "w.txt:1: node= takes a number from 1 to 127"},
    };
    struct error error;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_file("w.txt", cases[i][0]);
        EXPECT(waivers_read(paths, 1, &error) == NULL);
        EXPECT_CONTAINS(error.message, cases[i][1]);
    }
    write_bytes("w.txt", "sdo.limits\0 * why", 17);
    EXPECT(waivers_read(paths, 1, &error) == NULL);
    EXPECT_CONTAINS(error.message, "UTF-8");
}

static void a_file_is_read_however_it_was_saved(void)
{
    static const char *const savings[] = {
        "tr '\\n' '\\r' <plain",
        "sed 's/$/\\r/' plain | iconv -t UTF-16",
        "iconv -t UTF-16BE plain",
        "iconv -t Windows-1252 plain",
        "sed 's/format 1/Format 1/; s/node=/Node=/' plain",
        "sed 's/ /\\xC2\\xA0/g' plain",
        "cat plain; printf '\\32'",
        "sed 's/^/\\xEF\\xBB\\xBF/' plain",
        "head -n 3 plain | head -c -1; printf '\\32\\xEF\\xBB\\xBFformat 1\\n'; tail -n 1 plain",
        "head -n 3 plain | iconv -t UTF-16; tail -n 1 plain | iconv -t UTF-16",
    };
    write_file("plain", "# Known\nformat 1\nsdo.limits 6005 zu gro\u00DF\nsdo.size * node=10 as agreed\n");
    for (size_t i = 0; i < COUNT_OF(savings); i++) {
        struct error error = {""};
        struct report report = {0};
        struct run *run = add_run(&report, RUN_LIVE, "node 10");
        const struct result *first = add_result(run, "sdo.limits", VERDICT_FAIL, place_of_object(0x6005));
        const struct result *second = add_result(run, "sdo.size", VERDICT_FAIL, (struct place){.node = 10});
        shell("{ %s; } >w.txt", savings[i]);
        struct waivers *waivers = waivers_read(paths, 1, &error);
        if (EXPECT_THAT(waivers != NULL, "%s: %s", savings[i], error.message)) {
            waivers_apply(waivers, run);
            EXPECT_STRING(first->waiver, "zu gro\u00DF");
            EXPECT_STRING(second->waiver, "as agreed");
        }
        report_free(&report);
        waivers_free(waivers);
    }
}

static void a_waiver_that_matches_nothing_warns_unless_its_check_was_left_out(void)
{
    static check_lister *const suites[] = {check_at, NULL};
    static const char *const chosen[] = {"sdo.limits"};
    struct waivers *waivers = waivers_of("sdo.limits 6005 old\nsdo.limts * typo\nsdo.size * not run\n");
    struct report report = {0};
    struct run *run = add_run(&report, RUN_FILE, "a.eds");
    run->selection = (struct selection){.only = chosen, .only_count = 1};
    waivers_report_unused(waivers, suites, run);
    const char *out = console_of(&report, (struct console_style){0});
    EXPECT_CONTAINS(out, "warn: the waiver at w.txt:1 (sdo.limits 6005) matches nothing");
    EXPECT_CONTAINS(out, "no check 'sdo.limts'; did you mean 'sdo.limits'?");
    EXPECT_LACKS(out, "w.txt:3");
    report_free(&report);
    waivers_free(waivers);
}

const struct test_case test_cases[] = {
    TEST(a_waiver_covers_its_check_and_place_only),
    TEST(a_malformed_file_is_refused_with_its_line),
    TEST(a_file_is_read_however_it_was_saved),
    TEST(a_waiver_that_matches_nothing_warns_unless_its_check_was_left_out),
    {0},
};
