#include "conformance/traffic/plots.h"

#include "analyzer/decoder/variable.h"
#include "analyzer/line/labels.h"
#include "canopen/pdo.h"

#include <stdlib.h>

enum {
    MOST_TRACKS = 192,
    MOST_BIT_LANES = 192,
};

#define FIRST_STEP (5 * MILLISECOND)
#define LIMIT_STEP (100 * MICROSECOND) /* to which a limit is rounded for showing */

/* The samples of one step of time. For a word, `high` holds the bits that were set in it. */
struct point {
    int64_t time;
    int64_t low;
    int64_t high;
};

struct track {
    uint8_t node;
    const struct min_max *timing; /* the one that it follows; NULL for a variable */
    struct variable variable;     /* the line may drop its own when a node gets another profile */
    int64_t step_end;             /* of its last point */
    size_t position;
    size_t count;
    struct point points[SERIES_MAX_POINTS];
};

struct timing_series {
    const struct timing *timing;
    const struct series *series;
};

struct plots {
    struct line *line;
    int64_t step;
    int64_t last_time;
    bool has_begun;
    size_t next_track; /* tracks are visited in the same order each time, so the search starts here */
    size_t track_count;
    struct track *tracks[MOST_TRACKS];
    RUN_LIST(struct timing_series) timings;
};

struct plots *plots_create(struct line *line)
{
    struct plots *plots = allocate(1, sizeof *plots);
    plots->line = line;
    plots->step = FIRST_STEP;
    return plots;
}

void plots_free(struct plots *plots)
{
    if (plots == NULL) {
        return;
    }
    for (size_t i = 0; i < plots->track_count; i++) {
        free(plots->tracks[i]);
    }
    free(plots->timings.items);
    free(plots);
}

static struct track *find_track(const struct plots *plots, uint8_t node, const struct min_max *timing,
                                const struct variable *variable)
{
    for (size_t i = 0, at = plots->next_track; i < plots->track_count; i++, at++) {
        struct track *track = plots->tracks[at < plots->track_count ? at : at - plots->track_count];
        if (track->node == node && track->timing == timing &&
            (variable == NULL || (track->variable.entry == variable->entry && track->variable.sub == variable->sub))) {
            return track;
        }
    }
    return NULL;
}

static int64_t step_number(const struct plots *plots, int64_t time)
{
    return (time - plots->line->clock.start) / plots->step;
}

static int64_t end_of_step(const struct plots *plots, int64_t time)
{
    return plots->line->clock.start + (step_number(plots, time) + 1) * plots->step;
}

static void append(const struct plots *plots, struct track *track, struct point point)
{
    struct point *last = &track->points[track->count > 0 ? track->count - 1 : 0];
    if (track->count == 0 || point.time >= track->step_end) {
        track->points[track->count++] = point;
        track->step_end = end_of_step(plots, point.time);
    } else if (track->variable.word != NULL) {
        last->high |= point.high;
    } else {
        last->low = earlier(last->low, point.low);
        last->high = later(last->high, point.high);
    }
}

static void record(struct plots *plots, uint8_t node, const struct min_max *timing, const struct variable *variable,
                   struct point point)
{
    struct track *track = find_track(plots, node, timing, variable);
    if (track == NULL && plots->track_count < MOST_TRACKS) {
        track = allocate(1, sizeof *track);
        track->position = plots->track_count;
        plots->tracks[plots->track_count++] = track;
        track->node = node;
        track->timing = timing;
        track->variable = variable != NULL ? *variable : track->variable;
    }
    if (track != NULL) {
        append(plots, track, point);
        plots->next_track = track->position + 1;
    }
}

static void record_min_max(struct plots *plots, uint8_t node, const struct min_max *min_max, int64_t time)
{
    if (min_max->any) {
        record(plots, node, min_max, NULL, (struct point){time, min_max->low, min_max->high});
    }
}

static bool is_plotted(const struct line_value *value)
{
    const struct profile_entry *entry = value->variable.entry;
    return value->in_pdo && value->is_known && entry != NULL && datatype_is_integer(value->variable.type) &&
           (value->variable.word != NULL || entry->unit != NULL);
}

static void record_node(struct plots *plots, const struct line_node *node, int64_t time)
{
    const uint8_t id = node->facts->id;
    record_min_max(plots, id, &node->heartbeat.interval.min_max, time);
    record_min_max(plots, id, &node->sdo_reply.min_max, time);
    for (size_t i = 0; i < node->pdo_count; i++) {
        record_min_max(plots, id, &node->pdos[i]->latency.min_max, time);
    }
    for (size_t i = 0; i < node->values.count; i++) {
        const struct line_value *value = node->values.items[i];
        if (is_plotted(value)) {
            const int64_t high = value->variable.word != NULL ? value->bits_set : value->min_max.high;
            record(plots, id, NULL, &value->variable, (struct point){time, value->min_max.low, high});
        }
    }
}

static void widen_steps(struct plots *plots, int64_t now)
{
    const int64_t step = plots->step;
    while (step_number(plots, now) >= SERIES_MAX_POINTS) {
        plots->step *= 2;
    }
    for (size_t i = 0; i < plots->track_count && plots->step != step; i++) {
        struct track *track = plots->tracks[i];
        const size_t count = track->count;
        track->count = 0;
        for (size_t at = 0; at < count; at++) {
            append(plots, track, track->points[at]);
        }
    }
}

int64_t plots_sample(struct plots *plots)
{
    const struct line *line = plots->line;
    const int64_t now = line->clock.now;
    widen_steps(plots, now);
    /* After a silence, what has just come belongs at the end of it. */
    const bool follows_on = plots->has_begun && now - plots->last_time < 2 * plots->step;
    const int64_t time = follows_on ? plots->last_time : now;
    record_min_max(plots, 0, &line->sync.interval.min_max, time);
    record_min_max(plots, 0, &line->load.min_max, time);
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        if (line->nodes[id] != NULL) {
            record_node(plots, line->nodes[id], time);
        }
    }
    line_restart_min_max(plots->line);
    plots->has_begun = true;
    plots->last_time = now;
    return end_of_step(plots, now);
}

static struct series *add_series(const struct plots *plots, struct run *run, const struct track *track,
                                 enum series_kind kind, const char *name, const char *unit)
{
    struct series *series = run_add_series(run, kind, name, unit);
    series->node = track->node;
    series->end = plots->line->clock.now;
    series->sample_count = track->count;
    return series;
}

static void fill_scaled(struct series *series, const struct track *track, double factor)
{
    for (size_t i = 0; i < track->count; i++) {
        const struct point *point = &track->points[i];
        series->points[series->point_count++] =
            (struct series_point){point->time, (double)point->low * factor, (double)point->high * factor};
    }
}

static void add_timing(struct plots *plots, struct run *run, uint8_t node, const struct timing *timing,
                       const char *name, int64_t limit)
{
    static const struct track unplotted;
    const struct track *plotted = find_track(plots, node, &timing->min_max, NULL);
    const struct track *track = plotted != NULL ? plotted : &unplotted;
    if (timing->distribution == NULL || run->series.count >= MOST_TRACKS + MOST_BIT_LANES) {
        return;
    }
    struct series *series = add_series(plots, run, track, SERIES_TIMING, name, "ms");
    *RUN_APPEND(plots->timings) = (struct timing_series){timing, series};
    series->node = node;
    series->summary = distribution_summary(timing->distribution);
    series->sample_count = series->summary.count;
    series->has_high_limit = limit != 0;
    series->high_limit = to_milliseconds((limit + LIMIT_STEP / 2) / LIMIT_STEP * LIMIT_STEP);
    fill_scaled(series, track, to_milliseconds(1));
}

static void add_node_timings(struct plots *plots, struct run *run, const struct line_node *node)
{
    const uint8_t id = node->facts->id;
    for (size_t i = 0; i < node->pdo_count; i++) {
        const struct line_pdo *pdo = node->pdos[i];
        add_timing(plots, run, id, &pdo->latency, label_format("%s latency", pdo_name(pdo->index).text).text,
                   pdo->window);
    }
    add_timing(plots, run, id, &node->heartbeat.interval, "heartbeat period", node->heartbeat.limit);
    add_timing(plots, run, id, &node->sdo_reply, "SDO reply time", 0);
}

/* A lane for each bit that was ever set. */
static void add_bits(const struct plots *plots, struct run *run, const struct track *track)
{
    const struct profile_word *word = track->variable.word;
    int64_t ever_set = 0;
    for (size_t i = 0; i < track->count; i++) {
        ever_set |= track->points[i].high;
    }
    for (unsigned bit = 0; bit < word->width && run->series.count < MOST_BIT_LANES; bit++) {
        if ((ever_set >> bit & 1) == 0) {
            continue;
        }
        const struct label name = label_format("%s: %s%s", track->variable.name, bit_label(word, bit).text,
                                               word->bits[bit].inferred ? "?" : "");
        struct series *series = add_series(plots, run, track, SERIES_BIT, name.text, NULL);
        for (size_t i = 0; i < track->count; i++) {
            const double value = (double)(track->points[i].high >> bit & 1);
            if (i == 0 || value != series->points[series->point_count - 1].high) {
                series->points[series->point_count++] = (struct series_point){track->points[i].time, value, value};
            }
        }
    }
}

static void add_value(const struct plots *plots, struct run *run, const struct track *track)
{
    const struct variable *variable = &track->variable;
    struct series *series = NULL;
    for (size_t i = 0; i < track->count; i++) {
        const struct point *point = &track->points[i];
        if (variable_special(variable, point->low) != NULL || variable_special(variable, point->high) != NULL) {
            continue;
        }
        const struct series_point scaled = {point->time, variable_scale(variable, point->low),
                                            variable_scale(variable, point->high)};
        if (series == NULL) {
            series = add_series(plots, run, track, SERIES_VALUE, variable_label(variable).text, variable->entry->unit);
        } else if (scaled.low == series->points[series->point_count - 1].low &&
                   scaled.high == series->points[series->point_count - 1].high) {
            continue;
        }
        series->points[series->point_count++] = scaled;
    }
}

static void add_load(const struct plots *plots, struct run *run)
{
    const struct line *line = plots->line;
    const struct track *track = find_track(plots, 0, &line->load.min_max, NULL);
    const uint32_t bit_rate = line->load.bit_rate;
    if (track != NULL && track->count > 1) {
        fill_scaled(add_series(plots, run, track, SERIES_VALUE, "load", bit_rate != 0 ? "%" : "kbit/s"), track,
                    bit_rate != 0 ? 100.0 / bit_rate : 0.001);
    }
}

void plots_add_series(struct plots *plots, struct run *run)
{
    const struct line *line = plots->line;
    add_timing(plots, run, 0, &line->sync.interval, "SYNC period", line->sync.longest_interval);
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        if (node_is_real(line->nodes[id])) {
            add_node_timings(plots, run, line->nodes[id]);
        }
    }
    add_load(plots, run);
    for (size_t i = 0; i < plots->track_count; i++) {
        if (plots->tracks[i]->variable.word != NULL) {
            add_bits(plots, run, plots->tracks[i]);
        }
    }
    for (size_t i = 0; i < plots->track_count; i++) {
        if (plots->tracks[i]->timing == NULL && plots->tracks[i]->variable.word == NULL) {
            add_value(plots, run, plots->tracks[i]);
        }
    }
}

const struct series *plots_series_of(const struct plots *plots, const struct timing *timing)
{
    for (size_t i = 0; i < plots->timings.count; i++) {
        if (plots->timings.items[i].timing == timing) {
            return plots->timings.items[i].series;
        }
    }
    return NULL;
}
