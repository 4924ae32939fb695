/* XML to a tree that knows its lines, within limits. */
#include "eds/xml/reader.h"

#include <ctype.h>
#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <string.h>
#include <strings.h>

#define XML_BLANKS " \t\r\n"

enum {
    LONGEST_TAG = 4096, /* attributes further into a tag are given the tag's first line */
};

/* Kept in each element's `_private`: libxml2 records the line on which a tag ends, and only in 16 bits. */
struct xml_origin {
    uint32_t line;
    const char *tag; /* its text, if it runs over several lines */
};

struct parse {
    struct eds_file *file;
    uint32_t skipped_lines;
};

static struct parse *parse_of(void *context)
{
    return ((xmlParserCtxt *)context)->_private;
}

static uint32_t current_line(void *context)
{
    return (uint32_t)xmlSAX2GetLineNumber(context) + parse_of(context)->skipped_lines;
}

static void refuse_doctype(void *context, const xmlChar *name, const xmlChar *public_id, const xmlChar *system_id)
{
    (void)name, (void)public_id, (void)system_id;
    file_refuse(parse_of(context)->file, current_line(context),
                "the file has a DOCTYPE, which is refused because it may declare entities; an XDD or XDC needs none, "
                "so remove it");
    xmlStopParser(context);
}

static struct xml_origin *find_origin(xmlParserCtxt *context)
{
    struct arena *arena = &parse_of(context)->file->arena;
    struct xml_origin *origin = arena_allocate(arena, sizeof *origin);
    const xmlChar *start = context->input->cur;
    uint32_t breaks = 0;
    while (start > context->input->base && *start != '<') {
        breaks += *--start == '\n';
    }
    const size_t length = (size_t)(context->input->cur - start);
    origin->line = current_line(context) - breaks;
    origin->tag = breaks > 0 && length <= LONGEST_TAG ? arena_copy(arena, start, length) : NULL;
    return origin;
}

static unsigned depth_of(const xmlNode *node)
{
    unsigned depth = 0;
    for (; node != NULL && node->type == XML_ELEMENT_NODE; node = node->parent) {
        depth++;
    }
    return depth;
}

static void start_element(void *data, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
                          int namespace_count, const xmlChar **namespaces, int attribute_count, int defaulted_count,
                          const xmlChar **attributes)
{
    xmlParserCtxt *context = data;
    if (parse_of(context)->file->refused || depth_of(context->node) >= EDS_MAX_XML_DEPTH) {
        file_refuse(parse_of(context)->file, current_line(context), "elements are nested deeper than the limit of %d",
                    EDS_MAX_XML_DEPTH);
        xmlStopParser(context);
        return;
    }
    xmlSAX2StartElementNs(context, name, prefix, uri, namespace_count, namespaces, attribute_count, defaulted_count,
                          attributes);
    if (context->node != NULL) {
        context->node->_private = find_origin(context);
    }
}

#if LIBXML_VERSION >= 21200
typedef const xmlError parse_error;
#else
typedef xmlError parse_error;
#endif

static void refuse_on_error(void *context, parse_error *error)
{
    if (error->level == XML_ERR_FATAL) {
        const char *message = error->message != NULL ? error->message : "";
        file_refuse(parse_of(context)->file, (uint32_t)error->line + parse_of(context)->skipped_lines,
                    "the file is not well-formed XML: %.*s", (int)strcspn(message, "\n"), message);
    }
}

/* Counted beforehand: libxml2 spends a hundred bytes on a node, and time by the square of a tag's attributes. */
static bool within_limits(struct eds_file *file)
{
    size_t nodes = 0;
    size_t attributes = 0;
    uint32_t line = 1;
    for (const char *at = file->content.data; *at != '\0'; at++) {
        const char *next = *at == '=' ? at + 1 + strspn(at + 1, XML_BLANKS) : "";
        const bool is_attribute = *next == '"' || *next == '\'';
        line += *at == '\n';
        attributes = *at == '<' ? 0 : attributes + is_attribute;
        nodes += is_attribute || (*at == '<' && at[1] != '/');
        if (attributes > EDS_MAX_XML_ATTRIBUTES) {
            return file_refuse(file, line, "an element has more than the limit of %d attributes",
                               EDS_MAX_XML_ATTRIBUTES);
        }
        if (nodes > EDS_MAX_XML_NODES) {
            return file_refuse(file, line, "the file has more than the limit of %d elements and attributes",
                               EDS_MAX_XML_NODES);
        }
    }
    return true;
}

xmlDoc *xml_parse(struct eds_file *file)
{
    struct parse parse = {file};
    const char *start = file->content.data;
    for (; *start != '<'; start++) { /* blanks before the declaration are a slip that libxml2 does not forgive */
        parse.skipped_lines += *start == '\n';
    }
    xmlParserCtxt *context = within_limits(file) ? xmlNewParserCtxt() : NULL;
    xmlDoc *document = NULL;
    if (context != NULL) {
        context->_private = &parse;
        context->sax->internalSubset = refuse_doctype;
        context->sax->startElementNs = start_element;
        context->sax->serror = refuse_on_error;
        document = xmlCtxtReadMemory(context, start, (int)strlen(start), NULL, "UTF-8",
                                     XML_PARSE_NONET | XML_PARSE_IGNORE_ENC | XML_PARSE_NOCDATA | XML_PARSE_NOBLANKS |
                                         XML_PARSE_NODICT);
        xmlFreeParserCtxt(context);
    }
    if (file->refused || xmlDocGetRootElement(document) == NULL) {
        file_refuse(file, 0, "the file is not well-formed XML");
        xmlFreeDoc(document);
        return NULL;
    }
    return document;
}

static bool name_is(const xmlChar *qualified, const char *name)
{
    const char *colon = strchr((const char *)qualified, ':'); /* a prefix that was never declared stays in the name */
    return strcasecmp(colon != NULL ? colon + 1 : (const char *)qualified, name) == 0;
}

bool xml_is(const xmlNode *element, const char *name)
{
    return element != NULL && element->type == XML_ELEMENT_NODE && name_is(element->name, name);
}

static xmlNode *first_from(xmlNode *node, const char *name)
{
    while (node != NULL && !xml_is(node, name)) {
        node = node->next;
    }
    return node;
}

xmlNode *xml_child(const xmlNode *parent, const char *name)
{
    return parent != NULL ? first_from(parent->children, name) : NULL;
}

xmlNode *xml_next(const xmlNode *element, const char *name)
{
    return element != NULL ? first_from(element->next, name) : NULL;
}

xmlNode *xml_following(xmlNode *element)
{
    xmlNode *next = xmlFirstElementChild(element);
    for (; next == NULL && element != NULL && element->type == XML_ELEMENT_NODE; element = element->parent) {
        next = xmlNextElementSibling(element);
    }
    return next;
}

uint32_t xml_line(const xmlNode *element)
{
    return element != NULL && element->_private != NULL ? ((const struct xml_origin *)element->_private)->line : 0;
}

static uint32_t attribute_line(const xmlNode *element, const char *name)
{
    const struct xml_origin *origin = element->_private;
    const size_t length = strlen(name);
    uint32_t line = xml_line(element);
    for (const char *at = origin != NULL ? origin->tag : NULL; at != NULL && *at != '\0'; at++) {
        line += *at == '\n';
        if (isspace((unsigned char)*at) && strncmp(at + 1, name, length) == 0 && at[1 + length] == '=') {
            return line;
        }
    }
    return xml_line(element);
}

/* The text that `node` starts, without the blanks around it; NULL if nothing is left. */
static const char *trimmed_text(struct eds_file *file, const xmlNode *node, uint32_t line)
{
    if (node == NULL || node->type != XML_TEXT_NODE || node->content == NULL || file->refused) {
        return NULL;
    }
    const char *whole = (const char *)node->content;
    const char *text = whole + strspn(whole, XML_BLANKS);
    size_t length = strlen(text);
    file_count_bytes(file, line, (size_t)(text - whole) + length);
    while (length > 0 && isspace((unsigned char)text[length - 1])) {
        length--;
    }
    if (length == 0) {
        return NULL;
    }
    return text[length] == '\0' ? text : arena_copy(&file->arena, text, length);
}

struct field xml_attribute(struct eds_file *file, const xmlNode *element, const char *name)
{
    for (const xmlAttr *attribute = element != NULL ? element->properties : NULL; attribute != NULL;
         attribute = attribute->next) {
        if (name_is(attribute->name, name)) {
            const uint32_t line = attribute_line(element, (const char *)attribute->name);
            return (struct field){name, trimmed_text(file, attribute->children, line), line};
        }
    }
    return (struct field){.name = name};
}

struct field xml_content(struct eds_file *file, const xmlNode *parent, const char *name)
{
    const xmlNode *element = xml_child(parent, name);
    const uint32_t line = xml_line(element);
    return (struct field){name, element != NULL ? trimmed_text(file, element->children, line) : NULL, line};
}
