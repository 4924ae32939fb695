#include "reports/markup.h"

#include "reports/wording.h"

#include <string.h>

static const xmlChar *xml(const char *string)
{
    return (const xmlChar *)string;
}

/* The output is memory and the text is valid, so only exhaustion or a misplaced call can fail. */
static void require(int status)
{
    if (status < 0) {
        memory_exhausted();
    }
}

static int append_output(void *out, const char *bytes, int size)
{
    text_append_bytes(out, bytes, (size_t)size);
    return size;
}

struct markup markup_open(struct text *out)
{
    const struct markup markup = {xmlNewTextWriter(xmlOutputBufferCreateIO(append_output, NULL, out, NULL))};
    require(markup.writer != NULL ? 0 : -1);
    return markup;
}

void markup_close(struct markup *markup)
{
    xmlFreeTextWriter(markup->writer);
    text_free(&markup->scratch);
}

void markup_begin(struct markup *markup, const char *element)
{
    const int length = (int)strcspn(element, ".");
    require(xmlTextWriterStartElement(markup->writer, xml(label_format("%.*s", length, element).text)));
    if (element[length] != '\0') {
        markup_attribute(markup, "class", "%s", element + length + 1);
    }
}

void markup_end(struct markup *markup)
{
    require(xmlTextWriterFullEndElement(markup->writer));
}

void markup_end_empty(struct markup *markup)
{
    require(xmlTextWriterEndElement(markup->writer));
}

PRINTF_LIKE(2, 0) static const xmlChar *printable(struct markup *markup, const char *format, va_list arguments)
{
    text_clear(&markup->scratch);
    say_list(&markup->scratch, format, arguments);
    return xml(text_string(&markup->scratch));
}

void markup_attribute(struct markup *markup, const char *name, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    require(xmlTextWriterWriteAttribute(markup->writer, xml(name), printable(markup, format, arguments)));
    va_end(arguments);
}

void markup_text(struct markup *markup, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    require(xmlTextWriterWriteString(markup->writer, printable(markup, format, arguments)));
    va_end(arguments);
}

void markup_element(struct markup *markup, const char *element, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    markup_begin(markup, element);
    require(xmlTextWriterWriteString(markup->writer, printable(markup, format, arguments)));
    markup_end(markup);
    va_end(arguments);
}

void markup_lines(struct markup *markup, const struct text *lines)
{
    require(xmlTextWriterWriteString(markup->writer, xml(text_string(lines))));
}

void markup_raw(struct markup *markup, const char *string)
{
    require(xmlTextWriterWriteRaw(markup->writer, xml(string)));
}
