#include "profiles/table.h"

#include "profiles/table_behaviour.h"
#include "profiles/table_roles.h"
#include "profiles/table_word.h"
#include "support/duration.h"

#include <stdlib.h>
#include <string.h>

static const char *const categories[] = {"optional", "mandatory", "forbidden", NULL};

void profile_free(struct profile *profile)
{
    if (profile == NULL) {
        return;
    }
    for (size_t i = 0; i < profile->object_count; i++) {
        free(profile->objects[i].entries);
    }
    free(profile->objects);
    free(profile->behaviours);
    arena_free(&profile->arena);
    free(profile);
}

/* Returns `items` with a zeroed item at position `at`. The room doubles whenever the count reaches a power of two. */
static void *insert_at(void *items, size_t *count, size_t at, size_t size)
{
    unsigned char *bytes = (*count & (*count - 1)) == 0 ? reallocate(items, *count * 2 + 1, size) : items;
    memmove(bytes + (at + 1) * size, bytes + at * size, ((*count)++ - at) * size);
    memset(bytes + at * size, 0, size);
    return bytes;
}

static struct profile_entry *find_or_add_entry(struct profile_object *object, uint8_t sub)
{
    size_t at = object->entry_count;
    while (at > 0 && object->entries[at - 1].sub >= sub) {
        at--;
    }
    if (at == object->entry_count || object->entries[at].sub != sub) {
        object->entries = insert_at(object->entries, &object->entry_count, at, sizeof *object->entries);
        object->entries[at] = (struct profile_entry){.index = object->index, .sub = sub, .basis = object->basis};
    }
    return &object->entries[at];
}

/* Reads a string in which '#' stands for the entry's number within its row. */
static void read_numbered(struct table *table, const xmlNode *node, const char *name, unsigned number,
                          const char **field)
{
    read_string(table, node, name, field);
    const char *mark = *field != NULL && attribute(node, name) != NULL ? strchr(*field, '#') : NULL;
    if (mark != NULL) {
        *field = arena_format(&table->profile->arena, "%.*s%u%s", (int)(mark - *field), *field, number, mark + 1);
    }
}

static bool fits_type(const struct profile_entry *entry, int64_t number)
{
    return datatype_is_integer(entry->type) &&
           integer_compare(entry->type, number, integer_minimum(entry->type)) >= 0 &&
           integer_compare(entry->type, number, integer_maximum(entry->type)) <= 0;
}

static void check_entry(struct table *table, const xmlNode *node, const struct profile_entry *entry)
{
    const struct range *range = &entry->range;
    const struct value *initial = &entry->initial;
    if (entry->name == NULL) {
        table_fault(table, node, "entry %04X:%02X needs a name", entry->index, entry->sub);
    } else if (entry->type == TYPE_UNKNOWN && entry->category != CATEGORY_FORBIDDEN) {
        table_fault(table, node, "entry %04X:%02X needs a basic type, such as UNSIGNED16", entry->index, entry->sub);
    } else if (range->count > 0 && !(fits_type(entry, range->intervals[0].low) &&
                                     fits_type(entry, range->intervals[range->count - 1].high))) {
        table_fault(table, node, "the range does not fit %s", datatype_label(entry->type).text);
    } else if (initial->kind == VALUE_INTEGER &&
               !(fits_type(entry, initial->integer) && range_contains(range, 0, initial->integer))) {
        table_fault(table, node, "the default lies outside the range (%s)", profile_range_label(entry, 0).text);
    }
}

static void apply_entry(struct table *table, const xmlNode *node, struct profile_entry *entry, unsigned number)
{
    static const char *const mappings[] = {"optional", "no", "default", NULL};
    const char *type = attribute(node, "type");
    const char *access = attribute(node, "access");
    entry->type = type != NULL ? datatype_by_name(type) : entry->type;
    entry->access = access != NULL ? access_by_name(access) : entry->access;
    entry->category = (enum category)read_choice(node, "category", categories, (int)entry->category);
    entry->mapping = (enum mapping_rule)read_choice(node, "mapping", mappings, (int)entry->mapping);
    entry->decimals = (uint8_t)read_number(node, "decimals", entry->decimals);
    read_numbered(table, node, "name", number, &entry->name);
    read_numbered(table, node, "signal", number, &entry->signal);
    read_entry_role(table, node, entry);
    read_fact_basis(node, &entry->basis);
    read_range(table, node, &entry->range);
    read_value(table, node, "default", &entry->initial);
    read_hex(node, "default-from", &entry->initial_from);
    read_value(table, node, "misprint", &entry->misprint);
    read_flag(node, "readable", &entry->must_be_readable);
    read_flag(node, "set-locally", &entry->set_locally);
    read_value(table, node, "example", &entry->example);
    read_string(table, node, "unit", &entry->unit);
    read_value(table, node, "special", &entry->special);
    read_string(table, node, "special-text", &entry->special_text);
    read_flag(node, "parameter", &entry->is_parameter);
    read_flag(node, "fixed-in-operational", &entry->fixed_in_operational);
    read_hex(node, "echoes", &entry->echoes);
    read_string(table, node, "zero-unless", &entry->zero_unless);
    read_string(table, node, "ignored-while", &entry->ignored_while);
    read_string(table, node, "ignored-unless", &entry->ignored_unless);
    check_entry(table, node, entry);
}

/* Reads `name` and the "last" that may follow it. */
static void read_span(struct table *table, const xmlNode *node, const char *name, uint16_t *first, uint16_t *last)
{
    read_hex(node, name, first);
    *last = *first;
    read_hex(node, "last", last);
    if (*last < *first) {
        table_fault(table, node, "'last' lies before '%s'", name);
    }
}

/* The new entries of a row differ only in their numbers. Copying them makes each start of the program faster. */
static void apply_row(struct table *table, const xmlNode *node, struct profile_object *object)
{
    uint16_t first = 0;
    uint16_t last = 0;
    bool follows_new = false;
    read_span(table, node, "sub", &first, &last);
    for (unsigned sub = first; sub <= last; sub++) {
        const size_t count = object->entry_count;
        struct profile_entry *entry = find_or_add_entry(object, (uint8_t)sub);
        const bool is_new = object->entry_count > count;
        if (is_new && follows_new && !entry[-1].role_is_stated) {
            *entry = entry[-1];
            entry->sub = (uint8_t)sub;
            read_numbered(table, node, "name", sub - first + 1, &entry->name);
            read_numbered(table, node, "signal", sub - first + 1, &entry->signal);
        } else {
            apply_entry(table, node, entry, sub - first + 1);
        }
        follows_new = is_new;
    }
}

static void apply_entries(struct table *table, const xmlNode *parent, struct profile_object *object)
{
    for (size_t i = 0; i < object->entry_count; i++) {
        read_fact_basis(parent, &object->entries[i].basis);
    }
    for (const xmlNode *node = parent->children; node != NULL; node = node->next) {
        if (element_is(node, "entry")) {
            apply_row(table, node, object);
        }
    }
}

/* Rows are ordered by index, and a single object stands before a run that starts at the same index. */
static size_t object_position(const struct profile *profile, uint16_t index, uint16_t last, bool *found)
{
    size_t at = 0;
    while (at < profile->object_count &&
           (profile->objects[at].index < index ||
            (profile->objects[at].index == index && profile->objects[at].last_index < last))) {
        at++;
    }
    *found =
        at < profile->object_count && profile->objects[at].index == index && profile->objects[at].last_index == last;
    return at;
}

static void apply_object(struct table *table, const xmlNode *node, uint8_t code)
{
    struct profile *profile = table->profile;
    uint16_t index = 0;
    uint16_t last = 0;
    bool found = false;
    bool replace = false;
    read_span(table, node, "index", &index, &last);
    read_flag(node, "replace", &replace);
    const size_t at = object_position(profile, index, last, &found);
    if (!found) {
        profile->objects = insert_at(profile->objects, &profile->object_count, at, sizeof *profile->objects);
    }
    struct profile_object *object = &profile->objects[at];
    if (replace || object->code != code) {
        free(object->entries);
        *object = (struct profile_object){.index = index, .last_index = last, .code = code};
    }
    object->category = (enum category)read_choice(node, "category", categories, (int)object->category);
    read_string(table, node, "name", &object->name);
    read_clause(table, node, &object->clause);
    read_fact_basis(node, &object->basis);
    read_hex(node, "required-with", &object->required_with);
    read_flag(node, "template", &object->in_template);
    if (code == OBJECT_VAR) {
        apply_entry(table, node, find_or_add_entry(object, 0), 1);
        object->entries[0].category = object->category == CATEGORY_FORBIDDEN ? CATEGORY_FORBIDDEN : CATEGORY_MANDATORY;
    } else {
        apply_entries(table, node, object);
    }
    if (object->name == NULL || object->entry_count == 0 || object->entries[0].sub != 0) {
        table_fault(table, node, "object %04X needs a name and sub-index 00", index);
    }
    for (size_t i = 0; i < object->entry_count; i++) {
        object->entries[i].clause = object->clause;
    }
}

static void remove_object(struct table *table, const xmlNode *node)
{
    struct profile *profile = table->profile;
    uint16_t index = 0;
    bool found = false;
    read_hex(node, "index", &index);
    const size_t at = object_position(profile, index, index, &found);
    if (!found) {
        table_fault(table, node, "there is no object %04X to remove", index);
        return;
    }
    free(profile->objects[at].entries);
    memmove(profile->objects + at, profile->objects + at + 1,
            (--profile->object_count - at) * sizeof *profile->objects);
}

static bool has_bit(const struct profile *profile, const char *name)
{
    for (size_t kind = 0; kind < WORD_KIND_COUNT; kind++) {
        if (profile_bit_by_name(&profile->words[kind], name) >= 0) {
            return true;
        }
    }
    return false;
}

/* A reference that leads nowhere would switch its rule off in silence. */
static void check_references(struct table *table, const xmlNode *node)
{
    static const struct {
        const char *attribute;
        bool to_bit;
    } references[] = {{"zero-unless", true}, {"ignored-while", true}, {"ignored-unless", true},
                      {"opposes", true},     {"default-from"},        {"echoes"}};
    for (size_t i = 0; i < COUNT_OF(references) && node->type == XML_ELEMENT_NODE; i++) {
        const char *target = attribute(node, references[i].attribute);
        if (target == NULL || target[0] == '\0') {
            continue;
        }
        const bool to_bit = references[i].to_bit;
        if (to_bit ? !has_bit(table->profile, target)
                   : profile_object(table->profile, (uint16_t)strtoul(target, NULL, 16)) == NULL) {
            table_fault(table, node, "%s names '%s', but the table has no such %s", references[i].attribute, target,
                        to_bit ? "bit" : "object");
        }
    }
}

static void check_whole(struct table *table, const xmlNode *root)
{
    for (const xmlNode *node = root->children; node != NULL; node = node->next) {
        check_references(table, node);
        for (const xmlNode *child = node->children; child != NULL; child = child->next) {
            check_references(table, child);
        }
    }
    for (enum word_kind kind = WORD_STATUS; kind < WORD_KIND_COUNT; kind++) {
        const struct profile_word *word = &table->profile->words[kind];
        if (word->width > 0 && profile_entry(table->profile, word->index, 0) == NULL) {
            table_fault(table, root, "object %04X contains the %s word, so it cannot be removed", word->index,
                        word_kind_name(kind));
        }
    }
}

static void apply_head(struct table *table, const xmlNode *root)
{
    struct profile *profile = table->profile;
    profile->name = "table";
    read_string(table, root, "name", &profile->name);
    profile->title = profile->source = profile->note = NULL;
    read_string(table, root, "title", &profile->title);
    read_string(table, root, "document", &table->document);
    read_string(table, root, "source", &profile->source);
    read_string(table, root, "note", &profile->note);
    if (profile->name == NULL) {
        table_fault(table, root, "the table needs a name");
    }
    table->document = table->document != NULL ? table->document : profile->name;
    profile->title = profile->title != NULL ? profile->title : profile->name;
    profile->source = profile->source != NULL ? profile->source : table->document;
    profile->number = (uint16_t)read_number(root, "number", profile->number);
    profile->sync_period = read_number(root, "sync-period", (int)(profile->sync_period / MILLISECOND)) * MILLISECOND;
    profile->abstract = false;
    profile->recognisable = true;
    read_flag(root, "abstract", &profile->abstract);
    read_flag(root, "recognisable", &profile->recognisable);
}

bool table_apply(struct profile *profile, const xmlNode *root, const char *path, struct error *error)
{
    struct table table = {.path = path, .profile = profile, .error = error};
    apply_head(&table, root);
    for (const xmlNode *node = root->children; node != NULL && !table.failed; node = node->next) {
        if (element_is(node, "variable")) {
            apply_object(&table, node, OBJECT_VAR);
        } else if (element_is(node, "array")) {
            apply_object(&table, node, OBJECT_ARRAY);
        } else if (element_is(node, "record")) {
            apply_object(&table, node, OBJECT_RECORD);
        } else if (element_is(node, "remove")) {
            remove_object(&table, node);
        } else if (element_is(node, "word")) {
            apply_word(&table, node);
        }
    }
    assign_entry_roles(profile);
    check_whole(&table, root);
    apply_behaviours(&table, root);
    return !table.failed;
}
