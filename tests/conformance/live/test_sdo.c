/* The live checks of SDO. */
#include "tests/conformance/live/trial.h"

static void each_fault_is_named_with_its_object(void)
{
    static const struct expected_finding rows[] = {
        {"reserved-bytes-set", "sdo.reply-fields", VERDICT_FAIL, "", "unused bits set in byte 4"},
        {"own-abort-code", "sdo.reply-fields", VERDICT_FAIL, "", "06020001h, which is not an abort code of Table 22"},
        {"crc-not-negotiated", "sdo.reply-fields", VERDICT_FAIL, "", "unused bits set in byte 1"},
        {"short-replies", "sdo.frames", VERDICT_FAIL, "", "fewer than eight bytes"},
        {"sub-index-ignored", "sdo.missing-sub-index", VERDICT_FAIL, "1000:01",
         "a read of a missing sub-index was accepted"},
        {"sub-index-ignored", "od.structure-entry", VERDICT_SKIP, "", "no object has the optional sub-index FFh"},
        {"unknown-command-ignored", "sdo.unknown-command", VERDICT_WARN, "",
         "the unknown command E0h was not answered"},
        {"unsized-write-refused", "sdo.unsized-download", VERDICT_FAIL, "1017:00", "without a size"},
        {"toggle-unchecked", "sdo.toggle", VERDICT_FAIL, "1008:00",
         "unchanged toggle bit was answered with the next segment"},
        {"write-toggle-unchecked", "sdo.toggle", VERDICT_FAIL, "1017:00", "unchanged toggle bit was written"},
        {"stale-transfer", "sdo.restart", VERDICT_FAIL, "1000:00",
         "a read after an unfinished read was answered wrongly"},
        {"restart-refused", "sdo.restart", VERDICT_FAIL, "1017:00",
         "a write after an unfinished write was aborted with 05040001h"},
        {"block-falls-back", "sdo.block-upload", VERDICT_FAIL, "1000:00", "answered as a plain read"},
        {"block-not-repeated", "sdo.block-repeat", VERDICT_FAIL, "1008:00", "did not come again as number 1"},
        {"block-size-unchecked", "sdo.block-size", VERDICT_WARN, "1000:00", "block size 128 was accepted"},
        {"block-sequence-unchecked", "sdo.block-sequence", VERDICT_WARN, "1000:00", "segment 128 was accepted"},
        {"extended-frames-taken", "sdo.other-node", VERDICT_WARN, "", "with a 29-bit identifier"},
        {"second-server-valid", "sdo.channel-defaults", VERDICT_FAIL, "1201:01", "valid after a reset"},
        {"invalid-server-answers", "sdo.extra-servers", VERDICT_FAIL, "1201:02",
         "answers although this COB-ID is not valid", "cia301"},
        {"channel-id-unchecked", "sdo.channel-ids", VERDICT_FAIL, "1201:01",
         "another identifier for a valid SDO channel was accepted", "cia301"},
        {"channel-id-unchecked", "sdo.channel-ids", VERDICT_FAIL, "1201:01", "restricted identifier 6E1h", "cia301"},
        {"dynamic-channel-stored", "sdo.dynamic-channel", VERDICT_FAIL, "1201:01",
         "'save' stored a dynamic SDO channel", "cia301"},
        {"request-lost-after-sync", "sdo.during-sync", VERDICT_FAIL, "1000:00",
         "a read 0 ms after a SYNC was not answered"},
        {"sync-lost-after-request", "sdo.during-sync", VERDICT_FAIL, "1800",
         "TPDO 1 came after only 7 of 9 SYNC frames"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

static void what_the_standard_allows_does_not_fail(void)
{
    static const struct expected_finding rows[] = {
        {"wrong-toggle-ignored", "sdo.toggle", VERDICT_PASS, "", "is not accepted"},
        {"no-block-transfer", "sdo.block-repeat", VERDICT_SKIP, "", "no block transfer"},
        {"slow-replies", "sdo.during-sync", VERDICT_PASS, "", "is answered"},
        {NULL, "sdo.dynamic-channel", VERDICT_PASS, "", "is not stored", "cia301"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

const struct test_case test_cases[] = {
    TEST(each_fault_is_named_with_its_object),
    TEST(what_the_standard_allows_does_not_fail),
    {0},
};
