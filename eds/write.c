#include "eds/eds.h"

#include "canopen/frame.h"
#include "canopen/pdo.h"
#include "eds/file.h"
#include "support/encoding.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    FEWEST_REAL_DIGITS = 6,
    MOST_REAL_DIGITS = 17,
};

/* The fewest digits that read back as the same number; the bit pattern for what has no digits. */
static void append_real(struct text *text, const struct value *value, uint16_t type)
{
    if (!isfinite(value->real)) {
        uint8_t bytes[sizeof(double)];
        const size_t size = value_encode(value, type, 0, bytes, sizeof bytes);
        text_format(text, "0x%" PRIX64, get_le(bytes, size));
        return;
    }
    struct label label = {""};
    for (int digits = FEWEST_REAL_DIGITS; digits <= MOST_REAL_DIGITS; digits++) {
        label = label_format("%.*g", digits, value->real);
        if (type == TYPE_REAL32 ? strtof(label.text, NULL) == (float)value->real
                                : strtod(label.text, NULL) == value->real) {
            break;
        }
    }
    text_append(text, label.text);
}

static void append_bytes(struct text *text, const struct value *value, uint16_t type)
{
    const char *bytes = (const char *)value->bytes;
    if (value->size == 0) {
        return;
    }
    if (value->kind == VALUE_INVALID || type == TYPE_VISIBLE_STRING) {
        text_append_bytes(text, bytes, strnlen(bytes, value->size));
    } else if (type == TYPE_UNICODE_STRING) {
        encoding_convert(text, "UTF-8", "UTF-16LE", bytes, value->size);
    } else {
        for (size_t i = 0; i < value->size; i++) {
            text_format(text, "%02X", value->bytes[i]);
        }
    }
}

void eds_append_value(struct text *text, const struct value *value, uint16_t type, uint8_t node)
{
    if (value->kind == VALUE_INTEGER && value->plus_node && node == 0) {
        /* A formula has no minus, so a negative term goes as its bit pattern. */
        const uint64_t mask = UINT64_MAX >> (64 - 8 * (datatype_size(type) > 0 ? datatype_size(type) : 8));
        text_format(text, "$NODEID+0x%" PRIX64, (uint64_t)value->integer & mask);
    } else if (value->kind == VALUE_INTEGER) {
        text_append(text, integer_label(type, value_integer(value, node)).text);
    } else if (value->kind == VALUE_REAL) {
        append_real(text, value, type);
    } else if (value->kind != VALUE_ABSENT) {
        append_bytes(text, value, type);
    }
}

/* A line break or control code in a name would corrupt the file, or the terminal that shows it. */
static void write_string(FILE *stream, const char *key, const char *string)
{
    struct text text = {0};
    text_append_printable(&text, string != NULL ? string : "", string != NULL ? strlen(string) : 0);
    fprintf(stream, "%s=%s\n", key, text_string(&text));
    text_free(&text);
}

static void write_value(FILE *stream, const char *key, const struct entry *entry, const struct value *value)
{
    struct text text = {0};
    const bool is_bit_field = index_is_communication(entry->index) && entry->type == TYPE_UNSIGNED32;
    if (value->kind == VALUE_INTEGER && !value->plus_node && is_bit_field) {
        text_format(&text, "0x%08" PRIX32, (uint32_t)value->integer);
    } else {
        eds_append_value(&text, value, entry->type, 0);
    }
    if (text.length > 0) {
        write_string(stream, key, text.data);
    }
    text_free(&text);
}

static void write_entry(FILE *stream, const struct entry *entry, const char *name, uint8_t code)
{
    write_string(stream, "ParameterName", name);
    fprintf(stream, "ObjectType=0x%X\nDataType=0x%04X\n", code, entry->type);
    if (entry->access != ACCESS_UNKNOWN) {
        fprintf(stream, "AccessType=%s\n", access_name(entry->access));
    }
    write_value(stream, "LowLimit", entry, &entry->low);
    write_value(stream, "HighLimit", entry, &entry->high);
    write_value(stream, "DefaultValue", entry, &entry->initial);
    write_value(stream, "ParameterValue", entry, &entry->configured);
    if (code != OBJECT_DOMAIN || entry->mappable) {
        fprintf(stream, "PDOMapping=%d\n", entry->mappable);
    }
    if (entry->flags != 0) {
        fprintf(stream, "ObjFlags=0x%" PRIX32 "\n", entry->flags);
    }
}

static void write_object(FILE *stream, const struct object *object)
{
    fprintf(stream, "\n[%04X]\n", object->index);
    if (!object_code_has_subs(object->code) && object->entry_count > 0) {
        write_entry(stream, object->entries[0], object->name, object->code);
        return;
    }
    const bool has_structure_sub =
        object->entry_count > 0 && object->entries[object->entry_count - 1]->sub == SUB_STRUCTURE;
    write_string(stream, "ParameterName", object->name);
    fprintf(stream, "ObjectType=0x%X\nSubNumber=%zu\n", object->code, object->entry_count - has_structure_sub);
    for (size_t i = 0; i < object->entry_count; i++) {
        fprintf(stream, "\n[%04Xsub%X]\n", object->index, object->entries[i]->sub);
        write_entry(stream, object->entries[i], object->entries[i]->name, OBJECT_VAR);
    }
}

static void write_list(FILE *stream, const struct dictionary *dictionary, enum object_list list)
{
    size_t count = 0;
    FOR_EACH_OBJECT (object, dictionary) {
        count += list_of_index(object->index) == list;
    }
    fprintf(stream, "\n[%s]\nSupportedObjects=%zu\n", list_name(list), count);
    count = 0;
    FOR_EACH_OBJECT (object, dictionary) {
        if (list_of_index(object->index) == list) {
            fprintf(stream, "%zu=0x%04X\n", ++count, object->index);
        }
    }
    FOR_EACH_OBJECT (object, dictionary) {
        if (list_of_index(object->index) == list) {
            write_object(stream, object);
        }
    }
}

/* SOURCE_DATE_EPOCH makes the output reproducible. */
static void write_file_info(FILE *stream, const struct dictionary *dictionary, const char *file_name)
{
    const char *epoch = getenv("SOURCE_DATE_EPOCH");
    const time_t now = epoch != NULL ? (time_t)strtoll(epoch, NULL, 10) : time(NULL);
    struct tm moment = {0};
    gmtime_r(&now, &moment);
    const struct label clock =
        label_format("%02d:%02d%s", (moment.tm_hour + 11) % 12 + 1, moment.tm_min, moment.tm_hour < 12 ? "AM" : "PM");
    const struct label date = label_format("%02d-%02d-%04d", moment.tm_mon + 1, moment.tm_mday, moment.tm_year + 1900);
    fputs("[FileInfo]\n", stream);
    write_string(stream, "FileName", file_name);
    fputs("FileVersion=1\nFileRevision=0\nEDSVersion=4.0\n", stream);
    write_string(stream, "Description", dictionary->info.description);
    fprintf(stream, "CreationTime=%s\nCreationDate=%s\nCreatedBy=cia420\n", clock.text, date.text);
    fprintf(stream, "ModificationTime=%s\nModificationDate=%s\nModifiedBy=cia420\n", clock.text, date.text);
}

static uint32_t stated_or(const struct value *stated, int64_t derived)
{
    return (uint32_t)(stated->kind == VALUE_INTEGER ? stated->integer : derived);
}

static void write_identity_number(FILE *stream, const char *key, const struct dictionary *dictionary,
                                  const struct value *stated, uint8_t sub)
{
    int64_t number = 0;
    dictionary_integer(dictionary, OD_IDENTITY, sub, 0, &number);
    fprintf(stream, "%s=0x%08" PRIX32 "\n", key, stated_or(stated, number));
}

/* What `info` leaves open is taken from the objects. */
static void write_pdo_features(FILE *stream, const struct dictionary *dictionary)
{
    const struct device_info *info = &dictionary->info;
    int64_t counts[2] = {0};
    bool remappable = false;
    FOR_EACH_OBJECT (object, dictionary) {
        counts[index_is_tpdo(object->index)] += index_is_pdo_communication(object->index);
        for (size_t i = 0; i < object->entry_count && index_is_pdo_mapping(object->index); i++) {
            remappable |= access_writable(object->entries[i]->access);
        }
    }
    fprintf(stream, "Granularity=%" PRIu32 "\n", stated_or(&info->granularity, remappable ? USUAL_GRANULARITY : 0));
    fprintf(stream, "DynamicChannelsSupported=0\nGroupMessaging=%" PRIu32 "\n", stated_or(&info->group_messaging, 0));
    fprintf(stream, "NrOfRXPDO=%" PRIu32 "\n", stated_or(&info->rpdo_count, counts[false]));
    fprintf(stream, "NrOfTXPDO=%" PRIu32 "\n", stated_or(&info->tpdo_count, counts[true]));
}

static void write_device_info(FILE *stream, const struct dictionary *dictionary)
{
    const struct device_info *info = &dictionary->info;
    fputs("\n[DeviceInfo]\n", stream);
    write_string(stream, "VendorName", info->vendor_name);
    write_identity_number(stream, "VendorNumber", dictionary, &info->vendor_number, IDENTITY_VENDOR);
    write_string(stream, "ProductName", info->product_name);
    write_identity_number(stream, "ProductNumber", dictionary, &info->product_number, IDENTITY_PRODUCT);
    write_identity_number(stream, "RevisionNumber", dictionary, &info->revision_number, IDENTITY_REVISION);
    write_string(stream, "OrderCode", info->order_code);
    for (unsigned bit = 0; bit < BIT_RATE_COUNT; bit++) {
        fprintf(stream, "BaudRate_%u=%d\n", bit_rates[bit], info->bit_rates >> bit & 1);
    }
    fprintf(stream, "SimpleBootUpMaster=%d\n", (info->services & SERVICE_BOOT_UP_MASTER) != 0);
    fprintf(stream, "SimpleBootUpSlave=%d\n", (info->services & SERVICE_BOOT_UP_SLAVE) != 0);
    write_pdo_features(stream, dictionary);
    fprintf(stream, "LSS_Supported=%d\n", (info->services & SERVICE_LSS) != 0);
}

void eds_write(const struct dictionary *dictionary, const char *file_name, FILE *stream)
{
    write_file_info(stream, dictionary, file_name);
    write_device_info(stream, dictionary);
    fputs("\n[DummyUsage]\n", stream);
    for (unsigned type = TYPE_BOOLEAN; type <= PDO_LAST_DUMMY; type++) {
        fprintf(stream, "Dummy%04X=%d\n", type, dictionary->info.dummies >> type & 1);
    }
    for (enum object_list list = LIST_MANDATORY; list < LIST_COUNT; list++) {
        write_list(stream, dictionary, list);
    }
    /* Last, so that a file that was cut off anywhere does not pass for a DCF. */
    if (dictionary->info.node != 0) {
        fprintf(stream, "\n[DeviceComissioning]\nNodeID=%u\n", dictionary->info.node);
    }
}
