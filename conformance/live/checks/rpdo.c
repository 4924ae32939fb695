/* When an RPDO reaches the dictionary. The control word stays at its default. */
#include "conformance/live/checks/rpdo_steps.h"

#include "canopen/emcy.h"
#include "conformance/live/bench/monitoring.h"

static void test_applied(struct rpdo_probe *probe)
{
    if (rpdo_start(probe)) {
        rpdo_send_with_sync(probe, 0);
        rpdo_expect_applied(probe, BY_STANDARD,
                            label_format("of type %u was not applied at the next SYNC", probe->pdo.type).text);
    }
}

static void check_applied(struct bench *bench)
{
    for_each_rpdo(bench, PDO_TYPE_EVERY_SYNC, test_applied);
}

static void check_any_rate(struct bench *bench)
{
    static const uint8_t types[] = {PDO_TYPE_ACYCLIC, PDO_TYPE_LAST_CYCLIC};
    for (size_t i = 0; i < COUNT_OF(types) && !bench_skips_after(bench, "rpdo.applied"); i++) {
        for_each_rpdo(bench, types[i], test_applied);
    }
}

static void test_before_sync(struct rpdo_probe *probe)
{
    if (rpdo_start(probe)) {
        rpdo_send_and_wait(probe, 0);
        bench_settle(probe->bench);
        if (rpdo_expect_ignored(probe, AS_ADVICE,
                                "reached the dictionary before the next SYNC, which is correct only if the machine "
                                "still waits for that SYNC")) {
            rpdo_prove_applied(probe);
        }
    }
}

static void check_before_sync(struct bench *bench)
{
    for_each_rpdo(bench, PDO_TYPE_EVERY_SYNC, test_before_sync);
}

static void test_event_driven(struct rpdo_probe *probe)
{
    if (rpdo_start(probe)) {
        rpdo_send_and_wait(probe, 0);
        bench_give_grace(probe->bench);
        rpdo_expect_applied(
            probe, BY_STANDARD,
            label_format("of type %u is event-driven, but was not applied at once", probe->pdo.type).text);
    }
}

static void check_event_driven(struct bench *bench)
{
    if (!bench_skips_after(bench, "rpdo.applied")) {
        for_each_rpdo(bench, PDO_TYPE_EVENT_PROFILE, test_event_driven);
    }
    if (!attempt_has_findings(bench) && !bench_skips_after(bench, "rpdo.applied")) {
        for_each_rpdo(bench, PDO_TYPE_EVENT_MANUFACTURER, test_event_driven);
    }
}

static void test_outside_operational(struct rpdo_probe *probe)
{
    struct bench *bench = probe->bench;
    rpdo_send_with_sync(probe, 0);
    if (!rpdo_expect_ignored(probe, BY_STANDARD, "was applied in Pre-operational")) {
        return;
    }
    bench_command(bench, NMT_STOP);
    const uint64_t from = bench->attempt.evidence_from;
    bench_give_grace(bench);
    rpdo_send_with_sync(probe, 0);
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    bench->attempt.evidence_from = from;
    if (!rpdo_expect_ignored(probe, BY_STANDARD, "was applied in Stopped")) {
        return;
    }
    rpdo_send_and_wait(probe, 0);
    if (rpdo_start(probe)) {
        bench_settle(bench);
        if (rpdo_expect_ignored(probe, BY_STANDARD,
                                "came before the node was started, but was kept and applied then")) {
            rpdo_prove_applied(probe);
        }
    }
}

static void check_outside_operational(struct bench *bench)
{
    if (bench_skips_after(bench, "nmt.stop") || bench_skips_after(bench, "nmt.pre-operational")) {
        return;
    }
    for_each_rpdo(bench, PDO_TYPE_EVERY_SYNC, test_outside_operational);
    if (!attempt_has_findings(bench)) {
        for_each_rpdo(bench, PDO_TYPE_EVENT_PROFILE, test_outside_operational);
    }
}

static void test_invalid(struct rpdo_probe *probe)
{
    struct bench *bench = probe->bench;
    if (!remap_switch(bench, &probe->pdo, false)) {
        bench_not_applicable(bench, "no RPDO can be switched off");
    } else if (rpdo_start(probe)) {
        rpdo_send_with_sync(probe, 0);
        if (!rpdo_expect_ignored(probe, BY_STANDARD, "was applied although bit 31 of its COB-ID was set")) {
            return;
        }
        bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
        if (remap_switch(bench, &probe->pdo, true) && rpdo_start(probe)) {
            rpdo_prove_applied(probe);
        }
    }
}

static void check_invalid(struct bench *bench)
{
    for_each_rpdo(bench, PDO_TYPE_EVERY_SYNC, test_invalid);
}

/* No remote frame is tried: a faulty node would take whatever its buffer holds for a control word. */
static void test_extended(struct rpdo_probe *probe)
{
    if (rpdo_start(probe)) {
        probe->extended = true;
        rpdo_send_with_sync(probe, 0);
        if (rpdo_expect_ignored(probe, BY_STANDARD, "was taken from a 29-bit frame with the same number")) {
            rpdo_prove_applied(probe);
        }
    }
}

static void check_extended(struct bench *bench)
{
    for_each_rpdo(bench, PDO_TYPE_EVERY_SYNC, test_extended);
}

/* Only the name of emergency 8210h, "PDO not processed", says that the data are dropped. */
static void test_short(struct rpdo_probe *probe)
{
    if (rpdo_start(probe)) {
        rpdo_send_with_sync(probe, -1);
        if (rpdo_expect_ignored(probe, AS_INFERRED, "was applied although it was one byte too short")) {
            rpdo_prove_applied(probe);
        }
    }
}

static void check_short(struct bench *bench)
{
    for_each_rpdo(bench, PDO_TYPE_EVERY_SYNC, test_short);
}

static void test_short_emergency(struct rpdo_probe *probe)
{
    struct bench *bench = probe->bench;
    if (!rpdo_start(probe)) {
        return;
    }
    uint64_t cursor = bench_cursor(bench);
    probe->count = 0;
    rpdo_send(probe, -1);
    sync_producer_cycle(&probe->producer);
    const int64_t deadline = bench_now(bench) + REACTION_TIME;
    unsigned code = EMCY_NO_ERROR;
    for (const struct logged_frame *emergency;
         code != EMCY_PDO_TOO_SHORT &&
         (emergency = bench_await_emergency(bench, &cursor, deadline - bench_now(bench))) != NULL;) {
        code = emcy_code_of(&emergency->frame);
    }
    if (bench_tests(bench, code != EMCY_PDO_TOO_SHORT)) {
        const struct label observed =
            code != EMCY_NO_ERROR ? label_format("emergency %04Xh", code) : label_format("no emergency");
        bench_compare(bench,
                      bench_breach(bench, BY_STANDARD, place_of_object(probe->pdo.index),
                                   "an RPDO that was one byte too short caused %s", observed.text),
                      label_format("emergency %04Xh", EMCY_PDO_TOO_SHORT), observed);
    }
}

/* A valid COB-ID in 1014h says that the node has emergencies (7.5.2.17). */
static void check_short_emergency(struct bench *bench)
{
    if (!bench_skips_after(bench, "rpdo.applied") && bench_has_emergencies(bench)) {
        for_each_rpdo(bench, PDO_TYPE_EVERY_SYNC, test_short_emergency);
    }
}

static void test_long(struct rpdo_probe *probe)
{
    if (pdo_length(&probe->pdo) == FRAME_CLASSIC_SIZE) {
        bench_not_applicable(probe->bench, "the RPDO fills a whole frame");
    } else if (rpdo_start(probe)) {
        rpdo_send_with_sync(probe, 1);
        rpdo_expect_applied(probe, BY_STANDARD, "was not applied when it was one byte too long");
    }
}

static void check_long(struct bench *bench)
{
    if (!bench_skips_after(bench, "rpdo.applied")) {
        for_each_rpdo(bench, PDO_TYPE_EVERY_SYNC, test_long);
    }
}

const struct live_check rpdo_checks[] = {
    {{"rpdo.applied", "A synchronous RPDO reaches the dictionary at the next SYNC", CIA_301_AT("7.5.2.35"), NEEDS_RPDO},
     check_applied,
     TIMED},
    {{"rpdo.any-rate", "An RPDO of type 0 or 240 is applied at the next SYNC too", CIA_301_AT("7.2.2.2"), NEEDS_RPDO},
     check_any_rate,
     TIMED},
    {{"rpdo.before-sync", "A synchronous RPDO does not reach the dictionary before SYNC", CIA_301_AT("7.5.2.35"),
      NEEDS_RPDO, .basis = BASIS_ADVICE},
     check_before_sync},
    {{"rpdo.event-driven", "An event-driven RPDO reaches the dictionary at once", CIA_301_AT("7.5.2.35"), NEEDS_RPDO},
     check_event_driven,
     TIMED},
    {{"rpdo.outside-operational", "An RPDO is ignored outside Operational", CIA_301_AT("7.3.2.2.5"), NEEDS_RPDO},
     check_outside_operational,
     TIMED},
    {{"rpdo.invalid", "An RPDO that is not valid is ignored", CIA_301_AT("7.5.2.35"), NEEDS_RPDO}, check_invalid},
    {{"rpdo.extended-frame", "A 29-bit frame is not taken for an RPDO with an 11-bit identifier",
      CIA_301_AT("7.5.2.35"), NEEDS_RPDO},
     check_extended},
    {{"rpdo.short", "An RPDO that is shorter than its mapping is not applied", CIA_301_AT("7.2.7.1, 7.5.2.36"),
      NEEDS_RPDO, .basis = BASIS_INFERRED},
     check_short},
    {{"rpdo.short-emergency", "A short RPDO causes emergency 8210h", CIA_301_AT("7.5.2.36"), NEEDS_RPDO},
     check_short_emergency,
     TIMED},
    {{"rpdo.long", "If an RPDO is longer than its mapping, its first bytes are applied", CIA_301_AT("7.5.2.36"),
      NEEDS_RPDO},
     check_long,
     TIMED},
    {{0}},
};
