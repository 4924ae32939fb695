#include "analyzer/line/sync.h"

#include <stdlib.h>

enum {
    WARM_UP_INTERVALS = 4,  /* before these, the longest interval so far may be a gap */
    RECENT_INTERVALS = 64,  /* weigh in the running period */
    BLOCK_INTERVALS = 50,   /* are averaged for one mean period */
    LEAST_BLOCK = 5,        /* will do in a recording that has no more */
    GAPS_TO_NEW_PERIOD = 4, /* in a row, and the period has changed */
    LEAST_FOLLOWERS = 8,    /* after a long interval, before it is settled */
    JITTER_WEIGHT = 16,
    STALL_CYCLES = 5,
    IRREGULAR_CYCLE = 16, /* the weight of one that is too long or too short; each regular one takes 1 off */
    ERRATIC = 2 * IRREGULAR_CYCLE,
    MOST_IRREGULARITY = 5 * IRREGULAR_CYCLE,
};

/* SYNC has stopped after this long, or after STALL_CYCLES if that is longer. */
#define STALL_TIME (500 * MILLISECOND)

static int64_t since_last(const struct line_sync *sync)
{
    return sync->context->clock->now - sync->last.time;
}

static int64_t longest_interval_at(const struct line_sync *sync, int64_t period)
{
    const struct line_clock *clock = sync->context->clock;
    return period + later(period / 2, clock->jitter) + clock->resolution;
}

static void tell(const struct line_sync *sync, enum line_event_kind kind, const struct deviation *deviation)
{
    line_tell(sync->context, &(struct line_event){kind, .deviation = deviation});
}

static void close_block(struct line_sync *sync)
{
    tell(sync, LINE_SYNC_MEAN,
         &(struct deviation){sync->block_start.time, sync->block_count, sync->block_sum / sync->block_count,
                             .frames = {sync->block_start}});
    sync->block_sum = sync->block_count = 0;
    sync->has_told_mean = sync->expected_period != 0;
}

static void accept_interval(struct line_sync *sync, int64_t interval)
{
    if (sync->recent_count == RECENT_INTERVALS) {
        sync->recent_sum /= 2;
        sync->recent_count /= 2;
    }
    sync->recent_sum += interval;
    sync->period = sync->recent_sum / ++sync->recent_count;
    sync->longest_interval = longest_interval_at(sync, sync->period);
    sync->jitter += (llabs(interval - sync->period) - sync->jitter) / JITTER_WEIGHT;
    if (sync->block_count++ == 0) {
        sync->block_start = sync->last;
    }
    sync->block_sum += interval;
}

/* By how much the following intervals fell short, at the most: a late frame is caught up with, a lost cycle is not. */
static int64_t made_up(const struct long_interval *gap, int64_t period)
{
    int64_t sum = 0;
    int64_t most = 0;
    for (size_t i = 0; i < gap->follower_count; i++) {
        sum += period - gap->followers[i];
        most = later(most, sum);
    }
    return most;
}

static void settle_long_interval(struct line_sync *sync)
{
    struct long_interval *gap = &sync->long_interval;
    if (!gap->open) {
        return;
    }
    gap->open = false;
    const int64_t length = gap->after.time - gap->before.time;
    const int64_t period = gap->period != 0 ? gap->period : sync->period;
    const bool is_gap = sync->recent_count > 0 && length - made_up(gap, period) > longest_interval_at(sync, period);
    for (int64_t i = 0; i <= gap->burst_count && !is_gap; i++) {
        accept_interval(sync, (length + gap->burst_sum) / (gap->burst_count + 1));
    }
    if (is_gap ? gap->matters : gap->was_told) {
        tell(sync, LINE_SYNC_GAP,
             &(struct deviation){gap->before.time, period, length, .is_update = gap->was_told, .is_refuted = !is_gap,
                                 .bus_was_silent = gap->bus_was_silent, .frames = {gap->before, gap->after}});
    }
}

static void open_long_interval(struct line_sync *sync)
{
    sync->long_interval = (struct long_interval){
        .open = true,
        .matters = sync->needed || sync->stalled,
        .was_told = sync->stalled,
        .bus_was_silent = sync->context->clock->silence != sync->silence_at_last,
        .before = sync->last,
        .after = *sync->context->frame,
        .period = sync->recent_count >= WARM_UP_INTERVALS ? sync->period : 0,
    };
}

static void take_usual_interval(struct line_sync *sync, int64_t interval)
{
    struct long_interval *gap = &sync->long_interval;
    const bool catches_up = gap->open && 2 * interval < gap->period;
    if (catches_up) {
        gap->burst_count++;
        gap->burst_sum += interval;
    } else {
        accept_interval(sync, interval);
    }
    if (gap->open) {
        gap->followers[gap->follower_count++] = interval;
        if (gap->follower_count == SYNC_FOLLOWERS || (gap->follower_count >= LEAST_FOLLOWERS && !catches_up)) {
            settle_long_interval(sync);
        }
    }
}

static void take_interval(struct line_sync *sync, int64_t interval)
{
    const struct long_interval *gap = &sync->long_interval;
    if (sync->gaps_in_a_row == GAPS_TO_NEW_PERIOD) {
        settle_long_interval(sync);
        sync->recent_sum = sync->recent_count = sync->gaps_in_a_row = 0;
    }
    if (sync->recent_count < WARM_UP_INTERVALS && !sync->stalled) {
        if (gap->open && interval <= gap->after.time - gap->before.time) {
            take_usual_interval(sync, interval);
            return;
        }
        if (gap->open) {
            accept_interval(sync, gap->after.time - gap->before.time);
        }
        open_long_interval(sync);
    } else if (interval > longest_interval_at(sync, sync->period) || sync->stalled) {
        sync->gaps_in_a_row++;
        settle_long_interval(sync);
        open_long_interval(sync);
    } else {
        sync->gaps_in_a_row = 0;
        take_usual_interval(sync, interval);
    }
}

/* Every TPDO of several nodes came twice: it is the SYNC between them that is missing. */
static bool all_answered_twice(const struct cycle_tally *tally)
{
    return tally->doubling.is_several && tally->extras >= tally->answers;
}

static bool cycle_is_long(const struct line_sync *sync)
{
    return sync->period > 0 && since_last(sync) > sync->period + sync->period / 2 + sync->context->clock->resolution;
}

bool sync_is_erratic(const struct line_sync *sync)
{
    return sync->irregularity > ERRATIC;
}

bool sync_cycle_is_irregular(const struct line_sync *sync)
{
    return cycle_is_long(sync) || sync_is_erratic(sync) || all_answered_twice(&sync->tally) ||
           sync->tally.late.is_several;
}

static void close_cycle(struct line_sync *sync)
{
    const struct line_clock *clock = sync->context->clock;
    const int64_t interval = since_last(sync);
    const bool is_short = clock->timed && interval + clock->resolution < sync->period / 2;
    const int64_t irregularity = sync->irregularity + (is_short || cycle_is_long(sync) ? IRREGULAR_CYCLE : -1);
    sync->irregularity = later(0, earlier(irregularity, MOST_IRREGULARITY));
    sync->irregular_cycles += is_short || sync_cycle_is_irregular(sync);
    if (all_answered_twice(&sync->tally) && !sync_is_resolved(sync) &&
        (!clock->timed || interval <= longest_interval_at(sync, sync->period))) {
        /* A gap that only the TPDOs show has no length. */
        tell(sync, LINE_SYNC_GAP, &(struct deviation){sync->last.time, .frames = {sync->last, *sync->context->frame}});
    }
    if (!clock->timed) {
        return;
    }
    take_interval(sync, interval);
    if (sync->needed && (sync_is_resolved(sync) || clock->resolution <= MILLISECOND)) {
        timing_add(&sync->interval, interval);
    }
    if (sync->block_count >= BLOCK_INTERVALS && !sync->long_interval.open) {
        close_block(sync);
    }
}

/* A master may leave SYNC off while no node is Operational. */
static bool line_runs(const struct line_sync *sync)
{
    return sync->running_nodes > 0 || !sync->any_node_halted;
}

void sync_reconsider_need(struct line_sync *sync)
{
    sync->needed = sync->needed && (line_runs(sync) || since_last(sync) > longest_interval_at(sync, sync->period));
}

void sync_take(struct line_sync *sync)
{
    const struct line_context *context = sync->context;
    const int64_t now = context->clock->now;
    line_tell(context, &(struct line_event){LINE_SYNC});
    if (sync->anchored) {
        close_cycle(sync);
    } else {
        sync->irregular_cycles++;
    }
    if (sync->stalled || (sync->count == 0 && now - context->clock->start > STALL_TIME)) {
        timeline_note(context->timeline, (struct timeline_entry){now}, "SYNC %s", sync->stalled ? "is back" : "begins");
    }
    sync->count++;
    sync->last = *context->frame;
    sync->silence_at_last = context->clock->silence;
    sync->anchored = true;
    sync->stalled = false;
    sync->needed = line_runs(sync);
    sync->tally = (struct cycle_tally){0};
}

static void tell_stall(struct line_sync *sync)
{
    tell(sync, LINE_SYNC_GAP,
         &(struct deviation){sync->last.time, sync->period, since_last(sync), .is_ongoing = true,
                             .is_update = sync->stalled, .frames = {sync->last}});
    sync->stalled = true;
}

void sync_review(struct line_sync *sync)
{
    const int64_t patience = later(STALL_TIME, STALL_CYCLES * sync->period) + clock_uncertainty(sync->context->clock);
    if (since_last(sync) > patience && sync->anchored && sync->needed && !sync->stalled &&
        sync->recent_count >= WARM_UP_INTERVALS) {
        settle_long_interval(sync);
        tell_stall(sync);
    }
}

void sync_interrupt(struct line_sync *sync)
{
    if (sync->long_interval.was_told) {
        settle_long_interval(sync);
    }
    sync->long_interval.open = false;
    sync->anchored = false;
    sync->block_sum = sync->block_count = 0;
}

void sync_finish(struct line_sync *sync)
{
    settle_long_interval(sync);
    if (sync->stalled && sync->anchored) {
        tell_stall(sync);
    }
    if (sync->block_count >= LEAST_BLOCK && !sync->has_told_mean) {
        close_block(sync);
    }
}
