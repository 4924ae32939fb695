#include "eds/ini/reader.h"

#include <stdlib.h>
#include <strings.h>

static bool has_section_named(const struct ini *ini, const char *name)
{
    for (size_t i = 0; i < ini->section_count; i++) {
        if (strcasecmp(ini->sections[i].name, name) == 0) {
            return true;
        }
    }
    return false;
}

static bool is_canopen(const struct ini *ini)
{
    for (size_t i = 0; i < ini->section_count; i++) {
        const struct section *section = &ini->sections[i];
        if (section->kind == SECTION_FILE_INFO || section->kind == SECTION_DEVICE_INFO ||
            section->kind == SECTION_LIST || (section->kind == SECTION_OBJECT && section->index >= OD_DEVICE_TYPE)) {
            return true;
        }
    }
    return false;
}

static bool accept_kind(const struct ini *ini)
{
    if (is_canopen(ini)) {
        return true;
    }
    if (has_section_named(ini, "File") || has_section_named(ini, "Device")) {
        return file_refuse(ini->file, 0,
                           "this is an EtherNet/IP or DeviceNet EDS, not a CANopen device description; ask the "
                           "manufacturer for the CANopen EDS");
    }
    return file_refuse(
        ini->file, 0,
        "this is not a CANopen device description: the file has no [FileInfo], [DeviceInfo] or object section");
}

void ini_read(struct eds_file *file)
{
    struct ini ini = {.file = file};
    ini_parse_lines(&ini);
    if (!file->refused && accept_kind(&ini)) {
        ini_sort_sections(&ini);
        ini_read_info(&ini);
        ini_read_objects(&ini);
        ini_read_compact_lists(&ini);
        ini_expand_compact_pdos(&ini);
        ini_read_lists(&ini);
    }
    free(ini.sections);
    free(ini.keys);
}
