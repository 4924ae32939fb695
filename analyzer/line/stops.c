#include "analyzer/line/stops.h"

#include <stdlib.h>
#include <string.h>

/* A change of a word is seen at once; this is for values and silences. */
#define REVIEW_PERIOD (250 * MILLISECOND)
/* A machine that stops within this time of another is part of the same stop. */
#define CHAIN_TIME (5 * SECOND)
/* A node may send the EMCY that explains a fault after the status word that shows it. */
#define LOOK_AHEAD (100 * MILLISECOND)
#define FAULT_LOOK_AHEAD SECOND
/* Routine events of other nodes count only this close to the stop. */
#define ROUTINE_LOOK_BACK SECOND
#define BUS_SILENCE (5 * SECOND)

enum {
    MOST_EARLIER_CAUSES = 6,
    BUS_SILENCE_CYCLES = 10,
};

struct stops *stops_create(struct line *line)
{
    struct stops *stops = allocate(1, sizeof *stops);
    stops->line = line;
    stops->next_review = INT64_MIN;
    stops->next_causes = NEVER;
    return stops;
}

static void free_stop(struct stop *stop)
{
    for (size_t i = 0; i < stop->cause_count; i++) {
        free(stop->causes[i].text);
    }
    free(stop);
}

void stops_free(struct stops *stops)
{
    for (size_t i = 0; i < stops->count; i++) {
        free_stop(stops->items[i]);
    }
    free(stops);
}

/* Cuts go on all day, and the first status word is no change. */
static bool is_everyday(const struct timeline_entry *entry)
{
    const struct word_change *change = &entry->change;
    return entry->severity == SEVERITY_ROUTINE && change->word != NULL &&
           (change->is_first || ((change->before ^ change->after) & ~word_bits_of_kind(change->word, BIT_EVENT)) == 0);
}

/* A finding that keeps coming would push out all else, so only its last time before the stop is shown. */
static bool comes_again(const struct timeline *timeline, const struct timeline_entry *entry, int64_t until)
{
    const struct timeline_entry *end = timeline->entries + timeline->count;
    for (const struct timeline_entry *next = entry + 1; entry->source != NULL && next < end && next->time <= until;
         next++) {
        if (next->source == entry->source) {
            return true;
        }
    }
    return false;
}

/* How much an entry may tell of the stop: 0 nothing, 1 something, 2 much. */
static unsigned weight_of(const struct line *line, const struct timeline_entry *entry, const struct stop *stop)
{
    const int64_t lead = stop->time - entry->time;
    const bool is_own = entry->node == stop->node;
    const bool is_real = entry->node == 0 || node_is_real(line->nodes[entry->node]) || entry->kind == TIMELINE_INPUT;
    if (!is_real || lead > STOP_LOOK_BACK || is_everyday(entry) || comes_again(&line->timeline, entry, stop->time) ||
        (is_own && lead == 0 && entry->change.word != NULL)) {
        return 0;
    }
    if (lead < 0) {
        return (entry->kind == TIMELINE_FAULT && !stop->was_there_first && -lead <= FAULT_LOOK_AHEAD) ||
               (entry->kind == TIMELINE_FINDING && is_own && -lead <= LOOK_AHEAD);
    }
    if (entry->severity != SEVERITY_ROUTINE || entry->kind == TIMELINE_INPUT) {
        return 2;
    }
    return lead <= ROUTINE_LOOK_BACK || (is_own && entry->kind == TIMELINE_CONTROL);
}

/* Of many earlier ones, the first weighty one shows how the trouble began, and the last ones how it ended. */
static void gather_causes(const struct line *line, struct stop *stop)
{
    const struct timeline *timeline = &line->timeline;
    size_t left[3] = {0};
    for (size_t i = 0; i < timeline->count && timeline->entries[i].time <= stop->time; i++) {
        left[weight_of(line, &timeline->entries[i], stop)]++;
    }
    const size_t weighty = left[2];
    const size_t room[3] = {0, (size_t)later(MOST_EARLIER_CAUSES - (int64_t)weighty, 1), MOST_EARLIER_CAUSES - 1};
    for (size_t i = 0; i < timeline->count && stop->cause_count < STOP_MOST_CAUSES; i++) {
        const struct timeline_entry *entry = &timeline->entries[i];
        const unsigned weight = weight_of(line, entry, stop);
        const bool is_first = weight == 2 && left[2] == weighty;
        if (weight != 0 && (entry->time > stop->time || left[weight]-- <= room[weight] || is_first)) {
            struct text text = {0};
            timeline_describe(&text, entry);
            stop->causes[stop->cause_count++] = (struct stop_cause){entry->time, entry->node, text.data};
        }
    }
    stop->has_causes = true;
}

static void gather_due_causes(struct stops *stops, int64_t until)
{
    stops->next_causes = NEVER;
    for (size_t i = 0; i < stops->count; i++) {
        struct stop *stop = stops->items[i];
        if (!stop->has_causes && stop->time + CHAIN_TIME <= until) {
            gather_causes(stops->line, stop);
        } else if (!stop->has_causes) {
            stops->next_causes = earlier(stops->next_causes, stop->time + CHAIN_TIME);
        }
    }
}

static void drop_shortest(struct stops *stops)
{
    size_t shortest = 0;
    int64_t least = NEVER;
    for (size_t i = 0; i < stops->count; i++) {
        const struct stop *stop = stops->items[i];
        if (stop->end != NEVER && stop->end - stop->time <= least) {
            least = stop->end - stop->time;
            shortest = i;
        }
    }
    free_stop(stops->items[shortest]);
    stops->count--;
    memmove((void *)&stops->items[shortest], (void *)&stops->items[shortest + 1],
            (stops->count - shortest) * sizeof *stops->items);
}

/* The product comes to rest whenever a machine before the saw has stopped, however long that takes. */
static struct stop *stop_to_join(const struct stops *stops, enum hindrance reason, int64_t time)
{
    for (size_t i = stops->count; i > 0; i--) {
        struct stop *stop = stops->items[i - 1];
        if (stop->end == NEVER && !stop->was_there_first && time >= stop->time - REVIEW_PERIOD &&
            time - stop->time <= (reason == HINDRANCE_NO_PRODUCT ? MINUTE : CHAIN_TIME)) {
            return stop;
        }
    }
    return NULL;
}

static void halt(struct stops *stops, uint8_t id, enum hindrance reason, int64_t time)
{
    struct stop_machine *machine = &stops->machines[id];
    struct stop *stop = stop_to_join(stops, reason, time);
    if (stop == NULL || !machine->is_known) {
        if (stops->count == MOST_STOPS) {
            drop_shortest(stops);
        }
        stop = stops->items[stops->count++] = allocate(1, sizeof *stop);
        *stop = (struct stop){time, NEVER, id, reason, .was_there_first = !machine->is_known};
        stop->number = ++stops->total;
        stops->next_causes = earlier(stops->next_causes, time + CHAIN_TIME);
    }
    stop->has_node[id] = true;
    stop->standing++;
    machine->stop = stop;
    machine->is_producing = false;
}

static void release(struct stop_machine *machine, int64_t now)
{
    if (machine->stop != NULL && --machine->stop->standing == 0) {
        machine->stop->end = now;
    }
    machine->stop = NULL;
}

/* A fault counts also on a machine that has not produced yet. */
static void review_machine(struct stops *stops, const struct line_node *node)
{
    struct stop_machine *machine = &stops->machines[node->id];
    const int64_t now = stops->line->clock.now;
    int64_t since = now;
    const enum hindrance hindrance = hindrance_of(&machine->memory, node, &since);
    if (hindrance == HINDRANCE_NONE && node->values.words[WORD_STATUS]->is_current) {
        release(machine, now);
        machine->is_producing = stops->has_produced = true;
    } else if (hindrance != HINDRANCE_NONE && machine->stop == NULL &&
               (machine->is_producing || hindrance == HINDRANCE_FAULT)) {
        halt(stops, node->id, hindrance, later(since, stops->line->clock.start));
    }
    machine->hindrance = hindrance;
    machine->is_known = stops->has_machines = true;
}

static bool bus_was_silent(const struct stops *stops)
{
    const struct line *line = stops->line;
    const int64_t pause = line->clock.now - stops->last_heard;
    return line->sync.period > 0 && pause >= BUS_SILENCE && pause / BUS_SILENCE_CYCLES > line->sync.period;
}

void stops_review(struct stops *stops)
{
    const struct line *line = stops->line;
    if (line->clock.losses != stops->losses || line->link_is_down) { /* then the recorder was silent, not the bus */
        stops->last_heard = line->clock.now;
    }
    const bool was_silent = stops->has_produced && bus_was_silent(stops);
    for (size_t i = 0; i < line->node_count; i++) {
        const struct line_node *node = line->known_nodes[i];
        struct stop_machine *machine = &stops->machines[node->id];
        if (machine->profile != node->profile) {
            release(machine, line->clock.now);
            *machine = (struct stop_machine){node->profile};
        }
        if (was_silent && machine->is_producing) {
            hindrance_take_silence(&machine->memory, node);
            halt(stops, node->id, HINDRANCE_SILENT, stops->last_heard);
        }
        const struct line_value *status = node->values.words[WORD_STATUS];
        if (status != NULL && status->is_known) {
            review_machine(stops, node);
        }
    }
    if (line->clock.now >= stops->next_causes) {
        gather_due_causes(stops, line->clock.now);
    }
    stops->revision = line->timeline.revision;
    stops->losses = line->clock.losses;
    stops->next_review = line->clock.now + REVIEW_PERIOD;
}

void stops_finish(struct stops *stops)
{
    stops_review(stops);
    gather_due_causes(stops, NEVER);
}
