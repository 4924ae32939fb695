/* The keys of a section against those that it may have. */
#include "eds/ini/reader.h"

#include "eds/number.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    MOST_KNOWN_KEYS = 32, /* of one section */
};

static bool same_but_for_blanks(const char *typed, const char *name)
{
    if (((typed[0] ^ name[0]) & ~('a' ^ 'A')) != 0) { /* settles most comparisons */
        return false;
    }
    for (; *typed != '\0'; typed++) {
        if (!isblank((unsigned char)*typed) && tolower((unsigned char)*typed) != tolower((unsigned char)*name++)) {
            return false;
        }
    }
    return *name == '\0';
}

static void note_duplicate(struct eds_file *file, struct eds_place place, struct field key, uint32_t first_line)
{
    file_note(file, EDS_RULE_DUPLICATES, SEVERITY_FAIL, moved_to(place, key.line),
              "the key " QUOTED " is already on line %u; this one was ignored", key.name, first_line);
}

static bool collect_key(struct eds_file *file, struct eds_place place, struct field key, struct field *fields,
                        size_t count)
{
    struct field *field = fields;
    while (field < fields + count && !same_but_for_blanks(key.name, field->name)) {
        field++;
    }
    if (field == fields + count) {
        return false;
    }
    if (strlen(key.name) != strlen(field->name)) {
        file_note(file, EDS_RULE_KEYS, SEVERITY_FAIL, moved_to(place, key.line),
                  "the key " QUOTED " contains a space; did you mean '%s'?", key.name, field->name);
    }
    if (field->line != 0) {
        note_duplicate(file, place, key, field->line);
    } else {
        *field = (struct field){field->name, key.text, key.line};
    }
    return true;
}

/* An unknown key can only be a misspelling of a key that is not there. */
static void note_unknown_keys(const struct ini *ini, const struct section *section, struct eds_place place,
                              const struct field *fields, size_t count)
{
    const char *absent[MOST_KNOWN_KEYS];
    size_t absent_count = 0;
    for (size_t i = 0; i < count && i < MOST_KNOWN_KEYS; i++) {
        if (fields[i].line == 0) {
            absent[absent_count++] = fields[i].name;
        }
    }
    for (size_t i = 0; i < section->key_count; i++) {
        const struct key *key = &ini->keys[section->first_key + i];
        if (!key->understood && section->kind == SECTION_DUMMY_USAGE &&
            strncasecmp(key->field.name, "Dummy001", strlen("Dummy001")) == 0) {
            file_note(ini->file, EDS_RULE_KEYS, SEVERITY_WARN_ONCE, moved_to(place, key->field.line),
                      "unknown key " QUOTED
                      "; the format has only Dummy0001 to Dummy0007, and wider dummies need no key",
                      key->field.name);
        } else if (!key->understood) {
            file_note(ini->file, EDS_RULE_KEYS, SEVERITY_WARN, moved_to(place, key->field.line),
                      "unknown key " QUOTED "%s", key->field.name,
                      file_hint(ini->file, key->field.name, absent, absent_count).text);
        }
    }
}

void ini_collect(const struct ini *ini, const struct section *section, struct eds_place place, const char *const *names,
                 size_t count, struct field *fields)
{
    file_apply(ini->file, EDS_RULE_KEYS);
    for (size_t i = 0; i < count; i++) {
        fields[i] = (struct field){.name = names[i]};
    }
    for (size_t i = 0; i < section->key_count; i++) {
        struct key *key = &ini->keys[section->first_key + i];
        key->understood = collect_key(ini->file, place, key->field, fields, count);
    }
    note_unknown_keys(ini, section, place, fields, count);
}

bool ini_require(const struct ini *ini, const struct section *section, struct eds_place place, struct field field)
{
    if (field.text != NULL) {
        return true;
    }
    if (field.line != 0) {
        file_note(ini->file, EDS_RULE_KEYS, SEVERITY_FAIL, moved_to(place, field.line), "%s is empty", field.name);
        return false;
    }
    for (size_t i = 0; i < section->key_count; i++) {
        if (ini->keys[section->first_key + i].understood) {
            continue;
        }
        const struct field *key = &ini->keys[section->first_key + i].field;
        const struct label hint = file_hint(ini->file, key->name, &field.name, 1);
        if (hint.text[0] != '\0') {
            file_note(ini->file, EDS_RULE_KEYS, SEVERITY_FAIL, moved_to(place, key->line),
                      "[%.60s] lacks %s but has " QUOTED "%s", section->name, field.name, key->name, hint.text);
            return false;
        }
    }
    file_note(ini->file, EDS_RULE_KEYS, SEVERITY_FAIL, moved_to(place, section->line), "[%.60s] lacks %s",
              section->name, field.name);
    return false;
}

static bool parse_item_number(const char *name, const char *prefix, uint32_t *number)
{
    if (strncasecmp(name, prefix, strlen(prefix)) != 0) {
        return false;
    }
    const char *digits = name + strlen(prefix);
    const size_t length = strspn(digits, DECIMAL_DIGITS);
    *number = (uint32_t)strtoul(digits, NULL, 10);
    return length > 0 && length < 10 && digits[length] == '\0';
}

static int compare_items(const void *left, const void *right)
{
    const struct ini_item *a = left;
    const struct ini_item *b = right;
    if (a->number != b->number) {
        return a->number < b->number ? -1 : 1;
    }
    return (a->field.line > b->field.line) - (a->field.line < b->field.line);
}

struct ini_item_list ini_collect_items(const struct ini *ini, const struct section *section, const char *count_name,
                                       const char *prefix)
{
    const struct eds_place place = ini_section_place(section);
    struct ini_item_list list = {.items = allocate(section->key_count, sizeof *list.items)};
    struct field declared = {.name = count_name};
    size_t found = 0;
    for (size_t i = 0; i < section->key_count; i++) {
        struct key *key = &ini->keys[section->first_key + i];
        if (parse_item_number(key->field.name, prefix, &list.items[found].number)) {
            list.items[found++].field = key->field;
            key->understood = true;
        } else {
            key->understood = collect_key(ini->file, place, key->field, &declared, 1);
        }
    }
    note_unknown_keys(ini, section, place, &declared, 1);
    qsort(list.items, found, sizeof *list.items, compare_items);
    for (size_t i = 0; i < found; i++) {
        if (list.count > 0 && list.items[list.count - 1].number == list.items[i].number) {
            note_duplicate(ini->file, place, list.items[i].field, list.items[list.count - 1].field.line);
        } else {
            list.items[list.count++] = list.items[i];
        }
    }
    if (section->kind != SECTION_COMMENTS) {
        ini_require(ini, section, place, declared);
    }
    list.declared = field_number(ini->file, place, declared, UINT16_MAX);
    return list;
}
