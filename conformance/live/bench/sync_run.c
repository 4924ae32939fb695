#include "conformance/live/bench/sync_run.h"

#include "conformance/live/bench/control.h"
#include "conformance/live/bench/frame_rules.h"
#include "conformance/live/bench/progress.h"

enum {
    MOST_EMPTY_WAITS = 3, /* after which SYNC no longer waits for a TPDO */
    LONGEST_DELAY = 40,   /* cycles */
    FEWEST_LATE = 3,
    FEWEST_CLEAN = 20,            /* samples that say something by themselves */
    MOST_CYCLES_TO_REPEAT = 1000, /* a longer run is its own confirmation */
    PROGRESS_STEP = 25,
};

struct measurement {
    struct sync_producer producer;
    struct sync_run *sync_run;
    uint64_t previous_cycle_from;
    uint64_t empty_waits[MOST_COUNTED_TPDOS];
};

static void note(const struct measurement *measurement, struct occurrence *occurrence, int64_t value, uint64_t from)
{
    if (occurrence->count++ == 0) {
        occurrence->cycle = measurement->sync_run->cycles;
        occurrence->value = value;
        occurrence->evidence = bench_evidence(measurement->producer.bench, from);
    }
}

static void time_frame(struct measurement *measurement, struct tpdo_statistics *tpdo,
                       const struct tpdo_counter *counter)
{
    const struct logged_frame *sync = &measurement->producer.sync;
    const int64_t latency = later(0, counter->first.frame.time - sync->frame.time);
    const int64_t own_latency = logged_interval(sync, &counter->first);
    distribution_add(&tpdo->latency.distribution, latency);
    series_add(&tpdo->latency.series, sync->frame.time, to_milliseconds(latency));
    if (counter->first.stalled == sync->stalled) {
        distribution_add(&tpdo->clean_latency, latency);
    }
    tpdo->over_limit += latency > measurement->sync_run->limit;
    if (own_latency > measurement->sync_run->limit) {
        note(measurement, &tpdo->late, latency, measurement->producer.cycle_from);
    }
}

static void take_surplus(struct measurement *measurement, struct tpdo_statistics *tpdo, unsigned frames)
{
    for (unsigned left = frames; left > 0; left--) {
        if (tpdo->overdue > 0) {
            tpdo->overdue--;
            note(measurement, &tpdo->late, 0, measurement->previous_cycle_from);
        } else {
            note(measurement, &tpdo->doubled, frames + 1, measurement->producer.cycle_from);
        }
    }
}

/* After a cycle without a frame, a device that was held up sends it soon; else the frame is missing. */
static void close_cycle(struct measurement *measurement, struct tpdo_statistics *tpdo,
                        const struct tpdo_counter *counter)
{
    const uint64_t cycle = measurement->sync_run->cycles;
    const uint64_t from = measurement->previous_cycle_from;
    tpdo->silent = counter->count == 0 ? tpdo->silent + 1 : 0;
    if (counter->count == 0 && tpdo->overdue++ == 0) {
        tpdo->overdue_since = cycle;
        if (tpdo->missing.count == 0) {
            tpdo->missing.cycle = cycle;
            tpdo->missing.evidence = bench_evidence(measurement->producer.bench, from);
        }
    }
    if (counter->count == 0) {
        return;
    }
    take_surplus(measurement, tpdo, counter->count - 1);
    if (cycle > tpdo->overdue_since + LONGEST_DELAY) {
        tpdo->missing.count += tpdo->overdue;
        tpdo->overdue = 0;
    }
    time_frame(measurement, tpdo, counter);
}

static void await_overdue(struct measurement *measurement)
{
    struct sync_producer *producer = &measurement->producer;
    struct tpdo_statistics *tpdos = measurement->sync_run->tpdos;
    bool any = false;
    for (size_t i = 0; i < producer->count; i++) {
        producer->tpdos[i].count = 0;
        any |= tpdos[i].overdue > 0;
    }
    sync_producer_listen(producer, any ? REACTION_TIME : 0);
    for (size_t i = 0; i < producer->count; i++) {
        take_surplus(measurement, &tpdos[i], (unsigned)earlier(producer->tpdos[i].count, (int64_t)tpdos[i].overdue));
        tpdos[i].missing.count += tpdos[i].overdue;
        tpdos[i].frames = producer->tpdos[i].total;
    }
}

static void run_cycle(struct measurement *measurement)
{
    struct sync_producer *producer = &measurement->producer;
    struct sync_run *sync_run = measurement->sync_run;
    const int64_t stalled = producer->bench->tap.stalled;
    const uint8_t *state = &producer->bench->tap.node_scan.nodes[producer->bench->node].state;
    measurement->previous_cycle_from = producer->cycle_from;
    for (size_t i = 0; i < producer->count; i++) {
        producer->tpdos[i].awaited = measurement->empty_waits[i] < MOST_EMPTY_WAITS;
    }
    sync_run->cycles++;
    const bool was_operational = *state == NMT_OPERATIONAL;
    sync_producer_cycle(producer);
    sync_run->left_operational |= was_operational && *state != NMT_OPERATIONAL;
    intervals_add(&sync_run->sync, &producer->sync);
    sync_run->stalled_cycles += producer->bench->tap.stalled - stalled > sync_run->limit / 2;
    for (size_t i = 0; i < producer->count && !bench_halted(producer->bench); i++) {
        measurement->empty_waits[i] += producer->tpdos[i].count == 0;
        close_cycle(measurement, &sync_run->tpdos[i], &producer->tpdos[i]);
    }
}

static void prepare_statistics(struct measurement *measurement)
{
    struct bench *bench = measurement->producer.bench;
    struct sync_run *sync_run = measurement->sync_run;
    sync_run->count = measurement->producer.count;
    sync_run->tpdos = arena_allocate(&bench->arena, sync_run->count * sizeof *sync_run->tpdos);
    for (size_t i = 0; i < sync_run->count; i++) {
        sync_run->tpdos[i].pdo = measurement->producer.tpdos[i].pdo;
    }
}

/* A node that has died should not keep a soak test running. */
static bool all_are_silent(const struct sync_run *sync_run)
{
    for (size_t i = 0; i < sync_run->count; i++) {
        if (sync_run->tpdos[i].silent == 0 || sync_run->tpdos[i].silent % PROGRESS_STEP != 0) {
            return false;
        }
    }
    return true;
}

static uint64_t count_disturbances(const struct bus_tap *tap)
{
    return tap->real->dropped + tap_adapter_faults(tap) + tap->other_master_count + tap->unexpected_boot_ups;
}

/* The cycles that timing.many-cycles needs beyond the long run. They are not part of its figures. */
static bool keeps_coming(struct sync_producer *producer, const struct sync_run *sync_run)
{
    bool is_steady = !sync_run->disturbed && selection_includes(&producer->bench->run->selection, "timing.many-cycles");
    for (size_t i = 0; i < sync_run->count; i++) {
        is_steady &= sync_run->tpdos[i].frames == sync_run->cycles && sync_run->tpdos[i].doubled.count == 0;
    }
    producer->period /= MOST_HASTE;
    for (uint64_t cycle = sync_run->cycles; cycle < MANY_CYCLES && is_steady; cycle++) {
        sync_producer_cycle(producer);
        FOR_EACH_TPDO(tpdo, producer)
        {
            is_steady &= tpdo->count == 1;
        }
    }
    return is_steady;
}

/* 0 unless every TPDO came in time, with enough samples. */
static int64_t usual_latency(const struct sync_run *sync_run)
{
    int64_t latency = 1;
    for (size_t i = 0; i < sync_run->count; i++) {
        const struct tpdo_statistics *tpdo = &sync_run->tpdos[i];
        if (tpdo->clean_latency.count < FEWEST_CLEAN || tpdo->frames != sync_run->cycles) {
            return 0;
        }
        latency = later(latency, distribution_percentile(&tpdo->clean_latency, 95));
    }
    return sync_run->count > 0 ? latency : 0;
}

static struct sync_run *measure(struct bench *bench)
{
    const struct live_settings *settings = bench->settings;
    struct sync_run *sync_run = arena_allocate(&bench->arena, sizeof *sync_run);
    struct measurement measurement = {.sync_run = sync_run};
    const uint64_t from = bench_cursor(bench);
    sync_run->limit = settings->tolerate.max_latency != 0 ? settings->tolerate.max_latency : settings->sync_period;
    if (!sync_producer_prepare(&measurement.producer, bench, PDO_TYPE_EVERY_SYNC) ||
        !sync_producer_start(&measurement.producer)) {
        sync_run->obstacle = bench->attempt.skip_reason != NULL ? bench->attempt.skip_reason : "the run ended early";
        return sync_run;
    }
    const uint64_t disturbances = count_disturbances(&bench->tap);
    struct frame_rules *rules = frame_rules_open(bench, from);
    prepare_statistics(&measurement);
    measurement.producer.cycle_from = bench->tap.frame_count;
    while (sync_run->cycles < (uint64_t)settings->cycles && !bench_halted(bench)) {
        if (sync_run->cycles % PROGRESS_STEP == 0) {
            bench->work_left.cycles = settings->cycles - (int64_t)sync_run->cycles;
            bench_show_progress(bench, sync_run->cycles, (size_t)settings->cycles, "SYNC cycles");
        }
        run_cycle(&measurement);
        frame_rules_follow(rules);
        if (all_are_silent(sync_run)) {
            bench_confirm_life(bench);
        }
    }
    await_overdue(&measurement);
    sync_run->outcomes = frame_rules_close(rules);
    sync_run->disturbed = count_disturbances(&bench->tap) != disturbances;
    sync_run->kept_coming = keeps_coming(&measurement.producer, sync_run);
    return sync_run;
}

bool tpdo_is_often_late(const struct sync_run *sync_run, const struct tpdo_statistics *tpdo)
{
    const uint64_t fewest = (uint64_t)earlier(FEWEST_LATE, (int64_t)sync_run->cycles);
    const uint64_t late = tpdo->late.count;
    const bool always =
        tpdo->latency.distribution.count >= fewest && tpdo->latency.distribution.minimum > sync_run->limit;
    const bool when_clean = tpdo->clean_latency.count >= FEWEST_CLEAN &&
                            distribution_percentile(&tpdo->clean_latency, 50) > sync_run->limit;
    return always || when_clean || (late >= fewest && late * 100 > sync_run->cycles && late > sync_run->stalled_cycles);
}

bool tpdo_latency_is_unknown(const struct sync_run *sync_run, const struct tpdo_statistics *tpdo)
{
    const bool too_few_clean =
        tpdo->clean_latency.count < FEWEST_CLEAN && tpdo->clean_latency.count * 4 < tpdo->latency.distribution.count;
    return !tpdo_is_often_late(sync_run, tpdo) && (too_few_clean || tpdo->late.count * 4 > sync_run->cycles);
}

static bool needs_confirmation(const struct sync_run *sync_run)
{
    bool doubtful = sync_run->disturbed;
    for (size_t i = 0; i < sync_run->count; i++) {
        doubtful |=
            tpdo_is_often_late(sync_run, &sync_run->tpdos[i]) || tpdo_latency_is_unknown(sync_run, &sync_run->tpdos[i]);
    }
    return doubtful && sync_run->cycles <= MOST_CYCLES_TO_REPEAT;
}

const struct sync_run *bench_sync_run(struct bench *bench)
{
    if (bench->sync_run == NULL) {
        bench->sync_run = measure(bench);
        if (needs_confirmation(bench->sync_run) && !bench_halted(bench)) {
            bench_restore(bench);
            bench->sync_run = measure(bench);
        }
        bench->work_left.cycles = 0;
        bench->pace.sync_latency = usual_latency(bench->sync_run);
        if (bench->sync_run->sync.frames > 1 && !bench_halted(bench)) {
            intervals_publish(&bench->sync_run->sync, bench, "SYNC period of the test");
        }
    }
    if (bench->sync_run->obstacle != NULL) {
        bench_skip(bench, "%s", bench->sync_run->obstacle);
        return NULL;
    }
    return bench->sync_run;
}
