/* What a customer reads first: whose fault a finding is, which clauses were tested, and how the machine reacted. */
#include "tests/harness/harness.h"
#include "tests/reports/sample.h"

#include <string.h>

static const char *query(const struct report *report, const char *expression)
{
    save(report, report_as_json, "r.json");
    return python(
        arena_format(test_arena(), "import json\nrun = json.load(open('r.json'))['runs'][0]\nprint(%s)", expression));
}

static void each_report_names_party_and_basis(void)
{
    struct report report = {0};
    struct run *run = add_run(&report, RUN_TRAFFIC, "line.log");
    add_result(run, "traffic.range", VERDICT_FAIL, (struct place){41, 0x6002, true})->party = PARTY_MASTER;
    add_result(run, "traffic.emcy", VERDICT_WARN, (struct place){41})->basis = BASIS_ADVICE;
    add_result(run, "traffic.heartbeat", VERDICT_FAIL, (struct place){7});
    add_result(run, "traffic.bus-load", VERDICT_WARN, (struct place){0})->party = PARTY_BUS;
    const char *console = console_of(&report, (struct console_style){0});
    EXPECT_CONTAINS(console, "\nmaster: fail: node 41: object 6002:00: it is fail (CiA 301, 7.2)");
    EXPECT_CONTAINS(console, "\nnode 41: warn: it is warn (advice; CiA 301, 7.2)");
    EXPECT_CONTAINS(console, "\nBy party: node 7 (1 failed, 0 warnings); node 41 (0 failed, 1 warning); "
                             "master (1 failed, 0 warnings); bus (0 failed, 1 warning)\nFAIL");
    save(&report, report_as_junit, "r.xml");
    EXPECT_CONTAINS(read_file("r.xml"), "message=\"master: it is fail\"");
    EXPECT_CONTAINS(read_file("r.xml"), "basis:    advice\nparty:    device\n");
    save(&report, report_as_html, "r.html");
    EXPECT_CONTAINS(read_file("r.html"), "<h4>master: ");
    EXPECT_CONTAINS(read_file("r.html"), "<dt>Basis</dt><dd>This is advice");
    EXPECT_STRING(query(&report, "run['parties'][2]"),
                  "{'party': 'master', 'fail': 1, 'warn': 0, 'inconclusive': 0}\n");
    report_free(&report);
}

static struct result *add_citing(struct run *run, const char *id, enum verdict verdict, const char *clause)
{
    struct result *result = add_result(run, id, verdict, (struct place){0});
    result->clause = clause;
    return result;
}

static void a_clause_passes_only_as_far_as_it_was_tested(void)
{
    static const char results[] = "*[c['result'] for c in run['clauses']]";
    static const char *const clauses[] = {"CiA 420-4, 6.1", "CiA 420-4, 6.2", "CiA 420-4, 6.3", "CiA 420-4, 6.9",
                                          "CiA 420-4, 6.15"};
    struct report report = {0};
    struct run *run = add_run(&report, RUN_LIVE, "node 10");
    for (size_t i = 0; i < COUNT_OF(clauses); i++) {
        *RUN_APPEND(run->clauses) = (struct profile_clause){clauses[i], (uint16_t)(0x6000 + i), "An object"};
        RUN_APPEND(run->objects)->place = place_of_object(i == 3 ? 0x1000 : (uint16_t)(0x6000 + i));
    }
    add_result(run, "od.presence", VERDICT_PASS, (struct place){0});
    add_result(run, "od.range", VERDICT_FAIL, place_of_entry(0x6001, 0));
    add_citing(run, "behaviour.cut", VERDICT_SKIP, "CiA 420-4, 6.3 and 6.15; CiA 301, 6.1");
    add_citing(run, "behaviour.other", VERDICT_SKIP, "CiA 420-4, 7")->does_not_apply = true;
    add_citing(run, "behaviour.last", VERDICT_SKIP, "CiA 420-4, 8");
    EXPECT_STRING(query(&report, results),
                  "passed failed partly-tested does-not-apply partly-tested does-not-apply not-tested\n");
    EXPECT_STRING(query(&report, "[r['check'] for r in run['results'] if r.get('does_not_apply')]"),
                  "['behaviour.other']\n");
    const char *console = console_of(&report, (struct console_style){0});
    EXPECT_CONTAINS(console, "Not checked\n  - it is skip [behaviour.cut, behaviour.last]\n");
    save(&report, report_as_html, "r.html");
    const char *page = read_file("r.html");
    EXPECT(strstr(page, "<h3>Failed") < strstr(page, "<h3>Clauses") &&
           strstr(page, "<h3>Clauses") < strstr(page, "<h3>Not checked"));
    run->selection = (struct selection){(const char *[]){"od.range"}, 1};
    EXPECT_CONTAINS(query(&report, results), "not-tested failed not-tested not-tested not-tested");
    report_free(&report);
}

static void the_last_lines_say_that_behaviour_was_not_tested(void)
{
    static const struct check cut = {"behaviour.cut", "It cuts", "CiA 420-4", NEEDS_RUN};
    static const struct check stop = {"behaviour.stop", "It stops", "CiA 420-4", NEEDS_RUN};
    struct report report = {0};
    struct run *run = add_run(&report, RUN_LIVE, "node 10");
    add_result(run, "sdo.read", VERDICT_PASS, (struct place){0});
    struct result *skip = run_report(run, &cut, VERDICT_SKIP, (struct place){0}, "it needs --allow-run");
    EXPECT_CONTAINS(console_of(&report, (struct console_style){0}),
                    "\nThe machine's behaviour was not tested: it needs --allow-run.\nPASS");
    run_report(run, &stop, VERDICT_PASS, (struct place){0}, "it stops");
    EXPECT_CONTAINS(console_of(&report, (struct console_style){0}), "\nPart of the machine's behaviour was not");
    skip->does_not_apply = true;
    EXPECT_LACKS(console_of(&report, (struct console_style){0}), "behaviour was not");
    report_free(&report);
}

static void a_plot_keeps_edges_and_measurements(void)
{
    struct report report = {0};
    struct run *run = add_run(&report, RUN_LIVE, "node 10");
    struct plot *plot = plot_create(&run->arena, "A manual cut");
    struct plot_lane *command = plot_add_lane(plot, "manual_cut", NULL, true);
    struct plot_lane *cutting = plot_add_lane(plot, "cutting", NULL, false);
    struct plot_lane *length = plot_add_lane(plot, "length", "mm", false);
    plot_add_lane(plot, "never sent", NULL, false);
    for (int64_t time = 0; time <= 2000; time++) {
        plot_sample(command, SECOND + time * MILLISECOND, time >= 500 && time < 650);
        plot_sample(cutting, SECOND + time * MILLISECOND, time >= 543 && time < 1400);
        plot_sample(length, SECOND + time * MILLISECOND, (double)((time + 1457) % 2000) / 4);
    }
    plot_add_mark(plot, (struct plot_mark){1500 * MILLISECOND, 1543 * MILLISECOND, "cut begins", 43, "ms"});
    plot_add_mark(plot, (struct plot_mark){1543 * MILLISECOND, 1543 * MILLISECOND, "cut length", 499.75, "mm", true});
    add_result(run, "behaviour.cut", VERDICT_PASS, (struct place){0})->plot = plot;
    add_result(run, "behaviour.length", VERDICT_PASS, (struct place){0})->plot = plot;
    EXPECT_STRING(query(&report, "run['results'][0]['plot']['lanes'][1]['points']"),
                  "[[0.0, 0, 0], [0.543, 1, 1], [1.4, 0, 0]]\n");
    EXPECT_STRING(query(&report, "run['results'][0]['plot']['marks'][0]"),
                  "{'name': 'cut begins', 'from': 0.5, 'to': 0.543, 'value': 43, 'unit': 'ms'}\n");
    save(&report, report_as_html, "r.html");
    EXPECT_STRING(shell("grep -o '>43 ms<\\|>499.75 mm<\\|>manual_cut<' r.html | uniq | tr -d '\\n'").out,
                  ">manual_cut<>499.75 mm<>43 ms<>499.75 mm<");
    report_free(&report);
}

static void the_report_is_headed_by_the_product(void)
{
    shell("cia420 test --bus sim:saw --read-only --html live.html; cia420 check $SOURCE_DIR/examples/saw.eds --html "
          "file.html");
    EXPECT_CONTAINS(read_file("live.html"), "<h1>Example saw: CiA 420");
    EXPECT_CONTAINS(read_file("file.html"), "<title>PASS: Example saw - ");
    EXPECT_CONTAINS(read_file("live.html"), "<tr class=\"pass\"><td>CiA 420-4, 6.5</td>");
    EXPECT_CONTAINS(read_file("live.html"), "<tr class=\"untested\"><td>CiA 420-4, 6.1</td>"); /* the counter's rate */
    EXPECT_CONTAINS(read_file("live.html"), "<tr class=\"untested\"><td>CiA 420-4, 6.15</td>");
    EXPECT_CONTAINS(read_file("file.html"), "<tr class=\"pass\"><td>CiA 420-4, 6.1</td>");
}

const struct test_case test_cases[] = {
    TEST(each_report_names_party_and_basis),
    TEST(a_clause_passes_only_as_far_as_it_was_tested),
    TEST(the_last_lines_say_that_behaviour_was_not_tested),
    TEST(a_plot_keeps_edges_and_measurements),
    TEST(the_report_is_headed_by_the_product),
    {0},
};
