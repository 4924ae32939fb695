/* The object lists and links against the objects that are described. */
#include "eds/ini/reader.h"

#include <stdlib.h>

static void check_numbering(struct eds_file *file, enum eds_rule rule, const struct section *section,
                            const struct ini_item_list *list, const char *count_name)
{
    const struct eds_place place = ini_section_place(section);
    size_t filled = 0;
    for (size_t i = 0; i < list->count; i++) {
        filled += list->items[i].field.text != NULL;
    }
    file_apply(file, rule);
    if (list->declared.kind == VALUE_INTEGER && (size_t)list->declared.integer != filled) {
        file_note(file, rule, SEVERITY_FAIL, moved_to(place, list->declared.line), "%s is %u, but [%.60s] lists %zu",
                  count_name, (unsigned)list->declared.integer, section->name, filled);
        return;
    }
    for (size_t i = 0; i < list->count; i++) {
        if (list->items[i].number != i + 1) {
            file_note(file, rule, SEVERITY_FAIL, moved_to(place, list->items[i].field.line),
                      "[%.60s] has the key %u where %zu is expected; other tools read the keys from 1 to the count",
                      section->name, list->items[i].number, i + 1);
            return;
        }
    }
}

/* 0 if the item is empty or no index. */
static uint16_t item_index(struct eds_file *file, struct ini_item item)
{
    item.field.name = "the index";
    return (uint16_t)field_number(file, at_line(0), item.field, UINT16_MAX).integer;
}

static void check_list_choice(struct eds_file *file, struct eds_place place, enum object_list list)
{
    const enum object_list proper = list_of_index(place.index);
    if (list == proper || place.index < OD_DEVICE_TYPE) { /* no list is laid down for data types */
        return;
    }
    /* What a device profile makes mandatory can be read as belonging in the first list. */
    if (list == LIST_MANDATORY && proper == LIST_OPTIONAL) {
        file_note(file, EDS_RULE_LISTS, SEVERITY_WARN_ONCE, place,
                  "some tools allow only 1000h, 1001h and 1018h in [MandatoryObjects]; list it in [OptionalObjects]");
    } else {
        file_note(file, EDS_RULE_LISTS, SEVERITY_FAIL, place, "the object is listed in [%s] but belongs in [%s]",
                  list_name(list), list_name(proper));
    }
}

/* `listed_on` holds, by index, the line that lists the object. */
static void read_list(const struct ini *ini, const struct section *section, uint32_t *listed_on)
{
    struct eds_file *file = ini->file;
    const struct ini_item_list list = ini_collect_items(ini, section, "SupportedObjects", "");
    file->list_lines[section->index] = section->line;
    check_numbering(file, EDS_RULE_LISTS, section, &list, "SupportedObjects");
    for (size_t i = 0; i < list.count; i++) {
        const struct eds_place place = {list.items[i].field.line, item_index(file, list.items[i])};
        if (place.index == 0) {
            continue;
        }
        if (listed_on[place.index] != 0) {
            file_note(file, EDS_RULE_LISTS, SEVERITY_FAIL, place, "the object is already listed on line %u",
                      listed_on[place.index]);
            continue;
        }
        listed_on[place.index] = place.line;
        check_list_choice(file, place, (enum object_list)section->index);
        if (dictionary_object(file->dictionary, place.index) == NULL) {
            file_note(file, EDS_RULE_LISTS, SEVERITY_FAIL, place,
                      "the object is listed, but there is no section [%04X]", place.index);
        }
    }
    free(list.items);
}

static void read_links(const struct ini *ini, const struct section *section)
{
    struct eds_file *file = ini->file;
    const struct eds_place place = ini_section_place(section);
    const struct ini_item_list list = ini_collect_items(ini, section, "ObjectLinks", "");
    check_numbering(file, EDS_RULE_REFERENCES, section, &list, "ObjectLinks");
    if (dictionary_object(file->dictionary, section->index) == NULL) {
        file_note(file, EDS_RULE_REFERENCES, SEVERITY_FAIL, place,
                  "[%.60s] belongs to the section [%04X], which is missing", section->name, section->index);
    }
    for (size_t i = 0; i < list.count; i++) {
        const uint16_t target = item_index(file, list.items[i]);
        if (target != 0 && dictionary_object(file->dictionary, target) == NULL) {
            file_note(file, EDS_RULE_REFERENCES, SEVERITY_FAIL, moved_to(place, list.items[i].field.line),
                      "the link points to %04Xh, which is not described", target);
        }
    }
    free(list.items);
}

static void check_presence(const struct ini *ini, enum object_list list, bool needed)
{
    if (ini->file->list_lines[list] == 0) {
        file_note(ini->file, EDS_RULE_SECTIONS, needed ? SEVERITY_FAIL : SEVERITY_WARN, at_line(1),
                  "the section [%s] is missing", list_name(list));
    }
}

void ini_read_lists(const struct ini *ini)
{
    uint32_t *listed_on = allocate(UINT16_MAX + 1, sizeof *listed_on);
    bool needed[LIST_COUNT] = {[LIST_MANDATORY] = true};
    for (size_t i = 0; i < ini->section_count; i++) { /* the lists sort before the objects */
        const struct section *section = &ini->sections[i];
        if (section->kind == SECTION_LIST) {
            read_list(ini, section, listed_on);
        } else if (section->kind == SECTION_LINKS) {
            read_links(ini, section);
        } else if (section->kind == SECTION_OBJECT && section->index >= OD_DEVICE_TYPE &&
                   listed_on[section->index] == 0) {
            const enum object_list list = list_of_index(section->index);
            needed[list] = true;
            if (ini->file->list_lines[list] != 0) {
                file_note(ini->file, EDS_RULE_LISTS, SEVERITY_FAIL, ini_section_place(section),
                          "the object is not listed in [%s], so other tools do not see it", list_name(list));
            }
        }
    }
    for (enum object_list list = LIST_MANDATORY; list < LIST_COUNT; list++) {
        check_presence(ini, list, needed[list]);
    }
    free(listed_on);
}
