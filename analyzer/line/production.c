#include "analyzer/line/production.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MM_PER_METRE 1000.0
/* Where no SYNC comes. */
#define SAMPLE_PERIOD (100 * MILLISECOND)
#define STEADY_TIME SECOND
#define STEADY_SHARE 0.02
/* Fewer pulses than this give no ratio to a tenth of a percent. */
#define LEAST_PULSES 1000.0

struct production *production_create(const struct stops *stops)
{
    struct production *production = allocate(1, sizeof *production);
    production->stops = stops;
    return production;
}

void production_free(struct production *production)
{
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        free(production->nodes[id]);
    }
    free(production);
}

static inline void statistic_add(struct statistic *statistic, double value)
{
    statistic->low = statistic->count == 0 || value < statistic->low ? value : statistic->low;
    statistic->high = statistic->count == 0 || value > statistic->high ? value : statistic->high;
    statistic->sum += value;
    statistic->count++;
}

double statistic_mean(struct statistic statistic)
{
    return statistic.count > 0 ? statistic.sum / (double)statistic.count : NAN;
}

/* 0 if it is not known. */
static double quantity_of(const struct line_node *node, enum role role)
{
    const struct line_value *value = node != NULL ? values_current(&node->values, role) : NULL;
    return value != NULL ? value_quantity(value) : 0;
}

/* The running drive with the lowest node-ID that measures the product; a corrugator rather than a puller. */
static uint8_t find_drive(const struct stops *stops)
{
    uint8_t found = 0;
    bool found_corrugator = false;
    for (size_t i = 0; i < stops->line->node_count; i++) {
        const struct line_node *node = stops->line->known_nodes[i];
        if (stops->machines[node->id].is_producing && node->values.by_role[ROLE_SET_SPEED] != NULL &&
            quantity_of(node, ROLE_PRODUCT_SPEED) > 0) {
            const bool is_corrugator = profile_bit_by_role(node->profile, WORD_STATUS, ROLE_EXTRUDER_ENABLED) != 0;
            if (found == 0 || (is_corrugator != found_corrugator ? is_corrugator : node->id < found)) {
                found = node->id;
                found_corrugator = is_corrugator;
            }
        }
    }
    return found;
}

static bool is_steady(struct saw_sample *last, const double speeds[2], int64_t now)
{
    for (size_t i = 0; i < COUNT_OF(last->steady_speeds); i++) {
        if (fabs(speeds[i] - last->steady_speeds[i]) > STEADY_SHARE * fabs(speeds[i])) {
            last->steady_speeds[i] = speeds[i];
            last->steady_since = now;
        }
    }
    return now - last->steady_since >= STEADY_TIME;
}

static void add_travel(struct saw_travel *total, const struct saw_travel *step)
{
    total->pulses += step->pulses;
    total->counted += step->counted;
    total->by_speed += step->by_speed;
    total->by_drive += step->by_drive;
    total->by_sync += step->by_sync;
}

/* A saw may clear or hold its length at any moment of a cut, so those cycles are left out. */
static void sample_saw(struct node_production *saw, const struct stops *stops, const struct line_node *node)
{
    const struct line *line = stops->line;
    const int64_t now = line->clock.now;
    const struct line_value *counter = values_current(&node->values, ROLE_COUNTER);
    const double length = quantity_of(node, ROLE_LENGTH);
    struct saw_sample *last = &saw->last;
    const bool is_valid =
        counter != NULL && length > 0 && (node->values.words[WORD_STATUS]->raw & node->machine.saw.cutting) == 0;
    if (now - last->steady_since <= STEADY_TIME && saw->steady.by_drive == 0) {
        saw->drive = find_drive(stops);
    }
    const double speeds[] = {quantity_of(line->nodes[saw->drive], ROLE_PRODUCT_SPEED),
                             quantity_of(node, ROLE_SYNC_SPEED)};
    const bool has_steady_speed = is_steady(last, speeds, now) && (saw->drive == 0 || speeds[0] > 0);
    if (is_valid && last->is_valid && length >= last->length && now - last->time <= line->limits.status_gap) {
        const double minutes = (double)(now - last->time) / (double)MINUTE;
        const struct saw_travel step = {(int32_t)((uint32_t)counter->raw - last->counter), length - last->length,
                                        quantity_of(node, ROLE_PRODUCT_SPEED) * minutes, speeds[0] * minutes,
                                        speeds[1] * minutes};
        add_travel(&saw->all, &step);
        if (has_steady_speed) {
            add_travel(&saw->steady, &step);
        }
    }
    last->is_valid = is_valid;
    last->time = now;
    last->counter = counter != NULL ? (uint32_t)counter->raw : 0;
    last->length = length;
}

static void sample_node(struct production *production, const struct line_node *node)
{
    struct node_production *made = production->nodes[node->id];
    if (made == NULL) {
        made = production->nodes[node->id] = allocate(1, sizeof *made);
    }
    if (made->profile != node->profile) {
        *made = (struct node_production){node->profile, .last.steady_since = production->stops->line->clock.now};
    }
    for (size_t i = 0; i < node->values.count; i++) {
        const struct line_value *value = node->values.items[i];
        const struct profile_entry *entry = value->variable.entry;
        if (value->variable.word == NULL && value->in_pdo && value->is_current && !value->is_ignored &&
            (entry == NULL || entry->special_text == NULL || entry->special.integer != value->raw)) {
            statistic_add(&made->signals[i], (double)value->raw);
        }
    }
    if (node->machine.saw.is_saw) {
        sample_saw(made, production->stops, node);
    }
}

static void count_set_length(struct saw_pieces *pieces, double length)
{
    struct set_length_use *uses = pieces->set_lengths;
    size_t at = 0;
    while (at < pieces->set_length_count && uses[at].length < length) {
        at++;
    }
    if (pieces->set_length_count == MOST_SET_LENGTHS) {
        at -= at == MOST_SET_LENGTHS || (at > 0 && length - uses[at - 1].length < uses[at].length - length);
    } else if (at == pieces->set_length_count || uses[at].length > length) {
        memmove(&uses[at + 1], &uses[at], (pieces->set_length_count++ - at) * sizeof *uses);
        uses[at] = (struct set_length_use){length};
    }
    uses[at].pieces++;
}

static void take_cuts(struct production *production)
{
    const struct cut_list *cuts = &production->stops->line->cuts;
    for (; production->taken_cuts < cuts->total; production->taken_cuts++) {
        const struct cut *cut = &cuts->recent[production->taken_cuts % RECENT_CUTS];
        struct node_production *saw = production->nodes[cut->node];
        if (saw != NULL && cut->is_regular && cut->reached_mm > 0 && cut->set_mm > 0) {
            statistic_add(&saw->pieces.length, cut->reached_mm);
            statistic_add(&saw->pieces.error, cut->reached_mm - cut->set_mm);
            count_set_length(&saw->pieces, cut->set_mm);
        }
    }
}

void production_finish(struct production *production)
{
    take_cuts(production);
}

void production_sample(struct production *production)
{
    const struct line *line = production->stops->line;
    for (size_t i = 0; i < line->node_count; i++) {
        const struct line_node *node = line->known_nodes[i];
        const struct stop_machine *machine = &production->stops->machines[node->id];
        if (machine->is_producing && machine->profile == node->profile && node->values.words[WORD_STATUS] != NULL) {
            sample_node(production, node);
        }
    }
    take_cuts(production);
    production->next_sample = line->clock.now + SAMPLE_PERIOD;
}

const struct node_production *production_of(const struct production *production, uint8_t node)
{
    const struct node_production *made = production->nodes[node];
    return made != NULL && made->profile == production->stops->line->nodes[node]->profile ? made : NULL;
}

struct statistic production_signal(const struct production *production, uint8_t node, size_t position)
{
    const struct line_value *value = production->stops->line->nodes[node]->values.items[position];
    const struct statistic raw = production->nodes[node]->signals[position];
    const enum role role = value->variable.entry != NULL ? value->variable.entry->role : ROLE_NONE;
    if (role == ROLE_COUNTER || role == ROLE_LENGTH || role == ROLE_GROOVES || value->variable.hexadecimal ||
        !datatype_is_integer(value->variable.type)) {
        return (struct statistic){0};
    }
    const double size = value->count_size;
    return (struct statistic){raw.count, raw.low * size, raw.high * size, raw.sum * size};
}

static void add_cuts(struct saw_figures *figures, const struct saw_pieces *pieces)
{
    figures->piece = pieces->length;
    figures->error = pieces->error;
    if (pieces->length.count == 0) {
        return;
    }
    const struct set_length_use *median = pieces->set_lengths;
    for (uint64_t below = median->pieces; below <= pieces->length.count / 2; below += median->pieces) {
        median++;
    }
    figures->set_length = median->length;
    figures->error_share = figures->error.sum / (figures->piece.sum - figures->error.sum);
}

static double mean_of(const struct production *production, const struct line_node *node, enum role role)
{
    for (size_t i = 0; i < node->values.count; i++) {
        if (node->values.items[i] == node->values.by_role[role]) {
            return statistic_mean(production_signal(production, node->id, i));
        }
    }
    return NAN;
}

static double ratio(const struct saw_travel *travel, double part, double whole)
{
    return fabs(travel->pulses) >= LEAST_PULSES && whole > 0 ? part / whole : NAN;
}

struct saw_figures production_saw(const struct production *production, uint8_t node)
{
    const struct line *line = production->stops->line;
    const struct node_production *saw = production->nodes[node];
    const struct saw_travel *steady = &saw->steady;
    struct saw_figures figures = {
        .error_share = NAN,
        .set_length = mean_of(production, line->nodes[node], ROLE_SET_LENGTH),
        .speed = mean_of(production, line->nodes[node], ROLE_PRODUCT_SPEED),
        .speed_ratio = ratio(steady, steady->by_speed > 0 ? steady->by_speed : steady->counted, steady->by_drive),
        .pulses_per_metre = ratio(&saw->all, saw->all.pulses, saw->all.counted / MM_PER_METRE),
        .pulses_per_drive_metre = ratio(steady, steady->pulses, steady->by_drive / MM_PER_METRE),
        .pulses_per_sync = ratio(steady, steady->pulses, steady->by_sync),
        .drive = saw->drive,
    };
    add_cuts(&figures, &saw->pieces);
    return figures;
}
