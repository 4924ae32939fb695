/* One cause gives one finding, which says how the node was set up; a skip says why. */
#include "tests/conformance/live/trial.h"

static struct run *run_saw(const char *fault, const char *only)
{
    struct error error;
    return run_trial(&(struct trial){"saw", fault, only, .without_eds = true}, &error);
}

static void the_same_fault_on_many_entries_is_one_finding_that_names_them(void)
{
    struct run *run = run_saw("too-long-accepted", NULL);
    const struct result *result = find_result(run, "sdo.too-long", VERDICT_FAIL);
    REQUIRE(result != NULL && result->elsewhere != NULL);
    EXPECT_INT(run_tally(run).verdicts[VERDICT_FAIL], 1);
    EXPECT_STRING(place_label(result->place).text, "100C:00");
    EXPECT_STRING(place_label(result->elsewhere->place).text, "100D:00");
    run_free(run);
}

static void one_wrong_value_is_one_finding_that_names_the_other_rules(void)
{
    struct run *run = run_saw("wrong-cob-id", NULL);
    const struct result *result = find_result(run, "od.range", VERDICT_FAIL);
    REQUIRE(result != NULL);
    EXPECT_INT(run_tally(run).verdicts[VERDICT_FAIL], 1);
    EXPECT_CONTAINS(result->message, "this also violates od.default");
    EXPECT(find_result(run, "od.default", VERDICT_PASS) == NULL);
    run_free(run);
}

static void a_fault_that_other_checks_depend_on_fails_once(void)
{
    static const char *const faults[] = {
        "toggle-stuck",         "slow-heartbeat", "heartbeat-time-ignored", "no-heartbeat-in-stopped",
        "heartbeat-is-boot-up", "deaf-consumer",  "guarding-ignored"};
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        struct run *run = run_saw(faults[i], NULL);
        EXPECT_THAT(run_tally(run).verdicts[VERDICT_FAIL] == 1, "%s fails %zu times", faults[i],
                    run_tally(run).verdicts[VERDICT_FAIL]);
        run_free(run);
    }
}

static void a_self_starting_node_is_named_in_the_head(void)
{
    EXPECT_CONTAINS(shell("cia420 test --bus sim:saw --fault self-start --only nmt.boot-up").out, "Starts itself");
    EXPECT_LACKS(shell("cia420 test --bus sim:saw --only nmt.boot-up").out, "Starts itself");
}

static void lost_requests_are_counted(void)
{
    struct run *run = run_saw("writes-get-lost", NULL);
    const struct result *result = find_result(run, "node.lost-requests", VERDICT_WARN);
    REQUIRE(result != NULL && result->place.has_sub);
    EXPECT_CONTAINS(result->message, "SDO requests got no reply within 1000 ms and had to be repeated");
    EXPECT_INT(run_tally(run).verdicts[VERDICT_FAIL], 0);
    run_free(run);
}

static void a_finding_names_the_state_and_the_writes(void)
{
    const struct outcome outcome = shell("cia420 test --bus sim:saw --fault duplicate-consumer --json r.json");
    EXPECT_CONTAINS(outcome.out,
                    "state:    Pre-operational, after writing 1016:01 = 0x007E0096, 1016:02 = 0x007E0032\n");
    EXPECT_CONTAINS(read_file("r.json"), "\"setup\": \"Pre-operational, after writing 1016:01");
}

static void a_skip_shows_the_abort_code_behind_it(void)
{
    struct run *run = run_saw("no-block-transfer", "sdo.block-upload");
    const struct result *result = find_result(run, "sdo.block-upload", VERDICT_SKIP);
    REQUIRE(result != NULL);
    EXPECT_CONTAINS(result->message, "was refused with 05040001h");
    EXPECT(result->does_not_apply);
    run_free(run);
}

const struct test_case test_cases[] = {
    TEST(the_same_fault_on_many_entries_is_one_finding_that_names_them),
    TEST(one_wrong_value_is_one_finding_that_names_the_other_rules),
    TEST(a_fault_that_other_checks_depend_on_fails_once),
    TEST(a_self_starting_node_is_named_in_the_head),
    TEST(lost_requests_are_counted),
    TEST(a_finding_names_the_state_and_the_writes),
    TEST(a_skip_shows_the_abort_code_behind_it),
    {0},
};
