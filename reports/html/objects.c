/* The table of profile against EDS against device. A row links to the weightiest finding about it. */
#include "reports/html/sections.h"
#include "reports/wording.h"

#include <stdlib.h>

enum side {
    SIDE_PROFILE,
    SIDE_EDS,
    SIDE_DEVICE,
    SIDE_COUNT,
};

struct mark {
    uint32_t entry;
    size_t rank;
    size_t result; /* its position in the run */
};

struct object_table {
    const struct run *run;
    size_t chapter;
    bool shows[SIDE_COUNT];
    RUN_LIST(struct mark) marks; /* one for each entry that has a finding, in their order */
};

/* A whole object counts as its first entry. */
static uint32_t entry_of(struct place place)
{
    return (uint32_t)place.index << 8 | (place.has_sub ? place.sub : 0U);
}

static int compare(size_t a, size_t b)
{
    return (a > b) - (a < b);
}

static int by_entry(const void *left, const void *right)
{
    return compare(((const struct mark *)left)->entry, ((const struct mark *)right)->entry);
}

static int by_entry_then_weight(const void *left, const void *right)
{
    const struct mark *a = left;
    const struct mark *b = right;
    if (a->entry != b->entry) {
        return by_entry(a, b);
    }
    return a->rank != b->rank ? compare(a->rank, b->rank) : compare(a->result, b->result);
}

static void mark_findings(struct object_table *table)
{
    for (size_t i = 0; i < table->run->results.count; i++) {
        const struct result *result = table->run->results.items[i];
        const struct folded_place own = {result->place, result->elsewhere};
        for (const struct folded_place *at = &own; at != NULL && result_is_finding(result); at = at->next) {
            *RUN_APPEND(table->marks) = (struct mark){entry_of(at->place), html_result_rank(result), i};
        }
    }
    struct mark *marks = table->marks.items;
    if (marks == NULL) {
        return;
    }
    qsort(marks, table->marks.count, sizeof *marks, by_entry_then_weight);
    size_t kept = 1;
    for (size_t i = 1; i < table->marks.count; i++) {
        if (marks[i].entry != marks[kept - 1].entry) {
            marks[kept++] = marks[i];
        }
    }
    table->marks.count = kept;
}

static const struct mark *mark_of(const struct object_table *table, struct place place)
{
    const struct mark key = {entry_of(place)};
    return table->marks.items != NULL ? bsearch(&key, table->marks.items, table->marks.count, sizeof key, by_entry)
                                      : NULL;
}

static const char *cell_of(const struct object_row *row, enum side side)
{
    const char *const cells[SIDE_COUNT] = {row->profile, row->eds, row->device};
    return cells[side];
}

static void put_row(struct markup *markup, const struct object_table *table, const struct object_row *row)
{
    const struct mark *mark = mark_of(table, row->place);
    const char *status = mark != NULL ? result_status(table->run->results.items[mark->result]) : "";
    markup_begin(markup, mark != NULL ? label_format("tr.marked %s", status).text : "tr");
    markup_element(markup, "td.code whole", "%s", place_label(row->place).text);
    markup_element(markup, "td", "%s", row->name != NULL ? row->name : "");
    for (enum side side = 0; side < SIDE_COUNT; side++) {
        const char *cell = cell_of(row, side);
        if (table->shows[side]) {
            markup_element(markup, cell != NULL ? "td" : "td.aside", "%s", cell != NULL ? cell : "\u2013");
        }
    }
    markup_begin(markup, "td");
    if (mark != NULL) {
        html_begin_link(markup, "a.badge", table->chapter, mark->result);
        markup_text(markup, "%s", status);
        markup_end(markup);
    }
    markup_end(markup);
    markup_end(markup);
    markup_raw(markup, "\n");
}

void html_objects(struct markup *markup, const struct run *run, size_t chapter)
{
    static const char *const side_names[SIDE_COUNT] = {"Profile", "EDS", "Device"};
    if (run->objects.count == 0) {
        return;
    }
    struct object_table table = {run, chapter};
    const char *columns[] = {"Object", "Name", NULL, NULL, NULL, NULL, NULL}; /* then the sides and "Finding" */
    size_t count = 2;
    for (enum side side = 0; side < SIDE_COUNT; side++) {
        for (size_t i = 0; i < run->objects.count && !table.shows[side]; i++) {
            table.shows[side] = cell_of(&run->objects.items[i], side) != NULL;
        }
        if (table.shows[side]) {
            columns[count++] = side_names[side];
        }
    }
    columns[count] = "Finding";
    mark_findings(&table);
    markup_element(markup, "h3", "Object dictionary");
    html_begin_table(markup, "table.objects", columns);
    for (size_t i = 0; i < run->objects.count; i++) {
        put_row(markup, &table, &run->objects.items[i]);
    }
    html_end_table(markup);
    free(table.marks.items);
}
