#include "eds/encoding.h"

#include <errno.h>
#include <iconv.h>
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
static const char *legacy_encoding(struct eds_file *file, const char *bytes, size_t size)
{
    char name[32];
    const char *head = arena_copy(&file->arena, bytes, size < LONGEST_DECLARATION ? size : LONGEST_DECLARATION);
    const char *declared = strncmp(head, "<?xml", 5) == 0 ? strstr(head, "encoding=") : NULL;
    if (declared != NULL && sscanf(declared, "encoding=%*1[\"']%31[-_A-Za-z0-9]", name) == 1 &&
        strncasecmp(name, "UTF", 3) != 0) {
        return arena_string(&file->arena, name);
    }
    file->facts.encoding_is_guessed = true;
    return WINDOWS_1252;
}

static bool is_control(char byte)
{
    return (uint8_t)byte < ' ' && byte != '\t' && byte != '\n' && byte != '\r' && byte != '\f';
}

/* Text may hold a stray control code; a binary file is full of them. */
static bool looks_binary(const struct text *content)
{
    size_t controls = 0;
    for (size_t i = 0; i < content->length; i++) {
        controls += is_control(content->data[i]);
    }
    return controls > 4 && controls > content->length / 20;
}

static void note_odd_characters(struct eds_file *file, bool ascii_expected)
{
    uint32_t line = 1;
    uint32_t noted = 0;
    for (char *at = file->content.data; at < file->content.data + file->content.length; at++) {
        if ((uint8_t)*at >= ' ' && (uint8_t)*at < FIRST_NON_ASCII) {
            continue;
        }
        line += *at == '\n';
        if (is_control(*at) && line != noted) {
            file_note(file, EDS_RULE_ENCODING, SEVERITY_WARN_ONCE, at_line(line),
                      "the line holds the control code %02Xh", (unsigned)*at);
            noted = line;
        } else if (ascii_expected && (uint8_t)*at >= FIRST_NON_ASCII && line != noted) {
            file_note(file, EDS_RULE_ENCODING, SEVERITY_WARN_ONCE, at_line(line),
                      "the line holds characters outside ASCII; they were read as %s", file->facts.encoding);
            noted = line;
        }
        if (*at == '\0') {
            *at = ' ';
        }
    }
}

static void drop_padding(struct text *content)
{
    while (content->length > 0 &&
           (content->data[content->length - 1] == '\0' || content->data[content->length - 1] == DOS_END_OF_FILE)) {
        content->data[--content->length] = '\0';
    }
}

static bool convert_to_utf8(struct eds_file *file, const char *encoding, const char *bytes, size_t size)
{
    if (encoding == NULL || strcmp(encoding, UTF8) == 0) {
        encoding = is_mostly_utf8(bytes, size) ? UTF8 : legacy_encoding(file, bytes, size);
    }
    file->facts.encoding = encoding;
    text_append(&file->content, ""); /* so that even empty content is a string */
    if (strcmp(encoding, UTF8) == 0) {
        append_utf8(&file->content, bytes, size);
        return true;
    }
    return encoding_convert(&file->content, UTF8, encoding, bytes, size) ||
           file_refuse(file, 0, "this system cannot convert from the encoding %s", encoding);
}

bool encoding_decode(struct eds_file *file, const char *bytes, size_t size)
{
    const struct signature *kind = find_signature(binary_kinds, COUNT_OF(binary_kinds), bytes, size);
    const struct signature *mark = find_signature(byte_order_marks, COUNT_OF(byte_order_marks), bytes, size);
    if (kind != NULL) {
        return file_refuse(file, 0, "%s, not a CANopen device description", kind->name);
    }
    size_t start = 0;
    while (mark != NULL && find_signature(mark, 1, bytes + start, size - start) != NULL) {
        start += mark->size; /* a tool that kept the mark as text adds a second one */
    }
    if (!convert_to_utf8(file, mark != NULL ? mark->name : unmarked_utf16(bytes, size), bytes + start, size - start)) {
        return false;
    }
    drop_padding(&file->content);
    if (looks_binary(&file->content) || (size > start && file->content.length == 0)) {
        return file_refuse(file, 0, "a binary file, not a CANopen device description");
    }
    const bool xml = file->content.data[strspn(file->content.data, " \t\r\n")] == '<';
    const bool wide = unit_size(file->facts.encoding) > 1;
    file->facts.format = xml ? EDS_FORMAT_XDD : EDS_FORMAT_EDS;
    file_apply(file, EDS_RULE_ENCODING);
    if (!xml && (wide || mark != NULL)) {
        file_note(file, EDS_RULE_ENCODING, SEVERITY_WARN, at_line(1),
                  "the file is saved as %s%s; other tools expect plain ASCII", file->facts.encoding,
                  mark != NULL ? " with a byte-order mark" : "");
    }
    note_odd_characters(file, !xml && !wide && mark == NULL);
    return true;
}
