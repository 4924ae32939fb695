#include "conformance/live/bench/monitoring.h"

#include "canopen/emcy.h"
#include "conformance/live/bench/control.h"
#include "conformance/live/bench/findings.h"
#include "conformance/live/bench/items.h"

enum {
    LIFE_TIME_FACTOR = 3,
    LONG_GUARD_TIME = 1000,
    LONG_FACTOR = 30,
};

uint32_t bench_emergency_id(const struct bench *bench)
{
    return bench_value(bench, OD_EMCY_COB_ID, 0, ID_EMCY + bench->node) & COB_ID_MASK;
}

bool bench_has_emergencies(struct bench *bench)
{
    const uint32_t cob_id = bench_value(bench, OD_EMCY_COB_ID, 0, COB_ID_INVALID);
    return (cob_id & (COB_ID_INVALID | COB_ID_EXTENDED)) == 0 || bench_not_applicable(bench, NO_EMERGENCIES);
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

bool monitoring_set_consumer(struct bench *bench, uint8_t sub, uint8_t node, uint16_t milliseconds)
{
    if (bench_item(bench, OD_HEARTBEAT_CONSUMER, sub) == NULL) {
        return bench_not_applicable(bench, NO_CONSUMER);
    }
    bench_ensure(bench, OD_HEARTBEAT_CONSUMER, sub, 0); /* some stacks change no entry that is in use */
    return (node != 0 && bench_set(bench, OD_HEARTBEAT_CONSUMER, sub, consumer_pack(node, milliseconds))) ||
           bench_skip(bench, "the node's heartbeat consumer (1016h) cannot be set up");
}

bool monitoring_set_life_time(struct bench *bench, uint16_t guard_time, uint8_t factor)
{
    bench_ensure(bench, OD_LIFE_TIME_FACTOR, 0, 0); /* so that no other life time holds between the two writes */
    return (bench_set(bench, OD_GUARD_TIME, 0, guard_time) && bench_set(bench, OD_LIFE_TIME_FACTOR, 0, factor)) ||
           (bench->sdo.reply.data[0] == SDO_ABORT && sdo_data(&bench->sdo.reply) == ABORT_READ_ONLY
                ? bench_not_applicable(bench, "the node has no life guarding")
                : bench_skip(bench, "the node's life guarding cannot be set up"));
}

bool monitoring_set_long_life_time(struct bench *bench)
{
    return monitoring_set_life_time(bench, LONG_GUARD_TIME, LONG_FACTOR);
}

bool monitoring_by_heartbeat(struct bench *bench, struct monitoring *monitoring)
{
    *monitoring = (struct monitoring){
        .producer_id = bench_item(bench, OD_HEARTBEAT_CONSUMER, 1) != NULL ? bench_spare_node(bench) : 0};
    return monitoring_set_consumer(bench, 1, monitoring->producer_id, MONITORING_TIME / MILLISECOND);
}

bool monitoring_by_guarding(struct bench *bench, struct monitoring *monitoring)
{
    *monitoring = (struct monitoring){0};
    if (bench_item(bench, OD_GUARD_TIME, 0) == NULL) {
        return bench_not_applicable(bench, NO_GUARDING);
    }
    const bool is_quiet =
        bench_item(bench, OD_HEARTBEAT_PRODUCER, 0) == NULL || bench_ensure(bench, OD_HEARTBEAT_PRODUCER, 0, 0);
    if (is_quiet && monitoring_set_long_life_time(bench)) {
        bench_guard(bench, bench->node, REACTION_TIME); /* to learn which requests it answers */
    }
    return is_quiet
               ? monitoring_set_life_time(bench, MONITORING_TIME / LIFE_TIME_FACTOR / MILLISECOND, LIFE_TIME_FACTOR)
               : bench_skip(bench, "the node's heartbeat cannot be switched off for guarding");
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
