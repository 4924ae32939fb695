/* The parts of an XDD or XDC that describe the device as a whole. */
#include "eds/xml/reader.h"

#include "canopen/pdo.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    ID_TABLE_SIZE = EDS_MAX_XML_NODES / 32, /* older versions of libxml2 stop growing a hash table early */
};

enum part {
    PART_OBJECT_LIST,
    PART_IDENTITY,
    PART_FEATURES,
    PART_MASTER_FEATURES,
    PART_DUMMIES,
    PART_BIT_RATES,
    PART_COMMISSIONING,
    PART_COUNT,
};

static const char *const part_names[PART_COUNT] = {
    "CANopenObjectList", "DeviceIdentity", "CANopenGeneralFeatures", "CANopenMasterFeatures",
    "dummyUsage",        "baudRate",       "deviceCommissioning",
};

/* Also notes each element that has a uniqueID. */
static void find_parts(const struct xdd *xdd, xmlNode *root, const xmlNode **parts)
{
    file_apply(xdd->file, EDS_RULE_DUPLICATES);
    for (xmlNode *element = root; element != NULL; element = xml_following(element)) {
        const struct field id = xml_attribute(xdd->file, element, "uniqueID");
        if (id.text != NULL && xmlHashAddEntry(xdd->elements, (const xmlChar *)id.text, element) != 0) {
            file_note(xdd->file, EDS_RULE_DUPLICATES, SEVERITY_FAIL, at_line(id.line),
                      "the uniqueID " QUOTED " is already on line %u", id.text,
                      xml_line(xmlHashLookup(xdd->elements, (const xmlChar *)id.text)));
        }
        for (size_t part = 0; part < PART_COUNT; part++) {
            if (parts[part] == NULL && xml_is(element, part_names[part])) {
                parts[part] = element;
            }
        }
    }
}

/* The schema makes these IDs free text, so one that is no number is no fault. */
static struct value identity_number(struct eds_file *file, struct field field)
{
    char *end = NULL;
    const bool is_hex = field.text != NULL && strncasecmp(field.text, "0x", 2) == 0;
    const bool is_decimal = field.text != NULL && (field.text[0] != '0' || field.text[1] == '\0');
    if ((!is_hex && !is_decimal) || strtoull(field.text, &end, 0) > UINT32_MAX || *end != '\0') {
        return (struct value){0};
    }
    return field_number(file, at_line(0), field, UINT32_MAX);
}

static void read_identity(struct eds_file *file, const xmlNode *identity)
{
    struct device_info *info = &file->dictionary->info;
    struct arena *arena = &file->dictionary->arena;
    info->vendor_name = arena_string(arena, xml_content(file, identity, "vendorName").text);
    info->product_name = arena_string(arena, xml_content(file, identity, "productName").text);
    info->order_code = arena_string(arena, xml_content(file, identity, "orderNumber").text);
    info->description = arena_string(arena, xml_content(file, xml_child(identity, "productText"), "description").text);
    info->vendor_number = identity_number(file, xml_content(file, identity, "vendorID"));
    info->product_number = identity_number(file, xml_content(file, identity, "productID"));
}

static void read_service(struct eds_file *file, const xmlNode *features, const char *name, enum device_service service)
{
    if (field_value(file, at_line(0), xml_attribute(file, features, name), TYPE_BOOLEAN).integer != 0) {
        file->dictionary->info.services |= (uint8_t)service;
    }
}

static void read_features(struct eds_file *file, const xmlNode *features)
{
    struct device_info *info = &file->dictionary->info;
    info->granularity = field_number(file, at_line(0), xml_attribute(file, features, "granularity"), PDO_MAX_BITS);
    info->rpdo_count = field_number(file, at_line(0), xml_attribute(file, features, "nrOfRxPDO"), MOST_PDOS);
    info->tpdo_count = field_number(file, at_line(0), xml_attribute(file, features, "nrOfTxPDO"), MOST_PDOS);
    info->group_messaging =
        field_value(file, at_line(0), xml_attribute(file, features, "groupMessaging"), TYPE_BOOLEAN);
    read_service(file, features, "bootUpSlave", SERVICE_BOOT_UP_SLAVE);
    read_service(file, features, "layerSettingServiceSlave", SERVICE_LSS);
}

static void read_dummies(struct eds_file *file, const xmlNode *usage)
{
    for (const xmlNode *dummy = xml_child(usage, "dummy"); dummy != NULL; dummy = xml_next(dummy, "dummy")) {
        const struct field entry = xml_attribute(file, dummy, "entry");
        char type[2];
        char allowed[2];
        if (entry.text == NULL || sscanf(entry.text, "Dummy000%1[1-7]=%1[01]", type, allowed) != 2) {
            file_note(file, EDS_RULE_VALUES, SEVERITY_WARN_ONCE, at_line(xml_line(dummy)),
                      "a dummy entry is not of the form Dummy0001=0 to Dummy0007=1 and was ignored");
        } else if (allowed[0] == '1') {
            file->dictionary->info.dummies |= (uint8_t)(1U << (type[0] - '0'));
        }
    }
}

static void read_bit_rates(struct eds_file *file, const xmlNode *rates)
{
    for (const xmlNode *rate = xml_child(rates, "supportedBaudRate"); rate != NULL;
         rate = xml_next(rate, "supportedBaudRate")) {
        const char *text = xml_attribute(file, rate, "value").text;
        for (unsigned bit = 0; text != NULL && bit < BIT_RATE_COUNT; bit++) {
            file->dictionary->info.bit_rates |= (uint8_t)((unsigned)(strtoul(text, NULL, 10) == bit_rates[bit]) << bit);
        }
    }
}

static void read_parts(const struct xdd *xdd, const xmlNode *root, const xmlNode *const *parts)
{
    struct eds_file *file = xdd->file;
    file_apply(file, EDS_RULE_SYNTAX);
    file_apply(file, EDS_RULE_SECTIONS);
    for (size_t part = PART_IDENTITY; part <= PART_FEATURES; part++) {
        if (parts[part] == NULL) { /* a warning, because the rule is known only from other tools' code */
            file_note(file, EDS_RULE_SECTIONS, SEVERITY_WARN, at_line(xml_line(root)), "the element <%s> is missing",
                      part_names[part]);
        }
    }
    read_identity(file, parts[PART_IDENTITY]);
    read_features(file, parts[PART_FEATURES]);
    read_service(file, parts[PART_MASTER_FEATURES], "bootUpMaster", SERVICE_BOOT_UP_MASTER);
    read_dummies(file, parts[PART_DUMMIES]);
    read_bit_rates(file, parts[PART_BIT_RATES]);
    if (parts[PART_COMMISSIONING] != NULL) {
        file->facts.format = EDS_FORMAT_XDC;
        file->dictionary->info.node = field_node(file, xml_attribute(file, parts[PART_COMMISSIONING], "nodeID"));
    }
    for (size_t list = 0; list < LIST_COUNT; list++) {
        file->list_lines[list] = xml_line(parts[PART_OBJECT_LIST]);
    }
    xml_read_objects(xdd, parts[PART_OBJECT_LIST]);
}

void xml_read(struct eds_file *file)
{
    xmlDoc *document = xml_parse(file);
    if (document == NULL) {
        return;
    }
    const struct xdd xdd = {file, xmlHashCreate(ID_TABLE_SIZE)};
    const xmlNode *parts[PART_COUNT] = {0};
    xmlNode *root = xmlDocGetRootElement(document);
    find_parts(&xdd, root, parts);
    if (!xml_is(root, "ISO15745ProfileContainer")) {
        file_refuse(file, 0, "this is XML of another format, not a CANopen XDD or XDC (CiA 311): its root is <%.60s>",
                    (const char *)root->name);
    } else if (parts[PART_OBJECT_LIST] == NULL) {
        file_refuse(file, 0,
                    "this is an ISO 15745 description of another format, not a CANopen XDD or XDC (CiA 311): it has no "
                    "<CANopenObjectList>");
    } else {
        read_parts(&xdd, root, parts);
    }
    xmlHashFree(xdd.elements, NULL);
    xmlFreeDoc(document);
}
