#include "conformance/live/bench/period.h"

#include <ctype.h>
#include <inttypes.h>

/* Firmware often looks at its timers only once in a while. */
#define TIMER_GRAIN (2 * MILLISECOND)

void intervals_add(struct intervals *intervals, const struct logged_frame *logged)
{
    if (intervals->frames++ > 0) {
        const int64_t interval = logged->frame.time - intervals->last.frame.time;
        distribution_add(&intervals->distribution, interval);
        distribution_add(&intervals->corrected, logged_interval(&intervals->last, logged));
        series_add(&intervals->series, logged->frame.time, to_milliseconds(interval));
        intervals->longest = later(intervals->longest, logged_interval(&intervals->last, logged));
    }
    intervals->last = *logged;
}

void intervals_collect(struct intervals *intervals, struct bench *bench, uint64_t cursor, uint32_t id, int64_t period,
                       unsigned count)
{
    const struct logged_frame *logged = NULL;
    while (intervals->frames <= count &&
           (logged = bench_await(bench, &cursor, id, bench_now(bench) + 3 * period + REACTION_TIME)) != NULL) {
        intervals_add(intervals, logged);
    }
    if (logged == NULL) {
        intervals->longest = later(intervals->longest, 3 * period + REACTION_TIME);
    }
}

struct interval period_limits(const struct bench *bench, int64_t period)
{
    const int64_t slack = later(TIMER_GRAIN, period * bench->settings->tolerate.period_percent / 100);
    return (struct interval){period - slack, period + slack};
}

struct label summary_label(const struct summary *summary)
{
    return label_format("min %.2f, median %.2f, 99 %% %.2f, max %.2f ms over %" PRIu64 " sample%s",
                        to_milliseconds(summary->minimum), to_milliseconds(summary->median),
                        to_milliseconds(summary->percentile99), to_milliseconds(summary->maximum), summary->count,
                        plural(summary->count));
}

struct series *intervals_publish(const struct intervals *intervals, struct bench *bench, const char *name)
{
    struct series *series = run_add_series(bench->run, SERIES_TIMING, name, "ms");
    const struct series named = *series;
    *series = intervals->series;
    series->kind = named.kind;
    series->name = named.name;
    series->unit = named.unit;
    series->summary = distribution_summary(&intervals->distribution);
    for (size_t i = 0; i < series->point_count; i++) {
        series->points[i].time -= bench->run->time_origin;
    }
    series->end -= bench->run->time_origin;
    return series;
}

void intervals_judge(const struct intervals *intervals, struct bench *bench, struct place place, const char *name,
                     int64_t period, struct citation if_too_short)
{
    const struct interval limits = period_limits(bench, period);
    const struct label expected =
        label_format("%g to %g ms", to_milliseconds(limits.low), to_milliseconds(limits.high));
    const double wanted = to_milliseconds(period);
    if (intervals->frames < 2) {
        bench_compare(bench,
                      bench_breach(bench, BY_STANDARD, place, "%s came %s, although it is due every %g ms", name,
                                   intervals->frames == 0 ? "not at all" : "only once", wanted),
                      expected, label_format("silence"));
        return;
    }
    struct series *series = intervals_publish(
        intervals, bench, label_format("%c%s at %g ms", toupper((unsigned char)name[0]), name + 1, wanted).text);
    const double median = to_milliseconds(series->summary.median);
    const bool too_short = series->summary.median < limits.low;
    struct result *result = NULL;
    series->has_low_limit = if_too_short.basis == BASIS_SHALL;
    series->has_high_limit = true;
    series->low_limit = to_milliseconds(limits.low);
    series->high_limit = to_milliseconds(limits.high);
    /* Stalls delay single frames. They stretch every interval only where the device stands still with this host. */
    const bool too_long =
        series->summary.minimum > limits.high || distribution_percentile(&intervals->corrected, 50) > limits.high;
    if (too_short || too_long) {
        result = bench_breach(bench, too_short ? if_too_short : BY_STANDARD, place,
                              "%s comes every %.1f ms, not every %g ms", name, median, wanted);
    } else if (series->summary.median > limits.high) {
        result = bench_report(bench, VERDICT_INCONCLUSIVE, place,
                              "%s comes every %.1f ms, not every %g ms, but this host stalled meanwhile", name, median,
                              wanted);
    } else if (intervals->longest > limits.high + period / 2) {
        result = bench_breach(bench, BY_STANDARD, place, "%s was missing for %.0f ms, although it is due every %g ms",
                              name, to_milliseconds(intervals->longest), wanted);
    } else {
        result =
            bench_report(bench, VERDICT_PASS, place, "%s comes every %.1f ms, as set (%g ms)", name, median, wanted);
    }
    bench_compare(bench, result, expected, summary_label(&series->summary))->series = series;
}
