#include "support/encoding.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define UTF8 "UTF-8"
#define WINDOWS_1252 "Windows-1252"
#define REPLACEMENT_CHARACTER "\xEF\xBF\xBD"
#define DOS_END_OF_FILE '\x1A'
#define SIGNATURE(bytes, name)         \
    {                                  \
        bytes, sizeof(bytes) - 1, name \
    }

enum {
    MOST_STRAY_BYTES = 1000,
    LONGEST_DECLARATION = 100, /* of XML */
    FIRST_NON_ASCII = 0x80,
};

struct signature {
    const char *bytes;
    size_t size;
    const char *name;
};

static const struct signature byte_order_marks[] = {
    SIGNATURE("\xEF\xBB\xBF", UTF8),   SIGNATURE("\xFF\xFE\0\0", "UTF-32LE"), SIGNATURE("\0\0\xFE\xFF", "UTF-32BE"),
    SIGNATURE("\xFF\xFE", "UTF-16LE"), SIGNATURE("\xFE\xFF", "UTF-16BE"),
};

static const struct signature binary_kinds[] = {
    SIGNATURE("PK\x03\x04", "a binary file (a ZIP archive; unpack it first)"),
    SIGNATURE("\x1F\x8B", "a binary file (compressed with gzip; unpack it first)"),
    SIGNATURE("%PDF-", "a binary file (a PDF document)"),
    SIGNATURE("\177ELF", "a binary file (a program)"),
};

static const struct signature *find_signature(const struct signature *table, size_t count, const char *bytes,
                                              size_t size)
{
    for (size_t i = 0; i < count; i++) {
        if (size >= table[i].size && memcmp(bytes, table[i].bytes, table[i].size) == 0) {
            return &table[i];
        }
    }
    return NULL;
}

static size_t unit_size(const char *encoding)
{
    if (strncasecmp(encoding, "UTF-32", 6) == 0) {
        return 4;
    }
    return strncasecmp(encoding, "UTF-16", 6) == 0 ? 2 : 1;
}

bool encoding_convert(struct text *text, const char *to, const char *from, const char *bytes, size_t size)
{
    iconv_t converter = iconv_open(to, from);
    if ((intptr_t)converter == -1) {
        return false;
    }
    char *input = (char *)bytes; /* iconv() does not write to it */
    while (size > 0) {
        char block[4096];
        char *output = block;
        size_t room = sizeof block;
        const bool stuck = iconv(converter, &input, &size, &output, &room) == (size_t)-1 && errno != E2BIG;
        text_append_bytes(text, block, sizeof block - room);
        if (stuck) {
            const size_t skipped = size < unit_size(from) ? size : unit_size(from);
            text_append(text, strcmp(to, UTF8) == 0 ? REPLACEMENT_CHARACTER : "");
            input += skipped;
            size -= skipped;
        }
    }
    iconv_close(converter);
    return true;
}

/* The number of leading bytes that are valid UTF-8. Adds the characters outside ASCII among them to `*wide`. */
static size_t utf8_span(const char *bytes, size_t size, size_t *wide)
{
    uint32_t code = 0;
    size_t at = 0;
    while (at < size) {
        const size_t length = (uint8_t)bytes[at] < FIRST_NON_ASCII ? 1 : utf8_decode(bytes + at, size - at, &code);
        if (length == 0) {
            break;
        }
        *wide += length > 1;
        at += length;
    }
    return at;
}

/* A UTF-8 file that was touched up in an older editor has a few stray bytes. */
static bool is_mostly_utf8(const char *bytes, size_t size)
{
    size_t wide = 0;
    size_t strays = 0;
    for (size_t at = utf8_span(bytes, size, &wide); at < size;
         at += 1 + utf8_span(bytes + at + 1, size - at - 1, &wide)) {
        strays++;
    }
    return strays == 0 || (wide > strays && strays <= MOST_STRAY_BYTES);
}

static void append_utf8(struct text *text, const char *bytes, size_t size)
{
    size_t wide = 0;
    for (size_t at = 0; at < size; at++) {
        const size_t valid = utf8_span(bytes + at, size - at, &wide);
        text_append_bytes(text, bytes + at, valid);
        at += valid;
        if (at < size) {
            encoding_convert(text, UTF8, WINDOWS_1252, bytes + at, 1);
        }
    }
}

/* UTF-16 without a mark: the text starts with ASCII, so every other byte is 0. */
static const char *unmarked_utf16(const char *bytes, size_t size)
{
    if (size < 4 || (bytes[0] == 0) != (bytes[2] == 0) || (bytes[1] == 0) != (bytes[3] == 0) ||
        (bytes[0] == 0) == (bytes[1] == 0)) {
        return NULL;
    }
    return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

/* The 8-bit encoding that an XML declaration names, else the one that Windows editors use. */
static void name_legacy_encoding(struct detected_encoding *found, const char *bytes, size_t size)
{
    const struct label head = label_format("%.*s", size < LONGEST_DECLARATION ? (int)size : LONGEST_DECLARATION, bytes);
    const char *declared = strncmp(head.text, "<?xml", 5) == 0 ? strstr(head.text, "encoding=") : NULL;
    if (declared == NULL || sscanf(declared, "encoding=%*1[\"']%31[-_A-Za-z0-9]", found->name) != 1 ||
        strncasecmp(found->name, "UTF", 3) == 0) {
        snprintf(found->name, sizeof found->name, WINDOWS_1252);
        found->is_guessed = true;
    }
}

bool is_stray_control(char byte)
{
    return (uint8_t)byte < ' ' && byte != '\t' && byte != '\n' && byte != '\r' && byte != '\f';
}

/* Text may hold a stray control code; a binary file is full of them. */
static bool looks_binary(const struct text *content)
{
    size_t controls = 0;
    for (size_t i = 0; i < content->length; i++) {
        controls += is_stray_control(content->data[i]);
    }
    return controls > 4 && controls > content->length / 20;
}

static void drop_padding(struct text *content)
{
    while (content->length > 0 &&
           (content->data[content->length - 1] == '\0' || content->data[content->length - 1] == DOS_END_OF_FILE)) {
        content->data[--content->length] = '\0';
    }
}

struct detected_encoding encoding_decode(struct text *content, const char *bytes, size_t size)
{
    const struct signature *kind = find_signature(binary_kinds, COUNT_OF(binary_kinds), bytes, size);
    const struct signature *mark = find_signature(byte_order_marks, COUNT_OF(byte_order_marks), bytes, size);
    if (kind != NULL) {
        return (struct detected_encoding){.instead = kind->name};
    }
    const char *unicode = mark != NULL ? mark->name : unmarked_utf16(bytes, size);
    struct detected_encoding found = {.has_mark = mark != NULL};
    snprintf(found.name, sizeof found.name, "%s", unicode != NULL ? unicode : UTF8);
    while (mark != NULL && find_signature(mark, 1, bytes, size) != NULL) {
        bytes += mark->size; /* a tool that kept the mark as text adds a second one */
        size -= mark->size;
    }
    if (strcmp(found.name, UTF8) == 0 && !is_mostly_utf8(bytes, size)) {
        name_legacy_encoding(&found, bytes, size);
    }
    found.is_wide = unit_size(found.name) > 1;
    text_append(content, ""); /* so that even empty content is a string */
    if (strcmp(found.name, UTF8) == 0) {
        append_utf8(content, bytes, size);
    } else if (!encoding_convert(content, UTF8, found.name, bytes, size)) {
        found.is_unknown = true;
        return found;
    }
    drop_padding(content);
    if (looks_binary(content) || (size > 0 && content->length == 0)) {
        found.instead = "a binary file";
    }
    return found;
}
