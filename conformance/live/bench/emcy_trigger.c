#include "conformance/live/bench/emcy_trigger.h"

#include "conformance/live/bench/control.h"
#include "conformance/live/bench/findings.h"
#include "conformance/live/bench/items.h"
#include "conformance/live/bench/pace.h"
#include "conformance/live/bench/rpdo.h"
#include "conformance/live/bench/sync_producer.h"

static void call(struct bench *bench, void (*prepare)(struct bench *bench))
{
    bench->error_triggered = true;
    if (prepare != NULL) {
        prepare(bench);
    }
}

/* Where silence is the hoped-for answer, the wait is what the run costs, so it is no longer than need be. */
static const struct logged_frame *lose_monitoring(struct bench *bench, enum emcy_trigger way,
                                                  void (*prepare)(struct bench *bench))
{
    struct monitoring monitoring = {0};
    uint64_t cursor = bench_cursor(bench);
    if (!(way == TRIGGER_HEARTBEAT_LOSS ? monitoring_by_heartbeat : monitoring_by_guarding)(bench, &monitoring)) {
        return NULL;
    }
    const bool may_shorten = way == TRIGGER_HEARTBEAT_LOSS && bench->pace.loss_delay != 0;
    const int64_t time = may_shorten ? pace_choose(bench, 2 * SIGN_PERIOD, MONITORING_TIME) : MONITORING_TIME;
    if (time != MONITORING_TIME &&
        !monitoring_set_consumer(bench, 1, monitoring.producer_id, (uint16_t)(time / MILLISECOND))) {
        return NULL;
    }
    call(bench, prepare);
    monitoring_keep_alive(bench, &monitoring, SIGN_PERIOD);
    const struct logged_frame *emergency =
        bench_await_emergency(bench, &cursor, time + (prepare != NULL ? pace_loss_margin(bench) : REACTION_TIME));
    if (emergency != NULL) {
        pace_note_loss(bench, logged_interval(&monitoring.last_frame, emergency) - time);
    }
    return emergency;
}

static bool send_short_rpdo(struct bench *bench, void (*prepare)(struct bench *bench))
{
    struct rpdo_probe probe;
    if (!bench->settings->allow.motion || !rpdo_prepare(&probe, bench, PDO_TYPE_EVERY_SYNC) || !bench_start(bench)) {
        return false;
    }
    call(bench, prepare);
    probe.count = 0;
    rpdo_send(&probe, -1);
    sync_producer_cycle(&probe.producer);
    return true;
}

/* Other nodes would take offence too. */
static bool send_wrong_sync(struct bench *bench, void (*prepare)(struct bench *bench))
{
    if (bench_item(bench, OD_SYNC_OVERFLOW, 0) == NULL || !bench_is_alone(bench)) {
        return false;
    }
    struct sync_producer producer;
    sync_producer_init(&producer, bench);
    call(bench, prepare);
    producer.overflow = producer.overflow == 0 ? 2 : 0;
    sync_producer_cycle(&producer);
    return true;
}

const struct logged_frame *bench_trigger_emcy_by(struct bench *bench, enum emcy_trigger way,
                                                 void (*prepare)(struct bench *bench))
{
    if (way == TRIGGER_HEARTBEAT_LOSS || way == TRIGGER_GUARDING_LOSS) {
        return lose_monitoring(bench, way, prepare);
    }
    uint64_t cursor = bench_cursor(bench);
    const bool triggered = (way == TRIGGER_SHORT_RPDO ? send_short_rpdo : send_wrong_sync)(bench, prepare);
    const int64_t timeout = MONITORING_TIME + (prepare != NULL ? bench->settings->tolerate.grace : REACTION_TIME);
    return triggered ? bench_await_emergency(bench, &cursor, timeout) : NULL;
}

static bool try_each_way(struct bench *bench, struct frame *emergency, enum emcy_trigger *way)
{
    for (*way = TRIGGER_HEARTBEAT_LOSS; *way < TRIGGER_COUNT; (*way)++) {
        const struct logged_frame *logged = bench_trigger_emcy_by(bench, *way, NULL);
        if (logged != NULL) {
            *emergency = logged->frame;
            return true;
        }
    }
    return false;
}

bool bench_trigger_emcy(struct bench *bench, struct frame *emergency, enum emcy_trigger *way)
{
    if (!bench_has_emergencies(bench)) {
        return false;
    }
    const bool may_be_latched = bench->error_triggered; /* an error that still stands is not reported again */
    bool triggered = !bench->has_no_emcy_trigger && try_each_way(bench, emergency, way);
    if (!triggered && !bench->has_no_emcy_trigger && may_be_latched) {
        bench_reset(bench, NMT_RESET_NODE);
        triggered = try_each_way(bench, emergency, way);
    }
    bench->has_no_emcy_trigger = !triggered && !bench->pace.was_shortened;
    if (triggered) { /* 1029h may have stopped the node */
        const uint64_t from = bench->attempt.evidence_from;
        bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
        bench->attempt.evidence_from = from;
    }
    return triggered || bench_skip(bench, "no emergency could be triggered%s",
                                   bench->settings->allow.motion ? "" : "; --allow-motion would allow a short RPDO");
}
