/* The object list of an XDD or XDC to the dictionary. Attributes win over the parameter that uniqueIDRef names. */
#include "eds/xml/reader.h"

#include "canopen/pdo.h"
#include "eds/number.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    LONGEST_TYPE_CHAIN = 8,
    MOST_CHILDREN = 256, /* of a parameter; with more, shared parameters would cost time by the square */
};

struct keyword {
    const char *name;
    unsigned meaning;
};

static const struct keyword iec_types[] = {
    {"BOOL", TYPE_BOOLEAN},           {"SINT", TYPE_INTEGER8},         {"INT", TYPE_INTEGER16},
    {"DINT", TYPE_INTEGER32},         {"LINT", TYPE_INTEGER64},        {"USINT", TYPE_UNSIGNED8},
    {"UINT", TYPE_UNSIGNED16},        {"UDINT", TYPE_UNSIGNED32},      {"ULINT", TYPE_UNSIGNED64},
    {"BYTE", TYPE_UNSIGNED8},         {"CHAR", TYPE_UNSIGNED8},        {"WORD", TYPE_UNSIGNED16},
    {"DWORD", TYPE_UNSIGNED32},       {"LWORD", TYPE_UNSIGNED64},      {"REAL", TYPE_REAL32},
    {"LREAL", TYPE_REAL64},           {"STRING", TYPE_VISIBLE_STRING}, {"WSTRING", TYPE_UNICODE_STRING},
    {"BITSTRING", TYPE_OCTET_STRING},
};

static const struct keyword parameter_accesses[] = {
    {"const", ACCESS_CONST},        {"read", ACCESS_RO},
    {"write", ACCESS_WO},           {"readWrite", ACCESS_RW},
    {"readWriteInput", ACCESS_RWR}, {"readWriteOutput", ACCESS_RWW},
    {"noAccess", ACCESS_UNKNOWN},
};

/* The meaning is the access that a plain rw takes from it, or ACCESS_UNKNOWN for "not mappable". */
static const struct keyword mappings[] = {
    {"no", ACCESS_UNKNOWN}, {"default", ACCESS_RW}, {"optional", ACCESS_RW}, {"TPDO", ACCESS_RWR}, {"RPDO", ACCESS_RWW},
};

static const struct keyword *find_keyword(const struct keyword *keywords, size_t count, const char *text)
{
    for (size_t i = 0; i < count; i++) {
        if (strcasecmp(keywords[i].name, text) == 0) {
            return &keywords[i];
        }
    }
    return NULL;
}

static struct field required(struct eds_file *file, struct eds_place place, const xmlNode *element, const char *name)
{
    const struct field field = xml_attribute(file, element, name);
    file_apply(file, EDS_RULE_KEYS);
    if (field.text == NULL) {
        file_note(file, EDS_RULE_KEYS, SEVERITY_FAIL, moved_to(place, xml_line(element)),
                  "<%.60s> lacks the attribute %s", (const char *)element->name, name);
    }
    return field;
}

/* Indices and data types are hexadecimal without 0x. -1 if the field is missing or wrong. */
static long hex_number(struct eds_file *file, struct eds_place place, struct field field, unsigned long maximum)
{
    if (field.text == NULL) {
        return -1;
    }
    const char *digits = field.text + (strncasecmp(field.text, "0x", 2) == 0 ? 2 : 0);
    const unsigned long number = strtoul(digits, NULL, 16);
    if (digits[0] == '\0' || digits[strspn(digits, HEX_DIGITS)] != '\0' || number > maximum) {
        file_note(file, EDS_RULE_VALUES, SEVERITY_FAIL, moved_to(place, field.line),
                  "%s is " QUOTED ", but must be hexadecimal digits up to %lX", field.name, field.text, maximum);
        return -1;
    }
    return (long)number;
}

static bool has_many_children(const xmlNode *element)
{
    size_t count = 0;
    for (const xmlNode *child = element->children; child != NULL && count <= MOST_CHILDREN; child = child->next) {
        count++;
    }
    return count > MOST_CHILDREN;
}

/* What uniqueIDRef names, if it is there and within the limit. Unlike follow(), this reports nothing. */
static const xmlNode *parameter_of(const struct xdd *xdd, const xmlNode *element)
{
    const char *reference = xml_attribute(xdd->file, element, "uniqueIDRef").text;
    const xmlNode *parameter = reference != NULL ? xmlHashLookup(xdd->elements, (const xmlChar *)reference) : NULL;
    return parameter != NULL && !has_many_children(parameter) ? parameter : NULL;
}

static const xmlNode *follow(const struct xdd *xdd, struct eds_place place, const xmlNode *element)
{
    const struct field reference = xml_attribute(xdd->file, element, "uniqueIDRef");
    if (reference.text == NULL) {
        return NULL;
    }
    const xmlNode *target = xmlHashLookup(xdd->elements, (const xmlChar *)reference.text);
    file_apply(xdd->file, EDS_RULE_REFERENCES);
    if (target == NULL) {
        file_note(xdd->file, EDS_RULE_REFERENCES, SEVERITY_FAIL, moved_to(place, reference.line),
                  "uniqueIDRef is " QUOTED ", but nothing has that uniqueID", reference.text);
    } else if (xml_is(target, "parameter") && has_many_children(target)) {
        file_refuse(xdd->file, xml_line(target), "a parameter has more than the limit of %d children", MOST_CHILDREN);
    }
    return xdd->file->refused ? NULL : target;
}

/* A parameter names its type itself, or through a chain of derived types and enumerations. */
static void read_parameter_type(const struct xdd *xdd, struct entry *entry, const xmlNode *holder)
{
    for (unsigned step = 0; step < LONGEST_TYPE_CHAIN && holder != NULL; step++) {
        const xmlNode *reference = NULL;
        const xmlNode *child = holder->children;
        for (unsigned seen = 0; child != NULL && seen < MOST_CHILDREN; child = child->next, seen++) {
            const struct keyword *type = child->type == XML_ELEMENT_NODE
                                             ? find_keyword(iec_types, COUNT_OF(iec_types), (const char *)child->name)
                                             : NULL;
            if (type != NULL) {
                entry->type = (uint16_t)type->meaning;
                entry->lines.type = xml_line(child);
                return;
            }
            reference = xml_is(child, "dataTypeIDRef") ? child : reference;
        }
        holder = follow(xdd, at_entry(entry, 0), reference);
    }
}

static void read_type(const struct xdd *xdd, struct entry *entry, const xmlNode *element, const xmlNode *parameter)
{
    const struct field field = xml_attribute(xdd->file, element, "dataType");
    const long type = hex_number(xdd->file, at_entry(entry, 0), field, UINT16_MAX);
    if (type >= 0) {
        entry->type = (uint16_t)type;
        entry->lines.type = field.line;
    } else if (field.text == NULL) {
        read_parameter_type(xdd, entry, parameter);
    }
}

static void read_access(struct eds_file *file, struct entry *entry, const xmlNode *element, const xmlNode *parameter)
{
    const struct field inline_access = xml_attribute(file, element, "accessType");
    const struct field access = xml_attribute(file, parameter, "access");
    if (inline_access.text != NULL || parameter == NULL) {
        entry->access = field_access(file, at_entry(entry, 0), inline_access);
        entry->lines.access = inline_access.line;
        return;
    }
    /* "read" is the schema's default. */
    const struct keyword *keyword =
        find_keyword(parameter_accesses, COUNT_OF(parameter_accesses), access.text != NULL ? access.text : "read");
    entry->access = keyword != NULL ? (enum access)keyword->meaning : ACCESS_UNKNOWN;
    entry->lines.access = xml_line(parameter);
    if (keyword == NULL) {
        file_note(file, EDS_RULE_VALUES, SEVERITY_FAIL, at_entry(entry, access.line),
                  "access is " QUOTED ", but must be const, read, write, readWrite, readWriteInput, readWriteOutput or "
                  "noAccess",
                  access.text);
    }
}

static void read_mapping(struct eds_file *file, struct entry *entry, const xmlNode *element)
{
    const struct field field = xml_attribute(file, element, "PDOmapping");
    const struct keyword *keyword = find_keyword(mappings, COUNT_OF(mappings), field.text != NULL ? field.text : "no");
    entry->lines.mappable = field.line;
    if (keyword == NULL) {
        file_note(file, EDS_RULE_VALUES, SEVERITY_FAIL, at_entry(entry, field.line),
                  "PDOmapping is " QUOTED ", but must be no, default, optional, TPDO or RPDO", field.text);
    } else if (keyword->meaning != ACCESS_UNKNOWN) {
        entry->mappable = true;
        entry->access = entry->access == ACCESS_RW ? (enum access)keyword->meaning : entry->access;
    }
}

/* The attribute of the object, else the `value` of the parameter's element. */
static struct field own_or_referred(struct eds_file *file, const xmlNode *element, const char *name,
                                    const xmlNode *holder, const char *child)
{
    struct field field = xml_attribute(file, element, name);
    if (field.text == NULL) {
        field = xml_attribute(file, xml_child(holder, child), "value");
        field.name = child;
    }
    return field;
}

static void read_values(struct eds_file *file, struct entry *entry, const xmlNode *element, const xmlNode *parameter)
{
    const xmlNode *allowed = xml_child(parameter, "allowedValues");
    const xmlNode *range = allowed != NULL && !has_many_children(allowed) ? xml_child(allowed, "range") : NULL;
    if (range != NULL && (xml_next(range, "range") != NULL || has_many_children(range))) {
        range = NULL; /* several ranges are more than a pair of limits can say */
    }
    const struct entry_fields fields = {
        .initial = own_or_referred(file, element, "defaultValue", parameter, "defaultValue"),
        .configured = own_or_referred(file, element, "actualValue", parameter, "actualValue"),
        .low = own_or_referred(file, element, "lowLimit", range, "minValue"),
        .high = own_or_referred(file, element, "highLimit", range, "maxValue"),
    };
    const long flags = hex_number(file, at_entry(entry, 0), xml_attribute(file, element, "objFlags"), UINT16_MAX);
    entry->flags = flags > 0 ? (uint32_t)flags : 0;
    field_fill_entry(file, entry, &fields);
}

static void read_entry(const struct xdd *xdd, struct entry *entry, const xmlNode *element, bool is_domain)
{
    struct eds_file *file = xdd->file;
    const struct eds_place place = at_entry(entry, xml_line(element));
    const bool refers = xml_attribute(file, element, "uniqueIDRef").text != NULL;
    const xmlNode *target = follow(xdd, place, element);
    const xmlNode *parameter = target != NULL && !has_many_children(target) ? target : NULL;
    read_type(xdd, entry, element, parameter);
    read_access(file, entry, element, parameter);
    if (is_domain) {
        entry->type = entry->type == TYPE_UNKNOWN || entry->type == TYPE_OCTET_STRING ? TYPE_DOMAIN : entry->type;
        entry->access = entry->lines.access == 0 ? ACCESS_RW : entry->access;
    } else if (!refers) {
        required(file, place, element, "dataType");
        required(file, place, element, "accessType");
    } else if (parameter != NULL && entry->lines.type == 0) {
        file_note(file, EDS_RULE_KEYS, SEVERITY_FAIL, place,
                  "neither a dataType attribute nor the parameter on line %u gives a basic data type",
                  xml_line(parameter));
    }
    read_mapping(file, entry, element);
    read_values(file, entry, element, parameter);
}

/* Some editors leave the name to the parameter's label. */
static const char *required_name(const struct xdd *xdd, struct eds_place place, const xmlNode *element)
{
    struct eds_file *file = xdd->file;
    const struct field name = xml_attribute(file, element, "name");
    if (name.text != NULL) {
        return name.text;
    }
    const xmlNode *parameter = parameter_of(xdd, element);
    if (parameter == NULL && name.line == 0) {
        required(file, place, element, "name");
        return "";
    }
    file_note(file, EDS_RULE_KEYS, SEVERITY_WARN_ONCE, place,
              "the attribute 'name' is empty, or is given only in the parameter");
    const char *label = xml_content(file, parameter, "label").text;
    return label != NULL ? label : "";
}

static void read_sub_object(const struct xdd *xdd, struct object *object, const xmlNode *element)
{
    struct eds_file *file = xdd->file;
    struct eds_place place = at_object(object, xml_line(element));
    const long sub = hex_number(file, place, required(file, place, element, "subIndex"), UINT8_MAX);
    if (sub < 0) {
        return;
    }
    const struct entry *earlier = dictionary_entry(file->dictionary, object->index, (uint8_t)sub);
    if (earlier != NULL) {
        file_note(file, EDS_RULE_DUPLICATES, SEVERITY_FAIL, at_entry(earlier, place.line),
                  "the sub-object is already on line %u; this one was ignored", earlier->lines.section);
        return;
    }
    place.has_sub = true;
    place.sub = (uint8_t)sub;
    const uint8_t code = field_object_code(file, place, xml_attribute(file, element, "objectType"));
    read_entry(xdd, file_add_entry(file, object, place.sub, required_name(xdd, place, element), place.line), element,
               code == OBJECT_DOMAIN);
}

static void read_sub_objects(const struct xdd *xdd, struct object *object, const xmlNode *element)
{
    struct eds_file *file = xdd->file;
    for (const xmlNode *child = xml_child(element, "CANopenSubObject"); child != NULL && !file->refused;
         child = xml_next(child, "CANopenSubObject")) {
        read_sub_object(xdd, object, child);
    }
    const size_t count =
        object->entry_count - (dictionary_entry(file->dictionary, object->index, SUB_STRUCTURE) != NULL);
    const struct value declared =
        field_number(file, at_object(object, 0), xml_attribute(file, element, "subNumber"), UINT8_MAX);
    file_apply(file, EDS_RULE_SUB_OBJECTS);
    if (declared.kind == VALUE_INTEGER && (size_t)declared.integer != count) {
        file_note(file, EDS_RULE_SUB_OBJECTS, SEVERITY_FAIL, at_object(object, declared.line),
                  "subNumber is %u, but the object has %zu sub-object%s", (unsigned)declared.integer, count,
                  plural(count));
    }
}

static bool is_disabled_in_editor(const struct xdd *xdd, const xmlNode *element)
{
    for (const xmlNode *property = xml_child(parameter_of(xdd, element), "property"); property != NULL;
         property = xml_next(property, "property")) {
        const char *name = xml_attribute(xdd->file, property, "name").text;
        const char *value = xml_attribute(xdd->file, property, "value").text;
        if (name != NULL && value != NULL && strcmp(name, "CO_disabled") == 0) {
            return strcmp(value, "true") == 0;
        }
    }
    return false;
}

static void read_object(const struct xdd *xdd, const xmlNode *element, struct eds_place place)
{
    struct eds_file *file = xdd->file;
    const struct field type = required(file, place, element, "objectType");
    const uint8_t stated = field_object_code(file, place, type);
    uint8_t code = stated != 0 ? stated : OBJECT_VAR;
    if (xml_child(element, "CANopenSubObject") != NULL && !object_code_has_subs(code)) {
        if (stated != 0) {
            file_note(file, EDS_RULE_SUB_OBJECTS, SEVERITY_FAIL, moved_to(place, type.line),
                      "objectType says %s, but the object has sub-objects", object_code_name(code));
        }
        code = OBJECT_RECORD;
    }
    struct object *object =
        dictionary_add_object(file->dictionary, place.index, code, required_name(xdd, place, element));
    object->line = place.line;
    object->code_line = code == stated ? type.line : 0;
    if (index_is_pdo_communication(object->index)) {
        file->facts.disabled_pdos[index_is_tpdo(object->index)] += is_disabled_in_editor(xdd, element);
    }
    if (object_code_has_subs(code)) {
        read_sub_objects(xdd, object, element);
    } else {
        read_entry(xdd, file_add_entry(file, object, 0, object->name, place.line), element, code == OBJECT_DOMAIN);
    }
}

void xml_read_objects(const struct xdd *xdd, const xmlNode *list)
{
    struct eds_file *file = xdd->file;
    for (const xmlNode *element = xml_child(list, "CANopenObject"); element != NULL && !file->refused;
         element = xml_next(element, "CANopenObject")) {
        struct eds_place place = at_line(xml_line(element));
        const long index = hex_number(file, place, required(file, place, element, "index"), UINT16_MAX);
        place.index = index > 0 ? (uint16_t)index : 0;
        const struct object *earlier = dictionary_object(file->dictionary, place.index);
        if (earlier != NULL) {
            file_note(file, EDS_RULE_DUPLICATES, SEVERITY_FAIL, place,
                      "the object is already on line %u; this one was ignored", earlier->line);
        } else if (index == 0) {
            file_note(file, EDS_RULE_VALUES, SEVERITY_FAIL, place, "an object cannot have the index 0000");
        } else if (index > 0) {
            read_object(xdd, element, place);
        }
    }
}
