/* When TPDOs are sent under each transmission type, timer and window. */
#include "conformance/live/checks/checks.h"

#include "conformance/live/bench/period.h"
#include "conformance/live/bench/sync_producer.h"

#define EVENT_TIMER (100 * MILLISECOND)
#define INHIBIT_TIME (100 * MILLISECOND)
#define INHIBIT_UNIT (100 * MICROSECOND)

enum {
    FEW_CYCLES = 10,
    TIMER_INTERVALS = 5,
    COUNTER_OVERFLOW = 8,
    START_VALUE = 6,
    START_TYPE = 2,
};

static void check_unprompted(struct bench *bench)
{
    struct sync_producer producer;
    if (!sync_producer_prepare(&producer, bench, PDO_TYPE_EVERY_SYNC) || !sync_producer_start(&producer)) {
        return;
    }
    bench_settle(bench);
    sync_producer_clear(&producer);
    sync_producer_listen(&producer, 2 * bench->settings->tolerate.grace);
    FOR_EACH_TPDO(tpdo, &producer)
    {
        if (bench_tests(bench, tpdo->total > 0)) {
            bench_compare(bench,
                          bench_breach(bench, BY_STANDARD, tpdo_place(tpdo), "%s is of type 1, yet came without a SYNC",
                                       pdo_name(tpdo->pdo.index).text),
                          label_format("no frame"), label_format("%u", tpdo->total));
        }
    }
}

/* The cycles in which a TPDO came, as "2, 5, 8", and whether they lie `type` apart. */
struct tpdo_cycles {
    struct label cycles;
    unsigned first, last;
    bool broken;
};

static void follow_cycles(struct sync_producer *producer, struct tpdo_cycles *seen_cycles, unsigned type,
                          unsigned cycles)
{
    for (unsigned cycle = 1; cycle <= cycles; cycle++) {
        for (size_t i = 0; i < producer->count; i++) {
            producer->tpdos[i].awaited =
                !seen_cycles[i].broken && seen_cycles[i].last != 0 && cycle == seen_cycles[i].last + type;
        }
        sync_producer_cycle(producer);
        for (size_t i = 0; i < producer->count; i++) {
            struct tpdo_cycles *seen = &seen_cycles[i];
            const struct tpdo_counter *tpdo = &producer->tpdos[i];
            seen->broken |= seen->last != 0 && tpdo->count != (tpdo->awaited ? 1U : 0U);
            for (unsigned n = 0; n < tpdo->count; n++) {
                label_append(&seen->cycles, "%s%u", seen->last != 0 ? ", " : "", cycle);
                seen->first = seen->first != 0 ? seen->first : cycle;
                seen->last = cycle;
            }
        }
    }
}

static struct label cycles_label(const struct tpdo_cycles *seen)
{
    return seen->first != 0 ? label_format("after SYNC %.120s", seen->cycles.text) : label_format("never");
}

static void check_every_nth(struct bench *bench)
{
    static const unsigned types[] = {2, 5};
    for (size_t t = 0; t < COUNT_OF(types) && !attempt_has_findings(bench); t++) {
        const unsigned type = types[t];
        struct sync_producer producer;
        struct tpdo_cycles seen_cycles[MOST_COUNTED_TPDOS] = {0};
        bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
        if (!sync_producer_prepare(&producer, bench, (int)type) || !sync_producer_start(&producer)) {
            continue;
        }
        follow_cycles(&producer, seen_cycles, type, 3 * type + 3);
        for (size_t i = 0; i < producer.count; i++) {
            if (bench_tests(bench,
                            seen_cycles[i].broken || seen_cycles[i].first == 0 || seen_cycles[i].first > 2 * type)) {
                const struct tpdo_counter *tpdo = &producer.tpdos[i];
                bench_compare(bench,
                              bench_breach(bench, BY_STANDARD, place_of_entry(tpdo->pdo.index, PDO_SUB_TYPE),
                                           "with type %u, %s does not come once in every %u SYNC frames", type,
                                           pdo_name(tpdo->pdo.index).text, type),
                              label_format("frames %u cycles apart", type), cycles_label(&seen_cycles[i]));
            }
        }
    }
}

/* What counts as an event is the device's own affair, so only the same data after every single SYNC is a fault. */
static void check_acyclic(struct bench *bench)
{
    struct sync_producer producer;
    if (!sync_producer_prepare(&producer, bench, PDO_TYPE_ACYCLIC) || !sync_producer_start(&producer)) {
        return;
    }
    for (unsigned cycle = 0; cycle < FEW_CYCLES; cycle++) {
        sync_producer_cycle(&producer);
    }
    FOR_EACH_TPDO(tpdo, &producer)
    {
        if (bench_tests(bench, tpdo->total > FEW_CYCLES || tpdo->unchanged >= FEW_CYCLES - 2)) {
            bench_compare(bench,
                          bench_breach(bench, BY_STANDARD, place_of_entry(tpdo->pdo.index, PDO_SUB_TYPE),
                                       "with type 0, %s came %s", pdo_name(tpdo->pdo.index).text,
                                       tpdo->total > FEW_CYCLES ? "more often than SYNC"
                                                                : "after every SYNC though its data did not change"),
                          label_format("a frame only after an event"),
                          label_format("%u frames in %d cycles", tpdo->total, FEW_CYCLES));
        }
    }
}

static void check_start_value(struct bench *bench)
{
    struct sync_producer producer;
    struct tpdo_cycles seen_cycles[MOST_COUNTED_TPDOS] = {0};
    if (!sync_producer_prepare(&producer, bench, START_TYPE)) {
        return;
    }
    bench_ensure(bench, OD_SYNC_PERIOD, 0, 0);
    if (!bench_ensure(bench, OD_SYNC_OVERFLOW, 0, COUNTER_OVERFLOW)) {
        bench_skip(bench, NO_SYNC_COUNTER);
        return;
    }
    producer.overflow = COUNTER_OVERFLOW;
    if (!sync_producer_configure(&producer, PDO_SUB_SYNC_START, START_VALUE) || !sync_producer_start(&producer)) {
        return;
    }
    follow_cycles(&producer, seen_cycles, START_TYPE, START_VALUE + 2 * START_TYPE);
    for (size_t i = 0; i < producer.count; i++) {
        /* Stacks differ on whether the SYNC with the start value is itself answered. */
        if (bench_tests(bench, seen_cycles[i].first < START_VALUE || seen_cycles[i].first > START_VALUE + START_TYPE)) {
            const struct tpdo_counter *tpdo = &producer.tpdos[i];
            bench_compare(bench,
                          bench_breach(bench, BY_STANDARD, place_of_entry(tpdo->pdo.index, PDO_SUB_SYNC_START),
                                       "%s does not begin with the SYNC whose counter is its start value, %d",
                                       pdo_name(tpdo->pdo.index).text, START_VALUE),
                          label_format("first after SYNC %d to %d", START_VALUE, START_VALUE + START_TYPE),
                          cycles_label(&seen_cycles[i]));
        }
    }
}

/* A frame that misses the window must be dropped, so none at all is no fault here. */
static void check_window(struct bench *bench)
{
    const int64_t window = bench->settings->sync_period / 2;
    struct sync_producer producer;
    unsigned late[MOST_COUNTED_TPDOS] = {0};
    if (!bench_set(bench, OD_SYNC_WINDOW, 0, window / MICROSECOND)) {
        bench_skip(bench, "the node has no synchronous window (1007h) that can be set");
        return;
    }
    if (!sync_producer_prepare(&producer, bench, PDO_TYPE_EVERY_SYNC) || !sync_producer_start(&producer)) {
        return;
    }
    for (unsigned cycle = 0; cycle < FEW_CYCLES; cycle++) {
        sync_producer_cycle(&producer);
        for (size_t i = 0; i < producer.count; i++) {
            const struct tpdo_counter *tpdo = &producer.tpdos[i];
            late[i] +=
                tpdo->count > 0 && logged_interval(&producer.sync, &tpdo->first) > period_limits(bench, window).high;
        }
    }
    bench_skip(bench, "no TPDO came");
    for (size_t i = 0; i < producer.count; i++) {
        const struct tpdo_counter *tpdo = &producer.tpdos[i];
        if (tpdo->total > 0 && bench_tests(bench, 2 * late[i] > FEW_CYCLES)) {
            bench_compare(bench,
                          bench_breach(bench, BY_STANDARD, tpdo_place(tpdo),
                                       "%s came after the synchronous window had closed",
                                       pdo_name(tpdo->pdo.index).text),
                          label_format("within %g ms of SYNC, or not at all", to_milliseconds(window)),
                          label_format("later in %u of %d cycles", late[i], FEW_CYCLES));
        }
    }
}

struct timer_run {
    struct sync_producer producer;
    struct intervals *intervals; /* one for each TPDO */
};

static void time_frame(void *context, struct tpdo_counter *tpdo, const struct logged_frame *logged)
{
    struct timer_run *run = context;
    intervals_add(&run->intervals[tpdo - run->producer.tpdos], logged);
}

static bool run_timers(struct timer_run *run, int64_t period)
{
    struct bench *bench = run->producer.bench;
    if (!sync_producer_start(&run->producer)) {
        return false;
    }
    bench_pause(bench, period / 2); /* past the frame that many devices send on entering Operational */
    sync_producer_clear(&run->producer);
    run->intervals = arena_allocate(&bench->arena, run->producer.count * sizeof *run->intervals);
    run->producer.inspect = time_frame;
    run->producer.context = run;
    sync_producer_listen(&run->producer, (TIMER_INTERVALS + 1) * period);
    return true;
}

static void check_event_timer(struct bench *bench)
{
    struct timer_run run = {0};
    if (!sync_producer_prepare_timer(&run.producer, bench, EVENT_TIMER)) {
        return;
    }
    struct sync_producer uninhibited = run.producer;
    sync_producer_configure(&uninhibited, PDO_SUB_INHIBIT, 0);
    if (!run_timers(&run, EVENT_TIMER)) {
        return;
    }
    for (size_t i = 0; i < run.producer.count; i++) {
        const struct pdo *pdo = &run.producer.tpdos[i].pdo;
        const struct intervals *intervals = &run.intervals[i];
        const bool is_early =
            distribution_percentile(&intervals->distribution, 50) < period_limits(bench, EVENT_TIMER).low;
        const bool changed = run.producer.tpdos[i].unchanged + 1 < run.producer.tpdos[i].total;
        if (changed && is_early && intervals->longest <= period_limits(bench, EVENT_TIMER).high) {
            bench_tests(bench, false); /* the timer is only the longest gap, and events came sooner */
            continue;
        }
        intervals_judge(intervals, bench, place_of_entry(pdo->index, PDO_SUB_EVENT_TIMER), pdo_name(pdo->index).text,
                        EVENT_TIMER, AS_ADVICE);
    }
}

static void check_inhibit(struct bench *bench)
{
    struct timer_run run = {0};
    if (!sync_producer_prepare(&run.producer, bench, ANY_TYPE) ||
        !sync_producer_configure(&run.producer, PDO_SUB_INHIBIT, INHIBIT_TIME / INHIBIT_UNIT) ||
        !sync_producer_configure(&run.producer, PDO_SUB_EVENT_TIMER, QUICK_TIMER / MILLISECOND) ||
        !sync_producer_configure(&run.producer, PDO_SUB_TYPE, PDO_TYPE_EVENT_PROFILE) ||
        !run_timers(&run, INHIBIT_TIME)) {
        return;
    }
    bench_skip(bench, "no event-driven TPDO came");
    for (size_t i = 0; i < run.producer.count; i++) {
        const struct pdo *pdo = &run.producer.tpdos[i].pdo;
        if (run.intervals[i].frames < 2) {
            continue;
        }
        const struct label name = pdo_name(pdo->index);
        struct series *series =
            intervals_publish(&run.intervals[i], bench, label_format("%s inhibited", name.text).text);
        series->has_low_limit = true;
        series->low_limit = to_milliseconds(period_limits(bench, INHIBIT_TIME).low);
        const bool too_soon = to_milliseconds(series->summary.median) < series->low_limit;
        const struct place place = place_of_entry(pdo->index, PDO_SUB_INHIBIT);
        const struct label message =
            label_format("%s comes every %.1f ms under an inhibit time of %g ms", name.text,
                         to_milliseconds(series->summary.median), to_milliseconds(INHIBIT_TIME));
        struct result *result = bench_measure(bench, too_soon, BY_STANDARD, place, message);
        bench_compare(bench, result, label_format("at least %g ms", series->low_limit), summary_label(&series->summary))
            ->series = series;
    }
}

const struct live_check transmission_checks[] = {
    {{"timing.unprompted", "A synchronous TPDO does not come without a SYNC", CIA_301, NEEDS_WRITE},
     check_unprompted,
     TIMED},
    {{"timing.every-nth", "A TPDO of type n comes after every n-th SYNC", CIA_301, NEEDS_WRITE},
     check_every_nth,
     TIMED},
    {{"timing.acyclic", "A TPDO of type 0 comes only after an event and a SYNC", CIA_301, NEEDS_WRITE},
     check_acyclic,
     TIMED},
    {{"timing.start-value", "A TPDO waits for the SYNC counter to reach its start value", CIA_301, NEEDS_WRITE},
     check_start_value,
     TIMED},
    {{"timing.window", "No synchronous TPDO comes outside the window of 1007h", CIA_301, NEEDS_WRITE},
     check_window,
     TIMED},
    {{"timing.event-timer", "An event-driven TPDO comes when its timer runs out", CIA_301, NEEDS_WRITE},
     check_event_timer,
     TIMED},
    {{"timing.inhibit", "An event-driven TPDO keeps its inhibit time", CIA_301, NEEDS_WRITE}, check_inhibit, TIMED},
    {{0}},
};
