#include "conformance/live/bench/stream.h"

#include "conformance/live/bench/control.h"
#include "conformance/live/bench/items.h"
#include "conformance/live/bench/value_rules.h"

enum {
    MOST_VAIN_HOLDS = 3, /* after which SYNC no longer waits for a TPDO */
    LONGEST_DEBT = 40,   /* cycles */
    FEWEST_LATE = 3,
    FEWEST_CLEAN = 20,            /* samples that say something by themselves */
    MOST_CYCLES_TO_REPEAT = 1000, /* a longer run is its own confirmation */
    PROGRESS_STEP = 25,
};

struct measurement {
    struct pacer pacer;
    struct stream *stream;
    uint64_t previous_cycle_from;
    uint64_t vain_holds[MOST_WATCHED];
};

static void note(const struct measurement *measurement, struct incident *incident, int64_t value, uint64_t from)
{
    if (incident->count++ == 0) {
        incident->cycle = measurement->stream->cycles;
        incident->value = value;
        incident->evidence = bench_evidence(measurement->pacer.bench, from);
    }
}

static void inspect_frame(void *context, struct watch *watch, const struct heard *heard)
{
    const struct measurement *measurement = context;
    const struct bench *bench = measurement->pacer.bench;
    const uint64_t from = measurement->pacer.cycle_from;
    struct flow *flow = &measurement->stream->flows[watch - measurement->pacer.watches];
    flow->frames++;
    if (heard->frame.length != pdo_length(&flow->pdo)) {
        note(measurement, &flow->wrong_length, heard->frame.length, from);
        return;
    }
    unsigned offset = 0;
    for (size_t i = 0; i < flow->pdo.count && i < MOST_CARRIED; offset += flow->pdo.mapped[i++].bits) {
        struct carried *carried = &flow->carried[i];
        if (carried->item == NULL) {
            continue;
        }
        const int64_t value =
            integer_from_bits(carried->item->type, pdo_get_bits(heard->frame.data, offset, flow->pdo.mapped[i].bits));
        if (is_out_of_range(bench, carried->item, value)) {
            note(measurement, &carried->out_of_range, value, from);
        }
        if (reserved_bits_set(bench, carried->item, value) != 0) {
            note(measurement, &carried->reserved_bits, value, from);
        }
    }
}

static void time_frame(struct measurement *measurement, struct flow *flow, const struct watch *watch)
{
    const struct heard *sync = &measurement->pacer.sync;
    const int64_t latency = later(0, watch->first.frame.time - sync->frame.time);
    const int64_t own_latency = heard_interval(sync, &watch->first);
    distribution_add(&flow->latency.distribution, latency);
    series_add(&flow->latency.series, sync->frame.time, to_milliseconds(latency));
    if (watch->first.stalled == sync->stalled) {
        distribution_add(&flow->clean_latency, latency);
    }
    flow->over_limit += latency > measurement->stream->limit;
    if (own_latency > measurement->stream->limit) {
        note(measurement, &flow->late, latency, measurement->pacer.cycle_from);
    }
}

static void take_surplus(struct measurement *measurement, struct flow *flow, unsigned frames)
{
    for (unsigned left = frames; left > 0; left--) {
        if (flow->owed > 0) {
            flow->owed--;
            note(measurement, &flow->late, 0, measurement->previous_cycle_from);
        } else {
            note(measurement, &flow->doubled, frames + 1, measurement->pacer.cycle_from);
        }
    }
}

/* A cycle without a frame is a debt. A device that was held up pays it soon; else the frame is missing. */
static void close_cycle(struct measurement *measurement, struct flow *flow, const struct watch *watch)
{
    const uint64_t cycle = measurement->stream->cycles;
    const uint64_t from = measurement->previous_cycle_from;
    flow->silent = watch->count == 0 ? flow->silent + 1 : 0;
    if (watch->count == 0 && flow->owed++ == 0) {
        flow->owed_since = cycle;
        if (flow->missing.count == 0) {
            flow->missing.cycle = cycle;
            flow->missing.evidence = bench_evidence(measurement->pacer.bench, from);
        }
    }
    if (watch->count == 0) {
        return;
    }
    take_surplus(measurement, flow, watch->count - 1);
    if (cycle > flow->owed_since + LONGEST_DEBT) {
        flow->missing.count += flow->owed;
        flow->owed = 0;
    }
    time_frame(measurement, flow, watch);
}

static void settle_debts(struct measurement *measurement)
{
    struct pacer *pacer = &measurement->pacer;
    struct flow *flows = measurement->stream->flows;
    bool any = false;
    for (size_t i = 0; i < pacer->count; i++) {
        pacer->watches[i].count = 0;
        any |= flows[i].owed > 0;
    }
    pacer_listen(pacer, any ? REACTION_TIME : 0);
    for (size_t i = 0; i < pacer->count; i++) {
        take_surplus(measurement, &flows[i], (unsigned)earlier(pacer->watches[i].count, (int64_t)flows[i].owed));
        flows[i].missing.count += flows[i].owed;
    }
}

static void run_cycle(struct measurement *measurement)
{
    struct pacer *pacer = &measurement->pacer;
    struct stream *stream = measurement->stream;
    const int64_t stalled = pacer->bench->wire.stalled;
    const uint8_t *state = &pacer->bench->wire.node_scan.nodes[pacer->bench->node].state;
    measurement->previous_cycle_from = pacer->cycle_from;
    for (size_t i = 0; i < pacer->count; i++) {
        pacer->watches[i].awaited = measurement->vain_holds[i] < MOST_VAIN_HOLDS;
    }
    stream->cycles++;
    const bool was_operational = *state == NMT_OPERATIONAL;
    pacer_cycle(pacer);
    stream->left_operational |= was_operational && *state != NMT_OPERATIONAL;
    intervals_add(&stream->sync, &pacer->sync);
    stream->stalled_cycles += pacer->bench->wire.stalled - stalled > stream->limit / 2;
    for (size_t i = 0; i < pacer->count && !bench_halted(pacer->bench); i++) {
        measurement->vain_holds[i] += pacer->watches[i].count == 0;
        close_cycle(measurement, &stream->flows[i], &pacer->watches[i]);
    }
}

static void open_flows(struct measurement *measurement)
{
    struct bench *bench = measurement->pacer.bench;
    struct stream *stream = measurement->stream;
    stream->count = measurement->pacer.count;
    stream->flows = arena_allocate(&bench->arena, stream->count * sizeof *stream->flows);
    for (size_t i = 0; i < stream->count; i++) {
        struct flow *flow = &stream->flows[i];
        flow->pdo = measurement->pacer.watches[i].pdo;
        for (size_t j = 0; j < flow->pdo.count && j < MOST_CARRIED; j++) {
            const struct mapped mapped = flow->pdo.mapped[j];
            const struct item *item = bench_item(bench, mapped.index, mapped.sub);
            const bool is_whole =
                item != NULL && item->row != NULL && mapped.bits == datatype_of(item->row->type)->bits;
            flow->carried[j].item = is_whole && item->type == item->row->type ? item : NULL;
        }
    }
    measurement->pacer.inspect = inspect_frame;
    measurement->pacer.context = measurement;
}

/* A node that has died should not keep a soak test running. */
static bool all_are_silent(const struct stream *stream)
{
    for (size_t i = 0; i < stream->count; i++) {
        if (stream->flows[i].silent == 0 || stream->flows[i].silent % PROGRESS_STEP != 0) {
            return false;
        }
    }
    return true;
}

static uint64_t count_disturbances(const struct wire *wire)
{
    return wire->real->dropped + wire->intrusions + wire->surprise_boots;
}

static struct stream *measure(struct bench *bench)
{
    const struct live_settings *settings = bench->settings;
    struct stream *stream = arena_allocate(&bench->arena, sizeof *stream);
    struct measurement measurement = {.stream = stream};
    stream->limit = settings->tolerate.max_latency != 0 ? settings->tolerate.max_latency : settings->sync_period;
    if (!pacer_prepare(&measurement.pacer, bench, PDO_TYPE_EVERY_SYNC) || !pacer_start(&measurement.pacer)) {
        stream->obstacle = bench->attempt.skip_reason != NULL ? bench->attempt.skip_reason : "the run was cut short";
        return stream;
    }
    const uint64_t disturbances = count_disturbances(&bench->wire);
    open_flows(&measurement);
    measurement.pacer.cycle_from = bench->wire.heard_count;
    while (stream->cycles < (uint64_t)settings->cycles && !bench_halted(bench)) {
        if (settings->progress != NULL && stream->cycles % PROGRESS_STEP == 0) {
            settings->progress(settings->context, stream->cycles, (size_t)settings->cycles, "SYNC cycles");
        }
        run_cycle(&measurement);
        if (all_are_silent(stream)) {
            bench_confirm_life(bench);
        }
    }
    settle_debts(&measurement);
    stream->disturbed = count_disturbances(&bench->wire) != disturbances;
    return stream;
}

bool flow_is_habitually_late(const struct stream *stream, const struct flow *flow)
{
    const uint64_t fewest = (uint64_t)earlier(FEWEST_LATE, (int64_t)stream->cycles);
    const uint64_t late = flow->late.count;
    const bool always =
        flow->latency.distribution.count >= fewest && flow->latency.distribution.minimum > stream->limit;
    const bool when_clean =
        flow->clean_latency.count >= FEWEST_CLEAN && distribution_percentile(&flow->clean_latency, 50) > stream->limit;
    return always || when_clean || (late >= fewest && late * 100 > stream->cycles && late > stream->stalled_cycles);
}

bool flow_is_obscured(const struct stream *stream, const struct flow *flow)
{
    const bool too_few_clean =
        flow->clean_latency.count < FEWEST_CLEAN && flow->clean_latency.count * 4 < flow->latency.distribution.count;
    return !flow_is_habitually_late(stream, flow) && (too_few_clean || flow->late.count * 4 > stream->cycles);
}

static bool needs_confirmation(const struct stream *stream)
{
    bool doubtful = stream->disturbed;
    for (size_t i = 0; i < stream->count; i++) {
        doubtful |= flow_is_habitually_late(stream, &stream->flows[i]) || flow_is_obscured(stream, &stream->flows[i]);
    }
    return doubtful && stream->cycles <= MOST_CYCLES_TO_REPEAT;
}

const struct stream *bench_stream(struct bench *bench)
{
    if (bench->stream == NULL) {
        bench->stream = measure(bench);
        if (needs_confirmation(bench->stream) && !bench_halted(bench)) {
            bench_restore(bench);
            bench->stream = measure(bench);
        }
        if (bench->stream->sync.frames > 1 && !bench_halted(bench)) {
            intervals_publish(&bench->stream->sync, bench, "The bench's own SYNC period");
        }
    }
    if (bench->stream->obstacle != NULL) {
        bench_skip(bench, "%s", bench->stream->obstacle);
        return NULL;
    }
    return bench->stream;
}
