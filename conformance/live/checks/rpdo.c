/* When an RPDO reaches the dictionary. The set values move by one count; the control word stays at its default. */
#include "conformance/live/checks/checks.h"

#include "canopen/emcy.h"
#include "conformance/live/bench/emcy_trigger.h"
#include "conformance/live/bench/rpdo.h"

#define NEEDS_RPDO (NEEDS_WRITE | NEEDS_MOTION)

static bool begin(struct rpdo_probe *probe, struct bench *bench, uint8_t type)
{
    if (!rpdo_prepare(probe, bench, type) || !bench_start(bench)) {
        return false;
    }
    bench_settle(bench);
    if (type == PDO_TYPE_EVERY_SYNC) {
        sync_producer_cycle(&probe->producer);
    }
    bench->attempt.evidence_from = bench_cursor(bench);
    return true;
}

/* Gives the node time to take the frame before what follows. */
static void send_other_values(struct rpdo_probe *probe, int extra)
{
    rpdo_send(probe, extra);
    bench_pause(probe->bench, probe->bench->settings->sync_period / 2);
}

static void synchronise(struct rpdo_probe *probe)
{
    sync_producer_cycle(&probe->producer);
    bench_settle(probe->bench);
}

static void expect_values(struct rpdo_probe *probe, bool applied, struct citation citation, const char *what)
{
    const struct label claim = label_format("%s %s", pdo_name(probe->pdo.index).text, what);
    for (size_t i = 0; i < probe->count && !attempt_has_findings(probe->bench); i++) {
        const struct changed_value *change = &probe->changes[i];
        bench_expect_value(probe->bench, change->item, applied ? change->value : item_number(change->item), citation,
                           claim.text);
    }
}

static void expect_applied(struct rpdo_probe *probe, struct citation citation, const char *what)
{
    expect_values(probe, true, citation, what);
}

static void expect_ignored(struct rpdo_probe *probe, const char *what)
{
    expect_values(probe, false, BY_STANDARD, what);
}

static void check_applied(struct bench *bench)
{
    struct rpdo_probe probe;
    if (begin(&probe, bench, PDO_TYPE_EVERY_SYNC)) {
        send_other_values(&probe, 0);
        synchronise(&probe);
        expect_applied(&probe, BY_STANDARD, "was not applied at the next SYNC");
    }
}

static void check_before_sync(struct bench *bench)
{
    struct rpdo_probe probe;
    if (begin(&probe, bench, PDO_TYPE_EVERY_SYNC)) {
        send_other_values(&probe, 0);
        bench_settle(bench);
        expect_ignored(&probe, "was applied before the next SYNC");
    }
}

static void check_event_driven(struct bench *bench)
{
    struct rpdo_probe probe;
    if (begin(&probe, bench, PDO_TYPE_EVENT_PROFILE) || begin(&probe, bench, PDO_TYPE_EVENT_MANUFACTURER)) {
        send_other_values(&probe, 0);
        bench_give_grace(bench);
        expect_applied(&probe, BY_STANDARD, "is event-driven, but was not applied at once");
    }
}

static void check_outside_operational(struct bench *bench)
{
    struct rpdo_probe probe;
    if (!rpdo_prepare(&probe, bench, PDO_TYPE_EVERY_SYNC)) {
        return;
    }
    bench->attempt.evidence_from = bench_cursor(bench);
    send_other_values(&probe, 0);
    synchronise(&probe);
    expect_ignored(&probe, "was applied in Pre-operational");
    if (!attempt_has_findings(bench)) {
        bench_command(bench, NMT_STOP);
        const uint64_t from = bench->attempt.evidence_from;
        bench_give_grace(bench);
        send_other_values(&probe, 0);
        synchronise(&probe);
        bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
        bench->attempt.evidence_from = from;
        expect_ignored(&probe, "was applied in Stopped");
    }
}

static void check_short(struct bench *bench)
{
    struct rpdo_probe probe;
    if (begin(&probe, bench, PDO_TYPE_EVERY_SYNC)) {
        send_other_values(&probe, -1);
        synchronise(&probe);
        expect_ignored(&probe, "was applied though it was a byte short");
    }
}

static void check_short_emergency(struct bench *bench)
{
    struct rpdo_probe probe;
    if (!bench_has_emergencies(bench) || !begin(&probe, bench, PDO_TYPE_EVERY_SYNC)) {
        return;
    }
    uint64_t cursor = bench_cursor(bench);
    probe.count = 0;
    rpdo_send(&probe, -1);
    sync_producer_cycle(&probe.producer);
    const struct logged_frame *emergency = bench_await_emergency(bench, &cursor, REACTION_TIME);
    const unsigned code = emergency != NULL ? emcy_code_of(&emergency->frame) : EMCY_NO_ERROR;
    /* Emergencies are optional, and a lone 1014h does not show that the node has them. */
    const bool is_in_use = emergency != NULL || bench_has_object(bench, OD_ERROR_HISTORY) ||
                           bench_has_object(bench, OD_HEARTBEAT_CONSUMER);
    if (bench_tests(bench, code != EMCY_PDO_TOO_SHORT)) {
        const struct label observed =
            emergency != NULL ? label_format("emergency %04Xh", code) : label_format("no emergency");
        bench_compare(bench,
                      bench_breach(bench, is_in_use ? BY_STANDARD : AS_INFERRED, place_of_object(probe.pdo.index),
                                   "%s a byte short brought %s", pdo_name(probe.pdo.index).text, observed.text),
                      label_format("emergency %04Xh", EMCY_PDO_TOO_SHORT), observed);
    }
}

static void check_long(struct bench *bench)
{
    struct rpdo_probe probe;
    if (!rpdo_prepare(&probe, bench, PDO_TYPE_EVERY_SYNC)) {
        return;
    }
    if (pdo_length(&probe.pdo) == FRAME_CLASSIC_SIZE) {
        bench_skip(bench, "the RPDO fills a whole frame");
    } else if (begin(&probe, bench, PDO_TYPE_EVERY_SYNC)) {
        send_other_values(&probe, 1);
        synchronise(&probe);
        expect_applied(&probe, AS_ADVICE, "was not applied when it was a byte too long");
    }
}

const struct live_check rpdo_checks[] = {
    {{"rpdo.applied", "A synchronous RPDO reaches the dictionary at the next SYNC", CIA_301, NEEDS_RPDO},
     check_applied,
     TIMED},
    {{"rpdo.before-sync", "A synchronous RPDO does not reach the dictionary before SYNC", CIA_301, NEEDS_RPDO},
     check_before_sync},
    {{"rpdo.event-driven", "An event-driven RPDO reaches the dictionary at once", CIA_301, NEEDS_RPDO},
     check_event_driven,
     TIMED},
    {{"rpdo.outside-operational", "An RPDO is ignored outside Operational", CIA_301, NEEDS_RPDO},
     check_outside_operational,
     TIMED},
    {{"rpdo.short", "An RPDO that is shorter than its mapping is not applied", CIA_301, NEEDS_RPDO}, check_short},
    {{"rpdo.short-emergency", "A short RPDO gives emergency 8210h", CIA_301, NEEDS_RPDO}, check_short_emergency, TIMED},
    {{"rpdo.long", "Of an RPDO that is longer than its mapping, the leading bytes are applied", CIA_301, NEEDS_RPDO,
      .basis = BASIS_ADVICE},
     check_long,
     TIMED},
    {{0}},
};
