/* `test --allow-run` on the simulated machines. */
#include "tests/conformance/live/safety_rig.h"
#include "tests/harness/harness.h"

#include <string.h>

static const char *const machine_patterns[] = {"behaviour.saw-*", "behaviour.drive-*"};

static struct rig *open_machine(const char *profile, const char *fault)
{
    struct rig *rig = rig_open(profile, fault);
    rig->settings.allow.run = rig->settings.allow.reverse = rig->settings.allow.profile_is_named = true;
    rig->run->selection = (struct selection){machine_patterns, COUNT_OF(machine_patterns)};
    return rig;
}

/* Those with that verdict, without their group. Checks that do not apply are left out. */
static const char *ids_with(const struct run *run, enum verdict verdict)
{
    const char *ids = "";
    const struct check *last = NULL;
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        if (result->verdict == verdict && !result->does_not_apply && result->check != last) {
            ids =
                arena_format(test_arena(), "%s%s%s", ids, last != NULL ? " " : "", strchr(result->check->id, '.') + 1);
            last = result->check;
        }
    }
    return ids;
}

struct expected_run {
    const char *profile;
    const char *fault;
    const char *failed; /* NULL for any */
    const char *warned;
    const char *untested;
    const char *advice; /* in the reason of each that was not tested */
};

static void expect_runs(const struct expected_run *rows, size_t count)
{
    for (const struct expected_run *row = rows; row < rows + count; row++) {
        struct rig *rig = open_machine(row->profile, row->fault);
        rig_run(rig);
        const char *wanted[VERDICT_COUNT] = {[VERDICT_FAIL] = row->failed,
                                             [VERDICT_WARN] = row->warned,
                                             [VERDICT_SKIP] = row->untested,
                                             [VERDICT_INCONCLUSIVE] = ""};
        for (int verdict = 0; verdict < VERDICT_COUNT; verdict++) {
            const char *ids = ids_with(rig->run, (enum verdict)verdict);
            EXPECT_THAT(wanted[verdict] == NULL || strcmp(ids, wanted[verdict]) == 0, "sim:%s --fault %s: %s: %s",
                        row->profile, row->fault != NULL ? row->fault : "(none)", verdict_name((enum verdict)verdict),
                        ids);
        }
        for (size_t i = 0; i < rig->run->results.count && row->advice != NULL; i++) {
            const struct result *result = rig->run->results.items[i];
            if (result->verdict == VERDICT_SKIP && !result->does_not_apply) {
                EXPECT_CONTAINS(result->message, row->advice);
            }
        }
        rig_close(rig);
    }
}

#define SAW_LENGTHS \
    "saw-counting saw-cut-due saw-piece-length saw-new-length saw-counter-rate saw-length-rate saw-grooves"
#define WHOLE_SAW "saw-manual-cut saw-status " SAW_LENGTHS " saw-stop saw-program-off"
#define WHOLE_DRIVE "drive-start drive-speed drive-product-speed drive-stop drive-held-stop"

static const struct expected_run faulty_machines[] = {
    {"saw", "saw-never-cuts", "saw-cut-due", ""},
    {"saw", "saw-cuts-while-off", "saw-program-off", ""},
    {"saw", "saw-length-stuck", "saw-counting", ""},
    {"saw", "saw-length-times-ten", "saw-cut-due", ""},
    {"saw", "saw-length-tenth", "", "saw-piece-length"},
    {"saw", "saw-late-cut", "", "saw-piece-length"},
    {"saw", "saw-rising-edge-only", "saw-cut-due saw-new-length", ""},
    {"saw", "saw-ignores-new-length", "saw-cut-due saw-new-length", ""},
    {"saw", "saw-length-without-edge", "", "saw-piece-length saw-new-length"},
    {"saw", "saw-length-at-once", "saw-new-length", ""},
    {"saw", "saw-ignores-manual-cut", "saw-manual-cut", "", ""},
    {"saw", "saw-ignores-stop", "", "saw-stop", ""},
    {"saw", "saw-not-ready-in-cut", "saw-status", ""},
    {"saw", "saw-cuts-under-fault", "saw-status", ""},
    {"saw", "saw-cuts-while-disabled", "saw-status", ""},
    {"saw", "saw-counter-fast", "saw-counter-rate", "saw-piece-length"},
    {"saw", "saw-length-fast", "", "saw-piece-length saw-length-rate"},
    {"saw", "saw-wrong-speed", "saw-counter-rate", "saw-length-rate"},
    {"saw", "saw-ignores-grooves", "", "saw-grooves"},
    {"saw", "machine-reacts-late", "", "saw-manual-cut saw-new-length saw-stop"},
    {"corrugator", "drive-ignores-start", "drive-start", ""},
    {"corrugator", "drive-ignores-stop", "drive-stop", ""},
    {"corrugator", "drive-starts-against-stop", "drive-held-stop", "", ""},
    {"corrugator", "drive-alarm-prevents-start", "drive-start", ""},
    {"corrugator", "drive-runs-under-fault", "drive-stop", ""},
    {"corrugator", "drive-too-slow", "", "drive-speed"},
    {"corrugator", "drive-ignores-direction", "", "drive-speed"},
    {"corrugator", "drive-wrong-product-speed", "", "drive-product-speed"},
    {"corrugator", "machine-reacts-late", "", "drive-start"},
};

static void each_fault_of_a_machine_is_found(void)
{
    expect_runs(faulty_machines, COUNT_OF(faulty_machines));
}

static void each_check_of_a_machine_has_a_fault(void)
{
    const struct selection machine = {machine_patterns, COUNT_OF(machine_patterns)};
    const struct check *check = NULL;
    for (size_t i = 0; (check = live_check_at(i)) != NULL; i++) {
        bool has_fault = !selection_includes(&machine, check->id);
        for (const struct expected_run *row = faulty_machines; row < faulty_machines + COUNT_OF(faulty_machines);
             row++) {
            has_fault |= strstr(verdict_of_breach(check->basis) == VERDICT_FAIL ? row->failed : row->warned,
                                strchr(check->id, '.') + 1) != NULL;
        }
        EXPECT_THAT(has_fault, "%s has no fault", check->id);
    }
}

static void legal_machines_pass_everything(void)
{
    static const struct expected_run rows[] = {
        {"saw", NULL, "", "", ""},
        {"saw", "machine-alarm", "", "", ""},
        {"saw", "saw-without-grooves", "", "", ""},
        {"saw", "saw-counter-wraps", "", "", ""},
        {"saw", "sync-window", "", "", ""},
        {"corrugator", NULL, "", "", ""},
        {"corrugator", "machine-alarm", "", "", ""},
        {"corrugator", "drive-swapped-order", "", "", ""},
        {"corrugator", "drive-one-way", "", "", ""},
        {"corrugator", "drive-slow-ramp", "", "", ""},
        {"corrugator", "drive-ramps-down", "", "", ""},
    };
    expect_runs(rows, COUNT_OF(rows));
}

static void a_machine_that_cannot_run_is_not_tested_and_the_user_learns_what_to_do(void)
{
    static const struct expected_run rows[] = {
        {"saw", "saw-no-product", "", "", SAW_LENGTHS " saw-program-off", "turn its measuring wheel"},
        {"saw", "saw-not-enabled", "", "", WHOLE_SAW, "enable it at the saw"},
        {"saw", "machine-in-fault", "", "", WHOLE_SAW, "clear it at the machine"},
        {"saw", "machine-trips", "", "", NULL, "clear it at the machine"},
        {"corrugator", "drive-not-ready", "", "", WHOLE_DRIVE, "make it ready at the machine"},
        {"corrugator", "machine-trips", "", "", "drive-speed drive-stop drive-held-stop", "clear it at the machine"},
        {"corrugator-3.0", NULL, "", "", WHOLE_DRIVE, "define the bit in a table"},
        {"coextruder-simple", NULL, "", "", NULL, "define the bit in a table"},
        {"puller", NULL, "", "", NULL, "state them in a table"},
    };
    expect_runs(rows, COUNT_OF(rows));
}

static void nothing_is_commanded_without_leave(void)
{
    static const char *const cases[][2] = {{"saw --allow-motion", "needs --allow-run"},
                                           {"corrugator --profile corrugator", "needs --allow-run"},
                                           {"corrugator --allow-run", "--profile corrugator"},
                                           {"saw --allow-run --fault machine-in-fault", "reports a fault"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        shell(
            "rm -f run.log; cia420 test --bus sim:%s --only 'behaviour.saw-*,behaviour.drive-*' --record run.log >out",
            cases[i][0]);
        const char *line = shell("tail -2 out | head -1").out;
        EXPECT_CONTAINS(line, "The machine's behaviour was not tested");
        EXPECT_CONTAINS(line, cases[i][1]);
        EXPECT_STRING(shell("grep -E ' (60A#2.206000|20A#)' run.log | grep -vcE ' (60A#2.206000|20A#)0000'").out,
                      "0\n");
    }
}

/* The control word and the set speed, each time that they change. */
static void a_drive_gets_a_speed_only_after_its_stop_is_proven_and_only_as_allowed(void)
{
    static const char *const cases[][2] = {
        {"", "00000000 02000000 00000000 01000000 00000000 02000000 00000000 0000E803 0100E803 01000000 03000000 "
             "01000000 00000000 "},
        {"--fault drive-swapped-order --allow-reverse --run-speed 2.5%",
         "00000000 02000000 00000000 01000000 00000000 02000000 00000000 01000000 00000000 000006FF 00000000 0000FA00 "
         "0200FA00 02000000 03000000 02000000 00000000 "}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome =
            shell("rm -f run.log; cia420 test --bus sim:corrugator --profile corrugator --allow-run --record run.log "
                  "--only 'behaviour.drive-*' --verbose %s",
                  cases[i][0]);
        EXPECT_INT(strstr(outcome.out, "forwards only") != NULL, i == 0);
        EXPECT_STRING(shell("sed -n 's/.* 20A#\\(.\\{8\\}\\).*/\\1/p' run.log | uniq | tr '\\n' ' '").out, cases[i][1]);
    }
}

/* The reported speed is made ten times as high. */
static void run_away(void *context, const struct frame *frame)
{
    if (frame->id == 0x18A) {
        put_le(((struct frame *)frame)->data + 2, 2, get_le(frame->data + 2, 2) * 10);
    }
    rig_note(context, frame);
}

static void a_drive_that_runs_away_is_stopped_at_once(void)
{
    struct rig *rig = open_machine("corrugator", NULL);
    rig->bus->tap = (struct frame_sink){run_away, &rig->traffic};
    EXPECT(rig_run(rig));
    EXPECT_CONTAINS(rig_result(rig, "behaviour.drive-speed")->message, "stopped at once");
    EXPECT_INT(rig_get(rig, 0x6030, 0) & 1, 0);
    EXPECT(rig->run->duration < 5 * SECOND);
    rig_close(rig);
}

/* Hides the status word for 400 ms of the wait for the first cut by length. */
static void hide_status(void *context, const struct frame *frame)
{
    const struct traffic *traffic = context;
    if (frame->id == 0x18A && traffic->syncs >= 700 && traffic->syncs < 720) {
        ((struct frame *)frame)->id = 0x6D0;
    }
    rig_note(context, frame);
}

static void a_gap_in_the_status_words_hides_no_missing_cut(void)
{
    struct rig *rig = open_machine("saw", "saw-never-cuts");
    rig->bus->tap = (struct frame_sink){hide_status, &rig->traffic};
    EXPECT(rig_run(rig));
    EXPECT(rig_result(rig, "behaviour.saw-cut-due")->verdict != VERDICT_SKIP);
    EXPECT(rig_result(rig, "behaviour.saw-cut-due")->verdict != VERDICT_PASS);
    EXPECT_CONTAINS(rig_result(rig, "behaviour.saw-piece-length")->message, "while the status word was missing");
    rig_close(rig);
}

static const char *marks_of(const struct rig *rig, const char *id)
{
    const struct plot *plot = rig_result(rig, id)->plot;
    const char *marks = "";
    REQUIRE(plot != NULL);
    for (const struct plot_mark *mark = plot->marks; mark != NULL; mark = mark->next) {
        marks = arena_format(test_arena(), "%s%s%s %.0f; ", marks, mark->is_breach ? "!" : "", mark->name, mark->value);
    }
    return marks;
}

static void a_result_has_its_plot_and_its_clause(void)
{
    struct rig *rig = open_machine("saw", NULL);
    EXPECT(rig_run(rig));
    EXPECT(rig->run->duration < 35 * SECOND);
    EXPECT_CONTAINS(marks_of(rig, "behaviour.saw-manual-cut"), "the cut begins");
    EXPECT_CONTAINS(marks_of(rig, "behaviour.saw-stop"), "the cut ends");
    EXPECT_CONTAINS(marks_of(rig, "behaviour.saw-new-length"), "piece of 600 mm 600; ");
    EXPECT_CONTAINS(marks_of(rig, "behaviour.saw-new-length"), "piece of 900 mm 900; ");
    EXPECT_STRING(rig_result(rig, "behaviour.saw-stop")->plot->lanes->series.name, "program_on");
    EXPECT_STRING(rig_result(rig, "behaviour.saw-counter-rate")->clause, "CiA 420-4, 6.1, 6.4 and 6.9");
    EXPECT(rig_result(rig, "behaviour.drive-start")->does_not_apply);
    EXPECT(rig_result(rig, "behaviour.drive-start")->clause == NULL);
    rig_close(rig);
    rig = open_machine("saw", "saw-cuts-while-off");
    EXPECT(rig_run(rig));
    EXPECT_CONTAINS(marks_of(rig, "behaviour.saw-program-off"), "!");
    rig_close(rig);
    rig = open_machine("coextruder-simple", NULL);
    rig_run(rig);
    EXPECT_STRING(rig_result(rig, "behaviour.drive-start")->clause, "CiA 420-5, 6.15 and 6.16");
    rig_close(rig);
}

static void a_slow_line_is_announced_first(void)
{
    const char *command = "cia420 test --bus sim:saw --allow-run --only behaviour.saw-manual-cut";
    EXPECT_STRING(shell("%s", command).err, "");
    write_file("long.xml",
               "<profile format='1' name='long' extends='saw'><variable index='6004' example='60000'/></profile>");
    const struct outcome outcome = shell("cia420 test --bus sim:long.xml --allow-run --only 'behaviour.saw-*'");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.err, "at 18 m/min and 7200 mm a piece, the cutting test takes about 6 minutes");
    EXPECT_LACKS(outcome.out, "not tested");
}

const struct test_case test_cases[] = {
    TEST(each_fault_of_a_machine_is_found),
    TEST(each_check_of_a_machine_has_a_fault),
    TEST(legal_machines_pass_everything),
    TEST(a_machine_that_cannot_run_is_not_tested_and_the_user_learns_what_to_do),
    TEST(nothing_is_commanded_without_leave),
    TEST(a_drive_gets_a_speed_only_after_its_stop_is_proven_and_only_as_allowed),
    TEST(a_drive_that_runs_away_is_stopped_at_once),
    TEST(a_gap_in_the_status_words_hides_no_missing_cut),
    TEST(a_result_has_its_plot_and_its_clause),
    TEST(a_slow_line_is_announced_first),
    {0},
};
