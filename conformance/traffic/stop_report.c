#include "conformance/traffic/stop_report.h"

#include "analyzer/line/labels.h"

#include <stdlib.h>

/* "saw 10, corrugator 6", or those that still stand, each with what hinders it. */
static const char *name_machines(struct run *run, const struct stops *stops, const struct stop *stop)
{
    struct text text = {0};
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        const struct stop_machine *machine = &stops->machines[id];
        if (stop->end == NEVER ? machine->stop == stop : stop->has_node[id]) {
            text_format(&text, "%s%s", text.length > 0 ? ", " : "", stops->line->nodes[id]->facts->name);
        }
        if (machine->stop == stop) {
            text_format(&text, " (%s)", hindrance_words(machine->hindrance)->state);
        }
    }
    const char *names = arena_string(&run->arena, text_string(&text));
    text_free(&text);
    return names;
}

static struct label lead_label(int64_t lead)
{
    return lead == 0 ? label_format("at the same time")
                     : label_format("%s %s", span_label(llabs(lead)).text, lead > 0 ? "before" : "after");
}

static void add_causes(struct run *run, struct run_stop *told, const struct stop *stop)
{
    struct run_stop_cause *causes = arena_allocate(&run->arena, (stop->cause_count + 1) * sizeof *causes);
    for (size_t i = 0; i < stop->cause_count; i++) {
        const struct stop_cause *cause = &stop->causes[i];
        causes[i] = (struct run_stop_cause){
            cause->time - run->time_origin, cause->node,
            arena_string(&run->arena, lead_label(stop->time - cause->time).text),
            arena_format(&run->arena, "%s%s",
                         cause->node != 0 ? label_format("%s: ", run_node_label(run, cause->node).text).text : "",
                         cause->text)};
    }
    told->causes = causes;
    told->cause_count = stop->cause_count;
    if (stop->cause_count == 0 && !stop->was_there_first) {
        causes[told->cause_count++] =
            (struct run_stop_cause){told->time, 0, "before it",
                                    arena_format(&run->arena, "nothing went wrong on the bus in the last %s",
                                                 span_label(earlier(STOP_LOOK_BACK, told->time)).text)};
    }
}

/* Scripts that read the JSON report find the faults among its properties. */
static void add_fault_properties(struct run *run, const struct run_stop *told, bool was_there_first)
{
    const size_t first = run->properties.count;
    run_add_property(run, "Fault", "%s%s at %s", told->text, was_there_first ? "," : "",
                     run_time_label(run, told->time).text);
    for (size_t i = 0; i < told->cause_count; i++) {
        run_add_property(run, label_format("  %s", told->causes[i].when).text, "%s", told->causes[i].text);
    }
    for (size_t i = first; i < run->properties.count; i++) {
        run->properties.items[i].repeats_a_stop = true;
    }
}

static int by_weight(const void *left, const void *right)
{
    const struct run_stop *a = left;
    const struct run_stop *b = right;
    if (a->has_recovered != b->has_recovered) {
        return a->has_recovered ? 1 : -1;
    }
    if (a->duration != b->duration) {
        return a->duration > b->duration ? -1 : 1;
    }
    return a->time != b->time ? (a->time > b->time) - (a->time < b->time) : a->node - b->node;
}

void stop_report_add(struct run *run, const struct stops *stops, const struct plots *plots)
{
    for (size_t i = 0; i < stops->count; i++) {
        const struct stop *stop = stops->items[i];
        const struct hindrance_words *words = hindrance_words(stop->reason);
        struct run_stop *told = RUN_APPEND(run->stops);
        *told = (struct run_stop){
            .time = stop->time - run->time_origin,
            .duration = stop_duration(stops, stop),
            .has_recovered = stop->end != NEVER,
            .node = stop->node,
            .reason = words->name,
            .text = arena_format(&run->arena, "%s: %s", stops->line->nodes[stop->node]->facts->name,
                                 stop->was_there_first ? "the fault bit is already set in its first status word"
                                                       : words->event),
            .machines = name_machines(run, stops, stop),
            .advice = words->advice,
            .close_up = plots_close_up(plots, run, stop),
        };
        add_causes(run, told, stop);
        if (stop->reason == HINDRANCE_FAULT) {
            add_fault_properties(run, told, stop->was_there_first);
        }
    }
    run->stop_total = stops->total;
    run->never_produced = stops->has_machines && !stops->has_produced;
    if (run->stops.count > 0) {
        qsort(run->stops.items, run->stops.count, sizeof *run->stops.items, by_weight);
    }
}
