/* The TPDOs over a long run of SYNC cycles: count, length, latency, jitter and values. */
#include "conformance/live/checks/checks.h"

#include "conformance/live/bench/frame_rules.h"
#include "conformance/live/bench/sync_run.h"

#include <inttypes.h>

#define OVERVIEW "CiA 301, 7.2.2.2; CiA 420-1 (overview)"

#define FOR_EACH_MEASURED_TPDO(name, sync_run)                                                 \
    for (const struct tpdo_statistics *(name) = (sync_run) != NULL ? (sync_run)->tpdos : NULL; \
         (sync_run) != NULL && (name) < (sync_run)->tpdos + (sync_run)->count; (name)++)

static struct place statistics_place(const struct tpdo_statistics *tpdo)
{
    return place_of_object(tpdo->pdo.index);
}

static struct result *unless_disturbed(const struct sync_run *sync_run, struct result *result)
{
    result->verdict = sync_run->disturbed && result->verdict == VERDICT_FAIL ? VERDICT_INCONCLUSIVE : result->verdict;
    return result;
}

static const char *disturbance(const struct sync_run *sync_run)
{
    return sync_run->disturbed ? "; but frames were lost on this host, the node restarted or another master interfered"
                               : "";
}

static void check_missing(struct bench *bench)
{
    const struct sync_run *sync_run = bench_sync_run(bench);
    FOR_EACH_MEASURED_TPDO(tpdo, sync_run)
    {
        const struct occurrence *missing = &tpdo->missing;
        bench_remark(bench, "Each TPDO answered all %" PRIu64 " SYNC frames", sync_run->cycles);
        if (bench_tests(bench, missing->count > 0)) {
            struct result *result = bench_breach(
                bench, BY_STANDARD, statistics_place(tpdo),
                "%s is missing after %" PRIu64 " of %" PRIu64 " SYNC frames, first in cycle %" PRIu64 "%s",
                pdo_name(tpdo->pdo.index).text, missing->count, sync_run->cycles, missing->cycle,
                sync_run->left_operational && !sync_run->disturbed ? "; the node left Operational by itself"
                                                                   : disturbance(sync_run));
            bench_compare(bench, result,
                          label_format("%" PRIu64 " frames on %03Xh", sync_run->cycles, tpdo->pdo.cob_id & COB_ID_MASK),
                          label_format("%" PRIu64, tpdo->frames));
            bench_cite(bench, unless_disturbed(sync_run, result), &missing->evidence);
        }
    }
}

static void check_doubled(struct bench *bench)
{
    const struct sync_run *sync_run = bench_sync_run(bench);
    FOR_EACH_MEASURED_TPDO(tpdo, sync_run)
    {
        const struct occurrence *doubled = &tpdo->doubled;
        if (tpdo->frames == 0) {
            bench_skip(bench, "no TPDO came");
        } else if (bench_tests(bench, doubled->count > 0)) {
            struct result *result =
                bench_breach(bench, BY_STANDARD, statistics_place(tpdo),
                             "%s came %" PRIu64 " time%s too often in %" PRIu64 " cycles, first in cycle %" PRIu64 "%s",
                             pdo_name(tpdo->pdo.index).text, doubled->count, plural(doubled->count), sync_run->cycles,
                             doubled->cycle, disturbance(sync_run));
            bench_compare(bench, result, label_format("1 frame after each SYNC"),
                          label_format("%" PRId64, doubled->value));
            bench_cite(bench, unless_disturbed(sync_run, result), &doubled->evidence);
        }
    }
}

/* CiA 301 sets no limit. Only a profile with a SYNC period of its own does, or the user. */
static struct citation cite_latency_limit(const struct bench *bench)
{
    if (bench->profile->sync_period != 0) {
        return BY_STANDARD;
    }
    return bench->settings->tolerate.max_latency != 0
               ? (struct citation){BASIS_USER, "--max-latency"}
               : (struct citation){BASIS_ADVICE, "no standard defines a limit; set one with --max-latency"};
}

static struct result *report_latency(struct bench *bench, const struct sync_run *sync_run,
                                     const struct tpdo_statistics *tpdo)
{
    const struct label name = pdo_name(tpdo->pdo.index);
    const double limit = to_milliseconds(sync_run->limit);

    const bool habitual = tpdo_is_often_late(sync_run, tpdo);
    if (tpdo_latency_is_unknown(sync_run, tpdo)) {
        return bench_report(bench, VERDICT_INCONCLUSIVE, statistics_place(tpdo),
                            "this host stalled in %" PRIu64 " of %" PRIu64
                            " cycles, so %s could not be timed; test again on a host that is less busy",
                            sync_run->stalled_cycles, sync_run->cycles, name.text);
    }
    if (!habitual &&
        tpdo->late.count <= sync_run->stalled_cycles) { /* a host that stalls delays the device unseen, too */
        return bench_report(
            bench, VERDICT_PASS, statistics_place(tpdo), "%s came within %g ms of each SYNC%s", name.text, limit,
            tpdo->over_limit > 0
                ? label_format(", except for %" PRIu64 " that this host's stalls may have delayed", tpdo->over_limit)
                      .text
                : "");
    }
    return unless_disturbed(
        sync_run,
        bench_breach(bench, advice_if(cite_latency_limit(bench), !habitual), statistics_place(tpdo),
                     "%s came more than %g ms after SYNC in %" PRIu64 " of %" PRIu64 " cycles%s", name.text, limit,
                     tpdo->over_limit > tpdo->late.count ? tpdo->over_limit : tpdo->late.count, sync_run->cycles,
                     habitual ? disturbance(sync_run)
                              : "; these are so few that this host or the bus may be the cause"));
}

static void check_latency(struct bench *bench)
{
    const struct sync_run *sync_run = bench_sync_run(bench);
    FOR_EACH_MEASURED_TPDO(tpdo, sync_run)
    {
        if (tpdo->frames == 0) {
            bench_skip(bench, "no TPDO came");
            continue;
        }
        struct series *series =
            intervals_publish(&tpdo->latency, bench, label_format("%s latency", pdo_name(tpdo->pdo.index).text).text);
        series->has_high_limit = true;
        series->high_limit = to_milliseconds(sync_run->limit);
        struct result *result = report_latency(bench, sync_run, tpdo);
        bench_compare(bench, result, label_format("at most %g ms", series->high_limit),
                      summary_label(&series->summary));
        bench_cite(bench, result, &tpdo->late.evidence)->series = series;
    }
}

/* A warning, because no text sets a limit. The slowest twentieth is the business of the latency check. */
static void check_jitter(struct bench *bench)
{
    const struct live_settings *settings = bench->settings;
    const int64_t limit =
        settings->tolerate.max_jitter != 0 ? settings->tolerate.max_jitter : settings->sync_period / 2;
    const struct sync_run *sync_run = bench_sync_run(bench);
    FOR_EACH_MEASURED_TPDO(tpdo, sync_run)
    {
        if (tpdo->clean_latency.count == 0 || tpdo_latency_is_unknown(sync_run, tpdo)) {
            bench_skip(bench, tpdo->frames == 0 ? "no TPDO came" : "this host stalled too often");
            continue;
        }
        const int64_t jitter =
            distribution_percentile(&tpdo->clean_latency, 95) - distribution_percentile(&tpdo->clean_latency, 5);
        struct result *result =
            bench_measure(bench, jitter > limit, AS_ADVICE, statistics_place(tpdo),
                          label_format("the latency of %s varies by %.2f ms from the 5th to the 95th percentile",
                                       pdo_name(tpdo->pdo.index).text, to_milliseconds(jitter)));
        bench_compare(bench, result, label_format("at most %g ms", to_milliseconds(limit)),
                      label_format("%.2f ms", to_milliseconds(jitter)));
        bench_cite(bench, result, &(struct evidence){0});
    }
}

static void check_length(struct bench *bench)
{
    const struct sync_run *sync_run = bench_sync_run(bench);
    if (sync_run != NULL && !bench_report_rule(bench, sync_run->outcomes, "traffic.pdo-length")) {
        bench_skip(bench, "no TPDO came");
    }
}

static void check_values(struct bench *bench)
{
    const struct sync_run *sync_run = bench_sync_run(bench);
    if (sync_run != NULL) {
        bench_skip(bench, "no TPDO carried a value that the profile table limits");
        bench_report_rule(bench, sync_run->outcomes, "traffic.range");
        bench_report_rule(bench, sync_run->outcomes, "traffic.reserved-bits");
    }
}

const struct live_check sync_run_checks[] = {
    {{"timing.missing", "A TPDO of type 1 answers every SYNC", OVERVIEW, NEEDS_WRITE}, check_missing},
    {{"timing.doubled", "No TPDO comes twice for one SYNC", CIA_301_AT("7.2.2.2"), NEEDS_WRITE}, check_doubled},
    {{"timing.latency", "A TPDO comes before the next SYNC is due", OVERVIEW, NEEDS_WRITE}, check_latency},
    {{"timing.jitter", "The time from SYNC to a TPDO is steady",
      "no standard defines a limit; set one with --max-jitter", NEEDS_WRITE, .basis = BASIS_ADVICE},
     check_jitter},
    {{"pdo.length", "A TPDO is as long as its mapping", CIA_301_AT("7.2.2.5.1"), NEEDS_WRITE}, check_length},
    {{"pdo.values", "Values in TPDOs are within their ranges and set no reserved bit", PROFILE_TABLE, NEEDS_WRITE},
     check_values},
    {{0}},
};
