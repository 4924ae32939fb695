#include "reports/production_comparison.h"

#include "reports/wording.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* One count of the saw's set length. */
#define LEAST_LENGTH_CHANGE 0.1

/* In rising order. */
enum rank {
    RANK_SIGNAL,
    RANK_LINE,
    RANK_LENGTH,
};

struct line_difference {
    enum rank rank;
    double size; /* a share; it orders those of one rank */
    size_t position;
    const char *text;
};

struct line_comparison {
    const struct production *old;
    const struct production *new;
    double length_tolerance; /* these two are shares */
    double signal_tolerance;
    struct arena arena;
    RUN_LIST(struct line_difference) differences;
    struct text omissions;
    struct text guesses;
};

PRINTF_LIKE(4, 5)
static void add(struct line_comparison *comparison, enum rank rank, double size, const char *format, ...)
{
    struct text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&text, format, arguments);
    va_end(arguments);
    const struct line_difference difference = {rank, fabs(size), comparison->differences.count,
                                               arena_string(&comparison->arena, text_string(&text))};
    *RUN_APPEND(comparison->differences) = difference;
    text_free(&text);
}

static void omit(struct line_comparison *comparison, const char *machine, const char *what)
{
    text_format(&comparison->omissions, "  - %s: %s\n", machine, what);
}

static const struct line_node *node_of(const struct production *production, uint8_t id)
{
    return production->stops->line->nodes[id];
}

/* "Pieces are 2.0 % longer." */
static struct label effect_label(double share)
{
    return label_format("Pieces are %.1f %% %s.", 100 * fabs(share), share > 0 ? "longer" : "shorter");
}

static void compare_set_length(struct line_comparison *comparison, const char *name, const struct saw_figures *old,
                               const struct saw_figures *new)
{
    if (isnan(old->set_length + new->set_length)) {
        omit(comparison, name, "the set length, which is not in both recordings");
    } else if (fabs(new->set_length - old->set_length) > LEAST_LENGTH_CHANGE / 2 && old->set_length > 0) {
        const double change = new->set_length / old->set_length - 1;
        add(comparison, RANK_LENGTH, change,
            "%s: another set length. %s\n   The master now asks for %.1f mm instead of %.1f mm. Check its recipe.",
            name, effect_label(change).text, new->set_length, old->set_length);
    }
}

static void compare_scaling(struct line_comparison *comparison, const char *name, const struct saw_figures *old,
                            const struct saw_figures *new)
{
    const double change = new->pulses_per_metre / old->pulses_per_metre - 1;
    if (isnan(change)) {
        omit(comparison, name, "the scaling factor, because the saw counted too few pulses");
    } else if (fabs(change) > comparison->length_tolerance) {
        add(comparison, RANK_LENGTH, change,
            "%s: a changed scaling factor. %s\n   The saw now counts %.0f pulses as a metre instead of %.0f. Check its "
            "6003h.",
            name, effect_label(change).text, new->pulses_per_metre, old->pulses_per_metre);
    }
}

/* The pulses against the product that really passes, which a drive knows, or else the master. */
static void compare_wheel(struct line_comparison *comparison, const char *name, const struct saw_figures *old,
                          const struct saw_figures *new)
{
    const bool has_drive =
        old->drive == new->drive && !isnan(old->pulses_per_drive_metre + new->pulses_per_drive_metre);
    const double change = has_drive ? old->pulses_per_drive_metre / new->pulses_per_drive_metre - 1
                                    : old->pulses_per_sync / new->pulses_per_sync - 1;
    if (isnan(change)) {
        omit(comparison, name, "the measuring wheel, because the line never ran at a known and steady speed");
    } else if (fabs(change) > comparison->length_tolerance) {
        const struct label evidence =
            has_drive ? label_format("%.0f pulses for a metre of %s instead of %.0f", new->pulses_per_drive_metre,
                                     node_of(comparison->new, new->drive)->facts->name, old->pulses_per_drive_metre)
                      : label_format("%.1f %% of its former pulses at the same sync speed", 100 / (1 + change));
        add(comparison, RANK_LENGTH, change, "%s: %s. %s\n   The wheel now gives %s. Check the wheel and its pressure.",
            name, change > 0 ? "a slipping wheel" : "a worn or smaller wheel", effect_label(change).text,
            evidence.text);
    }
}

static void compare_cuts(struct line_comparison *comparison, const char *name, const struct saw_figures *old,
                         const struct saw_figures *new)
{
    const double change = new->error_share - old->error_share;
    if (isnan(change)) {
        omit(comparison, name, "the moment of the cut, because a recording has no whole piece that was cut by length");
    } else if (fabs(change) > comparison->length_tolerance) {
        const double millimetres = statistic_mean(new->error) - statistic_mean(old->error);
        const struct label delay =
            new->speed > 0
                ? label_format(" That is %.0f ms of travel.", fabs(millimetres) / new->speed *to_milliseconds(MINUTE))
                : (struct label){""};
        add(comparison, RANK_LENGTH, change,
            "%s: %s cut. %s\n   The saw now measures a length error of %+.1f mm instead of %+.1f mm.%s Check what "
            "starts the cut.",
            name, change > 0 ? "a late" : "an early", effect_label(change).text, statistic_mean(new->error),
            statistic_mean(old->error), delay.text);
    }
}

static void compare_signal(struct line_comparison *comparison, uint8_t id, size_t old_position, size_t new_position)
{
    const struct line_node *node = node_of(comparison->new, id);
    const struct line_value *value = node->values.items[new_position];
    const struct variable *variable = &value->variable;
    const double old = statistic_mean(production_signal(comparison->old, id, old_position));
    const double new = statistic_mean(production_signal(comparison->new, id, new_position));
    if (value != node->values.by_role[ROLE_SET_LENGTH] && fabs(new - old) > value->count_size &&
        fabs(new - old) > comparison->signal_tolerance * fabs(old)) {
        add(comparison, RANK_SIGNAL, (new - old) / fmax(fabs(old), fabs(new)),
            "%s: the mean of %s is now %.*f%s instead of %.*f%s.", node->facts->name, variable->name,
            variable->decimals, new, variable->suffix, variable->decimals, old, variable->suffix);
    }
}

static void compare_machine(struct line_comparison *comparison, uint8_t id)
{
    const struct line_node *old = node_of(comparison->old, id);
    const struct line_node *new = node_of(comparison->new, id);
    if (new->machine.saw.is_saw && old->machine.saw.is_saw) {
        const struct saw_figures before = production_saw(comparison->old, id);
        const struct saw_figures after = production_saw(comparison->new, id);
        compare_set_length(comparison, new->facts->name, &before, &after);
        compare_scaling(comparison, new->facts->name, &before, &after);
        compare_wheel(comparison, new->facts->name, &before, &after);
        compare_cuts(comparison, new->facts->name, &before, &after);
    }
    for (size_t i = 0; i < old->values.count; i++) {
        for (size_t at = 0; at < new->values.count; at++) {
            const struct variable *a = &old->values.items[i]->variable;
            const struct variable *b = &new->values.items[at]->variable;
            if (a->index == b->index && a->sub == b->sub && strcmp(a->name, b->name) == 0) {
                compare_signal(comparison, id, i, at);
            }
        }
    }
    if (old->facts->origin == ORIGIN_GUESSED || new->facts->origin == ORIGIN_GUESSED) {
        text_format(&comparison->guesses, "%s%s", comparison->guesses.length > 0 ? ", " : "", new->facts->name);
    }
}

/* A longer recording may have more stops, but not more per hour. */
static void compare_stops(struct line_comparison *comparison)
{
    const struct stops *old = comparison->old->stops;
    const struct stops *new = comparison->new->stops;
    const int64_t old_time = old->line->clock.now - old->line->clock.start;
    const int64_t new_time = new->line->clock.now - new->line->clock.start;
    if (new->total > old->total && (double)new->total * to_seconds(old_time) >
                                       (double)old->total *to_seconds(new_time) * (1 + comparison->signal_tolerance)) {
        add(comparison, RANK_LINE, 0,
            "More stops: %" PRIu64 " in %s instead of %" PRIu64 " in %s. 'cia420 analyze' lists them.", new->total,
            duration_label(new_time).text, old->total, duration_label(old_time).text);
    }
}

static int by_weight(const void *left, const void *right)
{
    const struct line_difference *a = left;
    const struct line_difference *b = right;
    if (a->rank != b->rank) {
        return a->rank > b->rank ? -1 : 1;
    }
    return a->size != b->size ? (a->size > b->size ? -1 : 1)
                              : (a->position > b->position) - (a->position < b->position);
}

static void put_outcome(struct line_comparison *comparison, struct text *out)
{
    const size_t count = comparison->differences.count;
    if (count > 0) {
        qsort(comparison->differences.items, count, sizeof *comparison->differences.items, by_weight);
    }
    for (size_t i = 0; i < count; i++) {
        text_format(out, "%zu. %s\n", i + 1, comparison->differences.items[i].text);
    }
    if (comparison->omissions.length > 0) {
        text_format(out, "Not compared:\n%s", comparison->omissions.data);
    }
    if (comparison->guesses.length > 0) {
        text_format(out, "These profiles are guessed from the PDOs: %s. To name one, add --device N=PROFILE.\n",
                    comparison->guesses.data);
    }
    if (count > 0) {
        text_format(out, "%zu difference%s.\n", count, plural(count));
    } else {
        text_append(out, "Nothing that was compared differs beyond its tolerance.\n");
    }
}

bool compare_production(const struct production *old, const struct production *new,
                        struct production_tolerance tolerance, struct text *out)
{
    struct line_comparison comparison = {old, new, (double)tolerance.length / 100, (double)tolerance.signal / 100};
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        const bool is_in_old = production_of(old, (uint8_t)id) != NULL;
        const bool is_in_new = production_of(new, (uint8_t)id) != NULL;
        if (is_in_old && is_in_new) {
            compare_machine(&comparison, (uint8_t)id);
        } else if (is_in_old || is_in_new) {
            add(&comparison, RANK_LINE, 1, "%s produces only in the %s recording.",
                node_of(is_in_old ? old : new, (uint8_t)id)->facts->name, is_in_old ? "old" : "new");
        }
    }
    compare_stops(&comparison);
    put_outcome(&comparison, out);
    const bool differs = comparison.differences.count > 0;
    free(comparison.differences.items);
    text_free(&comparison.omissions);
    text_free(&comparison.guesses);
    arena_free(&comparison.arena);
    return differs;
}
