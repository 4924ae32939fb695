#include "conformance/traffic/tracks.h"

#include "analyzer/decoder/variable.h"
#include "analyzer/line/labels.h"

#include <stdlib.h>

#define FIRST_STEP (5 * MILLISECOND)
#define FINE_STEP (20 * MILLISECOND)

struct tracks tracks_make(struct line *line)
{
    return (struct tracks){line, .step = FIRST_STEP};
}

void tracks_free(struct tracks *tracks)
{
    for (size_t i = 0; i < tracks->count; i++) {
        free(tracks->items[i]);
    }
}

const struct track *tracks_find(const struct tracks *tracks, uint8_t node, const struct min_max *timing,
                                const struct variable *variable)
{
    for (size_t i = 0, at = tracks->next_track; i < tracks->count; i++, at++) {
        const struct track *track = tracks->items[at < tracks->count ? at : at - tracks->count];
        if (track->node == node && track->timing == timing &&
            (variable == NULL || (track->variable.entry == variable->entry && track->variable.sub == variable->sub))) {
            return track;
        }
    }
    return NULL;
}

static int64_t end_of_step(const struct tracks *tracks, int64_t time, int64_t step)
{
    return time + step - (time - tracks->line->clock.start) % step;
}

void track_widen(const struct track *track, struct track_sample *span, struct track_sample sample)
{
    const bool is_word = track->variable.word != NULL;
    span->low = is_word ? span->low & sample.low : earlier(span->low, sample.low);
    span->high = is_word ? span->high | sample.high : later(span->high, sample.high);
}

static void append(const struct tracks *tracks, struct track *track, struct track_point point)
{
    if (track->count == 0 || point.extremes.time >= track->step_end) {
        track->points[track->count++] = point;
        track->step_end = end_of_step(tracks, point.extremes.time, tracks->step);
        return;
    }
    struct track_point *last = &track->points[track->count - 1];
    track_widen(track, &last->extremes, point.extremes);
    last->sum += point.sum;
    last->count += point.count;
}

static void record(struct tracks *tracks, uint8_t node, const struct min_max *timing, const struct variable *variable,
                   struct track_sample sample, int64_t level)
{
    const struct track *known = tracks_find(tracks, node, timing, variable);
    const size_t position = known != NULL ? known->position : tracks->count;
    if (position == MOST_TRACKS) {
        return;
    }
    if (known == NULL) {
        struct track *added = allocate(1, sizeof *added + (tracks->is_fine ? RECENT_SAMPLES * sizeof sample : 0));
        added->position = position;
        added->node = node;
        added->timing = timing;
        added->variable = variable != NULL ? *variable : added->variable;
        tracks->items[tracks->count++] = added;
    }
    struct track *track = tracks->items[position];
    append(tracks, track, (struct track_point){sample, (double)level, 1});
    if (tracks->is_fine) {
        track->recent[track->sample_count++ % RECENT_SAMPLES] = sample;
    }
    tracks->next_track = position + 1;
}

static void record_min_max(struct tracks *tracks, uint8_t node, const struct min_max *min_max, int64_t time)
{
    if (min_max->any) {
        record(tracks, node, min_max, NULL, (struct track_sample){time, min_max->low, min_max->high},
               min_max->low + (min_max->high - min_max->low) / 2);
    }
}

static bool is_plotted(const struct line_value *value)
{
    const struct profile_entry *entry = value->variable.entry;
    return value->in_pdo && value->is_known && entry != NULL && datatype_is_integer(value->variable.type) &&
           (value->variable.word != NULL || entry->unit != NULL);
}

static void record_node(struct tracks *tracks, const struct line_node *node, int64_t time)
{
    const uint8_t id = node->facts->id;
    record_min_max(tracks, id, &node->heartbeat.interval.min_max, time);
    record_min_max(tracks, id, &node->sdo_reply.min_max, time);
    for (size_t i = 0; i < node->pdo_count; i++) {
        record_min_max(tracks, id, &node->pdos[i]->latency.min_max, time);
    }
    for (size_t i = 0; i < node->values.count; i++) {
        const struct line_value *value = node->values.items[i];
        if (is_plotted(value)) {
            const struct track_sample sample =
                value->variable.word != NULL ? (struct track_sample){time, value->raw, value->bits_set}
                                             : (struct track_sample){time, value->min_max.low, value->min_max.high};
            record(tracks, id, NULL, &value->variable, sample, value->raw);
        }
    }
}

static void widen_steps(struct tracks *tracks, int64_t now)
{
    const int64_t step = tracks->step;
    while ((now - tracks->line->clock.start) / tracks->step >= SERIES_MAX_POINTS) {
        tracks->step *= 2;
    }
    for (size_t i = 0; i < tracks->count && tracks->step != step; i++) {
        struct track *track = tracks->items[i];
        const size_t count = track->count;
        track->count = 0;
        for (size_t at = 0; at < count; at++) {
            append(tracks, track, track->points[at]);
        }
    }
}

int64_t tracks_sample(struct tracks *tracks)
{
    const struct line *line = tracks->line;
    const int64_t now = line->clock.now;
    widen_steps(tracks, now);
    const int64_t step = tracks->is_fine ? earlier(tracks->step, FINE_STEP) : tracks->step;
    /* After a silence, what has just come belongs at the end of it. */
    const bool follows_on = tracks->has_begun && now - tracks->last_time < 2 * step;
    const int64_t time = follows_on ? tracks->last_time : now;
    record_min_max(tracks, 0, &line->sync.interval.min_max, time);
    record_min_max(tracks, 0, &line->load.min_max, time);
    for (size_t i = 0; i < line->node_count; i++) {
        record_node(tracks, line->known_nodes[i], time);
    }
    line_restart_min_max(tracks->line);
    tracks->has_begun = true;
    tracks->last_time = now;
    return end_of_step(tracks, now, step);
}

bool track_scale(const struct track *track, struct track_sample sample, struct series_point *point)
{
    const struct variable *variable = &track->variable;
    if (track->timing != NULL) {
        *point = (struct series_point){sample.time, to_milliseconds(sample.low), to_milliseconds(sample.high)};
        return true;
    }
    *point =
        (struct series_point){sample.time, variable_scale(variable, sample.low), variable_scale(variable, sample.high)};
    return variable_special(variable, sample.low) == NULL && variable_special(variable, sample.high) == NULL;
}

struct label track_bit_label(const struct track *track, unsigned bit)
{
    const struct profile_word *word = track->variable.word;
    return label_format("%s: %s%s", track->variable.name, bit_label(word, bit).text,
                        word->bits[bit].inferred ? "?" : "");
}
