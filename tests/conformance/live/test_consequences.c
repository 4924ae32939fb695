/* One cause fails one check in a full run, and hides no fault that has another cause. */
#include "simulator/faults/fault.h"
#include "tests/conformance/live/trial.h"

#include <string.h>

static void expect_one_failed_check(const char *fault_name, bool without_eds)
{
    struct error error;
    const struct fault *fault = fault_find(fault_name, &error);
    REQUIRE(fault != NULL);
    struct run *run = run_trial(
        &(struct trial){fault->profile != NULL ? fault->profile : "saw", fault_name, NULL, without_eds}, &error);
    EXPECT_THAT(find_result(run, fault->check, VERDICT_FAIL) != NULL, "%s passes %s", fault_name, fault->check);
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        EXPECT_THAT(result->verdict != VERDICT_FAIL || strcmp(result->check->id, fault->check) == 0,
                    "%s also fails %s: %s", fault_name, result->check->id, result->message);
    }
    run_free(run);
}

static void one_fault_fails_one_check(void)
{
    static const char *const without_eds[] = {"stop-ignored",       "stays-operational", "no-sdo-in-operational",
                                              "read-only-writable", "write-lost",        "request-lost-after-sync"};
    static const char *const with_eds[] = {"shared-node-id", "mapping-of-nothing", "name-not-ascii",
                                           "reserved-bit",   "reserved-type",      "fixed-cob-id-writable"};
    for (size_t i = 0; i < COUNT_OF(without_eds); i++) {
        expect_one_failed_check(without_eds[i], true);
    }
    for (size_t i = 0; i < COUNT_OF(with_eds); i++) {
        expect_one_failed_check(with_eds[i], false);
    }
}

static void a_consequence_keeps_its_words_and_fails_when_it_runs_alone(void)
{
    const char *test = "cia420 test --bus sim:saw --fault reserved-bit --only pdo.values";
    EXPECT_CONTAINS(shell("%s", test).out, "fail: object 6030:00: the status word is");
    const char *both = shell("%s --only od.reserved-bits", test).out;
    EXPECT_CONTAINS(both, "this may also be the reason why pdo.values fails");
    EXPECT_CONTAINS(both, "until the failure of od.reserved-bits is corrected (the status word is");
    EXPECT_CONTAINS(both, " 1 failed");
}

static void a_failure_on_another_entry_stays(void)
{
    const char *out = shell("cia420 test --bus sim:saw --fault mapping-of-nothing --fault control-word-set --only "
                            "mapping.as-found --only od.default")
                          .out;
    EXPECT_CONTAINS(out, "fail: object 6020:00: the value after a reset is 1");
    EXPECT_CONTAINS(out, " 2 failed");
}

static void a_misprint_only_warns_though_the_eds_has_the_right_value(void)
{
    static const struct expected_finding rows[] = {
        {"misprinted-mapping", "od.default", VERDICT_WARN, "1600:03", "the EDS gives 0x60070020",
         "coextruder-advanced"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

const struct test_case test_cases[] = {
    TEST(one_fault_fails_one_check),
    TEST(a_consequence_keeps_its_words_and_fails_when_it_runs_alone),
    TEST(a_failure_on_another_entry_stays),
    TEST(a_misprint_only_warns_though_the_eds_has_the_right_value),
    {0},
};
