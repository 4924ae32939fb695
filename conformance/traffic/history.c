#include "conformance/traffic/history.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_FAULTS = 3, /* in the report's head, besides the first of each node */
    MOST_CAUSES = 6,
    LEAST_FOLDED = 3, /* like routine entries that become one line */
};

#define LOOK_BACK (10 * SECOND)
/* A command counts as a possible cause only this close to the fault. */
#define COMMAND_LOOK_BACK SECOND
/* A node may send the EMCY that explains a fault after the status word that shows it. */
#define LOOK_AHEAD (100 * MILLISECOND)
/* The faults of other nodes within this time are told with the first. */
#define CHAIN_TIME SECOND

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

static bool may_explain(const struct timeline_entry *entry, const struct timeline_entry *fault, bool is_earlier)
{
    if (!is_earlier) {
        const struct finding *finding = entry->source;
        return finding != NULL && strcmp(finding->check->id, "traffic.emcy") == 0 && entry->node == fault->node &&
               entry->time - fault->time <= LOOK_AHEAD;
    }
    const bool is_command =
        (entry->kind == TIMELINE_CONTROL && !entry->change.is_first) || entry->kind == TIMELINE_NMT_COMMAND;
    if (is_command) {
        return (entry->node == fault->node || entry->node == 0) && fault->time - entry->time <= COMMAND_LOOK_BACK;
    }
    return entry->severity != SEVERITY_ROUTINE && fault->time - entry->time <= LOOK_BACK;
}

static const char *text_of(struct run *run, const struct timeline_entry *entry)
{
    struct text text = {0};
    timeline_describe(&text, entry);
    const char *string = arena_string(&run->arena, text_string(&text));
    text_free(&text);
    return string;
}

static void add_cause(struct run *run, const struct timeline_entry *entry, const struct timeline_entry *fault)
{
    const int64_t lead = fault->time - entry->time;
    const struct label when = lead == 0
                                  ? label_format("at the same time")
                                  : label_format("%s %s", span_label(llabs(lead)).text, lead > 0 ? "before" : "after");
    run_add_property(run, label_format("  %s", when.text).text, "%s%s",
                     entry->node != 0 ? label_format("node %u: ", entry->node).text : "", text_of(run, entry));
}

static void add_fault(struct run *run, const struct line *line, const entry_list *entries, size_t position)
{
    const struct timeline_entry *fault = entries->items[position];
    const char *name = line->nodes[fault->node]->facts->name;
    if (fault->change.is_first) {
        run_add_property(run, "Fault", "%s: the fault bit is already set in its first status word, at %.3f s", name,
                         to_seconds(fault->time - run->time_origin));
    } else {
        run_add_property(run, "Fault", "%s: the fault bit rose at %.3f s", name,
                         to_seconds(fault->time - run->time_origin));
    }
    size_t count = 0;
    for (size_t i = 0; i < entries->count; i++) {
        count += may_explain(entries->items[i], fault, i < position) && i != position;
    }
    if (count == 0 && !fault->change.is_first) {
        run_add_property(run, "  before it", "nothing went wrong on the bus in the last %s",
                         span_label(earlier(LOOK_BACK, fault->time - run->time_origin)).text);
    }
    /* Of many, the first shows how the trouble began and the last ones how it ended. */
    for (size_t i = 0, seen = 0; i < entries->count; i++) {
        if (i != position && may_explain(entries->items[i], fault, i < position) &&
            (seen++ == 0 || count - seen < MOST_CAUSES - 1)) {
            add_cause(run, entries->items[i], fault);
        }
    }
}

void history_add_faults(struct run *run, const struct rule_engine *engine)
{
    entry_list entries = list_entries(engine);
    bool was_told[NODE_ID_MAX + 1] = {false};
    const struct timeline_entry *lead = NULL;
    size_t told_count = 0;
    size_t untold = 0;
    for (size_t i = 0; i < entries.count; i++) {
        const struct timeline_entry *entry = entries.items[i];
        if (entry->kind != TIMELINE_FAULT) {
            continue;
        }
        const bool follows = lead != NULL && !lead->change.is_first && entry->time - lead->time <= CHAIN_TIME;
        if (follows && !was_told[entry->node]) {
            add_cause(run, entry, lead);
        } else if (!follows && (told_count < MOST_FAULTS || !was_told[entry->node])) {
            add_fault(run, rule_engine_line(engine), &entries, i);
            lead = entry;
            told_count++;
        } else {
            untold++;
        }
        was_told[entry->node] = true;
    }
    if (untold > 0) {
        run_add_property(run, "Further faults", "%zu in the timeline", untold);
    }
    free((void *)entries.items);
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
            count > 1 ? label_format(" (%zu times, the last at %.3f s)", count,
                                     to_seconds(entries.items[i + count - 1]->time - run->time_origin))
                      : (struct label){""};
        *RUN_APPEND(run->timeline) =
            (struct timeline_event){entry->time - run->time_origin, entry->node, verdicts[entry->severity],
                                    arena_format(&run->arena, "%s%s", text_of(run, entry), repeats.text)};
    }
    free((void *)entries.items);
}
