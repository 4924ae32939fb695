/* Emergencies and the error register. */
#include "canopen/emcy.h"
#include "conformance/live/bench/emcy_trigger.h"
#include "conformance/live/bench/frame_rules.h"
#include "conformance/live/bench/pace.h"
#include "conformance/live/bench/period.h"
#include "conformance/live/checks/cob_id_rules.h"

#define QUICK_LOSS (3 * SIGN_PERIOD) /* of a heartbeat; it keeps these checks short */
#define INHIBIT_TIME (80 * MILLISECOND)

static bool sends_base_frame(struct bench *bench)
{
    return bench_trigger_emcy_by(bench, TRIGGER_HEARTBEAT_LOSS, bench_settle) != NULL;
}

static const struct service_id emcy_id = {OD_EMCY_COB_ID, "EMCY", ID_EMCY, .idle = COB_ID_INVALID,
                                          .uses_base_frame = sends_base_frame};

static void check_cob_id(struct bench *bench)
{
    const struct item *item = service_id_item(bench, &emcy_id);
    if (item != NULL) {
        expect_default_id(bench, item, ID_EMCY + (uint32_t)bench->node, COB_ID_INVALID,
                          (item_number(item) & COB_ID_INVALID) != 0);
        return;
    }
    if (bench_has_object(bench, OD_EMCY_COB_ID) || bench_skips_after(bench, "od.presence")) {
        return;
    }
    for (enum emcy_trigger way = TRIGGER_HEARTBEAT_LOSS; way < TRIGGER_COUNT; way++) {
        if (bench_trigger_emcy_by(bench, way, NULL) != NULL) {
            bench_breach(bench, BY_STANDARD, place_of_object(OD_EMCY_COB_ID),
                         "the node sends emergencies, but does not have 1014h");
            return;
        }
    }
    bench_not_applicable(bench, NO_EMERGENCIES);
}

static void check_cob_id_changes(struct bench *bench)
{
    struct service_id service = emcy_id;
    service.default_id += bench->node;
    test_id_changes(bench, &service);
}

static void check_frame(struct bench *bench)
{
    struct frame emergency;
    enum emcy_trigger way = TRIGGER_HEARTBEAT_LOSS;
    const uint64_t from = bench_cursor(bench);
    if (bench_trigger_emcy(bench, &emergency, &way) && !bench_apply_rule(bench, from, "traffic.emcy-frame")) {
        bench_skip(bench, "the node's emergencies are on the CAN-ID of another service; see emcy.cob-id");
    }
}

/* An error that is over at once, such as a short frame, may have left the register again. */
static bool error_lasts(enum emcy_trigger way)
{
    return way == TRIGGER_HEARTBEAT_LOSS || way == TRIGGER_GUARDING_LOSS;
}

static void check_register(struct bench *bench)
{
    const struct item *item = bench_item(bench, OD_ERROR_REGISTER, 0);
    struct frame emergency;
    enum emcy_trigger way = TRIGGER_HEARTBEAT_LOSS;
    int64_t value = 0;
    if (!bench_trigger_emcy(bench, &emergency, &way)) {
        return;
    }
    if (emergency.length <= EMCY_REGISTER_AT || !bench_read(bench, item, &value)) {
        bench_skip(bench, "the error register is missing from the emergency, or cannot be read");
        return;
    }
    const uint8_t sent = emergency.data[EMCY_REGISTER_AT];
    if (bench_tests(bench, value != sent && (error_lasts(way) || value != 0))) {
        bench_compare(bench,
                      bench_breach(bench, advice_if(BY_STANDARD, !error_lasts(way)), item_place(item),
                                   "the error register is %02Xh, but the emergency contained %02Xh", (unsigned)value,
                                   sent),
                      label_format("%02Xh", sent), label_format("%02Xh", (unsigned)value));
    } else if ((sent & ERROR_REGISTER_GENERIC) == 0) {
        bench_compare(bench,
                      bench_breach(bench, advice_if(BY_CIA_301("7.5.2.2"), !error_lasts(way)), item_place(item),
                                   "bit 0 (generic error) is clear during the error %04Xh", emcy_code_of(&emergency)),
                      label_format("%02Xh", sent | ERROR_REGISTER_GENERIC), label_format("%02Xh", sent));
    }
}

/* An error that the bench can begin and end: the loss of the heartbeat or the guarding that the node monitors. */
struct lasting_error {
    struct monitoring monitoring;
    struct logged_frame emergency;
    uint64_t cursor; /* just past the emergency */
};

static bool raise_error(struct bench *bench, struct lasting_error *error)
{
    monitoring_keep_alive(bench, &error->monitoring, SIGN_PERIOD);
    error->cursor = bench->attempt.evidence_from = bench_cursor(bench);
    const struct logged_frame *logged = bench_await_emergency(bench, &error->cursor, MONITORING_TIME + REACTION_TIME);
    if (logged != NULL) {
        error->emergency = *logged;
    }
    return logged != NULL || bench_skip(bench, "no emergency came for a lost heartbeat or guarding");
}

static bool begin_error(struct bench *bench, struct lasting_error *error)
{
    if (!bench_has_emergencies(bench)) {
        return false;
    }
    if (bench->has_no_emcy_trigger) {
        return bench_skip(bench, "no emergency could be triggered");
    }
    bench_ensure(bench, OD_ERROR_BEHAVIOUR, 1, ERROR_ENTERS_PRE_OPERATIONAL); /* a Stopped node would be silent */
    const bool is_monitored =
        monitoring_by_heartbeat(bench, &error->monitoring)
            ? monitoring_set_consumer(bench, 1, error->monitoring.producer_id, QUICK_LOSS / MILLISECOND)
            : monitoring_by_guarding(bench, &error->monitoring);
    return is_monitored && raise_error(bench, error);
}

/* Gives signs of life until the node reports that the error is gone. NULL if it does not. */
static const struct logged_frame *end_error(struct bench *bench, struct lasting_error *error, int64_t timeout)
{
    for (int64_t spent = 0; spent < timeout; spent += SIGN_PERIOD) {
        monitoring_keep_alive(bench, &error->monitoring, 0);
        const struct logged_frame *logged =
            bench_await(bench, &error->cursor, bench_emergency_id(bench), bench_now(bench) + SIGN_PERIOD);
        if (logged != NULL && emcy_code_of(&logged->frame) == EMCY_NO_ERROR) {
            return logged;
        }
    }
    return NULL;
}

static bool register_is_clear(struct bench *bench)
{
    int64_t value = 0;
    return bench_read(bench, bench_item(bench, OD_ERROR_REGISTER, 0), &value) && value == 0;
}

/* Long enough for a node that reports each further heartbeat that it misses. */
static void check_once(struct bench *bench)
{
    struct lasting_error error = {0};
    if (!begin_error(bench, &error)) {
        return;
    }
    const uint16_t code = emcy_code_of(&error.emergency.frame);
    const struct logged_frame *next = bench_await(bench, &error.cursor, bench_emergency_id(bench),
                                                  bench_now(bench) + MONITORING_TIME + 2 * SIGN_PERIOD);
    if (bench_tests(bench, next != NULL && emcy_code_of(&next->frame) == code)) {
        bench_breach(bench, BY_STANDARD, NOWHERE, "the emergency %04Xh is repeated, although no new error has occurred",
                     code);
    }
}

static void check_error_reset(struct bench *bench)
{
    struct lasting_error error = {0};
    if (!begin_error(bench, &error)) {
        return;
    }
    const bool was_shown = !register_is_clear(bench);
    if (end_error(bench, &error, REACTION_TIME) != NULL) {
        bench_tests(bench, false);
    } else if (was_shown && register_is_clear(bench)) {
        bench_breach(bench, BY_STANDARD, NOWHERE,
                     "the error %04Xh has gone and 1001h is 0 again, but no emergency 0000h came",
                     emcy_code_of(&error.emergency.frame));
    } else {
        bench_skip(bench, "1001h does not show that the error ends when the heartbeat or guarding is back");
    }
}

/* Between an emergency and its error reset, which is first seen to come sooner without an inhibit time. */
static void check_inhibit(struct bench *bench)
{
    const struct place place = place_of_entry(OD_EMCY_INHIBIT, 0);
    const int64_t shortest = period_limits(bench, INHIBIT_TIME).low;
    struct lasting_error error = {0};
    if (!bench_set(bench, OD_EMCY_INHIBIT, 0, 0)) {
        bench_not_applicable(bench, "the node has no inhibit time for emergencies (1015h)");
        return;
    }
    if (!begin_error(bench, &error)) {
        return;
    }
    const struct logged_frame *reset = end_error(bench, &error, INHIBIT_TIME);
    if (reset == NULL || logged_interval(&error.emergency, reset) >= shortest) {
        bench_skip(bench, "the node cannot be made to send two emergencies in quick succession");
        return;
    }
    if (!bench_set(bench, OD_EMCY_INHIBIT, 0, INHIBIT_TIME / INHIBIT_UNIT)) {
        bench_skip(bench, "the node does not accept an inhibit time of %d ms", (int)(INHIBIT_TIME / MILLISECOND));
        return;
    }
    reset = raise_error(bench, &error) ? end_error(bench, &error, INHIBIT_TIME + REACTION_TIME) : NULL;
    if (reset == NULL) {
        bench_breach(
            bench, AS_ADVICE, place,
            "with an inhibit time of %d ms, an emergency is lost or is delayed much longer; the unit is 100 µs",
            (int)(INHIBIT_TIME / MILLISECOND));
    } else if (bench_tests(bench, reset->frame.time - error.emergency.frame.time < shortest)) {
        bench_breach(bench, BY_STANDARD, place, "two emergencies came %d ms apart, within the inhibit time of %d ms",
                     (int)((reset->frame.time - error.emergency.frame.time) / MILLISECOND),
                     (int)(INHIBIT_TIME / MILLISECOND));
    }
}

/* After an emergency, since a CAN controller may answer by itself with the frame that it sent last. */
static void check_remote(struct bench *bench)
{
    struct frame emergency;
    enum emcy_trigger way = TRIGGER_HEARTBEAT_LOSS;
    if (bench_skips_after(bench, "emcy.once") || !bench_trigger_emcy(bench, &emergency, &way)) {
        return;
    }
    const struct frame request = {.id = emergency.id, .length = FRAME_CLASSIC_SIZE, .flags = FRAME_REMOTE};
    uint64_t cursor = bench_cursor(bench);
    bench_send(bench, request);
    const struct logged_frame *answer =
        bench_await(bench, &cursor, emergency.id, bench_now(bench) + bench->settings->tolerate.grace);
    /* The end of a brief error is no answer. */
    if (bench_tests(bench, answer != NULL && (error_lasts(way) || emcy_code_of(&answer->frame) != EMCY_NO_ERROR))) {
        bench_breach(bench, BY_STANDARD, NOWHERE, "the node answers a remote request on the CAN-ID of its emergencies");
    }
}

/*
 * Shows that the trigger works, and that it caused the error again, so that silence means something. True if an
 * emergency came in spite of `hinder`.
 */
static bool is_sent_in_spite_of(struct bench *bench, void (*hinder)(struct bench *bench), const char *when)
{
    struct frame emergency;
    enum emcy_trigger way = TRIGGER_HEARTBEAT_LOSS;
    if (!bench_trigger_emcy(bench, &emergency, &way)) {
        return false;
    }
    const bool register_shows_it = error_lasts(way) && !register_is_clear(bench);
    bench_restore(bench);
    if (bench_trigger_emcy_by(bench, way, hinder) != NULL) {
        return true;
    }
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    if (register_shows_it && register_is_clear(bench)) {
        return bench_skip(bench, "the node did not notice the error %s", when);
    }
    return bench_tests(bench, false);
}

static void stop(struct bench *bench)
{
    bench_command(bench, NMT_STOP);
    pace_drain(bench, bench->settings->tolerate.grace);
    bench->needs_reset = true; /* the node may hold the emergency back for later */
}

static void check_stopped(struct bench *bench)
{
    const uint64_t from = bench_cursor(bench);
    if (bench_skips_after(bench, "nmt.stop") || !is_sent_in_spite_of(bench, stop, "while it was Stopped")) {
        return;
    }
    bench_apply_rule(bench, from, "traffic.stopped-emcy");
    if (!attempt_has_findings(bench)) { /* the node has shown that it is in another state */
        bench_breach(bench, BY_CIA_301("7.2.8.2.1"), NOWHERE,
                     "the node is not Stopped after 'stop', and continues to send emergencies");
    }
}

static void switch_off(struct bench *bench)
{
    bench_set(bench, OD_EMCY_COB_ID, 0, bench_value(bench, OD_EMCY_COB_ID, 0, 0) | COB_ID_INVALID);
}

static void check_off(struct bench *bench)
{
    const uint32_t cob_id = bench_value(bench, OD_EMCY_COB_ID, 0, 0);
    if (!bench_set(bench, OD_EMCY_COB_ID, 0, cob_id | COB_ID_INVALID) || !bench_set(bench, OD_EMCY_COB_ID, 0, cob_id)) {
        bench_not_applicable(bench, "the node's emergencies cannot be switched off (1014h)");
    } else if (is_sent_in_spite_of(bench, switch_off, "while bit 31 of 1014h was set")) {
        bench_breach(bench, BY_STANDARD, NOWHERE, "an emergency came although bit 31 of 1014h was set");
    }
}

const struct live_check emcy_checks[] = {
    {{"emcy.cob-id", "A node with emergencies has 1014h, which starts as 80h plus the node-ID", CIA_301_AT("7.5.2.17"),
      NEEDS_WRITE},
     check_cob_id},
    {{"emcy.cob-id-changes", "1014h refuses a CAN-ID that the node may not or cannot use", CIA_301_AT("7.5.2.17"),
      NEEDS_WRITE},
     check_cob_id_changes},
    {{"emcy.frame", "An emergency has eight bytes", CIA_301_AT("7.2.7.3.1"), NEEDS_WRITE}, check_frame},
    {{"emcy.error-register", "An emergency carries the error register, with bit 0 set", CIA_301_AT("7.2.7.3.1"),
      NEEDS_WRITE},
     check_register,
     TIMED},
    {{"emcy.once", "An error is reported only once", CIA_301_AT("7.2.7.1"), NEEDS_WRITE}, check_once, TIMED},
    {{"emcy.error-reset", "The emergency 0000h comes when the last error has gone", CIA_301_AT("7.2.7.1"), NEEDS_WRITE},
     check_error_reset,
     TIMED},
    {{"emcy.inhibit", "Emergencies keep the inhibit time in 1015h", CIA_301_AT("7.5.2.18"), NEEDS_WRITE},
     check_inhibit,
     TIMED},
    {{"emcy.remote", "A remote request for an emergency gets no answer", CIA_301_AT("7.2.7.3.1"), NEEDS_WRITE},
     check_remote,
     TIMED},
    {{"emcy.stopped", "No emergency comes in Stopped", CIA_301_AT("7.3.2.2.5"), NEEDS_WRITE}, check_stopped, TIMED},
    {{"emcy.off", "No emergency comes while bit 31 of 1014h is set", CIA_301_AT("7.5.2.17"), NEEDS_WRITE},
     check_off,
     TIMED},
    {{0}},
};
