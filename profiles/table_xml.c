#include "profiles/table_xml.h"

#include "support/embedded.h"

#include <errno.h>
#include <libxml/parser.h>
#include <libxml/xmlschemas.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if LIBXML_VERSION >= 21200
typedef const xmlError reported_error;
#else
typedef xmlError reported_error;
#endif

extern const struct embedded_file profile_schema[];

static const char node_prefix[] = "$NODEID+";

static void keep_error(void *context,
                       reported_error *reported) // NOLINT(readability-non-const-parameter): libxml2's type
{
    struct table *table = context;
    if (!table->failed && reported != NULL && reported->message != NULL) {
        error_set(table->error, "%s:%d: %.*s", table->path, reported->line, (int)strcspn(reported->message, "\n"),
                  reported->message);
        table->failed = true;
    }
}

static void validate_table(struct table *table, xmlDoc *document)
{
    xmlSchemaParserCtxt *parser = xmlSchemaNewMemParserCtxt(profile_schema->data, (int)profile_schema->size);
    xmlSchema *schema = xmlSchemaParse(parser);
    xmlSchemaValidCtxt *validator = xmlSchemaNewValidCtxt(schema);
    xmlSchemaSetValidStructuredErrors(validator, keep_error, table);
    if (xmlSchemaValidateDoc(validator, document) != 0) {
        table_fault(table, xmlDocGetRootElement(document), "this is not a profile table");
    }
    xmlSchemaFreeValidCtxt(validator);
    xmlSchemaFree(schema);
    xmlSchemaFreeParserCtxt(parser);
}

static void check_document(struct table *table, xmlDoc *document)
{
    const xmlNode *root = xmlDocGetRootElement(document);
    if (document->intSubset != NULL) {
        table_fault(table, root, "a profile table must not have a DOCTYPE; remove it");
    } else if (!element_is(root, "profile")) {
        table_fault(table, root, "this is not a profile table: its root is <%s>, not <profile>",
                    (const char *)root->name);
    } else if (read_number(root, "format", 1) > 1) {
        table_fault(table, root, "table format %s needs a newer cia420", attribute(root, "format"));
    } else {
        validate_table(table, document);
    }
}

xmlDoc *table_parse(const char *path, const char *xml, size_t size, bool validate, struct error *error)
{
    struct table table = {.path = path, .error = error};
    xmlParserCtxt *parser = xmlNewParserCtxt();
    xmlDoc *document =
        xmlCtxtReadMemory(parser, xml, (int)size, NULL, "UTF-8",
                          XML_PARSE_NONET | XML_PARSE_IGNORE_ENC | XML_PARSE_NOERROR | XML_PARSE_NOWARNING);
    if (document == NULL) {
        error_set(error,
                  "%s:1: this is not a profile table, because it is not XML; docs/profiles.md describes the format",
                  path);
        keep_error(&table, xmlCtxtGetLastError(parser));
    } else if (validate) {
        check_document(&table, document);
    }
    xmlFreeParserCtxt(parser);
    if (table.failed) {
        xmlFreeDoc(document);
        return NULL;
    }
    return document;
}

void table_fault(struct table *table, const xmlNode *node, const char *format, ...)
{
    if (!table->failed) {
        char cause[sizeof table->error->message / 2];
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(cause, sizeof cause, format, arguments);
        va_end(arguments);
        error_set(table->error, "%s:%ld: %s", table->path, xmlGetLineNo(node), cause);
        table->failed = true;
    }
}

const char *attribute(const xmlNode *node, const char *name)
{
    for (const xmlAttr *property = node->properties; property != NULL; property = property->next) {
        if (strcmp((const char *)property->name, name) == 0) {
            const xmlNode *value = property->children;
            return value != NULL && value->content != NULL ? (const char *)value->content : "";
        }
    }
    return NULL;
}

bool element_is(const xmlNode *node, const char *name)
{
    return node->type == XML_ELEMENT_NODE && strcmp((const char *)node->name, name) == 0;
}

void read_string(struct table *table, const xmlNode *node, const char *name, const char **field)
{
    const char *string = attribute(node, name);
    if (string != NULL) {
        struct text printable = {0};
        text_append_printable(&printable, string, strlen(string));
        *field = string[0] != '\0' ? arena_string(&table->profile->arena, text_string(&printable)) : NULL;
        text_free(&printable);
    }
}

void read_flag(const xmlNode *node, const char *name, bool *field)
{
    const char *string = attribute(node, name);
    if (string != NULL) {
        *field = strcmp(string, "true") == 0;
    }
}

void read_hex(const xmlNode *node, const char *name, uint16_t *field)
{
    const char *string = attribute(node, name);
    if (string != NULL) {
        *field = (uint16_t)strtoul(string, NULL, 16);
    }
}

int read_number(const xmlNode *node, const char *name, int otherwise)
{
    const char *string = attribute(node, name);
    return string != NULL ? (int)strtol(string, NULL, 10) : otherwise;
}

int read_choice(const xmlNode *node, const char *name, const char *const *words, int otherwise)
{
    const char *string = attribute(node, name);
    for (int i = 0; string != NULL && words[i] != NULL; i++) {
        if (strcmp(words[i], string) == 0) {
            return i;
        }
    }
    return otherwise;
}

/* The schema has settled the syntax. */
static struct value scan_value(struct table *table, const xmlNode *node, const char **cursor)
{
    const bool plus_node = strncmp(*cursor, node_prefix, strlen(node_prefix)) == 0;
    const char *digits = *cursor + (plus_node ? strlen(node_prefix) : 0);
    char *end = NULL;
    errno = 0;
    const int64_t number = strtoll(digits, &end, strncmp(digits, "0x", 2) == 0 ? 16 : 10);
    if (errno != 0 || end == digits || (plus_node && number > UINT32_MAX)) {
        table_fault(table, node, "the number in '%s' is out of range", *cursor);
    }
    *cursor = end;
    return (struct value){.kind = VALUE_INTEGER, .plus_node = plus_node, .integer = number};
}

void read_value(struct table *table, const xmlNode *node, const char *name, struct value *field)
{
    const char *string = attribute(node, name);
    if (string != NULL) {
        *field = string[0] != '\0' ? scan_value(table, node, &string) : (struct value){0};
    }
}

void read_range(struct table *table, const xmlNode *node, struct range *field)
{
    const char *cursor = attribute(node, "range");
    if (cursor == NULL) {
        return;
    }
    *field = (struct range){0};
    for (; *cursor != '\0' && !table->failed; cursor += strspn(cursor, " ")) {
        const struct value low = scan_value(table, node, &cursor);
        struct interval interval = {low.integer, low.integer};
        if (strncmp(cursor, "..", 2) == 0) {
            cursor += 2;
            interval.high = scan_value(table, node, &cursor).integer;
        }
        const bool follows = field->count == 0 || (interval.low > field->intervals[field->count - 1].high &&
                                                   low.plus_node == field->plus_node);
        if (field->count == RANGE_MAX_INTERVALS || interval.low > interval.high || !follows) {
            table_fault(table, node,
                        "a range has up to %d intervals in rising order, and either all or none of them use $NODEID",
                        RANGE_MAX_INTERVALS);
            return;
        }
        field->plus_node = low.plus_node;
        field->intervals[field->count++] = interval;
    }
}

static void read_facts(const xmlNode *node, const char *name, uint8_t *field)
{
    static const char *const by_bit[] = {"presence", "type",    "access", "mapping",
                                         "range",    "default", "unit",   "behaviour"};
    const char *list = attribute(node, name);
    if (list != NULL) {
        *field = strstr(list, "all") != NULL ? FACT_ALL : 0;
        for (size_t bit = 0; bit < COUNT_OF(by_bit); bit++) {
            *field |= (uint8_t)(strstr(list, by_bit[bit]) != NULL ? 1U << bit : 0);
        }
    }
}

void read_fact_basis(const xmlNode *node, struct fact_basis *field)
{
    read_facts(node, "inferred", &field->inferred);
    read_facts(node, "lenient", &field->lenient);
}

void read_clause(struct table *table, const xmlNode *node, const char **field)
{
    if (attribute(node, "clause") != NULL || *field == NULL) {
        const char *clause = NULL;
        read_string(table, node, "clause", &clause);
        *field =
            clause != NULL ? arena_format(&table->profile->arena, "%s, %s", table->document, clause) : table->document;
    }
}
