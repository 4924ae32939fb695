/* The options that `check`, `test` and `analyze` share, through the program. */
#include "tests/harness/harness.h"

#include <string.h>

static void write_data_sheets(void)
{
    REQUIRE(shell("cia420 dictionary --profile saw --format eds >good.eds &&"
                  "sed '/^\\[6005\\]/,/^\\s*$/s/^HighLimit=.*/HighLimit=20000/' good.eds >bad.eds &&"
                  "sed '/^\\[6005\\]/,/^\\s*$/s/^AccessType=.*/AccessType=ro/' bad.eds >worse.eds")
                .status == 0);
}

static void a_waiver_keeps_a_known_fault_green_and_a_new_one_red(void)
{
    write_data_sheets();
    write_file("waivers.txt", "format 1\nprofile.range 6005:00 a faster saw\n");
    EXPECT_INT(shell("cia420 check bad.eds").status, 1);
    const struct outcome known = shell("cia420 check bad.eds --waive waivers.txt --strict");
    EXPECT_INT(known.status, 0);
    EXPECT_CONTAINS(known.out, "waived: object 6005:00: ");
    EXPECT_CONTAINS(known.out, "a faster saw");
    EXPECT_INT(shell("cia420 check worse.eds --waive waivers.txt").status, 1);
    const struct outcome mended = shell("cia420 check good.eds --waive waivers.txt");
    EXPECT_INT(mended.status, 0);
    EXPECT_CONTAINS(mended.out, "warn: the waiver at waivers.txt:2");
    EXPECT_CONTAINS(shell("cia420 check good.eds good.eds --waive waivers.txt").out, "\nwaivers.txt: warn:");
    EXPECT_INT(shell("cia420 check good.eds --waive waivers.txt --strict --skip waiver.unused").status, 0);
    EXPECT_INT(shell("cia420 check good.eds --waive waivers.txt --strict").status, 1);
    EXPECT_LACKS(shell("cia420 check good.eds bad.eds --waive waivers.txt").out, "waiver.unused");
}

/* Warnings of one kind fold into one finding. */
static void a_waiver_hides_no_other_object_of_its_finding(void)
{
    static const char check[] = "cia420 check two.eds --strict --only profile.range --waive first";
    shell("cia420 dictionary --profile corrugator --format eds | sed '/^\\[600Asub/,/^\\s*$/{/Limit=/d}' >two.eds");
    write_file("first", "profile.range 600A:01 known\n");
    write_file("second", "profile.range 600A:02 also known\n");
    const struct outcome one = shell("%s --json r.json --html r.html", check);
    EXPECT_INT(one.status, 1);
    EXPECT_CONTAINS(one.out, "also at:  600A:02\n");
    EXPECT_LACKS(one.out, "waiver.unused");
    EXPECT_CONTAINS(shell("tr -d ' \\n' <r.json").out, "\"also_at\":[\"600A:02\"]");
    EXPECT_CONTAINS(read_file("r.html"), "<tr class=\"marked warn\"><td class=\"code whole\">600A:02<");
    EXPECT_INT(shell("%s --waive second", check).status, 0);
}

static void a_dead_node_cannot_be_waived(void)
{
    write_file("waivers.txt", "node.alive - it does that\n");
    const struct outcome outcome = shell("cia420 test --bus sim:saw --fault dies --waive waivers.txt");
    EXPECT_INT(outcome.status, 1);
    EXPECT_CONTAINS(outcome.out, "waivers.txt:1 has no effect: a failure of node.alive");
}

static void a_report_overwrites_no_input_however_it_is_named(void)
{
    static const char *const commands[] = {
        "analyze - --html base.xml <base.xml",
        "test --bus sim:base.xml --junit base.xml",
        "test --bus sim:mine.xml --record base.xml",
        "check $SOURCE_DIR/examples/saw.eds --profile mine.xml --json base.xml",
        "analyze $SOURCE_DIR/examples/line.log --device 10=mine.xml --html link.xml",
    };
    static const char base[] = "<profile format='1' name='base' title='Base' source='A test' extends='saw'/>";
    write_file("base.xml", base);
    write_file("mine.xml", "<profile format='1' name='mine' title='Mine' source='A test' extends='base.xml'/>");
    shell("ln -s base.xml link.xml");
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        const struct outcome outcome = shell("cia420 %s", commands[i]);
        EXPECT_THAT(outcome.status == 2, "%s", commands[i]);
        EXPECT_CONTAINS(outcome.err, "would overwrite an input file");
        EXPECT_STRING(read_file("base.xml"), base);
    }
}

static void a_lack_of_room_is_found_before_the_run(void)
{
    const struct outcome outcome =
        shell("mkdir out; ulimit -f 8; cia420 test --bus sim:saw --html out/r.html --record out/log");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "out/r.html: cannot write the report: File too large");
    EXPECT_STRING(shell("ls -A out").out, "");
}

static void a_table_is_read_however_it_was_saved(void)
{
    write_file("plain", "<?xml version='1.0' encoding='UTF-16'?>\r"
                        "<profile\u00A0format='1' name='mine' title='Mine' source='A test' extends='saw'/>\x1A");
    EXPECT_CONTAINS(
        shell("iconv -t UTF-16 plain >t.xml; echo '(1.0) can0 18A#010000000000' | cia420 decode - --device 10=t.xml")
            .out,
        "ready");
}

static void a_recording_overwrites_no_input(void)
{
    static const char *const commands[] = {"test --bus sim:saw --eds sheet", "sdo read 1000 --bus sim:saw --eds sheet",
                                           "decode --bus sim:saw --duration 1 --device 10=sheet"};
    write_data_sheets();
    shell("cp good.eds sheet; ln sheet twin");
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        const struct outcome outcome = shell("cia420 %s --record twin", commands[i]);
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.err, "--record twin would overwrite the file of --");
    }
    EXPECT_INT(shell("cmp sheet good.eds").status, 0);
    EXPECT_INT(shell("cia420 check good.eds --json /dev/null --html /dev/null").status, 0);
}

static void a_reader_that_has_quit_costs_no_file(void)
{
    write_data_sheets();
    shell("mkfifo pipe; exec 3<>pipe 4>pipe 3<&-; cia420 check good.eds --junit - --html r.html >&4");
    EXPECT_CONTAINS(read_file("r.html"), "</html>");
}

static void a_doomed_invocation_is_refused_before_any_work(void)
{
    static const char *const cases[][2] = {
        {"--html gone/r.html", "gone/r.html: cannot write the report: No such file or directory"},
        {"--json ./input", "would overwrite an input file"},
        {"--json link", "would overwrite an input file"},
        {"--html *.eds", "--html bad.eds would overwrite an input file"},
        {"--html r --junit ./r", "--junit ./r would overwrite the file of --html"},
        {"--waive none.txt --json none.txt", "would overwrite the file of --waive"},
        {"--json - --junit /dev/stdout", "only one report can go to standard output"},
        {"--waive gone.txt", "gone.txt: cannot open"},
        {"--only profile.rnage", "did you mean 'profile.range'?"},
        {"--skip profile", "did you mean 'profile.*'?"},
    };
    write_data_sheets();
    shell("cp good.eds input; ln -s input link; touch none.txt");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome = shell("cia420 check input %s", cases[i][0]);
        EXPECT_THAT(outcome.status == 2 && outcome.out[0] == '\0', "%s", cases[i][0]);
        EXPECT_CONTAINS(outcome.err, cases[i][1]);
    }
    EXPECT_INT(shell("cmp input good.eds && test ! -e r").status, 0);
}

static void a_report_on_standard_output_moves_the_console_aside(void)
{
    static const char *const ways[] = {"-", "/dev/stdout", "/dev/stdout | cat", ">(cat) >/dev/null; wait $!"};
    write_data_sheets();
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        const struct outcome outcome = shell("cia420 check good.eds --json %s", ways[i]);
        EXPECT_THAT(strncmp(outcome.out, "{\n  \"format\": 1,", 16) == 0, "%s", ways[i]);
        EXPECT_LACKS(outcome.out, "PASS");
    }
    EXPECT_CONTAINS(shell("cia420 check good.eds --json -").err, "PASS  good.eds");
}

static void what_could_not_be_judged_or_written_is_no_verdict(void)
{
    write_data_sheets();
    EXPECT_INT(shell("cia420 check good.eds gone.eds --junit r.xml --html r.html").status, 2);
    EXPECT_CONTAINS(read_file("r.xml"), "<error message=\"gone.eds: cannot open");
    EXPECT_CONTAINS(read_file("r.html"), "<title>NO VERDICT");
    EXPECT_CONTAINS(read_file("r.html"), shell("sha256sum good.eds | head -c 64").out);
    EXPECT_INT(shell("cia420 check bad.eds gone.eds").status, 1);
    const struct outcome nothing = shell("cia420 check good.eds --skip '*'");
    EXPECT_INT(nothing.status, 2);
    EXPECT_CONTAINS(nothing.out, "nothing was checked");
    const struct outcome full = shell("cia420 check good.eds --json /dev/full");
    EXPECT_INT(full.status, 2);
    EXPECT_CONTAINS(full.err, "No space left on device");
}

static void the_repeat_command_repeats(void)
{
    write_data_sheets();
    shell("cp worse.eds ./\"-it's \\$(bad).eds\"; cia420 check --junit r.xml --skip 'eds.*' -- -it*");
    const struct outcome again =
        shell("eval \"$(xmllint --xpath 'string(//testcase[starts-with(@name, \"profile.range\")])' r.xml |"
              "sed -n 's/^repeat: *//p')\"");
    EXPECT_INT(again.status, 1);
    EXPECT_CONTAINS(again.out, "[profile.range]");
    EXPECT_LACKS(again.out, "[profile.access]");
}

static void colour_and_progress_need_a_terminal(void)
{
    write_data_sheets();
    static const char on_terminal[] = "script --quiet --command 'cia420 check bad.eds' /dev/null";
    EXPECT_CONTAINS(shell("NO_COLOR= TERM=xterm %s", on_terminal).out, "\033[1;31mFAIL");
    const char *colourless = shell("NO_COLOR=1 TERM=xterm %s", on_terminal).out;
    EXPECT_LACKS(colourless, "\033[1");
    EXPECT_CONTAINS(colourless, "/1] bad.eds");
    EXPECT_LACKS(shell("TERM=dumb %s", on_terminal).out, "\033");
    EXPECT_LACKS(shell("TERM=xterm cia420 check bad.eds 2>&1").out, "\033");
}

const struct test_case test_cases[] = {
    TEST(a_waiver_keeps_a_known_fault_green_and_a_new_one_red),
    TEST(a_waiver_hides_no_other_object_of_its_finding),
    TEST(a_dead_node_cannot_be_waived),
    TEST(a_recording_overwrites_no_input),
    TEST(a_report_overwrites_no_input_however_it_is_named),
    TEST(a_lack_of_room_is_found_before_the_run),
    TEST(a_table_is_read_however_it_was_saved),
    TEST(a_reader_that_has_quit_costs_no_file),
    TEST(a_doomed_invocation_is_refused_before_any_work),
    TEST(a_report_on_standard_output_moves_the_console_aside),
    TEST(what_could_not_be_judged_or_written_is_no_verdict),
    TEST(the_repeat_command_repeats),
    TEST(colour_and_progress_need_a_terminal),
    {0},
};
