/* The live checks of heartbeat, guarding and the error behaviour. */
#include "tests/conformance/live/trial.h"

static void each_fault_is_named_with_its_object(void)
{
    static const struct expected_finding rows[] = {
        {"heartbeat-stays-off", "heartbeat.begin", VERDICT_FAIL, "1017:00", "the heartbeat did not begin"},
        {"heartbeat-time-signed", "heartbeat.long-period", VERDICT_FAIL, "1017:00",
         "with a time of 32793 ms, 4 heartbeats came"},
        {"duplicate-consumer-code", "heartbeat.consumer-duplicate", VERDICT_FAIL, "1016:02",
         "with the wrong code 08000000h"},
        {"deaf-consumer", "heartbeat.consumer", VERDICT_FAIL, "1016:01", "does not notice a lost heartbeat"},
        {"deaf-consumer", "heartbeat.consumer-unused", VERDICT_SKIP, "", "does not react to a lost heartbeat"},
        {"last-consumer-ignored", "heartbeat.consumer", VERDICT_FAIL, "1016:02", "does not notice a lost heartbeat"},
        {"consumer-starts-early", "heartbeat.consumer", VERDICT_FAIL, "1016:01",
         "sent emergency 8130h before the first heartbeat"},
        {"consumer-node-masked", "heartbeat.consumer-unused", VERDICT_FAIL, "1016:01",
         "the node-ID of the entry is above 127"},
        {"consumer-time-8-bit", "heartbeat.consumer-unused", VERDICT_FAIL, "1016:01",
         "the heartbeat time is above 32 s"},
        {"error-behaviour-ignored", "heartbeat.error-behaviour", VERDICT_FAIL, "1029:01",
         "with the value 0, a lost heartbeat in Operational left the node Operational"},
        {"error-behaviour-fixed", "heartbeat.error-behaviour", VERDICT_FAIL, "1029:01",
         "with the value 2, a lost heartbeat in Operational left the node Pre-operational"},
        {"error-behaviour-reserved", "od.range", VERDICT_FAIL, "1029:01", "the value is 3"},
        {"no-guarding-in-stopped", "guarding.reply", VERDICT_FAIL, "100C",
         "a guarding request was not answered in Stopped"},
        {"guard-toggle-stuck", "guarding.toggle", VERDICT_FAIL, "", "does not alternate"},
        {"stop-clears-toggle", "guarding.toggle", VERDICT_FAIL, "", "does not alternate"},
        {"reset-keeps-toggle", "guarding.first-toggle", VERDICT_FAIL, "",
         "the first guarding reply after a boot-up has the toggle bit 1"},
        {"extended-frames-taken", "guarding.other-node", VERDICT_WARN, "", "with a 29-bit identifier"},
        {"guarding-ignored", "guarding.other-node", VERDICT_SKIP, "", "answers no guarding request"},
        {"no-life-guarding", "guarding.life", VERDICT_FAIL, "100C", "does not notice a lost guarding request"},
        {"no-life-guarding", "guarding.life-off", VERDICT_SKIP, "", "does not react to a lost guarding request"},
        {"life-factor-zero-as-one", "guarding.life-off", VERDICT_FAIL, "100C", "though the life time factor is 0"},
        {"guarding-keeps-state", "guarding.error-behaviour", VERDICT_FAIL, "1029:01",
         "a lost guarding request in Operational left the node Operational"},
        {"guarding-beside-heartbeat", "guarding.with-heartbeat", VERDICT_FAIL, "100C", "though its heartbeat is on"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

static void what_the_standard_allows_does_not_fail(void)
{
    static const struct expected_finding rows[] = {
        {"guarding-needs-life-time", "guarding.reply", VERDICT_PASS, "", "is answered"},
        {"guarding-needs-life-time", "guarding.life-off", VERDICT_PASS, "", "causes no reaction"},
        {"heartbeat-time-ignored", "heartbeat.consumer", VERDICT_PASS, "", "when, and only when"},
        {"no-sdo-in-operational", "guarding.life", VERDICT_PASS, "", "when, and only when"},
        {"loss-names-node", "heartbeat.consumer", VERDICT_PASS, "", "when, and only when"},
        {"loss-names-node", "guarding.life", VERDICT_PASS, "", "when, and only when"},
        {"loss-as-generic-error", "heartbeat.consumer", VERDICT_PASS, "", "when, and only when"},
        {"loss-without-emergency", "heartbeat.consumer", VERDICT_WARN, "1016:01", "no emergency came"},
        {"loss-without-emergency", "heartbeat.consumer-unused", VERDICT_PASS, "", "causes no reaction"},
        {"loss-without-emergency", "guarding.error-behaviour", VERDICT_PASS, "", "as 1029h says"},
        {"remote-as-heartbeat", "heartbeat.consumer-unused", VERDICT_WARN, "1016:01",
         "as if one of them were a heartbeat"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

const struct test_case test_cases[] = {
    TEST(each_fault_is_named_with_its_object),
    TEST(what_the_standard_allows_does_not_fail),
    {0},
};
