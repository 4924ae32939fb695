/* Object and sub-object sections to the dictionary. */
#include "eds/ini/reader.h"

#include "eds/number.h"

/* clang-format off */
enum object_key {
    KEY_NAME, KEY_OBJECT_TYPE, KEY_DATA_TYPE, KEY_ACCESS, KEY_DEFAULT, KEY_MAPPING, KEY_LOW, KEY_HIGH, KEY_SUB_NUMBER,
    KEY_COMPACT, KEY_FLAGS, KEY_VALUE, KEY_DENOTATION, KEY_UPLOAD, KEY_DOWNLOAD, KEY_REFERENCE, KEY_COUNT,
};

static const char *const object_keys[KEY_COUNT] = {
    "ParameterName", "ObjectType", "DataType", "AccessType", "DefaultValue", "PDOMapping", "LowLimit", "HighLimit",
    "SubNumber", "CompactSubObj", "ObjFlags", "ParameterValue", "Denotation", "UploadFile", "DownloadFile", "ParamRefd",
};
/* clang-format on */

enum barred_keys {
    BARRED_FROM_VARIABLE = 1 << KEY_SUB_NUMBER | 1 << KEY_COMPACT,
    BARRED_FROM_COMPACT = 1 << KEY_SUB_NUMBER,
    BARRED_FROM_DOMAIN = BARRED_FROM_VARIABLE | 1 << KEY_MAPPING | 1 << KEY_LOW | 1 << KEY_HIGH,
    BARRED_FROM_PARENT =
        1 << KEY_DATA_TYPE | 1 << KEY_ACCESS | 1 << KEY_DEFAULT | 1 << KEY_MAPPING | 1 << KEY_LOW | 1 << KEY_HIGH,
};

enum {
    HIGHEST_COMPACT_SUB = 254,
};

struct description {
    const struct ini *ini;
    const struct section *section;
    struct eds_place place;
    struct field fields[KEY_COUNT];
};

static void describe(struct description *description, const struct ini *ini, const struct section *section,
                     bool is_entry)
{
    *description = (struct description){ini, section, ini_section_place(section)};
    description->place.has_sub = is_entry;
    ini_collect(ini, section, description->place, object_keys, KEY_COUNT, description->fields);
}

static bool require(const struct description *description, enum object_key key)
{
    return ini_require(description->ini, description->section, description->place, description->fields[key]);
}

static struct value number(const struct description *description, enum object_key key, uint32_t maximum)
{
    return field_number(description->ini->file, description->place, description->fields[key], maximum);
}

static const char *required_name(const struct description *description)
{
    return require(description, KEY_NAME) ? description->fields[KEY_NAME].text : "";
}

static bool is_zero(const char *text)
{
    struct value value = {0};
    return number_parse_integer(text, TYPE_UNSIGNED32, &value) == NUMBER_VALID && value.integer == 0;
}

/* Editors write every key into every section, so a 0 where no key belongs is harmless. */
static void bar_keys(const struct description *description, unsigned barred, const char *kind)
{
    struct eds_file *file = description->ini->file;
    for (unsigned key = 0; key < KEY_COUNT; key++) {
        const struct field field = description->fields[key];
        const struct eds_place place = moved_to(description->place, field.line);
        const char *text = (barred >> key & 1) != 0 ? field_word(file, place, field) : NULL;
        if (text != NULL && !is_zero(text)) {
            file_note(file, EDS_RULE_KEYS, SEVERITY_FAIL, place, "%s is not allowed in the section of %s", field.name,
                      kind);
        } else if (text != NULL && key != KEY_SUB_NUMBER && key != KEY_COMPACT) {
            file_note(file, EDS_RULE_KEYS, SEVERITY_WARN_ONCE, place, "%s has no meaning in the section of %s",
                      field.name, kind);
        }
    }
}

static void fill_entry(const struct description *description, struct entry *entry, bool is_domain)
{
    struct eds_file *file = description->ini->file;
    const struct field *fields = description->fields;
    if (is_domain) {
        entry->type = TYPE_DOMAIN;
        entry->access = ACCESS_RW;
    }
    if (is_domain ? fields[KEY_DATA_TYPE].text != NULL : require(description, KEY_DATA_TYPE)) {
        const struct value type = number(description, KEY_DATA_TYPE, UINT16_MAX);
        entry->type = (uint16_t)type.integer;
        entry->lines.type = type.kind == VALUE_INTEGER ? type.line : 0;
    }
    if (is_domain ? fields[KEY_ACCESS].text != NULL : require(description, KEY_ACCESS)) {
        entry->access = field_access(file, description->place, fields[KEY_ACCESS]);
        entry->lines.access = fields[KEY_ACCESS].line;
    }
    entry->mappable = number(description, KEY_MAPPING, 1).integer != 0;
    entry->lines.mappable = fields[KEY_MAPPING].line;
    const struct entry_fields values = {fields[KEY_DEFAULT], fields[KEY_VALUE], fields[KEY_LOW], fields[KEY_HIGH],
                                        fields[KEY_FLAGS]};
    field_fill_entry(file, entry, &values);
}

static void read_sub_object(const struct ini *ini, const struct section *section, struct object *object, uint32_t flags)
{
    struct description description;
    describe(&description, ini, section, true);
    const uint8_t code = field_object_code(ini->file, description.place, description.fields[KEY_OBJECT_TYPE]);
    if (object_code_has_subs(code)) {
        file_note(ini->file, EDS_RULE_SUB_OBJECTS, SEVERITY_FAIL,
                  moved_to(description.place, description.fields[KEY_OBJECT_TYPE].line),
                  "ObjectType says %s, but a sub-object is a VAR (0x7)", object_code_name(code));
    }
    dictionary_remove_entry(ini->file->dictionary, object->index, section->sub); /* one that CompactSubObj implies */
    struct entry *entry = file_add_entry(ini->file, object, section->sub, required_name(&description), section->line);
    entry->flags = flags;
    bar_keys(&description, BARRED_FROM_VARIABLE, "a sub-object");
    fill_entry(&description, entry, code == OBJECT_DOMAIN);
}

static bool is_sub_of(const struct ini *ini, const struct section *section, uint16_t index)
{
    return section < ini->sections + ini->section_count && section->kind == SECTION_SUB && section->index == index;
}

/* Returns how many sections SubNumber should count. */
static unsigned read_sub_objects(const struct ini *ini, struct object *object, uint32_t flags)
{
    unsigned count = 0;
    for (const struct section *section = ini_section_from(ini, SECTION_SUB, object->index, 0);
         is_sub_of(ini, section, object->index); section++) {
        read_sub_object(ini, section, object, flags);
        count += section->sub != SUB_STRUCTURE;
    }
    return count;
}

static void read_parent(const struct description *description, struct object *object)
{
    struct eds_file *file = description->ini->file;
    bar_keys(description, BARRED_FROM_PARENT, "an ARRAY or RECORD");
    const uint32_t flags = (uint32_t)number(description, KEY_FLAGS, UINT32_MAX).integer;
    const unsigned count = read_sub_objects(description->ini, object, flags);
    const struct value declared = number(description, KEY_SUB_NUMBER, UINT8_MAX);
    file_apply(file, EDS_RULE_SUB_OBJECTS);
    if (require(description, KEY_SUB_NUMBER) && declared.kind == VALUE_INTEGER && declared.integer != count) {
        file_note(file, EDS_RULE_SUB_OBJECTS, SEVERITY_FAIL, at_object(object, declared.line),
                  "SubNumber is %u, but %u sub-object%s described, counting sub-index 0", (unsigned)declared.integer,
                  count, count == 1 ? " is" : "s are");
    }
}

static void read_compact(const struct description *description, struct object *object, uint8_t count)
{
    struct entry model = {.index = object->index, .lines.section = description->fields[KEY_COMPACT].line};
    bar_keys(description, BARRED_FROM_COMPACT, "a compact array");
    fill_entry(description, &model, false);
    ini_expand_compact_object(description->ini, object, &model, count);
    if (read_sub_objects(description->ini, object, model.flags) > 0) {
        file_note(description->ini->file, EDS_RULE_COMPACT, SEVERITY_FAIL, at_object(object, model.lines.section),
                  "CompactSubObj replaces the sub-object sections, but the object has such sections too");
    }
}

static void read_variable(struct description *description, struct object *object)
{
    const bool is_domain = object->code == OBJECT_DOMAIN;
    description->place.has_sub = true;
    bar_keys(description, is_domain ? BARRED_FROM_DOMAIN : BARRED_FROM_VARIABLE, is_domain ? "a DOMAIN" : "a VAR");
    fill_entry(description, file_add_entry(description->ini->file, object, 0, object->name, object->line), is_domain);
}

/* Where ObjectType contradicts the rest of the description, the rest wins, so that no entry is lost. */
static uint8_t settle_code(const struct description *description, uint8_t code, bool has_subs)
{
    struct eds_file *file = description->ini->file;
    const struct eds_place place = moved_to(description->place, description->fields[KEY_OBJECT_TYPE].line);
    const bool like_variable = !has_subs && description->fields[KEY_DATA_TYPE].text != NULL &&
                               description->fields[KEY_SUB_NUMBER].text == NULL;
    if (has_subs && !object_code_has_subs(code)) {
        if (require(description, KEY_OBJECT_TYPE) && code != 0) {
            file_note(file, EDS_RULE_SUB_OBJECTS, SEVERITY_FAIL, place,
                      "ObjectType says %s, but the object has sub-objects", object_code_name(code));
        }
        return OBJECT_RECORD;
    }
    if (like_variable && object_code_has_subs(code)) {
        file_note(file, EDS_RULE_SUB_OBJECTS, SEVERITY_FAIL, place,
                  "ObjectType says %s, but the section describes a VAR and there are no sub-objects",
                  object_code_name(code));
        return OBJECT_VAR;
    }
    return code != 0 ? code : OBJECT_VAR;
}

static void read_object(const struct ini *ini, const struct section *section)
{
    struct description description;
    const bool has_sections = is_sub_of(ini, ini_section_from(ini, SECTION_SUB, section->index, 0), section->index);
    describe(&description, ini, section, false);
    const uint8_t compact = (uint8_t)number(&description, KEY_COMPACT, HIGHEST_COMPACT_SUB).integer;
    const struct field type = description.fields[KEY_OBJECT_TYPE];
    const uint8_t stated = field_object_code(ini->file, description.place, type);
    const uint8_t code = settle_code(&description, stated, has_sections || compact > 0);
    struct object *object =
        dictionary_add_object(ini->file->dictionary, section->index, code, required_name(&description));
    object->line = section->line;
    if (code == stated || (code == OBJECT_VAR && type.text == NULL)) { /* else the code is a guess */
        object->code_line = type.line != 0 ? type.line : section->line;
    }
    if (compact > 0) {
        read_compact(&description, object, compact);
    } else if (object_code_has_subs(code)) {
        read_parent(&description, object);
    } else {
        read_variable(&description, object);
    }
}

static void adopt_orphans(const struct ini *ini, const struct section *first)
{
    struct object *object = dictionary_add_object(ini->file->dictionary, first->index, OBJECT_RECORD, "");
    object->line = first->line;
    file_note(ini->file, EDS_RULE_SUB_OBJECTS, SEVERITY_FAIL, at_object(object, first->line),
              "[%.60s] belongs to the section [%04X], which is missing", first->name, first->index);
    read_sub_objects(ini, object, 0);
}

void ini_read_objects(const struct ini *ini)
{
    for (size_t i = 0; i < ini->section_count && !ini->file->refused; i++) {
        const struct section *section = &ini->sections[i];
        if (section->kind == SECTION_OBJECT) {
            read_object(ini, section);
        } else if (section->kind == SECTION_SUB && dictionary_object(ini->file->dictionary, section->index) == NULL) {
            adopt_orphans(ini, section);
        }
    }
}
