/* The table that sets the profile beside the file. */
#include "conformance/file/groups.h"

static const char *file_cell(struct checker *checker, const struct entry *entry)
{
    const struct {
        const char *words;
        const struct value *value;
    } values[] = {
        {", from", &entry->low},
        {entry->low.kind != VALUE_ABSENT ? " to" : ", up to", &entry->high},
        {", default", &entry->initial},
        {", value", &entry->configured},
    };
    struct label cell = datatype_label(entry->type);
    label_append(&cell, " %s%s", access_name(entry->access), entry->mappable ? ", mappable" : "");
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        if (values[i].value->kind != VALUE_ABSENT) {
            label_append(&cell, "%s %s", values[i].words, label_in_entry(entry, values[i].value).text);
        }
    }
    return arena_string(&checker->run->arena, cell.text);
}

static void add_row(struct checker *checker, uint16_t index, uint8_t sub, const struct profile_entry *row)
{
    const struct entry *entry = dictionary_entry(checker->dictionary, index, sub);
    if (entry == NULL && (row == NULL || row->category != CATEGORY_MANDATORY)) {
        return;
    }
    *RUN_APPEND(checker->run->objects) = (struct object_row){
        .place = entry != NULL ? place_in_entry(entry, 0) : place_of_entry(index, sub),
        .name = arena_string(&checker->run->arena, entry != NULL ? entry->name : row->name),
        .profile = row != NULL ? arena_string(&checker->run->arena, profile_entry_label(row).text) : NULL,
        .eds = entry != NULL ? file_cell(checker, entry) : NULL,
    };
}

static void add_object(struct checker *checker, uint16_t index)
{
    const struct object *object = dictionary_object(checker->dictionary, index);
    const struct profile_object *row = profile_object(checker->profile, index);
    if (row == NULL) {
        for (size_t i = 0; object != NULL && i < object->entry_count; i++) {
            add_row(checker, index, object->entries[i]->sub, NULL);
        }
        return;
    }
    size_t next = 0;
    for (unsigned sub = 0; sub <= UINT8_MAX; sub++) {
        const bool in_table = next < row->entry_count && row->entries[next].sub == sub;
        add_row(checker, index, (uint8_t)sub, in_table ? &row->entries[next++] : NULL);
    }
}

/* The lowest index at or above `from` that the file has or must have; above FFFFh if there is none. */
static uint32_t next_index(const struct checker *checker, uint32_t from)
{
    const struct object *object = dictionary_object_from(checker->dictionary, from);
    const uint32_t next = object != NULL ? object->index : UINT16_MAX + 1;
    for (size_t i = 0; checker->profile != NULL && i < checker->profile->object_count; i++) {
        const struct profile_object *row = &checker->profile->objects[i];
        if (row->index >= from && row->index < next && profile_object_required(row, checker->dictionary)) {
            return row->index;
        }
    }
    return next;
}

void fill_object_table(struct checker *checker)
{
    run_name_product(checker->run, checker->dictionary->info.product_name, SIZE_MAX);
    run_list_clauses(checker->run, checker->profile);
    for (uint32_t index = next_index(checker, 0); index <= UINT16_MAX; index = next_index(checker, index + 1)) {
        add_object(checker, (uint16_t)index);
    }
}
