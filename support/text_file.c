#include "support/text_file.h"

#include "support/encoding.h"
#include "support/file.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t\f"
#define FORMAT_WORD "format"

enum {
    MOST_STATEMENT_BYTES = 1 << 20,
};

static const struct replacement {
    const char *from;
    char to;        /* or NUL for nothing */
    bool ends_file; /* what follows comes from another file, and so starts a line */
} replacements[] = {
    {"\r\r\n", '\n'}, /* CR LF that was converted once more */
    {"\r\n", '\n'},
    {"\r", '\n'},
    {"\u00A0", ' '},
    {"\u2007", ' '},
    {"\u202F", ' '},
    {"\u200B"},
    {"\uFEFF", .ends_file = true},
    {"\x1A", .ends_file = true},
};

static const struct replacement *replacement_at(const char *string)
{
    for (size_t i = 0; (*string < ' ' || *string > '~') && i < COUNT_OF(replacements); i++) {
        if (strncmp(string, replacements[i].from, strlen(replacements[i].from)) == 0) {
            return &replacements[i];
        }
    }
    return NULL;
}

static bool normalise(const char *path, struct text *content, struct error *error)
{
    char *kept = content->data;
    uint32_t line = 1;
    for (const char *at = content->data; at < content->data + content->length;) {
        const struct replacement *replacement = replacement_at(at);
        if (*at == '\0') {
            return error_set(error, "%s:%u: the line contains a NUL byte; save the whole file as UTF-8 text", path,
                             line);
        }
        char byte = *at;
        if (replacement != NULL) {
            byte = replacement->to;
            if (replacement->ends_file && kept > content->data && kept[-1] != '\n') {
                byte = '\n';
            }
        }
        at += replacement != NULL ? strlen(replacement->from) : 1;
        line += byte == '\n';
        if (byte != '\0') {
            *kept++ = byte;
        }
    }
    *kept = '\0';
    content->length = (size_t)(kept - content->data);
    return true;
}

bool text_file_read(const char *path, size_t limit, struct text *content, struct error *error)
{
    struct text bytes = {0};
    bool is_text = file_read(path, limit, &bytes, error);
    if (is_text) {
        const struct detected_encoding found = encoding_decode(content, text_string(&bytes), bytes.length);
        if (found.instead != NULL) {
            is_text = error_set(error, "%s: this is %s, not text", path, found.instead);
        } else if (found.is_unknown) {
            is_text = error_set(error, "%s: this system cannot read %s; save the file as UTF-8", path, found.name);
        }
    }
    text_free(&bytes);
    return is_text && normalise(path, content, error);
}

char *text_line_take_word(struct text_line *line)
{
    char *word = line->text;
    char *end = word + strcspn(word, BLANKS);
    line->text = end + strspn(end, BLANKS);
    *end = '\0';
    return word;
}

bool text_line_error(const struct text_line *line, struct error *error, const char *format, ...)
{
    error_set(error, "%s:%u: ", line->path, line->number);
    va_list arguments;
    va_start(arguments, format);
    string_vformat(error->message, sizeof error->message, strlen(error->message), format, arguments);
    va_end(arguments);
    return false;
}

static char *trim(char *string)
{
    size_t length = strlen(string);
    while (length > 0 && strchr(BLANKS, string[length - 1]) != NULL) {
        string[--length] = '\0';
    }
    return string + strspn(string, BLANKS);
}

static bool parse_line(struct text_line *line, const struct line_format *format, void *context, struct error *error)
{
    if (line->text[0] == '\0' || line->text[0] == '#') {
        return true;
    }
    const size_t length = strcspn(line->text, BLANKS "=:");
    if (length != strlen(FORMAT_WORD) || strncasecmp(line->text, FORMAT_WORD, length) != 0) {
        return format->parse(context, line, error);
    }
    line->text += length + strspn(line->text + length, BLANKS "=:");
    const char *version = text_line_take_word(line);
    char *end = NULL;
    const unsigned long number = strtoul(version, &end, 10);
    return (*end == '\0' && number >= 1 && number <= format->newest) ||
           text_line_error(line, error, "%s format '%.40s' is unknown; this version reads format %u", format->name,
                           version, format->newest);
}

bool text_file_parse(const char *path, const struct line_format *format, void *context, struct error *error)
{
    struct text content = {0};
    bool understood = text_file_read(path, MOST_STATEMENT_BYTES, &content, error);
    char *rest = content.data;
    for (uint32_t number = 1; understood && rest != NULL; number++) {
        struct text_line line = {path, number, trim(strsep(&rest, "\n"))};
        understood = parse_line(&line, format, context, error);
    }
    text_free(&content);
    return understood;
}
