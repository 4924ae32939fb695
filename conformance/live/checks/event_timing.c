/* When event-driven TPDOs are sent. The event timer is the one event that a bench can cause. */
#include "conformance/live/checks/pdo_checks.h"

#include "conformance/live/bench/pace.h"
#include "conformance/live/bench/period.h"

#define EVENT_TIMER (100 * MILLISECOND)
#define SHORT_EVENT_TIMER (40 * MILLISECOND)
#define INHIBIT_TIME (100 * MILLISECOND)
#define SHORT_INHIBIT_TIME (60 * MILLISECOND)

enum {
    TIMER_INTERVALS = 5,
};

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

static bool prepare_uninhibited(struct sync_producer *producer, struct bench *bench, int64_t event_timer)
{
    if (!sync_producer_prepare_timer(producer, bench, event_timer)) {
        return false;
    }
    struct sync_producer all = *producer;
    sync_producer_configure(&all, PDO_SUB_INHIBIT, 0);
    return true;
}

static void check_event_timer(struct bench *bench)
{
    const int64_t timer = pace_choose(bench, SHORT_EVENT_TIMER, EVENT_TIMER);
    struct timer_run run = {0};
    if (!prepare_uninhibited(&run.producer, bench, timer) || !run_timers(&run, timer)) {
        return;
    }
    for (size_t i = 0; i < run.producer.count; i++) {
        const struct pdo *pdo = &run.producer.tpdos[i].pdo;
        const struct intervals *intervals = &run.intervals[i];
        const bool is_early = distribution_percentile(&intervals->distribution, 50) < period_limits(bench, timer).low;
        const bool changed = run.producer.tpdos[i].unchanged + 1 < run.producer.tpdos[i].total;
        if (changed && is_early && intervals->longest <= period_limits(bench, timer).high) {
            bench_tests(bench, false); /* the timer is only the longest gap, and events came sooner */
            continue;
        }
        intervals_judge(intervals, bench, place_of_entry(pdo->index, PDO_SUB_EVENT_TIMER), pdo_name(pdo->index).text,
                        timer, AS_ADVICE);
    }
}

static bool is_quick(struct bench *bench, struct tpdo_counter *tpdo)
{
    return tpdo->total > 2 || bench_skip(bench, "no TPDO comes often enough to test an inhibit time");
}

/* The quick timer runs out again soon after each inhibit time, so twice that time is a fault of its own. */
static void judge_inhibit(struct bench *bench, const struct pdo *pdo, const struct intervals *intervals,
                          int64_t inhibit)
{
    const struct place place = place_of_entry(pdo->index, PDO_SUB_INHIBIT);
    const struct label name = pdo_name(pdo->index);
    if (intervals->frames < 2 || intervals->distribution.minimum > 2 * inhibit) {
        bench_compare(bench,
                      bench_breach(bench, BY_STANDARD, place,
                                   "an inhibit time of %g ms delays a TPDO for more than %g ms; its unit is 100 µs",
                                   to_milliseconds(inhibit), to_milliseconds(2 * inhibit)),
                      label_format("about %d frames", TIMER_INTERVALS),
                      label_format("%u", (unsigned)intervals->frames));
        return;
    }
    struct series *series = intervals_publish(intervals, bench, label_format("%s inhibited", name.text).text);
    series->has_low_limit = true;
    series->low_limit = to_milliseconds(period_limits(bench, inhibit).low);
    const double median = to_milliseconds(series->summary.median);
    const struct label message = label_format("%s comes every %.1f ms under an inhibit time of %g ms", name.text,
                                              median, to_milliseconds(inhibit));
    struct result *result = bench_measure(bench, median < series->low_limit, BY_STANDARD, place, message);
    bench_compare(bench, result, label_format("at least %g ms", series->low_limit), summary_label(&series->summary))
        ->series = series;
}

static void check_inhibit(struct bench *bench)
{
    const int64_t inhibit = pace_choose(bench, SHORT_INHIBIT_TIME, INHIBIT_TIME);
    struct timer_run run = {0};
    if (!prepare_uninhibited(&run.producer, bench, QUICK_TIMER) || !sync_producer_start(&run.producer)) {
        return;
    }
    sync_producer_listen(&run.producer, 3 * inhibit / 2);
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    if (!sync_producer_keep(&run.producer, is_quick) ||
        !sync_producer_configure(&run.producer, PDO_SUB_INHIBIT, inhibit / INHIBIT_UNIT) ||
        !run_timers(&run, inhibit)) {
        return;
    }
    for (size_t i = 0; i < run.producer.count; i++) {
        judge_inhibit(bench, &run.producer.tpdos[i].pdo, &run.intervals[i], inhibit);
    }
}

const struct live_check event_timing_checks[] = {
    {{"timing.event-timer", "An event-driven TPDO comes when its timer expires", CIA_301_AT("7.5.2.37"), NEEDS_WRITE},
     check_event_timer,
     TIMED},
    {{"timing.inhibit", "An event-driven TPDO keeps its inhibit time, in units of 100 µs", CIA_301_AT("7.5.2.37"),
      NEEDS_WRITE},
     check_inhibit,
     TIMED},
    {{0}},
};
