/* What each section is, by its name. */
#include "eds/ini/reader.h"

#include "eds/number.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const struct {
    const char *name;
    enum section_kind kind;
    uint16_t index;
} named_sections[] = {
    {"FileInfo", SECTION_FILE_INFO},
    {"DeviceInfo", SECTION_DEVICE_INFO},
    {"DummyUsage", SECTION_DUMMY_USAGE},
    {"Comments", SECTION_COMMENTS},
    {"DeviceComissioning", SECTION_COMMISSIONING}, /* as CiA 306 spells it */
    {"DeviceCommissioning", SECTION_COMMISSIONING},
    {"DynamicChannels", SECTION_DYNAMIC_CHANNELS},
    {"MandatoryObjects", SECTION_LIST, LIST_MANDATORY},
    {"OptionalObjects", SECTION_LIST, LIST_OPTIONAL},
    {"ManufacturerObjects", SECTION_LIST, LIST_MANUFACTURER},
    {"SupportedModules", SECTION_MODULE_LIST},
    {"ConnectedModules", SECTION_MODULE_LIST},
    {"Tools", SECTION_TOOL},
};

static const struct {
    const char *suffix;
    enum section_kind kind;
} object_suffixes[] = {
    {"", SECTION_OBJECT},           {"Name", SECTION_NAMES},
    {"Value", SECTION_VALUES},      {"Denotation", SECTION_DENOTATIONS},
    {"ObjectLinks", SECTION_LINKS},
};

/* Reads `length` characters as a hexadecimal number. `untidy` is set if it has 0x or more than `width` digits. */
static bool parse_hex(const char *text, size_t length, size_t width, unsigned long *number, bool *untidy)
{
    const size_t prefix = length > 2 && strncasecmp(text, "0x", 2) == 0 ? 2 : 0;
    char digits[9] = "";
    if (length == prefix || length - prefix >= sizeof digits || strspn(text + prefix, HEX_DIGITS) < length - prefix) {
        return false;
    }
    memcpy(digits, text + prefix, length - prefix);
    *number = strtoul(digits, NULL, 16);
    *untidy |= prefix > 0 || (digits[0] == '0' && length > width);
    return true;
}

static bool classify_object(struct section *section, const char *name, bool *untidy)
{
    const size_t length = strlen(name);
    const char *sub_mark = strcasestr(name, "sub");
    unsigned long index = 0;
    unsigned long sub = 0;
    enum section_kind kind = SECTION_UNKNOWN;
    if (sub_mark != NULL && parse_hex(name, (size_t)(sub_mark - name), 4, &index, untidy) &&
        parse_hex(sub_mark + 3, strlen(sub_mark + 3), 1, &sub, untidy)) {
        kind = SECTION_SUB;
    }
    for (size_t i = 0; i < COUNT_OF(object_suffixes) && kind == SECTION_UNKNOWN; i++) {
        const size_t suffix = strlen(object_suffixes[i].suffix);
        if (length > suffix && strcasecmp(name + length - suffix, object_suffixes[i].suffix) == 0 &&
            parse_hex(name, length - suffix, 4, &index, untidy)) {
            kind = object_suffixes[i].kind;
        }
    }
    if (kind == SECTION_UNKNOWN || index == 0 || index > UINT16_MAX || sub > UINT8_MAX) {
        return false;
    }
    section->kind = kind;
    section->index = (uint16_t)index;
    section->sub = (uint8_t)sub;
    return true;
}

static bool classify(struct section *section, const char *name, bool *untidy)
{
    for (size_t i = 0; i < COUNT_OF(named_sections); i++) {
        if (strcasecmp(name, named_sections[i].name) == 0) {
            section->kind = named_sections[i].kind;
            section->index = named_sections[i].index;
            return true;
        }
    }
    if (tolower((unsigned char)name[0]) == 'm' && isdigit((unsigned char)name[1])) {
        section->kind = SECTION_MODULE;
        return true;
    }
    if (strncasecmp(name, "Tool", 4) == 0 && isdigit((unsigned char)name[4])) {
        section->kind = SECTION_TOOL;
        return true;
    }
    return classify_object(section, name, untidy);
}

static void note_unknown(struct eds_file *file, const struct section *section)
{
    const char *known[COUNT_OF(named_sections)];
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        known[i] = named_sections[i].name;
    }
    file_note(file, EDS_RULE_SECTIONS, SEVERITY_WARN, at_line(section->line), "unknown section [%.60s]%s",
              section->name, file_hint(file, section->name, known, COUNT_OF(known)).text);
}

void ini_classify_section(struct eds_file *file, struct section *section)
{
    char squeezed[64] = "";
    size_t length = 0;
    for (const char *at = section->name; *at != '\0' && length + 1 < sizeof squeezed; at++) {
        if (!isblank((unsigned char)*at)) {
            squeezed[length++] = *at;
        }
    }
    bool untidy = length != strlen(section->name);
    section->kind = SECTION_UNKNOWN;
    if (!classify(section, squeezed, &untidy)) {
        note_unknown(file, section);
    } else if (untidy) {
        file_note(file, EDS_RULE_SYNTAX, SEVERITY_FAIL, ini_section_place(section),
                  "other tools do not find [%.60s]; write a section name without spaces, 0x or leading zeros",
                  section->name);
    }
    file->facts.has_modules |= section->kind == SECTION_MODULE;
}

struct eds_place ini_section_place(const struct section *section)
{
    const bool of_object = section->kind >= SECTION_OBJECT && section->kind <= SECTION_LINKS;
    return (struct eds_place){section->line, of_object ? section->index : 0, section->kind == SECTION_SUB,
                              section->sub};
}

static uint32_t rank_of(enum section_kind kind, uint16_t index, uint8_t sub)
{
    return (uint32_t)kind << 24 | (uint32_t)index << 8 | sub;
}

static uint32_t rank(const struct section *section)
{
    return rank_of(section->kind, section->index, section->sub);
}

/* 0 for two sections that mean the same. */
static int compare_meaning(const struct section *a, const struct section *b)
{
    if (rank(a) != rank(b)) {
        return rank(a) < rank(b) ? -1 : 1;
    }
    return a->kind >= SECTION_MODULE_LIST ? strcasecmp(a->name, b->name) : 0;
}

static int compare_sections(const void *left, const void *right)
{
    const struct section *a = left;
    const struct section *b = right;
    const int order = compare_meaning(a, b);
    return order != 0 ? order : (a->line > b->line) - (a->line < b->line);
}

void ini_sort_sections(struct ini *ini)
{
    file_apply(ini->file, EDS_RULE_DUPLICATES);
    qsort(ini->sections, ini->section_count, sizeof *ini->sections, compare_sections);
    size_t kept = 0;
    for (size_t i = 0; i < ini->section_count; i++) {
        const struct section *section = &ini->sections[i];
        if (kept > 0 && compare_meaning(&ini->sections[kept - 1], section) == 0) {
            file_note(ini->file, EDS_RULE_DUPLICATES, SEVERITY_FAIL, ini_section_place(section),
                      "[%.60s] is already on line %u; this one was ignored", section->name,
                      ini->sections[kept - 1].line);
        } else {
            ini->sections[kept++] = *section;
        }
    }
    ini->section_count = kept;
}

const struct section *ini_section_from(const struct ini *ini, enum section_kind kind, uint16_t index, uint8_t sub)
{
    size_t low = 0;
    size_t high = ini->section_count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (rank(&ini->sections[middle]) < rank_of(kind, index, sub)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return ini->sections + low;
}

const struct section *ini_section(const struct ini *ini, enum section_kind kind, uint16_t index, uint8_t sub)
{
    const struct section *section = ini_section_from(ini, kind, index, sub);
    return section < ini->sections + ini->section_count && rank(section) == rank_of(kind, index, sub) ? section : NULL;
}
