/* When synchronous TPDOs are sent under each transmission type, start value and window. */
#include "conformance/live/checks/pdo_checks.h"

#include "conformance/live/bench/pace.h"
#include "conformance/live/bench/period.h"
#include "conformance/live/bench/sync_run.h"

enum {
    FEW_CYCLES = 10,
    HIGH_TYPE = 129, /* negative in a signed byte, 1 without its top bit, and no divisor of 256 */
    /* How much quicker SYNC is in the first attempt at a long run. Type 1 gets MOST_HASTE, since each SYNC waits. */
    HASTE = 5,
    MISSED_ONE_IN = 8,
    COUNTER_OVERFLOW = 8,
    START_VALUE = 4,
    START_CYCLE = START_VALUE + 1, /* since the first SYNC has the highest counter */
    START_TYPE = 2,
};

/* Whether TPDOs of type 1 are known not to keep to SYNC, which would show in every other type too. */
static bool skips_without_cycle(struct bench *bench)
{
    return bench_skips_after(bench, "timing.doubled") || bench_skips_after(bench, "timing.unprompted");
}

static void expect_none_without_sync(struct sync_producer *producer, int64_t duration, const char *when)
{
    pace_drain(producer->bench, producer->bench->settings->tolerate.grace / 2);
    sync_producer_clear(producer);
    sync_producer_listen(producer, duration);
    sync_producer_expect_silence(producer, BY_STANDARD, when);
}

/* The event timer is for types 254 and 255 alone (7.5.2.37). */
static void check_unprompted(struct bench *bench)
{
    struct sync_producer producer;
    const int64_t grace = bench->settings->tolerate.grace;
    if (!tpdos_flow(&producer, bench)) {
        return;
    }
    expect_none_without_sync(&producer, 2 * grace, "without a SYNC");
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    if (!attempt_has_findings(bench) &&
        sync_producer_configure(&producer, PDO_SUB_EVENT_TIMER, QUICK_TIMER / MILLISECOND) &&
        sync_producer_start(&producer)) {
        expect_none_without_sync(&producer, 3 * QUICK_TIMER, "without a SYNC once its event timer was set");
    }
}

/* The cycles in which a TPDO came, and whether they lie `type` apart. */
struct tpdo_cycles {
    struct label list; /* as "2, 5, 8": by the SYNC counter if there is one */
    unsigned first, last, frames;
    unsigned broken_in; /* the cycle, or 0 */
    bool is_hasty;      /* SYNC is quicker than usual */
};

/* Under a quick SYNC a node may miss some, and the frame before may have been seen one cycle late. */
static bool is_out_of_step(const struct tpdo_cycles *seen, const struct tpdo_counter *tpdo, unsigned cycle)
{
    const unsigned type = tpdo->pdo.type;
    const unsigned missed = seen->is_hasty ? type / MISSED_ONE_IN : 0;
    const unsigned gap = cycle - seen->last;
    if (tpdo->count == 0) {
        return gap >= type + missed;
    }
    return tpdo->count > 1 || gap + (missed > 0 ? 1U : 0U) < type;
}

static void note_cycle(struct tpdo_cycles *seen, const struct tpdo_counter *tpdo, unsigned cycle, unsigned shown)
{
    const bool breaks = seen->broken_in == 0 && seen->last != 0 && is_out_of_step(seen, tpdo, cycle);
    seen->broken_in = breaks ? cycle : seen->broken_in;
    for (unsigned n = 0; n < tpdo->count; n++) {
        if (seen->frames++ < FEW_CYCLES) {
            label_append(&seen->list, "%s%u", seen->last != 0 ? ", " : "", shown);
        }
        seen->first = seen->first != 0 ? seen->first : cycle;
        seen->last = cycle;
    }
}

static void run_cycle(struct sync_producer *producer, struct tpdo_cycles *seen, unsigned cycle)
{
    sync_producer_cycle(producer);
    for (size_t i = 0; i < producer->count; i++) {
        note_cycle(&seen[i], &producer->tpdos[i], cycle, producer->overflow != 0 ? producer->counter : cycle);
    }
}

/* It ends early once each TPDO has come `enough` times or has left its cycle. */
static void follow_cycles(struct sync_producer *producer, struct tpdo_cycles *seen, unsigned cycles, unsigned enough)
{
    bool done = false;
    for (unsigned cycle = 1; cycle <= cycles && !done && !bench_halted(producer->bench); cycle++) {
        for (size_t i = 0; i < producer->count; i++) {
            producer->tpdos[i].awaited =
                seen[i].broken_in == 0 && seen[i].last != 0 && cycle == seen[i].last + producer->tpdos[i].pdo.type;
        }
        run_cycle(producer, seen, cycle);
        done = true;
        for (size_t i = 0; i < producer->count; i++) {
            done &= seen[i].frames >= enough || seen[i].broken_in != 0;
        }
    }
}

static struct label cycles_label(const struct tpdo_cycles *seen)
{
    if (seen->broken_in != 0 && seen->frames > FEW_CYCLES) {
        return label_format("out of step after SYNC %u", seen->broken_in);
    }
    return seen->first != 0 ? label_format("after SYNC %.120s", seen->list.text) : label_format("never");
}

/* Where in the first period a TPDO begins is left to the node. */
static void test_cycle(struct sync_producer *producer, unsigned type, unsigned frames)
{
    struct bench *bench = producer->bench;
    struct tpdo_cycles seen[MOST_COUNTED_TPDOS] = {0};
    for (size_t i = 0; i < producer->count; i++) {
        seen[i].is_hasty = producer->period < bench->settings->sync_period;
    }
    follow_cycles(producer, seen, (frames + 1) * type, frames);
    for (size_t i = 0; i < producer->count; i++) {
        if (bench_tests(bench, seen[i].broken_in != 0 || seen[i].frames < frames)) {
            const struct label rule = type == PDO_TYPE_EVERY_SYNC ? label_format("after each of %u", frames)
                                                                  : label_format("once in every %u", type);
            bench_compare(bench,
                          bench_breach(bench, BY_STANDARD, place_of_entry(producer->tpdos[i].pdo.index, PDO_SUB_TYPE),
                                       "a TPDO of type %u does not come %s SYNC frames", type, rule.text),
                          label_format("frames %u cycle%s apart", type, plural(type)), cycles_label(&seen[i]));
        }
    }
}

static bool start_with_type(struct sync_producer *producer, struct bench *bench, unsigned type)
{
    return sync_producer_prepare(producer, bench, (int)type) && sync_producer_start(producer);
}

static void check_every_nth(struct bench *bench)
{
    static const unsigned types[] = {2, 5};
    for (size_t t = 0; t < COUNT_OF(types) && !attempt_has_findings(bench) && !skips_without_cycle(bench); t++) {
        struct sync_producer producer;
        bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
        if (start_with_type(&producer, bench, types[t])) {
            test_cycle(&producer, types[t], 4);
        }
    }
}

/* A node need not keep up with a quicker SYNC, so a finding stands only if it comes again at the usual period. */
static void test_many_cycles(struct bench *bench, unsigned type, unsigned frames, int64_t haste)
{
    struct sync_producer producer;
    if (!skips_without_cycle(bench) && !bench_skips_after(bench, "timing.missing") &&
        start_with_type(&producer, bench, type)) {
        const int64_t period = bench->settings->sync_period / (bench->attempt.is_retry ? 1 : haste);
        producer.period = earlier(period, pace_sync_period(bench, MOST_HASTE));
        test_cycle(&producer, type, frames);
    }
}

static void check_many_cycles(struct bench *bench)
{
    if (bench->sync_run == NULL || !bench->sync_run->kept_coming) {
        test_many_cycles(bench, PDO_TYPE_EVERY_SYNC, MANY_CYCLES, MOST_HASTE);
    } else if (!skips_without_cycle(bench)) {
        bench_tests(bench, false);
    }
}

static void check_high_type(struct bench *bench)
{
    if (!bench_skips_after(bench, "timing.every-nth") && !bench_skips_after(bench, "timing.many-cycles")) {
        test_many_cycles(bench, HIGH_TYPE, 3, HASTE);
    }
}

/* What counts as an event is the device's own affair, so only the same data after every single SYNC is a fault. */
static void judge_acyclic(struct bench *bench, const struct tpdo_counter *tpdo)
{
    if (bench_tests(bench, tpdo->total > FEW_CYCLES || tpdo->unchanged >= FEW_CYCLES - 2)) {
        bench_compare(bench,
                      bench_breach(bench, BY_STANDARD, place_of_entry(tpdo->pdo.index, PDO_SUB_TYPE),
                                   "a TPDO of type 0 came %s",
                                   tpdo->total > FEW_CYCLES ? "more often than SYNC"
                                                            : "after every SYNC although its data did not change"),
                      label_format("a frame only after an event"),
                      label_format("%u frames in %d cycles", tpdo->total, FEW_CYCLES));
    }
}

static void check_acyclic(struct bench *bench)
{
    struct sync_producer producer;
    if (skips_without_cycle(bench)) {
        return;
    }
    /* Type 1 shows that a TPDO can come at all. One that takes no other type than 0 has to show it by itself. */
    if (tpdos_flow(&producer, bench)) {
        bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    } else if (!sync_producer_prepare(&producer, bench, ANY_TYPE)) {
        return;
    }
    if (!sync_producer_configure(&producer, PDO_SUB_TYPE, PDO_TYPE_ACYCLIC) || !sync_producer_start(&producer)) {
        return;
    }
    expect_none_without_sync(&producer, bench->settings->tolerate.grace, "without a SYNC");
    if (attempt_has_findings(bench)) {
        return;
    }
    for (unsigned cycle = 0; cycle < FEW_CYCLES; cycle++) {
        sync_producer_cycle(&producer);
    }
    sync_producer_linger(&producer);
    sync_producer_keep(&producer, tpdo_has_come);
    FOR_EACH_TPDO(tpdo, &producer)
    {
        judge_acyclic(bench, tpdo);
    }
}

static void judge_start(struct bench *bench, const struct pdo *pdo, const struct tpdo_cycles *seen)
{
    if (bench_tests(bench, seen->first < START_CYCLE)) {
        bench_compare(bench,
                      bench_breach(bench, BY_STANDARD, place_of_entry(pdo->index, PDO_SUB_SYNC_START),
                                   "a TPDO of type %d %s the SYNC whose counter is its start value, %d", START_TYPE,
                                   seen->first != 0 ? "begins before" : "does not begin in the period that starts with",
                                   START_VALUE),
                      label_format("first after SYNC %d or %d", START_VALUE, START_VALUE + START_TYPE - 1),
                      seen->first != 0 ? cycles_label(seen) : label_format("no frame by then"));
    }
}

/* The counter begins above the start value, so that the TPDO has to wait for it to come round. */
static void check_start_value(struct bench *bench)
{
    struct sync_producer producer;
    struct tpdo_cycles seen[MOST_COUNTED_TPDOS] = {0};
    if (skips_without_cycle(bench) || bench_skips_after(bench, "timing.every-nth") ||
        !sync_producer_prepare(&producer, bench, START_TYPE)) {
        return;
    }
    bench_ensure(bench, OD_SYNC_PERIOD, 0, 0);
    if (!bench_ensure(bench, OD_SYNC_OVERFLOW, 0, COUNTER_OVERFLOW)) {
        bench_not_applicable(bench, NO_SYNC_COUNTER);
        return;
    }
    producer.overflow = COUNTER_OVERFLOW;
    producer.counter = COUNTER_OVERFLOW - 1;
    if (!sync_producer_configure(&producer, PDO_SUB_SYNC_START, START_VALUE) || !sync_producer_start(&producer)) {
        return;
    }
    pace_drain(bench, bench->settings->tolerate.grace / 2);
    /* The SYNC with the start value is the first of the period. Stacks answer either that one or the last. */
    const unsigned last = START_CYCLE + START_TYPE - 1;
    for (unsigned cycle = 1; cycle <= last; cycle++) {
        FOR_EACH_TPDO(tpdo, &producer)
        {
            tpdo->awaited = cycle == last && tpdo->total == 0;
        }
        run_cycle(&producer, seen, cycle);
    }
    for (size_t i = 0; i < producer.count; i++) {
        judge_start(bench, &producer.tpdos[i].pdo, &seen[i]);
    }
}

static void check_start_without_counter(struct bench *bench)
{
    struct sync_producer producer;
    if (!tpdos_flow(&producer, bench)) {
        return;
    }
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    if (producer.overflow != 0 &&
        !(bench_ensure(bench, OD_SYNC_PERIOD, 0, 0) && bench_set(bench, OD_SYNC_OVERFLOW, 0, 0))) {
        bench_not_applicable(bench, "the node's SYNC counter (1019h) cannot be switched off");
        return;
    }
    producer.overflow = 0;
    if (sync_producer_configure(&producer, PDO_SUB_SYNC_START, START_VALUE)) {
        expect_flow(&producer, BY_STANDARD, "when it has a start value and SYNC has no counter");
    }
}

/* The node may drop a frame that misses the window, but need not. */
static void check_window(struct bench *bench)
{
    const int64_t window = bench->settings->sync_period / 2;
    struct sync_producer producer;
    unsigned late[MOST_COUNTED_TPDOS] = {0};
    pace_slow_down(bench); /* a cycle must outlast the window */
    if (skips_without_cycle(bench) || bench_skips_after(bench, "timing.latency") ||
        !sync_producer_prepare(&producer, bench, PDO_TYPE_EVERY_SYNC)) {
        return;
    }
    if (!bench_set(bench, OD_SYNC_WINDOW, 0, window / MICROSECOND)) {
        bench_not_applicable(bench, "the node has no synchronous window (1007h) that can be set");
        return;
    }
    if (!sync_producer_start(&producer)) {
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
    bench_skip(bench, NO_TPDO_CAME);
    for (size_t i = 0; i < producer.count; i++) {
        const struct tpdo_counter *tpdo = &producer.tpdos[i];
        if (tpdo->total > 0 && bench_tests(bench, 2 * late[i] > FEW_CYCLES)) {
            bench_compare(
                bench,
                bench_breach(bench, AS_ADVICE, tpdo_place(tpdo), "a TPDO came after the synchronous window had closed"),
                label_format("within %g ms of SYNC, or not at all", to_milliseconds(window)),
                label_format("later in %u of %d cycles", late[i], FEW_CYCLES));
        }
    }
}

const struct live_check transmission_checks[] = {
    {{"timing.unprompted", "A synchronous TPDO does not come without a SYNC", CIA_301_AT("7.2.2.2"), NEEDS_WRITE},
     check_unprompted,
     TIMED},
    {{"timing.many-cycles", "A TPDO of type 1 keeps coming for more than 256 cycles", CIA_301_AT("7.2.2.2"),
      NEEDS_WRITE},
     check_many_cycles,
     TIMED},
    {{"timing.every-nth", "A TPDO of type n comes after every n-th SYNC", CIA_301_AT("7.2.2.2"), NEEDS_WRITE},
     check_every_nth,
     TIMED},
    {{"timing.high-type", "A transmission type above 127 is counted like a lower one", CIA_301_AT("7.5.2.37"),
      NEEDS_WRITE},
     check_high_type,
     TIMED},
    {{"timing.acyclic", "A TPDO of type 0 comes only after an event and a SYNC", CIA_301_AT("7.2.2.2"), NEEDS_WRITE},
     check_acyclic,
     TIMED},
    {{"timing.start-value", "A TPDO waits for the SYNC counter to reach its start value", CIA_301_AT("7.5.2.37"),
      NEEDS_WRITE},
     check_start_value,
     TIMED},
    {{"timing.start-without-counter", "The start value is ignored while SYNC has no counter", CIA_301_AT("7.5.2.37"),
      NEEDS_WRITE},
     check_start_without_counter,
     TIMED},
    {{"timing.window", "No synchronous TPDO comes outside the window of 1007h", CIA_301_AT("7.5.2.7"), NEEDS_WRITE,
      .basis = BASIS_ADVICE},
     check_window,
     TIMED},
    {{0}},
};
