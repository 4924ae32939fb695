#include "analyzer/line/pdo_deviation.h"

enum {
    LONG_PAUSE = 3,       /* frames; more, and a PDO whose data never repeat may be one that is sent on change... */
    SHORT_PAUSES = 3,     /* ...and so may one that pauses this often, ... */
    FRAMES_PER_PAUSE = 6, /* ...once in so few frames */
    PATIENCE_CYCLES = 5,  /* before a timeout is told */
    MUTE_CYCLES = 50,     /* before that of a whole node without a heartbeat is told */
    LAST_MUTE_CYCLES = 3, /* the same at the end of a recording */
};

static struct deviation deviation_of(const struct line_pdo *pdo, int64_t time, uint64_t frames)
{
    const struct pdo_cycle *cycle = &pdo->cycle;
    return (struct deviation){time, cycle->every, (int64_t)frames,
                              .is_certain = cycle->is_configured || cycle->every == cycle->default_every};
}

static struct deviation shortfall_of(const struct line_pdo *pdo, int64_t time, uint64_t missing)
{
    const struct pdo_cycle *cycle = &pdo->cycle;
    const bool pauses_often =
        cycle->pauses >= SHORT_PAUSES && cycle->pauses * FRAMES_PER_PAUSE > pdo->counted + cycle->hits;
    const bool may_be_on_change = !cycle->is_configured && !cycle->repeats && (missing > LONG_PAUSE || pauses_often);
    struct deviation deviation = deviation_of(pdo, time, missing);
    deviation.is_certain &= !may_be_on_change;
    return deviation;
}

static void tell_with_frames(const struct line_pdo *pdo, enum line_event_kind kind, struct deviation deviation,
                             const struct kept_frame frames[DEVIATION_MOST_FRAMES])
{
    for (size_t i = 0; i < DEVIATION_MOST_FRAMES; i++) {
        deviation.frames[i] = frames[i];
    }
    pdo_tell(pdo, kind, &deviation);
}

#define FRAMES(...) ((const struct kept_frame[DEVIATION_MOST_FRAMES]){__VA_ARGS__})

/* A cycle was empty, yet the pause leaves no room for a frame: the PDO has a timer, and SYNC slipped past it. */
static bool left_no_pause(const struct line_pdo *pdo, const struct pdo_slip *slip)
{
    const struct line_sync *sync = pdo->sync;
    return !pdo->cycle.is_configured && !slip->was_told && sync_is_resolved(sync) &&
           slip->frame.time - slip->before.time + sync->context->clock->resolution <
               (int64_t)pdo->cycle.every * sync->period + sync->period / 2;
}

static void tell_shortfall(struct line_pdo *pdo, const struct pdo_slip *slip)
{
    struct deviation missing = shortfall_of(pdo, slip->sync.time, slip->count - slip->repaid);
    missing.is_certain &= !slip->is_one_of_many || pdo->cycle.repeats;
    missing.is_update = slip->was_told;
    missing.is_refuted = slip->repaid >= slip->count;
    if (missing.is_refuted ? slip->was_told : !left_no_pause(pdo, slip)) {
        pdo->cycle.pauses++;
        tell_with_frames(pdo, LINE_PDO_MISSING, missing,
                         FRAMES(slip->before, slip->sync, slip->next_sync, slip->frame));
    }
    if (missing.is_refuted) { /* it came after the next SYNC, which no window expresses */
        struct deviation late = deviation_of(pdo, slip->sync.time, 0);
        late.expected = 0;
        late.is_certain &= !slip->is_one_of_many;
        late.observed = sync_is_resolved(pdo->sync) ? slip->frame.time - slip->sync.time : 0;
        if (late.observed > 0) {
            timing_add(&pdo->latency, late.observed);
        }
        tell_with_frames(pdo, LINE_PDO_LATE, late, FRAMES(slip->sync, slip->next_sync, slip->frame));
    }
}

void pdo_settle_slip(struct line_pdo *pdo)
{
    const struct pdo_slip slip = pdo->cycle.slip;
    pdo->cycle.slip.kind = SLIP_NONE;
    pdo->cycle.slip.was_told = false;
    if (!pdo->cycle.is_trusted) {
        return;
    }
    if (slip.kind == SLIP_SHORTFALL) {
        tell_shortfall(pdo, &slip);
    } else if (slip.kind == SLIP_EXTRA) {
        tell_with_frames(pdo, LINE_PDO_DOUBLED, deviation_of(pdo, slip.frame.time, slip.count + 1),
                         FRAMES(pdo->cycle.every == 1 ? slip.sync : (struct kept_frame){0}, slip.before, slip.frame));
    } else if (slip.kind == SLIP_SLOW) {
        pdo_tell(pdo, LINE_PDO_LATE,
                 &(struct deviation){slip.frame.time, pdo->window, slip.frame.time - slip.sync.time,
                                     .frames = {slip.sync, slip.frame}});
    }
}

void pdo_excuse_slip(struct pdo_slip *slip)
{
    if (slip->kind != SLIP_SHORTFALL || (slip->repaid > 0 && !slip->was_told)) {
        slip->kind = SLIP_NONE;
    }
}

static void close_slip(struct line_pdo *pdo)
{
    const struct pdo_cycle *cycle = &pdo->cycle;
    if (cycle->irregular_at_last != pdo->sync->irregular_cycles ||
        (cycle->last_cycle == pdo->sync->count && sync_cycle_is_irregular(pdo->sync))) {
        pdo_excuse_slip(&pdo->cycle.slip);
    }
    pdo_settle_slip(pdo);
}

/* The frames that were due in cycles that have ended. */
static uint64_t overdue_frames(const struct line_pdo *pdo)
{
    const uint64_t ended = pdo->sync->count - pdo->cycle.last_cycle;
    const uint64_t excused = pdo->sync->irregular_cycles - pdo->cycle.irregular_at_last;
    return ended > excused + 1 ? (ended - excused - 1) / pdo->cycle.every : 0;
}

/* A node that leaves Operational by itself says so only with its next heartbeat, so a timeout waits for that. */
static bool node_outlived(const struct line_pdo *pdo, uint64_t cycles)
{
    return pdo->node->alive_cycle >= pdo->cycle.last_cycle + pdo->cycle.every + cycles;
}

static void tell_timeout(struct line_pdo *pdo)
{
    struct deviation missing = shortfall_of(pdo, pdo->cycle.due_sync.time, overdue_frames(pdo));
    missing.is_ongoing = true;
    missing.is_update = pdo->cycle.timeout_was_told;
    missing.is_certain &= node_outlived(pdo, 1);
    pdo->cycle.timeout_was_told = true;
    tell_with_frames(pdo, LINE_PDO_MISSING, missing, FRAMES(pdo->last, pdo->cycle.due_sync));
}

static void watch_tpdo(struct line_pdo *pdo, uint64_t silent_cycles)
{
    const bool is_mute = pdo->node->heartbeat.period == 0 && silent_cycles >= MUTE_CYCLES;
    pdo->cycle.in_step = false;
    close_slip(pdo);
    if ((node_outlived(pdo, LEFTOVER_CYCLES) || is_mute) && overdue_frames(pdo) > 0) {
        tell_timeout(pdo);
    }
}

static void tell_pause(struct line_pdo *pdo, bool has_ended)
{
    const struct line_context *context = pdo->sync->context;
    pdo_tell(pdo, LINE_RPDO_PAUSE,
             &(struct deviation){pdo->last.time, .observed = context->clock->now - pdo->last.time,
                                 .is_ongoing = !has_ended, .is_update = pdo->cycle.timeout_was_told,
                                 .frames = {pdo->last, has_ended ? *context->frame : (struct kept_frame){0}}});
    pdo->cycle.timeout_was_told = !has_ended;
}

void pdo_end_pause(struct line_pdo *pdo)
{
    tell_pause(pdo, true);
}

static void watch_rpdo(struct line_pdo *pdo)
{
    pdo->cycle.anchored = false;
    if (pdo->cycle.is_cyclic_rpdo && pdo->node->is_running) {
        tell_pause(pdo, false);
    }
}

void pdos_begin_cycle(struct line_pdo *const *pdos, size_t count, const struct line_sync *sync)
{
    const uint64_t now = sync->count;
    for (size_t i = 0; i < count; i++) {
        struct pdo_cycle *cycle = &pdos[i]->cycle;
        const uint64_t due = cycle->last_cycle + cycle->every;
        if (now == due) {
            cycle->due_sync = sync->last;
        } else if (now < due + PATIENCE_CYCLES || !cycle->anchored) {
            continue;
        } else if (!pdos[i]->is_tpdo) {
            watch_rpdo(pdos[i]);
        } else if (cycle->is_trusted && !cycle->timeout_was_told) {
            watch_tpdo(pdos[i], now - due);
        }
    }
}

void pdo_release(struct line_pdo *pdo)
{
    close_slip(pdo);
    if (pdo->cycle.timeout_was_told && pdo->is_tpdo) {
        tell_timeout(pdo);
    } else if (pdo->cycle.timeout_was_told) {
        tell_pause(pdo, false);
    }
    pdo->cycle.timeout_was_told = pdo->cycle.anchored = pdo->cycle.in_step = false;
}

void pdo_finish(struct line_pdo *pdo)
{
    if (pdo->cycle.anchored && pdo->cycle.is_trusted && !pdo->cycle.timeout_was_told) {
        const uint64_t missing = overdue_frames(pdo);
        const bool is_mute = missing >= LAST_MUTE_CYCLES && !pdo->node->heartbeat.is_lost;
        close_slip(pdo);
        /* The last SYNC's cycle may be cut off, and a frame from the cycle before may be late and in it. */
        if (missing > 0 && (node_outlived(pdo, 1) || is_mute)) {
            tell_timeout(pdo);
        }
    }
    pdo_release(pdo);
}
