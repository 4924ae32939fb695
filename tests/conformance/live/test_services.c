/* What the checks of SYNC, TIME, EMCY and storage say of each fault, and of each liberty. */
#include "tests/conformance/live/trial.h"

static void sync_findings(void)
{
    static const struct expected_finding rows[] = {
        {"wrong-sync-id", "sync.cob-id", VERDICT_FAIL, "1005:00", "is 0x00000100, but the default is 0x00000080"},
        {"no-sync-id", "sync.cob-id", VERDICT_FAIL, "1005", "does not have 1005h, although its PDO", "cia301"},
        {"any-sync-id-accepted", "sync.cob-id-changes", VERDICT_FAIL, "1005:00",
         "while SYNC is switched on was accepted"},
        {"any-sync-id-accepted", "sync.cob-id-changes", VERDICT_FAIL, "1005:00", "restricted CAN-ID 6E1h was accepted"},
        {"any-sync-id-accepted", "sync.cob-id-changes", VERDICT_FAIL, "1005:00",
         "accepts bit 29, but keeps the 11-bit"},
        {"sync-id-ignored", "sync.consumer", VERDICT_FAIL, "1005:00", "only SYNC on the old one is answered"},
        {"sync-ignored", "sync.consumer", VERDICT_SKIP, "", "no TPDO follows SYNC"},
        {"bit-30-wrong-code", "sync.producer", VERDICT_FAIL, "1005:00", "wrong code 08000000h"},
        {"sync-never-produced", "sync.producer", VERDICT_FAIL, "1005:00", "accepts bit 30, but produces no SYNC"},
        {"sync-never-produced", "sync.counter", VERDICT_SKIP, "", "see sync.producer"},
        {"sync-never-produced", "sync.stopped", VERDICT_SKIP, "", "see sync.producer"},
        {"first-sync-late", "sync.producer", VERDICT_FAIL, "1006:00", "later than one period"},
        {"sync-consumer-only", "sync.producer", VERDICT_PASS, "", "refuses bit 30 with the right code"},
        {"sync-consumer-only", "sync.stopped", VERDICT_SKIP, "", "cannot produce SYNC"},
        {"sync-counter-stuck", "sync.counter", VERDICT_FAIL, "1019:00", "went from 1 to 1, not to 2"},
        {"counter-without-1019", "sync.counter", VERDICT_FAIL, "1019",
         "has a counter, but the node does not have 1019h"},
        {"sync-counter-runs-on", "sync.counter", VERDICT_FAIL, "1019:00", "after bit 30 of 1005h was set"},
        {"sync-counter-outlives-stop", "sync.stopped", VERDICT_FAIL, "1019:00", "after the node left Stopped"},
        {"sync-in-stopped", "sync.stopped", VERDICT_FAIL, "1005:00", "to produce SYNC while it is Stopped"},
        {"reserved-overflow-accepted", "sync.overflow-values", VERDICT_WARN, "1019:00",
         "reserved value 1 was accepted"},
        {"overflow-wrong-code", "sync.overflow-while-running", VERDICT_FAIL, "1019:00", "wrong code 06090030h"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

static void time_findings(void)
{
    static const struct expected_finding rows[] = {
        {NULL, "time.producer", VERDICT_SKIP, "", "no COB-ID of TIME"},
        {"time-consumer", "time.producer", VERDICT_PASS, "", "cannot produce TIME"},
        {"time-producer", "time.producer", VERDICT_PASS, "", "sends TIME with six bytes"},
        {"wrong-time-id", "time.cob-id", VERDICT_FAIL, "1012:00", "the default is 0x00000100"},
        {"any-time-id-accepted", "time.cob-id-changes", VERDICT_FAIL, "1012:00", "while TIME is switched on"},
        {"any-time-id-accepted", "time.producer", VERDICT_SKIP, "", "sent no TIME"},
        {"long-time-stamp", "time.producer", VERDICT_FAIL, "1012:00", "8 bytes, not 6"},
        {"time-in-stopped", "time.producer", VERDICT_FAIL, "1012:00", "TIME while it is Stopped"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

static void emcy_findings(void)
{
    static const struct expected_finding rows[] = {
        {"emcy-without-1014", "emcy.cob-id", VERDICT_FAIL, "1014", "sends emergencies, but does not have 1014h",
         "cia301"},
        {"any-emcy-id-accepted", "emcy.cob-id-changes", VERDICT_FAIL, "1014:00", "while EMCY is switched on"},
        {"emcy-id-wrong-code", "emcy.cob-id-changes", VERDICT_FAIL, "1014:00",
         "bit 29 (a 29-bit CAN-ID) was refused, but"},
        {"short-emcy", "emcy.frame", VERDICT_FAIL, "", "3 bytes"},
        {"no-generic-error-bit", "emcy.error-register", VERDICT_FAIL, "1001:00", "bit 0 (generic error) is clear"},
        {"emcy-repeated", "emcy.once", VERDICT_FAIL, "", "8130h is repeated"},
        {"no-error-reset", "emcy.error-reset", VERDICT_FAIL, "", "no emergency 0000h came"},
        {"no-error-reset", "emcy.inhibit", VERDICT_SKIP, "", "two emergencies in quick succession"},
        {"latched-errors", "emcy.error-reset", VERDICT_SKIP, "", "does not show that the error ends"},
        {"emcy-inhibit-in-microseconds", "emcy.inhibit", VERDICT_FAIL, "1015:00", "within the inhibit time of 80 ms"},
        {"long-emcy-inhibit", "emcy.inhibit", VERDICT_WARN, "1015:00", "the unit is 100"},
        {"extended-emcy-id", "emcy.cob-id-changes", VERDICT_PASS, "", "its 29-bit frames were not tested"},
        {"emcy-on-request", "emcy.remote", VERDICT_FAIL, "", "answers a remote request"},
        {"emcy-in-stopped", "emcy.stopped", VERDICT_FAIL, "", "the node sent an EMCY"},
        {"history-stays-empty", "emcy.history", VERDICT_FAIL, "1003:01", "the newest entry is empty"},
        {"history-overwritten", "emcy.history", VERDICT_FAIL, "1003:02", "the error before it is empty"},
        {"history-wrong-code", "emcy.history-clear", VERDICT_FAIL, "1003:00", "wrong code 06090031h"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

static void storage_findings(void)
{
    static const struct expected_finding rows[] = {
        {"store-reserved-bits", "store.capabilities", VERDICT_FAIL, "1010:01", "with reserved bits set"},
        {"signature-half-checked", "store.signature", VERDICT_FAIL, "1010:01", "64766173h was accepted"},
        {"signature-wrong-code", "store.signature", VERDICT_FAIL, "1010:01", "wrong code 08000022h"},
        {"signature-out-of-range", "store.signature", VERDICT_PASS, "", "refuse a wrong signature"},
        {"signature-reads-back", "store.save", VERDICT_FAIL, "1010:01",
         "after 'save' returns a value with reserved bits set"},
        {"load-at-once", "store.restore", VERDICT_FAIL, "1011:01", "changed 1017:00 at once"},
        {"load-forgotten", "store.restore", VERDICT_FAIL, "1011:01", "still has its stored value"},
        {"configuration-date-stays", "store.verify-configuration", VERDICT_WARN, "1020:01", "the old date remains"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

static void the_configuration_date_is_put_back_last(void)
{
    EXPECT_INT(shell("cia420 test --bus sim:saw --fault date-cleared-at-once --only 'nmt.reset-*' --only "
                     "node.restored --record run.log")
                   .status,
               0);
    EXPECT_CONTAINS(shell("grep 60A#2 run.log | tail -1").out, "60A#23201001983A0000");
}

const struct test_case test_cases[] = {
    TEST(the_configuration_date_is_put_back_last),
    TEST(sync_findings),
    TEST(time_findings),
    TEST(emcy_findings),
    TEST(storage_findings),
    {0},
};
