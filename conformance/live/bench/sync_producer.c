#include "conformance/live/bench/sync_producer.h"

#include "conformance/live/bench/control.h"
#include "conformance/live/bench/items.h"
#include "conformance/live/bench/pace.h"
#include "conformance/live/bench/remap.h"

#include <string.h>

#define LONGEST_ECHO_DELAY (100 * MILLISECOND)
#define LONGEST_HOLD (250 * MILLISECOND)

enum {
    MOST_WARM_UP_CYCLES = 2,
};

bool pdo_is_in_use(const struct pdo *pdo)
{
    return (pdo->cob_id & (COB_ID_INVALID | COB_ID_EXTENDED)) == 0 && pdo->count > 0 && pdo_bits(pdo) <= PDO_MAX_BITS;
}

struct place tpdo_place(const struct tpdo_counter *tpdo)
{
    return place_of_object(tpdo->pdo.index);
}

void sync_producer_init(struct sync_producer *producer, struct bench *bench)
{
    const uint32_t cob_id = bench_value(bench, OD_SYNC_COB_ID, 0, ID_SYNC);
    const uint32_t overflow = bench_value(bench, OD_SYNC_OVERFLOW, 0, 0);
    *producer =
        (struct sync_producer){.bench = bench,
                               .period = bench->settings->sync_period,
                               .sync_id = can_id_is_restricted(cob_id & COB_ID_MASK) ? ID_SYNC : cob_id & COB_ID_MASK,
                               .overflow = overflow > 1 ? (uint8_t)overflow : 0};
    if ((cob_id & COB_ID_PRODUCER) != 0 && bench_value(bench, OD_SYNC_PERIOD, 0, 0) != 0) {
        bench->tap.expects_sync = true;
        bench_set(bench, OD_SYNC_PERIOD, 0, 0);
    }
    producer->cursor = bench_cursor(bench);
}

static void choose_tpdos(struct sync_producer *producer)
{
    struct pdo pdo;
    for (uint16_t index = OD_TPDO_COMMUNICATION;
         producer->count < MOST_COUNTED_TPDOS && bench_next_pdo(producer->bench, &index, &pdo);) {
        if (pdo_is_in_use(&pdo)) {
            producer->tpdos[producer->count++].pdo = pdo;
        }
    }
    if (producer->count == 0 && remap_spare_tpdo(producer->bench, &pdo)) {
        producer->tpdos[producer->count++].pdo = pdo;
    }
}

static bool set_while_off(struct bench *bench, const struct pdo *pdo, uint8_t sub, int64_t value)
{
    if (bench_item(bench, pdo->index, sub) == NULL || !may_be_writable(bench_item(bench, pdo->index, PDO_SUB_COB_ID)) ||
        !remap_switch(bench, pdo, false)) {
        return false;
    }
    const bool accepted = bench_set(bench, pdo->index, sub, value);
    return remap_switch(bench, pdo, true) && accepted;
}

static bool set_parameter(struct bench *bench, struct pdo *pdo, uint8_t sub, int64_t value)
{
    const bool accepted = bench_ensure(bench, pdo->index, sub, value) || set_while_off(bench, pdo, sub, value);
    pdo->type = accepted && sub == PDO_SUB_TYPE ? (uint8_t)value : pdo->type;
    return accepted;
}

bool sync_producer_configure(struct sync_producer *producer, uint8_t sub, int64_t value)
{
    static const char *const names[] = {[PDO_SUB_TYPE] = "this transmission type",
                                        [PDO_SUB_INHIBIT] = "an inhibit time",
                                        [PDO_SUB_EVENT_TIMER] = "an event timer",
                                        [PDO_SUB_SYNC_START] = "a SYNC start value"};
    size_t kept = 0;
    FOR_EACH_TPDO(tpdo, producer)
    {
        const bool takes_other_event_type = sub == PDO_SUB_TYPE && value == PDO_TYPE_EVENT_PROFILE;
        if (set_parameter(producer->bench, &tpdo->pdo, sub, value) ||
            (takes_other_event_type && set_parameter(producer->bench, &tpdo->pdo, sub, PDO_TYPE_EVENT_MANUFACTURER))) {
            producer->tpdos[kept++] = *tpdo;
        }
    }
    if (kept < producer->count && sub != PDO_SUB_TYPE && value != 0) { /* a TPDO may refuse only a short time */
        pace_doubt(producer->bench);
    }
    producer->count = kept;
    return kept > 0 || bench_not_applicable(producer->bench, "no TPDO accepts %s", names[sub]);
}

bool sync_producer_keep(struct sync_producer *producer, bool (*keep)(struct bench *bench, struct tpdo_counter *tpdo))
{
    size_t kept = 0;
    FOR_EACH_TPDO(tpdo, producer)
    {
        if (keep(producer->bench, tpdo)) {
            producer->tpdos[kept++] = *tpdo;
        }
    }
    producer->count = kept;
    return kept > 0;
}

/* A TPDO that the long run has found to be dead would fail every other check for the same cause. */
static bool may_come(struct bench *bench, struct tpdo_counter *tpdo)
{
    return bench->tap.id_in_use[tpdo->pdo.cob_id & COB_ID_MASK] || !bench_has_failed(bench, "timing.missing");
}

bool sync_producer_prepare(struct sync_producer *producer, struct bench *bench, int type)
{
    sync_producer_init(producer, bench);
    producer->period = pace_sync_period(bench, QUICK_SYNC_HASTE);
    choose_tpdos(producer);
    if (producer->count == 0) {
        return bench_not_applicable(bench, "the node has no TPDO in use");
    }
    if (!sync_producer_keep(producer, may_come)) {
        return !bench_skips_after(bench, "timing.missing");
    }
    /* A start value would hold the first frame back, and a window allows the node to drop frames (7.5.2.7). */
    if (type >= 0 && type <= PDO_TYPE_LAST_CYCLIC) {
        bench_ensure(bench, OD_SYNC_WINDOW, 0, 0);
        FOR_EACH_TPDO(tpdo, producer)
        {
            set_parameter(bench, &tpdo->pdo, PDO_SUB_SYNC_START, 0);
        }
    }
    return type == ANY_TYPE || sync_producer_configure(producer, PDO_SUB_TYPE, type);
}

bool sync_producer_prepare_timer(struct sync_producer *producer, struct bench *bench, int64_t event_timer)
{
    return sync_producer_prepare(producer, bench, ANY_TYPE) &&
           sync_producer_configure(producer, PDO_SUB_EVENT_TIMER, event_timer / MILLISECOND) &&
           sync_producer_configure(producer, PDO_SUB_TYPE, PDO_TYPE_EVENT_PROFILE);
}

static void count_frame(struct sync_producer *producer, const struct logged_frame *logged)
{
    if (logged->frame.id == producer->sync_id && logged->frame.flags == FRAME_OWN) {
        producer->sync.frame = logged->frame;
    }
    FOR_EACH_TPDO(tpdo, producer)
    {
        if (logged->frame.flags == 0 && logged->frame.id == (tpdo->pdo.cob_id & COB_ID_MASK)) {
            if (producer->inspect != NULL) {
                producer->inspect(producer->context, tpdo, logged);
            }
            tpdo->first = tpdo->count++ == 0 ? *logged : tpdo->first;
            tpdo->unchanged +=
                tpdo->total > 0 && memcmp(tpdo->last.frame.data, logged->frame.data, logged->frame.length) == 0;
            tpdo->last = *logged;
            tpdo->total++;
            tpdo->has_come = true;
        }
    }
}

static bool awaits_any(struct sync_producer *producer)
{
    FOR_EACH_TPDO(tpdo, producer)
    {
        if (tpdo->awaited && tpdo->count == 0) {
            return true;
        }
    }
    return false;
}

void sync_producer_listen(struct sync_producer *producer, int64_t duration)
{
    const int64_t deadline = bench_now(producer->bench) + duration;
    for (const struct logged_frame *logged;
         (logged = bench_next(producer->bench, &producer->cursor, deadline)) != NULL;) {
        count_frame(producer, logged);
    }
}

/* A cycle begins when SYNC is handed over, not when its echo comes: some adapters echo after the answer. */
static void send_sync(struct sync_producer *producer)
{
    struct bench *bench = producer->bench;
    producer->cycle_from = bench->tap.frame_count;
    struct sync_schedule *schedule = &bench->master->sync;
    *schedule = (struct sync_schedule){.period = producer->period,
                                       .id = producer->sync_id,
                                       .overflow = producer->overflow,
                                       .held = true,
                                       .counter = producer->counter,
                                       .due = producer->due};
    const int64_t stalled = bench->tap.stalled;
    producer->sync = (struct logged_frame){master_step_sync(bench->master, bus_now(bench->tap.real)), stalled};
    producer->counter = schedule->counter;
    producer->due = schedule->due;
}

void sync_producer_cycle(struct sync_producer *producer)
{
    struct bench *bench = producer->bench;
    FOR_EACH_TPDO(tpdo, producer)
    {
        tpdo->count = 0;
    }
    send_sync(producer);
    const int64_t sent = bus_now(bench->tap.real);
    sync_producer_listen(producer, producer->due - bus_now(bench->tap.real));
    const int64_t deadline = bench_now(bench) + LONGEST_HOLD;
    const struct logged_frame *logged = NULL;
    while (awaits_any(producer) && (logged = bench_next(bench, &producer->cursor, deadline)) != NULL) {
        count_frame(producer, logged);
    }
    const bool is_echoed = producer->sync.frame.flags == FRAME_OWN;
    bench->tap.stuck_syncs += is_echoed ? producer->sync.frame.time - sent > LONGEST_ECHO_DELAY
                                        : awaits_any(producer) && bus_transmit_status(bench->tap.real).unconfirmed > 0;
}

void sync_producer_linger(struct sync_producer *producer)
{
    sync_producer_listen(producer, producer->bench->settings->sync_period - producer->period);
}

void sync_producer_clear(struct sync_producer *producer)
{
    producer->cursor = bench_cursor(producer->bench);
    FOR_EACH_TPDO(tpdo, producer)
    {
        *tpdo = (struct tpdo_counter){.pdo = tpdo->pdo, .has_come = tpdo->has_come};
    }
}

bool sync_producer_start(struct sync_producer *producer)
{
    if (!bench_start(producer->bench)) {
        return false;
    }
    sync_producer_clear(producer);
    for (unsigned i = 0; i < MOST_WARM_UP_CYCLES; i++) {
        FOR_EACH_TPDO(tpdo, producer)
        {
            tpdo->awaited = tpdo->pdo.type == PDO_TYPE_EVERY_SYNC && tpdo->total == 0;
            tpdo->count = 0;
        }
        if (awaits_any(producer)) {
            sync_producer_cycle(producer);
        }
    }
    sync_producer_clear(producer);
    return !bench_halted(producer->bench);
}

void sync_producer_expect_silence(struct sync_producer *producer, struct citation citation, const char *when)
{
    struct bench *bench = producer->bench;
    FOR_EACH_TPDO(tpdo, producer)
    {
        if (!tpdo->has_come) {
            bench_skip(bench, NO_TPDO_CAME);
        } else if (bench_tests(bench, tpdo->total > 0)) {
            bench_compare(
                bench,
                bench_breach(bench, citation, tpdo_place(tpdo), "a TPDO of type %u came %s", tpdo->pdo.type, when),
                label_format("no frame"), label_format("%u frame%s", tpdo->total, plural(tpdo->total)));
        }
    }
}
