/* The sections that describe the file and the device as a whole. */
#include "eds/ini/reader.h"

#include "canopen/pdo.h"
#include "eds/number.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

/* clang-format off */
enum file_key {
    FILE_NAME, FILE_VERSION, FILE_REVISION, FILE_DESCRIPTION, FILE_CREATION_TIME, FILE_CREATION_DATE, FILE_CREATED_BY,
    FILE_FIRST_OPTIONAL, FILE_MODIFICATION_TIME = FILE_FIRST_OPTIONAL, FILE_MODIFICATION_DATE, FILE_MODIFIED_BY,
    FILE_EDS_VERSION, FILE_LAST_EDS, FILE_KEY_COUNT,
};

static const char *const file_keys[FILE_KEY_COUNT] = {
    "FileName", "FileVersion", "FileRevision", "Description", "CreationTime", "CreationDate", "CreatedBy",
    "ModificationTime", "ModificationDate", "ModifiedBy",
    "EDSVersion", "LastEDS",
};

enum device_key {
    DEVICE_VENDOR_NAME, DEVICE_VENDOR_NUMBER, DEVICE_PRODUCT_NAME, DEVICE_PRODUCT_NUMBER, DEVICE_REVISION_NUMBER,
    DEVICE_ORDER_CODE, DEVICE_FIRST_BIT_RATE,
    DEVICE_BOOT_UP_MASTER = DEVICE_FIRST_BIT_RATE + BIT_RATE_COUNT, DEVICE_BOOT_UP_SLAVE, DEVICE_GRANULARITY,
    DEVICE_DYNAMIC_CHANNELS, DEVICE_GROUP_MESSAGING, DEVICE_RPDO_COUNT, DEVICE_TPDO_COUNT, DEVICE_LSS,
    DEVICE_FIRST_OPTIONAL, DEVICE_COMPACT_PDO = DEVICE_FIRST_OPTIONAL,
    DEVICE_FIRST_RESERVED, DEVICE_KEY_COUNT = DEVICE_FIRST_RESERVED + 6,
};

static const char *const device_keys[DEVICE_KEY_COUNT] = {
    "VendorName", "VendorNumber", "ProductName", "ProductNumber", "RevisionNumber",
    "OrderCode", "BaudRate_10", "BaudRate_20", "BaudRate_50", "BaudRate_125", "BaudRate_250", "BaudRate_500",
    "BaudRate_800", "BaudRate_1000",
    "SimpleBootUpMaster", "SimpleBootUpSlave", "Granularity",
    "DynamicChannelsSupported", "GroupMessaging", "NrOfRXPDO", "NrOfTXPDO", "LSS_Supported",
    "CompactPDO",
    "ProductVersion", "ProductRevision", "LMT_ManufacturerName", "LMT_ProductName", "ExtendedBootUpMaster",
    "ExtendedBootUpSlave",
};

enum commissioning_key {
    COMMISSIONING_NODE, COMMISSIONING_BIT_RATE, COMMISSIONING_NET, COMMISSIONING_SERIAL, COMMISSIONING_MANAGER,
};

static const char *const commissioning_keys[] = {
    "NodeID", "Baudrate", "NetNumber", "LSS_SerialNumber", "CANopenManager",
    "NodeName", "NetworkName", "NodeRefd", "NetRefd",
};

static const char *const dummy_keys[] = {
    "Dummy0001", "Dummy0002", "Dummy0003", "Dummy0004", "Dummy0005", "Dummy0006", "Dummy0007",
};
/* clang-format on */

enum {
    CURRENT_EDS_VERSION = 4,
};

static struct value number(const struct ini *ini, struct field field, uint32_t maximum)
{
    return field_number(ini->file, at_line(0), field, maximum);
}

static const char *string(const struct ini *ini, struct field field)
{
    return arena_string(&ini->file->dictionary->arena, field.text);
}

static const struct section *required_section(const struct ini *ini, enum section_kind kind, const char *name,
                                              enum severity severity)
{
    const struct section *section = ini_section(ini, kind, 0, 0);
    file_apply(ini->file, EDS_RULE_SECTIONS);
    if (section == NULL) {
        file_note(ini->file, EDS_RULE_SECTIONS, severity, at_line(1), "the section [%s] is missing", name);
    }
    return section;
}

/* Only a warning: CiA 306 calls these keys mandatory, yet its own example leaves some out. */
static void note_missing_keys(const struct ini *ini, const struct section *section, const struct field *fields,
                              size_t count)
{
    struct text names = {0};
    for (size_t i = 0; i < count; i++) {
        if (fields[i].line == 0) {
            text_format(&names, "%s%s", names.length > 0 ? ", " : "", fields[i].name);
        }
    }
    if (names.length > 0) {
        file_note(ini->file, EDS_RULE_KEYS, SEVERITY_WARN, at_line(section->line), "[%.60s] lacks %s", section->name,
                  names.data);
    }
    text_free(&names);
}

static void check_moment(const struct ini *ini, struct field field, bool is_date)
{
    struct tm moment = {0};
    const char *text = field_word(ini->file, at_line(0), field);
    const char *end = text != NULL ? strptime(text, is_date ? "%m-%d-%Y" : "%I:%M %p", &moment) : "";
    if (end == NULL || *end != '\0') {
        file_note(ini->file, EDS_RULE_VALUES, SEVERITY_WARN_ONCE, at_line(field.line),
                  "%s is " QUOTED ", but its format must be %s", field.name, text,
                  is_date ? "mm-dd-yyyy" : "hh:mmAM or hh:mmPM");
    }
}

static void check_version(const struct ini *ini, const struct section *section, struct field field)
{
    struct eds_file *file = ini->file;
    const char *text = field_word(file, at_line(0), field);
    file_apply(file, EDS_RULE_VERSION);
    if (text == NULL) {
        file_note(file, EDS_RULE_VERSION, SEVERITY_FAIL, at_line(field.line != 0 ? field.line : section->line),
                  "EDSVersion is missing, which means the obsolete 3.0; it must be 4.0");
        return;
    }
    const size_t digits = strspn(text, DECIMAL_DIGITS);
    if (digits == 0 || strtoul(text, NULL, 10) < CURRENT_EDS_VERSION) {
        file_note(file, EDS_RULE_VERSION, SEVERITY_FAIL, at_line(field.line),
                  "EDSVersion is " QUOTED "; it must be 4.0", text);
    } else if (strncmp(text, "4.", 2) != 0 || strlen(text) != 3 || strspn(text + 2, DECIMAL_DIGITS) != 1) {
        file_note(file, EDS_RULE_VERSION, SEVERITY_WARN, at_line(field.line),
                  "EDSVersion is " QUOTED "; the file was read as 4.0", text);
    }
}

static void read_file_info(const struct ini *ini)
{
    const struct section *section = required_section(ini, SECTION_FILE_INFO, "FileInfo", SEVERITY_FAIL);
    struct field fields[FILE_KEY_COUNT];
    if (section == NULL) {
        return;
    }
    ini_collect(ini, section, at_line(0), file_keys, FILE_KEY_COUNT, fields);
    note_missing_keys(ini, section, fields, FILE_FIRST_OPTIONAL);
    ini->file->dictionary->info.description = string(ini, fields[FILE_DESCRIPTION]);
    number(ini, fields[FILE_VERSION], UINT8_MAX);
    number(ini, fields[FILE_REVISION], UINT8_MAX);
    check_moment(ini, fields[FILE_CREATION_TIME], false);
    check_moment(ini, fields[FILE_CREATION_DATE], true);
    check_moment(ini, fields[FILE_MODIFICATION_TIME], false);
    check_moment(ini, fields[FILE_MODIFICATION_DATE], true);
    check_version(ini, section, fields[FILE_EDS_VERSION]);
}

static void read_service(const struct ini *ini, struct field field, enum device_service service)
{
    if (number(ini, field, 1).integer != 0) {
        ini->file->dictionary->info.services |= (uint8_t)service;
    }
}

static void read_features(struct ini *ini, const struct field *fields)
{
    struct device_info *info = &ini->file->dictionary->info;
    for (unsigned bit = 0; bit < BIT_RATE_COUNT; bit++) {
        info->bit_rates |= (uint8_t)(number(ini, fields[DEVICE_FIRST_BIT_RATE + bit], 1).integer << bit);
    }
    read_service(ini, fields[DEVICE_BOOT_UP_MASTER], SERVICE_BOOT_UP_MASTER);
    read_service(ini, fields[DEVICE_BOOT_UP_SLAVE], SERVICE_BOOT_UP_SLAVE);
    read_service(ini, fields[DEVICE_LSS], SERVICE_LSS);
    info->granularity = number(ini, fields[DEVICE_GRANULARITY], PDO_MAX_BITS);
    info->group_messaging = number(ini, fields[DEVICE_GROUP_MESSAGING], 1);
    info->rpdo_count = number(ini, fields[DEVICE_RPDO_COUNT], MOST_PDOS);
    info->tpdo_count = number(ini, fields[DEVICE_TPDO_COUNT], MOST_PDOS);
    ini->compact_pdo = number(ini, fields[DEVICE_COMPACT_PDO], UINT8_MAX);
    const struct section *channels = ini_section(ini, SECTION_DYNAMIC_CHANNELS, 0, 0);
    if (number(ini, fields[DEVICE_DYNAMIC_CHANNELS], UINT8_MAX).integer == 0 && channels != NULL) {
        file_note(ini->file, EDS_RULE_SECTIONS, SEVERITY_WARN, at_line(channels->line),
                  "[DynamicChannels] is given although DynamicChannelsSupported is 0");
    }
}

static void read_device_info(struct ini *ini)
{
    const struct section *section = required_section(ini, SECTION_DEVICE_INFO, "DeviceInfo", SEVERITY_FAIL);
    struct device_info *info = &ini->file->dictionary->info;
    struct field fields[DEVICE_KEY_COUNT];
    if (section == NULL) {
        return;
    }
    ini_collect(ini, section, at_line(0), device_keys, DEVICE_KEY_COUNT, fields);
    note_missing_keys(ini, section, fields, DEVICE_FIRST_OPTIONAL);
    info->vendor_name = string(ini, fields[DEVICE_VENDOR_NAME]);
    info->product_name = string(ini, fields[DEVICE_PRODUCT_NAME]);
    info->order_code = string(ini, fields[DEVICE_ORDER_CODE]);
    info->vendor_number = number(ini, fields[DEVICE_VENDOR_NUMBER], UINT32_MAX);
    info->product_number = number(ini, fields[DEVICE_PRODUCT_NUMBER], UINT32_MAX);
    info->revision_number = number(ini, fields[DEVICE_REVISION_NUMBER], UINT32_MAX);
    read_features(ini, fields);
    for (size_t key = DEVICE_FIRST_RESERVED; key < DEVICE_KEY_COUNT; key++) {
        if (fields[key].line != 0) {
            file_note(ini->file, EDS_RULE_KEYS, SEVERITY_WARN_ONCE, at_line(fields[key].line),
                      "the key %s is reserved since version 4.0", fields[key].name);
        }
    }
}

static void read_dummy_usage(const struct ini *ini)
{
    const struct section *section = required_section(ini, SECTION_DUMMY_USAGE, "DummyUsage", SEVERITY_WARN);
    struct field fields[COUNT_OF(dummy_keys)];
    if (section == NULL) {
        return;
    }
    ini_collect(ini, section, at_line(0), dummy_keys, COUNT_OF(fields), fields);
    for (unsigned i = 0; i < COUNT_OF(dummy_keys); i++) {
        ini->file->dictionary->info.dummies |= (uint8_t)(number(ini, fields[i], 1).integer << (i + 1));
    }
}

static void read_comments(const struct ini *ini)
{
    const struct section *section = ini_section(ini, SECTION_COMMENTS, 0, 0);
    if (section == NULL) {
        return;
    }
    const struct ini_item_list lines = ini_collect_items(ini, section, "Lines", "Line");
    if (lines.declared.kind == VALUE_INTEGER && (size_t)lines.declared.integer != lines.count) {
        file_note(ini->file, EDS_RULE_LISTS, SEVERITY_WARN, at_line(lines.declared.line),
                  "Lines is %u, but [Comments] has %zu", (unsigned)lines.declared.integer, lines.count);
    }
    free(lines.items);
}

static void read_commissioning(const struct ini *ini)
{
    const struct section *section = ini_section(ini, SECTION_COMMISSIONING, 0, 0);
    struct field fields[COUNT_OF(commissioning_keys)];
    if (section == NULL) {
        return;
    }
    ini->file->facts.format = EDS_FORMAT_DCF;
    ini_collect(ini, section, at_line(0), commissioning_keys, COUNT_OF(fields), fields);
    ini->file->dictionary->info.node = field_node(ini->file, fields[COMMISSIONING_NODE]);
    number(ini, fields[COMMISSIONING_BIT_RATE], UINT16_MAX);
    number(ini, fields[COMMISSIONING_NET], UINT32_MAX);
    number(ini, fields[COMMISSIONING_SERIAL], UINT32_MAX);
    number(ini, fields[COMMISSIONING_MANAGER], 1);
}

void ini_read_info(struct ini *ini)
{
    read_file_info(ini);
    read_device_info(ini);
    read_dummy_usage(ini);
    read_comments(ini);
    read_commissioning(ini);
}
