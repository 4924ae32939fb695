#include "cli/dictionary_listing.h"

#include "eds/eds.h"
#include "profiles/profile.h"
#include "support/csv.h"

#include <inttypes.h>
#include <string.h>

enum column {
    COLUMN_OBJECT,
    COLUMN_NAME,
    COLUMN_TYPE,
    COLUMN_ACCESS,
    COLUMN_DEFAULT,
    COLUMN_VALUE,
    COLUMN_LOW,
    COLUMN_HIGH,
    COLUMN_MAPPABLE,
    COLUMN_COUNT,
};

enum {
    WIDEST_COLUMN = 44, /* a longer cell pushes its own row out, not every row */
};

static const char *const headings[COLUMN_COUNT] = {"object", "name", "type", "access",  "default",
                                                   "value",  "low",  "high", "mappable"};

struct listing_row {
    struct text cells[COLUMN_COUNT];
};

static void clear_row(struct listing_row *row)
{
    for (size_t i = 0; i < COLUMN_COUNT; i++) {
        text_clear(&row->cells[i]);
    }
}

static void free_row(struct listing_row *row)
{
    for (size_t i = 0; i < COLUMN_COUNT; i++) {
        text_free(&row->cells[i]);
    }
}

static void fill_row(struct listing_row *row, const struct entry *entry, uint8_t node, bool for_people)
{
    const struct value *const values[] = {&entry->initial, &entry->configured, &entry->low, &entry->high};
    clear_row(row);
    text_format(&row->cells[COLUMN_OBJECT], "%04X:%02X", entry->index, entry->sub);
    text_append(&row->cells[COLUMN_NAME], entry->name);
    text_append(&row->cells[COLUMN_TYPE], entry->type != TYPE_UNKNOWN ? datatype_label(entry->type).text : "");
    text_append(&row->cells[COLUMN_ACCESS], entry->access != ACCESS_UNKNOWN ? access_name(entry->access) : "");
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        struct text *cell = &row->cells[COLUMN_DEFAULT + i];
        const bool is_number = values[i]->kind == VALUE_INTEGER && (node != 0 || !values[i]->plus_node);
        if (for_people && is_number && entry_is_hexadecimal(entry->index, entry->sub)) {
            text_format(cell, "0x%08" PRIX32, (uint32_t)value_integer(values[i], node));
        } else {
            eds_append_value(cell, values[i], entry->type, node);
        }
    }
    if (entry->mappable || !for_people) {
        text_append(&row->cells[COLUMN_MAPPABLE], entry->mappable ? "yes" : "no");
    }
}

static void fill_headings(struct listing_row *row)
{
    clear_row(row);
    for (size_t i = 0; i < COLUMN_COUNT; i++) {
        text_append(&row->cells[i], headings[i]);
    }
}

static void write_csv_row(const struct listing_row *row, FILE *stream)
{
    struct text line = {0};
    for (size_t i = 0; i < COLUMN_COUNT; i++) {
        csv_append_cell(&line, text_string(&row->cells[i]));
        text_append(&line, i + 1 < COLUMN_COUNT ? "," : "\n");
    }
    fputs(text_string(&line), stream);
    text_free(&line);
}

void list_dictionary_as_csv(const struct dictionary *dictionary, uint8_t node, FILE *stream)
{
    struct listing_row row = {0};
    fill_headings(&row);
    write_csv_row(&row, stream);
    FOR_EACH_ENTRY (entry, dictionary) {
        fill_row(&row, entry, node, false);
        write_csv_row(&row, stream);
    }
    free_row(&row);
}

/* Appends the cell without control codes, and returns how many characters that took. */
static size_t append_cell(struct text *line, const struct text *cell)
{
    const size_t start = line->length;
    text_append_printable(line, text_string(cell), cell->length);
    return utf8_count(text_string(line) + start);
}

static void widen(size_t *widths, const struct listing_row *row)
{
    struct text scratch = {0};
    for (size_t i = 0; i < COLUMN_COUNT; i++) {
        size_t width = append_cell(&scratch, &row->cells[i]);
        width = width > 0 && width < strlen(headings[i]) ? strlen(headings[i]) : width;
        width = width < WIDEST_COLUMN ? width : WIDEST_COLUMN;
        widths[i] = width > widths[i] ? width : widths[i];
    }
    text_free(&scratch);
}

/* A column of width 0 is empty throughout, and left out. */
static void write_table_row(const struct listing_row *row, const size_t *widths, FILE *stream)
{
    struct text line = {0};
    size_t position = 0;
    size_t column_start = 0;
    for (size_t i = 0; i < COLUMN_COUNT; i++) {
        if (widths[i] > 0 && row->cells[i].length > 0) {
            const size_t least = position > 0 ? 2 : 0;
            const size_t gap = column_start > position + least ? column_start - position : least;
            text_format(&line, "%*s", (int)gap, "");
            position += gap + append_cell(&line, &row->cells[i]);
        }
        column_start += widths[i] > 0 ? widths[i] + 2 : 0;
    }
    fprintf(stream, "%s\n", text_string(&line));
    text_free(&line);
}

/* An array or record gets a row of its own, and its entries are indented under it. */
static void fill_table_row(struct listing_row *row, const struct object *object, const struct entry *entry,
                           uint8_t node)
{
    if (entry == NULL) {
        clear_row(row);
        text_format(&row->cells[COLUMN_OBJECT], "%04X", object->index);
        text_append(&row->cells[COLUMN_NAME], object->name);
        text_append(&row->cells[COLUMN_TYPE], object_code_name(object->code));
        return;
    }
    fill_row(row, entry, node, true);
    if (object_code_has_subs(object->code)) {
        text_clear(&row->cells[COLUMN_NAME]);
        text_format(&row->cells[COLUMN_NAME], "  %s", entry->name);
    }
}

/* Measures the columns while `stream` is NULL. */
static void walk_table(const struct dictionary *dictionary, uint8_t node, size_t *widths, FILE *stream)
{
    struct listing_row row = {0};
    FOR_EACH_OBJECT (object, dictionary) {
        for (size_t i = object_code_has_subs(object->code) ? 0 : 1; i <= object->entry_count; i++) {
            fill_table_row(&row, object, i > 0 ? object->entries[i - 1] : NULL, node);
            if (stream == NULL) {
                widen(widths, &row);
            } else {
                write_table_row(&row, widths, stream);
            }
        }
    }
    free_row(&row);
}

void list_dictionary_as_table(const struct dictionary *dictionary, uint8_t node, FILE *stream)
{
    size_t widths[COLUMN_COUNT] = {[COLUMN_OBJECT] = strlen(headings[COLUMN_OBJECT])};
    struct listing_row row = {0};
    walk_table(dictionary, node, widths, NULL);
    fill_headings(&row);
    write_table_row(&row, widths, stream);
    walk_table(dictionary, node, widths, stream);
    free_row(&row);
}
