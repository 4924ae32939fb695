/* What the live checks say of PDOs: the object and the words of each finding, and the passes that must be earned. */
#include "tests/conformance/live/trial.h"

#include <string.h>

#define FAIL VERDICT_FAIL
#define WARN VERDICT_WARN
#define SKIP VERDICT_SKIP
#define PASS VERDICT_PASS

static void faults_of_tpdo_timing_are_named(void)
{
    static const struct expected_finding rows[] = {
        {"tpdo-late", "timing.latency", FAIL, "1800", "more than 20 ms after SYNC"},
        {"tpdo-free-running", "timing.unprompted", FAIL, "1800", "of type 1 came without a SYNC"},
        {"timer-in-synchronous-type", "timing.unprompted", FAIL, "1800", "once its event timer was set"},
        {"tpdo-lost-at-wrap", "timing.many-cycles", FAIL, "1800:02", "does not come after each of 260 SYNC"},
        {"every-nth-ignored", "timing.every-nth", FAIL, "1800:02", "type 2 does not come once in every 2 SYNC"},
        {"high-type-cut", "timing.high-type", FAIL, "1800:02", "type 129 does not come once in every 129"},
        {"sync-count-wraps", "timing.high-type", FAIL, "1800:02", "type 129 does not come once in every 129"},
        {"acyclic-ignored", "timing.acyclic", FAIL, "1801:02", "after every SYNC although its data did not change"},
        {"start-value-ignored", "timing.start-value", FAIL, "1800:06", "begins before the SYNC"},
        {"start-value-passed", "timing.start-value", FAIL, "1800:06", "begins before the SYNC"},
        {"start-value-late", "timing.start-value", FAIL, "1800:06", "does not begin in the period"},
        {"start-value-without-counter", "timing.start-without-counter", FAIL, "1800", "SYNC has no counter"},
        {"inhibit-ignored", "timing.inhibit", FAIL, "1800:03", "under an inhibit time of 100 ms"},
        {"inhibit-in-milliseconds", "timing.inhibit", FAIL, "1800:03", "delays a TPDO for more than 200 ms"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

static void faults_of_tpdos_are_named(void)
{
    static const struct expected_finding rows[] = {
        {"tpdo-frozen", "pdo.follows", FAIL, "6000:00", "TPDO 1 keeps the same value"},
        {"tpdo-big-endian", "pdo.payload", FAIL, "6030:00", "at byte 0, but an SDO read returns"},
        {"tpdo-in-stopped", "pdo.stopped", FAIL, "1800", "sent TPDO 1 while it was Stopped"},
        {"tpdo-in-pre-operational", "pdo.pre-operational", FAIL, "1800", "sent TPDO 1 while it was Pre-operational"},
        {"tpdo-not-resumed", "pdo.resume", FAIL, "1800", "when the node is started from Stopped"},
        {"invalid-tpdo-sent", "pdo.invalid", FAIL, "1800", "though bit 31 of its COB-ID was set", "corrugator"},
        {"undeclared-tpdo", "pdo.invalid", FAIL, "1803", "frames came on 48Ah"},
        {"new-id-ignored", "pdo.new-id", FAIL, "1800", "on the new identifier", "cia301"},
        {"barred-remote-answered", "pdo.remote-barred", FAIL, "1800", "which bit 30 of its COB-ID forbids"},
        {"remote-ignored", "pdo.remote", FAIL, "1800", "of type 253 was answered with 0 frames", "cia301"},
        {"remote-252-ignored", "pdo.remote", FAIL, "1800", "of type 252 was answered with 0 frames", "cia301"},
        {"remote-bit-accepted", "pdo.remote-bit", FAIL, "1801:01", "bit 30 clear was accepted", "cia301"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

static void faults_of_parameters_are_named(void)
{
    static const struct expected_finding rows[] = {
        {"mapping-record-missing", "pdo.records", FAIL, "1A02", "has no mapping record", "cia301"},
        {"pdo-not-predefined", "pdo.default-ids", FAIL, "1800:01", "not the pre-defined identifier 18Ah", "generic"},
        {"rpdo-takes-remote-types", "pdo.reserved-types", FAIL, "1400:02", "type 252 was accepted"},
        {"type-wrong-abort", "pdo.reserved-types", FAIL, "1800:02", "wrong code 06090031h"},
        {"type-not-kept", "pdo.types", FAIL, "1801:02", "accepted but not kept"},
        {"inhibit-changes-while-valid", "pdo.locked-while-valid", FAIL, "1800:03", "a new inhibit time", "cia301"},
        {"start-value-changes-while-valid", "pdo.locked-while-valid", FAIL, "1800:06", "a new SYNC start", "cia301"},
        {"reserved-entry-wrong-abort", "pdo.reserved-entries", FAIL, "1800:04", "wrong code 06020000h"},
        {"id-changes-while-valid", "pdo.id-while-valid", FAIL, "1800:01", "for a valid PDO was accepted", "cia301"},
        {"rpdo-id-changes-while-valid", "pdo.id-while-valid", FAIL, "1400:01", "for a valid PDO was accepted",
         "cia301"},
        {"restricted-id-accepted", "pdo.restricted-ids", FAIL, "1800:01", "identifier 001h was accepted", "cia301"},
        {"rpdo-restricted-id-accepted", "pdo.restricted-ids", FAIL, "1400:01", "001h was accepted", "cia301"},
        {"extended-id-accepted", "pdo.extended-id", FAIL, "1800:01", "does not come as a 29-bit frame", "cia301"},
        {"fixed-cob-id-writable", "pdo.fixed", FAIL, "1801:01", "a change of a constant COB-ID was accepted"},
        {"any-cob-id-accepted", "pdo.cob-id-choices", FAIL, "1800:01", "an identifier that the profile does not allow",
         "corrugator"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

static void faults_of_mappings_are_named(void)
{
    static const struct expected_finding rows[] = {
        {"mapping-of-nothing", "mapping.as-found", FAIL, "1A00:01", "an entry that the node does not have"},
        {"remapping-ignored", "mapping.remap", FAIL, "1800", "does not follow its new mapping", "cia301"},
        {"tpdo-never-sent", "mapping.remap", FAIL, "1800", "does not come after its mapping was changed", "cia301"},
        {"any-count-accepted", "mapping.count-choices", FAIL, "1A00:00", "the count 1 in Pre-operational was accepted"},
        {"too-many-mapped", "mapping.too-many", FAIL, "1A00:00", "a count of 9 in a record of 8", "cia301"},
        {"count-wrong-abort", "mapping.too-many", FAIL, "1A00:00", "wrong code 06090031h", "cia301"},
        {"wrong-length-mapped", "mapping.wrong-length", FAIL, "1600:00", "8 bits more than it has was accepted",
         "cia301"},
        {"data-type-mapped", "mapping.data-types", FAIL, "1600:01", "mapping 0008:00", "cia301"},
        {"unmappable-mapped", "mapping.unmappable", FAIL, "1A00:01", "mapping 1000:00, which is not mappable",
         "cia301"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

static void faults_of_rpdos_are_named(void)
{
    static const struct expected_finding rows[] = {
        {"rpdo-ignored", "rpdo.applied", FAIL, "6005:00", "of type 1 was not applied at the next SYNC"},
        {"rpdo-counts-syncs", "rpdo.any-rate", FAIL, "6005:00", "of type 240 was not applied"},
        {"rpdo-kept-until-start", "rpdo.outside-operational", FAIL, "6005:00", "was kept and applied then"},
        {"invalid-rpdo-applied", "rpdo.invalid", FAIL, "2100:00", "though bit 31", "cia301"},
        {"extended-rpdo-applied", "rpdo.extended-frame", FAIL, "6005:00", "from a 29-bit frame"},
        {"short-rpdo-unreported", "rpdo.short-emergency", FAIL, "1400", "caused no emergency"},
        {"long-rpdo-dropped", "rpdo.long", FAIL, "6002:00", "one byte too long", "corrugator"},
        {"rpdo-top-byte-lost", "rpdo.values", FAIL, "6002:00", "changed a value on its way"},
        {"rpdo-sign-lost", "rpdo.values", FAIL, "6002:00", "changed a value on its way", "corrugator"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

static void what_the_standard_does_not_demand_only_warns(void)
{
    static const struct expected_finding rows[] = {
        {"rpdo-before-sync", "rpdo.before-sync", WARN, "6005:00", "before the next SYNC"},
        {"short-rpdo-applied", "rpdo.short", WARN, "6005:00", "one byte too short"},
        {"tpdo-late", "timing.latency", WARN, "1800", "more than 20 ms after SYNC", "cia301"},
        {"rpdo-range-unchecked", "rpdo.range", WARN, "6005:00", "a value that the node refuses by SDO"},
        {"window-ignored", "timing.window", WARN, "1800", "after the synchronous window had closed"},
        {"count-need-not-be-cleared", "mapping.count-not-cleared", WARN, "1A00:01", "count is not 0", "cia301"},
        {"remaps-while-valid", "mapping.while-valid", WARN, "1600", "while the PDO is valid", "cia301"},
        {"misprinted-mapping", "od.range", WARN, "1600:03", "misprint", "coextruder-advanced"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

static void liberties_pass(void)
{
    static const struct expected_finding rows[] = {
        {"minimum-length", "rpdo.applied", PASS, "", ""},
        {"minimum-length", "rpdo.values", PASS, "", ""},
        {"few-transmission-types", "pdo.types", PASS, "", ""},
        {"few-transmission-types", "timing.event-timer", PASS, "1801:05", "as set"},
        {"few-transmission-types", "timing.high-type", SKIP, "", "refused with 06090030h"},
        {"extended-tpdos", "pdo.extended-id", PASS, "", "", "cia301"},
        {NULL, "pdo.remote-bit", PASS, "", "", "corrugator"},
        {"late-mapping-check", "mapping.unmappable", PASS, "", "", "cia301"},
        {"start-value-counts-as-first", "timing.start-value", PASS, "", ""},
        {"misprinted-mapping", "mapping.as-found", PASS, "", "", "coextruder-advanced"},
        {"misprinted-mapping", "rpdo.applied", SKIP, "", "--allow-object 6007", "coextruder-advanced"},
    };
    expect_findings(rows, COUNT_OF(rows));
}

/* Alone, a check has no other to rely on. In a full run, only `cause` fails. */
static void expect_no_pass(const char *profile, const char *fault, const char *cause, const char *const *checks)
{
    struct error error;
    struct run *full = run_trial(&(struct trial){profile, fault}, &error);
    for (; *checks != NULL; checks++) {
        struct run *alone = run_trial(&(struct trial){profile, fault, *checks}, &error);
        const struct result *skip = find_result(full, *checks, VERDICT_SKIP);
        EXPECT_THAT(find_result(alone, *checks, VERDICT_PASS) == NULL, "%s passes alone with %s", *checks, fault);
        EXPECT_THAT(skip != NULL && !skip->does_not_apply, "%s is not 'not tested' with %s", *checks, fault);
        run_free(alone);
    }
    EXPECT(find_result(full, cause, VERDICT_FAIL) != NULL);
    for (size_t i = 0; i < full->results.count; i++) {
        const struct result *result = full->results.items[i];
        const bool is_of_pdos = strstr(result->check->id, "pdo.") != NULL ||
                                strstr(result->check->id, "timing.") != NULL ||
                                strstr(result->check->id, "mapping.") != NULL;
        EXPECT_THAT(result->verdict != VERDICT_FAIL || !is_of_pdos || strcmp(result->check->id, cause) == 0,
                    "%s also fails %s", fault, result->check->id);
    }
    run_free(full);
}

static void a_node_without_tpdos_earns_no_pass(void)
{
    static const char *const checks[] = {"timing.doubled",
                                         "timing.latency",
                                         "timing.jitter",
                                         "timing.unprompted",
                                         "timing.many-cycles",
                                         "timing.every-nth",
                                         "timing.high-type",
                                         "timing.acyclic",
                                         "timing.start-value",
                                         "timing.start-without-counter",
                                         "timing.window",
                                         "timing.event-timer",
                                         "timing.inhibit",
                                         "pdo.length",
                                         "pdo.follows",
                                         "pdo.payload",
                                         "pdo.pre-operational",
                                         "pdo.stopped",
                                         "pdo.resume",
                                         "pdo.invalid",
                                         "pdo.new-id",
                                         "pdo.remote-barred",
                                         "pdo.remote",
                                         "pdo.remote-bit",
                                         NULL};
    expect_no_pass("cia301", "tpdo-never-sent", "timing.missing", checks);
}

static void a_node_that_applies_no_rpdo_earns_no_pass(void)
{
    static const char *const checks[] = {
        "rpdo.any-rate", "rpdo.before-sync",    "rpdo.event-driven", "rpdo.outside-operational",
        "rpdo.invalid",  "rpdo.extended-frame", "rpdo.short",        "rpdo.short-emergency",
        "rpdo.long",     "rpdo.values",         "rpdo.range",        NULL};
    expect_no_pass("cia301", "rpdo-ignored", "rpdo.applied", checks);
}

static void one_cause_is_one_finding(void)
{
    struct error error;
    struct run *run = run_trial(&(struct trial){"saw", "any-count-accepted", "mapping.count-choices"}, &error);
    EXPECT_INT(run_tally(run).verdicts[VERDICT_FAIL], 1);
    run_free(run);
    run = run_trial(&(struct trial){"saw", "tpdo-in-stopped", "pdo.stopped"}, &error);
    EXPECT_INT(run_tally(run).verdicts[VERDICT_FAIL], 1);
    const struct folded_place *other = find_result(run, "pdo.stopped", VERDICT_FAIL)->elsewhere;
    EXPECT(other != NULL && other->place.index == 0x1801 && other->next == NULL);
    run_free(run);
}

const struct test_case test_cases[] = {
    TEST(faults_of_tpdo_timing_are_named),
    TEST(faults_of_tpdos_are_named),
    TEST(faults_of_parameters_are_named),
    TEST(faults_of_mappings_are_named),
    TEST(faults_of_rpdos_are_named),
    TEST(what_the_standard_does_not_demand_only_warns),
    TEST(liberties_pass),
    TEST(a_node_without_tpdos_earns_no_pass),
    TEST(a_node_that_applies_no_rpdo_earns_no_pass),
    TEST(one_cause_is_one_finding),
    {0},
};
