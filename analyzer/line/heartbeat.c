#include "analyzer/line/heartbeat.h"

#include "analyzer/line/labels.h"

#include <stdlib.h>

enum {
    CERTAIN_LOSS_PERIODS = 3, /* a shorter silence may be one frame that the recorder missed */
    GUARD_REQUESTS_LOST = 3,
    MOST_LEARNING_INTERVALS = 8,
};

/* The first interval may be cut short, by a write to 1017h or by a recorder that hands over what it had queued. */
#define LEAST_LOSS_WHILE_LEARNING SECOND

static const struct line_clock *clock_of(const struct line_heartbeat *heartbeat)
{
    return heartbeat->sync->context->clock;
}

static void tell(const struct line_heartbeat *heartbeat, enum line_event_kind kind, const struct deviation *deviation)
{
    line_tell(heartbeat->sync->context, &(struct line_event){kind, heartbeat->node, .deviation = deviation});
}

static int64_t silence_of(const struct line_heartbeat *heartbeat)
{
    return clock_busy_time(clock_of(heartbeat)) - heartbeat->last_busy;
}

/* Since the last heartbeat the bus was silent or frames were lost, and the next one may have fallen into that hole. */
static bool follows_hole(const struct line_heartbeat *heartbeat)
{
    return clock_was_silent_since(clock_of(heartbeat), heartbeat->last.time, heartbeat->last_busy);
}

/* A learnt period is off by as much as the times that it was learnt from, so their uncertainty counts twice. */
static int64_t tolerated_interval(const struct line_heartbeat *heartbeat)
{
    const int64_t period = heartbeat_expected_period(heartbeat);
    return period + period / 100 * heartbeat->sync->context->limits->heartbeat_tolerance +
           2 * clock_uncertainty(clock_of(heartbeat));
}

static int64_t longest_silence(const struct line_heartbeat *heartbeat)
{
    const bool is_excused = follows_hole(heartbeat) || sync_is_erratic(heartbeat->sync);
    const int64_t longest = tolerated_interval(heartbeat) + (is_excused ? heartbeat_expected_period(heartbeat) : 0);
    const bool is_learning = !heartbeat->period_is_sure && heartbeat->period != 0;
    return is_learning ? later(longest + heartbeat->period, LEAST_LOSS_WHILE_LEARNING) : longest;
}

static bool is_certain_loss(const struct line_heartbeat *heartbeat, int64_t silence)
{
    return heartbeat->period_is_sure && silence > CERTAIN_LOSS_PERIODS * heartbeat_expected_period(heartbeat) +
                                                      2 * clock_uncertainty(clock_of(heartbeat));
}

static struct deviation loss_so_far(const struct line_heartbeat *heartbeat, bool is_back)
{
    const int64_t period = heartbeat_expected_period(heartbeat);
    return (struct deviation){
        .time = heartbeat->is_lost ? heartbeat->due_time : heartbeat->last.time + period,
        .expected = period,
        .observed = clock_of(heartbeat)->now - heartbeat->last.time,
        .is_ongoing = !is_back,
        .is_update = heartbeat->is_lost,
        .is_certain = is_certain_loss(heartbeat, silence_of(heartbeat)),
        .frames = {heartbeat->last, is_back ? *heartbeat->sync->context->frame : (struct kept_frame){0}},
    };
}

static void tell_loss(struct line_heartbeat *heartbeat, bool is_back)
{
    const struct deviation loss = loss_so_far(heartbeat, is_back);
    heartbeat->due_time = loss.time;
    heartbeat->is_lost = true;
    heartbeat->loss_is_certain = loss.is_certain;
    tell(heartbeat, LINE_HEARTBEAT_LOSS, &loss);
}

void heartbeat_review(struct line_heartbeat *heartbeat)
{
    const int64_t silence = silence_of(heartbeat);
    const int64_t period = heartbeat_expected_period(heartbeat);
    if (silence > period && period != 0 && heartbeat->is_watched &&
        (heartbeat->is_lost ? !heartbeat->loss_is_certain && is_certain_loss(heartbeat, silence)
                            : silence > longest_silence(heartbeat))) {
        tell_loss(heartbeat, false);
    }
}

/* Gives a loss that has been told its full length. */
static void end_loss(struct line_heartbeat *heartbeat, bool is_back)
{
    if (heartbeat->is_lost && heartbeat->is_watched) {
        tell_loss(heartbeat, is_back);
    }
}

/* Only a period that is sure shows whether the longest of the first intervals was a loss. */
static void settle_longest(struct line_heartbeat *heartbeat)
{
    struct deviation *longest = &heartbeat->longest;
    longest->time = longest->is_update ? longest->time : longest->frames[0].time + heartbeat->period;
    longest->expected = heartbeat->period;
    longest->is_refuted = longest->observed <= longest_silence(heartbeat);
    longest->is_certain = is_certain_loss(heartbeat, longest->observed);
    if (longest->is_update || !longest->is_refuted) {
        tell(heartbeat, LINE_HEARTBEAT_LOSS, longest);
        *longest = (struct deviation){0};
    }
}

static int64_t median_of_three(const int64_t *values)
{
    return later(earlier(values[0], values[1]), earlier(later(values[0], values[1]), values[2]));
}

static bool is_like_a_recent_interval(const struct line_heartbeat *heartbeat, int64_t interval)
{
    bool is_alike = false;
    for (size_t i = 0; i < COUNT_OF(heartbeat->intervals) && i < heartbeat->interval_count; i++) {
        is_alike |= llabs(heartbeat->intervals[i] - interval) <= interval / 4 + clock_of(heartbeat)->resolution;
    }
    return is_alike;
}

static void learn(struct line_heartbeat *heartbeat, int64_t interval)
{
    /* A recorder that stalled delivers heartbeats in a burst, so a shorter period must last to be believed. */
    const bool is_hurried = heartbeat->period_is_sure && 2 * interval < heartbeat->period;
    heartbeat->hurried_time = is_hurried ? heartbeat->hurried_time + interval : 0;
    if (is_hurried && heartbeat->hurried_time < 2 * heartbeat->period) {
        return;
    }
    const bool is_repeated = is_like_a_recent_interval(heartbeat, interval);
    heartbeat->intervals[heartbeat->interval_count++ % COUNT_OF(heartbeat->intervals)] = interval;
    const int64_t median = median_of_three(heartbeat->intervals);
    if (heartbeat->period_is_sure) {
        heartbeat->period = median;
        if (heartbeat->interval_count <=
            MOST_LEARNING_INTERVALS) { /* two losses alike may have passed for the period */
            settle_longest(heartbeat);
        }
        return;
    }
    if (interval > heartbeat->longest.observed) {
        heartbeat->longest = loss_so_far(heartbeat, true);
    }
    const int64_t uncertainty = clock_uncertainty(clock_of(heartbeat));
    heartbeat->learning_time += interval;
    heartbeat->period = heartbeat->learning_time > uncertainty ? heartbeat->longest.observed : 0;
    if (heartbeat->learning_time > 4 * uncertainty &&
        (is_repeated || heartbeat->interval_count >= MOST_LEARNING_INTERVALS)) {
        heartbeat->period_is_sure = true;
        heartbeat->period = is_repeated ? later(median, interval) : median;
        settle_longest(heartbeat);
    }
}

static void measure(struct line_heartbeat *heartbeat, const struct kept_frame *frame)
{
    const int64_t interval = frame->time - heartbeat->last.time;
    /* Some nodes send a heartbeat at once when their state changes. */
    if (heartbeat->last.data != frame->data || heartbeat->follows_change) {
        return;
    }
    /* 1017h counts in milliseconds, so nothing much shorter is a period. */
    if (!follows_hole(heartbeat) && !heartbeat->period_seen && 2 * interval > MILLISECOND) {
        learn(heartbeat, interval);
    }
    if (clock_resolves(clock_of(heartbeat), heartbeat_expected_period(heartbeat))) {
        timing_add(&heartbeat->interval, interval);
        heartbeat->limit = tolerated_interval(heartbeat);
    }
}

void heartbeat_take(struct line_heartbeat *heartbeat)
{
    const struct line_context *context = heartbeat->sync->context;
    const struct kept_frame *frame = context->frame;
    const bool is_guarded = frame->kind == MESSAGE_GUARD_REPLY;
    const bool timed = context->clock->timed;
    if (timed) {
        heartbeat_review(heartbeat);
    }
    end_loss(heartbeat, !is_guarded);
    if (heartbeat->is_lost) {
        timeline_note(context->timeline, (struct timeline_entry){frame->time, .node = heartbeat->node},
                      "heard again after %s", span_label(frame->time - heartbeat->last.time).text);
    }
    if (heartbeat->measurable && !is_guarded && timed) {
        measure(heartbeat, frame);
    }
    heartbeat->is_lost = false;
    heartbeat->follows_change = heartbeat->measurable && heartbeat->last.data != frame->data;
    heartbeat->measurable = !is_guarded && (timed || heartbeat->sync->count == 0);
    heartbeat->is_watched = !is_guarded && !(heartbeat->period_seen && heartbeat->period == 0);
    heartbeat->is_guarded = is_guarded;
    heartbeat->open_guard_requests = 0;
    heartbeat->last = *frame;
    heartbeat->last_busy = clock_busy_time(context->clock);
}

void heartbeat_take_guard_request(struct line_heartbeat *heartbeat)
{
    const struct kept_frame *request = heartbeat->sync->context->frame;
    if (heartbeat->open_guard_requests++ == 0 && heartbeat->is_guarded) {
        heartbeat->due_time = request->time;
    }
    /* The latest request still has time for its answer. */
    if (heartbeat->is_guarded && heartbeat->open_guard_requests == GUARD_REQUESTS_LOST + 1) {
        heartbeat->is_lost = true;
        tell(heartbeat, LINE_GUARDING_LOSS,
             &(struct deviation){heartbeat->due_time, .observed = GUARD_REQUESTS_LOST,
                                 .frames = {heartbeat->last, *request}});
    }
}

void heartbeat_forget(struct line_heartbeat *heartbeat, bool has_booted)
{
    end_loss(heartbeat, has_booted);
    *heartbeat = (struct line_heartbeat){heartbeat->sync, heartbeat->node, heartbeat->last, .limit = heartbeat->limit,
                                         .interval = heartbeat->interval};
}

void heartbeat_configure(struct line_heartbeat *heartbeat, int64_t period, bool is_write)
{
    const bool was_watched = heartbeat->is_watched;
    const bool is_known = heartbeat->period_seen && period == heartbeat->period;
    /* Only a write restarts the node's timer, so reads must not hide a loss. */
    if (heartbeat->is_lost ? is_known || (!is_write && period != 0) : is_known && !is_write) {
        return;
    }
    heartbeat_forget(heartbeat, false);
    heartbeat->period = period;
    heartbeat->period_seen = heartbeat->period_is_sure = true;
    heartbeat->is_watched = was_watched && period != 0;
    heartbeat->last_busy = clock_busy_time(clock_of(heartbeat));
}

void heartbeat_interrupt(struct line_heartbeat *heartbeat)
{
    heartbeat->measurable = false;
    heartbeat->open_guard_requests = 0;
    if (!heartbeat->is_lost) {
        heartbeat->last_busy = clock_busy_time(clock_of(heartbeat));
    }
}

void heartbeat_finish(struct line_heartbeat *heartbeat)
{
    end_loss(heartbeat, false);
}
