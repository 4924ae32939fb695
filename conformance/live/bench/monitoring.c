#include "conformance/live/bench/monitoring.h"

#include "canopen/emcy.h"
#include "conformance/live/bench/control.h"
#include "conformance/live/bench/findings.h"
#include "conformance/live/bench/items.h"

enum {
    LIFE_TIME_FACTOR = 3,
};

uint32_t bench_emergency_id(const struct bench *bench)
{
    return bench_value(bench, OD_EMCY_COB_ID, 0, ID_EMCY + bench->node) & COB_ID_MASK;
}

bool bench_has_emergencies(struct bench *bench)
{
    const uint32_t cob_id = bench_value(bench, OD_EMCY_COB_ID, 0, COB_ID_INVALID);
    return (cob_id & (COB_ID_INVALID | COB_ID_EXTENDED)) == 0 || bench_skip(bench, NO_EMERGENCIES);
}

const struct logged_frame *bench_await_emergency(struct bench *bench, uint64_t *cursor, int64_t timeout)
{
    const int64_t deadline = bench_now(bench) + timeout;
    const struct logged_frame *logged = NULL;
    do {
        logged = bench_await(bench, cursor, bench_emergency_id(bench), deadline);
    } while (logged != NULL && emcy_code_of(&logged->frame) == EMCY_NO_ERROR);
    return logged;
}

bool monitoring_by_heartbeat(struct bench *bench, struct monitoring *monitoring)
{
    if (bench_item(bench, OD_HEARTBEAT_CONSUMER, 1) == NULL) {
        return bench_skip(bench, "the node has no heartbeat consumer (1016h)");
    }
    *monitoring = (struct monitoring){.producer_id = bench_spare_node(bench)};
    const int64_t setting = consumer_pack(monitoring->producer_id, MONITORING_TIME / MILLISECOND);
    bench_ensure(bench, OD_HEARTBEAT_CONSUMER, 1, 0); /* some stacks change no entry that is in use */
    return (monitoring->producer_id != 0 && bench_set(bench, OD_HEARTBEAT_CONSUMER, 1, setting)) ||
           bench_skip(bench, "the node's heartbeat consumer (1016h) cannot be set up");
}

bool monitoring_by_guarding(struct bench *bench, struct monitoring *monitoring)
{
    *monitoring = (struct monitoring){0};
    if (bench_item(bench, OD_GUARD_TIME, 0) == NULL) {
        return bench_skip(bench, NO_GUARDING);
    }
    const bool is_quiet =
        bench_item(bench, OD_HEARTBEAT_PRODUCER, 0) == NULL || bench_ensure(bench, OD_HEARTBEAT_PRODUCER, 0, 0);
    if (is_quiet && bench_ensure(bench, OD_LIFE_TIME_FACTOR, 0, 0)) {
        bench_guard(bench, bench->node, REACTION_TIME); /* to learn which requests it answers */
    }
    return (is_quiet && bench_set(bench, OD_GUARD_TIME, 0, MONITORING_TIME / LIFE_TIME_FACTOR / MILLISECOND) &&
            bench_set(bench, OD_LIFE_TIME_FACTOR, 0, LIFE_TIME_FACTOR)) ||
           bench_skip(bench, "the node's life guarding cannot be set up");
}

const struct logged_frame *monitoring_keep_alive(struct bench *bench, struct monitoring *monitoring, int64_t duration)
{
    const uint8_t state = NMT_OPERATIONAL;
    const struct frame sign = monitoring->producer_id != 0
                                  ? frame_make(ID_HEARTBEAT + monitoring->producer_id, &state, 1)
                                  : bench_guard_request(bench, bench->node);
    const struct logged_frame *emergency = NULL;
    uint64_t cursor = bench_cursor(bench);
    bench->error_triggered = true;
    for (int64_t spent = 0; spent <= duration && emergency == NULL; spent += SIGN_PERIOD) {
        emergency = spent > 0 ? bench_await_emergency(bench, &cursor, SIGN_PERIOD) : NULL;
        monitoring->last_frame = (struct logged_frame){{.time = bus_now(bench->tap.real)}, bench->tap.stalled};
        bench_send(bench, sign);
    }
    return emergency;
}
