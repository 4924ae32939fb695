/* What CompactSubObj and CompactPDO imply. */
#include "eds/ini/reader.h"

#include "canopen/frame.h"
#include "canopen/pdo.h"

#include <stdlib.h>

static struct entry *imply(struct eds_file *file, struct object *object, uint8_t sub, const char *name, uint16_t type,
                           uint32_t line)
{
    struct entry *entry = file_add_entry(file, object, sub, name, line);
    entry->type = type;
    entry->access = ACCESS_RW;
    entry->implied = true;
    return entry;
}

static void imply_sub_zero(struct eds_file *file, struct object *object, uint8_t highest, uint32_t line)
{
    struct entry *entry = imply(file, object, 0, "NrOfObjects", TYPE_UNSIGNED8, line);
    entry->access = ACCESS_RO;
    entry->initial = value_of_integer(highest);
    entry->initial.line = line;
}

void ini_expand_compact_object(const struct ini *ini, struct object *object, const struct entry *model, uint8_t count)
{
    struct text name = {0};
    file_apply(ini->file, EDS_RULE_COMPACT);
    imply_sub_zero(ini->file, object, count, model->lines.section);
    for (unsigned sub = 1; sub <= count; sub++) {
        text_clear(&name);
        text_format(&name, "%s%u", object->name, sub);
        struct entry *entry = file_add_entry(ini->file, object, (uint8_t)sub, name.data, model->lines.section);
        const char *stored_name = entry->name;
        file_count_bytes(ini->file, model->lines.section, model->initial.size + model->configured.size);
        *entry = *model;
        entry->sub = (uint8_t)sub;
        entry->name = stored_name;
        entry->implied = true;
    }
    text_free(&name);
}

static void apply_item(struct eds_file *file, const struct section *section, struct ini_item item)
{
    struct entry *entry =
        item.number <= UINT8_MAX ? dictionary_entry(file->dictionary, section->index, (uint8_t)item.number) : NULL;
    if (entry == NULL) {
        file_note(file, EDS_RULE_COMPACT, SEVERITY_FAIL, moved_to(ini_section_place(section), item.field.line),
                  "[%.60s] names sub-index %u, which the object does not have", section->name, item.number);
    } else if (section->kind == SECTION_NAMES && item.field.text != NULL) {
        entry->name = arena_string(&file->dictionary->arena, item.field.text);
    } else if (section->kind == SECTION_VALUES) {
        item.field.name = "the value";
        entry->configured = field_value(file, at_entry(entry, 0), item.field, entry->type);
    }
}

static void read_compact_list(const struct ini *ini, const struct section *section)
{
    struct eds_file *file = ini->file;
    const struct eds_place place = ini_section_place(section);
    file_apply(file, EDS_RULE_COMPACT);
    if (dictionary_object(file->dictionary, section->index) == NULL) {
        file_note(file, EDS_RULE_COMPACT, SEVERITY_FAIL, place,
                  "[%.60s] belongs to the section [%04X], which is missing", section->name, section->index);
        return;
    }
    const struct ini_item_list list = ini_collect_items(ini, section, "NrOfEntries", "");
    if (list.declared.kind == VALUE_INTEGER && (size_t)list.declared.integer != list.count) {
        file_note(file, EDS_RULE_COMPACT, SEVERITY_FAIL, moved_to(place, list.declared.line),
                  "NrOfEntries is %u, but [%.60s] has %zu", (unsigned)list.declared.integer, section->name, list.count);
    }
    for (size_t i = 0; i < list.count; i++) {
        apply_item(file, section, list.items[i]);
    }
    free(list.items);
}

void ini_read_compact_lists(const struct ini *ini)
{
    for (size_t i = 0; i < ini->section_count && !ini->file->refused; i++) {
        const enum section_kind kind = ini->sections[i].kind;
        if (kind == SECTION_NAMES || kind == SECTION_VALUES || kind == SECTION_DENOTATIONS) {
            read_compact_list(ini, &ini->sections[i]);
        }
    }
}

static struct object *imply_record(const struct ini *ini, uint16_t index, const char *kind)
{
    struct object *object = dictionary_add_object(ini->file->dictionary, index, OBJECT_RECORD,
                                                  label_format("%s %s parameter", pdo_name(index).text, kind).text);
    object->line = ini->compact_pdo.line;
    return object;
}

static struct value predefined_cob_id(uint16_t index)
{
    const unsigned position = index % MOST_PDOS;
    if (position >= PREDEFINED_PDOS) {
        return value_of_integer(COB_ID_INVALID);
    }
    struct value value = value_of_integer((index_is_tpdo(index) ? ID_TPDO1 : ID_RPDO1) + position * ID_PDO_STEP);
    value.plus_node = true;
    return value;
}

static void imply_communication(const struct ini *ini, uint16_t index)
{
    static const struct {
        const char *name;
        uint16_t type;
    } subs[] = {
        {"COB-ID", TYPE_UNSIGNED32},  {"Transmission type", TYPE_UNSIGNED8}, {"Inhibit time", TYPE_UNSIGNED16},
        {"Reserved", TYPE_UNSIGNED8}, {"Event timer", TYPE_UNSIGNED16},      {"SYNC start value", TYPE_UNSIGNED8},
    };
    struct object *object = imply_record(ini, index, "communication");
    uint8_t highest = 0;
    for (size_t i = 0; i < COUNT_OF(subs); i++) {
        const uint8_t sub = (uint8_t)(i + 1);
        if ((ini->compact_pdo.integer >> i & 1) == 0 || (sub == PDO_SUB_SYNC_START && !index_is_tpdo(index))) {
            continue;
        }
        struct entry *entry = imply(ini->file, object, sub, subs[i].name, subs[i].type, object->line);
        if (sub == PDO_SUB_COB_ID) {
            entry->initial = predefined_cob_id(index);
        }
        highest = sub;
    }
    imply_sub_zero(ini->file, object, highest, object->line);
}

static void imply_mapping(const struct ini *ini, uint16_t index)
{
    const int64_t granularity = ini->file->dictionary->info.granularity.integer;
    struct object *object = imply_record(ini, index, "mapping");
    imply(ini->file, object, 0, "Number of mapped objects", TYPE_UNSIGNED8, object->line);
    for (int64_t sub = 1; sub <= PDO_MAX_BITS / (granularity > 0 ? granularity : USUAL_GRANULARITY); sub++) {
        imply(ini->file, object, (uint8_t)sub, label_format("Mapped object %d", (int)sub).text, TYPE_UNSIGNED32,
              object->line);
    }
    for (size_t i = 0; i < object->entry_count && granularity == 0; i++) { /* which says that mappings are fixed */
        object->entries[i]->access = ACCESS_RO;
    }
}

/* The PDOs that are counted but not described take the lowest free indices. */
static void imply_pdos(const struct ini *ini, uint16_t first, int64_t count)
{
    const struct dictionary *dictionary = ini->file->dictionary;
    const uint16_t end = (uint16_t)(first + MOST_PDOS);
    for (uint16_t index = first; index < end; index++) {
        count -= dictionary_object(dictionary, index) != NULL;
    }
    for (uint16_t index = first; index < end && count > 0; index++) {
        if (dictionary_object(dictionary, index) == NULL) {
            imply_communication(ini, index);
            if (dictionary_object(dictionary, pdo_mapping_index(index)) == NULL) {
                imply_mapping(ini, pdo_mapping_index(index));
            }
            count--;
        }
    }
}

void ini_expand_compact_pdos(const struct ini *ini)
{
    const struct device_info *info = &ini->file->dictionary->info;
    if (ini->compact_pdo.integer == 0) {
        return;
    }
    file_apply(ini->file, EDS_RULE_COMPACT);
    if (info->rpdo_count.integer == 0 && info->tpdo_count.integer == 0) {
        file_note(ini->file, EDS_RULE_COMPACT, SEVERITY_WARN, at_line(ini->compact_pdo.line),
                  "CompactPDO is set, but NrOfRXPDO and NrOfTXPDO are 0");
    }
    imply_pdos(ini, OD_RPDO_COMMUNICATION, info->rpdo_count.integer);
    imply_pdos(ini, OD_TPDO_COMMUNICATION, info->tpdo_count.integer);
}
