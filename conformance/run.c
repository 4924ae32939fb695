#include "conformance/run.h"

#include "analyzer/trace/frame_time.h"

#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_PRODUCT_NAME = 200,
};

struct run *run_create(enum run_kind kind, const char *subject)
{
    struct run *run = allocate(1, sizeof *run);
    run->kind = kind;
    run->subject = arena_string(&run->arena, subject);
    return run;
}

void run_free(struct run *run)
{
    if (run == NULL) {
        return;
    }
    free(run->results.items);
    free(run->properties.items);
    free(run->notes.items);
    free(run->series.items);
    free(run->clauses.items);
    free(run->objects.items);
    free(run->timeline.items);
    free(run->cuts.items);
    free(run->stops.items);
    free(run->production.items);
    arena_free(&run->arena);
    free(run);
}

struct result *run_vreport(struct run *run, const struct check *check, enum verdict verdict, struct place place,
                           const char *format, va_list arguments)
{
    struct result *result = &run->discarded;
    const char *message = "";
    if (selection_includes(&run->selection, check->id)) {
        result = arena_allocate(&run->arena, sizeof *result);
        message = arena_vformat(&run->arena, format, arguments);
        *RUN_APPEND(run->results) = result;
    }
    *result = (struct result){.check = check,
                              .verdict = verdict,
                              .basis = check->basis,
                              .party = check->party,
                              .place = place,
                              .message = message,
                              .clause = check->source};
    return result;
}

struct result *run_report(struct run *run, const struct check *check, enum verdict verdict, struct place place,
                          const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    struct result *result = run_vreport(run, check, verdict, place, format, arguments);
    va_end(arguments);
    return result;
}

struct result *run_vbreach(struct run *run, const struct check *check, enum basis basis, struct place place,
                           const char *format, va_list arguments)
{
    struct result *result = run_vreport(run, check, verdict_of_breach(basis), place, format, arguments);
    result->basis = basis;
    return result;
}

struct result *run_breach(struct run *run, const struct check *check, enum basis basis, struct place place,
                          const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    struct result *result = run_vbreach(run, check, basis, place, format, arguments);
    va_end(arguments);
    return result;
}

static bool is_same_object(struct place a, struct place b)
{
    return a.index == b.index && a.has_sub == b.has_sub && a.sub == b.sub;
}

void run_fold(struct run *run, struct result *result, struct place place)
{
    struct folded_place *last = result->last_elsewhere;
    result->repeats++;
    if (place.index == 0 || is_same_object(place, result->place) ||
        (last != NULL && is_same_object(place, last->place))) {
        return;
    }
    result->last_elsewhere = arena_copy(&run->arena, &(struct folded_place){place}, sizeof *last);
    *(last != NULL ? &last->next : &result->elsewhere) = result->last_elsewhere;
}

void run_set_comparison(struct run *run, struct result *result, const char *expected, const char *observed)
{
    result->expected = arena_string(&run->arena, expected);
    result->observed = arena_string(&run->arena, observed);
}

void run_add_property(struct run *run, const char *name, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *value = arena_vformat(&run->arena, format, arguments);
    va_end(arguments);
    *RUN_APPEND(run->properties) = (struct property){arena_string(&run->arena, name), value};
}

void run_add_note(struct run *run, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *note = arena_vformat(&run->arena, format, arguments);
    va_end(arguments);
    *RUN_APPEND(run->notes) = note;
}

void run_name_product(struct run *run, const char *name, size_t size)
{
    size_t length = name != NULL ? strnlen(name, size < LONGEST_PRODUCT_NAME ? size : LONGEST_PRODUCT_NAME) : 0;
    while (length > 0 && name[length - 1] == ' ') {
        length--;
    }
    run->product = length > 0 ? arena_copy(&run->arena, name, length) : run->product;
}

void run_list_clauses(struct run *run, const struct profile *profile)
{
    run->clauses.count = 0;
    for (size_t i = 0; profile != NULL && i < profile->object_count; i++) {
        const struct profile_object *object = &profile->objects[i];
        if (object->clause != NULL && !clause_is_cia301(object->clause) && object->last_index <= object->index) {
            const bool is_word = object->index == profile->words[WORD_CONTROL].index ||
                                 object->index == profile->words[WORD_STATUS].index;
            *RUN_APPEND(run->clauses) =
                (struct profile_clause){arena_string(&run->arena, object->clause), object->index,
                                        arena_string(&run->arena, object->name), is_word};
        }
    }
}

struct series *run_add_series(struct run *run, enum series_kind kind, const char *name, const char *unit)
{
    struct series *series = arena_allocate(&run->arena, sizeof *series);
    series->kind = kind;
    series->name = arena_string(&run->arena, name);
    series->unit = arena_string(&run->arena, unit);
    *RUN_APPEND(run->series) = series;
    return series;
}

struct label run_node_label(const struct run *run, uint8_t node)
{
    const char *name = node <= NODE_ID_MAX ? run->node_names[node] : NULL;
    name = name == NULL && node != 0 && node == run->guessed_master ? "master" : name;
    return name != NULL ? label_format("%s (node %u)", name, node) : label_format("node %u", node);
}

struct label run_date_label(const struct run *run, int64_t time)
{
    return run->date_origin != 0 ? frame_date_text(run->date_origin, time, 3) : (struct label){""};
}

struct label run_clock_label(const struct run *run, int64_t time)
{
    return run->date_origin == 0 || run->duration >= 24 * HOUR ? run_date_label(run, time)
                                                               : frame_time_text(run->date_origin, 0, time);
}

struct label run_time_label(const struct run *run, int64_t time)
{
    return run->date_origin != 0 ? label_format("%.3f s (%s)", to_seconds(time), run_clock_label(run, time).text)
                                 : label_format("%.3f s", to_seconds(time));
}

struct tally run_tally(const struct run *run)
{
    struct tally tally = {0};
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        if (result->waiver != NULL) {
            tally.waived++;
        } else {
            tally.verdicts[result->verdict]++;
        }
    }
    return tally;
}

struct place place_of_object(uint16_t index)
{
    return (struct place){.index = index};
}

struct place place_of_entry(uint16_t index, uint8_t sub)
{
    return (struct place){.index = index, .has_sub = true, .sub = sub};
}

struct label place_label(struct place place)
{
    if (place.index == 0) {
        return (struct label){""};
    }
    return place.has_sub ? label_format("%04X:%02X", place.index, place.sub) : label_format("%04X", place.index);
}

struct label place_prefix(struct place place)
{
    return label_format("object %s%s: ", place_label(place).text, place.has_sub ? "" : "h");
}

const char *result_file(const struct run *run, const struct result *result)
{
    if (result->place.line == 0) {
        return NULL;
    }
    return result->file != NULL ? result->file : run->file;
}
