/* JSON, JUnit and HTML, each read back by a parser that is not ours. */
#include "tests/harness/harness.h"
#include "tests/reports/sample.h"

#include <math.h>

#define LOAD_JSON "import json\nreport = json.load(open('r.json', encoding='utf-8'))\nrun = report['runs'][0]\n"
#define LOAD_JUNIT "from junitparser import JUnitXml\nsuites = JUnitXml.fromfile('r.xml')\n"

static const char *html_query(const char *xpath)
{
    return shell("printf %%s \"$(xmllint --nonet --xpath '%s' r.html)\"", xpath).out;
}

static void json_has_the_documented_members(void)
{
    struct report report = {0};
    add_sample_run(&report);
    add_run(&report, RUN_TRAFFIC, "empty.log");
    save(&report, report_as_json, "r.json");
    EXPECT_STRING(python(LOAD_JSON "print(report['format'], report['conclusion'], run['subject'], run['profile'])\n"
                                   "for r in run['results']:\n"
                                   "    print(*(r.get(k, '-') for k in 'check verdict node object line'.split()))\n"
                                   "print(run['results'][2]['frames'])\n"
                                   "print(run['results'][4]['timing']['max_ms'], run['results'][5]['waiver'])\n"
                                   "print(run['summary'])\n"
                                   "print(report['runs'][1]['profile'], report['runs'][1]['conclusion'])\n"),
                  "1 fail node 10 on can0 saw\n"
                  "sdo.read pass 10 - -\n"
                  "pdo.period warn 10 - -\n"
                  "sdo.limits fail 10 6005:00 212\n"
                  "store.save skip - - -\n"
                  "pdo.latency inconclusive - - -\n"
                  "sdo.size fail - 1018 -\n"
                  "[{'time': 1.5, 'id': 1546, 'data': '4005600000000000', 'text': 'read 6005:00'}]\n"
                  "25 agreed with the customer\n"
                  "{'pass': 1, 'fail': 1, 'warn': 1, 'skip': 1, 'inconclusive': 1, 'waived': 1}\n"
                  "None no-verdict\n");
    report_free(&report);
}

static void junit_has_a_suite_per_group_and_a_state_per_verdict(void)
{
    struct report report = {0};
    add_sample_run(&report);
    save(&report, report_as_junit, "r.xml");
    EXPECT_STRING(python(LOAD_JUNIT
                         "print(suites.tests, suites.failures, suites.errors, suites.skipped)\n"
                         "for s in suites:\n"
                         "    print(s.name, s.tests, s.failures, s.errors, s.skipped, s.time)\n"
                         "    for c in s:\n"
                         "        print('', c.name, *(type(r).__name__ + ': ' + r.message for r in c.result))"),
                  "6 1 1 2\n"
                  "node 10 on can0.pdo 2 0 1 0 0.0\n"
                  " pdo.latency Error: it is inconclusive\n"
                  " pdo.period node 10\n"
                  "node 10 on can0.sdo 3 1 0 1 0.25\n"
                  " sdo.limits node 10 6005:00 Failure: it is fail\n"
                  " sdo.read node 10\n"
                  " sdo.size 1018 Skipped: waived (agreed with the customer): it is fail\n"
                  "node 10 on can0.store 1 0 0 1 0.0\n"
                  " store.save Skipped: it is skip\n");
    const char *failure = python(LOAD_JUNIT "print(list(list(suites)[1])[0].result[0].text)");
    EXPECT_CONTAINS(failure, "saw.eds:212: fail: object 6005:00: ");
    EXPECT_CONTAINS(failure, "expected: 0 to 10000\nobserved: 20000\n");
    EXPECT_CONTAINS(failure, "60A#4005600000000000  read 6005:00\nrepeat:   cia420 test --bus can0 --only sdo.limits");
    report.strict = true;
    save(&report, report_as_junit, "r.xml");
    EXPECT_STRING(python(LOAD_JUNIT "print(suites.failures)"), "2\n");
    report_free(&report);
}

static void junit_names_are_unique_and_no_verdict_is_an_error(void)
{
    static const char *const subjects[] = {"a.eds", "a_eds"};
    struct report report = {0};
    for (size_t i = 0; i < COUNT_OF(subjects); i++) {
        struct run *run = add_run(&report, RUN_FILE, subjects[i]);
        add_result(run, "eds.syntax", VERDICT_FAIL, (struct place){.line = 3});
        add_result(run, "eds.syntax", VERDICT_FAIL, (struct place){.line = 9});
    }
    add_run(&report, RUN_FILE, "gone.eds");
    report.chapters.items[2].obstacle = "cannot open";
    save(&report, report_as_junit, "r.xml");
    EXPECT_STRING(python(LOAD_JUNIT "for s in suites:\n"
                                    "    for c in s: print(c.classname, c.name, type(c.result[0]).__name__, sep='|')"),
                  "a_eds.eds|eds.syntax|Failure\na_eds.eds|eds.syntax #2|Failure\n"
                  "a_eds #2.eds|eds.syntax|Failure\na_eds #2.eds|eds.syntax #2|Failure\n"
                  "gone_eds.run|run.verdict|Error\n");
    report_free(&report);
}

static void html_puts_failures_first_with_their_evidence(void)
{
    struct report report = {0};
    add_sample_run(&report);
    save(&report, report_as_html, "r.html");
    EXPECT_STRING(html_query("string(//*[@class=\"conclusion\"])"), "FAIL");
    const char *first = html_query("string((//article)[1])");
    static const char *const parts[] = {"6005:00",      "0 to 10000",       "20000", "CiA 301, 7.2", "HighLimit=20000",
                                        "read 6005:00", "--only sdo.limits"};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        EXPECT_CONTAINS(first, parts[i]);
    }
    EXPECT_CONTAINS(html_query("string(//*[contains(@class, \"facts\")])"), "EDSsaw.edsVendor-ID00000ABCh");
    EXPECT_CONTAINS(html_query("string(//*[@class=\"omissions\"])"), "motion needs --allow-motion");
    EXPECT_CONTAINS(html_query("string(//*[@class=\"plots\"])"), "limit 20 ms");
    EXPECT_STRING(html_query("count(//*[@class=\"plots\"]//path[@stroke-width=5])"), "1");
    EXPECT_STRING(html_query("string(//*[@class=\"objects\"]//a/@href)"), "#result-0-2");
    EXPECT_STRING(html_query("count(//a[not(substring(@href, 2) = //@id)])"), "0");
    report_free(&report);
}

static void plots_survive_values_that_are_not_finite(void)
{
    static const double values[] = {NAN, INFINITY, -INFINITY, 1e308, -1e308, 0};
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        struct report report = {0};
        struct run *run = add_run(&report, RUN_TRAFFIC, "a.log");
        for (enum series_kind kind = SERIES_TIMING; kind <= SERIES_BIT; kind++) {
            struct series *series = run_add_series(run, kind, "odd", NULL);
            series->summary.count = 2;
            series_add(series, 0, values[i]);
            series_add(series, 0, -values[i]);
        }
        save(&report, report_as_html, "r.html");
        EXPECT_STRING(html_query("count(//svg)"), "2");
        EXPECT_STRING(html_query("count((//@d|//@x|//@y)[contains(., \"n\")])"), "0"); /* nan or inf */
        report_free(&report);
    }
}

static void hostile_text_stays_text(void)
{
    struct report report = {0};
    add_hostile_run(&report);
    add_hostile_run(&report);
    save(&report, report_as_json, "r.json");
    save(&report, report_as_junit, "r.xml");
    save(&report, report_as_html, "r.html");
    EXPECT_STRING(python(LOAD_JSON "print(run['results'][0]['message'], end='')"),
                  "=<script>alert(1)</script>]]>&\"'\x1B[2J\n\\xE4\\xE2\\x80\\xAE\\xE2\\x80\\xAC%s");
    EXPECT_STRING(python(LOAD_JUNIT "print(list(list(suites)[1])[1].result[0].message, end='')"), HOSTILE_AS_SHOWN);
    EXPECT_STRING(html_query("string((//article)[1]//pre)"), HOSTILE_AS_SHOWN);
    EXPECT_STRING(html_query("count(//script)"), "0");
    EXPECT_INT(shell("LC_ALL=C grep -P '[\\x1B\\xE4\\xAE]' r.json r.xml r.html").status, 1);
    report_free(&report);
}

const struct test_case test_cases[] = {
    TEST(json_has_the_documented_members),
    TEST(junit_has_a_suite_per_group_and_a_state_per_verdict),
    TEST(junit_names_are_unique_and_no_verdict_is_an_error),
    TEST(html_puts_failures_first_with_their_evidence),
    TEST(plots_survive_values_that_are_not_finite),
    TEST(hostile_text_stays_text),
    {0},
};
