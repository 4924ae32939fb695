#include "conformance/traffic/plots.h"

#include "analyzer/line/labels.h"
#include "canopen/pdo.h"
#include "conformance/traffic/close_ups.h"

#include <stdlib.h>

enum {
    MOST_BIT_LANES = 192,
};

#define LIMIT_STEP (100 * MICROSECOND) /* to which a limit is rounded for showing */

struct timing_series {
    const struct timing *timing;
    const struct series *series;
};

struct plots {
    struct tracks tracks;
    struct close_ups *close_ups; /* or NULL */
    RUN_LIST(struct timing_series) timings;
};

struct plots *plots_create(struct line *line)
{
    struct plots *plots = allocate(1, sizeof *plots);
    plots->tracks = tracks_make(line);
    return plots;
}

void plots_keep_details(struct plots *plots, const struct rule_engine *engine, const struct stops *stops)
{
    plots->tracks.is_fine = true;
    plots->close_ups = close_ups_create(&plots->tracks, engine, stops);
}

void plots_free(struct plots *plots)
{
    if (plots == NULL) {
        return;
    }
    close_ups_free(plots->close_ups);
    tracks_free(&plots->tracks);
    free(plots->timings.items);
    free(plots);
}

int64_t plots_sample(struct plots *plots)
{
    if (plots->close_ups != NULL) {
        close_ups_review(plots->close_ups);
    }
    return tracks_sample(&plots->tracks);
}

static struct series *add_series(const struct plots *plots, struct run *run, const struct track *track,
                                 enum series_kind kind, const char *name, const char *unit)
{
    struct series *series = run_add_series(run, kind, name, unit);
    series->node = track->node;
    series->end = plots->tracks.line->clock.now;
    series->has_means = plots->tracks.is_fine && kind != SERIES_BIT;
    series->sample_count = track->count;
    return series;
}

/* Where the mean lies between the extremes, whatever their unit. */
static void place_mean(struct series_point *scaled, const struct track_point *point)
{
    const double range = (double)point->extremes.high - (double)point->extremes.low;
    const double share = range > 0 ? (point->sum / point->count - (double)point->extremes.low) / range : 0;
    scaled->mean = scaled->low + share * (scaled->high - scaled->low);
}

static void fill_scaled(struct series *series, const struct track *track, double factor)
{
    for (size_t i = 0; i < track->count; i++) {
        const struct track_sample *extremes = &track->points[i].extremes;
        struct series_point *scaled = &series->points[series->point_count++];
        *scaled =
            (struct series_point){extremes->time, (double)extremes->low * factor, (double)extremes->high * factor};
        place_mean(scaled, &track->points[i]);
    }
}

static void add_timing(struct plots *plots, struct run *run, uint8_t node, const struct timing *timing,
                       const char *name, int64_t limit)
{
    static const struct track unplotted;
    const struct track *plotted = tracks_find(&plots->tracks, node, &timing->min_max, NULL);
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

/* True outside the track. */
static bool was_set(const struct track *track, size_t position, unsigned bit)
{
    return position >= track->count || (track->points[position].extremes.high >> bit & 1) != 0;
}

/* At the edge of a bar, the bit is always set for only a part of the step. That is not a drop. */
static struct series_point bit_point(const struct track *track, size_t position, unsigned bit)
{
    const struct track_sample *bits = &track->points[position].extremes;
    const bool is_edge = !was_set(track, position - 1, bit) || !was_set(track, position + 1, bit);
    return (struct series_point){bits->time, (double)((is_edge ? bits->high : bits->low) >> bit & 1),
                                 (double)(bits->high >> bit & 1)};
}

/* A lane for each bit that was ever set. */
static void add_bits(const struct plots *plots, struct run *run, const struct track *track)
{
    const struct profile_word *word = track->variable.word;
    int64_t ever_set = 0;
    for (size_t i = 0; i < track->count; i++) {
        ever_set |= track->points[i].extremes.high;
    }
    for (unsigned bit = 0; bit < word->width && run->series.count < MOST_BIT_LANES; bit++) {
        if ((ever_set >> bit & 1) == 0) {
            continue;
        }
        struct series *series = add_series(plots, run, track, SERIES_BIT, track_bit_label(track, bit).text, NULL);
        for (size_t i = 0; i < track->count; i++) {
            const struct series_point point = bit_point(track, i, bit);
            const struct series_point *last = &series->points[i > 0 ? series->point_count - 1 : 0];
            if (i == 0 || point.low != last->low || point.high != last->high) {
                series->points[series->point_count++] = point;
            }
        }
    }
}

static void add_value(const struct plots *plots, struct run *run, const struct track *track)
{
    const struct variable *variable = &track->variable;
    struct series *series = NULL;
    for (size_t i = 0; i < track->count; i++) {
        struct series_point scaled;
        if (!track_scale(track, track->points[i].extremes, &scaled)) {
            continue;
        }
        place_mean(&scaled, &track->points[i]);
        if (series == NULL) {
            series = add_series(plots, run, track, SERIES_VALUE, variable_label(variable).text, variable->entry->unit);
        } else if (scaled.low == series->points[series->point_count - 1].low &&
                   scaled.high == series->points[series->point_count - 1].high &&
                   (!series->has_means || scaled.mean == series->points[series->point_count - 1].mean)) {
            continue;
        }
        series->points[series->point_count++] = scaled;
    }
}

static void add_load(const struct plots *plots, struct run *run)
{
    const struct line *line = plots->tracks.line;
    const struct track *track = tracks_find(&plots->tracks, 0, &line->load.min_max, NULL);
    const uint32_t bit_rate = line->load.bit_rate;
    if (track != NULL && track->count > 1) {
        fill_scaled(add_series(plots, run, track, SERIES_VALUE, "load", bit_rate != 0 ? "%" : "kbit/s"), track,
                    bit_rate != 0 ? 100.0 / bit_rate : 0.001);
    }
}

void plots_add_series(struct plots *plots, struct run *run)
{
    const struct line *line = plots->tracks.line;
    if (plots->close_ups != NULL) {
        close_ups_finish(plots->close_ups);
    }
    add_timing(plots, run, 0, &line->sync.interval, "SYNC period", line->sync.longest_interval);
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        if (node_is_real(line->nodes[id])) {
            add_node_timings(plots, run, line->nodes[id]);
        }
    }
    add_load(plots, run);
    for (size_t i = 0; i < plots->tracks.count; i++) {
        if (plots->tracks.items[i]->variable.word != NULL) {
            add_bits(plots, run, plots->tracks.items[i]);
        }
    }
    for (size_t i = 0; i < plots->tracks.count; i++) {
        if (plots->tracks.items[i]->timing == NULL && plots->tracks.items[i]->variable.word == NULL) {
            add_value(plots, run, plots->tracks.items[i]);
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

const struct close_up *plots_close_up(const struct plots *plots, struct run *run, const void *subject)
{
    return plots->close_ups != NULL ? close_ups_copy(plots->close_ups, subject, &run->arena) : NULL;
}
