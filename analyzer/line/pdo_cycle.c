#include "analyzer/line/pdo_cycle.h"

#include "analyzer/line/pdo_deviation.h"
#include "canopen/pdo.h"

#include <stdlib.h>

enum {
    QUICK_STREAK = 3,     /* like intervals prove a cycle where the latency is steady and the data repeat... */
    SLOW_STREAK = 8,      /* ...and this many otherwise */
    HITS_PER_MISS = 4,    /* a PDO that was less regular so far is taken for event-driven */
    FREE_MISSES = 2,      /* what one faulty frame causes */
    SETTLING_FRAMES = 16, /* before the period and the window that were measured are final */
    RPDO_STREAK = 25,     /* cycles show that the master sends an RPDO cyclically */
};

static bool is_cyclic(uint8_t type)
{
    return type >= PDO_TYPE_EVERY_SYNC && type <= PDO_TYPE_LAST_CYCLIC;
}

void pdo_cycle_bind(struct line_pdo *pdo, const struct pdo_layout *layout)
{
    const bool cyclic = layout->has_type && is_cyclic(layout->type);
    const bool configured = layout->type_seen && cyclic && pdo->is_tpdo;
    pdo->cycle = (struct pdo_cycle){
        .is_acyclic = layout->type_seen && !cyclic,
        .is_configured = configured,
        .is_trusted = configured,
        .every = configured ? layout->type : 0,
        .default_every = cyclic && !layout->inferred && node_profile_is_certain(pdo->node) ? layout->type : 0,
    };
}

static int64_t present_latency(const struct line_pdo *pdo)
{
    return pdo->sync->context->frame->time - pdo->sync->last.time;
}

static int64_t present_interval(const struct line_pdo *pdo)
{
    return pdo->sync->context->frame->time - pdo->last.time;
}

static bool is_near(const struct line_pdo *pdo, int64_t a, int64_t b)
{
    return llabs(a - b) <= pdo->sync->period / 4 + pdo->sync->context->clock->resolution;
}

static void distrust(struct line_pdo *pdo)
{
    struct pdo_cycle *cycle = &pdo->cycle;
    if (!cycle->is_configured) {
        cycle->is_trusted = false;
        cycle->timeout_was_told = false; /* it cannot go on, since the cycle that it counts in is unknown again */
        cycle->departures++;
        cycle->streak = 0;
    }
}

static void open_slip(struct line_pdo *pdo, enum slip_kind kind, uint64_t count)
{
    struct pdo_cycle *cycle = &pdo->cycle;
    pdo_settle_slip(pdo);
    cycle->slip = (struct pdo_slip){
        .kind = kind,
        .count = count,
        .every = cycle->every,
        .was_told = cycle->timeout_was_told,
        .before = pdo->last,
        .sync = kind == SLIP_SHORTFALL ? cycle->due_sync : pdo->sync->last,
        .next_sync = pdo->sync->last,
        .frame = *pdo->sync->context->frame,
    };
    cycle->timeout_was_told = false;
}

/* The frame came when its own timer said so, and it is SYNC that slipped past it. */
static bool keeps_own_time(const struct line_pdo *pdo, int64_t interval)
{
    return sync_is_resolved(pdo->sync) && is_near(pdo, interval, pdo->cycle.usual_interval);
}

/* The first pause, or the only frame too many, is held until the frames after it have proved the cycle. */
static void hold_departure(struct line_pdo *pdo, uint64_t span)
{
    struct pdo_cycle *cycle = &pdo->cycle;
    struct pdo_slip *slip = &cycle->slip;
    const unsigned every = cycle->default_every != 0 ? cycle->default_every : cycle->every;
    if (every == 0 || span == every) {
        return;
    }
    cycle->departures++;
    cycle->usual_interval = (int64_t)every * pdo->sync->period;
    const bool is_extra = span < every;
    if (slip->kind == SLIP_SHORTFALL) {
        slip->repaid += span == 0 && slip->frame.time == pdo->last.time && slip->repaid == 0;
        slip->is_one_of_many = cycle->departures > 2;
    } else if (every == cycle->every &&
               (is_extra ? cycle->departures == 1 && cycle->default_every != 0 : span % every == 0) &&
               !keeps_own_time(pdo, present_interval(pdo))) {
        open_slip(pdo, is_extra ? SLIP_EXTRA : SLIP_SHORTFALL, is_extra ? 1 : (span - 1) / every);
    } else if (slip->kind == SLIP_EXTRA && !is_extra) {
        slip->kind = SLIP_NONE;
    }
}

/* No standard forbids a slow device, so without a window only a frame that is late for its own PDO counts. */
static int64_t window_of(const struct line_pdo *pdo)
{
    const int64_t period = pdo->sync->period;
    if (pdo->sync->context->limits->pdo_window != 0) {
        return pdo->sync->context->limits->pdo_window;
    }
    if (pdo->node->sync_window != 0) {
        return pdo->node->sync_window;
    }
    return later(later(period / 2, pdo->sync->context->limits->jitter), pdo->cycle.usual_latency + 2 * period / 5);
}

static void learn(struct line_pdo *pdo, uint64_t span)
{
    struct pdo_cycle *cycle = &pdo->cycle;
    const bool fine = sync_is_resolved(pdo->sync);
    hold_departure(pdo, span);
    if (fine && span == cycle->every && cycle->slip.kind == SLIP_NONE && cycle->hits > 0 &&
        !keeps_own_time(pdo, present_interval(pdo)) &&
        present_latency(pdo) > window_of(pdo) + pdo->sync->context->clock->resolution) {
        pdo->window = window_of(pdo);
        open_slip(pdo, SLIP_SLOW, 1);
    }
    if (span == 0 || span != cycle->every || (fine && !is_near(pdo, present_latency(pdo), cycle->usual_latency))) {
        cycle->misses += cycle->streak > 0 || span == 0;
        cycle->every = span <= PDO_TYPE_LAST_CYCLIC ? (unsigned)span : 0;
        cycle->streak = 1;
        cycle->usual_latency = present_latency(pdo);
        return;
    }
    cycle->hits++;
    cycle->usual_interval = present_interval(pdo);
    if (++cycle->streak >= (fine && cycle->repeats ? QUICK_STREAK : SLOW_STREAK) &&
        cycle->misses <= FREE_MISSES + cycle->hits / HITS_PER_MISS) {
        cycle->is_trusted = true;
        node_show_canopen(pdo->node);
        cycle->slip.kind = cycle->slip.every == cycle->every ? cycle->slip.kind : SLIP_NONE;
        pdo_settle_slip(pdo);
    }
}

static void take_punctual(struct line_pdo *pdo)
{
    struct pdo_cycle *cycle = &pdo->cycle;
    const int64_t latency = present_latency(pdo);
    if (cycle->slip.kind != SLIP_NONE) {
        pdo_settle_slip(pdo);
    }
    if (!sync_is_resolved(pdo->sync) || 2 * latency > 3 * pdo->sync->period) {
        return;
    }
    if (pdo->latency.distribution == NULL) {
        cycle->usual_latency = cycle->is_configured ? latency : cycle->usual_latency;
    }
    timing_add(&pdo->latency, latency);
    pdo->window = window_of(pdo);
    if (latency > pdo->window + pdo->sync->context->clock->resolution) {
        open_slip(pdo, SLIP_SLOW, 1);
        /* Against a stated window, several nodes may well be slow at once. Otherwise it is the host that stalled. */
        if (pdo->sync->context->limits->pdo_window == 0 && pdo->node->sync_window == 0) {
            node_count_add(&pdo->sync->tally.late, pdo->node->id);
        }
    }
    cycle->usual_latency += (latency - cycle->usual_latency) / PDO_LATENCY_WEIGHT;
    cycle->usual_interval = (int64_t)cycle->every * pdo->sync->period;
    cycle->in_step = cycle->slip.kind == SLIP_NONE && cycle->is_trusted && pdo->counted > SETTLING_FRAMES;
    cycle->prompt_latency = earlier(pdo->window, pdo->sync->period / 2);
}

/* A frame before the next one is due. True if it makes up for one that was missing. */
static bool take_surplus(struct line_pdo *pdo, uint64_t span)
{
    struct pdo_slip *slip = &pdo->cycle.slip;
    if (slip->kind == SLIP_SHORTFALL && slip->repaid < slip->count) {
        slip->repaid++;
        node_count_add(&pdo->sync->tally.late, pdo->node->id);
        return true;
    }
    if (span > 0 && keeps_own_time(pdo, present_interval(pdo))) {
        distrust(pdo);
        return true;
    }
    pdo->sync->tally.extras++;
    node_count_add(&pdo->sync->tally.doubling, pdo->node->id);
    if (slip->kind == SLIP_EXTRA) {
        slip->count++;
    } else {
        open_slip(pdo, SLIP_EXTRA, 1);
    }
    return false;
}

/* True if the frame shows that the one extra before it was none. */
static bool explains_extra(struct line_pdo *pdo, uint64_t span)
{
    struct pdo_cycle *cycle = &pdo->cycle;
    const struct pdo_slip *slip = &cycle->slip;
    if (slip->kind != SLIP_EXTRA || slip->count != 1) {
        return false;
    }
    const bool was_due = keeps_own_time(pdo, slip->frame.time - slip->before.time);
    const bool was_beside_sync = is_near(pdo, slip->frame.time, cycle->due_sync.time);
    const bool overtook_sync =
        span == 2 * (uint64_t)cycle->every && (was_due || was_beside_sync || !sync_is_resolved(pdo->sync));
    const bool drifts = was_due && !is_near(pdo, present_latency(pdo), cycle->usual_latency);
    if (overtook_sync || drifts) {
        cycle->slip.kind = SLIP_NONE;
    }
    if (drifts) {
        distrust(pdo);
    }
    return overtook_sync || drifts;
}

static void take_after_irregular_cycles(struct line_pdo *pdo, uint64_t span, uint64_t excused)
{
    struct pdo_cycle *cycle = &pdo->cycle;
    pdo_excuse_slip(&cycle->slip);
    if (span >= excused + 2 * (uint64_t)cycle->every || cycle->timeout_was_told) {
        open_slip(pdo, SLIP_SHORTFALL, (uint64_t)later(1, (int64_t)((span - excused) / cycle->every) - 1));
    } else {
        pdo_settle_slip(pdo);
    }
}

/* False if the next frame stays due when it was. */
static bool count_frame(struct line_pdo *pdo, uint64_t span)
{
    struct pdo_cycle *cycle = &pdo->cycle;
    const uint64_t excused = pdo->sync->irregular_cycles - cycle->irregular_at_last;
    pdo->counted++;
    if (excused > 0) {
        take_after_irregular_cycles(pdo, span, excused);
    } else if (span < cycle->every) {
        return take_surplus(pdo, span);
    } else if (explains_extra(pdo, span)) {
        return true;
    } else if (span == cycle->every) {
        take_punctual(pdo);
    } else if (cycle->slip.kind == SLIP_NONE && keeps_own_time(pdo, present_interval(pdo))) {
        distrust(pdo);
    } else {
        open_slip(pdo, SLIP_SHORTFALL, (span - 1) / cycle->every);
    }
    pdo->sync->tally.answers++;
    return true;
}

/* False if the next frame stays due when it was. */
static bool take_tpdo(struct line_pdo *pdo, uint64_t span)
{
    struct pdo_cycle *cycle = &pdo->cycle;
    if (!cycle->anchored) { /* a PDO with a timer of its own may have drifted meanwhile */
        cycle->usual_latency = later(cycle->usual_latency, cycle->is_configured ? 0 : present_latency(pdo));
        return true;
    }
    if (cycle->is_trusted) {
        const bool takes_turn = count_frame(pdo, span);
        pdo_tell(pdo, LINE_PDO_COUNTED, NULL);
        if (cycle->is_trusted) {
            return takes_turn;
        }
    }
    if (cycle->irregular_at_last == pdo->sync->irregular_cycles) {
        learn(pdo, span);
    } else {
        cycle->slip.kind = SLIP_NONE;
    }
    return true;
}

/* A pause or two soon after its start must not keep an RPDO from counting as cyclic. */
static void take_rpdo(struct pdo_cycle *cycle, uint64_t now, uint64_t span)
{
    const bool is_in_step = cycle->anchored && span <= 2;
    cycle->first_cycle = cycle->first_cycle != 0 ? cycle->first_cycle : now;
    cycle->streak = is_in_step ? cycle->streak + 1 : 0;
    cycle->hits += is_in_step;
    cycle->misses += !is_in_step && now != cycle->first_cycle;
    cycle->is_cyclic_rpdo =
        cycle->repeats &&
        (cycle->streak >= RPDO_STREAK ||
         (now - cycle->first_cycle >= RPDO_STREAK && cycle->hits >= SLOW_STREAK && cycle->misses <= FREE_MISSES));
    cycle->in_step = cycle->is_cyclic_rpdo;
}

void pdo_cycle_take_in_full(struct line_pdo *pdo)
{
    struct pdo_cycle *cycle = &pdo->cycle;
    const uint64_t now = pdo->sync->count;
    const uint64_t span = now - cycle->last_cycle;
    cycle->in_step = false;
    if (!pdo->is_tpdo && cycle->timeout_was_told) {
        pdo_end_pause(pdo);
    }
    if (!pdo->sync->anchored || now < pdo->node->quiet_until || cycle->is_requested) {
        cycle->is_requested = false;
        return;
    }
    if (pdo->is_tpdo) {
        node_show_running(pdo->node);
    } else {
        take_rpdo(cycle, now, span);
    }
    if (!pdo->is_tpdo || (!cycle->is_acyclic && take_tpdo(pdo, span))) {
        cycle->anchored = true;
        cycle->last_cycle = now;
        cycle->irregular_at_last = pdo->sync->irregular_cycles;
    }
}
