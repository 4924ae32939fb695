#include "conformance/traffic/history.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LEAST_FOLDED = 3, /* like routine entries that become one line */
};

typedef RUN_LIST(const struct timeline_entry *) entry_list;

static entry_list list_entries(const struct rule_engine *engine)
{
    entry_list entries = {0};
    size_t cursor = 0;
    for (const struct timeline_entry *entry = NULL; (entry = rule_engine_next_entry(engine, &cursor)) != NULL;) {
        *RUN_APPEND(entries) = entry;
    }
    return entries;
}

static const char *text_of(struct run *run, const struct timeline_entry *entry)
{
    struct text text = {0};
    timeline_describe(&text, entry);
    const char *string = arena_string(&run->arena, text_string(&text));
    text_free(&text);
    return string;
}

static bool are_alike(const struct timeline_entry *a, const struct timeline_entry *b)
{
    return a->severity == SEVERITY_ROUTINE && b->severity == SEVERITY_ROUTINE && a->kind == b->kind &&
           a->node == b->node && a->change.before == b->change.before && a->change.after == b->change.after &&
           a->change.ended == b->change.ended && llabs(a->change.lasted - b->change.lasted) <= a->change.lasted / 4 &&
           (a->text == NULL || strcmp(a->text, b->text) == 0);
}

static size_t count_alike(const entry_list *entries, size_t first)
{
    size_t count = 1;
    while (first + count < entries->count && are_alike(entries->items[first], entries->items[first + count])) {
        count++;
    }
    return count >= LEAST_FOLDED ? count : 1;
}

void history_add_timeline(struct run *run, const struct rule_engine *engine)
{
    static const enum verdict verdicts[] = {
        [SEVERITY_ROUTINE] = VERDICT_PASS, [SEVERITY_ALARM] = VERDICT_WARN, [SEVERITY_FAULT] = VERDICT_FAIL};
    entry_list entries = list_entries(engine);
    for (size_t i = 0, count = 0; i < entries.count; i += count) {
        const struct timeline_entry *entry = entries.items[i];
        count = count_alike(&entries, i);
        const struct label repeats =
            count > 1 ? label_format(" (%zu times, the last at %s)", count,
                                     run_time_label(run, entries.items[i + count - 1]->time - run->time_origin).text)
                      : (struct label){""};
        *RUN_APPEND(run->timeline) =
            (struct timeline_event){entry->time - run->time_origin, entry->node, verdicts[entry->severity],
                                    arena_format(&run->arena, "%s%s", text_of(run, entry), repeats.text)};
    }
    free((void *)entries.items);
}

static double to_tenths(double millimetres)
{
    return round(millimetres * 10) / 10;
}

void history_add_cuts(struct run *run, const struct line *line)
{
    const struct cut_list *cuts = &line->cuts;
    for (size_t i = 0; i < cuts->count; i++) {
        const struct cut *cut = &cuts->items[i];
        *RUN_APPEND(run->cuts) = (struct run_cut){cut->time - run->time_origin, cut->node, to_tenths(cut->set_mm),
                                                  to_tenths(cut->reached_mm), cut_cause_name(cut->cause)};
    }
    if (cuts->total > cuts->count) {
        run_add_note(run,
                     "all %" PRIu64 " cuts were checked and are in the summary, but the reports list only the first "
                     "%zu; use --from to see later ones",
                     cuts->total, cuts->count);
    }
}
