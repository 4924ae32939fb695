/* What the checks of the dictionary and its values say of each fault. */
#include "tests/conformance/live/trial.h"

static void dictionary_findings(void)
{
    static const struct expected_finding rows[] = {
        {"object-in-reserved-area", "od.areas", VERDICT_FAIL, "C000", "lies in a reserved area"},
        {NULL, "od.areas", VERDICT_PASS, "", "none of the 2 indices"},
        {"no-further-device-type", "od.device-type", VERDICT_FAIL, "1000:00",
         "no device type for any of them, such as 67FFh"},
        {"high-word-without-profile", "od.device-type", VERDICT_FAIL, "1000:00", "the high word is 0001h", "cia301"},
        {"write-only-guard-time", "od.readable", VERDICT_FAIL, "100C:00", "a read of this readable entry was aborted"},
        {"empty-module-list", "od.readable", VERDICT_PASS, "", "can be read"},
        {"empty-module-list", "od.sub-indices", VERDICT_PASS, "", "end where sub-index 0 says"},
        {"name-not-ascii", "od.strings", VERDICT_FAIL, "1008:00", "character 2 is E4h"},
        {"error-without-generic-bit", "od.error-register", VERDICT_FAIL, "1001:00", "bit 0 (generic error) is clear"},
        {"fault-bit-stuck", "od.no-fault", VERDICT_WARN, "6030:00", "the fault bit is set"},
        {"constant-changes", "od.constants", VERDICT_FAIL, "1018:00", "changed without a reset"},
        {"shared-heights", "od.aliasing", VERDICT_FAIL, "6009:02", "written to 6009:01"},
        {"shared-timers", "od.aliasing", VERDICT_FAIL, "1015:00", "written to 1017:00"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

static void value_findings(void)
{
    static const struct expected_finding rows[] = {
        {"length-in-16-bits", "behaviour.widths", VERDICT_FAIL, "6002:00", "its upper bytes were lost"},
        {"speed-without-sign", "behaviour.widths", VERDICT_FAIL, "6002:00", "its sign was lost", "corrugator"},
        {"zero-taken-as-one", "behaviour.extremes", VERDICT_WARN, "6003:00", "0 was accepted, but reads back as 1"},
        {"minimum-length", "behaviour.widths", VERDICT_PASS, "", "keep every byte"},
        {"control-word-kept", "behaviour.control-reset", VERDICT_FAIL, "6020:00",
         "'reset node' did not restore the default"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

static void expect_one_failure(const char *fault, const char *check_id, const char *words)
{
    struct error error;
    struct run *run = run_trial(&(struct trial){"saw", fault}, &error);
    const struct result *result = find_result(run, check_id, VERDICT_FAIL);
    EXPECT_THAT(run_tally(run).verdicts[VERDICT_FAIL] == 1 && result != NULL, "%s: not one failure, of %s", fault,
                check_id);
    EXPECT_CONTAINS(result != NULL ? result->message : "", words);
    run_free(run);
}

static void one_cause_gives_one_failure(void)
{
    expect_one_failure("divides-by-zero", "node.alive", "during behaviour.extremes");
    expect_one_failure("wrong-cob-id", "od.range", "0x400003FF");
    expect_one_failure("sync-never-produced", "sync.producer", "produces no SYNC");
    expect_one_failure("emcy-repeated", "emcy.once", "is repeated");
}

const struct test_case test_cases[] = {
    TEST(dictionary_findings),
    TEST(value_findings),
    TEST(one_cause_gives_one_failure),
    {0},
};
