#include "conformance/traffic/close_ups.h"

#include "canopen/pdo.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#define TIMING_CHECKS "traffic.@(sync-*|pdo-*|rpdo-pause|heartbeat|reboot|boot-up|error-frames|bus-load)"
#define REVIEW_PERIOD SECOND
#define AFTER_STOP (5 * SECOND)
#define BEFORE_FINDING (4 * SECOND)
#define AFTER_FINDING (3 * SECOND)

struct kept_close_up {
    const void *subject;
    uint64_t stop_number; /* the memory of a stop that has made way may be used again */
    struct close_up *close_up;
};

struct close_up_list {
    size_t count;
    struct kept_close_up items[MOST_CLOSE_UPS];
};

struct close_ups {
    const struct tracks *tracks;
    const struct rule_engine *engine;
    const struct stops *stops;
    int64_t next_review;
    uint64_t taken_stops; /* the number of the last one */
    struct close_up_list of_stops;
    struct close_up_list of_findings;
    struct close_up *draft; /* with room for all points, and for a lane that turns out not to fit */
};

struct close_ups *close_ups_create(const struct tracks *tracks, const struct rule_engine *engine,
                                   const struct stops *stops)
{
    struct close_ups *close_ups = allocate(1, sizeof *close_ups);
    *close_ups = (struct close_ups){tracks, engine, stops, INT64_MIN};
    close_ups->draft =
        allocate(1, sizeof(struct close_up) + sizeof(struct series_point[CLOSE_UP_MOST_POINTS + CLOSE_UP_LANE_POINTS]));
    return close_ups;
}

static void free_list(struct close_up_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        free(list->items[i].close_up);
    }
}

void close_ups_free(struct close_ups *close_ups)
{
    if (close_ups != NULL) {
        free_list(&close_ups->of_stops);
        free_list(&close_ups->of_findings);
        free(close_ups->draft);
        free(close_ups);
    }
}

struct window {
    size_t count;
    struct track_sample samples[CLOSE_UP_LANE_POINTS];
};

/* The track's samples within the close-up, merged into even steps. */
static void fill_window(struct window *window, const struct close_up *draft, const struct track *track)
{
    const int64_t step = (draft->end - draft->start) / CLOSE_UP_LANE_POINTS + 1;
    window->count = 0;
    for (uint64_t i = track->sample_count > RECENT_SAMPLES ? track->sample_count - RECENT_SAMPLES : 0;
         i < track->sample_count; i++) {
        const struct track_sample sample = track->recent[i % RECENT_SAMPLES];
        if (sample.time < draft->start || sample.time > draft->end) {
            continue;
        }
        struct track_sample *last = window->count > 0 ? &window->samples[window->count - 1] : NULL;
        if (last != NULL && (last->time - draft->start) / step == (sample.time - draft->start) / step) {
            track_widen(track, last, sample);
        } else {
            window->samples[window->count++] = sample;
        }
    }
}

/* Adds the point to the lane that is being made. A timing keeps every point, so that a gap shows. */
static void add_point(struct close_up *draft, struct close_up_lane *lane, struct series_point point)
{
    struct series_point *next = &draft->points[draft->point_count + lane->point_count];
    if (lane->kind == SERIES_TIMING || lane->point_count == 0 || point.low != next[-1].low ||
        point.high != next[-1].high) {
        *next = point;
        lane->point_count++;
    }
}

static void keep_lane(struct close_up *draft, struct close_up_lane lane, const char *name)
{
    if (draft->lane_count == CLOSE_UP_MOST_LANES || draft->point_count + lane.point_count > CLOSE_UP_MOST_POINTS) {
        draft->omitted_lanes++;
        return;
    }
    copy_shortened(lane.name, sizeof lane.name, name);
    lane.first_point = draft->point_count;
    draft->point_count += lane.point_count;
    draft->lanes[draft->lane_count++] = lane;
}

static void add_number(struct close_up *draft, const struct track *track, const char *name, const char *unit)
{
    if (track == NULL) {
        return;
    }
    struct window window;
    struct close_up_lane lane = {track->timing != NULL ? SERIES_TIMING : SERIES_VALUE};
    fill_window(&window, draft, track);
    for (size_t i = 0; i < window.count; i++) {
        struct series_point point;
        if (track_scale(track, window.samples[i], &point)) {
            add_point(draft, &lane, point);
        }
    }
    copy_shortened(lane.unit, sizeof lane.unit, unit);
    if (lane.point_count > (lane.kind == SERIES_TIMING ? 0 : 1)) {
        keep_lane(draft, lane, name);
    }
}

static void add_changing_bits(struct close_up *draft, const struct track *track, const char *node)
{
    struct window window;
    fill_window(&window, draft, track);
    for (unsigned bit = 0; bit < track->variable.word->width; bit++) {
        struct close_up_lane lane = {SERIES_BIT, .is_command = track->variable.is_control};
        for (size_t i = 0; i < window.count; i++) {
            const double value = (double)(window.samples[i].high >> bit & 1);
            add_point(draft, &lane, (struct series_point){window.samples[i].time, value, value});
        }
        if (lane.point_count > 1) {
            keep_lane(draft, lane, label_format("%s%s", node, track_bit_label(track, bit).text).text);
        }
    }
}

static void add_timings(struct close_up *draft, const struct tracks *tracks, struct place place)
{
    const struct line_node *node = tracks->line->nodes[place.node];
    add_number(draft, tracks_find(tracks, 0, &tracks->line->sync.interval.min_max, NULL), "SYNC period", "ms");
    if (node == NULL) {
        return;
    }
    add_number(draft, tracks_find(tracks, node->id, &node->heartbeat.interval.min_max, NULL), "heartbeat period", "ms");
    for (size_t i = 0; i < node->pdo_count; i++) {
        const struct line_pdo *pdo = node->pdos[i];
        if (place.index == 0 || place.index == pdo->index) {
            add_number(draft, tracks_find(tracks, node->id, &pdo->latency.min_max, NULL),
                       label_format("%s latency", pdo_name(pdo->index).text).text, "ms");
        }
    }
}

/* What changes in the node itself comes first, then the bits that change in the other nodes. */
static void add_lanes(struct close_up *draft, const struct tracks *tracks, uint8_t node)
{
    for (size_t i = 0; i < tracks->count; i++) {
        if (tracks->items[i]->node == node && tracks->items[i]->variable.word != NULL) {
            add_changing_bits(draft, tracks->items[i], "");
        }
    }
    for (size_t i = 0; i < tracks->count; i++) {
        const struct track *track = tracks->items[i];
        if (track->node == node && track->timing == NULL && track->variable.word == NULL) {
            add_number(draft, track, variable_label(&track->variable).text, track->variable.entry->unit);
        }
    }
    for (size_t i = 0; i < tracks->count; i++) {
        const struct track *track = tracks->items[i];
        if (track->node != node && track->variable.word != NULL) {
            add_changing_bits(draft, track, label_format("node %u ", track->node).text);
        }
    }
}

static size_t size_of(const struct close_up *close_up)
{
    return sizeof *close_up + close_up->point_count * sizeof *close_up->points;
}

struct close_up_request {
    struct place place;
    int64_t time;
    int64_t before;
    int64_t after;
    bool shows_timing;
};

static struct close_up *make_close_up(const struct close_ups *close_ups, struct close_up_request request)
{
    const struct line_clock *clock = &close_ups->tracks->line->clock;
    struct close_up *draft = close_ups->draft;
    *draft = (struct close_up){request.time, later(request.time - request.before, clock->start),
                               earlier(request.time + request.after, clock->now)};
    draft->end = later(draft->end, draft->start);
    if (request.shows_timing) {
        add_timings(draft, close_ups->tracks, request.place);
    }
    add_lanes(draft, close_ups->tracks, request.place.node);
    return memcpy(allocate(1, size_of(draft)), draft, size_of(draft));
}

static void put(struct close_up_list *list, size_t position, struct kept_close_up kept)
{
    free(list->items[position].close_up);
    list->items[position] = kept;
    list->count += position == list->count;
}

/* NEVER for a stop that lasts, and -1 for one that has made way. */
static int64_t weight_of_stop(const struct stops *stops, uint64_t number)
{
    for (size_t i = 0; i < stops->count; i++) {
        if (stops->items[i]->number == number) {
            return stops->items[i]->end == NEVER ? NEVER : stop_duration(stops, stops->items[i]);
        }
    }
    return -1;
}

static void take_stop(struct close_ups *close_ups, const struct stop *stop)
{
    struct close_up_list *list = &close_ups->of_stops;
    size_t position = list->count;
    int64_t least = weight_of_stop(close_ups->stops, stop->number);
    for (size_t i = 0; list->count == MOST_CLOSE_UPS && i < list->count; i++) {
        const int64_t weight = weight_of_stop(close_ups->stops, list->items[i].stop_number);
        if (weight < least) {
            least = weight;
            position = i;
        }
    }
    if (position < MOST_CLOSE_UPS) {
        const struct close_up_request request = {{stop->node},
                                                 stop->time,
                                                 STOP_LOOK_BACK,
                                                 AFTER_STOP,
                                                 .shows_timing = stop->reason == HINDRANCE_SILENT ||
                                                                 stop->reason == HINDRANCE_NOT_OPERATIONAL};
        put(list, position, (struct kept_close_up){stop, stop->number, make_close_up(close_ups, request)});
    }
}

static bool is_failure(const struct finding *finding)
{
    return finding->count > 0 && finding_verdict(finding) == VERDICT_FAIL;
}

/* A finding's close-up shows its example, which a graver violation may replace. */
static void take_finding(struct close_ups *close_ups, const struct finding *finding)
{
    struct close_up_list *list = &close_ups->of_findings;
    const int64_t time = finding_example(finding)->time;
    size_t position = 0;
    while (position < list->count && list->items[position].subject != finding) {
        position++;
    }
    if (position < list->count && list->items[position].close_up->time == time) {
        return;
    }
    for (size_t i = list->count; position == MOST_CLOSE_UPS && is_failure(finding) && i > 0; i--) {
        position = is_failure(list->items[i - 1].subject) ? position : i - 1;
    }
    if (position < MOST_CLOSE_UPS) {
        const struct close_up_request request = {finding->place, time, BEFORE_FINDING, AFTER_FINDING,
                                                 .shows_timing =
                                                     fnmatch(TIMING_CHECKS, finding->check->id, FNM_EXTMATCH) == 0};
        put(list, position, (struct kept_close_up){finding, 0, make_close_up(close_ups, request)});
    }
}

static void take_due(struct close_ups *close_ups, int64_t until)
{
    const struct stops *stops = close_ups->stops;
    for (size_t i = 0; i < stops->count; i++) {
        if (stops->items[i]->number > close_ups->taken_stops) {
            if (stops->items[i]->time + AFTER_STOP > until) {
                break;
            }
            take_stop(close_ups, stops->items[i]);
            close_ups->taken_stops = stops->items[i]->number;
        }
    }
    size_t cursor = 0;
    for (const struct finding *finding; (finding = rule_engine_next_finding(close_ups->engine, &cursor)) != NULL;) {
        if (finding_example(finding)->time + AFTER_FINDING <= until) {
            take_finding(close_ups, finding);
        }
    }
}

void close_ups_review(struct close_ups *close_ups)
{
    const int64_t now = close_ups->tracks->line->clock.now;
    if (now >= close_ups->next_review) {
        take_due(close_ups, now);
        close_ups->next_review = now + REVIEW_PERIOD;
    }
}

void close_ups_finish(struct close_ups *close_ups)
{
    take_due(close_ups, NEVER);
}

const struct close_up *close_ups_copy(const struct close_ups *close_ups, const void *subject, struct arena *arena)
{
    const struct close_up_list *lists[] = {&close_ups->of_findings, &close_ups->of_stops};
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        for (const struct kept_close_up *kept = lists[i]->items; kept < lists[i]->items + lists[i]->count; kept++) {
            if (kept->subject == subject && kept->close_up->lane_count > 0 &&
                (kept->stop_number == 0 || weight_of_stop(close_ups->stops, kept->stop_number) >= 0)) {
                return arena_copy(arena, kept->close_up, size_of(kept->close_up));
            }
        }
    }
    return NULL;
}
