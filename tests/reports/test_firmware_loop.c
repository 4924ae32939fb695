/* From one firmware version to the next: compare, --rerun, --require, --property and lists of checks. */
#include "tests/harness/harness.h"

#define STORED "$SOURCE_DIR/tests/compatibility/stored/"
#define FAULTY "cia420 check $SOURCE_DIR/examples/faulty-saw.eds"
#define GOOD "cia420 check $SOURCE_DIR/examples/saw.eds"
#define RESULT(check, verdict, rest) "{'check':'" check "','verdict':'" verdict "','message':'why'" rest "}"

static void write_report(const char *path, const char *results, double median)
{
    write_file("quoted",
               arena_format(test_arena(),
                            "{'format':1,'tool':'cia420','runs':[{'subject':'%s','kind':'traffic','results':[%s],"
                            "'timing':[{'name':'latency','node':4,'median_ms':%g}]}]}",
                            path, results, median));
    shell("tr \\' '\"' <quoted >%s", path);
}

static void compare_sorts_each_change(void)
{
    static const struct {
        const char *old;
        const char *new;
        int status;
        const char *text;
    } cases[] = {
        {RESULT("a.b", "pass", ""), RESULT("a.b", "fail", ",'node':4"), 1, "New failures\n  a.b node 4: why\n"},
        {RESULT("a.b", "warn", ""), RESULT("a.b", "fail", ""), 1,
         "1 new failure, 0 no longer run, 0 timings moved, 0 corrected"},
        {RESULT("a.b", "fail", ",'object':'6000'"), RESULT("a.b", "fail", ",'object':'6000','also_at':['6001']"), 1,
         "New failures\n  a.b 6001: why\n"},
        {RESULT("a.b", "fail", ""), RESULT("a.b", "fail", "") "," RESULT("a.b", "fail", ""), 1, "1 still failing"},
        {RESULT("a.b", "fail", ""), RESULT("a.b", "fail", ""), 0, "Still failing\n  a.b: why\n"},
        {RESULT("a.b", "fail", ""), RESULT("a.b", "pass", ""), 0, "Corrected\n  a.b: why\n"},
        {RESULT("a.b", "fail", ""), RESULT("a.b", "fail", ",'waiver':'known'"), 0, "0 corrected"},
        {RESULT("a.b", "fail", ""), RESULT("a.b", "skip", ""), 1, "1 no longer run, 0 timings moved, 0 corrected"},
        {RESULT("a.b", "pass", ""), RESULT("a.b", "inconclusive", ""), 1, "No longer run\n  a.b: why\n"},
        {RESULT("a.b", "pass", ""), RESULT("a.c", "pass", ""), 1,
         "a.b: it is not in the new report\n\nNewly run\n  a.c"},
        {RESULT("a.b", "pass", ""), RESULT("a.b", "warn", ""), 0, "New warnings"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_report("old", cases[i].old, 10);
        write_report("new", cases[i].new, 11.9);
        const struct outcome outcome = shell("cia420 compare old new");
        EXPECT_THAT(outcome.status == cases[i].status, "%s", cases[i].text);
        EXPECT_CONTAINS(outcome.out, cases[i].text);
    }
    write_report("new", cases[0].old, 12.1);
    EXPECT_CONTAINS(shell("cia420 compare old new").out, "node 4 latency, median: from 10.000 to 12.100 ms\n\nWORSE");
    EXPECT_INT(shell("cia420 compare old new --tolerance 25").status, 0);
    EXPECT_INT(shell("cia420 compare old new --time-tolerance 3ms").status, 0);
}

#define MARK(end, value) "{'name':'cut','to':" #end ",'unit':'ms','value':" #value "}"
#define PLOTTED(check, marks) RESULT(check, "pass", ",'plot':{'title':'step','marks':[" marks "]}")
#define SHARED_PLOT(marks) PLOTTED("a.b", marks) "," PLOTTED("a.c", marks)

static void a_time_in_a_shared_plot_moves_once(void)
{
    write_report("old", SHARED_PLOT(MARK(1, 30) "," MARK(2, 30)), 10);
    write_report("new", SHARED_PLOT(MARK(1, 60) "," MARK(2, 90)), 10);
    EXPECT_CONTAINS(shell("cia420 compare old new").out,
                    "\n  step: cut: from 30.000 to 60.000 ms\n  step: cut: from 30.000 to 90.000 ms\n\nWORSE");
    EXPECT_CONTAINS(shell("cia420 compare old new").out, " 2 timings ");
}

static void reports_of_the_released_version_open(void)
{
    EXPECT_CONTAINS(shell("iconv -t UTF-16 " STORED "test.json >wide; cia420 compare " STORED "test.json wide").out,
                    "NO WORSE  0 new failures, 0 no longer run, 0 timings moved, 0 corrected, 1 still failing");
    const struct outcome mended = shell(GOOD " --json new.json >log; cia420 compare " STORED "check.json new.json");
    EXPECT_CONTAINS(mended.out, "\n  profile.range 6005:00: ");
    EXPECT_CONTAINS(mended.out, " 0 still failing");
    const struct outcome again = shell("cia420 test --bus sim:saw --rerun " STORED "test.json");
    EXPECT_INT(again.status, 0);
    EXPECT_CONTAINS(again.out, "all checks except those of --only od.device-type\n");
}

static void bad_input_is_named_and_nothing_is_written(void)
{
    static const char *const cases[][2] = {
        {"cia420 compare cut " STORED "test.json", "cut:1: the report is cut off"},
        {"cia420 compare other other", "other: this is JSON, but not a report"},
        {"cia420 compare newer newer", "report format 2 needs a newer cia420"},
        {"cia420 compare damaged damaged", "damaged: the report is damaged"},
        {"cia420 compare " STORED "check.json " STORED "test.json", "two reports of the same command"},
        {"cia420 compare " STORED "check.json $SOURCE_DIR/examples/saw.eds", "saw.eds:1: this is not a JSON report"},
        {"cia420 compare " STORED "check.json missing", "missing: cannot open"},
        {GOOD " --html out --rerun cut", "the report is cut off"},
        {GOOD " --html out --rerun " STORED "test.json", "'check' has no check 'od.device-type'"},
        {GOOD " --html out --rerun good", "nothing to repeat"},
        {GOOD " --json good --rerun good", "would overwrite"},
        {GOOD " --html out --require profile.rnage", "did you mean 'profile.range'"},
        {GOOD " --html out --only profile.range,nothing", "--only 'nothing' matches no check"},
        {GOOD " --html out --only ,", "--only ',' matches no check"},
        {GOOD " --html out --property Order", "takes NAME=VALUE"},
        {GOOD " --html out --property =1", "takes NAME=VALUE"},
        {GOOD " --html out --property A=1 --property A=2", "gives 'A' twice"},
    };
    shell("head -c 3000 " STORED "test.json >cut; echo '{}' >other; sed 's/\"format\": 1/\"format\": 2/' " STORED
          "test.json >newer; sed 's/\"verdict\"/\"v\"/' " STORED "test.json >damaged; " GOOD " --json good");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome = shell("%s", cases[i][0]);
        EXPECT_THAT(outcome.status == 2 && outcome.out[0] == '\0', "%s", cases[i][0]);
        EXPECT_CONTAINS(outcome.err, cases[i][1]);
    }
    EXPECT_INT(shell("test -e out").status, 1);
}

static void a_printed_list_can_be_pasted(void)
{
    static const char *const lists[] = {"profile.range,eds.syntax", "'profile.range 6005:00, eds.syntax (3)'",
                                        "profile.range, eds.syntax"};
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        EXPECT_CONTAINS(shell(FAULTY " --only %s", lists[i]).out, "except those of --only profile.range, eds.syntax\n");
    }
    EXPECT_LACKS(shell(FAULTY " --skip eds.syntax,profile.range").out, "[profile.range]");
}

static void a_required_check_that_did_not_run_fails(void)
{
    static const char test[] = "cia420 test --bus sim:saw --read-only";
    const struct outcome skipped = shell("%s --require 'od.presence,store.save' --json r.json", test);
    EXPECT_INT(skipped.status, 1);
    EXPECT_CONTAINS(skipped.out, "fail: --require names this check, but it did not run: ");
    EXPECT_CONTAINS(skipped.out, "Failed checks: store.save\n");
    EXPECT_CONTAINS(read_file("r.json"), "\"required\": true");
    EXPECT_INT(shell("%s --require od.presence", test).status, 0);
    EXPECT_INT(shell("%s --require eds.syntax", test).status, 1);
    EXPECT_INT(shell(GOOD " --require 'profile.*' --skip profile.range").status, 0);
    EXPECT_INT(shell(GOOD " --require profile.range --skip profile.range").status, 1);
}

static void a_property_is_in_every_report(void)
{
    const struct outcome outcome =
        shell(GOOD " --property 'Order no=A=4711' --junit r.xml --html r.html --json r.json");
    EXPECT_CONTAINS(outcome.out, "\n  Order no  A=4711\n");
    EXPECT_CONTAINS(read_file("r.xml"), "<property name=\"Order no\" value=\"A=4711\"/>");
    EXPECT_CONTAINS(read_file("r.html"), "<dt>Order no</dt><dd>A=4711</dd>");
    EXPECT_CONTAINS(shell("tr -d ' \\n' <r.json").out, "{\"name\":\"Orderno\",\"value\":\"A=4711\"}");
}

const struct test_case test_cases[] = {
    TEST(compare_sorts_each_change),
    TEST(a_time_in_a_shared_plot_moves_once),
    TEST(reports_of_the_released_version_open),
    TEST(bad_input_is_named_and_nothing_is_written),
    TEST(a_printed_list_can_be_pasted),
    TEST(a_required_check_that_did_not_run_fails),
    TEST(a_property_is_in_every_report),
    {0},
};
