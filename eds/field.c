#include "eds/field.h"

#include "canopen/frame.h"
#include "eds/number.h"
#include "support/encoding.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum {
    NODE_ID_UNCONFIGURED = 255,
};

const char *field_word(struct eds_file *file, struct eds_place place, struct field field)
{
    if (field.text == NULL || file_is_xml(file)) {
        return field.text;
    }
    size_t length = strcspn(field.text, ";#");
    const char *slashes = strstr(field.text, "//");
    if (slashes != NULL && (size_t)(slashes - field.text) < length) {
        length = (size_t)(slashes - field.text);
    }
    if (field.text[length] == '\0') {
        return field.text;
    }
    file_note(file, EDS_RULE_SYNTAX, SEVERITY_WARN_ONCE, moved_to(place, field.line),
              "a comment follows the value; other tools read it as part of the value");
    while (length > 0 && isspace((unsigned char)field.text[length - 1])) {
        length--;
    }
    return length > 0 ? arena_copy(&file->arena, field.text, length) : NULL;
}

static struct value bytes_value(struct eds_file *file, enum value_kind kind, const char *bytes, size_t size)
{
    return (struct value){.kind = kind, .bytes = arena_copy(&file->dictionary->arena, bytes, size), .size = size};
}

static struct value invalid_value(struct eds_file *file, struct field field)
{
    return bytes_value(file, VALUE_INVALID, field.text, strlen(field.text));
}

static struct value reject(struct eds_file *file, struct eds_place place, struct field field, const char *reason)
{
    file_note(file, EDS_RULE_VALUES, SEVERITY_FAIL, place, "%s is " QUOTED ", %s", field.name, field.text, reason);
    return invalid_value(file, field);
}

/* "1A4" or "01A4h" */
static bool lacks_hex_prefix(const char *text)
{
    const char *end = text + strspn(text, HEX_DIGITS);
    return end > text && (*end == '\0' || (tolower((unsigned char)*end) == 'h' && end[1] == '\0'));
}

static struct value integer_value(struct eds_file *file, struct eds_place place, struct field field, uint16_t type)
{
    struct value value = {0};
    switch (number_parse_integer(field.text, type, &value)) {
    case NUMBER_NODE_LAST:
        file_note(file, EDS_RULE_VALUES, SEVERITY_WARN_ONCE, place,
                  "%s is " QUOTED "; other tools understand a formula only if $NODEID comes first", field.name,
                  field.text);
        return value;
    case NUMBER_VALID:
        return value;
    case NUMBER_BAD_OCTAL:
        return reject(file, place, field, "which is not a valid number: a leading 0 makes it octal");
    case NUMBER_OUT_OF_RANGE:
        return reject(file, place, field,
                      label_format("but the range of %s is %s to %s", datatype_label(type).text,
                                   integer_label(type, integer_minimum(type)).text,
                                   integer_label(type, integer_maximum(type)).text)
                          .text);
    default:
        return reject(file, place, field,
                      label_format("which is not a valid %s value%s", datatype_label(type).text,
                                   lacks_hex_prefix(field.text) ? "; hexadecimal starts with 0x" : "")
                          .text);
    }
}

static struct value real_value(struct eds_file *file, struct eds_place place, struct field field, uint16_t type)
{
    struct value value = {0};
    const enum number_status status = number_parse_real(field.text, type, &value);
    if (status == NUMBER_VALID) {
        return value;
    }
    return reject(file, place, field,
                  status == NUMBER_OUT_OF_RANGE
                      ? label_format("which is too large for %s", datatype_label(type).text).text
                      : "which is neither a decimal number with a point nor a bit pattern with 0x");
}

static struct value octets_value(struct eds_file *file, struct eds_place place, struct field field)
{
    const bool prefixed = field.text[0] == '0' && tolower((unsigned char)field.text[1]) == 'x';
    const char *digits = field.text + (prefixed ? 2 : 0);
    struct text octets = {0};
    struct value value = {0};
    if (strcmp(digits, "0") == 0) {
        file_note(file, EDS_RULE_VALUES, SEVERITY_WARN_ONCE, place,
                  "%s is a single 0, but this type takes pairs of hexadecimal digits; it was read as empty",
                  field.name);
    } else if (!number_parse_octets(digits, &octets)) {
        value = reject(file, place, field, "but this type takes pairs of hexadecimal digits");
    } else {
        value = bytes_value(file, VALUE_BYTES, octets.data, octets.length);
        if (strlen(field.text) != 2 * octets.length && !(prefixed && file_is_xml(file))) {
            file_note(file, EDS_RULE_VALUES, SEVERITY_WARN_ONCE, place,
                      "%s is " QUOTED "; write bytes without spaces and without 0x", field.name, field.text);
        }
    }
    text_free(&octets);
    return value;
}

static struct value unicode_value(struct eds_file *file, struct field field)
{
    struct text units = {0};
    const struct value value = encoding_convert(&units, "UTF-16LE", "UTF-8", field.text, strlen(field.text))
                                   ? bytes_value(file, VALUE_BYTES, units.data, units.length)
                                   : invalid_value(file, field);
    text_free(&units);
    return value;
}

/* CiA 306 gives the two time types no notation, so none can be wrong. */
static struct value time_value(struct eds_file *file, struct eds_place place, struct field field, uint16_t type)
{
    struct value value = {0};
    if (number_parse_integer(field.text, type, &value) == NUMBER_VALID) {
        return value;
    }
    file_note(file, EDS_RULE_VALUES, SEVERITY_WARN_ONCE, place, "%s is " QUOTED "; only a number can be read as a %s",
              field.name, field.text, datatype_label(type).text);
    return invalid_value(file, field);
}

static struct value typed_value(struct eds_file *file, struct eds_place place, struct field field, uint16_t type)
{
    if (type == TYPE_UNICODE_STRING) {
        return unicode_value(file, field);
    }
    if (type == TYPE_TIME_OF_DAY || type == TYPE_TIME_DIFFERENCE) {
        return time_value(file, place, field, type);
    }
    if (type == TYPE_BOOLEAN && file_is_xml(file) &&
        (strcasecmp(field.text, "true") == 0 || strcasecmp(field.text, "false") == 0)) {
        return value_of_integer(strcasecmp(field.text, "true") == 0);
    }
    switch (datatype_of(type)->class) {
    case CLASS_UNSIGNED:
    case CLASS_SIGNED:
        return integer_value(file, place, field, type);
    case CLASS_REAL:
        return real_value(file, place, field, type);
    case CLASS_TEXT:
        return bytes_value(file, VALUE_BYTES, field.text, strlen(field.text));
    case CLASS_BYTES:
        return octets_value(file, place, field);
    default:
        return invalid_value(file, field); /* the fault is the type's, and is reported there */
    }
}

struct value field_value(struct eds_file *file, struct eds_place place, struct field field, uint16_t type)
{
    if (type != TYPE_VISIBLE_STRING && type != TYPE_UNICODE_STRING && datatype_of(type)->class != CLASS_UNKNOWN) {
        field.text = field_word(file, place, field);
    }
    if (field.text == NULL || !file_count_bytes(file, field.line, strlen(field.text))) {
        return (struct value){0};
    }
    file_apply(file, EDS_RULE_VALUES);
    struct value value = typed_value(file, moved_to(place, field.line), field, type);
    value.line = field.line;
    return value;
}

struct value field_number(struct eds_file *file, struct eds_place place, struct field field, uint32_t maximum)
{
    struct value value = {0};
    field.text = field_word(file, place, field);
    if (field.text == NULL) {
        return value;
    }
    file_apply(file, EDS_RULE_VALUES);
    place.line = field.line;
    while (file_is_xml(file) && field.text[0] == '0' && isdigit((unsigned char)field.text[1])) {
        field.text++; /* XML's own integers know no octal */
    }
    const enum number_status status = number_parse_integer(field.text, TYPE_UNSIGNED32, &value);
    if (status == NUMBER_BAD_OCTAL) {
        value = integer_value(file, place, field, TYPE_UNSIGNED32);
    } else if (status != NUMBER_VALID || value.plus_node || value.integer > maximum) {
        value = reject(file, place, field,
                       maximum == 1 ? "but must be 0 or 1"
                                    : label_format("but must be a number from 0 to %u", maximum).text);
    }
    value.line = field.line;
    return value;
}

enum access field_access(struct eds_file *file, struct eds_place place, struct field field)
{
    field.text = field_word(file, place, field);
    const enum access access = field.text != NULL ? access_by_name(field.text) : ACCESS_UNKNOWN;
    if (field.text != NULL && access == ACCESS_UNKNOWN) {
        reject(file, moved_to(place, field.line), field, "but must be ro, wo, rw, rwr, rww or const");
    }
    return access;
}

uint8_t field_object_code(struct eds_file *file, struct eds_place place, struct field field)
{
    const struct value code = field_number(file, place, field, UINT8_MAX);
    if (code.kind != VALUE_INTEGER) {
        return 0;
    }
    if (code.integer != OBJECT_DOMAIN && (code.integer < OBJECT_DEFTYPE || code.integer > OBJECT_RECORD)) {
        reject(file, moved_to(place, field.line), field,
               "but must be 2 (DOMAIN), 5 (DEFTYPE), 6 (DEFSTRUCT), 7 (VAR), 8 (ARRAY) or 9 (RECORD)");
        return 0;
    }
    return (uint8_t)code.integer;
}

uint8_t field_node(struct eds_file *file, struct field field)
{
    const struct value node = field_number(file, at_line(0), field, UINT8_MAX);
    if (node.kind != VALUE_INTEGER || node.integer == NODE_ID_UNCONFIGURED) {
        return 0;
    }
    if (node.integer == 0) {
        file_note(file, EDS_RULE_VALUES, SEVERITY_WARN, at_line(field.line),
                  "%s is 0, which is not a node-ID; it was read as not yet chosen", field.name);
    } else if (node.integer > NODE_ID_MAX) {
        reject(file, at_line(field.line), field, "but a node-ID is 1 to 127");
        return 0;
    }
    return (uint8_t)node.integer;
}

static struct value limit_value(struct eds_file *file, const struct entry *entry, struct field field)
{
    const enum datatype_class class = datatype_of(entry->type)->class;
    if (field.text != NULL && (class == CLASS_TEXT || class == CLASS_BYTES)) {
        file_note(file, EDS_RULE_VALUES, SEVERITY_WARN_ONCE, at_entry(entry, field.line),
                  "%s has no meaning for the type %s and was ignored", field.name, datatype_label(entry->type).text);
        return (struct value){0};
    }
    return field_value(file, at_entry(entry, 0), field, entry->type);
}

void field_fill_entry(struct eds_file *file, struct entry *entry, const struct entry_fields *fields)
{
    const struct eds_place place = at_entry(entry, fields->flags.line);
    entry->low = limit_value(file, entry, fields->low);
    entry->high = limit_value(file, entry, fields->high);
    entry->initial = field_value(file, place, fields->initial, entry->type);
    entry->configured = field_value(file, place, fields->configured, entry->type);
    entry->flags |= (uint32_t)field_number(file, place, fields->flags, UINT32_MAX).integer;
    if (fields->flags.text != NULL && (entry->flags & ~(uint32_t)(ENTRY_REFUSE_READ | ENTRY_REFUSE_WRITE)) != 0) {
        file_note(file, EDS_RULE_VALUES, SEVERITY_WARN_ONCE, place,
                  "%s sets reserved bits; only 0 and 1 have a meaning", fields->flags.name);
    }
}
